//! Runs a callee that rustc has named: one of the crate's functions, a model, or unknown code.

use super::Extractor;
use super::resolved::SelfArgument;
use crate::extract::models::{Family, Method, is_counted};
use crate::extract::prelude::*;
use crate::typing::{Called, Item, Receiver, Resolved, Selection, TraitCall, TraitRef};

impl Extractor<'_> {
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

    pub(super) fn call_on(
        &mut self,
        callee: &Resolved,
        mut subject: Option<SelfArgument>,
        args: Vec<Value>,
    ) -> Eval {
        if let Some(result) = self.call_described(callee, subject.as_ref(), &args)? {
            return Ok(result);
        }
        if let Some(result) = self.call_on_lock(callee, subject.as_ref(), &args)? {
            return Ok(result);
        }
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
                _ if self.is_on_counted_stream(call, subject.as_ref())? => None,
                Selection::Own(function) => Some(function),
                _ if matches!(call.of_trait, TraitRef::User(_)) => {
                    return self.or_else(
                        |this| {
                            this.or_else(
                                |this| this.call_by_declaration(callee, call, subject.as_ref(), &args),
                                |this, _| this.call_any_impl(callee, call, subject.as_ref(), &args),
                            )
                        },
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
            let takes_mut =
                || matches!(self.types.signature(function.function).parameters.first(), Some(Ty::Mut(_)));
            // A method of the library may ask for a `&mut` where the real one takes a `&`, to note what it learns.
            if let Some(subject) = subject.as_mut().filter(|subject| subject.taken == Receiver::Shared)
                && self.sources.is_in_library(self.sources[function.function].scope)
                && takes_mut()
            {
                subject.taken = Receiver::Mut;
            }
            let receiver = subject.map(|subject| self.passed(&subject)).transpose()?;
            let result = self.enter_function(function, receiver.into_iter().chain(args).collect(), want)?;
            return self.confirmed(result, &callee.output);
        }
        self.before_model(subject.as_ref(), &args)?;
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

    /// Whether the call moves bytes through a counted stream. Whichever impl that has, it is taken to obey its trait.
    fn is_on_counted_stream(&mut self, call: &TraitCall, subject: Option<&SelfArgument>) -> Eval<bool> {
        let moves_bytes = self.counts_streams && Family::of_trait(call).is_some_and(Family::moves_bytes);
        let Some(subject) = subject.filter(|_| moves_bytes) else { return Ok(false) };
        let receiver = self.peel(subject.operand.clone())?;
        Ok(is_counted(&self.load(&receiver)?))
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
            Called::Inherent { ty, name, .. } if name == "project" && ty.adt().is_some() => {
                return subject.map_or(Err(Stop::Declined(None)), |pinned| self.projection(&pinned.operand));
            }
            Called::Inherent { ty: Ty::Mut(_), name, .. } => {
                let receiver = subject.map(|subject| self.passed(subject)).transpose()?;
                return self.pin_function(name, &receiver.into_iter().chain(args).collect::<Vec<_>>());
            }
            Called::Trait(call) => (Family::of_trait(call), &call.name, &call.generics, &call.self_ty),
            Called::Inherent { ty, name, generics } => (Some(Family::of_type(ty)), name, generics, ty),
            Called::Standard { path, generics } => return self.standard_function(path, generics, args, want),
            Called::Foreign(path) => return self.foreign_function(path, &args, want),
            Called::Function(_) | Called::Unknown(_) => return self.decline(),
        };
        let (Some(family), turbofish) = (family, &generics.iter().map(Ty::as_hint).collect::<Vec<_>>())
        else {
            return self.decline();
        };
        let is_inherent = matches!(callee.target, Called::Inherent { .. });
        if is_inherent
            && family != Family::Channel
            && owner.opaque().is_some_and(|opaque| opaque.kind != OpaqueKind::Std)
        {
            return self.decline();
        }
        if self.os_kind(callee.output.peeled()).is_some()
            && (matches!(family, Family::Common | Family::Copying | Family::Making)
                || self.os_kind(owner).is_some())
        {
            let receiver = subject.map(|subject| self.load(&subject.operand)).transpose()?;
            let all: Vec<_> = receiver.into_iter().chain(args.clone()).collect();
            if let Some(converted) = self.os_text_conversion(name, &all, &callee.output)? {
                return Ok(converted);
            }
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
        let origin = self
            .why_not_described(callee)
            .or(origin)
            .or_else(|| self.why_unknown(callee, receiver.as_ref(), args));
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
            // The caller chooses such a number by choosing the type, as it would an associated constant.
            Called::Trait(TraitCall { self_ty, of_trait: TraitRef::User(id), .. })
                if callee.parameters.is_empty()
                    && matches!(callee.output, Ty::Int(_))
                    && self.sources[*id].is_public
                    && self_ty.opaque().is_some_and(|ty| ty.kind == OpaqueKind::Generic) =>
            {
                return None;
            }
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
            "make the receiver's type concrete, or describe the method with `#[bound(trusted, describes_callee, ..)]`",
        )
    }

    pub(super) fn unplaced(&mut self, name: &str) -> Origin {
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
