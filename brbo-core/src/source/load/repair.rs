//! Parses lists of items so that one which is too deep for syn, or unknown to it, costs only itself.

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::parse::{Parse, ParseStream, Parser};

use super::Loader;
use crate::source::MAX_NESTING;
use crate::source::hygiene::{Tag, regroup};
use crate::source::macros::{is_punct, is_word};
use crate::spec::nesting;

/// How many inline modules deep to look for the item at fault.
const MAX_REPAIR_DEPTH: usize = 16;

/// Code that was replaced by a macro call with a [`Tag::Unread`].
#[derive(Clone)]
pub struct Unparsed {
    pub tokens: TokenStream,
    pub reason: String,
}

#[derive(Clone, Copy)]
pub enum Container {
    Module,
    Impl,
    Trait,
}

impl Container {
    fn check(self, item: &[TokenTree]) -> Result<(), String> {
        let tokens = item.iter().cloned().collect();
        match self {
            Self::Module => parse::<syn::Item>(tokens).map(drop),
            Self::Impl => parse::<syn::ImplItem>(tokens).map(drop),
            Self::Trait => parse::<syn::TraitItem>(tokens).map(drop),
        }
    }
}

/// Inner attributes, then items.
fn parse<T: Parse>(tokens: TokenStream) -> Result<(Vec<syn::Attribute>, Vec<T>), String> {
    if !nesting::within(tokens.clone(), MAX_NESTING) {
        return Err("nests too deeply to analyse".into());
    }
    let list = |input: ParseStream| {
        let attributes = syn::Attribute::parse_inner(input)?;
        let items = std::iter::from_fn(|| (!input.is_empty()).then(|| input.parse()));
        Ok((attributes, items.collect::<syn::Result<_>>()?))
    };
    list.parse2(tokens).map_err(|error| {
        format!("has syntax that brbo cannot parse ({error}, on line {})", error.span().start().line)
    })
}

impl Loader<'_> {
    pub fn parse_items<T: Parse>(
        &mut self,
        tokens: TokenStream,
        container: Container,
    ) -> (Vec<syn::Attribute>, Vec<T>) {
        let repaired = parse(tokens.clone()).or_else(|_| parse(self.repair(tokens.clone(), container, 0)));
        repaired.or_else(|reason| parse(self.cut_out(tokens, reason))).unwrap_or_default()
    }

    /// What a stand-in stands for.
    pub fn unparsed(&self, call: &syn::Macro) -> Option<Unparsed> {
        self.unparsed.get(Tag::Unread.get(call.path.get_ident()?)?).cloned()
    }

    fn repair(&mut self, tokens: TokenStream, container: Container, depth: usize) -> TokenStream {
        let trees: Vec<TokenTree> = tokens.into_iter().collect();
        let mut output = TokenStream::new();
        let mut rest = trees.as_slice();
        while !rest.is_empty() {
            let (item, after) = rest.split_at(item_length(rest));
            rest = after;
            let Err(reason) = container.check(item) else {
                output.extend(item.iter().cloned());
                continue;
            };
            match self
                .repair_braces(item, &reason, depth)
                .filter(|repaired| container.check(repaired).is_ok())
            {
                Some(repaired) => output.extend(repaired),
                None => {
                    // Its attributes stay, since a `cfg` among them may remove it.
                    let kept = item.chunks(2).take_while(|pair| is_condition(pair)).count() * 2;
                    output.extend(item[..kept].iter().cloned());
                    output.extend(self.cut_out(item[kept..].iter().cloned().collect(), reason));
                }
            }
        }
        output
    }

    /// Keeps the header of a function, module, impl or trait, and repairs what is in its braces.
    fn repair_braces(&mut self, item: &[TokenTree], reason: &str, depth: usize) -> Option<Vec<TokenTree>> {
        let (TokenTree::Group(braces), header) = item.split_last().filter(|_| depth < MAX_REPAIR_DEPTH)?
        else {
            return None;
        };
        let inside = match header.iter().find(|tree| is_word(tree, "fn mod impl trait"))?.to_string().as_str()
        {
            "mod" => self.repair(braces.stream(), Container::Module, depth + 1),
            "impl" => self.repair(braces.stream(), Container::Impl, depth + 1),
            "trait" => self.repair(braces.stream(), Container::Trait, depth + 1),
            _ => self.cut_out(braces.stream(), reason.to_owned()),
        };
        Some(header.iter().cloned().chain([regroup(braces, inside)]).collect())
    }

    fn cut_out(&mut self, tokens: TokenStream, reason: String) -> TokenStream {
        let span = tokens.clone().into_iter().next().map_or_else(Span::call_site, |first| first.span());
        let name = Tag::Unread.put(&Ident::new("unread", span), self.unparsed.len());
        self.unparsed.push(Unparsed { tokens, reason });
        let arguments = quote_spanned!(span=> !{});
        quote!(#name #arguments)
    }
}

fn is_condition(pair: &[TokenTree]) -> bool {
    matches!(pair, [pound, TokenTree::Group(attribute)]
        if is_punct(pound, '#') && attribute.stream().into_iter().next().is_some_and(|name| is_word(&name, "cfg doc")))
}

/// An item ends at `;`, or at a `}` unless that is part of a value or a generic argument.
fn item_length(trees: &[TokenTree]) -> usize {
    if let [pound, bang, TokenTree::Group(_), ..] = trees
        && is_punct(pound, '#')
        && is_punct(bang, '!')
    {
        return 3;
    }
    let mut has_body = None;
    for (at, tree) in trees.iter().enumerate() {
        if has_body.is_none()
            && (is_punct(tree, '=') || is_word(tree, "enum fn impl mod struct trait union use"))
        {
            has_body = Some(!is_punct(tree, '=') && !is_word(tree, "use"));
        }
        let is_braces = matches!(tree, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
        let goes_on = trees
            .get(at + 1)
            .is_some_and(|next| [';', ',', '>'].iter().any(|&symbol| is_punct(next, symbol)));
        if is_punct(tree, ';') || is_braces && has_body != Some(false) && !goes_on {
            return at + 1;
        }
    }
    trees.len()
}
