//! Casts in a precondition, which mean what they mean in Rust.

use super::bound::{Element, Entry};
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::spec::Expr;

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
            Expr::Int(_) | Expr::Path(_) | Expr::MapOr { .. } | Expr::Sum(..) | Expr::MaxOver(..) => None,
        })
    }
}
