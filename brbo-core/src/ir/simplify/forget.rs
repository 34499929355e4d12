//! Turns tests of untracked values, such as an element or an opaque condition, into free choices.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use crate::ir::{Command, Edge, Liveness, Node, Program, Var};

/// Variables are related if one command mentions both. A family of them is free if it is made from havocs
/// alone, feeds nothing but assumes, and is tested in one go: then every outcome is possible, and no test
/// says anything about another command.
pub fn forget_free_tests(program: &mut Program) {
    let mentions = |edge| program.command(edge).reads().chain(program.command(edge).written());
    let mut families = UnionFind::<u32>::new(program.vars.len());
    for edge in program.graph.edge_indices() {
        mentions(edge).zip(mentions(edge).skip(1)).for_each(|(a, b)| _ = families.union(a.0, b.0));
    }
    let family = families.into_labeling();
    let family_of = |edge| mentions(edge).next().map(|var: Var| family[var.index()] as usize);

    let liveness = Liveness::of(program);
    let mut tied = vec![false; family.len()];
    // Inputs are live at the entry, and so is a variable that is read before any write.
    for var in liveness.at(program.entry) {
        tied[family[var.index()] as usize] = true;
    }
    let mut written = vec![false; family.len()];
    let mut tests = vec![Vec::new(); family.len()];
    for edge in program.graph.edge_indices() {
        let Some(own) = family_of(edge) else { continue };
        match program.command(edge) {
            Command::Assume(_) => tests[own].push(edge),
            command => {
                let first_write =
                    command.written().is_some_and(|v| !std::mem::replace(&mut written[v.index()], true));
                tied[own] |= !first_write;
            }
        }
    }

    let mut free = Vec::<Edge>::new();
    for (own, tests) in tests.iter().enumerate().filter(|&(own, _)| !tied[own]) {
        let live = |node| liveness.at(node).iter().any(|var| family[var.index()] as usize == own);
        let foreign = |edge| family_of(edge) != Some(own) && *program.command(edge) != Command::Skip;
        if !separates_tests(program, tests, live, foreign) {
            free.extend(tests);
        }
    }
    for edge in free {
        program.graph[edge] = Command::Skip.into();
    }
}

/// Whether a foreign command can run after one of the tests while the family is still live.
fn separates_tests(
    program: &Program,
    tests: &[Edge],
    live: impl Fn(Node) -> bool,
    foreign: impl Fn(Edge) -> bool,
) -> bool {
    let mut seen = FxHashSet::default();
    let mut pending = tests.to_vec();
    while let Some(edge) = pending.pop() {
        let node = program.target(edge);
        if live(node) && foreign(edge) {
            return true;
        }
        if live(node) && seen.insert(node) {
            pending.extend(program.edges_from(node));
        }
    }
    false
}
