//! Decides the claims that a crate states, and says what to do about those that fail.

#[cfg(test)]
pub(crate) mod testing;
mod wrapping;

use crate::driver::{self, Decision, Options, Project, Session, Settled, Subject, finding, heading};
use crate::extract::Lemma;
use crate::report::wording::{self, Failure, Heading};
use crate::report::{Diagnostic, Finding, Report};
use crate::source::{ClaimId, LoadError};
use crate::{extract, infer};

/// Decides every claim of the project's root crate. The crate must compile: names and types are not checked again.
///
/// A panic in the analysis fails the claim that caused it and leaves the others alone.
///
/// # Errors
///
/// If the root file cannot be read.
pub fn check(project: &Project, options: &Options) -> Result<Report, LoadError> {
    driver::run(project, options, |session| {
        let (claims, strays, switched_off) = session.with(|sources| {
            let claims: Vec<_> = sources.claims().map(|id| (id, heading(sources, id))).collect();
            (claims, sources.strays().iter().map(wording::stray).collect::<Vec<_>>(), sources.switched_off())
        });
        let (claims, others): (Vec<_>, Vec<_>) =
            claims.into_iter().partition(|(_, heading)| options.selects(&heading.function));

        let ids: Vec<_> = claims.iter().map(|(id, _)| Lemma::Written(*id)).collect();
        let settled: Vec<_> = claims.into_iter().zip(session.settle(&ids)).collect();
        let failed = settled.iter().filter(|(_, settled)| matches!(settled.decision, Decision::Failed(_)));
        let blocked: Vec<_> = failed.flat_map(|((id, _), _)| session.blocked(*id)).collect();
        let advice = session.map(&settled, |session, ((id, heading), settled)| {
            let mut diagnostics = diagnose(session, *id, heading, settled);
            diagnostics.extend(check_description(session, *id, heading));
            diagnostics
        });
        let decided = settled.into_iter().zip(advice).map(|(((_, heading), settled), advice)| {
            let cost = settled.cost + advice.cost;
            match advice.result {
                Ok(diagnostics) => finding(heading, &settled.decision, diagnostics, cost),
                Err(panic) => {
                    let failure = Failure::Crashed(panic.0);
                    let diagnostics = vec![failure.diagnostic(&heading)];
                    finding(heading, &Decision::Failed(failure), diagnostics, cost)
                }
            }
        });

        let mut findings: Vec<Finding> = decided.collect();
        findings.extend(strays.into_iter().filter(|stray| options.selects(&stray.function)));
        findings.sort_by(|a, b| a.location.cmp(&b.location));
        Report {
            findings,
            switched_off,
            wanted: session.wanted_to_see_claims().into_iter().chain(session.wanted(&blocked)).collect(),
            passed_over: others.into_iter().map(|(_, other)| other.function).collect(),
        }
    })
}

/// Warns, at a function's first claim, if its `describes_callee` has no effect.
fn check_description(session: &Session, id: ClaimId, heading: &Heading) -> Option<Diagnostic> {
    let fault = session.with(|sources| {
        let function = sources[id].function;
        (sources[function].claims[0] == id)
            .then(|| extract::unusable_description(sources, function))
            .flatten()
    });
    Some(wording::unusable_description(heading, &fault?))
}

/// What to tell the author of a claim whose verdict is settled.
fn diagnose(session: &Session, id: ClaimId, heading: &Heading, settled: &Settled) -> Vec<Diagnostic> {
    match &settled.decision {
        Decision::Trusted => Vec::new(),
        Decision::Proved(proved) => {
            let culprits = wrapping::culprits(session, id, proved);
            let warnings = culprits.iter().map(|operation| wording::release_wrap(heading, operation));
            warnings
                .chain(wording::unconfirmed(heading, &proved.unconfirmed))
                .chain(wording::assumed(heading, &proved.assumptions))
                .collect()
        }
        Decision::Failed(failure) => {
            let failed: Vec<ClaimId> = settled.let_down_by.iter().filter_map(Lemma::written).collect();
            let failed: Vec<_> =
                session.with(|sources| failed.iter().map(|&id| sources[id].location.clone()).collect());
            session.advise_after(settled.cost);
            let is_unsupported = matches!(failure, Failure::Unsupported { .. });
            let error =
                match is_unsupported.then(|| session.blame(&Subject::Claim(id), settled.cost)).flatten() {
                    Some(blame) => {
                        blame.others.iter().fold(blame.failure.diagnostic(heading), wording::also_blocked_by)
                    }
                    None => failure.diagnostic(heading),
                };
            let error = failed.iter().fold(error, wording::let_down_by);
            let has_a_bound = matches!(failure, Failure::Refuted(_) | Failure::Stopped { .. });
            let wanted = has_a_bound && session.options().suggest && !session.is_out_of_time();
            vec![if wanted { infer::suggest(session, id, error) } else { error }]
        }
    }
}
