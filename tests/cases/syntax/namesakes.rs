//! A claim's `len()` means what the same call means in code, and a trusted claim ends where a borrow lives on.

use std::cell::Cell;
use std::ops::Deref;

use brbo_macros::bound;

pub struct Unread {
    bytes: Vec<u8>,
    position: usize,
}

impl Deref for Unread {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Iterator for Unread {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        let byte = *self.bytes.get(self.position)?;
        self.position += 1;
        Some(byte)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = self.bytes.len().saturating_sub(self.position);
        (left, Some(left))
    }
}

impl ExactSizeIterator for Unread {}

#[bound(return.len() <= unread.bytes.len())] // holds
#[bound(return.len() <= unread.len())] // fails: one byte, at position 1
pub fn an_iterators_len_comes_before_deref(unread: &Unread) -> Vec<u8> {
    vec![0; unread.bytes.len()]
}

pub struct Pool {
    all: Vec<u8>,
    live: Vec<u8>,
}

impl Pool {
    pub fn len(&self) -> usize {
        self.live.len()
    }
}

impl Deref for Pool {
    type Target = Vec<u8>;

    fn deref(&self) -> &Vec<u8> {
        &self.all
    }
}

pub struct AsPool(Pool);

impl Deref for AsPool {
    type Target = Pool;

    fn deref(&self) -> &Pool {
        &self.0
    }
}

pub struct AsBytes(Pool);

impl Deref for AsBytes {
    type Target = Vec<u8>;

    fn deref(&self) -> &Vec<u8> {
        &self.0
    }
}

#[bound(return.len() <= pool.len())] // holds
pub fn deref_stops_at_the_field(pool: &AsPool) -> Vec<u8> {
    vec![0; pool.0.live.len()]
}

#[bound(return.len() <= bytes.len())] // fails: all = [], live = [0]
pub fn deref_is_coerced_past_the_field(bytes: &AsBytes) -> Vec<u8> {
    vec![0; bytes.0.live.len()]
}

pub struct Paired<T> {
    first: Vec<T>,
    second: Vec<T>,
}

impl Paired<u8> {
    pub fn len(&self) -> usize {
        self.first.len()
    }
}

impl<T> Deref for Paired<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.second
    }
}

#[bound(return.len() <= pair.len())] // fails: first = [0], second = []
pub fn len_is_for_another_instance(pair: &Paired<u16>) -> Vec<u8> {
    vec![0; pair.first.len()]
}

pub struct Line(Vec<u8>);

impl Line {
    pub fn len(&self) -> usize {
        self.0.len()
    }
}

trait Flat {
    fn len(&self) -> usize;
}

impl Flat for Box<Line> {
    fn len(&self) -> usize {
        0
    }
}

#[bound(return.len() <= line.len())] // fails: one byte
pub fn a_boxs_len_comes_first(line: Box<Line>) -> Vec<u8> {
    vec![0; line.0.len()]
}

type Retry<'a> = Box<dyn FnMut() + 'a>;

#[bound(trusted, out.len() <= old(out.len()))]
fn fail_with_retry(out: &mut Vec<u8>) -> Result<(), Retry> {
    Err(Box::new(move || out.push(1)))
}

#[bound(out.len() <= 0)] // fails: always
pub fn an_alias_hides_a_borrow() {
    let mut out = Vec::new();
    if let Err(mut retry) = fail_with_retry(&mut out) {
        retry();
    };
}

#[bound(trusted, out.len() <= old(out.len()))]
fn as_cell(out: &mut Vec<u8>) -> &Cell<Vec<u8>> {
    Cell::from_mut(out)
}

#[bound(out.len() <= 0)] // fails: always
pub fn a_cell_keeps_a_borrow() {
    let mut out = Vec::new();
    as_cell(&mut out).set(vec![1]);
}

#[bound(trusted, out.len() <= old(out.len()))]
fn point_to(out: &mut Vec<u8>, pointer: &mut *mut Vec<u8>) {
    *pointer = out;
}

#[bound(out.len() <= 0)] // fails: always
pub fn a_raw_pointer_keeps_a_borrow() {
    let (mut out, mut pointer) = (Vec::new(), std::ptr::null_mut());
    point_to(&mut out, &mut pointer);
    unsafe { (*pointer).push(1) };
}
