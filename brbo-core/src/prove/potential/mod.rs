//! The one primitive: find a polynomial for each location that starts at 0, that no transition lowers,
//! and that is at most each goal. The goals are then at least 0. For a claim `size <= bound`, such a
//! *potential* is `bound - size - what the rest of the run may still add`.
//!
//! The coefficients are the unknowns of one linear program.

mod affordable;
mod context;
mod identity;
mod least;
mod templates;

use std::collections::BTreeSet;

pub use self::affordable::Affordable;
use self::context::Context;
use self::identity::Identity;
use self::templates::{Monomials, Templates};
use super::Bound;
use super::algebra::{Substitution, expansion, lcm, monomial_poly};
use super::budget::{Budget, Limited};
use super::certificate::{Certificate, Factor, Step, Term};
use super::invariants::Analysis;
use super::lp::{Constraint, Domain, Id, Problem, Rat};
use super::system::{Meter, System};
use crate::ir::{Int, Monomial, Poly, Var};

/// A goal is an integer, so it may fall short of 0 by less than 1. This is how much.
const ROUNDING: Rat = Rat::Small((1 << 17) - 1, 1 << 17);

/// Where to look for a potential.
#[derive(Clone, Copy)]
pub struct Space<'a> {
    /// Of the potential. With 0, each goal has to follow from products of the facts on its own transition.
    pub degree: usize,
    pub reach: Reach,
    pub only: Option<&'a Affordable>,
}

impl Space<'_> {
    pub fn new(degree: usize, reach: Reach) -> Self {
        Space { degree, reach, only: None }
    }

    fn allows(&self, location: usize, monomial: &Monomial) -> bool {
        self.only.is_none_or(|only| only.allows(location, monomial))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// The monomials that the costs call for, and facts times monomials.
    Narrow,
    /// Every monomial, where they are few, and also products of two facts, as triangular loops need.
    Wide,
}

/// What must be at least 0 at the end of a transition.
pub struct Goal {
    pub transition: usize,
    pub poly: Poly,
}

/// Invariants to add to a certificate, and the steps that show them and the goals.
pub struct Potential {
    /// By location.
    pub invariants: Vec<Poly>,
    steps: Vec<(usize, Step)>,
}

pub struct Synthesis<'s> {
    system: &'s System<'s>,
    /// By transition. `None` if no run takes it.
    contexts: Vec<Option<Context>>,
    /// By location: the transitions that runs take to it.
    entering: Vec<Vec<usize>>,
    /// By location: its redundant variables.
    solved: Vec<Substitution>,
    /// By transition: the meters that it may lower by a varying amount, as `clear` does.
    emptied: Vec<Vec<Var>>,
}

/// Goals, prepared for the search.
struct Task {
    /// Transitions, each with its goal over the state at its start.
    goals: Vec<(usize, Poly)>,

    meters: Vec<Var>,
}

/// A linear program under construction.
struct Encoding<'a> {
    problem: Problem,
    /// By location: the unknown coefficient of each monomial.
    coefficients: Vec<Vec<(Poly, Id)>>,
    /// By transition: whether it has to do without the potential at its start.
    restarts: Vec<bool>,
    space: Space<'a>,
    parts: Vec<Part>,
}

/// What one transition has to show.
struct Part {
    transition: usize,
    identity: Identity,
    /// Over the state at its start. `None` if it has to show the potential at its target.
    goal: Option<Poly>,
}

