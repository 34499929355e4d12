//! Method calls: by the crate's function, by a model, or as unknown code.

use crate::extract::eval::{Access, Extractor};
use crate::extract::models::MAX_DEREFS;
use crate::extract::models::{self};
use crate::extract::prelude::*;
use crate::typing::{Callee, Method, Receiver, is_trait_method, plain_name, receiver_of};
use crate::typing::{Pick, Query, ReceiverTypes, Step};

/// A [`Pick`], with the operand that it applies to.
enum Lookup {
    User(Callee, Operand, Receiver),
    Standard(Operand),
    Contested(Operand),
    Unknown(Operand),
}

impl<'a> Extractor<'a> {
    pub fn guessed_method(&mut self, call: &'a syn::ExprMethodCall, want: &Ty) -> Eval {
        let (name, site) = (Name::of(&call.method).text, &self.site_of_call());
        let access = match self.types.takes_mut(site, &name) {
            Some(true) => Access::Write,
            Some(false) => Access::Read,
            None => Access::Unsure,
        };
        let receiver = self.operand(&call.receiver, access, &models::receiver_hint(&name, want))?;
        let bounds = plain_name(&call.receiver)
            .and_then(|name| self.cells[self.host.frame.bindings.lookup(&name)?.0].bounds.clone());
        let turbofish =
            self.types.lower_turbofish(&self.env(), &crate::source::Def::Unknown, call.turbofish.as_ref());
        let lookup =
            self.look_up(receiver, access, &Query { site, name: &name, bounds: bounds.as_deref(), want })?;
        let (Lookup::Standard(receiver) | Lookup::Contested(receiver) | Lookup::Unknown(receiver)) = &lookup
        else {
            let Lookup::User(mut callee, receiver, adjustment) = lookup else { return self.decline() };
            callee.generics = self.types.turbofished(callee.function, callee.generics, &turbofish);
            let hints = self.types.parameter_types(&callee);
            let mut args = vec![match adjustment {
                Receiver::Value => self.take(&receiver)?,
                _ => self.borrow(&receiver, adjustment == Receiver::Mut)?,
            }];
            args.extend(self.arguments(&call.args, &hints[1..])?);
            return self.call_function(callee, args, want);
        };
        let peeled = self.peel(receiver.clone())?;
        let before = self.load(&peeled)?;
        let hints = models::argument_hints(&name, &self.type_of(&before), want, self.usize);
        let (receiver, args) = self.arguments_after(receiver, &call.args, &hints)?;
        let receiver = &receiver;
        self.note_request(&call.args, name.starts_with("reserve"));
        let plain = |this: &Self, arg: &Value| {
            let ty = this.type_of(arg);
            ty.is_definite() && !ty.any(&mut |ty| ty.adt().is_some())
        };
        let modelled = matches!(lookup, Lookup::Standard(_))
            || matches!(lookup, Lookup::Contested(_)) && args.iter().all(|arg| plain(self, arg));
        let model = |this: &mut Self| {
            if modelled {
                let method = models::Method { family: None, name: &name, turbofish: &turbofish };
                this.std_method(method, receiver.clone(), Some(before.clone()), args.clone(), want)
            } else {
                this.decline()
            }
        };
        self.or_else(model, |this, reason| {
            let origin = match reason {
                Some(reason) => this.blame(reason),
                None => this.unmodelled_method(&name, &before, &args),
            };
            this.escape_receiver(receiver, &name, modelled, origin)?;
            let Some(declared) = this.declaration(&before, &name) else {
                return this.unknown_call(&args, Ty::Unknown, origin);
            };
            let callee = Callee { function: declared, generics: Generics::new() };
            let (parameters, output) = (
                this.types.parameter_types(&callee),
                this.types.signature(declared).output.filled(&callee.generics),
            );
            let args = this.narrowed(args.clone(), &parameters[1..])?;
            this.unknown_call(
                &args,
                if this.sources[declared].sig.asyncness.is_some() { Ty::Unknown } else { output },
                origin,
            )
        })
    }

