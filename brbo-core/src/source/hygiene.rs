//! Facts that ride on identifiers, because syn's trees have no room for them and spans no hygiene.
//!
//! A tag is appended to the identifier's text: `n` from the body of expansion 7 becomes `nǂǂm7`.
//! So tags survive printing and parsing, and [`Name::of`] is the way to read any identifier.

use proc_macro2::{Group, Ident, Literal, Span, TokenStream, TokenTree};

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
        let marks = Tag::Mark.values(&written).map(Mark).collect();
        Self { text: untagged(written.strip_prefix("r#").unwrap_or(&written)).to_owned(), marks }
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
}

impl Tag {
    fn letter(self) -> char {
        match self {
            Self::Mark => 'm',
            Self::Crate => 'k',
            Self::Call => 'c',
            Self::Scope => 's',
            Self::Unread => 'u',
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

    /// The value that was put last.
    pub fn get(self, ident: &Ident) -> Option<usize> {
        self.values(&ident.to_string()).last()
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
