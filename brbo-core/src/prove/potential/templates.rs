//! Which monomials a potential may have at each location.
//!
//! All of them up to some degree would be too many. So this follows the costs: a monomial that a loop
//! adds in each round needs, at the loop's head, its products with the variables that drive the loop.

use std::collections::BTreeSet;

use super::context::Context;
use super::{Reach, Space, Synthesis, Task};
use crate::ir::{Int, Monomial, Node, Poly, Var};
use crate::prove::algebra::{expansion, linear_coefficient, monomial_poly, substitute, varying_terms};
use crate::prove::budget::{Budget, Limited};

/// With [`Reach::Wide`], a location gets every monomial if there are at most this many.
const MOST_MONOMIALS: usize = 100;

pub type Monomials = BTreeSet<Monomial>;

pub struct Templates<'a> {
    synthesis: &'a Synthesis<'a>,
    budget: &'a Budget<'a>,
    space: Space<'a>,
    /// By location: the variables that its potential may mention. `None` if it needs no potential.
    vars: Vec<Option<Vec<Var>>>,
    /// By location. Has only what is asked for, until [`Self::finish`].
    needed: Vec<Monomials>,
}

impl<'a> Templates<'a> {
    pub fn new(
        synthesis: &'a Synthesis<'a>,
        task: &Task,
        space: Space<'a>,
        budget: &'a Budget<'a>,
    ) -> Limited<Self> {
        let (system, Task { goals, meters, .. }) = (synthesis.system, task);
        let mut templates = Templates {
            synthesis,
            budget,
            space,
            vars: vec![None; system.locations.len()],
            needed: vec![Monomials::new(); system.locations.len()],
        };
        let mut pending: Vec<_> = goals.iter().map(|(index, _)| system.transitions[*index].from).collect();
        while let Some(location) = pending.pop() {
            if templates.vars[location].is_none() {
                let wanted = |&var: &Var| !system.flow.is_meter(var) || meters.contains(&var);
                templates.vars[location] = Some(synthesis.independent(location).filter(wanted).collect());
                pending
                    .extend(synthesis.entering[location].iter().map(|&index| system.transitions[index].from));
            }
        }
        if space.degree > 1 {
            templates.ask(goals)?;
            let mut per_loop = Vec::new();
            for &head in system.flow.loops.heads().iter().rev() {
                let own = templates.sum_over(head, &per_loop)?;
                templates.spread(own.iter().cloned())?;
                per_loop.push((head, own));
            }
        }
        Ok(templates)
    }

    /// Adds what it takes to speak of the monomials of more goals.
    pub fn ask(&mut self, goals: &[(usize, Poly)]) -> Limited<()> {
        let seeds: Vec<_> = goals.iter().flat_map(|(index, goal)| self.at_start(*index, goal)).collect();
        self.spread(seeds)
    }

    /// The monomials that the costs come to, in terms of the state at the entry.
    pub fn at_entry(&self) -> &Monomials {
        &self.needed[0]
    }

    /// By location.
    pub fn finish(self) -> Vec<Monomials> {
        let flow = self.synthesis.system.flow;
        let complete = |(location, (vars, mut needed)): (usize, (Option<Vec<Var>>, Monomials))| {
            let Some(vars) = vars.filter(|_| location > 0 && self.space.degree > 0) else {
                return Monomials::new();
            };
            needed.extend(vars.iter().map(|&var| Monomial::new([var])).chain([Monomial::default()]));
            let factors =
                vars.into_iter().filter(|&var| !flow.is_meter(var)).map(|var| Monomial::new([var])).collect();
            let mut all = Monomials::from([Monomial::default()]);
            for _ in 0..if self.space.reach == Reach::Wide { self.space.degree } else { 0 } {
                all.extend(times_each(&all, &factors).collect::<Vec<_>>());
                if all.len() > MOST_MONOMIALS {
                    break;
                }
                needed.extend(all.iter().cloned());
            }
            needed
        };
        self.vars.into_iter().zip(self.needed).enumerate().map(complete).collect()
    }

