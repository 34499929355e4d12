//! Taking an `Option` or a `Result` apart. Their methods are in the library.

use super::Call;
use super::library::{OPTION, RESULT};
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

/// The variant that `?` goes on with.
pub fn success(kind: EnumKind) -> usize {
    if kind == EnumKind::Option { SOME } else { OK }
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// The payload of `Some` or `Ok`. The other variant jumps to `fail`.
    pub fn unwrap_or_leave(&mut self, value: &Value, kind: EnumKind, fail: Exit) -> Eval {
        self.require_variant(value, success(kind), fail)?;
        self.payload(value, success(kind))
    }

    /// The same for a value that a closure returned, which may be unknown.
    pub fn unwrap_any(&mut self, value: Value, fail: Exit) -> Eval {
        let value = self.force(value)?;
        match value.shape() {
            Some(Shape::Enum(kind @ (EnumKind::Option | EnumKind::Result))) => {
                self.unwrap_or_leave(&value, kind, fail)
            }
            _ => {
                self.escape(&value)?;
                self.may_jump(Why::Contents, fail).map(|()| Value::Unknown(Ty::Unknown, value.origin()))
            }
        }
    }

    pub fn error_of(&mut self, result: &Value) -> Eval {
        self.payload(result, ERR)
    }

    fn payload(&mut self, value: &Value, variant: usize) -> Eval {
        match &value[Part::variant(variant)] {
            Value::Absent => Err(Stop::Diverged),
            fields => self.force(
                fields.get(Part::ONLY_FIELD).cloned().unwrap_or(Value::Unknown(Ty::Unknown, fields.origin())),
            ),
        }
    }

    pub fn option_method(&mut self, kind: EnumKind, call: &Call) -> Eval {
        self.library_method(if kind == EnumKind::Option { OPTION } else { RESULT }, &call.receiver, call)
    }
}
