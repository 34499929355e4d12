//! Finds the operations that cannot overflow, so that a program in which overflow wraps can keep them exact.
//!
//! A set of operations is safe if none of them can be the first of the set to overflow, while all others wrap.

use std::collections::{BTreeMap, BTreeSet};

use super::{Session, Subject};
use crate::extract::{self, Extraction, Lemma, Operation, Overflow, OverflowOptions, Wrapping};
use crate::ir::{self, Check, Command, Int, Poly, Program, Resource, Side};
use crate::report::wording::Failure;

/// No run takes 2 to this power steps. That is 146 years at a step each nanosecond, and it leaves a signed
/// 64-bit counter room for its start.
const STEP_BITS: usize = 62;

/// How hard to try to show that an operation is safe.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    /// Only the ranges of the variables count, which takes no search.
    Ranges,
    Proof,
}

/// One way of extracting a claim, in which it is still open which operations wrap.
pub struct Unchecked<'a> {
    pub session: &'a Session<'a>,
    pub subject: &'a Subject,
    pub options: extract::Options,
    /// The claims that may be taken as given.
    pub given: &'a BTreeSet<Lemma>,
}

impl Unchecked<'_> {
    /// The options under which `exact` are the only operations that do not wrap.
    pub fn options_with(&self, exact: &BTreeSet<Operation>) -> extract::Options {
        let overflow = OverflowOptions { exact: exact.clone(), ..self.options.overflow.clone() };
        extract::Options { overflow, ..self.options.clone() }
    }

    /// A safe set among `candidates`.
    pub fn safe(&self, mut candidates: BTreeSet<Operation>, evidence: Evidence) -> BTreeSet<Operation> {
        candidates.retain(|operation| !operation.in_trial);
        while !candidates.is_empty() {
            let mut options = self.options_with(&candidates);
            options.overflow.within_memory = true;
            let Some(Extraction { mut program, overflows, .. }) = self.extract(options) else {
                return BTreeSet::new();
            };
            ir::narrow_ranges(&mut program, (!overflows.skips_steps).then(|| Int::ONE << STEP_BITS).as_ref());
            let mut in_doubt: BTreeMap<&Operation, Vec<&Overflow>> = BTreeMap::new();
            for overflow in
                overflows.points.iter().filter(|overflow| candidates.contains(&overflow.operation))
            {
                if !program.range_of(&overflow.value).within(&overflow.limits) {
                    in_doubt.entry(&overflow.operation).or_default().push(overflow);
                }
            }
            if evidence == Evidence::Proof {
                in_doubt.retain(|_, copies| !self.session.stays_in_range(&checking(&program, copies)));
            }
            if in_doubt.is_empty() {
                break;
            }
            candidates.retain(|operation| !in_doubt.contains_key(operation));
        }
        candidates
    }

    /// `None` if that fails, or needs a claim that is not given.
    pub fn extract(&self, options: extract::Options) -> Option<Extraction> {
        self.session.extract(self.subject, options).ok().filter(|found| found.leans_on.is_subset(self.given))
    }
}

impl Session<'_> {
    /// Where overflow wraps in the build that is being checked.
    pub fn wrapping(&self, subject: &Subject) -> Wrapping {
        let is_checked = self.with(|sources| {
            let function = match *subject {
                Subject::Claim(id) => sources[id].function,
                Subject::Draft { function, .. } | Subject::Part { function, .. } => function,
            };
            sources.checks_overflow(sources[function].scope)
        });
        // Where generic code calls `sum` or `abs`, the crate that instantiates it decides whether those check.
        if is_checked { Wrapping::WhereUnchecked } else { Wrapping::Everywhere }
    }

    /// The program of the build that is being checked, and the options that give it again.
    pub(super) fn extract_as_built(
        &self,
        subject: &Subject,
        mut options: extract::Options,
    ) -> Result<(Extraction, extract::Options), Failure> {
        options.overflow.wrapping = self.wrapping(subject);
        let all_wrap = self.extract(subject, options.clone())?;
        let candidates = all_wrap.overflows.wrapping.clone();
        if candidates.is_empty() || self.is_easily_proved(&all_wrap.program) {
            return Ok((all_wrap, options));
        }
        options.skipped.clone_from(&all_wrap.too_large);
        let unchecked = Unchecked { session: self, subject, options, given: &all_wrap.leans_on };
        let options = unchecked.options_with(&unchecked.safe(candidates, Evidence::Proof));
        let mut extraction = self.extract(subject, options.clone())?;
        extraction.leans_on.extend(all_wrap.leans_on);
        Ok((extraction, options))
    }
}

/// A program that fails a check only if `program` can overflow at one of these points.
fn checking(program: &Program, overflows: &[&Overflow]) -> Program {
    let mut program = program.clone();
    for step in program.graph.edge_weights_mut() {
        if matches!(step.command, Command::Check(_)) {
            step.command = Command::Skip;
        }
    }
    let result = Resource(program.resources.len() as u32);
    program.resources.push("result".to_owned());
    for Overflow { node, value, limits, .. } in overflows {
        let measured = program.graph.add_node(());
        program.graph.add_edge(*node, measured, Command::Use(result, value.clone()).into());
        for (side, limit) in [(Side::Lower, &limits.lo), (Side::Upper, &limits.hi)] {
            if let Some(limit) = limit {
                let check = Check { resources: vec![result], side, bound: Poly::from(limit.clone()) };
                let end = program.graph.add_node(());
                program.graph.add_edge(measured, end, Command::Check(check).into());
            }
        }
    }
    program
}
