//! Place expressions: variables, fields, dereferences and indexing.

use syn::Expr;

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
        self.spend()?;
        match bare(expr) {
            Expr::Path(path) => {
                match plain_name(expr).and_then(|name| self.host.frame.bindings.lookup(&name)) {
                    Some(cell) => Ok(Operand::At(cell.into())),
                    None => self.path_value(path, want).map(Operand::Value),
                }
            }
            Expr::Field(field) => {
                let base = self.operand(&field.base, access, &Ty::Unknown)?;
                self.field(base, &member_name(&field.member), access)
            }
            Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. }) => {
                let pointer = self.operand(expr, access, &Ty::Unknown)?;
                match self.deref_for(&pointer, access)? {
                    Some(target) => Ok(target),
                    None => self.unknown_place(&pointer, access),
                }
            }
            Expr::Index(index) => {
                let (base, position) = self.base_and_position(index, access)?;
                self.index(base, position, access)
            }
            Expr::Macro(call) => match self.expansion_as_expr(&call.mac) {
                Some(expanded) => self.operand(expanded, access, want),
                None => self.eval(expr, want).map(Operand::Value),
            },
            _ => self.eval(expr, want).map(Operand::Value),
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

    fn field(&mut self, mut base: Operand, name: &str, access: Access) -> Eval<Operand> {
        let written = base.clone();
        for _ in 0..MAX_DEREFS {
            let value = self.load(&base)?;
            if let Some(index) =
                self.position_in(&value, name).filter(|&index| self.sees_field(&value, index))
            {
                if self.may_have_been_coerced(&written, &value)? && self.target_may_have_field(&value, name) {
                    break;
                }
                return self.part_of(&base, index);
            }
            match self.deref_for(&base, access)? {
                Some(inner) => base = inner,
                None => break,
            }
        }
        self.unknown_place(&base, access)
    }

    fn sees_field(&self, value: &Value, index: usize) -> bool {
        value.adt().is_none_or(|id| {
            self.sources
                .is_visible(self.host.frame.scope, self.sources[id].variants[0].fields[index].visibility)
        })
    }

    /// Whether the value's `Deref` target may have a field of this name.
    fn target_may_have_field(&mut self, value: &Value, name: &str) -> bool {
        if !self.derefs(value) {
            return false;
        }
        let target = self.deref_target(value).peeled().clone();
        !target.is_definite()
            || self.types.field_index(&target, name).is_some()
            || target.adt().is_some_and(|id| self.types.implements(id, "Deref", "deref"))
    }

    /// Some place inside `base` that is reached through unknown code.
    fn unknown_place(&mut self, base: &Operand, access: Access) -> Eval<Operand> {
        let origin = self.load(base)?.origin().or_else(|| {
            self.unmodelled(
                "this goes through a `Deref` or `Index` impl that cannot be followed",
                "name the field that holds the buffer",
            )
        });
        if access == Access::Read {
            return Ok(Operand::Frozen(Value::Unknown(Ty::Unknown, origin)));
        }
        self.escape_operand(base, origin)?;
        Ok(Operand::Value(Value::Unknown(Ty::Unknown, origin)))
    }

    /// The two sides of `base[position]`. The position runs second, and may change the base.
    fn base_and_position(&mut self, index: &'a syn::ExprIndex, access: Access) -> Eval<(Operand, Value)> {
        let first_array = self.host.indexed_arrays.len();
        let base = self.operand(&index.expr, access, &Ty::Unknown)?;
        let before = self.load(&base)?;
        let (arrays, first_write) = (first_array..self.host.indexed_arrays.len(), self.written.len());
        let position = self.eval(&index.index, &Ty::Unknown)?;
        let is_written = |target: &Target| self.written[first_write..].iter().any(|to| to.overlaps(target));
        let is_repointed = matches!(before, Value::Shared(_) | Value::Mut(_))
            && matches!(&base, Operand::At(place) if place.targets.iter().any(is_written));
        // An array's element is only looked up once all the indices have run.
        let is_array = || matches!(self.type_of(&before).peeled(), Ty::Seq(SeqKind::Array, ..));
        if self.host.indexed_arrays[arrays].iter().any(is_written) || is_repointed && is_array() {
            return self
                .refuse("this index changes the array that it indexes", "compute it first, in a `let`");
        }
        Ok((if is_repointed { Operand::Value(before) } else { base }, position))
    }

    fn index(&mut self, mut base: Operand, position: Value, access: Access) -> Eval<Operand> {
        for _ in 0..MAX_DEREFS {
            let value = self.load(&base)?;
            let mutable = access != Access::Read && !matches!(base, Operand::Frozen(_));
            if let Value::Seq(seq) = &value {
                if let (SeqKind::Array, Operand::At(place)) = (seq.kind, &base) {
                    self.host.indexed_arrays.extend(place.targets.iter().cloned());
                }
                let index = |this: &mut Self| {
                    this.insist(|this, fail| this.index_seq(&base, seq, &position, mutable, fail))
                };
                let found = self.or_else(index, |_, _| Ok(Value::Absent))?;
                match self.follow(&Operand::Value(found))? {
                    Some(element) => return Ok(element),
                    None => break,
                }
            }
            if let Some(id) = value.adt().filter(|&id| self.types.implements(id, "Index", "index")) {
                let has_mut = self.types.implements(id, "IndexMut", "index_mut");
                self.host.shared_in_place_of_mut += usize::from(has_mut && access == Access::Read);
                let mutable = mutable && has_mut;
                let (of_trait, name) = if mutable { ("IndexMut", "index_mut") } else { ("Index", "index") };
                let args = vec![self.borrow(&base, mutable)?, position.clone()];
                let callee = self.std_impl(&self.type_of(&value), of_trait, name, Some(&args));
                let Some(callee) = callee.filter(|_| !mutable || access == Access::Write) else { break };
                let found = self.call_function(callee, args, &Ty::Unknown)?;
                return Ok(self.follow(&Operand::Value(found.clone()))?.unwrap_or(Operand::Value(found)));
            }
            match self.deref_for(&base, access)? {
                Some(inner) => base = inner,
                None => break,
            }
        }
        self.escape(&position)?;
        self.unknown_place(&base, access)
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
