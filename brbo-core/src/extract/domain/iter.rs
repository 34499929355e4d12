//! The state of each kind of iterator, by name.
//!
//! An iterator is stored as a compound value, so that joins and loops treat its numbers like any others.
//! Only this file knows the order of the parts.

use super::{Cut, IterKind, Place, Shape, Value, Yield};

/// Declares [`Iter`], and its conversions from and to a kind with a list of parts.
macro_rules! iterators {
    ($(
        $(#[$doc:meta])*
        $name:ident $(($($setting:ident: $ty:ty),*))? { $($(#[$part_doc:meta])* $part:ident),* $(,)? } = [$($kind:tt)*]
    )*) => {
        /// An iterator taken apart. A part is a `Value` to build one, a `&Value` to look at one, and a [`Slot`] to step one.
        #[derive(Clone)]
        pub enum Iter<Part = Value> {
            $($(#[$doc])* $name { $($($setting: $ty,)*)? $($(#[$part_doc])* $part: Part),* }),*
        }

        impl<Part> Iter<Part> {
            fn assembled(kind: IterKind, mut next_part: impl FnMut() -> Part) -> Self {
                match kind {
                    $(IterKind::$($kind)* => Iter::$name { $($($setting,)*)? $($part: next_part()),* }),*
                }
            }

            fn disassembled(self) -> (IterKind, Vec<Part>) {
                match self {
                    $(Iter::$name { $($($setting,)*)? $($part),* } => (IterKind::$($kind)*, vec![$($part),*])),*
                }
            }
        }
    };
}

iterators! {
    /// Any number of items like this unknown one.
    Any { item } = [Any]
    /// The elements of a collection.
    Items(how: Yield) {
        left,
        /// A `&mut` to the collection, for `Yield::Mut` and `Yield::Drained`. Otherwise absent.
        owner,
        /// A unit if it gives a map's values without their keys. Otherwise absent.
        values_only,
    } = [Items(how)]
    /// A range.
    Counting(backwards: bool) {
        next,
        /// Absent if the range has no end.
        end,
        /// A value of the items' type. For a range of `char`s it is the last of them.
        sample,
    } = [Counting { backwards }]
    /// A range under `step_by`.
    Stepped {
        next,
        /// Absent if the range has no end.
        count,
        step,
        sample,
    } = [Stepped]
    Chars(indexed: bool, backwards: bool) {
        left,
        /// Where `left` starts in the text, if the items carry offsets. Otherwise absent.
        offset,
        /// A `&mut` to the string, for a drain. Otherwise absent.
        owner,
    } = [Chars { indexed, backwards }]
    /// A text or a slice, cut at separators.
    Pieces(cut: Cut) {
        left,
        /// Whether a piece with no separator after it may still come.
        is_open,
        shortest_separator,
        longest_separator,
        /// The most pieces that are left, or absent.
        limit,
        /// A `&mut` to the slice, if the pieces are mutable. Otherwise absent.
        owner,
    } = [Pieces(cut)]
    /// The matches of a pattern in a text.
    Matches(indexed: bool) {
        left,
        /// Where `left` starts in the text.
        offset,
        shortest,
        longest,
        /// The most matches that are left, or absent.
        limit,
    } = [Matches { indexed }]
    Chunks(backwards: bool) {
        left,
        size,
        /// How many of the chunks that are left have the full size.
        full,
        count,
        /// What no chunk covers, if the chunks are exact. Otherwise absent.
        remainder,
        /// A `&mut` to the slice, if the chunks are mutable. Otherwise absent.
        owner,
    } = [Chunks { backwards }]
    Windows { slice, size, count } = [Windows]
    Utf8Chunks { left } = [Utf8Chunks]
    /// A reader's lines or bytes, each in a `Result`.
    Read(lines: bool) { most_bytes } = [Read { lines }]
    /// One of several iterators, in a `Shape::Choice`.
    Chosen { choice } = [Chosen]
    Repeat { item } = [Repeat]
    RepeatWith { function } = [RepeatWith]
    /// One that the library defines. `step` takes a `&mut` to the state, and gives an `Option`.
    Unfold(has_hint: bool) { state, step } = [Unfold { has_hint }]
    /// `next` is an `Option`.
    Once { next } = [Once]
    Map { source, function } = [Map]
    Filter { source, function } = [Filter]
    FilterMap { source, function } = [FilterMap]
    Inspect { source, function } = [Inspect]
    Cloned {
        source,
        /// Present for `copied`, which runs no `Clone` impl.
        is_bitwise,
    } = [Cloned]
    /// Gives each item of its source as an iterator that runs from its end.
    Turned { source } = [Turned]
    /// `step` is -1 once it is reversed.
    Enumerate { source, index, step } = [Enumerate]
    Take { source, count } = [Take]
    /// `skip` and `step_by`.
    Skip {
        source,
        /// How many items to drop before the next one.
        to_skip,
        /// How many to drop after each one.
        gap,
    } = [Skip]
    Fuse { source, has_ended } = [Fuse]
    Zip { first, second } = [Zip]
    Chain { first, second, first_has_ended } = [Chain]
    /// `inner` is an `Option` of the iterator that is under way.
    Flatten { source, inner } = [Flatten]
    /// `peeked` is an `Option` of what the source's `next` gave.
    Peekable { source, peeked } = [Peekable]
    /// `rest` is what is left of this round.
    Cycle { original, rest } = [Cycle]
}

/// A part of an iterator that is being stepped.
pub struct Slot<'v> {
    /// As it was before the step.
    pub value: &'v Value,
    pub place: Place,
}

impl<Part> Iter<Part> {
    /// What the items come from: the source of an adaptor, or what is left of a collection.
    pub fn upstream(self) -> Part {
        self.disassembled().1.swap_remove(0)
    }
}

impl From<Iter> for Value {
    fn from(iterator: Iter) -> Value {
        let (kind, mut parts) = iterator.disassembled();
        while parts.len() > 1 && parts.last() == Some(&Value::Absent) {
            parts.pop();
        }
        Value::compound(Shape::Iter(kind), parts)
    }
}

impl Value {
    /// The parts of the value, if it is a standard iterator.
    pub fn as_iter(&self) -> Option<Iter<&Value>> {
        self.iter_parts(|_, part| part)
    }

    /// Copies of those parts, to make another iterator from.
    pub fn to_iter(&self) -> Option<Iter> {
        self.iter_parts(|_, part| part.clone())
    }

    /// Those parts with their places, for a value that was read from `place`.
    pub fn iter_at(&self, place: &Place) -> Option<Iter<Slot<'_>>> {
        self.iter_parts(|index, value| Slot { value, place: place.part(index) })
    }

    /// The same iterator with another [`Iter::upstream`].
    pub fn with_upstream(&self, upstream: impl Into<Value>) -> Value {
        self.with_part(0, upstream.into())
    }

    fn iter_parts<'v, Part>(&'v self, view: impl Fn(usize, &'v Value) -> Part) -> Option<Iter<Part>> {
        let Some(Shape::Iter(kind)) = self.shape() else { return None };
        let mut index = 0;
        Some(Iter::assembled(kind, || {
            index += 1;
            view(index - 1, self.parts().get(index - 1).unwrap_or(&Value::Absent))
        }))
    }
}
