//! Calls whose callee rustc has named.

use syn::Expr;
use syn::punctuated::Punctuated;

use super::concurrent::is_async_read;
use super::implicit::Base;
use super::{Access, Extractor};
use crate::extract::models::{Family, Method};
use crate::extract::prelude::*;
use crate::typing::{Answers, Called, Item, Receiver, Resolved, Selection, TraitCall, TraitRef};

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
        let args = self.confirmed_arguments(&call.args, &callee.parameters[1..])?;
        self.note_request(&call.args, name.starts_with("reserve"));
        self.call_on(callee, Some(subject), args)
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
        let unknown =
            || Resolved { target: Called::Unknown(name()), parameters: Vec::new(), output: Ty::Unknown };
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

    /// Calls a function with all its arguments, the receiver among them.
    pub(super) fn call_resolved(&mut self, callee: &Resolved, mut args: Vec<Value>) -> Eval {
        let taken = match (&callee.target, args.first()) {
            (Called::Trait(call), Some(_)) => call.receiver,
            _ => None,
        };
        let mut subject = match taken {
            Some(Receiver::Value) => {
                Some(SelfArgument { operand: Operand::Value(args.remove(0)), taken: Receiver::Value })
            }
            Some(taken) => self.follow(&Operand::Value(args[0].clone()))?.map(|operand| {
                args.remove(0);
                SelfArgument { operand, taken }
            }),
            None => None,
        };
        // rustc leaves no trace where it takes a `&mut Box<dyn Trait>` for the `&mut dyn Trait` in it.
        if let (Some(subject), Called::Trait(call)) = (&mut subject, &callee.target)
            && subject.taken != Receiver::Value
            && call.self_ty.is_own_trait_object()
            && let Some(object) = self.reach(subject.operand.clone(), &call.self_ty, None)?
        {
            subject.operand = object;
        }
        self.call_on(callee, subject, args)
    }

    fn call_on(&mut self, callee: &Resolved, mut subject: Option<SelfArgument>, args: Vec<Value>) -> Eval {
        let want = &callee.output.as_hint();
        let mut own = None;
        if let Called::Trait(call) = &callee.target {
            // Where `Self` is a reference, passing it is borrowing what it points to again.
            if let (Some(borrowed), Some(Receiver::Value)) = (&subject, call.receiver) {
                subject = Some(SelfArgument {
                    operand: Operand::Value(self.passed(borrowed)?),
                    taken: Receiver::Value,
                });
            }
            own = match self.select_impl(call, subject.as_ref(), &args)? {
                Selection::Own(function) => Some(function),
                _ if matches!(call.of_trait, TraitRef::User(_)) => {
                    return self.or_else(
                        |this| this.call_any_impl(callee, call, subject.as_ref(), &args),
                        |this, _| this.call_unknown(callee, subject.as_ref(), &args, None),
                    );
                }
                Selection::Outside => {
                    match self.types.converse(call).map(|from| self.types.select(&from, None)) {
                        Some(Selection::Own(function)) => Some(function),
                        _ => None,
                    }
                }
                Selection::Virtual => None,
                Selection::Unsure => return self.call_unknown(callee, subject.as_ref(), &args, None),
            };
        } else if let Called::Function(function) = &callee.target {
            own = Some(function.clone());
        }
        if let Some(function) = own {
            let receiver = subject.map(|subject| self.passed(&subject)).transpose()?;
            let result = self.call_function(function, receiver.into_iter().chain(args).collect(), want)?;
            return self.confirmed(result, &callee.output);
        }
        let model = |this: &mut Self| {
            let result = this.run_model(callee, subject.as_ref(), args.clone())?;
            this.conformed(result, &callee.output)?.map_or_else(|| this.decline(), Ok)
        };
        let result = self.or_else(model, |this, reason| {
            let origin = reason.and_then(|reason| this.blame(reason));
            this.call_unknown(callee, subject.as_ref(), &args, origin)
        })?;
        self.force(result)
    }

    /// The receiver as the callee's first argument.
    pub(super) fn passed(&mut self, subject: &SelfArgument) -> Eval {
        match subject.taken {
            Receiver::Value => self.load(&subject.operand),
            taken => self.borrow(&subject.operand, taken == Receiver::Mut),
        }
    }

    fn select_impl(
        &mut self,
        call: &TraitCall,
        subject: Option<&SelfArgument>,
        args: &[Value],
    ) -> Eval<Selection> {
        if self.types.candidates(&call.name).is_empty()
            && !self.sources.has_unread_method(&call.name)
            && call.self_ty.peeled().adt().is_none()
        {
            return Ok(Selection::Outside);
        }
        let (written, mut call, mut types) = (call, call.clone(), self.types_of(args));
        let select = |this: &Self, call: &TraitCall, types: Option<&[Ty]>| {
            let is_inferred = call != written || this.has_generic_arguments();
            let header = [std::slice::from_ref(&call.self_ty), &call.trait_args].concat();
            match is_inferred && this.may_mean_object(|found| found.is_of(call), &header) {
                true => Selection::Unsure,
                false => this.types.select(call, types),
            }
        };
        let Some(subject) = subject.filter(|_| call.receiver.is_some()) else {
            return Ok(select(self, &call, subject.is_none().then_some(&types)));
        };
        let value = self.load(&subject.operand)?;
        let own = self.type_of(&value);
        call.self_ty = call.self_ty.completed_by(&own);
        types.insert(0, subject.taken.applied_to(call.self_ty.clone()));
        match select(self, &call, Some(&types)) {
            Selection::Virtual if !matches!(value, Value::Unknown(..)) => {
                types[0] = subject.taken.applied_to(own.clone());
                Ok(select(self, &TraitCall { self_ty: own, ..call }, Some(&types)))
            }
            selection => Ok(selection),
        }
    }

    fn run_model(&mut self, callee: &Resolved, subject: Option<&SelfArgument>, args: Vec<Value>) -> Eval {
        let want = &callee.output.as_hint();
        let (family, name, generics, owner) = match &callee.target {
            Called::Trait(call) if is_async_read(call) => {
                let Some(reader) = subject else { return self.decline() };
                return self.async_read(&call.name, &reader.operand, &args);
            }
            Called::Inherent { ty: Ty::Mut(_), name, .. } => {
                let receiver = subject.map(|subject| self.passed(subject)).transpose()?;
                return self.pin_function(name, &receiver.into_iter().chain(args).collect::<Vec<_>>());
            }
            Called::Trait(call) => (Family::of_trait(call), &call.name, &call.generics, &call.self_ty),
            Called::Inherent { ty, name, generics } => (Some(Family::of_type(ty)), name, generics, ty),
            Called::Standard { path, generics } => return self.standard_function(path, generics, args, want),
            Called::Foreign(path) => return self.foreign_function(path, &args),
            Called::Function(_) | Called::Unknown(_) => return self.decline(),
        };
        let (Some(family), turbofish) = (family, &generics.iter().map(Ty::as_hint).collect::<Vec<_>>())
        else {
            return self.decline();
        };
        let is_inherent = matches!(callee.target, Called::Inherent { .. });
        if is_inherent && owner.opaque().is_some_and(|opaque| opaque.kind != OpaqueKind::Std) {
            return self.decline();
        }
        let Some(subject) = subject.filter(|_| family != Family::Making) else {
            let receiver = subject.map(|subject| self.passed(subject)).transpose()?;
            let owner = if owner.opaque().is_some() { owner.clone() } else { owner.as_hint() };
            return match family == Family::Making || is_inherent {
                true => self.std_associated(
                    &owner,
                    name,
                    turbofish,
                    receiver.into_iter().chain(args).collect(),
                    want,
                ),
                false => self.decline(),
            };
        };
        let receiver = match (family, subject.taken) {
            // These models go through exactly one `&`.
            (Family::Copying, Receiver::Shared) => Operand::Value(self.passed(subject)?),
            _ => subject.operand.clone(),
        };
        self.std_method(Method { family: Some(family), name, turbofish }, receiver, None, args, want)
    }

    fn standard_function(&mut self, path: &[String], generics: &[Ty], args: Vec<Value>, want: &Ty) -> Eval {
        match self.types.standard_function(path, generics.iter().map(Ty::as_hint).collect()) {
            Item::Associated(item) => self.std_associated(&item.ty, &item.name, &item.turbofish, args, want),
            Item::Std(path, turbofish) => self.std_function(&path, &turbofish, args),
            _ => self.decline(),
        }
    }

    /// Forgets all that the callee's parameters let it change, and gives any value of its result's type.
    fn call_unknown(
        &mut self,
        callee: &Resolved,
        subject: Option<&SelfArgument>,
        args: &[Value],
        origin: Origin,
    ) -> Eval {
        let receiver = subject.map(|subject| self.load(&subject.operand)).transpose()?;
        let origin = origin.or_else(|| self.why_unknown(callee, receiver.as_ref(), args));
        let mut all = args.to_vec();
        if let Some((subject, first)) = subject.zip(callee.parameters.first()) {
            let passed = self.passed(subject)?;
            all.insert(0, self.conformed(passed.clone(), first)?.unwrap_or(passed));
        }
        // A pointer that a buffer gives out leads to its elements, and so cannot change its length.
        if callee.may_keep_address() && !matches!(callee.target, Called::Inherent { ty: Ty::Seq(..), .. }) {
            for arg in &all {
                self.coerce(arg.clone(), &Ty::Pointer)?;
            }
        }
        self.unknown_call(&all, callee.output.clone(), origin)
    }

    fn why_unknown(&mut self, callee: &Resolved, receiver: Option<&Value>, args: &[Value]) -> Origin {
        let changes_others = args.iter().any(|arg| matches!(arg, Value::Mut(_)));
        let name = match &callee.target {
            Called::Trait(TraitCall { name, self_ty, .. })
                if self_ty
                    .peeled()
                    .opaque()
                    .is_some_and(|ty| matches!(ty.kind, OpaqueKind::Generic | OpaqueKind::Dyn))
                    || receiver.is_some_and(|value| {
                        self.type_of(value).peeled().opaque().is_some_and(|ty| ty.kind == OpaqueKind::Generic)
                    }) =>
            {
                return self.any_impl(name);
            }
            // The trouble began where the receiver came from.
            _ if !changes_others && receiver.is_some_and(|value| value.origin().is_some()) => {
                return receiver?.origin();
            }
            Called::Trait(TraitCall { name, .. }) | Called::Inherent { name, .. } | Called::Unknown(name) => {
                name.clone()
            }
            Called::Standard { path, .. } | Called::Foreign(path) => path.join("::"),
            Called::Function(callee) => self.sources[callee.function].path.clone(),
        };
        self.unread(&name)
    }

    pub(super) fn any_impl(&mut self, name: &str) -> Origin {
        self.unmodelled(
            format!("any impl of `{name}` may be called here"),
            "make the receiver's type concrete, or wrap the call in a function with a `trusted` claim",
        )
    }

    fn unplaced(&mut self, name: &str) -> Origin {
        self.unmodelled(
            format!("rustc's answer for this call of `{name}` does not fit the value that brbo has here"),
            "bind the receiver to a variable first, or wrap the call in a function with a `trusted` claim",
        )
    }

    /// Runs an operator or an index by the impl that rustc chose. `builtin` is the model of the standard impls.
    pub(super) fn overloaded(
        &mut self,
        callees: &[Resolved],
        args: Vec<Value>,
        builtin: impl FnOnce(&mut Self, Vec<Value>) -> Eval,
    ) -> Eval {
        let mut fitting = self.instantiated_all(callees);
        if fitting.len() > 1 {
            fitting.retain(|callee| {
                args.iter().zip(&callee.parameters).all(|(arg, ty)| self.retyped(arg, ty).is_some())
            });
        }
        let Some(callee @ Resolved { target: Called::Trait(call), .. }) = &Resolved::common(&fitting) else {
            let origin = self.unplaced("an operator");
            return self.unknown_call(&args, Ty::Unknown, origin);
        };
        let args = args.into_iter().zip(&callee.parameters).map(|(arg, ty)| self.confirmed(arg, ty));
        let args = args.collect::<Eval<Vec<_>>>()?;
        let has_model = args.iter().all(|arg| {
            let ty = self.type_of(arg);
            ty.peeled().adt().is_none() && ty.peeled().opaque().is_none()
        });
        if !has_model
            || self.types.select(call, Some(&self.types_of(&args))) != Selection::Outside
                && call.mentions_own_type()
        {
            return self.call_resolved(callee, args);
        }
        let model = |this: &mut Self| {
            let result = builtin(this, args.clone())?;
            this.conformed(result, &callee.output)?.map_or_else(|| this.decline(), Ok)
        };
        self.or_else(model, |this, reason| {
            let origin = reason.and_then(|reason| this.blame(reason));
            this.call_unknown(callee, None, &args, origin)
        })
    }
}
