//! Chooses groups from backward slices, and each group's reset from its dominators.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::{Group, group_by};
use crate::ir::{Command, Dominators, Edge, Loops, Node, Program, Var};

/// Uses whose slices share a changing variable form a group. Its reset goes to the nearest dominator where
/// its inputs are constant, in that the loop around that node does not carry any of them to its next turn.
pub fn groups(program: &Program) -> Vec<Group> {
    let dominators = Dominators::of(program);
    let loops = Loops::of(program, &dominators);
    let slices = Slices::of(program, &loops);
    let family = slices.families();
    let key = |edge| slices.changing_reads(edge).next().map(|var| family[var.index()]).ok_or(edge);
    group_by(program, key, |uses| {
        let carriers = slices.loops_that_carry(uses);
        let settled = |&place: &Node| loops.around(place).next().is_none_or(|head| !carriers.contains(&head));
        places(program, &dominators, &loops, uses).into_iter().find(settled).unwrap_or(program.entry)
    })
}

/// For each loop around all of `uses`, innermost first, their nearest dominator that is directly in that
/// loop. Then the entry.
pub fn places(program: &Program, dominators: &Dominators, loops: &Loops, uses: &[Edge]) -> Vec<Node> {
    let starts = || uses.iter().map(|&edge| program.source(edge)).filter(|&node| dominators.reaches(node));
    let Some(nearest) = dominators.common(starts()) else { return vec![program.entry] };
    let shared = loops.around(nearest).filter(|&head| starts().all(|start| loops.contains(head, start)));
    let directly_in = |head| dominators.chain(nearest).find(|&node| loops.around(node).next() == Some(head));
    shared.filter_map(directly_in).filter(|&node| node != program.entry).chain([program.entry]).collect()
}

/// Data dependence among the variables that can change during a run.
struct Slices<'a> {
    program: &'a Program,
    loops: &'a Loops,
    /// By variable. Empty for an input, and for a variable that is written once, outside all loops.
    writes: Vec<Vec<Edge>>,
}

impl<'a> Slices<'a> {
    fn of(program: &'a Program, loops: &'a Loops) -> Self {
        let mut writes = vec![Vec::new(); program.vars.len()];
        for edge in program.graph.edge_indices() {
            if let Some(var) = program.command(edge).written() {
                writes[var.index()].push(edge);
            }
        }
        for edges in &mut writes {
            if matches!(edges[..], [once] if loops.around(program.source(once)).next().is_none()) {
                edges.clear();
            }
        }
        Slices { program, loops, writes }
    }

    fn changing_reads(&self, edge: Edge) -> impl Iterator<Item = Var> {
        self.program.command(edge).reads().filter(|var| !self.writes[var.index()].is_empty())
    }

    /// By variable, a label that all variables in the slices of one group have in common.
    fn families(&self) -> Vec<u32> {
        let program = self.program;
        let mut families = UnionFind::new(program.vars.len());
        let mut seen = FxHashSet::default();
        let is_use = |&edge: &Edge| matches!(program.command(edge), Command::Use(..));
        let mut pending: Vec<_> = program.graph.edge_indices().filter(is_use).collect();
        while let Some(edge) = pending.pop() {
            let mut anchor = program.command(edge).written();
            for var in self.changing_reads(edge) {
                families.union(anchor.get_or_insert(var).0, var.0);
                if seen.insert(var) {
                    pending.extend(&self.writes[var.index()]);
                }
            }
        }
        families.into_labeling()
    }

    /// The heads of the loops in which one turn writes a value that the uses depend on in a later turn.
    fn loops_that_carry(&self, uses: &[Edge]) -> FxHashSet<Node> {
        let program = self.program;
        let inputs_of = |edge| self.changing_reads(edge).map(move |var| (program.source(edge), var));
        let mut pending: Vec<_> = uses.iter().copied().flat_map(inputs_of).collect();
        let (mut seen, mut carriers) = (FxHashSet::default(), FxHashSet::default());
        while let Some((node, var)) = pending.pop() {
            if !seen.insert((node, var)) {
                continue;
            }
            let inside = |&write: &Edge| self.loops.contains(node, program.source(write));
            if self.loops.is_head(node) && self.writes[var.index()].iter().any(inside) {
                carriers.insert(node);
            }
            for edge in program.edges_into(node) {
                if program.command(edge).written() == Some(var) {
                    pending.extend(inputs_of(edge));
                } else {
                    pending.push((program.source(edge), var));
                }
            }
        }
        carriers
    }
}
