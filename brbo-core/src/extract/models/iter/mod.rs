//! Iterators. Each is a value with a step that emits IR; adaptors wrap that step and consumers loop over it.

mod adaptors;
mod chunks;
mod collect;
mod consumers;
mod items;
mod itertools;
mod optional_steps;
mod overrides;
mod pieces;
mod reverse;
mod searches;
mod sources;
mod steps;
mod sweeps;

pub use sources::{any_items, borrowing, listed};

use super::library::ITERATOR;
use super::{Call, Receiver, takes_self_in_trait};
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

/// Loops of a known length are unrolled while the copies of their body stay within this.
const MAX_ROUNDS: usize = 16;
const MAX_COPIES: usize = 32;

/// What is asked of one step of an iterator.
#[derive(Clone, Copy)]
struct Request {
    /// Where to go if the iterator has ended.
    end: Exit,
    /// Where to go if an item was dropped, so that the step has to be taken again.
    retry: Exit,
    /// If not, the step only moves on, and runs none of the code that would just work out the item.
    wants_item: bool,
}

type Body<'b, 'a, H> = &'b mut dyn FnMut(&mut Machine<'a, H>, Value) -> Eval<()>;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn iterator_method(&mut self, call: &Call) -> Eval {
        self.require_no_override(&call.value, call.name)?;
        let result = match self.adaptor(call)? {
            Some(adapted) => return Ok(adapted),
            None if takes_self_in_trait(call.name) => self.consumer(call)?,
            None => self.borrowing_method(call)?,
        };
        let picks_one = matches!(call.name, "next" | "next_back" | "last" | "find")
            || call.name.starts_with("min")
            || call.name.starts_with("max");
        Ok(if picks_one { self.with_key_noted(&call.value, result) } else { result })
    }

    /// A method of a `dyn Iterator`, or of another iterator that is known by its bounds alone.
    pub fn opaque_iterator_method(&mut self, call: &Call) -> Eval {
        let value = self.iterator_of(call.value.clone())?;
        let receiver = Operand::Value(value.clone());
        self.iterator_method(&Call { receiver, value, holding: Receiver::Value, ..call.clone() })
    }

    /// Runs `body` on each item, then jumps to `end`.
    pub fn drive<T>(&mut self, iterator: &Place, end: Exit, body: Body<'_, 'a, H>) -> Eval<T> {
        // A nest is left in pieces, which only its owner can afford.
        if let Value::Mut(owner) = self.read(iterator)?
            && let [only] = owner.targets.as_slice()
            && self.peek(only).as_iter().is_some()
            && !is_nest(&self.peek(only))
        {
            return self.drive(&owner, end, body);
        }
        self.sweeping(iterator, |this| this.run_rounds(iterator, end, body))
    }

    fn run_rounds<T>(&mut self, iterator: &Place, end: Exit, body: Body<'_, 'a, H>) -> Eval<T> {
        let value = self.read(iterator)?;
        if is_nest(&value) {
            return self.drive_nested(iterator, end, body);
        }
        let mut round = |this: &mut Self| {
            this.until(|this, retry| {
                this.step(iterator, Request { end, retry, wants_item: true })
                    .and_then(|item| body(this, item))
            })
        };
        // Unrolling leaves out the last step, in which `zip` may still take an item from its first source.
        let last_step_matters = self.has_stage(
            &value,
            &|stage| matches!(stage, Iter::Zip { first, .. } if optional_steps::may_change_elements(first)),
        );
        let rounds = self
            .exact_len(&self.behind_counter(&value))?
            .and_then(|len| as_index(&len))
            .filter(|_| !last_step_matters);
        let Some(rounds) =
            rounds.filter(|&rounds| rounds <= MAX_ROUNDS && rounds * self.copies <= MAX_COPIES)
        else {
            if self.may_start_on_what_was_read() && self.starts_on_what_was_read(&value) {
                self.first_round(&mut round)?;
            }
            return self.repeat(round);
        };
        let outer = self.copies;
        self.copies *= rounds.max(1);
        let ran = (0..rounds).try_for_each(|_| round(self));
        self.copies = outer;
        ran.and_then(|()| self.leave(end))
    }

    /// The iterator that an `enumerate` borrows, which has as many items. Any other iterator is given back.
    fn behind_counter(&self, iterator: &Value) -> Value {
        match iterator.as_iter() {
            Some(Iter::Enumerate { source: Value::Mut(owner), .. }) if owner.targets.len() == 1 => {
                self.peek(&owner.targets[0])
            }
            _ => iterator.clone(),
        }
    }

    fn starts_on_what_was_read(&self, iterator: &Value) -> bool {
        match (iterator, iterator.as_iter()) {
            (Value::Mut(place), _) => self.starts_on_what_was_read(&self.peek(&place.targets[0])),
            (Value::Seq(seq), _) => self.knows_front(seq),
            // Its function may peek.
            (_, Some(Iter::Unfold { state: Value::Callable(_), .. })) => true,
            (_, Some(Iter::Unfold { state, .. })) if state.shape() == Some(Shape::Tuple) => {
                self.starts_on_what_was_read(&state[Part::from(0)])
            }
            (_, Some(Iter::Peekable { peeked, .. })) if self.is_filled(peeked) => true,
            (_, state) => state.is_some_and(|state| self.starts_on_what_was_read(state.upstream())),
        }
    }

    /// Whether a `Peekable` surely holds what it has peeked at.
    fn is_filled(&self, peeked: &Value) -> bool {
        peeked.tag().is_some_and(|tag| self.surely(ge(tag, 1)))
    }

    /// Runs `body` on each item.
    pub fn for_each(&mut self, iterator: &Place, body: Body<'_, 'a, H>) -> Eval<()> {
        self.until(|this, end| this.drive(iterator, end, body))
    }

    /// Two plain loops suit the prover better than one with a state. A jump out of the body loses the
    /// inner iterator, so nobody may use `iterator` afterwards.
    fn drive_nested<T>(&mut self, iterator: &Place, end: Exit, body: Body<'_, 'a, H>) -> Eval<T> {
        let adaptor = self.read(iterator)?;
        let Some(source) = adaptor.iter_at(iterator).map(Iter::upstream) else { return self.decline() };
        if !matches!(adaptor.as_iter(), Some(Iter::Flatten { .. })) {
            return self.drive_nested(&source.place, end, &mut |this, item| {
                this.until(|this, dropped| {
                    this.passed_on(&adaptor, item, dropped).and_then(|item| body(this, item))
                })
            });
        }
        let source = self.temporary(source.value.clone());
        self.write(iterator, any_items(Ty::Unknown, None))?;
        self.drive(&source, end, &mut |this, inner| {
            let inner = this.plain_source(inner)?;
            let inner = this.temporary(inner);
            this.for_each(&inner, body)
        })
    }

    /// The next item. At the end, it jumps to `end`.
    pub fn next(&mut self, iterator: &Place, end: Exit) -> Eval {
        self.next_for(iterator, end, true)
    }

    /// [`Self::next`], with a choice of [`Request::wants_item`].
    fn next_for(&mut self, iterator: &Place, end: Exit, wants_item: bool) -> Eval {
        self.labelled(|this, done| {
            this.repeat(|this| {
                this.until(|this, retry| {
                    this.step(iterator, Request { end, retry, wants_item })
                        .and_then(|item| this.jump(done, item))
                })
            })
        })
    }

    /// How many items are left, if that is sure.
    pub fn exact_len(&mut self, iterator: &Value) -> Eval<Option<Poly>> {
        let Some(state) = iterator.as_iter() else { return Ok(None) };
        Ok(match state {
            Iter::Items { how, left: Value::Seq(left), .. } if how != Yield::Unfused => {
                Some(left.len.clone())
            }
            Iter::Counting { next: Value::Int(next), end: Value::Int(end), .. } => {
                Some(self.max(&end.poly - &next.poly, 0))
            }
            Iter::Stepped { count: Value::Int(count), .. }
            | Iter::Chunks { count: Value::Int(count), .. }
            | Iter::Windows { count: Value::Int(count), .. } => Some(count.poly.clone()),
            Iter::Map { source, .. }
            | Iter::Inspect { source, .. }
            | Iter::Cloned { source, .. }
            | Iter::Enumerate { source, .. } => self.exact_len(source)?,
            Iter::Take { source, count: Value::Int(count) } => match source.as_iter() {
                Some(Iter::Repeat { .. } | Iter::RepeatWith { .. }) => Some(count.poly.clone()),
                _ => self.exact_len(source)?.map(|len| self.min(len, &count.poly)),
            },
            Iter::Peekable { source, peeked } if *peeked == Value::none() => self.exact_len(source)?,
            Iter::Zip { first, second } => {
                self.exact_len(first)?.zip(self.exact_len(second)?).map(|(a, b)| self.min(a, b))
            }
            Iter::Chain { first, second, first_has_ended } if *first_has_ended == false.into() => {
                self.exact_len(first)?.zip(self.exact_len(second)?).map(|(a, b)| a + b)
            }
            _ => None,
        })
    }

    /// The iterator that a method taking `self` gets.
    fn source(&mut self, call: &Call) -> Eval {
        let source = if call.holding == Receiver::Mut {
            self.place_of(&call.receiver).into()
        } else {
            call.value.clone()
        };
        self.iterator_of(source)
    }

    /// Runs the library's function for a method, on `items` in place of the receiver.
    fn iterator_model(&mut self, name: &str, items: Value, call: &Call) -> Eval {
        self.library_call(ITERATOR, name, [items].into_iter().chain(call.args.clone()).collect(), call.want)
    }

    /// The number in a part of an iterator.
    fn counter(&mut self, place: &Place) -> Eval<Num> {
        let value = self.read(place)?;
        self.integer(value)
    }

    fn add_to(&mut self, place: &Place, amount: impl Into<Poly>) -> Eval<()> {
        let Num { poly, ty } = self.counter(place)?;
        self.write(place, Value::int(poly + amount, ty))
    }
}

/// Whether it is a `flatten` between two inner iterators, perhaps under adaptors without a state.
fn is_nest(iterator: &Value) -> bool {
    match iterator.as_iter() {
        Some(Iter::Flatten { inner, .. }) => *inner == Value::none(),
        Some(
            Iter::Map { source, .. }
            | Iter::Cloned { source, .. }
            | Iter::Inspect { source, .. }
            | Iter::Filter { source, .. }
            | Iter::FilterMap { source, .. },
        ) => is_nest(source),
        _ => false,
    }
}
