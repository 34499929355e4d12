//! Shrinks a program to what its checks depend on.
//!
//! Every pass may add runs and never loses one that fails a check, so a proof of the result is a proof of
//! the original. Variables, resources and sites keep their numbers; nodes and edges do not.

mod coalesce;
mod control;
mod covered;
mod forget;
mod implicit;
mod knowledge;
mod propagate;
mod slice;
#[cfg(test)]
mod tests;
mod tidy;

use std::collections::BTreeSet;

use petgraph::graph::DiGraph;

pub use self::implicit::is_wide;
use super::{Node, Program, SiteId, Step, Var};

/// Each pass opens chances for the others, but few are left after this many rounds.
const MAX_ROUNDS: usize = 6;

/// A smaller program that fails a check whenever `program` does, on the same inputs.
pub fn simplify(program: &Program) -> Program {
    simplify_noting_merges(program).0
}

/// Two equal commands, of which one now stands for both.
pub struct Merge {
    pub kept: SiteId,
    pub dropped: SiteId,
}

/// Also says which commands were merged, in order.
pub fn simplify_noting_merges(program: &Program) -> (Program, Vec<Merge>) {
    let (mut program, mut merges) = (program.clone(), Vec::new());
    tidy::tidy(&mut program, &mut merges);
    implicit::spell_out(&mut program);
    for _ in 0..MAX_ROUNDS {
        let before = program.graph.edge_count();
        propagate::propagate(&mut program);
        tidy::tidy(&mut program, &mut merges);
        forget::forget_free_tests(&mut program);
        slice::slice(&mut program);
        coalesce::coalesce(&mut program);
        tidy::tidy(&mut program, &mut merges);
        if program.graph.edge_count() == before {
            break;
        }
    }
    implicit::take_back(&mut program);
    covered::drop_covered_checks(&mut program);
    tidy::tidy(&mut program, &mut merges);
    implicit::narrow_inputs(&mut program);
    (program, merges)
}

/// The same program with only the variables that it mentions, renumbered.
pub fn without_unused(program: &Program) -> Program {
    let commands = program.graph.edge_weights().map(|step| &step.command);
    let used: BTreeSet<_> = commands.flat_map(|command| command.reads().chain(command.written())).collect();
    let mut names = vec![Var(0); program.vars.len()];
    for (old, new) in used.iter().zip(0..) {
        names[old.index()] = Var(new);
    }
    let mut compact =
        Program { vars: used.iter().map(|&var| program.var(var).clone()).collect(), ..program.clone() };
    compact.graph.edge_weights_mut().for_each(|step| coalesce::rename(&mut step.command, &names));
    compact
}

/// An edge outside a graph.
struct Link {
    from: Node,
    to: Node,
    step: Step,
}

/// Takes all edges out of the graph, in order, and leaves its nodes.
fn unlink(program: &mut Program) -> Vec<Link> {
    let (nodes, edges) = std::mem::take(&mut program.graph).into_nodes_edges();
    program.graph = DiGraph::with_capacity(nodes.len(), edges.len());
    for _ in nodes {
        program.graph.add_node(());
    }
    edges.into_iter().map(|edge| Link { from: edge.source(), to: edge.target(), step: edge.weight }).collect()
}

fn relink(program: &mut Program, links: impl IntoIterator<Item = Link>) {
    for link in links {
        program.graph.add_edge(link.from, link.to, link.step);
    }
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}