    /// Runs the crate's `Deref` impls until the receiver has the method.
    fn look_up(&mut self, mut receiver: Operand, access: Access, query: &Query) -> Eval<Lookup> {
        for _ in 0..MAX_DEREFS {
            let chain = self.pointer_chain(receiver.clone())?;
            let innermost = &chain[chain.len() - 1];
            let subject = self.subject_of(&chain)?;
            return Ok(match self.types.look_up(&subject, query) {
                Pick::Deref => match self.deref_for(innermost, access)? {
                    Some(target) => {
                        receiver = target;
                        continue;
                    }
                    None => break,
                },
                Pick::Own { callee, step, adjustment } => {
                    let operand = match chain.get(step) {
                        Some(operand) => Some(operand.clone()),
                        None => self.deref(innermost, adjustment == Receiver::Mut)?,
                    };
                    Lookup::User(callee, operand.unwrap_or(Operand::Value(Value::UNTRACKED)), adjustment)
                }
                Pick::Standard => Lookup::Standard(receiver),
                Pick::Contested => Lookup::Contested(receiver),
                Pick::Unknown => break,
            });
        }
        Ok(Lookup::Unknown(receiver))
    }

    fn subject_of(&mut self, chain: &[Operand]) -> Eval<ReceiverTypes> {
        let (mut steps, mut core) = (Vec::new(), Value::Absent);
        for operand in chain {
            core = self.load(operand)?;
            let can_change = |target: &Target| !self.cells[target.cell.0].immutable;
            let is_mutable = matches!(operand, Operand::At(place) if place.targets.iter().any(can_change));
            steps.push(Step { ty: self.type_of(&core), is_mutable });
        }
        Ok(ReceiverTypes {
            steps,
            is_unknown: matches!(&core, Value::Unknown(ty, _) if *ty == Ty::Unknown || *ty == Ty::mixed())
                || core.shape() == Some(Shape::Converted),
            is_erased: core.adt().is_some_and(|id| self.erased.contains(&id)),
            may_be_coerced: self.may_have_been_coerced(&chain[0], &core)?,
        })
    }

    fn unmodelled_method(&mut self, name: &str, receiver: &Value, args: &[Value]) -> Origin {
        match self.type_of(receiver).opaque().map(|opaque| opaque.kind) {
            Some(OpaqueKind::Generic | OpaqueKind::Dyn) => self.any_impl(name),
            _ if !matches!(receiver, Value::Unknown(Ty::Unknown, _)) => self.unread(name),
            // The trouble began where the receiver came from.
            _ if receiver.origin().is_some() && !args.iter().any(|arg| matches!(arg, Value::Mut(_))) => receiver.origin(),
            _ => self.unmodelled(
                format!("`{name}` is called on a value whose type is not known or not modelled"),
                "write the type of a standard value out; wrap any other call in a function with a `trusted` claim",
            ),
        }
    }

    /// The method as a trait that bounds a generic receiver declares it.
    fn declaration(&self, receiver: &Value, name: &str) -> Option<FnId> {
        let ty = self.type_of(receiver);
        let mut declared = ty.opaque()?.traits.iter().flat_map(|&id| &self.sources[id].functions).copied();
        let found = declared.find(|&function| {
            self.sources[function].name == name && self.sources[function].sig.receiver().is_some()
        });
        found.filter(|_| {
            !is_trait_method(name) || ty.opaque().is_some_and(|generic| generic.std_traits.is_empty())
        })
    }

    /// Forgets what a method without a model can do to its receiver.
    fn escape_receiver(
        &mut self,
        receiver: &Operand,
        name: &str,
        standard: bool,
        origin: Origin,
    ) -> Eval<()> {
        let peeled = self.peel(receiver.clone())?;
        let value = self.load(&peeled)?;
        match receiver_of(&self.type_of(&value), name).filter(|_| standard) {
            Some(Method { receiver: Receiver::Shared, .. }) => Ok(()),
            Some(Method { receiver: Receiver::Value, inherent: true, .. })
                if !matches!(peeled, Operand::Frozen(_)) =>
            {
                // Only a method of a pointer to it can take the receiver by value without owning it.
                if self.load(receiver)?.is_same(&value) || !value.borrows() && !name.starts_with("as_") {
                    self.escape_to(&value, origin)
                } else {
                    self.escape_operand(&peeled, origin)
                }
            }
            Some(Method { receiver: Receiver::Mut, of_view: true, .. }) => match (&peeled, &value) {
                (Operand::At(place), Value::Seq(seq)) => {
                    let scrambled = self.scrambled(seq, origin)?;
                    self.write(place, scrambled.into())
                }
                _ => self.escape_operand(receiver, origin),
            },
            _ => self.escape_operand(receiver, origin),
        }
    }
}
