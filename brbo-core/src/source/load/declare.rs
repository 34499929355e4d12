//! Enters items into their scopes.

use proc_macro2::Span;
use quote::ToTokens;
use syn::visit_mut::VisitMut;
use syn::{ForeignItem, Item};

use super::members::Member;
use super::test_functions::is_foreign_test;
use super::{Context, Job, Loader};
use crate::source::hygiene::text;
use crate::source::names::{Binding, Def, Meaning, Space, Target, Visibility};
use crate::source::strip::find_attribute;
use crate::source::{
    Adt, AdtKind, Alias, Const, ConstId, ConstKind, Field, FnId, Function, Owner, ScopeId, Stored, Variant,
};

/// A function of any kind: free, foreign, or in an impl or a trait.
pub struct FunctionItem {
    pub attributes: Vec<syn::Attribute>,
    pub visibility: syn::Visibility,
    pub signature: syn::Signature,
    pub body: Option<syn::Block>,
}

pub struct ConstItem {
    pub visibility: syn::Visibility,
    pub name: syn::Ident,
    pub ty: syn::Type,
    pub value: Option<syn::Expr>,
    pub kind: ConstKind,
}

/// What structs, enums and unions have in common.
struct AdtHeader {
    attributes: Vec<syn::Attribute>,
    visibility: syn::Visibility,
    name: syn::Ident,
    generics: syn::Generics,
}

