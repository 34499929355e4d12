//! Classical facts about the control-flow graph: order, dominators, natural loops and liveness.

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::algo::dominators::simple_fast;
use petgraph::visit::{DfsPostOrder, EdgeRef};

use super::{Edge, Node, Program, Var};

/// The nodes that the entry reaches, each before its successors except along back edges.
pub fn reverse_postorder(program: &Program) -> Vec<Node> {
    let mut search = DfsPostOrder::new(&program.graph, program.entry);
    let mut order: Vec<_> = std::iter::from_fn(|| search.next(&program.graph)).collect();
    order.reverse();
    order
}

/// The dominator tree of the nodes that the entry reaches.
pub struct Dominators {
    parent: Vec<Option<Node>>,
    /// A subtree's interval in a preorder walk. Empty for a node that is not reached.
    span: Vec<std::ops::Range<usize>>,
}

impl Dominators {
    pub fn of(program: &Program) -> Self {
        let tree = simple_fast(&program.graph, program.entry);
        let parent: Vec<_> =
            program.graph.node_indices().map(|node| tree.immediate_dominator(node)).collect();
        let order = reverse_postorder(program);
        let mut size = vec![1; parent.len()];
        for node in order.iter().rev() {
            if let Some(above) = parent[node.index()] {
                size[above.index()] += size[node.index()];
            }
        }
        let mut span = vec![0..0; parent.len()];
        let mut next_free = vec![0; parent.len()];
        for node in order.iter().map(|node| node.index()) {
            let start = parent[node].map_or(0, |above| next_free[above.index()]);
            if let Some(above) = parent[node] {
                next_free[above.index()] += size[node];
            }
            span[node] = start..start + size[node];
            next_free[node] = start + 1;
        }
        Dominators { parent, span }
    }

    /// Whether every path from the entry to `node` meets `above`. A reached node dominates itself.
    pub fn dominates(&self, above: Node, node: Node) -> bool {
        self.reaches(node) && self.span[above.index()].contains(&self.span[node.index()].start)
    }

    pub fn reaches(&self, node: Node) -> bool {
        !self.span[node.index()].is_empty()
    }

    /// `node`, its immediate dominator, and so on up to the entry.
    pub fn chain(&self, node: Node) -> impl Iterator<Item = Node> + '_ {
        std::iter::successors(Some(node), |node| self.parent[node.index()])
    }

    /// The nearest node that dominates all of `nodes` that are reached.
    pub fn common(&self, nodes: impl IntoIterator<Item = Node>) -> Option<Node> {
        let reached = nodes.into_iter().filter(|&node| self.reaches(node));
        reached.reduce(|a, b| self.chain(a).find(|&above| self.dominates(above, b)).unwrap_or(a))
    }
}

/// The natural loops, each named by its head. A cycle with two ways in is not among them.
pub struct Loops {
    heads: Vec<Node>,
    innermost: Vec<Option<Node>>,
    /// For a head, the head of the loop around its own.
    outer: Vec<Option<Node>>,
}

impl Loops {
    pub fn of(program: &Program, dominators: &Dominators) -> Self {
        let count = program.graph.node_count();
        let mut loops = Loops { heads: Vec::new(), innermost: vec![None; count], outer: vec![None; count] };
        let before =
            |node| program.graph.neighbors_directed(node, Incoming).filter(|&n| dominators.reaches(n));
        // Inner loops come first, so the walk can step over each of them by way of its head.
        for head in reverse_postorder(program).into_iter().rev() {
            let mut pending: Vec<_> =
                before(head).filter(|&latch| dominators.dominates(head, latch)).collect();
            if pending.is_empty() {
                continue;
            }
            loops.heads.push(head);
            loops.innermost[head.index()] = Some(head);
            while let Some(node) = pending.pop() {
                match loops.around(node).last() {
                    Some(outermost) if outermost == head => {}
                    Some(inner) => {
                        loops.outer[inner.index()] = Some(head);
                        pending.extend(before(inner));
                    }
                    None => {
                        loops.innermost[node.index()] = Some(head);
                        pending.extend(before(node));
                    }
                }
            }
        }
        loops.heads.reverse();
        loops
    }

    /// In reverse postorder, so outer loops come before those inside them.
    pub fn heads(&self) -> &[Node] {
        &self.heads
    }

