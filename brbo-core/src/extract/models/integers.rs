//! The methods of integers, floats and `bool`.

use super::arithmetic::bit_len;
use super::iter::listed;
use super::overflow::Exact;
use super::receiver_of;
use super::{Arith, Call};
use crate::extract::OperationKind;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

const MAX_EXPONENT: usize = 128;

/// The methods that give a float of their receiver's type.
const FLOAT_FUNCTIONS: [&str; 31] = [
    "abs",
    "atan2",
    "cbrt",
    "ceil",
    "clamp",
    "copysign",
    "cos",
    "exp",
    "exp2",
    "floor",
    "fract",
    "hypot",
    "ln",
    "log",
    "log10",
    "log2",
    "max",
    "min",
    "mul_add",
    "powf",
    "powi",
    "recip",
    "rem_euclid",
    "round",
    "signum",
    "sin",
    "sqrt",
    "tan",
    "to_degrees",
    "to_radians",
    "trunc",
];

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn integer_method(&mut self, num: &Num, call: &Call) -> Eval {
        if let Some(result) = self.operator_by_name(num, call)? {
            return Ok(result);
        }
        let other = match call.args.first() {
            Some(arg) => Some(self.integer(arg.clone())?),
            None => None,
        };
        let same_type = !call.name.contains("pow")
            && !call.name.contains("sh")
            && !call.name.contains("signed")
            && !call.name.starts_with("rotate");
        let ty = num.ty.or(other.as_ref().and_then(|other| other.ty).filter(|_| same_type));
        let (x, int) = (&num.poly, |poly: Poly| Value::int(poly, ty));
        if let Some(name @ ("ilog" | "ilog2" | "ilog10" | "isqrt" | "next_power_of_two")) =
            call.name.strip_prefix("checked_")
        {
            return self.optional(|this, fail| {
                this.may_jump(Why::Contents, fail)?;
                match name {
                    "next_power_of_two" => Ok(int(this.power_of_two_from(x))),
                    _ => this.bits_method(num, &Call { name, ..call.clone() }),
                }
            });
        }
        if let (Some((mode, op)), Some(other)) = (call.name.split_once('_'), &other)
            && matches!(mode, "checked" | "saturating" | "wrapping" | "overflowing" | "strict")
        {
            return self.overflow_method(mode, op, &Num { ty, ..num.clone() }, other);
        }
        let num = &Num { ty, ..num.clone() };
        let natural = self.range_of(num).is_natural();
        let fitted = |this: &mut Self, kind, value| {
            this.fitted(kind, Exact { value, range: Range::default(), operands: &[num] }).map(int)
        };
        Ok(match (call.name, other.as_ref().map(|other| &other.poly)) {
            ("min", Some(y)) => int(self.min(x, y)),
            ("max", Some(y)) => {
                self.want_maximum([x, y])?;
                int(self.max(x, y))
            }
            ("clamp", Some(lo)) => {
                let hi = self.integer(call.arg(1)?)?.poly;
                self.assume(le(lo, &hi))?;
                let raised = self.max(x, lo);
                int(self.min(raised, hi))
            }
            ("abs", None) => {
                let (value, range) = (self.max(x, -x), self.range_of(num));
                let range = range.hull(&range.scaled(&Int::NEG_ONE));
                int(self.fitted(OperationKind::AbsoluteValue, Exact { value, range, operands: &[num] })?)
            }
            ("unsigned_abs", None) => Value::int(self.max(x, -x), ty.map(|ty| IntTy { signed: false, ..ty })),
            ("abs_diff", Some(y)) => {
                Value::int(self.max(x - y, y - x), ty.map(|ty| IntTy { signed: false, ..ty }))
            }
            ("signum", None) => {
                let capped = self.min(x, 1);
                int(self.max(capped, -1))
            }
            ("is_positive", None) => self.truth(ge(x, 1)),
            ("is_negative", None) => self.truth(le(x, -1)),
            ("div_ceil" | "next_multiple_of", Some(y)) if natural => {
                self.assume(ge(y, 1))?;
                let count = self.quotient_up(x, y);
                if call.name == "div_ceil" {
                    return Ok(int(count));
                }
                let multiple = self.product(&count, y);
                fitted(self, OperationKind::NextMultiple, multiple)?
            }
            ("next_power_of_two", None) => {
                let power = self.power_of_two_from(x);
                int(self.fitted_power_of_two(num, power)?)
            }
            ("div_euclid" | "rem_euclid", Some(y))
                if natural && ty.is_some_and(|ty| !ty.signed) || self.surely(ge(y, 0)) =>
            {
                self.assume(ge(y, 1))?;
                int(if call.name == "div_euclid" { self.quotient(x, y) } else { self.remainder(x, y)? })
            }
            ("is_multiple_of", Some(y)) if self.surely(ge(y, 1)) => {
                let rest = self.remainder(x, y)?;
                self.truth(eq(rest, 0))
            }
            ("is_multiple_of" | "is_power_of_two", _) => self.unknown_bool(),
            ("midpoint", Some(y)) if ty.is_some_and(|ty| !ty.signed) => {
                int(self.quotient(&(x + y), &2.into()))
            }
            ("pow", Some(exponent)) => {
                let power = self.power(x, exponent)?;
                fitted(self, OperationKind::Power, power)?
            }
            _ => return self.bits_method(num, call),
        })
    }

    /// `a.add(b)`, `a.add_assign(b)`, `a.neg()` and the like. `None` for any other method.
    fn operator_by_name(&mut self, num: &Num, call: &Call) -> Eval<Option<Value>> {
        let assigned = call.name.strip_suffix("_assign");
        let (op, operand) = match (Arith::named(assigned.unwrap_or(call.name)), call.args.as_slice()) {
            (Some(op), [operand]) => (op, self.referent(operand)?),
            (_, []) if call.name == "neg" => return self.negation(num).map(Some),
            _ => return Ok(None),
        };
        if assigned.is_none() {
            return self.arithmetic(op, &call.value, &operand).map(Some);
        }
        // The receiver is only borrowed, so it is read after the argument has run.
        let (place, old) = (self.place_of(&call.receiver), self.load(&call.receiver)?);
        let new = self.arithmetic(op, &old, &operand)?;
        self.write(&place, new).map(|()| Some(Value::unit()))
    }

    /// The least power of two that is at least `x`, whether or not it fits.
    fn power_of_two_from(&mut self, x: &Poly) -> Poly {
        let at_least_one = self.max(x, 1);
        self.pick(&at_least_one, &at_least_one * 2 - 1, Why::Contents)
    }

    /// The methods whose result depends on bits that are not tracked.
    fn bits_method(&mut self, num: &Num, call: &Call) -> Eval {
        let (x, ty) = (&num.poly, num.ty);
        Ok(match (call.name, call.args.as_slice()) {
            ("cast_signed" | "cast_unsigned", []) => {
                let target = IntTy { signed: call.name == "cast_signed", ..ty.ok_or(Stop::Declined(None))? };
                self.cast(call.value.clone(), &Ty::Int(Some(target)))?
            }
            ("isqrt", []) => Value::int(self.pick(0, x, Why::Contents), ty),
            (
                "count_ones" | "count_zeros" | "leading_zeros" | "trailing_zeros" | "leading_ones"
                | "trailing_ones",
                [],
            ) => Value::int(
                self.pick_in(between(0, ty.map_or(128, |ty| ty.bits)), Why::Contents),
                Some(IntTy::U32),
            ),
            ("ilog2" | "ilog10", []) if self.claim_takes_logarithm(call.name) => {
                self.assume(ge(x, 1))?;
                let base = if call.name == "ilog2" { 2 } else { 10 };
                Value::int(self.logarithm(x, &base.into()), Some(IntTy::U32))
            }
            ("ilog2" | "ilog10" | "ilog", _) => {
                let largest = self.range_of(num).hi.unwrap_or_else(|| IntTy::unsigned(128).max());
                let most = if call.name == "ilog10" { largest.to_string().len() } else { bit_len(&largest) };
                self.assume(ge(x, 1))?;
                Value::int(self.pick_in(between(0, most.saturating_sub(1)), Why::Contents), Some(IntTy::U32))
            }
            ("to_be_bytes" | "to_le_bytes" | "to_ne_bytes", []) => match ty {
                Some(ty) => Seq::bytes(SeqKind::Array, Poly::constant(ty.bits / 8)).into(),
                None => {
                    return self.refuse_model(
                        "the type of this integer is not known, so neither is its size in bytes",
                        "give its variable a type",
                    );
                }
            },
            ("wrapping_neg", []) => match ty {
                Some(ty) => {
                    Value::int(self.wrapped(-x, &self.range_of(num).scaled(&Int::NEG_ONE), ty), Some(ty))
                }
                None => self.fresh(&Ty::Int(None), None)?,
            },
            ("swap_bytes" | "reverse_bits" | "rotate_left" | "rotate_right" | "to_be" | "to_le", _) => {
                self.fresh(&Ty::Int(ty), None)?
            }
            (
                "to_ascii_uppercase" | "to_ascii_lowercase" | "make_ascii_uppercase" | "make_ascii_lowercase",
                [],
            ) => {
                let ceiling = if self.surely(le(x, 127)) { 127 } else { 255 };
                let changed = Value::byte(self.pick(0, ceiling, Why::Contents));
                self.case_changed(call, changed)?
            }
            ("escape_ascii", []) => self.escaped_byte(),
            (name, _) if name.starts_with("is_ascii") => self.class_test(&call.value, name)?,
            ("eq_ignore_ascii_case", _) => self.unknown_bool(),
            _ => return self.decline(),
        })
    }

    pub fn escaped_byte(&mut self) -> Value {
        listed(Seq::bytes(SeqKind::Vec, self.pick(1, 4, Why::Contents)), Yield::Owned)
    }

    fn power(&mut self, base: &Poly, exponent: &Poly) -> Eval<Poly> {
        let (bases, exponents) = (self.interval(base), self.interval(exponent));
        if exponent.as_constant().is_none()
            && let (Range { lo: Some(least), hi: Some(most) }, Some(highest)) = (bases, exponents.hi)
            && let Ok(highest @ ..=MAX_EXPONENT) = usize::try_from(highest)
            && least >= Int::ONE
            && bit_len(&most) * highest <= 2 * MAX_EXPONENT
        {
            return Ok(self.pick_in(between(1, most.pow(highest)), Why::Contents));
        }
        match as_index(exponent).filter(|&exponent| exponent <= MAX_EXPONENT) {
            Some(exponent) => Ok((0..exponent).fold(1.into(), |power, _| self.product(&power, base))),
            None => {
                let origin = self.unmodelled(
                    "a power with a varying exponent is not a polynomial",
                    "cap the result with `min`",
                );
                Ok(self.pick_in(
                    if self.surely(ge(base, 0)) { at_least(0) } else { Range::default() },
                    origin.into(),
                ))
            }
        }
    }

    fn overflow_method(&mut self, mode: &str, op: &str, a: &Num, b: &Num) -> Eval {
        let Some(ty) = a.ty else {
            return self.refuse_model(
                "the type of this integer is not known, so neither is where it overflows",
                "give its variable a type",
            );
        };
        let exact = match (op, mode) {
            ("add" | "add_signed" | "add_unsigned", _) => &a.poly + &b.poly,
            ("sub" | "sub_signed" | "sub_unsigned", _) => &a.poly - &b.poly,
            ("mul", _) => self.product(&a.poly, &b.poly),
            ("pow", _) => self.power(&a.poly, &b.poly)?,
            ("div" | "rem", "checked") if !ty.signed => {
                let op = if op == "div" { Arith::Div } else { Arith::Rem };
                return self.optional(|this, fail| {
                    this.require(ge(&b.poly, 1), fail).and_then(|()| this.int_op(op, a, b)).map(Value::Int)
                });
            }
            ("next_multiple_of", "checked") if !ty.signed && self.surely(ge(&b.poly, 1)) => {
                let count = self.quotient_up(&a.poly, &b.poly);
                self.product(&count, &b.poly)
            }
            ("div" | "rem" | "div_euclid" | "rem_euclid" | "shl" | "shr" | "next_multiple_of", "checked") => {
                return self.fresh(&Ty::Int(Some(ty)).option(), None);
            }
            ("div" | "rem" | "div_euclid" | "rem_euclid" | "shl" | "shr", "wrapping" | "saturating") => {
                return self.fresh(&Ty::Int(Some(ty)), None);
            }
            _ => return self.decline(),
        };
        // The types alone rule some overflows out.
        let (x, y) = (
            self.range_of(a),
            self.range_of(&Num {
                ty: b.ty.or(matches!(op, "add" | "sub" | "mul").then_some(ty)),
                ..b.clone()
            }),
        );
        let range = match op.split('_').next() {
            Some("add") => x.plus(&y),
            Some("sub") => x.plus(&y.scaled(&Int::NEG_ONE)),
            Some("mul") => x.times(&y),
            _ => Range::default(),
        };
        let (may_sink, may_rise) =
            (!range.within(&at_least(ty.min())), !range.within(&Range { lo: None, hi: Some(ty.max()) }));
        let fits = |this: &mut Self, fail| {
            if may_sink {
                this.require(ge(&exact, ty.min()), fail)?;
            }
            if may_rise {
                this.require(le(&exact, ty.max()), fail)?;
            }
            Ok(Value::int(&exact, Some(ty)))
        };
        Ok(match mode {
            "checked" => self.optional(fits)?,
            "strict" => self.assume_passes(fits)?,
            "saturating" => {
                let raised = if may_sink { self.max(&exact, ty.min()) } else { exact };
                Value::int(if may_rise { self.min(raised, ty.max()) } else { raised }, Some(ty))
            }
            _ => {
                let wrapped = self.wrapped(exact.clone(), &range, ty);
                let result = Value::int(&wrapped, Some(ty));
                if mode == "wrapping" {
                    result
                } else {
                    Value::tuple([result, self.truth(ne(wrapped, exact))])
                }
            }
        })
    }

    /// `u32::from_be_bytes` and the like.
    pub fn integer_function(&mut self, ty: IntTy, name: &str, args: &[Value]) -> Option<Eval> {
        let int = Ty::Int(Some(ty));
        Some(match (name, args) {
            ("from_be_bytes" | "from_le_bytes" | "from_ne_bytes", [Value::Seq(bytes)]) => {
                self.assume(eq(&bytes.len, Poly::constant(ty.bits / 8))).and_then(|()| self.fresh(&int, None))
            }
            ("from_be_bytes" | "from_le_bytes" | "from_ne_bytes" | "from_be" | "from_le", [_]) => {
                self.unknown_call(args, int, None)
            }
            ("from_str_radix" | "from_str", _) => self.unknown_call(args, int.result(), None),
            ("max_value", []) => Ok(Value::int(ty.max(), Some(ty))),
            ("min_value", []) => Ok(Value::int(ty.min(), Some(ty))),
            _ => return None,
        })
    }

    pub fn float_method(&mut self, bits: Option<u32>, call: &Call) -> Eval {
        match (call.name, bits) {
            (name, _) if FLOAT_FUNCTIONS.contains(&name) => Ok(call.value.clone()),
            (name, _)
                if name.starts_with("is_")
                    && receiver_of(&Ty::Float(bits), name).is_some_and(|method| method.inherent) =>
            {
                Ok(self.unknown_bool())
            }
            ("to_bits", Some(bits)) => self.fresh(&Ty::Int(Some(IntTy::unsigned(bits))), None),
            ("to_be_bytes" | "to_le_bytes" | "to_ne_bytes", Some(bits)) => {
                Ok(Seq::bytes(SeqKind::Array, Poly::constant(bits / 8)).into())
            }
            ("to_be_bytes" | "to_le_bytes" | "to_ne_bytes", None) => {
                let origin = self.unmodelled(
                    "the type of this float is not known, so neither is its size in bytes",
                    "give its variable a type",
                );
                let is_double = self.coin(origin.into());
                Ok(Seq::bytes(SeqKind::Array, is_double * 4 + 4).into())
            }
            _ => self.decline(),
        }
    }
}
