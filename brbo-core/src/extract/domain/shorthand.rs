//! Shorthands for comparisons and ranges.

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

/// The value of a small constant.
pub fn as_index(poly: &Poly) -> Option<usize> {
    usize::try_from(poly.as_constant()?).ok()
}
