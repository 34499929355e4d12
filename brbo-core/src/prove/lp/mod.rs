//! Linear programs over the rationals. Knows nothing of programs or polynomials.

mod rational;
mod simplex;
mod smt;

pub use rational::Rat;
pub use simplex::{Conflict, Form, Id, Simplex};
pub use smt::z3_version;

use std::collections::BTreeMap;

use super::budget::{Budget, Limited};

/// The work that our own simplex may spend, per entry of the matrix, before Z3 takes over.
const WORK_PER_ENTRY: u64 = 600;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Domain {
    Free,
    NonNegative,
}

/// `form + constant` is at least zero, or exactly zero.
pub struct Constraint {
    pub form: Form,
    pub constant: Rat,
    pub exact: bool,
}

#[derive(Default)]
pub struct Problem {
    domains: Vec<Domain>,
    /// How much more than others an unknown should be kept small. Only a hint.
    weights: BTreeMap<Id, f64>,
    constraints: Vec<Constraint>,
}

impl Problem {
    pub fn unknown(&mut self, domain: Domain) -> Id {
        self.domains.push(domain);
        self.domains.len() - 1
    }

    pub fn weigh(&mut self, id: Id, weight: f64) {
        self.weights.insert(id, weight);
    }

    pub fn require(&mut self, constraint: Constraint) {
        self.constraints.push(constraint);
    }

    /// A value for each unknown. `wish` is a form over non-negative unknowns that is better small.
    pub fn solve(mut self, wish: &Form, budget: &Budget) -> Limited<Option<Vec<Rat>>> {
        self.drop_forced_zeros(&[], budget)?;
        let entries: usize = self.constraints.iter().map(|constraint| constraint.form.len()).sum();
        let own = budget.within(WORK_PER_ENTRY * (entries as u64 + 1000), |budget| {
            let Some(mut simplex) = self.feasible_point(budget)? else { return Ok(None) };
            simplex.minimize(wish, budget)?;
            Ok(Some(simplex.values()))
        })?;
        own.map_or_else(|| smt::solve(&self, budget), Ok)
    }

    /// A simplex at a feasible point, for a caller that goes on to optimise and may move the bounds of
    /// `adjustable`. Z3 has no part in this, so that the optimum is the same with every version of it.
    pub fn start(mut self, adjustable: &[Id], budget: &Budget) -> Limited<Option<Simplex>> {
        self.drop_forced_zeros(adjustable, budget)?;
        self.feasible_point(budget)
    }

    fn feasible_point(&self, budget: &Budget) -> Limited<Option<Simplex>> {
        let mut simplex = Simplex::large();
        for domain in &self.domains {
            let id = simplex.var();
            if *domain == Domain::NonNegative {
                simplex.set_bounds(id, Some(Rat::ZERO), None);
                simplex.discourage(id, self.weights.get(&id).copied().unwrap_or(1.0));
            }
        }
        for Constraint { form, constant, exact } in &self.constraints {
            let id = simplex.define(form.clone());
            simplex.set_bounds(id, Some(-constant), exact.then(|| -constant));
        }
        Ok(simplex.check(budget)?.is_ok().then_some(simplex))
    }

    /// Removes the unknowns that some constraint allows only to be zero, and the constraints that then
    /// cannot fail.
    fn drop_forced_zeros(&mut self, adjustable: &[Id], budget: &Budget) -> Limited<()> {
        let mut signed: Vec<_> = self.domains.iter().map(|domain| *domain == Domain::Free).collect();
        adjustable.iter().for_each(|&id| signed[id] = true);
        let mut zero = vec![false; signed.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            budget.spend(self.constraints.len())?;
            self.constraints.retain_mut(|Constraint { form, constant, exact }| {
                form.retain(|(id, _)| !zero[*id]);
                let can_rise = form.iter().any(|(id, factor)| signed[*id] || factor.is_positive());
                let can_fall = form.iter().any(|(id, factor)| signed[*id] || factor.is_negative());
                let single = *exact && form.len() == 1 && !adjustable.contains(&form[0].0);
                let forced = constant.is_zero() && (!can_rise || (*exact && !can_fall) || single);
                if forced {
                    form.iter().for_each(|(id, _)| zero[*id] = true);
                    changed |= !form.is_empty();
                }
                !forced && (*exact || can_fall || constant.is_negative())
            });
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_problem(rng: &mut fastrand::Rng) -> Problem {
        let mut problem = Problem::default();
        let count = rng.usize(1..8);
        for _ in 0..count {
            problem.unknown(if rng.u8(..3) == 0 { Domain::Free } else { Domain::NonNegative });
        }
        for _ in 0..rng.usize(1..9) {
            let form = (0..count).map(|id| (id, Rat::Small(rng.i64(-3..=3) * rng.i64(0..=1), 1)));
            let form = form.filter(|(_, factor)| !factor.is_zero()).collect();
            let constant = Rat::Small(rng.i64(-4..=4) * rng.i64(0..=1), 1);
            problem.require(Constraint { form, constant, exact: rng.u8(..4) == 0 });
        }
        problem
    }

    fn satisfies(problem: &Problem, values: &[Rat]) -> bool {
        let signs = problem.domains.iter().zip(values).all(|(d, v)| *d == Domain::Free || !v.is_negative());
        signs
            && problem.constraints.iter().all(|Constraint { form, constant, exact }| {
                let total = form.iter().fold(constant.clone(), |sum, (id, a)| &sum + &(a * &values[*id]));
                total.is_zero() || (total.is_positive() && !exact)
            })
    }

    #[test]
    fn the_simplex_and_z3_agree() {
        let budget = Budget::new(u64::MAX, None);
        let mut feasible = 0;
        for seed in 0..150 {
            let problem = || random_problem(&mut fastrand::Rng::with_seed(seed));
            let answers = [problem().solve(&Form::new(), &budget), smt::solve(&problem(), &budget)];
            let [own, z3] = answers.map(Result::unwrap);
            assert_eq!(own.is_some(), z3.is_some(), "seed {seed}");
            assert!(own.iter().chain(&z3).all(|values| satisfies(&problem(), values)), "seed {seed}");
            feasible += usize::from(own.is_some());
        }
        assert!((30..120).contains(&feasible), "{feasible}");
    }
}
