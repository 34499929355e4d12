//! Keeps the commands that the checks depend on, through data or control, and the facts that bear on those.

use rustc_hash::FxHashSet;

use super::control::Control;
use super::implicit::is_wide;
use super::{Link, relink, unlink};
use crate::ir::{Atom, Command, Dominators, Edge, Expr, Int, Loops, Node, Poly, Program, Relation, Var};

pub fn slice(program: &mut Program) {
    let loops = Loops::of(program, &Dominators::of(program));
    let control = Control::of(program, &loops);
    let Slice { kept, deciding, .. } = Slice::of(program, &loops, &control);
    let branches: Vec<_> =
        program.graph.node_indices().map(|node| program.edges_from(node).count() > 1).collect();
    let bypassed = |node: Node| branches[node.index()] && !deciding[node.index()];

    let links = unlink(program).into_iter().zip(kept).filter(|(link, _)| !bypassed(link.from));
    let blank = |link: Link| match link.step.command {
        Command::Skip => link,
        _ => Link { step: Command::Skip.into(), ..link },
    };
    relink(program, links.map(|(link, kept)| if kept { link } else { blank(link) }));
    for from in program.graph.node_indices().filter(|&node| bypassed(node)) {
        relink(program, control.meeting_point(from).map(|to| Link { from, to, step: Command::Skip.into() }));
    }
}

struct Slice<'a> {
    program: &'a Program,
    loops: &'a Loops,
    control: &'a Control,
    /// By edge.
    kept: Vec<bool>,
    /// By node: which way it branches decides whether a kept command runs.
    deciding: Vec<bool>,
    /// By node: a kept command or a deciding branch starts here.
    needed: Vec<bool>,
    /// By variable: a kept command reads it.
    relevant: Vec<bool>,
    /// By variable: it counts down by arbitrary shares, as the sum of the elements that are left does.
    shared_out: Vec<bool>,
    /// The heads of the loops that hold a kept command.
    busy_loops: FxHashSet<Node>,
    wanted: FxHashSet<(Node, Var)>,
    pending: Vec<Task>,
}

enum Task {
    Keep(Edge),
    Decide(Node),
    Reach(Node),
    /// Keep the writes that give a variable its value at a node.
    Want(Node, Var),
}

impl<'a> Slice<'a> {
    fn of(program: &'a Program, loops: &'a Loops, control: &'a Control) -> Self {
        let nodes = program.graph.node_count();
        let mut slice = Slice {
            program,
            loops,
            control,
            kept: vec![false; program.graph.edge_count()],
            deciding: vec![false; nodes],
            needed: vec![false; nodes],
            relevant: vec![false; program.vars.len()],
            shared_out: shared_out(program),
            busy_loops: FxHashSet::default(),
            wanted: FxHashSet::default(),
            pending: metered(program).map(Task::Keep).collect(),
        };
        let facts = program.graph.node_indices().filter(|&node| !guards_cover_all(program, node));
        let mut facts: Vec<_> = facts.flat_map(|node| program.edges_from(node)).collect();
        while !slice.pending.is_empty() {
            while let Some(task) = slice.pending.pop() {
                slice.perform(task);
            }
            let matter: Vec<_> = facts.extract_if(.., |&mut edge| slice.fact_matters(edge)).collect();
            slice.pending.extend(matter.into_iter().map(Task::Keep));
        }
        slice
    }

    fn perform(&mut self, task: Task) {
        let first = |done: &mut bool| !std::mem::replace(done, true);
        let program = self.program;
        match task {
            Task::Keep(edge) if first(&mut self.kept[edge.index()]) => {
                let node = program.source(edge);
                self.pending.push(Task::Decide(node));
                self.busy_loops.extend(self.loops.around(node));
                for var in program.command(edge).reads() {
                    self.relevant[var.index()] = true;
                    self.pending.extend((!program.is_input(var)).then_some(Task::Want(node, var)));
                }
            }
            Task::Decide(node) if first(&mut self.deciding[node.index()]) => {
                self.pending.push(Task::Reach(node));
                let guards = program
                    .edges_from(node)
                    .filter(|&edge| matches!(program.command(edge), Command::Assume(_)));
                self.pending.extend(guards.map(Task::Keep));
            }
            Task::Reach(node) if first(&mut self.needed[node.index()]) => {
                self.pending.extend(self.control.deciders(node).iter().copied().map(Task::Decide));
            }
            Task::Want(node, var) if self.wanted.insert((node, var)) => {
                self.pending.extend(program.edges_into(node).map(
                    |edge| match program.command(edge).written() {
                        Some(written) if written == var => Task::Keep(edge),
                        _ => Task::Want(program.source(edge), var),
                    },
                ));
            }
            _ => {}
        }
    }

