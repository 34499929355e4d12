//! Names for the parts of compound values, so that no other file depends on their order.

use std::ops::Index;

use super::{Shape, Value};
use crate::ir::Poly;

/// One part of a compound value. It selects from a [`Value`], a place or an operand alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part(usize);

impl Part {
    /// Which variant an enum is, or which alternative a choice is.
    pub const TAG: Part = Part(0);
    /// The field of a variant that has only one, as `Some` does.
    pub const ONLY_FIELD: Part = Part(0);
    /// What a wrapper with one part holds: a `Box`, an `Rc`, a `BufWriter`, a pending conversion and the like.
    pub const INNER: Part = Part(0);
    pub const COW_IS_OWNED: Part = Part(0);
    pub const COW_CONTENTS: Part = Part(1);
    pub const CURSOR_BYTES: Part = Part(0);
    pub const CURSOR_POSITION: Part = Part(1);
    /// The most bytes that a reader with a limit has left.
    pub const LIMIT: Part = Part(0);
    pub const CHUNK_VALID: Part = Part(0);
    pub const CHUNK_INVALID: Part = Part(1);
    pub const OS_BYTES: Part = Part(0);
    /// The counted stream that a reader with a limit takes from, if there is one.
    pub const LIMITED_STREAM: Part = Part(1);
    pub const RANGE_START: Part = Part(0);
    pub const RANGE_END: Part = Part(1);
    /// The halves of the pair that is one element of a map.
    pub const KEY: Part = Part(0);
    pub const VALUE: Part = Part(1);

    /// The tuple that holds the fields of one variant of an enum, or one alternative of a choice.
    pub const fn variant(index: usize) -> Part {
        Part(index + 1)
    }

    pub const fn index(self) -> usize {
        self.0
    }
}

/// A field of a struct or a tuple, by its position.
impl From<usize> for Part {
    fn from(position: usize) -> Part {
        Part(position)
    }
}

impl Index<Part> for Value {
    type Output = Value;

    fn index(&self, part: Part) -> &Value {
        &self.parts()[part.0]
    }
}

/// A map's `Entry`, or the `VacantEntry` or `OccupiedEntry` in it.
#[derive(Clone)]
pub struct MapEntry {
    pub map: super::Place,
    pub key: Value,
    /// Whether the map has the key, as 0 or 1.
    pub present: Poly,
}

impl From<MapEntry> for Value {
    fn from(MapEntry { map, key, present }: MapEntry) -> Value {
        Value::compound(Shape::Entry, [map.into(), key, Value::Bool(present)])
    }
}

/// The parts of a range. Either end may be absent.
pub struct RangeParts<'v> {
    pub start: &'v Value,
    pub end: &'v Value,
    /// Only an inclusive range that came from outside the function may have been iterated to its end already.
    pub exhausted: Option<&'v Value>,
}

/// The parts of a value of a generic type. Those that its bounds do not give it are absent.
pub struct GenericParts<'v> {
    /// What its first `as_ref()` gives.
    pub view: &'v Value,
    /// A `&mut bool` that says whether `as_ref()` has been called.
    pub viewed: &'v Value,
    /// What iterating over it gives.
    pub items: &'v Value,
}

impl Value {
    pub fn get(&self, part: impl Into<Part>) -> Option<&Value> {
        self.parts().get(part.into().0)
    }

    /// The index of an enum's variant, or of a choice's alternative.
    pub fn tag(&self) -> Option<&Poly> {
        match self.get(Part::TAG)? {
            Value::Tag(tag, _) => Some(tag),
            _ => None,
        }
    }

    /// For each variant of an enum, the tuple of its fields. It is absent if the value cannot be that variant.
    pub fn variants(&self) -> &[Value] {
        self.parts().get(Part::variant(0).0..).unwrap_or_default()
    }

    pub fn cow(is_owned: Value, contents: Value) -> Value {
        Value::compound(Shape::Cow, [is_owned, contents])
    }

    pub fn cursor(bytes: Value, position: Value) -> Value {
        Value::compound(Shape::Cursor, [bytes, position])
    }

    pub fn as_map_entry(&self) -> Option<MapEntry> {
        match (self.shape()?, self.parts()) {
            (Shape::Entry, [Value::Mut(map), key, Value::Bool(present)]) => {
                Some(MapEntry { map: (**map).clone(), key: key.clone(), present: present.clone() })
            }
            _ => None,
        }
    }

    pub fn as_range(&self) -> Option<RangeParts<'_>> {
        match (self.shape()?, self.parts()) {
            (Shape::Range { .. }, [start, end, rest @ ..]) => {
                Some(RangeParts { start, end, exhausted: rest.first() })
            }
            _ => None,
        }
    }

    pub fn as_generic(&self) -> Option<GenericParts<'_>> {
        match (self.shape()?, self.parts()) {
            (Shape::Generic, [view, viewed, items]) => Some(GenericParts { view, viewed, items }),
            _ => None,
        }
    }
}
