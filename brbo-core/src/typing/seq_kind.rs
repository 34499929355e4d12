//! The kinds of collection and text.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SeqKind {
    Slice,
    Array,
    Vec,
    Str,
    String,
    Deque,
    List,
    Heap,
    Set,
    Map,
    Bytes,
    BytesMut,
    SmallVec,
    ArrayVec,
    Heapless,
    ArrayString,
    HeaplessString,
}

impl SeqKind {
    pub fn is_text(self) -> bool {
        matches!(self, SeqKind::Str | SeqKind::String | SeqKind::ArrayString | SeqKind::HeaplessString)
    }

    /// Of the `bytes` crate.
    pub fn is_bytes(self) -> bool {
        matches!(self, SeqKind::Bytes | SeqKind::BytesMut)
    }

    pub fn is_keyed(self) -> bool {
        matches!(self, SeqKind::Set | SeqKind::Map)
    }

    pub fn can_grow(self) -> bool {
        !matches!(self, SeqKind::Slice | SeqKind::Array | SeqKind::Str)
    }

    /// Whether `clone_from` is sure to keep the allocation. A hash table takes on the size of the other, and
    /// `BytesMut` and early releases of `SmallVec` assign a clone.
    pub fn clones_in_place(self) -> bool {
        matches!(self, SeqKind::Vec | SeqKind::String | SeqKind::Deque | SeqKind::Heap)
    }

    /// Whether using it by value moves it, whatever its elements are.
    pub fn is_never_copy(self) -> bool {
        self.can_grow() && self != SeqKind::ArrayString
    }

    pub fn has_extent(self) -> bool {
        matches!(
            self,
            SeqKind::Array
                | SeqKind::ArrayVec
                | SeqKind::Heapless
                | SeqKind::ArrayString
                | SeqKind::HeaplessString
        )
    }

    /// What it dereferences or unsizes to.
    pub fn borrowed(self) -> Option<SeqKind> {
        match self {
            _ if self.is_text() => Some(SeqKind::Str),
            SeqKind::Deque | SeqKind::List | SeqKind::Heap | SeqKind::Set | SeqKind::Map => None,
            _ => Some(SeqKind::Slice),
        }
    }

    pub fn owned(self) -> SeqKind {
        match self {
            SeqKind::Str => SeqKind::String,
            SeqKind::Slice => SeqKind::Vec,
            _ => self,
        }
    }

    /// The kind that both coerce to.
    pub fn common(self, other: SeqKind) -> Option<SeqKind> {
        if self == other {
            Some(self)
        } else {
            self.borrowed().filter(|kind| other.borrowed() == Some(*kind))
        }
    }
}
