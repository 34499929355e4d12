//! One try at one claim, taking the claims that it leans on as given.

use std::collections::{BTreeMap, BTreeSet};

use super::session::Session;
use crate::extract::{
    self, Assumption, Calls, Extraction, Goal, Guess, Guesses, Lemma, Operation, Premise, Unsupported,
};
use crate::prove::{Outcome, Proof};
use crate::report::wording::Failure;
use crate::source::{ClaimId, FnId, Location, Sources};
use crate::spec;

/// How far recursion is unrolled at first.
const SHALLOW: usize = 4;
/// How far it is unrolled next. That is enough for a call for each bit of a `u64`.
const DEEP: usize = 66;
/// A function that calls itself twice cannot be unrolled that far, and should not take long to show it.
const MOST_DEEP_STEPS: usize = 15_000;

/// What to decide. Unlike [`Goal`], it holds no syntax and so can cross threads.
#[derive(Clone, Debug)]
pub enum Subject {
    Claim(ClaimId),
    /// A claim on a type or on a trait's method, in one of the functions that have to keep it.
    Part {
        claim: ClaimId,
        function: FnId,
    },
    /// A claim that is not in the source, under the `requires` of the claim `beside`.
    Draft {
        function: FnId,
        claim: String,
        beside: Option<ClaimId>,
    },
}

impl From<&Guess> for Subject {
    fn from(guess: &Guess) -> Self {
        Subject::Draft { function: guess.function, claim: guess.claim.clone(), beside: None }
    }
}

impl From<&Lemma> for Subject {
    fn from(lemma: &Lemma) -> Self {
        match lemma {
            Lemma::Written(id) => Subject::Claim(*id),
            Lemma::Guessed { guess, .. } => guess.into(),
        }
    }
}

#[derive(Clone)]
pub enum Decision {
    Trusted,
    Proved(Box<Proved>),
    Failed(Failure),
}

/// A proof without its program, which is large. Extracting with `options` gives the program again.
#[derive(Clone)]
pub struct Proved {
    pub proof: Proof,
    pub options: extract::Options,
    pub leans_on: BTreeSet<Lemma>,
    /// See [`Extraction::too_large`].
    pub too_large: BTreeSet<FnId>,
    pub assumptions: Vec<Assumption>,
    /// The operations that the proof takes not to wrap, though they are not plainly safe.
    pub exact_operations: BTreeSet<Operation>,
    pub unconfirmed: BTreeSet<extract::Unconfirmed>,
    /// For a claim on a type or on a trait's method, the proof in each function. The other fields cover them all.
    pub parts: Vec<(Subject, Proved)>,
    pub calls: extract::CallsMade,
}

/// A guess is tried with the guesses that it is `among`, and gets no new ones. That keeps their number finite.
pub(super) fn attempt(
    session: &Session,
    subject: &Subject,
    among: Option<&Guesses>,
    refused: &BTreeSet<Lemma>,
) -> Decision {
    if let &Subject::Claim(id) = subject
        && session.with(|sources| sources.claim(id).0.trusted)
    {
        return Decision::Trusted;
    }
    if let &Subject::Claim(id) = subject
        && let Some(parts) = session.with(|sources| extract::parts_of(sources, id))
    {
        return super::parts::attempt_each(session, id, parts, refused);
    }
    let guesses = among.cloned().unwrap_or_default();
    let options = |calls| extract::Options {
        calls,
        refused: refused.clone(),
        guesses: guesses.clone(),
        ..Default::default()
    };
    let try_with = |options| {
        let (extraction, options) = session.extract_as_built(subject, options)?;
        Ok((prove(session, &extraction, options), extraction))
    };
    let (mut failure, inlined) = match try_with(options(Calls::Inline)) {
        Ok((Decision::Failed(failure), found)) => (failure, Some(found)),
        Ok((decision, _)) => return decision,
        Err(failure) => (failure, None),
    };
    let recursive = inlined.as_ref().is_some_and(|found| found.recursive);
    let refuted = matches!(failure, Failure::Refuted(_));
    if matches!(failure, Failure::Vacuous(_)) || refuted && !recursive {
        return Decision::Failed(failure);
    }
    if inlined.as_ref().is_none_or(|found| found.inlined_claims)
        && let Ok((proved @ Decision::Proved(_), _)) = try_with(options(Calls::Claims))
    {
        return proved;
    }
    let Some(inlined) = inlined.filter(|_| among.is_none()) else { return Decision::Failed(failure) };
    let options = |calls| extract::Options { skipped: inlined.too_large.clone(), ..options(calls) };
    if let Some(guessed) = session.with_guesses(subject, &inlined, &options(Calls::Inline)) {
        match try_with(guessed) {
            Ok((proved @ Decision::Proved(_), _)) => return proved,
            Ok((Decision::Failed(better @ Failure::Unsupported { .. }), _)) => failure = better,
            _ => {}
        }
    }
    session.summaries().note_failure(subject, &inlined);
    if recursive && let Some(decision) = unroll(session, subject, options(Calls::Inline)) {
        return decision;
    }
    // A run in which a recursive call does all that its claim allows need not be a run of the code.
    Decision::Failed(if refuted { Failure::NotInductive } else { failure })
}

