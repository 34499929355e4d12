//! `IndexMap` and `IndexSet`.

use brbo_macros::bound;
use indexmap::map::Entry;
use indexmap::{IndexMap, IndexSet};

pub struct Cache {
    entries: IndexMap<u64, Vec<u8>>,
    cap: usize,
}

impl Cache {
    #[bound(requires(self.cap > 0 && self.entries.len() <= self.cap), self.entries.len() <= self.cap)] // holds
    #[bound(requires(self.entries.len() <= self.cap), self.entries.len() <= self.cap)] // fails: cap = 0
    pub fn put(&mut self, key: u64, value: Vec<u8>) {
        if !self.entries.contains_key(&key) && self.entries.len() >= self.cap {
            self.entries.shift_remove_index(0);
        }
        self.entries.insert(key, value);
    }

    #[bound(self.entries.len() <= old(self.entries.len()))] // holds
    #[bound(at_exit(self.entries.len() <= self.cap))] // fails: a cache that is over its cap
    pub fn touch(&mut self, key: u64) {
        if let Some(value) = self.entries.shift_remove(&key) {
            self.entries.insert(key, value);
        }
    }

    #[bound(at_exit(self.entries.len() <= self.cap))] // holds
    #[bound(at_exit(self.entries.len() == self.cap))] // fails: an empty cache
    pub fn trim(&mut self) {
        self.entries.truncate(self.cap);
    }
}

#[bound(return.len() <= words.len())] // holds
#[bound(return.len() <= 1)] // fails: two different words
pub fn counted<'w>(words: &[&'w str]) -> IndexMap<&'w str, usize> {
    let mut counts = IndexMap::new();
    for word in words {
        *counts.entry(*word).or_insert(0) += 1;
    }
    counts
}

#[bound(groups.len() <= old(groups.len()) + 1)] // holds
#[bound(groups.len() <= old(groups.len()))] // fails: a new key
pub fn add(groups: &mut IndexMap<u8, Vec<u8>>, key: u8) {
    match groups.entry(key) {
        Entry::Occupied(mut entry) => entry.get_mut().push(key),
        Entry::Vacant(entry) => drop(entry.insert(Vec::new())),
    }
}

#[bound(return.len() <= sum(headers, |(name, value)| name.len() + value.len() + 2))] // holds
#[bound(return.len() <= sum(headers, |(name, value)| name.len() + value.len() + 1))] // fails: one header
pub fn rendered(headers: &IndexMap<String, String>) -> String {
    let mut out = String::new();
    for (name, value) in headers {
        out += &format!("{name}:{value}\n");
    }
    out
}

#[bound(return.len() <= ids.len())] // holds
#[bound(return.len() == ids.len())] // fails: [1, 1]
pub fn in_first_order(ids: &[u32]) -> IndexSet<u32> {
    ids.iter().copied().collect()
}

#[bound(reserved(set) <= 0)] // fails: count = 1
pub fn with_room(count: usize) {
    let mut set = IndexSet::with_capacity(count);
    set.insert(1);
}

#[bound(return.len() <= 0)] // fails: {1, 0}, which sorting turns round
pub fn front_changes(set: &mut IndexSet<u8>) -> Vec<u8> {
    let before = set.iter().next().copied();
    set.sort();
    if before == set.iter().next().copied() { Vec::new() } else { vec![0] }
}

#[bound(map.len() <= old(map.len()))] // fails: {5: 0}, where position 0 holds no key 0
pub fn position_is_no_key(map: &mut IndexMap<usize, u8>) {
    let value = map[0];
    map.insert(0, value);
}

#[bound(map.len() <= old(map.len()))] // fails: a method that has no model
pub fn unmodelled(map: &mut IndexMap<u8, u8>) {
    map.shift_insert(0, 1, 1);
}

#[derive(PartialEq, Eq, Hash)]
pub struct Tag(u8);

impl indexmap::Equivalent<Tag> for u8 {
    fn equivalent(&self, tag: &Tag) -> bool {
        *self == tag.0
    }
}

impl indexmap::Equivalent<Tag> for u64 {
    fn equivalent(&self, _: &Tag) -> bool {
        false
    }
}

#[bound(return.len() <= 1)] // holds
#[bound(return.len() <= 0)] // fails: tags = {Tag(1)}
pub fn asked_with_two_types(tags: &IndexSet<Tag>) -> Vec<u8> {
    if tags.contains(&1u8) && !tags.contains(&1u64) { vec![0] } else { vec![] }
}
