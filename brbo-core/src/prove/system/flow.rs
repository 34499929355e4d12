//! What all of a program's transition systems share: the order of nodes, loops, liveness, and the
//! numbering of variables. The program's own come first, then the meters, then the fresh ones.

use std::collections::BTreeSet;

use petgraph::visit::{Dfs, EdgeFiltered, EdgeRef, Walker};

use super::Meter;
use crate::ir::{
    Atom, Command, Dominators, Edge, Expr, Liveness, Loops, Node, Poly, Program, Range, Relation, Resource,
    Role, SiteId, Var, reverse_postorder,
};

static UNBOUNDED: Range = Range { lo: None, hi: None };

pub struct Flow<'p> {
    pub program: &'p Program,
    pub loops: Loops,
    /// Variables that stay in the state up to the last check, even if nothing reads them.
    pub pinned: Vec<Var>,
    /// Whether the program has resets.
    pub counts_segments: bool,
    /// The meters that are in use, sorted.
    pub meters: Vec<Var>,
    /// The nodes that the entry reaches, each before its successors except along back edges.
    pub order: Vec<Node>,
    rank: Vec<usize>,
    liveness: Liveness,
}

impl<'p> Flow<'p> {
    pub fn new(program: &'p Program, pinned: &[Var]) -> Self {
        let order = reverse_postorder(program);
        let mut rank = vec![usize::MAX; program.graph.node_count()];
        order.iter().enumerate().for_each(|(position, node)| rank[node.index()] = position);
        let commands = || program.graph.edge_weights().map(|step| &step.command);
        let mut flow = Flow {
            program,
            loops: Loops::of(program, &Dominators::of(program)),
            counts_segments: commands().any(|command| matches!(command, Command::Reset(_))),
            meters: Vec::new(),
            pinned: pinned.to_vec(),
            order,
            rank,
            liveness: Liveness::of(&with_extra_reads(program, pinned)),
        };
        let mut meters = BTreeSet::new();
        for command in commands() {
            let resources = match command {
                Command::Check(check) => check.resources.as_slice(),
                Command::Reset(resource) => std::slice::from_ref(resource),
                _ => &[],
            };
            for &resource in resources {
                meters.insert(flow.meter(resource, Meter::Current));
                meters.extend(flow.counts_segments.then(|| flow.meter(resource, Meter::Segments)));
            }
        }
        flow.meters.extend(meters);
        flow
    }

    pub fn rank(&self, node: Node) -> usize {
        self.rank[node.index()]
    }

    /// Whether some edge comes back to this node. Every cycle has such a node.
    pub fn closes_cycle(&self, node: Node) -> bool {
        let from_later = |edge| (self.rank(node)..usize::MAX).contains(&self.rank(self.program.source(edge)));
        self.program.edges_into(node).any(from_later)
    }

    /// The variables that matter at a node, sorted.
    pub fn live(&self, node: Node) -> impl Iterator<Item = Var> {
        self.liveness.at(node).iter().chain(&self.meters).copied()
    }

    pub fn is_live(&self, node: Node, var: Var) -> bool {
        self.liveness.is_live(node, var) || self.meters.binary_search(&var).is_ok()
    }

    pub fn meter(&self, resource: Resource, meter: Meter) -> Var {
        Var(self.program.vars.len() as u32 + 2 * resource.0 + meter as u32)
    }

    /// The resource that a variable measures, and how.
    pub fn metered(&self, var: Var) -> Option<(Resource, Meter)> {
        let offset = var.0.checked_sub(self.program.vars.len() as u32).filter(|_| !self.is_fresh(var))?;
        Some((Resource(offset / 2), if offset % 2 == 0 { Meter::Current } else { Meter::Segments }))
    }

    pub fn is_meter(&self, var: Var) -> bool {
        self.metered(var).is_some()
    }

    /// The variable for the value that an edge leaves open. A loop-free path takes an edge at most once.
    pub fn fresh(&self, edge: Edge) -> Var {
        Var((self.first_fresh() + edge.index()) as u32)
    }

    /// The variable for a value that differs between the paths which meet at a node.
    pub fn fresh_at(&self, node: Node) -> Var {
        Var((self.first_fresh() + self.program.graph.edge_count() + node.index()) as u32)
    }

    /// Every variable's index is below this.
    pub fn var_count(&self) -> usize {
        self.first_fresh() + self.program.graph.edge_count() + self.program.graph.node_count()
    }

    pub fn is_fresh(&self, var: Var) -> bool {
        var.index() >= self.first_fresh()
    }

    pub fn is_input(&self, var: Var) -> bool {
        self.role(var) == Some(Role::Input)
    }

    pub fn role(&self, var: Var) -> Option<Role> {
        self.program.vars.get(var.index()).map(|info| info.role)
    }

    pub fn range(&self, var: Var) -> &Range {
        self.program.vars.get(var.index()).map_or(&UNBOUNDED, |info| &info.range)
    }

    /// Whether a run can use a resource before its first reset, which then opens one more segment.
    pub fn uses_before_reset(&self, resource: Resource) -> bool {
        let program = self.program;
        let open =
            EdgeFiltered::from_fn(&program.graph, |edge| edge.weight().command != Command::Reset(resource));
        let mut edges = Dfs::new(&open, program.entry).iter(&open).flat_map(|node| program.graph.edges(node));
        edges.any(|edge| matches!(program.command(edge.id()), Command::Use(used, _) if *used == resource))
    }

    /// Where the loop with this head came from.
    pub fn loop_site(&self, head: Node) -> Option<SiteId> {
        let mut steps = self.program.edges_from(head).map(|edge| &self.program.graph[edge]);
        steps.find_map(|step| step.site.filter(|_| step.command == Command::Skip))
    }

    fn first_fresh(&self) -> usize {
        self.program.vars.len() + 2 * self.program.resources.len()
    }
}

/// Adds dead-end edges that keep variables alive. What is known about a product, a quotient or a
/// maximum is a relation to its operands, so they have to live as long as it does.
fn with_extra_reads(program: &Program, pinned: &[Var]) -> Program {
    let mut operands = vec![BTreeSet::new(); program.vars.len()];
    for node in reverse_postorder(program) {
        for command in program.edges_from(node).map(|edge| program.command(edge)) {
            let Command::Assign(var, expr) = command else { continue };
            let non_linear =
                matches!(expr, Expr::Div(..)) || command.polys().iter().any(|poly| poly.degree() > 1);
            let piecewise = matches!(expr, Expr::Min(..) | Expr::Max(..));
            for read in command.reads() {
                let direct = non_linear || (piecewise && program.is_input(read));
                let kept: Vec<_> =
                    operands[read.index()].iter().copied().chain(direct.then_some(read)).collect();
                let room = MOST_OPERANDS.saturating_sub(operands[var.index()].len());
                operands[var.index()].extend(kept.into_iter().take(room));
            }
        }
    }
    let mut extended = program.clone();
    let sink = extended.graph.add_node(());
    for edge in program.graph.edge_indices() {
        let command = program.command(edge);
        let overwrites_pinned = command.written().is_some_and(|var| pinned.contains(&var));
        if overwrites_pinned || matches!(command, Command::Check(_) | Command::Reset(_)) {
            let kept = command.reads().flat_map(|var| &operands[var.index()]).chain(pinned);
            let poly = kept.fold(Poly::ZERO, |sum, &var| sum + var);
            let read = Command::Assume(Atom { poly, relation: Relation::Ge });
            extended.graph.add_edge(program.source(edge), sink, read.into());
        }
    }
    extended
}

const MOST_OPERANDS: usize = 8;
