//! What happens when a result does not fit its type: a panic, or without overflow checks a wrapped value.
//!
//! Every operation whose behaviour depends on those checks goes through this file. The rest of extraction takes each
//! integer to fit its type, which is right up to the first overflow that is noted here.

use crate::extract::models::Interpreter;
use crate::extract::prelude::*;
use crate::extract::{Operation, OperationKind, Overflow, Wrapping};
use crate::ir::Node;

/// Wider limits than this are left to the variables' ranges: stating them would only slow the prover down.
pub const STATED_BITS: u32 = 32;

const WIDTHS: [u32; 5] = [8, 16, 32, 64, 128];

/// The mathematical result of an operation, which may not fit its type.
pub struct Exact<'n> {
    pub value: Poly,
    /// What the operands' types say of `value`.
    pub range: Range,
    /// The operands that have the type of the result. There is at least one.
    pub operands: &'n [&'n Num],
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// The result of an operation that panics or wraps if it does not fit.
    pub fn fitted(&mut self, kind: OperationKind, exact: Exact) -> Eval<Poly> {
        let Exact { value, range, operands } = exact;
        let ty = operands[0].ty;
        let is_signed = matches!(kind, OperationKind::Negation | OperationKind::AbsoluteValue);
        let mut limits = self.sure_limits(operands, is_signed);
        // A result that stays on this side of an operand fits as far as that operand does.
        limits.lo.take_if(|_| operands.iter().any(|operand| self.surely(ge(&value, &operand.poly))));
        limits.hi.take_if(|_| operands.iter().any(|operand| self.surely(le(&value, &operand.poly))));
        let limits = self.limits_in_doubt(&value, &range, limits);
        if !self.wraps(kind, &value, &limits) {
            return self.assume_fits(kind, &value, ty).map(|()| value);
        }
        Ok(match ty {
            Some(ty) => self.wrapped(value, &range, ty),
            None => self.wrapped_somewhere(value, limits),
        })
    }

    /// The amount by which `shifted` is really shifted. Without overflow checks, its high bits are dropped.
    pub fn shift_amount(&mut self, shifted: &Num, amount: &Num) -> Eval<Num> {
        let widest = shifted.ty.map_or(128, |ty| ty.bits);
        let sure = self.sure_limits(&[shifted], false);
        let narrowest = WIDTHS.into_iter().find(|&bits| sure.hi <= Some(IntTy::unsigned(bits).max()));
        let limits = between(0, narrowest.unwrap_or(widest) - 1);
        let limits = self.limits_in_doubt(&amount.poly, &self.range_of(amount), limits);
        if !self.wraps(OperationKind::Shift, &amount.poly, &limits) {
            self.assume(ge(&amount.poly, 0))?;
            self.assume(lt(&amount.poly, Poly::constant(widest)))?;
            return Ok(amount.clone());
        }
        let poly = match shifted.ty {
            Some(ty) => {
                self.wrapped(amount.poly.clone(), &Range::default(), IntTy::unsigned(ty.bits.ilog2()))
            }
            None => self.pick_in(between(0, widest - 1), Why::Contents),
        };
        Ok(Num { poly, ty: None })
    }

    /// Without overflow checks, a power of two that does not fit is 0.
    pub fn fitted_power_of_two(&mut self, operand: &Num, power: Poly) -> Eval<Poly> {
        let largest = (self.sure_limits(&[operand], false).hi.unwrap_or_default() + 1u8) / 2u8;
        let largest = largest.max(Int::from(128));
        let limits = Range { lo: None, hi: Some(largest.clone()) };
        let limits = self.limits_in_doubt(&operand.poly, &self.range_of(operand), limits);
        if !self.wraps(OperationKind::NextPowerOfTwo, &operand.poly, &limits) {
            if operand.ty.is_some_and(|ty| ty.bits <= STATED_BITS) {
                self.assume(le(&operand.poly, largest))?;
            }
            return Ok(power);
        }
        let beyond = if operand.ty.is_some() { Poly::ZERO } else { self.pick(0, &power, Why::Contents) };
        Ok(self.select(le(&operand.poly, largest), power, beyond))
    }

    /// The item that a counter with no end gives at `position`. It overflows in working out the item after that.
    pub fn fitted_counter(&mut self, kind: OperationKind, position: Poly, ty: Option<IntTy>) -> Eval<Poly> {
        let limits = Range { lo: None, hi: self.sure_limits(&[&Num { poly: Poly::ZERO, ty }], false).hi };
        let following = &position + 1;
        let limits = self.limits_in_doubt(&following, &Range::default(), limits);
        if !self.wraps(kind, &following, &limits) {
            return self.assume_fits(kind, &following, ty).map(|()| position);
        }
        Ok(match ty {
            Some(ty) => self.wrapped(position, &Range::default(), ty),
            None => self.wrapped_somewhere(position, limits),
        })
    }

    /// Runs code that will be undone, though what is learnt from it will be kept. That may rest on an overflow too.
    pub fn as_trial<T>(&mut self, trial: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.notes.is_in_trial, true);
        let found = trial(self);
        self.notes.is_in_trial = outer;
        found
    }

    /// The values that the operands' type surely has. One that is not known may be any that can hold them.
    fn sure_limits(&self, operands: &[&Num], is_signed: bool) -> Range {
        if let Some(ty) = operands[0].ty {
            return IntTy::range(Some(ty));
        }
        let values: Vec<_> = operands.iter().map(|operand| self.interval(&operand.poly)).collect();
        let types = WIDTHS
            .into_iter()
            .flat_map(|bits| [true, false].map(|signed| IntTy { signed, ..IntTy::unsigned(bits) }));
        types
            .filter(|ty| ty.signed || !is_signed)
            .map(|ty| IntTy::range(Some(ty)))
            .filter(|limits| values.iter().all(|values| !values.meet(limits).is_empty()))
            .reduce(|a, b| a.meet(&b))
            .unwrap_or_else(|| between(0, 0))
    }

    /// Those of `limits` that `value`, which lies in `range`, does not plainly keep.
    fn limits_in_doubt(&self, value: &Poly, range: &Range, limits: Range) -> Range {
        let Range { lo, hi } = self.interval(value).meet(range);
        Range {
            lo: limits.lo.filter(|limit| lo.as_ref().is_none_or(|lo| lo < limit)),
            hi: limits.hi.filter(|limit| hi.as_ref().is_none_or(|hi| hi > limit)),
        }
    }

    /// Notes that the operation being run overflows if `value` passes `limits`, and says whether it then wraps.
    fn wraps(&mut self, kind: OperationKind, value: &Poly, limits: &Range) -> bool {
        // An overflow in a constant does not compile.
        if *limits == Range::default() || self.host.is_in_constant() {
            return false;
        }
        let in_trial = self.notes.is_in_trial;
        let operation = Operation { location: self.sources.locate(self.at), kind, in_trial };
        let options = &self.options.overflow;
        let is_unchecked = match options.wrapping {
            Wrapping::Nowhere => false,
            Wrapping::WhereUnchecked => !self.sources.checks_overflow(self.host.scope()),
            Wrapping::Everywhere => true,
        };
        let overflows = &mut self.notes.overflows;
        if is_unchecked && !options.exact.contains(&operation) {
            overflows.wrapping.insert(operation);
            return true;
        }
        overflows.exact.insert(operation.clone());
        let node = Node::new(self.state.node);
        overflows.points.push(Overflow { operation, node, value: value.clone(), limits: limits.clone() });
        false
    }

    /// Ends the runs in which `value` overflows, where that is worth telling the prover.
    fn assume_fits(&mut self, kind: OperationKind, value: &Poly, ty: Option<IntTy>) -> Eval<()> {
        match ty {
            Some(ty) if !ty.signed && kind == OperationKind::Subtraction => self.assume(ge(value, 0)),
            Some(ty) if ty.bits <= STATED_BITS || value.as_constant().is_some() => {
                if ty.signed {
                    self.assume(ge(value, ty.min()))?;
                }
                self.assume(le(value, ty.max()))
            }
            _ => Ok(()),
        }
    }

    /// `value` wrapped into a type that is not known, but has all of `limits`. Wrapping moves it towards those.
    fn wrapped_somewhere(&mut self, value: Poly, limits: Range) -> Poly {
        let why = Why::from(self.unmodelled(
            "the type of this integer is not known, so neither is where it wraps around",
            "give its variable a type",
        ));
        let mut result = value.clone();
        if let Some(hi) = limits.hi {
            let smaller = self.havoc(Role::Local, Range::default(), None, Some(value.clone()), why);
            result = self.select(le(&value, hi), result, smaller);
        }
        if let Some(lo) = limits.lo {
            let larger = self.havoc(Role::Local, Range::default(), Some(value.clone()), None, why);
            result = self.select(ge(&value, lo), result, larger);
        }
        result
    }
}
