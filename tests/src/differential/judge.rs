//! Gives a batch to brbo, and holds its answers against the runs.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::{fmt, io};

use brbo_core::{CrateConfig, Dependency, Diagnostic, Edition, Files, Options, Project, Verdict};

use super::claims::Broken;
use super::evaluate::evaluate;
use super::inputs::Inputs;
use super::program::{CRATES, Gauge, Gauges};
use super::{Case, data};

/// A function that has been run.
pub(super) struct Trial<'a> {
    pub case: &'a Case,
    pub gauges: Gauges,
    pub claims: Vec<Broken>,
}

/// Decides the broken claims. None may pass.
pub(super) fn check(trials: &[Trial], inputs: &Inputs, tally: &mut Tally) {
    // The claims come first in the order of their lines, so a finding's line tells which it is about.
    let (mut source, mut lines) = (String::new(), Vec::new());
    for (index, trial) in trials.iter().enumerate() {
        for claim in &trial.claims {
            source += &format!("#[bound({})]\n", claim.text);
            lines.push(Some((trial, claim)));
        }
        source += &one_line(trial.case, index);
        lines.push(None);
    }
    let report = analyse(source, brbo_core::check).expect("the source is in memory");
    assert_eq!(report.findings.len(), lines.iter().flatten().count(), "each claim has one finding");
    for finding in report.findings {
        let (trial, claim) = lines[finding.location.start.line - 1].expect("a finding is on a claim's line");
        *tally.verdicts.entry(finding.verdict).or_default() += 1;
        tally.seconds += finding.seconds;
        let said = finding.diagnostics.iter().map(text).collect::<Vec<_>>().join("\n");
        if finding.verdict == Verdict::Unsupported {
            tally.unsupported.insert(trial.case.to_string(), said.clone());
        }
        let kind = match finding.verdict {
            Verdict::Proved | Verdict::Trusted => Some(Kind::FalseProof),
            Verdict::Vacuous => Some(Kind::Vacuous),
            _ => mishap(&said),
        };
        if let Some(kind) = kind {
            tally.blame(
                kind,
                trial.case,
                &claim.text,
                format!("{} {said}", arguments(trial, inputs, claim.run)),
            );
        }
    }
    tally.functions += trials.iter().filter(|trial| !trial.claims.is_empty()).count();
}

/// Infers bounds. No run may exceed one.
pub(super) fn infer(trials: &[Trial], inputs: &Inputs, tally: &mut Tally) {
    let source = trials.iter().enumerate().map(|(index, trial)| one_line(trial.case, index)).collect();
    let is_case = |path: &str| path.strip_prefix('f').is_some_and(|index| index.parse::<usize>().is_ok());
    let inference = analyse(source, |project, options| {
        let mut options = *options;
        options.select = Some(&is_case);
        brbo_core::infer(project, &options)
    });
    for growth in inference.expect("the source is in memory").growths {
        let trial = &trials[growth.location.start.line - 1];
        let said = growth.reason.as_ref().map(text).unwrap_or_default();
        if let Some(kind) = mishap(&said) {
            tally.blame(kind, trial.case, &growth.size, said);
        }
        let (Some(finding), Some(readings)) = (growth.finding, trial.gauges.get(&Gauge::Size(growth.size)))
        else {
            continue;
        };
        let bound = finding.claim.split_once(" <= ").and_then(|(_, bound)| evaluate(bound, &inputs.runs));
        let bound = bound.unwrap_or_else(|| panic!("cannot evaluate `{}`", finding.claim));
        tally.inferred += 1;
        if let Some(reading) = readings.iter().find(|reading| reading.most > bound[reading.run]) {
            let detail = format!("{} reaches {}", arguments(trial, inputs, reading.run), reading.most);
            tally.blame(Kind::Exceeded, trial.case, &finding.claim, detail);
        }
    }
}

fn one_line(case: &Case, index: usize) -> String {
    case.without_probes(&format!("f{index}")).replace('\n', " ") + "\n"
}

fn text(diagnostic: &Diagnostic) -> String {
    diagnostic.to_text(|at| format!("column {}", at.start.column))
}

