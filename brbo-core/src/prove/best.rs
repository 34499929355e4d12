//! Finds a bound where none is given, and the loop that is to blame where there is none.

use std::collections::BTreeSet;

use dashu_int::ops::Abs;

use super::budget::{Budget, Limited};
use super::direct::MOST_DEGREE;
use super::ghosts::remainders;
use super::invariants::Analysis;
use super::lp::Rat;
use super::potential::{Goal, Reach, Space, Synthesis};
use super::system::{Flow, Granularity, System};
use super::{Bound, Options, Reason, Stop, budget, refine, refute, relax, with_checks};
use crate::ir::{Check, Command, Int, Monomial, Node, Poly, Program, Side, SiteId, Var, is_wide, simplify};

/// How many finer shapes get a chance to improve on a bound.
const MOST_SHAPES: usize = 3;

/// What one shape gave.
struct Found {
    bound: Option<Bound>,
    /// Some run reaches it.
    is_tight: bool,
}

/// The tightest polynomial in `allowed` that is found for what the upper checks look at. Their own bounds
/// are ignored. The result is a guess until it is proved as a claim.
pub fn best_bound(program: &Program, allowed: &[Var], options: &Options) -> Result<Bound, Stop> {
    let sliced = simplify(&without_bounds(program));
    let mut inputs = inputs_read(&sliced);
    inputs.retain(|var| allowed.contains(var));
    // Most functions of a crate are asked about, so a failure has to be cheap.
    let budget = Budget::new(budget(&sliced, options).left() / 2, options.deadline);
    // `n * n` tells more than `256 * n`, so the limits of types are a last resort.
    let relaxed = relax::without_type_limits(&sliced);
    let mut bounds =
        relaxed.iter().chain([&sliced]).map(|program| search(&Flow::new(program, &inputs), &inputs, &budget));
    match bounds.find_map(Result::transpose).transpose() {
        Ok(Some(bound)) => Ok(bound),
        Ok(None) => Err(stop(&sliced, Reason::NoProof, options)),
        Err(reason) => Err(stop(&sliced, reason, options)),
    }
}

/// Explains a search that found nothing.
pub fn stop(program: &Program, reason: Reason, options: &Options) -> Stop {
    let budget = budget(program, options);
    match budget.within(budget.left() / 8, |budget| unbounded_loop(program, budget)) {
        Err(Reason::Deadline) => Stop { reason: Reason::Deadline, unbounded_loop: None },
        found => Stop { reason, unbounded_loop: found.ok().flatten().flatten() },
    }
}

/// Sorted.
pub fn inputs_read(program: &Program) -> Vec<Var> {
    let reads = program.graph.edge_weights().flat_map(|step| step.command.reads());
    Vec::from_iter(reads.filter(|&var| program.is_input(var)).collect::<BTreeSet<_>>())
}

fn without_bounds(program: &Program) -> Program {
    with_checks(program, |check| {
        (check.side == Side::Upper).then(|| Check { bound: Poly::ZERO, ..check.clone() })
    })
}

fn search(flow: &Flow, inputs: &[Var], budget: &Budget) -> Limited<Option<Bound>> {
    let mut best = bound_in(flow, &Granularity::default(), inputs, most_degree(flow), budget)?;
    // Finer shapes gain a term here and there, which is not worth their price in a bound of high degree.
    if best.is_tight || best.bound.as_ref().is_some_and(|bound| bound.numerator.degree() > 2) {
        return Ok(best.bound);
    }
    let cyclic = remainders::counted(flow.program);
    let cyclic = cyclic.as_ref().map(|cyclic| (Flow::new(&cyclic.program, inputs), &cyclic.counters));
    let mut finer = Vec::new();
    if let Some((flow, counters)) = &cyclic {
        finer.push((flow, refine::cyclic(flow, counters, budget)?));
    }
    finer.extend(refine::shapes(flow, budget)?.into_iter().take(MOST_SHAPES).map(|shape| (flow, shape)));
    for (flow, shape) in finer {
        let (degree, share) =
            best.bound.as_ref().map_or((most_degree(flow), 2), |bound| (bound.numerator.degree().max(1), 16));
        let other =
            budget.within(budget.left() / share, |budget| bound_in(flow, &shape, inputs, degree, budget))?;
        let Some(Found { bound, is_tight }) = other else { continue };
        best.bound = best.bound.into_iter().chain(bound).min_by_key(weight);
        if is_tight {
            break;
        }
    }
    Ok(best.bound)
}

