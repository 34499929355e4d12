//! One function under test.

use std::fmt;

use super::inputs::{PARAMETERS, Parameter};

/// What follows a function's parameter list. Its parameters are those of [`PARAMETERS`] that it mentions.
///
/// A `see!(..);` in it records a size when the function is run. brbo gets the function without them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case(pub(super) String);

impl Case {
    pub(super) fn parameters(&self) -> impl Iterator<Item = &'static Parameter> {
        PARAMETERS.iter().filter(|parameter| mentions(&self.0, parameter.name))
    }

    pub(super) fn with_probes(&self, name: &str) -> String {
        let parameters: Vec<_> = self.parameters().map(Parameter::declaration).collect();
        format!("fn {name}({}) {}", parameters.join(", "), self.0)
    }

    pub(super) fn without_probes(&self, name: &str) -> String {
        let text = self.with_probes(name);
        let mut pieces = text.split(" see!(");
        let start = pieces.next().into_iter();
        start.chain(pieces.map(|piece| piece.split_once(");").expect("a probe ends with `);`").1)).collect()
    }

    /// Whether its text has this in it.
    pub fn contains(&self, text: &str) -> bool {
        self.0.contains(text)
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut depth = 0;
        for line in self.without_probes("f").lines().map(str::trim).filter(|line| !line.is_empty()) {
            let indent = 4 * usize::try_from(depth - isize::from(line.starts_with('}'))).unwrap_or(0);
            writeln!(f, "{:indent$}{line}", "")?;
            depth += opened(line);
        }
        Ok(())
    }
}

/// How many more braces the text opens than it closes.
pub(super) fn opened(text: &str) -> isize {
    text.chars().map(|c| isize::from(c == '{') - isize::from(c == '}')).sum()
}

/// Whether `name` is a whole word of `code`.
pub(super) fn mentions(code: &str, name: &str) -> bool {
    code.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name)
}
