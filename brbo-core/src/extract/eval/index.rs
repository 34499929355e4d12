//! Indexing.

use super::implicit::Base;
use super::{Access, Extractor};
use crate::extract::models::MAX_DEREFS;
use crate::extract::prelude::*;
use crate::typing::{self, Resolved, Selection};

impl<'a> Extractor<'a> {
    pub(super) fn indexed(&mut self, index: &'a syn::ExprIndex, access: Access) -> Eval<Operand> {
        let answers = self.answers();
        let implicit = answers.as_ref().and_then(|answers| answers.implicit(&index.expr));
        let callees = self.instantiated_all(implicit.map_or(&[], |implicit| &implicit.callees));
        let (Some(implicit), [callee]) = (implicit, callees.as_slice()) else {
            // Arrays and slices have indexing built in, and a macro's expansions may differ in what they index.
            let (base, position) = self.base_and_position(index, access, &Ty::Unknown)?;
            return self.index(base.operand, position, access);
        };
        let (Some(typing::Called::Trait(call)), [receiver, of_position]) =
            (Some(&callee.target), callee.parameters.as_slice())
        else {
            return self.refuse(
                "rustc's answer for this index has a form that brbo does not know",
                "call a method instead",
            );
        };
        let access = if matches!(receiver, Ty::Mut(_)) {
            Access::Write
        } else if implicit.is_shared {
            access
        } else {
            Access::Read
        };
        let of_position = if implicit.is_shared { &Ty::Unknown } else { of_position };
        let (base, position) = self.base_and_position(index, access, of_position)?;
        let is_builtin = !call.mentions_own_type() || self.types.select(call, None) == Selection::Outside;
        let core = self.peel(base.operand.clone()).and_then(|core| self.load(&core))?;
        if !base.is_exact
            || matches!(core, Value::Seq(_)) && (is_builtin || implicit.is_shared && position.adt().is_none())
        {
            return self.index(base.operand, position, access);
        }
        self.call_index(callee, &base, position, access)
    }

    fn call_index(
        &mut self,
        callee: &Resolved,
        base: &Base,
        position: Value,
        access: Access,
    ) -> Eval<Operand> {
        let Some(indexed) = self.reach(base.operand.clone(), &callee.parameters[0].arg(0), base.pointers)?
        else {
            self.escape(&position)?;
            return self.unknown_place(&base.operand, access, callee.output.arg(0));
        };
        let receiver = self.borrow(&indexed, matches!(callee.parameters[0], Ty::Mut(_)))?;
        let receiver = self.confirmed(receiver, &callee.parameters[0])?;
        let found = self.call_resolved(callee, vec![receiver, position])?;
        Ok(self.follow(&Operand::Value(found.clone()))?.unwrap_or(Operand::Value(found)))
    }

    /// The two sides of `base[position]`. The position runs second, and may change the base.
    fn base_and_position(
        &mut self,
        index: &'a syn::ExprIndex,
        access: Access,
        of_position: &Ty,
    ) -> Eval<(Base, Value)> {
        let first_array = self.host.indexed_arrays.len();
        let found = self.base(&index.expr, access, &Ty::Unknown)?;
        let base = found.operand.clone();
        let before = self.load(&base)?;
        let (arrays, first_write) = (first_array..self.host.indexed_arrays.len(), self.written.len());
        let position = self.eval_confirmed(&index.index, of_position)?;
        let is_written = |target: &Target| self.written[first_write..].iter().any(|to| to.overlaps(target));
        let is_repointed = matches!(before, Value::Shared(_) | Value::Mut(_))
            && matches!(&base, Operand::At(place) if place.targets.iter().any(is_written));
        // An array's element is only looked up once all the indices have run.
        let is_array = || matches!(self.type_of(&before).peeled(), Ty::Seq(SeqKind::Array, ..));
        if self.host.indexed_arrays[arrays].iter().any(is_written) || is_repointed && is_array() {
            return self
                .refuse("this index changes the array that it indexes", "compute it first, in a `let`");
        }
        Ok((if is_repointed { Base { operand: Operand::Value(before), ..found } } else { found }, position))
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
                    this.assume_passes(|this, fail| this.index_seq(&base, seq, &position, mutable, fail))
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
        self.unknown_place(&base, access, Ty::Unknown)
    }
}
