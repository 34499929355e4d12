//! A crate as the compiler sees it: modules, `cfg`, imports, items, `macro_rules!` and claims.
//!
//! This stage does no I/O of its own and knows nothing of types, values or the IR. It relies on the
//! crate compiling. What it cannot read resolves to [`Def::Unknown`] and is never guessed.

mod cfg;
mod config;
mod external;
mod generated;
mod hygiene;
mod inherited;
mod items;
mod library;
mod load;
mod location;
mod macros;
mod names;
mod releases;
mod strip;
#[cfg(test)]
mod tests;
mod wanted;

use std::cell::Cell;

use proc_macro2::{Span, TokenStream};
use rustc_hash::{FxHashMap, FxHashSet};

pub use cfg::Cfg;
pub use config::{CrateConfig, Dependency, Edition, Files, LoadError};
pub use hygiene::{Mark, Name};
pub use items::*;
pub use location::{FileId, Location, Position};
pub use macros::{Budget as MacroBudget, MacroCall};
pub use names::{Def, Namespace, Visibility};
pub use releases::{UncheckedRelease, has_models};

use crate::compiler::{Compilation, Dump};
use crate::spec;

/// The stack that a thread needs to load and walk any source within [`MAX_NESTING`].
pub const STACK_SIZE: usize = 256 << 20;

/// Code that nests deeper than this, about 450 brackets or 4,000 chained tokens, is not read.
const MAX_NESTING: usize = 4096;

/// The crate being checked and the dependencies that are read with it. Its spans belong to the thread that loaded it.
#[derive(Default)]
pub struct Sources {
    root: CrateId,
    crates: Vec<names::Crate>,
    scopes: Vec<names::Scope>,
    imports: Vec<names::Import>,
    functions: Vec<Function>,
    adts: Vec<Adt>,
    traits: Vec<Trait>,
    impls: Vec<Impl>,
    consts: Vec<Const>,
    aliases: Vec<Alias>,
    claims: Vec<ClaimRef>,
    associated_functions: FxHashMap<String, Vec<FnId>>,
    /// The names that imports give a trait, besides its own.
    trait_renames: FxHashMap<TraitId, Vec<String>>,
    /// The methods that an `impl` in code that was not read may give to a standard type.
    unread_methods: FxHashSet<String>,
    compiled_methods: generated::CompiledMethods,
    releases: Vec<releases::Release>,
    /// The releases that are read as source because the models of their package do not cover them.
    pub read_in_place_of_models: Vec<UncheckedRelease>,
    macros: macros::Macros,
    /// The calls in item position of macros whose definitions were not read.
    unexpanded: Vec<wanted::UnexpandedCall>,
    /// The files of the crates from a registry or from git.
    external_files: FxHashSet<FileId>,
    files: location::FileTable,
    root_claims: Vec<ClaimId>,
    /// The structs that have claims.
    limited: Vec<AdtId>,
    strays: Vec<Stray>,
    switched_off: usize,
    /// A `cfg` predicate that could not be evaluated, which leaves the whole crate in doubt.
    undecided_cfg: Cell<Option<Span>>,
}

impl Sources {
    /// Reads `crates[root]`, each external crate in the list, and the local crates that their code names.
    pub fn load(crates: &[CrateConfig], root: usize, files: &dyn Files) -> Result<Self, LoadError> {
        let project = library::WithLibrary::new(crates, files);
        load::load(&project.configs, root, &project)
    }

