//! The kinds of iterator. Extraction's `Iter` says what state each one has.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IterKind {
    Any,
    Items(Yield),
    Counting { backwards: bool },
    Stepped,
    Chars { indexed: bool, backwards: bool },
    Pieces(Cut),
    Matches { indexed: bool },
    Chunks { backwards: bool },
    Windows,
    Utf8Chunks,
    Read { lines: bool },
    Chosen,
    Repeat,
    RepeatWith,
    Unfold { has_hint: bool },
    Once,
    Map,
    Filter,
    FilterMap,
    Inspect,
    Cloned,
    Turned,
    Enumerate,
    Take,
    Skip,
    Fuse,
    Zip,
    Chain,
    Flatten,
    Peekable,
    Cycle,
}

/// How an iterator over a collection hands out its elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Yield {
    Owned,
    Shared,
    Mut,
    Drained,
    /// Owned, from an iterator that does not know how many it has.
    Unsized,
    /// From a generic iterator, which may go on after its first `None`.
    Unfused,
}

/// How a text or a slice is cut into pieces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cut {
    /// A separator stands between any two pieces.
    Between,
    /// A separator ends each piece, except perhaps a last one that is not empty.
    After,
    /// The pieces are not empty and make up the whole.
    Cover,
    /// The pieces are not empty, and runs of separators may stand anywhere.
    Words,
}
