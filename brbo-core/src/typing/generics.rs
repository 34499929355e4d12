//! Generic parameters, their bounds, and signatures.

use std::rc::Rc;

use syn::{GenericArgument, GenericParam, PathArguments, TypeParamBound, WherePredicate};

use super::{Env, Generics, Opaque, OpaqueKind, Ty, Types};
use crate::ir::Poly;
use crate::source::{Def, FnId, Name, Namespace, Owner};

/// A function's types, with a hole for each generic parameter.
pub struct Signature {
    pub parameters: Vec<Ty>,
    pub output: Ty,
    /// What each generic parameter is known to be from its bounds.
    pub bounds: Generics,
    /// A hole for each generic parameter, with `Self` and its associated types over those.
    pub holes: Generics,
    pub bounded: bool,
}

pub fn names(generics: &syn::Generics) -> impl Iterator<Item = Rc<str>> {
    generics.params.iter().filter_map(|parameter| match parameter {
        GenericParam::Type(parameter) => Some(Name::of(&parameter.ident).text.into()),
        GenericParam::Const(parameter) => Some(Name::of(&parameter.ident).text.into()),
        GenericParam::Lifetime(_) => None,
    })
}

pub fn by_position(generics: &syn::Generics, args: impl IntoIterator<Item = Ty>) -> Generics {
    names(generics).zip(args.into_iter().chain(std::iter::repeat(Ty::Unknown))).collect()
}

pub fn holes(generics: &syn::Generics) -> Generics {
    names(generics).map(|name| (name.clone(), Ty::Hole(name))).collect()
}

/// A frame's generics have this key where `Self` is known by its trait only.
pub const IN_TRAIT: &str = "trait Self";

/// The key under which a frame keeps the type of a const parameter.
pub fn const_type_key(name: &str) -> Rc<str> {
    format!("const {name}").into()
}

