//! Rust's name resolution, for a crate that is known to compile.
//!
//! Ambiguities are compile errors, so the first match is the only one. Named imports are followed on
//! demand; the sources of globs are settled by the loader.

use rustc_hash::FxHashSet;

use super::{BRBO_MACROS, Def, Glob, ItemPath, Meaning, Space, Start, Target, Visibility, stdlib};
use crate::source::releases::exports_macro;
use crate::source::{AdtId, AdtKind, Edition, ImportId, ScopeId, Sources};
use crate::spec::is_capitalized;

const MAX_STEPS: usize = 200_000;
const MAX_IMPORT_CHAIN: usize = 512;
const UNKNOWN: Meaning = Meaning::Def(Def::Unknown);

/// The state of one query.
pub struct Resolver<'a> {
    sources: &'a Sources,
    /// The imports being followed. An import does not see itself.
    following: Vec<ImportId>,
    steps: usize,
}

/// Whose view of a scope a lookup takes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Viewer {
    Everything,
    Module(ScopeId),
    OtherCrate,
}

/// One search for a name through a scope and its globs.
struct Search<'n> {
    name: &'n str,
    space: Space,
    visited: FxHashSet<(ScopeId, Viewer)>,
    /// It passed a glob whose contents are not known.
    passed_unknown_glob: bool,
}

impl<'n> Search<'n> {
    fn new(name: &'n str, space: Space) -> Self {
        Self { name, space, visited: FxHashSet::default(), passed_unknown_glob: false }
    }
}

