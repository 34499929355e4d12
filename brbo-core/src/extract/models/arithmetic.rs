//! The operators on machine integers.

use dashu_int::ops::{BitTest, UnsignedAbs};

use super::overflow::Exact;
use crate::extract::OperationKind;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arith {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    BitAnd,
    BitOr,
    BitXor,
    Shl,
    Shr,
}

impl Arith {
    /// The operator whose method has this name.
    pub fn named(method: &str) -> Option<Arith> {
        use Arith::*;
        [Add, Sub, Mul, Div, Rem, BitAnd, BitOr, BitXor, Shl, Shr]
            .into_iter()
            .find(|op| op.method_name() == method)
    }

    pub fn trait_name(self) -> &'static str {
        ["Add", "Sub", "Mul", "Div", "Rem", "BitAnd", "BitOr", "BitXor", "Shl", "Shr"][self as usize]
    }

    pub fn method_name(self) -> &'static str {
        ["add", "sub", "mul", "div", "rem", "bitand", "bitor", "bitxor", "shl", "shr"][self as usize]
    }
}

pub fn bit_len(value: &Int) -> usize {
    value.unsigned_abs().bit_len()
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn arithmetic(&mut self, op: Arith, a: &Value, b: &Value) -> Eval {
        match (a, b, op) {
            (Value::Int(a), Value::Int(b), _) => self.int_op(op, a, b).map(Value::Int),
            (Value::Bool(a), Value::Bool(b), Arith::BitAnd) => Ok(self.truth(ge(a + b, 2))),
            (Value::Bool(a), Value::Bool(b), Arith::BitOr) => Ok(self.truth(ge(a + b, 1))),
            (Value::Bool(a), Value::Bool(b), Arith::BitXor) => Ok(self.truth(ne(a, b))),
            _ => self.decline(),
        }
    }

    pub fn int_op(&mut self, op: Arith, a: &Num, b: &Num) -> Eval<Num> {
        let ty = if matches!(op, Arith::Shl | Arith::Shr) { a.ty } else { a.ty.or(b.ty) };
        let (a, b) = (
            &Num { ty, ..a.clone() },
            &if matches!(op, Arith::Shl | Arith::Shr) { b.clone() } else { Num { ty, ..b.clone() } },
        );
        let poly = match op {
            Arith::Add => self.sum(OperationKind::Addition, a, b)?,
            Arith::Sub => self.difference(a, b)?,
            Arith::Mul => self.multiple(OperationKind::Multiplication, a, b)?,
            Arith::Div | Arith::Rem => self.divided(op, a, b)?,
            Arith::Shl | Arith::Shr => self.shifted(op, a, b)?,
            Arith::BitAnd | Arith::BitOr | Arith::BitXor => self.bitwise(op, a, b)?,
        };
        Ok(Num { poly, ty })
    }

    pub fn negation(&mut self, num: &Num) -> Eval {
        let range = self.range_of(num).scaled(&Int::NEG_ONE);
        let negated =
            self.fitted(OperationKind::Negation, Exact { value: -&num.poly, range, operands: &[num] })?;
        Ok(Value::int(negated, num.ty))
    }

    /// `a + b`, for numbers of one type.
    pub fn sum(&mut self, kind: OperationKind, a: &Num, b: &Num) -> Eval<Poly> {
        let range = self.range_of(a).plus(&self.range_of(b));
        self.fitted(kind, Exact { value: &a.poly + &b.poly, range, operands: &[a, b] })
    }

    /// `a * b`, for numbers of one type.
    pub fn multiple(&mut self, kind: OperationKind, a: &Num, b: &Num) -> Eval<Poly> {
        let (value, range) = (self.product(&a.poly, &b.poly), self.range_of(a).times(&self.range_of(b)));
        self.fitted(kind, Exact { value, range, operands: &[a, b] })
    }

    fn difference(&mut self, a: &Num, b: &Num) -> Eval<Poly> {
        let range = self.range_of(a).plus(&self.range_of(b).scaled(&Int::NEG_ONE));
        self.fitted(OperationKind::Subtraction, Exact { value: &a.poly - &b.poly, range, operands: &[a, b] })
    }

    fn divided(&mut self, op: Arith, a: &Num, b: &Num) -> Eval<Poly> {
        self.assume(if self.range_of(b).is_natural() { ge(&b.poly, 1) } else { ne(&b.poly, 0) })?;
        let divide = |this: &mut Self, a: &Poly, d: &Poly| {
            if op == Arith::Div { Ok(this.quotient(a, d)) } else { this.remainder(a, d) }
        };
        // Rust rounds towards zero, so the signs come off first.
        let by_positive = |this: &mut Self, d: &Poly| {
            if this.range_of(a).is_natural() {
                return divide(this, &a.poly, d).map(|result| Value::int(result, None));
            }
            this.branch(
                ge(&a.poly, 0),
                |this| divide(this, &a.poly, d).map(|result| Value::int(result, None)),
                |this| divide(this, &-&a.poly, d).map(|result| Value::int(-result, None)),
            )
        };
        let result = if self.range_of(b).is_natural() {
            by_positive(self, &b.poly)?
        } else {
            self.branch(
                ge(&b.poly, 1),
                |this| by_positive(this, &b.poly),
                |this| {
                    let result = by_positive(this, &-&b.poly).and_then(|result| this.integer(result))?.poly;
                    Ok(Value::int(if op == Arith::Div { -result } else { result }, None))
                },
            )?
        };
        Ok(self.integer(result)?.poly)
    }

    fn shifted(&mut self, op: Arith, a: &Num, b: &Num) -> Eval<Poly> {
        let amount = self.shift_amount(a, b)?;
        let (range, amounts) = (self.range_of(a), self.range_of(&amount).meet(&between(0, 127)));
        let power = |amount: &Option<Int>| {
            Int::ONE << amount.as_ref().and_then(|amount| usize::try_from(amount).ok()).unwrap_or(0)
        };
        let (least, most) = (power(&amounts.lo), power(&amounts.hi));
        if op == Arith::Shr {
            let largest = self.quotient(&a.poly, &least.clone().into());
            return Ok(match range.is_natural() {
                _ if least == most => largest,
                true => self.pick(0, largest, Why::Contents),
                false => self.pick_in(range.hull(&between(0, 0)), Why::Contents),
            });
        }
        let results = range.times(&between(least.clone(), most.clone()));
        // The amount is in range, so a type that is not known is wider than it.
        let narrowest = [8, 16, 32, 64, 128].into_iter().find(|&bits| bits >= bit_len(&least)).unwrap_or(128);
        let limits =
            a.ty.map_or_else(|| between(0, (Int::ONE << (narrowest - 1)) - 1), |ty| IntTy::range(Some(ty)));
        Ok(match a.ty {
            _ if least == most && results.within(&limits) => &a.poly * least,
            Some(ty) if least == most => self.wrapped(&a.poly * least, &results, ty),
            _ if results.within(&limits) => self.pick_in(results, Why::Contents),
            ty => self.pick_in(IntTy::range(ty), Why::Contents),
        })
    }

    fn bitwise(&mut self, op: Arith, a: &Num, b: &Num) -> Eval<Poly> {
        if let (Some(a), Some(b)) = (a.poly.as_constant(), b.poly.as_constant()) {
            return Ok(match op {
                Arith::BitAnd => a & b,
                Arith::BitOr => a | b,
                _ => a ^ b,
            }
            .into());
        }
        let (a, b) = if a.poly.as_constant().is_some() { (b, a) } else { (a, b) };
        let (x, y) = (self.range_of(a), self.range_of(b));
        if op == Arith::BitAnd {
            let is_power = |value: &Int| *value > Int::ZERO && (value & (value - 1u8)).is_zero();
            if let Some(mask) = b.poly.as_constant() {
                let cleared = a.ty.filter(|ty| !ty.signed).map_or_else(|| -&mask, |ty| ty.max() + 1 - &mask);
                if is_power(&(&mask + 1)) {
                    return self.remainder(&a.poly, &(mask + 1u8).into());
                }
                if is_power(&cleared) {
                    return Ok(self.quotient(&a.poly, &cleared.clone().into()) * cleared);
                }
            }
            let result = self.pick_in(
                IntTy::range(a.ty).meet(&natural_ceiling(&x)).meet(&natural_ceiling(&y)),
                Why::Contents,
            );
            for (operand, _) in [(a, &x), (b, &y)].into_iter().filter(|(_, range)| range.is_natural()) {
                self.assume(le(&result, &operand.poly))?;
            }
            return Ok(result);
        }
        let both = x.hull(&y);
        let range = match (&both.hi, both.is_natural()) {
            (Some(hi), true) => Range {
                lo: if op == Arith::BitOr { x.meet(&y).lo } else { Some(Int::ZERO) },
                hi: Some((Int::ONE << bit_len(hi)) - 1),
            },
            (None, true) => at_least(0),
            (_, false) => Range::default(),
        };
        let sum = if both.is_natural() { Range { lo: None, hi: x.plus(&y).hi } } else { Range::default() };
        Ok(self.pick_in(range.meet(&sum).meet(&IntTy::range(a.ty)), Why::Contents))
    }
}

/// What `&` with a number in this range can give.
fn natural_ceiling(range: &Range) -> Range {
    if range.is_natural() { range.hull(&between(0, 0)) } else { Range::default() }
}
