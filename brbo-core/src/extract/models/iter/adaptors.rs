//! The methods that make an iterator out of another.

use super::super::Call;
use super::sources::counter;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// `None` if the name is not an adaptor's.
    pub(super) fn adaptor(&mut self, call: &Call) -> Eval<Option<Value>> {
        let adapted = match (call.name, call.args.as_slice()) {
            ("into_iter", []) => return self.source(call).map(Some),
            ("by_ref", []) => return Ok(Some(self.place_of(&call.receiver).into())),
            ("map", [f]) => Iter::Map { source: self.source(call)?, function: f.clone() },
            ("filter", [f]) => Iter::Filter { source: self.source(call)?, function: f.clone() },
            ("filter_map", [f]) => Iter::FilterMap { source: self.source(call)?, function: f.clone() },
            ("inspect", [f]) => Iter::Inspect { source: self.source(call)?, function: f.clone() },
            ("cloned", []) => Iter::Cloned { source: self.source(call)?, is_bitwise: Value::Absent },
            ("copied", []) => Iter::Cloned { source: self.source(call)?, is_bitwise: true.into() },
            ("enumerate", []) => {
                let (index, step) = (counter(0, Some(self.usize)), Value::int(1, None));
                Iter::Enumerate { source: self.source(call)?, index, step }
            }
            ("fuse", []) => Iter::Fuse { source: self.source(call)?, has_ended: false.into() },
            ("peekable", []) => Iter::Peekable { source: self.source(call)?, peeked: Value::none() },
            ("flatten", []) => flattened(self.source(call)?),
            ("flat_map" | "map_while" | "scan" | "skip_while" | "take_while", _) => {
                let source = self.source(call)?;
                return self.iterator_model(call.name, source, call).map(Some);
            }
            ("chain", [other]) => {
                let second = self.plain_source(other.clone())?;
                Iter::Chain { first: self.source(call)?, second, first_has_ended: false.into() }
            }
            ("zip", [other]) => self.source(call).and_then(|source| self.zipped(source, other.clone()))?,
            ("cycle", []) => {
                let original = self.source(call)?;
                let rest = self.cloned(&original)?;
                // A generic element need not show the same view twice.
                let is_generic = |seq: &Seq| seq.elem.any(&mut |ty| ty.opaque().is_some());
                if rest != original
                    || original.any(&mut |part| matches!(part, Value::Seq(seq) if is_generic(seq)))
                {
                    return self.decline();
                }
                Iter::Cycle { original, rest }
            }
            ("rev", []) => return self.source(call).and_then(|source| self.reversed(&source)).map(Some),
            ("take" | "skip" | "step_by", [count]) => {
                let (source, count) = (self.source(call)?, self.size(count.clone())?);
                self.assume(ge(&count, i32::from(call.name == "step_by")))?;
                return self.thinned(call.name, source, count).map(Some);
            }
            _ => return Ok(None),
        };
        Ok(Some(adapted.into()))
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

    pub(super) fn zipped(&mut self, first: Value, second: Value) -> Eval<Iter> {
        let second = self.plain_source(second)?;
        self.require_pure(&first).and_then(|()| self.require_pure(&second))?;
        Ok(Iter::Zip { first, second })
    }

    /// `take`, `skip` and `step_by`. On a slice or a range they are worked out at once.
    fn thinned(&mut self, name: &str, source: Value, count: Poly) -> Eval {
        match source.as_iter() {
            Some(Iter::Cloned { source: inner, is_bitwise }) => {
                let source = self.thinned(name, inner.clone(), count)?;
                return Ok(Iter::Cloned { source, is_bitwise: is_bitwise.clone() }.into());
            }
            Some(Iter::Items { how, left: Value::Seq(seq), .. }) if how != Yield::Unfused => {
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
                return Ok(source.with_upstream(kept));
            }
            Some(Iter::Counting { next, end: Value::Absent, sample, .. }) if name == "step_by" => {
                let (next, step, sample) = (next.clone(), Value::int(count, None), sample.clone());
                return Ok(Iter::Stepped { next, count: Value::Absent, step, sample }.into());
            }
            Some(Iter::Counting { backwards, next: Value::Int(next), end, sample }) if name == "step_by" => {
                let end = self.integer(end.clone())?.poly;
                let len = self.max(&end - &next.poly, 0);
                let len = counter(self.quotient_up(&len, &count), Some(self.usize));
                let (next, step) = if backwards {
                    (Value::int(end - 1, None), -count)
                } else {
                    (Value::Int(next.clone()), count)
                };
                return Ok(Iter::Stepped {
                    next,
                    count: len,
                    step: Value::int(step, None),
                    sample: sample.clone(),
                }
                .into());
            }
            Some(Iter::Counting { backwards: false, next: Value::Int(next), .. }) if name == "skip" => {
                return Ok(source.with_upstream(Value::int(&next.poly + count, next.ty)));
            }
            _ => {}
        }
        if name == "take" {
            return Ok(Iter::Take { source, count: self.usize(count) }.into());
        }
        if !runs_every_closure(&source) {
            self.require_pure(&source)?;
        }
        self.note_leap(&source, &count);
        let (to_skip, gap) = if name == "skip" { (count, Poly::ZERO) } else { (Poly::ZERO, count - 1) };
        let [to_skip, gap] = [to_skip, gap].map(|count| counter(count, Some(self.usize)));
        Ok(Iter::Skip { source, to_skip, gap }.into())
    }
}

/// Whether the iterator cannot know its next item without running every closure in and under it.
pub(super) fn runs_every_closure(iterator: &Value) -> bool {
    matches!(iterator.as_iter(), Some(Iter::Filter { .. } | Iter::FilterMap { .. } | Iter::Unfold { .. }))
}

/// `flatten` stops asking its source after the first `None`.
fn flattened(source: Value) -> Iter {
    let may_resume = source.any(&mut |part| match part.shape() {
        Some(Shape::Iter(kind)) => {
            matches!(kind, IterKind::Unfold { .. } | IterKind::Items(Yield::Unfused))
        }
        _ => matches!(part, Value::Mut(_)) || part.adt().is_some(),
    });
    let source = if may_resume { Iter::Fuse { source, has_ended: false.into() }.into() } else { source };
    Iter::Flatten { source, inner: Value::none() }
}
