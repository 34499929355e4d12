//! Casts and signed division in a precondition, which mean what they mean in Rust and not what they do in a bound.

use super::bound::{Element, Entry};
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::spec::{BinOp, Expr};

impl Extractor<'_> {
    /// `operand as ty`, where `measure` is the operand's value.
    pub fn claim_cast(
        &mut self,
        operand: &Expr,
        measure: Measure,
        ty: &str,
        entry: &Entry,
        element: Option<&Element>,
    ) -> Eval<Measure> {
        let Some(target) = IntTy::named(ty, self.usize.bits) else { return self.decline() };
        let is_lossless = match (self.range_by_type(operand, entry, element)?, &measure) {
            (Some(range), _) => range.within(&IntTy::range(Some(target))),
            // A total over elements is taken to fit in a word, as arithmetic elsewhere is taken not to overflow.
            (None, Measure::Fixed(total)) => {
                total.as_constant().is_none() && target.bits >= self.usize.bits && self.surely(ge(total, 0))
            }
            (None, _) => false,
        };
        match measure {
            _ if is_lossless => Ok(measure),
            Measure::Fixed(value) if element.is_none() || value.as_constant().is_some() => {
                let range = self.interval(&value);
                Ok(Measure::Fixed(self.wrapped(value, &range, target)))
            }
            _ => self.refuse(
                format!("`{operand} as {ty}` may change the value, which a closure in `requires` cannot do"),
                "remove the cast: a condition computes with exact integers",
            ),
        }
    }

    pub fn is_signed(&mut self, expr: &Expr, entry: &Entry, element: Option<&Element>) -> Eval<bool> {
        Ok(self.range_by_type(expr, entry, element)?.is_some_and(|range| !range.is_natural()))
    }

    /// `/` and `%`, which round towards 0, or `saturating_sub`, which does not stop at 0.
    pub fn combine_signed(
        &mut self,
        op: BinOp,
        a: Measure,
        b: Measure,
        element: Option<&Element>,
    ) -> Eval<Measure> {
        if op == BinOp::SaturatingSub {
            return self.combine(BinOp::Sub, a, b, element);
        }
        if matches!(&a, Measure::Fixed(a) if self.surely(ge(a, 0))) {
            return self.combine(op, a, b, element);
        }
        let zero = Measure::Fixed(Poly::ZERO);
        let above_zero = self.combine(BinOp::SaturatingSub, a.clone(), zero.clone(), element)?;
        let below_zero = self.combine(BinOp::SaturatingSub, zero, a, element)?;
        let above_zero = self.combine(op, above_zero, b.clone(), element)?;
        let below_zero = self.combine(op, below_zero, b, element)?;
        self.combine(BinOp::Sub, above_zero, below_zero, element)
    }

    /// The values of the expression's type, if one of its operands shows which type that is.
    fn range_by_type(
        &mut self,
        expr: &Expr,
        entry: &Entry,
        element: Option<&Element>,
    ) -> Eval<Option<Range>> {
        Ok(match expr {
            Expr::Value(place) => {
                let value = self.claim_place(place, entry, element)?;
                Some(IntTy::range(self.operand_type(&value).int()))
            }
            Expr::Len(_) | Expr::CharCount(_) | Expr::LineCount(_) | Expr::Count(_) | Expr::Utf8Len(_) => {
                Some(self.lengths(&Ty::U8))
            }
            Expr::Cast(_, ty) => Some(IntTy::range(IntTy::named(ty, self.usize.bits))),
            Expr::Old(inner) | Expr::Neg(inner) | Expr::Pow(inner, _) => {
                self.range_by_type(inner, entry, element)?
            }
            Expr::Binary(_, left, right) => {
                self.range_by_type(left, entry, element)?.or(self.range_by_type(right, entry, element)?)
            }
            Expr::Match(_, arms) => {
                // The names that an arm binds cannot be read from here, so its type is not known.
                let is_plain = |part: &&Expr| {
                    !matches!(part, Expr::Value(_) | Expr::Neg(_) | Expr::Cast(..) | Expr::Path(_))
                };
                if !arms.iter().all(|arm| arm.body.all().iter().all(is_plain)) {
                    return self.refuse(
                        "this `match` is cast or divided, and may be signed",
                        "do that inside its arms",
                    );
                }
                None
            }
            Expr::Int(_)
            | Expr::Call(..)
            | Expr::Log(..)
            | Expr::SizeOf(_)
            | Expr::Consumed(_)
            | Expr::Path(_)
            | Expr::MapOr { .. }
            | Expr::Sum(..)
            | Expr::MaxOver(..) => None,
        })
    }
}
