//! The impls that choosing by elimination would miss once a crate from a registry or from git is read.
//!
//! A crate that was not read may depend on that one. It can then implement its traits, and export its traits and
//! types under paths that look like those of other items.

use super::{Fit, Generics, OpaqueKind, SeqKind, Shape, TraitCall, TraitRef, Ty, Types};

impl Types<'_> {
    /// Whether the impl that runs may be none of those that seem to fit.
    pub fn may_miss_impl(&self, of_trait: &TraitRef, self_ty: &Ty, trait_args: &[Ty]) -> bool {
        self.sources.reads_external_crate()
            && ([self_ty].into_iter().chain(trait_args).any(|ty| self.may_be_unread_crates(ty))
                || self.may_implement_by_other_path(of_trait, self_ty))
    }

    /// Whether a crate that was not read may have an impl for this external type that takes these arguments.
    pub(super) fn may_miss_impl_taking(&self, self_ty: &Ty, args: &[Ty]) -> bool {
        self.is_external(self_ty.peeled()) && args.iter().any(|ty| self.may_be_unread_crates(ty))
    }

    fn may_be_unread_crates(&self, ty: &Ty) -> bool {
        has_foreign_type(ty)
            || match ty.peeled() {
                Ty::Unknown => true,
                Ty::Seq(kind, ..) if !is_standard(*kind) => true,
                // The library's types stand in for those of the modelled crates.
                head if head.adt().is_some_and(|id| self.sources.is_in_library(self.sources[id].scope)) => {
                    true
                }
                head => head.stands_for_two() || head.opaque().is_some_and(|opaque| opaque.name == "Pin"),
            }
    }

    fn is_external(&self, ty: &Ty) -> bool {
        ty.adt().is_some_and(|id| self.sources.is_in_external_crate(self.sources[id].scope))
    }

    /// Whether one type of the call may go by two names, so that no impl can be told to fit or not to.
    pub(super) fn may_mistake_type(&self, call: &TraitCall, args: &[Ty]) -> bool {
        let sources = self.sources;
        // The guard of another crate's lock is taken for a box, and that crate may have an impl for it.
        let may_be_guard = matches!(call.self_ty, Ty::Compound(Shape::Boxed, _))
            && matches!(call.of_trait, TraitRef::User(id) if sources.is_in_external_crate(sources[id].scope));
        sources.reads_external_crate()
            && (may_be_guard
                || [&call.self_ty].into_iter().chain(&call.trait_args).any(has_foreign_type)
                    && args.iter().any(|ty| ty.any(&mut |ty| self.is_external(ty))))
    }

    /// Whether an impl of what looks like an unread crate's trait may be one of the trait that is called.
    fn may_implement_by_other_path(&self, of_trait: &TraitRef, self_ty: &Ty) -> bool {
        let (sources, TraitRef::User(called)) = (self.sources, of_trait) else { return false };
        let is_declared =
            |name: &str| sources[*called].functions.iter().any(|&function| sources[function].name == name);
        let may_be_it = |id| {
            let header = self.header(id);
            header.of_trait == Some(TraitRef::Foreign)
                && sources[id].functions.iter().all(|&function| is_declared(&sources[function].name))
                && header.self_ty.fit_exactly(self_ty, &mut Generics::new()) != Fit::No
        };
        sources.is_in_external_crate(sources[*called].scope) && sources.impls().any(may_be_it)
    }
}

fn has_foreign_type(ty: &Ty) -> bool {
    ty.any(&mut |ty| ty.opaque().is_some_and(|opaque| opaque.kind == OpaqueKind::Foreign))
}

fn is_standard(kind: SeqKind) -> bool {
    use SeqKind::{Array, Deque, Heap, List, Slice, Str, String, Vec};
    matches!(kind, Slice | Array | Vec | Str | String | Deque | List | Heap)
}