impl<'s> Synthesis<'s> {
    pub fn new(analysis: &mut Analysis<'s>, budget: &Budget) -> Limited<Self> {
        let system = analysis.system;
        let solved =
            analysis.known.iter().map(|known| known.as_ref().map(|k| k.solved.clone()).unwrap_or_default());
        let wide = system
            .checks()
            .any(|(_, check)| check.bound.terms().iter().any(|(_, factor)| context::is_huge(factor)));
        let mut synthesis = Synthesis {
            system,
            contexts: Vec::new(),
            entering: vec![Vec::new(); system.locations.len()],
            solved: solved.collect(),
            emptied: vec![Vec::new(); system.transitions.len()],
        };
        for (index, transition) in system.transitions.iter().enumerate() {
            synthesis.contexts.push(Context::of(analysis, index, wide, budget)?);
            let Some(premises) = analysis.premises(index) else { continue };
            if let Some(target) = transition.target() {
                synthesis.entering[target].push(index);
            }
            for (&var, value) in transition.values.iter().filter(|_| transition.from > 0) {
                if matches!(system.flow.metered(var), Some((_, Meter::Current)))
                    && (value - var).degree() > 0
                    && (value.vars().all(|other| other != var)
                        || !premises.entails(&(value - var), budget)?)
                {
                    synthesis.emptied[index].push(var);
                }
            }
        }
        Ok(synthesis)
    }

    pub fn prove(&self, goals: &[Goal], space: Space, budget: &Budget) -> Limited<Option<Potential>> {
        let task = self.task(goals);
        let monomials = Templates::new(self, &task, space, budget)?.finish();
        for restarts in self.restart_choices(&task.meters) {
            let mut encoding = Encoding::new(&monomials, restarts, space);
            let shortfall = encoding.problem.unknown(Domain::NON_NEGATIVE);
            encoding.problem.require(Constraint {
                form: vec![(shortfall, -&Rat::ONE)],
                constant: ROUNDING,
                exact: false,
            });
            self.encode(&mut encoding, &task, &[(Poly::from(1), shortfall)], budget)?;
            if let Some(solution) = encoding.problem.solve(&[(shortfall, 1.0)], budget)? {
                return Ok(Some(self.decode(&encoding, &solution, &Poly::ZERO.into())));
            }
        }
        Ok(None)
    }

    /// The steps that the steps of every potential rest on.
    pub fn add_lemmas(&self, certificate: &mut Certificate) {
        for (steps, context) in certificate.derivations.iter_mut().zip(&self.contexts) {
            steps.extend(context.iter().flat_map(|context| &context.lemmas).cloned());
        }
    }

    /// The goals that runs come to, over the state at the start of their transitions.
    fn at_starts(&self, goals: &[Goal]) -> Vec<(usize, Poly)> {
        let at_start =
            |goal: &Goal| Some((goal.transition, self.contexts[goal.transition].as_ref()?.after(&goal.poly)));
        goals.iter().filter_map(at_start).collect()
    }

    /// Sets of transitions after which the potential has to hold afresh. Where a buffer is emptied, the
    /// room that was left before is usually of no use, and asking to keep it would be asking too much.
    fn restart_choices(&self, meters: &[Var]) -> Vec<Vec<bool>> {
        let empties =
            |emptied: &Vec<Var>| !meters.is_empty() && meters.iter().all(|meter| emptied.contains(meter));
        let mut choices = vec![self.emptied.iter().map(empties).collect()];
        choices.extend((!self.system.counts_segments()).then(|| vec![false; self.emptied.len()]));
        choices.dedup();
        choices
    }

    fn task(&self, goals: &[Goal]) -> Task {
        let vars = goals.iter().flat_map(|goal| goal.poly.vars());
        Task {
            meters: Vec::from_iter(
                vars.filter(|&var| self.system.flow.is_meter(var)).collect::<BTreeSet<_>>(),
            ),

            goals: self.at_starts(goals),
        }
    }

    fn independent(&self, location: usize) -> impl Iterator<Item = Var> {
        let state = self.system.locations[location].state.iter().copied();
        state.filter(move |var| !self.solved[location].contains_key(var))
    }

    /// `unknown` is added to each goal.
    fn encode(
        &self,
        encoding: &mut Encoding,
        task: &Task,
        unknown: &[(Poly, Id)],
        budget: &Budget,
    ) -> Limited<()> {
        let jumps = self.entering.iter().flatten().map(|&transition| (transition, None));
        for (transition, goal) in
            jumps.chain(task.goals.iter().map(|(transition, goal)| (*transition, Some(goal))))
        {
            let own = match self.system.transitions[transition].target() {
                Some(target) => encoding.coefficients[target].clone(),
                None => unknown.to_vec(),
            };
            if !own.is_empty() {
                self.encode_part(encoding, transition, goal, &own, budget)?;
            }
        }
        Ok(())
    }

