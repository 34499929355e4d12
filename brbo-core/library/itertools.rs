//! The methods of `Itertools`, and the free functions of the same names.
//!
//! A method that makes tuples has one function for each size, such as `tuples_2`.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};
use std::fmt::{Display, Write};
use std::hash::Hash;
use std::vec::IntoIter;

use crate::intrinsics::{unfold, unfold_with_hint};

pub fn collect_vec<I: Iterator>(this: I) -> Vec<I::Item> {
    this.collect()
}

pub fn try_collect<T, E, C: FromIterator<T>>(this: impl Iterator<Item = Result<T, E>>) -> Result<C, E> {
    this.collect()
}

pub fn join<I: IntoIterator<Item: Display>>(this: I, separator: &str) -> String {
    let (mut items, mut joined) = (this.into_iter(), String::new());
    if let Some(first) = Iterator::next(&mut items) {
        write!(joined, "{first}").unwrap();
        for item in items {
            joined.push_str(separator);
            write!(joined, "{item}").unwrap();
        }
    }
    joined
}

pub fn concat<T, C: Default + Extend<T> + IntoIterator<Item = T>>(this: impl IntoIterator<Item = C>) -> C {
    let mut items = this.into_iter();
    let Some(mut whole) = Iterator::next(&mut items) else { return C::default() };
    for item in items {
        whole.extend(item);
    }
    whole
}

pub fn counts<T: Eq + Hash>(this: impl Iterator<Item = T>) -> HashMap<T, usize> {
    let mut counts = HashMap::new();
    for item in this {
        *counts.entry(item).or_insert(0) += 1;
    }
    counts
}

pub fn counts_by<T, K: Eq + Hash>(
    this: impl Iterator<Item = T>,
    key: impl FnMut(T) -> K,
) -> HashMap<K, usize> {
    counts(this.map(key))
}

pub fn into_group_map<K: Eq + Hash, V>(this: impl Iterator<Item = (K, V)>) -> HashMap<K, Vec<V>> {
    let mut groups = HashMap::<K, Vec<V>>::new();
    for (key, value) in this {
        groups.entry(key).or_default().push(value);
    }
    groups
}

pub fn into_group_map_by<K: Eq + Hash, V>(
    this: impl Iterator<Item = V>,
    mut key: impl FnMut(&V) -> K,
) -> HashMap<K, Vec<V>> {
    into_group_map(this.map(|value| (key(&value), value)))
}

pub fn partition_result<T, E, A: Default + Extend<T>, B: Default + Extend<E>>(
    this: impl Iterator<Item = Result<T, E>>,
) -> (A, B) {
    let (mut values, mut errors) = (A::default(), B::default());
    for item in this {
        match item {
            Ok(value) => values.extend(Some(value)),
            Err(error) => errors.extend(Some(error)),
        }
    }
    (values, errors)
}

pub fn find_position<T>(
    this: impl Iterator<Item = T>,
    mut test: impl FnMut(&T) -> bool,
) -> Option<(usize, T)> {
    Iterator::enumerate(this).find(|(_, item)| test(item))
}

pub fn sorted<T: Ord>(this: impl IntoIterator<Item = T>) -> IntoIter<T> {
    let mut all = Vec::from_iter(this);
    all.sort();
    all.into_iter()
}

pub fn sorted_unstable<T: Ord>(this: impl IntoIterator<Item = T>) -> IntoIter<T> {
    let mut all = Vec::from_iter(this);
    all.sort_unstable();
    all.into_iter()
}

pub fn sorted_by<T>(
    this: impl IntoIterator<Item = T>,
    compare: impl FnMut(&T, &T) -> Ordering,
) -> IntoIter<T> {
    let mut all = Vec::from_iter(this);
    all.sort_by(compare);
    all.into_iter()
}

