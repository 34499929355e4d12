//! Loops whose bounds need more than one idea.
#![allow(clippy::all)]
use brbo_macros::bound;
use std::collections::{BTreeSet, HashMap, VecDeque};
use std::fmt::Write;

#[bound(out.len() <= 4 * data.len().div_ceil(3) + 2 * (data.len() / 57 + 1))] // holds
#[bound(out.len() <= 4 * data.len().div_ceil(3))] // fails: data = [0]
pub fn mime_lines(data: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    for line in data.chunks(57) {
        for _ in line.chunks(3) {
            out.extend_from_slice(b"AAAA");
        }
        out.extend_from_slice(b"\r\n");
    }
    out
}

#[bound(out.len() <= (8 * data.len()).div_ceil(5))] // holds
#[bound(out.len() <= 8 * data.len() / 5)] // fails: data = [0]
pub fn base32(data: &[u8]) -> String {
    const ALPHABET: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
    let (mut out, mut acc, mut bits) = (String::new(), 0u32, 0);
    for &b in data {
        acc = acc << 8 | b as u32;
        bits += 8;
        while bits >= 5 {
            bits -= 5;
            out.push(ALPHABET[(acc >> bits) as usize & 31] as char);
        }
    }
    if bits > 0 {
        out.push(ALPHABET[(acc << (5 - bits)) as usize & 31] as char);
    }
    out
}

#[bound(return.len() <= 3 * text.len() / 4)] // holds
#[bound(return.len() <= text.len() / 2)] // fails: four letters
pub fn unbase64(text: &str) -> Option<Vec<u8>> {
    let (mut out, mut acc, mut bits) = (Vec::new(), 0u32, 0u8);
    for b in text.trim_end_matches('=').bytes() {
        acc = (acc << 6) | u32::from(b.checked_sub(b'A')?);
        bits += 6;
        if bits >= 8 {
            bits -= 8;
            out.push((acc >> bits) as u8);
        }
    }
    Some(out)
}

#[bound(buf.len() <= old(buf.len()) + align - 1 + payload.len())] // fails: align = 0 panics only after the entry
#[bound(requires(align >= 1), buf.len() < old(buf.len()) + align + payload.len())] // holds
pub fn aligned(buf: &mut Vec<u8>, payload: &[u8], align: usize) {
    buf.extend_from_slice(payload);
    let padding = (align - buf.len() % align) % align;
    buf.resize(buf.len() + padding, 0);
}

#[bound(buf.len() <= old(buf.len()) + payload.len() + 3)] // holds
#[bound(buf.len() <= old(buf.len()) + payload.len() + 2)] // fails: payload = [0]
pub fn pad_to_word(buf: &mut Vec<u8>, payload: &[u8]) {
    buf.extend_from_slice(payload);
    while buf.len() % 4 != 0 {
        buf.push(0);
    }
}

#[bound(output.len() + operators.len() <= tokens.len())] // holds
#[bound(output.len() < tokens.len())] // fails: tokens = []
pub fn shunting_yard(tokens: &[char]) -> Vec<char> {
    let (mut output, mut operators) = (Vec::new(), Vec::new());
    for &token in tokens {
        match token {
            '(' => operators.push(token),
            ')' => {
                while let Some(op) = operators.pop() {
                    if op == '(' {
                        break;
                    }
                    output.push(op);
                }
            }
            '+' | '*' => {
                while matches!(operators.last(), Some(&top) if top != '(') {
                    output.push(operators.pop().unwrap());
                }
                operators.push(token);
            }
            _ => output.push(token),
        }
    }
    output.extend(operators.drain(..).rev());
    output
}

#[bound(requires(k >= 1), return.len() <= values.len().saturating_sub(k - 1))] // holds
#[bound(candidates.len() <= values.len())] // holds
#[bound(requires(k >= 1), return.len() <= values.len().saturating_sub(k))] // fails: values = [1], k = 1
pub fn sliding_max(values: &[i32], k: usize) -> Vec<i32> {
    let mut candidates: VecDeque<usize> = VecDeque::new();
    let mut maxima = vec![];
    for (i, &v) in values.iter().enumerate() {
        while candidates.back().map_or(false, |&j| values[j] <= v) {
            candidates.pop_back();
        }
        candidates.push_back(i);
        if candidates[0] + k <= i {
            candidates.pop_front();
        }
        if i + 1 >= k {
            maxima.push(values[candidates[0]]);
        }
    }
    maxima
}