    /// The monomials that pay for all rounds of a loop, at the locations of its head.
    fn sum_over(&self, head: Node, inner: &[(Node, Vec<Need>)]) -> Limited<Vec<Need>> {
        let system = self.synthesis.system;
        let loops = &system.flow.loops;
        let inside = |location: usize| {
            location > 0
                && self.vars[location].is_some()
                && loops.contains(head, system.locations[location].node)
        };
        let members: Vec<_> = (0..system.locations.len()).filter(|&location| inside(location)).collect();
        let body = members.iter().flat_map(|&location| &self.synthesis.entering[location]);
        let body: Vec<_> = body.copied().filter(|&index| inside(system.transitions[index].from)).collect();

        let children = inner.iter().filter(|(other, _)| loops.around(*other).nth(1) == Some(head));
        let mut seeds: Vec<Need> = children.flat_map(|(_, own)| own).cloned().collect();
        let (mut changed, mut falling) = (BTreeSet::new(), BTreeSet::new());
        for (index, context) in self.contexts(&body) {
            let transition = &system.transitions[index];
            for (&var, value) in transition.values.iter().filter(|(var, _)| !system.flow.is_meter(**var)) {
                let step = value - var;
                changed.insert(var);
                // A variable that only grows drives nothing unless a guard stops it.
                let signs = || step.terms().iter().map(|(_, factor)| *factor > Int::ZERO);
                if signs().any(|up| !up) && value.vars().any(|other| other == var)
                    || value.vars().all(|other| other != var)
                        && transition.target().is_some_and(|target| system.locations[target].node == head)
                {
                    falling.insert(var);
                }
            }
            let Some(target) = transition.target() else { continue };
            let ends = [transition.from, target].map(|location| system.locations[location].node);
            if loops.around(ends[0]).find(|&around| loops.contains(around, ends[1])) == Some(head) {
                for monomial in &self.needed[target] {
                    seeds.extend(
                        self.at_start(index, &(self.image(context, monomial)? - monomial_poly(monomial))),
                    );
                }
            }
        }
        let mut costs = BTreeSet::new();
        self.propagate(seeds, |need| inside(need.0) && costs.insert(need.clone()))?;

        let mut own = Vec::new();
        for &location in members.iter().filter(|&&location| system.locations[location].node == head) {
            let varies = |var: Var| changed.contains(&var) && self.has(location, var);
            let facts = self.contexts(&body).flat_map(|(_, context)| &context.facts);
            let guards = body.iter().flat_map(|&index| &system.transitions[index].guard);
            let stops = |fact: &Poly, var| {
                falling.contains(&var)
                    || linear_coefficient(fact, var).is_none_or(|factor| *factor < Int::ZERO)
            };
            let stopping = guards.filter(|fact| fact.vars().any(|var| varies(var) && stops(fact, var)));
            let stopping: Vec<_> =
                stopping.map(|fact| substitute(fact, &self.synthesis.solved[location])).collect();
            let mut drivers: Monomials =
                stopping.iter().flat_map(varying_terms).map(|term| term.0.clone()).collect();
            drivers.retain(|driver| driver.vars().iter().all(|&var| self.has(location, var)));
            let facts: Vec<_> = facts.filter(|fact| fact.degree() == 1).collect();
            let mut rounds = Monomials::new();
            for (_, cost) in costs.iter().filter(|need| need.0 == location) {
                let limits =
                    |var| above(facts.iter().copied(), var).filter(|&v| !varies(v) && self.has(location, v));
                rounds.extend(variants(cost, |var| {
                    limits(var).filter(|_| varies(var)).chain([var]).map(Some).collect()
                }));
            }
            self.budget.spend(4 * rounds.len() * drivers.len() + facts.len())?;
            let products =
                times_each(&rounds, &drivers).filter(|product| product.degree() <= self.space.degree);
            own.extend(
                products
                    .chain(rounds.iter().cloned())
                    .filter(|monomial| self.space.allows(location, monomial))
                    .map(|monomial| (location, monomial)),
            );
        }
        Ok(own)
    }

