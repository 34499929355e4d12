//! Calling one of the crate's functions: by its body, by its claims, or as unknown code.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::claim::Offer;
use super::frame::{Frame, Returns};
use super::{Callable, Footprint};
use crate::extract::Calls;
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::source::{Owner, Wrapper};
use crate::typing::Callee;

/// Past these limits a callee is unknown code. Its steps include those of its own callees.
const MAX_DEPTH: usize = 48;
const STEPS_PER_CALL: usize = 30_000;
/// For a callee that neither gets nor gives a buffer, and so can only tell something about numbers.
const STEPS_PER_PLAIN_CALL: usize = 3_000;
/// A call that ran out of steps is only tried again while the claim has taken fewer than this.
const MAX_STEPS_BEFORE_RETRY: usize = 120_000;

/// The callees that took more than their share of steps.
#[derive(Default)]
pub struct TooLarge {
    anywhere: Vec<FnId>,
    /// Those that took most of the share of a function that called them, directly or not.
    under: Vec<Nesting>,
    /// The calls that were under way when a caller's share ran out, innermost first.
    interrupted: Vec<Interrupted>,
    /// The functions that have been inlined within their share somewhere.
    followed: BTreeSet<FnId>,
}

struct Nesting {
    caller: FnId,
    callee: FnId,
}

struct Interrupted {
    function: FnId,
    steps: usize,
}

impl TooLarge {
    fn has(&self, callee: FnId, stack: &[FnId]) -> bool {
        self.anywhere.contains(&callee)
            || self.under.iter().any(|nesting| nesting.callee == callee && stack.contains(&nesting.caller))
    }
}

impl<'a> Extractor<'a> {
    pub fn enter_function(&mut self, callee: Callee, args: Vec<Value>, want: &Ty) -> Eval {
        let Callee { function, mut generics } = callee;
        if self.sources.is_in_library(self.sources[function].scope)
            && self.sources[function].owner == Owner::Free
        {
            return self.call_free_model(function, args, want);
        }
        let signature = self.types.signature(function);
        let given: Generics = generics.iter().map(|(name, ty)| (name.clone(), ty.as_hint())).collect();
        let mut values = Vec::new();
        for (parameter, arg) in signature.parameters.iter().zip(args) {
            let mut value = self.coerce(arg, &parameter.filled(&given))?;
            if *parameter.peeled() == Ty::Unknown
                && self.referent(&value).is_ok_and(|referent| self.derefs(&referent))
            {
                // It may be dereferenced to a type of another crate.
                value = self.forget(&value).map(|_| Value::UNTRACKED)?;
            }
            if let Ty::Hole(name) = parameter.peeled()
                && let Some(bound @ Ty::Opaque(_)) = signature.bounds.get(name)
            {
                let erased = parameter.filled(&Generics::from([(name.clone(), bound.clone())]));
                if !matches!(self.referent(&value)?, Value::Unknown(..)) {
                    value = self.coerce(value, &erased)?;
                }
            }

            values.push(value);
        }
        let named = generics.clone();
        self.infer_generics(function, &values, want, &mut generics);
        for (name, ty) in named.into_iter().filter(|(_, ty)| ty.any(&mut |ty| ty.opaque().is_some())) {
            // A value keeps its own type behind a trait object, and a model's value has none.
            let mut inferred = Generics::new();
            self.infer_generics(function, &values, want, &mut inferred);
            generics.insert(name.clone(), ty.completed_by(inferred.get(&name).unwrap_or(&Ty::Unknown)));
        }
        for ty in generics.iter().filter(|(name, _)| signature.bounds.contains_key(*name)).map(|(_, ty)| ty) {
            ty.any(&mut |ty| {
                self.erased.extend(ty.adt());
                false
            });
        }
        let generics: Generics =
            signature.holes.iter().map(|(name, ty)| (name.clone(), ty.filled(&generics))).collect();
        if self.sources[function].sig.asyncness.is_some() {
            let callable = self.new_callable(Callable::Started(Callee { function, generics }));
            let future = Value::compound(Shape::Future, [callable].into_iter().chain(values));
            let is_boxed = self.sources[function].wrappers.iter().any(|by| matches!(by, Wrapper::AsyncTrait));
            return Ok(if is_boxed { Value::compound(Shape::Boxed, [future]) } else { future });
        }
        self.run_function(Callee { function, generics }, values)
    }

    /// Binds generic parameters by the arguments, and one that is only returned by the expected type.
    pub fn infer_generics(&mut self, function: FnId, args: &[Value], want: &Ty, generics: &mut Generics) {
        let signature = self.types.signature(function);
        for (parameter, arg) in signature.parameters.iter().zip(args) {
            parameter.fit(&self.type_of(arg), generics);
        }
        for (parameter, arg) in signature.parameters.iter().zip(args) {
            // The other arguments may have been coerced to the type of this one.
            if let (Ty::Hole(name), Value::Unknown(Ty::Unknown, _)) = (parameter, arg) {
                generics.entry(name.clone()).and_modify(|ty| *ty = ty.decayed(&|ty| ty.adt().is_none()));
            }
        }
        for (output, want) in
            [(signature.output.clone(), want.clone()), (signature.output.payload(), want.payload())]
        {
            if let (Ty::Hole(name), Ty::Seq(..) | Ty::Int(_) | Ty::Compound(Shape::Struct(_), _)) =
                (output, &want)
            {
                generics.entry(name).or_insert(want);
            }
        }
    }

