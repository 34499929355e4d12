//! Finds which of the callees that rustc has named a call means, and adjusts its receiver to fit.

use syn::Expr;
use syn::punctuated::Punctuated;

use super::implicit::Base;
use super::{Access, Extractor};
use crate::extract::prelude::*;
use crate::typing::{Answers, Called, Item, Receiver, Resolved};

/// The receiver of a call.
#[derive(Clone)]
pub(super) struct SelfArgument {
    /// The value of the type `Self`, or where that is kept.
    pub operand: Operand,
    /// How the first parameter takes it.
    pub taken: Receiver,
}

impl<'a> Extractor<'a> {
    pub(super) fn instantiated_all(&self, callees: &[Resolved]) -> Vec<Resolved> {
        callees.iter().map(|callee| callee.filled(&self.host.frame.generics)).collect()
    }

    pub(super) fn resolved_method(&mut self, call: &'a syn::ExprMethodCall, answers: &Answers) -> Eval {
        let name = Name::of(&call.method).text;
        let callees = self.instantiated_all(answers.method(call));
        let takes_mut = |callee: &Resolved| matches!(callee.parameters.first(), Some(Ty::Mut(_)));
        let access = match callees.iter().filter(|callee| takes_mut(callee)).count() {
            0 if !callees.is_empty() => Access::Read,
            count if count > 0 && count == callees.len() => Access::Write,
            _ => Access::Unsure,
        };
        let want = callees.first().filter(|_| callees.len() == 1).and_then(|only| only.parameters.first());
        let want = want.filter(|ty| ty.pointers() == 0).map(Ty::as_hint).unwrap_or_default();
        let mut base = self.base(&call.receiver, access, &want)?;
        let chosen = self.choose_method(&mut base, &callees, answers.implicit(&call.receiver))?;
        let subject = chosen.as_ref().map(|callee| self.subject(&base, callee)).transpose()?.flatten();
        let (Some(callee), Some(subject)) = (&chosen, subject) else {
            let args = self.arguments(&call.args, &[])?;
            let origin = self.load(&base.operand)?.origin().or_else(|| self.unplaced(&name));
            if access != Access::Read {
                self.escape_operand(&base.operand, origin)?;
            } else {
                self.load(&base.operand).and_then(|receiver| self.escape_to(&receiver, origin))?;
            }
            return self.unknown_call(&args, chosen.map(|callee| callee.output).unwrap_or_default(), origin);
        };
        let moved = match (&subject.operand, subject.taken) {
            (Operand::Value(receiver), Receiver::Value) => Some(receiver.clone()),
            _ => None,
        };
        if !call.args.iter().all(super::ownership::does_nothing) {
            moved.iter().for_each(|receiver| self.guards.abandon(receiver));
        }
        let args = self.confirmed_arguments(&call.args, &callee.parameters[1..])?;
        self.note_request(&call.args, name.starts_with("reserve"));
        self.handing_over(moved.iter().chain(&args.clone()), |this| this.call_on(callee, Some(subject), args))
    }

    /// The callee that fits the receiver, where a macro's expansions give one piece of text several.
    fn choose_method(
        &mut self,
        base: &mut Base,
        callees: &[Resolved],
        implicit: Option<&crate::typing::Implicit>,
    ) -> Eval<Option<Resolved>> {
        if let ([only], true) = (callees, base.is_exact) {
            return Ok(Some(only.clone()));
        }
        let core = self.peel(base.operand.clone()).and_then(|core| self.load(&core))?;
        let own = self.type_of(&core);
        let fits = |callee: &&Resolved| {
            callee.parameters.first().is_some_and(|first| own.agrees_with(first.peeled()))
        };
        let fitting: Vec<_> = callees.iter().filter(fits).cloned().collect();
        let steps = implicit.filter(|_| !base.is_exact).map_or(&[][..], |implicit| &implicit.derefs);
        let mut steps: Vec<_> =
            steps.iter().filter(|step| own.agrees_with(self.instantiated(&step.from).peeled())).collect();
        steps.dedup();
        match steps.as_slice() {
            [] => {}
            [step] if fitting.is_empty() && core.adt().is_some() => {
                self.spend()?;
                (base.operand, base.pointers) =
                    (self.run_deref(base.operand.clone(), step, base.pointers)?, None);
                return self.choose_method(base, callees, implicit);
            }
            _ => return Ok(None),
        }
        let pointers = |callee: &Resolved| callee.parameters.first().map(Ty::pointers);
        let are_alike = fitting.iter().all(|callee| pointers(callee) == pointers(&fitting[0]));
        Ok(Resolved::common(&fitting).filter(|_| are_alike))
    }