    fn contexts(&self, transitions: &'a [usize]) -> impl Iterator<Item = (usize, &'a Context)> + use<'a> {
        let contexts = &self.synthesis.contexts;
        transitions.iter().filter_map(move |&index| Some((index, contexts[index].as_ref()?)))
    }

    fn spread(&mut self, seeds: impl IntoIterator<Item = Need>) -> Limited<()> {
        let mut needed = std::mem::take(&mut self.needed);
        let result = self.propagate(seeds, |(location, monomial)| needed[*location].insert(monomial.clone()));
        self.needed = needed;
        result
    }

    /// Follows transitions backwards from each need that `is_new` accepts.
    fn propagate(
        &self,
        seeds: impl IntoIterator<Item = Need>,
        mut is_new: impl FnMut(&Need) -> bool,
    ) -> Limited<()> {
        let mut pending: Vec<_> = seeds.into_iter().filter(&mut is_new).collect();
        while let Some((location, monomial)) = pending.pop() {
            for (index, context) in self.contexts(&self.synthesis.entering[location]) {
                pending.extend(
                    self.at_start(index, &self.image(context, &monomial)?).into_iter().filter(&mut is_new),
                );
            }
        }
        Ok(())
    }

    fn image(&self, context: &Context, monomial: &Monomial) -> Limited<Poly> {
        let poly = monomial_poly(monomial);
        self.budget.spend(expansion(&poly, &context.values).saturating_mul(20))?;
        Ok(context.after(&poly))
    }

    /// The monomials at the start of a transition that can pay for those of `poly`.
    fn at_start(&self, index: usize, poly: &Poly) -> Vec<Need> {
        let Some(context) = &self.synthesis.contexts[index] else { return Vec::new() };
        let (flow, from) = (self.synthesis.system.flow, self.synthesis.system.transitions[index].from);
        let options = |var: Var| {
            if !flow.is_fresh(var) {
                return Vec::from_iter(self.has(from, var).then_some(Some(var)));
            }
            let (mut seen, mut pending) = (BTreeSet::from([var]), vec![var]);
            while let Some(fresh) = pending.pop() {
                let limits = above(context.facts.iter(), fresh);
                pending.extend(limits.filter(|&limit| seen.insert(limit) && flow.is_fresh(limit)));
            }
            seen.into_iter().filter(|&limit| self.has(from, limit)).map(Some).chain([None]).collect()
        };
        let terms = poly.terms().iter().filter(|(monomial, _)| monomial.degree() <= self.space.degree);
        let monomials = terms.flat_map(|(monomial, _)| variants(monomial, options));
        monomials
            .filter(|monomial| self.space.allows(from, monomial))
            .map(|monomial| (from, monomial))
            .collect()
    }

    fn has(&self, location: usize, var: Var) -> bool {
        self.vars[location].as_ref().is_some_and(|vars| vars.binary_search(&var).is_ok())
    }
}

/// A location, and a monomial for its potential.
type Need = (usize, Monomial);

/// The other variables of the facts that bound `var` from above.
fn above<'f>(facts: impl Iterator<Item = &'f Poly>, var: Var) -> impl Iterator<Item = Var> {
    let bounding = facts.filter(move |fact| linear_coefficient(fact, var).is_some_and(|c| *c < Int::ZERO));
    bounding.flat_map(Poly::vars).filter(move |&other| other != var)
}

/// Each way to replace the factors of a monomial by their options, where `None` stands for 1.
fn variants(monomial: &Monomial, options: impl Fn(Var) -> Vec<Option<Var>>) -> Monomials {
    monomial.vars().iter().fold(Monomials::from([Monomial::default()]), |partial, &var| {
        let factors: Monomials = options(var).into_iter().map(Monomial::new).collect();
        partial.iter().flat_map(|start| factors.iter().map(|factor| start.times(factor))).collect()
    })
}

fn times_each(monomials: &Monomials, factors: &Monomials) -> impl Iterator<Item = Monomial> {
    monomials.iter().flat_map(move |monomial| factors.iter().map(|factor| monomial.times(factor)))
}
