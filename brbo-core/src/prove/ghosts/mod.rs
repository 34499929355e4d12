//! Rewrites that add variables for a proof to speak of. They are trusted: each keeps every run of the program.

pub mod quotas;
pub mod remainders;
pub mod rounds;

use crate::ir::{Atom, Command, Edge, Expr, Node, Poly, Program, Range, Relation, Role, Var, VarInfo};

/// A rewritten program, and the variables that were added to it.
pub struct Counted {
    pub program: Program,
    pub counters: Vec<Var>,
}

/// One way to go: commands to run in turn.
type Way = Vec<Command>;

/// It has no limits, so a write to it never blocks.
fn declare(program: &mut Program, name: String) -> Var {
    program.vars.push(VarInfo { name, role: Role::Local, range: Range::default() });
    Var(program.vars.len() as u32 - 1)
}

/// Starts each run with one of `ways`.
fn at_entry(program: &mut Program, ways: Vec<Way>) {
    let entry = program.graph.add_node(());
    connect(program, entry, program.entry, ways);
    program.entry = entry;
}

/// Runs one of `ways` after an edge's command. The edge keeps its number.
fn after(program: &mut Program, edge: Edge, ways: Vec<Way>) {
    let (from, to, middle) = (program.source(edge), program.target(edge), program.graph.add_node(()));
    // A removed edge gives its number to the last one, which is its replacement.
    program.graph.add_edge(from, middle, program.graph[edge].clone());
    program.graph.remove_edge(edge);
    connect(program, middle, to, ways);
}

fn connect(program: &mut Program, from: Node, to: Node, ways: Vec<Way>) {
    for way in ways {
        let end = way.into_iter().fold(from, |start, command| {
            let end = program.graph.add_node(());
            program.graph.add_edge(start, end, command.into());
            end
        });
        program.graph.add_edge(end, to, Command::Skip.into());
    }
}

fn set(var: Var, value: Poly) -> Command {
    Command::Assign(var, Expr::Poly(value))
}

fn at_least(large: &Poly, small: impl Into<Poly>) -> Command {
    Command::Assume(Atom { poly: large - small, relation: Relation::Ge })
}

fn below(small: &Poly, large: impl Into<Poly>) -> Command {
    at_least(&(large.into() - 1), small)
}
