//! Linear programs over the rationals. Knows nothing of programs or polynomials.
//!
//! [`Tableau`] answers many small questions about one system, exactly. A [`Problem`] is one large
//! question: floating point proposes a vertex, and Z3 steps in where that is not precise enough.

mod basis;
mod dual;
mod rational;
mod smt;
mod tableau;

pub use rational::Rat;
pub use smt::z3_version;
pub use tableau::{Conflict, Tableau};

use self::dual::{Estimate, Vertex};
use super::budget::{Budget, Limited};

/// A positive value below this is a mere trace.
const TRACE: f64 = 1e-4;

/// An unknown, numbered from 0 in order of creation.
pub type Id = usize;

/// A linear form, sorted by unknown and without zeros.
pub type Form = Vec<(Id, Rat)>;

#[derive(Clone, PartialEq, Eq)]
pub enum Domain {
    Free,
    AtLeast(Rat),
    Fixed(Rat),
}

/// `form + constant` is at least zero, or exactly zero.
#[derive(Clone)]
pub struct Constraint {
    pub form: Form,
    pub constant: Rat,
    pub exact: bool,
}

#[derive(Clone, Default)]
pub struct Problem {
    pub domains: Vec<Domain>,
    constraints: Vec<Constraint>,
}

impl Domain {
    pub const NON_NEGATIVE: Domain = Domain::AtLeast(Rat::ZERO);

    /// Where an unknown is while a bound or nothing at all holds it.
    fn rest(&self) -> Rat {
        match self {
            Domain::Free => Rat::ZERO,
            Domain::AtLeast(value) | Domain::Fixed(value) => value.clone(),
        }
    }
}

impl Problem {
    pub fn unknown(&mut self, domain: Domain) -> Id {
        self.domains.push(domain);
        self.domains.len() - 1
    }

    pub fn require(&mut self, constraint: Constraint) {
        self.constraints.push(constraint);
    }

    /// Any solution. `wishes` are unknowns with lower bounds that are better small, with weights from 1 up.
    pub fn solve(&self, wishes: &[(Id, f64)], budget: &Budget) -> Limited<Option<Vec<Rat>>> {
        match dual::estimate(self, wishes, budget)? {
            Estimate::Infeasible => Ok(None),
            Estimate::Vertex(vertex) => {
                self.exactly(&vertex, budget)?.map_or_else(|| smt::solve(self, budget), |v| Ok(Some(v)))
            }
            Estimate::Unreliable => smt::solve(self, budget),
        }
    }

    /// A solution with the least weighted sum, except that 0 is preferred to a mere trace of an unknown.
    /// It is the same with every version of Z3.
    pub fn minimize(&self, objective: &[(Id, f64)], budget: &Budget) -> Limited<Option<Vec<Rat>>> {
        let Estimate::Vertex(vertex) = dual::estimate(self, objective, budget)? else { return Ok(None) };
        let is_trace = |id: &Id| vertex.values[*id] > 0.0 && vertex.values[*id] < TRACE;
        let traces: Vec<_> = objective.iter().map(|(id, _)| *id).filter(is_trace).collect();
        if !traces.is_empty() {
            let mut without = self.clone();
            traces.into_iter().for_each(|id| without.domains[id] = Domain::Fixed(Rat::ZERO));
            if let Some(solution) = without.minimize(objective, budget)? {
                return Ok(Some(solution));
            }
        }
        self.exactly(&vertex, budget)
    }

    /// The exact coordinates of a vertex, if it is a solution. They are usually simple fractions.
    fn exactly(&self, vertex: &Vertex, budget: &Budget) -> Limited<Option<Vec<Rat>>> {
        let values: Vec<_> = vertex.values.iter().map(|&value| Rat::simple_near(value)).collect();
        budget.spend(values.len() + self.constraints.len())?;
        if self.is_solved_by(&values) {
            return Ok(Some(values));
        }
        // The bounds that hold a vertex have only one point in common.
        let mut point = self.clone();
        let (unknowns, constraints) = vertex.held.split_at(values.len());
        for (domain, _) in point.domains.iter_mut().zip(unknowns).filter(|(_, held)| **held) {
            *domain = Domain::Fixed(domain.rest());
        }
        point.constraints.iter_mut().zip(constraints).for_each(|(constraint, held)| constraint.exact |= held);
        smt::solve(&point, budget)
    }

    fn is_solved_by(&self, values: &[Rat]) -> bool {
        let in_domain = |(domain, value): (&Domain, &Rat)| match domain {
            Domain::Free => true,
            Domain::AtLeast(least) => value >= least,
            Domain::Fixed(only) => value == only,
        };
        let holds = |Constraint { form, constant, exact }: &Constraint| {
            let total = evaluate(form, constant, values);
            total.is_zero() || (total.is_positive() && !exact)
        };
        self.domains.iter().zip(values).all(in_domain) && self.constraints.iter().all(holds)
    }
}

/// `form + constant` at some values.
pub fn evaluate(form: &Form, constant: &Rat, values: &[Rat]) -> Rat {
    let terms = form.iter().filter(|(id, _)| !values[*id].is_zero());
    terms.fold(constant.clone(), |sum, (id, factor)| &sum + &(factor * &values[*id]))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_problem(rng: &mut fastrand::Rng, largest: i64) -> Problem {
        let mut problem = Problem::default();
        let count = rng.usize(1..12);
        let mut number = || Rat::Small(rng.i64(-largest..=largest) * rng.i64(0..=1), 1);
        for id in 0..count {
            problem.unknown(if id % 3 == 2 { Domain::Free } else { Domain::NON_NEGATIVE });
        }
        for row in 0..count + 2 {
            let form = (0..count).map(|id| (id, number())).filter(|(_, factor)| !factor.is_zero()).collect();
            problem.require(Constraint { form, constant: number(), exact: row % 5 == 4 });
        }
        problem
    }

    fn tableau_finds_solution(problem: &Problem, budget: &Budget) -> bool {
        let mut tableau = Tableau::default();
        for domain in &problem.domains {
            let id = tableau.var();
            tableau.set_bounds(id, (*domain == Domain::NON_NEGATIVE).then_some(Rat::ZERO), None);
        }
        for Constraint { form, constant, exact } in &problem.constraints {
            let id = tableau.define(form.clone());
            tableau.set_bounds(id, Some(-constant), exact.then(|| -constant));
        }
        tableau.check(budget).unwrap().is_ok()
    }

    /// Larger coefficients give vertices that are no simple fractions, and then ones beyond floating point.
    #[test]
    fn the_three_solvers_agree() {
        let budget = Budget::new(u64::MAX, None);
        let mut feasible = 0;
        for seed in 0..120 {
            let problem =
                random_problem(&mut fastrand::Rng::with_seed(seed), [3, 300, 1 << 40][seed as usize % 3]);
            let [own, z3] = [problem.solve(&[], &budget), smt::solve(&problem, &budget)].map(Result::unwrap);
            assert_eq!(
                [own.is_some(), z3.is_some()],
                [tableau_finds_solution(&problem, &budget); 2],
                "seed {seed}"
            );
            assert!(own.iter().chain(&z3).all(|values| problem.is_solved_by(values)), "seed {seed}");
            feasible += usize::from(own.is_some());
        }
        assert!((20..100).contains(&feasible), "{feasible}");
    }
}
