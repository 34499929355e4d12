//! Gives one name to the two sides of a copy when they are never live together.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::implicit::is_wide;
use crate::ir::{Command, Expr, Int, Liveness, Node, Program, Role, Var, VarInfo};

pub fn coalesce(program: &mut Program) {
    let copies: Vec<_> = program.graph.edge_weights().filter_map(|step| as_copy(&step.command)).collect();
    let copies: Vec<_> = copies.into_iter().filter(|&(a, b)| alike(program.var(a), program.var(b))).collect();
    if copies.is_empty() {
        return;
    }
    let mut occupied = occupied_nodes(program);
    let mut classes = UnionFind::<usize>::new(program.vars.len());
    for (a, b) in copies {
        let (a, b) = (classes.find_mut(a.index()), classes.find_mut(b.index()));
        if a != b && occupied[a].is_disjoint(&occupied[b]) {
            let mut sets = [a, b].map(|class| std::mem::take(&mut occupied[class]));
            sets.sort_by_key(FxHashSet::len);
            let [small, mut large] = sets;
            large.extend(small);
            classes.union(a, b);
            occupied[classes.find_mut(a)] = large;
        }
    }

    // The member that was declared first names its class.
    let mut first = vec![None; program.vars.len()];
    let names: Vec<Var> =
        program.all_vars().map(|var| *first[classes.find_mut(var.index())].get_or_insert(var)).collect();
    for (member, name) in names.iter().enumerate() {
        program.vars[name.index()].range = program.var(*name).range.hull(&program.vars[member].range);
    }
    for step in program.graph.edge_weights_mut() {
        rename(&mut step.command, &names);
        if as_copy(&step.command).is_some_and(|(to, from)| to == from) {
            *step = Command::Skip.into();
        }
    }
}

fn as_copy(command: &Command) -> Option<(Var, Var)> {
    match command {
        Command::Assign(to, Expr::Poly(value)) => Some((*to, value.as_var()?)),
        _ => None,
    }
}

/// Whether one variable can stand for both and lose no limit that is likely to matter.
fn alike(a: &VarInfo, b: &VarInfo) -> bool {
    let close = |a: &Option<Int>, b: &Option<Int>| a == b || a.iter().chain(b).all(is_wide);
    a.role == b.role
        && a.role != Role::Input
        && close(&a.range.lo, &b.range.lo)
        && close(&a.range.hi, &b.range.hi)
}

/// By variable, the nodes where it is live or has just been written.
fn occupied_nodes(program: &Program) -> Vec<FxHashSet<Node>> {
    let liveness = Liveness::of(program);
    let mut occupied = vec![FxHashSet::default(); program.vars.len()];
    for node in program.graph.node_indices() {
        for var in liveness.at(node).iter().filter(|&&var| !program.is_input(var)) {
            occupied[var.index()].insert(node);
        }
    }
    for edge in program.graph.edge_indices() {
        let command = program.command(edge);
        // A havoc's limits must not come to mention its variable.
        let limits = command.reads().filter(|_| matches!(command, Command::Havoc(_)));
        for var in limits.chain(command.written()) {
            occupied[var.index()].insert(program.target(edge));
        }
    }
    occupied
}

pub fn rename(command: &mut Command, names: &[Var]) {
    for poly in command.polys_mut() {
        if poly.vars().any(|var| names[var.index()] != var) {
            *poly = poly.substitute(|var| names[var.index()].into());
        }
    }
    match command {
        Command::Assign(var, _) => *var = names[var.index()],
        Command::Havoc(havoc) => havoc.var = names[havoc.var.index()],
        _ => {}
    }
}
