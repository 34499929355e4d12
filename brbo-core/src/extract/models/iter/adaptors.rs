//! The methods that make an iterator out of another.

use super::super::Call;
use super::sources::counter;
use crate::extract::prelude::*;

impl Extractor<'_> {
    /// `None` if the name is not an adaptor's.
    pub(super) fn adaptor(&mut self, call: &Call) -> Eval<Option<Value>> {
        let wrap = |this: &mut Self, kind, more: Vec<Value>| {
            Ok(Value::iter(kind, [this.source(call)?].into_iter().chain(more)))
        };
        Ok(Some(match (call.name, call.args.as_slice()) {
            ("into_iter", []) => self.source(call)?,
            ("by_ref", []) => self.place_of(&call.receiver).into(),
            ("map", [f]) => wrap(self, IterKind::Map, vec![f.clone()])?,
            ("filter", [f]) => wrap(self, IterKind::Filter, vec![f.clone()])?,
            ("filter_map", [f]) => wrap(self, IterKind::FilterMap, vec![f.clone()])?,
            ("map_while", [f]) => wrap(self, IterKind::MapWhile, vec![f.clone()])?,
            ("inspect", [f]) => wrap(self, IterKind::Inspect, vec![f.clone()])?,
            ("scan", [state, f]) => wrap(self, IterKind::Scan, vec![f.clone(), state.clone()])?,
            ("take_while", [f]) => wrap(self, IterKind::TakeWhile, vec![f.clone(), false.into()])?,
            ("skip_while", [f]) => wrap(self, IterKind::SkipWhile, vec![f.clone(), false.into()])?,
            ("copied" | "cloned", []) => wrap(self, IterKind::Cloned, Vec::new())?,
            ("enumerate", []) => {
                wrap(self, IterKind::Enumerate, vec![counter(0, Some(self.usize)), Value::int(1, None)])?
            }
            ("fuse", []) => wrap(self, IterKind::Fuse, vec![false.into()])?,
            ("peekable", []) => wrap(self, IterKind::Peekable, vec![Value::none()])?,
            ("flatten", []) => wrap(self, IterKind::Flatten, vec![Value::none()])?,
            ("flat_map", [f]) => {
                Value::iter(IterKind::Flatten, [wrap(self, IterKind::Map, vec![f.clone()])?, Value::none()])
            }
            ("chain", [other]) => {
                let other = self.plain_source(other.clone())?;
                wrap(self, IterKind::Chain, vec![other, false.into()])?
            }
            ("zip", [other]) => self.source(call).and_then(|source| self.zipped(source, other.clone()))?,
            ("cycle", []) => {
                let source = self.source(call)?;
                let again = self.cloned(&source)?;
                if again != source || source.any(&mut |part| matches!(part, Value::Seq(seq) if seq.elem.any(&mut |ty| ty.opaque().is_some()))) {
                    return self.decline();
                }
                Value::iter(IterKind::Cycle, [source, again])
            }
            ("rev", []) => self.source(call).and_then(|source| self.reversed(&source))?,
            ("take" | "skip" | "step_by", [count]) => {
                let (source, count) = (self.source(call)?, self.size(count.clone())?);
                self.assume(ge(&count, i32::from(call.name == "step_by")))?;
                self.thinned(call.name, source, count)?
            }
            _ => return Ok(None),
        }))
    }

    /// An iterator that standard code drives, through methods that one of the crate's could override.
    pub fn plain_source(&mut self, value: Value) -> Eval {
        let source = self.iterator_of(value)?;
        let inner = self.referent(&source)?;
        if matches!(inner.shape(), Some(Shape::Struct(_) | Shape::Enum(_))) && !self.is_plain_iterator(&inner)
        {
            self.decline()
        } else {
            Ok(source)
        }
    }

    /// The library may skip the closures of items that it drops, so those must have no effect.
    fn require_pure(&mut self, source: &Value) -> Eval<()> {
        if self.is_pure(source)? {
            Ok(())
        } else {
            self.refuse_model(
                "a closure with side effects runs an unspecified number of times here",
                "use a `for` loop",
            )
        }
    }

    pub(super) fn zipped(&mut self, a: Value, b: Value) -> Eval {
        let b = self.plain_source(b)?;
        self.require_pure(&a).and_then(|()| self.require_pure(&b))?;
        Ok(Value::iter(IterKind::Zip, [a, b]))
    }

    /// `take`, `skip` and `step_by`. On a slice or a range they are worked out at once.
    fn thinned(&mut self, name: &str, source: Value, count: Poly) -> Eval {
        let parts = source.parts();
        match (source.shape(), parts) {
            (Some(Shape::Iter(IterKind::Cloned)), [inner]) => {
                return Ok(source.with_part(0, self.thinned(name, inner.clone(), count)?));
            }
            (Some(Shape::Iter(IterKind::Items(how))), [Value::Seq(seq), ..]) if how != Yield::Unfused => {
                let kept = match name {
                    "step_by" => self.quotient_up(&seq.len, &count),
                    _ => self.min(&count, &seq.len),
                };
                let kept = match name {
                    "take" => self.split(seq, &kept)?.0,
                    "skip" => self.split(seq, &kept)?.1,
                    _ => self.portion(seq, kept)?,
                };
                return Ok(source.with_part(0, kept.into()));
            }
            (Some(Shape::Iter(IterKind::Counting { backwards })), [Value::Int(next), end, items])
                if name == "step_by" && *end != Value::Absent =>
            {
                let end = self.integer(end.clone())?.poly;
                let len = self.max(&end - &next.poly, 0);
                let len = self.quotient_up(&len, &count);
                let (first, step) = if backwards { (end - 1, -count) } else { (next.poly.clone(), count) };
                let first = if backwards { Value::int(first, None) } else { Value::int(first, next.ty) };
                return Ok(Value::iter(
                    IterKind::Stepped,
                    [first, counter(len, Some(self.usize)), Value::int(step, None), items.clone()],
                ));
            }
            (Some(Shape::Iter(IterKind::Counting { backwards: false })), [Value::Int(next), ..])
                if name == "skip" =>
            {
                return Ok(source.with_part(0, Value::int(&next.poly + count, next.ty)));
            }
            _ => {}
        }
        if name == "take" {
            return Ok(Value::iter(IterKind::Take, [source, self.usize(count)]));
        }
        self.require_pure(&source)?;
        let (first, later) = if name == "skip" { (count, Poly::ZERO) } else { (Poly::ZERO, count - 1) };
        Ok(Value::iter(
            IterKind::Skip,
            [source, counter(first, Some(self.usize)), counter(later, Some(self.usize))],
        ))
    }

    /// The same items from the other end.
    pub(super) fn reversed(&mut self, iterator: &Value) -> Eval {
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
                let len = self.exact_len(source)?.ok_or(Stop::Declined(None))?;
                let last = &next.poly + (len - 1) * &step.poly;
                iterator.with_parts(vec![
                    self.reversed(source)?,
                    Value::int(last, None),
                    Value::int(-&step.poly, None),
                ])
            }
            // The items are forgotten, but not how many there are.
            _ => {
                let len = self.exact_len(iterator)?;
                self.require_pure(iterator)?;
                let is_bounded = matches!((kind, &parts[0]), (IterKind::Pieces(Cut::After), Value::Seq(_)));
                let (len, elem) = match len {
                    Some(len) => (len, Ty::Unknown),
                    None if is_bounded => return self.reversed_lines(&parts[0]),
                    None => return self.decline(),
                };
                self.escape(iterator)?;
                Value::iter(IterKind::Items(Yield::Owned), [Seq::new(SeqKind::Vec, elem, len).into()])
            }
        })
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
        Ok(Value::iter(IterKind::Items(Yield::Owned), [lines.into()]))
    }
}
