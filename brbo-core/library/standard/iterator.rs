//! The methods of `Iterator`. One that borrows its receiver takes that `&mut` as its iterator.
//!
//! The others are built in: the adaptors that also run from the back or whose steps may be skipped, and the consumers
//! that can overflow or that depend on an unstable trait.

use std::cmp::Ordering;
use std::iter::once;

use crate::intrinsics::{unfold, unfold_with_hint};

pub fn flat_map<I: Iterator, J: IntoIterator>(
    this: I,
    expand: impl FnMut(I::Item) -> J,
) -> impl Iterator<Item = J::Item> {
    this.map(expand).flatten()
}

pub fn map_while<I: Iterator, T>(
    this: I,
    change: impl FnMut(I::Item) -> Option<T>,
) -> impl Iterator<Item = T> {
    unfold((this, change), |(source, change)| change(source.next()?))
}

pub fn scan<I: Iterator, S, T>(
    this: I,
    state: S,
    step: impl FnMut(&mut S, I::Item) -> Option<T>,
) -> impl Iterator<Item = T> {
    unfold((this, state, step), |(source, state, step)| {
        let item = source.next()?;
        step(state, item)
    })
}

pub fn take_while<I: Iterator>(this: I, test: impl FnMut(&I::Item) -> bool) -> impl Iterator<Item = I::Item> {
    unfold((this, test, false), |(source, test, has_stopped)| {
        if *has_stopped {
            return None;
        }
        let item = source.next()?;
        if test(&item) {
            return Some(item);
        }
        *has_stopped = true;
        None
    })
}

pub fn skip_while<I: Iterator>(this: I, test: impl FnMut(&I::Item) -> bool) -> impl Iterator<Item = I::Item> {
    let kept = unfold((this, test, false), |(source, test, has_started)| {
        let item = source.next()?;
        if !*has_started && test(&item) {
            return Some(None);
        }
        *has_started = true;
        Some(Some(item))
    });
    kept.filter_map(|item| item)
}

pub fn rev<I: DoubleEndedIterator>(this: I) -> impl Iterator<Item = I::Item> {
    unfold_with_hint(this, |source| source.next_back())
}

pub fn for_each<I: Iterator>(this: I, mut action: impl FnMut(I::Item)) {
    for item in this {
        action(item);
    }
}

pub fn fold<I: Iterator, T>(this: I, first: T, mut step: impl FnMut(T, I::Item) -> T) -> T {
    let mut total = first;
    for item in this {
        total = step(total, item);
    }
    total
}

pub fn rfold<I: DoubleEndedIterator, T>(this: I, first: T, step: impl FnMut(T, I::Item) -> T) -> T {
    fold(this.rev(), first, step)
}

pub fn reduce<I: Iterator>(mut this: I, merge: impl FnMut(I::Item, I::Item) -> I::Item) -> Option<I::Item> {
    let first = Iterator::next(&mut this)?;
    Some(fold(this, first, merge))
}

pub fn last<I: Iterator>(this: I) -> Option<I::Item> {
    reduce(this, |_, next| next)
}

pub fn max<T: Ord>(this: impl Iterator<Item = T>) -> Option<T> {
    reduce(this, |best, next| if Ord::cmp(&best, &next).is_gt() { best } else { next })
}

pub fn min<T: Ord>(this: impl Iterator<Item = T>) -> Option<T> {
    reduce(this, |best, next| if Ord::cmp(&best, &next).is_gt() { next } else { best })
}

pub fn max_by<T>(this: impl Iterator<Item = T>, mut compare: impl FnMut(&T, &T) -> Ordering) -> Option<T> {
    reduce(this, |best, next| if compare(&best, &next).is_gt() { best } else { next })
}

pub fn min_by<T>(this: impl Iterator<Item = T>, mut compare: impl FnMut(&T, &T) -> Ordering) -> Option<T> {
    reduce(this, |best, next| if compare(&best, &next).is_gt() { next } else { best })
}

pub fn max_by_key<T, K: Ord>(this: impl Iterator<Item = T>, mut key: impl FnMut(&T) -> K) -> Option<T> {
    let (_, item) = max_by(this.map(|item| (key(&item), item)), |(a, _), (b, _)| Ord::cmp(a, b))?;
    Some(item)
}

pub fn min_by_key<T, K: Ord>(this: impl Iterator<Item = T>, mut key: impl FnMut(&T) -> K) -> Option<T> {
    let (_, item) = min_by(this.map(|item| (key(&item), item)), |(a, _), (b, _)| Ord::cmp(a, b))?;
    Some(item)
}

pub fn partition<T, C: Default + Extend<T>>(
    this: impl Iterator<Item = T>,
    mut test: impl FnMut(&T) -> bool,
) -> (C, C) {
    let (mut passed, mut failed) = (C::default(), C::default());
    for item in this {
        if test(&item) {
            passed.extend(once(item));
        } else {
            failed.extend(once(item));
        }
    }
    (passed, failed)
}

pub fn unzip<T, U, A: Default + Extend<T>, B: Default + Extend<U>>(
    this: impl Iterator<Item = (T, U)>,
) -> (A, B) {
    let (mut firsts, mut seconds) = (A::default(), B::default());
    for (first, second) in this {
        firsts.extend(once(first));
        seconds.extend(once(second));
    }
    (firsts, seconds)
}

pub fn all<I: Iterator>(this: I, mut test: impl FnMut(I::Item) -> bool) -> bool {
    for item in this {
        if !test(item) {
            return false;
        }
    }
    true
}

pub fn any<I: Iterator>(this: I, mut test: impl FnMut(I::Item) -> bool) -> bool {
    for item in this {
        if test(item) {
            return true;
        }
    }
    false
}

pub fn find<I: Iterator>(this: I, mut test: impl FnMut(&I::Item) -> bool) -> Option<I::Item> {
    for item in this {
        if test(&item) {
            return Some(item);
        }
    }
    None
}

pub fn find_map<I: Iterator, T>(this: I, mut pick: impl FnMut(I::Item) -> Option<T>) -> Option<T> {
    for item in this {
        if let Some(found) = pick(item) {
            return Some(found);
        }
    }
    None
}

pub fn position<I: Iterator>(this: I, mut test: impl FnMut(I::Item) -> bool) -> Option<usize> {
    for (index, item) in Iterator::enumerate(this) {
        if test(item) {
            return Some(index);
        }
    }
    None
}

pub fn nth<I: Iterator>(this: I, mut to_skip: usize) -> Option<I::Item> {
    for item in this {
        if to_skip == 0 {
            return Some(item);
        }
        to_skip -= 1;
    }
    None
}
