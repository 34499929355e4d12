//! Claims whose measures are easy to misread: casts, shadowed names, patterns, dispatch and aliases.
use brbo_macros::bound;
use std::collections::{HashMap, HashSet};
use std::mem::size_of;

const HEADER: usize = 100;

fn low_byte(n: usize) -> usize {
    n as u8 as usize
}

fn framed(n: usize) -> usize {
    HEADER + n
}

fn own_header(n: usize) -> usize {
    const HEADER: usize = 1;
    HEADER + n
}

fn prefix(n: usize) -> usize {
    if n < 128 { 1 } else { 2 }
}

#[bound(return.len() >= low_byte(n))] // holds
#[bound(return.len() <= low_byte(n))] // fails: n = 256
#[bound(return.len() + return.len() <= 2 * framed(n) - 200)] // holds
#[bound(return.len() <= own_header(n) - 2)] // fails: n = 0
#[bound(return.len() <= framed(n as u8 as usize))] // fails: n = 256
pub fn zeros(n: usize) -> Vec<u8> {
    vec![0; n]
}

#[bound(return.len() == prefix(n))] // holds
#[bound(return.len() == prefix(n + 1))] // fails: n = 127
pub fn length_prefix(n: usize) -> Vec<u8> {
    if n >= 128 { vec![0, 0] } else { vec![0] }
}

pub enum Token {
    End,
    Word(String),
    Gap { width: usize },
    Pair(String, String),
}

#[bound(return.len() == match token { Token::Word(t) | Token::Pair(_, t) => t.len(), Token::Gap { width } => width, Token::End => 0 })] // holds
#[bound(return.len() <= match token { Token::Word(t) | Token::Pair(t, ..) => t.len(), Token::Gap { width } => width, Token::End => 0 })] // fails: Pair("", "a")
#[bound(return.len() <= match token { Token::Word(t) | Token::Pair(.., t) => t.len(), _ => 0 })] // fails: Gap { width: 1 }
#[bound(return.len() <= match token { Token::Word(_) => 0, Token::Word(t) | Token::Pair(_, t) => t.len(), Token::Gap { width } => width, _ => 0 })] // fails: Word("a")
#[bound(return.len() <= match token { Token::Word(t) | Token::Pair(_, t) => t.len(), Token::Gap { width: 0 } => usize::MAX, _ => 0 })] // fails: Gap { width: 1 }
pub fn spelled(token: &Token) -> String {
    match token {
        Token::End => String::new(),
        Token::Word(text) | Token::Pair(_, text) => text.clone(),
        Token::Gap { width } => " ".repeat(*width),
    }
}

#[bound(return.len() <= sum(tokens, |t| match t { Token::Word(t) => t.len(), _ => 0 }))] // fails: (trap) tokens = [End]
pub fn words_after_edit(tokens: &mut Vec<Token>) -> String {
    for token in tokens.iter_mut() {
        *token = Token::Word("x".to_owned());
    }
    let mut out = String::new();
    for token in tokens.iter() {
        if let Token::Word(word) = token {
            out.push_str(word);
        }
    }
    out
}

#[bound(return.len() <= sum(tokens, |t| match t { Token::Word(t) => t.len(), _ => 0 }))] // fails: (trap) tokens = [Word("")]
pub fn words_after_growth(tokens: &mut Vec<Token>) -> String {
    if let Some(Token::Word(word)) = tokens.first_mut() {
        word.push('x');
    }
    let mut out = String::new();
    for token in tokens.iter() {
        if let Token::Word(word) = token {
            out.push_str(word);
        }
    }
    out
}

pub struct Slot {
    pub held: Option<Vec<u8>>,
    pub log: Vec<u8>,
}

impl Slot {
    #[bound(self.held.len() <= old(self.held.len()) + 1)] // holds
    #[bound(self.held.len() <= old(self.held.len()))] // fails: held = Some([])
    #[bound(self.log.len() + self.held.len() <= old(self.log.len() + self.held.len()))] // fails: held = Some([])
    #[bound(no_realloc(self.held))] // fails: (trap) held = Some([])
    pub fn add(&mut self) {
        if let Some(bytes) = &mut self.held {
            bytes.push(0);
        }
    }

    #[bound(at_exit(self.held.len() == 0))] // holds
    #[bound(self.held.len() >= old(self.held.len()))] // fails: held = Some([1])
    pub fn reset(&mut self) {
        self.held = None;
    }
}

