//! The methods that take items out of an iterator.

use super::super::{Arith, Call, Receiver, borrowed};
use crate::extract::prelude::*;

impl<'a> Extractor<'a> {
    pub(super) fn consumer(&mut self, call: &Call) -> Eval {
        let takes_self = super::super::takes_self_in_trait(call.name);
        let place = &if takes_self {
            self.source(call).map(|source| self.temporary(source))?
        } else {
            self.in_place(call)?
        };
        let apply = |this: &mut Self, args| this.call_value(&call.arg(call.args.len() - 1)?, args);
        match (call.name, call.args.as_slice()) {
            ("next", []) => self.optional(|this, end| this.next(place, end)),
            ("nth", [skip]) => {
                let skip = self.size(skip.clone())?;
                self.optional(|this, end| {
                    this.search(place, end, &mut |this, _, index, other| {
                        this.require(ge(index, &skip), other)
                    })
                    .map(|found| found.parts()[0].clone())
                })
            }
            ("next_back" | "rfind" | "nth_back", _) => {
                let name = call.name.trim_start_matches('r').trim_end_matches("_back");
                self.turn(place)?;
                let result = self.consumer(&Call {
                    name,
                    written: call.written.clone(),
                    receiver: call.receiver.clone(),
                    value: call.value.clone(),
                    args: call.args.clone(),
                    ..*call
                })?;
                self.turn(place).map(|()| result)
            }
            ("rposition", [test]) => {
                let len = self
                    .read(place)
                    .and_then(|iterator| self.exact_len(&iterator))?
                    .ok_or(Stop::Declined(None))?;
                self.turn(place)?;
                let found = self.optional(|this, end| {
                    let found = this.search(place, end, &mut |this, item, _, other| {
                        this.call_value(test, vec![item]).and_then(|hit| this.require_true(&hit, other))
                    })?;
                    this.size(found.parts()[1].clone()).map(|index| this.usize(&len - index - 1))
                })?;
                self.turn(place).map(|()| found)
            }
            ("find" | "position" | "any" | "all", [_]) => {
                let found = self.optional(|this, end| {
                    let found = this.search(place, end, &mut |this, item, _, other| {
                        let hit = apply(this, vec![if call.name == "find" { item.shared() } else { item }])?;
                        let hit = if call.name == "all" {
                            this.passes(|this, fail| {
                                this.until(|this, failed| {
                                    this.require_true(&hit, failed).and_then(|()| this.leave(fail))
                                })
                            })?
                        } else {
                            hit
                        };
                        this.require_true(&hit, other)
                    })?;
                    Ok(found.parts()[usize::from(call.name != "find")].clone())
                })?;
                match call.name {
                    "any" | "all" => self.passes(|this, fail| {
                        this.require_variant(&found, if call.name == "any" { SOME } else { NONE }, fail)
                    }),
                    _ => Ok(found),
                }
            }
            ("find_map", [function]) => {
                let mapped = self
                    .temporary(Value::iter(IterKind::FilterMap, [place.clone().into(), function.clone()]));
                self.optional(|this, end| this.next(&mapped, end))
            }
            ("peek" | "peek_mut" | "next_if" | "next_if_eq", _) => self.peek_method(place, call),
            ("len" | "size_hint", []) => {
                let len = self.exact_len(&call.value)?.ok_or(Stop::Declined(None))?;
                Ok(if call.name == "len" {
                    self.usize(len)
                } else {
                    Value::tuple([self.usize(&len), self.usize(len).some()])
                })
            }
            ("as_str" | "as_slice" | "remainder", []) => match (call.value.shape(), call.value.parts()) {
                (Some(Shape::Iter(IterKind::Chars { .. } | IterKind::Items(_))), [Value::Seq(left), ..]) => {
                    Ok(borrowed(left.view()))
                }
                (Some(Shape::Iter(IterKind::Chunks { .. })), [_, _, _, _, Value::Seq(rest), _]) => {
                    Ok(borrowed(rest.view()))
                }
                _ => self.decline(),
            },
            ("is_empty", []) if matches!(call.value.shape(), Some(Shape::Range { .. })) => {
                let len = self
                    .read(place)
                    .and_then(|iterator| self.exact_len(&iterator))?
                    .ok_or(Stop::Declined(None))?;
                Ok(self.truth(le(len, 0)))
            }
            ("count", []) => self.count(place),
            ("for_each", [_]) => self
                .until(|this, end| {
                    this.drive(place, end, &mut |this, item| apply(this, vec![item]).map(drop))
                })
                .map(|()| Value::unit()),
            ("fold", [first, _]) => {
                self.fold(place, first.clone(), &mut |this, total, item| apply(this, vec![total, item]))
            }
            ("try_for_each", [_]) | ("try_fold", [_, _]) => self.try_fold(place, call),
            ("sum" | "product", []) => self.total(place, call),
            ("last", [])
            | ("max" | "min", [])
            | ("reduce" | "max_by" | "min_by" | "max_by_key" | "min_by_key", [_]) => self.reduce(place, call),
            ("collect", []) => self.collect(place.clone().into(), &call.target()),
            ("partition", [_]) | ("unzip", []) => self.collect_pair(place, call),
            ("eq" | "ne", [other]) => {
                let other = self.plain_source(other.clone())?;
                self.escape(&other)
                    .and_then(|()| self.escape(&call.value))
                    .and_then(|()| self.scramble(place, None))
                    .map(|()| self.unknown_bool())
            }
            _ => self.decline(),
        }
    }