fn mishap(said: &str) -> Option<Kind> {
    let signs = [("brbo crashed", Kind::Crash), ("gave up after", Kind::Slow)];
    signs.into_iter().find(|(sign, _)| said.contains(sign)).map(|(_, kind)| kind)
}

fn arguments(trial: &Trial, inputs: &Inputs, run: usize) -> String {
    let each = trial.case.parameters().map(|parameter| inputs.runs[run][parameter.name].to_string());
    format!("f({})", each.collect::<Vec<_>>().join(", "))
}

fn analyse<T>(source: String, analysis: impl FnOnce(&Project, &Options) -> T) -> T {
    let unread = |name: &str| Dependency { name: name.into(), package: name.into(), source: None };
    let crates = [CrateConfig {
        name: "batch".into(),
        root: "lib.rs".into(),
        edition: Edition::E2021,
        cfg: [format!("target_pointer_width=\"{}\"", usize::BITS)].into_iter().collect(),
        env: BTreeMap::new(),
        dependencies: CRATES.into_iter().chain(["brbo_macros", "other"]).map(unread).collect(),
    }];
    let file = Batch(format!("use brbo_macros::bound; include!(\"prelude.rs\"); {source}"));
    let mut options = Options::default();
    options.jobs = NonZeroUsize::MIN;
    options.suggest = false;
    analysis(&Project::new(&crates, 0, &file), &options)
}

struct Batch(String);

impl Files for Batch {
    fn read(&self, path: &Path) -> io::Result<String> {
        Ok(if path.ends_with("lib.rs") { self.0.clone() } else { data(path) })
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}

/// What came of some batches.
#[derive(Default)]
pub struct Tally {
    /// How many functions ran and had a claim made about them.
    pub functions: usize,
    /// The verdicts on the broken claims.
    pub verdicts: BTreeMap<Verdict, usize>,
    /// The time spent on those claims.
    pub seconds: f64,
    /// How many inferred bounds were held against runs.
    pub inferred: usize,
    /// At most one for each function.
    pub faults: Vec<Fault>,
    /// The functions that rustc refused, each with its error.
    pub rejected: Vec<String>,
    /// The functions that brbo could not follow, and why. Their claims show little.
    pub unsupported: BTreeMap<String, String>,
}

impl Tally {
    /// Counts another batch in.
    pub fn add(&mut self, other: Tally) {
        self.functions += other.functions;
        for (verdict, count) in other.verdicts {
            *self.verdicts.entry(verdict).or_default() += count;
        }
        self.seconds += other.seconds;
        self.inferred += other.inferred;
        self.faults.extend(other.faults);
        self.rejected.extend(other.rejected);
        self.unsupported.extend(other.unsupported);
    }

    fn blame(&mut self, kind: Kind, case: &Case, claim: &str, detail: String) {
        if self.faults.iter().all(|fault| fault.case != *case) {
            self.faults.push(Fault { kind, case: case.clone(), claim: claim.into(), detail });
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdicts: Vec<_> =
            self.verdicts.iter().map(|(verdict, count)| format!("{count} {verdict}")).collect();
        write!(f, "{} functions, {} rejected by rustc; ", self.functions, self.rejected.len())?;
        write!(f, "false claims: {} in {:.1} s; ", verdicts.join(", "), self.seconds)?;
        write!(f, "{} inferred bounds; {} faults", self.inferred, self.faults.len())
    }
}

/// Something that brbo got wrong.
pub struct Fault {
    pub(super) kind: Kind,
    pub(super) case: Case,
    claim: String,
    detail: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    FalseProof,
    Exceeded,
    Vacuous,
    Crash,
    Slow,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.kind {
            Kind::FalseProof => "false proof",
            Kind::Exceeded => "inferred bound exceeded",
            Kind::Vacuous => "called vacuous, though a run meets the premises",
            Kind::Crash => "crash",
            Kind::Slow => "out of time",
        };
        let detail = self.detail.trim().replace('\n', "\n// ");
        write!(f, "// {kind}: {detail}\n#[bound({})]\n{}", self.claim, self.case)
    }
}
