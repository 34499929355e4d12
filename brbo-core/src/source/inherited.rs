//! The impls that a claim on a trait's method is checked against.

use super::{Def, FnId, Namespace, Owner, Sources};
use crate::compiler::Dump;

impl Sources {
    /// The functions of the loaded crates that implement a trait's method. `None` if there may be more.
    pub fn impls_of_method(&self, declaration: FnId) -> Option<Vec<FnId>> {
        let declared = &self[declaration];
        let mut impls = Vec::new();
        for &function in self.associated_functions(&declared.name) {
            match self.trait_of(function) {
                Some(Def::Trait(id)) if declared.owner == Owner::Trait(id) => impls.push(function),
                Some(Def::Unknown) => return None,
                _ => {}
            }
        }
        let is_complete = |scope| {
            let is_uncompiled = |dump: &Dump| {
                let compiled = dump.items_named(&declared.name);
                compiled.read.is_empty() && compiled.error.is_none()
            };
            self.dump(scope).is_none_or(is_uncompiled) || self.has_read_every_impl_of(scope, &declared.name)
        };
        let mut crates = self[self.root].root.into_iter().chain([declared.scope]);
        (!self.has_unread_method(&declared.name) && crates.all(is_complete)).then_some(impls)
    }

    /// Whether the root crate implements this method of another crate's trait, and so has to keep its claims.
    pub(super) fn is_implemented_in_root(&self, declaration: FnId) -> bool {
        let declared = &self[declaration];
        let implements = |&function: &FnId| {
            self[self[function].scope].krate == self.root
                && matches!(self.trait_of(function), Some(Def::Trait(id)) if declared.owner == Owner::Trait(id))
        };
        declared.body.is_none() && self.associated_functions(&declared.name).iter().any(implements)
    }

    fn trait_of(&self, function: FnId) -> Option<Def> {
        let Owner::Impl(block) = self[function].owner else { return None };
        Some(self.resolve(self[block].scope, self[block].trait_path.as_ref()?, Namespace::Type).def)
    }
}
