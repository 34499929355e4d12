//! `Option` and `Result`.

use super::{Call, borrowed};
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

/// The variant that `?` goes on with.
pub fn success(kind: EnumKind) -> usize {
    if kind == EnumKind::Option { SOME } else { OK }
}

fn wrapped(kind: EnumKind, payload: Value) -> Value {
    if kind == EnumKind::Option { payload.some() } else { payload.ok() }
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
        match (call.name, call.args.as_slice()) {
            ("unwrap" | "unwrap_unchecked", []) | ("expect", [_]) => {
                self.assume_passes(|this, fail| this.unwrap_or_leave(&call.value, kind, fail))
            }
            ("as_ref" | "as_mut" | "as_deref" | "as_deref_mut", []) => self.lend_payload(kind, call),
            ("iter" | "iter_mut", []) => {
                let lent = self.lend_payload(kind, call)?;
                self.iterator_of(lent)
            }
            ("take" | "take_if" | "replace" | "insert", _) if kind == EnumKind::Option => {
                self.option_update(call)
            }
            (name, _) if name.starts_with("get_or_insert") => self.option_update(call),
            _ => {
                let succeeded = |this: &mut Self, fail| {
                    let payload = this.unwrap_or_leave(&call.value, kind, fail)?;
                    let result = this.on_success(kind, payload, call)?;
                    this.settled(result, call.want)
                };
                self.attempt(succeeded, |this| {
                    let result = this.on_failure(kind, call)?;
                    this.settled(result, call.want)
                })
            }
        }
    }

    /// Finishes an `into()` before it meets the value of the other variant.
    fn settled(&mut self, value: Value, ty: &Ty) -> Eval {
        if value.shape() == Some(Shape::Converted) { self.coerce(value, ty) } else { Ok(value) }
    }

    /// What a method that reads its receiver does with a `Some` or an `Ok`.
    fn on_success(&mut self, kind: EnumKind, payload: Value, call: &Call) -> Eval {
        Ok(match (call.name, call.args.as_slice()) {
            ("is_some" | "is_ok", []) => true.into(),
            ("is_none" | "is_err", []) | ("is_err_and", [_]) => false.into(),
            ("unwrap_err", []) | ("expect_err", [_]) => return Err(Stop::Diverged),
            ("unwrap_or" | "unwrap_or_else", [_]) | ("unwrap_or_default" | "flatten", []) => payload,
            ("is_some_and" | "is_ok_and" | "is_none_or" | "and_then", [f])
            | ("map_or" | "map_or_else", [_, f]) => self.call_value(f, vec![payload])?,
            ("map", [f]) => wrapped(kind, self.call_value(f, vec![payload])?),
            ("inspect", [f]) => {
                self.call_value(f, vec![payload.clone().shared()])?;
                wrapped(kind, payload)
            }
            ("or" | "or_else" | "map_err" | "inspect_err", [_]) => wrapped(kind, payload),
            ("and", [other]) => other.clone(),
            ("ok", []) => payload.some(),
            ("err", []) => Value::none(),
            ("ok_or" | "ok_or_else", [_]) => payload.ok(),
            ("cloned", []) => wrapped(kind, self.copied(payload)?),
            ("copied", []) => wrapped(kind, self.bitwise_copy(payload)?),
            ("filter", [test]) => self.optional(|this, fail| {
                this.require_call(test, payload.clone().shared(), fail).map(|()| payload)
            })?,
            ("zip", [other]) => self
                .optional(|this, fail| Ok(Value::tuple([payload, this.unwrap_any(other.clone(), fail)?])))?,
            ("xor", [other]) => self.attempt(
                |this, none| this.unwrap_any(other.clone(), none).map(|_| Value::none()),
                |_| Ok(payload.some()),
            )?,
            ("transpose", []) => self.transposed(kind, payload)?,
            ("unzip", []) if payload.shape() == Some(Shape::Tuple) => {
                Value::tuple(payload.parts().iter().cloned().map(Value::some))
            }
            ("as_slice", []) if !payload.borrows() => {
                borrowed(self.seq_of(SeqKind::Slice, Ty::Unknown, vec![payload])?)
            }
            _ => return self.decline(),
        })
    }

    /// The same with a `None` or an `Err`.
    fn on_failure(&mut self, kind: EnumKind, call: &Call) -> Eval {
        let error = if kind == EnumKind::Option { None } else { Some(self.error_of(&call.value)?) };
        let unchanged = error.clone().map_or_else(Value::none, Value::err);
        let ty = self.forgotten_type(&call.value).payload();
        Ok(match (call.name, call.args.as_slice(), error) {
            ("is_some" | "is_ok", [], _) | ("is_some_and" | "is_ok_and", [_], _) => false.into(),
            ("is_none" | "is_err", [], _) | ("is_none_or", [_], _) => true.into(),
            ("unwrap_err" | "expect_err", _, Some(error)) => error,
            ("unwrap_or", [default], _) => self.coerce(default.clone(), &ty)?,
            ("unwrap_or_default", [], _) if ty == Ty::Unknown => self.default_of(call.want)?,
            ("unwrap_or_default", [], _) => self.default_of(&ty)?,
            ("unwrap_or_else", [f], error) => {
                let default = self.call_value(f, error.into_iter().collect())?;
                self.settled(default, &ty)?
            }
            ("is_err_and" | "or_else", [f], error) | ("map_or_else", [f, _], error) => {
                self.call_value(f, error.into_iter().collect())?
            }
            ("map_err" | "ok_or_else", [f], error) => self.call_value(f, error.into_iter().collect())?.err(),
            ("inspect_err", [f], Some(error)) => {
                self.call_value(f, vec![error.shared()]).map(|_| unchanged)?
            }
            ("or" | "xor", [other], _) | ("map_or", [other, _], _) => other.clone(),
            ("ok_or", [error], _) => error.clone().err(),
            ("ok", [], _) => Value::none(),
            ("err", [], Some(error)) => error.some(),
            ("unzip", [], _) => Value::tuple([Value::none(), Value::none()]),
            ("as_slice", [], _) => borrowed(Seq::new(SeqKind::Slice, ty, 0)),
            ("transpose", [], None) => unchanged.ok(),
            ("transpose", [], Some(_)) => unchanged.some(),
            ("map" | "and" | "and_then" | "inspect" | "filter" | "zip", [_], _)
            | ("flatten" | "copied" | "cloned", [], _) => unchanged,
            _ => return self.decline(),
        })
    }

    /// `transpose`, given the payload of the outer enum.
    fn transposed(&mut self, outer: EnumKind, inner: Value) -> Eval {
        let Some(Shape::Enum(kind)) = inner.shape() else { return self.decline() };
        self.attempt(
            |this, fail| Ok(wrapped(kind, wrapped(outer, this.unwrap_or_leave(&inner, kind, fail)?))),
            |this| {
                if kind == EnumKind::Option {
                    Ok(Value::none())
                } else {
                    this.error_of(&inner).map(Value::err)
                }
            },
        )
    }

    /// `as_ref` and its relatives.
    fn lend_payload(&mut self, kind: EnumKind, call: &Call) -> Eval {
        let mutable = call.name.ends_with("mut");
        let field = |this: &mut Self, variant: usize| {
            let fields = this.part_of(&call.receiver, Part::variant(variant))?;
            this.part_of(&fields, Part::ONLY_FIELD)
        };
        let succeeded = |this: &mut Self, fail| {
            this.require_variant(&call.value, success(kind), fail)?;
            let mut payload = field(this, success(kind))?;
            if call.name.starts_with("as_deref") {
                payload = this.deref(&payload, mutable)?.ok_or(Stop::Declined(None))?;
            }
            Ok(wrapped(kind, this.borrow(&payload, mutable)?))
        };
        self.attempt(succeeded, |this| {
            if kind == EnumKind::Option {
                return Ok(Value::none());
            }
            this.error_of(&call.value)?;
            let error = field(this, ERR)?;
            this.borrow(&error, mutable).map(Value::err)
        })
    }

    fn option_update(&mut self, call: &Call) -> Eval {
        let place = self.place_of(&call.receiver);
        let old = self.read(&place)?;
        let fill = |this: &mut Self, payload: Value| {
            let new = this.reassigned(&old, payload.some())?;
            this.write(&place, new)
        };
        match (call.name, call.args.len()) {
            ("take", 0) => {
                let none = self.reassigned(&old, Value::none())?;
                return self.write(&place, none).map(|()| old);
            }
            ("take_if", 1) => {
                let payload = place.payload(SOME);
                return self.optional(|this, kept| {
                    this.require_variant(&old, SOME, kept)?;
                    this.require_call(&call.arg(0)?, payload.clone().into(), kept)?;
                    let (taken, none) = (this.read(&payload)?, this.reassigned(&old, Value::none())?);
                    this.write(&place, none).map(|()| taken)
                });
            }
            ("replace", 1) => return fill(self, call.arg(0)?).map(|()| old),
            ("insert", 1) => fill(self, call.arg(0)?)?,
            ("get_or_insert" | "get_or_insert_with", 1) | ("get_or_insert_default", 0) => {
                self.until(|this, filled| {
                    this.require_variant(&old, NONE, filled)?;
                    let payload = match call.name {
                        "get_or_insert" => call.arg(0)?,
                        "get_or_insert_with" => this.call_value(&call.arg(0)?, Vec::new())?,
                        _ => this.default_of(&this.forgotten_type(&old).payload())?,
                    };
                    fill(this, payload)
                })?
            }
            _ => return self.decline(),
        }
        Ok(place.payload(SOME).into())
    }
}
