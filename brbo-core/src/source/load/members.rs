//! Impls and traits, and what is in them.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{ImplItem, TraitItem};

use super::declare::{ConstItem, FunctionItem};
use super::repair::Container;
use super::{Context, Job, Loader};
use crate::source::hygiene::{text, without_tags};
use crate::source::names::{Def, Space};
use crate::source::strip::Attributed;
use crate::source::{ConstKind, Impl, Owner, Stored, Trait};

/// An item of an impl or a trait.
pub enum Member {
    Function(Box<FunctionItem>),
    Const(Box<ConstItem>),
    ImplType(Box<syn::ImplItemType>),
    TraitType(Box<syn::TraitItemType>),
    Call(syn::Macro),
    Unknown(TokenStream),
}

impl From<ImplItem> for Member {
    fn from(item: ImplItem) -> Self {
        match item {
            // Under specialization, another impl may replace a `default fn`.
            ImplItem::Fn(item) if item.modifiers.defaultness.is_none() => {
                Self::function(item.attrs, item.vis, item.sig, Some(item.block))
            }
            ImplItem::Const(item) if item.modifiers.defaultness.is_none() => {
                Self::constant(item.vis, item.ident, item.ty, Some(item.expr))
            }
            ImplItem::Type(item) => Self::ImplType(item.into()),
            ImplItem::Macro(item) => Self::Call(item.mac),
            other => Self::Unknown(other.into_token_stream()),
        }
    }
}

impl From<TraitItem> for Member {
    fn from(item: TraitItem) -> Self {
        match item {
            TraitItem::Fn(item) => {
                Self::function(item.attrs, syn::Visibility::Inherited, item.sig, item.default)
            }
            TraitItem::Const(item) => Self::constant(
                syn::Visibility::Inherited,
                item.ident,
                item.ty,
                item.default.map(|(_, value)| value),
            ),
            TraitItem::Type(item) => Self::TraitType(item.into()),
            TraitItem::Macro(item) => Self::Call(item.mac),
            other => Self::Unknown(other.into_token_stream()),
        }
    }
}

impl Member {
    fn function(
        attributes: Vec<syn::Attribute>,
        visibility: syn::Visibility,
        signature: syn::Signature,
        body: Option<syn::Block>,
    ) -> Self {
        Self::Function(Box::new(FunctionItem { attributes, visibility, signature, body }))
    }

    fn constant(
        visibility: syn::Visibility,
        name: syn::Ident,
        ty: syn::Type,
        value: Option<syn::Expr>,
    ) -> Self {
        Self::Const(Box::new(ConstItem { visibility, name, ty, value, kind: ConstKind::Const }))
    }
}

impl Loader<'_> {
    pub fn implementation(&mut self, mut item: syn::ItemImpl, outer: &Context) {
        if item.modifiers.polarity.is_some() {
            return;
        }
        self.strip(outer, |stripper| stripper.visit_generics_mut(&mut item.generics));
        let mut context = outer.inside(&self.type_name(&item.self_ty, outer));
        let implementation = Impl {
            scope: outer.scope,
            generics: item.generics,
            self_ty: *item.self_ty,
            trait_path: item.trait_.map(|(path, _)| path),
            functions: Vec::new(),
            consts: Vec::new(),
            types: Vec::new(),
            incomplete: item.modifiers.defaultness.is_some(),
        };
        let id = implementation.store(&mut self.sources);
        context.add_owner_attributes(&item.attrs);
        self.jobs.push_back((Job::ImplAttributes(id, item.attrs), outer.clone()));
        self.members(item.items, Owner::Impl(id), &mut context);
    }

    pub fn trait_definition(&mut self, mut item: syn::ItemTrait, outer: &Context) {
        self.strip(outer, |stripper| stripper.visit_generics_mut(&mut item.generics));
        let name = text(&item.ident);
        let mut context = outer.inside(&name);
        context.add_owner_attributes(&item.attrs);
        let definition = Trait {
            name: name.clone(),
            scope: outer.scope,
            is_public: matches!(item.vis, syn::Visibility::Public(_)),
            supertraits: item.supertraits.into_iter().collect(),
            generics: item.generics,
            functions: Vec::new(),
            consts: Vec::new(),
        };
        let id = definition.store(&mut self.sources);
        self.bind_item(outer, &name, &item.vis, Space::Type, Def::Trait(id));
        self.members(item.items, Owner::Trait(id), &mut context);
    }

    /// Declares what a macro call expanded to, where the call stood.
    pub fn expanded_items(&mut self, tokens: TokenStream, owner: Owner, context: &mut Context) {
        match owner {
            Owner::Free => {
                let (_, items) = self.parse_items(tokens, Container::Module);
                items.into_iter().for_each(|item| self.item(item, context));
            }
            Owner::Impl(_) => {
                let (_, items) = self.parse_items::<ImplItem>(tokens, Container::Impl);
                self.members(items, owner, context);
            }
            Owner::Trait(_) => {
                let (_, items) = self.parse_items::<TraitItem>(tokens, Container::Trait);
                self.members(items, owner, context);
            }
        }
    }

    fn members<T: Attributed + ToTokens + Into<Member>>(
        &mut self,
        items: Vec<T>,
        owner: Owner,
        context: &mut Context,
    ) {
        for mut item in items {
            if self.strip(context, |stripper| stripper.keeps(&mut item)) {
                self.member(item.into(), owner, context);
            }
        }
    }

    pub fn member(&mut self, member: Member, owner: Owner, context: &mut Context) {
        match member {
            Member::Function(mut function) => {
                self.embedded(context).visit_signature_mut(&mut function.signature);
                let id = self.function(*function, owner, context);
                let name = self.sources[id].name.clone();
                self.sources.associated_functions.entry(name).or_default().push(id);
                match owner {
                    Owner::Impl(owner) => self.sources[owner].functions.push(id),
                    Owner::Trait(owner) => self.sources[owner].functions.push(id),
                    Owner::Free => {}
                }
            }
            Member::Const(mut constant) => {
                self.embedded(context).visit_type_mut(&mut constant.ty);
                let id = self.constant(*constant, owner, context);
                match owner {
                    Owner::Impl(owner) => self.sources[owner].consts.push(id),
                    Owner::Trait(owner) => self.sources[owner].consts.push(id),
                    Owner::Free => {}
                }
            }
            Member::ImplType(mut item) => {
                self.embedded(context).visit_impl_item_type_mut(&mut item);
                if let Owner::Impl(owner) = owner {
                    self.sources[owner].types.push((text(&item.ident), item.ty));
                }
            }
            Member::TraitType(mut item) => self.embedded(context).visit_trait_item_type_mut(&mut item),
            Member::Call(call) => self.item_call(call, owner, context),
            Member::Unknown(tokens) => {
                let reason = "is in an item with syntax that brbo does not know".to_owned();
                self.unread_items(
                    "an item in unknown syntax".into(),
                    tokens.span(),
                    tokens,
                    reason,
                    owner,
                    context,
                );
            }
        }
    }

    /// What an impl's functions are filed under in reports.
    fn type_name(&self, ty: &syn::Type, context: &Context) -> String {
        match ty {
            syn::Type::Group(syn::TypeGroup { elem, .. })
            | syn::Type::Reference(syn::TypeReference { elem, .. }) => self.type_name(elem, context),
            syn::Type::Path(ty) => ty.path.segments.last().map(|last| text(&last.ident)).unwrap_or_default(),
            _ => format!("<{}>", without_tags(ty.to_token_stream(), self.krate(context))),
        }
    }
}
