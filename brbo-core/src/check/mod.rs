//! The driver: takes each claim of a crate through extraction and proof to a [`Finding`]. Does no I/O.

mod attempt;
mod memo;
pub(crate) mod session;
mod settle;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod wrapping;

use std::num::NonZeroUsize;
use std::time::Duration;

pub(crate) use self::attempt::{Decision, Proved, Subject};
pub use self::memo::Memo;
pub(crate) use self::session::{Cost, Session};
use self::settle::Settled;
use crate::decompose::Strategy;
use crate::report::wording::{self, Failure, Heading};
use crate::report::{Diagnostic, Finding, Report, Verdict};
use crate::source::{ClaimId, CrateConfig, Files, LoadError, Sources};

/// Decides every claim of the project's root crate. The crate must compile: names and types are not checked again.
///
/// A panic in the analysis fails the claim that caused it and leaves the others alone.
///
/// # Errors
///
/// If the root file cannot be read.
pub fn check(project: &Project, options: &Options) -> Result<Report, LoadError> {
    session::run(project, options, |session| {
        let (claims, strays, switched_off) = session.with(|sources| {
            let claims: Vec<_> = sources.claims().map(|id| (id, heading(sources, id))).collect();
            (claims, sources.strays().iter().map(wording::stray).collect::<Vec<_>>(), sources.switched_off())
        });
        let (claims, others): (Vec<_>, Vec<_>) =
            claims.into_iter().partition(|(_, heading)| options.selects(&heading.function));

        let ids: Vec<ClaimId> = claims.iter().map(|(id, _)| *id).collect();
        let settled: Vec<_> = claims.into_iter().zip(session.settle(&ids)).collect();
        let advice = session
            .map(&settled, |session, ((id, heading), settled)| diagnose(session, *id, heading, settled));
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
            passed_over: others.into_iter().map(|(_, other)| other.function).collect(),
        }
    })
}

/// The code to analyse.
#[derive(Clone, Copy)]
pub struct Project<'a> {
    crates: &'a [CrateConfig],
    root: usize,
    files: &'a dyn Files,
}

impl<'a> Project<'a> {
    /// The crate `crates[root]`, together with those of its dependencies whose source is to be read.
    pub fn new(crates: &'a [CrateConfig], root: usize, files: &'a dyn Files) -> Self {
        Project { crates, root, files }
    }
}

/// Says by a function's path whether to analyse it.
type Select<'a> = dyn Fn(&str) -> bool + Sync + 'a;
/// Is told how many tasks of a batch are done, and how many it has.
type Progress<'a> = dyn Fn(usize, usize) + Sync + 'a;

/// How to analyse it.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The one decomposition to use. By default, whatever it takes.
    pub amortize: Option<Strategy>,
    /// The wall-clock limit for one claim. The prover's own limits count steps, and nearly always come first.
    pub timeout: Duration,
    /// How many threads work at once. By default, one for each CPU.
    pub jobs: NonZeroUsize,
    /// Whether to look for a bound that is proved in place of one that fails, which can take longer than the verdict.
    pub suggest: bool,
    /// Chooses functions by their path. By default, all.
    pub select: Option<&'a Select<'a>>,
    /// Where to look up and record the prover's answers.
    pub memo: Option<&'a Memo>,
    /// Called with the number of tasks done and the number in all, once for each task.
    pub progress: Option<&'a Progress<'a>>,
    /// See [`prove::Options::frugal`](crate::prove::Options::frugal).
    pub(crate) frugal: bool,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Options {
            amortize: None,
            timeout: Duration::from_secs(30),
            jobs: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
            suggest: true,
            select: None,
            memo: None,
            progress: None,
            frugal: false,
        }
    }
}

impl Options<'_> {
    pub(crate) fn selects(&self, function: &str) -> bool {
        self.select.is_none_or(|select| select(function))
    }
}

pub(crate) fn heading(sources: &Sources, id: ClaimId) -> Heading {
    Heading {
        function: sources[sources[id].function].path.clone(),
        claim: sources.claim(id).1.to_string(),
        location: sources[id].location.clone(),
    }
}

/// What to tell the author of a claim whose verdict is settled.
fn diagnose(session: &Session, id: ClaimId, heading: &Heading, settled: &Settled) -> Vec<Diagnostic> {
    match &settled.decision {
        Decision::Trusted => Vec::new(),
        Decision::Proved(proved) => {
            let culprits = wrapping::culprits(session, &Subject::Claim(id), proved);
            let warnings = culprits.iter().map(|subtraction| wording::release_wrap(heading, subtraction));
            warnings.chain(wording::assumed(heading, &proved.assumptions)).collect()
        }
        Decision::Failed(failure) => {
            let failed: Vec<ClaimId> = settled.let_down_by.iter().copied().collect();
            let failed: Vec<_> =
                session.with(move |sources| failed.iter().map(|&id| sources[id].location.clone()).collect());
            let error = failed.iter().fold(failure.diagnostic(heading), wording::let_down_by);
            let has_a_bound = matches!(failure, Failure::Refuted(_) | Failure::Stopped { .. });
            let wanted = has_a_bound && session.options().suggest;
            vec![if wanted { crate::infer::suggest(session, id, error) } else { error }]
        }
    }
}

pub(crate) fn finding(
    heading: Heading,
    decision: &Decision,
    diagnostics: Vec<Diagnostic>,
    cost: Cost,
) -> Finding {
    let (verdict, assumptions) = match decision {
        Decision::Trusted => (Verdict::Trusted, Vec::new()),
        Decision::Proved(proved) => {
            (Verdict::Proved, proved.assumptions.iter().map(wording::assumption).collect())
        }
        Decision::Failed(failure) => (failure.verdict(), Vec::new()),
    };
    Finding {
        assumptions,
        seconds: cost.time.as_secs_f64(),
        cached: cost.recalled && !cost.searched,
        ..heading.finding(verdict, diagnostics)
    }
}
