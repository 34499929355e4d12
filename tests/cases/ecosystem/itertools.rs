//! The adaptors and consumers of `itertools`.

use std::collections::{HashMap, HashSet};

use brbo_macros::bound;
use itertools::Itertools;

#[bound(return.len() <= sum(topics, |t| t.len() + 2))] // holds
#[bound(return.len() <= sum(topics, |t| t.len() + 1))] // fails: three topics
pub fn topic_list(topics: &[String]) -> String {
    topics.iter().join(", ")
}

#[bound(return.len() <= 4 * bytes.len())] // holds
#[bound(return.len() <= 3 * bytes.len())] // fails: [100, 100]
pub fn dotted(bytes: &[u8]) -> String {
    itertools::join(bytes, ".")
}

#[bound(return.len() <= topics.len())] // holds
#[bound(return.len() < topics.len())] // fails: no topic
pub fn distinct(topics: &[String]) -> Vec<&String> {
    topics.iter().unique().sorted().collect()
}

#[bound(sum(return, |w| w.len()) <= text.len())] // holds
#[bound(return.len() <= 1)] // fails: "a bb"
pub fn by_length(text: &str) -> Vec<&str> {
    text.split(' ').unique_by(|word| word.len()).sorted_by_key(|word| word.len()).collect_vec()
}

#[bound(return.len() <= text.len())] // holds
#[bound(return.len() <= text.len() / 2)] // fails: "a"
pub fn squeezed(text: &str) -> String {
    text.chars().dedup().collect()
}

#[bound(return.len() <= 2 * bytes.len())] // holds
#[bound(return.len() <= bytes.len())] // fails: [1, 2]
#[allow(unstable_name_collisions)]
pub fn spaced(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().copied().intersperse(0).collect()
}

#[bound(return.len() <= left.len() + right.len())] // holds
#[bound(return.len() <= 2 * min(left.len(), right.len()))] // fails: [1] and []
pub fn stereo(left: &[i16], right: &[i16]) -> Vec<i16> {
    left.iter().interleave(right).copied().collect()
}

#[bound(return.len() <= max(digits.len(), 8))] // holds
#[bound(return.len() <= digits.len())] // fails: []
pub fn padded(digits: &[u8]) -> Vec<u8> {
    digits.iter().copied().pad_using(8, |_| 0).collect()
}

#[bound(return.len() <= digits.len() / 2)] // holds
#[bound(return.len() <= digits.len() / 3)] // fails: [1, 2]
pub fn nibbles(digits: &[u8]) -> Vec<u8> {
    digits.iter().tuples().map(|(high, low)| high << 4 | low).collect()
}

#[bound(return.len() <= samples.len())] // holds
#[bound(return.len() <= samples.len() / 2)] // fails: three samples
pub fn deltas(samples: &[i32]) -> Vec<i32> {
    samples.iter().tuple_windows().map(|(a, b)| b - a).collect()
}

#[bound(return.len() <= line.len())] // holds
#[bound(return.len() <= line.len() / 2)] // fails: "a="
pub fn key_of(line: &str) -> Option<String> {
    let (key, _) = line.split('=').collect_tuple()?;
    Some(key.to_owned())
}


#[bound(return.len() <= words.len())] // holds
#[bound(return.len() <= 1)] // fails: two different words
pub fn frequencies<'w>(words: &[&'w str]) -> HashMap<&'w str, usize> {
    words.iter().copied().counts()
}

#[bound(return.len() == sum(rows, |r| r.len()))] // holds
#[bound(return.len() <= max(rows, |r| r.len()))] // fails: two rows
pub fn flat(rows: Vec<Vec<u8>>) -> Vec<u8> {
    rows.into_iter().concat()
}

#[bound(return.len() <= bytes.len())] // holds
#[bound(return.len() <= 1)] // fails: two zeros
pub fn zeros(bytes: &[u8]) -> Vec<usize> {
    bytes.iter().positions(|&byte| byte == 0).collect()
}

#[bound(log.len() <= old(log.len()) + bytes.len())] // holds
#[bound(log.len() <= old(log.len()) + 1)] // fails: [1, 1], since `dedup` looks ahead
pub fn first_run(bytes: &[u8], log: &mut Vec<u8>) {
    bytes.iter().inspect(|&&byte| log.push(byte)).dedup().next();
}

#[bound(no_realloc(seen))] // fails: `intersperse` announces its length, and the table makes room for that
#[allow(unstable_name_collisions)]
pub fn announced(count: usize) {
    let mut seen = HashSet::with_capacity(1024);
    seen.extend(std::iter::repeat_n(1u8, count).intersperse(1));
}

#[derive(PartialEq, Eq, Hash)]
pub struct Swelling(Vec<u8>);

impl Clone for Swelling {
    fn clone(&self) -> Self {
        Swelling(self.0.repeat(2))
    }
}

#[bound(sum(return, |s| s.0.len()) <= sum(items, |s| s.0.len()))] // fails: `unique` gives clones
pub fn unique_clones(items: Vec<Swelling>) -> Vec<Swelling> {
    items.into_iter().unique().collect()
}

#[bound(return.len() <= 2)] // holds
#[bound(return.len() <= 1)] // fails: items = [1, 2]
pub fn taken_by_next_tuple(items: &[u8]) -> Vec<u8> {
    let mut rest = items.iter();
    rest.next_tuple::<(_, _)>();
    vec![0; items.len() - rest.len()]
}

#[bound(return.len() <= items.len())] // holds
#[bound(return.len() <= 0)] // fails: items = [1]
pub fn taken_by_join(items: &[u8]) -> Vec<u8> {
    let mut rest = items.iter();
    rest.join(",");
    vec![0; items.len() - rest.len()]
}

#[bound(return.len() <= items.len())] // holds
#[bound(return.len() <= 0)] // fails: items = [1]
pub fn taken_by_find_position(items: &[u8]) -> Vec<u8> {
    let mut rest = items.iter();
    rest.by_ref().find_position(|&&item| item > 0);
    vec![0; items.len() - rest.len()]
}

#[derive(PartialEq, Eq, Hash)]
pub struct Unclonable(u8);

impl Clone for Unclonable {
    fn clone(&self) -> Self {
        panic!("not to be cloned")
    }
}

#[bound(return.len() <= 0)] // fails: always, since counting clones nothing
pub fn count_of_unique() -> Vec<u8> {
    vec![0; [Unclonable(1)].into_iter().unique().count()]
}

#[bound(return.len() <= 1)] // holds
#[bound(return.len() <= 0)] // fails: always, since the items passed over are not cloned
pub fn nth_passes_over() -> Vec<u8> {
    std::iter::repeat(Unclonable(1)).take(2).chain([Unclonable(2)]).nth(2);
    vec![0]
}
