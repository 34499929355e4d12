//! Written types, as [`Ty`].

use std::rc::Rc;

use syn::{GenericArgument, PathArguments, Type};

use super::Frame;
use crate::extract::prelude::*;
use crate::source::{AdtKind, Def, Namespace, ScopeId};

/// Aliases and constants that nest deeper than this are unknown.
pub const MAX_NESTING: usize = 32;
/// An alias that stands for more parts than this is unknown.
const MAX_TYPE_SIZE: usize = 1024;

impl<'a> Extractor<'a> {
    pub fn lower_in(&mut self, scope: ScopeId, generics: Rc<Generics>, ty: &'a Type) -> Ty {
        if self.caches.depth > MAX_NESTING {
            return Ty::Unknown;
        }
        self.caches.depth += 1;
        let lowered = self.within(Frame::new(scope, generics), |this| this.lower(ty));
        self.caches.depth -= 1;
        lowered
    }

    pub fn lower(&mut self, ty: &'a Type) -> Ty {
        if self.spend().is_err() {
            return Ty::Unknown;
        }
        match ty {
            Type::Paren(inner) => self.lower(&inner.elem),
            Type::Group(inner) => self.lower(&inner.elem),
            Type::Reference(reference) if reference.mutability.is_some() => {
                Ty::Mut(self.lower(&reference.elem).into())
            }
            Type::Reference(reference) => self.lower(&reference.elem).shared(),
            Type::Ptr(_) => Ty::Pointer,
            Type::Slice(slice) => Ty::seq(SeqKind::Slice, self.lower(&slice.elem)),
            Type::Array(array) => {
                Ty::Seq(SeqKind::Array, self.lower(&array.elem).into(), self.lower_const(&array.len).into())
            }
            Type::Tuple(tuple) => {
                Ty::tuple(tuple.elems.iter().map(|elem| self.lower(elem)).collect::<Vec<_>>())
            }
            Type::ImplTrait(bounds) => self.bounded_type("impl", OpaqueKind::Generic, bounds.bounds.iter()),
            Type::TraitObject(bounds) => self.bounded_type("dyn", OpaqueKind::Dyn, bounds.bounds.iter()),
            Type::FnPtr(pointer) => {
                let output = Some(self.lower_output(&pointer.output));
                let inputs = pointer.inputs.iter().map(|input| self.lower(&input.ty)).collect();
                Ty::Opaque(
                    Opaque {
                        name: "fn".to_owned(),
                        kind: OpaqueKind::Dyn,
                        inputs,
                        output,
                        ..Opaque::default()
                    }
                    .into(),
                )
            }
            Type::Path(path) if path.qself.is_none() => self.lower_path(&path.path, path.path.segments.len()),
            _ => Ty::Unknown,
        }
    }

    pub fn lower_output(&mut self, output: &'a syn::ReturnType) -> Ty {
        match output {
            syn::ReturnType::Default => Ty::tuple([]),
            syn::ReturnType::Type(_, ty) => self.lower(ty),
        }
    }

    pub fn lower_parameter(&mut self, input: &'a syn::FnArg) -> Ty {
        let this = self.frame.generics.get("Self").cloned().unwrap_or_default();
        match input {
            syn::FnArg::Typed(typed) => self.lower(&typed.ty),
            syn::FnArg::Receiver(receiver) => match &receiver.kind {
                syn::ReceiverKind::Value => this,
                syn::ReceiverKind::Reference(_, _, None) => this.shared(),
                syn::ReceiverKind::Reference(_, _, Some(_)) => Ty::Mut(this.into()),
                syn::ReceiverKind::Typed(_, ty) => self.lower(ty),
                _ => Ty::Unknown,
            },
        }
    }

    /// The type that the first `count` segments of `path` name.
    pub fn lower_path(&mut self, path: &'a syn::Path, count: usize) -> Ty {
        let names: Vec<_> =
            path.segments.iter().take(count).map(|segment| Name::of(&segment.ident).text).collect();
        if let Some(generic) =
            self.frame.generics.get(names[0].as_str()).filter(|_| path.leading_colon.is_none())
        {
            return match &names[1..] {
                [] => generic.clone(),
                rest => match self.frame.generics.get(names.join("::").as_str()) {
                    Some(associated) => associated.clone(),
                    None => generic
                        .opaque()
                        .filter(|_| rest == ["Item"])
                        .and_then(|opaque| opaque.item.clone())
                        .unwrap_or_default(),
                },
            };
        }
        let resolved = self.sources.resolve(self.frame.scope, path, Namespace::Type);
        let dropped = path.segments.len() - count;
        let args = self.lower_arguments(&path.segments[count - 1].arguments);
        match resolved.def {
            Def::Std(full) => std_type(&full[..full.len().saturating_sub(dropped)], args, self.usize),
            Def::Foreign(full) => foreign_type(&full[..full.len().saturating_sub(dropped)], args),
            _ if resolved.rest != dropped => Ty::Unknown,
            Def::Primitive(name) => primitive(&name, self.usize).unwrap_or_default(),
            Def::Adt(id) => self.adt_type(id, args),
            Def::Alias(id) => {
                let alias = &self.sources[id];
                let generics = super::generics::by_position(&alias.generics, args);
                let ty = self.lower_in(alias.scope, generics.into(), &alias.ty);
                if ty.is_larger_than(MAX_TYPE_SIZE) { Ty::Unknown } else { ty }
            }
            _ => Ty::Unknown,
        }
    }

