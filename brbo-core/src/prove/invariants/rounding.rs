//! What linear reasoning misses about integers.

use std::collections::BTreeSet;

use dashu_int::ops::Abs;

use crate::ir::{Poly, Var};
use crate::prove::algebra::{HalfSpace, content, shifted, varying_terms};
use crate::prove::budget::{Budget, Limited};
use crate::prove::certificate::Step;
use crate::prove::polyhedron::Polyhedron;

/// At most this many variables of one transition are rounded on their own, and the first few of them in pairs.
const MOST_QUOTIENTS: usize = 12;
const MOST_PAIRED: usize = 4;

/// At most this many facts about quotients are added up in pairs.
const MOST_SUMMED: usize = 16;

/// What integrality adds about quotients. It shows, for one, that two divisions of the same number give
/// the same result.
pub fn rounded(facts: &[Poly], premises: &mut Polyhedron, budget: &Budget) -> Limited<Vec<Step>> {
    let quotients: BTreeSet<_> = quotients(facts).collect();
    let quotients: Vec<_> = quotients.into_iter().take(MOST_QUOTIENTS).map(Poly::from).collect();
    let ends: Vec<_> = quotients.iter().take(MOST_PAIRED).chain([&Poly::ZERO]).cloned().collect();
    let differences = ends.iter().flat_map(|x| ends.iter().filter(move |&y| x != y).map(move |y| x - y));
    let unpaired = quotients.iter().skip(MOST_PAIRED).flat_map(|x| [x.clone(), -x]);
    let mut lemmas = Vec::new();
    for direction in differences.chain(unpaired).chain(cancelling_sums(facts)) {
        if let Some(least) =
            premises.minimum(&direction, budget)?.filter(|least| !least.denominator().is_one())
        {
            lemmas.extend(premises.derive(&shifted(&direction, &-least.ceil()), budget)?);
        }
    }
    Ok(lemmas)
}

/// The sums of two facts in which the dividends cancel and only multiples of the divisor are left, divided by it.
/// They relate the quotients of `n` and of `-n`, as padding to a multiple needs.
fn cancelling_sums(facts: &[Poly]) -> BTreeSet<Poly> {
    let has_quotient = |fact: &&Poly| quotients(std::slice::from_ref(fact)).next().is_some();
    let facts: Vec<_> = facts.iter().filter(has_quotient).take(MOST_SUMMED).collect();
    let sums = facts.iter().enumerate().flat_map(|(index, &a)| facts[..index].iter().map(move |&b| a + b));
    let can_be_rounded = |sum: &Poly| content(varying_terms(sum)) != content(sum.terms());
    sums.filter(|sum| varying_terms(sum).len() > 1 && can_be_rounded(sum))
        .map(|sum| HalfSpace::of(&sum).direction)
        .collect()
}

/// The variables with coefficients other than one.
pub fn quotients(facts: &[Poly]) -> impl Iterator<Item = Var> {
    let terms = facts.iter().flat_map(Poly::terms);
    let scaled = terms.filter(|(monomial, factor)| monomial.degree() == 1 && !factor.abs().is_one());
    scaled.map(|(monomial, _)| monomial.vars()[0])
}
