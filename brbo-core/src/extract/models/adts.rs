//! Structs and enums: making and testing their values.

use crate::extract::models::Interpreter;
use crate::extract::prelude::*;
use crate::typing::{by_position, names};

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// A value of `ty` from the fields of one variant.
    pub fn construct(&mut self, ty: &Ty, variant: usize, values: Vec<Value>) -> Eval {
        let Ty::Compound(shape, args) = ty else { return self.decline() };
        if *shape == Shape::Cow {
            let (contents, is_owned) = (values.into_iter().next().unwrap_or(Value::UNTRACKED), variant == 1);
            return if is_owned { self.cow(contents, true) } else { self.borrowed_cow(contents, ty) };
        }
        let (mut args, mut parts) = (args.clone(), Vec::new());
        for (value, field) in values.into_iter().zip(self.types.fields(ty, variant)) {
            parts.push(self.coerce(value, &field.ty)?);
        }
        if let Some(id) = ty.adt() {
            let generics = &self.sources[id].generics;
            let mut bindings = by_position(generics, args.iter().cloned());
            for (field, part) in self.types.declared_fields(id, variant).iter().zip(&parts) {
                field.ty.fit(&self.type_of(part), &mut bindings);
            }
            args = names(generics).map(|name| bindings[&name].clone()).collect();
            if self.types.implements(id, "Drop", "drop")
                && !self.follows_guard(id, &Ty::Compound(*shape, args.clone()), &parts)
                && parts.iter().any(Value::borrows)
            {
                let origin = self.unmodelled(
                    format!(
                        "the `Drop` impl of `{}` can change what it borrows, and it is not certain when that runs",
                        self.sources[id].name
                    ),
                    "keep the value in a variable of its own, out of closures, collections and patterns",
                );
                for part in parts.iter_mut().filter(|part| part.borrows()) {
                    let ty = self.forgotten_type(part);
                    self.escape_to(&std::mem::replace(part, Value::Unknown(ty, origin)), origin)?;
                }
            }
        }
        Ok(match shape {
            Shape::Enum(kind) => Value::variant(*kind, args, variant, self.types.variant_count(*kind), parts),
            Shape::Struct(_) => {
                H::built(self, Value::Compound(Compound { shape: *shape, args, parts }.into()))?
            }
            _ => Value::compound(*shape, parts),
        })
    }

    /// Goes on where the enum `value` is the given variant.
    pub fn require_variant(&mut self, value: &Value, variant: usize, fail: Exit) -> Eval<()> {
        match (value.get(Part::TAG), value.get(Part::variant(variant))) {
            (_, Some(Value::Absent)) => self.leave(fail),
            (Some(Value::Tag(tag, _)), _) => self.require(eq(tag, Poly::constant(variant)), fail),
            _ => self.may_jump(Why::Contents, fail),
        }
    }
}
