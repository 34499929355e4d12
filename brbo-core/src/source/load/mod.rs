//! Builds [`Sources`]: first each module's items, then, with every import known, the bodies.

mod bodies;
mod calls;
mod claims;
mod declare;
mod derives;
mod embedded;
mod imports;
mod leftovers;
mod limits;
mod members;
mod modules;
mod projections;
mod repair;
mod sightings;
mod test_functions;
mod unread_impls;
mod wrappers;

use std::collections::{BTreeSet, VecDeque};
use std::path::PathBuf;
use std::rc::Rc;

use proc_macro2::TokenStream;

use self::calls::PendingCall;
use self::modules::{Directory, OpenFile};
use self::sightings::{Skipped, Why};
use super::macros::{Budget, Textual};
use super::names::{Crate, Def, ItemPath, Scope};
use super::releases::{Release, first_segment};
use super::strip::Stripper;
use super::{
    AdtId, ConstId, CrateConfig, CrateId, Files, FnId, ImplId, ImportId, LoadError, Location, ScopeId,
    Sources, Stored, Wrapper,
};
use crate::compiler::{Compilation, Dump};

/// The last crate is the library of models.
pub fn load(configs: &[CrateConfig], root: usize, files: &dyn Files) -> Result<Sources, LoadError> {
    let mut releases = Vec::new();
    let crates = (0..)
        .zip(configs)
        .map(|(index, config)| {
            new_crate(CrateId::new(index), config, files.compilation(index), &mut releases)
        })
        .collect();
    let mut loader = Loader {
        sources: Sources { root: CrateId::new(root), crates, releases, ..Sources::default() },
        configs,
        files,
        unsettled: Unsettled::default(),
        opened: BTreeSet::new(),
        jobs: VecDeque::new(),
        unparsed: Vec::new(),
        skipped: Vec::new(),
        bound_names: BTreeSet::from(["bound".to_owned()]),
        renames: Vec::new(),
    };
    let context = loader.load_crate(CrateId::new(root)).map_err(LoadError)?;
    // A value can have the type of a crate that no code here names.
    for krate in (0..configs.len()).map(CrateId::new) {
        if loader.sources[krate].is_external() && loader.sources[krate].root.is_none() {
            loader.load_crate(krate).map_err(LoadError)?;
        }
    }
    loader.load_crate(CrateId::new(configs.len() - 1)).map_err(LoadError)?;
    while let Some((job, context)) = loader.jobs.pop_front() {
        loader.run(job, context);
    }
    loader.sources.hide_library_traits();
    loader.record_trait_renames();
    loader.account_for_claims();
    loader.search_leftover_files(&context);
    Ok(loader.sources)
}

fn new_crate(
    id: CrateId,
    config: &CrateConfig,
    compilation: Option<Compilation>,
    releases: &mut Vec<Release>,
) -> Crate {
    let standard = ["std", "core", "alloc"].map(|name| (name.to_owned(), Def::Std(Vec::new())));
    let dependencies = config.dependencies.iter().map(|dependency| {
        let package = first_segment(id, dependency, compilation.as_ref(), releases);
        (dependency.name.replace('-', "_"), Def::Foreign(vec![package]))
    });
    let externs = standard.into_iter().chain(dependencies).collect();
    Crate {
        edition: config.edition,
        cfg: config.cfg.clone(),
        may_wrap_literals: compilation.as_ref().is_some_and(|compiled| compiled.may_wrap_literals),
        name: config.name.clone(),
        dump: compilation.as_ref().and_then(|compiled| compiled.dump.clone()).map(Dump::new),
        compilation,
        root: None,
        no_std: false,
        externs,
        macro_uses: Vec::new(),
    }
}

struct Loader<'a> {
    sources: Sources,
    configs: &'a [CrateConfig],
    files: &'a dyn Files,
    unsettled: Unsettled,
    /// The canonical path of each file that was read for the root crate.
    opened: BTreeSet<PathBuf>,
    jobs: VecDeque<(Job, Context)>,
    /// The code that was cut out so that the rest of its file would parse.
    unparsed: Vec<repair::Unparsed>,
    /// The code that was not loaded, to be searched for claims and impls.
    skipped: Vec<Skipped>,
    /// `bound`, and what the code renames it to.
    bound_names: BTreeSet<String>,
    /// The imports with an `as`.
    renames: Vec<(String, ImportId)>,
}

