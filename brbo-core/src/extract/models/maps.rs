//! `HashMap`, `BTreeMap`, `HashSet` and `BTreeSet`. A map is a sequence of key and value pairs.

use super::Call;
use crate::extract::prelude::*;

impl Extractor<'_> {
    pub fn map_method(&mut self, before: &Seq, call: &Call) -> Eval {
        let is_map = before.kind == SeqKind::Map;
        let value_of = |pair: Value| {
            if is_map { pair.parts().get(1).cloned().unwrap_or(Value::UNTRACKED) } else { pair }
        };
        match (call.name, call.args.as_slice()) {
            ("iter" | "iter_mut", []) => return self.slice_method(before, call),
            ("keys" | "values" | "into_keys" | "into_values", []) => {
                let column = self
                    .pass_over(before)
                    .map(|map| column(&map, usize::from(call.name.ends_with("values"))))?;
                return Ok(Value::iter(
                    IterKind::Items(if call.name.starts_with("into") { Yield::Owned } else { Yield::Shared }),
                    [column.into()],
                ));
            }
            ("contains_key" | "contains", [key]) => {
                return self.membership(&call.receiver, before, key).map(Value::Bool);
            }
            ("get", [key]) => {
                let present = self.membership(&call.receiver, before, key)?;
                return self.optional(|this, fail| {
                    this.found(before, &present, fail).map(|pair| value_of(pair).shared())
                });
            }
            ("first" | "last" | "first_key_value" | "last_key_value", []) => {
                return self.optional(|this, fail| {
                    this.require_element(before, fail)
                        .and_then(|()| this.draw(before))
                        .map(|item| shared_item(before, item))
                });
            }
            ("range" | "difference" | "intersection", [_]) => {
                let some = Seq { kind: before.kind, ..self.some_part(before)? };
                let some = if call.name == "intersection" {
                    Seq { stats: Default::default(), ..some }
                } else {
                    some
                };
                return Ok(Value::iter(IterKind::Items(Yield::Shared), [self.pass_over(&some)?.into()]));
            }
            _ => {}
        }
        let place = &self.place_of(&call.receiver);
        let map = &self.seq_at(place)?;
        if let Some(result) = self.capacity_method(place, map, call)? {
            return Ok(result);
        }
        let remove = |this: &mut Self, item: Value| {
            this.without(map, &item).and_then(|rest| this.write(place, rest.into())).map(|()| item)
        };
        match (call.name, call.args.as_slice()) {
            ("values_mut", []) => Ok(Value::iter(
                IterKind::Items(Yield::Mut),
                [self.pass_over(map)?.into(), place.clone().into(), Value::unit()],
            )),
            ("get_mut", [key]) => {
                let present = self.membership(&call.receiver, map, key)?;
                self.optional(|this, fail| {
                    this.found(map, &present, fail)
                        .and_then(|pair| this.lend_element(place, pair))
                        .map(|pair| pair.part(1).into())
                })
            }
            ("insert", [key, value]) if is_map => {
                self.insert(place, Value::tuple([key.clone(), value.clone()]))
            }
            ("insert", [key]) => {
                let old = self.insert(place, key.clone())?;
                self.passes(|this, fail| this.require_variant(&old, NONE, fail))
            }
            ("remove" | "take" | "remove_entry", [key]) => {
                let present = self.membership(&call.receiver, map, key)?;
                let removed = |this: &mut Self, fail| {
                    this.found(map, &present, fail).and_then(|item| remove(this, item))
                };
                match call.name {
                    "remove" if is_map => self.optional(|this, fail| removed(this, fail).map(value_of)),
                    "remove" => self.passes(|this, fail| removed(this, fail).map(drop)),
                    _ => self.optional(removed),
                }
            }
            ("pop_first" | "pop_last", []) => self.optional(|this, fail| {
                this.require_element(map, fail)
                    .and_then(|()| this.draw(map))
                    .and_then(|item| remove(this, item))
            }),
            ("drain", []) => {
                let removed = self.cut_out(place, map, None)?;
                Ok(Value::iter(IterKind::Items(Yield::Owned), [self.pass_over(&removed)?.into()]))
            }
            ("entry", [key]) => {
                let present = self.membership(&call.receiver, map, key)?;
                Ok(Value::compound(Shape::Entry, [place.clone().into(), key.clone(), Value::Bool(present)]))
            }
            _ => self.decline(),
        }
    }

    /// Whether `key` is in the map, as 0 or 1. Asking again about the same key gives the same answer.
    fn membership(&mut self, holder: &Operand, map: &Seq, key: &Value) -> Eval<Poly> {
        let key = match self.referent(key)? {
            Value::Int(num) => Some(Value::int(num.poly, None)),
            Value::Char(c) => Some(Value::int(&c.code, None)),
            Value::Seq(seq)
                if seq.kind.is_text() && matches!(seq.contents, Contents::Same(_) | Contents::Bytes(_)) =>
            {
                Some(Seq { contents: seq.contents.clone(), ..Seq::bytes(SeqKind::Str, 0) }.into())
            }
            _ => None,
        };
        if let Contents::Member(known, present) = &map.contents
            && key.as_ref() == Some(known)
        {
            return Ok(present.clone());
        }
        let present = self.coin(Why::Contents);
        self.assume(le(&present, &map.len))?;
        if let (Some(key), Operand::At(Place { targets, .. })) = (key, holder)
            && let [target] = targets.as_slice()
            && let Value::Seq(current) = self.peek(target)
        {
            self.put(
                target,
                Seq { contents: Contents::Member(key.into(), present.clone()), ..(*current).clone() }.into(),
            );
        }
        Ok(present)
    }

    fn found(&mut self, map: &Seq, present: &Poly, fail: Exit) -> Eval {
        self.require(ge(present, 1), fail)?;
        self.pass_over(map).and_then(|map| self.draw(&map))
    }

    /// Adds a set's element or a map's pair, and gives the value that it replaces as an `Option`.
    pub fn insert(&mut self, place: &Place, item: Value) -> Eval {
        let map = self.seq_at(place)?;
        let is_map = map.kind == SeqKind::Map;
        let key =
            if is_map { item.parts().first().cloned().unwrap_or(Value::UNTRACKED) } else { item.clone() };
        let present = self.membership(&Operand::Frozen(Value::Absent), &map, &key)?;
        let replace = |this: &mut Self, absent| {
            let old = this.found(&map, &present, absent)?;
            if !is_map {
                return this.escape(&item).map(|()| old.some());
            }
            let (Some(value), [old_key, old_value]) = (item.parts().get(1), old.parts()) else {
                return this.decline();
            };
            let changed =
                this.with_element_replaced(&map, &old, &Value::tuple([old_key.clone(), value.clone()]))?;
            this.write(place, changed.into()).map(|()| old_value.clone().some())
        };
        self.attempt(replace, |this| {
            this.pushed(&map, item.clone())
                .and_then(|grown| this.write(place, grown.into()))
                .map(|()| Value::none())
        })
    }

    pub fn entry_method(&mut self, call: &Call) -> Eval {
        let [Value::Mut(place), key, Value::Bool(present)] = call.value.parts() else {
            return self.decline();
        };
        let existing = |this: &mut Self, absent| {
            let map = this.seq_at(place)?;
            let pair = match this.found(&map, present, absent)? {
                Value::Unknown(_, origin) => {
                    Value::tuple([Value::Unknown(Ty::Unknown, origin), Value::Unknown(Ty::Unknown, origin)])
                }
                pair => pair,
            };
            Ok(Value::from(this.lend_element(place, pair)?.part(1)))
        };
        let make = |this: &mut Self, ty: &Ty| match (call.name, call.args.as_slice()) {
            ("or_insert", [value]) => this.coerce(value.clone(), ty),
            ("or_insert_with", [function]) => this.call_value(function, Vec::new()),
            ("or_default", []) => this.default_of(ty),
            _ => this.decline(),
        };
        if call.name == "and_modify" {
            self.until(|this, absent| {
                existing(this, absent).and_then(|value| this.call_value(&call.arg(0)?, vec![value])).map(drop)
            })?;
            return Ok(call.value.clone());
        }
        // The pair is lent out once both paths have met, so that there is one place to point to.
        let pair = self.attempt(
            |this, absent| this.seq_at(place).and_then(|map| this.found(&map, present, absent)),
            |this| {
                let map = this.seq_at(place)?;
                let value = make(this, &map.elem.arg(1))?;
                let pair = this.detach(&Value::tuple([key.clone(), value]))?;
                this.pushed(&map, pair.clone())
                    .and_then(|grown| this.write(place, grown.into()))
                    .map(|()| pair)
            },
        )?;
        if !call.name.starts_with("or_") || call.name.ends_with("key") {
            return self.decline();
        }
        let pair = self.force(pair)?;
        Ok(self.lend_element(place, pair)?.part(1).into())
    }
}

