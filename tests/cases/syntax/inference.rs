//! Types that are not written where the value is made.
#![allow(clippy::all, unused)]
use brbo_macros::bound;

pub struct Line {
    pub text: String,
}

#[bound(kept.len() <= text.len())] // holds
#[bound(kept.len() <= text.chars().count())] // fails: text = "é"; the field makes it a `String`
pub fn from_a_field(text: &str) -> Option<Line> {
    let kept = text.chars().filter(|c| *c != ' ').collect();
    if text.is_empty() {
        None
    } else {
        Some(Line { text: kept })
    }
}

#[bound(kept.len() <= text.chars().count())] // holds
#[bound(kept.len() < text.chars().count())] // fails: text = ""
pub fn from_an_early_return(text: &str) -> Result<(Vec<char>, bool), ()> {
    let kept = text.chars().collect();
    if text.len() < 100 {
        return Ok((kept, true));
    }
    Err(())
}

#[bound(return.len() <= 2 * text.len())] // holds
#[bound(return.len() <= text.len())] // fails: text = "\n"
pub fn from_another_arm(text: &str) -> String {
    text.chars().map(|c| if c == '\n' { "\\n".into() } else { c.to_string() }).collect()
}

trait Parse: Sized {
    fn parse(text: &str) -> Option<Self>;
}

impl Parse for Vec<u8> {
    fn parse(text: &str) -> Option<Self> {
        Some(text.as_bytes().to_vec())
    }
}

impl Parse for String {
    fn parse(text: &str) -> Option<Self> {
        Some(text.repeat(2))
    }
}

#[bound(return.len() == 2 * text.len())] // holds
#[bound(return.len() == text.len())] // fails: text = "a"
pub fn impl_from_the_result(text: &str) -> Option<String> {
    Parse::parse(text)
}

trait Lines {
    fn lines(&self) -> usize;
}

impl Lines for [u8] {
    fn lines(&self) -> usize {
        self.len() / 2
    }
}

#[bound(return.len() <= bytes.len() / 2)] // holds
#[bound(return.len() <= bytes.len() / 3)] // fails: two bytes
pub fn extension_with_a_standard_name(bytes: &[u8]) -> Vec<u8> {
    vec![0; bytes.lines()]
}

const DIMENSIONS: u32 = 2;

#[bound(return.len() <= side.pow(DIMENSIONS))] // holds
#[bound(return.len() < side.pow(self::DIMENSIONS))] // fails: side = 0
pub fn constant_exponent(side: usize) -> Vec<u8> {
    vec![0; side * side]
}

#[bound(sum(return, |word| word.len()) <= sum(words, |word| word.len()))] // holds
#[bound(sum(return, |word| word.len()) <= words.len())] // fails: words = ["ab"]
pub fn elements_typed_by_the_result(words: &[&str]) -> Vec<String> {
    let mut all = Vec::new();
    for &word in words {
        all.push(word.into());
    }
    all
}

#[bound(return.len() <= text.len())] // holds
#[bound(return.len() <= 1)] // fails: text = "ab"
pub fn branches_typed_by_the_result(text: &str) -> String {
    let out = loop {
        break if text.is_empty() { Default::default() } else { text.into() };
    };
    out
}

pub struct Stack<'a> {
    items: &'a mut Vec<u8>,
}

impl Stack<'_> {
    fn len(&self) -> usize {
        self.items.len()
    }

    #[bound(self.len() <= old(self.len()) + 1)] // holds
    #[bound(self.len() <= old(self.len()))] // fails: it grows by one
    pub fn own_length(&mut self) {
        self.items.push(0);
    }
}
