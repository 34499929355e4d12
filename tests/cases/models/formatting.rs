//! Widths, `Display` and `Debug`.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Write};

use brbo_macros::bound;

#[bound(return.len() <= 4 + 4 + 10 + 8 + 5)] // holds
#[bound(return.len() <= 4 + 4 + 10 + 8 + 4)] // fails: a = -128, b = 255, c = false
pub fn numbers(a: i8, b: u8, c: bool) -> String {
    format!("{a}{b:+}{b:#b}{a:b}{c}")
}

#[bound(return.len() == 2 + 5 + 2)] // holds
#[bound(return.len() <= 8)] // fails: always
pub fn padded_numbers(byte: u8) -> String {
    format!("{{{byte:02X}{0:>1$}}}", byte, 5)
}

#[bound(return.len() == s.len() + 2 * width.saturating_sub(s.chars().count()))] // holds
#[bound(return.len() <= s.len().max(width))] // fails: s = "", width = 1
pub fn padded_text(s: &str, width: usize) -> String {
    format!("{s:é^width$}")
}

#[bound(return.len() <= 4 * n)] // holds
#[bound(return.len() <= n)] // fails: s = "é", n = 1
pub fn precision(s: &str, n: usize) -> String {
    format!("{:.*}", n, s)
}

#[bound(return.len() <= 313)] // holds
#[bound(return.len() <= 24)] // fails: x = 1e30
pub fn floats(x: f64) -> String {
    format!("{x:.2}")
}

#[bound(return.len() <= 6 * s.len() + 2)] // holds
#[bound(return.len() <= 2 * s.len() + 2)] // fails: s = "\x7f"
pub fn debug_text(s: &str) -> String {
    format!("{s:?}")
}

#[bound(return.len() <= 18)] // holds
#[bound(return.len() >= 12)] // holds
#[bound(return.len() <= 17)] // fails: pair = (Some(255), false)
pub fn debug_tuple(pair: (Option<u8>, bool)) -> String {
    format!("{pair:?}")
}

#[bound(return.len() <= (5 * bytes.len()).max(2))] // holds
#[bound(return.len() <= 4 * bytes.len() + 2)] // fails: bytes = [255; 3]
pub fn debug_list(bytes: &[u8]) -> String {
    format!("{bytes:?}")
}

#[bound(return.len() <= 12 * map.len() + 6 * sum(names, |n| n.len()) + 4 * names.len() + 4)] // holds
#[bound(return.len() <= 9 * map.len() + 6 * sum(names, |n| n.len()) + 4 * names.len() + 4)] // fails: map = {100: false}
pub fn debug_collections(map: &BTreeMap<u8, bool>, names: &[String]) -> String {
    format!("{map:?}{names:?}")
}

#[derive(Debug)]
pub enum Shape {
    Dot,
    Line(u8),
    Box { w: u8, h: u8 },
}

#[bound(return.len() <= 22)] // holds
#[bound(return.len() >= 3)] // holds
#[bound(return.len() <= 21)] // fails: Box { w: 255, h: 255 }
pub fn derived_debug(shape: &Shape) -> String {
    format!("{shape:?}")
}

#[bound(return.len() <= 9)] // fails: Some(255)
pub fn pretty_debug(byte: Option<u8>) -> String {
    format!("{byte:#?}")
}

pub struct Tag(String, u8);

impl Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)?;
        f.write_char('#')?;
        Display::fmt(&self.1, f)
    }
}

#[bound(out.len() <= old(out.len()) + tag.0.len() + 5)] // holds
#[bound(out.len() <= old(out.len()) + tag.0.len() + 4)] // fails: Tag("", 100)
pub fn own_display(tag: &Tag, out: &mut String) -> fmt::Result {
    writeln!(out, "{tag}")
}

#[bound(return.len() <= 15)] // holds
#[bound(return.len() <= 14)] // fails: 255.255.255.255
pub fn address(ip: std::net::Ipv4Addr) -> String {
    ip.to_string()
}

#[bound(return.len() <= 1 + count / 10)] // holds
#[bound(return.len() <= 1 + count / 11)] // fails: count = 10
pub fn digits_of_a_count(count: usize) -> String {
    count.to_string()
}

#[bound(requires(count >= 0), return.len() <= 1 + count / 10)] // holds
#[bound(requires(count > -10 && count < 10), return.len() <= 1)] // fails: count = -1
pub fn digits_of_a_signed_count(count: i32) -> String {
    count.to_string()
}
