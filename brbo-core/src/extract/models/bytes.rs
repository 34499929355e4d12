//! The `bytes` crate: `Bytes`, `BytesMut`, and its traits `Buf` and `BufMut`. Also the traits of `byteorder`.

use super::library::BYTES;
use super::{Call, borrowed};
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

fn number_named(name: &str) -> Option<(Poly, Ty)> {
    let int = IntTy::named(&name.replace('f', "u"), 0).filter(|int| int.bits > 0)?;
    Some((
        Poly::constant(int.bits / 8),
        if name.starts_with('f') { Ty::Float(Some(int.bits)) } else { Ty::Int(Some(int)) },
    ))
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn has_buffer_method(&self, seq: &Seq, method: &str) -> bool {
        let is_provided = || self.sources.library_function(BYTES, method).is_some();
        let is_put = || matches!(method, "put" | "put_slice") || method.starts_with("put_") && is_provided();
        let is_get = || {
            matches!(method, "advance" | "chunk" | "copy_to_bytes" | "copy_to_slice" | "remaining")
                || (method.contains("get_") || method == "has_remaining") && is_provided()
        };
        match seq.kind {
            SeqKind::Bytes | SeqKind::BytesMut => {
                is_put()
                    || is_get()
                    || matches!(method, "freeze" | "slice" | "split_off" | "split_to" | "unsplit")
                    || method == "split" && seq.kind == SeqKind::BytesMut
            }
            SeqKind::Vec => is_put(),
            SeqKind::Slice => is_get(),
            _ => false,
        }
    }

    /// Whether another crate's trait is imported by name.
    pub(super) fn imports(&self, package: &str, name: &str) -> bool {
        let imports = self.sources.unread_imports(self.host.scope());
        let paths = imports.iter().filter_map(|import| import.text.strip_prefix("use "));
        let of_that_name = paths.filter(|path| path.rsplit("::").next() == Some(name));
        let mut packages = of_that_name.filter_map(|path| path.split("::").next());
        packages.any(|found| {
            self.types.note_package(found);
            found == package
        })
    }

    /// The size and the type of the number that a method of `byteorder` writes or reads.
    pub fn byteorder_number(&self, method: &str) -> Option<(Poly, Ty)> {
        number_named(method.strip_prefix("write_").or(method.strip_prefix("read_"))?)
    }

    pub fn buffer_method(&mut self, seq: &Seq, call: &Call) -> Eval {
        match (call.name, call.args.as_slice()) {
            ("remaining", []) => Ok(self.usize(&seq.len)),
            ("chunk", []) => Ok(borrowed(seq.view())),
            ("freeze", []) => self.take(&call.receiver).map(|_| seq.to_kind(SeqKind::Bytes).into()),
            ("slice", [range]) => {
                let span = self.assume_passes(|this, fail| this.span_in(seq, range, fail))?;
                Ok(Seq::bytes(SeqKind::Bytes, span.end - span.start).into())
            }
            ("split", []) => self.take_front(call, &seq.len).map(|()| Seq::bytes(seq.kind, &seq.len).into()),
            ("advance" | "split_to" | "copy_to_bytes", [count]) => {
                if call.name == "split_to" {
                    self.require_recent_bytes(seq)?;
                }
                let count = self.size(count.clone())?;
                self.take_front(call, &count)?;
                Ok(match call.name {
                    "advance" => Value::unit(),
                    "split_to" => Seq::bytes(seq.kind, count).into(),
                    _ => Seq::bytes(SeqKind::Bytes, count).into(),
                })
            }
            ("copy_to_slice", [target]) => {
                let count = self.overwrite(target)?;
                self.take_front(call, &count).map(|()| Value::unit())
            }
            // It may split the spare capacity off.
            ("split_off", [at]) => {
                let place = self.place_of(&call.receiver);
                let (seq, at) = (self.seq_at(&place)?, self.size(at.clone())?);
                let at = self.min(at, &seq.len);
                self.split_off(&place, &seq, self.usize(at)).map(Value::from)
            }
            // An empty buffer takes over the allocation of the other.
            ("unsplit", ..) if self.tracks_capacity => self.decline(),
            ("put_slice", [more]) => {
                let more = self.slice_argument(more.clone(), &Ty::U8)?;
                self.put_back(call, more.len)
            }
            ("put" | "unsplit", [more]) if !more.borrows() => {
                let more = self.seq_of_value(more)?;
                self.put_back(call, more.len)
            }
            _ => {
                let buffer =
                    if seq.kind == SeqKind::Slice { self.reader_of(call)? } else { call.receiver.clone() };
                self.library_method(BYTES, &buffer, call)
            }
        }
    }

    fn put_back(&mut self, call: &Call, count: Poly) -> Eval {
        let place = self.place_of(&call.receiver);
        self.append(&place, &Seq::bytes(SeqKind::Slice, count)).map(|()| Value::unit())
    }

    /// Drops the first `count` bytes of the receiver. Their capacity goes with them.
    fn take_front(&mut self, call: &Call, count: &Poly) -> Eval<()> {
        let seq = self.seq_of_value(&call.value)?;
        self.assume(le(count, &seq.len))?;
        if seq.kind == SeqKind::Slice {
            return self.advance_slice(call, count);
        }
        let place = self.place_of(&call.receiver);
        let rest = self.seq_at(&place)?.resized(&seq.len - count);
        self.write(&place, rest.with_tight_room().into())
    }
}