    /// The heads of the loops that hold `node`, innermost first. A head is in its own loop.
    pub fn around(&self, node: Node) -> impl Iterator<Item = Node> + '_ {
        std::iter::successors(self.innermost[node.index()], |head| self.outer[head.index()])
    }

    pub fn is_head(&self, node: Node) -> bool {
        self.innermost[node.index()] == Some(node)
    }

    pub fn contains(&self, head: Node, node: Node) -> bool {
        self.around(node).any(|around| around == head)
    }
}

/// The variables, inputs included, that some path from a node reads before it writes them.
pub struct Liveness(Vec<Vec<Var>>);

impl Liveness {
    pub fn of(program: &Program) -> Self {
        let mut live = vec![Vec::new(); program.graph.node_count()];
        for (var, readers) in program.all_vars().zip(readers(program)) {
            let mut pending: Vec<_> = readers.into_iter().map(|edge| program.source(edge)).collect();
            while let Some(node) = pending.pop() {
                if live[node.index()].last() != Some(&var) {
                    live[node.index()].push(var);
                    let incoming = program.graph.edges_directed(node, Incoming);
                    let keeping = incoming.filter(|edge| edge.weight().command.written() != Some(var));
                    pending.extend(keeping.map(|edge| edge.source()));
                }
            }
        }
        Liveness(live)
    }

    /// Sorted.
    pub fn at(&self, node: Node) -> &[Var] {
        &self.0[node.index()]
    }

    pub fn is_live(&self, node: Node, var: Var) -> bool {
        self.at(node).binary_search(&var).is_ok()
    }
}

/// The edges that read each variable.
fn readers(program: &Program) -> Vec<Vec<Edge>> {
    let mut readers = vec![Vec::new(); program.vars.len()];
    for edge in program.graph.edge_indices() {
        for var in program.command(edge).reads() {
            readers[var.index()].push(edge);
        }
    }
    readers
}

impl Program {
    /// The edges that leave `node`, newest first.
    pub fn edges_from(&self, node: Node) -> impl Iterator<Item = Edge> + '_ {
        self.graph.edges_directed(node, Outgoing).map(|edge| edge.id())
    }

    /// The edges that enter `node`, newest first.
    pub fn edges_into(&self, node: Node) -> impl Iterator<Item = Edge> + '_ {
        self.graph.edges_directed(node, Incoming).map(|edge| edge.id())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NEST: &str = "input n\nlocal i, j
        0 -> 1: i = 0
        1 -> 2: j = 0
        2 -> 3: assume j < i
        3 -> 2: j += 1
        2 -> 4: assume j >= i
        4 -> 1: i += 1
        1 -> 5: check r <= n
        6 -> 3: skip";

    fn indices(nodes: impl IntoIterator<Item = Node>) -> Vec<usize> {
        nodes.into_iter().map(Node::index).collect()
    }

    #[test]
    fn dominators_ignore_nodes_that_are_not_reached() {
        let dominators = Dominators::of(&NEST.parse().unwrap());
        assert_eq!(indices(dominators.chain(Node::new(3))), [3, 2, 1, 0]);
        assert_eq!(dominators.common([3, 4, 6].map(Node::new)), Some(Node::new(2)));
        assert!(!dominators.dominates(Node::new(2), Node::new(5)));
        assert!(!dominators.dominates(Node::new(0), Node::new(6)));
    }

    #[test]
    fn loops_nest() {
        let program = NEST.parse().unwrap();
        let loops = Loops::of(&program, &Dominators::of(&program));
        assert_eq!(indices(loops.heads().iter().copied()), [1, 2]);
        let around = |node| indices(loops.around(Node::new(node)));
        assert_eq!([around(3), around(4), around(5), around(6)], [vec![2, 1], vec![1], vec![], vec![]]);
    }

    #[test]
    fn a_write_ends_a_live_range() {
        let liveness = Liveness::of(&NEST.parse().unwrap());
        assert_eq!(liveness.at(Node::new(1)), [Var(0), Var(1)]);
        assert_eq!(liveness.at(Node::new(3)), [Var(0), Var(1), Var(2)]);
        assert_eq!(liveness.at(Node::new(5)), []);
    }
}
