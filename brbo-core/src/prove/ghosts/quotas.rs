//! Shows that some uses run at most `a / d` times, where that quotient is in the bound.
//!
//! That is so if charging `d` for each of them never comes to more than `a`, which is a claim without a
//! division. Once it is proved, a counter of those uses may be assumed to stay within the quotient. Likewise, charges
//! that come to more than `a - d` show that it has reached the quotient.

use petgraph::visit::{Dfs, Walker};

use super::{after, at_entry, at_least, below, declare, set};
use crate::ir::{Check, Command, Dominators, Edge, Expr, Poly, Program, Resource, Side, Var, simplify};
use crate::prove::budget::Limited;
use crate::prove::{checks, with_checks};

const MOST_QUOTIENTS: usize = 2;
const MOST_USES: usize = 8;

/// The program with a counter for each group of uses that has a quota. `None` if there is none.
/// `is_safe` says whether it can prove a program's checks.
pub fn counted(program: &Program, is_safe: impl Fn(&Program) -> Limited<bool>) -> Limited<Option<Program>> {
    let dominators = Dominators::of(program);
    let mut counted = None;
    for quota in program.graph.edge_indices().filter_map(|edge| Quota::of(program, edge)).take(MOST_QUOTIENTS)
    {
        let start = program.target(quota.edge);
        let comes_later = |&edge: &Edge| {
            start != program.entry
                && program.edges_into(start).count() == 1
                && dominators.dominates(start, program.source(edge))
        };
        let later = || program.graph.edge_indices().filter(comes_later);
        let mut groups = Vec::new();
        for edge in later().filter(|&edge| matches!(program.command(edge), Command::Use(..))).take(MOST_USES)
        {
            place(edge, &mut groups, |group| is_safe(&quota.charged(program, group)))?;
        }
        let is_lower =
            |edge| matches!(program.command(edge), Command::Check(check) if check.side == Side::Lower);
        let ends: Vec<_> =
            later().filter(|&edge| program.edges_from(program.target(edge)).any(is_lower)).collect();
        for group in groups {
            let filled = Group { filled_after: ends.clone(), ..group.clone() };
            let is_filled = !ends.is_empty() && is_safe(&quota.charged(program, &filled))?;
            quota.count(
                counted.get_or_insert_with(|| program.clone()),
                if is_filled { &filled } else { &group },
            );
        }
    }
    Ok(counted)
}

/// Uses that share a quota.
#[derive(Clone)]
struct Group {
    uses: Vec<Edge>,
    /// How many more times than the quotient they may run.
    extra: i32,
    /// The edges after which they have run exactly that often.
    filled_after: Vec<Edge>,
}

/// Gives a use the least quota that it `fits`, shared with others if it can be.
fn place(edge: Edge, groups: &mut Vec<Group>, fits: impl Fn(&Group) -> Limited<bool>) -> Limited<()> {
    for extra in [0, 1] {
        let alone = Group { uses: vec![edge], extra, filled_after: Vec::new() };
        if !fits(&alone)? {
            continue;
        }
        for group in groups.iter_mut().filter(|group| group.extra == extra) {
            let joined = Group { uses: [&group.uses[..], &[edge]].concat(), ..alone.clone() };
            if fits(&joined)? {
                *group = joined;
                return Ok(());
            }
        }
        groups.push(alone);
        break;
    }
    Ok(())
}

/// A quotient in the bound. Nothing after `edge` changes it or its operands.
struct Quota<'p> {
    edge: Edge,
    quotient: Var,
    dividend: &'p Poly,
    divisor: &'p Poly,
}

impl<'p> Quota<'p> {
    fn of(program: &'p Program, edge: Edge) -> Option<Self> {
        let command = program.command(edge);
        let &Command::Assign(quotient, Expr::Div(ref dividend, ref divisor)) = command else { return None };
        let changes = |var| var == quotient || command.reads().any(|read| read == var);
        let is_settled = || {
            let later = Dfs::new(&program.graph, program.target(edge)).iter(&program.graph);
            !later
                .flat_map(|node| program.edges_from(node))
                .any(|edge| program.command(edge).written().is_some_and(changes))
        };
        (checks(program).any(|check| check.bound.mentions(quotient)) && is_settled()).then_some(Quota {
            edge,
            quotient,
            dividend,
            divisor,
        })
    }

    /// The program that is safe if the group keeps to its quota.
    fn charged(&self, program: &Program, Group { uses, extra, filled_after }: &Group) -> Program {
        let mut charged = with_checks(program, |_| None);
        let resource = Resource(charged.resources.len() as u32);
        charged.resources.push("charge".to_owned());
        let most = self.dividend + self.divisor * *extra;
        let check = |side, bound| Command::Check(Check { resources: vec![resource], side, bound });
        // What is added last runs first, so a use is charged before the total is looked at.
        for &edge in filled_after {
            after(&mut charged, edge, vec![vec![check(Side::Lower, &most - self.divisor + 1)]]);
        }
        for &edge in uses {
            let charge = vec![Command::Use(resource, self.divisor.clone()), check(Side::Upper, most.clone())];
            after(&mut charged, edge, vec![charge]);
        }
        simplify(&charged)
    }

    fn count(&self, program: &mut Program, Group { uses, extra, filled_after }: &Group) {
        let counter = declare(program, format!("count within {}", program.var(self.quotient).name));
        at_entry(program, vec![vec![set(counter, Poly::ZERO)]]);
        let quota = &(Poly::from(self.quotient) + *extra);
        let if_defined = |way: &[Command]| {
            vec![[&[at_least(self.divisor, 1)], way].concat(), vec![below(self.divisor, 1)]]
        };
        for &edge in filled_after {
            after(program, edge, if_defined(&[at_least(&counter.into(), quota)]));
        }
        for &edge in uses {
            after(
                program,
                edge,
                if_defined(&[set(counter, Poly::from(counter) + 1), at_least(quota, counter)]),
            );
        }
    }
}
