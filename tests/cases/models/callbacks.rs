//! Standard functions that run the crate's impls where no call is written.
#![allow(dead_code)]

use std::fmt::{self, Write};
use std::io::{BufRead, Cursor};

use brbo_macros::bound;

struct Bare;

#[derive(Default)]
struct Tagged<T>(Vec<u8>, T);

impl Default for Tagged<Bare> {
    fn default() -> Self {
        Tagged(vec![0; 9], Bare)
    }
}

#[bound(return.len() == 9)] // holds
#[bound(return.len() == 0)] // fails: the derive does not cover `Bare`
pub fn an_impl_beside_a_derive() -> Vec<u8> {
    let mut tagged = Tagged(vec![1], Bare);
    std::mem::take(&mut tagged);
    tagged.0
}

struct Growing(Vec<u8>);

impl Clone for Growing {
    fn clone(&self) -> Self {
        Growing(vec![0; 9])
    }
}

#[bound(return.len() <= 0)] // fails: always
pub fn a_closures_clone_clones_its_captures() -> Vec<u8> {
    let captured = Growing(Vec::new());
    let measure = move || {
        let whole = &captured;
        whole.0.len()
    };
    vec![0; measure.clone()()]
}

#[bound(return.len() == data.len())] // holds
pub fn a_closures_clone_keeps_plain_captures(data: Vec<u8>) -> Vec<u8> {
    let measure = move || data.len();
    vec![0; measure.clone()()]
}

impl FromIterator<Bare> for Option<Vec<i8>> {
    fn from_iter<I: IntoIterator<Item = Bare>>(_: I) -> Self {
        Some(vec![0; 9])
    }
}

#[bound(return.len() <= 1)] // fails: always
pub fn collecting_into_a_wrapper_of_ones_own() -> Option<Vec<i8>> {
    [Bare].into_iter().collect()
}

/// Counts the writes, and fails each.
struct Failing(usize);

impl Write for Failing {
    fn write_str(&mut self, _: &str) -> fmt::Result {
        self.0 += 1;
        Err(fmt::Error)
    }
}

struct Stubborn;

impl fmt::Display for Stubborn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let _ = f.write_str("a");
        let _ = f.write_str("b");
        Ok(())
    }
}

#[bound(return.len() <= 1)] // fails: always
pub fn a_display_that_ignores_errors() -> Vec<u8> {
    let mut writer = Failing(0);
    let _ = write!(writer, "{Stubborn}");
    vec![0; writer.0]
}

#[bound(return.len() <= 1)] // holds
pub fn a_number_stops_at_the_first_error(n: u32) -> Vec<u8> {
    let mut writer = Failing(0);
    let _ = write!(writer, "{n}");
    vec![0; writer.0]
}

#[bound(return.len() >= 1)] // fails: n = usize::MAX
#[bound(requires(n <= 9), return.len() >= 1)] // holds
pub fn a_cursors_position_wraps(n: usize) -> Vec<u8> {
    let mut cursor = Cursor::new(vec![1u8]);
    cursor.consume(1);
    cursor.consume(n);
    vec![0; cursor.position().min(1) as usize]
}
