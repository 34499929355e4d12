//! Gives a batch to brbo, and holds its answers against the runs.

use std::num::NonZeroUsize;

use brbo_core::{Diagnostic, Finding, Options, Project, Verdict};

use super::claims::Broken;
use super::evaluate::evaluate;
use super::inputs::Inputs;
use super::program::{Gauge, Gauges};
use super::tally::{Kind, Tally};
use super::workshop::{Build, Workshop};
use super::{Case, Typing};

/// A function that has been run.
pub(super) struct Trial<'a> {
    pub case: &'a Case,
    /// What the dev build showed.
    pub gauges: Gauges,
    /// The claims that the dev build breaks.
    pub broken: Vec<Broken>,
    /// The claims that the release build breaks, in a run that wraps.
    pub broken_in_release: Vec<Broken>,
}

/// Why a claim is put to brbo.
enum Question<'a> {
    /// The build that is checked breaks it, so it must not pass.
    Broken(&'a Broken),
    /// A dev build is checked and a release build breaks it, so it must not pass without `release_wrap`.
    NeedsWarning(&'a Broken),
    /// It is so weak that it is nearly always proved, which shows whether rustc confirms how the function is read.
    Control(String),
}

impl Trial<'_> {
    fn questions(&self, build: Build, typing: Typing) -> Vec<Question<'_>> {
        if build == Build::Release {
            return self.broken_in_release.iter().map(Question::Broken).collect();
        }
        let control = self.gauges.keys().filter(|_| typing == Typing::Rustc).find_map(|gauge| match gauge {
            Gauge::Size(size) => Some(format!("{size} >= {}", i64::MIN)),
            Gauge::AtExit(size) => Some(format!("at_exit({size} >= 0)")),
            Gauge::Reserved(_) | Gauge::Capacity(_) => None,
        });
        let warned = self.broken_in_release.iter().map(Question::NeedsWarning);
        self.broken.iter().map(Question::Broken).chain(warned).chain(control.map(Question::Control)).collect()
    }
}

impl Question<'_> {
    fn claim(&self) -> &str {
        match self {
            Question::Broken(claim) | Question::NeedsWarning(claim) => &claim.text,
            Question::Control(claim) => claim,
        }
    }
}

pub(super) struct Judge<'a> {
    pub workshop: &'a Workshop,
    pub inputs: &'a Inputs,
    pub typing: Typing,
    pub tally: Tally,
}

