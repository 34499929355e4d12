//! More ways to name a size: the crate's own functions, `match`, `Option`, iterators, paths, `size_of`,
//! logarithms and membership.
use brbo_macros::bound;
use std::cell::Cell;
use std::collections::{HashMap, HashSet};
use std::mem::size_of;
use std::path::{Path, PathBuf};

pub struct Record {
    pub sequence: u32,
    pub key: String,
    pub value: Option<Vec<u8>>,
}

impl Record {
    pub fn encoded_len(&self) -> usize {
        let value = match &self.value {
            Some(bytes) => 4 + bytes.len(),
            None => 0,
        };
        4 + 2 + self.key.len() + 1 + value
    }

    fn encode_into(&self, buf: &mut Vec<u8>) {
        buf.extend_from_slice(&self.sequence.to_le_bytes());
        buf.extend_from_slice(&(self.key.len() as u16).to_le_bytes());
        buf.extend_from_slice(self.key.as_bytes());
        buf.push(u8::from(self.value.is_some()));
        if let Some(bytes) = &self.value {
            buf.extend_from_slice(&(bytes.len() as u32).to_le_bytes());
            buf.extend_from_slice(bytes);
        }
    }

    #[bound(return.len() == self.encoded_len())] // holds
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut buf = Vec::with_capacity(self.encoded_len());
        self.encode_into(&mut buf);
        buf
    }

    #[bound(return.len() == self.encoded_len())] // fails: key = "", value = None gives 8 bytes, not 7
    pub fn to_checked_bytes(&self) -> Vec<u8> {
        let mut buf = Vec::with_capacity(self.encoded_len());
        self.encode_into(&mut buf);
        let checksum = buf.iter().fold(0u8, |acc, b| acc.wrapping_add(*b));
        buf.push(checksum);
        buf
    }

    #[bound(return.len() <= self.encoded_len())] // fails: (trap) key = "", value = None, tenant = "t": the bound is read on entry
    pub fn qualify_and_encode(&mut self, tenant: &str) -> Vec<u8> {
        self.key.insert_str(0, tenant);
        self.to_bytes()
    }
}

#[bound(segment.len() <= 4 + sum(records, |r| r.encoded_len()))] // holds
#[bound(segment.len() <= 4 + max(records, |r| r.encoded_len()))] // fails: two records with key = "", value = None
pub fn encode_segment(records: &[Record]) -> Vec<u8> {
    let mut segment = b"SEG1".to_vec();
    for record in records {
        record.encode_into(&mut segment);
    }
    segment
}

#[bound(scratch.len() <= max(records, |r| r.encoded_len()))] // holds
pub fn for_each_encoded(records: &[Record], mut emit: impl FnMut(&[u8])) {
    let mut scratch = Vec::new();
    for record in records {
        scratch.clear();
        record.encode_into(&mut scratch);
        emit(&scratch);
    }
}

#[bound(scratch.len() <= max(records, |r| r.encoded_len()))] // fails: two records with key = "", value = None
pub fn for_each_encoded_uncleared(records: &[Record], mut emit: impl FnMut(&[u8])) {
    let mut scratch = Vec::new();
    for record in records {
        let start = scratch.len();
        record.encode_into(&mut scratch);
        emit(&scratch[start..]);
    }
}

pub struct Datagram {
    storage: Vec<u8>,
}

impl Datagram {
    pub fn as_bytes(&self) -> &[u8] {
        &self.storage
    }

    #[bound(return.as_bytes().len() <= 8 + payload.len().min(1200))] // holds
    #[bound(return.as_bytes().len() <= 1200)] // fails: payload = [0; 1193]
    pub fn new(connection: u64, payload: &[u8]) -> Datagram {
        let mut storage = connection.to_be_bytes().to_vec();
        storage.extend_from_slice(&payload[..payload.len().min(1200)]);
        Datagram { storage }
    }
}

pub enum Column {
    Null,
    Int(i64),
    Text(String),
    Blob(Vec<u8>),
}

#[bound(return.len() <= match column { Column::Text(t) => t.len(), Column::Blob(b) => 2 * b.len() + 2, _ => 20 })] // holds
#[bound(return.len() <= match column { Column::Text(t) => t.len(), Column::Blob(b) => 2 * b.len() + 2, _ => 19 })] // fails: Int(i64::MIN)
pub fn display_column(column: &Column) -> String {
    match column {
        Column::Null => "NULL".to_owned(),
        Column::Int(n) => n.to_string(),
        Column::Text(text) => text.clone(),
        Column::Blob(bytes) => {
            let mut hex = String::from("\\x");
            for byte in bytes {
                hex.push_str(&format!("{byte:02x}"));
            }
            hex
        }
    }
}

#[bound(tuple.len() <= sum(row, |c| match c { Column::Null => 1, Column::Int(_) => 9, Column::Text(t) => t.len() + 2, Column::Blob(b) => b.len() + 5 }))] // holds
#[bound(tuple.len() <= sum(row, |c| match c { Column::Text(t) => t.len() + 2, _ => 9 }))] // fails: row = [Blob([0; 5])]
pub fn pack_row(row: &[Column]) -> Vec<u8> {
    let mut tuple = Vec::new();
    for column in row {
        match column {
            Column::Null => tuple.push(0),
            Column::Int(n) => {
                tuple.push(1);
                tuple.extend(n.to_le_bytes());
            }
            Column::Text(text) => {
                tuple.push(2);
                tuple.extend(text.bytes());
                tuple.push(0);
            }
            Column::Blob(bytes) => {
                tuple.push(3);
                tuple.extend((bytes.len() as u32).to_le_bytes());
                tuple.extend(bytes);
            }
        }
    }
    tuple
}

