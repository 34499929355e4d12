//! One step of each kind of iterator.

use super::super::borrowed;
use super::Exits;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn step(&mut self, place: &Place, exits: Exits) -> Eval {
        self.spend()?;
        let iterator = self.read(place)?;
        let (Exits { end, retry }, parts) = (exits, iterator.parts());
        let kind = match (&iterator, iterator.shape()) {
            (Value::Mut(inner), _) => return self.step(inner, exits),
            (_, Some(Shape::Iter(kind))) => kind,
            _ => return self.foreign_step(place, &iterator, end),
        };
        let source = &place.part(0);
        let apply = |this: &mut Self, item: Value| this.call_value(&parts[1], vec![item]);
        let test =
            |this: &mut Self, item: &Value, fail| this.require_call(&parts[1], item.clone().shared(), fail);
        match kind {
            IterKind::Chosen => self.choose(&parts[0], |this, index| this.step(&source.part(index), exits)),
            IterKind::Any => {
                self.maybe(parts[0].origin().into(), end)?;
                self.force(parts[0].clone())
            }
            IterKind::Items(how) => self.next_item(place, parts, how, end),
            IterKind::Counting { backwards } => self.next_number(place, parts, backwards, end),
            IterKind::Chars { indexed, backwards } => self.next_char(place, parts, indexed, backwards, end),
            IterKind::Chunks { backwards } => self.next_chunk(place, parts, backwards, end),
            IterKind::Pieces(cut) => self.next_piece(place, parts, cut, end),
            IterKind::Matches { indexed } => self.next_match(place, parts, indexed, end),
            IterKind::Read { lines } => self.next_read(source, lines, end),
            IterKind::Stepped => {
                self.count_down(&place.part(1), end)?;
                let (next, step) = (self.counter(source)?.poly, self.counter(&place.part(2))?.poly);
                self.add_to(source, step)?;
                self.counted(next, &parts[3])
            }
            IterKind::Windows => {
                self.count_down(&place.part(2), end)?;
                let (seq, size) = (self.seq_of_value(&parts[0])?, self.counter(&place.part(1))?.poly);
                self.portion(&seq, size).map(borrowed)
            }
            IterKind::Repeat => self.or_else(|this| this.cloned(&parts[0]), |this, _| this.forget(&parts[0])),
            IterKind::RepeatWith => self.call_value(&parts[0], Vec::new()),
            IterKind::FromFn => {
                self.call_value(&parts[0], Vec::new()).and_then(|item| self.unwrap_any(item, end))
            }
            IterKind::Once | IterKind::Successors => {
                let item = self.unwrap_any(parts[0].clone(), end)?;
                let following =
                    if kind == IterKind::Once { Value::none() } else { apply(self, item.clone().shared())? };
                self.write(source, following).map(|()| item)
            }
            IterKind::Map | IterKind::Cloned | IterKind::Inspect | IterKind::Filter | IterKind::FilterMap => {
                self.step(source, exits).and_then(|item| self.passed_on(&iterator, item, retry))
            }
            IterKind::Turned => {
                let inner = self.step(source, exits)?;
                let inner = self.plain_source(inner)?;
                self.or_else(|this| this.reversed(&inner), |this, _| this.unknown_iterator(&inner))
            }
            IterKind::MapWhile => {
                let mapped = self.step(source, exits).and_then(|item| apply(self, item))?;
                self.unwrap_any(mapped, end)
            }
            IterKind::Scan => {
                let item = self.step(source, exits)?;
                let mapped = self.call_value(&parts[1], vec![place.part(2).into(), item])?;
                self.unwrap_any(mapped, end)
            }
            IterKind::TakeWhile => {
                self.require_clear(&parts[2], end)?;
                let item = self.step(source, exits)?;
                self.attempt(
                    |this, fail| test(this, &item, fail).map(|()| Value::Absent),
                    |this| this.set_and_leave(&place.part(2), end),
                )?;
                Ok(item)
            }
            IterKind::SkipWhile => {
                let item = self.step(source, exits)?;
                self.until(|this, kept| {
                    this.require_clear(&parts[2], kept)
                        .and_then(|()| test(this, &item, kept))
                        .and_then(|()| this.leave(retry))
                })?;
                self.write(&place.part(2), true.into()).map(|()| item)
            }
            IterKind::Enumerate => {
                let item = self.step(source, exits)?;
                let (index, step) = (self.counter(&place.part(1))?.poly, self.counter(&place.part(2))?.poly);
                self.add_to(&place.part(1), step).map(|()| Value::tuple([self.usize(index), item]))
            }
            IterKind::Take => {
                let left = self.counter(&place.part(1))?.poly;
                self.require(ge(left, 1), end)?;
                // The count goes down on `None` too, which shows with a source that goes on afterwards.
                let item = self.attempt(
                    |this, end| this.step(source, Exits { end, retry }),
                    |this| this.add_to(&place.part(1), -1).and_then(|()| this.leave(end)),
                )?;
                self.add_to(&place.part(1), -1).map(|()| item)
            }
            IterKind::Skip => {
                let ended = |this: &mut Self| {
                    // How much of the skip is left after a `None` is not specified.
                    let (skip, gap) =
                        (this.counter(&place.part(1))?.poly, this.counter(&place.part(2))?.poly);
                    let left = this.pick(0, skip + gap, Why::Contents);
                    this.write(&place.part(1), super::sources::counter(left, Some(this.usize)))
                        .and_then(|()| this.leave(end))
                };
                let item = self.attempt(|this, end| this.step(source, Exits { end, retry }), ended)?;
                self.until(|this, kept| {
                    this.count_down(&place.part(1), kept).and_then(|()| this.leave(retry))
                })?;
                self.write(&place.part(1), parts[2].clone()).map(|()| item)
            }
            IterKind::Fuse => {
                self.require_clear(&parts[1], end)?;
                self.attempt(
                    |this, end| this.step(source, Exits { end, retry }),
                    |this| this.set_and_leave(&place.part(1), end),
                )
            }
            IterKind::Zip => {
                if is_borrowed(&parts[0]) {
                    self.zip_may_end(&place.part(1), end)?;
                }
                Ok(Value::tuple([self.step(source, exits)?, self.next(&place.part(1), end)?]))
            }
            IterKind::Chain => self.attempt(
                |this, ended| {
                    this.require_clear(&parts[2], ended)
                        .and_then(|()| this.step(source, Exits { end: ended, retry }))
                },
                |this| {
                    this.write(&place.part(2), true.into()).and_then(|()| this.step(&place.part(1), exits))
                },
            ),
            IterKind::Flatten => self.attempt(
                |this, ended| {
                    this.require_variant(&parts[1], SOME, ended)?;
                    this.step(&place.part(1).part(SOME + 1).part(0), Exits { end: ended, retry })
                },
                |this| {
                    this.write(&place.part(1), Value::none())?;
                    let inner = this.step(source, exits).and_then(|inner| this.plain_source(inner))?;
                    this.write(&place.part(1), inner.some()).and_then(|()| this.leave(retry))
                },
            ),
            IterKind::Peekable => {
                self.rereading.count += usize::from(self.is_filled(&parts[1]));
                let peeked = |this: &mut Self, nothing| {
                    let peeked = this.unwrap_any(parts[1].clone(), nothing)?;
                    this.write(&place.part(1), Value::none())?;
                    this.unwrap_any(peeked, end)
                };
                self.attempt(peeked, |this| {
                    this.write(&place.part(1), Value::none()).and_then(|()| this.step(source, exits))
                })
            }
            IterKind::Cycle => self.attempt(
                |this, ended| this.next(&place.part(1), ended),
                |this| {
                    this.write(&place.part(1), parts[0].clone())?;
                    this.next(&place.part(1), end)
                },
            ),
        }
    }

    /// What an adaptor without a state makes of an item of its source.
    pub(super) fn passed_on(&mut self, adaptor: &Value, item: Value, dropped: Exit) -> Eval {
        let (Some(Shape::Iter(kind)), [_, function]) = (adaptor.shape(), adaptor.parts()) else {
            return self.or_else(|this| this.copied(item), |_, _| Ok(Value::UNTRACKED));
        };
        match kind {
            IterKind::Inspect => self.call_value(function, vec![item.clone().shared()]).map(|_| item),
            IterKind::Filter => self.require_call(function, item.clone().shared(), dropped).map(|()| item),
            IterKind::FilterMap => {
                self.call_value(function, vec![item]).and_then(|mapped| self.unwrap_any(mapped, dropped))
            }
            _ => self.call_value(function, vec![item]),
        }
    }

    /// Where `second` has ended, `zip` may see that without taking one more item from its first source.
    fn zip_may_end(&mut self, second: &Place, end: Exit) -> Eval<()> {
        self.until(|this, goes_on| {
            this.maybe(Why::Choice, goes_on)?;
            this.next(second, end).and(Err(Stop::Diverged))
        })
    }

    /// One of the crate's iterators, or an unknown one.
    fn foreign_step(&mut self, place: &Place, iterator: &Value, end: Exit) -> Eval {
        let item = match self.std_impl(&self.type_of(iterator), "Iterator", "next", None) {
            Some(callee) => self.call_function(callee, vec![place.clone().into()], &Ty::Unknown)?,
            None => {
                let origin = self.iterator_origin(iterator);
                self.scramble(place, origin)?;
                self.maybe(origin.into(), end)?;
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

/// Whether the items come from an iterator that someone else can use afterwards.
fn is_borrowed(source: &Value) -> bool {
    match source.shape() {
        // Their `&mut` is to a collection.
        Some(Shape::Iter(
            IterKind::Items(_) | IterKind::Chunks { .. } | IterKind::Chars { .. } | IterKind::Pieces(_),
        )) => false,
        Some(Shape::Iter(_)) => source.parts().iter().any(is_borrowed),
        _ => matches!(source, Value::Mut(_)),
    }
}