    /// Adjusts the receiver to the callee's first parameter.
    fn subject(&mut self, base: &Base, callee: &Resolved) -> Eval<Option<SelfArgument>> {
        let Some(first) = callee.parameters.first() else { return Ok(None) };
        let (target, taken) = match first {
            Ty::Shared(to) => (&**to, Receiver::Shared),
            Ty::Mut(to) => (&**to, Receiver::Mut),
            _ => (first, Receiver::Value),
        };
        let operand = match &base.operand {
            Operand::Value(value) if value.shape() == Some(Shape::Converted) => {
                Operand::Value(self.confirmed(value.clone(), target)?)
            }
            operand => operand.clone(),
        };
        let Some(mut operand) = self.reach(operand, target, base.pointers)? else { return Ok(None) };
        let value = self.load(&operand)?;
        let is_viewed = matches!((&value, target), (Value::Seq(seq), Ty::Seq(kind, ..)) if seq.kind != *kind);
        // The models of slices and of `str` work on the buffer that holds one.
        if is_viewed && !matches!(callee.target, Called::Inherent { .. }) {
            let Some(view) = self.deref(&operand, taken == Receiver::Mut)? else { return Ok(None) };
            operand = view;
        }
        Ok(Some(match (taken, operand) {
            (Receiver::Value, operand) => {
                let value = self.take(&operand)?;
                SelfArgument { operand: Operand::Value(self.confirmed(value, target)?), taken }
            }
            (_, Operand::Value(value)) => {
                SelfArgument { operand: Operand::Value(self.retyped(&value, target).unwrap_or(value)), taken }
            }
            (_, operand) => SelfArgument { operand, taken },
        }))
    }

    /// The function that a path means, if rustc names one there. `own` is what brbo takes the path for.
    pub(super) fn resolved_path(&self, path: &syn::ExprPath, own: &Item, output: &Ty) -> Option<Resolved> {
        let answers = self.host.frame.answers.as_ref()?;
        let mut callees = self.instantiated_all(answers.path(path));
        let is_partial = answers.is_partial(path);
        match own {
            // The answers are those of a macro's other expansions.
            Item::Constructor(..) | Item::Const(_) if is_partial => return None,
            Item::Unknown(_) if is_partial => callees.clear(),
            // rustc has no call for a constructor or a constant, and does not name a constructor as it is written.
            Item::Constructor(..) if callees.iter().all(|callee| callee.output.agrees_with(own.made())) => {
                return None;
            }
            Item::Const(_) | Item::Unknown(_) if callees.is_empty() => return None,
            Item::Associated(item) if callees.is_empty() && item.name.starts_with(char::is_uppercase) => {
                return None;
            }
            Item::Std(path, _) if callees.is_empty() && path.last()?.starts_with(char::is_uppercase) => {
                return None;
            }
            _ => {}
        }
        if callees.len() > 1 || is_partial {
            // Only a pointer can be coerced to the type that is expected.
            callees.retain(|callee| {
                self.types.may_name(own, &callee.target)
                    && (callee.output.pointers() > 0 || output.agrees_with(&callee.output))
            });
        }
        let name = || path.path.segments.last().map(|last| Name::of(&last.ident).text).unwrap_or_default();
        let unknown = || Resolved {
            target: Called::Unknown(name()),
            parameters: Vec::new(),
            output: Ty::Unknown,
            descriptions: Vec::new(),
        };
        Some(Resolved::common(&callees).unwrap_or_else(unknown))
    }

    pub(super) fn confirmed_arguments(
        &mut self,
        args: &'a Punctuated<Expr, syn::Token![,]>,
        parameters: &[Ty],
    ) -> Eval<Vec<Value>> {
        let parameters = parameters.iter().chain(std::iter::repeat(&Ty::Unknown));
        args.iter().zip(parameters).map(|(arg, ty)| self.eval_confirmed(arg, ty)).collect()
    }
}
