//! Calls in a claim: `size_of`, and finding which of the crate's functions is meant.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;

use super::bound::{Element, Entry};
use super::formula::{Formula, Local};
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::source::{Namespace, Owner};
use crate::spec::{Called, Expr};
use crate::typing::{Candidate, Item, names};

/// Methods that a standard trait gives to a pointer or to any type, where they are found before the type's own.
const ON_ANY_TYPE: [&str; 9] =
    ["as_ref", "borrow", "clamp", "clone", "deref", "into", "max", "min", "to_owned"];

impl<'a> Extractor<'a> {
    pub(super) fn claim_size_of(&mut self, written: &syn::Type) -> Eval<Poly> {
        if let Some(declared) = self.host.declaration.map(|id| &self.sources[id]) {
            let mut parameters: Vec<_> =
                names(&declared.sig.generics).chain(self.host.frame.generics.keys().cloned()).collect();
            if let Owner::Trait(id) = declared.owner {
                parameters.extend(names(&self.sources[id].generics));
            }
            if mentions(written.to_token_stream(), &|word| parameters.iter().any(|name| **name == *word)) {
                return self.refuse(
                    "an impl may give this type parameter another name",
                    "put the claim on each impl",
                );
            }
        }
        let ty = self.types.lower(&self.env(), written);
        match self.size_of_type(&ty) {
            // If the size is only open, the next run has a number for it.
            Err(Stop::Declined(_)) => {
                let origin =
                    self.unmodelled("the size of a type in the claim is not known", "write the number");
                Ok(self.pick_in(at_least(0), origin.into()))
            }
            size => size,
        }
    }

    pub(super) fn claim_call(
        &mut self,
        called: &Called,
        arguments: &'a [Expr],
        entry: &Entry,
        element: Option<&Element>,
    ) -> Eval<Measure> {
        let mut values = Vec::new();
        for argument in arguments {
            values.push(match argument {
                Expr::Value(place) => {
                    let read = self.claim_place(place, entry, element)?;
                    Local::Place(read.clone(), self.operand_type(&read))
                }
                _ => Local::Number(self.translate(argument, entry, element)?, None),
            });
        }
        let function = match (called, values.first()) {
            (Called::Function(path), _) => self.claimed_function(path),
            (Called::Method(name), Some(Local::Place(_, ty))) => self.claimed_method(ty, name),
            (Called::Method(_), _) => None,
        };
        let Some(function) = function else {
            let name = match called {
                Called::Function(path) => {
                    path.path.segments.last().map(|last| Name::of(&last.ident).text).unwrap_or_default()
                }
                Called::Method(name) => name.clone(),
            };
            return self.refuse(
                format!(
                    "the claim calls `{name}`, which is not known to be one particular function of this crate"
                ),
                "check its name, or write its value out",
            );
        };
        self.formula_of(function, values, &Formula::new(entry, element.is_some()))
    }

    pub(super) fn claimed_function(&self, path: &syn::ExprPath) -> Option<FnId> {
        match self.types.item(&self.env(), path.qself.as_ref(), &path.path, Namespace::Value) {
            Item::Function(callee) => Some(callee.function),
            Item::Associated(item) if !item.generic && item.of_trait.is_none() && item.ty.adt().is_some() => {
                self.claimed_method(&item.ty, &item.name)
            }
            _ => None,
        }
    }

    /// The one function of this name that a value of the type can have.
    pub(super) fn claimed_method(&self, ty: &Ty, name: &str) -> Option<FnId> {
        let id = ty.peeled().adt()?;
        let may_apply = |candidate: &Candidate| {
            let implementor = candidate.header.self_ty.peeled();
            implementor.adt() == Some(id) || matches!(implementor, Ty::Hole(_) | Ty::Unknown)
        };
        let candidates: Vec<_> = self.types.candidates(name).into_iter().filter(may_apply).collect();
        let [only] = candidates.as_slice() else { return None };
        let is_sure = only.header.self_ty.adt() == Some(id)
            && self.always_applies(id, &self.sources[only.function])
            && !self.sources.has_generated_method(id, name)
            && !self.types.implements(id, "Iterator", "next")
            && !ON_ANY_TYPE.contains(&name);
        is_sure.then_some(only.function)
    }

    /// Whether none of the crate's traits gives a method of this name to a standard type.
    pub(super) fn is_standard_method(&self, name: &str) -> bool {
        self.types.candidates(name).iter().all(|candidate| {
            candidate.header.self_ty.peeled().adt().is_some()
                || self.sources.is_in_library(self.sources[candidate.function].scope)
        })
    }
}

fn mentions(tokens: TokenStream, is_wanted: &dyn Fn(&str) -> bool) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(word) => is_wanted(&Name::of(&word).text),
        TokenTree::Group(group) => mentions(group.stream(), is_wanted),
        _ => false,
    })
}
