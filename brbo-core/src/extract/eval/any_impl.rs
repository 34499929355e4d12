//! Calling a private trait's function where `Self` is not known: any one of the trait's impls runs.

use super::Extractor;
use super::resolved::SelfArgument;
use crate::extract::prelude::*;
use crate::source::Owner;
use crate::typing::{Callee, Resolved, TraitCall};

/// With more impls than this, the call is unknown code.
const MAX_IMPLS: usize = 12;

impl Extractor<'_> {
    /// Declines unless all the impls are known, and nothing is known of the receiver.
    pub(super) fn call_any_impl(
        &mut self,
        callee: &Resolved,
        call: &TraitCall,
        subject: Option<&SelfArgument>,
        args: &[Value],
    ) -> Eval {
        let Some(impls) = self.types.every_impl(call) else { return self.decline() };
        // Impls that wrap one another would be tried in every order.
        let is_nested = impls.iter().any(|found| self.host.frame.stack.contains(&found.function));
        // Each impl would see such a parameter as a type of its own.
        let varies = |ty: &Ty| ty.any(&mut |part| *part == call.self_ty || *part == Ty::Unknown);
        if !(1..=MAX_IMPLS).contains(&impls.len())
            || is_nested
            || subject.is_some() != call.receiver.is_some()
            || callee.parameters.iter().skip(usize::from(subject.is_some())).any(varies)
        {
            return self.decline();
        }
        if let Some(subject) = subject
            && !matches!(self.load(&subject.operand)?, Value::Unknown(..))
        {
            return self.decline();
        }
        let receiver = subject.map(|subject| self.passed(subject)).transpose()?;
        let chosen = self.pick_in(between(0, impls.len() - 1), Why::Contents);
        self.switch(&chosen, impls.len(), |this, index| {
            let receiver =
                receiver.as_ref().map(|value| this.receiver_for(&impls[index], value)).transpose()?;
            let args = receiver.into_iter().chain(args.iter().cloned()).collect();
            let result = this.call_function(impls[index].clone(), args, &callee.output.as_hint())?;
            if varies(&callee.output) {
                let origin = this.any_impl(&call.name);
                return this.unknown_call(&[result], callee.output.clone(), origin);
            }
            this.conformed(result, &callee.output)?.map_or_else(|| this.decline(), Ok)
        })
    }

    /// The unknown receiver as any value of the type that one impl takes.
    fn receiver_for(&mut self, callee: &Callee, receiver: &Value) -> Eval {
        if matches!(self.sources[callee.function].owner, Owner::Trait(_)) {
            return Ok(receiver.clone());
        }
        let ty = self.types.parameter_types(callee).into_iter().next().unwrap_or_default();
        self.unknown_call(std::slice::from_ref(receiver), ty, receiver.origin())
    }
}
