//! Control dependence: which branches decide whether a node is reached.

use petgraph::algo::dominators::simple_fast;
use petgraph::graph::DiGraph;
use petgraph::visit::Dfs;

use crate::ir::{Loops, Node, Program};

pub struct Control {
    /// By node, its immediate postdominator.
    meeting_points: Vec<Option<Node>>,
    deciders: Vec<Vec<Node>>,
}

impl Control {
    pub fn of(program: &Program, loops: &Loops) -> Self {
        let (backwards, exit) = reversed_with_exit(program, loops);
        let tree = simple_fast(&backwards, exit);
        let mut deciders = vec![Vec::new(); program.graph.node_count()];
        for edge in backwards.raw_edges() {
            let (branch, meeting_point) = (edge.target(), tree.immediate_dominator(edge.target()));
            let chain = std::iter::successors(Some(edge.source()), |&node| tree.immediate_dominator(node));
            for node in chain.take_while(|&node| Some(node) != meeting_point) {
                deciders[node.index()].push(branch);
            }
        }
        let meeting_point = |node| tree.immediate_dominator(node).filter(|&point| point != exit);
        Control { meeting_points: program.graph.node_indices().map(meeting_point).collect(), deciders }
    }

    /// The first node that all paths from `node` share, unless they end apart.
    pub fn meeting_point(&self, node: Node) -> Option<Node> {
        self.meeting_points[node.index()]
    }

    pub fn deciders(&self, node: Node) -> &[Node] {
        &self.deciders[node.index()]
    }
}

/// Adds one exit that every node reaches. A loop that never ends gets its way out at its head.
fn reversed_with_exit(program: &Program, loops: &Loops) -> (DiGraph<(), ()>, Node) {
    let mut backwards = program.graph.map(|_, _| (), |_, _| ());
    backwards.reverse();
    let exit = backwards.add_node(());
    let ends = program.graph.node_indices().filter(|&node| program.edges_from(node).next().is_none());
    let outermost = loops.heads().iter().rev().copied().filter(|&head| loops.around(head).count() == 1);
    let mut search = Dfs::empty(&backwards);
    for node in ends.chain(outermost).chain(program.graph.node_indices()) {
        if !search.discovered.contains(node.index()) {
            search.move_to(node);
            while search.next(&backwards).is_some() {}
            backwards.add_edge(exit, node, ());
        }
    }
    (backwards, exit)
}
