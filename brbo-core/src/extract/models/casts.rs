//! Casts with `as`.

use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn cast(&mut self, value: Value, ty: &Ty) -> Eval {
        let value = self.force(value)?;
        let number = match (&value, value.shape()) {
            (Value::Int(num), _) => Some(num.clone()),
            (Value::Bool(flag), _) => Some(Num { poly: flag.clone(), ty: None }),
            (Value::Char(c), _) => {
                self.note(Question::Cast(c.code.clone()), &value);
                Some(Num { poly: c.code.clone(), ty: None })
            }
            (_, Some(Shape::Enum(kind))) if matches!(ty, Ty::Int(_)) => match &value[Part::TAG] {
                Value::Tag(tag, _) => {
                    Some(H::discriminant(self, kind, tag).and_then(|value| self.integer(value))?)
                }
                _ => None,
            },
            _ => None,
        };
        match (number, ty) {
            (Some(num), Ty::Int(Some(int))) => {
                Ok(Value::int(self.wrapped(num.poly.clone(), &self.range_of(&num), *int), Some(*int)))
            }
            (Some(num), Ty::Char) if matches!(value, Value::Int(_)) => {
                self.char_of(&num.poly, &between(0, 255))
            }
            (Some(_), Ty::Char | Ty::Bool) => Ok(value),
            (_, Ty::Float(_)) => Ok(Value::Unknown(ty.clone(), None)),
            (None, Ty::Int(_) | Ty::Char) => self.fresh(ty, value.origin()),
            (Some(_), _) => self.fresh(ty, None),
            // `as _`, or a type that is not known, may be a raw pointer.
            (None, Ty::Unknown) => self.coerce(value, &Ty::Pointer).map(|_| Value::UNTRACKED),
            (None, _) => self.coerce(value, ty),
        }
    }
}
