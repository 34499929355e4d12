//! Rust's own constructs, run on the machine. Every match over syntax ends in a refusal, never in a skip.

mod any_impl;
mod assign;
mod blocks;
mod call;
mod captures;
mod claim;
mod closure;
mod concurrent;
mod constants;
mod control;
mod described;
mod destructure;
mod expr;
mod footprint;
mod foreign_macro;
mod format;
mod frame;
mod host;
mod implicit;
mod index;
mod inline;
mod invoke;
mod library;
mod limits;
mod macros;
mod mentions;
mod operators;
mod ownership;
mod paths;
mod pattern;
mod place;
mod resolved;
mod touched;
mod unconfirmed;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use typed_arena::Arena;

pub use self::claim::Survey;
use self::closure::Callable;
pub use self::constants::evaluate_in_type;
use self::footprint::Footprint;
use self::frame::{Binding, Frame, Returns};
pub use self::limits::Duty;
use self::place::Access;
use super::prelude::*;
use super::{Guess, Options};
use crate::source::{ConstId, Namespace};
use crate::spec;
use crate::typing::{Env, Expansions, Invocation, Item, Reading, Types, plain_name};

/// The machine with the evaluator as its host.
pub type Extractor<'a> = Machine<'a, Evaluator<'a>>;

/// What running Rust needs beyond the machine's own state.
pub struct Evaluator<'a> {
    /// The function that the claim is on.
    root: FnId,
    /// The method of a trait that the claim stands on, if `root` is checked against that.
    pub declaration: Option<FnId>,
    pub limits: limits::Limits,
    /// What its generic parameters stand for.
    own_parameters: Vec<Ty>,
    frame: Frame,
    surroundings: ownership::Surroundings<'a>,
    callables: Vec<Callable<'a>>,
    /// How often a read has run the crate's `Deref` or `Index` for a type that has the mutable one too.
    shared_in_place_of_mut: usize,
    /// Every array that has been indexed in place, trial runs included.
    indexed_arrays: Vec<Target>,
    coercible: unconfirmed::Coercible,
    plan: Option<Rc<claim::Plan<'a>>>,
    pub survey: Option<Survey>,
    /// [`Options::guesses`], parsed.
    pub guessed: &'a [(&'a Guess, spec::Attribute)],
    /// Whether unrolling has left a call out, trial runs included.
    pub is_cut_off: bool,
    caches: Caches<'a>,
}

/// What has been worked out from the source once and holds for the whole extraction.
struct Caches<'a> {
    /// The constants that are plain numbers, whatever the generic arguments.
    numbers: FxHashMap<ConstId, Value>,
    expansions: Expansions<'a>,
    functions: FxHashMap<FnId, Reading>,
    constants: FxHashMap<ConstId, Reading>,
    too_large: inline::TooLarge,
    footprints: footprint::Footprints,
    touched: touched::Touched,
    /// How deep the constant being worked out is nested.
    depth: usize,
}

impl<'a> Extractor<'a> {
    pub fn start(types: &'a Types<'a>, options: &'a Options, arena: &'a Arena<Invocation>, env: Env) -> Self {
        let evaluator = Evaluator {
            root: FnId::default(),
            declaration: None,
            limits: Default::default(),
            own_parameters: Vec::new(),
            frame: Frame::new(env.scope, env.generics),
            surroundings: Default::default(),
            callables: Vec::new(),
            shared_in_place_of_mut: 0,
            indexed_arrays: Vec::new(),
            coercible: unconfirmed::Coercible::default(),
            plan: None,
            survey: None,
            guessed: &[],
            is_cut_off: false,
            caches: Caches {
                numbers: FxHashMap::default(),
                expansions: Expansions::new(types.sources, arena),
                functions: FxHashMap::default(),
                constants: FxHashMap::default(),
                too_large: Default::default(),
                footprints: footprint::Footprints::default(),
                touched: touched::Touched::default(),
                depth: 0,
            },
        };
        Machine::new(evaluator, types, options, proc_macro2::Span::call_site())
    }

    fn env(&self) -> Env {
        Env::new(self.host.frame.scope, self.host.frame.generics.clone())
    }

    fn lower(&self, ty: &syn::Type) -> Ty {
        self.types.lower(&self.env(), ty)
    }

    fn item(&self, qself: Option<&syn::QSelf>, path: &syn::Path, namespace: Namespace) -> Item {
        self.types.item(&self.env(), qself, path, namespace)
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
