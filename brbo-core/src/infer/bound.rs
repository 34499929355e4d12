//! Finds the best upper bound on one size, puts it into words, and proves those words.

use super::Attention;
use super::phrase::phrasings;
use crate::check::{Decision, Proved, Session, Subject};
use crate::extract::{self, Extraction, Input, InputKind};
use crate::ir::{self, Cause, Command, Int, Program, Var};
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
        }
    }

    pub fn pursue(&self, session: &Session) -> Result<Inferred, Failure> {
        let options = extract::Options { all_inputs: true, ..Default::default() };
        let extraction = session.extract(&self.draft(self.claim("0")), options);
        let extraction = extraction.map_err(|cause| Failure::Unsupported { cause, calls: Vec::new() })?;
        let nameable = extraction.inputs.iter().filter(|input| input.kind != InputKind::Internal);
        let allowed: Vec<_> = nameable.map(|input| input.var).collect();
        let best =
            session.best_bound(&extraction.program, &allowed).map_err(|stop| blame(&stop, &extraction))?;
        // `count` says more than the largest value of its type.
        let best = has_factor(&best, TYPE_LIMIT)
            .then(|| session.best_bound(&without_type_limits(&extraction.program), &allowed).ok())
            .flatten()
            .unwrap_or(best);
        if !has_factor(&best, NO_LIMIT) {
            let name = |var| self.name(&extraction, var);
            for bound in phrasings(&best.numerator, &best.denominator, name) {
                let claim = self.claim(&bound);
                if let Decision::Proved(proved) = session.decide(&self.draft(claim.clone())) {
                    return Ok(Inferred { claim, bound, attention: attention(&best, &extraction), proved });
                }
            }
        }
        Err(blame(&Stop { reason: Reason::NoProof, unbounded_loop: None }, &extraction))
    }

    fn claim(&self, bound: &str) -> String {
        let size = &self.size;
        if self.at_exit { format!("at_exit({size} <= {bound})") } else { format!("{size} <= {bound}") }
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

/// Code that is not modelled takes the blame if the size depends on any.
fn blame(stop: &Stop, extraction: &Extraction) -> Failure {
    let unmodelled =
        ir::simplify(&extraction.program).graph.edge_weights().find_map(|step| match &step.command {
            Command::Havoc(havoc) if havoc.cause == Cause::Unmodelled => step.site,
            _ => None,
        });
    unmodelled
        .map_or_else(|| Failure::stopped(stop, extraction), |site| Failure::unmodelled(site, extraction))
}

fn without_type_limits(program: &Program) -> Program {
    let mut copy = program.clone();
    for info in &mut copy.vars {
        info.range.hi.take_if(|hi| *hi >= Int::from(TYPE_LIMIT));
    }
    copy
}

fn has_factor(bound: &Bound, at_least: u64) -> bool {
    bound.numerator.terms().iter().any(|(_, factor)| *factor >= Int::from(at_least) * &bound.denominator)
}

fn attention(bound: &Bound, extraction: &Extraction) -> Attention {
    let is_integer = |var| input(extraction, var).is_some_and(|input| input.kind == InputKind::Integer);
    if bound.numerator.vars().any(is_integer) || has_factor(bound, TYPE_LIMIT) {
        Attention::IntegerDriven
    } else if bound.numerator.degree() > 1 {
        Attention::Polynomial
    } else {
        Attention::Routine
    }
}