    /// A fact on a path that is kept anyway may be what ends a loop, whatever it mentions. Elsewhere it is
    /// worth its branch if it mentions something relevant, but never worth a loop.
    fn fact_matters(&self, edge: Edge) -> bool {
        let Command::Assume(atom) = self.program.command(edge) else { return false };
        let node = self.program.source(edge);
        let relevant = |var: Var| self.relevant[var.index()];
        let in_idle_loop =
            self.loops.around(node).next().is_some_and(|head| !self.busy_loops.contains(&head));
        if in_idle_loop || is_overflow_check(atom, &Int::from(1u64 << 62)) {
            return false;
        }
        let deciders = self.control.deciders(node);
        let on_kept_path =
            deciders.is_empty() || deciders.iter().any(|decider| self.deciding[decider.index()]);
        let incidental = is_wide(&atom.poly.constant_term()) && is_overflow_check(atom, &Int::ZERO)
            || atom.poly.degree() > 1 && atom.poly.vars().all(|var| self.program.is_input(var))
            || atom.relation == Relation::Eq && atom.poly.vars().any(|var| self.shared_out[var.index()]);
        if incidental {
            atom.poly.vars().all(relevant)
        } else {
            on_kept_path || atom.poly.vars().any(relevant)
        }
    }
}

/// Whether the atom only says that something stays within a limit of at least this size.
fn is_overflow_check(atom: &Atom, size: &Int) -> bool {
    atom.relation == Relation::Ge && atom.poly.constant_term() >= *size
}

/// The checks, and the uses and resets of the resources that they read.
fn metered(program: &Program) -> impl Iterator<Item = Edge> + '_ {
    let mut checked = FxHashSet::default();
    for step in program.graph.edge_weights() {
        if let Command::Check(check) = &step.command {
            checked.extend(check.resources.iter().copied());
        }
    }
    program.graph.edge_indices().filter(move |&edge| match program.command(edge) {
        Command::Use(resource, _) | Command::Reset(resource) => checked.contains(resource),
        command => matches!(command, Command::Check(_)),
    })
}

fn shared_out(program: &Program) -> Vec<bool> {
    let commands = || program.graph.edge_weights().map(|step| &step.command);
    let mut arbitrary = vec![false; program.vars.len()];
    for command in commands() {
        if let Command::Havoc(havoc) = command {
            arbitrary[havoc.var.index()] = havoc.lo.as_ref().is_none_or(Poly::is_zero);
        }
    }
    let mut shared_out = vec![false; program.vars.len()];
    for command in commands() {
        if let Command::Assign(var, Expr::Poly(value)) = command {
            shared_out[var.index()] |= (-value + *var).as_var().is_some_and(|share| arbitrary[share.index()]);
        }
    }
    shared_out
}

/// Whether some edge out of a node can always be taken, so that together they state no fact.
fn guards_cover_all(program: &Program, node: Node) -> bool {
    let guard = |edge| match program.command(edge) {
        Command::Assume(atom) => Some(atom),
        _ => None,
    };
    let Some(atoms) = program.edges_from(node).map(guard).collect::<Option<Vec<_>>>() else { return true };
    let [first, _, ..] = atoms[..] else { return false };
    let shape = first.poly.shape().0;
    // Each guard as `sign * shape + offset`. They change their minds only next to where one of them is zero.
    let lines = atoms.iter().filter_map(|atom| {
        let (own, sign) = atom.poly.shape();
        (own == shape).then(|| (sign, atom.poly.constant_term(), atom.relation))
    });
    let lines: Vec<_> = lines.collect();
    let range = program.range_of(&shape);
    let probes = lines.iter().flat_map(|(sign, offset, _)| [-1, 0, 1].map(|step| -offset * sign + step));
    probes
        .map(|probe| range.nearest(probe))
        .all(|probe| lines.iter().any(|(sign, offset, relation)| relation.admits(&(sign * &probe + offset))))
}
