//! Scopes, what they bind, and what a path means in them.

mod printed;
mod reach;
mod resolve;
mod stdlib;

use proc_macro2::Span;
use rustc_hash::FxHashMap;

pub use reach::UnreadImport;
pub use resolve::Resolver;
use resolve::Viewer;
pub use stdlib::is_primitive;

use super::hygiene::{self, Tag};
use super::macros::{MacroId, Textual};
use super::{AdtId, AliasId, Cfg, ConstId, CrateId, Edition, FnId, ImportId, ScopeId, Sources, TraitId};
use crate::compiler::{Compilation, Dump};

/// The package that defines `bound` and `assume!`. What it exports is known without its source.
pub const BRBO_MACROS: &str = "brbo_macros";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    Type,
    Value,
}

/// What a path refers to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Def {
    Fn(FnId),
    /// Also the constructor of a tuple struct or a unit struct.
    Adt(AdtId),
    Variant(AdtId, usize),
    Trait(TraitId),
    Const(ConstId),
    Alias(AliasId),
    Module(ScopeId),
    /// The whole path after `std`, `core` or `alloc`.
    Std(Vec<String>),
    Primitive(String),
    /// The whole path into a crate that was not read, starting with the name of its package.
    Foreign(Vec<String>),
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Resolved {
    pub def: Def,
    /// How many trailing segments name something associated with `def`.
    pub rest: usize,
}

impl Sources {
    /// Resolves a path among items. Locals, generic parameters and `Self` are for the caller to try first.
    pub fn resolve(&self, scope: ScopeId, path: &syn::Path, namespace: Namespace) -> Resolved {
        match Resolver::new(self).path(scope, &ItemPath::of(path), namespace.into()) {
            Some((Meaning::Def(def), rest)) => Resolved { def, rest },
            _ => Resolved { def: Def::Unknown, rest: 0 },
        }
    }

    /// What a block's own items and imports give for a name.
    pub fn declared_in(&self, block: ScopeId, name: &str, namespace: Namespace) -> Option<Def> {
        match Resolver::new(self).member(block, name, namespace.into(), Viewer::Everything)? {
            Meaning::Def(def) => Some(def),
            Meaning::Macro(_) => None,
        }
    }

    /// Whether code in `scope` can use a field or an associated item. The compiler passes over one that it cannot.
    pub fn is_visible(&self, scope: ScopeId, visibility: Visibility) -> bool {
        self.sees(Viewer::Module(self[scope].module), visibility)
    }

    /// Whether a plain `#[bound]` in this scope is brbo's.
    pub fn names_bound(&self, scope: ScopeId) -> bool {
        let path = ItemPath { start: Start::Relative, segments: vec!["bound".into()] };
        self.macro_at(scope, &path).is_some_and(|meaning| meaning.is_brbo("bound"))
    }

    /// What a path means as a macro, an attribute or a derive, leaving textual scope aside.
    pub(super) fn macro_at(&self, scope: ScopeId, path: &ItemPath) -> Option<Meaning> {
        Resolver::new(self).path(scope, path, Space::Macro).map(|(meaning, _)| meaning)
    }

    /// The scope and those around it, as far as the nearest module.
    pub(super) fn lexical_scopes(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> + '_ {
        std::iter::successors(Some(scope), |&scope| {
            self[scope].parent.filter(|_| self[scope].module != scope)
        })
    }

