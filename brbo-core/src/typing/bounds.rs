//! Whether the types of a call meet the bounds of the function that describes its callee.
//!
//! Those bounds may be stricter than the callee's own, so that the call compiles says nothing about them.

use syn::punctuated::Punctuated;
use syn::{TraitBound, TypeParamBound, WherePredicate};

use super::dispatch::is_exact;
use super::{
    Called, Described, Env, Fit, Generics, OpaqueKind, Resolved, SeqKind, Shape, TraitRef, Ty, Types,
};
use crate::source::{Def, Name, Namespace};

type Bounds = Punctuated<TypeParamBound, syn::Token![+]>;

/// The standard traits that numbers, `bool`, `char` and texts all implement, and so does a `&` to one of those.
const OF_PLAIN_VALUES: [&str; 11] =
    ["Debug", "Display", "Eq", "Hash", "Ord", "PartialEq", "PartialOrd", "Send", "Sync", "ToString", "Unpin"];

/// The bounds of a parameter that is an `impl Trait` behind so many references.
pub(super) fn impl_trait_in(input: &syn::FnArg) -> Option<(&Bounds, usize)> {
    let syn::FnArg::Typed(typed) = input else { return None };
    let (mut ty, mut references) = (&*typed.ty, 0);
    loop {
        ty = match ty {
            syn::Type::ImplTrait(written) => return Some((&written.bounds, references)),
            syn::Type::Paren(syn::TypeParen { elem, .. }) | syn::Type::Group(syn::TypeGroup { elem, .. }) => {
                elem
            }
            syn::Type::Reference(reference) => {
                references += 1;
                &reference.elem
            }
            _ => return None,
        };
    }
}

