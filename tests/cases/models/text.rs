//! `String`, `str` and `char`.

use std::borrow::Cow;

use brbo_macros::bound;

#[bound(at_exit(s.len() == 2 * old(s.len()) + 2 * t.len() + c.len_utf8() + 2))] // holds
#[bound(s.len() <= 2 * old(s.len()) + 2 * t.len() + 3)] // fails: c = 'é'
pub fn growing(s: &mut String, t: &str, c: char) {
    s.extend_from_within(..);
    s.push(c);
    s.insert(0, 'é');
    s.push_str(t);
    s.insert_str(0, t);
}

#[bound(s.len() >= old(s.len()) - 8)] // holds
#[bound(at_exit(s.len() <= old(s.len()) - 2))] // holds
#[bound(s.len() >= old(s.len()) - 7)] // fails: two chars of four bytes
pub fn removing(s: &mut String) {
    s.pop();
    s.remove(0);
}

#[bound(at_exit(s.len() == 2))] // holds
#[bound(return.len() == s.len() + t.len() - 3)] // holds
#[bound(s.len() <= old(s.len()))] // fails: s = "abc", t = "ab"
pub fn cutting(s: &mut String, t: &str) -> String {
    s.replace_range(..1, t);
    let tail = s.split_off(3);
    s.drain(..1).collect::<String>() + &tail
}

#[bound(return.len() <= s.len() - 3)] // holds
#[bound(return.len() <= s.len() - 4)] // fails: s = "[=]"
pub fn stripping(s: &str) -> Option<String> {
    let (key, value) = s.trim().strip_prefix('[')?.strip_suffix("]")?.split_once('=')?;
    Some([key.trim_end_matches(' '), value].concat().to_ascii_uppercase())
}

#[bound(return.len() <= s.len() - 2)] // holds
#[bound(return.len() <= s.len() - 3)] // fails: s = "é::"
pub fn finding(s: &str) -> Option<String> {
    Some("-".repeat(s.find("::")?.max(s.rfind('é')?)))
}

#[bound(return.len() <= s.len() + 1)] // holds
#[bound(return.len() <= s.len())] // fails: s = "a"
pub fn lines(s: &str) -> String {
    s.lines().flat_map(|line| [line, "\n"]).collect()
}

#[bound(return.len() == s.lines().count())] // holds
#[bound(return.len() < s.lines().count())] // fails: always
pub fn line_count(s: &str) -> Vec<&str> {
    s.lines().collect()
}

#[bound(return.len() <= s.len() + s.lines().count())] // holds
#[bound(return.len() <= s.len())] // fails: s = "a"
pub fn final_newline(s: &str) -> String {
    let mut out = String::new();
    for line in s.lines() {
        out += ">";
        out += line;
        out += "\n";
    }
    if !s.ends_with('\n') {
        out.pop();
    }
    out
}

#[bound(return.len() <= s.len())] // holds
#[bound(return.len() < s.len())] // fails: s = ""
pub fn final_terminator(s: &str) -> String {
    let mut out = s.split_terminator(';').collect::<Vec<_>>().join(",");
    if s.ends_with(';') {
        out.push(',');
    }
    out
}

#[bound(return.len() <= 1)] // holds
#[bound(return.len() == 0)] // fails: s = "ab"
pub fn asking_twice(s: &str) -> String {
    let mut out = String::new();
    if s.starts_with("ab") {
        out.push('y');
    }
    if s.strip_prefix("ab").is_none() {
        out.push('n');
    }
    out
}

#[bound(return.len() <= 1)] // fails: s = "a"
pub fn asking_after_a_change(mut s: String) -> String {
    let mut out = String::new();
    if s.contains('a') {
        out.push('y');
    }
    s.make_ascii_uppercase();
    if !s.contains('a') {
        out.push('n');
    }
    out
}

#[bound(return.len() <= s.len() + 2)] // holds
#[bound(return.len() <= s.len() + 1)] // fails: separator = ""
pub fn split(s: &str, separator: &str) -> Vec<usize> {
    s.split(separator).map(str::len).collect()
}

#[bound(return.len() <= (s.len() + 1) / 2)] // holds
#[bound(return.len() <= s.len() / 2)] // fails: s = "a"
pub fn words(s: &str) -> Vec<&str> {
    s.split_whitespace().collect()
}

#[bound(return.len() <= s.len() / 2 + 3)] // holds
#[bound(return.len() <= 3)] // fails: s = "ab,,"
pub fn pieces(s: &str) -> Vec<&str> {
    let mut out: Vec<_> = s.matches("ab").collect();
    out.extend(s.rsplitn(3, ','));
    out
}

#[bound(return.len() == s.len())] // holds
#[bound(return.len() < s.len())] // fails: always
pub fn split_inclusive(s: &str) -> String {
    s.split_inclusive(['.', '!']).rev().collect()
}

#[bound(return.len() <= 2 * s.len() + 2)] // holds
#[bound(return.len() <= 2 * s.len() + 1)] // fails: s = "'"
pub fn replacing(s: &str) -> String {
    s.replace('\'', "''").replacen("", "-", 2)
}

#[bound(return.len() <= 3 * s.len())] // holds
#[bound(return.len() <= 2 * s.len())] // fails: s = "ΐ"
pub fn upper_case(s: &str) -> String {
    s.to_uppercase()
}

#[bound(return.len() <= 3 * s.len() / 2)] // holds
#[bound(return.len() <= s.len())] // fails: s = "İ"
pub fn lower_case(s: &str) -> String {
    s.to_lowercase()
}

