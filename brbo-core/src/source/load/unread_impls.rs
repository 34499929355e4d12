//! Impls in code that was not loaded. An impl counts wherever it stands, so what it may be for is not trusted.

use proc_macro2::{Delimiter, Ident, TokenTree};
use rustc_hash::FxHashSet;

use crate::source::Sources;
use crate::source::hygiene::text;
use crate::source::macros::{is_punct, is_word};

/// What the tokens of one piece of code show.
#[derive(Default)]
pub struct UnreadImpls {
    /// The words between an `impl` and its braces.
    in_headers: Vec<Ident>,
    /// Such a header has a macro's variable in it, which may stand for any of `words`.
    has_variable: bool,
    words: Vec<Ident>,
}

impl UnreadImpls {
    /// Looks at one level of brackets.
    pub fn scan(&mut self, trees: &[TokenTree]) {
        self.words.extend(words(trees));
        for at in (0..trees.len()).filter(|&at| starts_impl(&trees[..at], &trees[at])) {
            let length = trees[at..].iter().position(|tree| is_group(tree, Delimiter::Brace));
            let mut pending = trees[at..at + length.unwrap_or(0)].to_vec();
            while let Some(tree) = pending.pop() {
                self.has_variable |= is_punct(&tree, '$');
                match tree {
                    TokenTree::Ident(word) => self.in_headers.push(word),
                    TokenTree::Group(group) => pending.extend(group.stream()),
                    _ => {}
                }
            }
        }
    }

    /// Marks the types that the impls name, and the methods of the traits that they name.
    pub fn cast_doubt(self, sources: &mut Sources) {
        if self.in_headers.is_empty() {
            return;
        }
        let named: FxHashSet<_> =
            if self.has_variable { &self.words } else { &self.in_headers }.iter().map(text).collect();
        for adt in &mut sources.adts {
            adt.has_unread_impl |= named.contains(&adt.name);
        }
        let functions = sources
            .traits
            .iter()
            .filter(|named_trait| named.contains(&named_trait.name))
            .flat_map(|named_trait| &named_trait.functions);
        let methods: Vec<_> = functions.map(|&id| sources[id].name.clone()).collect();
        sources.unread_methods.extend(methods);
    }
}

fn words(trees: &[TokenTree]) -> impl Iterator<Item = Ident> {
    trees.iter().filter_map(|tree| if let TokenTree::Ident(word) = tree { Some(word.clone()) } else { None })
}

fn is_group(tree: &TokenTree, delimiter: Delimiter) -> bool {
    matches!(tree, TokenTree::Group(group) if group.delimiter() == delimiter)
}

/// An `impl Trait` type follows an operator or `mut`, and an item does not.
fn starts_impl(before: &[TokenTree], tree: &TokenTree) -> bool {
    matches!(tree, TokenTree::Ident(_))
        && is_word(tree, "impl")
        && !matches!(before, [.., minus, arrow] if is_punct(minus, '-') && is_punct(arrow, '>'))
        && before.last().is_none_or(|last| {
            !is_word(last, "mut") && ![':', '&', '<', '='].iter().any(|&symbol| is_punct(last, symbol))
        })
}