impl<'a> Resolver<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        Self { sources, following: Vec::new(), steps: 0 }
    }

    /// The meaning of a path in code, and the number of segments left over.
    pub fn path(&mut self, scope: ScopeId, path: &ItemPath, space: Space) -> Option<(Meaning, usize)> {
        let found = self.walk(scope, path, space, Viewer::Everything);
        // `u8` is still the type after `use std::u8;`, and `str` after `mod str;`.
        let primitive = path
            .segments
            .first()
            .filter(|first| path.start == Start::Relative && stdlib::is_primitive(first));
        let Some(primitive) = primitive.filter(|_| space == Space::Type || path.segments.len() > 1) else {
            return found;
        };
        let is_type = match &found {
            None | Some((Meaning::Def(Def::Module(_)), _)) => path.segments.len() == 1 || found.is_none(),
            // After `use std::u16 as u8;`, some of the items of `u8::` are the module's and others the type's.
            Some((Meaning::Def(Def::Std(whole)), _))
                if path.segments.len() > 1 && whole[0] != *primitive && stdlib::is_primitive_item(whole) =>
            {
                return Some((UNKNOWN, 0));
            }
            Some((Meaning::Def(Def::Std(whole)), _)) => stdlib::is_primitive_item(whole),
            Some(_) => false,
        };
        if is_type {
            Some((Meaning::Def(Def::Primitive(primitive.clone())), path.segments.len() - 1))
        } else {
            found
        }
    }

    /// What an import brings into one namespace.
    pub fn import(&mut self, id: ImportId, space: Space) -> Option<Meaning> {
        let import = &self.sources[id];
        if self.following.contains(&id) || import.only_type && space != Space::Type {
            return None;
        }
        if self.following.len() >= MAX_IMPORT_CHAIN {
            return Some(UNKNOWN);
        }
        if space == Space::Macro
            && let Some(id) =
                import.path.word().and_then(|name| self.sources.macros.textual(import.textual, name))
        {
            return Some(Meaning::Macro(id));
        }
        self.following.push(id);
        let found =
            self.walk(import.scope, &import.path, space, Viewer::Module(self.sources[import.scope].module));
        self.following.pop();
        match found? {
            (Meaning::Def(Def::Std(path)), _) if !stdlib::may_exist(&path, space) => None,
            (Meaning::Def(Def::Foreign(path)), _) if !foreign_may_exist(&path, space) => None,
            (meaning, 0) => Some(meaning),
            _ => Some(UNKNOWN),
        }
    }

    /// What a name means in one scope, by its items, imports and globs.
    pub fn member(&mut self, scope: ScopeId, name: &str, space: Space, viewer: Viewer) -> Option<Meaning> {
        self.search(scope, viewer, &mut Search::new(name, space))
    }

    fn walk(
        &mut self,
        scope: ScopeId,
        path: &ItemPath,
        space: Space,
        viewer: Viewer,
    ) -> Option<(Meaning, usize)> {
        let space_of = |index: usize| if index + 1 == path.segments.len() { space } else { Space::Type };
        let (mut current, consumed) = match path.start {
            Start::Crate(krate) => (Meaning::Def(Def::Module(self.sources[krate].root?)), 0),
            _ => (self.first_segment(scope, path, space_of(0), viewer)?, 1),
        };
        for (index, name) in path.segments.iter().enumerate().skip(consumed) {
            let Meaning::Def(def) = current else { return None };
            let extended = |mut path: Vec<String>| {
                path.push(name.clone());
                path
            };
            current = match def {
                Def::Module(module) if name == "super" => self.parent_module(module)?,
                Def::Module(module) => self.member(module, name, space_of(index), viewer)?,
                Def::Std(path) => Meaning::Def(stdlib::canonical(extended(path))),
                Def::Foreign(path) => {
                    Meaning::Def(self.sources.foreign_item(extended(path), space_of(index)))
                }
                Def::Unknown => UNKNOWN,
                Def::Adt(adt) if space != Space::Macro && self.variant(adt, name).is_some() => {
                    self.variant(adt, name)?
                }
                def => return Some((Meaning::Def(def), path.segments.len() - index)),
            };
        }
        Some((current, 0))
    }

    fn first_segment(
        &mut self,
        scope: ScopeId,
        path: &ItemPath,
        space: Space,
        viewer: Viewer,
    ) -> Option<Meaning> {
        let krate = &self.sources[self.sources[scope].krate];
        let name = path.segments.first()?.as_str();
        let in_import = viewer != Viewer::Everything;
        let module = |module| (space == Space::Type).then_some(Meaning::Def(Def::Module(module)));
        match name {
            "crate" => module(krate.root?),
            "self" => module(self.sources[scope].module),
            "super" => self.parent_module(scope).filter(|_| space == Space::Type),
            _ if krate.edition == Edition::E2015 && (in_import || path.start == Start::Global) => self
                .member(krate.root?, name, space, viewer)
                .or_else(|| self.extern_crate(scope, name, space)),
            _ if path.start == Start::Global => self.extern_crate(scope, name, space),
            _ => self.lexical(scope, name, space),
        }
    }

    fn lexical(&mut self, scope: ScopeId, name: &str, space: Space) -> Option<Meaning> {
        let mut maybe_shadowed = false;
        for scope in self.sources.lexical_scopes(scope) {
            let mut search = Search::new(name, space);
            match self.search(scope, Viewer::Everything, &mut search) {
                // A glob in an inner block would win. Of standard names alone we assume that it does not.
                Some(Meaning::Def(def))
                    if maybe_shadowed
                        && self.following.is_empty()
                        && !matches!(def, Def::Std(_) | Def::Foreign(_)) =>
                {
                    return Some(UNKNOWN);
                }
                Some(meaning) => return Some(meaning),
                None => maybe_shadowed |= search.passed_unknown_glob,
            }
        }
        let krate = &self.sources[self.sources[scope].krate];
        let from_crates = match space {
            Space::Macro => krate.macro_uses.iter().rev().find_map(|used| match (&used.from, &used.only) {
                (_, Some(only)) if !only.iter().any(|listed| listed == name) => None,
                (Def::Module(root), _) => self.member(*root, name, space, Viewer::OtherCrate),
                (Def::Foreign(package), only) if only.is_some() || is_brbo_macro(package, name) => {
                    Some(Meaning::Def(Def::Foreign([package, &[name.to_owned()][..]].concat())))
                }
                // A crate that comes later would hide the macro with one of its own.
                (Def::Foreign(package), _)
                    if exports_macro(package, name) && !krate.has_unread_macros_after(used) =>
                {
                    Some(Meaning::Def(Def::Foreign([package, &[name.to_owned()][..]].concat())))
                }
                _ => None,
            }),
            Space::Type | Space::Value => self.extern_crate(scope, name, space),
        };
        from_crates.or_else(|| stdlib::prelude(name, space, krate.no_std).map(Meaning::Def))
    }

    fn extern_crate(&self, scope: ScopeId, name: &str, space: Space) -> Option<Meaning> {
        let found = self.sources[self.sources[scope].krate].externs.get(name);
        found.filter(|_| space == Space::Type).cloned().map(Meaning::Def)
    }

    fn parent_module(&self, scope: ScopeId) -> Option<Meaning> {
        self.sources.enclosing_modules(scope).nth(1).map(|parent| Meaning::Def(Def::Module(parent)))
    }

    fn variant(&self, adt: AdtId, name: &str) -> Option<Meaning> {
        let definition = Some(&self.sources[adt]).filter(|definition| definition.kind == AdtKind::Enum)?;
        let index = definition.variants.iter().position(|variant| variant.name == name)?;
        Some(Meaning::Def(Def::Variant(adt, index)))
    }

    fn search(&mut self, scope: ScopeId, viewer: Viewer, search: &mut Search) -> Option<Meaning> {
        self.steps += 1;
        if self.steps > MAX_STEPS {
            return Some(UNKNOWN);
        }
        let sources = self.sources;
        let bindings = sources[scope].bindings.get(search.name).into_iter().flatten();
        let named = bindings
            .filter_map(|binding| Some((self.bound(&binding.target, search.space)?, binding.visibility)));
        if let Some((meaning, visibility)) = named.min_by_key(|(meaning, _)| doubt(meaning)) {
            // Even a name that the viewer cannot see hides the globs behind it.
            return sources.sees(viewer, visibility).then_some(meaning);
        }
        if sources[scope].globs.is_empty() || !search.visited.insert((scope, viewer)) {
            return None;
        }
        let mut best = None;
        for glob in sources[scope].globs.iter().filter(|glob| sources.sees(viewer, glob.visibility)) {
            let found = self.through_glob(glob, sources.narrow(viewer, scope), search);
            best = best.into_iter().chain(found).min_by_key(doubt);
            if best.as_ref().is_some_and(|meaning| doubt(meaning) == 0) {
                break;
            }
        }
        best
    }

    fn bound(&mut self, target: &Target, space: Space) -> Option<Meaning> {
        match *target {
            Target::Item(declared, ref meaning) => (declared == space).then(|| meaning.clone()),
            Target::Unread => (space != Space::Macro).then_some(UNKNOWN),
            Target::Import(id) if self.following.contains(&id) => None,
            Target::Import(id) => self.import(id, space).or_else(|| {
                // It compiles, so it imports something. If we cannot find what, it may be this.
                let mut others =
                    [Space::Type, Space::Value, Space::Macro].into_iter().filter(|&other| other != space);
                let may_be_here = space == Space::Type || !self.sources[id].only_type;
                (may_be_here && others.all(|other| self.import(id, other).is_none())).then_some(UNKNOWN)
            }),
        }
    }

    fn through_glob(&mut self, glob: &Glob, viewer: Viewer, search: &mut Search) -> Option<Meaning> {
        if self.following.contains(&glob.import) {
            return None;
        }
        let Search { name, space, .. } = *search;
        match glob.source.as_ref()? {
            Def::Module(module) => return self.search(*module, viewer, search),
            Def::Adt(adt) => return self.variant(*adt, name).filter(|_| space != Space::Macro),
            Def::Std(path) => {
                if let Some(found) = stdlib::glob_member(path, name, space) {
                    return found.map(Meaning::Def);
                }
            }
            Def::Foreign(package) if *package == [BRBO_MACROS] => {
                let exported = space == Space::Macro && is_brbo_macro(package, name);
                return exported.then(|| Meaning::Def(Def::Foreign(vec![BRBO_MACROS.into(), name.into()])));
            }
            // If another glob or a macro's expansion had one of this name too, the call would not compile.
            Def::Foreign(package) if space == Space::Macro && exports_macro(package, name) => {
                return Some(Meaning::Def(Def::Foreign([package, &[name.to_owned()][..]].concat())));
            }
            _ => {}
        }
        let is_enum = is_capitalized(self.sources[glob.import].path.last());
        search.passed_unknown_glob |= !is_enum || is_capitalized(name);
        None
    }
}

