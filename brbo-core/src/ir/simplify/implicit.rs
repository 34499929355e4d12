//! A write blocks when its value is out of range. These passes turn that into assumes and back, so that
//! the fact outlives a write that is dropped.

use super::{Link, only, relink, unlink};
use crate::ir::{Atom, Command, Expr, Int, Poly, Program, Relation, Role, Step};

/// Whether a limit is that of a type of 32 bits or more, which a bound rarely depends on.
pub fn is_wide(limit: &Int) -> bool {
    !(Int::from(-(1 << 30))..Int::from(1 << 30)).contains(limit)
}

/// Puts the conditions of each write before it, and makes a flag's `ite` a branch that can be threaded.
pub fn spell_out(program: &mut Program) {
    for Link { mut from, to, step } in unlink(program) {
        let assume = |program: &mut Program, from, atom| {
            let after = program.graph.add_node(());
            program.graph.add_edge(from, after, Step { command: Command::Assume(atom), site: step.site });
            after
        };
        for atom in conditions(program, &step.command) {
            from = assume(program, from, atom);
        }
        match &step.command {
            Command::Assign(var, Expr::Ite(atom, yes, no)) if program.var(*var).role == Role::Flag => {
                for (atom, value) in [(atom.clone(), yes), (atom.negated(), no)] {
                    let arm = assume(program, from, atom);
                    let command = Command::Assign(*var, Expr::Poly(value.clone()));
                    program.graph.add_edge(arm, to, Step { command, site: step.site });
                }
            }
            _ => relink(program, [Link { from, to, step }]),
        }
    }
}

/// Drops each assume that only repeats a condition of the write after it. Guards stay.
pub fn take_back(program: &mut Program) {
    for edge in program.graph.edge_indices().rev() {
        let Command::Assume(atom) = program.command(edge) else { continue };
        let next = |&edge: &_| only(program.edges_from(program.target(edge)));
        let write =
            std::iter::successors(next(&edge), next).take(3).find(|&e| *program.command(e) != Command::Skip);
        if only(program.edges_from(program.source(edge))).is_some()
            && write.is_some_and(|write| conditions(program, program.command(write)).contains(atom))
        {
            program.graph[edge] = Command::Skip.into();
        }
    }
}

/// Puts the lower limits that a program assumes of its inputs, before it does anything else, into their ranges.
/// They are then known inside loops without an invariant.
pub fn narrow_inputs(program: &mut Program) {
    let mut node = program.entry;
    while let Some(edge) = only(program.edges_from(node)).filter(|&edge| program.target(edge) > node) {
        match program.command(edge) {
            Command::Check(_) => return,
            Command::Assume(Atom { poly, relation: Relation::Ge }) => {
                let lo = -poly.constant_term();
                if let Some(input) = (poly + lo.clone()).as_var().filter(|&var| program.is_input(var)) {
                    let range = &mut program.vars[input.index()].range;
                    range.lo = Some(range.nearest(lo));
                }
            }
            _ => {}
        }
        node = program.target(edge);
    }
}

/// What must hold for a write not to block, apart from wide limits and what the ranges imply.
fn conditions(program: &Program, command: &Command) -> Vec<Atom> {
    let (var, lo, hi) = match command {
        Command::Assign(var, Expr::Poly(value)) => (var, Some(value), Some(value)),
        Command::Havoc(havoc) => (&havoc.var, havoc.lo.as_ref(), havoc.hi.as_ref()),
        _ => return Vec::new(),
    };
    let range = &program.var(*var).range;
    let [least, most] =
        [&range.lo, &range.hi].map(|limit| limit.clone().filter(|l| !is_wide(l)).map(Poly::from));
    let mut atoms: Vec<_> = [(lo, hi), (least.as_ref(), hi), (lo, most.as_ref())]
        .into_iter()
        .filter_map(|(below, above)| Some(above? - below?))
        .filter(|gap| !program.range_of(gap).is_natural())
        .map(|poly| Atom { poly, relation: Relation::Ge })
        .collect();
    atoms.dedup();
    atoms
}
