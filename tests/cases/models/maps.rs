//! Maps, sets and entries.

use std::collections::btree_map::Entry::{Occupied, Vacant};
use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use brbo_macros::bound;

#[bound(map.len() <= old(map.len()) + 1)] // holds
#[bound(at_exit(map.len() >= 1))] // holds
#[bound(at_exit(map.len() == old(map.len()) + 1))] // fails: map = {key: 0}
pub fn inserting(map: &mut HashMap<u8, u8>, key: u8) {
    map.insert(key, 0);
}

#[bound(at_exit(map.len() == old(map.len())))] // holds
#[bound(map.len() >= old(map.len()))] // fails: map = {0: 0}, from = 0, to = 1
pub fn renaming(map: &mut HashMap<u8, u8>, from: u8, to: u8) {
    if let Some(value) = map.remove(&from) {
        assert!(!map.contains_key(&to));
        map.insert(to, value);
    }
}

#[bound(at_exit(set.len() == old(set.len()) + 1))] // fails: set = {1}, a = 0, b = 1
pub fn another_key(set: &mut HashSet<u8>, a: u8, b: u8) {
    assert!(!set.contains(&a));
    set.insert(b);
}

#[bound(return.len() <= words.len())] // holds
#[bound(sum(return, |(_, v)| v.len()) == words.len())] // holds
#[bound(return.len() == words.len())] // fails: words = [0, 0]
pub fn grouping(words: &[u8]) -> HashMap<u8, Vec<u8>> {
    let mut groups: HashMap<u8, Vec<u8>> = HashMap::new();
    for &word in words {
        groups.entry(word).or_default().push(word);
    }
    groups
}

#[bound(at_exit(sum(map, |(_, v)| v.len()) == old(sum(map, |(_, v)| v.len())) + 1))] // holds
#[bound(map.len() <= old(map.len()))] // fails: map = {}
pub fn modifying(map: &mut HashMap<u8, String>) {
    map.entry(0).and_modify(|text| text.push('x')).or_insert_with(|| "x".to_owned());
}

#[bound(map.len() <= old(map.len()) + 1)] // holds
#[bound(at_exit(sum(map, |(_, v)| v.len()) == old(sum(map, |(_, v)| v.len())) + text.len()))] // holds
#[bound(map.len() <= old(map.len()))] // fails: map = {}
pub fn matching_entries(map: &mut HashMap<u8, String>, text: &str) {
    match map.entry(0) {
        Entry::Vacant(slot) => slot.insert(String::new()).push_str(text),
        Entry::Occupied(mut slot) => slot.get_mut().push_str(text),
    }
}

#[bound(map.len() >= old(map.len()) - 1)] // holds
#[bound(map.len() <= old(map.len()))] // holds
#[bound(map.len() >= old(map.len()))] // fails: map = {0: 0}
pub fn counting_down(map: &mut BTreeMap<u8, u8>) {
    match map.entry(0) {
        Occupied(slot) if *slot.get() == 0 => drop(slot.remove()),
        Occupied(mut slot) => drop(slot.insert(0)),
        Vacant(_) => {}
    }
}

#[bound(return.len() == sum(map, |(k, v)| k.len() + v.len()) + map.len())] // holds
#[bound(return.len() <= sum(map, |(k, v)| k.len() + v.len()))] // fails: map = {"": ""}
pub fn columns(mut map: BTreeMap<String, String>) -> String {
    map.values_mut().for_each(|value| value.push(';'));
    let mut out: String = map.keys().map(String::as_str).collect();
    out.extend(map.into_values());
    out
}

#[bound(return.len() <= 2 * max(map, |(_, v)| v.len()))] // holds
#[bound(return.len() <= max(map, |(_, v)| v.len()))] // fails: map = {0: "a"}
pub fn looking_up(map: &BTreeMap<u8, String>) -> Option<String> {
    Some(map.get(&0)?.clone() + map.last_key_value()?.1)
}

