//! Calls in a claim: `size_of`, and finding which of the crate's functions is meant.

use super::bound::{Element, Entry};
use super::formula::{Formula, Local};
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::source::{Def, Namespace};
use crate::spec::{Called, Expr};
use crate::typing::{Candidate, Item};

/// Methods that a standard trait gives to a pointer or to any type, where they are found before the type's own.
const ON_ANY_TYPE: [&str; 9] =
    ["as_ref", "borrow", "clamp", "clone", "deref", "into", "max", "min", "to_owned"];

impl<'a> Extractor<'a> {
    pub(super) fn claim_size_of(&mut self, written: &syn::Type) -> Eval<Poly> {
        let meaning = |name: &str, space| {
            let path = syn::Ident::new(name, proc_macro2::Span::call_site()).into();
            self.sources.resolve(self.host.frame.scope, &path, space).def
        };
        let is_standard = |name: &str, space| match meaning(name, space) {
            Def::Std(path) => path.last().is_some_and(|last| last == name),
            other => matches!(other, Def::Unknown),
        };
        if !is_standard("size_of", Namespace::Value) || !is_standard("mem", Namespace::Type) {
            return self.refuse("`size_of` or `mem` is not the standard one here", "write the number");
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
            (Called::Function(path), _) => {
                let is_variable = path.path.get_ident().map(Name::of).is_some_and(|name| {
                    let mut elements = std::iter::successors(element, |element| element.outer);
                    entry.values.iter().any(|(text, _)| *text == name.text)
                        || elements.any(|element| element.names.iter().any(|(text, _)| *text == name.text))
                });
                self.claimed_function(path).filter(|_| !is_variable)
            }
            (Called::Method(name), Some(Local::Place(_, ty))) => self.claimed_dot_call(ty, name),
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

    /// The method that `value.name()` calls. Where the type has a `Deref` impl, that may be its target's.
    pub(super) fn claimed_dot_call(&self, ty: &Ty, name: &str) -> Option<FnId> {
        let has_target = ty.peeled().adt().is_some_and(|id| self.types.implements(id, "Deref", "deref"));
        self.claimed_method(ty, name).filter(|&id| {
            let method = &self.sources[id];
            let takes_self = method.sig.receiver().is_some_and(|receiver| {
                matches!(receiver.kind, syn::ReceiverKind::Reference(_, _, None) | syn::ReceiverKind::Value)
            });
            takes_self && (!has_target || self.sources.is_visible(self.host.frame.scope, method.visibility))
        })
    }

    /// The one function of this name that a value of the type can have.
    fn claimed_method(&self, ty: &Ty, name: &str) -> Option<FnId> {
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
