//! Assignments, plain and destructuring.

use syn::Expr;
use syn::punctuated::Punctuated;

use super::place::Access;
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::typing::{bare, member_name};

impl<'a> Extractor<'a> {
    pub fn assign(&mut self, assign: &'a syn::ExprAssign) -> Eval {
        // The old value may have been coerced unseen.
        let want = self.type_hint(&assign.left).decayed(&|ty| !self.may_be_erased(ty));
        let value = if destructures(&assign.left) {
            self.inspect(&assign.right, &want)
        } else {
            self.eval(&assign.right, &want)
        }?;
        self.assign_to(&assign.left, value)?;
        Ok(Value::unit())
    }

    fn assign_to(&mut self, target: &'a Expr, value: Value) -> Eval<()> {
        if destructures(target) {
            let value = self.force(value)?;
            return self.assign_parts(bare(target), &value);
        }
        let place = match self.operand(target, Access::Write, &Ty::Unknown)? {
            Operand::At(place) => place,
            Operand::Frozen(_) => return self.refuse_write(),
            Operand::Value(_) => return self.escape(&value),
        };
        let first = &place.targets[0];
        let old = self.peek(first);
        let value = match &self.cells[first.cell.0].declared {
            ty if *ty != Ty::Unknown && first.path.is_empty() => self.coerce(value, &ty.clone())?,
            _ => self.reassigned(&old, value)?,
        };
        self.drop_elements_within(&place, &old)?;
        if self.assign_guard(&place, &value)? {
            return Ok(());
        }
        self.drop_overwritten(&place, &old)?;
        if !matches!(
            old,
            Value::Absent | Value::Int(_) | Value::Bool(_) | Value::Char(_) | Value::Unknown(..)
        ) {
            // A closure may have moved the old value.
            self.rebound.extend(place.targets.iter().cloned());
        }
        self.write(&place, value)
    }

    fn assign_parts(&mut self, target: &'a Expr, whole: &Value) -> Eval<()> {
        match (target, whole) {
            (Expr::Infer(_), _) => Ok(()),
            (
                Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Call(syn::ExprCall { args: elems, .. }),
                _,
            ) if matches!(whole.shape(), Some(Shape::Tuple | Shape::Struct(_))) => {
                self.assign_in_order(elems, whole.parts().len(), |_, index| Ok(whole.parts()[index].clone()))
            }
            (
                Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }),
                Value::Unknown(_, origin),
            ) => self.assign_in_order(elems, elems.len(), |_, _| Ok(Value::Unknown(Ty::Unknown, *origin))),
            (Expr::Array(array), Value::Seq(seq)) if as_index(&seq.len).is_some() => {
                let len = as_index(&seq.len).unwrap_or_default();
                self.assign_in_order(&array.elems, len, |this, index| {
                    this.element(seq, &Poly::constant(index))
                })
            }
            (Expr::Struct(literal), _) if matches!(whole.shape(), Some(Shape::Struct(_))) => {
                literal.fields.iter().try_for_each(|field| {
                    let index = self.position_in(whole, &member_name(&field.member));
                    self.assign_to(
                        &field.expr,
                        index.map_or(Value::UNTRACKED, |index| whole.parts()[index].clone()),
                    )
                })
            }
            _ => self.refuse(
                "this destructuring assignment is not supported",
                "destructure with `let`, then assign each variable",
            ),
        }
    }

    /// Assigns from `count` parts to targets among which a `..` may stand.
    fn assign_in_order(
        &mut self,
        targets: &'a Punctuated<Expr, syn::Token![,]>,
        count: usize,
        mut part: impl FnMut(&mut Self, usize) -> Eval,
    ) -> Eval<()> {
        let mut from_end = false;
        for (position, target) in targets.iter().enumerate() {
            if matches!(target, Expr::Range(_)) {
                from_end = true;
                continue;
            }
            let value = part(self, if from_end { count + position - targets.len() } else { position })?;
            self.assign_to(target, value)?;
        }
        Ok(())
    }
}

fn destructures(target: &Expr) -> bool {
    matches!(bare(target), Expr::Infer(_) | Expr::Tuple(_) | Expr::Array(_) | Expr::Struct(_) | Expr::Call(_))
}
