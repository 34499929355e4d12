//! Rust's own constructs, run on the machine. Every match over syntax ends in a refusal, never in a skip.

mod adts;
mod assign;
mod blocks;
mod call;
mod captures;
mod closure;
mod coerce;
mod constants;
mod control;
mod destructure;
mod doubt;
mod expr;
mod footprint;
mod foreign_macro;
mod frame;
mod generics;
mod impls;
mod infer;
mod inline;
mod lookup;
mod macros;
mod mentions;
mod method;
mod operators;
mod paths;
mod pattern;
mod place;
mod spans;
mod types;

use std::rc::Rc;

pub use closure::Callable;
pub use doubt::Coercible;
pub use footprint::Footprint;
pub use frame::{Binding, Frame, Returns};
pub use impls::{TraitRef, adt_of, is_definite};
pub use macros::Parsed;
pub use paths::Item;
pub use place::Access;
use rustc_hash::FxHashMap;
pub use spans::{expr_span, statement_span};

use super::prelude::*;
use crate::source::{ConstId, ImplId, MacroBudget};

/// What has been worked out from the source once and holds for the whole extraction.
#[derive(Default)]
pub struct Caches<'a> {
    fields: FxHashMap<(AdtId, usize), Rc<[adts::Field]>>,
    impls: FxHashMap<ImplId, Rc<impls::Header>>,
    candidates: FxHashMap<String, Vec<impls::Candidate>>,
    /// The constants that are plain numbers, whatever the generic arguments.
    numbers: FxHashMap<ConstId, Value>,
    signatures: FxHashMap<FnId, Rc<generics::Signature>>,
    macros: FxHashMap<*const syn::Macro, &'a Parsed>,
    macro_budget: MacroBudget,
    /// Callees that took more than their share of steps.
    too_large: Vec<FnId>,
    footprints: footprint::Footprints,
    /// How deep the type or constant being worked out is nested.
    depth: usize,
}

pub fn member_name(member: &syn::Member) -> String {
    match member {
        syn::Member::Named(ident) => Name::of(ident).text,
        syn::Member::Unnamed(index) => index.index.to_string(),
    }
}

/// The name of a parameter that is not destructured.
pub fn parameter_name(input: &syn::FnArg) -> Option<String> {
    fn name(pattern: &syn::Pat) -> Option<String> {
        match pattern {
            syn::Pat::Ident(binding) => Some(Name::of(&binding.ident).text),
            syn::Pat::Reference(reference) => name(&reference.pat),
            _ => None,
        }
    }
    match input {
        syn::FnArg::Receiver(_) => Some("self".to_owned()),
        syn::FnArg::Typed(typed) => name(&typed.pat),
    }
}

/// The variable that a block ends with, alone or in `Ok` or `Some`.
pub fn returned_name(block: &syn::Block) -> Option<String> {
    let Some(syn::Stmt::Expr(tail, None)) = block.stmts.last() else { return None };
    match tail {
        syn::Expr::Call(call)
            if call.args.len() == 1 && matches!(plain_name(&call.func)?.text.as_str(), "Ok" | "Some") =>
        {
            Some(plain_name(&call.args[0])?.text)
        }
        _ => Some(plain_name(tail)?.text),
    }
}

/// The name that an expression consists of.
pub fn plain_name(expr: &syn::Expr) -> Option<Name> {
    match bare(expr) {
        syn::Expr::Path(path) if path.qself.is_none() => path.path.get_ident().map(Name::of),
        _ => None,
    }
}

/// Without parentheses.
pub fn bare(expr: &syn::Expr) -> &syn::Expr {
    match expr {
        syn::Expr::Paren(inner) => bare(&inner.expr),
        syn::Expr::Group(inner) => bare(&inner.expr),
        _ => expr,
    }
}
