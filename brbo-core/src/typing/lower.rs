//! Written types, as [`Ty`].

use syn::{GenericArgument, GenericParam, PathArguments, Type};

use super::standard::{opaque, primitive};
use super::{EnumKind, Env, Opaque, OpaqueKind, SeqKind, Shape, Ty, Types};
use crate::source::{AdtId, AdtKind, Def, Name, Namespace};

/// Aliases and constants that nest deeper than this are unknown.
pub const MAX_NESTING: usize = 32;
/// An alias that stands for more parts than this is unknown.
const MAX_TYPE_SIZE: usize = 1024;

/// Aliases that repeat one another take exponential work, so one written type gets no more steps than this.
const MAX_STEPS: usize = 20_000;

/// A constant that stands in a type.
#[derive(Clone, Copy)]
pub enum Constant<'s> {
    Expr {
        expr: &'s syn::Expr,
        ty: &'s Ty,
    },
    /// A constant's name as a generic argument, which parses as a type.
    Path(&'s syn::TypePath),
}

impl Types<'_> {
    /// Runs `lower` one alias or constant deeper, unless that passes a limit.
    fn nested(&self, lower: impl FnOnce() -> Ty) -> Ty {
        let nesting = self.nesting.get();
        let left = if nesting == 0 { MAX_STEPS } else { self.parts_left.get() };
        if nesting > MAX_NESTING || left == 0 {
            return Ty::Unknown;
        }
        self.parts_left.set(left - 1);
        self.nesting.set(nesting + 1);
        let lowered = lower();
        self.nesting.set(nesting);
        lowered
    }

    pub fn lower(&self, env: &Env, ty: &Type) -> Ty {
        match ty {
            Type::Paren(inner) => self.lower(env, &inner.elem),
            Type::Group(inner) => self.lower(env, &inner.elem),
            Type::Reference(reference) if reference.mutability.is_some() => {
                Ty::Mut(self.lower(env, &reference.elem).into())
            }
            Type::Reference(reference) => self.lower(env, &reference.elem).shared(),
            Type::Ptr(_) => Ty::Pointer,
            Type::Slice(slice) => Ty::seq(SeqKind::Slice, self.lower(env, &slice.elem)),
            Type::Array(array) => Ty::Seq(
                SeqKind::Array,
                self.lower(env, &array.elem).into(),
                self.lower_const(env, &array.len, &Ty::Int(Some(self.usize))).into(),
            ),
            Type::Tuple(tuple) => {
                Ty::tuple(tuple.elems.iter().map(|elem| self.lower(env, elem)).collect::<Vec<_>>())
            }
            Type::ImplTrait(bounds) => {
                self.bounded_type(env, "impl", OpaqueKind::Generic, bounds.bounds.iter())
            }
            Type::TraitObject(bounds) => self.bounded_type(env, "dyn", OpaqueKind::Dyn, bounds.bounds.iter()),
            Type::FnPtr(pointer) => {
                let output = Some(self.lower_output(env, &pointer.output));
                let inputs = pointer.inputs.iter().map(|input| self.lower(env, &input.ty)).collect();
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
            Type::Path(path) if path.qself.is_none() => {
                self.lower_path(env, &path.path, path.path.segments.len())
            }
            _ => Ty::Unknown,
        }
    }

    pub fn lower_output(&self, env: &Env, output: &syn::ReturnType) -> Ty {
        match output {
            syn::ReturnType::Default => Ty::tuple([]),
            syn::ReturnType::Type(_, ty) => self.lower(env, ty),
        }
    }

    pub fn lower_parameter(&self, env: &Env, input: &syn::FnArg) -> Ty {
        let this = env.generics.get("Self").cloned().unwrap_or_default();
        match input {
            syn::FnArg::Typed(typed) => self.lower(env, &typed.ty),
            syn::FnArg::Receiver(receiver) => match &receiver.kind {
                syn::ReceiverKind::Value => this,
                syn::ReceiverKind::Reference(_, _, None) => this.shared(),
                syn::ReceiverKind::Reference(_, _, Some(_)) => Ty::Mut(this.into()),
                syn::ReceiverKind::Typed(_, ty) => self.lower(env, ty),
                _ => Ty::Unknown,
            },
        }
    }

    /// The type that the first `count` segments of `path` name.
    pub fn lower_path(&self, env: &Env, path: &syn::Path, count: usize) -> Ty {
        let names: Vec<_> =
            path.segments.iter().take(count).map(|segment| Name::of(&segment.ident).text).collect();
        if let Some(generic) = env.generics.get(names[0].as_str()).filter(|_| path.leading_colon.is_none()) {
            return match &names[1..] {
                [] => generic.clone(),
                rest => match env.generics.get(names.join("::").as_str()) {
                    Some(associated) => associated.clone(),
                    None => generic
                        .opaque()
                        .filter(|_| rest == ["Item"])
                        .and_then(|opaque| opaque.item.clone())
                        .unwrap_or_default(),
                },
            };
        }
        let resolved = self.sources.resolve(env.scope, path, Namespace::Type);
        let dropped = path.segments.len() - count;
        let args = self.lower_arguments_of(env, &resolved.def, &path.segments[count - 1].arguments);
        match resolved.def {
            Def::Std(full) => self.standard_type(&full[..full.len().saturating_sub(dropped)], args),
            Def::Foreign(full) => self.foreign_type(&full[..full.len().saturating_sub(dropped)], args),
            _ if resolved.rest != dropped => Ty::Unknown,
            Def::Primitive(name) => primitive(&name, self.usize).unwrap_or_default(),
            Def::Adt(id) => self.adt_type(id, args),
            Def::Alias(id) => {
                let alias = &self.sources[id];
                let generics = super::generics::by_position(&alias.generics, args);
                let ty = self.nested(|| self.lower(&Env::new(alias.scope, generics), &alias.ty));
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

    pub fn lower_arguments(&self, env: &Env, arguments: &PathArguments) -> Vec<Ty> {
        self.lower_arguments_of(env, &Def::Unknown, arguments)
    }

    /// The generic arguments of `def`, whose declaration tells the type of each constant among them.
    pub fn lower_arguments_of(&self, env: &Env, def: &Def, arguments: &PathArguments) -> Vec<Ty> {
        match arguments {
            PathArguments::AngleBracketed(arguments) => self.lower_turbofish(env, def, Some(arguments)),
            _ => Vec::new(),
        }
    }

    pub fn lower_turbofish(
        &self,
        env: &Env,
        def: &Def,
        arguments: Option<&syn::AngleBracketedGenericArguments>,
    ) -> Vec<Ty> {
        let lower = |(index, argument): (usize, &GenericArgument)| match argument {
            GenericArgument::Type(ty) => Some(match (self.lower(env, ty), ty) {
                (Ty::Unknown, Type::Path(path)) if self.may_be_constant(env, path) => {
                    self.constant_type(env, Constant::Path(path))
                }
                (lowered, _) => lowered,
            }),
            GenericArgument::Const(expr) => {
                Some(self.lower_const(env, expr, &self.const_parameter_type(def, index)))
            }
            _ => None,
        };
        let written = arguments.into_iter().flat_map(|arguments| &arguments.args);
        written
            .filter(|argument| !matches!(argument, GenericArgument::Lifetime(_)))
            .enumerate()
            .filter_map(lower)
            .collect()
    }

    /// `index` counts types and constants. Every const parameter of a modelled library is a `usize`.
    fn const_parameter_type(&self, def: &Def, index: usize) -> Ty {
        let (scope, generics) = match *def {
            Def::Adt(id) | Def::Variant(id, _) => (self.sources[id].scope, &self.sources[id].generics),
            Def::Alias(id) => (self.sources[id].scope, &self.sources[id].generics),
            Def::Trait(id) => (self.sources[id].scope, &self.sources[id].generics),
            Def::Fn(id) => (self.sources[id].scope, &self.sources[id].sig.generics),
            _ => return Ty::Int(Some(self.usize)),
        };
        match generics.params.iter().filter(|found| !matches!(found, GenericParam::Lifetime(_))).nth(index) {
            Some(GenericParam::Const(parameter)) => {
                self.nested(|| self.lower(&Env::plain(scope), &parameter.ty))
            }
            _ => Ty::Unknown,
        }
    }

    fn lower_const(&self, env: &Env, expr: &syn::Expr, ty: &Ty) -> Ty {
        if let syn::Expr::Block(block) = expr
            && let [syn::Stmt::Expr(only, None)] = block.block.stmts.as_slice()
        {
            return self.lower_const(env, only, ty);
        }
        match super::plain_name(expr).and_then(|name| env.generics.get(name.text.as_str())) {
            Some(generic) => generic.clone(),
            None => self.constant_type(env, Constant::Expr { expr, ty }),
        }
    }

    fn may_be_constant(&self, env: &Env, path: &syn::TypePath) -> bool {
        matches!(self.sources.resolve(env.scope, &path.path, Namespace::Value).def, Def::Const(_))
    }

    fn constant_type(&self, env: &Env, constant: Constant) -> Ty {
        self.nested(|| {
            (self.evaluate)(self, env, constant).map_or(Ty::Unknown, |value| Ty::Const(value.into()))
        })
    }
}