    pub fn adt_type(&self, id: AdtId, mut args: Vec<Ty>) -> Ty {
        let adt = &self.sources[id];
        args.resize(super::generics::names(&adt.generics).count(), Ty::Unknown);
        match adt.kind {
            _ if adt.has_unread_impl => opaque(&adt.name, OpaqueKind::Foreign, None),
            AdtKind::Struct => Ty::Compound(Shape::Struct(id), args.into()),
            AdtKind::Enum => Ty::Compound(Shape::Enum(EnumKind::User(id)), args.into()),
            AdtKind::Union => opaque(&adt.name, OpaqueKind::Foreign, None),
        }
    }

    pub fn lower_arguments(&mut self, arguments: &'a PathArguments) -> Vec<Ty> {
        match arguments {
            PathArguments::AngleBracketed(arguments) => self.lower_turbofish(Some(arguments)),
            _ => Vec::new(),
        }
    }

    pub fn lower_turbofish(&mut self, arguments: Option<&'a syn::AngleBracketedGenericArguments>) -> Vec<Ty> {
        let lower = |argument: &'a GenericArgument| match argument {
            GenericArgument::Type(ty) => Some(match (self.lower(ty), ty) {
                // A constant's name parses as a type.
                (Ty::Unknown, Type::Path(path)) => {
                    self.constant_type(|this| this.item_value(path.qself.as_ref(), &path.path, &Ty::Unknown))
                }
                (lowered, _) => lowered,
            }),
            GenericArgument::Const(expr) => Some(self.lower_const(expr)),
            _ => None,
        };
        arguments.into_iter().flat_map(|arguments| &arguments.args).filter_map(lower).collect()
    }

    pub fn lower_const(&mut self, expr: &'a syn::Expr) -> Ty {
        match super::plain_name(expr).and_then(|name| self.frame.generics.get(name.text.as_str())) {
            Some(generic) => generic.clone(),
            None => self.constant_type(|this| this.eval(expr, &Ty::Int(Some(this.usize)))),
        }
    }

    fn constant_type(&mut self, evaluate: impl FnOnce(&mut Self) -> Eval) -> Ty {
        let (start, at) = (self.checkpoint(), self.at);
        let value = evaluate(self);
        self.roll_back(start);
        self.at = at;
        match value {
            Ok(Value::Int(Num { poly, .. }) | Value::Bool(poly))
                if poly.vars().all(|var| self.inputs.is_const(var)) =>
            {
                Ty::Const(poly)
            }
            _ => Ty::Unknown,
        }
    }
}

pub fn primitive(name: &str, usize: IntTy) -> Option<Ty> {
    Some(match name {
        "bool" => Ty::Bool,
        "char" => Ty::Char,
        "str" => Ty::text(SeqKind::Str),
        "f32" => Ty::Float(Some(32)),
        "f64" => Ty::Float(Some(64)),
        _ => Ty::Int(Some(IntTy::named(name, usize.bits)?)),
    })
}

fn opaque(name: &str, kind: OpaqueKind, item: Option<Ty>) -> Ty {
    Ty::Opaque(Opaque { name: name.to_owned(), kind, item, ..Opaque::default() }.into())
}

