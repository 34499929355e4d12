//! Differential testing: compiles functions with rustc, runs them, and gives brbo claims that those runs break.
//!
//! The functions come from a [`table`] of snippets for the models, or at random from a [`Grammar`].

mod case;
mod claims;
mod evaluate;
mod grammar;
mod inputs;
mod judge;
mod program;
mod shrink;
mod table;
mod tally;
mod workshop;

use std::fs;
use std::path::Path;

use fastrand::Rng;

pub use self::case::Case;
pub use self::grammar::Grammar;
use self::inputs::Inputs;
use self::judge::{Judge, Trial};
use self::program::Gauges;
pub use self::table::table;
pub use self::tally::{Fault, Tally};
use self::workshop::{Build, Workshop};

/// Where brbo gets types and callees from.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Typing {
    /// The compiler's answers, as in `cargo brbo`
    Rustc,
    /// brbo's own typing, as when those answers cannot be read
    Fallback,
}

/// How hard to try each function.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The number of inputs to run it on.
    pub runs: usize,
    /// The most claims to make about it.
    pub claims: usize,
    /// The percentage of functions whose inferred bounds are held against the runs too.
    pub infer: u8,
}

/// Runs batches of functions and judges brbo by them.
pub struct Tester {
    workshop: Workshop,
    effort: Effort,
    typing: Typing,
}

impl Tester {
    /// Builds in `scratch`. Testers that run at the same time need different names.
    pub fn new(scratch: &Path, name: &str, effort: Effort, typing: Typing) -> Self {
        Tester { workshop: Workshop::new(scratch, name), effort, typing }
    }

    /// The same cases and seed give the same inputs and claims.
    pub fn test(&self, cases: &[Case], seed: u64) -> Tally {
        self.test_with(cases, seed, self.effort)
    }

    fn test_with(&self, cases: &[Case], seed: u64, effort: Effort) -> Tally {
        let mut rng = Rng::with_seed(seed);
        let inputs = Inputs::random(effort.runs, &mut rng);
        let mut judge =
            Judge { workshop: &self.workshop, inputs: &inputs, typing: self.typing, tally: Tally::default() };
        let mut break_by =
            |case, gauges: &Gauges| claims::broken(case, gauges, &inputs, effort.claims, &mut rng.fork());
        let (cases, mut trials, mut overflowing) = (Vec::from_iter(cases), Vec::new(), Vec::new());
        for (&case, outcome) in cases.iter().zip(program::run(&self.workshop, &cases, &inputs, Build::Dev)) {
            match outcome {
                Ok(seen) => {
                    overflowing.extend(seen.overflows.then_some(trials.len()));
                    let broken = break_by(case, &seen.gauges);
                    trials.push(Trial { case, gauges: seen.gauges, broken, broken_in_release: Vec::new() });
                }
                Err(error) => judge.tally.rejected.push(format!("{error}\n{case}")),
            }
        }
        if !overflowing.is_empty() {
            let cases: Vec<_> = overflowing.iter().map(|&index| trials[index].case).collect();
            for (index, outcome) in
                overflowing.into_iter().zip(program::run(&self.workshop, &cases, &inputs, Build::Release))
            {
                let trial = &mut trials[index];
                let wrapped =
                    new_readings(outcome.expect("it compiled with overflow checks").gauges, &trial.gauges);
                trial.broken_in_release = break_by(trial.case, &wrapped);
            }
        }
        let has_claims = |trial: &&Trial| !trial.broken.is_empty() || !trial.broken_in_release.is_empty();
        judge.tally.functions = trials.iter().filter(has_claims).count();
        judge.check(&trials, Build::Dev);
        judge.check(&trials, Build::Release);
        judge.infer(&trials[..trials.len() * usize::from(effort.infer) / 100]);
        judge.tally
    }
}

/// The readings of a release build that the dev build did not have.
fn new_readings(mut release: Gauges, dev: &Gauges) -> Gauges {
    release.retain(|gauge, readings| {
        readings.retain(|reading| dev.get(gauge).is_none_or(|known| !known.contains(reading)));
        !readings.is_empty()
    });
    release
}

/// A file of `tests/differential`.
fn data(name: impl AsRef<Path>) -> String {
    let path = crate::repository().join("tests/differential").join(name);
    fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The lines of a data file that are neither blank nor comments.
fn content(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"))
}
