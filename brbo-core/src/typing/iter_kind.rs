//! The kinds of iterator. Each one's comment lists its parts, in order.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IterKind {
    /// Any number of items: an unknown item.
    Any,
    /// The elements left; for `Yield::Mut` and `Yield::Drained`, then the collection; then, for a map's values alone, a unit.
    Items(Yield),
    /// The next value, the end (absent for none), and a sample of the items' type.
    Counting { backwards: bool },
    /// The next value, the number left, the step, and a sample of the items' type.
    Stepped,
    /// The text left, then the offset of its start if the items carry one.
    Chars { indexed: bool, backwards: bool },
    /// What is left, whether a piece with no separator after it may still come, the least and the most length of a separator,
    /// the most pieces left, and the slice if they are mutable.
    Pieces(Cut),
    /// The text left, the offset of its start, the least and the most length of a match, and the most matches left.
    Matches { indexed: bool },
    /// What is left, the size, the full chunks left, the chunks left, what no chunk covers (absent unless
    /// they are exact), and the slice if they are mutable.
    Chunks { backwards: bool },
    /// The slice, the size, and the windows left.
    Windows,
    /// A reader's lines or bytes, each in a `Result`: the most bytes left.
    Read { lines: bool },
    /// A choice between iterators.
    Chosen,
    /// The item.
    Repeat,
    /// The function.
    RepeatWith,
    /// The function.
    FromFn,
    /// The next item as an `Option`, and the function.
    Successors,
    /// The item as an `Option`.
    Once,
    /// The source and the function.
    Map,
    /// The source and the function.
    Filter,
    /// The source and the function.
    FilterMap,
    /// The source and the function.
    Inspect,
    /// The source and the function.
    MapWhile,
    /// The source, the function, and the state.
    Scan,
    /// The source, the function, and whether it has stopped.
    TakeWhile,
    /// The source, the function, and whether it has stopped skipping.
    SkipWhile,
    /// The source.
    Cloned,
    /// The source, whose items are iterated from their ends.
    Turned,
    /// The source, the next index, and the step.
    Enumerate,
    /// The source and the number left.
    Take,
    /// The source, the number to skip next, and the number to skip after each item.
    Skip,
    /// The source, and whether it has ended.
    Fuse,
    /// Both sources.
    Zip,
    /// Both sources, and whether the first has ended.
    Chain,
    /// The source, and the inner iterator as an `Option`.
    Flatten,
    /// The source, and what was peeked as an `Option<Option<_>>`.
    Peekable,
    /// The source as it was at first, and what is left of this round.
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
