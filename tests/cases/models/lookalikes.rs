//! Calls that look like a simpler one, and differ in what they return, change or call.

use std::borrow::Cow;
use std::collections::BTreeSet;

use brbo_macros::bound;

#[bound(return.len() <= 3)] // holds
#[bound(return.len() <= 2)] // fails: buffer = [0, 0, 0]
pub fn splitting_off_moves_the_slice(mut buffer: &mut [u8]) -> Vec<u8> {
    let before = buffer.len();
    let _header = buffer.split_off_mut(..2);
    let _trailer = <[u8]>::split_off_last_mut(&mut buffer);
    vec![0; before - buffer.len()]
}

#[bound(sum(rows, |row| row.len()) <= old(sum(rows, |row| row.len())) + 1)] // holds
#[bound(sum(rows, |row| row.len()) <= old(sum(rows, |row| row.len())))] // fails: rows = [[]]
pub fn what_is_split_off_is_still_an_element(rows: &mut Vec<Vec<u8>>) {
    let mut rest = &mut rows[..];
    if let Some(first) = rest.split_off_first_mut() {
        first.push(0);
    }
}

#[bound(return.len() <= ids.len() + 1)] // holds
#[bound(return.len() >= ids.len() + 1)] // fails: ids = {1}
pub fn a_cow_of_a_set_is_a_set(ids: &BTreeSet<u8>) -> Vec<u8> {
    let mut ids = Cow::Borrowed(ids);
    ids.to_mut().extend([1]);
    ids.iter().copied().collect()
}

#[bound(no_realloc(moved))] // holds
#[bound(no_realloc(cloned))] // fails: always
#[bound(no_realloc(through_cow))] // fails: always
pub fn a_clones_elements_have_no_spare_capacity() {
    let mut template: Vec<Vec<u8>> = vec![Vec::with_capacity(4)];
    let mut cloned = template.clone().pop().unwrap();
    let mut through_cow = Cow::Borrowed(&template[..]).into_owned().pop().unwrap();
    let mut moved = template.pop().unwrap();
    cloned.push(1);
    through_cow.push(1);
    moved.push(1);
}

#[derive(PartialEq, Eq, PartialOrd)]
pub struct Joined(Vec<u8>);

impl Ord for Joined {
    fn cmp(&self, other: &Joined) -> std::cmp::Ordering {
        self.0.cmp(&other.0)
    }

    fn max(mut self, other: Joined) -> Joined {
        self.0.extend(other.0);
        self
    }
}

#[bound(return.len() == 2)] // holds
#[bound(return.len() <= 1)] // fails: always
pub fn max_may_be_overridden() -> Vec<u8> {
    std::cmp::max(Joined(vec![1]), Joined(vec![2])).0
}

#[bound(return.len() == 1)] // holds
#[bound(return.len() == 2)] // fails: always
pub fn min_is_the_provided_one() -> Vec<u8> {
    std::cmp::min(Joined(vec![1]), Joined(vec![2])).0
}

#[derive(Copy)]
pub struct Width(usize);

impl Clone for Width {
    fn clone(&self) -> Width {
        Width(0)
    }
}

#[bound(return.len() == n)] // holds
#[bound(return.len() == 0)] // fails: n = 1
pub fn copied_runs_no_clone(n: usize) -> Vec<u8> {
    vec![0; Some(&Width(n)).copied().unwrap().0]
}

#[bound(return.len() <= 1)] // holds
#[bound(return.len() <= 0)] // fails: always
pub fn leaked_text_can_change() -> Vec<u8> {
    let name = String::from("a").leak();
    name.make_ascii_uppercase();
    if name == "A" { name.as_bytes().to_vec() } else { Vec::new() }
}

pub struct Line(String);

impl Drop for Line {
    fn drop(&mut self) {
        self.0.push('\n');
    }
}

#[bound(sum(lines, |line| line.0.len()) <= old(sum(lines, |line| line.0.len())) + 1)] // holds
#[bound(at_exit(sum(lines, |line| line.0.len()) == 0))] // holds
#[bound(sum(lines, |line| line.0.len()) <= old(sum(lines, |line| line.0.len())))] // fails: lines = [""]
pub fn clearing_runs_destructors(lines: &mut Vec<Line>) {
    lines.clear();
}

#[bound(sum(lines, |line| line.0.len()) <= old(sum(lines, |line| line.0.len())) + 1)] // holds
#[bound(sum(lines, |line| line.0.len()) <= old(sum(lines, |line| line.0.len())))] // fails: lines = [""]
pub fn assigning_runs_destructors(lines: &mut Vec<Line>) {
    *lines = Vec::new();
}

#[derive(Copy)]
pub struct Resetting(usize);

#[allow(clippy::non_canonical_clone_impl)]
impl Clone for Resetting {
    fn clone(&self) -> Self {
        Resetting(0)
    }
}

#[bound(return.len() == n)] // holds
#[bound(return.len() == 0)] // fails: n = 1
pub fn an_iterators_copied_runs_no_clone(n: usize) -> Vec<u8> {
    let item = Resetting(n);
    vec![0; std::iter::once(&item).copied().next().unwrap().0]
}
