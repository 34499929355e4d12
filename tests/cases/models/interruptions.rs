//! Library calls that stop halfway, reach a limit, or leave work to a value that need not be dropped.

use std::collections::VecDeque;
use std::fmt;
use std::io::{Cursor, Read, Write};
use std::ops::RangeInclusive;

use brbo_macros::bound;

struct Panics;

impl fmt::Display for Panics {
    fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result {
        panic!("cannot be shown")
    }
}

#[bound(out.len() <= old(out.len()))] // fails: `out` is empty, and holds "abc" after the panic
pub fn text_before_a_panic_is_written(out: &mut Vec<u8>) {
    let _ = write!(Cursor::new(out), "abc{Panics}");
}

#[bound(return.len() == 0)] // fails: always
pub fn a_full_writer_stops_before_the_panic() -> Vec<u8> {
    let mut cursor = Cursor::new([0u8; 1]);
    vec![0; usize::from(write!(cursor, "abc{}", Panics).is_err())]
}

#[bound(return.len() <= head.len() + 10)] // holds
pub fn chained_limits(head: &[u8], rest: impl Read) -> Vec<u8> {
    let mut out = Vec::new();
    let _ = head.chain(rest.take(10)).read_to_end(&mut out);
    out
}

#[bound(return.len() == 0)] // fails: `head` is [1]
pub fn chained_limits_past_the_largest(head: &[u8], rest: impl Read) -> Vec<u8> {
    let (mut reader, mut out) = (head.chain(rest.take(u64::MAX)), Vec::new());
    while let (false, Ok(1)) = (head.is_empty(), reader.read(&mut [0u8; 1])) {
        out.push(1);
    }
    out
}

#[bound(items.len() <= old(items.len()))] // holds
#[bound(requires(items.len() >= 3), items.len() >= 3)] // fails: [1, 2, 3]
pub fn retain_that_panics(items: &mut Vec<u8>) {
    let mut seen = 0;
    items.retain(|_| {
        seen += 1;
        assert!(seen < 3);
        false
    });
}

#[bound(items.len() <= old(items.len()) + 3)] // holds
#[bound(items.len() <= old(items.len()))] // fails: empty, and it has grown by the panic
pub fn splice_that_panics_halfway(items: &mut Vec<u8>) {
    let end = items.len();
    let checked = (0..3u8).map(|item| {
        assert!(item < 2);
        item
    });
    items.splice(end.., checked);
}

#[bound(at_exit(items.len() == 0))] // fails: [1, 2]
pub fn a_leaked_splice_takes_no_items(items: &mut Vec<u8>) {
    std::mem::forget(items.splice(1..1, std::iter::once_with(|| panic!())));
}

struct Boasts(usize);

impl Iterator for Boasts {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        self.0 = self.0.checked_sub(1)?;
        Some(1)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (70, None)
    }
}

#[bound(no_realloc(plain))] // holds
#[bound(no_realloc(misled))] // fails: always
pub fn a_queue_reserves_by_the_hint() -> [VecDeque<u8>; 2] {
    let (mut plain, mut misled) = (VecDeque::with_capacity(4), VecDeque::with_capacity(4));
    plain.extend([1, 2]);
    misled.extend(Boasts(2));
    [plain, misled]
}

#[bound(no_realloc(out))] // fails: always
pub fn splice_reserves_by_the_hint() -> Vec<u8> {
    let mut out = Vec::with_capacity(8);
    out.push(1);
    out.splice(0..0, Boasts(2));
    out
}

#[bound(at_exit(text.len() == 0))] // holds
pub fn a_reversed_drain_is_dropped(text: &mut String) {
    text.drain(..).rev().next();
}

#[bound(at_exit(text.len() == 0))] // fails: "abc"
pub fn a_reversed_drain_is_leaked(text: &mut String) {
    Box::leak(Box::new(text.drain(..).rev().peekable()));
}

#[bound(at_exit(text.len() == 0))] // fails: "abc", and the caller forgets the result
pub fn a_returned_drain_has_removed_nothing(text: &mut String) -> std::string::Drain<'_> {
    text.drain(..)
}

#[bound(items.len() <= old(items.len()))] // holds
#[bound(at_exit(items.len() >= old(items.len()) - 1))] // fails: [1, 2, 3], and the caller forgets the result
pub fn a_returned_drain_may_lose_more(items: &mut Vec<u8>) -> std::vec::Drain<'_, u8> {
    items.drain(0..1)
}

#[bound(no_realloc(out))] // fails: always
pub fn a_cloned_closure_has_no_spare_capacity() -> Vec<u8> {
    let roomy: Vec<u8> = Vec::with_capacity(9);
    let give = move || roomy;
    let mut out = give.clone()();
    out.push(1);
    out
}

#[bound(items.len() <= 2 * old(items.len()))] // holds
#[bound(at_exit(items.len() >= 1))] // fails: empty, and `range` is `0..=0` after one `next`
pub fn an_exhausted_range_is_in_bounds(items: &mut Vec<u8>, range: RangeInclusive<usize>) {
    items.extend_from_within(range);
}

#[bound(return.len() >= 1)] // fails: empty, and `range` is `0..=0` after one `next`
pub fn an_exhausted_range_is_in_a_queue(items: VecDeque<u8>, range: RangeInclusive<usize>) -> VecDeque<u8> {
    items.range(range).count();
    items
}

#[bound(return.len() == 1)] // holds
pub fn a_short_stepped_range_has_an_upper_hint(last: u16) -> Vec<u8> {
    vec![0; usize::from((0..=last).step_by(2).size_hint().1.is_some())]
}

#[bound(return.len() == 1)] // fails: `last` is usize::MAX
pub fn a_full_stepped_range_has_no_upper_hint(last: usize) -> Vec<u8> {
    vec![0; usize::from((0..=last).step_by(2).size_hint().1.is_some())]
}