    /// The place of the iterator that a `&mut self` or `&self` method works on.
    fn in_place(&mut self, call: &Call) -> Eval<Place> {
        if !matches!(call.value.shape(), Some(Shape::Range { .. })) {
            return Ok(self.place_of(&call.receiver));
        }
        if matches!(call.name, "len" | "is_empty" | "size_hint") || call.holding == Receiver::Shared {
            return self.iterator_of(call.value.clone()).map(|counting| self.temporary(counting));
        }
        let range = self.place_of(&call.receiver);
        self.iterator_of(range.clone().into()).map(|_| range)
    }

    fn turn(&mut self, place: &Place) -> Eval<()> {
        let turned = self.read(place).and_then(|iterator| self.reversed(&iterator))?;
        self.write(place, turned)
    }

    /// The first item on which `test` does not jump, and its index.
    fn search(
        &mut self,
        place: &Place,
        end: Exit,
        test: &mut dyn FnMut(&mut Self, Value, &Poly, Exit) -> Eval<()>,
    ) -> Eval {
        self.labelled(|this, found| {
            let passed = this.temporary(super::sources::counter(0, Some(this.usize)));
            this.drive(place, end, &mut |this, item| {
                let index = this.counter(&passed)?.poly;
                this.until(|this, other| {
                    test(this, item.clone(), &index, other)
                        .and_then(|()| this.jump(found, Value::tuple([item, this.usize(&index)])))
                })?;
                this.add_to(&passed, 1)
            })
        })
    }

    fn fold(
        &mut self,
        place: &Place,
        first: Value,
        step: &mut dyn FnMut(&mut Self, Value, Value) -> Eval,
    ) -> Eval {
        let total = self.temporary(first);
        self.until(|this, end| {
            this.drive(place, end, &mut |this, item| {
                let old = this.read(&total)?;
                let new = step(this, old.clone(), item)?;
                let new = if matches!(new, Value::Unknown(..)) { this.reassigned(&old, new)? } else { new };
                this.write(&total, new)
            })
        })?;
        self.read(&total)
    }

    fn count(&mut self, place: &Place) -> Eval {
        let iterator = self.read(place)?;
        let counted = match (iterator.shape(), iterator.parts()) {
            (Some(Shape::Iter(IterKind::Chars { .. })), [Value::Seq(text), ..]) => {
                self.wanted.insert(Stat::Chars);
                Some(self.stat(text, &Stat::Chars)?)
            }
            (Some(Shape::Iter(IterKind::Pieces(Cut::After))), [Value::Seq(text), ..]) => {
                text.stats.get(&Stat::Lines).cloned()
            }
            _ if !iterator.borrows() => self.exact_len(&iterator)?,
            _ => None,
        };
        match counted {
            Some(count) => Ok(self.usize(count)),
            None => self.fold(place, self.usize(0), &mut |this, total, _| {
                this.size(total).map(|total| this.usize(total + 1))
            }),
        }
    }

