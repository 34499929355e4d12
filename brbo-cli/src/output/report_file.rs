//! The file that `--report` asks for.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result};
use brbo_core::{Finding, Level, Verdict};
use serde::Serialize;

use super::Excerpts;
use crate::cargo::Unit;

#[derive(Serialize)]
struct File<'a> {
    version: u32,
    bounds: Vec<Entry<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a str>,
}

#[derive(Serialize)]
struct Entry<'a> {
    package: &'a str,
    function: &'a str,
    file: String,
    line: usize,
    claim: &'a str,
    verdict: Verdict,
    assumptions: Vec<&'a str>,
    confirmed: bool,
    warnings: Vec<&'a str>,
    seconds: f64,
    cached: bool,
}

pub fn write<'a>(
    path: &Path,
    findings: impl Iterator<Item = (&'a Unit<'a>, &'a Finding)>,
    excerpts: &Excerpts,
) -> Result<()> {
    let bounds = findings.map(|(unit, finding)| Entry {
        package: &unit.package.name,
        function: &finding.function,
        file: excerpts.path(&finding.location.file),
        line: finding.location.start.line,
        claim: &finding.claim,
        verdict: finding.verdict,
        assumptions: finding.assumptions.iter().map(|assumption| assumption.text.as_str()).collect(),
        confirmed: finding.confirmed,
        warnings: warning_codes(finding),
        seconds: (finding.seconds * 1e6).round() / 1e6,
        cached: finding.cached,
    });
    save(path, bounds.collect(), None)
}

fn warning_codes(finding: &Finding) -> Vec<&str> {
    let warnings = finding.diagnostics.iter().filter(|diagnostic| diagnostic.level == Level::Warning);
    warnings.map(|warning| &*warning.code).collect::<BTreeSet<_>>().into_iter().collect()
}

/// Says that nothing was decided, so that an earlier run's report is not taken for this one's.
pub fn write_failure(path: &Path, error: &str) -> Result<()> {
    save(path, Vec::new(), Some(error))
}

fn save(path: &Path, bounds: Vec<Entry<'_>>, error: Option<&str>) -> Result<()> {
    let text = serde_json::to_string_pretty(&File { version: 1, bounds, error })? + "\n";
    crate::files::replace(path, text.as_bytes())
        .with_context(|| format!("could not write the report to `{}`", path.display()))
}