#[bound(return.len() <= 6 * s.len() + 10)] // holds
#[bound(return.len() <= 5 * s.len() + 10)] // fails: s = "\x7f", c = char::MAX
pub fn escaping(s: &str, c: char) -> String {
    s.escape_default().chain(c.escape_unicode()).collect()
}

#[bound(return.len() <= 3)] // holds
#[bound(return.len() <= 2)] // fails: c = 'ΐ'
pub fn upper_case_chars(c: char) -> Vec<char> {
    c.to_uppercase().collect()
}

#[bound(return.len() <= s.len())] // holds
#[bound(return.len() >= s.len())] // fails: s = "é"
pub fn utf16(s: &str) -> Vec<u16> {
    s.encode_utf16().collect()
}

#[bound(return.len() <= 3 * bytes.len() + 3 * units.len())] // holds
#[bound(return.len() <= 2 * bytes.len() + 3 * units.len())] // fails: bytes = [255]
pub fn decoding(bytes: &[u8], units: &[u16]) -> String {
    String::from_utf8_lossy(bytes).into_owned() + &String::from_utf16_lossy(units)
}

#[bound(return.len() == 2 * bytes.len())] // holds
#[bound(return.len() <= bytes.len())] // fails: bytes = b"a"
pub fn validating(bytes: Vec<u8>) -> Option<Vec<u8>> {
    let copy = std::str::from_utf8(&bytes).ok()?.to_owned();
    Some((String::from_utf8(bytes).ok()? + &copy).into_bytes())
}

#[bound(return.len() <= n)] // holds
#[bound(return.len() >= n.min(s.len()))] // fails: s = "é", n = 1
pub fn boundaries(s: &str, n: usize) -> &str {
    if s.is_char_boundary(n) { s.split_at(n).0 } else { &s[..s.floor_char_boundary(n)] }
}

#[bound(return.len() <= 5)] // holds
#[bound(return.len() <= 4)] // fails: a = 'a', b = '1', c = '\u{80}', digit = 0
pub fn narrow_chars(a: char, b: char, c: char, digit: u32) -> String {
    let mut out = String::new();
    if a.is_ascii_alphabetic() && b.is_digit(10) && c.is_control() {
        out.push(a.to_ascii_uppercase());
        out.push(b);
        out.push_str(c.encode_utf8(&mut [0; 4]));
        out.extend(char::from_digit(digit, 10));
    }
    out
}

#[bound(return.len() <= 5)] // holds
#[bound(return.len() <= 4)] // fails: byte = 128, unit = 2048
pub fn chars_from_numbers(byte: u8, unit: u16) -> Option<String> {
    Some([char::from(byte), char::from_u32(unit.into())?].iter().collect())
}

#[bound(return.len() <= s.len() + 1)] // holds
#[bound(return.len() <= s.len())] // fails: s = ""
pub fn copy_on_write(s: &str) -> Cow<'_, str> {
    let mut text = Cow::from(s);
    if !s.ends_with('.') {
        text.to_mut().push('.');
    }
    text
}

#[bound(at_exit(s.len() == old(s.len()) + t.len() + 1))] // holds
#[bound(s.len() <= old(s.len()) + t.len())] // fails: always
pub fn as_a_vector(s: &mut String, t: &str) {
    let bytes = unsafe { s.as_mut_vec() };
    bytes.push(b' ');
    t.bytes().for_each(|byte| bytes.push(byte));
}

#[bound(return.len() <= 2 * s.len())] // holds
#[bound(return.len() <= s.len())] // fails: s = "/"
pub fn from_the_right(s: &str) -> Vec<&str> {
    s.rsplit_terminator('/').chain(s.rmatch_indices('/').map(|(_, found)| found)).collect()
}

#[bound(return.len() <= c.len_utf8() + 2)] // holds
#[bound(return.len() <= c.len_utf8() + 1)] // fails: c = char::MAX
pub fn char_in_place(mut c: char) -> String {
    c.make_ascii_uppercase();
    format!("{c}") + &"-".repeat(c.encode_utf16(&mut [0; 2]).len())
}

#[bound(at_exit(out.len() <= a.len().max(b.len())))] // holds
#[bound(at_exit(out.len() <= a.len().min(b.len())))] // fails: a = "aa", b = "b"
pub fn least(a: &str, b: &str, mut out: &mut String) {
    std::cmp::max_by_key(a.min(b), b, |s| s.len()).clone_into(&mut out);
}

#[bound(return.len() == 1)] // holds
#[bound(return.len() == 0)] // fails: always
pub fn no_test_matches_an_empty_text(test: fn(char) -> bool) -> &'static str {
    if "".contains(test) { "" } else { "x" }
}

#[bound(return.len() <= 5 * text.len())] // holds
#[bound(return.len() <= 4 * text.len())] // fails: text = "&"
pub fn chained_replacements(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

#[bound(return.len() <= 5 * text.len())] // fails: text = "<", whose escape is escaped again
pub fn replacements_in_the_wrong_order(text: &str) -> String {
    text.replace('<', "&lt;").replace('&', "&amp;")
}

#[bound(return.len() <= 3 * c.len_utf8())] // holds
#[bound(return.len() <= 2 * c.len_utf8())] // fails: c = '/'
pub fn digits_of_a_char(c: char) -> String {
    if "/?#".contains(c) { format!("%{:02X}", c as u32) } else { format!("{}", c as u32) }
}
