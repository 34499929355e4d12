//! Proofs as data, and the checker that every proof must pass. It shares no code with the search:
//! it only multiplies out polynomials and compares them, in exact arithmetic.

use std::collections::BTreeMap;

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::Bound;
use super::system::{End, Meter, System, Transition};
use crate::ir::{Check, Int, Monomial, Poly, Side, Var};

#[derive(Clone)]
pub struct Certificate {
    /// By location.
    pub invariants: Vec<Invariant>,
    /// By transition: how its goals follow from its guard and what holds where it starts.
    pub derivations: Vec<Vec<Step>>,
    /// By resource, if the system counts segments.
    pub limits: Vec<SegmentLimits>,
}

#[derive(Clone, Default)]
pub struct Invariant {
    /// Each polynomial is 0, and is used in turn to replace its variable everywhere.
    pub definitions: Vec<(Var, Poly)>,
    /// Each is at least 0.
    pub facts: Vec<Poly>,
}

/// Shows that `claim` is at least 0: it is the sum of the terms plus a constant above -1, and an integer.
#[derive(Clone, Debug)]
pub struct Step {
    pub claim: Poly,
    pub terms: Vec<Term>,
}

/// A product of numbers that are not negative.
#[derive(Clone, Debug)]
pub struct Term {
    pub weight: RBig,
    pub factors: Vec<Factor>,
}

#[derive(Clone, Debug)]
pub enum Factor {
    /// A fact, or the claim of an earlier step.
    Known(Poly),
    /// `p * (p - 1)`, which is not negative for any integer `p`.
    Consecutive(Poly),
}

impl Factor {
    pub fn each_of(monomial: &Monomial) -> Vec<Factor> {
        monomial.vars().iter().map(|&var| Factor::Known(var.into())).collect()
    }
}

/// A resource's total is at most the number of its segments times the size of the largest.
#[derive(Clone)]
pub struct SegmentLimits {
    pub count: Bound,
    /// Over inputs, so the same for every segment.
    pub size: Bound,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Flaw {
    /// The certificate does not fit the system, or takes something for granted at the entry.
    Granularity,
    /// A step of this transition is wrong.
    Step(usize),
    /// A goal of this transition is not derived.
    Goal(usize),
}

impl Certificate {
    /// Accepts only if no run of the system fails a check.
    pub fn check(&self, system: &System) -> Result<(), Flaw> {
        if !self.fits(system) {
            return Err(Flaw::Granularity);
        }
        let definitions: Vec<_> =
            self.invariants.iter().map(|invariant| solve(&invariant.definitions)).collect();
        for (index, (transition, steps)) in system.transitions.iter().zip(&self.derivations).enumerate() {
            let invariant = &self.invariants[transition.from];
            let mut known = Known { definitions: &definitions[transition.from], least: FxHashMap::default() };
            let given = system.locations[transition.from].facts.iter().chain(&transition.guard);
            given.chain(&invariant.facts).for_each(|fact| known.learn(fact));
            for step in steps {
                if !known.justifies(step) {
                    return Err(Flaw::Step(index));
                }
                known.learn(&step.claim);
            }
            let goals = self.goals(system, transition);
            if !known.holds(&Poly::from(-1))
                && !goals.iter().all(|goal| known.holds(&put(goal, &transition.values)))
            {
                return Err(Flaw::Goal(index));
            }
        }
        Ok(())
    }

    fn fits(&self, system: &System) -> bool {
        let sound_limits = |SegmentLimits { count, size }: &SegmentLimits| {
            count.denominator > Int::ZERO
                && size.denominator > Int::ZERO
                && size.numerator.vars().all(|var| system.is_input(var))
                && count.numerator.vars().all(|var| system.is_input(var) || system.is_in_every_bound(var))
        };
        let only_state = self.invariants.iter().zip(&system.locations).all(|(invariant, location)| {
            let defining = invariant.definitions.iter().flat_map(|(_, zero)| zero.vars());
            let mut vars = invariant.facts.iter().flat_map(Poly::vars).chain(defining);
            vars.all(|var| system.is_input(var) || location.state.binary_search(&var).is_ok())
        });
        only_state
            && self.invariants.len() == system.locations.len()
            && self.derivations.len() == system.transitions.len()
            && self.invariants[0].facts.is_empty()
            && self.invariants[0].definitions.is_empty()
            && self.limits.len() == if system.counts_segments() { system.resource_count() } else { 0 }
            && self.limits.iter().all(sound_limits)
    }

