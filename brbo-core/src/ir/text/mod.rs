//! The IR as text: `Display` lists a program's edges, and `FromStr` reads that or structured code.

mod blocks;
mod commands;
mod parse;
mod print;
#[cfg(test)]
mod tests;
mod tokens;

pub use print::Names;

/// Words that cannot name a variable or a resource unless they are quoted.
const KEYWORDS: [&str; 28] = [
    "assume",
    "break",
    "check",
    "contents",
    "continue",
    "div",
    "else",
    "entry",
    "flag",
    "havoc",
    "if",
    "in",
    "input",
    "ite",
    "local",
    "loop",
    "max",
    "min",
    "nodes",
    "nothing",
    "reset",
    "resource",
    "return",
    "skip",
    "unmodelled",
    "use",
    "while",
    "wrap",
];

/// Why a text is not a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    line: usize,
    message: String,
}

impl std::fmt::Display for ParseError {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

impl std::error::Error for ParseError {}

type Parsed<T> = Result<T, ParseError>;