impl<'a> Types<'a> {
    pub(super) fn declared_generics(&self, function: FnId) -> Vec<&'a syn::Generics> {
        let function = &self.sources[function];
        match function.owner {
            Owner::Free => vec![&function.sig.generics],
            Owner::Impl(id) => vec![&self.sources[id].generics, &function.sig.generics],
            Owner::Trait(id) => vec![&self.sources[id].generics, &function.sig.generics],
        }
    }

    pub fn signature(&self, id: FnId) -> Rc<Signature> {
        self.signatures.get_or(&id, || {
            let function = &self.sources[id];
            let mut all: Generics = self.declared_generics(id).into_iter().flat_map(holes).collect();
            self.add_self(id, &mut all, Ty::Hole("Self".into()));
            let (bounds, env) = (self.bounds_of(id, all.clone()), &Env::new(function.scope, all.clone()));
            let parameters: Vec<_> =
                function.sig.inputs.iter().map(|input| self.lower_parameter(env, input)).collect();
            let output = self.lower_output(env, &function.sig.output);
            let has_traits =
                |ty: &Ty| ty.any(&mut |ty| ty.opaque().is_some_and(|opaque| !opaque.traits.is_empty()));
            let bounded = bounds.values().chain(&parameters).any(has_traits) || self.requires_own_trait(id);
            Rc::new(Signature { parameters, output, bounds, holes: all, bounded })
        })
    }

    /// Whether a `where` clause names one of the crate's traits, for whatever type.
    fn requires_own_trait(&self, id: FnId) -> bool {
        let is_own = |bound: &TypeParamBound| {
            matches!(bound, TypeParamBound::Trait(bound)
                if matches!(self.sources.resolve(self.sources[id].scope, &bound.path, Namespace::Type).def, Def::Trait(_)))
        };
        self.where_predicates(id).any(|predicate| predicate.bounds.iter().any(is_own))
    }

    fn where_predicates(&self, id: FnId) -> impl Iterator<Item = &'a syn::PredicateType> + use<'a> {
        let clauses = self.declared_generics(id).into_iter().flat_map(|list| &list.where_clause);
        clauses.flat_map(|clause| &clause.predicates).filter_map(|predicate| match predicate {
            WherePredicate::Type(predicate) => Some(predicate),
            _ => None,
        })
    }

    /// The generic parameters of the function that the claim is on: nothing is known of them but their bounds.
    /// `input` gives a const parameter its value, from its name and its type.
    pub fn own_generics(&self, id: FnId, mut input: impl FnMut(&str, &Ty) -> Poly) -> Generics {
        let mut generics: Generics =
            self.declared_generics(id).into_iter().flat_map(|list| by_position(list, [])).collect();
        self.add_self(id, &mut generics, Ty::Unknown);
        for parameter in self.declared_generics(id).into_iter().flat_map(syn::Generics::const_params) {
            let name = Name::of(&parameter.ident).text;
            let value = input(&name, generics.get(&const_type_key(&name)).unwrap_or(&Ty::Unknown));
            generics.insert(name.as_str().into(), Ty::Const(value));
        }
        // A bound can mention a parameter that is declared after it.
        for _ in 0..3 {
            generics.extend(self.bounds_of(id, generics.clone()));
            let this = generics.get("Self").cloned().unwrap_or_default();
            self.add_self(id, &mut generics, this);
        }
        generics
    }

    /// Adds `Self`, its associated types, and the types of const parameters. In a trait, `Self` is `in_trait`.
    fn add_self(&self, id: FnId, generics: &mut Generics, in_trait: Ty) {
        let function = &self.sources[id];
        for parameter in self.declared_generics(id).into_iter().flat_map(syn::Generics::const_params) {
            let ty = self.lower(&Env::plain(function.scope), &parameter.ty);
            generics.insert(const_type_key(&Name::of(&parameter.ident).text), ty);
        }
        match function.owner {
            Owner::Free => {}
            Owner::Trait(_) => generics.extend([("Self".into(), in_trait), (IN_TRAIT.into(), Ty::Unknown)]),
            Owner::Impl(id) => {
                let block = &self.sources[id];
                let this = self.lower(&Env::new(block.scope, generics.clone()), &block.self_ty);
                generics.insert("Self".into(), this);
                for (name, ty) in &block.types {
                    let ty = self.lower(&Env::new(block.scope, generics.clone()), ty);
                    generics.insert(format!("Self::{name}").into(), ty);
                }
            }
        }
    }

    fn bounds_of(&self, id: FnId, generics: Generics) -> Generics {
        let mut bounds: std::collections::BTreeMap<String, Vec<&'a TypeParamBound>> = Default::default();
        for list in self.declared_generics(id) {
            for parameter in list.type_params() {
                bounds.entry(Name::of(&parameter.ident).text).or_default().extend(&parameter.bounds);
            }
        }
        for predicate in self.where_predicates(id) {
            if let syn::Type::Path(path) = &predicate.bounded_ty {
                let names: Vec<_> =
                    path.path.segments.iter().map(|segment| Name::of(&segment.ident).text).collect();
                if bounds.contains_key(&names[0]) {
                    bounds.entry(names.join("::")).or_default().extend(&predicate.bounds);
                }
            }
        }
        let function = &self.sources[id];
        let env = &Env::new(function.scope, generics);
        let lower = |(name, bounds): (String, Vec<_>)| {
            (name.as_str().into(), self.bounded_type(env, &name, OpaqueKind::Generic, bounds.into_iter()))
        };
        let mut lowered: Generics = bounds.into_iter().map(lower).collect();
        for (name, item) in lowered.clone() {
            if let Some(Ty::Opaque(iterator)) =
                name.strip_suffix("::Item").and_then(|name| lowered.get_mut(name))
            {
                Rc::make_mut(iterator).item = Some(item);
            }
        }
        if let Owner::Trait(id) = function.owner {
            lowered.insert(
                "Self".into(),
                Ty::Opaque(Opaque { name: "Self".to_owned(), traits: vec![id], ..Opaque::default() }.into()),
            );
        }
        lowered
    }

    pub fn bounded_type<'s>(
        &self,
        env: &Env,
        name: &str,
        kind: OpaqueKind,
        bounds: impl Iterator<Item = &'s TypeParamBound>,
    ) -> Ty {
        let mut opaque = Opaque { name: name.to_owned(), kind, ..Opaque::default() };
        let mut views = Vec::new();
        for bound in bounds {
            let TypeParamBound::Trait(syn::TraitBound { path, .. }) = bound else { continue };
            let Some(last) = path.segments.last() else { continue };
            match self.sources.resolve(env.scope, path, Namespace::Type).def {
                Def::Trait(id) => opaque.traits.push(id),
                Def::Std(full) => {
                    let name = full.last().cloned().unwrap_or_default();
                    match (name.as_str(), &last.arguments) {
                        ("AsRef", arguments) => views.extend(self.lower_arguments(env, arguments)),
                        (
                            "Iterator"
                            | "IntoIterator"
                            | "ExactSizeIterator"
                            | "DoubleEndedIterator"
                            | "FusedIterator",
                            arguments,
                        ) => {
                            opaque.item =
                                Some(self.associated(env, arguments).meet(&opaque.item.unwrap_or_default()));
                            opaque.std_traits.extend((name != "IntoIterator").then(|| "Iterator".to_owned()));
                        }
                        ("Future", arguments) => opaque.output = Some(self.associated(env, arguments)),
                        ("Fn" | "FnMut" | "FnOnce", PathArguments::Parenthesized(call)) => {
                            opaque.inputs =
                                call.inputs.iter().map(|input| self.lower(env, &input.ty)).collect();
                            opaque.output = Some(self.lower_output(env, &call.output));
                        }
                        ("BufRead", _) => opaque.std_traits.push("Read".to_owned()),
                        _ => {}
                    }
                    opaque.std_traits.push(name);
                }
                _ => opaque.foreign_bound = true,
            }
        }
        opaque.as_ref = views.pop().filter(|_| views.is_empty());
        Ty::Opaque(opaque.into())
    }

    /// The type in `<Item = T>` or `<Output = T>`.
    fn associated(&self, env: &Env, arguments: &PathArguments) -> Ty {
        let PathArguments::AngleBracketed(arguments) = arguments else { return Ty::Unknown };
        match arguments.args.first() {
            Some(GenericArgument::AssocType(bound)) if Name::of(&bound.ident).text != "IntoIter" => {
                self.lower(env, &bound.ty)
            }
            Some(GenericArgument::Constraint(bound)) if Name::of(&bound.ident).text != "IntoIter" => {
                self.bounded_type(env, "Item", OpaqueKind::Generic, bound.bounds.iter())
            }
            _ => Ty::Unknown,
        }
    }
}
