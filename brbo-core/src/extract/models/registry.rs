//! Which model a callee has, by the path of its trait or by the type that owns it.

use super::library::{BOOL, FUTURES};
use super::{Call, Interpreter};
use crate::extract::prelude::*;
use crate::typing::{Receiver, TOKIO_RECEIVER, TraitCall, receiver_of, takes_self_in_trait};

/// A group of models. Within one, a method's name is enough to tell which it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// The inherent methods of the receiver's type.
    Own,
    /// The inherent methods of the slice or the `str` that the receiver dereferences to.
    View,
    /// `Clone` and `ToOwned`.
    Copying,
    /// The conversions and comparisons that nearly every type has.
    Common,
    /// The traits whose functions make a `Self`.
    Making,
    Display,
    /// `Index` and `IndexMut`, called by name.
    Index,
    IntoIterator,
    Iterator,
    Itertools,
    Io,
    /// `Buf` and `BufMut`.
    Buffer,
    /// anyhow's `Context`.
    Context,
    /// base64's `Engine`.
    Base64,
    /// tokio's extension traits for readers and writers.
    TokioIo,
    /// Those of futures.
    FuturesIo,
    /// The inherent methods of tokio's `mpsc` receivers.
    Channel,
}

/// By the module and the trait's name.
const STANDARD_TRAITS: &[(&str, &str, Family)] = &[
    ("borrow", "Borrow", Family::Common),
    ("borrow", "BorrowMut", Family::Common),
    ("borrow", "ToOwned", Family::Copying),
    ("clone", "Clone", Family::Copying),
    ("cmp", "Ord", Family::Common),
    ("cmp", "PartialEq", Family::Common),
    ("cmp", "PartialOrd", Family::Common),
    ("convert", "AsMut", Family::Common),
    ("convert", "AsRef", Family::Common),
    ("convert", "From", Family::Making),
    ("convert", "Into", Family::Common),
    ("convert", "TryFrom", Family::Making),
    ("convert", "TryInto", Family::Common),
    ("default", "Default", Family::Making),
    ("fmt", "Display", Family::Display),
    ("fmt", "Write", Family::Io),
    ("hash", "Hasher", Family::Own),
    ("io", "BufRead", Family::Io),
    ("io", "Read", Family::Io),
    ("io", "Write", Family::Io),
    ("iter", "DoubleEndedIterator", Family::Iterator),
    ("iter", "ExactSizeIterator", Family::Iterator),
    ("iter", "Extend", Family::Own),
    ("iter", "FromIterator", Family::Making),
    ("iter", "IntoIterator", Family::IntoIterator),
    ("iter", "Iterator", Family::Iterator),
    ("ops", "Add", Family::Own),
    ("ops", "AddAssign", Family::Own),
    ("ops", "BitAnd", Family::Own),
    ("ops", "BitAndAssign", Family::Own),
    ("ops", "BitOr", Family::Own),
    ("ops", "BitOrAssign", Family::Own),
    ("ops", "BitXor", Family::Own),
    ("ops", "BitXorAssign", Family::Own),
    ("ops", "Deref", Family::Common),
    ("ops", "DerefMut", Family::Common),
    ("ops", "Div", Family::Own),
    ("ops", "DivAssign", Family::Own),
    ("ops", "Index", Family::Index),
    ("ops", "IndexMut", Family::Index),
    ("ops", "Mul", Family::Own),
    ("ops", "MulAssign", Family::Own),
    ("ops", "Neg", Family::Own),
    ("ops", "Not", Family::Own),
    ("ops", "RangeBounds", Family::Own),
    ("ops", "Rem", Family::Own),
    ("ops", "RemAssign", Family::Own),
    ("ops", "Shl", Family::Own),
    ("ops", "ShlAssign", Family::Own),
    ("ops", "Shr", Family::Own),
    ("ops", "ShrAssign", Family::Own),
    ("ops", "Sub", Family::Own),
    ("ops", "SubAssign", Family::Own),
    ("os", "OsStrExt", Family::Own),
    ("os", "OsStringExt", Family::Own),
    ("str", "FromStr", Family::Making),
    ("string", "ToString", Family::Common),
];

/// By the package and the trait's name.
const FOREIGN_TRAITS: &[(&str, &str, Family)] = &[
    ("anyhow", "Context", Family::Context),
    ("base64", "Engine", Family::Base64),
    ("byteorder", "ReadBytesExt", Family::Io),
    ("byteorder", "WriteBytesExt", Family::Io),
    ("bytes", "Buf", Family::Buffer),
    ("bytes", "BufMut", Family::Buffer),
    ("futures", "AsyncReadExt", Family::FuturesIo),
    ("futures", "AsyncWriteExt", Family::FuturesIo),
    ("futures_util", "AsyncReadExt", Family::FuturesIo),
    ("futures_util", "AsyncWriteExt", Family::FuturesIo),
    ("itertools", "Itertools", Family::Itertools),
    ("tokio", "AsyncBufReadExt", Family::TokioIo),
    ("tokio", "AsyncReadExt", Family::TokioIo),
    ("tokio", "AsyncWriteExt", Family::TokioIo),
];

