//! Shows that some uses run at most `a / d` times, where that quotient is in the bound.
//!
//! That is so if charging `d` for each of them never comes to more than `a`, which is a claim without a
//! division. Once it is proved, a counter of those uses may be assumed to stay within the quotient.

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
            matches!(program.command(edge), Command::Use(..))
                && start != program.entry
                && program.edges_into(start).count() == 1
                && dominators.dominates(start, program.source(edge))
        };
        let mut groups = Vec::new();
        for edge in program.graph.edge_indices().filter(comes_later).take(MOST_USES) {
            place(edge, &mut groups, |group| is_safe(&quota.charged(program, group)))?;
        }
        for group in groups {
            quota.count(counted.get_or_insert_with(|| program.clone()), &group);
        }
    }
    Ok(counted)
}

/// Uses that share a quota.
struct Group {
    uses: Vec<Edge>,
    /// How many more times than the quotient they may run.
    extra: i32,
}

/// Gives a use the least quota that it `fits`, shared with others if it can be.
fn place(edge: Edge, groups: &mut Vec<Group>, fits: impl Fn(&Group) -> Limited<bool>) -> Limited<()> {
    for extra in [0, 1] {
        let alone = Group { uses: vec![edge], extra };
        if !fits(&alone)? {
            continue;
        }
        for group in groups.iter_mut().filter(|group| group.extra == extra) {
            let joined = Group { uses: [&group.uses[..], &[edge]].concat(), extra };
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
    fn charged(&self, program: &Program, Group { uses, extra }: &Group) -> Program {
        let mut charged = with_checks(program, |_| None);
        let resource = Resource(charged.resources.len() as u32);
        charged.resources.push("charge".to_owned());
        let check = Check {
            resources: vec![resource],
            side: Side::Upper,
            bound: self.dividend + self.divisor * *extra,
        };
        for &edge in uses {
            let charge = vec![Command::Use(resource, self.divisor.clone()), Command::Check(check.clone())];
            after(&mut charged, edge, vec![charge]);
        }
        simplify(&charged)
    }

    fn count(&self, program: &mut Program, Group { uses, extra }: &Group) {
        let counter = declare(program, format!("count within {}", program.var(self.quotient).name));
        at_entry(program, vec![vec![set(counter, Poly::ZERO)]]);
        for &edge in uses {
            let within = vec![
                at_least(self.divisor, 1),
                set(counter, Poly::from(counter) + 1),
                at_least(&(Poly::from(self.quotient) + *extra), counter),
            ];
            after(program, edge, vec![within, vec![below(self.divisor, 1)]]);
        }
    }
}