/// A counterexample, or a proof if the ranges of the arguments end the recursion.
fn unroll(session: &Session, subject: &Subject, options: extract::Options) -> Option<Decision> {
    for (depth, most_steps) in [(SHALLOW, None), (DEEP, Some(MOST_DEEP_STEPS))] {
        let options = extract::Options { calls: Calls::Unroll(depth), most_steps, ..options.clone() };
        let (unrolled, options) = session.extract_as_built(subject, options).ok()?;
        if !unrolled.is_cut_off {
            let decision = prove(session, &unrolled, options);
            return matches!(decision, Decision::Proved(_) | Decision::Failed(Failure::Refuted(_)))
                .then_some(decision);
        }
        if let Some(run) = session.refute(&unrolled.program) {
            return Some(Decision::Failed(Failure::refuted(&run, &unrolled)));
        }
    }
    None
}

fn prove(session: &Session, extraction: &Extraction, options: extract::Options) -> Decision {
    assert!(extraction.leans_on.is_disjoint(&options.refused), "extraction leaned on a refused claim");
    assert!(!extraction.is_cut_off, "a program that leaves runs out was about to be proved");
    Decision::Failed(match session.prove(&extraction.program) {
        Outcome::Proved(proof) => match contradiction(session, extraction) {
            Some(location) => Failure::Vacuous(location.clone()),
            None => {
                return Decision::Proved(Box::new(Proved {
                    proof,
                    options,
                    leans_on: extraction.leans_on.clone(),
                    too_large: extraction.too_large.clone(),
                    assumptions: extraction.assumptions.clone(),
                    exact_operations: extraction.overflows.exact.clone(),
                    unconfirmed: extraction.unconfirmed.clone(),
                    parts: Vec::new(),
                    calls: extraction.calls.clone(),
                }));
            }
        },
        Outcome::Refuted(run) => Failure::refuted(&run, extraction),
        _ if session.is_out_of_time() => Failure::TimedOut(session.options().timeout),
        Outcome::Unmodelled(site) => Failure::unmodelled(site, extraction),
        Outcome::Unknown(stop) => Failure::stopped(&stop, extraction),
    })
}

/// A premise that some run reaches and that no run gets past, in any of the places where it was inlined.
fn contradiction<'a>(session: &Session, extraction: &'a Extraction) -> Option<&'a Location> {
    let mut premises: BTreeMap<&Location, Vec<&Premise>> = BTreeMap::new();
    for premise in &extraction.premises {
        premises.entry(&premise.location).or_default().push(premise);
    }
    let dead = |node| session.unreachable(&extraction.program, node);
    let blocks = |copies: &[&Premise]| {
        copies.iter().all(|copy| dead(copy.after)) && !copies.iter().all(|copy| dead(copy.before))
    };
    premises.into_iter().find(|(_, copies)| blocks(copies)).map(|(location, _)| location)
}

impl Session<'_> {
    pub fn extract(&self, subject: &Subject, options: extract::Options) -> Result<Extraction, Failure> {
        let deadline = self.deadline();
        let run = |sources: &Sources, goal: &Goal| extract::extract(sources, goal, &options, deadline);
        let extraction = self.with(|sources| match *subject {
            Subject::Claim(id) => run(sources, &Goal::Claim(id)),
            Subject::Part { claim, function } => run(sources, &Goal::Part { claim, function }),
            Subject::Draft { function, claim: ref text, beside } => {
                let parsed = text.parse::<spec::Attribute>().ok();
                let claim =
                    parsed.and_then(|mut attribute| attribute.claims.pop()).ok_or_else(|| Unsupported {
                        location: sources[function].location.clone(),
                        what: format!("`{text}` is not a claim"),
                        help: String::new(),
                    })?;
                let requires = beside.map_or(&[][..], |id| &sources.claim(id).0.requires);
                run(sources, &Goal::Draft { function, claim: &claim, requires })
            }
        });
        extraction.map_err(|cause| match self.is_out_of_time() {
            true => Failure::TimedOut(self.options().timeout),
            false => Failure::Unsupported { cause, calls: Vec::new() },
        })
    }
}
