//! The crate's impls, and finding the one that a call means.

use std::rc::Rc;

use super::generics::{holes, names};
use super::{Env, Fit, Generics, Opaque, SeqKind, Ty, Types};
use crate::source::{AdtId, Def, FnId, ImplId, Name, Namespace, Owner, TraitId};

#[derive(Clone, PartialEq, Eq)]
pub enum TraitRef {
    User(TraitId),
    Std(String),
    Foreign,
}

/// An impl's first line, with a hole for each generic parameter.
pub struct Header {
    pub block: ImplId,
    pub self_ty: Ty,
    pub of_trait: Option<TraitRef>,
    /// The trait's path after `std`, or from its package's name. It is empty for a trait whose source is read.
    pub trait_path: Vec<String>,
    pub trait_args: Vec<Ty>,
    /// Each parameter with a standard trait that bounds it. `None` if there are bounds of any other form.
    bounds: Option<Vec<(String, String)>>,
}

impl Header {
    pub fn is_conditional(&self) -> bool {
        self.bounds.as_ref().is_none_or(|bounds| !bounds.is_empty())
    }
}

/// A function as one impl provides it. For a trait's default, `function` belongs to the trait.
#[derive(Clone)]
pub struct Candidate {
    pub function: FnId,
    pub header: Rc<Header>,
    /// False if a macro in the impl may override the default.
    pub certain: bool,
}

/// A function to inline.
#[derive(Clone, PartialEq)]
pub struct Callee {
    pub function: FnId,
    pub generics: Generics,
}