/// An element as a shared iterator gives it: a map's pair comes as two references.
pub fn shared_item(seq: &Seq, item: Value) -> Value {
    match (seq.kind, item.parts()) {
        (SeqKind::Map, [key, value]) => Value::tuple([key.clone().shared(), value.clone().shared()]),
        (SeqKind::Map, _) => Value::Unknown(Ty::Unknown, item.origin()),
        _ => item.shared(),
    }
}

/// A map's keys or its values, with the stats that are about them.
fn column(map: &Seq, index: usize) -> Seq {
    let inside = |measure: &Measure| match measure {
        Measure::Read(route, reading)
            if matches!(route.first(), Some(Hop::Field(field, _)) if *field == index)
                && !matches!(reading, Reading::MapOr(..)) =>
        {
            Some(Measure::Read(route[1..].to_vec(), reading.clone()))
        }
        _ => None,
    };
    let stats = map.stats.iter().filter_map(|(stat, total)| match stat {
        Stat::Sum(measure) => Some((Stat::Sum(inside(measure)?), total.clone())),
        Stat::Max(measure) => Some((Stat::Max(inside(measure)?), total.clone())),
        Stat::Chars | Stat::Lines => None,
    });
    Seq { stats: stats.collect(), ..Seq::new(SeqKind::Vec, map.elem.arg(index), &map.len) }
}
