//! Cuts a faulty function down, one statement or block at a time.

use super::case::opened;
use super::judge::Kind;
use super::{Case, Effort, Fault, Tester};

/// Enough claims to hit the same mistake again after a cut has changed the sizes.
const CLAIMS: usize = 16;

impl Tester {
    /// A fault of the same kind in a function from which no more can be cut.
    pub fn shrink(&self, mut fault: Fault, seed: u64) -> Fault {
        let infer = if matches!(fault.kind, Kind::Exceeded | Kind::Crash) { 100 } else { 0 };
        let effort = Effort { claims: CLAIMS, infer, ..self.effort };
        // Each further try at a slow claim would cost the whole time limit.
        while fault.kind != Kind::Slow {
            let found = self.test_with(&cuts(&fault.case), seed, effort).faults.into_iter();
            match found.filter(|other| other.kind == fault.kind).min_by_key(|other| other.case.0.len()) {
                Some(smaller) => fault = smaller,
                None => break,
            }
        }
        fault
    }
}

/// The function without one statement, or with one block's contents in place of the block. Some do not compile.
fn cuts(case: &Case) -> Vec<Case> {
    let lines: Vec<&str> = case.0.lines().collect();
    let mut cuts = Vec::new();
    for first in 1..lines.len().saturating_sub(1) {
        let mut depth = 0;
        let closes = |&line: &usize| {
            depth += opened(lines[line]);
            depth <= 0
        };
        let Some(last) = (first..lines.len()).find(closes).filter(|_| !lines[first].starts_with('}')) else {
            continue;
        };
        let (before, after) = (&lines[..first], &lines[last + 1..]);
        cuts.push(Case([before, after].concat().join("\n")));
        if last > first + 1 {
            cuts.push(Case([before, &lines[first + 1..last], after].concat().join("\n")));
        }
    }
    cuts
}
