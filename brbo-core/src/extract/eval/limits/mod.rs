//! Claims on a struct: taking them for granted, and checking that a function keeps them.
//!
//! A struct may break its claim only while it stays in one place and nothing else can look. So the claim is checked
//! wherever one is built, moved, replaced, shown to code that is not followed, or left behind by a return or an `.await`.
//! In return, each one that comes from elsewhere is taken to keep it.

mod checks;
mod locks;

use std::rc::Rc;

use super::Extractor;
use super::claim::{Entry, Limit, Term, compared};
use crate::extract::prelude::*;
use crate::extract::{AssumptionKind, CallsMade, Lemma};
use crate::ir::Resource;
use crate::source::ClaimId;
use crate::spec::{ClaimKind, Op};
use crate::typing::{Env, by_position};

/// The claim that the function is checked against.
#[derive(Clone, Copy)]
pub struct Duty {
    pub adt: AdtId,
    pub claim: ClaimId,
}

#[derive(Default)]
pub struct Limits {
    pub duty: Option<Duty>,
    pub calls: CallsMade,
    locks: Vec<locks::LimitedLock>,
    /// Each marked lock points here, so this is written if one is lost. There is none outside a function.
    tripwire: Option<Cell>,
    /// Holds the size for the length of each check.
    resource: Option<Resource>,
    /// Whether a claim is being read. The values that this spells out are only its own copies.
    is_reading: bool,
}

/// A claim's two sides, for one value.
struct Sides {
    size: Poly,
    op: Op,
    bound: Poly,
}

/// Which of the structs that a value leads to are meant.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Owned,
    Borrowed,
}

impl<'a> Extractor<'a> {
    pub(super) fn start_limits(&mut self) {
        if !self.sources.limited_types().is_empty() {
            self.host.limits.tripwire = Some(self.new_cell(CellInfo::default(), true.into()));
            self.host.limits.resource =
                self.host.limits.duty.map(|duty| self.graph.resource(self.sources[duty.adt].name.clone()));
            self.checked_type = self.host.limits.duty.map(|duty| duty.adt);
            self.find_locks();
        }
    }

    /// The claims on the struct that this proof may lean on.
    fn granted_claims(&self, id: AdtId) -> Vec<ClaimId> {
        // The functions that may break another struct's claims are not checked with this one's.
        let holder =
            self.sources[id].limits.filter(|_| self.host.limits.duty.is_none_or(|duty| duty.adt == id));
        let claims = holder.iter().flat_map(|&holder| &self.sources[holder].claims).copied();
        claims.filter(|&claim| !self.options.refused.contains(&Lemma::Written(claim))).collect()
    }

    pub(super) fn admit(&mut self, value: Value, is_input: bool) -> Eval {
        if self.host.limits.tripwire.is_none() || self.count_limited_in(&value, Reach::Borrowed) == 0 {
            return Ok(value);
        }
        let is_checked = self.host.limits.duty.is_some();
        let value = if is_checked || is_input { self.with_locks_marked(&value)? } else { value };
        // Outside a check, an unknown value may come from a helper that its caller has yet to make up for.
        if self.host.limits.is_reading || !is_checked && !is_input {
            return Ok(value);
        }
        if !is_input {
            self.check_lent_elements()?;
        }
        let root = self.host.root;
        self.for_each_limited(&value, Reach::Borrowed, &mut |this, limited| match limited.adt() {
            Some(id) if is_checked || this.types.relies_on_limits(id, root) => {
                this.grant(limited, None, is_input)
            }
            _ => Ok(()),
        })?;
        Ok(value)
    }

    /// Takes for granted the claims that see through `lock`, or through none.
    fn grant(&mut self, limited: &Value, lock: Option<&[usize]>, is_input: bool) -> Eval<()> {
        let Some(id) = limited.adt() else { return Ok(()) };
        for claim in self.granted_claims(id) {
            if !self.types.limited_lock(id, claim).is_ok_and(|route| route.as_deref() == lock) {
                continue;
            }
            // A claim that cannot be read here says nothing.
            let sides = match self.read_limit(limited, claim, is_input) {
                Err(Stop::Refused(_) | Stop::Declined(_)) => continue,
                sides => sides?,
            };
            self.assume(compared(sides.size, sides.op, sides.bound))?;
            self.notes.leans_on.insert(Lemma::Written(claim));
            let (attribute, text) = self.sources.claim(claim);
            let (name, location) = (&self.sources[id].name, &self.sources[claim].location);
            if attribute.trusted {
                self.take_for_granted(AssumptionKind::Trusted, format!("{name}: {text}"), location.clone());
            }
            let text = format!(
                "no `{name}` is used, even by a `Drop` impl, after a panic in code that was changing it or held its lock"
            );
            self.take_for_granted(
                AssumptionKind::Contract,
                text,
                self.sources[self.sources[claim].function].location.clone(),
            );
        }
        Ok(())
    }