    /// The root crate's claims, by file and line.
    pub fn claims(&self) -> impl Iterator<Item = ClaimId> + '_ {
        self.root_claims.iter().copied()
    }

    pub fn claim(&self, id: ClaimId) -> (&spec::Attribute, &spec::Claim) {
        let claim = &self[id];
        let attribute = &self[claim.function].attributes[claim.attribute];
        (attribute, &attribute.claims[claim.index])
    }

    /// The root crate's claims that cannot be checked.
    pub fn strays(&self) -> &[Stray] {
        &self.strays
    }

    /// How many of the root crate's claims a `cfg` or `cfg_attr` removes.
    pub fn switched_off(&self) -> usize {
        self.switched_off
    }

    /// The root crate's functions that have a body.
    pub fn functions(&self) -> impl Iterator<Item = FnId> + '_ {
        let in_root =
            |function: &Function| function.body.is_some() && self[function.scope].krate == self.root;
        (0..self.functions.len()).map(FnId::new).filter(move |&id| in_root(&self[id]))
    }

    /// The functions that are marked `describes_callee`, in the local crates. The root crate's come first.
    pub fn describing_functions(&self) -> Vec<FnId> {
        let mut found: Vec<_> = self.claims.iter().map(|claim| claim.function).collect();
        found.retain(|&id| self[id].describes_callee() && !self.is_in_external_crate(self[id].scope));
        found.sort_by_key(|&id| (self[self[id].scope].krate != self.root, &self[id].location, id));
        found.dedup();
        found
    }

    /// The structs that have claims.
    pub fn limited_types(&self) -> &[AdtId] {
        &self.limited
    }

    /// The struct that the claim stands on.
    pub fn type_limited_by(&self, claim: ClaimId) -> Option<AdtId> {
        self.limited.iter().copied().find(|&id| self[id].limits == Some(self[claim].function))
    }

    /// The functions that have a body, in the crate of `scope`.
    pub fn functions_beside(&self, scope: ScopeId) -> impl Iterator<Item = FnId> + '_ {
        let all = (0..self.functions.len()).map(FnId::new);
        all.filter(move |&id| self[id].body.is_some() && self[self[id].scope].krate == self[scope].krate)
    }

    pub fn has_macro_rules(&self, name: &str) -> bool {
        self.macros.named(name).next().is_some()
    }

    /// The types and the methods without a body that have claims to check.
    pub fn claimed_declarations(&self) -> Vec<FnId> {
        let mut found: Vec<_> =
            self.claims().map(|id| self[id].function).filter(|&id| self[id].body.is_none()).collect();
        found.dedup();
        found
    }

    pub fn impls(&self) -> impl Iterator<Item = ImplId> + use<> {
        (0..self.impls.len()).map(ImplId::new)
    }

    /// The functions of this name in every impl and trait.
    pub fn associated_functions(&self, name: &str) -> &[FnId] {
        self.associated_functions.get(name).map_or(&[], Vec::as_slice)
    }

    /// Whether a trait, or an impl of one, has a constant of this name.
    pub fn has_constant_in_trait(&self, name: &str) -> bool {
        self.consts.iter().filter(|constant| constant.name == name).any(|constant| match constant.owner {
            Owner::Free => false,
            Owner::Trait(_) => true,
            Owner::Impl(block) => self[block].trait_path.is_some(),
        })
    }

    pub fn has_unread_method(&self, name: &str) -> bool {
        self.unread_methods.contains(name)
    }

    pub fn crate_of(&self, scope: ScopeId) -> CrateId {
        self[scope].krate
    }

    pub fn edition(&self, scope: ScopeId) -> Edition {
        self[self[scope].krate].edition
    }

    pub fn compilation(&self, scope: ScopeId) -> Option<&Compilation> {
        self[self[scope].krate].compilation.as_ref()
    }

    /// Whether arithmetic overflow panics in the crate of this scope.
    pub fn checks_overflow(&self, scope: ScopeId) -> bool {
        self.compilation(scope).and_then(|compilation| compilation.overflow_checks).unwrap_or(true)
    }

    pub fn dump(&self, scope: ScopeId) -> Option<&Dump> {
        self[self[scope].krate].dump.as_ref()
    }

    /// The file that rustc called `name` when it compiled the crate of `scope`.
    pub fn file_printed_as(&self, scope: ScopeId, name: &str) -> Option<FileId> {
        self.files.printed_as(&self.compilation(scope)?.directory, name)
    }

    pub fn file_of(&self, span: Span) -> Option<FileId> {
        self.files.of(span)
    }

    pub fn location_in(&self, file: FileId, start: Position, end: Position) -> Location {
        Location { file: self.files.path(file), start, end }
    }

    /// For a name that was passed to a macro: the `name` of the `$name` that stands for it.
    pub fn macro_variable(&self, ident: &syn::Ident) -> Option<Span> {
        self.macros.variable_of(ident)
    }

    pub fn may_wrap_literals(&self, scope: ScopeId) -> bool {
        self[self[scope].krate].may_wrap_literals
    }

    pub fn pointer_width(&self) -> u32 {
        self[self.root].cfg.pointer_width()
    }

    pub(crate) fn has_unix_paths(&self) -> bool {
        self[self.root].cfg.has_unix_paths()
    }

    pub fn locate(&self, span: Span) -> Location {
        self.files.locate(span)
    }

    /// The scope inside `block`, or `None` if it declares items that were not collected.
    pub fn block_scope(&self, outer: ScopeId, block: &syn::Block) -> Option<ScopeId> {
        let declares_items = || block.stmts.iter().any(|statement| matches!(statement, syn::Stmt::Item(_)));
        block.stmts.first().and_then(hygiene::marked_scope).or_else(|| (!declares_items()).then_some(outer))
    }

    /// A visitor that removes what `cfg` switches off, at every depth.
    pub fn cfg_stripper(&self, scope: ScopeId) -> impl syn::visit_mut::VisitMut {
        strip::Stripper::new(self, scope)
    }

    /// Evaluates the tokens inside `cfg!(...)`.
    pub fn eval_cfg(&self, scope: ScopeId, predicate: TokenStream) -> Option<bool> {
        self[self[scope].krate].cfg.evaluate(predicate)
    }
}