pub struct Reassembler {
    pub pending: Option<Vec<u8>>,
}

impl Reassembler {
    #[bound(self.pending.len() <= old(self.pending.len()) + fragment.len())] // holds
    #[bound(self.pending.len() <= fragment.len())] // fails: pending = Some([1]), fragment = [2], last = false
    #[bound(return.len() == self.pending.len() + fragment.len())] // holds
    #[bound(return.len() > fragment.len())] // fails: pending = None, fragment = [2], last = true
    pub fn feed(&mut self, fragment: &[u8], last: bool) -> Option<Vec<u8>> {
        self.pending.get_or_insert_with(Vec::new).extend_from_slice(fragment);
        if last {
            self.pending.take()
        } else {
            None
        }
    }
}

pub struct Arguments {
    rest: std::vec::IntoIter<String>,
}

impl Arguments {
    pub fn new(args: Vec<String>) -> Self {
        Arguments { rest: args.into_iter() }
    }

    #[bound(values.len() <= self.rest.len())] // holds
    #[bound(values.len() <= self.rest.len().saturating_sub(1))] // fails: rest = ["a"]
    pub fn until_separator(&mut self) -> Vec<String> {
        let mut values = Vec::new();
        for arg in self.rest.by_ref() {
            if arg == "--" {
                break;
            }
            values.push(arg);
        }
        values
    }
}

pub struct Scanner<'a> {
    rest: std::str::Chars<'a>,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a str) -> Self {
        Scanner { rest: source.chars() }
    }

    #[bound(literal.len() <= 4 * count(self.rest))] // holds
    #[bound(literal.len() <= 3 * count(self.rest))] // fails: rest = "\u{1F980}"
    pub fn string_literal(&mut self) -> Option<String> {
        let mut literal = String::new();
        loop {
            match self.rest.next()? {
                '"' => return Some(literal),
                '\\' => literal.push(self.rest.next()?),
                c => literal.push(c),
            }
        }
    }
}

#[bound(return.as_os_str().len() <= root.as_os_str().len() + name.len() + 9)] // holds
#[bound(return.as_os_str().len() <= root.as_os_str().len() + name.len() + 8)] // fails: root = "r", name = "n"
#[bound(return.as_os_str().len() >= root.as_os_str().len())] // fails: (trap) root = "/var/cache", name = "/x" replaces the root
pub fn object_path(root: &Path, name: &str) -> PathBuf {
    root.join("objects").join(name)
}

#[bound(size_of::<T>() * page.len() <= budget)] // holds
#[bound(size_of::<T>() * page.len() <= budget.saturating_sub(1))] // fails: T = u32, items = [1], budget = 4
#[bound(page.len() <= budget)] // fails: (trap) T = (), items = [()], budget = 0
pub fn first_page<T: Clone>(items: &[T], budget: usize) -> Vec<T> {
    let mut page = Vec::new();
    let mut left = budget;
    for item in items {
        if size_of::<T>() > left {
            break;
        }
        left -= size_of::<T>();
        page.push(item.clone());
    }
    page
}

#[bound(return.len() == size_of::<u32>() + samples.len() * size_of::<i16>())] // holds
#[bound(return.len() == (samples.len() + 1) * size_of::<i16>())] // fails: samples = []
pub fn pcm_block(rate: u32, samples: &[i16]) -> Vec<u8> {
    let mut block = rate.to_le_bytes().to_vec();
    for sample in samples {
        block.extend_from_slice(&sample.to_le_bytes());
    }
    block
}

#[bound(digits.len() <= n.ilog10() + 1)] // holds
#[bound(digits.len() <= n.ilog10().max(1))] // fails: n = 10
pub fn decimal_digits(n: u64) -> Vec<u8> {
    let mut digits = Vec::new();
    let mut rest = n;
    loop {
        digits.push(b'0' + (rest % 10) as u8);
        rest /= 10;
        if rest == 0 {
            break;
        }
    }
    digits.reverse();
    digits
}

#[bound(return.len() <= n.ilog2() / 8 + 1)] // fails: n = 128
pub fn leb128(n: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut rest = n;
    while rest > 0x7f {
        bytes.push(0x80 | (rest & 0x7f) as u8);
        rest >>= 7;
    }
    bytes.push(rest as u8);
    bytes
}

#[bound(requires(sessions.contains_key(&id)), sessions.len() <= old(sessions.len()))] // holds
#[bound(requires(!sessions.contains_key(&id)), sessions.len() <= old(sessions.len()))] // fails: sessions = {}, id = 1
pub fn touch(sessions: &mut HashMap<u64, u64>, id: u64, now: u64) {
    sessions.insert(id, now);
}

#[bound(requires(online.contains(&user)), at_exit(online.len() == old(online.len()) - 1))] // holds
#[bound(requires(!online.is_empty()), at_exit(online.len() == old(online.len()) - 1))] // fails: online = {2}, user = 1
pub fn sign_out(online: &mut HashSet<u32>, user: u32) {
    online.remove(&user);
}

pub struct Ruler {
    pub width: Cell<usize>,
}

impl Ruler {
    pub fn width(&self) -> usize {
        self.width.get()
    }

    fn fit(&self, label: &str) {
        self.width.set(self.width.get().max(label.len()));
    }

    #[bound(return.len() <= self.width())] // fails: (trap) width = 0, label = "a": the Cell changes behind `&self`
    pub fn underline(&self, label: &str) -> String {
        self.fit(label);
        "-".repeat(self.width())
    }
}
