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

use std::fs;
use std::path::Path;

use fastrand::Rng;

pub use self::case::Case;
pub use self::grammar::Grammar;
use self::inputs::Inputs;
pub use self::judge::{Fault, Tally};
use self::program::Workshop;
pub use self::table::table;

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
}

impl Tester {
    /// Builds in `scratch`. Testers that run at the same time need different names.
    pub fn new(scratch: &Path, name: &str, effort: Effort) -> Self {
        Tester { workshop: Workshop::new(scratch, name), effort }
    }

    /// The same cases and seed give the same inputs and claims.
    pub fn test(&self, cases: &[Case], seed: u64) -> Tally {
        self.test_with(cases, seed, self.effort)
    }

    fn test_with(&self, cases: &[Case], seed: u64, effort: Effort) -> Tally {
        let mut rng = Rng::with_seed(seed);
        let inputs = Inputs::random(effort.runs, &mut rng);
        let (mut trials, mut tally) = (Vec::new(), Tally::default());
        for (case, outcome) in cases.iter().zip(self.workshop.run(cases, &inputs)) {
            match outcome {
                Ok(gauges) => {
                    let claims = claims::broken(case, &gauges, &inputs, effort.claims, &mut rng.fork());
                    trials.push(judge::Trial { case, gauges, claims });
                }
                Err(error) => tally.rejected.push(format!("{error}\n{case}")),
            }
        }
        judge::check(&trials, &inputs, &mut tally);
        trials.truncate(trials.len() * usize::from(effort.infer) / 100);
        judge::infer(&trials, &inputs, &mut tally);
        tally
    }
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
