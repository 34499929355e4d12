//! What the search does with polynomials. A *fact* is a polynomial that is known to be at least 0.

use std::collections::BTreeMap;

use dashu_int::ops::{Abs, DivEuclid, Gcd};

use crate::ir::{Int, Monomial, Poly, Var};

/// Values for some variables. The others stand for themselves.
pub type Substitution = BTreeMap<Var, Poly>;

pub fn substitute(poly: &Poly, values: &Substitution) -> Poly {
    if !poly.vars().any(|var| values.contains_key(&var)) {
        return poly.clone();
    }
    let mut terms = Vec::with_capacity(poly.terms().len() + 2);
    for (monomial, factor) in poly.terms() {
        let kept = Monomial::new(monomial.vars().iter().copied().filter(|var| !values.contains_key(var)));
        let mut replaced = monomial.vars().iter().filter_map(|var| values.get(var));
        let mut scale =
            |by: &Poly| terms.extend(by.terms().iter().map(|(m, c)| (m.times(&kept), c * factor)));
        match (replaced.next(), replaced.next()) {
            (None, _) => terms.push((kept, factor.clone())),
            (Some(only), None) => scale(only),
            (Some(a), Some(b)) => scale(&replaced.fold(a * b, |product, value| product * value)),
        }
    }
    Poly::from_terms(terms)
}

/// The most terms that [`substitute`] can produce.
pub fn expansion(poly: &Poly, values: &Substitution) -> usize {
    let size = |var: &Var| values.get(var).map_or(1, |value: &Poly| value.terms().len().max(1));
    let product = |monomial: &Monomial| monomial.vars().iter().map(size).fold(1, usize::saturating_mul);
    poly.terms().iter().map(|(monomial, _)| product(monomial)).fold(0, usize::saturating_add)
}

pub fn monomial_poly(monomial: &Monomial) -> Poly {
    Poly::from_terms([(monomial.clone(), Int::ONE)])
}

/// Every term but the constant.
pub fn varying_terms(poly: &Poly) -> &[(Monomial, Int)] {
    let has_constant = poly.terms().first().is_some_and(|(monomial, _)| monomial.degree() == 0);
    &poly.terms()[usize::from(has_constant)..]
}

pub fn coefficient<'p>(poly: &'p Poly, monomial: &Monomial) -> Option<&'p Int> {
    let position = poly.terms().binary_search_by(|(own, _)| own.cmp(monomial)).ok()?;
    Some(&poly.terms()[position].1)
}

/// The coefficient of `var`, if it occurs and only on its own.
pub fn linear_coefficient(poly: &Poly, var: Var) -> Option<&Int> {
    let alone = poly.vars().filter(|&other| other == var).count() == 1;
    coefficient(poly, &Monomial::new([var])).filter(|_| alone)
}

/// The value of `var` that makes `poly` zero, if that is a polynomial in the other variables.
pub fn solve_for(poly: &Poly, var: Var) -> Option<Poly> {
    let factor = linear_coefficient(poly, var).filter(|&factor| factor.abs().is_one())?;
    Some(Poly::from(var) - poly * factor.clone())
}

/// `a * x + b * y`.
pub fn combine(a: &Int, x: &Poly, b: &Int, y: &Poly) -> Poly {
    let left = x.terms().iter().map(|(monomial, factor)| (monomial.clone(), factor * a));
    Poly::from_terms(left.chain(y.terms().iter().map(|(monomial, factor)| (monomial.clone(), factor * b))))
}

/// The greatest common divisor of the coefficients, or 1 if there are none.
pub fn content<'t>(terms: impl IntoIterator<Item = &'t (Monomial, Int)>) -> Int {
    let mut divisor = Int::ZERO;
    for (_, factor) in terms {
        divisor = (&divisor).gcd(factor).into();
        if divisor.is_one() {
            break;
        }
    }
    divisor.max(Int::ONE)
}

pub fn lcm(a: &Int, b: &Int) -> Int {
    a / Int::from(a.gcd(b)) * b
}

/// Divides each coefficient, rounding down.
pub fn divide(poly: &Poly, divisor: &Int) -> Poly {
    Poly::from_terms(
        poly.terms().iter().map(|(monomial, factor)| (monomial.clone(), factor.div_euclid(divisor))),
    )
}

/// A fact in its strongest form over the integers: `direction + offset >= 0`, where the coefficients of
/// `direction` have no common divisor and it has no constant term.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct HalfSpace {
    pub direction: Poly,
    pub offset: Int,
}

impl HalfSpace {
    pub fn of(fact: &Poly) -> Self {
        let terms = varying_terms(fact);
        let divisor = content(terms);
        HalfSpace {
            direction: Poly::from_terms(terms.iter().map(|(m, factor)| (m.clone(), factor / &divisor))),
            offset: fact.constant_term().div_euclid(divisor),
        }
    }
}

/// `poly + offset`.
pub fn shifted(poly: &Poly, offset: &Int) -> Poly {
    Poly::from_terms(
        std::iter::once((Monomial::default(), offset.clone())).chain(poly.terms().iter().cloned()),
    )
}

/// The fact that holds exactly when `fact` does not.
pub fn complement(fact: &Poly) -> Poly {
    shifted(&-fact, &Int::NEG_ONE)
}

/// `monomial / divisor`, if that is a monomial.
pub fn quotient(monomial: &Monomial, divisor: &Monomial) -> Option<Monomial> {
    let mut wanted = divisor.vars().iter().peekable();
    let rest =
        Monomial::new(monomial.vars().iter().filter(|&var| wanted.next_if_eq(&var).is_none()).copied());
    wanted.peek().is_none().then_some(rest)
}

/// Up to three ways to write `poly` as a product whose second factor is a variable or a constant.
pub fn factorings(poly: &Poly) -> Vec<(Poly, Poly)> {
    let Some((first, _)) = poly.terms().first().filter(|_| poly.degree() > 0) else { return Vec::new() };
    let by_var = |&var: &Var| {
        let divisor = Monomial::new([var]);
        let terms = poly.terms().iter().map(|(own, factor)| Some((quotient(own, &divisor)?, factor.clone())));
        Some((Poly::from_terms(terms.collect::<Option<Vec<_>>>()?), var.into()))
    };
    let common = content(poly.terms());
    let by_constant = (!common.is_one()).then(|| (divide(poly, &common), common.into()));
    first.vars().iter().filter(|_| poly.degree() > 1).filter_map(by_var).take(2).chain(by_constant).collect()
}

/// Replaces the facts that mention `var` by their consequences without it (Fourier-Motzkin).
/// Does nothing, and says so, if `var` is in a product or more than `growth` facts would be added.
pub fn eliminate(facts: &mut Vec<Poly>, var: Var, growth: usize) -> bool {
    let (mut lower, mut upper) = (Vec::new(), Vec::new());
    for fact in facts.iter().filter(|fact| fact.vars().any(|other| other == var)) {
        match linear_coefficient(fact, var) {
            Some(factor) if *factor > Int::ZERO => lower.push((factor, fact)),
            Some(factor) => upper.push((factor, fact)),
            None => return false,
        }
    }
    if lower.len() * upper.len() > lower.len() + upper.len() + growth {
        return false;
    }
    let pairs = lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high)));
    let consequences: Vec<_> = pairs.map(|((a, low), (b, high))| combine(&-*b, low, a, high)).collect();
    facts.retain(|fact| fact.vars().all(|other| other != var));
    facts.extend(consequences);
    true
}
