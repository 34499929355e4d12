//! Which variables a piece of code may use, by its text alone.

use std::collections::BTreeSet;

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};

use super::frame::Entry;
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::typing::{member_name, plain_name};

pub type Use = (String, Option<String>);

pub struct Mentions<'e, 'a> {
    extractor: &'e Extractor<'a>,
    /// Each variable, with the field that follows it if one does.
    uses: BTreeSet<Use>,
    /// The names that the code itself has bound around the point being visited.
    bound: Vec<Name>,
    /// It calls a macro whose body may name more.
    everything: bool,
}

impl<'e, 'a> Mentions<'e, 'a> {
    pub fn in_closure(extractor: &'e Extractor<'a>, closure: &syn::ExprClosure) -> Self {
        Self::found_by(extractor, |mentions| mentions.visit_expr_closure(closure))
    }

    pub fn in_block(extractor: &'e Extractor<'a>, block: &syn::Block) -> Self {
        Self::found_by(extractor, |mentions| mentions.visit_block(block))
    }

    pub fn in_tokens(extractor: &'e Extractor<'a>, tokens: TokenStream) -> Self {
        Self::found_by(extractor, |mentions| mentions.add_tokens(tokens))
    }

    fn found_by(extractor: &'e Extractor<'a>, search: impl FnOnce(&mut Self)) -> Self {
        let mut mentions =
            Mentions { extractor, uses: BTreeSet::new(), bound: Vec::new(), everything: false };
        search(&mut mentions);
        mentions
    }

    fn add(&mut self, name: Name, field: Option<String>) {
        if !self.bound.contains(&name) {
            self.uses.insert((name.text, field));
        }
    }

    /// Ends the bindings that `visit` makes.
    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = self.bound.len();
        visit(self);
        self.bound.truncate(outer);
    }

    fn add_tokens(&mut self, tokens: TokenStream) {
        let mut previous = None;
        for token in tokens {
            match &token {
                TokenTree::Group(group) => self.add_tokens(group.stream()),
                TokenTree::Ident(ident) => self.add(Name::of(ident), None),
                TokenTree::Literal(literal) => {
                    previous = None;
                    let syn::Lit::Str(literal) = syn::Lit::new(literal.clone()) else { continue };
                    let (text, marks) = (literal.value(), Name::marks_of(&literal));
                    let placeholders = text.split('{').skip(1).filter_map(|rest| rest.split('}').next());
                    for word in placeholders.flat_map(|inside| inside.split(|c: char| !Name::may_contain(c)))
                    {
                        self.add(Name::captured(word, &marks), None);
                    }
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
        self.extractor.host.frame.bindings.entries().any(|entry| matches!(entry, Entry::Macro(_)))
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
        for (name, cell) in self.extractor.host.frame.bindings.variables() {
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
        path.get_ident().into_iter().for_each(|ident| self.add(Name::of(ident), None));
    }

    fn visit_expr_field(&mut self, field: &syn::ExprField) {
        match plain_name(&field.base) {
            Some(name) => self.add(name, Some(member_name(&field.member))),
            None => self.visit_expr(&field.base),
        }
    }

    fn visit_pat_ident(&mut self, binding: &syn::PatIdent) {
        self.bound.push(Name::of(&binding.ident));
        visit::visit_pat_ident(self, binding);
    }

    fn visit_local(&mut self, local: &syn::Local) {
        local.init.iter().for_each(|init| self.visit_local_init(init));
        self.visit_pat(&local.pat);
    }

    fn visit_expr_let(&mut self, test: &syn::ExprLet) {
        self.visit_expr(&test.expr);
        self.visit_pat(&test.pat);
    }

    fn visit_expr_for_loop(&mut self, looped: &syn::ExprForLoop) {
        self.visit_expr(&looped.expr);
        self.scoped(|this| {
            this.visit_pat(&looped.pat);
            this.visit_block(&looped.body);
        });
    }

    fn visit_expr_if(&mut self, branch: &syn::ExprIf) {
        self.scoped(|this| {
            this.visit_expr(&branch.cond);
            this.visit_block(&branch.then_branch);
        });
        branch.else_branch.iter().for_each(|(_, otherwise)| self.visit_expr(otherwise));
    }

    fn visit_expr_while(&mut self, looped: &syn::ExprWhile) {
        self.scoped(|this| visit::visit_expr_while(this, looped));
    }

    fn visit_expr_closure(&mut self, closure: &syn::ExprClosure) {
        self.scoped(|this| visit::visit_expr_closure(this, closure));
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        self.scoped(|this| visit::visit_arm(this, arm));
    }

    fn visit_block(&mut self, block: &syn::Block) {
        self.scoped(|this| visit::visit_block(this, block));
    }

    fn visit_item(&mut self, item: &syn::Item) {
        self.scoped(|this| visit::visit_item(this, item));
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.everything |= self.has_local_macros() && !self.extractor.is_std_macro(call);
        self.add_tokens(call.tokens.clone());
    }
}