fn std_type(path: &[String], args: Vec<Ty>, usize: IntTy) -> Ty {
    let (Some(module), Some(name)) = (path.first(), path.last()) else { return Ty::Unknown };
    let arg = |index: usize| args.get(index).cloned().unwrap_or_default();
    let items = |how, item| Ty::Compound(Shape::Iter(IterKind::Items(how)), [item].into());
    let fused = |item| items(Yield::Unsized, item);
    let compound = |shape, count| Ty::Compound(shape, (0..count).map(arg).collect());
    match (module.as_str(), name.as_str()) {
        ("vec", "Vec") => Ty::seq(SeqKind::Vec, arg(0)),
        ("string", "String") => Ty::text(SeqKind::String),
        ("collections", "VecDeque") => Ty::seq(SeqKind::Deque, arg(0)),
        ("collections", "LinkedList") => Ty::seq(SeqKind::List, arg(0)),
        ("collections", "BinaryHeap") => Ty::seq(SeqKind::Heap, arg(0)),
        ("collections", "HashSet" | "BTreeSet") => Ty::seq(SeqKind::Set, arg(0)),
        ("collections", "HashMap" | "BTreeMap") => Ty::seq(SeqKind::Map, Ty::tuple([arg(0), arg(1)])),
        ("option", "Option") => arg(0).option(),
        ("result", "Result") => compound(Shape::Enum(EnumKind::Result), 2),
        ("io" | "thread", "Result") => Ty::Compound(
            Shape::Enum(EnumKind::Result),
            [arg(0), opaque("Error", OpaqueKind::Std, None)].into(),
        ),
        ("fmt", "Result") => Ty::Compound(
            Shape::Enum(EnumKind::Result),
            [Ty::tuple([]), opaque("Error", OpaqueKind::Std, None)].into(),
        ),
        ("boxed", "Box") => compound(Shape::Boxed, 1),
        ("rc", "Rc") | ("sync", "Arc") => compound(Shape::Counted, 1),
        ("borrow", "Cow") => compound(Shape::Cow, 1),
        ("cmp", "Ordering") => compound(Shape::Enum(EnumKind::Ordering), 0),
        ("cmp", "Reverse") => compound(Shape::Reverse, 1),
        ("ops", "Range") => compound(Shape::Range { inclusive: false }, 1),
        ("ops", "RangeInclusive") => compound(Shape::Range { inclusive: true }, 1),
        ("str", "Chars") => fused(Ty::Char),
        ("str", "Bytes") => fused(Ty::U8),
        ("str", "CharIndices") => fused(Ty::tuple([Ty::Int(Some(usize)), Ty::Char])),
        ("str", "Lines" | "Split" | "SplitWhitespace") => fused(Ty::text(SeqKind::Str).shared()),
        ("slice", "Iter") => items(Yield::Shared, arg(0).shared()),
        ("vec", "IntoIter") => items(Yield::Owned, arg(0)),
        ("iter", "Peekable") => {
            let item = match arg(0) {
                Ty::Opaque(inner) => inner.item.clone().unwrap_or_default(),
                inner @ Ty::Compound(Shape::Iter(_), _) => inner.arg(0),
                // What was peeked is no longer in the fields of one of the crate's iterators.
                _ => return Ty::iterator(Ty::Unknown),
            };
            Ty::Compound(Shape::Iter(IterKind::Peekable), [item, arg(0)].into())
        }
        (
            "iter",
            "Enumerate" | "Map" | "Filter" | "Take" | "Skip" | "Rev" | "Zip" | "Chain" | "Copied" | "Cloned",
        ) => Ty::iterator(Ty::Unknown),
        ("sync", "Receiver") => opaque(name, OpaqueKind::Std, Some(arg(0))),
        _ => primitive(name, usize).unwrap_or_else(|| opaque(name, OpaqueKind::Std, None)),
    }
}

fn foreign_type(path: &[String], args: Vec<Ty>) -> Ty {
    let (Some(package), Some(name)) = (path.first(), path.last()) else { return Ty::Unknown };
    let arg = |index: usize| args.get(index).cloned().unwrap_or_default();
    match (package.as_str(), name.as_str()) {
        ("bytes", "Bytes") => Ty::text(SeqKind::Bytes),
        ("arrayvec", "ArrayString") => Ty::Seq(SeqKind::ArrayString, Ty::U8.into(), arg(0).into()),
        ("heapless", "String") => Ty::Seq(SeqKind::HeaplessString, Ty::U8.into(), arg(0).into()),
        ("bytes", "BytesMut") => Ty::text(SeqKind::BytesMut),
        ("smallvec", "SmallVec") => {
            Ty::seq(SeqKind::SmallVec, if args.len() == 1 { arg(0).arg(0) } else { arg(0) })
        }
        ("arrayvec", "ArrayVec") if args.len() != 1 => {
            Ty::Seq(SeqKind::ArrayVec, arg(0).into(), arg(1).into())
        }
        ("heapless", "Vec") => Ty::Seq(SeqKind::Heapless, arg(0).into(), arg(1).into()),
        ("anyhow" | "eyre", "Result") => arg(0).result(),
        // It may be an alias for any type at all.
        _ => Ty::Unknown,
    }
}