/// Imports from unread crates are put in every namespace, so a match that is certain beats them.
fn doubt(meaning: &Meaning) -> u8 {
    match meaning {
        Meaning::Def(Def::Unknown) => 3,
        Meaning::Def(Def::Foreign(_)) => 2,
        Meaning::Def(Def::Std(_)) => 1,
        _ => 0,
    }
}

fn is_brbo_macro(package: &[String], name: &str) -> bool {
    package == [BRBO_MACROS] && matches!(name, "bound" | "assume")
}

fn foreign_may_exist(path: &[String], space: Space) -> bool {
    match path {
        [_package] => space == Space::Type,
        [package, _] if package == BRBO_MACROS => space == Space::Macro,
        // `smallvec::smallvec` is a macro, and must not hide the crate.
        [package, item] if package == item => space != Space::Type,
        _ => true,
    }
}

impl Sources {
    pub(super) fn sees(&self, viewer: Viewer, visibility: Visibility) -> bool {
        match (viewer, visibility) {
            (Viewer::Everything, _) | (_, Visibility::Public) => true,
            (Viewer::Module(viewer), Visibility::Within(module)) => {
                self.enclosing_modules(viewer).any(|m| m == module)
            }
            (Viewer::OtherCrate, Visibility::Within(_)) => false,
        }
    }

    /// The viewer that sees what both `viewer` and `importer` see: a name has to pass every glob on its way.
    pub(super) fn narrow(&self, viewer: Viewer, importer: ScopeId) -> Viewer {
        let mut around = self.enclosing_modules(importer);
        around
            .find(|&module| self.sees(viewer, Visibility::Within(module)))
            .map_or(Viewer::OtherCrate, Viewer::Module)
    }
}
