//! `Option` and `Result`.

use super::Call;
use crate::extract::prelude::*;

/// The variant that `?` goes on with.
pub fn success(kind: EnumKind) -> usize {
    if kind == EnumKind::Option { SOME } else { OK }
}

impl Extractor<'_> {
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
                self.maybe(Why::Contents, fail).map(|()| Value::Unknown(Ty::Unknown, value.origin()))
            }
        }
    }

    pub fn error_of(&mut self, result: &Value) -> Eval {
        self.payload(result, ERR)
    }

    fn payload(&mut self, value: &Value, variant: usize) -> Eval {
        match &value.parts()[variant + 1] {
            Value::Absent => Err(Stop::Diverged),
            fields => self.force(
                fields.parts().first().cloned().unwrap_or(Value::Unknown(Ty::Unknown, fields.origin())),
            ),
        }
    }

    pub fn option_method(&mut self, kind: EnumKind, call: &Call) -> Eval {
        let (value, is_option) = (&call.value, kind == EnumKind::Option);
        let wrap = |payload: Value| if is_option { payload.some() } else { payload.ok() };
        let failure = |this: &mut Self| {
            if is_option { Ok(Value::none()) } else { this.error_of(value).map(Value::err) }
        };
        let error_args =
            |this: &mut Self| if is_option { Ok(Vec::new()) } else { Ok(vec![this.error_of(value)?]) };
        let apply = |this: &mut Self, index: usize, args| this.call_value(&call.arg(index)?, args);
        type Then<'f, E> = &'f dyn Fn(&mut E, Value) -> Eval;
        let cases = |this: &mut Self, then: Then<Self>, otherwise: &dyn Fn(&mut Self) -> Eval| {
            this.attempt(
                |this, fail| this.unwrap_or_leave(value, kind, fail).and_then(|payload| then(this, payload)),
                otherwise,
            )
        };
        let keep = |_: &mut Self, payload| Ok(payload);
        match (call.name, call.args.len()) {
            ("unwrap" | "unwrap_unchecked", 0) | ("expect", 1) => {
                self.insist(|this, fail| this.unwrap_or_leave(value, kind, fail))
            }
            ("unwrap_err", 0) | ("expect_err", 1) => {
                cases(self, &|_, _| Err(Stop::Diverged), &|this| this.error_of(value))
            }
            ("is_some" | "is_ok" | "is_none" | "is_err", 0) => {
                let holds = matches!(call.name, "is_some" | "is_ok");
                cases(self, &|_, _| Ok(holds.into()), &|_| Ok((!holds).into()))
            }
            ("is_some_and" | "is_ok_and" | "is_none_or", 1) => {
                cases(self, &|this, x| apply(this, 0, vec![x]), &|_| Ok((call.name == "is_none_or").into()))
            }
            ("is_err_and", 1) => cases(self, &|_, _| Ok(false.into()), &|this| {
                error_args(this).and_then(|args| apply(this, 0, args))
            }),
            ("unwrap_or", 1) => cases(self, &keep, &|this| {
                let ty = this.forgotten_type(value).payload();
                this.coerce(call.arg(0)?, &ty)
            }),
            ("unwrap_or_else", 1) => {
                cases(self, &keep, &|this| error_args(this).and_then(|args| apply(this, 0, args)))
            }
            ("unwrap_or_default", 0) => {
                cases(self, &keep, &|this| this.default_of(&this.forgotten_type(value).payload()))
            }
            ("map", 1) => cases(self, &|this, x| apply(this, 0, vec![x]).map(wrap), &failure),
            ("and_then", 1) => cases(self, &|this, x| apply(this, 0, vec![x]), &failure),
            ("inspect", 1) => {
                cases(self, &|this, x| apply(this, 0, vec![x.clone().shared()]).map(|_| wrap(x)), &failure)
            }
            ("map_or", 2) => cases(self, &|this, x| apply(this, 1, vec![x]), &|_| call.arg(0)),
            ("map_or_else", 2) => cases(self, &|this, x| apply(this, 1, vec![x]), &|this| {
                error_args(this).and_then(|args| apply(this, 0, args))
            }),
            ("map_err", 1) => cases(self, &|_, x| Ok(x.ok()), &|this| {
                error_args(this).and_then(|args| apply(this, 0, args)).map(Value::err)
            }),
            ("inspect_err", 1) => cases(self, &|_, x| Ok(x.ok()), &|this| {
                let error = this.error_of(value)?;
                apply(this, 0, vec![error.clone().shared()]).map(|_| error.err())
            }),
            ("and", 1) => cases(self, &|_, _| call.arg(0), &failure),
            ("or", 1) => cases(self, &|_, x| Ok(wrap(x)), &|_| call.arg(0)),
            ("or_else", 1) => cases(self, &|_, x| Ok(wrap(x)), &|this| {
                error_args(this).and_then(|args| apply(this, 0, args))
            }),
            ("ok", 0) => cases(self, &|_, x| Ok(x.some()), &|_| Ok(Value::none())),
            ("err", 0) => {
                cases(self, &|_, _| Ok(Value::none()), &|this| this.error_of(value).map(Value::some))
            }
            ("ok_or", 1) => cases(self, &|_, x| Ok(x.ok()), &|_| call.arg(0).map(Value::err)),
            ("ok_or_else", 1) => {
                cases(self, &|_, x| Ok(x.ok()), &|this| apply(this, 0, Vec::new()).map(Value::err))
            }
            ("flatten", 0) => cases(self, &keep, &failure),
            ("copied" | "cloned", 0) => cases(self, &|this, x| this.copied(x).map(wrap), &failure),
            ("filter", 1) => self.optional(|this, fail| {
                let payload = this.unwrap_or_leave(value, kind, fail)?;
                let kept = apply(this, 0, vec![payload.clone().shared()])?;
                this.require_true(&kept, fail).map(|()| payload)
            }),
            ("zip", 1) => self.optional(|this, fail| {
                Ok(Value::tuple([
                    this.unwrap_or_leave(value, kind, fail)?,
                    this.unwrap_any(call.arg(0)?, fail)?,
                ]))
            }),
            ("as_ref" | "as_mut" | "as_deref" | "as_deref_mut" | "iter" | "iter_mut", 0) => {
                let mutable = call.name.ends_with("mut");
                let lend = |this: &mut Self, variant: usize| {
                    let mut payload = this
                        .part_of(&call.receiver, variant + 1)
                        .and_then(|fields| this.part_of(&fields, 0))?;
                    if call.name.starts_with("as_deref") && variant == success(kind) {
                        payload = this.deref(&payload, mutable)?.ok_or(Stop::Declined(None))?;
                    }
                    this.borrow(&payload, mutable)
                };
                let lent = cases(self, &|this, _| lend(this, success(kind)).map(wrap), &|this| {
                    if is_option { Ok(Value::none()) } else { lend(this, ERR).map(Value::err) }
                })?;
                if call.name.starts_with("iter") { self.iterator_of(lent) } else { Ok(lent) }
            }
            _ if is_option => self.option_update(call),
            _ => self.decline(),
        }
    }

    /// What a reference points to, cloned.
    pub fn copied(&mut self, reference: Value) -> Eval {
        match self.follow(&Operand::Value(reference.clone()))? {
            Some(referent) => self.load(&referent).and_then(|referent| self.cloned(&referent)),
            None => Ok(Value::Unknown(Ty::Unknown, reference.origin())),
        }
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
        Ok(place.part(SOME + 1).part(0).into())
    }
}