    /// Runs a callee whose generics are complete and whose arguments have their types.
    pub fn run_function(&mut self, callee: Callee, args: Vec<Value>) -> Eval {
        let (id, function) = (callee.function, &self.sources[callee.function]);
        if self.sources.is_in_library(function.scope) {
            return self.run_model_or_forget(&callee, args);
        }
        self.before_call(id, &args)?;
        let entered = self.host.frame.stack.iter().filter(|&&running| running == id).count();
        let mut claims = self.written_offers(id);
        // Nothing but its claims can stand for a function without a body.
        let is_trusted = claims.iter().any(|offer| offer.attribute.trusted)
            || function.body.is_none() && !claims.is_empty();
        let unrolls = matches!(self.options.calls, Calls::Unroll(_)) && !is_trusted;
        self.notes.recursive |= entered > 0;
        if unrolls && self.options.calls == Calls::Unroll(entered) {
            self.host.is_cut_off = true;
            return Err(Stop::Diverged);
        }
        if !claims.is_empty()
            && !unrolls
            && (entered > 0 || self.options.calls == Calls::Claims || is_trusted)
        {
            self.before_unfollowed_call(id, &args)?;
            let footprint = if function.body.is_some() { self.footprint(&callee, &args)? } else { None };
            claims.extend(self.guessed_offers(id));
            return self.call_by_claims(&callee, &claims, &footprint, args);
        }
        self.notes.inlined_claims |= !claims.is_empty();
        // A generic helper may be entered again with other types or another closure.
        let is_generic = !self.types.signature(id).bounds.is_empty()
            || args.iter().any(|arg| matches!(arg, Value::Callable(_)));
        let recurses = !unrolls && entered > usize::from(is_generic);
        let obstacle = match &function.body {
            _ if recurses => Some("is recursive, and brbo infers no bound for it"),
            _ if function.rewritten_by.is_some() => Some("has an attribute macro that may change its body"),
            _ if self.host.frame.stack.len() > MAX_DEPTH && !(unrolls && entered > 0) => {
                Some("is nested in too many calls to be followed")
            }
            None => Some("has no body here"),
            Some(_) => None,
        };
        let inline = |this: &mut Self| {
            if obstacle.is_some() { this.decline() } else { this.inline_within_limits(&callee, args.clone()) }
        };
        self.or_else(inline, |this, reason| {
            this.before_unfollowed_call(id, &args)?;
            let footprint = if recurses {
                this.footprint(&callee, &args)?
            } else {
                this.footprint_by_text(&callee, &args)
            };
            // Any other obstacle would also stop the proof of a guess.
            let can_guess = reason.is_none() && function.body.is_some() && function.rewritten_by.is_none();
            let guesses = this.guessed_offers(id);
            if can_guess && !guesses.is_empty() {
                return this.call_by_claims(&callee, &guesses, &footprint, args.clone());
            }
            let obstacle = obstacle.unwrap_or("is too large to be inlined, and brbo infers no bound for it");
            let origin = match reason {
                Some(reason) => this.blame(reason),
                None if this.sources.is_in_external_crate(function.scope) => this.unmodelled(
                    format!("`{}` is too large, recursive, or rewritten by a macro", function.path),
                    "it is a dependency's, so say what it does with `#[bound(trusted, describes_callee, ..)]` on a \
                     function whose body is only this call",
                ),
                None => this.unmodelled(
                    format!("`{}` {obstacle}", function.path),
                    "put a `#[bound]` on it, about its `&mut` parameters or its `return` value",
                ),
            };
            let first_edge = this.graph.edges.len();
            args.iter()
                .enumerate()
                .try_for_each(|(index, arg)| this.escape_argument(index, arg, &footprint, origin))?;
            let output = this.types.signature(id).output.filled(&callee.generics);
            let result = this.fresh(&output, origin)?;
            if can_guess {
                this.name_forgotten_sizes(id, &args, &result, first_edge);
            }
            Ok(result)
        })
    }

