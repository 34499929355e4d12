//! Sequences: every collection and every text.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::{SeqKind, Stat, Ty, Value};
use crate::ir::Poly;

#[derive(Clone, Debug, PartialEq)]
pub struct Seq {
    pub kind: SeqKind,
    pub len: Poly,
    /// A byte for text, and a key and value pair for a map.
    pub elem: Ty,
    /// The fixed capacity of an inline vector.
    pub extent: Ty,
    pub stats: BTreeMap<Stat, Poly>,
    pub contents: Contents,
    /// `None` stands for no request, with room for the present length.
    pub room: Option<Room>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Contents {
    #[default]
    Unknown,
    Bytes(Rc<[u8]>),
    Items(Rc<[Value]>),
    /// Unknown, but equal to that of any sequence with the same number.
    Same(u32),
    /// What those contents have from this offset to their end.
    Suffix(u32, Poly),
    /// A text that has this many bytes of any value, and otherwise only these.
    Patched(Poly, Rc<[u8]>),
}

/// Where a match is looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Anchor {
    Start,
    End,
    Anywhere,
}

/// What the function has asked of a buffer's capacity.
#[derive(Clone, Debug, PartialEq)]
pub struct Room {
    /// The length that it can reach without reallocating.
    pub guaranteed: Poly,
    /// The largest request, whether it was granted or not.
    pub asked: Poly,
    /// For a hash table, a capacity that its allocation is sure to have, used-up slots included. Otherwise 0.
    pub table: Poly,
}

impl Contents {
    /// The contents with a name that these are the end of, and where in them these start.
    pub fn position(&self) -> Option<(u32, Poly)> {
        match self {
            Contents::Same(contents) => Some((*contents, Poly::ZERO)),
            Contents::Suffix(contents, offset) => Some((*contents, offset.clone())),
            _ => None,
        }
    }
}

impl Seq {
    pub fn new(kind: SeqKind, elem: Ty, len: impl Into<Poly>) -> Seq {
        let (stats, contents) = (BTreeMap::new(), Contents::Unknown);
        Seq { kind, len: len.into(), elem, extent: Ty::Unknown, stats, contents, room: None }
    }

    /// Text, or bytes.
    pub fn bytes(kind: SeqKind, len: impl Into<Poly>) -> Seq {
        Seq::new(kind, Ty::U8, len)
    }

    pub fn literal(kind: SeqKind, bytes: &[u8]) -> Seq {
        Seq { contents: Contents::Bytes(bytes.into()), ..Seq::bytes(kind, Poly::constant(bytes.len())) }
    }

    /// The same elements in another container, or in a copy of this one.
    pub fn to_kind(&self, kind: SeqKind) -> Seq {
        let mut seq = Seq { kind, room: None, ..self.clone() };
        if kind != self.kind {
            seq.extent = Ty::Unknown;
            if kind.borrowed().is_none() || self.kind.borrowed().is_none() {
                seq.contents = Contents::Unknown;
            }
        }
        if !kind.is_text() {
            seq.stats.retain(|stat, _| !matches!(stat, Stat::Chars | Stat::Lines));
        }
        seq
    }

    /// What a `Deref` to `str` or to a slice shows.
    pub fn view(&self) -> Seq {
        self.to_kind(self.kind.borrowed().unwrap_or(SeqKind::Slice))
    }

    /// What a `Cow` that holds this dereferences to: `str` for a `String`, but a set for a set.
    pub fn behind_cow(&self) -> Seq {
        if matches!(self.kind, SeqKind::Vec | SeqKind::String) { self.view() } else { self.clone() }
    }

    /// The same container with `len` elements of which nothing is known.
    pub fn resized(&self, len: impl Into<Poly>) -> Seq {
        Seq {
            extent: self.extent.clone(),
            room: self.room.clone(),
            ..Seq::new(self.kind, self.elem.clone(), len)
        }
    }

    /// The same elements in any order.
    pub fn shuffled(&self) -> Seq {
        let mut seq = Seq { contents: Contents::Unknown, ..self.clone() };
        seq.stats.retain(|stat, _| !matches!(stat, Stat::Lines | Stat::Has(_)));
        seq
    }

    /// The same container, with nothing known of its elements.
    pub fn blank(&self) -> Seq {
        self.resized(&self.len)
    }

    pub fn room(&self) -> Room {
        self.room.clone().unwrap_or_else(|| Room {
            guaranteed: self.len.clone(),
            asked: Poly::ZERO,
            table: Poly::ZERO,
        })
    }

    /// The same with no capacity to spare.
    pub fn with_tight_room(self) -> Seq {
        let room = self.room.map(|room| Room { guaranteed: self.len.clone(), table: Poly::ZERO, ..room });
        Seq { room, ..self }
    }

    pub fn as_str(&self) -> Option<&str> {
        match &self.contents {
            Contents::Bytes(bytes) => std::str::from_utf8(bytes).ok(),
            _ => None,
        }
    }

    /// The element at `index`, if the contents are known.
    pub fn item(&self, index: usize) -> Option<Value> {
        match &self.contents {
            Contents::Bytes(bytes) => bytes.get(index).map(|&byte| Value::byte(Poly::constant(byte))),
            Contents::Items(items) => items.get(index).cloned(),
            _ => None,
        }
    }
}
