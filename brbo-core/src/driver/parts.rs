//! Decides a claim that several functions have to keep: one on a type, or on a trait's method.

use std::collections::BTreeSet;

use super::attempt::{Decision, Proved, Subject, attempt};
use super::session::Session;
use crate::extract::{Lemma, Part, Unsupported};
use crate::report::Verdict;
use crate::report::wording::Failure;
use crate::source::{ClaimId, FnId};

pub(super) fn attempt_each(
    session: &Session,
    claim: ClaimId,
    parts: Result<Vec<Part>, Unsupported>,
    refused: &BTreeSet<Lemma>,
) -> Decision {
    let parts = match parts {
        Ok(parts) => parts,
        Err(cause) => return Decision::Failed(Failure::Unsupported { cause, calls: Vec::new() }),
    };
    let (mut proofs, mut failures, mut helpers) = (Vec::new(), Vec::new(), Vec::new());
    for Part { function, is_helper } in parts {
        let subject = Subject::Part { claim, function };
        match attempt(session, &subject, None, refused) {
            Decision::Proved(proved) => proofs.push((subject, *proved)),
            Decision::Trusted => {}
            Decision::Failed(failure) if is_helper => helpers.push((function, failure)),
            Decision::Failed(failure) if failure.verdict() == Verdict::Counterexample => {
                return failed_in(session, function, failure);
            }
            Decision::Failed(failure) => failures.push((function, failure)),
        }
    }
    if failures.is_empty() {
        // A helper that fails by itself has to be inlined wherever it runs.
        let calls = || proofs.iter().map(|(_, proved)| &proved.calls);
        let is_covered = |helper| {
            calls().any(|made| made.all.contains(helper))
                && calls().all(|made| !made.unfollowed.contains(helper))
        };
        failures = helpers.iter().filter(|(helper, _)| !is_covered(helper)).cloned().collect();
    }
    match failures.into_iter().rev().max_by_key(|(_, failure)| failure.verdict()) {
        Some((function, failure)) => failed_in(session, function, failure),
        None => together(proofs),
    }
}

fn failed_in(session: &Session, function: FnId, failure: Failure) -> Decision {
    let culprit = session.with(|sources| {
        let function = &sources[function];
        function.body.is_some().then(|| (function.path.clone(), function.location.clone()))
    });
    Decision::Failed(match culprit {
        Some((function, location)) => Failure::InPart { function, location, failure: failure.into() },
        None => failure,
    })
}

fn together(parts: Vec<(Subject, Proved)>) -> Decision {
    let Some((_, first)) = parts.first() else {
        return Decision::Failed(Failure::Crashed("a claim has no parts".into()));
    };
    let mut whole = first.clone();
    for (_, part) in &parts {
        whole.leans_on.extend(part.leans_on.iter().cloned());
        whole.inherit(part);
    }
    Decision::Proved(Box::new(Proved { parts, ..whole }))
}
