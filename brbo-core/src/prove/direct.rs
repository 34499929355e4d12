//! Proves a program's checks as they stand, fully amortized: by the supporting invariants alone, or
//! with a potential that is aimed at the bound.

use std::collections::BTreeSet;

use super::algebra::varying_terms;
use super::budget::{Budget, Limited};
use super::certificate::Certificate;
use super::invariants::Analysis;
use super::potential::{Affordable, Goal, Potential, Reach, Space, Synthesis};
use super::system::{Flow, Granularity, System};
use super::{Method, Proof, describe};
use crate::ir::{Check, Poly, Side};

/// The highest degree of a potential.
pub const MOST_DEGREE: usize = 6;

/// Which potentials to try. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Power {
    Linear,
    Narrow,
    Wide,
}

/// `flow` is of a program without resets.
pub fn prove(flow: &Flow, shape: &Granularity, power: Power, budget: &Budget) -> Limited<Option<Proof>> {
    let system = System::build(flow, shape, budget)?;
    let mut analysis = Analysis::of(&system, budget)?;
    let Some((certificate, potentials)) = certify(&mut analysis, power, budget)? else { return Ok(None) };
    let method = if potentials.is_empty() { Method::Invariants } else { Method::Potential };
    let proof = || Proof { method, groups: Vec::new(), invariants: describe::loops(&analysis, &potentials) };
    Ok(accepted(&certificate, &system).then(proof))
}

/// The gate for every proof. A certificate that fails is a fault of the search, and proves nothing.
pub fn accepted(certificate: &Certificate, system: &System) -> bool {
    let verdict = certificate.check(system);
    #[cfg(test)]
    assert_eq!(verdict, Ok(()), "in\n{}", system.program());
    verdict.is_ok()
}

pub fn certify(
    analysis: &mut Analysis,
    power: Power,
    budget: &Budget,
) -> Limited<Option<(Certificate, Vec<Potential>)>> {
    let system = analysis.system;
    let mut settled = Vec::new();
    // Each claim gets a potential of its own.
    let mut claims: Vec<(&Check, Vec<Goal>)> = Vec::new();
    for (transition, check) in system.checks() {
        let poly = system.flow.margin(check);
        if let Some(step) = analysis.derive(transition, &poly, budget)? {
            settled.push((transition, step));
        } else if analysis.is_feasible(transition) {
            match claims.iter_mut().find(|(other, _)| *other == check) {
                Some((_, goals)) => goals.push(Goal { transition, poly }),
                None => claims.push((check, vec![Goal { transition, poly }])),
            }
        }
    }
    let synthesis = if claims.is_empty() { None } else { Some(Synthesis::new(analysis, budget)?) };
    let mut potentials = Vec::new();
    // A lower bound fails more often than an upper one, so it goes first.
    claims.sort_by_key(|(check, _)| check.side == Side::Upper);
    for ((_, goals), synthesis) in claims.iter().zip(synthesis.iter().cycle()) {
        let margin = &goals[0].poly;
        let only = (margin.degree() > 1).then(|| Affordable::by(margin, analysis, budget)).transpose()?;
        let spaces = spaces(analysis, goals, power, only.as_ref());
        let mut attempts = spaces.into_iter().map(|space| synthesis.prove(goals, space, budget));
        match attempts.find_map(Result::transpose) {
            Some(potential) => potentials.push(potential?),
            None => return Ok(None),
        }
    }
    let mut certificate = analysis.certificate(budget)?;
    settled.into_iter().for_each(|(transition, step)| certificate.derivations[transition].push(step));
    synthesis.iter().for_each(|synthesis| synthesis.add_lemmas(&mut certificate));
    potentials.iter().for_each(|potential| potential.add_to(&mut certificate));
    Ok(Some((certificate, potentials)))
}

/// Cheapest first.
fn spaces<'a>(
    analysis: &Analysis,
    goals: &[Goal],
    power: Power,
    only: Option<&'a Affordable>,
) -> Vec<Space<'a>> {
    let system = analysis.system;
    let mut stated = 1;
    let mut hidden = 1;
    for Goal { transition, poly } in goals {
        let transition = &system.transitions[*transition];
        let (goal, known) = (transition.after(poly), analysis.known[transition.from].as_ref());
        stated = stated.max(poly.degree());
        // A product may hide behind a variable, as in `capacity = n * m` or `half = n * n / 2`.
        let vars: BTreeSet<_> = goal.vars().collect();
        let facts = known.iter().flat_map(|known| &known.bounds).chain(&transition.guard);
        let about_goal = |fact: &&Poly| {
            varying_terms(fact)
                .iter()
                .any(|(monomial, _)| matches!(monomial.vars(), [var] if vars.contains(var)))
        };
        hidden = facts.filter(about_goal).map(Poly::degree).fold(hidden.max(goal.degree()), usize::max);
    }
    let degree = stated.max(hidden).min(MOST_DEGREE);
    let mut spaces = Vec::new();
    spaces.extend((stated == 1 || power == Power::Linear).then_some(Space::new(1, Reach::Narrow)));
    spaces.extend((degree > 1 && power >= Power::Narrow).then_some(Space {
        degree,
        reach: Reach::Narrow,
        only: only.filter(|_| degree == stated),
    }));
    spaces.extend((degree > 1 && power >= Power::Wide).then_some(Space::new(degree, Reach::Wide)));
    spaces
}
