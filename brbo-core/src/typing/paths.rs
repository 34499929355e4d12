//! What the paths in expressions and patterns name.

use super::generics::{IN_TRAIT, names};
use super::standard::primitive;
use super::{Called, Callee, EnumKind, Env, Generics, Shape, TraitCall, TraitRef, Ty, Types};
use crate::source::{ConstId, Def, FnId, Name, Namespace, Owner};

#[derive(Clone)]
pub enum Item {
    Function(Callee),
    /// A struct, or a variant of an enum.
    Constructor(Ty, usize),
    Const(ConstId),
    Associated(Associated),
    /// A free function of the standard library, with its generic arguments.
    Std(Vec<String>, Vec<Ty>),
    Unknown(String),
}

/// `Type::name`, `Trait::name` or `<Type as Trait>::name`.
#[derive(Clone, PartialEq)]
pub struct Associated {
    pub ty: Ty,
    pub of_trait: Option<TraitRef>,
    pub name: String,
    /// The type is written as a generic parameter, so its inherent items do not count.
    pub generic: bool,
    pub turbofish: Vec<Ty>,
}

const STD_TRAITS: [&str; 27] = [
    "AsRef",
    "Borrow",
    "BufRead",
    "Clone",
    "Debug",
    "Default",
    "Deref",
    "Display",
    "DoubleEndedIterator",
    "ExactSizeIterator",
    "Extend",
    "From",
    "FromIterator",
    "FromStr",
    "Into",
    "IntoIterator",
    "Iterator",
    "LowerHex",
    "Ord",
    "PartialEq",
    "PartialOrd",
    "Read",
    "ToOwned",
    "ToString",
    "TryFrom",
    "TryInto",
    "Write",
];

impl Item {
    /// The type that a constructor makes.
    pub fn made(&self) -> &Ty {
        if let Item::Constructor(ty, _) = self { ty } else { &Ty::Unknown }
    }
}

