//! Paths and the operating system's strings, which on Unix are plain bytes.

use super::{Compound, OsKind, Seq, SeqKind, Shape, Ty, Value};
use crate::ir::Poly;

/// A value of the shape [`Shape::OsText`], taken apart.
#[derive(Clone)]
pub struct OsText {
    pub kind: OsKind,
    pub bytes: Seq,
    /// 1 only if the bytes are UTF-8.
    pub is_utf8: Poly,
}

impl OsText {
    pub fn new(kind: OsKind, len: impl Into<Poly>, is_utf8: impl Into<Poly>) -> OsText {
        OsText { kind, bytes: Seq::bytes(SeqKind::Slice, len), is_utf8: is_utf8.into() }
    }

    /// The same bytes as a value of another of the four types.
    pub fn to_value(&self, kind: OsKind) -> Value {
        let (args, parts) = (
            [Ty::Opaque(kind.opaque().into())].into(),
            vec![self.bytes.clone().into(), Value::Bool(self.is_utf8.clone())],
        );
        Value::Compound(Compound { shape: Shape::OsText, args, parts }.into())
    }
}

impl From<OsText> for Value {
    fn from(text: OsText) -> Value {
        text.to_value(text.kind)
    }
}

impl Value {
    pub fn as_os_text(&self) -> Option<OsText> {
        let Value::Compound(compound) = self else { return None };
        match (compound.shape, self.parts()) {
            (Shape::OsText, [Value::Seq(bytes), Value::Bool(is_utf8)]) => Some(OsText {
                kind: OsKind::of(&compound.args[0])?,
                bytes: (**bytes).clone(),
                is_utf8: is_utf8.clone(),
            }),
            _ => None,
        }
    }
}
