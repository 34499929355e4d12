//! The types and functions that rustc prints, in terms of the loaded sources.

use super::extent::{Extent, Spot};
use super::{Called, Resolved, TraitCall};
use crate::compiler::{self, Function, ItemPath as Path, Type};
use crate::ir::Int;
use crate::source::{Def, Namespace, Position, ScopeId};
use crate::typing::lookalikes::Lookalike;
use crate::typing::standard::{opaque, primitive};
use crate::typing::{
    Associated, Callee, Fit, Generics, Opaque, OpaqueKind, Receiver, SeqKind, TraitRef, Ty, Types,
};

/// Lowers what rustc prints about code in one scope.
pub struct Printed<'t> {
    pub types: &'t Types<'t>,
    pub scope: ScopeId,
    /// The generic parameters of the body.
    pub parameters: &'t Generics,
}

impl Printed<'_> {
    /// What cannot be named, such as a closure or an `impl Trait`, is `Unknown`.
    pub fn ty(&self, ty: &Type) -> Ty {
        match ty {
            Type::Shared(inner) => self.ty(inner).shared(),
            Type::Mut(inner) => Ty::Mut(self.ty(inner).into()),
            Type::RawPointer => Ty::Pointer,
            Type::Tuple(parts) => Ty::tuple(self.all(parts)),
            Type::Slice(element) => Ty::seq(SeqKind::Slice, self.ty(element)),
            Type::Array { element, length } => {
                Ty::Seq(SeqKind::Array, self.ty(element).into(), self.ty(length).into())
            }
            Type::Path(path) => self.named(path),
            Type::Dyn(bounds) => self.trait_object(bounds),
            Type::FnPointer => opaque("fn", OpaqueKind::Dyn, None),
            Type::Number(digits) => {
                digits.parse::<Int>().map_or(Ty::Unknown, |value| Ty::Const(value.into()))
            }
            Type::Function(_) | Type::Unnamed => Ty::Unknown,
        }
    }

    pub fn all(&self, types: &[Type]) -> Vec<Ty> {
        types.iter().map(|ty| self.ty(ty)).collect()
    }

    /// `None` in a file that was not read.
    pub fn extent(&self, span: &compiler::Span) -> Option<Extent> {
        let file = self.types.sources.file_printed_as(self.scope, &span.file)?;
        let spot = |point: compiler::Point| Spot {
            file,
            position: Position { line: point.line, column: point.column },
        };
        Some(Extent { start: spot(span.start), end: spot(span.end) })
    }

    fn meanings(&self, path: &Path, namespace: Namespace) -> Vec<Def> {
        let names: Vec<&str> = path.segments.iter().map(|segment| segment.name.as_str()).collect();
        self.types.sources.resolve_printed(self.scope, &names, path.owner.is_some(), namespace)
    }

    pub fn is_declared_by_unread_code(&self, path: &Path) -> bool {
        path.owner.is_none()
            && !self.parameters.contains_key(path.last().name.as_str())
            && primitive(&path.last().name, self.types.usize).is_none()
            && self.types.sources.is_printed_unread_name(
                self.scope,
                &path.segments.iter().map(|segment| segment.name.as_str()).collect::<Vec<_>>(),
            )
    }

    fn named(&self, path: &Path) -> Ty {
        let last = path.last();
        if path.owner.is_some() && path.segments.len() == 1 {
            return Ty::Unknown;
        }
        let meanings = self.meanings(path, Namespace::Type);
        if path.segments.len() == 1 {
            let builtin = match last.name.as_str() {
                name if self.parameters.contains_key(name) => Some(Ty::Hole(name.into())),
                "true" | "false" => Some(Ty::Const(i32::from(last.name == "true").into())),
                name => primitive(name, self.types.usize),
            };
            // A type at the crate's root prints just as a generic parameter of its name does.
            let has_namesake = meanings.iter().any(|def| matches!(def, Def::Adt(_)));
            if let Some(builtin) = builtin {
                return if has_namesake { Ty::Unknown } else { builtin };
            }
        }
        match meanings.as_slice() {
            [only] => self.defined(only, self.all(&last.args)),
            _ => Ty::Unknown,
        }
    }

    fn defined(&self, def: &Def, args: Vec<Ty>) -> Ty {
        let foreign =
            |path: &[String]| opaque(path.last().map_or("", String::as_str), OpaqueKind::Foreign, None);
        match def {
            Def::Adt(id) => self.types.adt_type(*id, args),
            Def::Std(path) => self.types.standard_type(path, args),
            Def::Foreign(path) => match self.types.foreign_type(path, args) {
                Ty::Unknown => foreign(path),
                modelled => modelled,
            },
            _ => Ty::Unknown,
        }
    }

    fn trait_object(&self, bounds: &[Path]) -> Ty {
        let mut object = Opaque { name: "dyn".to_owned(), kind: OpaqueKind::Dyn, ..Opaque::default() };
        for bound in bounds {
            match self.meanings(bound, Namespace::Type).as_slice() {
                [Def::Trait(id)] => object.traits.push(*id),
                [Def::Std(path)] => {
                    object.item = object.item.or_else(|| Some(self.ty(bound.last().item.as_ref()?)));
                    object.std_traits.extend(object.item.as_ref().map(|_| "Iterator".to_owned()));
                    object.std_traits.extend(path.last().cloned());
                }
                _ => object.foreign_bound = true,
            }
        }
        Ty::Opaque(object.into())
    }

    /// Every function that prints like this one. That is one, but for namesakes in different blocks.
    pub fn function(&self, function: &Function) -> Vec<Resolved> {
        let (parameters, output) = (self.all(&function.parameters), self.ty(&function.output));
        let mut targets = self.targets(function);
        if targets.is_empty() {
            let names: Vec<_> = function.path.segments.iter().map(|segment| segment.name.as_str()).collect();
            targets.push(Called::Unknown(names.join("::")));
        }
        let descriptions = self.descriptions_of(function);
        let has_versions = targets.len() > 1 && self.types.sources.reads_external_crate();
        let resolved = |target| {
            let mut parameters = parameters.clone();
            // Two versions of a type print alike. The receiver tells whose method is meant.
            if let (Called::Function(callee), Some(first), true) =
                (&target, parameters.first_mut(), has_versions)
            {
                *first =
                    first.completed_by(self.types.parameter_types(callee).first().unwrap_or(&Ty::Unknown));
            }
            Resolved { target, parameters, output: output.clone(), descriptions: descriptions.clone() }
        };
        targets.into_iter().map(resolved).collect()
    }

    fn targets(&self, function: &Function) -> Vec<Called> {
        let path = &function.path;
        let (name, generics) = (&path.last().name, self.all(&path.last().args));
        if let (Some(owner), [_]) = (&path.owner, path.segments.as_slice()) {
            let Some(written) = &owner.of_trait else {
                return self.inherent(self.ty(&owner.ty), name, &generics);
            };
            let receiver = match function.parameters.first() {
                Some(first) if *first == owner.ty => Some(Receiver::Value),
                Some(Type::Shared(to)) if **to == owner.ty => Some(Receiver::Shared),
                Some(Type::Mut(to)) if **to == owner.ty => Some(Receiver::Mut),
                _ => None,
            };
            let call = |(of_trait, path)| TraitCall {
                of_trait,
                path,
                trait_args: self.all(&written.last().args),
                self_ty: self.ty(&owner.ty),
                name: name.clone(),
                generics: generics.clone(),
                receiver,
            };
            return self.traits(written).map(call).map(Called::Trait).collect();
        }
        let mut targets = Vec::new();
        for def in self.meanings(path, Namespace::Value) {
            match def {
                Def::Fn(function) => targets.push(Called::Function(Callee {
                    function,
                    generics: self.types.turbofished(function, Generics::new(), &generics),
                })),
                Def::Std(path)
                    if !path.iter().rev().nth(1).is_some_and(|name| name.starts_with(char::is_uppercase)) =>
                {
                    targets.push(Called::Standard { path, generics: generics.clone() });
                }
                // One inside a module or a type is found through that, below.
                Def::Foreign(whole) if path.segments.len() == 2 => {
                    self.types.note_package(&whole[0]);
                    targets.push(Called::Foreign(whole));
                }
                _ => {}
            }
        }
        let Some(parent) = path.parent() else { return targets };
        let owners = self.meanings(&parent, Namespace::Type);
        let has_versions = owners.len() > 1 && self.types.sources.reads_external_crate();
        for def in owners {
            if Lookalike::of(&def) == Some(Lookalike::Guard) {
                // A guard's own functions, such as `Ref::clone`, are not those of a box.
                targets.push(Called::Unknown(format!("{}::{name}", parent.last().name)));
            } else if matches!(def, Def::Adt(_)) || parent.last().name.starts_with(char::is_uppercase) {
                let found = self.inherent(self.defined(&def, self.all(&parent.last().args)), name, &generics);
                // A macro may have written it for this version of the type.
                targets.extend((found.is_empty() && has_versions).then(|| Called::Unknown(name.clone())));
                targets.extend(found);
            } else if let Def::Foreign(module) = def {
                self.types.note_package(&module[0]);
                targets.push(Called::Foreign(module.into_iter().chain([name.clone()]).collect()));
            }
        }
        targets
    }

    fn traits(&self, written: &Path) -> impl Iterator<Item = (TraitRef, Vec<String>)> {
        let (types, mut meanings) = (self.types, self.meanings(written, Namespace::Type));
        if meanings.is_empty() {
            // It is of a crate that only a dependency names, so its version is not known and no model applies.
            meanings.push(Def::Foreign(vec![written.last().name.clone()]));
        }
        meanings.into_iter().map(|def| match def {
            // The library declares only traits of the `bytes` crate, in place of the real ones.
            Def::Trait(id) if types.sources.is_in_library(types.sources[id].scope) => {
                (TraitRef::Foreign, vec!["bytes".to_owned(), types.sources[id].name.clone()])
            }
            Def::Trait(id) => (TraitRef::User(id), Vec::new()),
            Def::Std(path) => (TraitRef::Std(path.last().cloned().unwrap_or_default()), path),
            Def::Foreign(path) => {
                types.note_package(&path[0]);
                (TraitRef::Foreign, path)
            }
            _ => (TraitRef::Foreign, Vec::new()),
        })
    }

    fn inherent(&self, ty: Ty, name: &str, generics: &[Ty]) -> Vec<Called> {
        let is_own = ty.adt().is_some() || ty.opaque().is_some_and(|object| !object.traits.is_empty());
        let is_projecting =
            name == "project" && ty.adt().is_some_and(|id| self.types.sources[id].projection.is_some());
        if is_projecting || !is_own && ty != Ty::Unknown {
            return vec![Called::Inherent { ty, name: name.to_owned(), generics: generics.to_vec() }];
        }
        let mut targets = Vec::new();
        for candidate in
            self.types.candidates(name).iter().filter(|found| is_own && found.header.of_trait.is_none())
        {
            let mut bindings = Generics::new();
            if candidate.header.self_ty.fit_exactly(&ty, &mut bindings) != Fit::No {
                let generics = self.types.turbofished(candidate.function, bindings, generics);
                targets.push(Called::Function(Callee { function: candidate.function, generics }));
            }
        }
        targets
    }

    pub fn constant(&self, path: &Path) -> Option<Associated> {
        let (ty, of_trait) = match (&path.owner, path.parent()) {
            (_, Some(parent)) => (self.named(&parent), None),
            (Some(owner), None) => (self.ty(&owner.ty), owner.of_trait.as_ref()),
            (None, None) => return None,
        };
        let of_trait = match of_trait.map(|written| self.traits(written).collect::<Vec<_>>()).as_deref() {
            None => None,
            Some([(only, _)]) => Some(only.clone()),
            Some(_) => Some(TraitRef::Foreign),
        };
        let name = path.last().name.clone();
        Some(Associated { ty, generic: of_trait.is_some(), of_trait, name, turbofish: Vec::new() })
    }
}
