//! Which inequalities are worth trying. A guess is only a direction; the fixpoint finds its offset.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;

use crate::ir::{Command, Expr, Int, Poly, Role, Var};
use crate::prove::algebra::{
    HalfSpace, Substitution, complement, eliminate, solve_for, substitute, varying_terms,
};
use crate::prove::budget::{Budget, Limited};
use crate::prove::system::{End, Location, System, Transition};

/// Differences are guessed among at most this many related variables.
const MOST_RELATED: usize = 12;

/// The most directions at one location that are taken from the program's text.
const MOST_WRITTEN: usize = 120;

pub struct Guesses<'s> {
    system: &'s System<'s>,
    /// The directions in the program's text, filed under their last variable, with their offsets.
    written: BTreeMap<Var, BTreeMap<Poly, BTreeSet<Int>>>,
    /// Variables that are compared with or computed from each other share a class.
    classes: UnionFind<usize>,
}

impl<'s> Guesses<'s> {
    pub fn of(system: &'s System<'s>, budget: &Budget) -> Limited<Self> {
        let flow = system.flow;
        let mut guesses =
            Guesses { system, written: BTreeMap::new(), classes: UnionFind::new(flow.var_count()) };
        for transition in &system.transitions {
            budget.spend(40 * (1 + transition.guard.len() + transition.values.len()))?;
            for fact in &transition.guard {
                guesses.relate(fact.vars());
                guesses.note(fact);
                guesses.note(&complement(fact));
            }
            for (&var, value) in transition.values.iter().filter(|(var, _)| !flow.is_meter(**var)) {
                guesses.relate(value.vars().chain([var]));
            }
            match &transition.end {
                End::Jump(target) => {
                    let facts = consequences(system, transition, &system.locations[*target]);
                    facts.iter().for_each(|fact| guesses.note(fact));
                }
                End::Check(check) if !system.counts_segments() => {
                    guesses.note(&flow.margin(check));
                    guesses.note(&transition.after(&flow.margin(check)));
                }
                End::Check(_) | End::Reset(_) => {}
            }
        }
        for step in system.program().graph.edge_weights() {
            match &step.command {
                Command::Assign(var, Expr::Poly(value)) if value.degree() > 1 => {
                    guesses.note(&(value - *var));
                    guesses.note(&-(value - *var));
                }
                Command::Assign(quotient, Expr::Div(..)) => {
                    let counters = flow.pinned.iter().filter(|&&var| !flow.is_input(var));
                    for difference in counters.map(|&counter| Poly::from(*quotient) - counter) {
                        guesses.note(&difference);
                        guesses.note(&-difference);
                    }
                }
                _ => {}
            }
        }
        Ok(guesses)
    }

    pub fn directions(&self, location: &Location) -> BTreeSet<Poly> {
        let flow = self.system.flow;
        let in_state = |var| location.state.binary_search(&var).is_ok();
        let written =
            location.state.iter().rev().filter_map(|var| self.written.get(var)).flat_map(BTreeMap::keys);
        let mut directions: BTreeSet<_> =
            written.filter(|direction| direction.vars().all(in_state)).take(MOST_WRITTEN).cloned().collect();
        let mut classes = BTreeMap::<usize, Vec<Var>>::new();
        for &var in &location.state {
            directions.extend([Poly::from(var), -Poly::from(var)]);
            if matches!(flow.role(var), Some(Role::Input | Role::Local)) {
                classes.entry(self.classes.find(var.index())).or_default().push(var);
            }
        }
        for class in classes.values().filter(|class| class.len() <= MOST_RELATED) {
            let pairs = class.iter().flat_map(|&x| class.iter().map(move |&y| (x, y)));
            let pairs = pairs.filter(|&(x, y)| x != y && !(flow.is_input(x) && flow.is_input(y)));
            directions.extend(pairs.map(|(x, y)| Poly::from(x) - y));
        }
        directions
    }

    /// The offsets that are worth trying for a direction, from `least` upwards.
    pub fn thresholds(&self, direction: &Poly, least: &Int) -> Vec<Int> {
        let written = direction.vars().max().and_then(|last| self.written.get(&last)?.get(direction));
        let mut offsets: BTreeSet<_> =
            written.into_iter().flat_map(|offsets| offsets.range(least..)).cloned().collect();
        offsets.extend(Some(Int::ZERO).filter(|zero| zero >= least));
        offsets.into_iter().collect()
    }

    fn note(&mut self, fact: &Poly) {
        if let Some(last) = fact.vars().max().filter(|&last| !self.system.flow.is_fresh(last)) {
            let HalfSpace { direction, offset } = HalfSpace::of(fact);
            self.written.entry(last).or_default().entry(direction).or_default().insert(offset);
        }
    }

    fn relate(&mut self, mut vars: impl Iterator<Item = Var>) {
        if let Some(first) = vars.next() {
            vars.for_each(|var| _ = self.classes.union(first.index(), var.index()));
        }
    }
}

/// Some of what a transition makes true at its target, whatever held before.
fn consequences(system: &System, transition: &Transition, target: &Location) -> Vec<Poly> {
    let count = system.flow.var_count() as u32;
    let primed = |var: Var| Var(var.0 + count);
    let gone = |var: Var| {
        var.0 < count && (transition.values.contains_key(&var) || target.state.binary_search(&var).is_err())
    };
    let mut facts = transition.guard.clone();
    let mut zeros: Vec<_> = transition.values.iter().rev().map(|(&var, value)| value - primed(var)).collect();
    while let Some(zero) = zeros.pop() {
        match zero.vars().filter(|&var| gone(var)).find_map(|var| Some((var, solve_for(&zero, var)?))) {
            Some(solution) if solution.1.degree() <= 1 => {
                let solution = Substitution::from([solution]);
                facts.iter_mut().chain(&mut zeros).for_each(|poly| *poly = substitute(poly, &solution));
            }
            _ => facts.extend([-&zero, zero.clone()]),
        }
    }
    let unwanted: BTreeSet<_> = facts.iter().flat_map(Poly::vars).filter(|&var| gone(var)).collect();
    for &var in unwanted.iter().rev() {
        eliminate(&mut facts, var, 4);
    }
    facts.retain(|fact| !fact.vars().any(gone) && varying_terms(fact).len() <= 6);
    let unprimed = transition.values.keys().map(|&var| (primed(var), var.into())).collect();
    facts.iter().map(|fact| substitute(fact, &unprimed)).collect()
}
