//! Equality and order.

use super::Call;
use super::chars::width_of;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Lt,
    Le,
    Gt,
    Ge,
}

/// The number that a value is ordered by.
fn rank(value: &Value) -> Option<&Poly> {
    match value {
        Value::Int(Num { poly, .. }) | Value::Bool(poly) => Some(poly),
        Value::Char(c) => Some(&c.code),
        _ => None,
    }
}

fn ordering(variant: usize) -> Value {
    Value::variant(EnumKind::Ordering, [].into(), variant, 3, Vec::new())
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// The methods of `PartialEq`, `PartialOrd` and `Ord`.
    pub fn comparison_method(&mut self, call: &Call, other: &Value) -> Eval {
        let value = &call.value;
        match call.name {
            "eq" | "ne" => self.equal(value, other, call.name == "eq"),
            "lt" => self.ordered(Order::Lt, value, other),
            "le" => self.ordered(Order::Le, value, other),
            "gt" => self.ordered(Order::Gt, value, other),
            "ge" => self.ordered(Order::Ge, value, other),
            "cmp" => self.three_way(value, other),
            _ if rank(value).is_some() => self.three_way(value, other).map(Value::some),
            _ => self.decline(),
        }
    }

    /// `a == b`, or `a != b` if not `positive`.
    pub fn equal(&mut self, a: &Value, b: &Value, positive: bool) -> Eval {
        self.show_compared(a, b)?;
        let same = match (self.referent(a)?, self.referent(b)?) {
            (Value::Int(a), Value::Int(b)) => self.truth(eq(a.poly, b.poly)),
            _ => self.passes(|this, fail| this.require_equal(a, b, fail))?,
        };
        Ok(match same {
            Value::Bool(flag) if !positive => Value::Bool(-flag + 1),
            same => same,
        })
    }

    pub fn require_equal(&mut self, a: &Value, b: &Value, fail: Exit) -> Eval<()> {
        self.show_compared(a, b)?;
        self.spend()?;
        let (a, b) = (self.referent(a)?, self.referent(b)?);
        let own_impl = |value: &Value| {
            value.adt().is_some_and(|id| {
                !self.types.derives(id, "PartialEq") || self.types.implements(id, "PartialEq", "eq")
            })
        };
        match (&a, &b) {
            (Value::Char(a), Value::Char(b)) => {
                self.require(eq(&a.code, &b.code), fail).and_then(|()| self.assume(eq(&a.width, &b.width)))
            }
            (Value::Int(a), Value::Int(b)) => self.require(eq(&a.poly, &b.poly), fail),
            (Value::Bool(a), Value::Bool(b)) => self.require(eq(a, b), fail),
            (Value::Seq(a), Value::Seq(b)) => match (&a.contents, &b.contents) {
                (Contents::Bytes(x), Contents::Bytes(y)) if x == y => Ok(()),
                (Contents::Bytes(_), Contents::Bytes(_)) => self.leave(fail),
                _ if a.len.is_zero() || b.len.is_zero() => self.require(le(&a.len + &b.len, 0), fail),
                _ => self.passes_only_if(eq(&a.len, &b.len), fail),
            },
            _ if own_impl(&a) || own_impl(&b) || a.shape() != b.shape() => self.may_jump(Why::Contents, fail),
            (Value::Compound(compound), Value::Compound(_)) => match (compound.shape, a.tag(), b.tag()) {
                (Shape::Tuple | Shape::Struct(_), ..) => {
                    a.parts().iter().zip(b.parts()).try_for_each(|(x, y)| self.require_equal(x, y, fail))
                }
                (Shape::Enum(_), Some(first_tag), Some(second_tag)) => {
                    self.require(eq(first_tag, second_tag), fail)?;
                    let (xs, ys) = (a.variants(), b.variants());
                    let mut shared =
                        xs.iter().zip(ys).filter(|(x, y)| **x != Value::Absent && **y != Value::Absent);
                    match (shared.next(), shared.next()) {
                        (Some((x, y)), None) => self.require_equal(x, y, fail),
                        _ if xs.iter().all(|fields| *fields == Value::Absent || *fields == Value::unit()) => {
                            Ok(())
                        }
                        _ => self.may_jump(Why::Contents, fail),
                    }
                }
                _ => self.may_jump(Why::Contents, fail),
            },
            _ => self.may_jump(Why::Contents, fail),
        }
    }

    pub fn ordered(&mut self, order: Order, a: &Value, b: &Value) -> Eval {
        self.show_compared(a, b)?;
        let (a, b) = (self.referent(a)?, self.referent(b)?);
        let (Some(x), Some(y)) = (rank(&a), rank(&b)) else { return Ok(self.unknown_bool()) };
        let test = match order {
            Order::Lt => lt(x, y),
            Order::Le => le(x, y),
            Order::Gt => lt(y, x),
            Order::Ge => ge(x, y),
        };
        let (a, b) = (self.uncast(&a), self.uncast(&b));
        if !matches!(a, Value::Char(_)) && !matches!(b, Value::Char(_)) {
            return Ok(self.truth(test));
        }
        let outcome = |this: &mut Self, holds: bool| {
            this.relate_width(&a).and_then(|()| this.relate_width(&b)).map(|()| holds.into())
        };
        self.branch(test, |this| outcome(this, true), |this| outcome(this, false))
    }

    /// The `char` that a number was cast from, or else the value itself.
    pub fn uncast(&mut self, value: &Value) -> Value {
        match value {
            Value::Int(num) if num.poly.as_constant().is_none() => {
                self.recall(&Question::Cast(num.poly.clone()))
            }
            _ => None,
        }
        .unwrap_or_else(|| value.clone())
    }

    /// States what the known range of a `char`'s code says of its width.
    fn relate_width(&mut self, value: &Value) -> Eval<()> {
        let Value::Char(c) = value else { return Ok(()) };
        let Range { lo, hi } = self.interval(&c.code);
        self.assume_within(
            &c.width,
            &Range { lo: lo.map(|lo| width_of(&lo).into()), hi: hi.map(|hi| width_of(&hi).into()) },
        )
    }

    /// Goes on where `value` is in a range, either end of which may be absent.
    pub fn require_between(
        &mut self,
        value: &Value,
        lo: &Value,
        hi: &Value,
        inclusive: bool,
        fail: Exit,
    ) -> Eval<()> {
        let value = self.referent(value)?;
        for (end, order) in [(lo, Order::Ge), (hi, if inclusive { Order::Le } else { Order::Lt })] {
            let end = self.referent(end)?;
            match (rank(&value), rank(&end), order) {
                _ if end == Value::Absent => {}
                (Some(x), Some(end), Order::Ge) => self.require(ge(x, end), fail)?,
                (Some(x), Some(end), Order::Le) => self.require(le(x, end), fail)?,
                (Some(x), Some(end), _) => self.require(lt(x, end), fail)?,
                _ => self.may_jump(Why::Contents, fail)?,
            }
        }
        let value = self.uncast(&value);
        self.relate_width(&value)
    }

    /// Whether a number or a `char` is one of these. `None` unless all of them are constants.
    pub fn is_among(&mut self, value: &Value, set: &[Value]) -> Eval<Option<Value>> {
        let value = self.referent(value)?;
        let codes: Option<Vec<_>> =
            set.iter().map(|member| Some((rank(member)?.as_constant()?, member))).collect();
        let (Some(code), Some(mut codes)) = (rank(&value), codes) else { return Ok(None) };
        if let Some(code) = code.as_constant() {
            return Ok(Some(codes.iter().any(|(member, _)| *member == code).into()));
        }
        codes.sort_by(|a, b| a.0.cmp(&b.0));
        let (Some((_, first)), Some((_, last))) = (codes.first(), codes.last()) else { return Ok(None) };
        let among = |this: &mut Self, fail| {
            this.may_jump(Why::Contents, fail)?;
            this.assume_passes(|this, never| this.require_between(&value, first, last, true, never))
        };
        self.passes(among).map(Some)
    }

    fn show_compared(&mut self, a: &Value, b: &Value) -> Eval<()> {
        self.show_to_impl(a, None).and_then(|()| self.show_to_impl(b, None))
    }

    fn three_way(&mut self, a: &Value, b: &Value) -> Eval {
        self.show_compared(a, b)?;
        let (a, b) = (self.referent(a)?, self.referent(b)?);
        let (Some(x), Some(y)) = (rank(&a), rank(&b)) else {
            return self.any_ordering(&[]);
        };
        self.want_maximum([x, y])?;
        self.branch(
            lt(x, y),
            |_| Ok(ordering(0)),
            |this| this.branch(le(x, y), |_| Ok(ordering(1)), |_| Ok(ordering(2))),
        )
    }

    /// The lesser or the greater of two values whose order is not tracked.
    pub fn either(&mut self, a: Value, b: Value) -> Eval {
        self.attempt(|this, other| this.may_jump(Why::Contents, other).map(|()| a), |_| Ok(b))
    }

    pub(super) fn any_ordering(&mut self, args: &[Value]) -> Eval {
        self.unknown_call(args, self.type_of(&ordering(0)), None)
    }

    pub fn ordering_method(&mut self, call: &Call) -> Eval {
        let Some(tag) = call.value.tag() else { return self.decline() };
        let test = match call.name {
            "is_lt" => lt(tag, 1),
            "is_le" => le(tag, 1),
            "is_eq" => eq(tag, 1),
            "is_ne" => ne(tag, 1),
            "is_ge" => ge(tag, 1),
            "is_gt" => ge(tag, 2),
            "reverse" | "then" | "then_with" => return self.any_ordering(&call.args),
            _ => return self.decline(),
        };
        Ok(self.truth(test))
    }

    /// The first value in a range, and its end as it is written. An exhausted `a..=a` holds nothing.
    pub fn range_ends(&mut self, range: &Value) -> Eval<(Value, Value)> {
        let Some(RangeParts { start, end, exhausted }) = range.as_range() else { return self.decline() };
        match (start, end, exhausted) {
            (_, _, None) => Ok((start.clone(), end.clone())),
            (Value::Int(start), Value::Int(last), Some(Value::Bool(exhausted))) => {
                let passed = self.select(ge(&start.poly, &last.poly), exhausted, 0);
                Ok((Value::int(&start.poly + passed, start.ty), end.clone()))
            }
            _ => self.decline(),
        }
    }

    pub fn range_method(&mut self, inclusive: bool, call: &Call) -> Eval {
        let Some(RangeParts { start, end, .. }) = call.value.as_range() else { return self.decline() };
        match call.name {
            "start" => Ok(start.clone().shared()),
            "end" => Ok(end.clone().shared()),
            _ => {
                let (first, end) = self.range_ends(&call.value)?;
                self.passes(|this, fail| this.require_between(&call.arg(0)?, &first, &end, inclusive, fail))
            }
        }
    }
}
