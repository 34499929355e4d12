//! Sources, adaptors and consumers.

use std::iter::{self, Peekable};
use std::str::Chars;

use brbo_macros::bound;

#[bound(return.len() == 2 * n + 3)] // holds
#[bound(return.len() <= 2 * n + 2)] // fails: always
pub fn sources(n: usize) -> Vec<u8> {
    let mut out: Vec<u8> = iter::empty().chain(iter::once(1)).chain(Some(2)).collect();
    out.extend(iter::repeat_n(0, n));
    out.extend(iter::repeat_with(|| 0).take(n));
    out.extend(iter::once_with(|| 3));
    out
}

#[bound(return.len() == 2 * n + 1)] // holds
#[bound(return.len() <= 2 * n)] // fails: always
pub fn generators(n: usize) -> Vec<usize> {
    let mut left = n;
    let mut out: Vec<_> = iter::successors(Some(n), |k| k.checked_sub(1)).collect();
    out.extend(iter::from_fn(|| {
        left = left.checked_sub(1)?;
        Some(left)
    }));
    out
}

#[bound(return.len() == (n + 1) + n.div_ceil(3) + n.saturating_sub(2))] // holds
#[bound(return.len() <= (n + 1) + n / 3 + n.saturating_sub(2))] // fails: n = 1
pub fn ranges(n: usize) -> Vec<usize> {
    let mut out = vec![0; (0..n).skip(2).count()];
    out.extend(0..=n);
    out.extend((0..n).rev().step_by(3));
    out
}

#[bound(return.len() == 26 + 2 * 25)] // holds
#[bound(return.len() <= 26 + 25)] // fails: always
pub fn char_ranges() -> String {
    let mut out: String = ('a'..='z').collect();
    out.push_str(&"é".repeat(('α'..='ω').count()));
    out
}

#[bound(return.len() == a.len().min(b.len()) + a.len().min(2) + b.len().saturating_sub(1))] // holds
#[bound(return.len() <= a.len() + b.len())] // fails: a = b = [0; 2]
pub fn lengths_kept(a: &[u8], b: &[u8]) -> Vec<u8> {
    let mut out: Vec<u8> = a.iter().zip(b).map(|(x, y)| x ^ y).collect();
    out.extend(a.iter().cloned().take(2));
    out.extend(b.iter().skip(1).enumerate().rev().map(|(_, y)| *y).fuse());
    out
}

#[bound(return.len() <= s.len())] // holds
#[bound(return.len() == s.len())] // fails: s = [0]
pub fn dropping(s: &[u8]) -> Vec<u8> {
    let kept = s.iter().skip_while(|&&x| x == 0).filter(|&&x| x != 1).take_while(|&&x| x != 2);
    kept.filter_map(|x| x.checked_sub(1)).map_while(|x| x.checked_add(9)).collect()
}

#[bound(return.len() <= 3)] // holds
#[bound(return.len() <= 2)] // fails: s = [0; 3]
pub fn scanning(s: &[u8]) -> Vec<u8> {
    let count = |seen: &mut usize, &x| {
        *seen += 1;
        (*seen <= 3).then_some(x)
    };
    s.iter().scan(0, count).collect()
}

#[bound(return.len() <= n)] // holds
#[bound(return.len() == n)] // fails: s = [], n = 1
pub fn cycling(s: &[u8], n: usize) -> Vec<u8> {
    s.iter().copied().cycle().take(n).collect()
}

#[bound(at_exit(log.len() == old(log.len()) + s.len().min(2)))] // holds
#[bound(at_exit(log.len() == old(log.len()) + s.len()))] // fails: s = [0; 3]
pub fn laziness(s: &[u8], log: &mut Vec<u8>) {
    let _ = s.iter().map(|&x| log.push(x));
    s.iter().inspect(|&&x| log.push(x)).take(2).for_each(drop);
}

#[bound(return.len() <= s.len().saturating_sub(1))] // holds
#[bound(return.len() >= s.len() - 1)] // fails: s = [1, 0]
pub fn take_while_eats_one(s: &[u8]) -> Vec<&u8> {
    let mut rest = s.iter();
    rest.by_ref().take_while(|&&x| x != 0).for_each(drop);
    rest.collect()
}

#[bound(return.len() == 0)] // holds
#[bound(return.len() == s.len())] // fails: s = [0]
pub fn from_iter_advances(s: &[u8]) -> Vec<&u8> {
    let mut rest = s.iter();
    drop(Vec::from_iter(&mut rest));
    rest.collect()
}

#[bound(return.len() == n - 1)] // holds
#[bound(return.len() == 0)] // fails: n = 2
pub fn from_the_back(n: usize) -> Option<Vec<u8>> {
    Some(vec![0; (0..n).next_back()?])
}

#[bound(return.len() >= s.len() - 4)] // holds
#[bound(return.len() == 0)] // fails: s = "ab"
pub fn last_char(s: &str) -> Option<&str> {
    Some(&s[..s.char_indices().next_back()?.0])
}

