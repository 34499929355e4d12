//! The iterator methods that borrow their receiver, and may leave items in it.

use super::super::{Call, Receiver, borrowed};
use super::adaptors::runs_every_closure;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub(super) fn borrowing_method(&mut self, call: &Call) -> Eval {
        let place = &self.in_place(call)?;
        match (call.name, call.args.as_slice()) {
            ("next", []) => {
                let before = self.read(place)?;
                let item = self.optional(|this, end| this.next(place, end))?;
                if let Some(Iter::Chars { backwards: false, left: Value::Seq(text), .. }) = before.as_iter() {
                    self.note_found(text, &Poly::ZERO, &item);
                }
                Ok(item)
            }
            ("next_back", []) => {
                self.backwards(place, |this| this.optional(|this, end| this.next(place, end)))
            }
            ("nth", [_]) => self.nth(place, call),
            ("nth_back", [_]) => self.backwards(place, |this| this.nth(place, call)),
            ("rfind", [_]) => {
                self.backwards(place, |this| this.iterator_model("find", place.clone().into(), call))
            }
            ("rposition", [_]) => {
                let len = self.len_at(place)?.ok_or(Stop::Declined(None))?;
                let passed = self
                    .backwards(place, |this| this.iterator_model("position", place.clone().into(), call))?;
                self.optional(|this, absent| {
                    let passed = this.unwrap_any(passed, absent).and_then(|passed| this.size(passed))?;
                    Ok(this.usize(&len - passed - 1))
                })
            }
            ("all" | "any" | "find" | "find_map" | "position", [_]) => {
                let is_temporary = matches!(call.receiver, Operand::Value(_));
                let items = if is_temporary { self.read(place)? } else { place.clone().into() };
                self.iterator_model(call.name, items, call)
            }
            ("try_for_each", [function]) => self.try_fold(place, None, function),
            ("try_fold", [first, function]) => self.try_fold(place, Some(first), function),
            ("peek" | "peek_mut", []) | ("next_if" | "next_if_eq", [_]) => self.peek_method(place, call),
            (_, []) => self.inspection(place, call),
            _ => self.decline(),
        }
    }

    /// The place of the iterator that the method works on.
    pub(super) fn in_place(&mut self, call: &Call) -> Eval<Place> {
        let place = self.place_of(&call.receiver);
        let only_looks =
            matches!(call.name, "len" | "is_empty" | "size_hint") || call.holding == Receiver::Shared;
        match call.value.shape() {
            Some(Shape::Range { .. }) if only_looks => {
                let counting = self.iterator_of(call.value.clone())?;
                Ok(self.temporary(counting))
            }
            Some(Shape::Range { .. }) => self.iterator_of(place.clone().into()).map(|_| place),
            // It is used again, so it is driven through a reference, which keeps it whole.
            _ if super::is_nest(&call.value) && matches!(call.receiver, Operand::At(_)) => {
                Ok(self.temporary(place.into()))
            }
            _ => Ok(place),
        }
    }

    fn len_at(&mut self, place: &Place) -> Eval<Option<Poly>> {
        let iterator = self.read(place)?;
        self.exact_len(&iterator)
    }

    /// Whether a `step_by` in it may work its `size_hint` out from a count that does not fit a `usize`.
    fn may_saturate(&self, iterator: &Value) -> bool {
        let mut spans = Vec::new();
        iterator.any(&mut |part| {
            if let Some(Iter::Stepped { count: Value::Int(count), step: Value::Int(step), .. }) =
                part.as_iter()
            {
                spans.push(&count.poly * &step.poly);
            }
            false
        });
        let sizes = between(-self.usize.max(), self.usize.max());
        spans.iter().any(|span| !self.interval(span).within(&sizes))
    }

    /// The methods that only look at what is left.
    fn inspection(&mut self, place: &Place, call: &Call) -> Eval {
        let size = Ty::Int(Some(self.usize));
        let is_estimate = |part: &Value| {
            matches!(part.as_iter(), Some(Iter::Items { how: Yield::Unsized | Yield::Drained, .. }))
        };
        let is_exact = call.name == "size_hint"
            && !call.value.any(&mut |part| is_estimate(part))
            && !self.may_saturate(&call.value);
        match (call.name, self.len_at(place)?, call.value.as_iter()) {
            ("len", Some(len), ..) => Ok(self.usize(len)),
            ("len", None, Some(_)) => self.fresh(&size, None),
            ("is_empty", Some(len), None) => Ok(self.truth(le(len, 0))),
            ("size_hint", Some(len), ..) if is_exact => {
                let (most, least) = (self.usize.max(), self.min(&len, self.usize.max()));
                let upper = self.optional(|this, overflows| {
                    this.require(le(&len, most), overflows).map(|()| this.usize(&len))
                })?;
                Ok(Value::tuple([self.usize(least), upper]))
            }
            ("size_hint", ..) => self.fresh(&Ty::tuple([size.clone(), size.option()]), None),
            ("as_str", _, Some(Iter::Chars { left: Value::Seq(left), .. }))
            | (
                "as_slice",
                _,
                Some(Iter::Items {
                    how: Yield::Owned | Yield::Shared | Yield::Mut | Yield::Drained,
                    left: Value::Seq(left),
                    ..
                }),
            ) => Ok(borrowed(left.view())),
            // A `Chars` that came from outside.
            ("as_str", _, Some(Iter::Items { left: Value::Seq(left), owner: Value::Absent, .. }))
                if left.elem == Ty::Char =>
            {
                let len = self.stat(left, &Stat::Sum(Measure::width()))?;
                Ok(borrowed(Seq::bytes(SeqKind::Str, len)))
            }
            ("offset", _, Some(Iter::Chars { indexed: true, offset, .. })) => Ok(offset.clone()),
            ("remainder", _, Some(Iter::Chunks { remainder, .. })) => {
                Ok(borrowed(self.seq_of_value(remainder)?))
            }
            _ => self.decline(),
        }
    }

    /// Goes on where `test` returns true for `argument`.
    pub fn require_call(&mut self, test: &Value, argument: Value, fail: Exit) -> Eval<()> {
        let passed = self.call_value(test, vec![argument])?;
        self.require_true(&passed, fail)
    }

    fn nth(&mut self, place: &Place, call: &Call) -> Eval {
        let (skip, iterator) = (self.size(call.arg(0)?)?, self.read(place)?);
        self.note_leap(&iterator, &skip);
        if iterator.as_iter().is_none() || !self.step_shows(&iterator) || runs_every_closure(&iterator) {
            return self.iterator_model("nth", place.clone().into(), call);
        }
        // Like `skip`, it may drop items without working them out.
        let (to_skip, gap) = (self.usize(skip), self.usize(0));
        let rest = self.temporary(Iter::Skip { source: iterator, to_skip, gap }.into());
        let item = self.optional(|this, end| this.next(&rest, end))?;
        match self.read(&rest)?.as_iter() {
            Some(Iter::Skip { source, .. }) => self.write(place, source.clone()).map(|()| item),
            _ => self.decline(),
        }
    }

    /// With no `first`, it is `try_for_each`.
    fn try_fold(&mut self, place: &Place, first: Option<&Value>, function: &Value) -> Eval {
        let mut family = None;
        self.labelled(|this, stopped| {
            let total =
                this.fold(place, first.cloned().unwrap_or_else(Value::unit), &mut |this, total, item| {
                    let args = if first.is_some() { vec![total, item] } else { vec![item] };
                    let result = this.call_value(function, args)?;
                    let result = this.force(result)?;
                    family = family.or(result.shape());
                    this.attempt(
                        |this, fail| this.unwrap_any(result.clone(), fail),
                        |this| this.jump(stopped, result.clone()),
                    )
                })?;
            match family {
                Some(Shape::Enum(EnumKind::Option)) => Ok(total.some()),
                Some(Shape::Enum(EnumKind::Result)) => Ok(total.ok()),
                _ => this.forget(&total).map(|_| Value::UNTRACKED),
            }
        })
    }

    fn peek_method(&mut self, place: &Place, call: &Call) -> Eval {
        let place = match call.value.as_iter() {
            // It has no state that a peek could change.
            Some(Iter::Any { .. }) => {
                self.temporary(Iter::Peekable { source: call.value.clone(), peeked: Value::none() }.into())
            }
            _ => place.clone(),
        };
        let iterator = self.read(&place)?;
        let Some(Iter::Peekable { source, peeked: Slot { place: slot, .. } }) = iterator.iter_at(&place)
        else {
            return self.decline();
        };
        let held = self.read(&slot)?;
        self.rereading.has_peeked = true;
        self.rereading.count += usize::from(self.is_filled(&held));
        self.until(|this, filled| {
            let peeked = this.read(&slot)?;
            this.require_variant(&peeked, NONE, filled)?;
            let item = this.optional(|this, end| this.next(&source.place, end))?;
            this.write(&slot, item.some())
        })?;
        let item = slot.payload(SOME);
        self.optional(|this, none| {
            let peeked = this.read(&item)?;
            let peeked = this.unwrap_any(peeked, none)?;
            match call.name {
                "peek" => return Ok(peeked.shared()),
                "peek_mut" => return Ok(item.payload(SOME).into()),
                "next_if" => this.require_call(&call.arg(0)?, peeked.clone().shared(), none)?,
                _ => this.require_equal(&peeked, &call.arg(0)?, none)?,
            }
            this.write(&slot, Value::none())?;
            Ok(peeked)
        })
    }
}
