//! Sequences: every collection and every text.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::{SeqKind, Stat, Ty, Value, as_index};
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
    /// What is known of its last element or `char`. It means nothing while the sequence is empty.
    pub endings: BTreeMap<Ending, Poly>,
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

/// A number that is read off the end of a sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ending {
    /// The last element, which is an integer.
    Number,
    /// 1 if a text ends with this `char`, and otherwise 0.
    Is(char),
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
    /// A number that each write to the buffer renews, so that `capacity()` gives one answer while it lasts.
    pub version: Option<u32>,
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
        let (stats, contents, endings) = (BTreeMap::new(), Contents::Unknown, BTreeMap::new());
        Seq { kind, len: len.into(), elem, extent: Ty::Unknown, stats, contents, endings, room: None }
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
            if kind.borrowed().is_none() || kind.borrowed() != self.kind.borrowed() {
                seq.endings.clear();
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
        seq.endings.clear();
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
            version: None,
        })
    }

    /// The same with no capacity to spare.
    pub fn with_tight_room(self) -> Seq {
        let room = self.room.map(|room| Room {
            guaranteed: self.len.clone(),
            table: Poly::ZERO,
            version: None,
            ..room
        });
        Seq { room, ..self }
    }

    pub fn as_str(&self) -> Option<&str> {
        match &self.contents {
            Contents::Bytes(bytes) => std::str::from_utf8(bytes).ok(),
            _ => None,
        }
    }

    /// The value of `ending`, if it is tracked or the contents are known.
    pub fn ending(&self, ending: Ending) -> Option<Poly> {
        self.endings.get(&ending).cloned().or_else(|| match ending {
            Ending::Is(c) => Some(i32::from(self.as_str()?.ends_with(c)).into()),
            Ending::Number => match self.item(as_index(&self.len)?.checked_sub(1)?)? {
                Value::Int(last) => Some(last.poly),
                _ => None,
            },
        })
    }

    /// The `char` that a text is sure to end with, unless it is empty.
    pub fn last_char(&self) -> Option<char> {
        let tracked = self.endings.iter().find_map(|(ending, flag)| match ending {
            Ending::Is(c) if *flag == 1.into() => Some(*c),
            _ => None,
        });
        tracked.or_else(|| self.as_str().filter(|_| self.kind.is_text())?.chars().next_back())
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
