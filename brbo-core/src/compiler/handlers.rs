//! Which of the bodies in a dump handle a value of a given type. rustc prints a type wherever code has a value of it
//! or reaches into one, so this sees the code that macros write too.

use std::collections::BTreeSet;

use super::{Body, Span};

/// A function or a constant whose code mentions the type.
#[derive(Debug)]
pub struct Handler {
    pub name: String,
    /// Ends with a function's closing brace.
    pub end: Option<Span>,
    pub handling: Handling,
}

/// How code uses the type. Each part may say more than is so.
#[derive(Debug, Default)]
pub struct Handling {
    pub mentions: bool,
    /// Whether it is the value of a `const` or a `static`.
    pub is_constant: bool,
    /// Whether it has a literal of the type, or its constructor as a function.
    pub builds: bool,
    /// Whether it has such a value by `&mut` or as a parameter.
    pub may_change: bool,
    /// The positions of the fields that it reaches.
    pub reached: BTreeSet<usize>,
    /// Those of them that it assigns or borrows mutably.
    pub written: BTreeSet<usize>,
    /// Its identifiers. A callee has its real name here, however it was imported.
    pub words: BTreeSet<String>,
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !is_in_word(c))
}

impl Handling {
    /// Adds what `body` does. Types of one name are not told apart.
    pub(super) fn add(&mut self, body: &str, name: &str) {
        self.is_constant |=
            body.lines().any(|line| line.starts_with("const ") || line.starts_with("static "));
        for (start, _) in body.match_indices(name) {
            let (before, after) = (&body[..start], &body[start + name.len()..]);
            if before.ends_with(is_in_word) || after.starts_with(is_in_word) {
                continue;
            }
            let before = before.trim_end_matches(|c| is_in_word(c) || matches!(c, ':' | '#'));
            let line = before.rsplit('\n').next().unwrap_or_default();
            let after = without_arguments(after);
            let is_literal = before.ends_with(" = ") && (after.starts_with(" {") || after.starts_with('('));
            let is_function = before.ends_with('{') && after.starts_with('}')
                || after.starts_with(" as fn(")
                || after.starts_with(" as for<");
            self.mentions = true;
            self.builds |= is_literal || is_function;
            self.may_change |= before.ends_with("mut ") || line.starts_with("fn ") && before.ends_with(": ");
        }
        if words(body).any(|word| word == name) {
            self.add_fields(body, name);
            self.words.extend(words(body).map(str::to_owned));
        }
    }

    /// rustc writes a field as `(_1.0: T)`. One counts if its line names the type, or a local whose declaration does.
    fn add_fields(&mut self, body: &str, name: &str) {
        let lines = || body.lines().map(str::trim_start);
        let declarations = lines().filter(|line| line.starts_with("let ") || line.starts_with("fn "));
        let holders = declarations.filter(|line| words(line).any(|word| word == name)).flat_map(words);
        let holders: BTreeSet<_> = holders.filter(|word| word.starts_with('_')).chain([name]).collect();
        for line in lines().filter(|line| words(line).any(|word| holders.contains(word))) {
            let assigned = line.find(" = ").unwrap_or(0);
            let is_lent = line.contains("= &mut ") || line.contains("= &raw ");
            for (dot, _) in line.match_indices('.') {
                let Some(Ok(field)) = line[dot + 1..].split_once(": ").map(|(field, _)| field.parse()) else {
                    continue;
                };
                self.reached.insert(field);
                self.written.extend((dot < assigned || is_lent).then_some(field));
            }
        }
    }

    pub(super) fn in_item(self, name: &str, own: &Body) -> Handler {
        Handler { name: name.to_owned(), end: own.end.clone(), handling: self }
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
