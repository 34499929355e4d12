//! Adaptors and consumers on the crate's own iterators, which may override the methods that are built on `next`.

use brbo_macros::bound;

/// Counts down. Its `nth`, `count` and `fold` do not agree with its `next`.
pub struct Countdown(pub u8);

impl Iterator for Countdown {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        self.0 = self.0.checked_sub(1)?;
        Some(self.0)
    }

    fn nth(&mut self, _: usize) -> Option<u8> {
        Some(0)
    }

    fn count(self) -> usize {
        1000
    }

    fn fold<B, F: FnMut(B, u8) -> B>(self, first: B, step: F) -> B {
        std::iter::repeat_n(0, 1000).fold(first, step)
    }
}

#[bound(return.len() <= n as usize)] // holds
#[bound(return.len() <= 1)] // fails: n = 2
pub fn by_next(n: u8) -> Vec<usize> {
    let mut out = Vec::new();
    for (index, _) in Countdown(n).map(|item| item / 2).filter(|item| *item < 200).enumerate() {
        out.push(index);
    }
    out
}

#[bound(return.len() <= n as usize)] // fails: `for_each` calls `fold`
pub fn by_fold(n: u8) -> Vec<u8> {
    let mut out = Vec::new();
    Countdown(n).map(|item| item / 2).for_each(|item| out.push(item));
    out
}

#[bound(return.len() <= 2 * n as usize)] // fails: `extend` calls `fold`
pub fn by_extend(n: u8) -> String {
    let mut out = String::new();
    out.extend(Countdown(n).map(char::from));
    out
}

#[bound(return.len() <= n as usize)] // fails: `enumerate` passes `count` on
pub fn by_count(n: u8) -> Vec<u8> {
    vec![0; Countdown(n).enumerate().count()]
}

#[bound(return.len() <= n as usize)] // fails: n = 0, since `step_by` calls `nth`
pub fn by_nth(n: u8) -> Vec<u8> {
    let mut out = Vec::new();
    for item in Countdown(n).fuse().step_by(2).take(5) {
        out.push(item);
    }
    out
}

#[bound(return.len() <= n as usize)] // fails: n = 0, since `skip` calls `nth`
pub fn through_a_borrow(n: u8) -> Vec<u8> {
    let (mut out, mut items) = (Vec::new(), Countdown(n));
    for item in items.by_ref().skip(1).take(5) {
        out.push(item);
    }
    out
}

/// Gives a byte for each step from the front, and for each half step from the back.
pub struct Uneven(pub usize);

impl Iterator for Uneven {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        self.0 = self.0.checked_sub(2)?;
        Some(0)
    }

    fn last(self) -> Option<u8> {
        Some(1)
    }
}

impl DoubleEndedIterator for Uneven {
    fn next_back(&mut self) -> Option<u8> {
        self.0 = self.0.checked_sub(1)?;
        Some(0)
    }
}

#[bound(return.len() <= n / 2)] // holds
#[bound(return.len() <= n / 3)] // fails: n = 2
pub fn collected(n: usize) -> Vec<u8> {
    Uneven(n).collect()
}

#[bound(return.len() <= n)] // holds
#[bound(return.len() <= n / 2)] // fails: n = 1
pub fn reversed(n: usize) -> Vec<u8> {
    Uneven(n).map(|byte| byte + 1).rev().collect()
}

#[bound(return.len() <= n)] // fails: n = 0, since `chain` passes `last` on
pub fn by_last(n: usize) -> Vec<u8> {
    std::iter::empty().chain(Uneven(n)).last().into_iter().collect()
}
