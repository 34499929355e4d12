// The imports, types and helpers that every function under test may use. Both rustc and brbo read this file.

use std::borrow::{Borrow, Cow};
use std::cell::{Cell, RefCell};
use std::cmp::{self, Ordering};
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::fmt::{self, Write as _};
use std::io::{self, BufRead as _, Read as _, Write as _};
use std::ops::{AddAssign, Deref, DerefMut};
use std::{iter, mem};

const WIDTH: usize = 3;
static TABLE: [&str; 3] = ["", "ab", "é€"];

macro_rules! twice {
    ($action:expr) => {{
        let n = 2;
        for _ in 0..n {
            $action;
        }
    }};
}

fn pad(out: &mut Vec<u8>, len: usize) {
    while out.len() < len {
        out.push(0);
    }
}

fn add_all<T>(out: &mut Vec<T>, items: impl IntoIterator<Item = T>) {
    for item in items {
        out.push(item);
    }
}

fn add_text(out: &mut String, more: impl AsRef<str>) {
    out.push_str(more.as_ref());
}

fn times(count: usize, mut action: impl FnMut()) {
    for _ in 0..count {
        action();
    }
}

fn shorter<'a>(a: &'a mut Vec<u8>, b: &'a mut Vec<u8>) -> &'a mut Vec<u8> {
    if a.len() < b.len() { a } else { b }
}

fn pusher(out: &mut Vec<u8>) -> impl FnMut(u8) + '_ {
    move |byte| out.push(byte)
}

fn framed(mut body: Vec<u8>) -> Vec<u8> {
    body.insert(0, body.len() as u8);
    body
}

fn count_down(out: &mut Vec<u8>, left: usize) {
    if left > 0 {
        out.push(0);
        count_down(out, left - 1);
    }
}

fn push_below(out: &mut Vec<u8>, limit: usize) -> Result<usize, ()> {
    out.push(0);
    if out.len() > limit { Err(()) } else { Ok(limit - out.len()) }
}

fn block_of<const N: usize>() -> [u8; N] {
    [0; N]
}

trait Sink {
    fn one(&mut self, byte: u8);

    fn two(&mut self, byte: u8) {
        self.one(byte);
        self.one(byte);
    }
}

impl Sink for Vec<u8> {
    fn one(&mut self, byte: u8) {
        self.push(byte);
    }
}

impl Sink for String {
    fn one(&mut self, byte: u8) {
        self.push(byte as char);
    }

    fn two(&mut self, _: u8) {
        self.push_str("two");
    }
}

fn feed<S: Sink + ?Sized>(sink: &mut S, byte: u8) {
    sink.two(byte);
}

#[derive(Clone, Debug, Default)]
struct Page {
    head: Vec<u8>,
    body: Vec<u8>,
    lines: usize,
}

impl Page {
    fn turn(&mut self) {
        self.head.append(&mut self.body);
        self.lines += 1;
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Skip,
    Emit(u8),
    Fill { len: usize },
}

impl Step {
    fn apply(self, out: &mut Vec<u8>) {
        match self {
            Step::Skip => {}
            Step::Emit(byte) => out.push(byte),
            Step::Fill { len } => out.resize(len, 0),
        }
    }
}

/// Adds a byte when it goes out of scope.
struct Guard<'a>(&'a mut Vec<u8>);

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        self.0.push(0);
    }
}

/// A vector whose `push` is not the standard one.
struct Doubler<'a>(&'a mut Vec<u8>);

impl Doubler<'_> {
    fn push(&mut self, byte: u8) {
        self.0.extend([byte, byte]);
    }
}

impl Deref for Doubler<'_> {
    type Target = Vec<u8>;

    fn deref(&self) -> &Vec<u8> {
        self.0
    }
}

impl DerefMut for Doubler<'_> {
    fn deref_mut(&mut self) -> &mut Vec<u8> {
        self.0
    }
}

impl AddAssign<u8> for Doubler<'_> {
    fn add_assign(&mut self, byte: u8) {
        self.push(byte);
    }
}

struct Countdown(usize);

impl Iterator for Countdown {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        self.0 = self.0.checked_sub(1)?;
        Some(self.0 as u8)
    }
}

/// Gives `None` at every third call, and then goes on.
struct Stutter(usize);

impl Iterator for Stutter {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        self.0 += 1;
        if self.0 % 3 == 0 { None } else { Some(1) }
    }
}

struct Quoted<'a>(&'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}>", self.0)
    }
}

/// Hands its placeholder's width and precision on.
struct Padded<'a>(&'a str);

impl fmt::Display for Padded<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0)
    }
}

/// A clone is longer than its original.
struct Swelling(Vec<u8>);

impl Swelling {
    fn len(&self) -> usize {
        self.0.len()
    }
}

impl Clone for Swelling {
    fn clone(&self) -> Self {
        Swelling(vec![0; self.0.len() + 1])
    }
}
