//! Cuts a faulty function down, one statement or block at a time.

use std::ops::Range;

use syn::spanned::Spanned;
use syn::visit::Visit;

use super::tally::Kind;
use super::{Case, Effort, Fault, Tester};

/// Enough claims to hit the same mistake again after a cut has changed the sizes.
const CLAIMS: usize = 8;
/// Cuts for each run of rustc. The deepest come first, and are also the quickest to check.
const CUTS: usize = 4;

impl Tester {
    /// A fault of the same kind in a function from which no more can be cut.
    pub fn shrink(&self, mut fault: Fault, seed: u64) -> Fault {
        let infer = if matches!(fault.kind, Kind::Exceeded | Kind::Crash) { 100 } else { 0 };
        let effort = Effort { claims: CLAIMS, infer, ..self.effort };
        // Each further try at a slow claim would cost the whole time limit.
        while fault.kind != Kind::Slow {
            let mut cuts = cuts(&fault.case);
            cuts.sort_by_key(|cut| cut.0.len());
            let same_fault = |cuts| {
                self.test_with(cuts, seed, effort).faults.into_iter().find(|other| other.kind == fault.kind)
            };
            match cuts.chunks(CUTS).find_map(same_fault) {
                Some(smaller) => fault = smaller,
                None => break,
            }
        }
        fault
    }
}

/// The function without one statement, or with the contents of one of its blocks in its place. Some do not compile.
fn cuts(case: &Case) -> Vec<Case> {
    const HEAD: &str = "fn f() ";
    let text = format!("{HEAD}{}", case.0);
    let mut finder = Cuts { text: &text, around: Vec::new(), found: Vec::new() };
    finder.visit_item_fn(&syn::parse_str(&text).expect("rustc has compiled it"));
    let cut = |(statement, kept): (Range<usize>, &str)| {
        Case([&text[HEAD.len()..statement.start], kept, &text[statement.end..]].concat())
    };
    finder.found.into_iter().map(cut).collect()
}

struct Cuts<'t> {
    text: &'t str,
    /// The statements that are being visited, from the outermost.
    around: Vec<Range<usize>>,
    /// A statement, and what takes its place.
    found: Vec<(Range<usize>, &'t str)>,
}

impl Visit<'_> for Cuts<'_> {
    fn visit_block(&mut self, block: &syn::Block) {
        let braces = block.span().byte_range();
        let contents = &self.text[braces.start + 1..braces.end - 1];
        self.found.extend(self.around.last().map(|statement| (statement.clone(), contents)));
        let mut previous = "";
        for statement in &block.stmts {
            let range = statement.span().byte_range();
            let text = &self.text[range.clone()];
            // Probes end runs that loop, and one that records a result must stay with the jump after it.
            if !text.starts_with("see!(")
                && !previous.starts_with("see!(return ")
                && !previous.starts_with("see!(exit ")
            {
                self.found.push((range.clone(), ""));
            }
            self.around.push(range);
            self.visit_stmt(statement);
            self.around.pop();
            previous = text;
        }
    }
}
