//! The types that have no model of their own, because they behave as another type does.

use syn::visit::{self, Visit};

use super::standard::std_type;
use super::{Shape, Ty, Types};
use crate::source::{AliasId, Def, Namespace, ScopeId, Sources};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lookalike {
    /// The guard of a lock or a `RefCell` is a box: nothing else can change what it guards while it is held.
    Guard,
    /// `Pin<&mut T>` is the reference: pinning only limits what code may do with it.
    Pin,
}

impl Lookalike {
    pub fn of(def: &Def) -> Option<Self> {
        match def {
            Def::Std(path) => Self::standard(path),
            Def::Foreign(path) => Self::foreign(path.first()?, path.last()?),
            _ => None,
        }
    }

    fn standard(path: &[String]) -> Option<Self> {
        match (path.first()?.as_str(), path.last()?.as_str()) {
            ("sync", "MutexGuard" | "RwLockReadGuard" | "RwLockWriteGuard") | ("cell", "Ref" | "RefMut") => {
                Some(Self::Guard)
            }
            ("pin", "Pin") => Some(Self::Pin),
            _ => None,
        }
    }

    pub fn foreign(package: &str, name: &str) -> Option<Self> {
        let name = name.strip_prefix("Owned").filter(|_| package == "tokio").unwrap_or(name);
        let is_guard = matches!(name, "MutexGuard" | "RwLockReadGuard" | "RwLockWriteGuard");
        (is_guard && matches!(package, "tokio" | "parking_lot")).then_some(Self::Guard)
    }
}

impl Types<'_> {
    pub(super) fn standard_type(&self, path: &[String], args: Vec<Ty>) -> Ty {
        self.lookalike(Lookalike::standard(path), &args).unwrap_or_else(|| std_type(path, args, self.usize))
    }

    /// The type that it behaves as. There is none if the crate has an impl that could tell the two apart.
    pub(super) fn lookalike(&self, kind: Option<Lookalike>, args: &[Ty]) -> Option<Ty> {
        let (kind, inner) = (kind?, args.last()?.clone());
        let ty = match kind {
            Lookalike::Guard => Ty::Compound(Shape::Boxed, [inner].into()),
            Lookalike::Pin if matches!(inner, Ty::Mut(_)) => inner,
            Lookalike::Pin => return None,
        };
        let with_impls = self.lookalikes_with_impls.get_or_init(|| named_in_impl_headers(self.sources));
        (!with_impls.contains(&kind)).then_some(ty)
    }
}

fn named_in_impl_headers(sources: &Sources) -> Vec<Lookalike> {
    let mut search = Search { sources, scope: ScopeId::default(), aliases: Vec::new(), found: Vec::new() };
    for block in sources.impls().map(|id| &sources[id]) {
        search.scope = block.scope;
        search.visit_type(&block.self_ty);
        block.trait_path.iter().for_each(|path| search.visit_path(path));
    }
    search.found
}

struct Search<'s> {
    sources: &'s Sources,
    scope: ScopeId,
    /// Those that have been searched.
    aliases: Vec<AliasId>,
    found: Vec<Lookalike>,
}

impl Visit<'_> for Search<'_> {
    fn visit_type_path(&mut self, ty: &syn::TypePath) {
        match self.sources.resolve(self.scope, &ty.path, Namespace::Type).def {
            // An associated type may be any.
            _ if ty.qself.is_some() => self.found.extend([Lookalike::Guard, Lookalike::Pin]),
            Def::Alias(id) if !self.aliases.contains(&id) => {
                self.aliases.push(id);
                let (alias, outer) = (&self.sources[id], self.scope);
                self.scope = alias.scope;
                self.visit_type(&alias.ty);
                self.scope = outer;
            }
            def => self.found.extend(Lookalike::of(&def)),
        }
        visit::visit_type_path(self, ty);
    }

    fn visit_type_macro(&mut self, _: &syn::TypeMacro) {
        self.found.extend([Lookalike::Guard, Lookalike::Pin]);
    }
}
