//! The type of each thing in the source, and the function that each call means. Knows no abstract value and
//! emits no IR.

mod adts;
mod answers;
mod bounds;
mod dispatch;
mod expansions;
mod external;
mod foreign;
mod generics;
mod impls;
mod iter_kind;
mod limits;
mod lookalikes;
mod lookup;
mod lower;
mod os_kind;
mod paths;
mod receivers;
mod relate;
mod select;
mod select_macro;
mod seq_kind;
mod spans;
mod standard;
#[cfg(test)]
mod tests;
mod ty;

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeSet;
use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use self::answers::{
    Answers, Called, DerefStep, Described, Implicit, Operator, Reading, Resolved, TraitCall,
};
pub use self::expansions::{Expansions, Invocation};
pub use self::foreign::TOKIO_RECEIVER;
pub use self::generics::{IN_TRAIT, by_position, const_type_key, names};
pub use self::impls::{Callee, Candidate, Header, TraitRef};
pub use self::iter_kind::*;
pub use self::limits::{LockRoute, has_word};
pub use self::lookup::{CallSite, Pick, Query, ReceiverTypes, Step};
pub use self::lower::{Constant, MAX_NESTING};
pub use self::os_kind::OsKind;
pub use self::paths::{Associated, Item};
pub use self::receivers::*;
pub use self::select::Selection;
pub use self::select_macro::Select;
pub use self::seq_kind::SeqKind;
pub use self::spans::{expr_span, macro_span, statement_span};
pub use self::ty::*;
use crate::ir::Int;
use crate::source::{AdtId, FnId, ImplId, Name, ScopeId, Sources, UncheckedRelease};

/// Works out the value of a constant that stands in a type.
pub type ConstEvaluator = fn(&Types, &Env, Constant) -> Option<Int>;

/// Answers questions about the types in the sources, and remembers the answers.
pub struct Types<'a> {
    pub sources: &'a Sources,
    pub usize: IntTy,
    evaluate: ConstEvaluator,
    fields: Cache<(AdtId, usize), Rc<[adts::Field]>>,
    headers: Cache<ImplId, Rc<Header>>,
    candidates: Cache<String, Vec<Candidate>>,
    signatures: Cache<FnId, Rc<generics::Signature>>,
    descriptions: OnceCell<Vec<answers::Description>>,
    lookalikes_with_impls: OnceCell<Vec<lookalikes::Lookalike>>,
    /// How many aliases and constants are open around the type being lowered.
    nesting: Cell<usize>,
    /// How many more parts the outermost of those may have.
    parts_left: Cell<usize>,
    unchecked_releases: RefCell<BTreeSet<UncheckedRelease>>,
}

/// Where a type or a path is written.
#[derive(Clone)]
pub struct Env {
    pub scope: ScopeId,
    pub generics: Rc<Generics>,
}

impl<'a> Types<'a> {
    pub fn new(sources: &'a Sources, evaluate: ConstEvaluator) -> Self {
        Types {
            sources,
            usize: IntTy { signed: false, bits: sources.pointer_width(), pointer_sized: true },
            evaluate,
            fields: Cache::default(),
            headers: Cache::default(),
            candidates: Cache::default(),
            signatures: Cache::default(),
            descriptions: OnceCell::new(),
            lookalikes_with_impls: OnceCell::new(),
            nesting: Cell::new(0),
            parts_left: Cell::new(0),
            unchecked_releases: RefCell::new(sources.read_in_place_of_models.iter().cloned().collect()),
        }
    }
}

impl Env {
    pub fn new(scope: ScopeId, generics: impl Into<Rc<Generics>>) -> Env {
        Env { scope, generics: generics.into() }
    }

    /// Where no generic parameter is in scope.
    pub fn plain(scope: ScopeId) -> Env {
        Env::new(scope, Generics::new())
    }
}

struct Cache<K, V>(RefCell<FxHashMap<K, V>>);

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Cache(RefCell::default())
    }
}

impl<K: Eq + Hash, V: Clone> Cache<K, V> {
    /// `make` may use the cache itself.
    fn get_or<Q>(&self, key: &Q, make: impl FnOnce() -> V) -> V
    where
        Q: Eq + Hash + ToOwned<Owned = K> + ?Sized,
        K: std::borrow::Borrow<Q>,
    {
        if let Some(known) = self.0.borrow().get(key) {
            return known.clone();
        }
        let made = make();
        self.0.borrow_mut().insert(key.to_owned(), made.clone());
        made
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

pub fn member_name(member: &syn::Member) -> String {
    match member {
        syn::Member::Named(ident) => Name::of(ident).text,
        syn::Member::Unnamed(index) => index.index.to_string(),
    }
}
