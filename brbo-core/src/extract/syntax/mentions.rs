//! Which variables a piece of code may use, by its text alone.

use std::collections::BTreeSet;

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::Visit;

use super::frame::Entry;
use super::{member_name, plain_name};
use crate::extract::prelude::*;

pub type Use = (String, Option<String>);

pub struct Mentions<'e, 'a> {
    extractor: &'e Extractor<'a>,
    /// Each variable, with the field that follows it if one does.
    uses: BTreeSet<Use>,
    /// It calls a macro whose body may name more.
    everything: bool,
}

impl<'e, 'a> Mentions<'e, 'a> {
    pub fn in_expr(extractor: &'e Extractor<'a>, expr: &syn::Expr) -> Self {
        Self::found_by(extractor, |mentions| mentions.visit_expr(expr))
    }

    pub fn in_block(extractor: &'e Extractor<'a>, block: &syn::Block) -> Self {
        Self::found_by(extractor, |mentions| mentions.visit_block(block))
    }

    pub fn in_tokens(extractor: &'e Extractor<'a>, tokens: TokenStream) -> Self {
        Self::found_by(extractor, |mentions| mentions.add_tokens(tokens))
    }

    fn found_by(extractor: &'e Extractor<'a>, search: impl FnOnce(&mut Self)) -> Self {
        let mut mentions = Mentions { extractor, uses: BTreeSet::new(), everything: false };
        search(&mut mentions);
        mentions
    }

    fn add_tokens(&mut self, tokens: TokenStream) {
        let mut previous = None;
        for token in tokens {
            match &token {
                TokenTree::Group(group) => self.add_tokens(group.stream()),
                TokenTree::Ident(ident) => _ = self.uses.insert((Name::of(ident).text, None)),
                TokenTree::Literal(literal) => {
                    let text = literal.to_string();
                    let placeholders = text.split('{').skip(1).filter_map(|rest| rest.split('}').next());
                    self.uses.extend(
                        placeholders
                            .flat_map(|inside| inside.split(|c: char| !c.is_alphanumeric() && c != '_'))
                            .map(|name| (name.to_owned(), None)),
                    );
                }
                TokenTree::Punct(bang) => {
                    let is_call = bang.as_char() == '!'
                        && bang.spacing() == proc_macro2::Spacing::Alone
                        && matches!(previous, Some(TokenTree::Ident(_)));
                    self.everything |= is_call && self.has_local_macros();
                }
            }
            previous = Some(token);
        }
    }

    /// Only a macro that is defined in the function can see its variables.
    fn has_local_macros(&self) -> bool {
        self.extractor.frame.bindings.entries().any(|entry| matches!(entry, Entry::Macro(_)))
    }

    pub fn names(&self, name: &str) -> bool {
        self.uses.iter().any(|(used, _)| used == name)
    }

    /// `None` if any variable may be used in any way.
    pub fn into_uses(self) -> Option<BTreeSet<Use>> {
        (!self.everything).then_some(self.uses)
    }

    pub fn cells(&self) -> Vec<Cell> {
        let (mut seen, mut cells) = (Vec::new(), Vec::new());
        for (name, cell) in self.extractor.frame.bindings.variables() {
            // A shadowed variable is out of reach, except for a macro that was defined before that.
            if self.everything || self.names(&name.text) && !seen.contains(&name) {
                seen.push(name);
                cells.push(cell);
            }
        }
        cells
    }
}

impl Visit<'_> for Mentions<'_, '_> {
    fn visit_path(&mut self, path: &syn::Path) {
        self.uses.extend(path.get_ident().map(|ident| (Name::of(ident).text, None)));
    }

    fn visit_expr_field(&mut self, field: &syn::ExprField) {
        match plain_name(&field.base) {
            Some(name) => _ = self.uses.insert((name.text, Some(member_name(&field.member)))),
            None => self.visit_expr(&field.base),
        }
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.everything |= self.has_local_macros() && !self.extractor.is_std_macro(call);
        self.add_tokens(call.tokens.clone());
    }
}
