//! What the paths that rustc prints mean. It names an item of the crate being compiled by where that is defined,
//! without `crate::`, and an item of another crate by the shortest public path from that crate's name.

use super::{Def, ItemPath, Meaning, Namespace, Resolver, Space, Start, Target};
use crate::source::{CrateId, ScopeId, Sources};

impl Sources {
    /// Everything that such a path can mean, seen from code in `scope`. Different items can print alike.
    /// `in_impl` says that the path goes on from a type, as that of an item inside a method does.
    pub fn resolve_printed(
        &self,
        scope: ScopeId,
        names: &[&str],
        in_impl: bool,
        namespace: Namespace,
    ) -> Vec<Def> {
        let (krate, space) = (self[scope].krate, Space::from(namespace));
        if in_impl {
            return self.inside_functions(scope, names, space);
        }
        let mut found = self.defined_at(scope, names, space);
        let Some((first, rest)) = names.split_first().filter(|(_, rest)| !rest.is_empty()) else {
            return found;
        };
        let crates = self.crates_printed_as(krate, first);
        if crates.len() > 1 {
            found.extend(self.in_namesake_crates(scope, &crates, names, space));
            return found;
        }
        let other_crate = crates.into_iter().next();
        let rest = || rest.iter().map(|&name| name.to_owned());
        match other_crate {
            Some(Def::Std(_)) if found.is_empty() => found.push(super::stdlib::canonical(rest().collect())),
            Some(Def::Foreign(package)) => {
                found.push(self.foreign_item(package.into_iter().chain(rest()).collect(), space))
            }
            Some(Def::Module(root)) => {
                found.extend(self.exported(scope, self[root].krate, rest().collect(), space))
            }
            // A module called `core` rarely has an item at the very path of a standard one.
            Some(Def::Std(path)) if super::stdlib::has_module(names[1]) => {
                found.push(super::stdlib::canonical(path.into_iter().chain(rest()).collect()));
            }
            // An `extern crate` item lends its own path to the crate.
            None if found.is_empty() => {
                let whole = names.iter().map(|&name| name.to_owned()).collect();
                found.extend(self.exported(scope, krate, whole, space));
            }
            _ => {}
        }
        found
    }

    /// The crates that rustc may mean by `name` when it compiles `krate`. It prints a crate's own name, though the
    /// code may know it by another or not at all.
    fn crates_printed_as(&self, krate: CrateId, name: &str) -> Vec<Def> {
        let externs = &self[krate].externs;
        let renamed =
            || externs.values().find(|def| matches!(def, Def::Foreign(package) if package[0] == name));
        // The library's modules have the names of crates.
        let is_library = self[krate].root.is_some_and(|root| self.is_in_library(root));
        let namesakes = || {
            self.crates
                .iter()
                .filter(|other| other.name == name && other.root != self[krate].root && !is_library)
        };
        let mut read = namesakes().filter_map(|other| other.root.map(Def::Module));
        if !self.reads_external_crate() || matches!(externs.get(name), Some(Def::Std(_))) {
            return externs.get(name).or_else(renamed).cloned().or_else(|| read.next()).into_iter().collect();
        }
        let mut crates: Vec<Def> = read.collect();
        // `extern crate a as b` makes rustc print `b`. Renaming a dependency in the manifest does not.
        let is_lent = self[krate].root.is_some_and(|root| self[root].bindings.contains_key(name));
        let known =
            externs.get(name).filter(|def| is_lent || crates.is_empty() && !matches!(def, Def::Module(_)));
        crates.extend(known.filter(|def| !crates.contains(def)).cloned());
        let in_build = self[self.root].compilation.as_ref().map(|root| &root.unread_libraries);
        let has_unread_namesake = in_build.is_some_and(|names| names.contains(name))
            || namesakes().any(|other| other.root.is_none());
        if has_unread_namesake && crates.iter().any(|def| matches!(def, Def::Module(_))) {
            crates.push(Def::Unknown);
        }
        if crates.is_empty() { renamed().cloned().into_iter().collect() } else { crates }
    }