    fn read_limit(&mut self, limited: &Value, claim: ClaimId, is_input: bool) -> Eval<Sides> {
        let (ClaimKind::Compare { size, op, bound, .. }, Value::Compound(compound)) =
            (&self.sources.claim(claim).1.kind, limited)
        else {
            return self.decline();
        };
        let holder = &self.sources[self.sources[claim].function];
        let mut generics = by_position(&holder.sig.generics, compound.args.iter().cloned());
        generics.insert("Self".into(), self.type_of(limited));
        let this = self.freeze(limited)?;
        let entry = Entry {
            env: Env::new(holder.scope, Rc::new(generics)),
            ..self.entry(vec![("self".to_owned(), this.clone())], is_input)
        };
        let was_reading = std::mem::replace(&mut self.host.limits.is_reading, true);
        let mut read = || {
            let mut total = Poly::ZERO;
            for term in &size.terms {
                let term = Term::of(self, term, &entry)?;
                let Some(size) = self.gauge(Operand::Value(this.clone().shared()), &term, &entry, None)?
                else {
                    return self.give_up(
                        format!("`{}` is not what the claim measures it as", term.place),
                        "use `.len()` on a text or a standard collection, and nothing on an integer",
                    );
                };
                total = total + size * &term.factor;
            }
            Ok(Sides { size: total, op: *op, bound: self.claim_value(bound, &entry)? })
        };
        let sides = read();
        self.host.limits.is_reading = was_reading;
        sides
    }

    /// Checks the claim for a struct whose lock, if the claim has one, has been replaced by its contents.
    fn check_limit(&mut self, limited: &Value) -> Eval<()> {
        let (Some(duty), Some(resource)) = (self.host.limits.duty, self.host.limits.resource) else {
            return Ok(());
        };
        let is_out_of_steps = |this: &Self| this.call_deadline.is_some_and(|deadline| this.steps > deadline);
        let Sides { size, op, bound } = match self.read_limit(limited, duty.claim, false) {
            // Whoever catches a decline would go on without the check.
            Err(Stop::Declined(reason)) if !is_out_of_steps(self) => {
                let unread =
                    || self.unsupported("the claim cannot be read here", "name the fields in it").into();
                return Err(Stop::Refused(reason.unwrap_or_else(unread)));
            }
            sides => sides?,
        };
        if self.surely(compared(size.clone(), op, bound.clone())) {
            return Ok(());
        }
        self.use_resource(resource, size.clone());
        self.check(&Limit::all(op, &bound), vec![resource]);
        self.use_resource(resource, -size);
        Ok(())
    }

    /// The structs with claims in the value, and the guards of their locks.
    fn count_limited_in(&self, value: &Value, reach: Reach) -> usize {
        let inside: usize = match value {
            Value::Shared(inner) if reach == Reach::Borrowed => self.count_limited_in(inner, reach),
            Value::Mut(place) if reach == Reach::Borrowed => {
                place.targets.iter().map(|target| self.count_limited_in(&self.peek(target), reach)).sum()
            }
            _ if value.shape().is_some_and(Shape::is_handle) => 0,
            _ => value.parts().iter().map(|part| self.count_limited_in(part, reach)).sum(),
        };
        inside + usize::from(self.is_limited(value) || locks::is_marked_guard(value))
    }

    /// Runs `visit` on each of those, where the enums around it are the variants that hold it.
    fn for_each_limited(
        &mut self,
        value: &Value,
        reach: Reach,
        visit: &mut dyn FnMut(&mut Self, &Value) -> Eval<()>,
    ) -> Eval<()> {
        if self.count_limited_in(value, reach) == 0 {
            return Ok(());
        }
        if self.is_limited(value) || locks::is_marked_guard(value) {
            visit(self, value)?;
        }
        match (value, value.tag()) {
            (Value::Shared(inner), _) => self.for_each_limited(inner, reach, visit),
            (Value::Mut(place), _) => {
                self.read(place).and_then(|referent| self.for_each_limited(&referent, reach, visit))
            }
            (_, Some(_)) => value.variants().iter().enumerate().try_for_each(|(variant, fields)| {
                if self.count_limited_in(fields, reach) == 0 {
                    return Ok(());
                }
                self.until(|this, other| {
                    this.require_variant(value, variant, other)
                        .and_then(|()| this.for_each_limited(fields, reach, visit))
                })
            }),
            _ => value.parts().iter().try_for_each(|part| self.for_each_limited(part, reach, visit)),
        }
    }
}