impl Types<'_> {
    /// Whether a path that brbo takes for `item` can be the one for which rustc chose `target`.
    pub fn may_name(&self, item: &Item, target: &Called) -> bool {
        match (item, target) {
            (Item::Function(own), Called::Function(other)) => {
                own.function == other.function
                    && own
                        .generics
                        .iter()
                        .all(|(name, ty)| other.generics.get(name).is_none_or(|other| ty.agrees_with(other)))
            }
            (Item::Associated(own), Called::Function(other)) => {
                let function = &self.sources[other.function];
                own.name == function.name
                    && own.of_trait.is_none()
                    && matches!(function.owner, Owner::Impl(id) if own.ty.agrees_with(&self.header(id).self_ty.filled(&other.generics)))
            }
            (
                Item::Associated(own),
                Called::Inherent { ty, name, .. } | Called::Trait(TraitCall { self_ty: ty, name, .. }),
            ) => own.name == *name && own.ty.agrees_with(ty),
            (Item::Std(own, turbofish), Called::Standard { path, generics }) => {
                own.last() == path.last() && turbofish.iter().zip(generics).all(|(a, b)| a.agrees_with(b))
            }
            (Item::Std(own, _), Called::Inherent { name, .. } | Called::Trait(TraitCall { name, .. })) => {
                own.last() == Some(name)
            }
            (Item::Function(_) | Item::Std(..) | Item::Const(_) | Item::Constructor(..), _) => false,
            _ => true,
        }
    }

    pub fn item(
        &self,
        env: &Env,
        qself: Option<&syn::QSelf>,
        path: &syn::Path,
        namespace: Namespace,
    ) -> Item {
        let text = || {
            path.segments.iter().map(|segment| Name::of(&segment.ident).text).collect::<Vec<_>>().join("::")
        };
        let (Some(first), Some(last)) = (path.segments.first(), path.segments.last()) else {
            return Item::Unknown(text());
        };
        let (count, name, head) =
            (path.segments.len(), Name::of(&last.ident).text, Name::of(&first.ident).text);
        let resolved = self.sources.resolve(env.scope, path, namespace);
        let named = if resolved.rest == 0 { &resolved.def } else { &Def::Unknown };
        let turbofish = self.lower_arguments_of(env, named, &last.arguments);
        let associated = |ty, of_trait, generic| Associated {
            ty,
            of_trait,
            name: name.clone(),
            generic,
            turbofish: turbofish.clone(),
        };
        if let Some(qself) = qself {
            let ty = self.lower(env, &qself.ty);
            let generic = matches!(&*qself.ty, syn::Type::Path(path) if self.is_generic(env, &path.path));
            let of_trait = (qself.position > 0).then(|| {
                match self.sources.resolve(env.scope, path, Namespace::Type).def {
                    Def::Trait(id) => TraitRef::User(id),
                    Def::Std(full) if full.len() > 1 => TraitRef::Std(full[full.len() - 2].clone()),
                    _ => TraitRef::Foreign,
                }
            });
            return self.member(associated(ty, of_trait, generic));
        }
        if path.leading_colon.is_none()
            && env.generics.contains_key(head.as_str())
            && (count > 1 || head == "Self")
        {
            return match count {
                1 => Item::Constructor(self.lower_path(env, path, 1), 0),
                _ => {
                    let ty = self.lower_path(env, path, count - 1);
                    self.member(associated(ty, None, self.is_generic(env, path)))
                }
            };
        }
        match (resolved.def, resolved.rest) {
            (Def::Fn(function), 0) => Item::Function(Callee {
                function,
                generics: self.turbofished(function, Generics::new(), &turbofish),
            }),
            (Def::Const(id), 0) => Item::Const(id),
            (Def::Adt(id), 0) => Item::Constructor(self.adt_type(id, turbofish), 0),
            (Def::Alias(_), 0) => Item::Constructor(self.lower_path(env, path, count), 0),
            (Def::Variant(id, variant), 0) => Item::Constructor(self.adt_type(id, turbofish), variant),
            (Def::Trait(id), 1) => Item::Associated(associated(Ty::Unknown, Some(TraitRef::User(id)), false)),
            (Def::Adt(_) | Def::Alias(_) | Def::Primitive(_), 1) => {
                let ty = self.lower_path(env, path, count - 1);
                self.member(associated(ty, None, false))
            }
            (Def::Std(full), _) => {
                let owner = full.len().checked_sub(2).map_or("", |index| full[index].as_str());
                let associated = |ty, of_trait| Associated {
                    name: full.last().cloned().unwrap_or_default(),
                    ..associated(ty, of_trait, false)
                };
                let standard = |shape, arity| Ty::Compound(shape, vec![Ty::Unknown; arity].into());
                match (full[0].as_str(), owner, full.last().map_or("", String::as_str)) {
                    (_, "Option", _) if count == 1 => self.member(associated(Ty::Unknown.option(), None)),
                    (_, "Result", _) if count == 1 => self.member(associated(Ty::Unknown.result(), None)),
                    ("cmp", "Ordering", _) => {
                        self.member(associated(standard(Shape::Enum(EnumKind::Ordering), 0), None))
                    }
                    ("borrow", "Cow", _) if count == 1 => {
                        self.member(associated(standard(Shape::Cow, 1), None))
                    }
                    ("cmp", _, "Reverse") => Item::Constructor(standard(Shape::Reverse, 1), 0),
                    _ if STD_TRAITS.contains(&owner) => {
                        Item::Associated(associated(Ty::Unknown, Some(TraitRef::Std(owner.to_owned()))))
                    }
                    _ if count > 1 && owner.starts_with(char::is_uppercase) => {
                        let ty = self.lower_path(env, path, count - 1);
                        self.member(associated(ty, None))
                    }
                    _ => self.standard_function(&full, turbofish),
                }
            }
            (Def::Foreign(_), _) if count > 1 => match self.lower_path(env, path, count - 1) {
                ty @ Ty::Seq(..) => Item::Associated(associated(ty, None, false)),
                _ => Item::Unknown(text()),
            },
            _ => Item::Unknown(text()),
        }
    }

    /// Whether the path starts with a type that the code knows by its bounds only.
    fn is_generic(&self, env: &Env, path: &syn::Path) -> bool {
        let head = path.segments.first().map(|first| Name::of(&first.ident).text).unwrap_or_default();
        env.generics.contains_key(head.as_str()) && (head != "Self" || env.generics.contains_key(IN_TRAIT))
    }

    /// A variant wins over any other item of an enum.
    fn member(&self, associated: Associated) -> Item {
        let variant = match &associated.ty {
            _ if associated.generic || associated.of_trait.is_some() => None,
            Ty::Compound(Shape::Enum(kind), _) => (0..self.variant_count(*kind))
                .find(|&index| self.variant_name(*kind, index) == associated.name),
            Ty::Compound(Shape::Cow, _) => {
                ["Borrowed", "Owned"].iter().position(|name| *name == associated.name)
            }
            _ => None,
        };
        match variant {
            Some(variant) => Item::Constructor(associated.ty, variant),
            None => Item::Associated(associated),
        }
    }

    pub fn turbofished(&self, function: FnId, mut generics: Generics, turbofish: &[Ty]) -> Generics {
        generics.extend(names(&self.sources[function].sig.generics).zip(turbofish.iter().cloned()));
        generics
    }

    /// A module such as `std::str` has the same functions as the type of its name.
    pub fn standard_function(&self, path: &[String], turbofish: Vec<Ty>) -> Item {
        match (path.iter().rev().nth(1).and_then(|module| primitive(module, self.usize)), path.last()) {
            (Some(ty), Some(name)) => Item::Associated(Associated {
                ty,
                of_trait: None,
                name: name.clone(),
                generic: false,
                turbofish,
            }),
            _ => Item::Std(path.to_vec(), turbofish),
        }
    }
}
