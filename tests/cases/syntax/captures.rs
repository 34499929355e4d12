//! Values that are taken before a variable changes, and patterns that move less than they seem to.
#![allow(clippy::all, unused)]
use brbo_macros::bound;

#[bound(return.len() <= 0)] // fails: the closure has moved the first vector
pub fn moved_then_replaced() -> Vec<u8> {
    let mut v = vec![1, 2, 3];
    let take = || v;
    v = Vec::new();
    take()
}

#[bound(a.len() <= old(a.len()))] // fails: the closure has borrowed `*target`
pub fn borrowed_then_repointed<'a>(a: &'a mut Vec<u8>, b: &'a mut Vec<u8>) {
    let mut target = &mut *a;
    let mut grow = || target.push(1);
    target = b;
    grow();
}

#[bound(return.len() <= 0)] // fails: the block has borrowed "long"
pub async fn awaited_after_a_change() -> Vec<u8> {
    let mut text = "long";
    let length = async { text.len() };
    text = "";
    vec![0; length.await]
}

#[bound(return.len() <= 4)] // holds
pub fn another_field_changes() -> Vec<u8> {
    let mut pair = ("long", "longer");
    let length = || pair.0.len();
    pair.1 = "";
    vec![0; length()]
}

#[bound(out.len() <= data.len())] // holds
#[bound(out.len() <= 1)] // fails: data = [0, 0]
pub fn buffer_moved_into_a_closure(data: &[u8]) {
    let mut out = Vec::new();
    data.iter().for_each(move |byte| out.push(*byte));
}

#[bound(out.len() <= 9)] // fails: `run` may call it ten times
pub fn moved_buffer_goes_to_unknown_code(run: fn(&mut dyn FnMut())) {
    let mut out = Vec::new();
    run(&mut move || out.push(0));
}

#[bound(out.len() <= 1)] // holds
#[bound(out.len() <= 0)] // fails: `run` may call it
pub fn declared_in_a_shared_closure(run: fn(&dyn Fn())) {
    let out: Vec<u8> = Vec::new();
    run(&|| {
        let out = vec![1];
    });
}

#[bound(return.len() == 1)] // holds
#[bound(return.len() <= 0)] // fails: each copy has its own `next`
pub fn copied_iterator() -> Vec<u8> {
    let mut next = 1;
    let mut sizes = std::iter::repeat_with(move || std::mem::replace(&mut next, 0));
    let mut copy = sizes;
    copy.next();
    vec![0; sizes.next().unwrap()]
}

#[bound(b.len() <= old(b.len()))] // holds
#[bound(a.len() <= old(a.len()))] // fails: the receiver is read first
pub fn argument_repoints_the_receiver<'a>(a: &'a mut Vec<u8>, b: &'a mut Vec<u8>) {
    let mut target = &mut *a;
    target.push({
        target = b;
        1
    });
}

#[bound(a.0.len() + b.len() <= 2)] // holds
#[bound(a.0.len() + b.len() <= 1)] // fails: `_` moves nothing
pub fn wildcards_do_not_move() {
    let a = (vec![1u8], 1u8);
    let (_, n): (Vec<u8>, u8) = a;
    _ = a;
    let b = vec![1];
}

struct Header {
    kind: u8,
    length: usize,
}

#[bound(return.len() == n + 5)] // holds
#[bound(return.len() <= n + 4)] // fails: n = 0
pub fn destructuring_assignments(n: usize) -> Vec<u8> {
    let (a, b, c): (usize, usize, usize);
    Header { length: a, .. } = Header { kind: 0, length: n };
    (_, .., b) = (0, 1, 2);
    [c, _] = [3, 4];
    vec![0; a + b + c]
}

#[bound(return.len() <= text.len())] // holds
#[bound(return.len() <= 1)] // fails: text = "ab"
pub fn typed_where_it_is_declared(text: &str) -> String {
    let out: String;
    out = text.into();
    out
}

macro_rules! borrowing {
    ($name:ident) => {
        ref mut $name
    };
}

#[bound(sum(rows, |r| r.len()) <= old(sum(rows, |r| r.len())) + 1)] // holds
#[bound(sum(rows, |r| r.len()) <= old(sum(rows, |r| r.len())))] // fails: rows = [[]]
pub fn macro_borrows_an_element(rows: &mut Vec<Vec<u8>>) {
    let borrowing!(row) = rows[0];
    row.push(1);
}

#[bound(a.len() + b.len() <= 2)] // fails: the closure still holds `a`
pub fn sum_with_a_moved_buffer() {
    let (mut a, mut b) = (Vec::new(), Vec::new());
    let mut fill = move || a.extend([1, 2]);
    fill();
    b.push(1);
}

#[bound(out.len() <= 1)] // holds
pub fn unknown_code_repoints_a_capture(each: fn(&mut dyn FnMut(&'static str))) {
    let mut last = "";
    each(&mut |word| last = word);
    let out = vec![last];
}

#[bound(out.len() <= data.len())] // holds
pub fn parameter_is_no_capture(mut data: &[u8]) {
    let mut out = Vec::new();
    let head = |data: &[u8]| data[0];
    while !data.is_empty() {
        out.push(head(data));
        data = &data[1..];
    }
}

#[bound(return.len() <= 0)] // fails: the `else` branch has captured "long"
pub fn shadowed_in_one_branch() -> Vec<u8> {
    let mut text = "long";
    let length = |other: Option<&str>| if let Some(text) = other { text.len() } else { text.len() };
    text = "";
    vec![0; length(None)]
}
