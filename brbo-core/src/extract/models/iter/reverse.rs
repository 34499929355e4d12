//! Running an iterator from its other end.

use std::rc::Rc;

use super::super::library::ITERATOR;
use super::optional_steps::may_change_elements;
use super::sources::listed;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// The same items from the other end.
    pub fn reversed(&mut self, iterator: &Value) -> Eval {
        if self.is_plainly_double_ended(iterator) {
            return self.library_call(ITERATOR, "rev", vec![iterator.clone()], &Ty::Unknown);
        }
        let Some(mut state) = iterator.to_iter() else { return self.decline() };
        match &mut state {
            Iter::Items { how, left: Value::Seq(seq), .. } if *how != Yield::Unfused => {
                Rc::make_mut(seq).endings.clear();
                Rc::make_mut(seq).contents = match &seq.contents {
                    Contents::Bytes(bytes) => Contents::Bytes(bytes.iter().rev().copied().collect()),
                    Contents::Items(items) => Contents::Items(items.iter().rev().cloned().collect()),
                    _ => Contents::Unknown,
                };
            }
            Iter::Counting { backwards, .. }
            | Iter::Chars { backwards, .. }
            | Iter::Chunks { backwards, .. } => {
                *backwards = !*backwards;
            }
            Iter::Any { .. }
            | Iter::Windows { .. }
            | Iter::Repeat { .. }
            | Iter::Once { .. }
            | Iter::Matches { indexed: false, .. } => {}
            Iter::Pieces { cut: Cut::After, left, .. } => return self.reversed_lines(left),
            Iter::Pieces { left: Value::Seq(left), .. } => *left = Rc::new(left.shuffled()),
            Iter::Map { source, .. }
            | Iter::Filter { source, .. }
            | Iter::FilterMap { source, .. }
            | Iter::Inspect { source, .. }
            | Iter::Cloned { source, .. } => *source = self.reversed(source)?,
            Iter::Chain { first, second, first_has_ended } if *first_has_ended == false.into() => {
                (*first, *second) = (self.reversed(second)?, self.reversed(first)?);
            }
            Iter::Stepped {
                next: Value::Int(next),
                count: Value::Int(count),
                step: Value::Int(step),
                ..
            } => {
                let last = &next.poly + self.product(&(&count.poly - 1), &step.poly);
                (*next, step.poly) = (Num { poly: last, ty: None }, -&step.poly);
            }
            Iter::Enumerate { source, index: Value::Int(index), step: Value::Int(step) } => {
                let last = &index.poly + (self.sure_len(source)? - 1) * &step.poly;
                (*index, step.poly) = (Num { poly: last, ty: None }, -&step.poly);
                *source = self.reversed(source)?;
            }
            Iter::Fuse { source, has_ended } if *has_ended == false.into() => {
                *source = self.reversed(source)?
            }
            Iter::Flatten { source, inner } if *inner == Value::none() => {
                *source = Iter::Turned { source: self.reversed(source)? }.into();
            }
            // The library may run the closures on the items that it drops.
            _ if may_change_elements(iterator) => return self.decline(),
            _ => {
                self.require_pure(iterator)?;
                return self.or_else(
                    |this| this.reversed_window(iterator),
                    |this, _| this.reversed_blindly(iterator),
                );
            }
        }
        Ok(state.into())
    }

    /// `zip`, `take` and `skip` first drop from their sources what they would never give.
    fn reversed_window(&mut self, iterator: &Value) -> Eval {
        let window = match iterator.as_iter() {
            Some(Iter::Zip { first, second }) => {
                let (a, b) = (self.sure_len(first)?, self.sure_len(second)?);
                let len = self.min(a, b);
                let (first, second) =
                    (self.window(first, &Poly::ZERO, &len)?, self.window(second, &Poly::ZERO, &len)?);
                return Ok(
                    Iter::Zip { first: self.reversed(&first)?, second: self.reversed(&second)? }.into()
                );
            }
            Some(Iter::Take { source, count: Value::Int(count) }) => {
                let len = self.sure_len(source)?;
                let len = self.min(len, &count.poly);
                self.window(source, &Poly::ZERO, &len)?
            }
            Some(Iter::Skip { source, to_skip: Value::Int(count), gap: Value::Int(gap) })
                if gap.poly.is_zero() =>
            {
                let len = self.sure_len(source)?;
                let start = self.min(&len, &count.poly);
                self.window(source, &start, &(len - &start))?
            }
            _ => return self.decline(),
        };
        self.reversed(&window)
    }

    /// The `len` items from `start` on, which `iterator` has.
    fn window(&mut self, iterator: &Value, start: &Poly, len: &Poly) -> Eval {
        let Some(mut state) = iterator.to_iter() else { return self.decline() };
        match &mut state {
            Iter::Items { left: Value::Seq(left), .. } => {
                let (_, rest) = self.split(left, start)?;
                *left = Rc::new(self.split(&rest, len)?.0);
            }
            Iter::Counting { backwards: false, next: Value::Int(next), end, .. } => {
                next.poly = &next.poly + start;
                *end = Value::int(&next.poly + len, next.ty);
            }
            Iter::Map { source, .. } | Iter::Cloned { source, .. } => {
                *source = self.window(source, start, len)?
            }
            Iter::Enumerate { source, index: Value::Int(index), step: Value::Int(step) } => {
                index.poly = &index.poly + start * &step.poly;
                *source = self.window(source, start, len)?;
            }
            _ => return self.decline(),
        }
        Ok(state.into())
    }

    /// Forgets the items, but not how many there are.
    fn reversed_blindly(&mut self, iterator: &Value) -> Eval {
        let len = self.sure_len(iterator)?;
        self.escape(iterator)?;
        Ok(listed(Seq::new(SeqKind::Vec, Ty::Unknown, len), Yield::Unsized))
    }

    fn sure_len(&mut self, iterator: &Value) -> Eval<Poly> {
        self.exact_len(iterator)?.ok_or(Stop::Declined(None))
    }

    /// Runs `action` with the iterator at `place` turned round.
    pub(super) fn backwards(&mut self, place: &Place, action: impl FnOnce(&mut Self) -> Eval) -> Eval {
        self.turn(place)?;
        let result = action(self)?;
        self.turn(place)?;
        Ok(result)
    }

    fn turn(&mut self, place: &Place) -> Eval<()> {
        let iterator = self.read(place)?;
        let turned = self.reversed(&iterator)?;
        self.write(place, turned)
    }

    /// Lines from the end, as a list whose lengths and separators fit in the text.
    fn reversed_lines(&mut self, left: &Value) -> Eval {
        let text = self.seq_of_value(left)?;
        let (count, total) = (self.pick(0, &text.len, Why::Choice), self.pick(0, &text.len, Why::Choice));
        self.assume(le(&count + &total, &text.len + 1))?;
        let lines = Seq {
            stats: [(Stat::Sum(Measure::len()), total)].into(),
            ..Seq::new(SeqKind::Vec, Ty::text(SeqKind::Str).shared(), count)
        };
        Ok(listed(lines, Yield::Unsized))
    }
}
