//! Claims about what an iterator in a field or parameter has left.

use std::str::Chars;

use brbo_macros::bound;

pub struct Lexer<'a> {
    rest: Chars<'a>,
    current: Option<char>,
}

impl Lexer<'_> {
    #[bound(return.len() <= self.rest.as_str().len())] // holds
    #[bound(return.len() <= count(self.rest))] // fails: rest = "é"
    pub fn word(&mut self) -> String {
        let mut word = String::new();
        while let Some(c) = self.rest.next() {
            if c == ' ' {
                break;
            }
            word.push(c);
        }
        word
    }

    fn bump(&mut self) {
        self.current = self.rest.next();
    }

    #[bound(return.len() <= self.rest.as_str().len() + 4)] // holds
    #[bound(return.len() <= self.rest.as_str().len())] // fails: current = Some('a'), rest = ""
    pub fn line(&mut self) -> String {
        let mut line = String::new();
        while let Some(c) = self.current {
            line.push(c);
            self.bump();
        }
        line
    }
}

#[bound(return.len() <= 2 * rest.len())] // holds
#[bound(return.len() <= rest.as_slice().len())] // fails: rest = [1]
pub fn doubled(rest: &mut std::slice::Iter<u8>) -> Vec<u8> {
    let mut out = Vec::new();
    for &byte in rest {
        out.extend([byte, byte]);
    }
    out
}
