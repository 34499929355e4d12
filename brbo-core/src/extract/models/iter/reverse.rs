//! Running an iterator from its other end.

use super::sources::listed;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// The same items from the other end.
    pub fn reversed(&mut self, iterator: &Value) -> Eval {
        let (Some(Shape::Iter(kind)), parts) = (iterator.shape(), iterator.parts()) else {
            return self.decline();
        };
        let turned = |kind| Value::iter(kind, parts.to_vec());
        Ok(match (kind, parts) {
            (IterKind::Items(how), [Value::Seq(seq), ..]) if how != Yield::Unfused => {
                let contents = match &seq.contents {
                    Contents::Bytes(bytes) => Contents::Bytes(bytes.iter().rev().copied().collect()),
                    Contents::Items(items) => Contents::Items(items.iter().rev().cloned().collect()),
                    _ => Contents::Unknown,
                };
                iterator.with_part(0, Seq { contents, ..(**seq).clone() }.into())
            }
            (IterKind::Counting { backwards }, _) => turned(IterKind::Counting { backwards: !backwards }),
            (IterKind::Chars { indexed, backwards }, _) => {
                turned(IterKind::Chars { indexed, backwards: !backwards })
            }
            (IterKind::Chunks { backwards }, _) => turned(IterKind::Chunks { backwards: !backwards }),
            (
                IterKind::Any
                | IterKind::Windows
                | IterKind::Repeat
                | IterKind::Once
                | IterKind::Matches { indexed: false },
                _,
            ) => iterator.clone(),
            (IterKind::Pieces(Cut::Between | Cut::Cover | Cut::Words), [Value::Seq(left), ..]) => {
                iterator.with_part(0, left.shuffled().into())
            }
            (
                IterKind::Map | IterKind::Filter | IterKind::FilterMap | IterKind::Inspect | IterKind::Cloned,
                [source, ..],
            ) => iterator.with_part(0, self.reversed(source)?),
            (IterKind::Chain, [a, b, ended]) if *ended == false.into() => {
                iterator.with_parts(vec![self.reversed(b)?, self.reversed(a)?, false.into()])
            }
            (IterKind::Stepped, [Value::Int(next), Value::Int(len), Value::Int(step), items]) => {
                let last = &next.poly + self.product(&(&len.poly - 1), &step.poly);
                iterator.with_parts(vec![
                    Value::int(last, None),
                    parts[1].clone(),
                    Value::int(-&step.poly, None),
                    items.clone(),
                ])
            }
            (IterKind::Enumerate, [source, Value::Int(next), Value::Int(step)]) => {
                let len = self.sure_len(source)?;
                let last = &next.poly + (len - 1) * &step.poly;
                iterator.with_parts(vec![
                    self.reversed(source)?,
                    Value::int(last, None),
                    Value::int(-&step.poly, None),
                ])
            }
            (IterKind::Pieces(Cut::After), [left, ..]) => self.reversed_lines(left)?,
            (IterKind::Fuse, [source, ended]) if *ended == false.into() => {
                iterator.with_part(0, self.reversed(source)?)
            }
            (IterKind::Flatten, [source, inner]) if *inner == Value::none() => {
                iterator.with_part(0, Value::iter(IterKind::Turned, [self.reversed(source)?]))
            }
            _ => {
                self.require_pure(iterator)?;
                self.or_else(
                    |this| this.reversed_window(kind, parts),
                    |this, _| this.reversed_blindly(iterator),
                )?
            }
        })
    }

    /// `zip`, `take` and `skip` first drop from their sources what they would never give.
    fn reversed_window(&mut self, kind: IterKind, parts: &[Value]) -> Eval {
        let len = self.sure_len(&parts[0])?;
        let window = match (kind, parts) {
            (IterKind::Zip, [a, b]) => {
                let other = self.sure_len(b)?;
                let len = self.min(len, other);
                let (a, b) = (self.window(a, &Poly::ZERO, &len)?, self.window(b, &Poly::ZERO, &len)?);
                return Ok(Value::iter(kind, [self.reversed(&a)?, self.reversed(&b)?]));
            }
            (IterKind::Take, [source, Value::Int(count)]) => {
                let len = self.min(len, &count.poly);
                self.window(source, &Poly::ZERO, &len)?
            }
            (IterKind::Skip, [source, Value::Int(count), Value::Int(gap)]) if gap.poly.is_zero() => {
                let start = self.min(&len, &count.poly);
                self.window(source, &start, &(len - &start))?
            }
            _ => return self.decline(),
        };
        self.reversed(&window)
    }

    /// The `len` items from `start` on, which `iterator` has.
    fn window(&mut self, iterator: &Value, start: &Poly, len: &Poly) -> Eval {
        let Some(Shape::Iter(kind)) = iterator.shape() else { return self.decline() };
        Ok(match (kind, iterator.parts()) {
            (IterKind::Items(_), [Value::Seq(seq), ..]) => {
                let (_, rest) = self.split(seq, start)?;
                iterator.with_part(0, self.split(&rest, len)?.0.into())
            }
            (IterKind::Counting { backwards: false }, [Value::Int(next), ..]) => {
                let first = &next.poly + start;
                iterator
                    .with_part(1, Value::int(&first + len, next.ty))
                    .with_part(0, Value::int(first, next.ty))
            }
            (IterKind::Map | IterKind::Cloned, [source, ..]) => {
                iterator.with_part(0, self.window(source, start, len)?)
            }
            (IterKind::Enumerate, [source, Value::Int(next), Value::Int(step)]) => {
                let first = Value::int(&next.poly + start * &step.poly, next.ty);
                iterator.with_part(0, self.window(source, start, len)?).with_part(1, first)
            }
            _ => return self.decline(),
        })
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