#[bound(sum(rows, |r| r.len()) <= n * (n + 1) / 2)] // holds
#[bound(sum(rows, |r| r.len()) <= n * n / 2)] // fails: n = 1
pub fn pascal(n: usize) -> Vec<Vec<u64>> {
    let mut rows: Vec<Vec<u64>> = Vec::with_capacity(n);
    for i in 0..n {
        let mut row = vec![1; i + 1];
        for j in 1..i {
            row[j] = rows[i - 1][j - 1] + rows[i - 1][j];
        }
        rows.push(row);
    }
    rows
}

#[bound(return.len() <= (max(lines, |l| l.len()) + 5) * (lines.len() + 2))] // holds
#[bound(return.len() <= (max(lines, |l| l.len()) + 4) * (lines.len() + 2))] // fails: lines = []
pub fn boxed(lines: &[&str]) -> String {
    let width = lines.iter().map(|l| l.len()).max().unwrap_or_default();
    let rule = format!("+{}+\n", "-".repeat(width + 2));
    let mut out = rule.clone();
    for line in lines {
        out += "| ";
        out += line;
        for _ in line.len()..width {
            out.push(' ');
        }
        out += " |\n";
    }
    out + &rule
}

#[bound(out.len() <= 258 * (input.len() / 2))] // holds
#[bound(out.len() <= 64 * input.len())] // fails: input = [0, 7, 255, 1]
pub fn lz_decode(input: &[u8]) -> Option<Vec<u8>> {
    let mut out = Vec::new();
    let mut rest = input;
    while let [tag, arg, tail @ ..] = rest {
        if *tag == 0 {
            out.push(*arg);
        } else {
            let start = out.len().checked_sub(*arg as usize)?;
            for i in 0..*tag as usize + 3 {
                out.push(*out.get(start + i)?);
            }
        }
        rest = tail;
    }
    Some(out)
}

#[bound(no_realloc(out))] // holds
pub fn surround(items: &[String], open: &str, close: &str) -> String {
    let size = items.iter().map(String::len).sum::<usize>() + items.len() * (open.len() + close.len());
    let mut out = String::with_capacity(size);
    for item in items {
        out.extend([open, item, close]);
    }
    out
}

#[bound(no_realloc(out))] // holds
pub fn escape_counted(text: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    for piece in text.split_inclusive(|&b| b == b'"') {
        out.reserve(piece.len() + 1);
        out.extend_from_slice(piece);
        out.push(b'"');
    }
    out
}

pub struct Lru {
    order: VecDeque<u64>,
    values: HashMap<u64, String>,
    capacity: usize,
}

impl Lru {
    #[bound(requires(self.order.len() <= self.capacity && self.capacity > 0), self.order.len() <= self.capacity)] // holds
    #[bound(self.values.len() <= old(self.values.len()) + 1)] // holds
    #[bound(self.values.len() <= old(self.values.len()))] // fails: a new key in an empty cache
    pub fn put(&mut self, key: u64, value: String) {
        if let Some(at) = self.order.iter().position(|&k| k == key) {
            self.order.remove(at);
        } else if self.order.len() >= self.capacity {
            if let Some(oldest) = self.order.pop_front() {
                self.values.remove(&oldest);
            }
        }
        self.order.push_back(key);
        self.values.insert(key, value);
    }
}

#[bound(smallest.len() <= k + 1)] // holds
#[bound(smallest.len() <= k)] // fails: k = 0
pub fn k_smallest(items: impl Iterator<Item = u32>, k: usize) -> BTreeSet<u32> {
    let mut smallest = BTreeSet::new();
    for item in items {
        if smallest.insert(item) && smallest.len() > k {
            smallest.pop_last();
        }
    }
    smallest
}

#[bound(out.len() <= text.len() + text.lines().count() * 24)] // holds
#[bound(out.len() <= text.len() + text.lines().count() * 7)] // fails: text = "a"
pub fn numbered(text: &str) -> String {
    let mut out = String::new();
    for (line, n) in text.lines().zip(1usize..) {
        writeln!(out, "{n:4} | {line}").expect("a String accepts any text");
    }
    out
}

