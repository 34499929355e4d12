//! Selective amortization: splits a resource's uses into groups, and each group's run into segments.
//!
//! Every decomposition is sound, so the choices here decide only what can be proved. IR in, IR out.

mod apply;
mod select;
#[cfg(test)]
mod tests;

pub use apply::apply;

use crate::ir::{Command, Dominators, Edge, Loops, Node, Program, Resource};

/// How much to amortize.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Strategy {
    /// Not at all: each use is bounded alone, and multiplied by how often it runs.
    WorstCase,
    /// Over all uses and the whole run at once.
    Full,
    /// Over the uses that share changing variables, for as long as those change.
    Selective,
}

/// Puts each use of a program in exactly one group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub groups: Vec<Group>,
}

/// Uses of one resource that are amortized together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    pub resource: Resource,
    pub uses: Vec<Edge>,
    /// A segment starts each time control leaves this node. The entry makes the whole run one segment.
    pub reset: Node,
}

/// Groups come in the order of their first uses.
pub fn plan(program: &Program, strategy: Strategy) -> Plan {
    let groups = match strategy {
        Strategy::WorstCase => group_by(program, |edge| edge, |uses| program.source(uses[0])),
        Strategy::Full => group_by(program, |_| (), |_| program.entry),
        Strategy::Selective => select::groups(program),
    };
    Plan { groups }
}

/// The other places worth trying for a group's reset: one for each loop around all of its uses, innermost
/// first, and then the entry.
pub fn alternatives(program: &Program, group: &Group) -> Vec<Node> {
    let dominators = Dominators::of(program);
    let places = select::places(program, &dominators, &Loops::of(program, &dominators), &group.uses);
    places.into_iter().filter(|&place| place != group.reset).collect()
}

/// One group for the uses of each resource that have the same key.
fn group_by<K: Eq + std::hash::Hash>(
    program: &Program,
    key: impl Fn(Edge) -> K,
    reset: impl Fn(&[Edge]) -> Node,
) -> Vec<Group> {
    let mut groups = Vec::<Group>::new();
    let mut positions = rustc_hash::FxHashMap::default();
    for edge in program.graph.edge_indices() {
        if let Command::Use(resource, _) = *program.command(edge) {
            let position = *positions.entry((resource, key(edge))).or_insert_with(|| {
                groups.push(Group { resource, uses: Vec::new(), reset: program.entry });
                groups.len() - 1
            });
            groups[position].uses.push(edge);
        }
    }
    groups.into_iter().map(|group| Group { reset: reset(&group.uses), ..group }).collect()
}
