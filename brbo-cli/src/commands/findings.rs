//! The findings of all units as one list. A library and its test build, for one, hold the same claims.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;

use anyhow::Result;
use brbo_core::{Diagnostic, Finding, Level, Location, Note, Report};

use crate::args::Common;
use crate::cargo::Unit;
use crate::output::summary::counted;
use crate::output::{Output, report_file};

#[derive(Default)]
pub struct Findings<'a> {
    /// Each claim once, with its worst verdict.
    list: Vec<(&'a Unit<'a>, Finding)>,
    index: HashMap<Key<'a>, usize>,
    /// By root file. A claim that any build of that crate has seen is not switched off.
    switched_off: HashMap<&'a Path, usize>,
    pub passed_over: Vec<String>,
    pub warnings: Warnings,
}

#[derive(PartialEq, Eq, Hash)]
struct Key<'a> {
    package: &'a str,
    function: String,
    claim: String,
    location: Location,
    /// A macro can write one claim many times over, for functions whose paths are alike.
    copy: usize,
}

impl<'a> Findings<'a> {
    /// Takes in a unit's report, and returns the diagnostics that no earlier unit gave.
    pub fn add(&mut self, unit: &'a Unit<'a>, report: Report) -> Vec<Diagnostic> {
        let fewest =
            self.switched_off.entry(unit.artifact.target.src_path.as_std_path()).or_insert(usize::MAX);
        *fewest = report.switched_off.min(*fewest);
        self.passed_over.extend(report.passed_over);

        let mut news = Vec::new();
        let mut copies: HashMap<(String, Location), usize> = HashMap::new();
        for mut finding in report.findings {
            let copy = copies.entry((finding.function.clone(), finding.location.clone())).or_default();
            *copy += 1;
            let Finding { function, claim, location, .. } = finding.clone();
            match self.index.entry(Key {
                package: &unit.package.name,
                function,
                claim,
                location,
                copy: *copy,
            }) {
                Entry::Vacant(slot) => {
                    slot.insert(self.list.len());
                    news.extend(finding.diagnostics.iter().cloned());
                    self.list.push((unit, finding));
                }
                Entry::Occupied(slot) => {
                    let known = &mut self.list[*slot.get()].1;
                    finding.diagnostics.retain(|diagnostic| !known.diagnostics.contains(diagnostic));
                    news.extend(finding.diagnostics.iter().cloned());
                    merge(known, finding);
                }
            }
        }
        news.into_iter().map(|diagnostic| self.warnings.count(unit, diagnostic)).collect()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Finding> {
        self.list.iter().map(|(_, finding)| finding)
    }

    pub fn switched_off(&self) -> usize {
        self.switched_off.values().sum()
    }

    pub fn write_report(&self, args: &Common, output: &Output) -> Result<()> {
        let Some(path) = &args.report else { return Ok(()) };
        report_file::write(path, self.list.iter().map(|(unit, finding)| (*unit, finding)), &output.excerpts)
    }
}

fn merge(known: &mut Finding, other: Finding) {
    known.verdict = known.verdict.max(other.verdict);
    known.seconds += other.seconds;
    known.confirmed &= other.confirmed;
    known.cached &= other.cached;
    known.diagnostics.extend(other.diagnostics);
    known.assumptions.extend(other.assumptions);
    known.assumptions.sort();
    known.assumptions.dedup();
}

/// Counts warnings, and makes errors of them for the packages that deny them.
#[derive(Default)]
pub struct Warnings {
    allowed: usize,
    denied: usize,
}

impl Warnings {
    pub fn count(&mut self, unit: &Unit<'_>, mut diagnostic: Diagnostic) -> Diagnostic {
        if diagnostic.level == Level::Warning && unit.settings.denies_warnings() {
            self.denied += 1;
            diagnostic.level = Level::Error;
            diagnostic.notes.push(Note::Fact("this warning is an error because of `deny-warnings`".into()));
        }
        self.allowed += usize::from(diagnostic.level == Level::Warning);
        diagnostic
    }

    pub fn are_denied(&self) -> bool {
        self.denied > 0
    }

    pub fn summary(&self) -> impl Iterator<Item = String> {
        let counts = [(self.allowed, "warning"), (self.denied, "denied warning")];
        counts.into_iter().filter(|(count, _)| *count > 0).map(|(count, noun)| counted(count, noun))
    }
}
