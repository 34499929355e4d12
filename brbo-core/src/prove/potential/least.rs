//! The primitive with an unknown bound: the least polynomial over some inputs that covers each goal.

use std::cmp::Reverse;

use super::templates::Templates;
use super::{Goal, Potential, Reach, Space, Synthesis, fraction};
use crate::ir::{Monomial, Poly, Var};
use crate::prove::Bound;
use crate::prove::algebra::{monomial_poly, quotient};
use crate::prove::budget::{Budget, Limited};
use crate::prove::lp::{Constraint, Domain, Id, Rat, Simplex};

/// The unknown coefficients of one degree of a bound, and their sum.
struct Layer {
    coefficients: Vec<(Monomial, Id)>,
    sum: Id,
}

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
            if let Some(found) =
                self.least_in(goals, inputs, Space { degree, reach: Reach::Narrow }, budget)?
            {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Least means: the sum of the coefficients of the highest degree is least, then that of the next.
    pub fn least_in(
        &self,
        goals: &[Goal],
        inputs: &[Var],
        space: Space,
        budget: &Budget,
    ) -> Limited<Option<(Bound, Potential)>> {
        let meters = self.meters(goals);
        let goals = self.at_starts(goals);
        let mut templates = Templates::new(self, &goals, &meters, space.degree, budget)?;
        let mut monomials = templates.at_entry().clone();
        monomials
            .extend(goals.iter().flat_map(|(_, goal)| goal.terms()).map(|(monomial, _)| monomial.clone()));
        monomials.retain(|monomial| monomial.vars().iter().all(|var| inputs.contains(var)));
        monomials.extend(inputs.iter().map(|&var| Monomial::new([var])).chain([Monomial::default()]));
        let whole = Poly::from_terms(monomials.iter().map(|monomial| (monomial.clone(), 1.into())));
        let everywhere =
            goals.iter().map(|(transition, _)| Goal { transition: *transition, poly: whole.clone() });
        templates.ask(&self.at_starts(&everywhere.collect::<Vec<_>>()))?;
        let templates = templates.finish(space.reach);

        for restarts in self.restart_choices(&meters) {
            let mut encoding = self.encode(&templates, restarts, space.reach, budget)?;
            let mut layers = Vec::new();
            for degree in (0..=whole.degree()).rev() {
                let own = monomials.iter().filter(|monomial| monomial.degree() == degree);
                let coefficients: Vec<_> =
                    own.map(|m| (m.clone(), encoding.problem.unknown(Domain::NonNegative))).collect();
                let sum = encoding.problem.unknown(Domain::NonNegative);
                let form =
                    coefficients.iter().map(|(_, id)| (*id, Rat::ONE)).chain([(sum, -&Rat::ONE)]).collect();
                encoding.problem.require(Constraint { form, constant: Rat::ZERO, exact: true });
                encoding.problem.weigh(sum, (0..degree).fold(1e4, |weight, _| weight * 1e2));
                layers.push(Layer { coefficients, sum });
            }
            let coefficients = || layers.iter().flat_map(|layer| &layer.coefficients);
            let unknown: Vec<_> =
                coefficients().map(|(monomial, id)| (monomial_poly(monomial), *id)).collect();
            for (transition, goal) in &goals {
                self.encode_part(&mut encoding, *transition, Some(goal), &unknown, budget)?;
            }
            let adjustable: Vec<_> =
                unknown.iter().map(|(_, id)| *id).chain(layers.iter().map(|l| l.sum)).collect();
            if let Some(mut simplex) = std::mem::take(&mut encoding.problem).start(&adjustable, budget)? {
                minimize(&mut simplex, &layers, budget)?;
                let solution = simplex.values();
                let bound = fraction(&unknown, &solution);
                let potential = self.decode(&encoding, &solution, &bound);
                return Ok(Some((bound, potential)));
            }
        }
        Ok(None)
    }
}

/// Fixes the coefficients one by one, so that the result does not depend on the simplex's path.
fn minimize(simplex: &mut Simplex, layers: &[Layer], budget: &Budget) -> Limited<()> {
    let mut fixed: Vec<(&Monomial, Rat)> = Vec::new();
    for Layer { coefficients, sum } in layers {
        // A term may be negative only to correct a higher one, as in `n * n - n`.
        let mut lowest_sum = Rat::ZERO;
        for (monomial, id) in coefficients.iter().filter(|(monomial, _)| monomial.degree() > 0) {
            let multiples = fixed.iter().filter(|(higher, _)| quotient(higher, monomial).is_some());
            let lowest = multiples.map(|(_, value)| value * &Rat::Small(-3, 1)).fold(Rat::ZERO, Rat::min);
            lowest_sum = &lowest_sum + &lowest;
            simplex.set_bounds(*id, Some(lowest), None);
        }
        simplex.set_bounds(*sum, Some(lowest_sum), None);
        settle(simplex, *sum, budget)?;
        let mut order: Vec<_> = coefficients.iter().collect();
        order.sort_by_key(|(monomial, _)| Reverse(monomial));
        for (monomial, id) in order {
            fixed.push((monomial, settle(simplex, *id, budget)?));
        }
    }
    Ok(())
}

/// Minimises one unknown and keeps it there.
fn settle(simplex: &mut Simplex, id: Id, budget: &Budget) -> Limited<Rat> {
    let objective = vec![(id, Rat::ONE)];
    simplex.minimize(&objective, budget)?;
    let value = simplex.evaluate(&objective);
    simplex.set_bounds(id, Some(value.clone()), Some(value.clone()));
    Ok(value)
}
