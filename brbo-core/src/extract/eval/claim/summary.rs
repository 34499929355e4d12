//! A callee's claims in place of its body.

use super::bound::{Entry, compared};
use super::gauge::{Gauge, Term};
use crate::extract::AssumptionKind;
use crate::extract::eval::Extractor;
use crate::extract::eval::{Binding, Footprint};
use crate::extract::prelude::*;
use crate::source::ClaimId;
use crate::spec::{ClaimKind, Op, When};

/// A claim of the callee, with its bound computed from the arguments.
struct Promise<'a> {
    when: When,
    terms: Vec<Term<'a>>,
    op: Op,
    bound: Poly,
    /// Whether the preconditions held, as a `bool`.
    applies: Value,
}

impl<'a> Extractor<'a> {
    /// The claims of `function` that say something to a caller.
    pub fn usable_claims(&self, function: FnId) -> Vec<ClaimId> {
        let callee = &self.sources[function];
        let is_parameter = |name: &str| {
            callee
                .sig
                .inputs
                .iter()
                .any(|input| crate::extract::eval::parameter_name(input).as_deref() == Some(name))
        };
        let usable = |id: &ClaimId| match &self.sources.claim(*id).1.kind {
            ClaimKind::Compare { size, .. } => {
                size.terms.iter().all(|term| match &term.quantity.place().root {
                    crate::spec::Root::Name(name) => is_parameter(name),
                    crate::spec::Root::Return => true,
                })
            }
            ClaimKind::NoRealloc(_) => false,
        };
        callee.claims.iter().copied().filter(|id| !self.options.refused.contains(id)).filter(usable).collect()
    }

    /// Runs in the callee's frame.
    pub fn summarize(
        &mut self,
        function: FnId,
        claims: &[ClaimId],
        footprint: &Footprint,
        arguments: Vec<Value>,
    ) -> Eval {
        let callee = &self.sources[function];
        let origin = self.unmodelled(
            format!("the claims of `{}` do not bound this enough", callee.path),
            "give it a claim that always holds for each buffer that it grows, and one on what it returns",
        );
        let parameters = self.match_parameters(&callee.sig, arguments.clone())?;
        let values = parameters
            .iter()
            .map(|p| Ok((p.name.text.clone(), self.as_entry(&p.value)?)))
            .collect::<Eval<_>>()?;
        let entry = Entry { values, exact: false, in_condition: false };
        let mut promises = Vec::new();
        for &id in claims {
            self.or_else(
                |this| {
                    promises.extend(this.promise(id, &entry, &parameters)?);
                    Ok(Value::Absent)
                },
                |_, _| Ok(Value::Absent),
            )?;
        }
        let (closures, others): (Vec<_>, Vec<_>) =
            (0..arguments.len()).partition(|&index| self.reaches_closure(&arguments[index]));
        closures.into_iter().try_for_each(|index| self.escape_to(&arguments[index], origin))?;
        let output = self.compiled_output(function);
        let mut result = Value::Absent;
        // First any moment inside the call, then its end.
        for returned in [false, true] {
            self.together(|this| {
                others.iter().try_for_each(|&index| {
                    this.escape_argument(index, &arguments[index], footprint, origin)
                })?;
                if returned {
                    result = this.fresh(&output, origin)?;
                }
                let mut due = promises.iter().filter(|promise| returned || promise.when == When::Always);
                due.try_for_each(|promise| this.keep(promise, &entry, &parameters, &result))
            })?;
        }
        // The claims end with the call, and so say nothing of a borrow that outlives it.
        for argument in self.outliving_call(function, &arguments, &output) {
            self.escape_to(argument, origin)?;
        }
        Ok(result)
    }

    /// An argument as the callee's claims read it. The callee's first `as_ref()` need not give what the caller's did.
    fn as_entry(&mut self, argument: &Value) -> Eval {
        let frozen = self.freeze(argument)?;
        let has_view =
            |ty: &Ty| ty.any(&mut |ty| ty.opaque().is_some_and(|generic| generic.as_ref.is_some()));
        let is_viewed = frozen.any(&mut |part| {
            matches!(part, Value::Seq(_) | Value::Compound(_)) && has_view(&self.type_of(part))
        });
        if is_viewed { self.fresh(&self.type_of(&frozen), None) } else { Ok(frozen) }
    }

    fn promise(&mut self, id: ClaimId, entry: &Entry, parameters: &[Binding]) -> Eval<Option<Promise<'a>>> {
        let (attribute, claim) = self.sources.claim(id);
        let ClaimKind::Compare { when, size, op, bound } = &claim.kind else { return Ok(None) };
        let terms = size.terms.iter().map(|term| Term::of(self, term, entry)).collect::<Eval<Vec<_>>>()?;
        // A parameter that is owned, or that can be pointed elsewhere, says nothing of the caller's buffer.
        let is_callers = |name: &str| {
            parameters.iter().any(|p| {
                p.name.text == name
                    && matches!(p.value, Value::Mut(_))
                    && (!p.mutable || *when != When::Always)
            })
        };
        if !terms
            .iter()
            .all(|term| term.root().is_none_or(is_callers) && !matches!(term.gauge, Gauge::Reserved))
        {
            return Ok(None);
        }
        let met = |this: &mut Self, fail| {
            attribute.requires.iter().try_for_each(|cond| this.test_cond(cond, entry, fail))?;
            Ok(Value::tuple([true.into(), Value::int(this.claim_value(bound, entry)?, None)]))
        };
        let outcome = self.attempt(met, |_| Ok(Value::tuple([false.into(), Value::int(0, None)])))?;
        let [applies, Value::Int(bound)] = outcome.parts() else { return Ok(None) };
        self.notes.leans_on.insert(id);
        if attribute.trusted {
            let text = format!("{}: {claim}", self.sources[self.sources[id].function].path);
            self.take_for_granted(AssumptionKind::Trusted, text, self.sources[id].location.clone());
        }
        Ok(Some(Promise { when: *when, terms, op: *op, bound: bound.poly.clone(), applies: applies.clone() }))
    }

    fn keep(
        &mut self,
        promise: &Promise<'a>,
        entry: &Entry,
        parameters: &[Binding],
        result: &Value,
    ) -> Eval<()> {
        self.until(|this, silent| {
            this.require_true(&promise.applies, silent)?;
            let mut total = Poly::ZERO;
            for term in &promise.terms {
                let parameter =
                    parameters.iter().find(|parameter| Some(&*parameter.name.text) == term.root());
                let (value, unclaimed) =
                    parameter.map_or((result, Some(silent)), |parameter| (&parameter.value, None));
                match this.gauge(Operand::Value(value.clone()), term, entry, unclaimed) {
                    Ok(Some(size)) => total = total + size * &term.factor,
                    Ok(None) | Err(Stop::Refused(_) | Stop::Declined(_)) => return Ok(()),
                    Err(Stop::Diverged) => return Err(Stop::Diverged),
                }
            }
            this.assume(compared(total, promise.op, promise.bound.clone()))
        })
    }

    fn reaches_closure(&self, value: &Value) -> bool {
        value.any(&mut |part| match part {
            Value::Mut(place) => place.targets.iter().any(|target| self.reaches_closure(&self.peek(target))),
            _ => matches!(part, Value::Callable(_)),
        })
    }
}