    fn total(&mut self, place: &Place, call: &Call) -> Eval {
        let (op, unit) = if call.name == "sum" { (Arith::Add, 0) } else { (Arith::Mul, 1) };
        let ty = call.target();
        if !matches!(ty, Ty::Int(_) | Ty::Unknown) {
            self.until(|this, end| this.drive(place, end, &mut |this, item| this.escape(&item)))?;
            return if ty == Ty::Float { Ok(Value::FLOAT) } else { self.decline() };
        }
        self.fold(place, Value::int(unit, ty.int()), &mut |this, total, item| match this.referent(&item)? {
            item @ Value::Int(_) => this.arithmetic(op, &total, &item),
            other if ty != Ty::Unknown => {
                this.unknown_call(std::slice::from_ref(&other), ty.clone(), other.origin())
            }
            _ => this.decline(),
        })
    }

    fn reduce(&mut self, place: &Place, call: &Call) -> Eval {
        self.optional(|this, empty| {
            let first = this.next(place, empty)?;
            let key = |this: &mut Self, item: &Value| {
                if call.name.ends_with("key") {
                    this.call_value(&call.arg(0)?, vec![item.clone().shared()]).map(drop)
                } else {
                    Ok(())
                }
            };
            key(this, &first)?;
            this.fold(place, first, &mut |this, best, item| {
                key(this, &item)?;
                let (a, b) = (this.referent(&best)?, this.referent(&item)?);
                let keeps_best = match (call.name, &a, &b) {
                    ("last", ..) => return Ok(item),
                    ("reduce", ..) => return this.call_value(&call.arg(0)?, vec![best, item]),
                    ("max", Value::Int(a), Value::Int(b)) => lt(&b.poly, &a.poly),
                    ("min", Value::Int(a), Value::Int(b)) => le(&a.poly, &b.poly),
                    ("max_by" | "min_by", ..) => {
                        this.call_value(&call.arg(0)?, vec![best.clone().shared(), item.clone().shared()])?;
                        ge(this.coin(Why::Contents), 1)
                    }
                    _ => ge(this.coin(Why::Contents), 1),
                };
                this.branch(keeps_best, |_| Ok(best), |_| Ok(item))
            })
        })
    }

    fn try_fold(&mut self, place: &Place, call: &Call) -> Eval {
        let (function, mut family) = (call.arg(call.args.len() - 1)?, None);
        self.labelled(|this, stopped| {
            let first = if call.name == "try_fold" { call.arg(0)? } else { Value::unit() };
            let total = this.fold(place, first, &mut |this, total, item| {
                let result = this.call_value(
                    &function,
                    if call.name == "try_fold" { vec![total, item] } else { vec![item] },
                )?;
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
        if call.value.shape() != Some(Shape::Iter(IterKind::Peekable)) {
            return self.decline();
        }
        let slot = place.part(1);
        self.until(|this, filled| {
            let peeked = this.read(&slot)?;
            this.require_variant(&peeked, NONE, filled)?;
            let item = this.optional(|this, end| this.next(&place.part(0), end))?;
            this.write(&slot, item.some())
        })?;
        let item = slot.part(SOME + 1).part(0);
        self.optional(|this, none| {
            let peeked = this.read(&item).and_then(|item| this.unwrap_any(item, none))?;
            match call.name {
                "peek" => return Ok(peeked.shared()),
                "peek_mut" => return Ok(item.part(SOME + 1).part(0).into()),
                "next_if" => this
                    .call_value(&call.arg(0)?, vec![peeked.clone().shared()])
                    .and_then(|hit| this.require_true(&hit, none))?,
                _ => this.require_equal(&peeked, &call.arg(0)?, none)?,
            }
            this.write(&slot, Value::none()).map(|()| peeked)
        })
    }
}
