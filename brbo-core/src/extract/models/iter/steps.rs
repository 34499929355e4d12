//! One step of each kind of iterator.

use super::super::borrowed;
use super::Request;
use super::sources::counter;
use crate::extract::OperationKind;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub(super) fn step(&mut self, place: &Place, request: Request) -> Eval {
        self.spend()?;
        let iterator = self.read(place)?;
        let Request { end, retry, wants_item } = request;
        let for_item = Request { wants_item: true, ..request };
        let Some(state) = iterator.iter_at(place) else {
            return match &iterator {
                Value::Mut(inner) => self.step(inner, for_item),
                _ => self.foreign_step(place, &iterator, end),
            };
        };
        match state {
            Iter::Chosen { choice } => {
                self.choose(choice.value, |this, index| this.step(&choice.place.part(index), request))
            }
            Iter::Any { item } => {
                self.may_jump(item.value.origin().into(), end)?;
                self.force(item.value.clone())
            }
            Iter::Items { how, left, owner, values_only } => {
                let (item, from) = self.next_element(place, &left, how, end)?;
                self.handed_out(item, &from, how, owner.value, *values_only.value != Value::Absent)
            }
            Iter::Counting { next, end: Slot { value: Value::Absent, .. }, sample, .. } => {
                self.next_endless(&next.place, 1.into(), sample.value, wants_item)
            }
            Iter::Stepped { next, count: Slot { value: Value::Absent, .. }, step, sample } => {
                let step = self.counter(&step.place)?.poly;
                self.next_endless(&next.place, step, sample.value, wants_item)
            }
            Iter::Counting { backwards, next, end: limit, sample } => {
                let (first, past) = (self.counter(&next.place)?.poly, self.counter(&limit.place)?.poly);
                self.require(lt(&first, &past), end)?;
                let (moved, by, item) = if backwards { (limit, -1, past - 1) } else { (next, 1, first) };
                self.add_to(&moved.place, by)?;
                self.counted(item, sample.value)
            }
            Iter::Stepped { next, count, step, sample } => {
                self.count_down(&count.place, end)?;
                let (item, step) = (self.counter(&next.place)?.poly, self.counter(&step.place)?.poly);
                self.add_to(&next.place, step)?;
                self.counted(item, sample.value)
            }
            Iter::Chars { indexed, backwards, left, offset, .. } => {
                self.next_char(&left, indexed.then_some(&offset), backwards, end)
            }
            Iter::Chunks { .. } => self.next_chunk(state, end),
            Iter::Pieces { .. } => self.next_piece(state, end),
            Iter::Matches { .. } => self.next_match(state, end),
            Iter::Utf8Chunks { left } => self.next_utf8_chunk(&left, end),
            Iter::Read { lines, most_bytes } => self.next_read(&most_bytes.place, lines, end),
            Iter::Windows { slice, size, count } => {
                self.count_down(&count.place, end)?;
                let (seq, size) = (self.seq_of_value(slice.value)?, self.counter(&size.place)?.poly);
                self.portion(&seq, size).map(borrowed)
            }
            Iter::Repeat { .. } if !wants_item => Ok(Value::UNTRACKED),
            Iter::Repeat { item } => {
                self.or_else(|this| this.cloned(item.value), |this, _| this.forget(item.value))
            }
            Iter::RepeatWith { function } => self.call_value(function.value, Vec::new()),
            Iter::Unfold { state, step, .. } => self
                .call_value(step.value, vec![state.place.into()])
                .and_then(|item| self.unwrap_any(item, end)),
            Iter::Once { next } => {
                let item = self.unwrap_any(next.value.clone(), end)?;
                self.write(&next.place, Value::none()).map(|()| item)
            }
            Iter::Map { source, .. } | Iter::Cloned { source, .. } | Iter::Inspect { source, .. }
                if !wants_item =>
            {
                self.step(&source.place, request).map(|_| Value::UNTRACKED)
            }
            Iter::Map { source, .. }
            | Iter::Cloned { source, .. }
            | Iter::Inspect { source, .. }
            | Iter::Filter { source, .. }
            | Iter::FilterMap { source, .. } => {
                self.step(&source.place, for_item).and_then(|item| self.passed_on(&iterator, item, retry))
            }
            Iter::Turned { source } => {
                let inner = self.step(&source.place, for_item)?;
                let inner = self.plain_source(inner)?;
                self.or_else(|this| this.reversed(&inner), |this, _| this.unknown_iterator(&inner))
            }
            Iter::Enumerate { source, index, step } => {
                let item = self.step(&source.place, request)?;
                let (mut position, step) =
                    (self.counter(&index.place)?.poly, self.counter(&step.place)?.poly);
                self.add_to(&index.place, step)?;
                // One item at a time, no run lasts long enough for the index to overflow.
                if self.notes.overflows.skips_steps && wants_item {
                    position = self.fitted_counter(OperationKind::Count, position, Some(self.usize))?;
                }
                Ok(Value::tuple([self.usize(position), item]))
            }
            Iter::Take { source, count } => {
                let left = self.counter(&count.place)?.poly;
                self.require(ge(left, 1), end)?;
                // The count goes down on `None` too, which shows with a source that goes on afterwards.
                let item = self.attempt(
                    |this, end| this.step(&source.place, Request { end, ..request }),
                    |this| this.add_to(&count.place, -1).and_then(|()| this.leave(end)),
                )?;
                self.add_to(&count.place, -1).map(|()| item)
            }
            Iter::Skip { source, to_skip, gap } => {
                self.next_unskipped(&source, &to_skip.place, &gap, request)
            }
            Iter::Fuse { source, has_ended } => {
                self.require_clear(has_ended.value, end)?;
                self.attempt(
                    |this, end| this.step(&source.place, Request { end, ..request }),
                    |this| this.set_and_leave(&has_ended.place, end),
                )
            }
            Iter::Zip { first, second } => {
                if self.step_shows(first.value) {
                    self.zip_may_end(&second.place, end)?;
                }
                Ok(Value::tuple([
                    self.step(&first.place, request)?,
                    self.next_for(&second.place, end, wants_item)?,
                ]))
            }
            Iter::Chain { first, second, first_has_ended } => self.attempt(
                |this, ended| {
                    this.require_clear(first_has_ended.value, ended)?;
                    this.step(&first.place, Request { end: ended, ..request })
                },
                |this| {
                    this.write(&first_has_ended.place, true.into())?;
                    this.step(&second.place, request)
                },
            ),
            Iter::Flatten { source, inner } => self.attempt(
                |this, ended| {
                    this.require_variant(inner.value, SOME, ended)?;
                    this.step(&inner.place.payload(SOME), Request { end: ended, ..for_item })
                },
                |this| {
                    this.write(&inner.place, Value::none())?;
                    let next = this.step(&source.place, for_item).and_then(|next| this.plain_source(next))?;
                    this.write(&inner.place, next.some()).and_then(|()| this.leave(retry))
                },
            ),
            Iter::Peekable { source, peeked } => {
                self.rereading.count += usize::from(self.is_filled(peeked.value));
                let held = |this: &mut Self, nothing| {
                    let held = this.unwrap_any(peeked.value.clone(), nothing)?;
                    this.write(&peeked.place, Value::none())?;
                    this.unwrap_any(held, end)
                };
                self.attempt(held, |this| {
                    this.write(&peeked.place, Value::none()).and_then(|()| this.step(&source.place, request))
                })
            }
            Iter::Cycle { original, rest } => self.attempt(
                |this, ended| this.next_for(&rest.place, ended, wants_item),
                |this| {
                    this.write(&rest.place, original.value.clone())?;
                    this.next_for(&rest.place, end, wants_item)
                },
            ),
        }
    }

    /// A step of a range that has no end. Its counter stays exact, and only the item wraps.
    fn next_endless(&mut self, next: &Place, step: Poly, sample: &Value, wants_item: bool) -> Eval {
        let (position, ty) = (self.counter(next)?.poly, self.type_of(sample).int());
        self.add_to(next, step)?;
        if !wants_item {
            return Ok(Value::UNTRACKED);
        }
        Ok(Value::int(self.fitted_counter(OperationKind::OpenRange, position, ty)?, ty))
    }

    /// A step of `skip` or `step_by`.
    fn next_unskipped(&mut self, source: &Slot, to_skip: &Place, gap: &Slot, request: Request) -> Eval {
        let stepped = |this: &mut Self, end| {
            if this.step_shows(source.value) && !super::adaptors::runs_every_closure(source.value) {
                this.skip_may_pass_over(&source.place, to_skip, Request { end, ..request })?;
            }
            this.step(&source.place, Request { end, ..request })
        };
        let ended = |this: &mut Self| {
            // How much of the skip is left after a `None` is not specified.
            let most = this.counter(to_skip)?.poly + this.counter(&gap.place)?.poly;
            let left = this.pick(0, most, Why::Contents);
            this.write(to_skip, counter(left, Some(this.usize))).and_then(|()| this.leave(request.end))
        };
        let item = self.attempt(stepped, ended)?;
        self.until(|this, kept| this.count_down(to_skip, kept).and_then(|()| this.leave(request.retry)))?;
        self.write(to_skip, gap.value.clone()).map(|()| item)
    }

    /// What an adaptor without a state makes of an item of its source.
    pub(super) fn passed_on(&mut self, adaptor: &Value, item: Value, dropped: Exit) -> Eval {
        match adaptor.as_iter() {
            Some(Iter::Map { function, .. }) => self.call_value(function, vec![item]),
            Some(Iter::Inspect { function, .. }) => {
                self.call_value(function, vec![item.clone().shared()]).map(|_| item)
            }
            Some(Iter::Filter { function, .. }) => {
                self.require_call(function, item.clone().shared(), dropped).map(|()| item)
            }
            Some(Iter::FilterMap { function, .. }) => {
                self.call_value(function, vec![item]).and_then(|mapped| self.unwrap_any(mapped, dropped))
            }
            Some(Iter::Cloned { is_bitwise: Value::Bool(_), .. }) => self.bitwise_copy(item),
            _ => self.or_else(|this| this.copied(item), |_, _| Ok(Value::UNTRACKED)),
        }
    }

    /// One of the crate's iterators, or an unknown one.
    fn foreign_step(&mut self, place: &Place, iterator: &Value, end: Exit) -> Eval {
        let item = match self.std_impl(&self.type_of(iterator), "Iterator", "next", None) {
            Some(callee) => self.call_function(callee, vec![place.clone().into()], &Ty::Unknown)?,
            None => {
                let origin = self.iterator_origin(iterator);
                self.scramble(place, origin)?;
                self.may_jump(origin.into(), end)?;
                Value::Unknown(Ty::Unknown, origin).some()
            }
        };
        self.unwrap_any(item, end)
    }

    fn count_down(&mut self, counter: &Place, at_zero: Exit) -> Eval<()> {
        let left = self.counter(counter)?.poly;
        self.require(ge(left, 1), at_zero).and_then(|()| self.add_to(counter, -1))
    }

    fn require_clear(&mut self, flag: &Value, set: Exit) -> Eval<()> {
        let flag = self.integer(flag.clone())?.poly;
        self.require(le(flag, 0), set)
    }

    fn set_and_leave(&mut self, flag: &Place, exit: Exit) -> Eval {
        self.write(flag, true.into()).and_then(|()| self.leave(exit))
    }
}