fn bound_in(
    flow: &Flow,
    shape: &Granularity,
    inputs: &[Var],
    degree: usize,
    budget: &Budget,
) -> Limited<Found> {
    let system = System::build(flow, shape, budget)?;
    let synthesis = Synthesis::new(&mut Analysis::of(&system, budget)?, budget)?;
    let goals = goals(&system, |_| true);
    // Unrolled rounds need no potential, and their huge limits would spoil the search for one.
    if shape.wide_limits
        && let Some((bound, _)) = synthesis.least_in(&goals, inputs, Space::new(0, Reach::Narrow), budget)?
    {
        return Ok(Found { bound: Some(bound), is_tight: false });
    }
    let mut best = synthesis.least_bound(&goals, inputs, degree, budget)?.map(|(bound, _)| bound);
    if best.as_ref().is_some_and(|bound| is_reached(flow.program, bound)) {
        return Ok(Found { bound: best, is_tight: true });
    }
    let is_square = |(monomial, _): &(Monomial, Int)| matches!(monomial.vars(), [x, y] if x == y);
    let triangular =
        |bound: &Bound| bound.numerator.degree() == 2 && bound.numerator.terms().iter().any(is_square);
    if degree >= 2 && best.as_ref().is_none_or(triangular) {
        let space = Space::new(2, Reach::Wide);
        let wide =
            budget.within(budget.left() / 8, |budget| synthesis.least_in(&goals, inputs, space, budget))?;
        best = best.into_iter().chain(wide.flatten().map(|(bound, _)| bound)).min_by_key(weight);
    }
    Ok(Found { bound: best, is_tight: false })
}

/// Whether a run comes up to the bound on inputs that are not tiny. A search for a better one is then in vain.
fn is_reached(program: &Program, bound: &Bound) -> bool {
    let mut probe =
        with_checks(program, |check| Some(Check { bound: &bound.numerator - 1, ..check.clone() }));
    for step in probe.graph.edge_weights_mut() {
        if let Command::Use(_, amount) = &mut step.command {
            *amount = &*amount * bound.denominator.clone();
        }
    }
    // Below the constants that it tests, a program may not yet have met a limit of its own.
    let tested = program.graph.edge_weights().filter_map(|step| match &step.command {
        Command::Assume(atom) => Some(atom.poly.constant_term().abs() + Int::from(2)),
        _ => None,
    });
    let least = tested.filter(|limit| !is_wide(limit)).fold(Int::from(3), Int::max);
    for var in bound.numerator.vars() {
        let range = &mut probe.vars[var.index()].range;
        range.lo = Some(range.nearest(least.clone()));
    }
    refute::exists(&probe)
}

/// The size at each check that is reached from a node which `counts` accepts.
fn goals(system: &System, counts: impl Fn(Node) -> bool) -> Vec<Goal> {
    let checks = system.checks().filter(|(index, check)| {
        check.side == Side::Upper && counts(system.locations[system.transitions[*index].from].node)
    });
    checks.map(|(transition, check)| Goal { transition, poly: -system.flow.size(check) }).collect()
}

/// The sum of the coefficients of each degree, from the highest down. Less is tighter.
fn weight(bound: &Bound) -> Vec<Rat> {
    let sum = |degree| {
        let terms = bound.numerator.terms().iter().filter(|(monomial, _)| monomial.degree() == degree);
        &Rat::from(&terms.map(|(_, factor)| factor).sum()) / &Rat::from(&bound.denominator)
    };
    (0..=MOST_DEGREE).rev().map(sum).collect()
}

/// Each loop can add one to the degree of what is used inside it, and one loop may feed the next.
fn most_degree(flow: &Flow) -> usize {
    let program = flow.program;
    let depth = flow.loops.heads().iter().map(|&head| flow.loops.around(head).count()).max().unwrap_or(0);
    let commands = program.graph.edge_weights().map(|step| &step.command);
    let computed = commands.filter(|command| !matches!(command, Command::Check(_))).flat_map(Command::polys);
    (depth + computed.map(Poly::degree).fold(1, usize::max)).min(MOST_DEGREE)
}

/// The first outermost loop after which the size has no bound, if there is one before it.
fn unbounded_loop(program: &Program, budget: &Budget) -> Limited<Option<SiteId>> {
    let inputs = inputs_read(program);
    let flow = Flow::new(program, &inputs);
    if flow.loops.heads().is_empty() {
        return Ok(None);
    }
    let system = System::build(&flow, &refine::shapes(&flow, budget)?[0], budget)?;
    let synthesis = Synthesis::new(&mut Analysis::of(&system, budget)?, budget)?;
    let bounded = |counts: &dyn Fn(Node) -> bool| {
        Ok(synthesis.least_bound(&goals(&system, counts), &inputs, most_degree(&flow), budget)?.is_some())
    };
    if bounded(&|_| true)? || !bounded(&|node| node == program.entry && !flow.loops.is_head(node))? {
        return Ok(None);
    }
    let outermost = flow.loops.heads().iter().copied().filter(|&head| flow.loops.around(head).count() == 1);
    for head in outermost {
        if !bounded(&|node| flow.loops.contains(head, node))? {
            return Ok(flow.loop_site(head));
        }
    }
    Ok(None)
}