/// What may depend on items that have not been declared yet.
#[derive(Default)]
struct Unsettled {
    /// Each as its scope and its index there.
    globs: Vec<(ScopeId, usize)>,
    calls: Vec<PendingCall>,
}

/// Work that waits until names can be resolved.
enum Job {
    Function { id: FnId, attributes: Vec<syn::Attribute>, body: Option<syn::Block> },
    Value(ConstId, syn::Expr),
    Derives(AdtId, Vec<syn::Attribute>),
    ImplAttributes(ImplId, Vec<syn::Attribute>),
    AbsentTest(test_functions::AbsentTest),
}

/// Where a piece of code stands.
#[derive(Clone)]
struct Context {
    scope: ScopeId,
    textual: Textual,
    file: Rc<OpenFile>,
    directory: Rc<Directory>,
    /// What goes in front of a function's name in reports, such as `html::`.
    prefix: Rc<str>,
    /// How many macro calls and files are open around it.
    depth: usize,
    /// Inside a macro's expansion: the tokens that the outermost call may still produce.
    budget: Option<Rc<Budget>>,
    rewritten_by: Option<Location>,
    /// Those of the impl or the trait around it, until their names can be resolved.
    owner_attributes: Rc<[syn::Attribute]>,
}

impl Context {
    fn inside(&self, name: &str) -> Self {
        Self { prefix: format!("{}{name}::", self.prefix).into(), ..self.clone() }
    }

    fn add_owner_attributes(&mut self, attributes: &[syn::Attribute]) {
        let macros = attributes.iter().filter(|attribute| !claims::is_inert(&ItemPath::of(attribute.path())));
        self.owner_attributes = self.owner_attributes.iter().chain(macros).cloned().collect();
    }
}

impl Loader<'_> {
    fn run(&mut self, job: Job, mut context: Context) {
        let is_in_async_trait = self.settle_owner_attributes(&mut context);
        match job {
            Job::Function { id, attributes, body } => {
                if is_in_async_trait && self.sources[id].sig.asyncness.is_some() {
                    self.sources[id].wrappers.push(Wrapper::AsyncTrait);
                }
                if body.is_none() {
                    self.attach_claims(id, &attributes, &mut context);
                }
                let body = body.and_then(|body| self.readable_body(id, body, &attributes, &context));
                if let Some(mut body) = body {
                    self.attach_claims(id, &attributes, &mut context);
                    self.load_body(&mut body, &context.inside(&self.sources[id].name));
                    self.sources[id].body = Some(body);
                }
            }
            Job::Value(id, mut value) => {
                self.load_value(&mut value, &context);
                self.sources[id].value = Some(value);
            }
            Job::Derives(id, mut attributes) => {
                attributes.retain(|attribute| !self.attach_limits(id, attribute, &context));
                self.read_derives(id, &attributes, context.scope);
            }
            Job::ImplAttributes(id, attributes) => {
                self.sources[id].incomplete |= self.may_change_members(&attributes, context.scope);
            }
            Job::AbsentTest(test) => self.settle_absent_test(test, &context),
        }
    }

    fn new_scope(&mut self, krate: CrateId, parent: Option<ScopeId>, is_module: bool) -> ScopeId {
        let own_id = ScopeId::new(self.sources.scopes.len());
        let module = parent.filter(|_| !is_module).map_or(own_id, |parent| self.sources[parent].module);
        let scope = Scope {
            krate,
            parent,
            module,
            owner: None,
            bindings: Default::default(),
            imports: Vec::new(),
            globs: Vec::new(),
            unread: Vec::new(),
        };
        scope.store(&mut self.sources)
    }

    fn krate(&self, context: &Context) -> CrateId {
        self.sources[context.scope].krate
    }

    /// Applies `cfg` to something, keeping account of the claims that this removes.
    fn strip<T>(&mut self, context: &Context, apply: impl FnOnce(&mut Stripper) -> T) -> T {
        let mut stripper = Stripper::new(&self.sources, context.scope);
        let result = apply(&mut stripper);
        for tokens in stripper.removed {
            self.skip(tokens, context, Why::SwitchedOff);
        }
        result
    }

    fn skip(&mut self, tokens: TokenStream, context: &Context, why: Why) {
        if self.krate(context) == self.sources.root || matches!(why, Why::Unread(_)) {
            self.skipped.push(Skipped { tokens, context: context.clone(), why });
        }
    }
}
