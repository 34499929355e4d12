//! Random functions, from the rules in `tests/differential/grammar`. The notation is in `docs/testing.md`.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::case::{mentions, opened};
use super::{Case, content, data};

/// The kinds that can be changed. Naming one borrows it for the rest of the production.
const PLACES: [&str; 12] =
    ["fixed", "page", "cursor", "action", "vec", "text", "rows", "words", "deque", "set", "map", "total"];
/// The kind that holds a borrow of each place that it names, for the rest of the production.
const BORROWER: &str = "pointer";
/// How deep holes may nest before only the first production of each rule is used, which must lead to an end.
const DEPTH: usize = 6;
/// How many statements a function has before it opens no more blocks.
const STATEMENTS: usize = 5;

/// The rules, by the kind of text that they make.
pub struct Grammar(BTreeMap<String, Rule>);

#[derive(Default)]
struct Rule {
    productions: Vec<String>,
    /// What it makes may be kept while places change, so it must not name one.
    pure: bool,
}

impl Grammar {
    /// Reads the rules.
    pub fn load() -> Self {
        let mut rules: BTreeMap<String, Rule> = BTreeMap::new();
        for file in crate::entries(&crate::repository().join("tests/differential/grammar")) {
            let (text, mut kind) = (data(file), String::new());
            for line in content(&text) {
                if let Some(heading) = line.strip_prefix("= ") {
                    kind = heading.trim_end_matches(" pure").to_owned();
                    rules.entry(kind.clone()).or_default().pure |= heading != kind;
                } else {
                    let rule = rules.get_mut(&kind).expect("a file starts with a heading");
                    rule.productions.push(line.to_owned());
                }
            }
        }
        Grammar(rules)
    }

    /// Endless functions, the same ones for the same seed.
    pub fn functions(&self, seed: u64) -> impl Iterator<Item = Case> {
        let mut rng = Rng::with_seed(seed);
        let function = move |_| {
            let mut writer = Writer { grammar: self, rng: rng.fork(), names: 0, statements: 0 };
            writer.make("function", &Scope::default()).map(Case)
        };
        (0..).filter_map(function)
    }
}

/// The variables and jumps that may be used at some point.
#[derive(Clone, Default)]
struct Scope {
    entries: Vec<Entry>,
    depth: usize,
}

#[derive(Clone)]
struct Entry {
    kind: String,
    text: String,
}

impl Scope {
    fn of<'s>(&'s self, kind: &'s str) -> impl Iterator<Item = &'s str> {
        self.entries.iter().filter(move |entry| entry.kind == kind).map(|entry| entry.text.as_str())
    }

    /// Takes away the place, and all that would touch it.
    fn lend(&mut self, place: &str) {
        self.entries.retain(|entry| !mentions(&entry.text, variable(place)));
    }

    /// `kind=text` adds an entry. `-kind` takes a kind away, `-places` all that can change, and `-all` everything.
    fn change(&mut self, change: &str) {
        match change.strip_prefix('-') {
            Some("all") => self.entries.clear(),
            Some("places") => self.entries.retain(|entry| {
                !PLACES.contains(&entry.kind.as_str()) && !matches!(entry.kind.as_str(), "watch" | "exit")
            }),
            Some(kind) => self.entries.retain(|entry| entry.kind != kind),
            None => {
                let (kind, text) = change.split_once('=').expect("a change is `kind=text` or `-kind`");
                self.entries.push(Entry { kind: kind.into(), text: text.into() });
            }
        }
    }
}

/// The variable that a place or a probe's argument, such as `(*r1)`, `page.body` or `sum rows`, starts from.
fn variable(place: &str) -> &str {
    let path = place.rsplit(' ').next().unwrap_or(place).trim_start_matches(['(', '*']);
    path.split(['.', ')', '[']).next().unwrap_or(path)
}

struct Writer<'g> {
    grammar: &'g Grammar,
    rng: Rng,
    names: usize,
    statements: usize,
}

