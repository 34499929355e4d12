//! Finer shapes for a system, to try when the plain one has no proof. Each keeps apart runs that one
//! convex invariant and one polynomial cannot describe together.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::ops::{BitTest, UnsignedAbs};

use super::algebra::{HalfSpace, complement, eliminate, linear_coefficient, shifted, varying_terms};
use super::budget::{Budget, Limited};
use super::checks;
use super::system::{Flow, Granularity, System, Transition};
use crate::ir::{Command, Expr, Int, Node, Poly, Program, Role, Var};

/// The most conditions that one loop's head is split on.
const MOST_GUARDS: usize = 2;

/// The most conditions that are tried one by one, and together.
const MOST_TRIED: usize = 6;
const MOST_COMBINED: usize = 3;

/// Tests of one variable make only one case more each.
const MOST_MILESTONES: usize = 16;

/// The most rounds of a loop that get locations of their own.
const MOST_ROUNDS: usize = 130;

/// A shape that cuts fewer paths short, and keeps apart the cases of the bound's minima and maxima.
pub fn roomy() -> Granularity {
    Granularity { paths: 24, choices: true, ..Granularity::default() }
}

/// A shape in which the first round of each loop is a case of its own.
fn peeled(flow: &Flow) -> Granularity {
    Granularity { unrolled: flow.loops.heads().iter().map(|&head| (head, 1)).collect(), ..roomy() }
}

/// A peeled shape that splits on the tests of counters which go round and round.
pub fn cyclic(flow: &Flow, counters: &[Var], budget: &Budget) -> Limited<Granularity> {
    let system = System::build(flow, &Granularity { choices: false, ..roomy() }, budget)?;
    let tested =
        tested_in_loops(&system).into_iter().filter(|fact| fact.vars().any(|var| counters.contains(&var)));
    Ok(Granularity { global_splits: tested.take(MOST_COMBINED).collect(), ..peeled(flow) })
}

/// The most promising first. There is at least one.
pub fn shapes(flow: &Flow, budget: &Budget) -> Limited<Vec<Granularity>> {
    let system = System::build(flow, &Granularity { choices: false, ..roomy() }, budget)?;
    let guarded = Granularity { splits: loop_guards(&system), ..roomy() };
    let peeled = Granularity { splits: guarded.splits.clone(), ..peeled(flow) };
    let conditions = conditions(&system, &guarded);
    let short = short_loops(flow);

    let mut shapes = vec![guarded.clone()];
    shapes.extend((!short.is_empty()).then(|| Granularity { unrolled: short, wide_limits: true, ..roomy() }));
    shapes.extend(has_hard_division(flow).then(|| Granularity { quotients: true, ..roomy() }));
    shapes.push(peeled.clone());
    shapes.extend(
        conditions.iter().map(|split| Granularity { global_splits: vec![split.clone()], ..guarded.clone() }),
    );
    shapes.extend(milestones(&system).map(|splits| Granularity { global_splits: splits, ..guarded.clone() }));
    shapes.push(Granularity { wide_limits: true, ..guarded });
    shapes
        .push(Granularity { global_splits: conditions.into_iter().take(MOST_COMBINED).collect(), ..peeled });
    let mut distinct = Vec::new();
    for shape in shapes {
        if !distinct.contains(&shape) {
            distinct.push(shape);
        }
    }
    Ok(distinct)
}

/// For each loop, the conditions for going into its body. Splitting on them gives the body a potential
/// that need not hold on the way out, where a counter may have overshot its limit.
fn loop_guards(system: &System) -> BTreeMap<Node, BTreeSet<Poly>> {
    let mut guards = BTreeMap::<Node, BTreeMap<Poly, Int>>::new();
    for transition in system.transitions.iter().filter(|transition| transition.from > 0) {
        let (head, loops) = (system.locations[transition.from].node, &system.flow.loops);
        if transition.target().is_some_and(|target| loops.contains(head, system.locations[target].node)) {
            // Of several offsets for one direction, the last one stays, and the least is the strongest.
            let mut own: Vec<_> = tests(system, transition).iter().map(HalfSpace::of).collect();
            own.sort_by(|a, b| b.cmp(a));
            let own: BTreeMap<_, _> = own.into_iter().map(|half| (half.direction, half.offset)).collect();
            guards.entry(head).or_insert_with(|| own.clone()).retain(|direction, offset| {
                own.get(direction).map(|other| *offset = other.max(offset).clone()).is_some()
            });
        }
    }
    let facts =
        |common: BTreeMap<Poly, Int>| common.iter().take(MOST_GUARDS).map(|(d, o)| shifted(d, o)).collect();
    guards
        .into_iter()
        .filter(|(_, common)| !common.is_empty())
        .map(|(head, common)| (head, facts(common)))
        .collect()
}

