//! Proofs by decomposition: bound each group's segments and their size, and compare the sum of the
//! products with the claim. A segment's size is linear, unless a single use is not.

use std::collections::BTreeSet;

use super::budget::{Budget, Limited};
use super::certificate::SegmentLimits;
use super::direct::{self, MOST_DEGREE, Power};
use super::invariants::Analysis;
use super::potential::{Goal, Potential, Reach, Space, Synthesis};
use super::system::{End, Flow, Granularity, Meter, System};
use super::{Bound, Method, Proof, checks, describe, refine, relax, with_checks};
use crate::decompose::{self, Plan, Strategy};
use crate::ir::{Check, Command, Expr, Int, Poly, Program, Resource, Side, Var};

/// How many other places for a reset are tried.
const MOST_MOVES: usize = 6;

/// What came of one plan.
enum Attempt {
    Proved(Proof),
    /// This group has no bound.
    Unbounded(usize),
    /// The sum is above the claim.
    TooLoose,
}

pub fn prove(program: &Program, strategy: Strategy, budget: &Budget) -> Limited<Option<Proof>> {
    let plan = decompose::plan(program, strategy);
    let on = |side| with_checks(program, |check| (check.side == side).then(|| check.clone()));
    let has = |side| checks(program).any(|check| check.side == side);
    // One segment of everything is the program itself, and a lower bound has no use for a largest segment.
    if strategy == Strategy::Full || !has(Side::Upper) || plan.groups.is_empty() {
        return whole(program, &plan, strategy, budget);
    }
    if has(Side::Lower) && whole(&on(Side::Lower), &plan, strategy, budget)?.is_none() {
        return Ok(None);
    }
    let upper = on(Side::Upper);
    let single = matches!(plan.groups.as_slice(), [group] if group.reset == program.entry);
    let relaxed = relax::without_type_limits(&upper);
    let mut proofs =
        relaxed.iter().chain([&upper]).map(|program| decomposed(program, plan.clone(), strategy, budget));
    match proofs.find_map(Result::transpose).transpose()? {
        None if single && strategy == Strategy::Selective => whole(&upper, &plan, strategy, budget),
        proof => Ok(proof),
    }
}

fn whole(program: &Program, plan: &Plan, strategy: Strategy, budget: &Budget) -> Limited<Option<Proof>> {
    let flow = Flow::new(program, &[]);
    let mut proof = direct::prove(&flow, &Granularity::default(), Power::Linear, budget)?;
    if proof.is_none() {
        proof = direct::prove(&flow, &refine::shapes(&flow, budget)?[0], Power::Linear, budget)?;
    }
    let groups = describe::single_segment(program, plan);
    Ok(proof.map(|proof| Proof { method: Method::Segments(strategy), groups, ..proof }))
}

fn decomposed(
    program: &Program,
    mut plan: Plan,
    strategy: Strategy,
    budget: &Budget,
) -> Limited<Option<Proof>> {
    let mut places: Vec<_> = match strategy {
        Strategy::Selective => {
            plan.groups.iter().map(|g| decompose::alternatives(program, g).into_iter()).collect()
        }
        _ => Vec::new(),
    };
    for _ in 0..=MOST_MOVES {
        let (group, keep) = match try_plan(program, &plan, strategy, budget)? {
            Attempt::Proved(proof) => return Ok(Some(proof)),
            Attempt::Unbounded(group) => (Some(group), true),
            Attempt::TooLoose => (places.iter().position(|others| others.len() > 0), false),
        };
        let Some((group, place)) = group.and_then(|group| Some((group, places.get_mut(group)?.next()?)))
        else {
            break;
        };
        let before = std::mem::replace(&mut plan.groups[group].reset, place);
        // A move that loses a group's bound is taken back.
        if !keep && let Attempt::Unbounded(_) = try_plan(program, &plan, strategy, budget)? {
            plan.groups[group].reset = before;
        }
    }
    Ok(None)
}

fn try_plan(original: &Program, plan: &Plan, strategy: Strategy, budget: &Budget) -> Limited<Attempt> {
    let program = decompose::apply(original, plan);
    let inputs = super::best::inputs_read(&program);
    let flow = Flow::new(&program, &inputs);
    let mut attempt = try_shape(&flow, &Granularity::default(), plan, strategy, &inputs, budget)?;
    // Of two sizes that look equally good, such as a sum and a maximum, only the claim's own may be tight enough.
    let claimed: Vec<Var> = inputs
        .iter()
        .copied()
        .filter(|&input| checks(&program).any(|check| check.bound.vars().any(|var| var == input)))
        .collect();
    if matches!(attempt, Attempt::TooLoose)
        && claimed != inputs
        && let proved @ Attempt::Proved(_) =
            try_shape(&flow, &Granularity::default(), plan, strategy, &claimed, budget)?
    {
        return Ok(proved);
    }
    if !matches!(attempt, Attempt::Proved(_)) {
        attempt = try_shape(&flow, &refine::shapes(&flow, budget)?[0], plan, strategy, &inputs, budget)?;
    }
    Ok(attempt)
}

