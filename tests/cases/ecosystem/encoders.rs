//! `itoa`, `percent-encoding`, JSON numbers, and the methods that `bytes` provides.

use std::borrow::Cow;

use brbo_macros::bound;
use bytes::{Buf, BufMut, Bytes, BytesMut};
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const PATH: &AsciiSet = &CONTROLS.add(b' ');

#[bound(out.len() <= old(out.len()) + 5)] // holds
#[bound(out.len() <= old(out.len()) + 4)] // fails: 10000
pub fn port(out: &mut String, port: u16) {
    out.push_str(itoa::Buffer::new().format(port));
}

#[bound(no_realloc(out))] // holds
#[bound(out.len() <= 11 * numbers.len())] // fails: [i32::MIN]
pub fn numbers(numbers: &[i32]) -> Vec<u8> {
    let (mut out, mut buffer) = (Vec::with_capacity(12 * numbers.len()), itoa::Buffer::new());
    for &number in numbers {
        out.extend_from_slice(buffer.format(number).as_bytes());
        out.push(b',');
    }
    out
}

#[bound(return.len() <= 3 * text.len())] // holds
#[bound(return.len() <= 2 * text.len())] // fails: " "
pub fn escaped(text: &str) -> String {
    utf8_percent_encode(text, NON_ALPHANUMERIC).to_string()
}

#[bound(url.len() <= old(url.len()) + 3 * segment.len() + 1)] // holds
#[bound(url.len() <= old(url.len()) + segment.len() + 1)] // fails: " "
pub fn push_segment(url: &mut String, segment: &str) {
    url.push('/');
    url.extend(utf8_percent_encode(segment, PATH));
}

#[bound(return.len() <= 3 * text.len())] // holds
#[bound(return.len() <= text.len())] // fails: " "
pub fn escaped_if_needed(text: &str) -> Cow<'_, str> {
    utf8_percent_encode(text, PATH).into()
}

#[bound(return.len() <= text.len())] // holds
#[bound(return.len() == text.len())] // fails: "%20"
pub fn unescaped(text: &str) -> Option<String> {
    Some(percent_decode_str(text).decode_utf8().ok()?.into_owned())
}

#[bound(return.len() <= 20)] // holds
#[bound(return.len() <= 19)] // fails: u64::MAX
pub fn json_id(id: u64) -> serde_json::Result<String> {
    serde_json::to_string(&id)
}

#[bound(out.len() <= old(out.len()) + 6 * name.len() + 26)] // holds
#[bound(out.len() <= old(out.len()) + 6 * name.len() + 25)] // fails: "", -f64::MIN_POSITIVE
pub fn json_reading(out: &mut Vec<u8>, name: &str, value: f64) -> serde_json::Result<()> {
    serde_json::to_writer(&mut *out, name)?;
    serde_json::to_writer(out, &value)
}

#[bound(out.len() <= old(out.len()) + 8)] // holds
#[bound(out.len() <= old(out.len()) + 7)] // fails: size = 8
pub fn sized(out: &mut BytesMut, number: u64, size: usize) {
    out.put_uint(number, size);
}

#[bound(return.len() <= src.len() / 2)] // holds
#[bound(return.len() <= src.len() / 3)] // fails: two bytes
pub fn words(mut src: Bytes) -> Vec<u16> {
    let mut words = Vec::new();
    while let Ok(word) = src.try_get_u16_le() {
        words.push(word);
    }
    words
}
