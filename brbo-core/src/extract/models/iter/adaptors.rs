//! The methods that make an iterator out of another.

use super::super::Call;
use super::sources::counter;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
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
            ("flatten", []) => flattened(self.source(call)?),
            ("flat_map", [f]) => flattened(wrap(self, IterKind::Map, vec![f.clone()])?),
            ("chain", [other]) => {
                let other = self.plain_source(other.clone())?;
                wrap(self, IterKind::Chain, vec![other, false.into()])?
            }
            ("zip", [other]) => self.source(call).and_then(|source| self.zipped(source, other.clone()))?,
            ("cycle", []) => {
                let source = self.source(call)?;
                let again = self.cloned(&source)?;
                // A generic element need not show the same view twice.
                let is_generic = |seq: &Seq| seq.elem.any(&mut |ty| ty.opaque().is_some());
                if again != source
                    || source.any(&mut |part| matches!(part, Value::Seq(seq) if is_generic(seq)))
                {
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

    /// The library may skip the closures of items that it drops, so those must have no effect.
    pub(super) fn require_pure(&mut self, source: &Value) -> Eval<()> {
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
                    // Only the items that it has are read, so it may pass for all of a suffix.
                    "take" if seq.contents.position().is_some() => {
                        Seq { contents: seq.contents.clone(), ..self.portion(seq, kept)? }
                    }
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
        // These cannot know their next item without running every closure in and under them.
        let runs_all = matches!(
            source.shape(),
            Some(Shape::Iter(IterKind::Filter | IterKind::FilterMap | IterKind::FromFn))
        );
        if !runs_all {
            self.require_pure(&source)?;
        }
        let (first, later) = if name == "skip" { (count, Poly::ZERO) } else { (Poly::ZERO, count - 1) };
        Ok(Value::iter(
            IterKind::Skip,
            [source, counter(first, Some(self.usize)), counter(later, Some(self.usize))],
        ))
    }
}

/// `flatten` stops asking its source after the first `None`.
fn flattened(source: Value) -> Value {
    let may_resume = source.any(&mut |part| match part.shape() {
        Some(Shape::Iter(kind)) => {
            matches!(
                kind,
                IterKind::FromFn | IterKind::MapWhile | IterKind::Scan | IterKind::Items(Yield::Unfused)
            )
        }
        _ => matches!(part, Value::Mut(_)) || part.adt().is_some(),
    });
    let source = if may_resume { Value::iter(IterKind::Fuse, [source, false.into()]) } else { source };
    Value::iter(IterKind::Flatten, [source, Value::none()])
}