pub fn sorted_unstable_by<T>(
    this: impl IntoIterator<Item = T>,
    compare: impl FnMut(&T, &T) -> Ordering,
) -> IntoIter<T> {
    let mut all = Vec::from_iter(this);
    all.sort_unstable_by(compare);
    all.into_iter()
}

pub fn sorted_by_key<T, K: Ord>(this: impl IntoIterator<Item = T>, key: impl FnMut(&T) -> K) -> IntoIter<T> {
    let mut all = Vec::from_iter(this);
    all.sort_by_key(key);
    all.into_iter()
}

pub fn sorted_unstable_by_key<T, K: Ord>(
    this: impl IntoIterator<Item = T>,
    key: impl FnMut(&T) -> K,
) -> IntoIter<T> {
    let mut all = Vec::from_iter(this);
    all.sort_unstable_by_key(key);
    all.into_iter()
}

pub fn sorted_by_cached_key<T, K: Ord>(
    this: impl IntoIterator<Item = T>,
    key: impl FnMut(&T) -> K,
) -> IntoIter<T> {
    let mut all = Vec::from_iter(this);
    all.sort_by_cached_key(key);
    all.into_iter()
}

pub fn unique<T: Clone + Eq + Hash>(this: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    let firsts = unfold((this, HashSet::new()), |(source, seen)| {
        let item = source.next()?;
        if seen.contains(&item) {
            return Some(None);
        }
        let copy = T::clone(&item);
        seen.insert(item);
        Some(Some(copy))
    });
    firsts.filter_map(|item| item)
}

pub fn unique_by<T, K: Eq + Hash>(
    this: impl Iterator<Item = T>,
    key: impl FnMut(&T) -> K,
) -> impl Iterator<Item = T> {
    let firsts = unfold((this, key, HashSet::new()), |(source, key, seen)| {
        let item = source.next()?;
        Some(if seen.insert(key(&item)) { Some(item) } else { None })
    });
    firsts.filter_map(|item| item)
}

pub fn dedup<T: PartialEq>(this: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    dedup_by(this, |held, next| PartialEq::eq(held, next))
}

/// An item is held back until one that differs has come.
pub fn dedup_by<T>(
    this: impl Iterator<Item = T>,
    same: impl FnMut(&T, &T) -> bool,
) -> impl Iterator<Item = T> {
    let firsts =
        unfold((this.fuse(), same, None), |(source, same, held)| match (held.take(), source.next()) {
            (None, None) => None,
            (Some(first), Some(next)) if same(&first, &next) => {
                *held = Some(first);
                Some(None)
            }
            (first, next) => {
                *held = next;
                Some(first)
            }
        });
    firsts.filter_map(|item| item)
}

pub fn positions<T>(
    this: impl Iterator<Item = T>,
    test: impl FnMut(T) -> bool,
) -> impl Iterator<Item = usize> {
    let found = unfold((this.enumerate(), test), |(source, test)| {
        let (index, item) = source.next()?;
        Some(if test(item) { Some(index) } else { None })
    });
    found.filter_map(|index| index)
}

pub fn batching<I: Iterator, T>(this: I, next: impl FnMut(&mut I) -> Option<T>) -> impl Iterator<Item = T> {
    unfold((this, next), |(source, next)| next(source))
}

pub fn while_some<T>(this: impl Iterator<Item = Option<T>>) -> impl Iterator<Item = T> {
    unfold(this, |source| source.next()?)
}

pub fn take_while_inclusive<T>(
    this: impl Iterator<Item = T>,
    test: impl FnMut(&T) -> bool,
) -> impl Iterator<Item = T> {
    unfold((this, test, false), |(source, test, has_stopped)| {
        if *has_stopped {
            return None;
        }
        let item = source.next()?;
        *has_stopped = !test(&item);
        Some(item)
    })
}

pub fn map_ok<T, E, U>(
    this: impl Iterator<Item = Result<T, E>>,
    change: impl FnMut(T) -> U,
) -> impl Iterator<Item = Result<U, E>> {
    unfold_with_hint((this, change), |(source, change)| Some(source.next()?.map(change)))
}

