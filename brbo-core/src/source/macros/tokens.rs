//! Tokens as the compiler counts them, and passes over expansions that need no parsing.

use proc_macro2::{Delimiter, Punct, Spacing, TokenStream, TokenTree};

use crate::source::hygiene::{self, Tag, regroup};
use crate::spec::is_keyword;

const OPERATORS: [&str; 25] = [
    "::", "->", "=>", "<-", "==", "!=", "<=", ">=", "&&", "||", "+=", "-=", "*=", "/=", "%=", "^=", "&=",
    "|=", "<<", ">>", "<<=", ">>=", "..", "...", "..=",
];

pub fn is_punct(tree: &TokenTree, symbol: char) -> bool {
    matches!(tree, TokenTree::Punct(punct) if punct.as_char() == symbol)
}

/// Whether the tree is one of the space-separated words.
pub fn is_word(tree: &TokenTree, words: &str) -> bool {
    matches!(tree, TokenTree::Ident(_)) && is_among(&hygiene::spelling(tree), words)
}

pub fn is_among(text: &str, words: &str) -> bool {
    words.split(' ').any(|word| word == text)
}

/// Splits off the first token, which is several trees if it is a lifetime or an operator such as `=>`.
pub fn split_first(trees: &[TokenTree]) -> Option<(&[TokenTree], &[TokenTree])> {
    let mut length = 1;
    match trees {
        [] => return None,
        [quote, TokenTree::Ident(_), ..] if is_punct(quote, '\'') => length = 2,
        _ => {
            while let Some([TokenTree::Punct(last), TokenTree::Punct(_)]) = trees.get(length - 1..=length)
                && last.spacing() == Spacing::Joint
                && OPERATORS.contains(&spelling(&trees[..=length]).as_str())
            {
                length += 1;
            }
        }
    }
    Some(trees.split_at(length))
}

/// The text of a token that is not a group.
pub fn spelling(token: &[TokenTree]) -> String {
    token.iter().map(hygiene::spelling).collect()
}

/// A copy that will not fuse with whatever is put after it.
pub fn detached(token: &[TokenTree]) -> Vec<TokenTree> {
    let mut copy = token.to_vec();
    if let Some(TokenTree::Punct(last)) = copy.last_mut() {
        let span = last.span();
        *last = Punct::new(last.as_char(), Spacing::Alone);
        last.set_span(span);
    }
    copy
}

/// How many tokens there are, at every depth.
pub fn count(trees: impl IntoIterator<Item = TokenTree>) -> usize {
    let inside = |tree| if let TokenTree::Group(group) = tree { count(group.stream()) } else { 0 };
    trees.into_iter().map(|tree| 1 + inside(tree)).sum()
}

/// Whether a group that comes after these trees is the arguments of a macro or the body of its definition.
pub fn ends_in_macro_name(trees: &[TokenTree]) -> bool {
    match trees {
        [.., name @ TokenTree::Ident(_), bang] if is_punct(bang, '!') => {
            let name = hygiene::spelling(name);
            !is_keyword(&name) || name == "try"
        }
        [.., keyword, bang, TokenTree::Ident(_)] => is_punct(bang, '!') && is_word(keyword, "macro_rules"),
        _ => false,
    }
}

/// Tags the name in every macro call, at any depth.
pub fn tag_calls(tokens: TokenStream, site: usize) -> TokenStream {
    let mut tagged: Vec<TokenTree> = Vec::new();
    for tree in tokens {
        let TokenTree::Group(group) = tree else {
            tagged.push(tree);
            continue;
        };
        if group.delimiter() != Delimiter::None
            && ends_in_macro_name(&tagged)
            && let [.., TokenTree::Ident(name), TokenTree::Punct(_)] = tagged.as_mut_slice()
        {
            *name = Tag::Call.put(name, site);
        }
        tagged.push(regroup(&group, tag_calls(group.stream(), site)));
    }
    tagged.into_iter().collect()
}

pub fn may_declare_items(tokens: TokenStream) -> bool {
    let keywords = "const enum extern fn impl macro_rules mod static struct trait type union use";
    let trees: Vec<TokenTree> = tokens.into_iter().collect();
    let is_item = |at: usize| {
        is_word(&trees[at], keywords)
            && !trees[..at].last().is_some_and(|before| is_punct(before, '\'') || is_punct(before, '*'))
    };
    (0..trees.len()).any(is_item)
}
