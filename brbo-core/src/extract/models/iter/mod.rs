//! Iterators. Each is a value with a step that emits IR; adaptors wrap that step and consumers loop over it.

mod adaptors;
mod chunks;
mod collect;
mod consumers;
mod items;
mod pieces;
mod reverse;
mod searches;
mod sources;
mod steps;
mod sweeps;

pub use sources::{any_items, listed};

use super::{Call, Receiver, takes_self_in_trait};
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

/// Loops of a known length are unrolled while the copies of their body stay within this.
const MAX_ROUNDS: usize = 16;
const MAX_COPIES: usize = 32;

/// Where a step goes when it gives no item.
#[derive(Clone, Copy)]
pub struct Exits {
    /// The iterator has ended.
    pub end: Exit,
    /// An item was dropped, and the step has to be taken again.
    pub retry: Exit,
}

type Body<'b, 'a, H> = &'b mut dyn FnMut(&mut Machine<'a, H>, Value) -> Eval<()>;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn iterator_method(&mut self, call: &Call) -> Eval {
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
        self.sweeping(iterator, |this| this.run_rounds(iterator, end, body))
    }

    fn run_rounds<T>(&mut self, iterator: &Place, end: Exit, body: Body<'_, 'a, H>) -> Eval<T> {
        let value = self.read(iterator)?;
        if is_nest(&value) {
            return self.drive_nested(iterator, end, body);
        }
        let mut round = |this: &mut Self| {
            this.until(|this, retry| {
                this.step(iterator, Exits { end, retry }).and_then(|item| body(this, item))
            })
        };
        let rounds = self.exact_len(&value)?.and_then(|len| as_index(&len));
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

    fn starts_on_what_was_read(&self, iterator: &Value) -> bool {
        match (iterator, iterator.shape(), iterator.parts()) {
            (Value::Mut(place), ..) => self.starts_on_what_was_read(&self.peek(&place.targets[0])),
            (Value::Seq(seq), ..) => self.knows_front(seq),
            // Its function may peek.
            (_, Some(Shape::Iter(IterKind::FromFn)), _) => true,
            (_, Some(Shape::Iter(IterKind::Peekable)), [_, slot]) if self.is_filled(slot) => true,
            (_, Some(Shape::Iter(_)), [source, ..]) => self.starts_on_what_was_read(source),
            _ => false,
        }
    }

    /// Whether a `Peekable` surely holds what it has peeked at.
    fn is_filled(&self, slot: &Value) -> bool {
        matches!(slot.parts().first(), Some(Value::Tag(tag, _)) if self.surely(ge(tag, 1)))
    }

    /// Runs `body` on each item.
    pub fn for_each(&mut self, iterator: &Place, body: Body<'_, 'a, H>) -> Eval<()> {
        self.until(|this, end| this.drive(iterator, end, body))
    }

    /// Two plain loops suit the prover better than one with a state. A jump out of the body loses the
    /// inner iterator, so nobody may use `iterator` afterwards.
    fn drive_nested<T>(&mut self, iterator: &Place, end: Exit, body: Body<'_, 'a, H>) -> Eval<T> {
        let adaptor = self.read(iterator)?;
        if adaptor.shape() != Some(Shape::Iter(IterKind::Flatten)) {
            return self.drive_nested(&iterator.part(0), end, &mut |this, item| {
                this.until(|this, dropped| {
                    this.passed_on(&adaptor, item, dropped).and_then(|item| body(this, item))
                })
            });
        }
        let source = self.temporary(adaptor.parts()[0].clone());
        self.write(iterator, any_items(Ty::Unknown, None))?;
        self.drive(&source, end, &mut |this, inner| {
            let inner = this.plain_source(inner)?;
            let inner = this.temporary(inner);
            this.for_each(&inner, body)
        })
    }

    /// The next item. At the end, it jumps to `end`.
    pub fn next(&mut self, iterator: &Place, end: Exit) -> Eval {
        self.labelled(|this, done| {
            this.repeat(|this| {
                this.until(|this, retry| {
                    this.step(iterator, Exits { end, retry }).and_then(|item| this.jump(done, item))
                })
            })
        })
    }

    /// Whether it is one of the crate's iterators, and overrides none of the methods that are built on `next`.
    pub fn is_plain_iterator(&self, value: &Value) -> bool {
        value.adt().is_some_and(|id| {
            let is_plain = |block| {
                let block: &crate::source::Impl = &self.sources[block];
                !block.incomplete
                    && block
                        .functions
                        .iter()
                        .all(|&function| matches!(self.sources[function].name.as_str(), "next" | "size_hint"))
            };
            self.types.implements(id, "Iterator", "next")
                && self
                    .types
                    .impls_with(id, "next")
                    .filter(|&block| self.sources[block].trait_path.is_some())
                    .all(is_plain)
        })
    }

    /// How many items are left, if that is sure.
    pub fn exact_len(&mut self, iterator: &Value) -> Eval<Option<Poly>> {
        let number = |index: usize| match iterator.parts().get(index) {
            Some(Value::Int(num)) => Some(num.poly.clone()),
            _ => None,
        };
        let Some(Shape::Iter(kind)) = iterator.shape() else { return Ok(None) };
        let parts = iterator.parts();
        let mut inner = |index: usize| self.exact_len(&parts[index]);
        Ok(match (kind, &parts[0]) {
            (IterKind::Items(Yield::Unfused), _) => None,
            (IterKind::Items(_), Value::Seq(seq)) => Some(seq.len.clone()),
            (IterKind::Counting { .. }, _) => {
                number(0).zip(number(1)).map(|(next, end)| self.max(end - next, 0))
            }
            (IterKind::Stepped, _) => number(1),
            (IterKind::Chunks { .. }, _) => number(chunks::COUNT),
            (IterKind::Windows, _) => number(2),
            (IterKind::Map | IterKind::Inspect | IterKind::Cloned | IterKind::Enumerate, _) => inner(0)?,
            (IterKind::Take, source)
                if matches!(source.shape(), Some(Shape::Iter(IterKind::Repeat | IterKind::RepeatWith))) =>
            {
                number(1)
            }
            (IterKind::Take, _) => inner(0)?.zip(number(1)).map(|(len, limit)| self.min(len, limit)),
            (IterKind::Peekable, _) if parts[1] == Value::none() => inner(0)?,
            (IterKind::Zip, _) => inner(0)?.zip(inner(1)?).map(|(a, b)| self.min(a, b)),
            (IterKind::Chain, _) if parts[2] == false.into() => inner(0)?.zip(inner(1)?).map(|(a, b)| a + b),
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
    match (iterator.shape(), iterator.parts()) {
        (Some(Shape::Iter(IterKind::Flatten)), [_, inner]) => *inner == Value::none(),
        (
            Some(Shape::Iter(
                IterKind::Map | IterKind::Cloned | IterKind::Inspect | IterKind::Filter | IterKind::FilterMap,
            )),
            [source, ..],
        ) => is_nest(source),
        _ => false,
    }
}