impl Family {
    pub fn of_trait(call: &TraitCall) -> Option<Family> {
        let (module, name) = call.path.first().zip(call.path.last())?;
        let listed = if call.is_standard() { STANDARD_TRAITS } else { FOREIGN_TRAITS };
        listed.iter().find(|(from, called, _)| from == module && called == name).map(|&(_, _, family)| family)
    }

    /// Whether its traits are those of writers and readers.
    pub fn moves_bytes(self) -> bool {
        matches!(self, Family::Io | Family::Buffer | Family::TokioIo | Family::FuturesIo)
    }

    pub fn of_type(owner: &Ty) -> Family {
        match owner {
            Ty::Seq(SeqKind::Slice | SeqKind::Str, ..) => Family::View,
            Ty::Opaque(opaque) if opaque.name == TOKIO_RECEIVER => Family::Channel,
            _ => Family::Own,
        }
    }
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub(super) fn method_of(&mut self, family: Family, call: &Call) -> Eval {
        match (family, &call.value) {
            (Family::Own | Family::View | Family::Io | Family::Buffer, Value::Seq(seq))
                if !self.has_model(seq, call.name) =>
            {
                self.decline()
            }
            (Family::Buffer, value) if value.shape() == Some(Shape::Stream) => value
                .as_stream()
                .map_or(Err(Stop::Declined(None)), |stream| self.put_to_stream(&stream, call)),
            (Family::Own, _) => self.own_method(call),
            (Family::View, Value::Seq(seq)) if seq.kind.borrowed().is_some() => self.view_method(seq, call),
            (Family::Copying | Family::Common, value) => match self.common_method(call)? {
                Some(result) => Ok(result),
                None if call.name == "cmp" => self.any_ordering(&call.args),
                // Some types have these among their own models, as integers do `min`.
                None if matches!(value, Value::Compound(_)) || self.type_of(value).opaque().is_some() => {
                    self.decline()
                }
                None => self.method_of(Family::Own, call),
            },
            (Family::Display, _) => self.display_into(&call.receiver, &call.args),
            (Family::Index, Value::Seq(seq)) => {
                let (position, mutable) = (call.arg(0)?, call.name == "index_mut");
                self.assume_passes(|this, fail| this.index_seq(&call.receiver, seq, &position, mutable, fail))
            }
            (Family::IntoIterator, _) => self.load(&call.written).and_then(|source| self.iterator_of(source)),
            // Only an impl for the reference itself can advance what is behind a `&`.
            (Family::Iterator, _) if call.holding == Receiver::Shared && takes_self_in_trait(call.name) => {
                self.decline()
            }
            (Family::Iterator, Value::Unknown(..)) => self.opaque_iterator_method(call),
            (Family::Iterator, value) if self.is_iterator(value) => self.iterator_method(call),
            (Family::Itertools, value) if call.holding != Receiver::Shared && self.is_iterator(value) => {
                self.itertools_method(call)
            }
            (Family::Itertools, value) if value.as_generic().is_some() && call.holding == Receiver::Value => {
                self.itertools_method(call)
            }
            (Family::Io, _) => self.io_method(call),
            (Family::TokioIo, _) => self.tokio_io_method(call),
            (Family::FuturesIo, _) => self.in_memory_io_method(FUTURES, call),
            (Family::Channel, _) => self.channel_method(call),
            (Family::Context, _) => self.context_method(call),
            (Family::Base64, _) => self.base64_method(call),
            (Family::Buffer, Value::Seq(seq)) if self.has_buffer_method(seq, call.name) => {
                self.buffer_method(seq, call)
            }
            _ => self.decline(),
        }
    }