    /// What must be at least 0 in the state after a transition.
    fn goals(&self, system: &System, transition: &Transition) -> Vec<Poly> {
        match &transition.end {
            End::Jump(target) => {
                let Invariant { definitions, facts } = &self.invariants[*target];
                let both_ways = definitions.iter().flat_map(|(_, zero)| [zero.clone(), -zero]);
                both_ways.chain(facts.iter().cloned()).collect()
            }
            End::Reset(resource) => {
                vec![slack(&self.limits[resource.0 as usize].size, system.meter(*resource, Meter::Current))]
            }
            End::Check(check) if system.counts_segments() => self.segment_goals(system, check),
            End::Check(Check { resources, side, bound }) => {
                let room =
                    resources.iter().fold(bound.clone(), |room, &r| room - system.meter(r, Meter::Current));
                vec![if *side == Side::Upper { room } else { -room }]
            }
        }
    }

    fn segment_goals(&self, system: &System, check: &Check) -> Vec<Poly> {
        if check.side == Side::Lower {
            return vec![Poly::from(-1)];
        }
        let mut goals = Vec::new();
        let (mut total, mut scale) = (Poly::ZERO, Int::ONE);
        for &resource in &check.resources {
            let SegmentLimits { count, size } = &self.limits[resource.0 as usize];
            goals.push(size.numerator.clone());
            goals.push(slack(size, system.meter(resource, Meter::Current)));
            goals.push(slack(count, system.meter(resource, Meter::Segments)));
            let denominator = &count.denominator * &size.denominator;
            total = total * denominator.clone() + &count.numerator * &size.numerator * scale.clone();
            scale *= denominator;
        }
        // The size is an integer, so `total / scale < bound + 1` is enough.
        goals.push((&check.bound + 1) * scale - 1 - total);
        goals
    }
}

/// At least 0 when `var` is within the bound.
fn slack(bound: &Bound, var: Var) -> Poly {
    &bound.numerator - Poly::from(var) * bound.denominator.clone()
}

/// Values for variables, each the variable itself minus something that is 0.
fn solve(definitions: &[(Var, Poly)]) -> BTreeMap<Var, Poly> {
    let mut values = BTreeMap::new();
    for (var, zero) in definitions {
        let next = BTreeMap::from([(*var, Poly::from(*var) - put(zero, &values))]);
        values.values_mut().for_each(|value| *value = put(value, &next));
        values.extend(next);
    }
    values
}

fn put(poly: &Poly, values: &BTreeMap<Var, Poly>) -> Poly {
    if poly.vars().all(|var| !values.contains_key(&var)) {
        return poly.clone();
    }
    poly.substitute(|var| values.get(&var).cloned().unwrap_or_else(|| var.into()))
}

/// Polynomials that are at least 0. Everything is compared with the definitions put in.
struct Known<'c> {
    definitions: &'c BTreeMap<Var, Poly>,
    /// For each list of non-constant terms, the least constant that is known to make it non-negative.
    least: FxHashMap<Vec<(Monomial, Int)>, Int>,
}

impl Known<'_> {
    fn split(&self, poly: &Poly) -> (Vec<(Monomial, Int)>, Int) {
        let mut terms = put(poly, self.definitions).terms().to_vec();
        let constant = terms.iter().position(|(monomial, _)| monomial.degree() == 0);
        let constant = constant.map_or(Int::ZERO, |position| terms.remove(position).1);
        (terms, constant)
    }

    fn learn(&mut self, fact: &Poly) {
        let (terms, constant) = self.split(fact);
        let least = self.least.entry(terms).or_insert_with(|| constant.clone());
        if constant < *least {
            *least = constant;
        }
    }

    fn holds(&self, poly: &Poly) -> bool {
        let (terms, constant) = self.split(poly);
        (terms.is_empty() && constant >= Int::ZERO)
            || self.least.get(&terms).is_some_and(|least| *least <= constant)
    }

    fn justifies(&self, step: &Step) -> bool {
        // The difference between the claim and the terms so far is `rest / scale`.
        let (mut rest, mut scale) = (step.claim.clone(), Int::ONE);
        for Term { weight, factors } in &step.terms {
            let denominator = Int::from(weight.denominator().clone());
            if !(&scale % &denominator).is_zero() {
                rest = rest * denominator.clone();
                scale *= &denominator;
            }
            let mut product = Poly::from(weight.numerator() * (&scale / denominator));
            for factor in factors {
                product = match factor {
                    Factor::Known(fact) if self.holds(fact) => product * fact,
                    Factor::Known(_) => return false,
                    Factor::Consecutive(poly) => product * poly * (poly - 1),
                };
            }
            if *weight < RBig::ZERO {
                return false;
            }
            rest = rest - product;
        }
        put(&rest, self.definitions).as_constant().is_some_and(|rest| rest > -scale)
    }
}