    /// What a path means in each of the `crates` that print alike. Where that is not known, it may be any item.
    fn in_namesake_crates(&self, scope: ScopeId, crates: &[Def], names: &[&str], space: Space) -> Vec<Def> {
        let rest: Vec<String> = names[1..].iter().map(|&name| name.to_owned()).collect();
        let unread = || Def::Foreign([&[format!("{} (in some version)", names[0])], &rest[..]].concat());
        let meaning = |krate: &Def| {
            let Def::Module(root) = krate else { return Some(unread()) };
            let path = ItemPath { start: Start::Crate(self[*root].krate), segments: rest.clone() };
            match Resolver::new(self).path(scope, &path, space) {
                Some((Meaning::Def(Def::Unknown), _)) | None => Some(unread()),
                Some((Meaning::Def(def), 0)) => Some(def),
                // An associated item is found through its type.
                Some(_) => None,
            }
        };
        let mut meanings: Vec<Def> = crates.iter().filter_map(meaning).collect();
        meanings.dedup();
        meanings
    }

    /// Whether the path leads through the crate's modules to a name that only unread code declares.
    pub fn is_printed_unread_name(&self, scope: ScopeId, names: &[&str]) -> bool {
        let Some((name, modules)) = names.split_last() else { return false };
        let module = match (modules, self.defined_at(scope, modules, Space::Type).as_slice()) {
            ([], _) => self[self[scope].krate].root,
            ([first, ..], [Def::Module(module)]) if !self[self[scope].krate].externs.contains_key(*first) => {
                Some(*module)
            }
            _ => None,
        };
        let bindings = module.and_then(|module| self[module].bindings.get(*name));
        bindings
            .is_some_and(|bindings| bindings.iter().all(|binding| matches!(binding.target, Target::Unread)))
    }

    pub(in crate::source) fn exported(
        &self,
        scope: ScopeId,
        krate: CrateId,
        segments: Vec<String>,
        space: Space,
    ) -> Option<Def> {
        match Resolver::new(self).path(scope, &ItemPath { start: Start::Crate(krate), segments }, space)? {
            (Meaning::Def(def), 0) => Some(def),
            _ => None,
        }
    }

    fn defined_at(&self, scope: ScopeId, names: &[&str], space: Space) -> Vec<Def> {
        let (mut module, mut found) = (self[self[scope].krate].root, Vec::new());
        for (index, name) in names.iter().enumerate() {
            let Some(inside) = module else { break };
            if index + 1 == names.len() {
                found.extend(self.items_in(inside, name, space).cloned());
                break;
            }
            let items =
                || self.items_in(inside, name, Space::Type).chain(self.items_in(inside, name, Space::Value));
            let as_module = |def: &Def| if let Def::Module(inner) = def { Some(*inner) } else { None };
            if *name == "_" || items().any(|def| as_module(def).is_none()) {
                found = self.inside_functions(scope, names, space);
            }
            module = items().find_map(as_module);
        }
        found
    }

    /// The items that are declared inside a function or a constant, and that the path may end in.
    fn inside_functions(&self, scope: ScopeId, names: &[&str], space: Space) -> Vec<Def> {
        let Some((last, before)) = names.split_last() else { return Vec::new() };
        let owner_of = |scope| self.ancestors(scope).find_map(|outer| self[outer].owner.as_deref());
        let is_named = |owner: &str| owner.rsplit("::").nth(1).is_none_or(|name| before.contains(&name));
        let in_crate =
            (0..self.scopes.len()).map(ScopeId::new).filter(|&id| self[id].krate == self[scope].krate);
        let mut found: Vec<_> = in_crate
            .flat_map(|id| self.items_in(id, last, space).map(move |def| (id, def)))
            .filter_map(|(id, def)| Some((owner_of(id)?, def)))
            .collect();
        found.retain(|(owner, _)| is_named(owner));
        // Functions of one name in different impls: only those around the code can lend it their items.
        let is_around =
            |owner: &str| self.ancestors(scope).any(|outer| self[outer].owner.as_deref() == Some(owner));
        if found.iter().any(|(owner, _)| is_around(owner)) {
            found.retain(|(owner, _)| is_around(owner));
        }
        found.into_iter().map(|(_, def)| def.clone()).collect()
    }

    fn ancestors(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> + '_ {
        std::iter::successors(Some(scope), |&scope| self[scope].parent)
    }

    /// What is defined in `scope` under `name`, leaving imports out.
    fn items_in(&self, scope: ScopeId, name: &str, space: Space) -> impl Iterator<Item = &Def> {
        self[scope].bindings.get(name).into_iter().flatten().filter_map(move |binding| {
            match &binding.target {
                Target::Item(declared, Meaning::Def(def))
                    if *declared == space && !matches!(def, Def::Std(_) | Def::Foreign(_)) =>
                {
                    Some(def)
                }
                _ => None,
            }
        })
    }
}
