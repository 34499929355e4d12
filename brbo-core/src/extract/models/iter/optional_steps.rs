//! The steps that the standard library may leave out or take many at a time.
//!
//! Where it knows an iterator's length, `zip` does not ask its first source for an item that has no partner, and `skip`
//! need not work out the items that it drops. A panic in such a step may never happen, so nothing is learnt from it.

use super::Request;
use crate::extract::models::Interpreter;
use crate::extract::models::overflow::STATED_BITS;
use crate::extract::prelude::*;

/// Passing over at most this many items at once takes about as long as counting through them.
const SHORT_LEAP: i32 = 2;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// Whether it shows if a step is taken: the step may panic, or change something that outlasts the iterator.
    pub(super) fn step_shows(&self, iterator: &Value) -> bool {
        let is_crates = |ty: &Ty| ty.any(&mut |ty| ty.adt().is_some());
        match iterator.as_iter() {
            // Their `&mut` is to a collection.
            Some(Iter::Items { .. } | Iter::Chunks { .. } | Iter::Chars { .. } | Iter::Pieces { .. }) => {
                false
            }
            Some(
                Iter::Counting { end: Value::Absent, sample, .. }
                | Iter::Stepped { count: Value::Absent, sample, .. },
            ) => self.type_of(sample).int().is_none_or(|ty| ty.bits <= STATED_BITS),
            Some(Iter::Cloned { source, .. })
                if source.any(&mut |part| matches!(part, Value::Seq(seq) if is_crates(&seq.elem))) =>
            {
                true
            }
            Some(_) => iterator.parts().iter().any(|part| self.step_shows(part)),
            None => iterator
                .any(&mut |part| matches!(part, Value::Mut(_) | Value::Callable(_)) || part.adt().is_some()),
        }
    }

    /// Where `second` has ended, `zip` may see that without taking one more item from its first source.
    pub(super) fn zip_may_end(&mut self, second: &Place, end: Exit) -> Eval<()> {
        self.until(|this, goes_on| {
            this.may_jump(Why::Choice, goes_on)?;
            this.next_for(second, end, false).and(Err(Stop::Diverged))
        })
    }

    /// Where `skip` still has items to drop, it may drop one without working it out.
    pub(super) fn skip_may_pass_over(
        &mut self,
        source: &Place,
        to_skip: &Place,
        request: Request,
    ) -> Eval<()> {
        self.until(|this, works_it_out| {
            let left = this.counter(to_skip)?.poly;
            this.require(ge(left, 1), works_it_out)?;
            this.may_jump(Why::Contents, works_it_out)?;
            this.step(source, Request { wants_item: false, ..request })?;
            this.add_to(to_skip, -1).and_then(|()| this.leave(request.retry))
        })
    }

    /// Notes that `count` items are dropped. A range does that at once, so its counter can overflow in no time.
    pub(super) fn note_leap(&mut self, iterator: &Value, count: &Poly) {
        let is_computed = |stage: &Iter<&Value>| {
            matches!(
                stage,
                Iter::Counting { .. }
                    | Iter::Stepped { .. }
                    | Iter::Repeat { .. }
                    | Iter::Cycle { .. }
                    | Iter::Chain { .. }
                    | Iter::Flatten { .. }
                    | Iter::Any { .. }
                    | Iter::Items { how: Yield::Unfused, .. }
            )
        };
        let has_unbounded_counter = self.has_stage(iterator, &|stage| match stage {
            Iter::Counting { end: Value::Absent, .. } | Iter::Stepped { count: Value::Absent, .. } => true,
            Iter::Enumerate { source, .. } => self.has_stage(source, &is_computed),
            _ => false,
        });
        self.notes.overflows.skips_steps |= has_unbounded_counter && !self.surely(le(count, SHORT_LEAP));
    }

    /// Whether `test` holds for the iterator or for one that it draws on, perhaps through a `&mut`.
    pub(super) fn has_stage(&self, iterator: &Value, test: &dyn Fn(&Iter<&Value>) -> bool) -> bool {
        iterator.any(&mut |part| match part {
            Value::Mut(place) => place.targets.iter().any(|target| self.has_stage(&self.peek(target), test)),
            _ => part.as_iter().is_some_and(|stage| test(&stage)),
        })
    }
}

/// Whether a closure of the iterator can change the elements that it is given, which no test of its captures shows.
pub(super) fn may_change_elements(iterator: &Value) -> bool {
    !iterator.callables().is_empty() && iterator.any(&mut |part| matches!(part, Value::Mut(_)))
}
