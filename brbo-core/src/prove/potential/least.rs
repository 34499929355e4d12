//! The primitive with an unknown bound: the least polynomial over some inputs that covers each goal.

use std::collections::BTreeSet;

use super::templates::Templates;
use super::{Encoding, Goal, Potential, Reach, Space, Synthesis, fraction};
use crate::ir::{Monomial, Poly, Var};
use crate::prove::Bound;
use crate::prove::algebra::{monomial_poly, quotient};
use crate::prove::budget::{Budget, Limited};
use crate::prove::lp::{Domain, Id, Problem, Rat};

/// By the degree of a bound: how many terms of one degree weigh as much as one of the next.
const DEGREE_RATIOS: [f64; 7] = [1.0, 1e9, 3e4, 1e3, 2e2, 6e1, 3e1];

impl Synthesis<'_> {
    /// The least bound of the lowest degree up to `most_degree` for which each `bound + goal` is at least 0.
    pub fn least_bound(
        &self,
        goals: &[Goal],
        inputs: &[Var],
        most_degree: usize,
        budget: &Budget,
    ) -> Limited<Option<(Bound, Potential)>> {
        for degree in 1..=most_degree {
            if let Some(found) = self.least_in(goals, inputs, Space::new(degree, Reach::Narrow), budget)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Least means least for large inputs of about equal size. Ties go to the input that is known to be
    /// smaller, as a maximum is beside a sum, and then to the earlier one.
    pub fn least_in(
        &self,
        goals: &[Goal],
        inputs: &[Var],
        space: Space,
        budget: &Budget,
    ) -> Limited<Option<(Bound, Potential)>> {
        let task = self.task(goals);
        let goals = &task.goals;
        let mut templates = Templates::new(self, &task, space, budget)?;
        let mut monomials = templates.at_entry().clone();
        monomials
            .extend(goals.iter().flat_map(|(_, goal)| goal.terms()).map(|(monomial, _)| monomial.clone()));
        monomials.retain(|monomial| monomial.vars().iter().all(|var| inputs.contains(var)));
        monomials.extend(inputs.iter().map(|&var| Monomial::new([var])).chain([Monomial::default()]));
        let whole = Poly::from_terms(monomials.iter().map(|monomial| (monomial.clone(), 1.into())));
        let everywhere =
            goals.iter().map(|(transition, _)| Goal { transition: *transition, poly: whole.clone() });
        templates.ask(&self.at_starts(&everywhere.collect::<Vec<_>>()))?;
        let templates = templates.finish();

        for restarts in self.restart_choices(&task.meters) {
            let mut encoding = Encoding::new(&templates, restarts, space);
            let ids =
                monomials.iter().map(|monomial| (monomial, encoding.problem.unknown(Domain::NON_NEGATIVE)));
            let coefficients: Vec<_> = ids.collect();
            let unknown: Vec<_> =
                coefficients.iter().map(|(monomial, id)| (monomial_poly(monomial), *id)).collect();
            self.encode(&mut encoding, &task, &unknown, budget)?;
            if let Some(solution) =
                minimize(&mut encoding.problem, &coefficients, &self.larger_inputs(), budget)?
            {
                let bound = fraction(&unknown, &solution);
                let potential = self.decode(&encoding, &solution, &bound);
                return Ok(Some((bound, potential)));
            }
        }
        Ok(None)
    }

    /// The inputs that are at least some other input from the start.
    fn larger_inputs(&self) -> BTreeSet<Var> {
        let contexts = self.system.leaving(0).filter_map(|index| self.contexts[index].as_ref());
        let larger = contexts.flat_map(|context| &context.facts).filter_map(|fact| match fact.terms() {
            [(x, a), (y, b)] if *a == -b && x.degree() == 1 && y.degree() == 1 => {
                fact.vars().all(|var| self.system.is_input(var)).then(|| if a > b { x } else { y }.vars()[0])
            }
            _ => None,
        });
        larger.collect()
    }
}

fn minimize(
    problem: &mut Problem,
    coefficients: &[(&Monomial, Id)],
    larger: &BTreeSet<Var>,
    budget: &Budget,
) -> Limited<Option<Vec<Rat>>> {
    let degree = coefficients.iter().map(|(monomial, _)| monomial.degree()).max().unwrap_or(0);
    let ratio = DEGREE_RATIOS[degree.min(DEGREE_RATIOS.len() - 1)];
    let weight = |(position, (monomial, id)): (usize, &(&Monomial, Id))| {
        let factors =
            monomial.vars().iter().map(|var| if larger.contains(var) { ratio * 1.03 } else { ratio });
        (*id, factors.product::<f64>() * (1.0 + position as f64 / 4096.0))
    };
    let objective: Vec<_> = coefficients.iter().enumerate().map(weight).collect();
    let Some(solution) = problem.minimize(&objective, budget)? else { return Ok(None) };

    // A term may be negative only to correct a power, as in `n * n - n`.
    let mut corrections = false;
    for (power, id) in coefficients.iter().filter(|(_, id)| solution[*id].is_positive()) {
        let repeated = power.vars().windows(2).filter(|pair| pair[0] == pair[1]);
        for lower in repeated.filter_map(|pair| quotient(power, &Monomial::new([pair[0]]))) {
            if let Some((_, own)) = coefficients.iter().find(|(monomial, _)| **monomial == lower) {
                problem.domains[*own] = Domain::AtLeast(&solution[*id] * &Rat::Small(-3, 1));
                corrections |= !solution[*id].denominator().is_one() || degree == 2;
            }
        }
    }
    let corrected = if corrections { problem.minimize(&objective, budget)? } else { None };
    Ok(corrected.or(Some(solution)))
}
