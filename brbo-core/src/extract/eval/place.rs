//! Place expressions: variables, fields, dereferences and indexing.

use syn::Expr;

use super::implicit::Base;
use crate::extract::eval::Extractor;
use crate::extract::models::MAX_DEREFS;
use crate::extract::prelude::*;
use crate::typing::{bare, member_name, plain_name};

/// How a place is about to be used, which decides between `Deref` and `DerefMut` or `Index` and `IndexMut`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
    Unsure,
}

impl<'a> Extractor<'a> {
    pub fn operand(&mut self, expr: &'a Expr, access: Access, want: &Ty) -> Eval<Operand> {
        let is_place = matches!(bare(expr), Expr::Path(_) | Expr::Field(_) | Expr::Index(_) | Expr::Unary(_));
        match self.is_coerced(expr) {
            // A write would go to the coerced copy, and be lost.
            true if is_place && access == Access::Write => self.refuse(
                "rustc coerces this place where brbo expects it to be written",
                "bind the coerced value to a variable first",
            ),
            true => self.temporary_operand(expr, want),
            false => self.place(expr, access, want),
        }
    }

    /// The operand before any coercion.
    pub(super) fn place(&mut self, expr: &'a Expr, access: Access, want: &Ty) -> Eval<Operand> {
        self.spend()?;
        match bare(expr) {
            Expr::Path(path) => {
                match plain_name(expr).and_then(|name| self.host.frame.bindings.lookup(&name)) {
                    Some(cell) => Ok(Operand::At(cell.into())),
                    None => self.path_value(path, want).map(Operand::Value),
                }
            }
            Expr::Field(field) => {
                let base = self.base(&field.base, access, &Ty::Unknown)?;
                self.field(base, &member_name(&field.member), access)
            }
            Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. }) => {
                self.explicit_deref(expr, access)
            }
            Expr::Index(index) => self.indexed(index, access),
            Expr::Macro(call) => match self.expansion_as_expr(&call.mac) {
                Some(expanded) => self.operand(expanded, access, want),
                None => self.temporary_operand(expr, want),
            },
            _ => self.temporary_operand(expr, want),
        }
    }

    /// One step of autoderef. `None` also where it matters which of the crate's two impls runs, and that is not known.
    pub fn deref_for(&mut self, operand: &Operand, access: Access) -> Eval<Option<Operand>> {
        let frozen = matches!(operand, Operand::Frozen(_));
        match self.load(operand)?.adt().map(|id| self.types.implements(id, "DerefMut", "deref_mut")) {
            Some(true) if access == Access::Unsure && !frozen => Ok(None),
            Some(true) if access == Access::Read && !frozen => {
                self.host.shared_in_place_of_mut += 1;
                self.deref(operand, false)
            }
            has_mut => self.deref(operand, access != Access::Read && !frozen && has_mut != Some(false)),
        }
    }

    fn explicit_deref(&mut self, pointer: &'a Expr, access: Access) -> Eval<Operand> {
        let base = self.base(pointer, access, &Ty::Unknown)?;
        if base.is_dereferenced {
            return Ok(base.operand);
        }
        match self.next_target(&base.operand, base.is_exact, access)? {
            Some(target) => Ok(target),
            None => self.unknown_place(&base.operand, access, Ty::Unknown),
        }
    }

    /// One step of autoderef. Once rustc's steps have run, as `is_exact` says, it is none of the crate's.
    fn next_target(&mut self, operand: &Operand, is_exact: bool, access: Access) -> Eval<Option<Operand>> {
        if is_exact && self.load(operand)?.adt().is_some() {
            Ok(None)
        } else {
            self.deref_for(operand, access)
        }
    }

    fn field(&mut self, base: Base, name: &str, access: Access) -> Eval<Operand> {
        let (written, is_exact, mut base) = (base.operand.clone(), base.is_exact, base.operand);
        for _ in 0..MAX_DEREFS {
            let value = self.load(&base)?;
            if let Some(index) =
                self.position_in(&value, name).filter(|&index| is_exact || self.sees_field(&value, index))
            {
                if !is_exact
                    && self.may_have_been_coerced(&written, &value)?
                    && self.target_may_have_field(&value, name)
                {
                    break;
                }
                return self.part_of(&base, index);
            }
            match self.next_target(&base, is_exact, access)? {
                Some(inner) => base = inner,
                None => break,
            }
        }
        self.check_unknown_field(&base, name, access)?;
        self.unknown_place(&base, access, Ty::Unknown)
    }

    fn sees_field(&self, value: &Value, index: usize) -> bool {
        value.adt().is_none_or(|id| {
            self.sources
                .is_visible(self.host.frame.scope, self.sources[id].variants[0].fields[index].visibility)
        })
    }

    /// Whether the value's `Deref` target may have a field of this name.
    fn target_may_have_field(&mut self, value: &Value, name: &str) -> bool {
        let Some(target) = self.types.deref_target(&self.type_of(value)) else { return false };
        let target = target.peeled().clone();
        !target.is_definite()
            || self.types.field_index(&target, name).is_some()
            || target.adt().is_some_and(|id| self.types.implements(id, "Deref", "deref"))
    }

    /// Some place inside `base` that is reached through unknown code.
    pub(super) fn unknown_place(&mut self, base: &Operand, access: Access, ty: Ty) -> Eval<Operand> {
        let origin = self.load(base)?.origin().or_else(|| {
            self.unmodelled(
                "this goes through a `Deref` or `Index` impl that cannot be followed",
                "name the field that holds the buffer",
            )
        });
        if access == Access::Read {
            return Ok(Operand::Frozen(Value::Unknown(ty, origin)));
        }
        self.escape_operand(base, origin)?;
        Ok(Operand::Value(Value::Unknown(ty, origin)))
    }

    /// The type of a variable or of a field of one, found without running anything.
    pub fn type_hint(&mut self, expr: &'a Expr) -> Ty {
        match bare(expr) {
            Expr::Field(field) => {
                let base = self.type_hint(&field.base).peeled().clone();
                let index = self.types.field_index(&base, &member_name(&field.member));
                index
                    .and_then(|index| Some(self.types.fields(&base, 0).get(index)?.ty.clone()))
                    .unwrap_or_default()
            }
            Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. }) => match self.type_hint(expr) {
                Ty::Mut(target) => (*target).clone(),
                _ => Ty::Unknown,
            },
            _ => {
                let cell = plain_name(expr).and_then(|name| self.host.frame.bindings.lookup(&name));
                let ty = |cell: Cell| match self.peek(&Place::from(cell).targets[0]) {
                    Value::Absent => self.cells[cell.0].declared.clone(),
                    value => self.type_of(&value),
                };
                cell.map(ty).unwrap_or_default()
            }
        }
    }
}
