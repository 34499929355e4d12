//! Hash tables, which reallocate sooner than their length suggests.

use std::collections::{HashMap, HashSet, VecDeque};

use brbo_macros::bound;

#[bound(no_realloc(counts))] // holds
pub fn a_slot_for_each_item(words: &[u64]) -> usize {
    let mut counts: HashMap<u64, u8> = HashMap::with_capacity(2 * words.len());
    for &word in words {
        counts.insert(word, 0);
        counts.entry(word / 2).or_default();
    }
    counts.len()
}

#[bound(no_realloc(seen))] // holds
pub fn extending_within_the_request(a: &[u64], b: &[u64]) -> usize {
    let mut seen: HashSet<u64> = HashSet::with_capacity(a.len() + b.len());
    seen.extend(a);
    seen.extend(b.iter().filter(|&&n| n > 1));
    seen.len()
}

#[bound(no_realloc(seen))] // holds
pub fn extending_with_text(text: &str) -> usize {
    let mut seen: HashSet<char> = HashSet::with_capacity(text.len());
    seen.extend(text.chars());
    seen.len()
}

#[bound(no_realloc(seen))] // fails: data = [0; 5000], for all of which `extend` reserves
pub fn extending_with_duplicates(data: &[u8]) -> usize {
    let mut seen: HashSet<u8> = HashSet::with_capacity(256);
    seen.extend(data);
    seen.len()
}

#[bound(no_realloc(seen))] // holds
pub fn a_request_is_rounded_up(data: &[u8]) -> usize {
    let mut seen: HashSet<u8> = HashSet::with_capacity(256);
    for &byte in data {
        seen.insert(byte);
    }
    seen.len()
}

#[bound(no_realloc(cache))] // fails: keys = [1, 2, 3, 4, 5, 6, 7, 1]
pub fn inserting_a_key_again(keys: &[u32]) -> usize {
    let mut cache: HashMap<u32, u32> = HashMap::with_capacity(7);
    for &key in keys {
        if cache.len() < 7 || cache.contains_key(&key) {
            cache.insert(key, 0);
        }
    }
    cache.len()
}

#[bound(no_realloc(cache))] // holds
pub fn updating_in_place(keys: &[u32]) -> usize {
    let mut cache: HashMap<u32, u32> = HashMap::with_capacity(7);
    for &key in keys {
        if cache.len() < 7 || cache.contains_key(&key) {
            *cache.entry(key).or_insert(0) = 1;
        }
    }
    cache.len()
}

#[bound(no_realloc(cache))] // fails: a full table without the key
pub fn a_vacant_entry_reserves(cache: &mut HashMap<u32, u32>, key: u32) {
    cache.entry(key).and_modify(|count| *count = 0);
}

#[bound(no_realloc(window))] // fails: keys = 0..10000, once tombstones have used the spare slots up
pub fn removals_leave_tombstones(keys: &[u64]) -> usize {
    let (mut window, mut order) = (HashSet::with_capacity(112), VecDeque::new());
    for &key in keys {
        if window.len() < 111 {
            window.insert(key);
            order.push_back(key);
        } else if let Some(oldest) = order.pop_front() {
            window.remove(&oldest);
        }
    }
    window.len()
}

#[bound(no_realloc(window))] // holds
pub fn a_half_empty_table_rehashes_in_place(keys: &[u64]) -> usize {
    let (mut window, mut order) = (HashSet::with_capacity(112), VecDeque::new());
    for &key in keys {
        if window.len() < 56 {
            window.insert(key);
            order.push_back(key);
        } else if let Some(oldest) = order.pop_front() {
            window.remove(&oldest);
        }
    }
    window.len()
}

#[bound(no_realloc(batch))] // holds
pub fn clearing_keeps_the_table(keys: &[u64], size: usize) {
    let mut batch = HashSet::with_capacity(size + 1);
    for &key in keys {
        if batch.len() > size {
            batch.clear();
        }
        batch.insert(key);
    }
}

#[bound(no_realloc(seen))] // holds
pub fn draining_keeps_the_table(key: u64) -> usize {
    let mut seen = HashSet::with_capacity(1);
    seen.insert(key);
    let count = seen.drain().count();
    seen.insert(key);
    count
}

#[bound(no_realloc(seen))] // fails: always
pub fn a_leaked_drain_takes_the_table(key: u64) {
    let mut seen = HashSet::with_capacity(1);
    std::mem::forget(seen.drain());
    seen.insert(key);
}
