//! Paths in expressions and patterns: what they name, and the values of constants.

use std::rc::Rc;

use super::generics::{IN_TRAIT, const_type_key, names};
use super::impls::{Callee, TraitRef, is_definite};
use super::types::{MAX_NESTING, primitive};
use super::{Callable, Frame};
use crate::extract::prelude::*;
use crate::source::{ConstId, ConstKind, Def, Namespace, Owner};

/// Constant tables longer than this are known by their length alone.
const MAX_TABLE: usize = 256;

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
#[derive(Clone)]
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

impl<'a> Extractor<'a> {
    pub fn path_value(&mut self, path: &'a syn::ExprPath, want: &Ty) -> Eval {
        self.item_value(path.qself.as_ref(), &path.path, want)
    }

    pub fn item_value(&mut self, qself: Option<&'a syn::QSelf>, path: &'a syn::Path, want: &Ty) -> Eval {
        if let Some(value) = path.get_ident().and_then(|ident| self.const_parameter(&Name::of(ident).text)) {
            return self.force(value);
        }
        let item = self.item(qself, path, Namespace::Value);
        match item {
            Item::Const(id) => self.constant(id, Generics::new()),
            Item::Constructor(ref ty, variant)
                if *ty != Ty::Unknown
                    && self.fields(ty, variant).is_empty()
                    && !matches!(ty, Ty::Compound(Shape::Cow, _)) =>
            {
                self.construct(&super::call::hinted(ty, want), variant, Vec::new())
            }
            Item::Associated(ref associated) if associated.name.starts_with(char::is_uppercase) => {
                self.associated_constant(associated)
            }
            Item::Unknown(name) => Ok(Value::Unknown(Ty::Unknown, self.unread(&name))),
            Item::Std(path, _) if path.last().is_some_and(|name| name.starts_with(char::is_uppercase)) => {
                Ok(if path.last().is_some_and(|name| name == "REPLACEMENT_CHARACTER") {
                    char::REPLACEMENT_CHARACTER.into()
                } else {
                    Value::UNTRACKED
                })
            }
            item => Ok(self.new_callable(Callable::Item(item))),
        }
    }

    pub fn unread(&mut self, name: &str) -> Origin {
        self.unmodelled(
            format!("`{name}` is not modelled"),
            "call it from a small function with a `trusted` claim that says what it does",
        )
    }

    /// A constant that a claim names in one word.
    pub fn named_constant(&mut self, name: &str) -> Eval {
        self.constant_named(name).unwrap_or_else(|| {
            self.refuse(
                format!("`{name}` is neither a parameter nor a constant whose value can be read"),
                "write the number, or use a `const` of this workspace",
            )
        })
    }

    pub fn constant_named(&mut self, name: &str) -> Option<Eval> {
        if let Some(value) = self.const_parameter(name) {
            return Some(self.force(value));
        }
        match self.sources.resolve(self.frame.scope, &syn::parse_str(name).ok()?, Namespace::Value).def {
            Def::Const(id) => Some(self.constant(id, Generics::new())),
            _ => None,
        }
    }

    fn const_parameter(&self, name: &str) -> Option<Value> {
        let ty = self.frame.generics.get(&const_type_key(name))?;
        Some(match (self.frame.generics.get(name)?, ty) {
            (Ty::Const(value), Ty::Bool) => Value::Bool(value.clone()),
            (Ty::Const(value), Ty::Int(int)) => Value::int(value, *int),
            _ => Value::Unknown(ty.clone(), None),
        })
    }

