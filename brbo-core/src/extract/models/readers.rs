//! `Read` and `BufRead`.

use super::iter::any_items;
use super::writers::OFFSET;
use super::{Call, borrowed};
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

/// The standard types that are known to be readers.
const READERS: [&str; 9] =
    ["BufReader", "ChildStdout", "Cursor", "File", "Repeat", "Stdin", "StdinLock", "TcpStream", "UnixStream"];

/// How much a reader has to give.
enum Supply {
    /// A slice, a queue or a cursor.
    Exactly(Poly),
    /// `Read::take`, or a reader that wraps limited ones.
    AtMost(Poly),
    /// Any amount, by the standard library's own method.
    Standard,
    /// The method may be anyone's.
    Unknown,
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn reader_method(&mut self, call: &Call) -> Eval {
        let supply = &self.supply(&call.value, call.name)?;
        match (call.name, call.args.as_slice(), supply) {
            ("take", args, _) => self.limited(&call.written, args),
            ("chain", [next], Supply::Exactly(first) | Supply::AtMost(first)) => {
                let second = self.most_delivered(next)?;
                self.escape(next)?;
                // No run reads as much as the largest limit, so it stands for a larger one too.
                let limit = self.min(first + second, OFFSET.max());
                self.limited(&call.written, &[Value::int(limit, Some(OFFSET))])
            }
            ("by_ref", [], _) => {
                let reader = self.reader_of(call)?;
                self.borrow(&reader, true)
            }
            ("limit", [], Supply::AtMost(limit)) => Ok(Value::int(limit, Some(OFFSET))),
            ("read", [buffer], _) => self.read_some(call, supply, buffer),
            ("read_exact", [buffer], _) => self.read_exact(call, supply, buffer),
            ("read_to_end", [buffer], _) | ("read_until", [_, buffer], _) => {
                self.read_into(call, supply, buffer, SeqKind::Vec)
            }
            ("read_to_string" | "read_line", [buffer], _) => {
                self.read_into(call, supply, buffer, SeqKind::String)
            }
            ("lines" | "bytes", [], _) => {
                self.escape_operand(&call.written, None)?;
                let lines = call.name == "lines";
                Ok(match supply {
                    Supply::Exactly(left) | Supply::AtMost(left) => {
                        Iter::Read { lines, most_bytes: Value::int(left, Some(OFFSET)) }.into()
                    }
                    _ => any_items(if lines { Ty::text(SeqKind::String) } else { Ty::U8 }.result(), None),
                })
            }
            ("split", [_], _) if !matches!(call.value, Value::Seq(_)) => {
                self.escape_operand(&call.written, None)?;
                Ok(any_items(Ty::text(SeqKind::Vec).result(), None))
            }
            ("fill_buf", [], _) => {
                let len = match supply {
                    Supply::Exactly(left) => self.in_one_piece(&call.value, left),
                    Supply::AtMost(limit) => self.pick(0, limit, Why::Choice),
                    _ => self.pick_in(self.lengths(&Ty::U8), Why::Choice),
                };
                self.delivered(call, supply, &Poly::ZERO, borrowed(Seq::bytes(SeqKind::Slice, len)))
            }
            ("consume", [count], Supply::Exactly(left)) => {
                let count = self.size(count.clone())?;
                // Past its end a slice panics. A cursor goes on, and its position may wrap around.
                if call.value.shape().is_none() {
                    self.assume(le(&count, left))?;
                }
                let past_the_end = |this: &mut Self| {
                    let Some(Value::Int(position)) = call.value.get(Part::CURSOR_POSITION) else {
                        return this.decline();
                    };
                    let moved = this.wrapped(&position.poly + &count, &at_least(0), OFFSET);
                    let place = this.place_of(&call.receiver).part(Part::CURSOR_POSITION);
                    this.write(&place, Value::int(moved, Some(OFFSET))).map(|()| Value::unit())
                };
                self.branch(
                    le(&count, left),
                    |this| this.consume(call, supply, Some(&count)).map(|()| Value::unit()),
                    past_the_end,
                )
            }
            ("consume", [_], _) => self.consume(call, supply, None).map(|()| Value::unit()),
            (name, [], _) => {
                let (size, ty) = self.byteorder_number(name).ok_or(Stop::Declined(None))?;
                let number = self.fresh(&ty, None)?;
                self.delivered(call, supply, &size, number)
            }
            _ => self.decline(),
        }
    }

