//! Preconditions, which mean what they would mean in Rust.

use brbo_macros::bound;

#[bound(requires(n as u8 <= 9), return.len() <= 9)] // fails: n = 256
#[bound(requires(n as u64 <= 9), return.len() <= 9)] // holds
#[bound(requires((n + 1) as u128 <= 9), return.len() <= 8)] // holds
pub fn a_cast_may_truncate(n: usize) -> Vec<u8> {
    vec![0; n]
}

#[bound(requires(n as u8 <= 9), return.len() <= 9)] // holds
#[bound(requires(n as u8 <= 9), return.len() <= 8)] // fails: n = 9
pub fn the_code_casts_alike(n: usize) -> Vec<u8> {
    vec![0; n as u8 as usize]
}

#[bound(requires(sum(parts, |part| part.len() as u64) as usize <= 9), return.len() <= 9)] // holds
#[bound(requires(sum(parts, |part| part.len() as u8) <= 9), return.len() <= 9)] // fails: one part of 256 bytes
pub fn a_cast_of_each_element(parts: &[String]) -> String {
    parts.concat()
}

pub struct Queue {
    bytes: Vec<u8>,
}

impl Queue {
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }
}

#[bound(requires(queue.is_empty()), return.len() == 0)] // holds
#[bound(requires(!queue.is_empty()), return.len() == 0)] // fails: one byte
pub fn emptiness_that_follows_the_length(queue: &Queue) -> Vec<u8> {
    queue.bytes.clone()
}

pub struct Reader {
    bytes: Vec<u8>,
    position: usize,
}

impl Reader {
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.position >= self.bytes.len()
    }
}

#[bound(requires(reader.is_empty()), return.len() <= reader.len())] // holds
#[bound(requires(reader.is_empty()), return.len() == 0)] // fails: one byte, which has been read
pub fn emptiness_of_another_kind(reader: &Reader) -> Vec<u8> {
    reader.bytes.clone()
}

#[bound(requires(n / 2 >= 0), return.len() == 0)] // fails: n = -1
#[bound(requires(n / 2 >= 1), return.len() == 0)] // holds
#[bound(requires(n % 4 > 0), return.len() == 0)] // holds
pub fn signed_division_rounds_towards_zero(n: i32) -> Vec<u8> {
    if n < 0 { vec![0] } else { Vec::new() }
}

pub struct Frame {
    payload: Vec<u8>,
    encoded: Vec<u8>,
}

impl Frame {
    pub fn len(&self) -> usize {
        self.payload.len()
    }

    pub fn as_slice(&self) -> &[u8] {
        &self.payload[..]
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.encoded
    }
}

#[bound(return.as_slice().len() <= frame.as_slice().len())] // holds
#[bound(return.as_bytes().len() <= frame.len())] // fails: an empty payload
#[bound(requires(frame.as_bytes().len() <= 4), return.len() <= 4)] // fails: a payload that was not encoded yet
pub fn views_of_the_types_own(frame: &Frame) -> Frame {
    Frame { payload: frame.payload.clone(), encoded: vec![0] }
}