pub struct Lent<'a> {
    pub to: Option<&'a mut Vec<u8>>,
}

#[bound(lent.to.len() <= old(lent.to.len()))] // fails: (trap) to = Some([])
pub fn through_a_borrow(lent: &mut Lent) {
    if let Some(bytes) = &mut lent.to {
        bytes.push(0);
    }
}

pub struct Limits {
    body: usize,
}

impl Limits {
    fn total(&self) -> usize {
        self.body + 4
    }
}

#[bound(self.partial.len() <= self.limits.total())] // holds
pub struct Capped {
    partial: Option<Vec<u8>>,
    limits: Limits,
}

impl Capped {
    pub fn new(body: usize) -> Self {
        Capped { partial: None, limits: Limits { body } }
    }

    pub fn keep(&mut self, bytes: &[u8]) {
        if bytes.len() <= self.limits.total() {
            self.partial = Some(bytes.to_vec());
        }
    }
}

#[bound(self.partial.len() <= self.limits.total())] // fails: `tighten` after keeping 5 bytes
pub struct Tightened {
    partial: Option<Vec<u8>>,
    limits: Limits,
}

impl Tightened {
    pub fn new(body: usize) -> Self {
        Tightened { partial: Some(vec![0; body + 4]), limits: Limits { body } }
    }

    pub fn tighten(&mut self) {
        self.limits.body = 0;
    }
}

#[bound(self.partial.len() <= 4)] // fails: (trap) a caller pushes to what `bytes` returns
pub struct Leaky {
    partial: Option<Vec<u8>>,
}

impl Leaky {
    pub fn new() -> Self {
        Leaky { partial: Some(Vec::new()) }
    }

    pub fn bytes(&mut self) -> Option<&mut Vec<u8>> {
        self.partial.as_mut()
    }
}

pub struct Table {
    rows: Vec<String>,
}

impl Table {
    fn printed_len(&self) -> usize {
        self.rows.iter().map(|row| row.len() + 1).sum()
    }

    #[bound(return.len() == self.printed_len())] // holds
    #[bound(return.len() < self.printed_len())] // fails: rows = []
    pub fn print(&self) -> String {
        let mut out = String::new();
        for row in &self.rows {
            out.push_str(row);
            out.push('\n');
        }
        out
    }
}

#[bound(return.len() == size_of::<T>())] // holds
fn raw<T>() -> Vec<u8> {
    vec![0; size_of::<T>()]
}

#[bound(return.len() == 8)] // holds
#[bound(return.len() == size_of::<T>())] // fails: T = u8
pub fn raw_word<T>() -> Vec<u8> {
    raw::<u64>()
}

#[bound(return.len() == n.ilog2())] // holds
#[bound(return.len() <= n.ilog10())] // fails: n = 2
pub fn levels(n: u8) -> Vec<u8> {
    if n == 0 { Vec::new() } else { vec![0; n.ilog2() as usize] }
}

#[bound(return.len() <= n.ilog10() + 1)] // fails: n = -1
pub fn signed_digits(n: i8) -> String {
    n.to_string()
}

#[bound(requires(map.contains_key(&id)), map.len() <= old(map.len()))] // fails: map = {1: 1}, id = 1, other = 2
pub fn another_key(map: &mut HashMap<u64, u64>, id: u64, other: u64) {
    map.insert(other, id);
}

#[bound(requires(set.contains(&id)), at_exit(set.len() == old(set.len()) - 2))] // fails: set = {1, 2}, id = 1
pub fn removed_twice(set: &mut HashSet<u32>, id: u32) {
    set.remove(&id);
    set.remove(&id);
}

#[bound(requires(a.contains(&id)), b.len() <= old(b.len()))] // fails: a = {1}, b = {}, id = 1
pub fn another_set(a: &HashSet<u32>, b: &mut HashSet<u32>, id: u32) {
    b.insert(id);
}

#[bound(written(out) <= payload.len() + payload.len().ilog10() + 2)] // holds
#[bound(written(out) <= payload.len() + payload.len().ilog10() + 1)] // fails: payload = []
pub fn counted<W: std::io::Write>(out: &mut W, payload: &[u8]) -> std::io::Result<()> {
    write!(out, "{}:", payload.len())?;
    out.write_all(payload)
}
