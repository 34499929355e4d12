//! `fmt::Write` and `io::Write`, with `Cursor` and `BufWriter`.

use super::{Call, Ready, Spec, borrowed, is_counted};
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

pub const OFFSET: IntTy = IntTy::unsigned(64);

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn io_method(&mut self, call: &Call) -> Eval {
        let shape = call.value.shape();
        let text = match (call.name, call.args.as_slice()) {
            ("write_str" | "pad", [text]) => self.str_argument(text.clone())?,
            ("write_char", [c]) => self.char_argument(c.clone())?,
            // A `LineWriter` stops after a line end if the rest does not fit in its buffer.
            ("write", [bytes]) if shape == Some(Shape::Buffered) => {
                let offered = self.slice_argument(bytes.clone(), &Ty::U8)?.len;
                Seq::bytes(SeqKind::Slice, self.pick(0, offered, Why::Contents))
            }
            ("write_all" | "write", [bytes]) => self.slice_argument(bytes.clone(), &Ty::U8)?,
            ("write_fmt", [arguments]) if arguments.shape() == Some(Shape::Arguments) => {
                let whole = Ready::Hole(arguments.clone(), Spec::default());
                return self.write_formatted(&call.receiver, vec![whole], false);
            }
            ("flush", []) if shape == Some(Shape::Cursor) => return Ok(Value::unit().ok()),
            ("flush", []) => Seq::bytes(SeqKind::Slice, 0),
            ("by_ref", []) if matches!(&call.value, Value::Seq(seq) if seq.kind.can_grow()) => {
                return self.borrow(&call.receiver, true);
            }
            ("into_inner", []) if shape == Some(Shape::Buffered) => {
                self.sink(&call.receiver)?;
                return Ok(call.value[Part::INNER].clone().ok());
            }
            ("into_inner" | "get_ref" | "get_mut" | "position" | "set_position", _)
                if shape == Some(Shape::Cursor) =>
            {
                return self.cursor_method(call);
            }
            (name, args) => match (self.byteorder_number(name), args) {
                (Some((size, _)), [_]) if name.starts_with("write") => Seq::bytes(SeqKind::Slice, size),
                _ if is_counted(&call.value) => return self.stream_method(call),
                _ => return self.reader_method(call),
            },
        };
        match (shape, call.name) {
            (Some(Shape::Cursor), "write") => {
                return self.write_at_cursor(&call.receiver, &text.len).map(|taken| self.usize(taken).ok());
            }
            (Some(Shape::Cursor), _) => return self.write_all_at_cursor(&call.receiver, &text.len),
            _ => {}
        }
        let place = self.sink(&call.receiver)?;
        if let Some(stream) = self.read(&place)?.as_stream() {
            return self.offer_to_stream(&stream, call.name, &text.len);
        }
        self.append(&place, &text)?;
        Ok(if call.name == "write" { self.usize(text.len) } else { Value::unit() }.ok())
    }

    /// The buffer that writing to `operand` appends to, or the counted stream that it goes to.
    pub fn sink(&mut self, operand: &Operand) -> Eval<Place> {
        use SeqKind::{BytesMut, Deque, SmallVec, String, Vec};
        let sink = self.peel(operand.clone())?;
        let value = self.load(&sink)?;
        match (&value, value.shape()) {
            _ if self.is_write_contested() => self.decline(),
            (_, Some(Shape::Stream)) => Ok(self.place_of(&sink)),
            _ if matches!(sink, Operand::Frozen(_)) => self.decline(),
            (Value::Seq(seq), _) if matches!(seq.kind, String | Vec | Deque | BytesMut | SmallVec) => {
                self.require_recent_bytes(seq)?;
                Ok(self.place_of(&sink))
            }
            // What a `BufWriter` holds back has arrived by the time that anyone else can look.
            (_, Some(Shape::Formatter | Shape::Buffered)) => {
                let inner = self.part_of(&sink, Part::INNER)?;
                self.sink(&inner)
            }
            _ => self.decline(),
        }
    }

    /// Whether one of the crate's own traits may be what `write!` calls on a standard type.
    fn is_write_contested(&mut self) -> bool {
        self.types
            .candidates("write_fmt")
            .iter()
            .any(|candidate| candidate.header.self_ty.peeled().adt().is_none())
    }

    /// Hands `text` to a writer that is not a plain buffer.
    pub fn write_through(&mut self, sink: &Operand, text: &Seq) -> Eval {
        let writer = self.peel(sink.clone())?;
        let value = self.load(&writer)?;
        let only_write_str =
            value.adt().is_some_and(|id| !self.types.may_override(id, "write_str", "write_fmt"))
                && !["write_char", "write_fmt", "write"].iter().any(|name| self.has_method(&value, name));
        let Some(callee) =
            self.std_impl(&self.type_of(&value), "Write", "write_str", None).filter(|_| only_write_str)
        else {
            let at_cursor = |this: &mut Self| this.write_all_at_cursor(&writer, &text.len);
            return self.or_else(at_cursor, |this, _| {
                let origin =
                    this.unmodelled("this writer is not modelled", "write to a `String` or a `Vec<u8>`");
                this.escape_operand(sink, origin)?;
                this.fallible(Value::unit())
            });
        };
        // The text arrives in any number of pieces, which may be empty.
        let left = self.temporary(Seq::bytes(SeqKind::Str, &text.len).into());
        self.labelled(|this, done| {
            this.repeat(|this| {
                let text = this.seq_at(&left)?;
                this.until(|this, more| {
                    this.require(le(&text.len, 0), more)?;
                    this.may_jump(Why::Contents, more)?;
                    this.jump(done, Value::unit().ok())
                })?;
                let piece = this.some_part(&text)?;
                this.write(&left, text.resized(&text.len - &piece.len).into())?;
                let receiver = this.borrow(&writer, true)?;
                let result =
                    this.call_function(callee.clone(), vec![receiver, borrowed(piece)], &Ty::Unknown)?;
                let failed = |this: &mut Self| this.jump(done, Value::UNTRACKED.err());
                this.attempt(|this, error| this.unwrap_any(result, error), failed).map(drop)
            })
        })
    }

    /// Writes over and past the end of the `Vec` in a cursor, and gives the number of bytes that were taken.
    fn write_at_cursor(&mut self, cursor: &Operand, count: &Poly) -> Eval<Poly> {
        if self.load(cursor)?.shape() != Some(Shape::Cursor) || self.is_write_contested() {
            return self.decline();
        }
        let cursor = self.place_of(cursor);
        let held = self.peel(Operand::At(cursor.part(Part::CURSOR_BYTES)))?;
        if let (Operand::At(fixed), Value::Seq(bytes)) = (&held, self.load(&held)?)
            && !bytes.kind.can_grow()
        {
            return self.write_at_fixed_cursor(&cursor, fixed, count);
        }
        let inner = self.sink(&Operand::At(cursor.part(Part::CURSOR_BYTES)))?;
        let (bytes, position) = (self.seq_at(&inner)?, self.read(&cursor.part(Part::CURSOR_POSITION))?);
        let end = self.integer(position)?.poly + count;
        let most = self.max(&bytes.len, &end);
        // An empty write may or may not fill the gap up to the position.
        let least = self.select(ge(count, 1), &most, &bytes.len);
        let len = self.pick(least, most, Why::Contents);
        self.write(&inner, bytes.resized(len).into())?;
        self.write(&cursor.part(Part::CURSOR_POSITION), Value::int(end, Some(OFFSET))).map(|()| count.clone())
    }

    /// An array or a slice takes what fits.
    fn write_at_fixed_cursor(&mut self, cursor: &Place, bytes: &Place, count: &Poly) -> Eval<Poly> {
        let len = self.overwrite(&bytes.clone().into())?;
        let position =
            self.read(&cursor.part(Part::CURSOR_POSITION)).and_then(|position| self.integer(position))?.poly;
        let spare = self.max(len - &position, 0);
        let taken = self.min(count, spare);
        self.write(&cursor.part(Part::CURSOR_POSITION), Value::int(position + &taken, Some(OFFSET)))
            .map(|()| taken)
    }

    /// The result of a call that has to write all of `count` bytes.
    fn write_all_at_cursor(&mut self, cursor: &Operand, count: &Poly) -> Eval {
        let taken = self.write_at_cursor(cursor, count)?;
        self.branch(ge(taken, count), |_| Ok(Value::unit().ok()), |_| Ok(Value::UNTRACKED.err()))
    }

    fn cursor_method(&mut self, call: &Call) -> Eval {
        match (call.name, call.args.as_slice()) {
            ("into_inner", []) => Ok(call.value[Part::CURSOR_BYTES].clone()),
            ("position", []) => Ok(call.value[Part::CURSOR_POSITION].clone()),
            ("set_position", [position]) => {
                let position = self.coerce(position.clone(), &Ty::Int(Some(OFFSET)))?;
                let place = self.place_of(&call.receiver);
                self.write(&place.part(Part::CURSOR_POSITION), position).map(|()| Value::unit())
            }
            _ => {
                let inner = self.part_of(&call.receiver, Part::CURSOR_BYTES)?;
                self.borrow(&inner, call.name == "get_mut")
            }
        }
    }

    /// A `BufWriter`. A sum of sizes would miss the bytes that it holds back.
    pub fn buffered(&mut self, writer: &Value) -> Eval {
        if self.host.claim().counts_moves {
            return self.decline();
        }
        let sink = self.sink(&Operand::Value(writer.clone()))?;
        if let Some(stream) = self.read(&sink)?.as_stream() {
            return Ok(Stream { is_buffered: true, ..stream }.typed(super::opaque::standard("BufWriter")));
        }
        Ok(Value::compound(Shape::Buffered, [writer.clone()]))
    }
}