    /// Declines if the receiver is not known to be a reader.
    fn supply(&mut self, reader: &Value, method: &str) -> Eval<Supply> {
        Ok(match (reader, reader.shape()) {
            (Value::Seq(seq), _)
                if matches!(seq.kind, SeqKind::Slice | SeqKind::Deque) && seq.elem == Ty::U8 =>
            {
                Supply::Exactly(seq.len.clone())
            }
            (_, Some(Shape::Limited)) => Supply::AtMost(self.integer(reader[Part::LIMIT].clone())?.poly),
            (_, Some(Shape::Cursor)) => {
                let (bytes, position) = (&reader[Part::CURSOR_BYTES], &reader[Part::CURSOR_POSITION]);
                let left = self.seq_of_value(bytes)?.len - self.integer(position.clone())?.poly;
                Supply::Exactly(self.max(left, 0))
            }
            // These two only wrap one of the crate's readers.
            _ if matches!(method, "by_ref" | "take")
                && reader.adt().is_some_and(|id| self.types.implements(id, "Read", "read")) =>
            {
                Supply::Unknown
            }
            _ => match self.type_of(reader).opaque() {
                Some(reader) if reader.kind == OpaqueKind::Std && READERS.contains(&reader.name.as_str()) => {
                    // A `BufReader` passes large reads on to the reader inside.
                    let is_own = reader.name != "BufReader" || matches!(method, "read_line" | "read_until");
                    if is_own { Supply::Standard } else { Supply::Unknown }
                }
                Some(reader) if reader.implements("Read") => Supply::Unknown,
                _ => return self.decline(),
            },
        })
    }

    /// Declines unless the reader has a limit.
    pub fn most_delivered(&mut self, reader: &Value) -> Eval<Poly> {
        let reader = self.referent(reader)?;
        match self.supply(&reader, "read")? {
            Supply::Exactly(most) | Supply::AtMost(most) => Ok(most),
            Supply::Standard | Supply::Unknown => self.decline(),
        }
    }

    /// What implements `Read`: for a slice, that is the reference to it.
    pub fn reader_of(&mut self, call: &Call) -> Eval<Operand> {
        if !matches!(&call.value, Value::Seq(seq) if seq.kind != SeqKind::Deque) {
            return Ok(call.receiver.clone());
        }
        let mut reader = call.written.clone();
        loop {
            match (self.load(&reader)?, self.follow(&reader)?) {
                (Value::Shared(inner), _) if matches!(*inner, Value::Seq(_)) => return Ok(reader),
                (Value::Mut(_), Some(inner)) => reader = inner,
                _ => return self.decline(),
            }
        }
    }

    /// Moves a `&[u8]` or a queue past its first `count` bytes, which it has.
    pub fn advance_slice(&mut self, call: &Call, count: &Poly) -> Eval<()> {
        let reader = self.reader_of(call)?;
        let place = self.place_of(&reader);
        let bytes = self.seq_at(&place)?;
        let rest = bytes.resized(&bytes.len - count);
        self.write(&place, if bytes.kind == SeqKind::Deque { rest.into() } else { borrowed(rest) })
    }

    /// Notes that `count` bytes were delivered, or that the call failed.
    fn consume(&mut self, call: &Call, supply: &Supply, count: Option<&Poly>) -> Eval<()> {
        let place = self.place_of(&call.receiver);
        match (supply, call.value.shape(), count) {
            (Supply::Exactly(_), Some(Shape::Cursor), Some(count)) => {
                let position = self.integer(call.value[Part::CURSOR_POSITION].clone())?.poly;
                self.write(&place.part(Part::CURSOR_POSITION), Value::int(position + count, Some(OFFSET)))
            }
            (Supply::Exactly(_), Some(Shape::Cursor), None) => {
                self.scramble(&place.part(Part::CURSOR_POSITION), None)
            }
            (Supply::Exactly(left), ..) => {
                let count = count.cloned().unwrap_or_else(|| self.pick(0, left, Why::Contents));
                self.advance_slice(call, &count)
            }
            (Supply::AtMost(limit), ..) => {
                // A buffer in between may take more than it delivers.
                let left = self.pick(0, limit - count.cloned().unwrap_or_default(), Why::Contents);
                self.write(&place.part(Part::LIMIT), Value::int(left, Some(OFFSET)))
            }
            _ => self.escape_operand(&call.written, None),
        }
    }

    /// Puts any bytes into a `&mut [u8]`, and gives its length.
    pub fn overwrite(&mut self, buffer: &Value) -> Eval<Poly> {
        let place = self.mutable_argument(buffer.clone(), Ty::text(SeqKind::Slice))?;
        self.scramble(&place, None)?;
        Ok(self.seq_at(&place)?.len)
    }

    /// `Ok` of `result` where `count` bytes can be delivered, or an error.
    fn delivered(&mut self, call: &Call, supply: &Supply, count: &Poly, result: Value) -> Eval {
        let succeeds = |this: &mut Self, error| {
            match supply {
                Supply::Exactly(left) => this.require(le(count, left), error)?,
                Supply::AtMost(limit) => this.passes_only_if(le(count, limit), error)?,
                _ => this.may_jump(Why::Contents, error)?,
            }
            this.consume(call, supply, Some(count)).map(|()| result.ok())
        };
        self.attempt(succeeds, |this| this.consume(call, supply, None).map(|()| Value::UNTRACKED.err()))
    }

