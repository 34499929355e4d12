//! Exact integer operations that are not polynomials.

use dashu_int::ops::DivEuclid;

use crate::extract::prelude::*;

/// Past these a product is forgotten: no proof could use it, and repeated squaring would not end.
const MAX_DEGREE: usize = 8;
const MAX_TERMS: usize = 256;
const MAX_BITS: usize = 1024;

/// No 64-bit processor gives a process more than 2 to this power bytes of addresses.
const ADDRESS_BITS: usize = 56;
/// How deep into a type to look for a part that takes up room.
const MAX_TYPE_DEPTH: usize = 4;

impl<'a, H: Host<'a>> Machine<'a, H> {
    pub fn min(&mut self, a: impl Into<Poly>, b: impl Into<Poly>) -> Poly {
        let (a, b) = ordered(a.into(), b.into());
        if self.surely(le(&a, &b)) {
            return a;
        }
        if self.surely(le(&b, &a)) {
            return b;
        }
        let (x, y) = (self.interval(&a), self.interval(&b));
        self.define("min", Role::Local, Expr::Min(a, b), Range { lo: x.hull(&y).lo, hi: x.meet(&y).hi })
    }

    pub fn max(&mut self, a: impl Into<Poly>, b: impl Into<Poly>) -> Poly {
        let (a, b) = ordered(a.into(), b.into());
        if self.surely(ge(&a, &b)) {
            return a;
        }
        if self.surely(ge(&b, &a)) {
            return b;
        }
        let (x, y) = (self.interval(&a), self.interval(&b));
        self.define("max", Role::Local, Expr::Max(a, b), Range { lo: x.meet(&y).lo, hi: x.hull(&y).hi })
    }

    pub fn select(&mut self, test: Atom, then: impl Into<Poly>, otherwise: impl Into<Poly>) -> Poly {
        let (then, otherwise) = (then.into(), otherwise.into());
        match self.decide(&test) {
            Some(true) => then,
            None if then != otherwise => {
                let range = self.interval(&then).hull(&self.interval(&otherwise));
                self.define("either", Role::Local, Expr::Ite(test, then, otherwise), range)
            }
            _ => otherwise,
        }
    }

    /// `a / d` rounded down, for a `d` that is known to be positive.
    pub fn quotient(&mut self, a: &Poly, d: &Poly) -> Poly {
        let dividend = self.interval(a);
        let range = match d.as_constant().filter(|d| *d > Int::ZERO) {
            Some(d) => {
                if a.terms().iter().all(|(monomial, c)| monomial.degree() == 0 || (c % &d).is_zero()) {
                    return Poly::from_terms(
                        a.terms().iter().map(|(monomial, c)| (monomial.clone(), c.div_euclid(&d))),
                    );
                }
                Range {
                    lo: dividend.lo.map(|lo| lo.div_euclid(&d)),
                    hi: dividend.hi.map(|hi| hi.div_euclid(&d)),
                }
            }
            None => dividend.hull(&between(0, 0)),
        };
        match &range.lo {
            Some(only) if range.lo == range.hi => only.clone().into(),
            _ => self.define("quotient", Role::Local, Expr::Div(a.clone(), d.clone()), range),
        }
    }

    pub fn quotient_up(&mut self, a: &Poly, d: &Poly) -> Poly {
        self.quotient(&(a + d - 1), d)
    }

    /// What [`Self::quotient`] leaves over: from 0 to `d - 1`.
    pub fn remainder(&mut self, a: &Poly, d: &Poly) -> Eval<Poly> {
        let a = &self.before_wrapping(a, d).unwrap_or_else(|| a.clone());
        let exact = a - d * self.quotient(a, d);
        if exact.as_constant().is_some() || exact == *a {
            return Ok(exact);
        }
        let range = Range { lo: Some(Int::ZERO), hi: self.interval(&(d - 1)).hi };
        let rest = self.define("remainder", Role::Local, Expr::Poly(exact), range);
        self.assume(lt(&rest, d))?;
        Ok(rest)
    }

    /// The number that was wrapped to give `a`, if that leaves the same remainder by `d`.
    fn before_wrapping(&self, a: &Poly, d: &Poly) -> Option<Poly> {
        let (var, d) = (a.as_var()?, d.as_constant().filter(|d| *d > Int::ZERO)?);
        match &self.state.computed.iter().find(|known| known.var == var)?.expr {
            Expr::Wrap { value, lo, hi } if ((hi - lo + Int::ONE) % d).is_zero() => Some(value.clone()),
            _ => None,
        }
    }

    pub fn product(&mut self, a: &Poly, b: &Poly) -> Poly {
        use dashu_int::ops::{BitTest, UnsignedAbs};
        let bits =
            |poly: &Poly| poly.terms().iter().map(|(_, c)| c.unsigned_abs().bit_len()).max().unwrap_or(0);
        if a.degree() + b.degree() <= MAX_DEGREE
            && a.terms().len() * b.terms().len() <= MAX_TERMS
            && bits(a) + bits(b) <= MAX_BITS
        {
            return a * b;
        }
        let natural = self.surely(ge(a, 0)) && self.surely(ge(b, 0));
        let why = self.unmodelled(
            format!("this product is past the limit of degree {MAX_DEGREE} or {MAX_TERMS} terms"),
            "cap it with `min`",
        );
        self.pick_in(if natural { at_least(0) } else { Range::default() }, why.into())
    }

    /// `poly`, which lies in `range`, wrapped into `ty` as by an `as` cast.
    pub fn wrapped(&mut self, poly: Poly, range: &Range, ty: IntTy) -> Poly {
        let limits = IntTy::range(Some(ty));
        if self.interval(&poly).meet(range).within(&limits) {
            return poly;
        }
        match poly.as_constant() {
            Some(value) => {
                let modulus = Int::ONE << ty.bits as usize;
                (&value - (&value - ty.min()).div_euclid(&modulus) * modulus).into()
            }
            None => self.define(
                "wrapped",
                Role::Local,
                Expr::Wrap { value: poly, lo: ty.min(), hi: ty.max() },
                limits,
            ),
        }
    }

    pub fn range_of(&self, num: &Num) -> Range {
        self.interval(&num.poly).meet(&IntTy::range(num.ty))
    }

    pub fn usize(&self, poly: impl Into<Poly>) -> Value {
        Value::int(poly, Some(self.usize))
    }

    /// The lengths that a sequence can have. Only one of zero-sized elements passes `isize::MAX`.
    pub fn lengths(&self, elem: &Ty) -> Range {
        if let Some(lengths) = self.lengths_in_memory(elem) {
            return lengths;
        }
        let sized =
            matches!(elem, Ty::Bool | Ty::Char | Ty::Int(_) | Ty::Float(_) | Ty::Shared(_) | Ty::Mut(_));
        between(0, IntTy { signed: sized, ..self.usize }.max())
    }

    /// The lengths that fit in an address space, if the options ask for that limit and such elements take up room.
    pub fn lengths_in_memory(&self, elem: &Ty) -> Option<Range> {
        if !self.options.overflow.within_memory || !self.takes_room(elem, 0) {
            return None;
        }
        Some(between(0, (Int::ONE << ADDRESS_BITS).min(IntTy { signed: true, ..self.usize }.max())))
    }

    /// Whether the type is surely not zero-sized. `depth` counts the types around it.
    fn takes_room(&self, ty: &Ty, depth: usize) -> bool {
        let has_such_field = |variant| {
            self.types.fields(ty, variant).iter().any(|field| self.takes_room(&field.ty, depth + 1))
        };
        match ty {
            _ if depth > MAX_TYPE_DEPTH => false,
            Ty::Bool | Ty::Char | Ty::Int(_) | Ty::Float(_) | Ty::Shared(_) | Ty::Mut(_) | Ty::Pointer => {
                true
            }
            Ty::Compound(Shape::Boxed | Shape::Counted | Shape::Cow, _) => true,
            Ty::Seq(SeqKind::Array, elem, extent) => {
                matches!(&**extent, Ty::Const(len) if self.surely(ge(len, 1)))
                    && self.takes_room(elem, depth + 1)
            }
            Ty::Seq(kind, ..) => kind.can_grow(),
            Ty::Compound(Shape::Enum(kind), _) => {
                let variants = 0..self.types.variant_count(*kind);
                variants.clone().any(has_such_field)
                    || variants.filter(|&variant| self.types.fields(ty, variant).is_empty()).count() > 1
            }
            Ty::Compound(Shape::Tuple | Shape::Struct(_) | Shape::Reverse | Shape::Range { .. }, _) => {
                has_such_field(0)
            }
            _ => false,
        }
    }
}

/// A fixed order, so that `a.min(b)` and `b.min(a)` share a variable.
fn ordered(a: Poly, b: Poly) -> (Poly, Poly) {
    if a <= b { (a, b) } else { (b, a) }
}
