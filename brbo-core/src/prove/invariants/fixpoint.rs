//! Weakens what is believed at each location until every transition preserves it.

use std::collections::{BTreeMap, BTreeSet};

use super::guesses::Guesses;
use super::{Analysis, Known, Premises, affine, rounding};
use crate::ir::{Int, Poly};
use crate::prove::algebra::{HalfSpace, shifted, varying_terms};
use crate::prove::budget::{Budget, Limited};
use crate::prove::polyhedron::Polyhedron;
use crate::prove::system::{Meter, System, Transition};

/// How often a loop may weaken a bound before it is given up.
const MOST_WIDENINGS: u8 = 6;

/// The work of putting one polynomial through a transition.
const IMAGE_COST: usize = 15;

#[derive(Clone, Default)]
struct Belief {
    equalities: Vec<Poly>,
    /// By direction.
    bounds: BTreeMap<Poly, Offset>,
}

#[derive(Clone)]
struct Offset {
    value: Int,
    widenings: u8,
}

pub fn run<'s>(system: &'s System<'s>, budget: &Budget) -> Limited<Analysis<'s>> {
    let search = Search { system, guesses: Guesses::of(system, budget)?, budget };
    let mut beliefs: Vec<Option<Belief>> = vec![None; system.locations.len()];
    beliefs[0] = Some(Belief::default());
    let (bases, premises) = (vec![None; beliefs.len()], vec![None; system.transitions.len()]);
    let mut analysis = Analysis { system, known: vec![None; beliefs.len()], bases, premises };

    let mut pending = BTreeSet::from([0]);
    while let Some(location) = pending.pop_first() {
        let Some(belief) = beliefs[location].clone() else { continue };
        let (known, base) = search.state(location, &belief)?;
        for index in system.leaving(location) {
            let transition = &system.transitions[index];
            let Some(target) = transition.target() else { continue };
            let mut premises = search.premises(&known, &base, transition)?;
            if premises.feasible {
                let mut flow =
                    Flowing { source: &belief, transition, target, premises: &mut premises.polyhedron };
                if search.absorb(&mut beliefs[target], &mut flow)? {
                    pending.insert(target);
                }
            }
            analysis.premises[index] = Some(premises);
        }
        (analysis.known[location], analysis.bases[location]) = (Some(known), Some(base));
    }
    for (index, transition) in system.transitions.iter().enumerate() {
        let from = analysis.known[transition.from].as_ref().zip(analysis.bases[transition.from].as_ref());
        if let (None, Some((known, base))) = (transition.target(), from) {
            analysis.premises[index] = Some(search.premises(known, base, transition)?);
        }
    }
    Ok(analysis)
}

struct Search<'s, 'b> {
    system: &'s System<'s>,
    guesses: Guesses<'s>,
    budget: &'b Budget<'b>,
}

/// The states that one transition brings to its target.
struct Flowing<'a> {
    source: &'a Belief,
    transition: &'a Transition,
    target: usize,
    premises: &'a mut Polyhedron,
}

impl Search<'_, '_> {
    /// A belief without the bounds that others imply, and as a polyhedron.
    fn state(&self, location: usize, belief: &Belief) -> Limited<(Known, Premises)> {
        let own = &self.system.locations[location].facts;
        let mut known = Known { equalities: belief.equalities.clone(), ..Known::default() };
        let mut base = Polyhedron::default();
        own.iter().for_each(|fact| base.assume(fact));
        known.equalities.iter().for_each(|zero| base.assume_zero(zero));
        let mut bounds: Vec<_> = belief.bounds.iter().map(|(d, offset)| shifted(d, &offset.value)).collect();
        bounds.sort_by_key(|bound| varying_terms(bound).len());
        self.budget.spend(IMAGE_COST * (own.len() + bounds.len()))?;
        for bound in bounds {
            let simple = varying_terms(&bound).len() == 1;
            let implied = if simple {
                own.contains(&bound)
            } else {
                base.settle(self.budget)?
                    && base.minimum(&bound, self.budget)?.is_some_and(|m| !m.is_negative())
            };
            if !implied {
                base.assume(&bound);
                known.bounds.push(bound);
            }
        }
        Ok((known, Premises { feasible: base.settle(self.budget)?, polyhedron: base, lemmas: Vec::new() }))
    }

    fn premises(&self, known: &Known, base: &Premises, transition: &Transition) -> Limited<Premises> {
        self.budget.spend(2 * base.polyhedron.size() + IMAGE_COST * transition.guard.len())?;
        let mut polyhedron = base.polyhedron.clone();
        transition.guard.iter().for_each(|fact| polyhedron.assume(fact));
        let (mut feasible, mut lemmas) = (polyhedron.settle(self.budget)?, Vec::new());
        // A division in a loop is often of a number that a multiple of another quotient limits.
        if feasible
            && transition.from > 0
            && rounding::quotients(&transition.guard).any(|var| self.system.flow.is_fresh(var))
        {
            lemmas = rounding::rounded(
                &[&known.bounds[..], &transition.guard].concat(),
                &mut polyhedron,
                self.budget,
            )?;
            lemmas.iter().for_each(|lemma| polyhedron.assume(&lemma.claim));
            feasible = polyhedron.settle(self.budget)?;
        }
        Ok(Premises { polyhedron, feasible, lemmas })
    }

