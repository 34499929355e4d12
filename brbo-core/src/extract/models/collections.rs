//! Growing and shrinking `Vec`, `VecDeque`, `LinkedList`, `BinaryHeap` and the other crates' vectors.

use super::Call;
use super::slices::Span;
use crate::extract::prelude::*;

impl Extractor<'_> {
    pub fn collection_method(&mut self, before: &Seq, call: &Call) -> Eval {
        let moved = |this: &mut Self, kind| {
            this.take(&call.receiver)
                .map(|_| Value::from(Seq { room: before.room.clone(), ..before.shuffled().to_kind(kind) }))
        };
        match (call.name, call.args.len()) {
            ("into_vec" | "into_sorted_vec", 0) => return moved(self, SeqKind::Vec),
            ("into_boxed_slice", 0) => {
                return Ok(Value::compound(
                    Shape::Boxed,
                    [self.take(&call.receiver).map(|_| before.view().into())?],
                ));
            }
            (
                "iter" | "iter_mut" | "get" | "get_mut" | "front" | "back" | "front_mut" | "back_mut"
                | "contains" | "swap" | "as_slice" | "as_mut_slice",
                _,
            )
            | (
                "as_ptr" | "as_mut_ptr" | "rotate_left" | "rotate_right" | "binary_search"
                | "partition_point",
                _,
            ) => return self.slice_method(before, call),
            ("peek", 0) => {
                return self.optional(|this, fail| {
                    this.require_element(before, fail).and_then(|()| this.draw(before)).map(Value::shared)
                });
            }
            ("is_full" | "remaining_capacity", 0) => {
                let Ty::Const(capacity) = &before.extent else { return self.decline() };
                return Ok(if call.name == "is_full" {
                    self.truth(ge(&before.len, capacity))
                } else {
                    self.usize(capacity - &before.len)
                });
            }
            _ => {}
        }
        let place = &self.place_of(&call.receiver);
        let seq = &self.seq_at(place)?;
        if let Some(result) = self.capacity_method(place, seq, call)? {
            return Ok(result);
        }
        if seq.kind == SeqKind::BytesMut
            && let Some(result) = self.bytes_method(place, seq, call)?
        {
            return Ok(result);
        }
        let is_fallible =
            seq.kind == SeqKind::Heapless || seq.kind == SeqKind::ArrayVec && call.name.starts_with("try_");
        let name = if is_fallible { call.name.trim_start_matches("try_") } else { call.name };
        if let Some(grown) = self.grown(seq, name, &call.args)? {
            if !is_fallible {
                return self.replace_seq(place, grown).map(|()| Value::unit());
            }
            let fits = |this: &mut Self, full| {
                match &seq.extent {
                    Ty::Const(capacity) => this.require(le(&grown.len, capacity), full)?,
                    _ => this.maybe(Why::Contents, full)?,
                }
                this.replace_seq(place, grown).map(|()| Value::unit().ok())
            };
            return self.attempt(fits, |_| Ok(Value::UNTRACKED.err()));
        }
        self.shrinking_method(place, seq, call)
    }

    /// What the methods that only add elements leave.
    fn grown(&mut self, seq: &Seq, name: &str, args: &[Value]) -> Eval<Option<Seq>> {
        Ok(Some(match (name, args) {
            ("push" | "push_back" | "push_front", [item]) => self.pushed(seq, item.clone())?,
            ("insert", [index, item]) => {
                let index = self.size(index.clone())?;
                if seq.kind != SeqKind::Heapless {
                    self.assume(le(index, &seq.len))?;
                }
                self.pushed(seq, item.clone())?
            }
            ("extend_from_slice", [more]) => {
                let more = self.slice_argument(more.clone(), &seq.elem)?;
                let more = self.cloned_seq(&more)?;
                self.concatenated(seq, &more)?
            }
            ("extend_from_within", [range]) => {
                let Span { start, end } = self.insist(|this, fail| this.span_in(seq, range, fail))?;
                let more = self.slice(seq, &start, &end).and_then(|more| self.cloned_seq(&more))?;
                self.concatenated(seq, &more)?
            }
            _ => return Ok(None),
        }))
    }

    /// What every growable sequence has, texts and maps too. `None` if the name is not one of these.
    pub fn capacity_method(&mut self, place: &Place, seq: &Seq, call: &Call) -> Eval<Option<Value>> {
        let changed = match (call.name, call.args.as_slice()) {
            ("reserve" | "reserve_exact" | "try_reserve" | "try_reserve_exact", [more]) => {
                let capacity = self.size(more.clone())? + &seq.len;
                let granted = self.requested(seq.clone(), &capacity);
                if call.name.starts_with("try") {
                    let asked = Seq {
                        room: granted
                            .room
                            .as_ref()
                            .map(|room| Room { asked: room.asked.clone(), ..seq.room() }),
                        ..seq.clone()
                    };
                    let succeeds = |this: &mut Self, fail| {
                        this.maybe(Why::Contents, fail)
                            .and_then(|()| this.write(place, granted.into()))
                            .map(|()| Value::unit().ok())
                    };
                    return self
                        .attempt(succeeds, |this| {
                            this.write(place, asked.into()).map(|()| Value::UNTRACKED.err())
                        })
                        .map(Some);
                }
                granted
            }
            ("shrink_to_fit", []) | ("shrink_to", [_]) => Seq {
                room: seq
                    .room
                    .as_ref()
                    .map(|room| Room { guaranteed: seq.len.clone(), asked: room.asked.clone() }),
                ..seq.clone()
            },
            ("clear", []) => self.portion(seq, Poly::ZERO)?,
            ("truncate", [len]) => {
                let len = self.size(len.clone())?;
                let len = self.min(len, &seq.len);
                self.portion(seq, len)?
            }
            ("extend", [items]) => return self.extend(place, items.clone()).map(|()| Some(Value::unit())),
            ("retain" | "retain_mut" | "dedup" | "dedup_by" | "dedup_by_key", test) => {
                return self.retain(place, seq, call.name, test.first()).map(Some);
            }
            _ => return Ok(None),
        };
        self.write(place, changed.into()).map(|()| Some(Value::unit()))
    }

    fn retain(&mut self, place: &Place, seq: &Seq, name: &str, test: Option<&Value>) -> Eval {
        let edits = name != "retain" && name != "dedup"
            || seq.kind == SeqKind::Map
            || matches!(seq.kind, SeqKind::SmallVec | SeqKind::ArrayVec);
        match test {
            // The test runs once for each element, which a buffer that it grows has to show.
            Some(test) if name == "retain" && !edits && !self.is_pure(test)? => {
                let items = self.iterator_of(Value::from(seq.clone()).shared())?;
                let items = self.temporary(if seq.kind.is_text() {
                    super::chars::chars_of(seq.view())
                } else {
                    items
                });
                self.until(|this, done| {
                    this.drive(&items, done, &mut |this, item| this.call_value(test, vec![item]).map(drop))
                })?;
            }
            Some(test) => self.escape(test)?,
            None => {}
        }
        let least = if name.starts_with("dedup") { self.min(&seq.len, 1) } else { Poly::ZERO };
        let len = self.pick(least, &seq.len, Why::Contents);
        if edits && !seq.stats.is_empty() {
            let edited = self.scrambled(seq, None)?;
            self.write(place, edited.into())?;
        }
        let kept = self.seq_at(place).and_then(|seq| self.portion(&seq, len))?;
        self.write(place, kept.into()).map(|()| Value::unit())
    }

    fn shrinking_method(&mut self, place: &Place, seq: &Seq, call: &Call) -> Eval {
        let remove = |this: &mut Self, end| {
            let (item, rest) = this.pass_over(seq).and_then(|seq| this.pop(&seq, end))?;
            this.write(place, rest.into()).map(|()| item)
        };
        match (call.name, call.args.as_slice()) {
            ("pop" | "pop_back" | "pop_front", []) => {
                let end = if call.name == "pop_front" { End::Front } else { End::Back };
                self.optional(|this, fail| {
                    this.require_element(seq, fail)
                        .and_then(|()| remove(this, (seq.kind != SeqKind::Heap).then_some(end)))
                })
            }
            ("remove" | "swap_remove" | "swap_remove_back" | "swap_remove_front", [index]) => {
                let index = self.size(index.clone())?;
                let at = |this: &mut Self, fail| {
                    this.assume(ge(&index, 0))
                        .and_then(|()| this.require(lt(&index, &seq.len), fail))
                        .and_then(|()| remove(this, None))
                };
                if seq.kind == SeqKind::Deque { self.optional(at) } else { self.insist(at) }
            }
            ("append", [other]) => {
                let other = self
                    .coerce(other.clone(), &Ty::Mut(Ty::seq(seq.kind, Ty::Unknown).into()))
                    .and_then(|other| self.pointee(&other))?;
                let more = self.seq_at(&other)?;
                // A heap keeps the larger of the two allocations.
                if seq.kind == SeqKind::Heap && self.tracks_capacity {
                    return self.decline();
                }
                let emptied = self.portion(&more, Poly::ZERO)?;
                self.together(|this| {
                    this.write(&other, emptied.into()).and_then(|()| this.append(place, &more))
                })
                .map(|()| Value::unit())
            }
            ("resize" | "resize_with", [len, filler]) if seq.kind != SeqKind::Heapless => {
                let len = self.size(len.clone())?;
                let grow = |this: &mut Self| {
                    let added = &len - &seq.len;
                    if call.name == "resize_with" {
                        let items = Value::iter(
                            IterKind::Take,
                            [Value::iter(IterKind::RepeatWith, [filler.clone()]), this.usize(added)],
                        );
                        return this.extend(place, items).map(|()| Value::unit());
                    }
                    this.with_clones(seq, filler.clone(), &added)
                        .and_then(|grown| this.replace_seq(place, grown))
                        .map(|()| Value::unit())
                };
                self.branch(ge(&len, &seq.len), grow, |this| {
                    this.portion(seq, len.clone())
                        .and_then(|kept| this.write(place, kept.into()))
                        .map(|()| Value::unit())
                })
            }
            ("set_len", [len]) => {
                let len = self.size(len.clone())?;
                self.scrambled(&Seq { len, ..seq.clone() }, None)
                    .and_then(|seq| self.write(place, seq.into()))
                    .map(|()| Value::unit())
            }
            ("split_off", [at]) => self.split_off(place, seq, at.clone()).map(Value::from),
            ("drain", []) | ("drain", [_]) => {
                let removed = self.cut_out(place, seq, call.args.first())?;
                Ok(Value::iter(
                    IterKind::Items(Yield::Drained),
                    [self.pass_over(&removed)?.into(), place.clone().into()],
                ))
            }
            ("splice", [range, items])
                if self.is_pure(items)? && !items.any(&mut |part| matches!(part, Value::Mut(_))) =>
            {
                let items = self.iterator_of(items.clone())?;
                let added = self
                    .collect(items, &Ty::seq(SeqKind::Vec, Ty::Unknown))
                    .and_then(|added| self.seq_of_value(&added))?;
                let mut removed = Value::Absent;
                self.together(|this| {
                    removed = this.cut_out(place, seq, Some(range))?.into();
                    this.append(place, &added)
                })?;
                Ok(Value::iter(IterKind::Items(Yield::Drained), [removed, place.clone().into()]))
            }
            ("make_contiguous", []) => self.lent_slice(&call.receiver, seq.clone(), true),
            ("spare_capacity_mut", []) => {
                let spare = self.fresh(&Ty::seq(SeqKind::Slice, Ty::Unknown), None)?;
                Ok(self.stand_in(spare).into())
            }
            _ => self.decline(),
        }
    }

    pub fn split_off(&mut self, place: &Place, seq: &Seq, at: Value) -> Eval<Seq> {
        let at = self.size(at)?;
        self.assume(le(&at, &seq.len))?;
        let (mut front, back) = self.split(seq, &at)?;
        if seq.kind == SeqKind::BytesMut {
            front.room = front.room.map(|room| Room { guaranteed: at, ..room });
        }
        self.write(place, front.into())?;
        Ok(Seq { room: None, ..back })
    }

    /// Removes a range, or everything, and gives what was in it.
    pub fn cut_out(&mut self, place: &Place, seq: &Seq, range: Option<&Value>) -> Eval<Seq> {
        let count = match range {
            Some(range) => self
                .insist(|this, fail| this.span_in(seq, range, fail))
                .map(|Span { start, end }| end - start)?,
            None => seq.len.clone(),
        };
        let (removed, kept) = self.split(&seq.shuffled(), &count)?;
        self.write(place, kept.into())?;
        Ok(Seq { room: None, ..removed })
    }

    /// `bytes::BytesMut`, with `Buf` and `BufMut`.
    fn bytes_method(&mut self, place: &Place, seq: &Seq, call: &Call) -> Eval<Option<Value>> {
        let number = |name: &str| {
            let name = name.trim_end_matches("_le").trim_end_matches("_ne");
            IntTy::named(&name.replace('f', "u"), 0)
                .filter(|int| int.bits > 0)
                .map(|int| (int, name.starts_with('f')))
        };
        let take_front = |this: &mut Self, count: Poly| {
            this.assume(le(&count, &seq.len))?;
            // The capacity goes with the bytes.
            let room = seq
                .room
                .as_ref()
                .map(|room| Room { guaranteed: &seq.len - &count, asked: room.asked.clone() });
            this.write(place, Seq { room, ..seq.resized(&seq.len - &count) }.into())?;
            Ok(Value::from(Seq::bytes(SeqKind::BytesMut, count)))
        };
        let added = match (
            call.name,
            call.args.as_slice(),
            call.name.split_once('_').and_then(|(verb, ty)| Some((verb, number(ty)?))),
        ) {
            (_, [_], Some(("put", (int, _)))) => Poly::constant(int.bits / 8),
            (_, [], Some(("get", (int, is_float)))) => {
                take_front(self, Poly::constant(int.bits / 8))?;
                return self.fresh(&if is_float { Ty::Float } else { Ty::Int(Some(int)) }, None).map(Some);
            }
            ("put_slice", [more], _) => self.slice_argument(more.clone(), &Ty::U8)?.len,
            ("put" | "unsplit", [more], _) if !more.borrows() => self.seq_of_value(more)?.len,
            ("put_bytes", [_, count], _) => self.size(count.clone())?,
            ("split_to" | "advance", [count], _) => {
                return self.size(count.clone()).and_then(|count| take_front(self, count)).map(Some);
            }
            ("split", [], _) => return take_front(self, seq.len.clone()).map(Some),
            ("remaining", [], _) => return Ok(Some(self.usize(&seq.len))),
            ("has_remaining", [], _) => return Ok(Some(self.truth(ge(&seq.len, 1)))),
            // It may split the spare capacity off.
            ("split_off", [at], _) => {
                let at = self.size(at.clone())?;
                let at = self.min(at, &seq.len);
                return self.split_off(place, seq, self.usize(at)).map(|back| Some(back.into()));
            }
            _ => return Ok(None),
        };
        self.append(place, &Seq::bytes(SeqKind::Slice, added)).map(|()| Some(Value::unit()))
    }
}
