//! Code outside bodies: array lengths, const arguments, discriminants, and macros that stand for types.
//!
//! Its items are not loaded, so it is searched for claims and impls like any other code that was not.

use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ImplItem, Item, TraitItem};

use super::sightings::Why;
use super::{Context, Loader};

impl<'a> Loader<'a> {
    /// A visitor for one item, which leaves out the items, the body and the value inside it.
    pub fn embedded<'l>(&'l mut self, context: &'l Context) -> Embedded<'l, 'a> {
        Embedded { loader: self, context }
    }
}

pub struct Embedded<'l, 'a> {
    loader: &'l mut Loader<'a>,
    context: &'l Context,
}

impl Embedded<'_, '_> {
    fn skip(&mut self, code: &impl ToTokens) {
        let reason = "is inside a type or a discriminant, where brbo does not look for items";
        self.loader.skip(code.to_token_stream(), self.context, Why::Unread(reason.into()));
    }
}

impl VisitMut for Embedded<'_, '_> {
    fn visit_item_mut(&mut self, item: &mut Item) {
        match item {
            Item::Const(syn::ItemConst { ty, .. }) | Item::Static(syn::ItemStatic { ty, .. }) => {
                self.visit_type_mut(ty)
            }
            Item::Macro(_) | Item::Mod(_) | Item::Use(_) => {}
            _ => visit_mut::visit_item_mut(self, item),
        }
    }

    fn visit_impl_item_mut(&mut self, _: &mut ImplItem) {}

    fn visit_trait_item_mut(&mut self, _: &mut TraitItem) {}

    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}

    fn visit_block_mut(&mut self, _: &mut syn::Block) {}

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if !matches!(expr, Expr::Lit(_)) {
            self.loader.strip(self.context, |stripper| stripper.visit_expr_mut(expr));
            self.skip(expr);
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        self.skip(call);
    }
}
