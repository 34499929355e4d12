//! Calls of a trait's function that are settled otherwise than by finding the one impl for a known `Self`.

use syn::{TraitBound, TypeParamBound, WherePredicate};

use super::{
    Callee, Candidate, Env, Fit, Generics, Opaque, OpaqueKind, TraitCall, TraitRef, Ty, Types, names,
};
use crate::source::{Def, Namespace, Owner, TraitId};

/// The standard traits that have no generic parameters, and no namesake in another module.
const TOLD_BY_NAME: [&str; 15] = [
    "BufRead",
    "Clone",
    "Copy",
    "Debug",
    "Default",
    "Display",
    "Eq",
    "ExactSizeIterator",
    "Hash",
    "IntoIterator",
    "Iterator",
    "Ord",
    "Read",
    "Send",
    "Sync",
];

impl Types<'_> {
    /// Every body that the call can run, whatever `Self` is. `None` if an impl may be out of sight.
    pub fn every_impl(&self, call: &TraitCall) -> Option<Vec<Callee>> {
        let TraitRef::User(id) = call.of_trait else { return None };
        let (sources, declared) = (self.sources, &self.sources[id]);
        if declared.is_public
            || names(&declared.generics).next().is_some()
            || !sources.has_read_every_impl_of(declared.scope, &call.name)
        {
            return None;
        }
        let is_generic = call.self_ty.opaque()?.kind == OpaqueKind::Generic;
        let mut callees = Vec::new();
        for &function in sources.associated_functions(&call.name) {
            let generics = match sources[function].owner {
                // A provided body counts even if every written impl replaces it, since a derive may write one more.
                Owner::Trait(owner) if owner == id && sources[function].body.is_some() => {
                    // Behind a trait object, `Self` is the type of the value and not the object's.
                    let unknown = self.signature(function).bounds.get("Self")?.clone();
                    let this = if is_generic { call.self_ty.clone() } else { unknown };
                    Generics::from([("Self".into(), this)])
                }
                Owner::Impl(block) => match self.header(block).of_trait {
                    Some(TraitRef::User(implemented)) if implemented == id => {
                        match &self.header(block).self_ty {
                            Ty::Hole(name) if is_generic => {
                                Generics::from([(name.clone(), call.self_ty.clone())])
                            }
                            _ => Generics::new(),
                        }
                    }
                    // A name that could not be resolved may be this trait's.
                    Some(TraitRef::Foreign) => return None,
                    _ => continue,
                },
                _ => continue,
            };
            callees.push(Callee { function, generics: self.turbofished(function, generics, &call.generics) });
        }
        Some(callees)
    }

    /// Whether `ancestor` is one of the traits, or a supertrait of one.
    pub(super) fn inherits(&self, traits: &[TraitId], ancestor: TraitId) -> Fit {
        let (mut pending, mut seen, mut answer) = (traits.to_vec(), Vec::new(), Fit::No);
        while let Some(id) = pending.pop() {
            if id == ancestor {
                return Fit::Yes;
            }
            if seen.contains(&id) {
                continue;
            }
            seen.push(id);
            let declared = &self.sources[id];
            // `where Self: Other` declares a supertrait too.
            if declared.generics.where_clause.is_some() {
                answer = Fit::Maybe;
            }
            for bound in &declared.supertraits {
                let TypeParamBound::Trait(bound) = bound else { continue };
                match self.sources.resolve(declared.scope, &bound.path, Namespace::Type).def {
                    Def::Trait(parent) => pending.push(parent),
                    Def::Std(_) | Def::Foreign(_) => {}
                    _ => answer = Fit::Maybe,
                }
            }
        }
        answer
    }

    /// The `From` or `TryFrom` call that the standard library's `Into` or `TryInto` makes, if both types are known in full.
    pub fn converse(&self, call: &TraitCall) -> Option<TraitCall> {
        let (of_trait, name) = match &call.of_trait {
            TraitRef::Std(written) if written == "Into" => ("From", "from"),
            TraitRef::Std(written) if written == "TryInto" => ("TryFrom", "try_from"),
            _ => return None,
        };
        let [target] = call.trait_args.as_slice() else { return None };
        (is_exact(target) && is_exact(&call.self_ty) && call.mentions_own_type()).then(|| TraitCall {
            of_trait: TraitRef::Std(of_trait.to_owned()),
            path: vec!["convert".to_owned(), of_trait.to_owned()],
            trait_args: vec![call.self_ty.clone()],
            self_ty: target.clone(),
            name: name.to_owned(),
            generics: Vec::new(),
            receiver: None,
        })
    }

    /// Whether the candidate is in an `impl<T: ..> Trait for T` whose bounds the generic `Self` of the call has too.
    /// Impls cannot overlap, so no other applies then.
    pub(super) fn covers_generic(&self, candidate: &Candidate, call: &TraitCall) -> bool {
        let (Ty::Hole(parameter), Some(given)) = (&candidate.header.self_ty, call.self_ty.opaque()) else {
            return false;
        };
        let block = &self.sources[candidate.header.block];
        if given.kind != OpaqueKind::Generic
            || !call.trait_args.is_empty()
            || names(&block.generics).count() != 1
        {
            return false;
        }
        let mut bounds: Vec<_> = block.generics.type_params().flat_map(|only| &only.bounds).collect();
        for predicate in block.generics.where_clause.iter().flat_map(|clause| &clause.predicates) {
            let WherePredicate::Type(predicate) = predicate else { continue };
            if self
                .lower(&Env::new(block.scope, super::generics::holes(&block.generics)), &predicate.bounded_ty)
                != Ty::Hole(parameter.clone())
            {
                return false;
            }
            bounds.extend(&predicate.bounds);
        }
        let is_relaxed =
            |bound: &&TypeParamBound| matches!(bound, TypeParamBound::Trait(bound) if bound.maybe.is_some());
        // A `?Sized` is listed as `Sized`. A trait's `Self` and an associated type need none to be unsized.
        let may_be_unsized = given.implements("Sized") || given.name == "Self" || given.name.contains("::");
        (!may_be_unsized || bounds.iter().any(is_relaxed))
            && bounds.iter().all(|bound| match bound {
                TypeParamBound::Trait(bound) => {
                    bound.maybe.is_some() || self.has_bound(given, bound, &Env::plain(block.scope))
                }
                other => matches!(other, TypeParamBound::Lifetime(_)),
            })
    }

    pub(super) fn has_bound(&self, given: &Opaque, bound: &TraitBound, env: &Env) -> bool {
        let Some(last) = bound.path.segments.last() else { return false };
        match self.sources.resolve(env.scope, &bound.path, Namespace::Type).def {
            Def::Trait(id) => {
                last.arguments.is_none()
                    && names(&self.sources[id].generics).next().is_none()
                    && given.traits.contains(&id)
            }
            Def::Std(path) => match (path.last().map_or("", String::as_str), &given.as_ref) {
                ("AsRef", Some(view)) => {
                    is_exact(view) && self.lower_arguments(env, &last.arguments) == std::slice::from_ref(view)
                }
                (name, _) => {
                    last.arguments.is_none() && TOLD_BY_NAME.contains(&name) && given.implements(name)
                }
            },
            _ => false,
        }
    }
}

/// Whether it stands for one type only.
pub(super) fn is_exact(ty: &Ty) -> bool {
    !ty.any(&mut |part| {
        part.stands_for_two()
            || matches!(part, Ty::Seq(kind, _, extent) if kind.has_extent() && !matches!(**extent, Ty::Const(_)))
            || matches!(
                part,
                Ty::Unknown
                    | Ty::Hole(_)
                    | Ty::Opaque(_)
                    | Ty::Pointer
                    | Ty::Int(None)
                    | Ty::Float(None)
                    | Ty::Compound(super::Shape::Iter(_), _)
            )
    })
}