    /// The module of the scope and those around it, as far as the crate's root.
    pub(super) fn enclosing_modules(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> + '_ {
        std::iter::successors(Some(self[scope].module), |&module| Some(self[self[module].parent?].module))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Space {
    Type,
    Value,
    Macro,
}

impl From<Namespace> for Space {
    fn from(namespace: Namespace) -> Self {
        match namespace {
            Namespace::Type => Self::Type,
            Namespace::Value => Self::Value,
        }
    }
}

#[derive(Clone, PartialEq)]
pub enum Meaning {
    Def(Def),
    Macro(MacroId),
}

impl Meaning {
    pub fn is_brbo(&self, name: &str) -> bool {
        matches!(self, Self::Def(Def::Foreign(path)) if *path == [BRBO_MACROS, name])
    }
}

pub struct Crate {
    pub name: String,
    pub edition: Edition,
    pub cfg: Cfg,
    pub compilation: Option<Compilation>,
    pub dump: Option<Dump>,
    /// `None` until the crate is loaded.
    pub root: Option<ScopeId>,
    pub no_std: bool,
    /// Its text names the lint that refuses a literal too large for its type, and so may allow one.
    pub may_wrap_literals: bool,
    /// The crates that a path can start with.
    pub externs: FxHashMap<String, Def>,
    pub macro_uses: Vec<MacroUse>,
}

impl Crate {
    fn has_unread_macros_after(&self, used: &MacroUse) -> bool {
        let mut later = self.macro_uses.iter().rev().take_while(|other| !std::ptr::eq(*other, used));
        later.any(|other| match &other.from {
            Def::Module(_) => false,
            Def::Foreign(package) if *package == [BRBO_MACROS] => false,
            _ => other.only.is_none(),
        })
    }
}

/// A `#[macro_use] extern crate`.
pub struct MacroUse {
    pub from: Def,
    /// The list in `#[macro_use(a, b)]`.
    pub only: Option<Vec<String>>,
    pub span: Span,
}

/// A module, or a block that declares items.
pub struct Scope {
    pub(super) krate: CrateId,
    pub(super) parent: Option<ScopeId>,
    /// The nearest module, which may be the scope itself.
    pub(super) module: ScopeId,
    /// For a block: the path of the function that it is in, followed by `::`.
    pub(super) owner: Option<std::rc::Rc<str>>,
    pub(super) bindings: FxHashMap<String, Vec<Binding>>,
    /// The imports among the bindings.
    pub(super) imports: Vec<(ImportId, Visibility)>,
    pub(super) globs: Vec<Glob>,
    /// Code here that could not be read, and that may declare anything.
    pub(super) unread: Vec<UnreadImport>,
}

pub struct Binding {
    pub visibility: Visibility,
    pub target: Target,
}

pub enum Target {
    Item(Space, Meaning),
    Import(ImportId),
    /// Code that could not be read seems to declare the name.
    Unread,
}

#[derive(Clone, Copy)]
pub enum Visibility {
    Public,
    /// In this module and those inside it.
    Within(ScopeId),
}

/// One path of a `use`.
pub struct Import {
    pub(super) scope: ScopeId,
    pub(super) path: ItemPath,
    /// `use a::{self}` imports nothing but the module or type.
    pub(super) only_type: bool,
    /// `use name;` can import a `macro_rules!` from textual scope.
    pub(super) textual: Textual,
    pub(super) span: Span,
}

pub struct Glob {
    pub import: ImportId,
    pub visibility: Visibility,
    /// What it imports from, once that is known.
    pub source: Option<Def>,
}

/// A path without generic arguments or hygiene.
#[derive(Clone)]
pub struct ItemPath {
    pub start: Start,
    pub segments: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Relative,
    /// A leading `::`.
    Global,
    /// A leading `$crate`.
    Crate(CrateId),
}

impl ItemPath {
    pub fn new(leading_colon: bool) -> Self {
        Self { start: if leading_colon { Start::Global } else { Start::Relative }, segments: Vec::new() }
    }

    pub fn of(path: &syn::Path) -> Self {
        let mut plain = Self::new(path.leading_colon.is_some());
        path.segments.iter().for_each(|segment| plain.push(&segment.ident));
        plain
    }

    pub fn push(&mut self, segment: &syn::Ident) {
        let text = hygiene::text(segment);
        match (text == "crate").then(|| Tag::Crate.get(segment)).flatten() {
            Some(krate) => self.start = Start::Crate(CrateId::new(krate)),
            None => self.segments.push(text),
        }
    }

    /// The whole path, if it is one word.
    pub fn word(&self) -> Option<&str> {
        match (self.start, self.segments.as_slice()) {
            (Start::Relative, [word]) => Some(word),
            _ => None,
        }
    }

    pub fn last(&self) -> &str {
        self.segments.last().map_or("", String::as_str)
    }
}