#[bound(return.len() <= 2 * text.len())] // holds
#[bound(return.len() <= text.len())] // fails: text = "a"
pub fn run_lengths(text: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    let mut bytes = text.iter().copied().peekable();
    while let Some(b) = bytes.next() {
        let mut n = 1u8;
        while n < u8::MAX && bytes.next_if_eq(&b).is_some() {
            n += 1;
        }
        out.extend([n, b]);
    }
    out
}

#[bound(return.len() <= 15)] // holds
#[bound(return.len() <= 14)] // fails: n = 3888
pub fn roman(n: u16) -> Option<String> {
    const DIGITS: [[&str; 10]; 3] = [
        ["", "C", "CC", "CCC", "CD", "D", "DC", "DCC", "DCCC", "CM"],
        ["", "X", "XX", "XXX", "XL", "L", "LX", "LXX", "LXXX", "XC"],
        ["", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"],
    ];
    if n >= 4000 {
        return None;
    }
    let n = usize::from(n);
    Some("M".repeat(n / 1000) + DIGITS[0][n / 100 % 10] + DIGITS[1][n / 10 % 10] + DIGITS[2][n % 10])
}

#[bound(merged.len() == a.len() + b.len())] // fails: it starts empty
#[bound(return.len() == a.len() + b.len())] // holds
#[bound(no_realloc(merged))] // holds
pub fn merge(a: &[i32], b: &[i32]) -> Vec<i32> {
    let mut merged = Vec::with_capacity(a.len() + b.len());
    let (mut left, mut right) = (a.iter().peekable(), b.iter().peekable());
    loop {
        let next = match (left.peek(), right.peek()) {
            (Some(x), Some(y)) if x <= y => left.next(),
            (_, Some(_)) => right.next(),
            (Some(_), None) => left.next(),
            (None, None) => break,
        };
        merged.extend(next);
    }
    merged
}

#[bound(return.len() == items.len())] // holds
#[bound(return.len() < items.len())] // fails: items = []
pub fn merge_sort(items: &[i32]) -> Vec<i32> {
    if items.len() <= 1 {
        return items.to_vec();
    }
    let (a, b) = items.split_at(items.len() / 2);
    merge(&merge_sort(a), &merge_sort(b))
}

pub struct Parser<'a> {
    input: &'a [u8],
    pos: usize,
    events: Vec<u8>,
}

impl Parser<'_> {
    fn eat(&mut self, byte: u8) -> bool {
        let found = self.input.get(self.pos) == Some(&byte);
        self.pos += found as usize;
        found
    }

    #[bound(requires(self.pos <= self.input.len()), self.events.len() <= old(self.events.len()) + self.input.len() - self.pos)] // holds
    #[bound(self.events.len() <= old(self.events.len()) + 1)] // fails: input = "aa"
    pub fn letters(&mut self) {
        while self.eat(b'a') || self.eat(b'b') {
            self.events.push(0);
        }
    }
}

#[bound(sum(pages, |p| p.len()) + page.len() <= sum(paragraphs, |p| p.len() + 1))] // holds
#[bound(page.len() <= limit.max(max(paragraphs, |p| p.len())) + 1)] // holds
#[bound(page.len() <= limit + 1)] // fails: one long paragraph
pub fn paginate(paragraphs: &[&str], limit: usize) -> Vec<String> {
    let (mut pages, mut page) = (Vec::new(), String::new());
    for paragraph in paragraphs {
        if !page.is_empty() && page.len() + paragraph.len() > limit {
            pages.push(std::mem::take(&mut page));
        }
        page.push_str(paragraph);
        page.push('\n');
    }
    pages.extend((!page.is_empty()).then_some(page));
    pages
}

#[bound(return.len() <= 2 * text.len())] // holds
#[bound(return.len() <= text.len())] // fails: text = "\n"
pub fn either_iterator(text: &str, windows: bool) -> String {
    let lines: Box<dyn Iterator<Item = char>> = if windows {
        Box::new(text.chars().flat_map(|c| (c == '\n').then_some('\r').into_iter().chain([c])))
    } else {
        Box::new(text.chars())
    };
    lines.collect()
}

#[bound(return.len() <= 2 * path.len() + 1)] // holds
#[bound(return.len() <= path.len())] // fails: path = ""
pub fn normalize(path: &str) -> String {
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => continue,
            ".." => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    format!("/{}", parts.join("/"))
}
