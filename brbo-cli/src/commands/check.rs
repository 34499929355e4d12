//! `cargo brbo`: decide the claims and fail unless all pass.

use anyhow::Result;
use brbo_core::{Finding, Level, Report};

use super::analyser::{Analyser, Cacheable};
use super::findings::Findings;
use crate::Status;
use crate::cargo::Unit;
use crate::output::summary;
use crate::output::{BAD, GOOD, Output};

pub fn run<'a>(
    analyser: &Analyser<'a>,
    units: &'a [Unit<'a>],
    filter: Option<&str>,
    output: &mut Output,
) -> Result<Status> {
    let args = analyser.args;
    let mut findings = Findings::default();
    for unit in units {
        let report = analyser.cached(unit, filter, output, brbo_core::check)?;
        for diagnostic in findings.add(unit, report) {
            // A note is a record of what a proof assumes. An editor would underline it for ever.
            if diagnostic.level != Level::Note || output.is_for_people() && !args.quiet {
                output.diagnostic(unit, &diagnostic);
            }
        }
    }
    if findings.iter().next().is_none() {
        super::require_match(filter, "function with a claim", &findings.passed_over)?;
    }
    findings.write_report(args, output)?;
    if args.verbose > 0 {
        findings.iter().for_each(|finding| list(finding, output));
    }

    let mut parts = vec![summary::verdicts(findings.iter().map(|finding| finding.verdict))];
    parts.extend(
        (findings.switched_off() > 0).then(|| format!("{} switched off by cfg", findings.switched_off())),
    );
    parts.extend(findings.warnings.summary());
    if findings.warnings.are_denied() || findings.iter().any(|finding| !finding.verdict.passes()) {
        output.error(parts.join("; "));
        return Ok(Status::Failed);
    }
    output.status(GOOD, "Verified", format_args!("{} in {}", parts.join("; "), analyser.elapsed()));
    if findings.iter().next().is_none() && args.partition.is_none() {
        output.status(GOOD, "Hint", "`cargo brbo infer` finds bounds for code that has no #[bound(...)] yet");
    }
    Ok(Status::Passed)
}

fn list(finding: &Finding, output: &Output) {
    let Finding { function, claim, verdict, seconds, .. } = finding;
    let cost = if finding.cached { "cached".to_owned() } else { format!("{:.0} ms", seconds * 1e3) };
    output.status(
        if verdict.passes() { GOOD } else { BAD },
        verdict,
        format_args!("{function}: {claim} ({cost})"),
    );
    for assumption in &finding.assumptions {
        output.status(GOOD, "", format_args!("  assuming {}", assumption.text));
    }
}

impl Cacheable for Report {
    const NAME: &str = "check";

    fn findings(&mut self) -> impl Iterator<Item = &mut Finding> {
        self.findings.iter_mut()
    }
}
