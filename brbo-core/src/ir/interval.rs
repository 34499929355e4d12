//! Interval arithmetic on ranges.

use super::{Int, Poly, Program, Range, Relation, Var};

impl Range {
    pub fn point(value: Int) -> Range {
        Range { lo: Some(value.clone()), hi: Some(value) }
    }

    pub fn as_point(&self) -> Option<&Int> {
        self.lo.as_ref().filter(|_| self.lo == self.hi)
    }

    /// Holds every value that `poly` takes while each variable is in its range.
    pub fn of(poly: &Poly, range_of: impl Fn(Var) -> Range) -> Range {
        poly.terms().iter().fold(Range::point(Int::ZERO), |sum, (monomial, factor)| {
            let product = monomial.vars().iter().map(|&var| range_of(var)).reduce(|a, b| a.times(&b));
            sum.plus(&product.unwrap_or(Range::point(Int::ONE)).scaled(factor))
        })
    }

    /// The smallest range that holds both.
    pub fn hull(&self, other: &Range) -> Range {
        Range {
            lo: both(&self.lo, &other.lo, |a, b| a.min(b).clone()),
            hi: both(&self.hi, &other.hi, |a, b| a.max(b).clone()),
        }
    }

    pub fn plus(&self, other: &Range) -> Range {
        Range { lo: both(&self.lo, &other.lo, |a, b| a + b), hi: both(&self.hi, &other.hi, |a, b| a + b) }
    }

    pub fn scaled(&self, factor: &Int) -> Range {
        let [lo, hi] = [&self.lo, &self.hi].map(|limit| limit.as_ref().map(|limit| limit * factor));
        if *factor < Int::ZERO { Range { lo: hi, hi: lo } } else { Range { lo, hi } }
    }

    pub fn times(&self, other: &Range) -> Range {
        match (&other.lo, &other.hi) {
            _ if self.is_natural() && other.is_natural() => Range {
                lo: both(&self.lo, &other.lo, |a, b| a * b),
                hi: both(&self.hi, &other.hi, |a, b| a * b),
            },
            (Some(lo), Some(hi)) => self.scaled(lo).hull(&self.scaled(hi)),
            _ => Range::default(),
        }
    }

    pub fn within(&self, other: &Range) -> bool {
        self.meet(other) == *self
    }

    pub fn is_natural(&self) -> bool {
        self.lo.as_ref().is_some_and(|lo| *lo >= Int::ZERO)
    }

    /// Whether an atom holds when its polynomial is in this range, if all members agree.
    pub fn decides(&self, relation: Relation) -> Option<bool> {
        match relation {
            Relation::Ge if self.is_natural() => Some(true),
            Relation::Ge => self.hi.as_ref().is_some_and(|hi| *hi < Int::ZERO).then_some(false),
            _ if !self.contains(&Int::ZERO) => Some(relation == Relation::Ne),
            _ => self.as_point().map(|_| relation == Relation::Eq),
        }
    }
}

fn both(a: &Option<Int>, b: &Option<Int>, combine: impl Fn(&Int, &Int) -> Int) -> Option<Int> {
    Some(combine(a.as_ref()?, b.as_ref()?))
}

impl Program {
    /// What the variables' own ranges say about `poly`.
    pub fn range_of(&self, poly: &Poly) -> Range {
        Range::of(poly, |var| self.var(var).range.clone())
    }
}

impl Poly {
    pub fn constant_term(&self) -> Int {
        self.terms()
            .first()
            .filter(|(monomial, _)| monomial.degree() == 0)
            .map_or(Int::ZERO, |term| term.1.clone())
    }

    pub fn mentions(&self, var: Var) -> bool {
        self.vars().any(|other| other == var)
    }

    /// The polynomial without its constant term, negated if that makes its first factor positive.
    /// Gives it with the sign, so that `self` is `sign * shape + constant_term`.
    pub fn shape(&self) -> (Poly, Int) {
        let shape =
            Poly::from_terms(self.terms().iter().filter(|(monomial, _)| monomial.degree() > 0).cloned());
        match shape.terms().first() {
            Some((_, factor)) if *factor < Int::ZERO => (-shape, Int::NEG_ONE),
            _ => (shape, Int::ONE),
        }
    }
}
