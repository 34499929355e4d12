//! What else a method call in a claim could mean. rustc does not compile claims, so it has no answers for them.

use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::source::{Function, Owner, ScopeId};
use crate::typing::{Candidate, TraitRef, names};

impl Extractor<'_> {
    /// The type, with a hole for each of its generic parameters.
    pub(super) fn generic_type(&self, id: AdtId) -> Ty {
        self.types.adt_type(id, names(&self.sources[id].generics).map(Ty::Hole).collect())
    }

    /// The declared type of `self.a.b` in `scope`. `None` if a `Deref` impl would be asked for one of the fields.
    pub(super) fn field_type(&self, id: AdtId, fields: &[String], scope: ScopeId) -> Option<Ty> {
        fields.iter().try_fold(self.generic_type(id), |owner, name| {
            let found =
                self.types.fields(owner.peeled(), 0).into_iter().find(|field| *field.name == **name)?;
            let is_hidden = owner.peeled().adt().is_some_and(|owner| {
                let declared = &self.sources[owner].variants[0].fields;
                declared
                    .iter()
                    .any(|field| field.name == *name && !self.sources.is_visible(scope, field.visibility))
            });
            (!is_hidden).then_some(found.ty)
        })
    }

    /// Whether a trait may give the method to a pointer to a `ty`, where it is found before the type's own.
    pub(super) fn has_earlier_method(&self, ty: &Ty, name: &str) -> bool {
        let candidates = self.types.candidates(name);
        let may_implement = |of_trait: &Option<TraitRef>| {
            let headers =
                candidates.iter().map(|other| &other.header).filter(|header| header.of_trait == *of_trait);
            headers
                .map(|header| &header.self_ty)
                .any(|implementor| implementor.pointers() == 0 && implementor.agrees_with(ty.peeled()))
        };
        candidates.iter().any(|Candidate { function, header, .. }| match header.self_ty.peeled() {
            // As in `impl<T: Buffer> Buffer for &T`, which only matters to a type that is a `Buffer`.
            Ty::Hole(parameter) if header.self_ty.pointers() > 0 => {
                let signature = self.types.signature(*function);
                let bounds = signature.bounds.get(parameter).and_then(Ty::opaque);
                let needs_itself = matches!((bounds, &header.of_trait), (Some(bounds), Some(TraitRef::User(id))) if bounds.traits.contains(id));
                !needs_itself || may_implement(&header.of_trait)
            }
            Ty::Hole(_) => true,
            implementor => header.self_ty.pointers() > 0 && implementor.agrees_with(ty.peeled()),
        })
    }

    /// Whether the type has the `len` that `ExactSizeIterator` provides.
    pub(super) fn inherits_len(&self, id: AdtId) -> bool {
        self.types.implements(id, "Iterator", "next")
            && self.sources.impls().any(|block| {
                let header = self.types.header(block);
                header.self_ty.adt() == Some(id)
                    && matches!(&header.of_trait, Some(TraitRef::Std(name)) if name == "ExactSizeIterator")
                    && self.sources[block]
                        .functions
                        .iter()
                        .all(|&function| self.sources[function].name != "len")
            })
    }

    /// Whether a call in the claim is sure to find this method of the type, and not to go on to its `Deref` target.
    pub(super) fn always_applies(&self, id: AdtId, method: &Function) -> bool {
        let Owner::Impl(block) = method.owner else { return false };
        let header = self.types.header(block);
        let is_for_every_instance = !header.is_conditional()
            && matches!(&header.self_ty, Ty::Compound(_, args) if args.iter().all(|arg| matches!(arg, Ty::Hole(_))));
        !self.types.implements(id, "Deref", "deref")
            || header.of_trait.is_none()
                && is_for_every_instance
                && self.sources.is_visible(self.sources[self.host.root].scope, method.visibility)
    }
}
