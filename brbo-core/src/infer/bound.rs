//! Finds the best upper bound on one size, puts it into words, and proves those words.

use std::collections::BTreeSet;

use super::Attention;
use super::phrase::{least_of, phrasings};
use crate::driver::{Decision, Proved, Session, Subject};
use crate::extract::{self, Extraction, Input, InputKind};
use crate::ir::{self, Cause, Command, Int, Poly, Program, Range, SiteId, Var};
use crate::prove::refute::{self, Effort};
use crate::prove::{Bound, Reason, Stop};
use crate::report::wording::Failure;
use crate::source::{ClaimId, FnId};

/// A factor this large comes from the range of an integer's type, and not from the code's own constants.
const TYPE_LIMIT: u64 = u16::MAX as u64;
/// Every buffer is within a bound with a factor this large, so it says nothing.
const NO_LIMIT: u64 = 1 << 60;

/// A size to bound.
pub struct Quest {
    pub function: FnId,
    /// The claim whose `requires` apply.
    pub beside: Option<ClaimId>,
    /// The left side of the claim.
    pub size: String,
    /// The places in it, which need `old` on the right.
    pub places: Vec<String>,
    pub at_exit: bool,
    /// The condition that chooses the exits.
    pub exits: Option<String>,
}

/// A proved claim.
pub struct Inferred {
    pub claim: String,
    /// Its right side.
    pub bound: String,
    pub attention: Attention,
    pub proved: Box<Proved>,
}

impl Quest {
    pub fn length_of(function: FnId, place: &str, beside: Option<ClaimId>) -> Self {
        Quest {
            function,
            beside,
            size: format!("{place}.len()"),
            places: vec![place.to_owned()],
            at_exit: false,
            exits: None,
        }
    }

    /// The program for this size, with checks whose bounds mean nothing.
    pub fn extract(&self, session: &Session) -> Result<Extraction, Failure> {
        let options = extract::Options { all_inputs: true, ..Default::default() };
        let draft = self.draft(self.claim("0"));
        let found = session.extract(&draft, options.clone())?;
        session
            .with_guesses(&draft, &found, &options)
            .map_or(Ok(found), |guessed| session.extract(&draft, guessed))
    }

    pub fn pursue(&self, session: &Session, extraction: &Extraction) -> Result<Inferred, Failure> {
        let sliced = ir::simplify(&extraction.program);
        let blame = |stop| match first_unmodelled(&sliced) {
            Some(site) => Failure::unmodelled(site, extraction),
            None => Failure::stopped(&stop, extraction),
        };
        let stopped = |reason| blame(Stop { reason, unbounded_loop: None });
        let read: BTreeSet<_> = sliced.graph.edge_weights().flat_map(|step| step.command.reads()).collect();
        let nameable = |input: &&Input| input.kind != InputKind::Internal && read.contains(&input.var);
        let allowed: Vec<_> = extraction.inputs.iter().filter(nameable).map(|input| input.var).collect();
        if explodes(&sliced, &allowed) {
            return Err(stopped(Reason::NoProof));
        }
        let best = least_bound(session, &sliced, &allowed).map_err(blame)?;
        let (mut bound, mut proved) =
            self.put_in_words(session, extraction, &best).ok_or_else(|| stopped(Reason::Budget))?;

        // A window holds no more than the input has, but its own limit is what a reader wants to know.
        let others: Vec<_> = allowed.into_iter().filter(|&var| !best.numerator.mentions(var)).collect();
        if best.numerator.degree() == 1
            && others.iter().any(|&var| is_integer(extraction, var))
            && let Ok(limit) = session.best_bound(&sliced, &others)
            && limit.numerator.degree() == 1
            && !has_factor(&limit, TYPE_LIMIT)
            && let Some(limit) = phrasings(&limit, |var| self.name(extraction, var)).pop()
            && let both = least_of(&bound, &limit)
            && let Some(proof) = self.prove(session, &both)
        {
            (bound, proved) = (both, proof);
        }
        Ok(Inferred { claim: self.claim(&bound), bound, attention: attention(&best, extraction), proved })
    }

