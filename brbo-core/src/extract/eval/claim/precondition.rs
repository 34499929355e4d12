//! The conditions of `requires`, and those that choose a claim's exits, as tests.

use super::bound::{Entry, Read, compared};
use crate::extract::AssumptionKind;
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::spec::{Cond, Expr};

impl<'a> Extractor<'a> {
    /// Goes on where the claim speaks of a return of this value.
    pub fn require_exit(
        &mut self,
        exits: Option<&'a Cond>,
        returned: &Value,
        entry: &Entry,
        other: Exit,
    ) -> Eval<()> {
        let Some(exits) = exits else { return Ok(()) };
        let returned = self.freeze(returned).and_then(|frozen| self.referent(&frozen))?;
        let entry = &Entry { returned: Some(returned), ..entry.clone() };
        self.in_claim(entry, |this| this.test_cond(exits, entry, other))
    }

    pub fn test_cond(&mut self, cond: &'a Cond, entry: &Entry, fail: Exit) -> Eval<()> {
        let known = |this: &mut Self, place| match this.claim_place(place, entry, None)? {
            Read::Known(value) => Ok(value),
            Read::Part(..) => this.decline(),
        };
        match cond {
            Cond::Compare(left, op, right) => {
                let entry = &Entry { in_condition: true, ..entry.clone() };
                let (left, right) = (self.claim_value(left, entry)?, self.claim_value(right, entry)?);
                self.require(compared(left, *op, right), fail)
            }
            Cond::Flag(place) => match known(self, place)? {
                flag @ Value::Bool(_) => self.require_true(&flag, fail),
                _ => self.refuse(format!("`{place}` is not a `bool`"), "compare it with a number"),
            },
            Cond::IsEmpty(subject) => {
                let value = self.claim_place(&subject.place, entry, None)?;
                if !subject.as_ref && !self.is_about_wrapped_buffer(&self.operand_type(&value), "is_empty") {
                    let origin = self.unmodelled(
                        format!("the `is_empty` of `{subject}` is not known to mean `len() == 0`"),
                        "write the condition on the length, or on the fields",
                    );
                    return self.may_jump(origin.into(), fail);
                }
                let operand = self.claim_subject(subject, entry, None)?;
                let len = self.reading(operand, Reading::Len, &subject.place, entry)?;
                let len = self.measure(&Value::Absent, &len)?;
                self.require(eq(len, 0), fail)
            }
            Cond::IsSome(place) | Cond::IsNone(place) => {
                let option = known(self, place)?;
                if option.shape() != Some(Shape::Enum(EnumKind::Option)) {
                    return self.refuse(format!("`{place}` is not an `Option`"), "use `matches!`");
                }
                self.require_variant(&option, if matches!(cond, Cond::IsSome(_)) { SOME } else { NONE }, fail)
            }
            Cond::IsOk(place) | Cond::IsErr(place) => {
                let result = known(self, place)?;
                if result.shape() != Some(Shape::Enum(EnumKind::Result)) {
                    return self.refuse(format!("`{place}` is not a `Result`"), "use `matches!`");
                }
                self.require_variant(&result, if matches!(cond, Cond::IsOk(_)) { OK } else { ERR }, fail)
            }
            Cond::Matches(place, pattern) => {
                let value = known(self, place)?;
                self.until(|this, matched| {
                    // A guard may read the parameters.
                    for (text, value) in &entry.values {
                        this.bind_unwatched(Name { text: text.clone(), marks: Vec::new() }, value.clone());
                    }
                    let own = std::mem::replace(&mut this.host.frame.own, false);
                    let result = this.match_and_bind(pattern, &Operand::Frozen(value), fail);
                    this.host.frame.own = own;
                    result.and_then(|()| this.leave(matched))
                })
            }
            Cond::Contains { collection, is_map, key } => {
                let map = match known(self, collection)? {
                    Value::Seq(map) if map.kind == if *is_map { SeqKind::Map } else { SeqKind::Set } => map,
                    _ => {
                        return self.refuse(
                            format!(
                                "`{collection}` is not a standard {}",
                                if *is_map { "map" } else { "set" }
                            ),
                            "use `contains_key` on a map, and `contains` on a set",
                        );
                    }
                };
                let key = match &**key {
                    Expr::Value(place) => known(self, place)?,
                    _ => Value::int(
                        self.claim_value(key, &Entry { in_condition: true, ..entry.clone() })?,
                        None,
                    ),
                };
                let key_type = if *is_map { map.elem.arg(0) } else { map.elem.clone() };
                if key_type.any(&mut |part| part.adt().is_some() || part.opaque().is_some()) {
                    let text = format!(
                        "the keys of `{collection}` compare and hash as the traits' documentation says"
                    );
                    self.take_for_granted(
                        AssumptionKind::Contract,
                        text,
                        self.sources.locate(collection.span),
                    );
                }
                let present = self.membership(&Operand::Frozen(Value::Absent), &map, &key)?;
                self.require(ge(present, 1), fail)
            }
            Cond::And(a, b) => self.test_cond(a, entry, fail).and_then(|()| self.test_cond(b, entry, fail)),
            Cond::Or(a, b) => {
                let first = |this: &mut Self, other| this.test_cond(a, entry, other).map(|()| Value::Absent);
                self.attempt(first, |this| this.test_cond(b, entry, fail).map(|()| Value::Absent)).map(drop)
            }
            Cond::Not(inner) => {
                self.until(|this, holds| this.test_cond(inner, entry, holds).and_then(|()| this.leave(fail)))
            }
        }
    }
}
