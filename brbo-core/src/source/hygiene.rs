//! Facts that ride on identifiers, because syn's trees have no room for them and spans no hygiene.
//!
//! A tag is appended to the identifier's text: `n` from the body of expansion 7 becomes `nǂǂm7`.
//! So tags survive printing and parsing, and [`Name::of`] is the way to read any identifier.

use proc_macro2::{Group, Ident, Literal, Span, TokenStream, TokenTree};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::{CrateId, ScopeId};

/// Valid in an identifier, and in no language's spelling.
const SEPARATOR: &str = "\u{1c2}\u{1c2}";

/// One expansion of a `macro_rules!` macro.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Mark(pub(super) usize);

/// An identifier, with the expansions whose macro bodies it came from.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name {
    /// Without `r#`.
    pub text: String,
    /// The latest comes last.
    pub marks: Vec<Mark>,
}

impl Name {
    pub fn of(ident: &Ident) -> Self {
        let written = ident.to_string();
        // Nearly all names are plain, and a tag is not ASCII.
        if written.is_ascii() && !written.starts_with("r#") {
            return Self { text: written, marks: Vec::new() };
        }
        let marks = Tag::Mark.values(&written).map(Mark).collect();
        Self { text: untagged(written.strip_prefix("r#").unwrap_or(&written)).to_owned(), marks }
    }

    /// The variable that a word in a format string captures, given the marks of that string.
    pub fn captured(word: &str, marks: &[Mark]) -> Self {
        Self { text: word.nfc().collect(), marks: marks.to_vec() }
    }

    /// Whether `c` can go on with a name in a format string. Combining marks can, though they are not letters.
    pub fn may_contain(c: char) -> bool {
        c.is_ascii_alphanumeric() || c == '_' || !c.is_ascii() && !c.is_whitespace()
    }

    /// The marks that the variables captured by a format string have.
    pub fn marks_of(literal: &syn::LitStr) -> Vec<Mark> {
        Tag::Mark.values(literal.suffix()).map(Mark).collect()
    }
}

/// An identifier's text, without `r#` and tags.
pub fn text(ident: &Ident) -> String {
    Name::of(ident).text
}

/// A token as it was written.
pub fn spelling(token: &TokenTree) -> String {
    let mut written = token.to_string();
    // A literal's tags are its suffix, and what is between its quotes is not ours.
    let start = written.rfind('"').unwrap_or(0);
    written.truncate(start + untagged(&written[start..]).len());
    written
}

fn untagged(written: &str) -> &str {
    written.split_once(SEPARATOR).map_or(written, |(text, _)| text)
}

#[derive(Clone, Copy)]
pub enum Tag {
    Mark,
    /// On `$crate`: the crate that it means.
    Crate,
    /// On the name in a macro call: what is known of that call.
    Call,
    /// On the marker that starts a block with items: the block's scope.
    Scope,
    /// On the macro call that stands in for code that could not be parsed.
    Unread,
    /// On a name that was passed to a macro: the `$name` that it stands in for.
    Variable,
}

impl Tag {
    fn letter(self) -> char {
        match self {
            Self::Mark => 'm',
            Self::Crate => 'k',
            Self::Call => 'c',
            Self::Scope => 's',
            Self::Unread => 'u',
            Self::Variable => 'v',
        }
    }

    fn append(self, written: impl std::fmt::Display, value: usize) -> String {
        format!("{written}{SEPARATOR}{}{value}", self.letter())
    }

    fn values(self, written: &str) -> impl Iterator<Item = usize> {
        written.split(SEPARATOR).skip(1).filter_map(move |tag| tag.strip_prefix(self.letter())?.parse().ok())
    }

    pub fn put(self, ident: &Ident, value: usize) -> Ident {
        identifier(&self.append(ident, value), ident.span())
    }

    /// Like [`Self::put`], without the values that were put before.
    pub fn set(self, ident: &Ident, value: usize) -> Ident {
        let written = ident.to_string();
        let others = written
            .split(SEPARATOR)
            .enumerate()
            .filter(|(at, tag)| *at == 0 || !tag.starts_with(self.letter()));
        let kept: Vec<_> = others.map(|(_, tag)| tag).collect();
        identifier(&self.append(kept.join(SEPARATOR), value), ident.span())
    }

    /// The value that was put last.
    pub fn get(self, ident: &Ident) -> Option<usize> {
        let written = ident.to_string();
        if written.is_ascii() { None } else { self.values(&written).last() }
    }
}

fn identifier(written: &str, span: Span) -> Ident {
    written.strip_prefix("r#").map_or_else(|| Ident::new(written, span), |raw| Ident::new_raw(raw, span))
}

/// Marks a string literal that could capture a variable if it were a format string.
pub fn mark_literal(literal: &Literal, mark: Mark) -> Literal {
    let written = literal.to_string();
    let may_capture = written.starts_with(['"', 'r']) && (written.contains('{') || written.contains("\\x7"));
    let marked = may_capture.then(|| Tag::Mark.append(written, mark.0).parse::<Literal>().ok()).flatten();
    let mut marked = marked.unwrap_or_else(|| literal.clone());
    marked.set_span(literal.span());
    marked
}

/// The tokens as a person would write them in `krate`.
pub fn without_tags(tokens: TokenStream, krate: CrateId) -> TokenStream {
    let plain = |token| match token {
        TokenTree::Ident(ident) if Tag::Crate.get(&ident).is_none_or(|meant| meant == krate.index()) => {
            identifier(untagged(&ident.to_string()), ident.span()).into()
        }
        TokenTree::Group(group) => regroup(&group, without_tags(group.stream(), krate)),
        other => other,
    };
    tokens.into_iter().map(plain).collect()
}

/// The tokens of `source`, with each identifier in Unicode's form NFC, in which the compiler compares them.
pub fn normalized(tokens: TokenStream, source: &str) -> TokenStream {
    if is_nfc(source) {
        return tokens;
    }
    // A file may nest more deeply than the stack allows, so the open groups are kept in a list.
    let (mut open, mut rest, mut done) = (Vec::new(), tokens.into_iter(), Vec::new());
    loop {
        match rest.next() {
            Some(TokenTree::Group(group)) => {
                let outer = std::mem::replace(&mut rest, group.stream().into_iter());
                open.push((group, outer, std::mem::take(&mut done)));
            }
            Some(TokenTree::Ident(ident)) => {
                done.push(identifier(&ident.to_string().nfc().collect::<String>(), ident.span()).into());
            }
            Some(other) => done.push(other),
            None => {
                let Some((group, outer, before)) = open.pop() else { return done.into_iter().collect() };
                let inside = std::mem::replace(&mut done, before);
                done.push(regroup(&group, inside.into_iter().collect()));
                rest = outer;
            }
        }
    }
}

/// The same brackets around other tokens.
pub fn regroup(group: &Group, tokens: TokenStream) -> TokenTree {
    let mut rebuilt = Group::new(group.delimiter(), tokens);
    rebuilt.set_span(group.span());
    rebuilt.into()
}

/// The statement that says which scope a block's items went to.
pub fn scope_marker(scope: ScopeId, span: Span) -> syn::Stmt {
    let name = Tag::Scope.put(&Ident::new("items", span), scope.index());
    syn::parse_quote_spanned!(span=> use #name;)
}

pub fn marked_scope(statement: &syn::Stmt) -> Option<ScopeId> {
    let syn::Stmt::Item(syn::Item::Use(syn::ItemUse { tree: syn::UseTree::Name(name), .. })) = statement
    else {
        return None;
    };
    Tag::Scope.get(&name.ident).map(ScopeId::new)
}
