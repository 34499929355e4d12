//! Supporting invariants: the affine equalities at each location, and the guessed inequalities that
//! turn out to be inductive. They are the same whatever is then proved with them.

mod affine;
mod fixpoint;
mod guesses;
mod rounding;

pub use self::rounding::rounded;
use super::algebra::Substitution;
use super::budget::{Budget, Limited};
use super::certificate::{Certificate, Invariant, Step};
use super::polyhedron::Polyhedron;
use super::system::System;
use crate::ir::{Poly, Var};

pub struct Analysis<'s> {
    pub system: &'s System<'s>,
    /// By location. `None` where no run comes.
    pub known: Vec<Option<Known>>,
    /// By location: the same as a polyhedron, with the location's own facts.
    bases: Vec<Option<Premises>>,
    /// By transition: its guard and what is known where it starts. `None` if no run comes there.
    premises: Vec<Option<Premises>>,
}

/// What holds at a location, besides its own facts.
#[derive(Clone, Default)]
pub struct Known {
    /// Each is 0.
    pub equalities: Vec<Poly>,
    /// Each is at least 0.
    pub bounds: Vec<Poly>,
    /// As in [`Invariant::definitions`].
    definitions: Vec<(Var, Poly)>,
    /// What the definitions come to: a value for each variable that can be done without.
    pub solved: Substitution,
}

#[derive(Clone)]
struct Premises {
    polyhedron: Polyhedron,
    feasible: bool,
    /// What rounding has added to the polyhedron.
    lemmas: Vec<Step>,
}

impl<'s> Analysis<'s> {
    pub fn of(system: &'s System<'s>, budget: &Budget) -> Limited<Self> {
        let mut analysis = fixpoint::run(system, budget)?;
        for known in analysis.known.iter_mut().flatten() {
            affine::define(known, system.flow);
        }
        Ok(analysis)
    }

    /// What is known on a transition. `None` if no run takes it.
    pub fn premises(&mut self, transition: usize) -> Option<&mut Polyhedron> {
        self.premises[transition].as_mut()?.if_feasible()
    }

    pub fn lemmas(&self, transition: usize) -> &[Step] {
        self.premises[transition].as_ref().map_or(&[], |premises| &premises.lemmas)
    }

    pub fn base(&mut self, location: usize) -> Option<&mut Polyhedron> {
        self.bases[location].as_mut()?.if_feasible()
    }

    pub fn is_feasible(&self, transition: usize) -> bool {
        self.premises[transition].as_ref().is_some_and(|premises| premises.feasible)
    }

    /// Shows, if linear reasoning can, that `goal` is at least 0 at the end of a transition that runs take.
    pub fn derive(&mut self, transition: usize, goal: &Poly, budget: &Budget) -> Limited<Option<Step>> {
        let claim = self.system.transitions[transition].after(goal);
        self.premises(transition).map_or(Ok(None), |premises| premises.derive(&claim, budget))
    }

    /// The part of a certificate that shows these invariants to be inductive.
    pub fn certificate(&mut self, budget: &Budget) -> Limited<Certificate> {
        let invariant = |known: &Option<Known>| match known {
            Some(known) => {
                Invariant { definitions: known.definitions.clone(), facts: known.facts().collect() }
            }
            None => Invariant { definitions: Vec::new(), facts: vec![Poly::from(-1)] },
        };
        let invariants: Vec<_> = self.known.iter().map(invariant).collect();
        let mut derivations = Vec::new();
        for (index, transition) in self.system.transitions.iter().enumerate() {
            let refutation =
                self.premises[index].as_ref().and_then(|premises| premises.polyhedron.refutation());
            let mut steps = Vec::from_iter(self.lemmas(index).iter().cloned().chain(refutation));
            if let Some(target) = transition.target().filter(|_| self.is_feasible(index)) {
                let Invariant { definitions, facts } = &invariants[target];
                let own = &invariants[transition.from].facts;
                let mut goals = facts.clone();
                for (_, zero) in definitions {
                    goals.extend([zero.clone(), -zero].into_iter().filter(|goal| !facts.contains(goal)));
                }
                for goal in goals {
                    if goal.vars().any(|var| transition.values.contains_key(&var)) || !own.contains(&goal) {
                        steps.extend(self.derive(index, &goal, budget)?);
                    }
                }
            }
            derivations.push(steps);
        }
        Ok(Certificate { invariants, derivations, limits: Vec::new() })
    }
}

impl Premises {
    fn if_feasible(&mut self) -> Option<&mut Polyhedron> {
        self.feasible.then_some(&mut self.polyhedron)
    }
}

impl Known {
    pub fn facts(&self) -> impl Iterator<Item = Poly> {
        let both_ways = self.equalities.iter().flat_map(|zero| [zero.clone(), -zero]);
        both_ways.chain(self.bounds.iter().cloned())
    }
}