    /// The first wording that is proved.
    fn put_in_words(
        &self,
        session: &Session,
        extraction: &Extraction,
        bound: &Bound,
    ) -> Option<(String, Box<Proved>)> {
        let mut wordings = phrasings(bound, |var| self.name(extraction, var)).into_iter();
        wordings.find_map(|text| self.prove(session, &text).map(|proved| (text, proved)))
    }

    fn prove(&self, session: &Session, bound: &str) -> Option<Box<Proved>> {
        match session.decide(&self.draft(self.claim(bound))) {
            Decision::Proved(proved) => Some(proved),
            Decision::Trusted | Decision::Failed(_) => None,
        }
    }

    fn claim(&self, bound: &str) -> String {
        let size = &self.size;
        match &self.exits {
            Some(exits) => format!("at_exit({exits} => {size} <= {bound})"),
            None if self.at_exit => format!("at_exit({size} <= {bound})"),
            None => format!("{size} <= {bound}"),
        }
    }

    fn draft(&self, claim: String) -> Subject {
        Subject::Draft { function: self.function, claim, beside: self.beside }
    }

    fn name(&self, extraction: &Extraction, var: Var) -> String {
        let name = &extraction.program.var(var).name;
        match input(extraction, var).and_then(|input| input.place.as_ref()) {
            Some(place) if self.places.contains(place) => format!("old({name})"),
            _ => name.clone(),
        }
    }
}

fn input(extraction: &Extraction, var: Var) -> Option<&Input> {
    extraction.inputs.iter().find(|input| input.var == var)
}

fn is_integer(extraction: &Extraction, var: Var) -> bool {
    input(extraction, var).is_some_and(|input| input.kind == InputKind::Integer)
}

/// `count` says more than the largest value of its type, so those come second.
fn least_bound(session: &Session, program: &Program, allowed: &[Var]) -> Result<Bound, Stop> {
    let mut best = session.best_bound(program, allowed)?;
    if has_factor(&best, TYPE_LIMIT) {
        let mut unlimited = program.clone();
        for info in &mut unlimited.vars {
            info.range.hi.take_if(|hi| *hi >= Int::from(TYPE_LIMIT));
        }
        best = session.best_bound(&unlimited, allowed).unwrap_or(best);
    }
    if has_factor(&best, NO_LIMIT) {
        Err(Stop { reason: Reason::NoProof, unbounded_loop: None })
    } else {
        Ok(best)
    }
}

/// Whether a short run makes the size huge while the `allowed` inputs are tiny. That is far cheaper to find
/// out than that every search for a bound fails.
fn explodes(sliced: &Program, allowed: &[Var]) -> bool {
    let mut program = sliced.clone();
    for var in allowed {
        let range = &mut program.vars[var.index()].range;
        *range = Range { lo: Some(range.nearest(Int::ZERO)), hi: Some(range.nearest(Int::from(2))) };
    }
    for step in program.graph.edge_weights_mut() {
        match &mut step.command {
            Command::Check(check) => check.bound = Poly::constant(NO_LIMIT),
            Command::Havoc(havoc) => havoc.cause = Cause::Choice,
            _ => {}
        }
    }
    refute::search(&program, &program, Effort::Quick, None).is_some()
}

fn first_unmodelled(program: &Program) -> Option<SiteId> {
    program.graph.edge_weights().find_map(|step| match &step.command {
        Command::Havoc(havoc) if havoc.cause == Cause::Unmodelled => step.site,
        _ => None,
    })
}

fn has_factor(bound: &Bound, at_least: u64) -> bool {
    bound.numerator.terms().iter().any(|(_, factor)| *factor >= Int::from(at_least) * &bound.denominator)
}

fn attention(bound: &Bound, extraction: &Extraction) -> Attention {
    if bound.numerator.vars().any(|var| is_integer(extraction, var)) || has_factor(bound, TYPE_LIMIT) {
        Attention::IntegerDriven
    } else if bound.numerator.degree() > 1 {
        Attention::Polynomial
    } else {
        Attention::Routine
    }
}