#[bound(return.len() == s.len() - 4)] // holds
#[bound(return.len() >= s.len() - 3)] // fails: s = [0; 4]
pub fn both_ends(s: &[u8]) -> Option<&[u8]> {
    let mut rest = s.iter();
    rest.nth(1)?;
    rest.nth_back(1)?;
    Some(rest.as_slice())
}

#[bound(return.len() <= s.len() - 1)] // holds
#[bound(return.len() <= s.len() - 2)] // fails: s = [0]
pub fn positions(s: &[u8]) -> Option<Vec<u8>> {
    let (first, last) = (s.iter().position(|&x| x == 0)?, s.iter().rposition(|&x| x == 0)?);
    Some(vec![0; first.max(last)])
}

#[bound(log.len() <= old(log.len()) + 3 * s.len())] // holds
#[bound(at_exit(log.len() == old(log.len()) + 3 * s.len()))] // fails: s = [0, 0]
pub fn stopping_early(s: &[u8], log: &mut Vec<u8>) {
    let mut test = |x: u8| {
        log.push(x);
        x == 0
    };
    let _ = (s.iter().any(|&x| test(x)), s.iter().all(|&x| test(x)), s.iter().find(|&&x| test(x)));
}

#[bound(log.len() <= old(log.len()) + rows.len())] // holds
#[bound(log.len() <= old(log.len()) + 1)] // fails: rows = [[0], [0]]
pub fn flattening_resumes(rows: &[[u8; 1]], log: &mut Vec<u8>) {
    let mut items = rows.iter().flat_map(|_| {
        log.push(0);
        Some(0)
    });
    items.any(|_| true);
    items.for_each(drop);
}

#[bound(return.len() == 2 * sum(rows, |r| r.len()))] // holds
#[bound(return.len() <= sum(rows, |r| r.len()))] // fails: rows = [[0]]
pub fn totals(rows: &[Vec<u8>]) -> Vec<u8> {
    let mut out = vec![0; rows.iter().map(Vec::len).sum()];
    out.append(&mut rows.iter().rfold(Vec::new(), |mut all, row| {
        all.extend(row);
        all
    }));
    out
}

#[bound(return.len() <= max(rows, |r| r.len()))] // holds
#[bound(return.len() == 0)] // fails: rows = [[0]]
pub fn extremes(rows: &[Vec<u8>]) -> Option<Vec<u8>> {
    let longest = rows.iter().max_by_key(|row| row.len())?.len();
    Some(vec![0; longest.max(rows.iter().map(Vec::len).min()?).max(rows.iter().last()?.len())])
}

#[bound(return.0.len() + return.1.len() == s.len())] // holds
#[bound(return.0.len() == s.len())] // fails: s = [1]
pub fn pairs(s: &[u8]) -> (Vec<u8>, Vec<u8>) {
    let (all, _): (Vec<u8>, Vec<u8>) = s.iter().map(|&x| (x, x)).unzip();
    all.into_iter().partition(|&x| x == 0)
}

#[bound(return.len() == s.len())] // holds
#[bound(at_exit(log.len() == old(log.len()) + s.len()))] // fails: s = [0]
pub fn fallible(s: &[u8], log: &mut Vec<u8>) -> Option<Vec<u8>> {
    s.iter().try_for_each(|&x| x.checked_sub(1).map(|x| log.push(x)))?;
    s.iter().map(|x| x.checked_add(1)).collect()
}

#[bound(return.len() == s.len())] // holds
#[bound(return.len() < s.len())] // fails: always
pub fn peeking(s: &str) -> String {
    let (mut chars, mut out) = (s.chars().peekable(), String::new());
    if chars.peek().is_some() {
        out.extend(chars.next_if_eq(&'-'));
    }
    out.extend(chars);
    out
}

#[bound(return.len() <= count(chars))] // holds
#[bound(return.len() < count(chars))] // fails: chars = "1"
pub fn peekable_parameter(chars: &mut Peekable<Chars>) -> String {
    let mut digits = String::new();
    while let Some(digit) = chars.next_if(char::is_ascii_digit) {
        digits.push(digit);
    }
    digits
}

pub struct Lexer<'a> {
    chars: Peekable<Chars<'a>>,
}

impl Lexer<'_> {
    #[bound(return.len() <= 11)] // holds
    #[bound(return.len() <= 10)] // fails: seven letters, then a char of four bytes
    pub fn word(&mut self) -> String {
        let mut word = String::new();
        while let Some(&c) = self.chars.peek() {
            if word.len() >= 8 {
                break;
            }
            word.push(c);
            self.chars.next();
        }
        word
    }
}

#[bound(return.len() <= 4 * n)] // holds
#[bound(return.len() <= n)] // fails: one 'é', n = 1
pub fn trait_object(chars: &mut dyn Iterator<Item = char>, n: usize) -> String {
    chars.filter(|c| c.is_alphabetic()).take(n).collect()
}

#[bound(no_realloc(out))] // holds
pub fn exact_size_hint(s: &[u8]) -> Vec<u8> {
    let items = s.iter().map(|x| x / 2);
    let mut out = Vec::with_capacity(items.size_hint().0);
    out.extend(items);
    out
}

