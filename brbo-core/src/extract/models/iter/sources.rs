//! Making iterators out of collections, ranges and text, and taking their steps.

use super::super::borrowed;
use super::super::maps::shared_item;
use super::super::text::Needle;
use crate::extract::prelude::*;
use crate::extract::syntax::adt_of;

/// Counters have room to step past the end of any real type.
const COUNTER_BITS: u32 = 200;

pub fn counter(poly: impl Into<Poly>, items: Option<IntTy>) -> Value {
    Value::int(poly, items.map(|ty| IntTy { bits: COUNTER_BITS, ..ty }))
}

impl Extractor<'_> {
    /// `IntoIterator::into_iter`. What is not understood gives any number of unknown items.
    pub fn iterator_of(&mut self, value: Value) -> Eval {
        self.or_else(
            |this| this.known_iterator(value.clone()),
            |this, _| {
                let ty = this.type_of(&value);
                let known = ty.peeled().opaque().and_then(|opaque| opaque.item.clone());
                let origin = match known {
                    Some(_) => value.origin(),
                    None => value.origin().or_else(|| {
                        this.unmodelled(
                            "this iterator is not modelled",
                            "collect it first, or limit it with `take`",
                        )
                    }),
                };
                this.escape_to(&value, origin)?;
                Ok(Value::iter(
                    IterKind::Any,
                    [Value::Unknown(known.filter(|_| ty.opaque().is_some()).unwrap_or_default(), origin)],
                ))
            },
        )
    }

    fn known_iterator(&mut self, value: Value) -> Eval {
        let value = self.force(value)?;
        let ty = self.type_of(&value);
        if let Some(callee) =
            self.std_impl(&ty, "IntoIterator", "into_iter", None).filter(|_| ty.peeled().adt().is_some())
        {
            let iterator = self.call_function(callee, vec![value], &Ty::Unknown)?;
            return if self.type_of(&iterator) == ty {
                self.decline()
            } else {
                self.known_iterator(iterator)
            };
        }
        let operand = self.peel(Operand::Value(value.clone()))?;
        let inner = self.load(&operand)?;
        let is_borrowed = matches!(value, Value::Shared(_) | Value::Mut(_));
        let mutable = matches!((&value, &operand), (Value::Mut(_), Operand::At(_)));
        match (&inner, inner.shape(), inner.parts()) {
            (Value::Seq(seq), ..) => {
                let left = Value::from(Seq {
                    room: None,
                    ..if seq.item(0).is_some() { (**seq).clone() } else { self.pass_over(seq)? }
                });
                Ok(match (mutable, is_borrowed) {
                    (true, _) => {
                        Value::iter(IterKind::Items(Yield::Mut), [left, self.place_of(&operand).into()])
                    }
                    (_, true) => Value::iter(IterKind::Items(Yield::Shared), [left]),
                    _ => Value::iter(IterKind::Items(Yield::Owned), [left]),
                })
            }
            (_, Some(Shape::Iter(_)), _) => Ok(if mutable { self.place_of(&operand).into() } else { inner }),
            (_, Some(Shape::Range { inclusive }), [start, end]) => {
                if !matches!((start, end), (Value::Int(_), _) | (_, Value::Int(_))) {
                    return self.decline();
                }
                let start = self.integer(start.clone())?;
                let end = if *end == Value::Absent { None } else { Some(self.integer(end.clone())?) };
                let ty = start.ty.or(end.as_ref().and_then(|end| end.ty));
                let end = end.map_or(Value::Absent, |end| counter(end.poly + i32::from(inclusive), ty));
                let counting = Value::iter(
                    IterKind::Counting { backwards: false },
                    [counter(start.poly, ty), end, Value::int(0, ty)],
                );
                if !mutable {
                    return Ok(counting);
                }
                let place = self.place_of(&operand);
                self.write(&place, counting).map(|()| place.into())
            }
            (_, Some(Shape::Enum(kind @ (EnumKind::Option | EnumKind::Result))), _) => {
                let item = self.optional(|this, fail| {
                    let payload = this.unwrap_or_leave(&inner, kind, fail)?;
                    if !is_borrowed {
                        return Ok(payload);
                    }
                    let fields = this.part_of(&operand, super::super::success(kind) + 1)?;
                    this.part_of(&fields, 0).and_then(|payload| this.borrow(&payload, mutable))
                })?;
                Ok(Value::iter(IterKind::Once, [item]))
            }
            (_, Some(Shape::Generic), [_, _, items @ Value::Seq(_)])
                if !is_borrowed && !self.is_copied(&inner) =>
            {
                Ok(Value::iter(IterKind::Items(Yield::Unfused), [items.clone()]))
            }
            _ if adt_of(&inner).is_some_and(|id| self.implements(id, "Iterator", "next"))
                && (mutable || !is_borrowed) =>
            {
                Ok(if mutable { self.place_of(&operand).into() } else { inner })
            }
            _ => self.decline(),
        }
    }

    /// A generic value that is `Copy` can be iterated twice, and need not yield the same.
    fn is_copied(&self, generic: &Value) -> bool {
        self.type_of(generic).opaque().is_some_and(|opaque| {
            opaque.implements("Copy") || !opaque.traits.is_empty() || opaque.foreign_bound
        })
    }

    /// The functions of `std::iter`.
    pub fn iterator_function(&mut self, name: &str, args: &[Value]) -> Eval {
        Ok(match (name, args) {
            ("empty", []) => {
                Value::iter(IterKind::Items(Yield::Owned), [Seq::new(SeqKind::Vec, Ty::Unknown, 0).into()])
            }
            ("once", [item]) if !item.borrows() => Value::iter(
                IterKind::Items(Yield::Owned),
                [self.seq_of(SeqKind::Vec, Ty::Unknown, vec![item.clone()])?.into()],
            ),
            ("once", [item]) => Value::iter(IterKind::Once, [item.clone().some()]),
            ("repeat", [item]) => Value::iter(IterKind::Repeat, [item.clone()]),
            ("repeat_n", [item, count]) => {
                let count = self.size(count.clone())?;
                Value::iter(
                    IterKind::Take,
                    [Value::iter(IterKind::Repeat, [item.clone()]), self.usize(count)],
                )
            }
            ("repeat_with", [function]) => Value::iter(IterKind::RepeatWith, [function.clone()]),
            ("from_fn", [function]) => Value::iter(IterKind::FromFn, [function.clone()]),
            ("successors", [first, function]) => {
                Value::iter(IterKind::Successors, [first.clone(), function.clone()])
            }
            ("zip", [a, b]) => {
                let a = self.iterator_of(a.clone())?;
                self.zipped(a, b.clone())?
            }
            _ => return self.decline(),
        })
    }

    pub fn chunks(&mut self, seq: &Seq, size: Value, exact: bool, owner: Value) -> Eval {
        let size = self.size(size)?;
        self.assume(ge(&size, 1))?;
        let full = self.quotient(&seq.len, &size);
        let (left, count, remainder) = if exact {
            let rest = self.remainder(&seq.len, &size)?;
            let (left, rest) = self.split(&seq.shuffled(), &(&seq.len - rest))?;
            (left, full.clone(), rest.view().into())
        } else {
            (seq.shuffled(), self.quotient_up(&seq.len, &size), Value::Absent)
        };
        let parts =
            [left.view().into(), self.usize(size), self.usize(full), self.usize(count), remainder, owner];
        Ok(Value::iter(IterKind::Chunks { backwards: false }, parts))
    }

    pub fn pieces(&mut self, seq: Seq, cut: Cut, separator: &Needle, limit: Option<Poly>) -> Eval {
        // An empty separator matches between all `char`s and at both ends.
        let most = (!self.surely(ge(&separator.least, 1)))
            .then(|| self.select(ge(&separator.least, 1), &seq.len + 1, &seq.len + 2));
        let limit = match (limit, most) {
            (Some(limit), Some(most)) => Some(self.min(limit, most)),
            (limit, most) => limit.or(most),
        };
        let limit = limit.map_or(Value::Absent, |limit| counter(limit, Some(self.usize)));
        Ok(Value::iter(
            IterKind::Pieces(cut),
            [seq.into(), true.into(), self.usize(&separator.least), self.usize(&separator.most), limit],
        ))
    }

    pub(super) fn next_item(&mut self, place: &Place, parts: &[Value], how: Yield, end: Exit) -> Eval {
        let left = self.seq_of_value(&parts[0])?;
        let ended = |this: &mut Self| {
            if how == Yield::Unfused {
                let more = this.fresh(&this.type_of(&parts[0]), None)?;
                this.write(&place.part(0), more)?;
            }
            this.leave(end)
        };
        self.attempt(|this, empty| this.require_element(&left, empty).map(|()| Value::Absent), ended)?;
        let (item, rest) = self.pop(&left, Some(End::Front))?;
        self.write(&place.part(0), rest.into())?;
        Ok(match (how, parts) {
            (Yield::Shared, _) => shared_item(&left, item),
            (Yield::Mut, [_, owner, values_only @ ..]) => {
                let owner = self.pointee(owner)?;
                let lent = self.lend_element(&owner, item.clone())?;
                match (left.kind, values_only) {
                    (SeqKind::Map, []) => Value::tuple([
                        item.parts().first().cloned().unwrap_or(Value::UNTRACKED).shared(),
                        lent.part(1).into(),
                    ]),
                    (SeqKind::Map, _) => lent.part(1).into(),
                    _ => lent.into(),
                }
            }
            _ => item,
        })
    }

    pub(super) fn next_number(&mut self, place: &Place, parts: &[Value], backwards: bool, end: Exit) -> Eval {
        let (next, ty) = (self.integer(parts[0].clone())?.poly, self.type_of(&parts[2]).int());
        if parts[1] != Value::Absent {
            let limit = self.integer(parts[1].clone())?.poly;
            self.require(lt(&next, &limit), end)?;
            if backwards {
                return self.add_to(&place.part(1), -1).map(|()| Value::int(limit - 1, ty));
            }
        }
        self.add_to(&place.part(0), 1).map(|()| Value::int(next, ty))
    }

    pub(super) fn next_char(
        &mut self,
        place: &Place,
        parts: &[Value],
        indexed: bool,
        backwards: bool,
        end: Exit,
    ) -> Eval {
        let left = self.seq_of_value(&parts[0])?;
        self.require_element(&left, end)?;
        let (c, rest) = self.pop_char(&left, Some(if backwards { End::Back } else { End::Front }))?;
        self.write(&place.part(0), rest.clone().into())?;
        if !indexed {
            return Ok(c);
        }
        let offset = self.integer(parts[1].clone())?.poly;
        if backwards {
            return Ok(Value::tuple([self.usize(offset + rest.len), c]));
        }
        self.add_to(&place.part(1), &left.len - rest.len).map(|()| Value::tuple([self.usize(offset), c]))
    }

    pub(super) fn next_chunk(&mut self, place: &Place, parts: &[Value], backwards: bool, end: Exit) -> Eval {
        let left = self.seq_of_value(&parts[0])?;
        let [size, full, count] = [1, 2, 3].map(|index| {
            if let Value::Int(num) = &parts[index] { Ok(num.poly.clone()) } else { self.decline() }
        });
        let (size, full, count) = (size?, full?, count?);
        self.attempt(
            |this, empty| this.require_element(&left, empty).map(|()| Value::Absent),
            |this| {
                this.assume(le(&count, 0))
                    .and_then(|()| this.assume(le(&full, 0)))
                    .and_then(|()| this.leave(end))
            },
        )?;
        self.assume(ge(&count, 1))?;
        let whole = |this: &mut Self| {
            this.assume(ge(&full, 1))?;
            this.assume(ge(&left.len, &size))?;
            this.add_to(&place.part(2), -1).map(|()| this.usize(&size))
        };
        let short = |this: &mut Self| {
            let len = if backwards {
                &left.len - this.product(&full, &size)
            } else {
                this.assume(le(&count, 1)).map(|()| left.len.clone())?
            };
            this.assume(ge(&len, 1)).and_then(|()| this.assume(lt(&len, &size))).map(|()| this.usize(len))
        };
        let len = match (&parts[4], backwards) {
            (Value::Absent, false) => self.branch(ge(&full, 1), whole, short)?,
            (Value::Absent, true) => self.branch(ge(&full, &count), whole, short)?,
            _ => whole(self)?,
        };
        let len = self.size(len)?;
        let (chunk, rest) = self.split(&left, &len)?;
        self.write(&place.part(0), rest.into())?;
        self.add_to(&place.part(3), -1)?;
        match &parts[5] {
            Value::Absent => Ok(borrowed(chunk)),
            owner => self.pointee(owner).and_then(|owner| self.lend_slice(&owner, chunk)).map(Value::from),
        }
    }

    pub(super) fn next_piece(&mut self, place: &Place, parts: &[Value], cut: Cut, end: Exit) -> Eval {
        let (mut left, open) = (self.seq_of_value(&parts[0])?, self.integer(parts[1].clone())?.poly);
        let lines = left.stats.remove(&Stat::Lines).filter(|_| cut == Cut::After);
        let limit = if parts[4] == Value::Absent { None } else { Some(self.integer(parts[4].clone())?.poly) };
        if let Some(limit) = &limit {
            self.require(ge(limit, 1), end)?;
            self.add_to(&place.part(4), -1)?;
        }
        match cut {
            Cut::Between => self.require(ge(&open, 1), end)?,
            Cut::Words => self.maybe(Why::Contents, end)?,
            Cut::After | Cut::Cover => self.require_element(
                &Seq {
                    stats: left
                        .stats
                        .clone()
                        .into_iter()
                        .chain(lines.clone().map(|lines| (Stat::Lines, lines)))
                        .collect(),
                    ..left.clone()
                },
                end,
            )?,
        }
        let least = Poly::from(i32::from(matches!(cut, Cut::Cover | Cut::Words)));
        let keep = |this: &mut Self, mut rest: Seq| {
            if let Some(lines) = &lines {
                this.assume(ge(lines, 1))?;
                rest.stats.insert(Stat::Lines, lines - 1);
            }
            this.write(&place.part(0), rest.into())
        };
        let separated = |this: &mut Self, last: Exit| {
            let mut gap = Poly::ZERO;
            if cut != Cut::Cover {
                this.maybe(Why::Choice, last)?;
                limit.iter().try_for_each(|limit| this.assume(ge(limit, 2)))?;
                let (lo, hi) = (this.integer(parts[2].clone())?.poly, this.integer(parts[3].clone())?.poly);
                gap = this.pick(lo, if cut == Cut::Words { left.len.clone() } else { hi }, Why::Choice);
            }
            let len = this.pick(&least, &left.len - &gap, Why::Choice);
            this.assume(le(&len + &gap, &left.len))?;
            let (piece, rest) = this.split(&left, &len)?;
            this.portion(&rest, &rest.len - gap).and_then(|rest| keep(this, rest)).map(|()| borrowed(piece))
        };
        self.attempt(separated, |this| {
            this.assume(ge(&open, 1))?;
            this.write(&place.part(1), Value::Bool(&open - 1))?;
            this.portion(&left, Poly::ZERO).and_then(|rest| keep(this, rest))?;
            let len = if cut == Cut::Words { this.pick(1, &left.len, Why::Choice) } else { left.len.clone() };
            this.assume(ge(&len, &least)).and_then(|()| this.portion(&left, len)).map(borrowed)
        })
    }

    pub(super) fn next_match(&mut self, place: &Place, parts: &[Value], indexed: bool, end: Exit) -> Eval {
        let left = self.seq_of_value(&parts[0])?;
        self.maybe(Why::Contents, end)?;
        if parts[4] != Value::Absent {
            let limit = self.integer(parts[4].clone())?.poly;
            self.assume(ge(limit, 1)).and_then(|()| self.add_to(&place.part(4), -1))?;
        }
        let [offset, lo, hi] = [1, 2, 3].map(|index| self.integer(parts[index].clone()));
        let len = self.pick(lo?.poly, hi?.poly, Why::Choice);
        self.assume(le(&len, &left.len))?;
        let skipped = self.pick(0, &left.len - &len, Why::Choice);
        self.write(&place.part(0), left.resized(&left.len - &skipped - &len).into())?;
        self.add_to(&place.part(1), &skipped + &len)?;
        let found = borrowed(Seq::bytes(SeqKind::Str, len));
        Ok(if indexed { Value::tuple([self.usize(offset?.poly + skipped), found]) } else { found })
    }
}