impl Types<'_> {
    pub fn header(&self, id: ImplId) -> Rc<Header> {
        self.headers.get_or(&id, || {
            let block = &self.sources[id];
            let (env, path) = (&Env::new(block.scope, holes(&block.generics)), block.trait_path.as_ref());
            Rc::new(Header {
                block: id,
                self_ty: match self.lower(env, &block.self_ty) {
                    Ty::Unknown => self.unread_self_type(id).unwrap_or_default(),
                    known => known,
                },
                trait_path: match path
                    .map(|path| self.sources.resolve(block.scope, path, Namespace::Type).def)
                {
                    Some(Def::Std(path) | Def::Foreign(path)) => path,
                    Some(Def::Unknown) => path
                        .iter()
                        .flat_map(|path| &path.segments)
                        .map(|segment| Name::of(&segment.ident).text)
                        .collect(),
                    _ => Vec::new(),
                },
                bounds: self.standard_bounds(env, &block.generics),
                of_trait: path.map(|path| {
                    match self.sources.resolve(block.scope, path, Namespace::Type).def {
                        Def::Trait(id) => TraitRef::User(id),
                        Def::Std(full) => TraitRef::Std(full.last().cloned().unwrap_or_default()),
                        _ => TraitRef::Foreign,
                    }
                }),
                trait_args: path
                    .and_then(|path| {
                        let def = self.sources.resolve(block.scope, path, Namespace::Type).def;
                        Some(self.lower_arguments_of(env, &def, &path.segments.last()?.arguments))
                    })
                    .unwrap_or_default(),
            })
        })
    }

    fn standard_bounds(&self, env: &Env, generics: &syn::Generics) -> Option<Vec<(String, String)>> {
        let bounds = generics
            .type_params()
            .flat_map(|parameter| parameter.bounds.iter().map(move |bound| (parameter, bound)));
        let named = bounds.filter(|(_, bound)| !matches!(bound, syn::TypeParamBound::Lifetime(_))).map(
            |(parameter, bound)| {
                let syn::TypeParamBound::Trait(bound) = bound else { return None };
                let Def::Std(mut path) = self.sources.resolve(env.scope, &bound.path, Namespace::Type).def
                else {
                    return None;
                };
                let is_plain = bound.path.segments.iter().all(|segment| segment.arguments.is_none());
                Some((Name::of(&parameter.ident).text, path.pop().filter(|_| is_plain)?))
            },
        );
        named.collect::<Option<_>>().filter(|_| generics.where_clause.is_none())
    }

    /// Whether the impl's bounds are sure to hold for these arguments.
    pub fn meets_bounds(&self, header: &Header, generics: &Generics) -> bool {
        let holds = |(parameter, bound): &(String, String)| {
            let is_common =
                ["Clone", "Debug", "Default", "Display", "Eq", "Hash", "Ord", "PartialEq", "PartialOrd"]
                    .contains(&bound.as_str());
            match generics.get(parameter.as_str()) {
                Some(Ty::Int(_) | Ty::Bool | Ty::Char) => is_common || bound == "Copy",
                Some(Ty::Seq(SeqKind::String, ..)) => is_common,
                Some(Ty::Opaque(generic)) => generic.implements(bound),
                _ => false,
            }
        };
        header.bounds.as_ref().is_some_and(|bounds| bounds.iter().all(holds))
    }

    pub fn candidates(&self, name: &str) -> Vec<Candidate> {
        self.candidates.get_or(name, || self.find_candidates(name))
    }

    /// Whether arguments of these types can be the callee's, as far as telling impls of one trait apart needs.
    pub fn accepts(&self, callee: &Callee, args: &[Ty]) -> bool {
        let signature = self.signature(callee.function);
        let fits = |(parameter, arg): (&Ty, &Ty)| parameter.fit(arg, &mut Generics::new()) != Fit::No;
        signature.parameters.len() == args.len() && signature.parameters.iter().zip(args).all(fits)
    }

    pub fn parameter_types(&self, callee: &Callee) -> Vec<Ty> {
        self.signature(callee.function).parameters.iter().map(|ty| ty.filled(&callee.generics)).collect()
    }

    fn find_candidates(&self, name: &str) -> Vec<Candidate> {
        let (sources, mut found) = (self.sources, Vec::new());
        for &function in sources.associated_functions(name) {
            match sources[function].owner {
                Owner::Impl(id) => found.push(Candidate { function, header: self.header(id), certain: true }),
                Owner::Trait(owner) => {
                    for id in sources.impls().filter(|&id| sources[id].trait_path.is_some()) {
                        let (block, header) = (&sources[id], self.header(id));
                        if header.of_trait == Some(TraitRef::User(owner))
                            && block.functions.iter().all(|&f| sources[f].name != name)
                        {
                            found.push(Candidate { function, header, certain: !block.incomplete });
                        }
                    }
                }
                Owner::Free => {}
            }
        }

        found
    }

    /// The candidate as a callee, if its impl can be for `self_ty`.
    pub fn instantiate_for(&self, candidate: &Candidate, self_ty: &Ty) -> Option<Callee> {
        let mut generics = Generics::new();
        if candidate.header.self_ty.fit(self_ty, &mut generics) == Fit::No {
            return None;
        }
        if let Owner::Trait(id) = self.sources[candidate.function].owner {
            let args = candidate.header.trait_args.iter().map(|arg| arg.filled(&generics));
            generics = names(&self.sources[id].generics)
                .zip(args)
                .chain([("Self".into(), self_ty.clone())])
                .collect();
        }
        Some(Callee { function: candidate.function, generics })
    }

    /// The crate's one impl of a standard trait's function for `self_ty`, among those that accept `args`.
    pub fn std_impl(&self, self_ty: &Ty, of_trait: &str, name: &str, args: Option<&[Ty]>) -> Option<Callee> {
        let (mut found, has_derive) =
            (Vec::new(), self_ty.adt().is_some_and(|id| self.has_derive(id, of_trait)));
        for candidate in self.candidates(name) {
            if has_derive && candidate.header.self_ty.fit(self_ty, &mut Generics::new()) != Fit::Yes {
                continue;
            }
            if matches!(&candidate.header.of_trait, Some(TraitRef::Std(name)) if name == of_trait)
                && self_ty.is_definite()
                && candidate.header.self_ty.is_definite()
            {
                found.extend(
                    self.instantiate_for(&candidate, self_ty)
                        .filter(|callee| args.is_none_or(|args| self.accepts(callee, args))),
                );
            }
        }
        found
            .pop()
            .filter(|_| found.is_empty() && !self.may_miss_impl_taking(self_ty, args.unwrap_or_default()))
    }

    /// Whether the crate has an impl of this standard trait for the type, with a function of this name.
    pub fn implements(&self, id: AdtId, of_trait: &str, function: &str) -> bool {
        // These run where no call is written, so it matters even if one that a macro wrote cannot be followed.
        let is_implicit = matches!(of_trait, "Drop" | "Deref" | "DerefMut" | "Index" | "IndexMut");
        if is_implicit && self.sources.has_generated_method(id, function) {
            return true;
        }
        self.impls_with(id, function).any(|block| {
            let resolved = self.sources[block]
                .trait_path
                .as_ref()
                .map(|path| self.sources.resolve(self.sources[block].scope, path, Namespace::Type).def);
            match resolved {
                Some(Def::Std(full)) => full.last().is_some_and(|name| name == of_trait),
                Some(Def::Unknown | Def::Foreign(_)) => true,
                _ => false,
            }
        })
    }

    /// The impls that may be for the type and that have a function of this name.
    pub fn impls_with(&self, id: AdtId, function: &str) -> impl Iterator<Item = ImplId> {
        let owner = |&function: &FnId| match self.sources[function].owner {
            Owner::Impl(block) => Some(block),
            _ => None,
        };
        self.sources.associated_functions(function).iter().filter_map(owner).filter(move |&block| {
            let mut ty = &self.sources[block].self_ty;
            while let syn::Type::Group(syn::TypeGroup { elem, .. })
            | syn::Type::Paren(syn::TypeParen { elem, .. }) = ty
            {
                ty = elem;
            }
            let syn::Type::Path(path) = ty else { return matches!(ty, syn::Type::Macro(_)) };
            match self.sources.resolve(self.sources[block].scope, &path.path, Namespace::Type).def {
                Def::Adt(other) => other == id,
                def => matches!(def, Def::Alias(_)),
            }
        })
    }

    /// Whether the type's impl of a trait may replace the `provided` method. The trait is told by a `required` one.
    pub fn may_override(&self, id: AdtId, required: &str, provided: &str) -> bool {
        let overrides = |block: ImplId| {
            let block = &self.sources[block];
            block.incomplete
                || block.functions.iter().any(|&function| self.sources[function].name == provided)
        };
        self.impls_with(id, required).any(overrides)
    }

    /// Whether the type's impl of a standard trait is the derived one, whatever its generic arguments. A derive has
    /// bounds, so another impl can be written for arguments that do not meet them.
    pub fn derives(&self, id: AdtId, of_trait: &str) -> bool {
        let function = match of_trait {
            "Clone" => "clone",
            "Debug" => "fmt",
            "Default" => "default",
            "Ord" => "cmp",
            _ => return self.has_derive(id, of_trait),
        };
        self.has_derive(id, of_trait) && !self.implements(id, of_trait, function)
    }

    pub fn has_derive(&self, id: AdtId, of_trait: &str) -> bool {
        self.sources[id].derives.iter().any(|name| name == of_trait)
    }

    /// Whether one of the crate's own traits is implemented for a reference or a box.
    pub fn has_impl_for_pointer(&self) -> bool {
        self.sources
            .impls()
            .map(|id| self.header(id))
            .any(|header| matches!(header.of_trait, Some(TraitRef::User(_))) && header.self_ty.pointers() > 0)
    }

    /// Whether the crate implements a standard trait for this trait object, or for a type that holds it.
    pub fn has_standard_impl_for(&self, object: &Opaque) -> bool {
        let is_object = |ty: &Ty| {
            ty.opaque().is_some_and(|other| other.traits.iter().any(|id| object.traits.contains(id)))
        };
        let mut headers = self.sources.impls().map(|id| self.header(id));
        headers.any(|header| {
            matches!(header.of_trait, Some(TraitRef::Std(_))) && header.self_ty.any(&mut |ty| is_object(ty))
        })
    }
}
