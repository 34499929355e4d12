//! Drops the checks that cannot fail unless an equal check can. Nodes are in reverse postorder.

use super::only;
use crate::ir::{Check, Command, Edge, Int, Program, Side};

pub fn drop_covered_checks(program: &mut Program) {
    for find in [covered_by_later, covered_by_earlier] {
        for edge in find(program) {
            program.graph[edge] = Command::Skip.into();
        }
    }
}

/// The checks from which a run can always go on to an equal one, with the size no further from the bound.
fn covered_by_later(program: &Program) -> Vec<Edge> {
    let mut ahead: Vec<Option<&Check>> = vec![None; program.graph.node_count()];
    let mut covered = Vec::new();
    for node in program.graph.node_indices().rev() {
        for edge in program.edges_from(node) {
            let next = ahead[program.target(edge).index()].filter(|_| program.target(edge) > node);
            let reached = match program.command(edge) {
                Command::Check(check) => {
                    covered.extend((next == Some(check)).then_some(edge));
                    Some(check)
                }
                command => next.filter(|check| moves(program, command, check, &Int::ONE)),
            };
            ahead[node.index()] = ahead[node.index()].or(reached);
        }
    }
    covered
}

/// The checks that every run comes to from an equal one, with the size no nearer to the bound.
fn covered_by_earlier(program: &Program) -> Vec<Edge> {
    let mut behind: Vec<Option<&Check>> = vec![None; program.graph.node_count()];
    let mut covered = Vec::new();
    for node in program.graph.node_indices().filter(|&node| node != program.entry) {
        let Some(edge) = only(program.edges_into(node)) else { continue };
        let last = behind[program.source(edge).index()];
        behind[node.index()] = match program.command(edge) {
            Command::Check(check) => {
                covered.extend((last == Some(check)).then_some(edge));
                Some(check)
            }
            command => last.filter(|check| moves(program, command, check, &Int::NEG_ONE)),
        };
    }
    covered
}

/// Whether a command never blocks, and leaves a check's excess alone or moves it in `direction`.
fn moves(program: &Program, command: &Command, check: &Check, direction: &Int) -> bool {
    match command {
        Command::Skip => true,
        Command::Use(resource, amount) if check.resources.contains(resource) => {
            let direction = if check.side == Side::Upper { direction.clone() } else { -direction };
            program.range_of(amount).scaled(&direction).is_natural()
        }
        _ => false,
    }
}
