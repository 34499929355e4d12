//! The encoder and the decoder of `percent-encoding`.

use std::borrow::Cow;
use std::fmt;
use std::str::{self, Utf8Error};

/// Which ASCII bytes are escaped. The real sets are constants, so brbo takes any set to be possible.
pub struct AsciiSet {
    pub escapes: [bool; 128],
}

fn is_escaped(byte: u8, set: &AsciiSet) -> bool {
    byte >= 128 || set.escapes[usize::from(byte)]
}

pub fn percent_encode_byte(byte: u8) -> &'static str {
    format!("%{byte:02X}").leak()
}

pub fn percent_encode<'a>(rest: &'a [u8], set: &'static AsciiSet) -> PercentEncode<'a> {
    PercentEncode { rest, set }
}

pub fn utf8_percent_encode<'a>(text: &'a str, set: &'static AsciiSet) -> PercentEncode<'a> {
    PercentEncode { rest: text.as_bytes(), set }
}

#[derive(Clone)]
pub struct PercentEncode<'a> {
    rest: &'a [u8],
    set: &'static AsciiSet,
}

impl<'a> Iterator for PercentEncode<'a> {
    type Item = &'a str;

    /// One escape, or all the bytes up to the next one.
    fn next(&mut self) -> Option<&'a str> {
        let (&first, others) = self.rest.split_first()?;
        if is_escaped(first, self.set) {
            self.rest = others;
            return Some(percent_encode_byte(first));
        }
        let plain = others.split(|&byte| is_escaped(byte, self.set)).next().unwrap();
        let (piece, rest) = self.rest.split_at(1 + plain.len());
        self.rest = rest;
        Some(str::from_utf8(piece).unwrap())
    }
}

impl fmt::Display for PercentEncode<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for piece in self.clone() {
            out.write_str(piece)?;
        }
        Ok(())
    }
}

impl<'a> From<PercentEncode<'a>> for Cow<'a, str> {
    fn from(pieces: PercentEncode<'a>) -> Self {
        let mut ahead = pieces.clone();
        let first = ahead.next().unwrap_or("");
        if ahead.rest.is_empty() { Cow::Borrowed(first) } else { Cow::Owned(pieces.collect::<String>()) }
    }
}

pub fn percent_decode(rest: &[u8]) -> PercentDecode<'_> {
    PercentDecode { rest }
}

pub fn percent_decode_str(text: &str) -> PercentDecode<'_> {
    PercentDecode { rest: text.as_bytes() }
}

#[derive(Clone)]
pub struct PercentDecode<'a> {
    rest: &'a [u8],
}

impl Iterator for PercentDecode<'_> {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        if let [b'%', high, low, rest @ ..] = self.rest
            && let Some(high) = char::from(*high).to_digit(16)
            && let Some(low) = char::from(*low).to_digit(16)
        {
            self.rest = rest;
            return Some((16 * high + low) as u8);
        }
        let (&first, rest) = self.rest.split_first()?;
        self.rest = rest;
        Some(first)
    }
}

impl<'a> From<PercentDecode<'a>> for Cow<'a, [u8]> {
    fn from(bytes: PercentDecode<'a>) -> Self {
        let (input, decoded) = (bytes.rest, bytes.collect::<Vec<u8>>());
        if decoded.len() == input.len() { Cow::Borrowed(input) } else { Cow::Owned(decoded) }
    }
}

impl<'a> PercentDecode<'a> {
    pub fn decode_utf8(self) -> Result<Cow<'a, str>, Utf8Error> {
        match Cow::<[u8]>::from(self) {
            Cow::Borrowed(bytes) => Ok(Cow::Borrowed(str::from_utf8(bytes)?)),
            Cow::Owned(bytes) => Ok(Cow::Owned(str::from_utf8(&bytes)?.to_owned())),
        }
    }

    pub fn decode_utf8_lossy(self) -> Cow<'a, str> {
        match Cow::<[u8]>::from(self) {
            Cow::Borrowed(bytes) => String::from_utf8_lossy(bytes),
            Cow::Owned(bytes) => Cow::Owned(String::from_utf8_lossy(&bytes).into_owned()),
        }
    }
}
