//! One try at one claim, taking the claims that it leans on as given.

use std::collections::{BTreeMap, BTreeSet};

use super::session::Session;
use crate::extract::{self, Assumption, Calls, Extraction, Goal, Operation, Premise, Unsupported};
use crate::prove::{Outcome, Proof};
use crate::report::wording::Failure;
use crate::source::{ClaimId, FnId, Location, Sources};
use crate::spec;

/// What to decide. Unlike [`Goal`], it holds no syntax and so can cross threads.
#[derive(Clone, Debug)]
pub enum Subject {
    Claim(ClaimId),
    /// A claim that is not in the source, under the `requires` of the claim `beside`.
    Draft {
        function: FnId,
        claim: String,
        beside: Option<ClaimId>,
    },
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
    pub leans_on: BTreeSet<ClaimId>,
    pub assumptions: Vec<Assumption>,
    /// The operations that the proof takes not to wrap, though they are not plainly safe.
    pub exact_operations: BTreeSet<Operation>,
    pub unconfirmed: BTreeSet<extract::Unconfirmed>,
}

pub(super) fn attempt(session: &Session, subject: &Subject, refused: &BTreeSet<ClaimId>) -> Decision {
    if let &Subject::Claim(id) = subject
        && session.with(|sources| sources.claim(id).0.trusted)
    {
        return Decision::Trusted;
    }
    let options = |calls| extract::Options { calls, refused: refused.clone(), ..Default::default() };
    let try_with = |calls| {
        let (extraction, options) = session.extract_as_built(subject, options(calls))?;
        Ok((prove(session, &extraction, options), extraction))
    };
    let (failure, recursive, callees_have_claims) = match try_with(Calls::Inline) {
        Ok((Decision::Failed(failure), found)) => (failure, found.recursive, found.inlined_claims),
        Ok((decision, _)) => return decision,
        Err(failure) => (failure, false, true),
    };
    let refuted = matches!(failure, Failure::Refuted(_));
    if matches!(failure, Failure::Vacuous(_)) || refuted && !recursive {
        return Decision::Failed(failure);
    }
    if callees_have_claims && let Ok((proved @ Decision::Proved(_), _)) = try_with(Calls::Claims) {
        return proved;
    }
    if recursive
        && let Ok((unrolled, _)) = session.extract_as_built(subject, options(Calls::Unroll))
        && let Some(run) = session.refute(&unrolled.program)
    {
        return Decision::Failed(Failure::refuted(&run, &unrolled));
    }
    // A run in which a recursive call does all that its claim allows need not be a run of the code.
    Decision::Failed(if refuted { Failure::NotInductive } else { failure })
}

fn prove(session: &Session, extraction: &Extraction, options: extract::Options) -> Decision {
    assert!(extraction.leans_on.is_disjoint(&options.refused), "extraction leaned on a refused claim");
    Decision::Failed(match session.prove(&extraction.program) {
        Outcome::Proved(proof) => match contradiction(session, extraction) {
            Some(location) => Failure::Vacuous(location.clone()),
            None => {
                return Decision::Proved(Box::new(Proved {
                    proof,
                    options,
                    leans_on: extraction.leans_on.clone(),
                    assumptions: extraction.assumptions.clone(),
                    exact_operations: extraction.overflows.exact.clone(),
                    unconfirmed: extraction.unconfirmed.clone(),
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
