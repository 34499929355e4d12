//! Calls whose callee another function describes with `describes_callee`.
//!
//! Such a call is run as a call of the describing function, whose claims then stand in for its body.

use super::resolved::SelfArgument;
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::extract::{AssumptionKind, Calls};
use crate::typing::{Called, Described, Resolved};

impl Extractor<'_> {
    /// The result of the call by a description, unless none is to be used.
    pub(super) fn call_described(
        &mut self,
        callee: &Resolved,
        subject: Option<&SelfArgument>,
        args: &[Value],
    ) -> Eval<Option<Value>> {
        let Some(described) = self.description_for(callee) else { return Ok(None) };
        let receiver = subject.map(|subject| self.passed(subject)).transpose()?;
        let given: Vec<_> = receiver.iter().chain(args).collect();
        let forwarded =
            described.forwarding.positions.iter().map(|&at| given.get(at).map(|&arg| arg.clone()));
        let Some(forwarded) = forwarded.collect() else { return Ok(None) };
        let result = self.call_function(described.by.clone(), forwarded, &callee.output.as_hint())?;
        if described.forwarding.is_awaited {
            return Ok(Some(result));
        }
        match self.conformed(result.clone(), &callee.output)? {
            Some(result) => Ok(Some(result)),
            None => {
                let origin = self.unplaced(&self.sources[described.by.function].name);
                self.unknown_call(&[result], callee.output.clone(), origin).map(Some)
            }
        }
    }

    fn description_for<'c>(&mut self, callee: &'c Resolved) -> Option<&'c Described> {
        // Inside a description, the call is the real one. So no description is ever proved from another, or from itself.
        if callee.descriptions.is_empty() || self.is_in_description() {
            return None;
        }
        callee.descriptions.iter().find(|described| {
            let function = &self.sources[described.by.function];
            let claims = self.written_offers(described.by.function);
            let is_trusted = claims.iter().any(|offer| offer.attribute.trusted);
            // The callee may do something before its future is polled, and the claims do not say how much.
            if claims.is_empty() || described.forwarding.is_awaited && !self.host.surroundings.is_awaited {
                return false;
            }
            match self.types.meets_description(described, callee) {
                Fit::Yes => {}
                Fit::Maybe if is_trusted && !is_standard(callee) => {
                    let text = format!("{}: its bounds hold for each call of its callee", function.path);
                    self.take_for_granted(AssumptionKind::Trusted, text, function.location.clone());
                }
                _ => return false,
            }
            // As with any callee, claims that need a proof are only used where the body gives none.
            self.notes.inlined_claims |= !is_trusted;
            is_trusted || self.options.calls == Calls::Claims
        })
    }

    fn is_in_description(&self) -> bool {
        self.host.frame.stack.last().is_some_and(|&function| self.sources[function].describes_callee())
    }

    /// The reason for an unknown call that has a description.
    pub(super) fn why_not_described(&mut self, callee: &Resolved) -> Origin {
        let described = callee.descriptions.first().filter(|_| !self.is_in_description())?;
        let name = &self.sources[described.by.function].path;
        if self.types.meets_description(described, callee) == Fit::No {
            self.unmodelled(
                format!(
                    "`{name}` describes this callee, but its bounds are not known to hold for the types here"
                ),
                "describe the callee once more, with these very types in place of the generic ones",
            )
        } else if described.forwarding.is_awaited && !self.host.surroundings.is_awaited {
            self.unmodelled(
                format!("`{name}` describes this callee only where it is awaited at once"),
                "put the `.await` right after the call",
            )
        } else {
            self.unmodelled(
                format!(
                    "`{name}` describes this callee, but has no claim that passes and that callers can use"
                ),
                "mark its claims `trusted`, and make them about `return` or a `&mut` parameter",
            )
        }
    }
}

/// The standard library cannot require another crate's trait, so such a bound is the description's own.
fn is_standard(callee: &Resolved) -> bool {
    match &callee.target {
        Called::Trait(call) => call.is_standard(),
        Called::Inherent { ty, .. } => ty.opaque().is_none_or(|ty| ty.kind != OpaqueKind::Foreign),
        other => matches!(other, Called::Standard { .. }),
    }
}
