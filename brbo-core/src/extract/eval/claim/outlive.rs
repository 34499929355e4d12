//! Whether a borrow that a callee gets can still be used after the call, when its claims have ended.

use syn::visit::Visit;

use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::source::{Def, Function, Namespace, ScopeId, Sources};

impl Extractor<'_> {
    /// The arguments whose borrows may still be in use when `function` has returned.
    pub(super) fn outliving_call<'v>(
        &self,
        function: FnId,
        arguments: &'v [Value],
        output: &Ty,
    ) -> Vec<&'v Value> {
        let (written, declared) = (&self.sources[function].sig, self.types.signature(function));
        let is_named = written
            .inputs
            .iter()
            .zip(&declared.parameters)
            .any(|(input, ty)| matches!(ty, Ty::Mut(_)) && names_its_lifetime(input));
        // Error types come from other crates all the time, and only a lifetime lets one borrow.
        let output = match output {
            Ty::Compound(Shape::Enum(EnumKind::Result), args)
                if !is_named
                    && !self.has_elided_lifetime(function)
                    && !holds_address(&args[1])
                    && (args[1] == Ty::Unknown || args[1].peeled().opaque().is_some()) =>
            {
                &args[0]
            }
            _ => output,
        };
        // A callback or a cell can keep a borrow whose lifetime has a name.
        let can_keep = |ty: &Ty| {
            ty.any(&mut |ty| matches!(ty, Ty::Unknown | Ty::Opaque(_) | Ty::Hole(_)) || self.has_lifetime(ty))
        };
        let stores_borrow = |argument: &Value| {
            matches!(argument, Value::Mut(_)) && self.may_borrow(&self.type_of(argument).arg(0))
        };
        if self.may_borrow(output) {
            return arguments.iter().collect();
        }
        let can_be_stored = is_named && arguments.len() > 1 && declared.parameters.iter().any(can_keep)
            || arguments.iter().filter(|argument| argument.borrows()).count() > 1
                && arguments.iter().any(stores_borrow);
        // No other parameter's type can mention a lifetime that has no name, so none can hold such a borrow.
        let ends_with_call = |index: usize, argument: &Value| {
            matches!((argument, declared.parameters.get(index)), (Value::Mut(_), Some(Ty::Mut(_))))
                && !names_its_lifetime(&written.inputs[index])
                && !stores_borrow(argument)
                && !declared.parameters.iter().any(holds_address)
        };
        let stored = |&(index, argument): &(usize, &Value)| can_be_stored && !ends_with_call(index, argument);
        arguments.iter().enumerate().filter(stored).map(|(_, argument)| argument).collect()
    }

    /// Whether a value of this type could hold a `&mut`.
    fn may_borrow(&self, ty: &Ty) -> bool {
        match ty {
            Ty::Unknown | Ty::Mut(_) | Ty::Pointer | Ty::Opaque(_) | Ty::Compound(Shape::Iter(_), _) => true,
            // A `&Cell` can be made from a `&mut`.
            Ty::Shared(to) => to.any(&mut |ty| matches!(ty, Ty::Unknown | Ty::Opaque(_))),
            Ty::Seq(_, elem, _) => self.may_borrow(elem),
            Ty::Compound(_, args) => self.has_lifetime(ty) || args.iter().any(|arg| self.may_borrow(arg)),
            _ => false,
        }
    }

    fn has_elided_lifetime(&self, function: FnId) -> bool {
        let Function { sig, scope, .. } = &self.sources[function];
        let mut search = ElidedLifetimes { sources: self.sources, scope: *scope, is_found: false };
        search.visit_return_type(&sig.output);
        search.is_found
    }

    fn has_lifetime(&self, ty: &Ty) -> bool {
        ty.adt().is_some_and(|id| self.sources[id].generics.lifetimes().next().is_some())
    }
}

/// For a parameter that is a `&mut`, perhaps by an alias.
fn names_its_lifetime(input: &syn::FnArg) -> bool {
    match input {
        syn::FnArg::Receiver(receiver) => !matches!(receiver.kind, syn::ReceiverKind::Reference(_, None, _)),
        syn::FnArg::Typed(typed) => {
            !matches!(&*typed.ty, syn::Type::Reference(reference) if reference.lifetime.is_none())
        }
    }
}

/// A raw pointer needs no lifetime to keep a borrow.
fn holds_address(ty: &Ty) -> bool {
    ty.any(&mut |part| part.is_raw_pointer())
}

struct ElidedLifetimes<'s> {
    sources: &'s Sources,
    scope: ScopeId,
    is_found: bool,
}

impl Visit<'_> for ElidedLifetimes<'_> {
    fn visit_lifetime(&mut self, lifetime: &syn::Lifetime) {
        self.is_found |= Name::of(&lifetime.ident).text == "_";
    }

    fn visit_type_reference(&mut self, reference: &syn::TypeReference) {
        self.is_found |= reference.mutability.is_some();
        syn::visit::visit_type_reference(self, reference);
    }

    fn visit_type_path(&mut self, ty: &syn::TypePath) {
        self.is_found |= match self.sources.resolve(self.scope, &ty.path, Namespace::Type).def {
            Def::Alias(id) => self.sources[id].generics.lifetimes().next().is_some(),
            Def::Adt(id) => self.sources[id].generics.lifetimes().next().is_some(),
            _ => false,
        };
        syn::visit::visit_type_path(self, ty);
    }
}