    /// For when rustc has not said which method a name means.
    pub(super) fn method_by_name(&mut self, call: &Call) -> Eval {
        if let Some(result) = self.common_method(call)? {
            return Ok(result);
        }
        let of_byteorder = if call.name.starts_with("read") { "ReadBytesExt" } else { "WriteBytesExt" };
        if self.byteorder_number(call.name).is_some() && !self.imports("byteorder", of_byteorder) {
            return self.decline();
        }
        let is_of_bytes = matches!(&call.value, Value::Seq(seq) if self.has_buffer_method(seq, call.name)
            && (seq.kind.is_bytes() || self.imports("bytes", if seq.kind == SeqKind::Vec { "BufMut" } else { "Buf" })));
        let of_view = receiver_of(&self.type_of(&call.value), call.name).is_some_and(|method| method.of_view);
        let family = match (&call.value, call.name) {
            (value, "fmt") if self.is_in_display_impl() && self.has_known_methods(value) => Family::Display,
            (Value::Seq(seq), name) if self.is_io_method(seq, name) => Family::Io,
            _ if is_of_bytes => Family::Buffer,
            (Value::Seq(seq), _) if of_view || !seq.kind.can_grow() => Family::View,
            (value, _) if self.is_own_iterator(value) => Family::Iterator,
            (Value::Unknown(Ty::Opaque(opaque), _), _)
                if opaque.implements("Iterator") && opaque.traits.is_empty() && !opaque.foreign_bound =>
            {
                Family::Iterator
            }
            (value, _) if value.adt().is_some() => Family::Io,
            _ => Family::Own,
        };
        self.method_of(family, call)
    }

    fn is_io_method(&self, seq: &Seq, name: &str) -> bool {
        match name {
            "write_str" | "write_char" | "write_fmt" | "write_all" | "write" | "flush" | "read"
            | "read_exact" | "read_to_end" | "read_to_string" | "read_line" | "read_until" | "by_ref" => true,
            "take" | "chain" | "lines" | "bytes" | "fill_buf" | "consume" => {
                matches!(seq.kind, SeqKind::Slice | SeqKind::Deque)
            }
            _ => self.byteorder_number(name).is_some(),
        }
    }

    pub(super) fn is_iterator(&self, value: &Value) -> bool {
        matches!(value.shape(), Some(Shape::Iter(_) | Shape::Range { .. })) || self.is_own_iterator(value)
    }

    fn own_method(&mut self, call: &Call) -> Eval {
        match (&call.value, call.value.shape()) {
            (Value::Int(num), _) => self.integer_method(num, call),
            (Value::Char(c), _) => self.char_method(c, call),
            (Value::Bool(_), _) => self.library_method(BOOL, &call.receiver, call),
            (Value::Seq(seq), _) if seq.kind.can_grow() => self.buffer_own_method(seq, call),
            (Value::Seq(seq), _) => self.view_method(seq, call),
            (Value::Unknown(Ty::Float(bits), _), _) => self.float_method(*bits, call),
            (_, Some(Shape::Enum(kind @ (EnumKind::Option | EnumKind::Result)))) => {
                self.option_method(kind, call)
            }
            (_, Some(Shape::Enum(EnumKind::Ordering))) => self.ordering_method(call),
            (_, Some(Shape::Range { inclusive })) if matches!(call.name, "contains" | "start" | "end") => {
                self.range_method(inclusive, call)
            }
            (_, Some(Shape::Iter(_) | Shape::Range { .. })) => self.iterator_method(call),
            (_, Some(Shape::InvalidText)) if call.name == "into_bytes" => Ok(call.value[Part::INNER].clone()),
            (_, Some(Shape::InvalidText)) if call.name == "as_bytes" => {
                Ok(super::borrowed(self.seq_of_value(&call.value[Part::INNER])?.view()))
            }
            (_, Some(Shape::Utf8Chunk)) if call.name == "valid" => Ok(call.value[Part::CHUNK_VALID].clone()),
            (_, Some(Shape::Utf8Chunk)) if call.name == "invalid" => {
                Ok(call.value[Part::CHUNK_INVALID].clone())
            }
            (_, Some(Shape::OsText)) => self.os_text_method(call),
            (_, Some(Shape::Entry)) => self.entry_method(call),
            (Value::Unknown(Ty::Opaque(opaque), _), _) => self.opaque_method(opaque, call),
            (value, _) if value.adt().is_some() => self.decline(),
            _ => self.io_method(call),
        }
    }

    fn buffer_own_method(&mut self, seq: &Seq, call: &Call) -> Eval {
        match call.name {
            "len" => Ok(self.usize(&seq.len)),
            "is_empty" => Ok(self.truth(le(&seq.len, 0))),
            "capacity" => Ok(self.capacity(&call.receiver, seq)),
            _ if seq.kind.is_bytes() && self.has_buffer_method(seq, call.name) => {
                self.buffer_method(seq, call)
            }
            _ if seq.kind.is_keyed() => self.map_method(seq, call),
            _ if seq.kind.is_text() => self.string_method(seq, call),
            _ => self.collection_method(seq, call),
        }
    }

    fn view_method(&mut self, seq: &Seq, call: &Call) -> Eval {
        match call.name {
            "len" => Ok(self.usize(&seq.len)),
            "is_empty" => Ok(self.truth(le(&seq.len, 0))),
            _ if seq.kind.is_text() => self.text_method(&seq.view(), call),
            _ => self.slice_method(seq, call),
        }
    }
}
