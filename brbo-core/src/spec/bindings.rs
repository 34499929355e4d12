//! The names that a function introduces, as far as its own tokens tell.

use std::collections::BTreeSet;

use proc_macro2::{TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::visit::{self, Visit};

use super::is_capitalized;

/// Statement macros that are known to declare no variable.
const DECLARE_NOTHING: [&str; 26] = [
    "assert",
    "assert_eq",
    "assert_ne",
    "assume",
    "bail",
    "dbg",
    "debug",
    "debug_assert",
    "debug_assert_eq",
    "debug_assert_ne",
    "ensure",
    "eprint",
    "eprintln",
    "error",
    "info",
    "panic",
    "print",
    "println",
    "todo",
    "trace",
    "unimplemented",
    "unreachable",
    "vec",
    "warn",
    "write",
    "writeln",
];

#[derive(Default)]
pub struct Bindings {
    /// The variables that patterns bind.
    pub variables: BTreeSet<String>,
    /// Names that the code uses or declares as items, so they mean something.
    pub mentioned: BTreeSet<String>,
    /// Names that may be variables, such as those handed to a macro.
    pub maybe_bound: BTreeSet<String>,
    /// A statement macro of unknown kind may bind any name.
    pub open_ended: bool,
}

impl Bindings {
    pub fn of_pattern(pattern: &syn::Pat) -> Self {
        let mut bindings = Self::default();
        bindings.visit_pat(pattern);
        bindings
    }

    pub fn of_parameters(signature: &syn::Signature) -> Self {
        let mut bindings = Self::default();
        bindings.visit_signature(signature);
        bindings
    }

    pub fn of_body(body: &syn::Block) -> Self {
        let mut bindings = Self::default();
        bindings.visit_block(body);
        bindings
    }

    fn note_macro_arguments(&mut self, tokens: TokenStream) {
        for token in tokens {
            match token {
                TokenTree::Ident(ident) => drop(self.maybe_bound.insert(ident.unraw().to_string())),
                TokenTree::Group(group) => self.note_macro_arguments(group.stream()),
                TokenTree::Punct(_) | TokenTree::Literal(_) => {}
            }
        }
    }

    fn mention(&mut self, ident: &syn::Ident) {
        self.mentioned.insert(ident.unraw().to_string());
    }
}

impl Visit<'_> for Bindings {
    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        let name = pattern.ident.unraw().to_string();
        // `None` and `MAX` in a pattern are most likely not variables.
        if is_capitalized(&name) { &mut self.maybe_bound } else { &mut self.variables }.insert(name);
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_receiver(&mut self, _: &syn::Receiver) {
        self.variables.insert("self".into());
    }

    fn visit_const_param(&mut self, parameter: &syn::ConstParam) {
        self.mention(&parameter.ident);
    }

    fn visit_expr_path(&mut self, path: &syn::ExprPath) {
        if let Some(ident) = path.path.get_ident() {
            self.mention(ident);
        }
    }

    /// The variables of a nested function are its own.
    fn visit_item(&mut self, item: &syn::Item) {
        match item {
            syn::Item::Const(item) => self.mention(&item.ident),
            syn::Item::Static(item) => self.mention(&item.ident),
            syn::Item::Macro(item) => self.visit_macro(&item.mac),
            _ => {}
        }
    }

    fn visit_stmt_macro(&mut self, statement: &syn::StmtMacro) {
        let name = statement.mac.path.segments.last().map(|segment| &segment.ident);
        self.open_ended |= !name.is_some_and(|name| DECLARE_NOTHING.iter().any(|known| name == known));
        self.visit_macro(&statement.mac);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.note_macro_arguments(call.tokens.clone());
    }
}