    /// Weakens a belief so that it covers some more states, and says whether it changed.
    fn absorb(&self, belief: &mut Option<Belief>, flow: &mut Flowing) -> Limited<bool> {
        let Some(belief) = belief else {
            *belief = Some(self.first_belief(flow)?);
            return Ok(true);
        };
        let mut changed = false;
        if !belief.equalities.is_empty() {
            let affine::Join { kept, lost } = self.join(&belief.equalities, flow)?;
            changed = !lost.is_empty();
            if changed {
                belief.equalities = kept;
            }
            // One half of an equality may still hold.
            for HalfSpace { direction, offset } in
                lost.iter().flat_map(|z| [HalfSpace::of(z), HalfSpace::of(&-z)])
            {
                belief
                    .bounds
                    .entry(direction)
                    .or_insert(Offset { value: offset, widenings: MOST_WIDENINGS - 1 });
            }
        }
        let mut broken = Vec::new();
        for (direction, offset) in &mut belief.bounds {
            if inherited(direction, flow).is_some_and(|before| *before <= offset.value) {
                continue;
            }
            let needed = self.offset(direction, flow)?;
            if needed.as_ref().is_some_and(|needed| *needed <= offset.value) {
                continue;
            }
            changed = true;
            match needed.and_then(|needed| self.widen(direction, needed, &mut offset.widenings, flow)) {
                Some(value) => offset.value = value,
                None => broken.push(direction.clone()),
            }
        }
        broken.iter().for_each(|direction| _ = belief.bounds.remove(direction));
        Ok(changed)
    }

    fn first_belief(&self, flow: &mut Flowing) -> Limited<Belief> {
        let location = &self.system.locations[flow.target];
        let counts = |var| matches!(self.system.flow.metered(var), Some((_, Meter::Segments)));
        let forms = affine::everything(location.state.iter().copied().filter(|&var| !counts(var)));
        let mut belief = Belief { equalities: self.join(&forms, flow)?.kept, bounds: BTreeMap::new() };
        let mut directions = self.guesses.directions(location);
        let in_state = |var| location.state.binary_search(&var).is_ok();
        directions
            .extend(flow.source.bounds.keys().filter(|direction| direction.vars().all(in_state)).cloned());
        for direction in directions {
            if let Some(value) = self.offset(&direction, flow)? {
                belief.bounds.insert(direction, Offset { value, widenings: 0 });
            }
        }
        Ok(belief)
    }

    fn join(&self, equalities: &[Poly], flow: &mut Flowing) -> Limited<affine::Join> {
        let mut zeros = flow.source.equalities.clone();
        for fact in &flow.transition.guard {
            if flow.premises.minimum(&-fact, self.budget)?.is_some_and(|least| least.is_zero()) {
                zeros.push(fact.clone());
            }
        }
        let rows = zeros.len() + equalities.len();
        self.budget.spend(rows * (2 * IMAGE_COST + rows))?;
        Ok(affine::join(equalities, flow.transition, zeros.into_iter()))
    }

    /// The least offset with which a direction holds after the transition.
    fn offset(&self, direction: &Poly, flow: &mut Flowing) -> Limited<Option<Int>> {
        self.budget.spend(IMAGE_COST)?;
        let least = flow.premises.minimum(&flow.transition.after(direction), self.budget)?;
        Ok(least.map(|least| -least.ceil()))
    }

    /// An offset that is at least `needed`, chosen so that loops settle in a few rounds.
    fn widen(&self, direction: &Poly, needed: Int, widenings: &mut u8, flow: &Flowing) -> Option<Int> {
        let Transition { from, values, .. } = flow.transition;
        if *from < flow.target {
            return Some(needed);
        }
        let carried = |var| values.get(&var).is_none_or(|value| value.vars().any(|other| other == var));
        let drifts = direction.vars().any(|var| !self.system.is_input(var) && carried(var));
        let exact_tries = if drifts { u8::from(*from != flow.target) } else { 3 };
        *widenings += 1;
        match *widenings {
            tries if tries <= exact_tries => Some(needed),
            ..MOST_WIDENINGS => self.guesses.thresholds(direction, &needed).into_iter().next(),
            MOST_WIDENINGS => self.guesses.thresholds(direction, &needed).pop(),
            _ => None,
        }
    }
}

/// The offset of a direction at the source, if the transition leaves the direction alone.
fn inherited<'a>(direction: &Poly, flow: &Flowing<'a>) -> Option<&'a Int> {
    let untouched = direction.vars().all(|var| !flow.transition.values.contains_key(&var));
    untouched.then(|| flow.source.bounds.get(direction)).flatten().map(|offset| &offset.value)
}