impl Loader<'_> {
    pub fn item(&mut self, mut item: Item, context: &mut Context) {
        if !self.strip(context, |stripper| stripper.keeps(&mut item)) {
            return;
        }
        self.embedded(context).visit_item_mut(&mut item);
        let header =
            |attributes, visibility, name, generics| AdtHeader { attributes, visibility, name, generics };
        match item {
            Item::Fn(function) if self.leaves_out_test(&function, context) => {}
            Item::Fn(syn::ItemFn { attrs, vis, sig, block, .. }) => {
                self.free_function(
                    FunctionItem { attributes: attrs, visibility: vis, signature: sig, body: Some(*block) },
                    context,
                );
            }
            Item::Const(item) => {
                let constant = ConstItem {
                    visibility: item.vis,
                    name: item.ident,
                    ty: *item.ty,
                    value: Some(*item.expr),
                    kind: ConstKind::Const,
                };
                self.free_constant(constant, context);
            }
            Item::Static(item) => {
                let is_shared = matches!(item.mutability, syn::StaticMutability::None);
                let kind = if is_shared { ConstKind::Static } else { ConstKind::StaticMut };
                self.free_constant(
                    ConstItem {
                        visibility: item.vis,
                        name: item.ident,
                        ty: *item.ty,
                        value: Some(*item.expr),
                        kind,
                    },
                    context,
                );
            }
            Item::Struct(item) => self.record(
                header(item.attrs, item.vis, item.ident, item.generics),
                AdtKind::Struct,
                item.fields,
                context,
            ),
            Item::Union(item) => self.record(
                header(item.attrs, item.vis, item.ident, item.generics),
                AdtKind::Union,
                syn::Fields::Named(item.fields),
                context,
            ),
            Item::Enum(mut item) => {
                self.strip(context, |stripper| stripper.retain(&mut item.variants));
                let variants = item.variants.into_iter().map(|mut variant| {
                    let fields = self.fields(&mut variant.fields, context);
                    Variant {
                        name: text(&variant.ident),
                        fields,
                        discriminant: variant.discriminant.map(|(_, value)| value),
                    }
                });
                let variants = variants.collect();
                self.adt(
                    header(item.attrs, item.vis, item.ident, item.generics),
                    AdtKind::Enum,
                    variants,
                    context,
                );
            }
            Item::Type(mut item) => {
                self.strip(context, |stripper| stripper.visit_generics_mut(&mut item.generics));
                let id = Alias { scope: context.scope, generics: item.generics, ty: *item.ty }
                    .store(&mut self.sources);
                self.bind_item(context, &text(&item.ident), &item.vis, Space::Type, Def::Alias(id));
            }
            Item::Impl(item) => self.implementation(item, context),
            Item::Trait(item) => self.trait_definition(item, context),
            Item::Mod(item) => self.module(item, context),
            Item::Use(item) => self.use_declaration(&item, context),
            Item::ExternCrate(item) => self.extern_crate(&item, context),
            Item::ForeignMod(block) => {
                block.items.into_iter().for_each(|item| self.foreign_item(item, context))
            }
            Item::Macro(item) if item.ident.is_some() => self.macro_definition(&item, context),
            Item::Macro(item) => self.item_call(item.mac, Owner::Free, context),
            other => self.member(Member::Unknown(other.into_token_stream()), Owner::Free, context),
        }
    }

    fn foreign_item(&mut self, mut item: ForeignItem, context: &mut Context) {
        if !self.strip(context, |stripper| stripper.keeps(&mut item)) {
            return;
        }
        match item {
            ForeignItem::Fn(syn::ForeignItemFn { attrs, vis, sig, .. }) => {
                self.free_function(
                    FunctionItem { attributes: attrs, visibility: vis, signature: sig, body: None },
                    context,
                );
            }
            ForeignItem::Static(item) => {
                let constant = ConstItem {
                    visibility: item.vis,
                    name: item.ident,
                    ty: *item.ty,
                    value: None,
                    kind: ConstKind::StaticMut,
                };
                self.free_constant(constant, context);
            }
            other => self.member(Member::Unknown(other.into_token_stream()), Owner::Free, context),
        }
    }

    fn free_function(&mut self, function: FunctionItem, context: &Context) {
        let (name, visibility) = (text(&function.signature.ident), function.visibility.clone());
        let is_test = function.attributes.iter().any(is_foreign_test);
        let id = self.function(function, Owner::Free, context);
        // Its name may then mean another function, such as one that a glob imports.
        let def = if is_test { Def::Unknown } else { Def::Fn(id) };
        self.bind_item(context, &name, &visibility, Space::Value, def);
    }

    pub fn function(&mut self, item: FunctionItem, owner: Owner, context: &Context) -> FnId {
        let FunctionItem { attributes, visibility, mut signature, body } = item;
        self.strip(context, |stripper| stripper.visit_signature_mut(&mut signature));
        let name = text(&signature.ident);
        let function = Function {
            path: format!("{}{name}", context.prefix),
            name,
            scope: context.scope,
            owner,
            visibility: self.member_visibility(&visibility, owner, context.scope),
            body: None,
            attributes: Vec::new(),
            claims: Vec::new(),
            rewritten_by: context.rewritten_by.clone(),
            wrappers: Vec::new(),
            location: self.sources.locate(signature.ident.span()),
            insert_at: context
                .budget
                .is_none()
                .then(|| self.sources.locate(first_token(&visibility, &signature))),
            sig: signature,
        };
        let id = function.store(&mut self.sources);
        self.jobs.push_back((Job::Function { id, attributes, body }, context.clone()));
        id
    }

    fn free_constant(&mut self, constant: ConstItem, context: &Context) {
        let (name, visibility) = (text(&constant.name), constant.visibility.clone());
        let id = self.constant(constant, Owner::Free, context);
        if name != "_" {
            self.bind_item(context, &name, &visibility, Space::Value, Def::Const(id));
        }
    }

    pub fn constant(&mut self, item: ConstItem, owner: Owner, context: &Context) -> ConstId {
        let constant = Const {
            name: text(&item.name),
            scope: context.scope,
            owner,
            visibility: self.member_visibility(&item.visibility, owner, context.scope),
            ty: item.ty,
            value: None,
            kind: item.kind,
        };
        let id = constant.store(&mut self.sources);
        self.jobs.extend(item.value.map(|value| (Job::Value(id, value), context.clone())));
        id
    }

    /// A struct or a union.
    fn record(&mut self, header: AdtHeader, kind: AdtKind, mut fields: syn::Fields, context: &Context) {
        let name = text(&header.name);
        let variant =
            Variant { name: name.clone(), fields: self.fields(&mut fields, context), discriminant: None };
        // A constructor is as private as the most private field.
        let visibilities = fields.iter().map(|field| &field.vis).chain([&header.visibility]);
        let narrowest = visibilities.map(|visibility| self.visibility(visibility, context.scope)).max_by_key(
            |visibility| match visibility {
                Visibility::Public => None,
                Visibility::Within(module) => Some(*module),
            },
        );
        let def = self.adt(header, kind, vec![variant], context);
        if let Some(visibility) = narrowest.filter(|_| !matches!(fields, syn::Fields::Named(_))) {
            self.bind(context.scope, name, visibility, Target::Item(Space::Value, Meaning::Def(def)));
        }
    }

    fn adt(
        &mut self,
        mut header: AdtHeader,
        kind: AdtKind,
        variants: Vec<Variant>,
        context: &Context,
    ) -> Def {
        self.strip(context, |stripper| stripper.visit_generics_mut(&mut header.generics));
        let name = text(&header.name);
        let adt = Adt {
            name: name.clone(),
            scope: context.scope,
            generics: header.generics,
            kind,
            variants,
            derives: Vec::new(),
            representation: Vec::new(),
            projection: None,
            foreign_macros: Vec::new(),
            has_unread_impl: false,
            is_public: matches!(header.visibility, syn::Visibility::Public(_)),
            limits: None,
        };
        let id = adt.store(&mut self.sources);
        self.bind_item(context, &name, &header.visibility, Space::Type, Def::Adt(id));
        self.jobs.push_back((Job::Derives(id, header.attributes), context.clone()));
        Def::Adt(id)
    }

    fn fields(&mut self, fields: &mut syn::Fields, context: &Context) -> Vec<Field> {
        self.strip(context, |stripper| match fields {
            syn::Fields::Named(fields) => stripper.retain(&mut fields.named),
            syn::Fields::Unnamed(fields) => stripper.retain(&mut fields.unnamed),
            syn::Fields::Unit => {}
        });
        let field = |(index, field): (usize, &syn::Field)| Field {
            name: field.ident.as_ref().map_or_else(|| index.to_string(), text),
            visibility: self.visibility(&field.vis, context.scope),
            ty: field.ty.clone(),
            is_pinned: find_attribute(&field.attrs, "pin").is_some(),
        };
        fields.iter().enumerate().map(field).collect()
    }

    pub fn bind_item(
        &mut self,
        context: &Context,
        name: &str,
        visibility: &syn::Visibility,
        space: Space,
        def: Def,
    ) {
        let visibility = self.visibility(visibility, context.scope);
        self.bind(context.scope, name.to_owned(), visibility, Target::Item(space, Meaning::Def(def)));
    }

    pub fn bind(&mut self, scope: ScopeId, name: String, visibility: Visibility, target: Target) {
        self.sources[scope].bindings.entry(name).or_default().push(Binding { visibility, target });
    }

    /// What belongs to a trait can be used wherever the trait can.
    fn member_visibility(&self, written: &syn::Visibility, owner: Owner, scope: ScopeId) -> Visibility {
        match owner {
            Owner::Trait(_) => Visibility::Public,
            Owner::Impl(id) if self.sources[id].trait_path.is_some() => Visibility::Public,
            Owner::Impl(_) | Owner::Free => self.visibility(written, scope),
        }
    }

    /// The path in `pub(in path)` always names a module around the item, so counting its steps is enough.
    pub fn visibility(&self, visibility: &syn::Visibility, scope: ScopeId) -> Visibility {
        let path = match visibility {
            syn::Visibility::Public(_) => return Visibility::Public,
            syn::Visibility::Inherited => return Visibility::Within(self.sources[scope].module),
            syn::Visibility::Restricted(restricted) => &restricted.path,
        };
        let around: Vec<ScopeId> = self.sources.enclosing_modules(scope).collect();
        let root = around.len() - 1;
        let is_relative =
            path.segments.first().is_some_and(|first| first.ident == "self" || first.ident == "super");
        let level =
            path.segments.iter().fold(if is_relative { 0 } else { root }, |level, segment| {
                match text(&segment.ident).as_str() {
                    "crate" | "self" => level,
                    "super" => level + 1,
                    _ => level.saturating_sub(1),
                }
            });
        Visibility::Within(around[level.min(root)])
    }
}

fn first_token(visibility: &syn::Visibility, signature: &syn::Signature) -> Span {
    let syn::Signature { constness, asyncness, safety, abi, fn_token, .. } = signature;
    let header = quote::quote!(#visibility #constness #asyncness #safety #abi);
    header.into_iter().next().map_or(fn_token.span, |token| token.span())
}
