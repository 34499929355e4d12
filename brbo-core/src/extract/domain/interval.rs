//! Interval arithmetic, and shorthands for comparisons.

use crate::ir::{Atom, Int, Poly, Range, Relation};

pub fn ge(a: impl Into<Poly>, b: impl Into<Poly>) -> Atom {
    Atom { poly: a.into() - b, relation: Relation::Ge }
}

pub fn le(a: impl Into<Poly>, b: impl Into<Poly>) -> Atom {
    ge(b, a)
}

pub fn lt(a: impl Into<Poly>, b: impl Into<Poly>) -> Atom {
    ge(b, a.into() + 1)
}

pub fn eq(a: impl Into<Poly>, b: impl Into<Poly>) -> Atom {
    Atom { poly: a.into() - b, relation: Relation::Eq }
}

pub fn ne(a: impl Into<Poly>, b: impl Into<Poly>) -> Atom {
    eq(a, b).negated()
}

pub fn between(lo: impl Into<Int>, hi: impl Into<Int>) -> Range {
    Range { lo: Some(lo.into()), hi: Some(hi.into()) }
}

pub fn at_least(lo: impl Into<Int>) -> Range {
    Range { lo: Some(lo.into()), hi: None }
}

pub trait Interval: Sized {
    fn hull(&self, other: &Self) -> Self;
    fn meet(&self, other: &Self) -> Self;
    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn scaled(&self, factor: &Int) -> Self;
    fn within(&self, other: &Self) -> bool;
    fn is_natural(&self) -> bool;
    fn is_vacant(&self) -> bool;
}

fn both(a: &Option<Int>, b: &Option<Int>, f: impl FnOnce(&Int, &Int) -> Int) -> Option<Int> {
    Some(f(a.as_ref()?, b.as_ref()?))
}

fn either(a: &Option<Int>, b: &Option<Int>, f: impl FnOnce(&Int, &Int) -> Int) -> Option<Int> {
    both(a, b, f).or_else(|| a.clone()).or_else(|| b.clone())
}

impl Interval for Range {
    fn hull(&self, other: &Range) -> Range {
        Range {
            lo: both(&self.lo, &other.lo, |a, b| a.min(b).clone()),
            hi: both(&self.hi, &other.hi, |a, b| a.max(b).clone()),
        }
    }

    fn meet(&self, other: &Range) -> Range {
        Range {
            lo: either(&self.lo, &other.lo, |a, b| a.max(b).clone()),
            hi: either(&self.hi, &other.hi, |a, b| a.min(b).clone()),
        }
    }

    fn plus(&self, other: &Range) -> Range {
        Range { lo: both(&self.lo, &other.lo, |a, b| a + b), hi: both(&self.hi, &other.hi, |a, b| a + b) }
    }

    fn times(&self, other: &Range) -> Range {
        match (&other.lo, &other.hi) {
            (Some(lo), Some(hi)) => self.scaled(lo).hull(&self.scaled(hi)),
            _ if self.is_natural() && other.is_natural() => {
                Range { lo: both(&self.lo, &other.lo, |a, b| a * b), hi: None }
            }
            _ => Range::default(),
        }
    }

    fn scaled(&self, factor: &Int) -> Range {
        let scale = |end: &Option<Int>| end.as_ref().map(|end| end * factor);
        if *factor >= Int::ZERO {
            Range { lo: scale(&self.lo), hi: scale(&self.hi) }
        } else {
            Range { lo: scale(&self.hi), hi: scale(&self.lo) }
        }
    }

    fn within(&self, other: &Range) -> bool {
        self.meet(other) == *self
    }

    fn is_natural(&self) -> bool {
        self.lo.as_ref().is_some_and(|lo| *lo >= Int::ZERO)
    }

    fn is_vacant(&self) -> bool {
        matches!((&self.lo, &self.hi), (Some(lo), Some(hi)) if lo > hi)
    }
}

/// The value of a small constant.
pub fn as_index(poly: &Poly) -> Option<usize> {
    usize::try_from(poly.as_constant()?).ok()
}
