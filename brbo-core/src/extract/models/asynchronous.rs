//! The asynchronous readers, writers and channels of tokio and futures.

use super::library::{FUTURE, TOKIO};
use super::{Call, Interpreter, is_counted};
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// A method of tokio's extension traits for I/O. Nobody can override one, since their impls are blanket impls.
    pub(super) fn tokio_io_method(&mut self, call: &Call) -> Eval {
        match (call.name, call.args.as_slice()) {
            ("take", _) if is_counted(&call.value) => self.stream_method(call),
            _ if is_counted(&call.value) => self.in_memory_io_method(TOKIO, call),
            ("take", args) => self.limited(&call.written, args),
            ("read_to_end" | "read_buf" | "read_line" | "read_to_string", [buffer])
            | ("read_until", [_, buffer]) => self.read_up_to_limit(call, buffer),
            _ => self.in_memory_io_method(TOKIO, call),
        }
    }

    /// A method of an extension trait for I/O, on a reader or a writer that is always ready or whose bytes are counted.
    pub(super) fn in_memory_io_method(&mut self, module: &str, call: &Call) -> Eval {
        let stream = match &call.value {
            Value::Seq(seq) if seq.kind == SeqKind::Slice => self.reader_of(call)?,
            Value::Seq(seq) if seq.kind == SeqKind::Vec => call.receiver.clone(),
            value if is_counted(value) => call.receiver.clone(),
            _ => return self.decline(),
        };
        self.library_method(module, &stream, call)
    }

    /// Appends to a buffer what a `take` lets through.
    fn read_up_to_limit(&mut self, call: &Call, buffer: &Value) -> Eval {
        let (buffer, seq) = self.lent_to_future(buffer)?;
        // These methods reserve room before they know how much will come.
        if call.value.shape() != Some(Shape::Limited)
            || !matches!(seq.kind, SeqKind::Vec | SeqKind::BytesMut | SeqKind::String)
            || self.tracks_capacity
        {
            return self.decline();
        }
        let limit = self.integer(call.value[Part::LIMIT].clone())?;
        let count = self.pick(0, &limit.poly, Why::Choice);
        self.append(&buffer, &Seq::bytes(seq.kind, &count))?;
        if seq.kind == SeqKind::String {
            // The future takes the text out while it reads, and one that is dropped does not put it back.
            let left = self.pick(0, &seq.len + &count, Why::Contents);
            self.write(&buffer, Seq::bytes(seq.kind, left).into())?;
        }
        let place = self.place_of(&call.receiver);
        self.write(&place.part(Part::LIMIT), Value::int(&limit.poly - &count, limit.ty))?;
        let output = self.fallible(self.usize(&count))?;
        self.ready(output)
    }

    /// A method of the receiving end of one of tokio's `mpsc` channels.
    pub(super) fn channel_method(&mut self, call: &Call) -> Eval {
        let message =
            self.type_of(&call.value).opaque().and_then(|channel| channel.item.clone()).unwrap_or_default();
        let output = match (call.name.trim_start_matches("blocking_"), call.args.as_slice()) {
            ("try_recv", []) => return self.fresh(&message.result(), None),
            ("recv", []) => self.fresh(&message.option(), None)?,
            ("recv_many", [buffer, limit]) => {
                let ((buffer, seq), limit) = (self.lent_to_future(buffer)?, self.size(limit.clone())?);
                let messages = self.fresh(&Ty::seq(SeqKind::Vec, seq.elem.clone()), None)?;
                let messages = self.seq_of_value(&messages)?;
                self.assume(le(&messages.len, limit))?;
                self.append(&buffer, &messages)?;
                self.usize(messages.len)
            }
            _ => return self.decline(),
        };
        if call.name.starts_with("blocking_") { Ok(output) } else { self.ready(output) }
    }

    /// The buffer that a future may add any number of elements to, up to a limit.
    ///
    /// The future borrows it until it is dropped, so only a sum over several buffers could tell that the effect is
    /// applied at once. Adding nothing covers a future that is dropped early.
    fn lent_to_future(&mut self, buffer: &Value) -> Eval<(Place, Seq)> {
        let place = self.pointee(buffer)?;
        match self.read(&place)? {
            Value::Seq(seq) if !self.host.claim().counts_moves => Ok((place, (*seq).clone())),
            _ => self.decline(),
        }
    }

    fn ready(&mut self, output: Value) -> Eval {
        self.library_call(FUTURE, "ready", vec![output], &Ty::Unknown)
    }
}