    fn call_by_claims(
        &mut self,
        callee: &Callee,
        offers: &[Offer<'a>],
        footprint: &Footprint,
        args: Vec<Value>,
    ) -> Eval {
        self.note_descent(callee.function, &args);
        let frame = Frame { calls: self.host.frame.calls.clone(), ..self.frame_for(callee) };
        self.within(frame, |this| {
            this.scoped(|this| this.summarize(callee.function, offers, footprint, args))
        })
    }

    /// The callees that were too large wherever they were called.
    pub fn never_inlined(&self) -> BTreeSet<FnId> {
        let TooLarge { anywhere, under, followed, .. } = &self.host.caches.too_large;
        let tried = anywhere.iter().chain(under.iter().map(|nesting| &nesting.callee));
        tried.filter(|id| !followed.contains(id)).chain(&self.options.skipped).copied().collect()
    }

    fn frame_for(&mut self, callee: &Callee) -> Frame {
        let signature = self.types.signature(callee.function);
        Frame {
            output: signature.output.filled(&callee.generics),
            bounded: signature.bounded,
            stack: self.host.frame.stack.iter().copied().chain([callee.function]).collect(),
            calls: self.host.frame.calls.iter().copied().chain([self.at]).collect(),
            ..Frame::new(self.sources[callee.function].scope, Rc::new(callee.generics.clone()))
        }
    }

    /// Declines if the callee takes more than its share of steps.
    pub fn inline_within_limits(&mut self, callee: &Callee, args: Vec<Value>) -> Eval {
        let id = callee.function;
        let is_skipped =
            self.options.skipped.contains(&id) || self.host.caches.too_large.has(id, &self.host.frame.stack);
        let Some(body) = self.sources[id].body.as_ref().filter(|_| !is_skipped) else {
            return self.decline();
        };
        let (frame, outer) = (self.frame_for(callee), self.call_deadline);
        let share =
            if self.handles_buffers(&args, &frame.output) { STEPS_PER_CALL } else { STEPS_PER_PLAIN_CALL };
        let (at, mut may_retry) = (self.at, outer.is_none());
        loop {
            let (start, first_step, deadline) = (self.checkpoint(), self.steps, self.steps + share);
            self.call_deadline = Some(outer.map_or(deadline, |outer| outer.min(deadline)));
            let result = self.within(frame.clone(), |this| this.inline(id, body, args.clone()));
            // Some steps shrug off running out, so a run that went past the limit counts for nothing.
            let result = self.spend().and(result);
            self.call_deadline = outer;
            let too_large = &mut self.host.caches.too_large;
            if self.steps <= deadline {
                if outer.is_some_and(|outer| self.steps > outer) {
                    too_large.interrupted.push(Interrupted { function: id, steps: self.steps - first_step });
                } else {
                    too_large.followed.insert(id);
                }
                return result;
            }
            // One huge callee should not take its caller down with it.
            let culprit =
                too_large.interrupted.drain(..).find(|call| call.steps > share / 2 && call.function != id);
            let has_room = may_retry && self.steps < MAX_STEPS_BEFORE_RETRY;
            let Some(culprit) = culprit.filter(|_| has_room && matches!(result, Err(Stop::Declined(_))))
            else {
                too_large.anywhere.push(id);
                return result;
            };
            too_large.under.push(Nesting { caller: id, callee: culprit.function });
            self.roll_back(start);
            (self.at, may_retry) = (at, false);
        }
    }

    fn handles_buffers(&mut self, args: &[Value], output: &Ty) -> bool {
        let is_plain = |ty: &Ty| {
            !ty.any(&mut |ty| {
                ty.adt().is_some()
                    || matches!(ty, Ty::Unknown | Ty::Opaque(_))
                    || matches!(ty, Ty::Seq(kind, ..) if kind.can_grow())
            })
        };
        // An error is no buffer, whatever its type.
        let output = if matches!(output, Ty::Compound(Shape::Enum(EnumKind::Result), _)) {
            output.arg(0)
        } else {
            output.clone()
        };
        !is_plain(&output) || args.iter().any(|arg| arg.borrows() && !is_plain(&self.type_of(arg)))
    }

    fn inline(&mut self, id: FnId, body: &'a syn::Block, args: Vec<Value>) -> Eval {
        let (function, signature) = (&self.sources[id], self.types.signature(id));
        self.notes.scopes.insert(function.scope);
        self.confirm_function(id)?;
        self.labelled(|this, exit| {
            this.host.frame.returns = Returns::To(exit);
            for mut binding in this.match_parameters(&function.sig, args)? {
                let position = function
                    .sig
                    .inputs
                    .iter()
                    .position(|input| super::parameter_name(input).as_ref() == Some(&binding.name.text));
                let declared = position.map(|index| match signature.parameters[index].peeled() {
                    Ty::Hole(name) => signature.bounds.get(name).cloned().unwrap_or_default(),
                    ty => ty.clone(),
                });
                binding.bounds =
                    declared.as_ref().and_then(Ty::opaque).map(|generic| generic.traits.as_slice().into());
                let cell = this.next_cell();
                this.bind(binding)?;
                this.cells[cell.0].typed = declared.as_ref().is_some_and(Ty::is_definite);
            }
            let output = this.host.frame.output.clone();
            let value = this.block(body, &output)?;
            this.returned(value)
        })
    }
}