impl Writer<'_> {
    /// Text of this kind, or `None` if the scope lacks what it takes.
    fn make(&mut self, kind: &str, scope: &Scope) -> Option<String> {
        match kind {
            "" => return Some("$".into()),
            "block" => return self.block(scope),
            _ => {}
        }
        let (rule, known) = (self.grammar.0.get(kind), scope.of(kind).collect::<Vec<_>>());
        if rule.is_none() || !known.is_empty() && self.rng.usize(..DEPTH + 2) < scope.depth + 2 {
            // Of two draws, the later entry: inner variables are the ones that tie statements together.
            let index = self.rng.choice(0..known.len()).max(self.rng.choice(0..known.len()))?;
            return Some(known[index].to_owned());
        }
        let (rule, mut scope) = (rule?, Scope { depth: scope.depth + 1, ..scope.clone() });
        if rule.pure {
            scope.change("-places");
        }
        let choices = if scope.depth > DEPTH { 1 } else { rule.productions.len() };
        (0..8).find_map(|_| {
            let (production, statements) = (&rule.productions[self.rng.usize(..choices)], self.statements);
            self.fill(production, scope.clone()).or_else(|| {
                self.statements = statements;
                None
            })
        })
    }

    /// Statements, one to a line, each followed by probes of the watched places that it names.
    fn block(&mut self, scope: &Scope) -> Option<String> {
        let mut text = String::from("\n");
        let count = if self.statements == 0 { self.rng.usize(1..=3) } else { self.rng.usize(2..=4) / 2 };
        for _ in 0..count {
            self.statements += 1;
            let opens = self.rng.usize(..STATEMENTS + 2) > self.statements;
            let kind = if opens { "compound" } else { "statement" };
            let statement = self.make(kind, &Scope { depth: 2, ..scope.clone() })?;
            text += &statement;
            for watched in scope.of("watch").filter(|watched| mentions(&statement, variable(watched))) {
                text += &format!(" see!({watched});");
            }
            text.push('\n');
        }
        Some(text)
    }

    fn fill(&mut self, production: &str, mut scope: Scope) -> Option<String> {
        self.names += 1;
        let mut rest = numbered(production, self.names);
        let mut text = String::new();
        while let Some((before, after)) = rest.split_once('$') {
            text += before;
            let (hole, after) = split_hole(after);
            let mut words = hole.split(", ");
            let head = words.next()?;
            let (kind, alias) =
                head.split_once(" as ").map_or((head, None), |(kind, alias)| (kind, Some(alias)));
            let mut inner = scope.clone();
            words.for_each(|change| inner.change(change));
            let made = self.make(kind, &inner)?;
            if PLACES.contains(&kind) {
                scope.lend(&made);
            } else if kind == BORROWER {
                let named = inner.of("vec").filter(|place| mentions(&made, variable(place)));
                named.for_each(|place| scope.lend(place));
            }
            rest = alias.map_or_else(|| after.to_owned(), |alias| after.replace(&format!("@{alias}"), &made));
            text += &made;
        }
        Some(text + &rest)
    }
}

/// Puts the number in the place of each `#` that ends a name. Any other starts an attribute.
fn numbered(production: &str, number: usize) -> String {
    let piece = |piece: &str| match piece.strip_suffix('#') {
        Some(start) if start.ends_with(char::is_alphanumeric) => format!("{start}_{number}"),
        _ => piece.to_owned(),
    };
    production.split_inclusive('#').map(piece).collect()
}

/// Cuts what follows a `$` into the hole, which is `kind` or `{kind, changes}`, and the rest.
fn split_hole(text: &str) -> (&str, &str) {
    if text.starts_with('{') {
        let closing = text.match_indices('}').map(|(at, _)| at).find(|&at| opened(&text[..=at]) == 0);
        let end = closing.expect("a hole's brace is closed");
        (&text[1..end], &text[end + 1..])
    } else {
        text.split_at(text.find(|c: char| !c.is_ascii_lowercase() && c != '_').unwrap_or(text.len()))
    }
}
