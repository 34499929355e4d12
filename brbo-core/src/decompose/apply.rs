//! Rewrites a program according to a plan.

use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::{Group, Plan};
use crate::ir::{Command, Program, Resource, Step};

/// Makes group `i` the resource `i`, adds its reset, and lets each check sum the groups of its resources.
/// Resets that the program already has are dropped. Nodes and edges keep their numbers.
pub fn apply(program: &Program, plan: &Plan) -> Program {
    let numbered = || (0..).map(Resource).zip(&plan.groups);
    let group_of: FxHashMap<_, _> =
        numbered().flat_map(|(id, group)| group.uses.iter().map(move |&edge| (edge, id))).collect();

    let mut graph = DiGraph::new();
    let mut after_resets: Vec<_> = program.graph.node_indices().map(|_| graph.add_node(())).collect();
    let mut resets = Vec::new();
    for (id, group) in numbered() {
        let after = graph.add_node(());
        resets.push((std::mem::replace(&mut after_resets[group.reset.index()], after), after, id));
    }
    for edge in program.graph.edge_indices() {
        let mut step = program.graph[edge].clone();
        match &mut step.command {
            Command::Use(resource, _) => *resource = group_of[&edge],
            Command::Reset(_) => step.command = Command::Skip,
            Command::Check(check) => {
                let parts = |&whole: &Resource| numbered().filter(move |(_, group)| group.resource == whole);
                check.resources = check.resources.iter().flat_map(parts).map(|(id, _)| id).collect();
            }
            _ => {}
        }
        graph.add_edge(after_resets[program.source(edge).index()], program.target(edge), step);
    }
    for (from, to, id) in resets {
        graph.add_edge(from, to, Step::from(Command::Reset(id)));
    }

    let name = |(id, group): (Resource, &Group)| {
        format!("{}_{}", program.resources[group.resource.0 as usize], id.0 + 1)
    };
    Program {
        graph,
        entry: program.entry,
        vars: program.vars.clone(),
        resources: numbered().map(name).collect(),
    }
}
