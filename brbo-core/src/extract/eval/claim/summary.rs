//! A callee's claims in place of its body.

use super::bound::{Entry, compared};
use super::gauge::{Gauge, Term};
use crate::extract::eval::Extractor;
use crate::extract::eval::{Binding, Footprint, parameter_name};
use crate::extract::prelude::*;
use crate::extract::{AssumptionKind, Lemma};
use crate::spec::{self, ClaimKind, Op, When};

/// A claim of the callee that says something to a caller.
pub struct Offer<'a> {
    lemma: Lemma,
    pub attribute: &'a spec::Attribute,
    claim: &'a spec::Claim,
}

/// A claim of the callee, with its bound computed from the arguments.
struct Promise<'a> {
    when: When,
    terms: Vec<Term<'a>>,
    op: Op,
    bound: Poly,
    /// The bound again, if it names `consumed` and so has to be read at each moment.
    moving: Option<&'a spec::Expr>,
    exits: Option<&'a spec::Cond>,
    /// Whether the preconditions held, as a `bool`.
    applies: Value,
}

impl<'a> Extractor<'a> {
    pub fn written_offers(&self, function: FnId) -> Vec<Offer<'a>> {
        let offer = |&id| {
            let (attribute, claim) = self.sources.claim(id);
            Offer { lemma: Lemma::Written(id), attribute, claim }
        };
        self.sources[function]
            .claims
            .iter()
            .map(offer)
            .filter(|offer| self.is_usable(function, offer))
            .collect()
    }

    pub fn guessed_offers(&self, function: FnId) -> Vec<Offer<'a>> {
        let guessed = self.host.guessed.iter().filter(|(guess, _)| guess.function == function);
        let offers = guessed.filter_map(|(guess, attribute)| {
            let lemma = Lemma::Guessed { guess: (*guess).clone(), among: self.options.guesses.clone() };
            Some(Offer { lemma, attribute, claim: attribute.claims.last()? })
        });
        offers.filter(|offer| self.is_usable(function, offer)).collect()
    }

    fn is_usable(&self, function: FnId, offer: &Offer) -> bool {
        let ClaimKind::Compare { size, .. } = &offer.claim.kind else { return false };
        let inputs = &self.sources[function].sig.inputs;
        let is_callers = |term: &spec::Term| match &term.quantity.place().root {
            spec::Root::Name(name) => inputs.iter().any(|input| parameter_name(input).as_ref() == Some(name)),
            spec::Root::Return => true,
        };
        size.terms.iter().all(is_callers) && !self.options.refused.contains(&offer.lemma)
    }

    /// Runs in the callee's frame.
    pub fn summarize(
        &mut self,
        function: FnId,
        offers: &[Offer<'a>],
        footprint: &Footprint,
        mut arguments: Vec<Value>,
    ) -> Eval {
        let callee = &self.sources[function];
        let what = if offers.iter().any(|offer| offer.lemma.written().is_some()) {
            format!("the claims of `{}` do not bound this enough", callee.path)
        } else {
            let inferred: Vec<_> = offers.iter().map(|offer| format!("`{}`", offer.claim)).collect();
            format!(
                "`{}` cannot be inlined, and what brbo infers for it is not enough: {}",
                callee.path,
                inferred.join(", ")
            )
        };
        let origin = self.unmodelled(
            what,
            "give it a claim that always holds for each buffer that it grows, and one on what it returns",
        );
        let output = self.compiled_output(function);
        let streams: Vec<_> = offers.iter().flat_map(|offer| offer.claim.streams()).collect();
        // A stream whose borrow outlives the call is forgotten with it, whatever the claims say.
        let streams =
            if self.outliving_call(function, &arguments, &output).is_empty() { &streams[..] } else { &[] };
        let (mut relays, counters) = self.relay_streams(streams, &callee.sig, &mut arguments)?;
        let mut parameters = self.match_parameters(&callee.sig, arguments.clone())?;
        let values = parameters
            .iter()
            .map(|p| Ok((p.name.text.clone(), self.as_entry(&p.value)?)))
            .collect::<Eval<_>>()?;
        let entry = Entry { counters: counters.clone(), ..self.entry(values, false) };
        parameters.extend(counters);
        let mut promises = Vec::new();
        for offer in offers {
            self.or_else(
                |this| {
                    promises.extend(this.promise(offer, &entry, &parameters)?);
                    Ok(Value::Absent)
                },
                |_, _| Ok(Value::Absent),
            )?;
        }
        let (closures, others): (Vec<_>, Vec<_>) =
            (0..arguments.len()).partition(|&index| self.reaches_closure(&arguments[index]));
        closures.into_iter().try_for_each(|index| self.escape_to(&arguments[index], origin))?;
        let mut result = Value::Absent;
        // First any moment inside the call, then its end.
        for returned in [false, true] {
            self.together(|this| {
                let first_edge = this.graph.edges.len();
                others.iter().try_for_each(|&index| {
                    this.escape_argument(index, &arguments[index], footprint, origin)
                })?;
                if returned {
                    result = this.fresh(&output, origin)?;
                }
                this.name_forgotten_sizes(function, &arguments, &result, first_edge);
                let mut due = promises.iter().filter(|promise| returned || promise.when == When::Always);
                this.forget_counts(&relays, origin)?;
                due.try_for_each(|promise| this.keep(promise, &entry, &parameters, &result))?;
                this.pass_counts_on(&mut relays)
            })?;
        }
        self.end_relays(relays)?;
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

    fn promise(
        &mut self,
        offer: &Offer<'a>,
        entry: &Entry,
        parameters: &[Binding],
    ) -> Eval<Option<Promise<'a>>> {
        let Offer { attribute, claim, .. } = *offer;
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
        if !terms.iter().all(|term| {
            term.root().is_none_or(is_callers) && !matches!(term.gauge, Gauge::Reserved | Gauge::Allocated)
        }) {
            return Ok(None);
        }
        let moving = bound.streams().next().map(|_| bound);
        let met = |this: &mut Self, fail| {
            attribute.requires.iter().try_for_each(|cond| this.test_cond(cond, entry, fail))?;
            Ok(Value::tuple([true.into(), Value::int(this.claim_value(bound, entry)?, None)]))
        };
        let outcome = self.attempt(met, |_| Ok(Value::tuple([false.into(), Value::int(0, None)])))?;
        let [applies, Value::Int(bound)] = outcome.parts() else { return Ok(None) };
        self.notes.leans_on.insert(offer.lemma.clone());
        if let Some(id) = offer.lemma.written().filter(|_| attribute.trusted) {
            let text = format!("{}: {claim}", self.sources[self.sources[id].function].path);
            self.take_for_granted(AssumptionKind::Trusted, text, self.sources[id].location.clone());
        }
        Ok(Some(Promise {
            when: *when,
            terms,
            op: *op,
            bound: bound.poly.clone(),
            moving,
            exits: claim.exits.as_ref(),
            applies: applies.clone(),
        }))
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
            match this.require_exit(promise.exits, result, entry, silent) {
                Err(Stop::Refused(_) | Stop::Declined(_)) => return Ok(()),
                chosen => chosen?,
            }
            let mut total = Poly::ZERO;
            for term in &promise.terms {
                // A count that a claim bounds has not been lost, so it has only gone up.
                if let Some(counter) =
                    entry.counters.iter().find(|counter| Some(&*counter.name.text) == term.root())
                {
                    let count = this.integer(counter.value.clone())?.poly;
                    this.assume(ge(count, 0))?;
                }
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
            let bound = promise
                .moving
                .map_or_else(|| Ok(promise.bound.clone()), |bound| this.claim_value(bound, entry))?;
            this.assume(compared(total, promise.op, bound))
        })
    }

    fn reaches_closure(&self, value: &Value) -> bool {
        value.any(&mut |part| match part {
            Value::Mut(place) => place.targets.iter().any(|target| self.reaches_closure(&self.peek(target))),
            _ => matches!(part, Value::Callable(_)),
        })
    }
}
