//! Growing and shrinking `Vec`, `VecDeque`, `LinkedList`, `BinaryHeap` and the other crates' vectors.

use super::Call;
use super::slices::Span;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

/// The methods that work as a slice's do.
const LIKE_A_SLICE: [&str; 20] = [
    "as_mut_ptr",
    "as_mut_slice",
    "as_ptr",
    "as_slice",
    "back",
    "back_mut",
    "binary_search",
    "binary_search_by",
    "binary_search_by_key",
    "contains",
    "front",
    "front_mut",
    "get",
    "get_mut",
    "iter",
    "iter_mut",
    "partition_point",
    "rotate_left",
    "rotate_right",
    "swap",
];

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn collection_method(&mut self, before: &Seq, call: &Call) -> Eval {
        if LIKE_A_SLICE.contains(&call.name) {
            return self.slice_method(before, call);
        }
        if let Some(result) = self.collection_query(before, call)? {
            return Ok(result);
        }
        let place = &self.place_of(&call.receiver);
        let seq = &self.seq_at(place)?;
        if let Some(result) = self.container_method(place, seq, call)? {
            return Ok(result);
        }
        if let ("push_mut" | "push_back_mut" | "push_front_mut", [item]) = (call.name, call.args.as_slice()) {
            let item = self.coerce(item.clone(), &seq.elem).and_then(|item| self.detach(&item))?;
            let grown = self.pushed(seq, item.clone())?;
            let stored = self.grow(place, grown, call.name)?;
            let lend = |this: &mut Self| this.lend_element(place, item).map(Value::from);
            if seq.kind != SeqKind::Heapless {
                return lend(self);
            }
            return self.attempt(
                |this, full| this.require_variant(&stored, OK, full).and_then(|()| lend(this)).map(Value::ok),
                |_| Ok(Value::UNTRACKED.err()),
            );
        }
        match self.grown(seq, call.name.trim_start_matches("try_"), &call.args)? {
            Some(mut grown) => {
                if let ("push" | "push_back", [item @ Value::Int(_)]) = (call.name, call.args.as_slice())
                    && seq.kind != SeqKind::Heap
                {
                    grown.endings = self.endings_after_push(item);
                }
                self.grow(place, grown, call.name)
            }
            None => self.removing_method(place, seq, call),
        }
    }

    /// The methods that read the collection or use it up. `None` if the name is not one of these.
    fn collection_query(&mut self, seq: &Seq, call: &Call) -> Eval<Option<Value>> {
        Ok(Some(match (call.name, call.args.as_slice()) {
            ("into_vec" | "into_sorted_vec", []) => {
                self.take(&call.receiver)?;
                // An inline vector moves into a new allocation.
                let room = seq.room.clone().filter(|_| seq.kind == SeqKind::Heap);
                Seq { room, ..seq.shuffled().to_kind(SeqKind::Vec) }.into()
            }
            ("into_flattened", []) => {
                self.take(&call.receiver)?;
                self.flattened_arrays(seq)?.to_kind(SeqKind::Vec).into()
            }
            ("into_boxed_slice", []) => {
                self.take(&call.receiver)?;
                Value::compound(Shape::Boxed, [seq.view().into()])
            }
            ("peek", []) => self.optional(|this, fail| {
                this.require_element(seq, fail)?;
                Ok(this.draw(seq)?.shared())
            })?,
            ("as_slices", []) => {
                let mid = self.pick(0, &seq.len, Why::Contents);
                self.assume_passes(|this, fail| {
                    this.halves(&call.receiver, seq, &this.usize(mid), false, fail)
                })?
            }
            ("range" | "range_mut", [range]) => {
                let Span { start, end } = self.assume_passes(|this, fail| this.span_in(seq, range, fail))?;
                let part = self.slice(seq, &start, &end)?;
                let part = self.lent_slice(&call.receiver, part, call.name == "range_mut")?;
                self.iterator_of(part)?
            }
            ("spilled", []) => self.unknown_bool(),
            _ => return Ok(None),
        }))
    }

    /// Stores `grown`. Where the method reports a full buffer instead of panicking, it gives a `Result`.
    pub fn grow(&mut self, place: &Place, grown: Seq, method: &str) -> Eval {
        let is_fallible = match grown.kind {
            SeqKind::Heapless | SeqKind::HeaplessString => true,
            SeqKind::ArrayVec | SeqKind::ArrayString => method.starts_with("try_"),
            _ if method.starts_with("try_") => return self.decline(),
            _ => false,
        };
        if !is_fallible {
            return self.update(place, grown);
        }
        let fits = |this: &mut Self, full| {
            match &grown.extent {
                Ty::Const(capacity) => this.require(le(&grown.len, capacity), full)?,
                _ => this.may_jump(Why::Contents, full)?,
            }
            this.update(place, grown).map(Value::ok)
        };
        self.attempt(fits, |_| Ok(Value::UNTRACKED.err()))
    }

    fn removing_method(&mut self, place: &Place, seq: &Seq, call: &Call) -> Eval {
        let end = match seq.kind {
            SeqKind::Heap => None,
            _ if call.name.contains("front") => Some(End::Front),
            _ => Some(End::Back),
        };
        match (call.name, call.args.as_slice()) {
            ("pop" | "pop_back" | "pop_front", []) => self.optional(|this, fail| {
                this.require_element(seq, fail)?;
                this.remove(place, seq, end)
            }),
            ("pop_if" | "pop_back_if" | "pop_front_if", [test]) if end.is_some() => {
                self.optional(|this, fail| this.pop_if(place, seq, test, fail))
            }
            (
                "remove" | "swap_remove" | "swap_remove_back" | "swap_remove_front" | "pop_at" | "swap_pop",
                [index],
            ) => {
                let index = self.size(index.clone())?;
                let at = |this: &mut Self, fail| {
                    this.assume(ge(&index, 0))?;
                    this.require(lt(&index, &seq.len), fail)?;
                    this.remove(place, seq, None)
                };
                if seq.kind == SeqKind::Deque || call.name.contains("pop") {
                    self.optional(at)
                } else {
                    self.assume_passes(at)
                }
            }
            ("append", [other]) => self.move_into(place, seq, other),
            ("resize" | "resize_with", [len, filler]) => {
                let len = self.size(len.clone())?;
                let shrink = |this: &mut Self| {
                    this.drop_an_element(place, seq)?;
                    let kept = this.portion(seq, len.clone())?;
                    this.update(place, kept)
                };
                self.branch(
                    ge(&len, &seq.len),
                    |this| this.fill_up(place, seq, &len - &seq.len, filler, call.name),
                    shrink,
                )
            }
            ("set_len", [len]) => {
                let len = self.size(len.clone())?;
                let changed = self.scrambled(&seq.resized(len), None)?;
                self.update(place, changed)
            }
            ("split_off", [at]) => self.split_off(place, seq, at.clone()).map(Value::from),
            ("drain", [] | [_]) => {
                let removed = self.cut_out(place, seq, call.args.first())?;
                self.drained(&removed, place)
            }
            // Its guard can pop the element, and loses others if it is leaked.
            ("peek_mut", []) if seq.kind == SeqKind::Heap => self.optional(|this, empty| {
                this.require_element(seq, empty)?;
                let len = this.pick(0, &seq.len, Why::Contents);
                this.write(place, seq.resized(len).into()).map(|()| Value::UNTRACKED)
            }),
            ("splice", [range, items]) => self.splice(place, seq, range, items),
            ("make_contiguous", []) => self.lent_slice(&call.receiver, seq.clone(), true),
            ("spare_capacity_mut", []) => {
                let spare = self.fresh(&Ty::seq(SeqKind::Slice, Ty::Unknown), None)?;
                Ok(self.stand_in(spare).into())
            }
            _ => self.decline(),
        }
    }

    /// With no `end`, it removes any element.
    fn remove(&mut self, place: &Place, seq: &Seq, end: Option<End>) -> Eval {
        let seq = self.pass_over(seq)?;
        let (item, rest) = self.pop(&seq, end)?;
        self.write(place, rest.into())?;
        Ok(item)
    }

    /// The test may change the element, whether it is then removed or not.
    fn pop_if(&mut self, place: &Place, seq: &Seq, test: &Value, fail: Exit) -> Eval {
        self.require_element(seq, fail)?;
        let element = self.pass_over(seq).and_then(|seq| self.draw(&seq))?;
        let lent = self.lend_element(place, element)?;
        self.require_call(test, lent.clone().into(), fail)?;
        let (element, seq) = (self.read(&lent)?, self.seq_at(place)?);
        let rest = self.without(&seq, &element)?;
        self.write(place, rest.into())?;
        Ok(element)
    }

    /// `append`.
    fn move_into(&mut self, place: &Place, seq: &Seq, other: &Value) -> Eval {
        // A heap keeps the larger of the two allocations.
        if seq.kind == SeqKind::Heap && self.tracks_capacity {
            return self.decline();
        }
        let other = self.mutable_argument(other.clone(), Ty::seq(seq.kind, Ty::Unknown))?;
        let more = self.seq_at(&other)?;
        let emptied = self.portion(&more, Poly::ZERO)?;
        self.together(|this| {
            this.write(&other, emptied.into())?;
            this.append(place, &more)
        })?;
        Ok(Value::unit())
    }

    fn fill_up(&mut self, place: &Place, seq: &Seq, count: Poly, filler: &Value, method: &str) -> Eval {
        if method == "resize" {
            let grown = self.with_clones(seq, filler.clone(), &count)?;
            return self.update(place, grown);
        }
        let endless = Iter::RepeatWith { function: filler.clone() }.into();
        self.extend(place, Iter::Take { source: endless, count: self.usize(count) }.into())?;
        Ok(Value::unit())
    }

    /// The new items are only taken when the result is dropped, so taking them must have no effect.
    fn splice(&mut self, place: &Place, seq: &Seq, range: &Value, items: &Value) -> Eval {
        if !self.is_self_contained(items)? {
            return self.decline();
        }
        let items = self.plain_source(items.clone())?;
        self.require_true_hint(&items)?;
        let is_plain = !seq.elem.any(&mut |part| part.opaque().is_some())
            && self.clones_faithfully(&seq.elem)
            && !self.runs_destructor(&seq.elem);
        if !is_plain || items.any(&mut |part| matches!(part, Value::Callable(_)) || part.adt().is_some()) {
            // Taking them may panic with some put in, unless the result is leaked and none is taken.
            let removed = self.cut_out(place, seq, Some(range))?;
            let is_dropped = self.host.drops_result_of("splice");
            self.until(|this, done| {
                if !is_dropped {
                    this.may_jump(Why::Contents, done)?;
                }
                this.extend(place, items).and_then(|()| this.leave(done))
            })?;
            return self.drained(&removed, place);
        }
        let added = self.collect(items, &Ty::seq(SeqKind::Vec, Ty::Unknown))?;
        let added = self.seq_of_value(&added)?;
        let mut removed = seq.resized(0);
        self.together(|this| {
            removed = this.cut_out(place, seq, Some(range))?;
            this.append(place, &added)
        })?;
        self.drained(&removed, place)
    }

    /// An iterator over what was removed from `owner`, which it still borrows.
    pub fn drained(&mut self, removed: &Seq, owner: &Place) -> Eval {
        let removed = self.pass_over(removed)?;
        Ok(super::iter::borrowing(removed, Yield::Drained, owner))
    }

    /// What the methods that only add elements leave.
    fn grown(&mut self, seq: &Seq, name: &str, args: &[Value]) -> Eval<Option<Seq>> {
        Ok(Some(match (name, args) {
            ("push" | "push_back" | "push_front", [item]) => self.pushed(seq, item.clone())?,
            ("insert", [index, item]) => {
                let index = self.size(index.clone())?;
                self.assume(le(index, &seq.len))?;
                self.pushed(seq, item.clone())?
            }
            ("insert_from_slice", [index, more]) => {
                let index = self.size(index.clone())?;
                self.assume(le(index, &seq.len))?;
                return self.grown(seq, "extend_from_slice", std::slice::from_ref(more));
            }
            ("extend_from_slice", [more]) => {
                let more = self.slice_argument(more.clone(), &seq.elem)?;
                let more = self.cloned_seq(&more)?;
                self.concatenated(seq, &more)?
            }
            ("extend_from_within", [range]) => {
                let Span { start, end } = self.assume_passes(|this, fail| this.span_in(seq, range, fail))?;
                let more = self.slice(seq, &start, &end).and_then(|more| self.cloned_seq(&more))?;
                self.concatenated(seq, &more)?
            }
            _ => return Ok(None),
        }))
    }

    pub fn split_off(&mut self, place: &Place, seq: &Seq, at: Value) -> Eval<Seq> {
        let at = self.size(at)?;
        self.assume(le(&at, &seq.len))?;
        let (mut front, back) = self.split(seq, &at)?;
        if seq.kind.is_bytes() {
            front.room = front.room.map(|room| Room { guaranteed: at, ..room });
        }
        self.write(place, front.into())?;
        Ok(Seq { room: None, ..back })
    }

    /// Removes a range, or everything, and gives what was in it.
    pub fn cut_out(&mut self, place: &Place, seq: &Seq, range: Option<&Value>) -> Eval<Seq> {
        let count = match range {
            Some(range) => self
                .assume_passes(|this, fail| this.span_in(seq, range, fail))
                .map(|Span { start, end }| end - start)?,
            None => seq.len.clone(),
        };
        let (removed, kept) = self.split(&seq.shuffled(), &count)?;
        self.write(place, kept.into())?;
        Ok(Seq { room: None, ..removed })
    }
}
