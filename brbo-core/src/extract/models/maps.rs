//! `HashMap`, `BTreeMap`, `HashSet` and `BTreeSet`. A map is a sequence of key and value pairs.

use super::Arith;
use super::Call;
use super::iter::listed;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

/// A map has no more elements than its keys have values, which is worth saying of keys this small.
const MAX_COUNTED_BITS: u32 = 16;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn map_method(&mut self, map: &Seq, call: &Call) -> Eval {
        match (call.name, call.args.as_slice()) {
            ("iter", []) => {
                let map = self.identified_in_place(&call.receiver, map);
                self.iterator_of(Value::from(map).shared())
            }
            ("iter_mut", []) => self.slice_method(map, call),
            ("keys", []) => {
                let map = self.identified_in_place(&call.receiver, map);
                let map = self.pass_over(&map)?;
                Ok(listed(
                    Seq { kind: SeqKind::Set, contents: map.contents.clone(), ..column(&map, Part::KEY) },
                    Yield::Shared,
                ))
            }
            ("values" | "into_keys" | "into_values", []) => {
                let half = if call.name == "into_keys" { Part::KEY } else { Part::VALUE };
                let column = column(&self.pass_over(map)?, half);
                if !call.name.starts_with("into") {
                    return Ok(listed(column, Yield::Shared));
                }
                self.take(&call.receiver).map(|_| listed(column, Yield::Owned))
            }
            ("contains_key" | "contains", [key]) => {
                self.membership(&call.receiver, map, key).map(Value::Bool)
            }
            ("get" | "get_key_value", [key]) => {
                let present = self.membership(&call.receiver, map, key)?;
                self.optional(|this, fail| {
                    let item = this.found(map, &present, fail)?;
                    Ok(if call.name == "get" { value_of(map, item).shared() } else { shared_item(map, item) })
                })
            }
            ("first" | "last" | "first_key_value" | "last_key_value", []) => self.optional(|this, fail| {
                this.require_element(map, fail)?;
                Ok(shared_item(map, this.draw(map)?))
            }),
            ("range", [_]) => {
                let some = self.some_part(map)?;
                self.references_to(map, &some)
            }
            ("difference" | "intersection" | "union" | "symmetric_difference", [other]) => {
                let other = self.seq_of_value(other)?;
                let result = self.set_operation(map, &other, call.name)?;
                self.references_to(map, &result)
            }
            ("is_subset" | "is_superset", [other]) => {
                let other = self.seq_of_value(other)?.len;
                let fits = if call.name == "is_subset" { le(&map.len, other) } else { ge(&map.len, other) };
                self.passes(|this, fail| this.passes_only_if(fits, fail))
            }
            ("is_disjoint", [_]) => Ok(self.unknown_bool()),
            _ => self.map_update(call),
        }
    }

    /// `&a | &b` and its relatives.
    pub fn set_operator(&mut self, op: Arith, a: &Seq, b: &Seq) -> Eval {
        let method = match op {
            Arith::BitOr => "union",
            Arith::BitAnd => "intersection",
            Arith::BitXor => "symmetric_difference",
            Arith::Sub => "difference",
            _ => return self.decline(),
        };
        let result = self.set_operation(a, b, method)?;
        // Clones that are not faithful may turn out equal to each other.
        if self.clones_faithfully(&result.elem) {
            Ok(Seq { room: None, ..result }.into())
        } else {
            self.decline()
        }
    }

    fn set_operation(&mut self, a: &Seq, b: &Seq, method: &str) -> Eval<Seq> {
        let fewer = self.min(&a.len, &b.len);
        let common = self.pick(0, fewer, Why::Contents);
        let both = self.concatenated(a, b)?;
        match method {
            "difference" => self.portion(a, &a.len - common),
            // The elements may come from either set.
            "intersection" => self.portion(&both, common),
            "union" => self.portion(&both, &both.len - common),
            _ => self.portion(&both, &both.len - common * 2),
        }
    }

    /// An iterator that borrows `some` of the elements of `map`.
    fn references_to(&mut self, map: &Seq, some: &Seq) -> Eval {
        let elem = match map.kind {
            SeqKind::Map => Ty::tuple([map.elem.arg(0).shared(), map.elem.arg(1).shared()]),
            _ => map.elem.clone().shared(),
        };
        Ok(listed(Seq { elem, ..self.pass_over(some)?.to_kind(SeqKind::Vec) }, Yield::Unsized))
    }

    fn map_update(&mut self, call: &Call) -> Eval {
        let place = &self.place_of(&call.receiver);
        let map = &self.seq_at(place)?;
        if let Some(result) = self.container_method(place, map, call)? {
            return Ok(result);
        }
        let is_map = map.kind == SeqKind::Map;
        match (call.name, call.args.as_slice()) {
            ("values_mut", []) => {
                let (left, owner) = (self.pass_over(map)?.into(), place.clone().into());
                Ok(Iter::Items { how: Yield::Mut, left, owner, values_only: Value::unit() }.into())
            }
            ("range_mut", [_]) => {
                let some = self.some_part(map)?;
                let some = Seq { kind: map.kind, ..self.pass_over(&some)? };
                // It does not know how many items it has.
                let source = super::iter::borrowing(some, Yield::Mut, place);
                Ok(Iter::Fuse { source, has_ended: false.into() }.into())
            }
            ("get_mut", [key]) => {
                let present = self.membership(&call.receiver, map, key)?;
                self.optional(|this, fail| {
                    let pair = this.found(map, &present, fail)?;
                    this.lend_value(place, pair)
                })
            }
            ("insert", [key, value]) if is_map => {
                self.insert(place, Value::tuple([key.clone(), value.clone()]))
            }
            ("insert", [key]) => {
                let old = self.insert(place, key.clone())?;
                self.passes(|this, fail| this.require_variant(&old, NONE, fail))
            }
            ("replace", [key]) if !is_map => {
                let present = self.membership(&call.receiver, map, key)?;
                self.reserve_slots(place, &map.len + 1)?;
                let old = self.optional(|this, absent| this.remove_found(place, &present, absent))?;
                self.add_new(place, key.clone()).map(|()| old)
            }
            ("remove" | "take" | "remove_entry", [key]) => {
                let present = self.membership(&call.receiver, map, key)?;
                let removed = |this: &mut Self, fail| this.remove_found(place, &present, fail);
                match call.name {
                    "remove" if is_map => self.optional(|this, fail| Ok(value_of(map, removed(this, fail)?))),
                    "remove" => self.passes(|this, fail| removed(this, fail).map(drop)),
                    _ => self.optional(removed),
                }
            }
            ("pop_first" | "pop_last", []) => self.optional(|this, fail| {
                this.require_element(map, fail)?;
                this.remove_found(place, &1.into(), fail)
            }),
            ("first_entry" | "last_entry", []) => self.optional(|this, fail| {
                this.require_element(map, fail)?;
                let key = Value::Unknown(map.elem.arg(0), None);
                Ok(MapEntry { map: place.clone(), key, present: 1.into() }.into())
            }),
            ("drain", []) => {
                let removed = self.cut_out(place, map, None)?;
                if self.host.claim().forbids_reallocation {
                    // The table is lost if the iterator is leaked, so the iterator has to know whose it is.
                    return self.drained(&removed, place);
                }
                Ok(listed(self.pass_over(&removed)?, Yield::Owned))
            }
            ("split_off", [_]) => {
                let kept = self.pick(0, &map.len, Why::Contents);
                self.split_off(place, &map.shuffled(), self.usize(kept)).map(Value::from)
            }
            ("append", [other]) => self.merge_into(place, map, other),
            ("entry", [key]) if is_map => {
                let present = self.membership(&call.receiver, map, key)?;
                // A vacant entry has its slot, whether it is filled or not.
                self.reserve_slots(place, &map.len + 1 - &present)?;
                Ok(MapEntry { map: place.clone(), key: key.clone(), present }.into())
            }
            _ => self.decline(),
        }
    }

    /// `append`. Of two elements with one key, a pair may keep a half of each.
    fn merge_into(&mut self, place: &Place, map: &Seq, other: &Value) -> Eval {
        let other = self.mutable_argument(other.clone(), Ty::seq(map.kind, Ty::Unknown))?;
        let more = self.seq_at(&other)?;
        self.may_lose_elements(place, map)?;
        let (mut merged, emptied) =
            (self.set_operation(map, &more, "union")?, self.portion(&more, Poly::ZERO)?);
        let is_of_one_half = |measure: &Measure| matches!(measure, Measure::Read(..));
        merged.stats.retain(
            |stat, _| matches!(stat, Stat::Sum(measure) | Stat::Max(measure) if is_of_one_half(measure)),
        );
        self.together(|this| {
            this.write(&other, emptied.into())?;
            this.write(place, merged.into())
        })?;
        Ok(Value::unit())
    }

    /// Goes on where a key is present, and takes its element out.
    pub fn remove_found(&mut self, place: &Place, present: &Poly, fail: Exit) -> Eval {
        let map = self.seq_at(place)?;
        let item = self.found(&map, present, fail)?;
        let rest = self.without(&map, &item)?;
        let rest = self.with_tombstones(&map, rest);
        self.write(place, rest.into())?;
        Ok(item)
    }

    /// A `&mut` to the value of one of the pairs at `place`.
    pub fn lend_value(&mut self, place: &Place, pair: Value) -> Eval {
        let pair = match self.force(pair)? {
            Value::Unknown(_, origin) => Value::tuple(vec![Value::Unknown(Ty::Unknown, origin); 2]),
            pair => pair,
        };
        Ok(self.lend_element(place, pair)?.part(Part::VALUE).into())
    }

    /// Goes on where a key is present, and gives its element.
    pub fn found(&mut self, map: &Seq, present: &Poly, fail: Exit) -> Eval {
        self.require(ge(present, 1), fail)?;
        self.pass_over(map).and_then(|map| self.draw(&map))
    }

    /// Adds a set's element or a map's pair, and gives the value that it replaces as an `Option`.
    pub fn insert(&mut self, place: &Place, item: Value) -> Eval {
        let map = self.seq_at(place)?;
        let is_map = map.kind == SeqKind::Map;
        let key =
            if is_map { item.get(Part::KEY).cloned().unwrap_or(Value::UNTRACKED) } else { item.clone() };
        let present = self.membership(&Operand::Frozen(Value::Absent), &map, &key)?;
        let replace = |this: &mut Self, absent| {
            let old = this.found(&map, &present, absent)?;
            this.reserve_slots(place, &map.len + 1)?;
            if !is_map {
                return this.escape(&item).map(|()| old.some());
            }
            let (Some(value), [old_key, old_value]) = (item.get(Part::VALUE), old.parts()) else {
                return this.decline();
            };
            let changed =
                this.with_element_replaced(&map, &old, &Value::tuple([old_key.clone(), value.clone()]))?;
            this.write(place, changed.into()).map(|()| old_value.clone().some())
        };
        self.attempt(replace, |this| this.add_new(place, item.clone()).map(|()| Value::none()))
    }

    /// Adds an element whose key is absent.
    pub fn add_new(&mut self, place: &Place, item: Value) -> Eval<()> {
        let map = self.seq_at(place)?;
        let grown = self.pushed(&map, item)?;
        let key = if map.kind == SeqKind::Map { grown.elem.arg(0) } else { grown.elem.clone() };
        if let Some(int) = key.peeled().int().filter(|int| int.bits <= MAX_COUNTED_BITS) {
            self.assume(le(&grown.len, int.max() - int.min() + 1))?;
        }
        self.write(place, grown.into())
    }
}

/// The value of a map's pair, or a set's element itself.
pub fn value_of(map: &Seq, item: Value) -> Value {
    match (map.kind, item.parts()) {
        (SeqKind::Map, [_, value]) => value.clone(),
        (SeqKind::Map, _) => Value::Unknown(Ty::Unknown, item.origin()),
        _ => item,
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
fn column(map: &Seq, half: Part) -> Seq {
    let index = half.index();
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
        Stat::Chars | Stat::Lines | Stat::Has(_) => None,
    });
    Seq { stats: stats.collect(), ..Seq::new(SeqKind::Vec, map.elem.arg(index), &map.len) }
}
