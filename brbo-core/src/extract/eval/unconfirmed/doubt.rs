//! Coercions to types that are not written.
//!
//! The compiler coerces a pointer to the type that inference has found, as for the second branch of an `if` or the argument
//! of a closure. That type is not known here, so the value keeps its own, and a name that would mean something else after a
//! coercion is not resolved.

use std::collections::BTreeSet;

use crate::extract::eval::Extractor;
use crate::extract::prelude::*;

/// What the pointers that may have been coerced point to.
#[derive(Default)]
pub struct Coercible {
    types: BTreeSet<AdtId>,
    sequences: bool,
}

impl Extractor<'_> {
    /// Notes that `value` stands where it may be coerced to a type that is not written.
    pub fn may_coerce(&mut self, value: &Value) {
        let pointee = self.may_coerce_own_type(value);
        self.host.coercible.sequences |=
            matches!(pointee, Ty::Seq(kind, ..) if kind.borrowed() != Some(kind));
    }

    /// The same for the crate's types only, since a model coerces the sequences that it is given. Gives the pointee.
    pub fn may_coerce_own_type(&mut self, value: &Value) -> Ty {
        if !is_pointer(value) {
            return Ty::Unknown;
        }
        let pointee = self.type_of(value).peeled().clone();
        self.host.coercible.types.extend(pointee.adt());
        pointee
    }

    /// Whether the compiler may see `operand`, which is or points to `base`, as another type.
    pub fn may_have_been_coerced(&mut self, operand: &Operand, base: &Value) -> Eval<bool> {
        let is_typed = |target: &Target| target.path.is_empty() && self.cells[target.cell.0].typed;
        if matches!(operand, Operand::At(place) if place.targets.iter().all(is_typed)) {
            return Ok(false);
        }
        let is_noted = match base.adt() {
            // A trait that bounds a generic type may have `Deref` above it.
            Some(id) if self.host.frame.bounded && self.erased.contains(&id) && self.derefs(base) => {
                return Ok(true);
            }
            Some(id) => self.host.coercible.types.contains(&id),
            None => self.host.coercible.sequences && matches!(base, Value::Seq(_)),
        };
        Ok(is_noted && is_pointer(&self.load(operand)?))
    }
}

fn is_pointer(value: &Value) -> bool {
    matches!(value, Value::Shared(_) | Value::Mut(_))
        || matches!(value.shape(), Some(Shape::Boxed | Shape::Counted))
}