/// Conditions under which code tends to behave differently: nothing used yet, a test inside a loop, or an
/// empty input.
fn conditions(system: &System, guarded: &Granularity) -> Vec<Poly> {
    let flow = system.flow;
    let mut tested = tested_in_loops(system);
    tested.retain(|fact| guarded.splits.values().flatten().all(|guard| upright(guard) != *fact));
    let (zero_tests, others): (Vec<_>, Vec<_>) =
        tested.into_iter().partition(|fact| (fact + 1).as_var().is_some());

    let positive = |var| Poly::from(var) - 1;
    let bounds = checks(flow.program).flat_map(|check| check.bound.vars());
    let inputs: BTreeSet<_> = bounds.filter(|&var| flow.is_input(var)).collect();
    let used = flow.meters.iter().copied().map(positive).take(2);
    let mut conditions = Vec::new();
    for condition in
        used.chain(zero_tests.into_iter().take(3)).chain(inputs.into_iter().map(positive)).chain(others)
    {
        if conditions.len() < MOST_TRIED && !conditions.contains(&condition) {
            conditions.push(condition);
        }
    }
    conditions
}

/// The tests of the variable that is compared with the most constants, as in `matches!(i, 8 | 12 | 16)`.
fn milestones(system: &System) -> Option<Vec<Poly>> {
    let mut by_var = BTreeMap::<Var, Vec<Poly>>::new();
    for fact in tested_in_loops(system) {
        if let Some(var) = fact.shape().0.as_var() {
            by_var.entry(var).or_default().push(fact);
        }
    }
    by_var.into_values().filter(|facts| (2..=MOST_MILESTONES).contains(&facts.len())).max_by_key(Vec::len)
}

/// The simplest come first.
fn tested_in_loops(system: &System) -> Vec<Poly> {
    let flow = system.flow;
    let in_loop = |transition: &&Transition| {
        transition.from > 0 && flow.loops.around(system.locations[transition.from].node).next().is_some()
    };
    let tested = system.transitions.iter().filter(in_loop).flat_map(|transition| tests(system, transition));
    let tested = tested.filter(|fact| fact.vars().all(|var| flow.role(var) != Some(Role::Flag)));
    let mut tested = Vec::from_iter(tested.map(|fact| upright(&fact)).collect::<BTreeSet<_>>());
    tested.sort_by_key(|fact| (varying_terms(fact).len(), (fact.constant_term() + Int::ONE).unsigned_abs()));
    tested
}

/// What a guard says about the state alone.
fn tests(system: &System, transition: &Transition) -> Vec<Poly> {
    let mut facts = transition.guard.clone();
    let fresh: BTreeSet<_> =
        facts.iter().flat_map(Poly::vars).filter(|&var| system.flow.is_fresh(var)).collect();
    fresh.iter().rev().for_each(|&var| _ = eliminate(&mut facts, var, 2));
    let tightened =
        facts.iter().filter(|fact| fact.degree() > 0 && !fact.vars().any(|var| fresh.contains(&var)));
    let says_more = |fact: &Poly| fact.terms().iter().any(|(_, factor)| *factor < Int::ZERO);
    tightened
        .map(HalfSpace::of)
        .map(|half| shifted(&half.direction, &half.offset))
        .filter(says_more)
        .collect()
}

/// The same one of a fact and its complement, whichever is given.
fn upright(fact: &Poly) -> Poly {
    if fact.terms().last().is_some_and(|(_, factor)| *factor < Int::ZERO) {
        complement(fact)
    } else {
        fact.clone()
    }
}

/// Whether the program divides in a loop, or by a variable.
fn has_hard_division(flow: &Flow) -> bool {
    let program = flow.program;
    program.graph.edge_indices().any(|edge| match program.command(edge) {
        Command::Assign(_, Expr::Div(_, divisor)) => {
            divisor.degree() > 0 || flow.loops.around(program.source(edge)).next().is_some()
        }
        _ => false,
    })
}

/// The loops that divide or multiply a bounded value by a constant, with how often that can happen.
fn short_loops(flow: &Flow) -> BTreeMap<Node, usize> {
    let program = flow.program;
    let mut rounds = BTreeMap::new();
    for edge in program.graph.edge_indices() {
        let head = flow.loops.around(program.source(edge)).next();
        if let Some((head, count)) = head.zip(scalings(program, program.command(edge))) {
            let most = rounds.entry(head).or_insert(0);
            *most = count.min(MOST_ROUNDS).max(*most);
        }
    }
    rounds
}

fn scalings(program: &Program, command: &Command) -> Option<usize> {
    let (operand, factor) = match command {
        Command::Assign(_, Expr::Div(dividend, divisor)) => {
            (dividend.vars().next()?, divisor.as_constant().unwrap_or(Int::from(2)))
        }
        Command::Assign(var, Expr::Poly(value)) => (*var, linear_coefficient(value, *var)?.clone()),
        _ => return None,
    };
    let bits = program.var(operand).range.hi.as_ref()?.unsigned_abs().bit_len();
    (factor > Int::ONE).then(|| bits.div_ceil(factor.unsigned_abs().bit_len() - 1) + 1)
}