#[bound(no_realloc(out))] // fails: s = "aaaa"
pub fn estimated_size_hint(s: &str) -> Vec<u16> {
    let units = s.encode_utf16();
    let mut out = Vec::with_capacity(units.size_hint().0);
    out.extend(units);
    out
}

#[bound(return.len() <= 3 * sum(words, |w| w.len()))] // holds
#[bound(return.len() <= 2 * sum(words, |w| w.len()))] // fails: words = ["", "a"]
pub fn reversing(words: &[String], n: usize) -> String {
    let mut out: String = words.iter().enumerate().skip(1).rev().map(|(_, word)| word.as_str()).collect();
    out.extend(words.iter().zip(0..n).rev().map(|(word, _)| word.as_str()));
    out.extend(words.iter().flat_map(|word| word.chars()).rev());
    out
}

#[bound(return.len() == n.min(3) - 1)] // holds
#[bound(return.len() == n - 1)] // fails: n = 4
pub fn last_of_the_first(n: usize) -> Option<Vec<u8>> {
    Some(vec![0; (0..n).take(3).next_back()?])
}

#[bound(return.len() <= 2 * count(bytes) + 4 * count(chars))] // holds
#[bound(return.len() <= 2 * count(bytes) + count(chars))] // fails: chars = "é"
pub fn what_is_left(bytes: std::slice::Iter<u8>, chars: Chars) -> Vec<u8> {
    [bytes.as_slice(), &vec![0; bytes.clone().peekable().len()], chars.as_str().as_bytes()].concat()
}

#[bound(return.len() >= s.len() - 1)] // holds
#[bound(return.len() <= s.len().saturating_sub(1))] // fails: s = [0]
pub fn zip_may_leave_an_item(s: &[u8]) -> Vec<&u8> {
    let mut rest = s.iter();
    rest.by_ref().zip(0..0).count();
    rest.collect()
}

pub struct Single(bool);

impl Iterator for Single {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        std::mem::take(&mut self.0).then_some(0)
    }
}

#[bound(return.len() <= 1)] // holds
#[bound(return.len() == 0)] // fails: items = Single(true)
pub fn own_iterator(items: Single) -> Vec<u8> {
    items.peekable().collect()
}

#[bound(return.len() <= 1)] // holds
#[bound(return.len() == 1)] // fails: `0..=0`, used up
pub fn exhausted_range(range: std::ops::RangeInclusive<u8>) -> Option<Vec<u8>> {
    (range.start() == range.end()).then(|| range.collect::<Vec<_>>())
}

#[bound(requires(n < usize::MAX), return.len() == 0)] // holds
#[bound(return.len() == 0)] // fails: n = usize::MAX
pub fn overflowing_hint(n: usize) -> Vec<u8> {
    if (0..=n).size_hint().1.is_some() { vec![] } else { vec![0] }
}

#[bound(sum(return, |row| row.len()) <= text.len())] // holds
#[bound(sum(return, |row| row.len()) < text.len())] // fails: text = "a"
pub fn collect_whose_type_comes_later(text: &str) -> Vec<Vec<char>> {
    text.lines().map(|line| line.chars().collect()).collect()
}

#[bound(return.len() == rows.len() * max(rows, |r| r.len()))] // holds
#[bound(return.len() == sum(rows, |r| r.len()))] // fails: rows = [[], [1]]
pub fn padded_to_longest(rows: &[Vec<u8>]) -> Vec<u8> {
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    vec![0; rows.len() * width]
}

#[bound(no_realloc(line))] // holds
pub fn scratch_for_longest(rows: &[&str]) {
    let mut line = String::with_capacity(rows.iter().fold(0, |most, row| most.max(row.len())));
    for row in rows {
        line.clear();
        line.push_str(row);
    }
}

#[bound(no_realloc(line))] // fails: rows = ["a"]
pub fn scratch_for_all_but_first(rows: &[&str]) {
    let mut line = String::with_capacity(rows.iter().skip(1).map(|row| row.len()).max().unwrap_or(0));
    for row in rows {
        line.clear();
        line.push_str(row);
    }
}

#[bound(return.len() >= max(rows, |r| r.len()))] // fails: rows = ["a"]
pub fn longest_after_a_change(mut rows: Vec<String>) -> Vec<u8> {
    rows[0] = String::new();
    vec![0; rows.iter().map(String::len).max().unwrap_or(0)]
}

#[bound(return.len() >= max(names, |(_, v)| v.len()))] // fails: names = {1: "a"}
pub fn longest_after_a_new_value(mut names: std::collections::BTreeMap<u8, String>) -> Vec<u8> {
    if let Some(name) = names.get_mut(&1) {
        name.clear();
    }
    vec![0; names.iter().map(|(_, name)| name.len()).max().unwrap_or(0)]
}

#[bound(return.len() == max(words, |w| w.len()))] // holds
pub fn longest_word(words: &[String]) -> Option<&String> {
    words.iter().max_by_key(|word| word.len())
}

#[bound(return.len() == max(words, |w| w.len()))] // fails: words = ["", "a"]
pub fn shortest_word(words: &[String]) -> Option<&String> {
    words.iter().min_by_key(|word| word.len())
}
