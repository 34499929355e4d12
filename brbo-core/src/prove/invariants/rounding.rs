//! What linear reasoning misses about integers.

use std::collections::BTreeSet;

use dashu_int::ops::Abs;

use crate::ir::{Poly, Var};
use crate::prove::algebra::shifted;
use crate::prove::budget::{Budget, Limited};
use crate::prove::certificate::Step;
use crate::prove::polyhedron::Polyhedron;

/// Rounding is tried on at most this many variables of one transition.
const MOST_QUOTIENTS: usize = 4;

/// What integrality adds about quotients. It shows, for one, that two divisions of the same number give
/// the same result.
pub fn rounded(facts: &[Poly], premises: &mut Polyhedron, budget: &Budget) -> Limited<Vec<Step>> {
    let quotients: BTreeSet<_> = quotients(facts).collect();
    let ends: Vec<_> =
        quotients.into_iter().take(MOST_QUOTIENTS).map(Poly::from).chain([Poly::ZERO]).collect();
    let mut lemmas = Vec::new();
    for direction in ends.iter().flat_map(|x| ends.iter().filter(move |&y| x != y).map(move |y| x - y)) {
        if let Some(least) =
            premises.minimum(&direction, budget)?.filter(|least| !least.denominator().is_one())
        {
            lemmas.extend(premises.derive(&shifted(&direction, &-least.ceil()), budget)?);
        }
    }
    Ok(lemmas)
}

/// The variables with coefficients other than one.
pub fn quotients(facts: &[Poly]) -> impl Iterator<Item = Var> {
    let terms = facts.iter().flat_map(Poly::terms);
    let scaled = terms.filter(|(monomial, factor)| monomial.degree() == 1 && !factor.abs().is_one());
    scaled.map(|(monomial, _)| monomial.vars()[0])
}
