//! A claim on a trait's method without a body: checking an impl against it, and using it where the impl is not known.

use crate::extract::AssumptionKind;
use crate::extract::eval::resolved::SelfArgument;
use crate::extract::eval::{Binding, Extractor};
use crate::extract::prelude::*;
use crate::source::Owner;
use crate::spec::{self, ClaimKind, Quantity, Root};
use crate::typing::{Callee, Resolved, TraitCall, TraitRef, names};

impl<'a> Extractor<'a> {
    /// The impl's arguments under the names that the trait gives them.
    pub(super) fn inherited_parameters(
        &mut self,
        declaration: FnId,
        claim: Option<&'a spec::Claim>,
        arguments: Vec<Value>,
    ) -> Eval<Vec<Binding>> {
        let declared = &self.sources[declaration];
        let of_trait =
            if let Owner::Trait(id) = declared.owner { Some(&self.sources[id].generics) } else { None };
        if of_trait
            .into_iter()
            .chain([&declared.sig.generics])
            .any(|list| list.const_params().next().is_some())
        {
            return self.give_up(
                "an impl may give this method's const parameters other names or values",
                "put the claim on each impl",
            );
        }
        let mut parameters = of_trait.into_iter().chain([&declared.sig.generics]).flat_map(names);
        let is_mentioned = |name: &str| self.inputs.mentioned.iter().any(|word| word == name);
        if is_mentioned("Self") || parameters.any(|name| is_mentioned(&name)) {
            return self.give_up(
                "the claim names `Self` or a type parameter, which each impl may call by another name",
                "put the claim on each impl",
            );
        }
        if declared.sig.asyncness.is_some() != self.sources[self.host.root].sig.asyncness.is_some() {
            return self.give_up(
                "only one of the trait's method and this impl is `async`",
                "write both as `async fn`",
            );
        }
        let named = self.match_parameters(&declared.sig, arguments)?;
        let Some(claim) = claim else { return Ok(named) };
        let bounded: Vec<_> = match &claim.kind {
            ClaimKind::Compare { size, .. } => {
                let buffers = size.terms.iter().filter(|term| !matches!(term.quantity, Quantity::Stream(_)));
                buffers.map(|term| term.quantity.place()).collect()
            }
            ClaimKind::NoRealloc(place) => vec![place],
        };
        let is_lent =
            |name: &str| named.iter().any(|p| p.name.text == name && matches!(p.value, Value::Mut(_)));
        match bounded.into_iter().find(|place| matches!(&place.root, Root::Name(name) if !is_lent(name))) {
            Some(place) => {
                self.at = place.span;
                self.give_up(
                    format!("`{place}` is not a `&mut` parameter, so each impl has its own"),
                    "bound `return` or a `&mut` parameter",
                )
            }
            None => Ok(named),
        }
    }

    /// Calls a trait's method by the claims on its declaration. Declines if there are none to use.
    pub(in crate::extract::eval) fn call_by_declaration(
        &mut self,
        callee: &Resolved,
        call: &TraitCall,
        subject: Option<&SelfArgument>,
        args: &[Value],
    ) -> Eval {
        let TraitRef::User(id) = call.of_trait else { return self.decline() };
        let declared = &self.sources[id];
        let is_it = |&&function: &&FnId| {
            self.sources[function].name == call.name && self.sources[function].body.is_none()
        };
        let Some(&function) = declared.functions.iter().find(is_it) else { return self.decline() };
        if self.written_offers(function).is_empty() {
            return self.decline();
        }
        if declared.is_public {
            let text = format!("other crates' impls of `{}` keep its claims", self.sources[function].path);
            self.take_for_granted(AssumptionKind::Contract, text, self.sources[function].location.clone());
        }
        let mut generics: Generics = names(&declared.generics).zip(call.trait_args.iter().cloned()).collect();
        generics.insert("Self".into(), call.self_ty.clone());
        let generics = self.types.turbofished(function, generics, &call.generics);
        let receiver = subject.map(|subject| self.passed(subject)).transpose()?;
        let args = receiver.into_iter().chain(args.iter().cloned()).collect();
        let result = self.call_function(Callee { function, generics }, args, &callee.output.as_hint())?;
        self.conformed(result, &callee.output)?.map_or_else(|| self.decline(), Ok)
    }
}
