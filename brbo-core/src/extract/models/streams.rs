//! The writers and readers whose bytes a claim counts. They are taken to do what their traits' documentation says.

use super::library::BYTES;
use super::writers::OFFSET;
use super::{Call, Interpreter, borrowed};
use crate::extract::prelude::*;

/// A counted reader, perhaps under a `take`.
struct Source {
    counters: Counters,
    /// Where the limit of the `take` is.
    limit: Option<Place>,
}

/// Whether the value is a counted stream, or a `take` of one.
pub fn is_counted(value: &Value) -> bool {
    match value.shape() {
        Some(Shape::Limited) => value.get(Part::LIMITED_STREAM).is_some(),
        shape => shape == Some(Shape::Stream),
    }
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn count_at(&mut self, counter: &Place) -> Eval<Poly> {
        let count = self.read(counter)?;
        Ok(self.integer(count)?.poly)
    }

    pub fn count_more(&mut self, counter: &Place, more: Poly) -> Eval<()> {
        let count = self.count_at(counter)?;
        self.write(counter, Value::int(count + more, None))
    }

    /// Writes all of `len` bytes, or any prefix and then jumps to `error`.
    pub(super) fn write_to_stream(&mut self, stream: &Stream, len: &Poly, error: Exit) -> Eval<()> {
        let some = |this: &mut Self| {
            let taken = this.pick(0, len, Why::Choice);
            this.count_more(&stream.counters.written, taken)
        };
        self.until(|this, succeeds| {
            this.may_jump(Why::Choice, succeeds)?;
            some(this).and_then(|()| this.leave(error))
        })?;
        if stream.is_buffered { some(self) } else { self.count_more(&stream.counters.written, len.clone()) }
    }

    /// One of the methods that hand `len` bytes to a writer.
    pub(super) fn offer_to_stream(&mut self, stream: &Stream, method: &str, len: &Poly) -> Eval {
        let succeeds = |this: &mut Self, error| {
            if method != "write" {
                return this.write_to_stream(stream, len, error).map(|()| Value::unit().ok());
            }
            this.may_jump(Why::Choice, error)?;
            let taken = this.pick(0, len, Why::Choice);
            let arrived = if stream.is_buffered { this.pick(0, &taken, Why::Choice) } else { taken.clone() };
            this.count_more(&stream.counters.written, arrived).map(|()| this.usize(taken).ok())
        };
        self.attempt(succeeds, |_| Ok(Value::UNTRACKED.err()))
    }

    /// The methods of `BufMut`, which take everything or panic.
    pub(super) fn put_to_stream(&mut self, stream: &Stream, call: &Call) -> Eval {
        let more = match (call.name, call.args.as_slice()) {
            ("put_slice", [more]) => self.slice_argument(more.clone(), &Ty::U8)?,
            ("put", [more]) if !more.borrows() => self.seq_of_value(more)?,
            (name, _) if name.starts_with("put_") => return self.library_method(BYTES, &call.receiver, call),
            _ => return self.decline(),
        };
        self.count_more(&stream.counters.written, more.len).map(|()| Value::unit())
    }

    /// The methods of a counted stream that write nothing.
    pub(super) fn stream_method(&mut self, call: &Call) -> Eval {
        let stream = call.value.get(Part::LIMITED_STREAM).and_then(Value::as_stream);
        let limit = stream.is_some().then(|| self.place_of(&call.receiver).part(Part::LIMIT));
        let Some(Stream { counters, .. }) = stream.or_else(|| call.value.as_stream()) else {
            return self.decline();
        };
        let source = &Source { counters, limit };
        let is_formatter = self
            .type_of(&call.value)
            .opaque()
            .is_some_and(|ty| ty.kind == OpaqueKind::Std && ty.name == "Formatter");
        if matches!(call.name, "read_until" | "read_line") {
            self.look_ahead(&source.counters)?;
        }
        match (call.name, call.args.as_slice(), &source.limit) {
            ("alternate" | "sign_plus" | "sign_minus" | "sign_aware_zero_pad", [], _) if is_formatter => {
                Ok(false.into())
            }
            ("width" | "precision" | "align", [], _) if is_formatter => Ok(Value::none()),
            ("by_ref", [], _) => self.borrow(&call.receiver, true),
            ("take", [limit], None) => {
                let limit = self.coerce(limit.clone(), &Ty::Int(Some(OFFSET)))?;
                Ok(Value::compound(Shape::Limited, [limit, call.value.clone()]))
            }
            ("limit", [], Some(limit)) => self.read(limit),
            ("read", [buffer], _) => {
                let room = self.overwrite(buffer)?;
                let count = self.deliver_some(source, Some(&room))?;
                self.attempt(
                    |this, error| this.may_jump(Why::Choice, error).map(|()| this.usize(&count).ok()),
                    |this| this.assume(le(&count, 0)).map(|()| Value::UNTRACKED.err()),
                )
            }
            ("read_exact", [buffer], _) => {
                let len = self.overwrite(buffer)?;
                self.deliver_exactly(source, &len, Value::unit())
            }
            ("read_to_end", [buffer], _) | ("read_until", [_, buffer], _) => {
                self.deliver_into(source, buffer, SeqKind::Vec)
            }
            ("read_to_string" | "read_line", [buffer], _) => {
                self.deliver_into(source, buffer, SeqKind::String)
            }
            ("fill_buf", [], None) => self.show(&source.counters),
            ("consume", [count], None) => {
                let (count, ahead) = (self.size(count.clone())?, self.count_at(&source.counters.ahead)?);
                // What a reader does with a larger count is not specified.
                let too_many = |this: &mut Self| this.escape(&call.value).map(|()| Value::unit());
                self.branch(
                    le(&count, ahead),
                    |this| this.count_more(&source.counters.ahead, -&count).map(|()| Value::unit()),
                    too_many,
                )
            }
            (name, [], _) => {
                let (len, ty) = self.byteorder_number(name).ok_or(Stop::Declined(None))?;
                let number = self.fresh(&ty, None)?;
                self.deliver_exactly(source, &len, number)
            }
            _ => self.decline(),
        }
    }

    fn show(&mut self, counters: &Counters) -> Eval {
        let shows = |this: &mut Self, error| {
            this.may_jump(Why::Choice, error)?;
            let (len, ahead) =
                (this.pick_in(this.lengths(&Ty::U8), Why::Choice), this.count_at(&counters.ahead)?);
            let new = this.max(&len - ahead, 0);
            this.count_more(&counters.ahead, new.clone())?;
            this.count_more(&counters.consumed, new)?;
            Ok(borrowed(Seq::bytes(SeqKind::Slice, len)).ok())
        };
        self.attempt(shows, |_| Ok(Value::UNTRACKED.err()))
    }

    /// Delivers any number of bytes up to `most` and the limit, and gives that number.
    fn deliver_some(&mut self, source: &Source, most: Option<&Poly>) -> Eval<Poly> {
        let count = match most {
            Some(most) => self.pick(0, most, Why::Choice),
            None => self.pick_in(self.lengths(&Ty::U8), Why::Choice),
        };
        self.deliver(source, &count).map(|()| count)
    }

    /// Goes on only where the limit allows it.
    fn deliver(&mut self, source: &Source, count: &Poly) -> Eval<()> {
        if let Some(limit) = &source.limit {
            let left = self.count_at(limit)?;
            self.assume(le(count, &left))?;
            self.write(limit, Value::int(left - count, Some(OFFSET)))?;
        }
        let ahead = self.count_at(&source.counters.ahead)?;
        let seen = if ahead.is_zero() { ahead } else { self.min(count, ahead) };
        if !seen.is_zero() {
            self.count_more(&source.counters.ahead, -&seen)?;
        }
        self.count_more(&source.counters.consumed, count - seen)
    }

    fn deliver_exactly(&mut self, source: &Source, len: &Poly, result: Value) -> Eval {
        self.attempt(
            |this, error| {
                this.may_jump(Why::Choice, error)?;
                this.deliver(source, len).map(|()| result.ok())
            },
            |this| this.deliver_some(source, Some(len)).map(|_| Value::UNTRACKED.err()),
        )
    }

    /// A search for a delimiter calls `fill_buf`, which may show more than is taken.
    fn look_ahead(&mut self, counters: &Counters) -> Eval<()> {
        let more = self.pick_in(at_least(0), Why::Contents);
        self.count_more(&counters.ahead, more.clone())?;
        self.count_more(&counters.consumed, more)
    }

    /// The methods that append to a `Vec` or a `String`.
    fn deliver_into(&mut self, source: &Source, buffer: &Value, kind: SeqKind) -> Eval {
        let buffer = self.mutable_argument(buffer.clone(), Ty::text(kind))?;
        let (before, count) = (self.seq_at(&buffer)?, self.deliver_some(source, None)?);
        self.append(&buffer, &Seq::bytes(kind, &count))?;
        self.attempt(
            |this, error| this.may_jump(Why::Choice, error).map(|()| this.usize(&count).ok()),
            |this| {
                // Text that is not UTF-8 is taken out again.
                if kind == SeqKind::String {
                    let kept = this.pick(0, &count, Why::Contents);
                    this.write(&buffer, before.resized(&before.len + kept).into())?;
                }
                Ok(Value::UNTRACKED.err())
            },
        )
    }
}