fn try_shape(
    flow: &Flow,
    shape: &Granularity,
    plan: &Plan,
    strategy: Strategy,
    inputs: &[Var],
    budget: &Budget,
) -> Limited<Attempt> {
    let system = System::build(flow, shape, budget)?;
    let mut analysis = Analysis::of(&system, budget)?;
    let synthesis = Synthesis::new(&mut analysis, budget)?;
    let bounder = Bounder { system: &system, synthesis: &synthesis, inputs, budget };
    let (mut limits, mut potentials) = (Vec::new(), Vec::new());
    for (position, group) in plan.groups.iter().enumerate() {
        let resource = Resource(position as u32);
        let amounts = group.uses.iter().flat_map(|&edge| flow.program.command(edge).polys());
        let degree = amounts.map(Poly::degree).fold(1, usize::max).min(MOST_DEGREE);
        let Some((size, sized)) = bounder.size(resource, degree)? else {
            return Ok(Attempt::Unbounded(position));
        };
        let Some((count, counted)) = bounder.count(resource)? else {
            return Ok(Attempt::Unbounded(position));
        };
        limits.push(SegmentLimits { count, size });
        potentials.extend([sized, counted]);
    }
    let goals = system.checks().flat_map(|(transition, check)| {
        let sizes = check.resources.iter().map(|resource| limits[resource.0 as usize].size.numerator.clone());
        sizes.chain([room(check, &limits)]).map(move |poly| Goal { transition, poly })
    });
    let goals: Vec<_> = goals.collect();
    let sums = [Reach::Narrow, Reach::Wide].map(|reach| Space::new(0, reach));
    let Some(sum) = sums.into_iter().find_map(|space| synthesis.prove(&goals, space, budget).transpose())
    else {
        return Ok(Attempt::TooLoose);
    };
    potentials.push(sum?);

    let mut certificate = analysis.certificate(budget)?;
    synthesis.add_lemmas(&mut certificate);
    potentials.iter().for_each(|potential| potential.add_to(&mut certificate));
    let groups = describe::groups(flow, plan, &limits);
    certificate.limits = limits;
    if !direct::accepted(&certificate, &system) {
        return Ok(Attempt::TooLoose);
    }
    let invariants = describe::loops(&analysis, &potentials);
    Ok(Attempt::Proved(Proof { method: Method::Segments(strategy), groups, invariants }))
}

/// At least 0 when the sum of counts times sizes, rounded down, is within a check's bound.
fn room(check: &Check, limits: &[SegmentLimits]) -> Poly {
    let limits = || check.resources.iter().map(|resource| &limits[resource.0 as usize]);
    let denominator = |SegmentLimits { count, size }: &SegmentLimits| &count.denominator * &size.denominator;
    let scale: Int = limits().map(denominator).product();
    limits().fold((&check.bound + 1) * scale.clone() - 1, |room, limit| {
        room - &limit.count.numerator * &limit.size.numerator * (&scale / denominator(limit))
    })
}

struct Bounder<'a> {
    system: &'a System<'a>,
    synthesis: &'a Synthesis<'a>,
    inputs: &'a [Var],
    budget: &'a Budget<'a>,
}

impl Bounder<'_> {
    fn size(&self, resource: Resource, degree: usize) -> Limited<Option<(Bound, Potential)>> {
        let goals = self.goals(resource, &-Poly::from(self.system.meter(resource, Meter::Current)), true);
        self.synthesis.least_bound(&goals, self.inputs, degree, self.budget)
    }

    /// The number of segments is a resource too, with a use of 1 at each reset.
    fn count(&self, resource: Resource) -> Limited<Option<(Bound, Potential)>> {
        let segments = Poly::from(self.system.meter(resource, Meter::Segments));
        let goals = self.goals(resource, &-&segments, false);
        let depth =
            self.system.flow.loops.heads().iter().map(|&head| self.system.flow.loops.around(head).count());
        let degree = depth.fold(1, usize::max).min(MOST_DEGREE);
        let least = self.synthesis.least_bound(&goals, self.inputs, degree, self.budget)?;
        if least.as_ref().is_some_and(|(count, _)| !count.denominator.is_one()) {
            // The claim may have this very fraction, rounded down.
            for quotient in self.quotients_in_bound() {
                let goals = self.goals(resource, &(Poly::from(quotient) - &segments), false);
                let space = Space::new(1, Reach::Narrow);
                if let Some(potential) = self.synthesis.prove(&goals, space, self.budget)? {
                    return Ok(Some((Poly::from(quotient).into(), potential)));
                }
            }
        }
        Ok(least)
    }

    /// A goal at each check of a resource, and if asked at each of its resets.
    fn goals(&self, resource: Resource, poly: &Poly, at_resets: bool) -> Vec<Goal> {
        let ends =
            self.system.transitions.iter().enumerate().filter(|(_, transition)| match &transition.end {
                End::Check(check) => check.resources.contains(&resource),
                End::Reset(reset) => at_resets && *reset == resource,
                End::Jump(_) => false,
            });
        ends.map(|(transition, _)| Goal { transition, poly: poly.clone() }).collect()
    }

    fn quotients_in_bound(&self) -> BTreeSet<Var> {
        let quotients = self.system.program().graph.edge_weights().filter_map(|step| match step.command {
            Command::Assign(var, Expr::Div(..)) => Some(var),
            _ => None,
        });
        quotients.filter(|&var| self.system.is_in_every_bound(var)).collect()
    }
}
