//! Library calls that run the crate's own impls, which need not behave as the library's do.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::collections::{BTreeSet, VecDeque};

use brbo_macros::bound;

pub struct Wide(u16);

impl FromIterator<Wide> for VecDeque<u8> {
    fn from_iter<I: IntoIterator<Item = Wide>>(items: I) -> Self {
        items.into_iter().flat_map(|wide| wide.0.to_be_bytes()).collect()
    }
}

impl std::iter::Sum<Wide> for usize {
    fn sum<I: Iterator<Item = Wide>>(_: I) -> usize {
        0
    }
}

#[bound(return.len() <= items.len())] // fails: one item
pub fn own_collect(items: Vec<Wide>) -> VecDeque<u8> {
    items.into_iter().collect()
}

#[bound(return.len() == items.len())] // holds
#[bound(return.len() < items.len())] // fails: no items
pub fn standard_collect(items: Vec<u8>) -> VecDeque<u8> {
    items.into_iter().collect()
}

#[bound(return.len() <= items.len())] // fails: T = Wide, one item
pub fn collect_by_bound<T>(items: Vec<T>) -> VecDeque<u8>
where
    VecDeque<u8>: FromIterator<T>,
{
    items.into_iter().collect()
}

#[bound(at_exit(out.len() == old(out.len()) + n))] // fails: n = 1
pub fn own_sum(out: &mut Vec<u8>, n: u16) -> usize {
    (0..n).inspect(|_| out.push(0)).map(Wide).sum()
}

/// Its clones are empty.
pub struct Scratch(Vec<u8>);

impl Clone for Scratch {
    fn clone(&self) -> Self {
        Scratch(Vec::new())
    }
}

#[bound(return.len() == 0)] // fails: a byte in `scratch`
pub fn the_last_repeat_is_the_original(scratch: Scratch) -> Option<Vec<u8>> {
    Some(std::iter::repeat_n(scratch, 1).next()?.0)
}

#[bound(return.len() == all.len())] // holds
#[bound(sum(return, |s| s.0.len()) == sum(all, |s| s.0.len()))] // fails: a borrowed byte
pub fn a_borrowed_cow_is_cloned(all: Cow<[Scratch]>) -> Vec<Scratch> {
    Vec::from(all)
}

/// Ordered as if it had no spaces at its ends.
#[derive(Eq)]
pub struct Key(String);

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Ord for Key {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.trim().cmp(other.0.trim())
    }
}

impl PartialOrd for Key {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[bound(sum(return, |k| k.0.len()) <= a.0.len() + b.0.len())] // holds
#[bound(sum(return, |k| k.0.len()) >= a.0.len())] // fails: a = " ", b = "", where the later key stays
pub fn equal_keys(a: Key, b: Key) -> BTreeSet<Key> {
    [a, b].into_iter().collect()
}
