//! Which of the bodies in a dump handle a value of a given type. rustc prints a type wherever code has a value of it
//! or reaches into one, so this sees the code that macros write too.

use super::{Body, Span};

/// A function or a constant whose code mentions the type.
#[derive(Debug)]
pub struct Handler {
    pub name: String,
    /// Ends with a function's closing brace.
    pub end: Option<Span>,
    pub builds: bool,
    /// Whether it has such a value by `&mut` or as a parameter.
    pub may_change: bool,
}

/// How one body uses the type.
#[derive(Clone, Copy, Default)]
pub(super) struct Handling {
    pub mentions: bool,
    pub builds: bool,
    pub may_change: bool,
}

impl Handling {
    /// Types of one name are not told apart.
    pub fn of(body: &str, name: &str) -> Handling {
        let is_in_word = |c: char| c.is_alphanumeric() || c == '_';
        let mut handling = Handling::default();
        for (start, _) in body.match_indices(name) {
            let (before, after) = (&body[..start], &body[start + name.len()..]);
            if before.ends_with(is_in_word) || after.starts_with(is_in_word) {
                continue;
            }
            let before = before.trim_end_matches(|c| is_in_word(c) || matches!(c, ':' | '#'));
            let line = before.rsplit('\n').next().unwrap_or_default();
            let after = without_arguments(after);
            handling.mentions = true;
            handling.builds |= before.ends_with(" = ") && (after.starts_with(" {") || after.starts_with('('));
            handling.may_change |=
                before.ends_with("mut ") || line.starts_with("fn ") && before.ends_with(": ");
        }
        handling
    }

    pub fn or(self, other: Handling) -> Handling {
        Handling {
            mentions: self.mentions || other.mentions,
            builds: self.builds || other.builds,
            may_change: self.may_change || other.may_change,
        }
    }

    pub fn in_item(self, name: &str, own: &Body) -> Handler {
        Handler {
            name: name.to_owned(),
            end: own.end.clone(),
            builds: self.builds,
            may_change: self.may_change,
        }
    }
}

/// What follows the `::<..>` that `text` may start with.
fn without_arguments(text: &str) -> &str {
    let Some(inside) = text.strip_prefix("::<") else { return text };
    let mut depth = 1;
    for (at, c) in inside.char_indices() {
        depth += i32::from(c == '<') - i32::from(c == '>' && !inside[..at].ends_with('-'));
        if depth == 0 {
            return &inside[at + 1..];
        }
    }
    ""
}
