//! Decides whether a program's checks hold. Knows nothing of Rust. `docs/prover.md` has the method.
//!
//! [`system`], [`ghosts`] and [`certificate`] are trusted. All the rest only searches.

mod algebra;
mod attempts;
mod best;
mod budget;
mod certificate;
mod describe;
mod direct;
mod doubt;
mod ghosts;
mod invariants;
mod lp;
mod outcome;
mod polyhedron;
mod potential;
mod refine;
pub mod refute;
mod relax;
mod segments;
mod system;
#[cfg(test)]
mod tests;

use std::time::Instant;

pub use best::best_bound;
pub use lp::z3_version;
pub use outcome::*;

use self::budget::Budget;
use self::direct::Power;
use self::doubt::Doubt;
use self::refute::Effort;
use self::system::{Flow, Granularity};
use crate::decompose::Strategy;
use crate::ir::{
    Cause, Check, Command, Dominators, Loops, Node, Poly, Program, Resource, Side, SiteId, simplify,
};

/// The work allowed for one question: a fixed part, and a part for each edge of the sliced program.
const BASE_WORK: u64 = 16_000_000;
const WORK_PER_EDGE: u64 = 20_000;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// `None` tries whatever it takes.
    pub amortize: Option<Strategy>,
    /// A backstop. The search normally ends when its counted work is used up.
    pub deadline: Option<Instant>,
    /// Allows a fraction of the usual work, for questions that nobody asked by name.
    pub frugal: bool,
    /// Allows a larger fraction, for advice about a claim whose verdict is known.
    pub brief: bool,
}

/// Proves that no run fails a check, or finds one that does.
pub fn decide(program: &Program, options: &Options) -> Outcome {
    let sliced = simplify(program);
    let most_effort = if options.frugal || options.brief { Effort::Medium } else { Effort::Thorough };
    let doubt = Doubt::new(program, &sliced, most_effort, options.deadline);
    let reason = match attempts::prove(program, &sliced, options, &|extent, spent| doubt.fails(extent, spent))
    {
        Ok(Some(proof)) => return Outcome::Proved(proof),
        Ok(None) => Reason::NoProof,
        Err(reason) => reason,
    };
    doubt.counterexample().map(Outcome::Refuted).unwrap_or_else(|| {
        let late = Budget::new(0, options.deadline).check_clock().err();
        match (late, unmodelled(&sliced)) {
            (None, Some(site)) => Outcome::Unmodelled(site),
            _ => Outcome::Unknown(best::stop(&sliced, late.unwrap_or(reason), options)),
        }
    })
}

/// Whether it can be shown that no run fails a check.
pub fn holds(program: &Program, options: &Options) -> bool {
    let sliced = simplify(program);
    let doubt = Doubt::new(program, &sliced, Effort::Medium, options.deadline);
    matches!(
        attempts::prove(program, &sliced, options, &|extent, spent| doubt.fails(extent, spent)),
        Ok(Some(_))
    )
}

/// Like [`holds`], for checks against the limits of integer types, which other methods try to do without.
pub fn stays_in_range(program: &Program, deadline: Option<Instant>) -> bool {
    let sliced = simplify(program);
    if refute::search(program, &sliced, Effort::Quick, deadline).is_some() {
        return false;
    }
    let budget = budget(&sliced, &Options { deadline, frugal: true, ..Options::default() });
    let (flow, shape) = (Flow::new(&sliced, &[]), Granularity { wide_limits: true, ..refine::roomy() });
    matches!(direct::prove(&flow, &shape, Power::Narrow, &budget), Ok(Some(_)))
}

/// Whether it can be shown that no run comes to `node`.
pub fn unreachable(program: &Program, node: Node) -> bool {
    let mut marked = with_checks(program, |_| None);
    let resources = vec![Resource(marked.resources.len() as u32)];
    marked.resources.push("nothing".to_owned());
    let sink = marked.graph.add_node(());
    let never = Command::Check(Check { resources, side: Side::Upper, bound: Poly::from(-1) });
    marked.graph.add_edge(node, sink, never.into());
    let sliced = simplify(&marked);
    if refute::search(&marked, &sliced, Effort::Quick, None).is_some() {
        return false;
    }
    let (flow, shape) = (Flow::new(&sliced, &[]), Granularity { wide_limits: true, ..refine::roomy() });
    matches!(direct::prove(&flow, &shape, Power::Wide, &budget(&sliced, &Options::default())), Ok(Some(_)))
}

fn budget(program: &Program, options: &Options) -> Budget<'static> {
    let work = BASE_WORK + WORK_PER_EDGE * program.graph.edge_count() as u64;
    // Deep nests have bounds of high degree, which take more work even when all goes well.
    let is_deep = || {
        let loops = Loops::of(program, &Dominators::of(program));
        loops.heads().iter().any(|&head| loops.around(head).count() > 2)
    };
    let share = match options {
        Options { frugal: true, .. } if is_deep() => 3,
        Options { frugal: true, .. } => 12,
        Options { brief: true, .. } if !is_deep() => 5,
        _ => 1,
    };
    Budget::new(work / share, options.deadline)
}

/// The first value from code that is not modelled.
fn unmodelled(program: &Program) -> Option<SiteId> {
    let sites = program.graph.edge_weights().filter_map(|step| match &step.command {
        Command::Havoc(havoc) if havoc.cause == Cause::Unmodelled => step.site,
        _ => None,
    });
    sites.min()
}

/// A copy of a program with each check replaced, or dropped.
fn with_checks(program: &Program, replace: impl Fn(&Check) -> Option<Check>) -> Program {
    let mut copy = program.clone();
    for step in copy.graph.edge_weights_mut() {
        if let Command::Check(check) = &step.command {
            step.command = replace(check).map_or(Command::Skip, Command::Check);
        }
    }
    copy
}

fn checks(program: &Program) -> impl Iterator<Item = &Check> {
    program.graph.edge_weights().filter_map(|step| match &step.command {
        Command::Check(check) => Some(check),
        _ => None,
    })
}