impl Types<'_> {
    /// `Maybe` if all that is open is a parameter's only bound, a trait of a crate from a registry or git.
    /// `No` also where brbo cannot tell.
    pub fn meets_description(&self, described: &Described, call: &Resolved) -> Fit {
        let (function, generics) = (&self.sources[described.by.function], &described.by.generics);
        let env = &Env::new(function.scope, generics.clone());
        let lists = self.declared_generics(described.by.function);
        let mut bounded: Vec<(Option<Name>, Ty, Vec<&TypeParamBound>)> = Vec::new();
        for parameter in lists.iter().flat_map(|list| list.type_params()) {
            let name = Name::of(&parameter.ident);
            let ty = generics.get(name.text.as_str()).cloned().unwrap_or_default();
            bounded.push((Some(name), ty, parameter.bounds.iter().collect()));
        }
        for predicate in
            lists.iter().flat_map(|list| &list.where_clause).flat_map(|clause| &clause.predicates)
        {
            let WherePredicate::Type(predicate) = predicate else { continue };
            let syn::Type::Path(syn::TypePath { qself: None, path, .. }) = &predicate.bounded_ty else {
                return Fit::No;
            };
            let name = path.get_ident().map(Name::of);
            match bounded.iter_mut().find(|(known, ..)| *known == name) {
                Some((_, _, bounds)) => bounds.extend(&predicate.bounds),
                None => return Fit::No,
            }
        }
        for (name, _, bounds) in &mut bounded {
            if name.as_ref().map(|name| &name.text) == described.implementor.as_ref() {
                bounds.retain(|bound| !self.is_called_trait(env, bound, call));
            }
        }
        let mut all: Vec<_> = bounded.into_iter().map(|(_, ty, bounds)| (ty, bounds)).collect();
        for (input, &position) in function.sig.inputs.iter().zip(&described.forwarding.positions) {
            if let Some((bounds, references)) = impl_trait_in(input) {
                let given = call.parameters.get(position).cloned().unwrap_or_default();
                let is_receiver =
                    matches!(&call.target, Called::Trait(call) if position == 0 && call.receiver.is_some());
                let ty = (0..references).fold(given, |ty, _| ty.arg(0));
                let is_self =
                    is_receiver && matches!(&call.target, Called::Trait(call) if call.self_ty == ty);
                let open = bounds.iter().filter(|bound| !(is_self && self.is_called_trait(env, bound, call)));
                all.push((ty, open.collect()));
            }
        }
        all.iter().map(|(ty, bounds)| self.meets_all(env, ty, bounds)).fold(Fit::Yes, Fit::min)
    }

    fn is_called_trait(&self, env: &Env, bound: &TypeParamBound, call: &Resolved) -> bool {
        let (TypeParamBound::Trait(bound), Called::Trait(call)) = (bound, &call.target) else { return false };
        bound.path.segments.iter().all(|segment| segment.arguments.is_none())
            && call.trait_args.is_empty()
            && match self.sources.resolve(env.scope, &bound.path, Namespace::Type).def {
                Def::Trait(id) => call.of_trait == TraitRef::User(id),
                Def::Std(path) | Def::Foreign(path) => call.path == path,
                _ => false,
            }
    }

    fn meets_all(&self, env: &Env, ty: &Ty, bounds: &[&TypeParamBound]) -> Fit {
        let traits = bounds.iter().filter_map(|bound| match bound {
            TypeParamBound::Trait(bound) => Some(bound),
            _ => None,
        });
        let (relaxed, required): (Vec<_>, Vec<_>) = traits.partition(|bound| bound.maybe.is_some());
        if relaxed.is_empty() && may_be_unsized(ty) {
            return Fit::No;
        }
        let is_foreign =
            |bound: &TraitBound| match self.sources.resolve(env.scope, &bound.path, Namespace::Type).def {
                Def::Trait(id) => self.sources.is_in_external_crate(self.sources[id].scope),
                def => matches!(def, Def::Foreign(_)),
            };
        match required[..] {
            _ if required.iter().all(|bound| self.meets(env, ty, bound)) => Fit::Yes,
            [only] if is_foreign(only) => Fit::Maybe,
            _ => Fit::No,
        }
    }

    fn meets(&self, env: &Env, ty: &Ty, bound: &TraitBound) -> bool {
        let Some(last) = bound.path.segments.last() else { return false };
        let (of_trait, path) = match self.sources.resolve(env.scope, &bound.path, Namespace::Type).def {
            Def::Trait(id) => (TraitRef::User(id), Vec::new()),
            Def::Std(path) => (TraitRef::Std(path.last().cloned().unwrap_or_default()), path),
            Def::Foreign(path) => (TraitRef::Foreign, path),
            _ => return false,
        };
        let args = self.lower_arguments(env, &last.arguments);
        let has_only_types = match &last.arguments {
            syn::PathArguments::AngleBracketed(list) => list.args.len() == args.len(),
            other => other.is_none(),
        };
        let has_impl = || {
            self.sources.impls().map(|id| self.header(id)).any(|header| {
                let fits = |(declared, given): (&Ty, &Ty)| {
                    is_exact(declared)
                        && is_exact(given)
                        && declared.fit_exactly(given, &mut Generics::new()) == Fit::Yes
                };
                header.of_trait.as_ref() == Some(&of_trait)
                    && header.trait_path == path
                    && !header.is_conditional()
                    && header.trait_args.len() == args.len()
                    && [(&header.self_ty, ty)]
                        .into_iter()
                        .chain(header.trait_args.iter().zip(&args))
                        .all(fits)
            })
        };
        ty.opaque()
            .is_some_and(|given| given.kind == OpaqueKind::Generic && self.has_bound(given, bound, env))
            || has_only_types && has_impl()
            || matches!(&of_trait, TraitRef::Std(name) if name.starts_with("Fn") && is_function(ty)
                || has_only_types && self.has_standard_impl(ty, &path, &args))
    }

    /// Whether the standard library or one of its derives surely implements its trait at `path` for the type.
    fn has_standard_impl(&self, ty: &Ty, path: &[String], args: &[Ty]) -> bool {
        let (module, name) =
            (path.first().map_or("", String::as_str), path.last().map_or("", String::as_str));
        let is_std = |ty: &Ty, names: &[&str]| {
            ty.opaque().is_some_and(|ty| ty.kind == OpaqueKind::Std && names.contains(&ty.name.as_str()))
        };
        match (name, ty, args) {
            ("AsRef", Ty::Shared(to) | Ty::Mut(to), _) => self.has_standard_impl(to, path, args),
            ("AsRef", Ty::Seq(SeqKind::Str | SeqKind::String, ..), [view]) => {
                [Ty::text(SeqKind::Str), Ty::text(SeqKind::Slice)].contains(view)
                    || is_std(view, &["OsStr", "Path"])
            }
            ("AsRef", Ty::Seq(kind, elem, _), [view]) => {
                (matches!(kind, SeqKind::Slice | SeqKind::Array | SeqKind::Vec) || kind.is_bytes())
                    && is_exact(elem)
                    && *view == Ty::seq(SeqKind::Slice, (**elem).clone())
            }
            ("AsRef", Ty::Compound(Shape::Cow, inner), _) => args.iter().all(is_exact) && **inner == *args,
            ("AsRef", _, [view]) => is_std(ty, &["Path", "PathBuf"]) && is_std(view, &["OsStr", "Path"]),
            (_, _, [_, ..]) => false,
            ("Sized", ..) | ("Clone" | "Copy", Ty::Shared(_), _) => true,
            (_, Ty::Shared(to), _) if OF_PLAIN_VALUES.contains(&name) && name != "Send" => {
                self.has_standard_impl(to, path, args)
            }
            ("Read" | "BufRead" | "Write", Ty::Mut(to), _) => self.has_standard_impl(to, path, args),
            ("Read" | "BufRead", Ty::Shared(to), _) => **to == Ty::text(SeqKind::Slice),
            ("Write", Ty::Seq(..), _) => {
                *ty == Ty::text(if module == "io" { SeqKind::Vec } else { SeqKind::String })
            }
            ("Read" | "Write", ..) if module == "io" && is_std(ty, &["File", "TcpStream"]) => true,
            (_, Ty::Int(_) | Ty::Bool | Ty::Char, _) => {
                OF_PLAIN_VALUES.contains(&name) || matches!(name, "Clone" | "Copy" | "Default")
            }
            (_, Ty::Seq(kind @ (SeqKind::Str | SeqKind::String), ..), _) => {
                OF_PLAIN_VALUES.contains(&name) || kind.can_grow() && matches!(name, "Clone" | "Default")
            }
            ("Clone" | "Debug" | "Eq" | "Hash" | "Ord" | "PartialEq", Ty::Seq(SeqKind::Vec, elem, _), _) => {
                self.has_standard_impl(elem, path, args)
            }
            (_, Ty::Compound(_, generics), _) => {
                generics.is_empty() && ty.adt().is_some_and(|id| self.has_derive(id, name))
            }
            _ => false,
        }
    }
}

fn may_be_unsized(ty: &Ty) -> bool {
    match ty {
        Ty::Seq(kind, ..) => matches!(kind, SeqKind::Slice | SeqKind::Str),
        // A `?Sized` is listed as `Sized`.
        Ty::Opaque(opaque) => {
            opaque.kind == OpaqueKind::Dyn && opaque.name != "fn"
                || opaque.implements("Sized")
                || ["CStr", "OsStr", "Path"].contains(&opaque.name.as_str())
        }
        _ => false,
    }
}

/// A claim cannot rest on which of the `Fn` traits a callback has, since nothing is known of what it does.
fn is_function(ty: &Ty) -> bool {
    *ty.peeled() == Ty::Unknown
        || ty.peeled().opaque().is_some_and(|ty| ty.name == "fn" || ty.output.is_some())
}