pub fn intersperse<I: IntoIterator<Item: Clone>>(
    this: I,
    separator: I::Item,
) -> impl Iterator<Item = I::Item> {
    let state = (this.into_iter().fuse(), separator, None, false);
    unfold_with_hint(state, |(source, separator, held, has_started)| {
        if let Some(item) = held.take() {
            return Some(item);
        }
        let item = source.next()?;
        if !*has_started {
            *has_started = true;
            return Some(item);
        }
        *held = Some(item);
        Some(Clone::clone(&*separator))
    })
}

pub fn interleave<I: IntoIterator>(
    this: I,
    other: impl IntoIterator<Item = I::Item>,
) -> impl Iterator<Item = I::Item> {
    let state = (this.into_iter().fuse(), other.into_iter().fuse(), false);
    unfold_with_hint(state, |(first, second, is_first_due)| {
        *is_first_due = !*is_first_due;
        if *is_first_due {
            first.next().or_else(|| second.next())
        } else {
            second.next().or_else(|| first.next())
        }
    })
}

pub fn zip_eq<A: IntoIterator, B: IntoIterator>(
    this: A,
    other: B,
) -> impl Iterator<Item = (A::Item, B::Item)> {
    unfold_with_hint((this.into_iter(), other.into_iter()), |(first, second)| {
        match (first.next(), second.next()) {
            (Some(first), Some(second)) => Some((first, second)),
            (None, None) => None,
            _ => panic!(),
        }
    })
}

pub fn pad_using<T>(
    this: impl Iterator<Item = T>,
    least: usize,
    filler: impl FnMut(usize) -> T,
) -> impl Iterator<Item = T> {
    unfold_with_hint((this.fuse(), least, 0usize, filler), |(source, least, given, filler)| {
        let item = match source.next() {
            Some(item) => item,
            None if *given < *least => filler(*given),
            None => return None,
        };
        *given += 1;
        Some(item)
    })
}

pub fn next_tuple_2<I: Iterator>(mut this: I) -> Option<(I::Item, I::Item)> {
    Some((Iterator::next(&mut this)?, Iterator::next(&mut this)?))
}

pub fn next_tuple_3<I: Iterator>(mut this: I) -> Option<(I::Item, I::Item, I::Item)> {
    Some((Iterator::next(&mut this)?, Iterator::next(&mut this)?, Iterator::next(&mut this)?))
}

pub fn collect_tuple_2<I: Iterator>(mut this: I) -> Option<(I::Item, I::Item)> {
    let tuple = next_tuple_2(&mut this)?;
    Iterator::next(&mut this).map_or(Some(tuple), |_| None)
}

pub fn collect_tuple_3<I: Iterator>(mut this: I) -> Option<(I::Item, I::Item, I::Item)> {
    let tuple = next_tuple_3(&mut this)?;
    Iterator::next(&mut this).map_or(Some(tuple), |_| None)
}

pub fn tuples_2<I: Iterator>(this: I) -> impl Iterator<Item = (I::Item, I::Item)> {
    unfold_with_hint(this.fuse(), |source| next_tuple_2(source))
}

pub fn tuples_3<I: Iterator>(this: I) -> impl Iterator<Item = (I::Item, I::Item, I::Item)> {
    unfold_with_hint(this.fuse(), |source| next_tuple_3(source))
}

pub fn tuple_windows_2<T: Clone>(this: impl Iterator<Item = T>) -> impl Iterator<Item = (T, T)> {
    unfold_with_hint((this, None), |(source, last)| {
        let next = source.next()?;
        let (first, second) = match last.take() {
            Some(last) => (last, next),
            None => (next, source.next()?),
        };
        let window = (T::clone(&first), T::clone(&second));
        *last = Some(second);
        Some(window)
    })
}
