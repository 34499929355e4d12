//! The types that `pin-project` and `pin-project-lite` declare: the one that is written, and what its `project()` gives.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Attribute, Meta, parse_quote};

use super::Loader;
use crate::source::cfg::split_at_commas;
use crate::source::hygiene::text;
use crate::source::macros::is_word;
use crate::source::names::{Def, ItemPath, Meaning, Space, Target, Visibility};
use crate::source::{Adt, AdtId, AdtKind, Field, ScopeId, Stored, Variant};

/// The attribute that stands for a call of `pin_project!`, with the arguments of `#[pin_project]`.
const MARKER: &str = "__brbo_pin_project";

/// The item in a call of `pin_project_lite::pin_project!`. `None` if a `PinnedDrop` impl follows it.
pub fn lite_item(tokens: TokenStream) -> Option<TokenStream> {
    let mut item: syn::Item = syn::parse2(tokens).ok()?;
    let (syn::Item::Struct(syn::ItemStruct { attrs, .. }) | syn::Item::Enum(syn::ItemEnum { attrs, .. })) =
        &mut item
    else {
        return None;
    };
    let is_setting = |attribute: &Attribute| {
        matches!(ItemPath::of(attribute.path()).word(), Some("project" | "project_ref" | "project_replace"))
    };
    let settings: Vec<_> =
        attrs.iter().filter(|attribute| is_setting(attribute)).map(|found| found.meta.clone()).collect();
    attrs.retain(|attribute| !is_setting(attribute));
    let marker = syn::Ident::new(MARKER, syn::spanned::Spanned::span(&item));
    Some(quote!(#[#marker(#(#settings),*)] #item))
}

impl Loader<'_> {
    /// Declares the type's projection if the attribute asks for one. Tells whether it does.
    pub fn project(&mut self, id: AdtId, attribute: &Attribute, scope: ScopeId) -> bool {
        let path = ItemPath::of(attribute.path());
        let is_theirs = path.word() == Some(MARKER)
            || matches!(self.sources.macro_at(scope, &path),
                Some(Meaning::Def(Def::Foreign(whole))) if whole == ["pin_project", "pin_project"]);
        if !is_theirs {
            return false;
        }
        let settings = if let Meta::List(list) = &attribute.meta { list.tokens.clone() } else { quote!() };
        let settings = split_at_commas(settings);
        // An enum gets a `project()` only if its projection has a name, and may otherwise have one of its own.
        let is_named =
            settings.iter().any(|setting| matches!(&setting[..], [key, _, _] if is_word(key, "project")));
        let projection =
            projection_of(&self.sources[id]).filter(|adt| is_named || adt.kind == AdtKind::Struct);
        let projection = projection.map(|adt| adt.store(&mut self.sources));
        self.sources[id].projection = projection;
        for setting in settings {
            let [key, _, TokenTree::Ident(name)] = setting.as_slice() else { continue };
            let target = match projection.filter(|_| is_word(key, "project")) {
                Some(projection) => {
                    self.sources[projection].name = text(name);
                    Target::Item(Space::Type, Meaning::Def(Def::Adt(projection)))
                }
                None => Target::Unread,
            };
            self.bind(scope, text(name), Visibility::Public, target);
        }
        true
    }
}

/// The type that has a `&mut` to each field, or a pinned one. `None` if a field's type would mean another there.
fn projection_of(adt: &Adt) -> Option<Adt> {
    let borrowed = |Field { name, visibility, ty, is_pinned }: &Field| {
        let ty = if *is_pinned { parse_quote!(::core::pin::Pin<&mut #ty>) } else { parse_quote!(&mut #ty) };
        Field { name: name.clone(), visibility: *visibility, ty, is_pinned: false }
    };
    let variant = |Variant { name, fields, .. }: &Variant| Variant {
        name: name.clone(),
        fields: fields.iter().map(borrowed).collect(),
        discriminant: None,
    };
    let mut fields = adt.variants.iter().flat_map(|variant| &variant.fields);
    if fields.any(|field| names_self(field.ty.to_token_stream())) {
        return None;
    }
    let mut generics = adt.generics.clone();
    generics.params.insert(0, parse_quote!('pin));
    Some(Adt {
        name: format!("{}::Projection", adt.name),
        scope: adt.scope,
        generics,
        kind: adt.kind,
        variants: adt.variants.iter().map(variant).collect(),
        derives: Vec::new(),
        representation: Vec::new(),
        projection: None,
        foreign_macros: Vec::new(),
        has_unread_impl: false,
        is_public: false,
        limits: None,
    })
}

fn names_self(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|tree| match tree {
        TokenTree::Group(group) => names_self(group.stream()),
        word => is_word(&word, "Self"),
    })
}
