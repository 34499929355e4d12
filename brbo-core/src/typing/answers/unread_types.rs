//! Impls for types that another crate's macro declares. Only rustc knows that such a name is a new type and no alias.

use super::extent;
use super::lower::Printed;
use crate::compiler::{Body, Type};
use crate::source::{Def, Function, ImplId, Namespace};
use crate::typing::generics::holes;
use crate::typing::standard::opaque;
use crate::typing::{OpaqueKind, Ty, Types};

impl Types<'_> {
    /// The type of an impl, if rustc shows that unread code declares it, so that it is none that brbo knows.
    pub(in crate::typing) fn unread_self_type(&self, id: ImplId) -> Option<Ty> {
        let block = &self.sources[id];
        let syn::Type::Path(written) = &block.self_ty else { return None };
        if self.sources.resolve(block.scope, &written.path, Namespace::Type).def != Def::Unknown {
            return None;
        }
        let printed = Printed { types: self, scope: block.scope, parameters: &holes(&block.generics) };
        let mut functions = block.functions.iter().map(|&id| &self.sources[id]);
        let Type::Path(path) =
            functions.find_map(|function| compiled_self(&printed, function, &block.self_ty))?
        else {
            return None;
        };
        printed
            .is_declared_by_unread_code(&path)
            .then(|| opaque(&path.last().name, OpaqueKind::Foreign, None))
    }
}

/// What rustc has for `Self`, if the function takes or returns it.
fn compiled_self(printed: &Printed, function: &Function, self_ty: &syn::Type) -> Option<Type> {
    let sources = printed.types.sources;
    let end = extent::end_of(sources, function.body.as_ref()?.brace_token.span.close())?;
    let named = sources.dump(function.scope)?.items_named(&function.name);
    let is_here = |body: &&Body| {
        body.end.as_ref().and_then(|span| printed.extent(span)).is_some_and(|at| at.end == end)
    };
    let [body] = named.read.iter().map(|item| &item.body).filter(is_here).collect::<Vec<_>>()[..] else {
        return None;
    };
    // A macro may have written the function for another type too, in a body that could not be read.
    if named.error.is_some() || function.rewritten_by.is_some() {
        return None;
    }
    let spelling = |ty: &syn::Type| quote::quote!(#ty).to_string();
    let receiver = function.sig.receiver().map(|receiver| &receiver.kind);
    match (receiver, body.signature.first()?, &function.sig.output) {
        (Some(syn::ReceiverKind::Value), ty, _) => Some(ty.clone()),
        (Some(syn::ReceiverKind::Reference(..)), Type::Shared(ty) | Type::Mut(ty), _) => Some((**ty).clone()),
        (_, _, syn::ReturnType::Type(_, ty))
            if function.wrappers.is_empty()
                && (spelling(ty) == "Self" || spelling(ty) == spelling(self_ty)) =>
        {
            body.signature.last().cloned()
        }
        _ => None,
    }
}
