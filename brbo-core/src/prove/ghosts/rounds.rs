//! Counts the rounds of loops in extra variables, for bounds with a rounded quotient in them.
//!
//! `4 * ceil(n / 3)` bounds four uses per chunk only because the number of chunks is an integer. A
//! variable for that number gives the rounding something to act on. The program's runs stay the same.

use std::collections::BTreeSet;

use super::{Counted, after, at_entry, declare, set};
use crate::ir::{Command, Dominators, Expr, Loops, Poly, Program, reverse_postorder};
use crate::prove::checks;

/// The most loops that get a counter.
const MOST_COUNTERS: usize = 6;

/// `None` if counters cannot help.
pub fn counted(program: &Program) -> Option<Counted> {
    let loops = Loops::of(program, &Dominators::of(program));
    if loops.heads().is_empty() || !bound_has_quotient(program) {
        return None;
    }
    let mut counted = program.clone();
    let mut counters = Vec::new();
    for (position, &head) in loops.heads().iter().take(MOST_COUNTERS).enumerate() {
        let counter = declare(&mut counted, format!("rounds of loop {}", position + 1));
        counters.push(counter);
        at_entry(&mut counted, vec![vec![set(counter, Poly::ZERO)]]);
        for edge in program.edges_into(head).filter(|&edge| loops.contains(head, program.source(edge))) {
            after(&mut counted, edge, vec![vec![set(counter, Poly::from(counter) + 1)]]);
        }
    }
    Some(Counted { program: counted, counters })
}

/// Whether a bound is computed from a quotient.
fn bound_has_quotient(program: &Program) -> bool {
    let mut sources: BTreeSet<_> = checks(program).flat_map(|check| check.bound.vars()).collect();
    let order = reverse_postorder(program);
    for edge in order.iter().rev().flat_map(|&node| program.edges_from(node)) {
        match program.command(edge) {
            Command::Assign(var, Expr::Div(..)) if sources.contains(var) => return true,
            command @ Command::Assign(var, _) if sources.contains(var) => sources.extend(command.reads()),
            _ => {}
        }
    }
    false
}