    pub fn item(&mut self, qself: Option<&'a syn::QSelf>, path: &'a syn::Path, namespace: Namespace) -> Item {
        let text = || {
            path.segments.iter().map(|segment| Name::of(&segment.ident).text).collect::<Vec<_>>().join("::")
        };
        let (Some(first), Some(last)) = (path.segments.first(), path.segments.last()) else {
            return Item::Unknown(text());
        };
        let (count, name, head) =
            (path.segments.len(), Name::of(&last.ident).text, Name::of(&first.ident).text);
        let turbofish = self.lower_arguments(&last.arguments);
        let associated = |ty, of_trait, generic| Associated {
            ty,
            of_trait,
            name: name.clone(),
            generic,
            turbofish: turbofish.clone(),
        };
        if let Some(qself) = qself {
            let ty = self.lower(&qself.ty);
            let generic = matches!(&*qself.ty, syn::Type::Path(path) if self.is_generic(&path.path));
            let of_trait = (qself.position > 0).then(|| {
                match self.sources.resolve(self.frame.scope, path, Namespace::Type).def {
                    Def::Trait(id) => TraitRef::User(id),
                    Def::Std(full) if full.len() > 1 => TraitRef::Std(full[full.len() - 2].clone()),
                    _ => TraitRef::Foreign,
                }
            });
            return self.member(associated(ty, of_trait, generic));
        }
        if path.leading_colon.is_none()
            && self.frame.generics.contains_key(head.as_str())
            && (count > 1 || head == "Self")
        {
            return match count {
                1 => Item::Constructor(self.lower_path(path, 1), 0),
                _ => {
                    let ty = self.lower_path(path, count - 1);
                    self.member(associated(ty, None, self.is_generic(path)))
                }
            };
        }
        let resolved = self.sources.resolve(self.frame.scope, path, namespace);
        match (resolved.def, resolved.rest) {
            (Def::Fn(function), 0) => Item::Function(Callee {
                function,
                generics: self.turbofished(function, Generics::new(), &turbofish),
            }),
            (Def::Const(id), 0) => Item::Const(id),
            (Def::Adt(id), 0) => Item::Constructor(self.adt_type(id, turbofish), 0),
            (Def::Alias(_), 0) => Item::Constructor(self.lower_path(path, count), 0),
            (Def::Variant(id, variant), 0) => Item::Constructor(self.adt_type(id, turbofish), variant),
            (Def::Trait(id), 1) => Item::Associated(associated(Ty::Unknown, Some(TraitRef::User(id)), false)),
            (Def::Adt(_) | Def::Alias(_) | Def::Primitive(_), 1) => {
                let ty = self.lower_path(path, count - 1);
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
                        let ty = self.lower_path(path, count - 1);
                        self.member(associated(ty, None))
                    }
                    _ => match primitive(owner, self.usize) {
                        Some(ty) => Item::Associated(associated(ty, None)),
                        None => Item::Std(full, turbofish),
                    },
                }
            }
            (Def::Foreign(_), _) if count > 1 => match self.lower_path(path, count - 1) {
                ty @ Ty::Seq(..) => Item::Associated(associated(ty, None, false)),
                _ => Item::Unknown(text()),
            },
            _ => Item::Unknown(text()),
        }
    }

    /// Whether the path starts with a type that the code knows by its bounds only.
    fn is_generic(&self, path: &syn::Path) -> bool {
        let head = path.segments.first().map(|first| Name::of(&first.ident).text).unwrap_or_default();
        self.frame.generics.contains_key(head.as_str())
            && (head != "Self" || self.frame.generics.contains_key(IN_TRAIT))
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

    fn associated_constant(&mut self, item: &Associated) -> Eval {
        match (&item.ty, item.name.as_str()) {
            _ if item.generic || item.of_trait.is_some() => {}
            (Ty::Int(Some(int)), "MAX") => return Ok(Value::int(int.max(), Some(*int))),
            (Ty::Int(Some(int)), "MIN") => return Ok(Value::int(int.min(), Some(*int))),
            (Ty::Int(Some(int)), "BITS") => {
                return Ok(Value::int(Poly::constant(int.bits), Some(IntTy::U32)));
            }
            (Ty::Char, "MAX") => return Ok(char::MAX.into()),
            (Ty::Char, "REPLACEMENT_CHARACTER") => return Ok(char::REPLACEMENT_CHARACTER.into()),
            (Ty::Float(_), _) => return Ok(Value::UNTRACKED),
            _ => {}
        }
        let (sources, mut inherent, mut of_traits) = (self.sources, Vec::new(), Vec::new());
        let named = |consts: &[ConstId]| consts.iter().copied().find(|&id| sources[id].name == item.name);
        if let Some(generic) = item.ty.opaque().filter(|opaque| opaque.kind == OpaqueKind::Generic)
            && let Some(id) = generic.traits.iter().find_map(|&id| named(&sources[id].consts))
        {
            // Another trait may have a constant of this name, and a generic trait may be implemented many times.
            let is_meant = item.of_trait.as_ref().is_none_or(|written| {
                matches!(*written, TraitRef::User(owner) if sources[id].owner == Owner::Trait(owner) && sources[owner].generics.params.is_empty())
            });
            if is_meant {
                return self.generic_constant(&format!("{}::{}", generic.name, item.name), id);
            }
        }
        for id in sources.impls().filter(|_| is_definite(&item.ty)) {
            let own = named(&sources[id].consts)
                .filter(|&own| sources.is_visible(self.frame.scope, sources[own].visibility));
            if own.is_none() && sources[id].trait_path.is_none() {
                continue;
            }
            let (header, mut generics) = (self.header(id), Generics::new());
            let default = || match header.of_trait {
                Some(TraitRef::User(owner)) if !sources[id].incomplete => named(&sources[owner].consts),
                _ => None,
            };
            if let Some(constant) = own.or_else(default)
                && (item.of_trait.is_none() || item.of_trait == header.of_trait)
                && header.self_ty.fit(&item.ty, &mut generics) != Fit::No
            {
                generics.insert("Self".into(), item.ty.clone());
                if header.of_trait.is_none() { &mut inherent } else { &mut of_traits }
                    .push((constant, generics));
            }
        }
        let mut found = if item.generic || inherent.is_empty() { of_traits } else { inherent };
        match found.pop().filter(|_| found.is_empty()) {
            Some((id, generics)) => self.constant(id, generics),
            None => Ok(Value::Unknown(Ty::Unknown, self.unread(&item.name))),
        }
    }

    /// A constant of a generic type is an input. The body can only use one that the claim has made.
    fn generic_constant(&mut self, name: &str, id: ConstId) -> Eval {
        let constant = &self.sources[id];
        match self.lower_in(constant.scope, Rc::default(), &constant.ty) {
            Ty::Int(int)
                if self.plan.is_none() && self.survey.is_none() && self.exits.is_empty()
                    || self.inputs.has(name) =>
            {
                Ok(Value::int(self.const_input(name, IntTy::range(int)), int))
            }
            ty => self.fresh(&ty, None),
        }
    }

    fn constant(&mut self, id: ConstId, generics: Generics) -> Eval {
        if let Some(number) = self.caches.numbers.get(&id) {
            return Ok(number.clone());
        }
        let value = self.evaluate_constant(id, generics)?;
        let has_one_value = match self.sources[id].owner {
            Owner::Free => true,
            Owner::Impl(block) => self.sources[block].generics.params.is_empty(),
            Owner::Trait(_) => false,
        };
        if has_one_value && matches!(&value, Value::Int(num) if num.poly.as_constant().is_some()) {
            self.caches.numbers.insert(id, value.clone());
        }
        Ok(value)
    }

    fn evaluate_constant(&mut self, id: ConstId, mut generics: Generics) -> Eval {
        let constant = &self.sources[id];
        let declared = match constant.owner {
            Owner::Free => None,
            Owner::Impl(id) => Some(&self.sources[id].generics),
            Owner::Trait(id) => {
                generics.insert(IN_TRAIT.into(), Ty::Unknown);
                Some(&self.sources[id].generics)
            }
        };
        for name in declared.into_iter().flat_map(names) {
            generics.entry(name).or_default();
        }
        for parameter in declared.into_iter().flat_map(syn::Generics::const_params) {
            generics.insert(
                const_type_key(&Name::of(&parameter.ident).text),
                self.lower_in(constant.scope, Rc::default(), &parameter.ty),
            );
        }
        let generics = Rc::new(generics);
        let ty = self.lower_in(constant.scope, generics.clone(), &constant.ty);
        if constant.kind == ConstKind::StaticMut {
            // Any call may change it, so not even its type is kept: a reference to it would pass for stable.
            return Ok(Value::Unknown(
                Ty::Unknown,
                self.unmodelled(
                    format!("`{}` can change at any time", constant.name),
                    "pass the value as a parameter",
                ),
            ));
        }
        let is_table = |expr: &syn::Expr| match (&ty, expr) {
            (Ty::Seq(_, _, extent), _) => {
                !matches!(expr, syn::Expr::Array(_) | syn::Expr::Unary(_))
                    || !matches!(&**extent, Ty::Const(len) if as_index(len) <= Some(MAX_TABLE))
            }
            _ => false,
        };
        let Some(expr) =
            constant.value.as_ref().filter(|expr| self.caches.depth < MAX_NESTING && !is_table(expr))
        else {
            return self.fresh(&ty, None);
        };
        self.caches.depth += 1;
        let frame = Frame { calls: self.frame.calls.clone(), ..Frame::new(constant.scope, generics) };
        let value = self.within(frame, |this| {
            this.or_else(|this| this.eval_as(expr, &ty), |this, _| this.fresh(&ty, None))
        });
        self.caches.depth -= 1;
        value
    }
}
