//! References, moves, elements and destructors.
#![allow(clippy::all, unused)]
use brbo_macros::bound;

#[bound(even.len() + odd.len() <= items.len())] // holds
#[bound(even.len() + odd.len() < items.len())] // fails: items = []
pub fn chosen_side(items: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let (mut even, mut odd) = (Vec::new(), Vec::new());
    for &x in items {
        (if x % 2 == 0 { &mut even } else { &mut odd }).push(x);
    }
    (even, odd)
}

#[bound(head.len() + body.len() <= sum(lines, |l| l.len()))] // holds
#[bound(body.len() <= 0)] // fails: lines = ["", "a"]
pub fn retargeted(lines: &[&str]) -> (String, String) {
    let (mut head, mut body) = (String::new(), String::new());
    let mut target = &mut head;
    for line in lines {
        target.push_str(line);
        if line.is_empty() {
            target = &mut body;
        }
    }
    (head, body)
}

#[bound(at_exit(sum(rows, |r| r.len()) == old(sum(rows, |r| r.len())) + old(rows.len())))] // holds
#[bound(at_exit(sum(rows, |r| r.len()) == old(sum(rows, |r| r.len()))))] // fails: rows = [[]]
pub fn each_element_grows(rows: &mut [Vec<u8>]) {
    for row in rows {
        row.push(0);
    }
}

#[bound(sum(rows, |r| r.len()) <= old(sum(rows, |r| r.len())) + 2)] // holds
#[bound(sum(rows, |r| r.len()) <= old(sum(rows, |r| r.len())) + 1)] // fails: two rows
pub fn through_a_slice_pattern(rows: &mut Vec<Vec<u8>>) {
    if let [first, .., last] = &mut rows[..] {
        first.push(0);
        last.push(0);
    }
}

#[bound(sum(rows, |r| r.len()) <= old(sum(rows, |r| r.len())))] // fails: rows = [&mut []]
pub fn elements_are_borrows(rows: &mut [&mut Vec<u8>]) {
    rows[0].push(1);
}

#[bound(a.len() + b.len() <= n)] // holds
#[bound(a.len() + b.len() < n)] // fails: n = 0
pub fn moved_out(n: usize) -> Vec<u8> {
    let a = vec![0; n];
    let b = a;
    b
}

#[bound(out.len() <= 3)] // holds
#[bound(out.len() <= 2)] // fails: long = true
pub fn set_late(long: bool) -> Vec<u8> {
    let mut out;
    if long {
        out = vec![0; 3];
    }
    out = vec![0];
    out
}

#[bound(row.len() <= width)] // holds
#[bound(row.len() < width)] // fails: height = 1
pub fn made_again_each_round(width: usize, height: usize) {
    for _ in 0..height {
        let mut row = Vec::new();
        for x in 0..width {
            row.push(x);
        }
    }
}

#[bound(at_exit(out.len() == old(out.len()) + 1))] // holds
#[bound(at_exit(out.len() == old(out.len()) + 2))] // fails: the second push goes to `spare`
pub fn parameter_pointed_elsewhere<'a>(mut out: &'a mut Vec<u8>, spare: &'a mut Vec<u8>) {
    out.push(0);
    out = spare;
    out.push(0);
}

pub struct Padded {
    bytes: Vec<u8>,
}

impl Drop for Padded {
    fn drop(&mut self) {
        self.bytes.extend([0; 16]);
    }
}

impl Padded {
    #[bound(self.bytes.len() <= old(self.bytes.len()) + 1)] // holds
    pub fn push(&mut self) {
        self.bytes.push(0);
    }

    #[bound(self.bytes.len() <= old(self.bytes.len()))] // fails: the old value is padded as it drops
    pub fn reset(&mut self) {
        *self = Padded { bytes: Vec::new() };
    }
}

struct Guard<'a>(Option<&'a mut Vec<u8>>);

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        if let Some(out) = &mut self.0 {
            out.push(0);
        }
    }
}

#[bound(return.len() == 0)] // fails: the guard gets its borrow late
pub fn guard_armed_later() -> Vec<u8> {
    let mut out = Vec::new();
    {
        let mut guard = Guard(None);
        guard.0 = Some(&mut out);
    }
    out
}

#[bound(return.len() == 0)] // fails: the pointer pushes after the clear
pub fn pointer_outlives_a_clear() -> Vec<u8> {
    let mut out = vec![1];
    let p = &raw mut out;
    out.clear();
    unsafe { (*p).push(1) };
    out
}

#[bound(return.len() == 0)] // holds
#[bound(return.len() == 1)] // fails: it is cleared
pub fn known_again_after_unknown_code(fill: fn(&mut Vec<u8>)) -> Vec<u8> {
    let mut out = Vec::new();
    fill(&mut out);
    out.clear();
    out
}

#[bound(return.len() == n)] // holds
#[bound(return.len() == 0)] // fails: n = 1
pub fn a_slice_keeps_its_length(n: usize, fill: fn(&mut [u8])) -> Vec<u8> {
    let mut out = vec![0; n];
    fill(&mut out);
    out
}

#[bound(return.len() == 3)] // fails: the other slice may be longer
pub fn array_or_unknown_slice(other: &std::cell::Cell<&'static [u8]>, short: bool) -> Vec<u8> {
    (if short { &[1, 2, 3] } else { other.get() }).to_vec()
}

#[bound(no_realloc(text))] // fails: the copy has no room for the mark
pub fn capacity_of_a_cow(text: &mut std::borrow::Cow<str>) {
    text.to_mut().push('!');
}

#[bound(no_realloc(line))] // fails: any line that is not empty
pub fn capacity_after_a_read(mut input: impl std::io::BufRead) -> String {
    let mut line = String::new();
    let _ = input.read_line(&mut line);
    line
}
