//! Finds claims and impls in code that was not loaded, from its tokens alone, so that none is skipped in silence.

use std::rc::Rc;

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use rustc_hash::FxHashSet;

use super::unread_impls::UnreadImpls;
use super::{Context, Loader};
use crate::source::cfg::split_at_commas;
use crate::source::hygiene::{spelling, text, without_tags};
use crate::source::macros::{MacroId, is_punct, is_word};
use crate::source::{MAX_NESTING, Stray};
use crate::spec::{self, nesting};

pub struct Skipped {
    pub tokens: TokenStream,
    pub context: Context,
    pub why: Why,
}

pub enum Why {
    SwitchedOff,
    /// The reason, as it follows "this claim".
    Unread(String),
}

struct Sighting {
    span: Span,
    claim: String,
    function: Option<String>,
}

/// One search, which follows modules, included files and macros.
#[derive(Default)]
struct Search {
    pending: Vec<(TokenStream, Context)>,
    macros: FxHashSet<MacroId>,
    found: Vec<Sighting>,
    impls: UnreadImpls,
}

impl Loader<'_> {
    pub fn search_skipped_code(&mut self) {
        for Skipped { tokens, context, why } in std::mem::take(&mut self.skipped) {
            let in_root = self.krate(&context) == self.sources.root;
            let mut search = Search { pending: vec![(tokens, context)], ..Search::default() };
            while let Some((tokens, context)) = search.pending.pop() {
                let trees: Vec<_> = tokens.into_iter().collect();
                search.impls.scan(&trees);
                self.search(&trees, &context, &mut search);
            }
            let Why::Unread(reason) = why else {
                self.sources.switched_off += search.found.len();
                continue;
            };
            search.impls.cast_doubt(&mut self.sources);
            for Sighting { span, claim, function } in search.found.into_iter().filter(|_| in_root) {
                self.sources.strays.push(Stray {
                    location: self.sources.locate(span),
                    function,
                    claim: Some(claim),
                    reason: format!("this claim {reason}"),
                    help:
                        "move the code that the claim is about into a plain function, and put the claim there"
                            .into(),
                });
            }
        }
    }

    fn search(&mut self, trees: &[TokenTree], context: &Context, search: &mut Search) {
        let mut path_attribute = None;
        let mut unnamed = search.found.len();
        let mut rest = trees;
        while let [first, after @ ..] = rest {
            rest = after;
            match (first, after) {
                (pound, [TokenTree::Group(attribute), after @ ..]) if is_punct(pound, '#') => {
                    rest = after;
                    // The passes over an attribute recurse.
                    if nesting::within(attribute.stream(), MAX_NESTING) {
                        path_attribute = self.path_attribute(attribute, context).or(path_attribute);
                        self.search_attribute(attribute.stream(), context, &mut search.found);
                    }
                }
                (keyword, [TokenTree::Ident(name), ..]) if is_word(keyword, "fn") => {
                    let path = format!("{}{}", context.prefix, text(name));
                    search.found[unnamed..]
                        .iter_mut()
                        .for_each(|sighting| sighting.function = Some(path.clone()));
                    unnamed = search.found.len();
                }
                (keyword, [TokenTree::Ident(name), contents, after @ ..]) if is_word(keyword, "mod") => {
                    rest = after;
                    search.pending.extend(self.module_contents(
                        &text(name),
                        contents,
                        path_attribute.take().as_deref(),
                        context,
                    ));
                }
                (TokenTree::Ident(name), [bang, TokenTree::Group(arguments), ..]) if is_punct(bang, '!') => {
                    let name = text(name);
                    let unseen = self.sources.macros.named(&name).filter(|&id| search.macros.insert(id));
                    search
                        .pending
                        .extend(unseen.map(|id| (self.sources.macros[id].body.clone(), context.clone())));
                    let mut inner = context.clone();
                    if name == "include"
                        && nesting::within(arguments.stream(), MAX_NESTING)
                        && let Ok(tokens) = self.include(arguments.stream(), &mut inner)
                    {
                        search.pending.push((tokens, inner));
                    }
                }
                (TokenTree::Group(group), _) => search.pending.push((group.stream(), context.clone())),
                _ => {}
            }
        }
    }

    fn path_attribute(&self, attribute: &Group, context: &Context) -> Option<String> {
        let mut trees = attribute.stream().into_iter();
        trees.next().filter(|name| is_word(name, "path"))?;
        self.constant_text(trees.skip(1).collect(), context)
    }

    fn module_contents(
        &mut self,
        name: &str,
        contents: &TokenTree,
        path: Option<&str>,
        outer: &Context,
    ) -> Option<(TokenStream, Context)> {
        let mut inner = outer.inside(name);
        let tokens = match contents {
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                inner.directory = Rc::new(outer.directory.of_inline_module(name, path));
                group.stream()
            }
            _ => self.read_module(name, path, &mut inner).ok()?,
        };
        Some((tokens, inner))
    }

    fn search_attribute(&self, attribute: TokenStream, context: &Context, found: &mut Vec<Sighting>) {
        for meta in split_at_commas(attribute) {
            let [.., name @ TokenTree::Ident(ident), TokenTree::Group(arguments)] = meta.as_slice() else {
                continue;
            };
            if spelling(name) == "cfg_attr" {
                self.search_attribute(arguments.stream(), context, found);
            } else if self.bound_names.contains(&text(ident)) {
                let arguments = without_tags(arguments.stream(), self.krate(context));
                let sighting = |span, claim| Sighting { span, claim, function: None };
                match spec::Attribute::from_tokens(arguments.clone()) {
                    Ok(parsed) => found
                        .extend(parsed.claims.iter().map(|claim| sighting(claim.span, claim.to_string()))),
                    // In a macro's definition it cannot be parsed yet.
                    Err(_) if arguments.to_string().contains(['$', '#']) => {
                        found.push(sighting(ident.span(), arguments.to_string()))
                    }
                    Err(_) => {}
                }
            }
        }
    }
}
