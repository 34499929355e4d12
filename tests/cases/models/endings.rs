//! What a vector of numbers or a text ends with.
use brbo_macros::bound;
use std::collections::{BinaryHeap, VecDeque};

#[bound(bytes.len() <= 2 * sum(items, |i| i.len()) + 4)] // holds
#[bound(bytes.len() <= sum(items, |i| i.len()) + 4)] // fails: one item of 9 bytes
pub fn arena(items: &[Vec<u8>]) -> Vec<u8> {
    let (mut bytes, mut ends) = (Vec::new(), Vec::<usize>::new());
    for item in items {
        let end = ends.last().copied().unwrap_or(0) + item.len();
        while bytes.len() < end {
            bytes.resize((2 * bytes.len()).max(4), 0);
        }
        ends.push(end);
    }
    bytes
}

#[bound(return.len() == sum(rows, |r| r.len()))] // holds
#[bound(return.len() < sum(rows, |r| r.len()))] // fails: rows = []
pub fn prefix_sums(rows: &[Vec<u8>]) -> Vec<u8> {
    let mut starts = vec![0];
    for row in rows {
        starts.push(starts[starts.len() - 1] + row.len());
    }
    vec![0; *starts.last().unwrap()]
}

fn ending_in_one(sizes: &[usize]) -> Vec<usize> {
    let mut sizes = sizes.to_vec();
    sizes.push(1);
    sizes
}

#[bound(requires(change == 0), return.len() <= 1)] // holds
#[bound(requires(change == 1), return.len() <= 1)] // fails: sizes = [2]
#[bound(requires(change == 2), return.len() <= 1)] // fails: sizes = [2]
#[bound(requires(change == 3), return.len() <= 1)] // fails: sizes = [2]
#[bound(requires(change == 4), return.len() <= 1)] // fails: sizes = []
#[bound(requires(change == 5), return.len() <= 1)] // fails: sizes = [2]
#[bound(requires(change == 6), return.len() <= 1)] // fails: sizes = []
#[bound(requires(change == 7), return.len() <= 1)] // fails: sizes = [2]
pub fn after_change(sizes: &[usize], change: u8) -> Vec<u8> {
    let mut sizes = ending_in_one(sizes);
    match change {
        1 => sizes.sort(),
        2 => _ = sizes.pop(),
        3 => sizes.reverse(),
        4 => sizes.iter_mut().for_each(|size| *size += 1),
        5 => sizes.truncate(1),
        6 => sizes.extend([2]),
        7 => sizes.retain(|&size| size != 1),
        _ => {}
    }
    vec![0; sizes.last().copied().unwrap_or(0)]
}

#[bound(return.len() <= 1)] // fails: sizes = [2]
pub fn of_prefix(sizes: &[usize]) -> Vec<u8> {
    vec![0; *ending_in_one(sizes)[..sizes.len()].last().unwrap()]
}

#[bound(return.len() <= 1)] // fails: rounds = 2
pub fn changed_in_a_later_round(sizes: &[usize], rounds: usize) -> Vec<u8> {
    let mut sizes = ending_in_one(sizes);
    for round in 0..rounds {
        if round == 1 {
            sizes.insert(sizes.len(), 2);
        }
    }
    vec![0; *sizes.last().unwrap()]
}

#[bound(return.len() <= 1)] // fails: sizes = [2]
pub fn pushed_at_front(mut sizes: VecDeque<usize>) -> Vec<u8> {
    sizes.push_front(1);
    vec![0; *sizes.back().unwrap()]
}

#[bound(return.len() <= 1)] // fails: sizes = [0, 2]
pub fn through_a_heap(sizes: &[usize]) -> Vec<u8> {
    vec![0; *BinaryHeap::from(ending_in_one(sizes)).into_sorted_vec().last().unwrap()]
}

#[bound(return.len() <= 1)] // fails: always
pub fn through_a_pointer() -> Vec<u8> {
    let mut sizes = Vec::<usize>::with_capacity(1);
    let first = sizes.as_mut_ptr();
    sizes.push(1);
    unsafe { *first = 2 };
    vec![0; *sizes.last().unwrap()]
}

#[bound(out.len() <= sum(words, |w| w.len() + 1) + 1)] // holds
#[bound(out.len() <= sum(words, |w| w.len() + 1))] // fails: words = []
pub fn terminated(words: &[&str]) -> String {
    let mut out = String::new();
    for word in words {
        out.push_str(word);
        out.push(';');
        if !out.ends_with(';') {
            out.push_str("never");
        }
    }
    if !out.ends_with(';') {
        out.push(';');
    }
    out
}

#[bound(requires(change == 0), return.len() == 0)] // holds
#[bound(requires(change == 1), return.len() == 0)] // fails: more = "a"
#[bound(requires(change == 2), return.len() == 0)] // fails: text = "a"
#[bound(requires(change == 3), return.len() == 0)] // fails: always
#[bound(requires(change == 4), return.len() == 0)] // fails: always
#[bound(requires(change == 5), return.len() == 0)] // fails: always
pub fn still_ends(text: &str, more: &str, change: u8) -> String {
    let mut text = text.to_owned();
    text.push('x');
    match change {
        1 => text.push_str(more),
        2 => _ = text.pop(),
        3 => text.make_ascii_uppercase(),
        4 => text.clear(),
        5 => text.insert(text.len(), 'y'),
        _ => text.push_str(""),
    }
    if text.ends_with('x') { String::new() } else { "no".to_owned() }
}

#[bound(return.len() == 0)] // fails: text = "a"
pub fn longer_suffix_missing(text: &str) -> String {
    let mut text = text.to_owned();
    text.push('\n');
    if text.ends_with("\r\n") { String::new() } else { "no".to_owned() }
}

#[bound(return.len() == 0)] // fails: text = "\na"
pub fn found_elsewhere(text: &str) -> String {
    if text.contains('\n') && !text.ends_with('\n') { "no".to_owned() } else { String::new() }
}

#[bound(return.len() == 0)] // fails: text = "\n", at = 1
pub fn empty_suffix(text: &str, at: usize) -> String {
    if !text[at..].contains('\n') && text.ends_with('\n') { "no".to_owned() } else { String::new() }
}

#[bound(out.len() <= text.len())] // holds
#[bound(out.len() <= text.len().saturating_sub(1))] // fails: text = "a"
pub fn one_line(text: &str) -> String {
    let (mut out, mut rest, mut is_first) = (String::new(), text, true);
    while !rest.is_empty() {
        if !is_first {
            out.push(' ');
        }
        is_first = false;
        let Some(end) = rest.find('\n') else {
            out.push_str(rest);
            break;
        };
        out.push_str(&rest[..end]);
        rest = &rest[end + 1..];
    }
    if text.ends_with('\n') {
        out.push('\n');
    }
    out
}
