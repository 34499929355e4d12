//! Polynomials with exact integer coefficients.

use std::ops::{Add, Mul, Neg, Sub};

use smallvec::SmallVec;

use super::Var;

/// An exact integer.
pub type Int = dashu_int::IBig;

/// A product of variables, sorted, with repeats for powers. The empty product is 1.
#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial(SmallVec<[Var; 4]>);

impl Clone for Monomial {
    /// The derived one copies element by element, which is several times slower.
    fn clone(&self) -> Self {
        Monomial(SmallVec::from_slice(&self.0))
    }
}

impl Monomial {
    pub fn new(vars: impl IntoIterator<Item = Var>) -> Self {
        let mut vars: SmallVec<_> = vars.into_iter().collect();
        vars.sort_unstable();
        Monomial(vars)
    }

    pub fn vars(&self) -> &[Var] {
        &self.0
    }

    pub fn degree(&self) -> usize {
        self.0.len()
    }

    pub fn times(&self, other: &Monomial) -> Monomial {
        let mut product = self.clone();
        for &var in &other.0 {
            product.0.insert(product.0.partition_point(|&own| own <= var), var);
        }
        product
    }
}

/// A sum of terms, sorted by monomial and with no zero coefficient, so equal polynomials compare equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Poly(Vec<(Monomial, Int)>);

impl Poly {
    pub const ZERO: Poly = Poly(Vec::new());

    pub fn constant(value: impl Into<Int>) -> Self {
        let value = value.into();
        if value.is_zero() { Poly::ZERO } else { Poly(vec![(Monomial::default(), value)]) }
    }

    pub fn from_terms(terms: impl IntoIterator<Item = (Monomial, Int)>) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        if !terms.is_sorted_by(|a, b| a.0 < b.0) {
            terms.sort_unstable_by(|a, b| a.0.cmp(&b.0));
            terms.dedup_by(|next, kept| {
                let same = next.0 == kept.0;
                if same {
                    kept.1 += &next.1;
                }
                same
            });
        }
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Poly(terms)
    }

    pub fn terms(&self) -> &[(Monomial, Int)] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn as_constant(&self) -> Option<Int> {
        match self.0.as_slice() {
            [] => Some(Int::ZERO),
            [(monomial, value)] if monomial.degree() == 0 => Some(value.clone()),
            _ => None,
        }
    }

    pub fn as_var(&self) -> Option<Var> {
        match self.0.as_slice() {
            [(monomial, value)] if monomial.degree() == 1 && value.is_one() => Some(monomial.0[0]),
            _ => None,
        }
    }

    pub fn degree(&self) -> usize {
        self.0.iter().map(|(monomial, _)| monomial.degree()).max().unwrap_or(0)
    }

    /// Each occurrence of a variable, repeats included.
    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.0.iter().flat_map(|(monomial, _)| monomial.0.iter().copied())
    }

    /// Replaces every variable at once.
    pub fn substitute(&self, mut value_of: impl FnMut(Var) -> Poly) -> Poly {
        let mut terms = Vec::with_capacity(self.0.len());
        for (monomial, factor) in &self.0 {
            match monomial.0.iter().map(|&var| value_of(var)).reduce(|product, value| product * value) {
                Some(product) => terms.extend(product.0.into_iter().map(|(own, by)| (own, by * factor))),
                None => terms.push((monomial.clone(), factor.clone())),
            }
        }
        Poly::from_terms(terms)
    }

    pub fn evaluate(&self, mut value_of: impl FnMut(Var) -> Int) -> Int {
        let term = |(monomial, coefficient): &(Monomial, Int)| {
            monomial.0.iter().fold(coefficient.clone(), |acc, &var| acc * value_of(var))
        };
        self.0.iter().map(term).sum()
    }

    fn plus(&self, other: Poly) -> Poly {
        if self.is_zero() {
            return other;
        }
        let mut terms = Vec::with_capacity(self.0.len() + other.0.len());
        let mut own = self.0.iter().peekable();
        for (monomial, mut factor) in other.0 {
            while let Some(term) = own.next_if(|term| term.0 <= monomial) {
                if term.0 == monomial { factor += &term.1 } else { terms.push(term.clone()) }
            }
            if !factor.is_zero() {
                terms.push((monomial, factor));
            }
        }
        terms.extend(own.cloned());
        Poly(terms)
    }

    fn minus(&self, other: Poly) -> Poly {
        self.plus(-other)
    }

    fn times(&self, other: Poly) -> Poly {
        let mut terms = Vec::with_capacity(self.0.len() * other.0.len());
        for (monomial, factor) in &self.0 {
            terms.extend(other.0.iter().map(|(by, scale)| (monomial.times(by), factor * scale)));
        }
        Poly::from_terms(terms)
    }
}

impl From<Var> for Poly {
    fn from(var: Var) -> Self {
        Poly(vec![(Monomial::new([var]), Int::ONE)])
    }
}

impl From<i32> for Poly {
    fn from(value: i32) -> Self {
        Poly::constant(value)
    }
}

impl From<Int> for Poly {
    fn from(value: Int) -> Self {
        Poly::constant(value)
    }
}

impl From<&Poly> for Poly {
    fn from(poly: &Poly) -> Self {
        poly.clone()
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $by:ident) => {
        impl<T: Into<Poly>> $trait<T> for &Poly {
            type Output = Poly;
            fn $method(self, other: T) -> Poly {
                self.$by(other.into())
            }
        }

        impl<T: Into<Poly>> $trait<T> for Poly {
            type Output = Poly;
            fn $method(self, other: T) -> Poly {
                self.$by(other.into())
            }
        }
    };
}

operator!(Add, add, plus);
operator!(Sub, sub, minus);
operator!(Mul, mul, times);

impl Neg for &Poly {
    type Output = Poly;
    fn neg(self) -> Poly {
        -self.clone()
    }
}

impl Neg for Poly {
    type Output = Poly;
    fn neg(mut self) -> Poly {
        self.0.iter_mut().for_each(|(_, factor)| *factor = -std::mem::take(factor));
        self
    }
}
