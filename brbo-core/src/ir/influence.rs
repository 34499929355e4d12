//! Which values from unmodelled code have a say in a size. This is a rough answer for messages, and no proof uses it.
//!
//! A slice cannot tell, since it turns a test of such a value into a free choice.

use std::collections::BTreeSet;

use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

use super::command::Edge;
use super::{Cause, Command, Node, Program, SiteId, Var};

/// Each test of an unmodelled value takes a walk through the program, so only this many are looked at.
const MOST_TESTS: usize = 256;

/// The sites of the unmodelled values that a size is computed from, or that decide whether it changes.
pub fn unmodelled_influences(program: &Program) -> BTreeSet<SiteId> {
    let edges = || program.graph.edge_indices();
    let unmodelled_var = |edge| match program.command(edge) {
        Command::Havoc(havoc) if havoc.cause == Cause::Unmodelled => Some(havoc.var),
        _ => None,
    };
    let mut tainted: FxHashSet<Var> = edges().filter_map(unmodelled_var).collect();
    if tainted.is_empty() {
        return BTreeSet::new();
    }
    grow(program, &mut tainted, |command, vars| {
        vars.extend(command.written().filter(|_| command.reads().any(|var| vars.contains(&var))));
    });
    let add_sources = |command: &Command, vars: &mut FxHashSet<Var>| {
        if is_about_size(command) || command.written().is_some_and(|var| vars.contains(&var)) {
            vars.extend(command.reads());
        }
    };
    let mut relevant = FxHashSet::default();
    grow(program, &mut relevant, add_sources);

    let matters = |edge| {
        let command = program.command(edge);
        is_about_size(command) || command.written().is_some_and(|var| relevant.contains(&var))
    };
    let decides = |&edge: &Edge| {
        let fork = program.source(edge);
        let ahead = |arm| reachable(program, arm, fork, matters);
        // Where a test has no other arm, failing it ends the run.
        let other_arm = || program.graph.edges(fork).map(|other| other.id()).find(|&other| other != edge);
        ahead(edge) != other_arm().map(ahead).unwrap_or_default()
    };
    let tests = edges().filter(|&edge| {
        let command = program.command(edge);
        matches!(command, Command::Assume(_)) && command.reads().any(|var| tainted.contains(&var))
    });
    let tested: Vec<Var> =
        tests.take(MOST_TESTS).filter(decides).flat_map(|edge| program.command(edge).reads()).collect();
    relevant.extend(tested);
    grow(program, &mut relevant, add_sources);
    let influences = edges().filter(|&edge| unmodelled_var(edge).is_some_and(|var| relevant.contains(&var)));
    influences.filter_map(|edge| program.graph[edge].site).collect()
}

fn is_about_size(command: &Command) -> bool {
    matches!(command, Command::Use(..) | Command::Check(_))
}

/// Applies `add` to every command until no variable is new.
fn grow(program: &Program, vars: &mut FxHashSet<Var>, add: impl Fn(&Command, &mut FxHashSet<Var>)) {
    let steps = || program.graph.raw_edges().iter().map(|edge| &edge.weight);
    loop {
        let before = vars.len();
        steps().chain(steps().rev()).for_each(|step| add(&step.command, vars));
        if vars.len() == before {
            break;
        }
    }
}

/// The edges that matter and that a run can take after `arm`, before it is back at `fork`.
fn reachable(program: &Program, arm: Edge, fork: Node, matters: impl Fn(Edge) -> bool) -> BTreeSet<Edge> {
    let (mut found, mut seen) = (BTreeSet::new(), FxHashSet::from_iter([fork]));
    let mut pending = vec![program.target(arm)];
    while let Some(node) = pending.pop() {
        if seen.insert(node) {
            found.extend(program.graph.edges(node).map(|edge| edge.id()).filter(|&edge| matters(edge)));
            pending.extend(program.graph.neighbors(node));
        }
    }
    found
}
