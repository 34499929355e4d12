//! What can take part in method lookup from a scope: the traits we know, and the code we do not.

use rustc_hash::FxHashSet;

use super::resolve::Viewer;
use super::{BRBO_MACROS, Def, Meaning, Resolver, Space};
use crate::source::{ImportId, Location, ScopeId, Sources, TraitId};
use crate::spec::is_capitalized;

/// Code that could not be read, and that a proof takes not to redefine a standard name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct UnreadImport {
    pub location: Location,
    pub text: String,
}

impl Sources {
    /// Whether the trait is declared or imported, under any name, in the scope or a block around it.
    pub fn trait_in_scope(&self, scope: ScopeId, id: TraitId) -> bool {
        let wanted = Some(Meaning::Def(Def::Trait(id)));
        let mut names = self.trait_renames.get(&id).into_iter().flatten().chain([&self[id].name]);
        names.any(|name| {
            let mut scopes = self.lexical_scopes(scope);
            scopes.any(|scope| {
                Resolver::new(self).member(scope, name, Space::Type, Viewer::Everything) == wanted
            })
        })
    }

    /// The foreign globs, the imports that may be foreign traits, and the unexpanded macros that reach a scope.
    pub fn unread_imports(&self, scope: ScopeId) -> Vec<UnreadImport> {
        let mut unread = Vec::new();
        let mut pending: Vec<_> =
            self.lexical_scopes(scope).map(|scope| (scope, Viewer::Everything)).collect();
        let mut visited: FxHashSet<_> = pending.iter().copied().collect();
        while let Some((scope, viewer)) = pending.pop() {
            unread.extend(self[scope].unread.iter().cloned());
            for &(import, visibility) in &self[scope].imports {
                if self.sees(viewer, visibility) && self.may_be_unread_trait(import) {
                    unread.push(self.describe(import, ""));
                }
            }
            for glob in self[scope].globs.iter().filter(|glob| self.sees(viewer, glob.visibility)) {
                match &glob.source {
                    Some(Def::Module(module)) => {
                        let next = (*module, self.narrow(viewer, scope));
                        pending.extend(visited.insert(next).then_some(next));
                    }
                    Some(Def::Adt(_) | Def::Std(_)) => {}
                    Some(Def::Foreign(package)) if *package == [BRBO_MACROS] => {}
                    _ => unread.push(self.describe(glob.import, "::*")),
                }
            }
        }
        unread.extend(self[self[scope].krate].macro_uses.iter().filter_map(|used| match &used.from {
            Def::Foreign(package) if used.only.is_none() && *package != [BRBO_MACROS] => Some(UnreadImport {
                text: format!("#[macro_use] extern crate {}", package.concat()),
                location: self.locate(used.span),
            }),
            _ => None,
        }));
        unread.sort();
        unread.dedup();
        unread
    }

    fn may_be_unread_trait(&self, import: ImportId) -> bool {
        let resolve = |space| Resolver::new(self).import(import, space);
        let looks_like_trait =
            |name: &str| is_capitalized(name) && (name.len() < 4 || name.contains(char::is_lowercase));
        match resolve(Space::Type) {
            Some(Meaning::Def(Def::Foreign(path))) => path.last().is_some_and(|name| looks_like_trait(name)),
            Some(Meaning::Def(Def::Unknown)) => looks_like_trait(self[import].path.last()),
            None => looks_like_trait(self[import].path.last()) && resolve(Space::Value).is_none(),
            Some(_) => false,
        }
    }

    /// Names the import by the package that it comes from, if that is known.
    fn describe(&self, id: ImportId, suffix: &str) -> UnreadImport {
        let path = match Resolver::new(self).import(id, Space::Type) {
            Some(Meaning::Def(Def::Foreign(path))) => path.join("::"),
            _ => self[id].path.segments.join("::"),
        };
        UnreadImport { location: self.locate(self[id].span), text: format!("use {path}{suffix}") }
    }
}