    /// Requires `goal + unknown` to be at least the potential at the start of a transition. The goal is
    /// over the state at the start, and the unknown part over that at the end.
    fn encode_part(
        &self,
        encoding: &mut Encoding,
        transition: usize,
        goal: Option<&Poly>,
        unknown: &[(Poly, Id)],
        budget: &Budget,
    ) -> Limited<()> {
        let Some(context) = &self.contexts[transition] else { return Ok(()) };
        let mut identity = Identity::of(goal.unwrap_or(&Poly::ZERO));
        for (poly, id) in unknown {
            budget.spend(expansion(poly, &context.values).saturating_mul(10))?;
            identity.add(*id, &context.after(poly));
        }
        let from = self.system.transitions[transition].from;
        for (poly, id) in encoding.coefficients[from].iter().filter(|_| !encoding.restarts[transition]) {
            identity.subtract(*id, &Monomial::default(), poly.terms());
        }
        let allowed = |monomial: &Monomial| encoding.space.allows(from, monomial);
        identity.require(context, encoding.space.reach, allowed, &mut encoding.problem, budget)?;
        encoding.parts.push(Part { transition, identity, goal: goal.cloned() });
        Ok(())
    }

    /// `found` is the value of what was added to each goal.
    fn decode(&self, encoding: &Encoding, solution: &[Rat], found: &Bound) -> Potential {
        let potentials: Vec<_> = encoding.coefficients.iter().map(|own| fraction(own, solution)).collect();
        let mut steps = Vec::new();
        for Part { transition, identity, goal } in &encoding.parts {
            let Some(context) = &self.contexts[*transition] else { continue };
            let edge = &self.system.transitions[*transition];
            let (claim, scale) = match (goal, edge.target()) {
                (Some(goal), _) => {
                    (context.after(&found.numerator) + goal * found.denominator.clone(), &found.denominator)
                }
                (None, Some(target)) => {
                    (context.after(&potentials[target].numerator), &potentials[target].denominator)
                }
                (None, None) => continue,
            };
            let mut terms = identity.terms(context, solution, &scale.into());
            let before = &potentials[edge.from];
            if !encoding.restarts[*transition] {
                let weight = (&Rat::from(scale) / &Rat::from(&before.denominator)).to_big();
                terms.push(Term { weight, factors: vec![Factor::Known(before.numerator.clone())] });
            }
            steps.push((*transition, Step { claim, terms }));
        }
        Potential { invariants: potentials.into_iter().map(|potential| potential.numerator).collect(), steps }
    }
}

impl<'a> Encoding<'a> {
    fn new(monomials: &[Monomials], restarts: Vec<bool>, space: Space<'a>) -> Self {
        let mut problem = Problem::default();
        let unknowns =
            |own: &Monomials| own.iter().map(|m| (monomial_poly(m), problem.unknown(Domain::Free))).collect();
        let coefficients = monomials.iter().map(unknowns).collect();
        Encoding { problem, coefficients, restarts, space, parts: Vec::new() }
    }
}

impl Potential {
    pub fn add_to(&self, certificate: &mut Certificate) {
        for (invariant, fact) in certificate.invariants.iter_mut().zip(&self.invariants) {
            invariant.facts.extend((!fact.is_zero()).then(|| fact.clone()));
        }
        for (transition, step) in &self.steps {
            certificate.derivations[*transition].push(step.clone());
        }
    }
}

/// A polynomial with unknown coefficients, at a solution.
fn fraction(unknown: &[(Poly, Id)], solution: &[Rat]) -> Bound {
    let denominator =
        unknown.iter().fold(Int::ONE, |common, (_, id)| lcm(&common, &solution[*id].denominator()));
    let scale = Rat::from(&denominator);
    let terms = unknown.iter().flat_map(|(poly, id)| {
        let factor = (&solution[*id] * &scale).ceil();
        poly.terms().iter().map(move |(monomial, own)| (monomial.clone(), own * &factor))
    });
    Bound { numerator: Poly::from_terms(terms), denominator }
}
