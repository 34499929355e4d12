//! Looks for a run that fails a check, by running the program on chosen inputs with chosen branches.
//!
//! The search works on the sliced program, in machine integers. What it finds there is found again in the
//! whole program and replayed exactly, so a counterexample is always a run of the program as it was given.

mod code;
mod hunt;
mod inputs;
mod lookahead;
mod replay;
mod runner;
#[cfg(test)]
mod tests;

use std::time::Instant;

use rustc_hash::FxHashSet;

use self::code::Code;
use self::hunt::Hunt;
use crate::ir::{Cause, Command, Int, Program, Side, SiteId, Var};

/// How long to search. It counts steps, not time, so that results repeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// Cheap enough to spend on every claim before trying to prove it.
    Quick,
    /// About forty times that, for a claim that a first try did not prove.
    Medium,
    /// Reaches runs of some 100,000 turns of a loop.
    Thorough,
}

/// A run that fails a check.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Counterexample {
    /// The inputs that the checks depend on.
    pub inputs: Vec<(Var, Int)>,
    /// The total that the check saw.
    pub size: Int,
    pub side: Side,
    pub bound: Int,
    /// Of the check.
    pub site: Option<SiteId>,
    /// Of the last use before the check.
    pub last_use: Option<SiteId>,
    /// Of the havocs of untracked contents that the run tested or used.
    pub contents: Vec<SiteId>,
}

/// `sliced` is [`crate::ir::simplify`] of `program`. The run never passes a havoc of an unmodelled size
/// that the checks depend on.
pub fn search(
    program: &Program,
    sliced: &Program,
    effort: Effort,
    deadline: Option<Instant>,
) -> Option<Counterexample> {
    match hunt(program, sliced, &unmodelled_sites(sliced), effort, deadline) {
        Some(Breach::Real(run)) => Some(run),
        Some(Breach::OfSlice) | None => None,
    }
}

/// A run that fails a check.
#[derive(Clone)]
pub enum Breach {
    Real(Counterexample),
    /// It passes through unmodelled code, or is not known to be a run of the whole program. That is no
    /// counterexample, but it shows that the slice has no proof.
    OfSlice,
}

/// Like [`search`], but also tells when only the slice is seen to fail.
pub fn breach(
    program: &Program,
    sliced: &Program,
    effort: Effort,
    deadline: Option<Instant>,
) -> Option<Breach> {
    let barred = unmodelled_sites(sliced);
    hunt(program, sliced, &barred, effort, deadline).or_else(|| {
        let open = (!barred.is_empty()).then(|| Code::of(sliced, &FxHashSet::default()))?;
        let run = Hunt::new(&open, effort, deadline).find(None)?;
        replay::replay(sliced, &run, &[]).map(|_| Breach::OfSlice)
    })
}

fn unmodelled_sites(sliced: &Program) -> FxHashSet<Option<SiteId>> {
    let unmodelled = sliced.graph.edge_weights().filter_map(|step| match &step.command {
        Command::Havoc(havoc) if havoc.cause == Cause::Unmodelled => Some(step.site),
        _ => None,
    });
    unmodelled.collect()
}

fn hunt(
    program: &Program,
    sliced: &Program,
    barred: &FxHashSet<Option<SiteId>>,
    effort: Effort,
    deadline: Option<Instant>,
) -> Option<Breach> {
    let outline = Code::of(sliced, barred);
    let sketch = Hunt::new(&outline, effort, deadline).find(None)?;
    let run = Hunt::new(&Code::of(program, barred), effort, deadline).find(Some(&sketch));
    let real = run.and_then(|run| replay::replay(program, &run, &outline.inputs));
    real.map(Breach::Real).or_else(|| replay::replay(sliced, &sketch, &[]).map(|_| Breach::OfSlice))
}

/// Whether a brief search finds a run that fails a check. The run is not replayed, so this is only a hint.
pub fn exists(program: &Program) -> bool {
    Hunt::new(&Code::of(program, &FxHashSet::default()), Effort::Quick, None).glance()
}