    /// A queue hands over no more at once than it has up to where its buffer wraps.
    fn in_one_piece(&mut self, reader: &Value, left: &Poly) -> Poly {
        if !matches!(reader, Value::Seq(seq) if seq.kind == SeqKind::Deque) {
            return left.clone();
        }
        let least = self.min(left, 1);
        self.pick(least, left, Why::Contents)
    }

    fn read_some(&mut self, call: &Call, supply: &Supply, buffer: &Value) -> Eval {
        let size = self.overwrite(buffer)?;
        let count = match supply {
            Supply::Exactly(left) => {
                let ready = self.in_one_piece(&call.value, left);
                self.min(size, ready)
            }
            Supply::Standard => self.pick(0, size, Why::Choice),
            // A reader that is not the standard library's may report more than fits.
            Supply::AtMost(limit) => self.pick(0, limit, Why::Choice),
            Supply::Unknown => self.pick_in(IntTy::range(Some(self.usize)), Why::Contents),
        };
        self.delivered(call, supply, &count, self.usize(&count))
    }

    fn read_exact(&mut self, call: &Call, supply: &Supply, buffer: &Value) -> Eval {
        let size = self.overwrite(buffer)?;
        self.delivered(call, supply, &size, Value::unit())
    }

    /// The methods that append to a `Vec` or a `String`.
    fn read_into(&mut self, call: &Call, supply: &Supply, buffer: &Value, kind: SeqKind) -> Eval {
        let buffer = self.mutable_argument(buffer.clone(), Ty::text(kind))?;
        let count = match supply {
            Supply::Exactly(left) if call.name.starts_with("read_to") => left.clone(),
            Supply::Exactly(left) | Supply::AtMost(left) => self.pick(0, left, Why::Choice),
            Supply::Standard => self.pick_in(self.lengths(&Ty::U8), Why::Choice),
            Supply::Unknown => {
                self.consume(call, supply, None)?;
                self.scramble(&buffer, None)?;
                return self.fresh(&Ty::Int(Some(self.usize)).result(), None);
            }
        };
        let before = self.seq_at(&buffer)?;
        let succeeds = |this: &mut Self, error| {
            this.may_jump(Why::Contents, error)?;
            this.append(&buffer, &Seq::bytes(kind, &count))?;
            this.consume(call, supply, Some(&count)).map(|()| this.usize(&count).ok())
        };
        self.attempt(succeeds, |this| {
            // Text that is not UTF-8 is taken out again.
            this.append(&buffer, &Seq::bytes(kind, &count))?;
            let kept = this.pick(0, &count, Why::Contents);
            this.write(&buffer, before.resized(&before.len + &kept).into())?;
            let is_counted = matches!(supply, Supply::AtMost(_));
            this.consume(call, supply, is_counted.then_some(&kept)).map(|()| Value::UNTRACKED.err())
        })
    }

    /// `Read::take`.
    pub fn limited(&mut self, reader: &Operand, args: &[Value]) -> Eval {
        let [limit] = args else { return self.decline() };
        self.escape_operand(reader, None)?;
        let limit = self.coerce(limit.clone(), &Ty::Int(Some(OFFSET)))?;
        Ok(Value::compound(Shape::Limited, [limit]))
    }

    /// One step of `lines` or `bytes`, with the most bytes left at `left`.
    pub fn next_read(&mut self, left: &Place, lines: bool, end: Exit) -> Eval {
        let most = self.read(left)?;
        let most = self.integer(most)?.poly;
        self.may_jump(Why::Contents, end)?;
        let succeeds = |this: &mut Self, error| {
            this.passes_only_if(ge(&most, 1), error)?;
            let used = if lines { this.pick(1, &most, Why::Choice) } else { 1.into() };
            this.write(left, Value::int(&most - &used, Some(OFFSET)))?;
            if lines {
                Ok(Value::from(Seq::bytes(SeqKind::String, this.pick(0, used, Why::Choice))).ok())
            } else {
                this.fresh(&Ty::U8, None).map(Value::ok)
            }
        };
        self.attempt(succeeds, |_| Ok(Value::UNTRACKED.err()))
    }

    /// `io::copy`.
    pub fn copy_all(&mut self, reader: &Value, writer: &Value) -> Eval {
        let buffer = self.sink(&Operand::Value(writer.clone()))?;
        let reader = Operand::Value(reader.clone());
        let copied = self.std_method(
            super::Method { family: Some(super::Family::Io), name: "read_to_end", turbofish: &[] },
            reader,
            None,
            vec![buffer.into()],
            &Ty::Unknown,
        )?;
        self.coerce(copied, &Ty::Int(Some(OFFSET)).result())
    }
}