#[bound(return.len() <= a.len() + b.len())] // holds
#[bound(return.len() >= a.len().max(b.len()))] // holds
#[bound(return.len() <= a.len().max(b.len()))] // fails: a = {0}, b = {1}
pub fn union(a: &HashSet<u8>, b: &HashSet<u8>) -> Vec<u8> {
    a.union(b).copied().collect()
}

#[bound(return.len() <= a.len().min(b.len()) + a.len())] // holds
#[bound(return.len() < a.len())] // fails: a = {}
pub fn common_and_own(a: &BTreeSet<u8>, b: &BTreeSet<u8>) -> Vec<u8> {
    a.intersection(b).chain(a.difference(b)).copied().collect()
}

#[bound(at_exit(a.len() + b.len() <= old(a.len()) + old(b.len())))] // holds
#[bound(at_exit(a.len() + b.len() == old(a.len()) + old(b.len())))] // fails: a = b = {0}
pub fn merging(a: &mut BTreeSet<u8>, b: &mut BTreeSet<u8>) {
    a.append(b);
    *b = a.split_off(&7);
}

#[bound(return.len() <= set.len())] // holds
#[bound(at_exit(set.len() >= old(set.len()) - 1))] // holds
#[bound(at_exit(set.len() == old(set.len())))] // fails: set = {0}
pub fn ordered(set: &mut BTreeSet<u8>) -> Vec<u8> {
    set.pop_first().into_iter().chain(set.range(3..).copied()).collect()
}

#[bound(return.len() <= s.len())] // holds
#[bound(return.len() == s.len())] // fails: s = [0, 0]
pub fn collecting(s: &[u8]) -> Vec<u8> {
    s.iter().copied().collect::<HashSet<_>>().drain().collect()
}

#[bound(sum(set, |s| s.len()) <= old(sum(set, |s| s.len())) + word.len())] // holds
#[bound(at_exit(set.len() >= old(set.len())))] // holds
#[bound(set.len() <= old(set.len()))] // fails: set = {}
pub fn replacing(set: &mut HashSet<String>, word: String) {
    set.replace(word);
}

#[bound(return.len() <= 256)] // holds
#[bound(return.len() <= 2)] // fails: bytes = [0, 1, 2]
pub fn few_keys(bytes: &[u8]) -> HashSet<u8> {
    bytes.iter().copied().collect()
}

#[bound(seen.len() <= other.len() + 1)] // holds
#[bound(no_realloc(seen))] // fails: other = {}, whose table it takes on
pub fn clone_from_forgets_the_capacity(other: &HashSet<u32>) {
    let mut seen = HashSet::with_capacity(other.len() + 1);
    seen.clone_from(other);
    seen.insert(0);
}

#[bound(at_exit(cache.len() == old(cache.len()).saturating_sub(1)))] // holds
#[bound(at_exit(cache.len() < old(cache.len())))] // fails: cache = {}
pub fn evicting_a_text(cache: &mut HashMap<String, u64>) {
    if let Some(oldest) = cache.iter().min_by_key(|(_, used)| **used).map(|(key, _)| key.clone()) {
        cache.remove(&oldest);
    }
}

#[bound(requires(step == 0), at_exit(cache.len() == old(cache.len()).saturating_sub(1)))] // holds
#[bound(at_exit(cache.len() == old(cache.len()).saturating_sub(1)))] // fails: cache = {0: 0}, step = 1
pub fn evicting_a_number(cache: &mut HashMap<u64, u64>, step: u64) {
    if let Some(&any) = cache.keys().next() {
        cache.remove(&(any + step));
    }
}

#[bound(requires(0 < cap && cache.len() <= cap), cache.len() <= cap)] // holds
#[bound(requires(cache.len() <= cap), cache.len() <= cap)] // fails: cap = 0
pub fn bounded_cache(cache: &mut BTreeMap<String, u64>, cap: usize, key: String) {
    if cache.len() >= cap && !cache.contains_key(&key) {
        cache.pop_first();
    }
    cache.insert(key, 0);
}
