//! Splits text into tokens and walks over them.

use super::{KEYWORDS, ParseError, Parsed};
use crate::ir::Int;

/// Longer ones come first.
const SYMBOLS: [&str; 24] = [
    "..=", "..", "->", "<=", ">=", "==", "!=", "+=", "-=", "&&", "||", "<", ">", "=", "+", "-", "*", "(",
    ")", "{", "}", ",", ":", "@",
];

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    /// A keyword or a symbol.
    Fixed(&'static str),
    Name(Name),
    Number(Int),
    /// A line break or a semicolon.
    Break,
    End,
}

/// `x` or `x#2`. The number tells apart things that have the same name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    pub text: String,
    number: Option<Int>,
}

pub struct Tokens {
    /// With their lines, last first. `End` is never taken off.
    rest: Vec<(Token, usize)>,
}

impl Tokens {
    pub fn of(text: &str) -> Parsed<Self> {
        let mut tokens = Vec::new();
        let mut line = 0;
        for source in text.split('\n') {
            line += 1;
            let mut rest = source.trim_start();
            while !rest.is_empty() && !rest.starts_with("//") {
                tokens.push((token(&mut rest).map_err(|message| ParseError { line, message })?, line));
                rest = rest.trim_start();
            }
            tokens.push((Token::Break, line));
        }
        tokens.push((Token::End, line));
        tokens.reverse();
        Ok(Tokens { rest: tokens })
    }

    pub fn peek(&self) -> &Token {
        self.rest.last().map_or(&Token::End, |(token, _)| token)
    }

    pub fn advance(&mut self) {
        if self.rest.len() > 1 {
            self.rest.pop();
        }
    }

    pub fn sees(&self, fixed: &str) -> bool {
        matches!(self.peek(), Token::Fixed(next) if *next == fixed)
    }

    pub fn eat(&mut self, fixed: &str) -> bool {
        let found = self.sees(fixed);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, fixed: &str) -> Parsed<()> {
        if self.eat(fixed) { Ok(()) } else { Err(self.expected(&format!("`{fixed}`"))) }
    }

    pub fn skip_breaks(&mut self) {
        while *self.peek() == Token::Break {
            self.advance();
        }
    }

    pub fn at_statement_end(&self) -> bool {
        matches!(self.peek(), Token::Break | Token::End | Token::Fixed("}"))
    }

    pub fn end_statement(&mut self) -> Parsed<()> {
        if !self.at_statement_end() {
            return Err(self.expected("the end of the line or `;`"));
        }
        self.skip_breaks();
        Ok(())
    }

    pub fn name(&mut self) -> Parsed<Name> {
        let Token::Name(name) = self.peek().clone() else { return Err(self.expected("a name")) };
        self.advance();
        Ok(name)
    }

    pub fn integer(&mut self) -> Parsed<Int> {
        let negative = self.eat("-");
        let Token::Number(number) = self.peek().clone() else { return Err(self.expected("a number")) };
        self.advance();
        Ok(if negative { -number } else { number })
    }

    /// A number from 0 to `limit`.
    pub fn index(&mut self, what: &str, limit: u32) -> Parsed<u32> {
        let number = u32::try_from(self.integer()?).ok().filter(|&number| number <= limit);
        number.ok_or_else(|| self.error(format!("{what} must be from 0 to {limit}")))
    }

    pub fn expected(&self, what: &str) -> ParseError {
        let found = match self.peek() {
            Token::Fixed(text) => format!("`{text}`"),
            Token::Name(name) => format!("`{}`", name.text),
            Token::Number(number) => format!("`{number}`"),
            Token::Break => "the end of the statement".to_owned(),
            Token::End => "the end of the text".to_owned(),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    pub fn error(&self, message: impl Into<String>) -> ParseError {
        ParseError { line: self.rest.last().map_or(1, |&(_, line)| line), message: message.into() }
    }
}

fn token(rest: &mut &str) -> Result<Token, String> {
    if let Some(symbol) = SYMBOLS.iter().find(|symbol| strip(rest, symbol)) {
        return Ok(Token::Fixed(symbol));
    }
    if strip(rest, ";") {
        return Ok(Token::Break);
    }
    if let Some(number) = number(rest) {
        return Ok(Token::Number(number));
    }
    let text = if strip(rest, "`") {
        quoted(rest)?
    } else {
        let word = take_while(rest, |c| c.is_alphanumeric() || c == '_');
        if let Some(keyword) = KEYWORDS.iter().find(|&&keyword| keyword == word) {
            return Ok(Token::Fixed(keyword));
        }
        if word.is_empty() {
            return Err(format!("unexpected character {:?}", rest.chars().next().unwrap_or_default()));
        }
        word.to_owned()
    };
    let number = strip(rest, "#").then(|| number(rest).ok_or("expected a number after `#`")).transpose()?;
    Ok(Token::Name(Name { text, number }))
}

fn quoted(rest: &mut &str) -> Result<String, String> {
    let (mut text, mut chars) = (String::new(), rest.chars());
    loop {
        match chars.next().ok_or("a name in backticks is not closed")? {
            '`' => break,
            '\\' => text.push(match chars.next() {
                Some('n') => '\n',
                Some(escaped @ ('\\' | '`')) => escaped,
                _ => {
                    return Err(
                        "a backslash in a name must come before `n`, a backtick or a backslash".into()
                    );
                }
            }),
            other => text.push(other),
        }
    }
    *rest = chars.as_str();
    Ok(text)
}

fn number(rest: &mut &str) -> Option<Int> {
    take_while(rest, |c| c.is_ascii_digit()).parse().ok()
}

fn strip(rest: &mut &str, prefix: &str) -> bool {
    rest.strip_prefix(prefix).map(|after| *rest = after).is_some()
}

fn take_while<'a>(rest: &mut &'a str, keep: impl Fn(char) -> bool) -> &'a str {
    let (taken, after) = rest.split_at(rest.find(|c| !keep(c)).unwrap_or(rest.len()));
    *rest = after;
    taken
}