impl Judge<'_> {
    /// Decides the claims in one build.
    pub fn check(&mut self, trials: &[Trial], build: Build) {
        // Each claim and each function has one line, so a finding's line tells which claim it is about.
        let (mut source, mut lines) = (String::new(), Vec::new());
        for (index, trial) in trials.iter().enumerate() {
            let questions = trial.questions(build, self.typing);
            if !questions.is_empty() {
                source.extend(questions.iter().map(|question| format!("#[bound({})]\n", question.claim())));
                source += &one_line(trial.case, index);
                lines.extend(questions.into_iter().map(|question| Some((trial, question))).chain([None]));
            }
        }
        if lines.is_empty() {
            return;
        }
        let report = self.analyse(&source, build, brbo_core::check).expect("the source was just written");
        assert_eq!(report.findings.len(), lines.iter().flatten().count(), "each claim has one finding");
        for finding in report.findings {
            let asked = lines[finding.location.start.line - 1].as_ref();
            let (trial, question) = asked.expect("a finding is on a claim's line");
            self.weigh(trial, question, &finding, build);
        }
    }

    fn weigh(&mut self, trial: &Trial, question: &Question, finding: &Finding, build: Build) {
        let said = finding.diagnostics.iter().map(text).collect::<Vec<_>>().join("\n");
        let is_warned = finding.diagnostics.iter().any(|diagnostic| diagnostic.code == "release_wrap");
        let tally = &mut self.tally;
        tally.seconds += finding.seconds;
        match (question, build) {
            (Question::Broken(_), Build::Dev) => *tally.verdicts.entry(finding.verdict).or_default() += 1,
            (Question::Broken(_), Build::Release) => {
                *tally.release_verdicts.entry(finding.verdict).or_default() += 1;
            }
            (Question::NeedsWarning(_), _) => tally.warned += usize::from(is_warned),
            (Question::Control(_), _) => tally.confirmed += usize::from(finding.confirmed),
        }
        if finding.verdict == Verdict::Unsupported {
            tally.unsupported.insert(trial.case.to_string(), said.clone());
        }
        let kind = match question {
            _ if finding.verdict == Verdict::Vacuous => Some(Kind::Vacuous),
            _ if !finding.verdict.passes() => mishap(&said),
            Question::Broken(_) if build == Build::Dev => Some(Kind::FalseProof),
            Question::Broken(_) => Some(Kind::FalseInRelease),
            Question::NeedsWarning(_) if !is_warned => Some(Kind::Unwarned),
            _ => self.is_unconfirmed(finding).then_some(Kind::Unconfirmed),
        };
        if let Some(kind) = kind {
            let detail = match question {
                Question::Broken(claim) | Question::NeedsWarning(claim) => {
                    format!("{} {said}", self.arguments(trial, claim.run))
                }
                Question::Control(_) => said,
            };
            self.tally.blame(kind, trial.case, question.claim(), detail);
        }
    }

    /// Infers bounds. No run may exceed one.
    pub fn infer(&mut self, trials: &[Trial]) {
        if trials.is_empty() {
            return;
        }
        let source: String =
            trials.iter().enumerate().map(|(index, trial)| one_line(trial.case, index)).collect();
        let is_case = |path: &str| path.strip_prefix('f').is_some_and(|index| index.parse::<usize>().is_ok());
        let inference = self.analyse(&source, Build::Dev, |project, options| {
            let mut options = *options;
            options.select = Some(&is_case);
            brbo_core::infer(project, &options)
        });
        for growth in inference.expect("the source was just written").growths {
            let trial = &trials[growth.location.start.line - 1];
            let said = growth.reason.as_ref().map(text).unwrap_or_default();
            if let Some(kind) = mishap(&said) {
                self.tally.blame(kind, trial.case, &growth.size, said);
            }
            if let (Some(finding), Some(readings)) =
                (growth.finding, trial.gauges.get(&Gauge::Size(growth.size)))
            {
                let bound = finding
                    .claim
                    .split_once(" <= ")
                    .and_then(|(_, bound)| evaluate(bound, &self.inputs.runs));
                let bound = bound.unwrap_or_else(|| panic!("cannot evaluate `{}`", finding.claim));
                self.tally.inferred += 1;
                if let Some(reading) = readings.iter().find(|reading| reading.most > bound[reading.run]) {
                    let detail = format!("{} reaches {}", self.arguments(trial, reading.run), reading.most);
                    self.tally.blame(Kind::Exceeded, trial.case, &finding.claim, detail);
                } else if self.is_unconfirmed(&finding) {
                    self.tally.blame(Kind::Unconfirmed, trial.case, &finding.claim, "inferred".to_owned());
                }
            }
        }
    }

    fn is_unconfirmed(&self, proof: &Finding) -> bool {
        self.typing == Typing::Rustc && !proof.confirmed
    }

    fn arguments(&self, trial: &Trial, run: usize) -> String {
        let each = trial.case.parameters().map(|parameter| self.inputs.runs[run][parameter.name].to_string());
        format!("f({})", each.collect::<Vec<_>>().join(", "))
    }

    fn analyse<T>(&self, source: &str, build: Build, analysis: impl FnOnce(&Project, &Options) -> T) -> T {
        let mut library = self.workshop.library(source, build);
        if self.typing == Typing::Fallback {
            library.compilation.dump = None;
        }
        let mut options = Options::default();
        options.jobs = NonZeroUsize::MIN;
        options.suggest = false;
        analysis(&Project::new(std::slice::from_ref(&library.config), 0, &library), &options)
    }
}

fn one_line(case: &Case, index: usize) -> String {
    case.without_probes(&format!("f{index}")).replace('\n', " ") + "\n"
}

fn text(diagnostic: &Diagnostic) -> String {
    diagnostic.to_text(|at| format!("column {}", at.start.column))
}

fn mishap(said: &str) -> Option<Kind> {
    let signs =
        [("brbo crashed", Kind::Crash), ("gave up after", Kind::Slow), ("please report it", Kind::Misread)];
    signs.into_iter().find(|(sign, _)| said.contains(sign)).map(|(_, kind)| kind)
}
