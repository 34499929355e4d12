//! `fmt::Write`, `io::Write`, `Read` and `BufRead`.

use super::{Call, borrowed};
use crate::extract::prelude::*;
use crate::extract::syntax::adt_of;

/// The standard types that are known to be readers.
const READERS: [&str; 8] =
    ["BufReader", "ChildStdout", "Cursor", "File", "Stdin", "StdinLock", "TcpStream", "UnixStream"];

impl Extractor<'_> {
    /// The buffer that writing to `operand` appends to.
    pub fn sink(&mut self, operand: &Operand) -> Eval<Place> {
        let sink = self.peel(operand.clone())?;
        let value = self.load(&sink)?;
        // One of the crate's own traits may have a method of that name too.
        let contested = self
            .candidates("write_fmt")
            .iter()
            .any(|candidate| candidate.header.self_ty.peeled().adt().is_none());
        match (&value, value.parts()) {
            _ if contested || matches!(sink, Operand::Frozen(_)) => self.decline(),
            (Value::Seq(seq), _)
                if matches!(
                    seq.kind,
                    SeqKind::String | SeqKind::Vec | SeqKind::Deque | SeqKind::BytesMut | SeqKind::SmallVec
                ) =>
            {
                Ok(self.place_of(&sink))
            }
            (_, [Value::Mut(place)]) if value.shape() == Some(Shape::Formatter) => Ok((**place).clone()),
            _ => self.decline(),
        }
    }

    /// Hands `text` to a writer that is not a plain buffer.
    pub fn write_through(&mut self, sink: &Operand, text: &Seq) -> Eval {
        let writer = self.peel(sink.clone())?;
        let value = self.load(&writer)?;
        let only_write_str = adt_of(&value).is_some()
            && !["write_char", "write_fmt", "write"].iter().any(|name| self.has_method(&value, name));
        let Some(callee) =
            self.std_impl(&self.type_of(&value), "Write", "write_str", None).filter(|_| only_write_str)
        else {
            let origin = self.unmodelled("this writer is not modelled", "write to a `String` or a `Vec<u8>`");
            self.escape_operand(sink, origin)?;
            return self.fallible(Value::unit());
        };
        // The text arrives in any number of pieces, which may be empty.
        let left = self.temporary(Seq::bytes(SeqKind::Str, &text.len).into());
        self.labelled(|this, done| {
            this.repeat(|this| {
                let text = this.seq_at(&left)?;
                this.until(|this, more| {
                    this.require(le(&text.len, 0), more)
                        .and_then(|()| this.maybe(Why::Contents, more))
                        .and_then(|()| this.jump(done, Value::unit().ok()))
                })?;
                let piece = this.some_part(&text)?;
                this.write(&left, text.resized(&text.len - &piece.len).into())?;
                let receiver = this.borrow(&writer, true)?;
                let result =
                    this.call_function(callee.clone(), vec![receiver, borrowed(piece)], &Ty::Unknown)?;
                this.attempt(
                    |this, error| this.unwrap_any(result, error),
                    |this| this.jump(done, Value::UNTRACKED.err()),
                )
                .map(drop)
            })
        })
    }

    pub fn io_method(&mut self, call: &Call) -> Eval {
        let text = match (call.name, call.args.as_slice()) {
            ("write_str" | "pad", [text]) => self.str_argument(text.clone())?,
            ("write_char", [c]) => self.char_argument(c.clone())?,
            ("write_all" | "write", [bytes]) if call.value.shape().is_none() => {
                self.slice_argument(bytes.clone(), &Ty::U8)?
            }
            ("write_fmt", [arguments]) if arguments.shape() == Some(Shape::Arguments) => {
                self.seq_of_value(&arguments.parts()[0])?
            }
            ("flush", []) => Seq::bytes(SeqKind::Slice, 0),
            _ => return self.reader_method(call),
        };
        let place = self.sink(&call.receiver)?;
        self.append(&place, &text)?;
        Ok(if call.name == "write" { self.usize(text.len) } else { Value::unit() }.ok())
    }

    fn is_reader(&self, value: &Value) -> bool {
        match self.type_of(value) {
            Ty::Opaque(opaque) => {
                opaque.implements("Read")
                    || opaque.kind == OpaqueKind::Std && READERS.contains(&opaque.name.as_str())
            }
            ty => value.shape() == Some(Shape::Limited) || ty == Ty::text(SeqKind::Slice),
        }
    }

    /// `Read::take`.
    pub fn limited(&mut self, reader: &Operand, args: &[Value]) -> Eval {
        let [limit] = args else { return self.decline() };
        self.escape_operand(reader, None)?;
        let limit = self.coerce(limit.clone(), &Ty::Int(Some(IntTy::unsigned(64))))?;
        Ok(Value::compound(Shape::Limited, [limit]))
    }

    fn reader_method(&mut self, call: &Call) -> Eval {
        if !self.is_reader(&call.value) {
            return self.decline();
        }
        let is_limited = call.value.shape() == Some(Shape::Limited);
        match (call.name, call.args.as_slice()) {
            ("take", args) => self.limited(&call.written, args),
            ("by_ref", []) => self.borrow(&call.receiver, true),
            ("limit", []) if is_limited => Ok(call.value.parts()[0].clone()),
            ("read" | "read_exact", [buffer]) => {
                let buffer = self.coerce(buffer.clone(), &Ty::Mut(Ty::text(SeqKind::Slice).into()))?;
                self.escape_to(&buffer, None)?;
                let size = self.seq_of_value(&buffer)?.len;
                let count = match self.consumed(call)? {
                    Some(count) => self.assume(le(&count, size)).map(|()| count)?,
                    // A reader that is not the standard library's may report any number.
                    None => self.pick_in(IntTy::range(Some(self.usize)), Why::Contents),
                };
                let result = if call.name == "read" { self.usize(count) } else { Value::unit() };
                self.fallible(result)
            }
            ("read_to_end" | "read_to_string" | "read_line", [buffer]) | ("read_until", [_, buffer]) => {
                let kind = if matches!(call.name, "read_to_end" | "read_until") {
                    SeqKind::Vec
                } else {
                    SeqKind::String
                };
                let buffer = self
                    .coerce(buffer.clone(), &Ty::Mut(Ty::text(kind).into()))
                    .and_then(|buffer| self.pointee(&buffer))?;
                let Some(count) = self.consumed(call)? else {
                    // It may override the method, and do anything to the buffer.
                    self.scramble(&buffer, None)?;
                    return self.fresh(&Ty::Int(Some(self.usize)).result(), None);
                };
                let before = self.seq_at(&buffer)?;
                self.append(&buffer, &Seq::bytes(kind, &count))?;
                self.attempt(
                    |this, error| this.maybe(Why::Contents, error).map(|()| this.usize(&count).ok()),
                    |this| {
                        // Text that is not UTF-8 is taken out again.
                        let len = this.pick(&before.len, &before.len + &count, Why::Contents);
                        this.write(&buffer, before.resized(len).into()).map(|()| Value::UNTRACKED.err())
                    },
                )
            }
            _ => self.decline(),
        }
    }

    /// How many bytes one call takes from a standard reader. `None` for any other.
    fn consumed(&mut self, call: &Call) -> Eval<Option<Poly>> {
        if let (Some(Shape::Limited), [Value::Int(limit)]) = (call.value.shape(), call.value.parts()) {
            let (count, place) = (self.pick(0, &limit.poly, Why::Choice), self.place_of(&call.receiver));
            // An error or a buffer in between may take more than it delivers.
            let left = self.pick(0, &limit.poly - &count, Why::Contents);
            self.write(&place.part(0), Value::int(left, limit.ty))?;
            return Ok(Some(count));
        }
        self.escape_operand(&call.written, None)?;
        let is_standard = self
            .type_of(&call.value)
            .opaque()
            .is_none_or(|opaque| opaque.kind == OpaqueKind::Std && opaque.name != "BufReader");
        Ok(is_standard.then(|| self.pick_in(self.lengths(&Ty::U8), Why::Choice)))
    }

    pub fn io_constructor(&mut self, ty: &Ty, owner: &str, name: &str, args: &[Value]) -> Eval {
        match (owner, name, args.last()) {
            ("BufReader", "new" | "with_capacity", Some(limited))
                if limited.shape() == Some(Shape::Limited) =>
            {
                Ok(limited.clone())
            }
            // Its `read_to_end` is that of the reader inside, which may be anyone's.
            ("BufReader", "new" | "with_capacity", _) => {
                let reader = Opaque {
                    std_traits: vec!["Read".to_owned()],
                    kind: OpaqueKind::Dyn,
                    ..Opaque::default()
                };
                self.unknown_call(args, Ty::Opaque(reader.into()), None)
            }
            ("File", "open", _) | ("TcpStream", "connect", _) => {
                self.unknown_call(args, ty.clone().result(), None)
            }
            _ => self.decline(),
        }
    }
}
