//! Which function a method's name means for a receiver.

use super::place::Access;
use crate::extract::eval::Extractor;
use crate::extract::models::MAX_DEREFS;
use crate::extract::prelude::*;
use crate::source::{Def, Namespace, Owner, TraitId};
use crate::typing::{
    Callee, Candidate, Receiver, TraitRef, is_trait_method, may_be_standard, receiver_of, receivers_named,
};

pub enum Lookup {
    User(Callee, Operand, Receiver),
    /// The standard library's method, if there is a model of it.
    Standard(Operand),
    /// The crate implements a standard trait's method for a standard type, so the arguments decide.
    Contested(Operand),
    Unknown(Operand),
}

/// One of the crate's methods that fits the receiver at some step of autoderef.
struct Match {
    candidate: Candidate,
    callee: Callee,
    step: usize,
    adjustment: Receiver,
    sure: bool,
    /// Whether the type arguments are known well enough to be those of the impl.
    exact: bool,
}

impl Match {
    fn rank(&self) -> (usize, Receiver, bool) {
        (self.step, self.adjustment, self.candidate.header.of_trait.is_some())
    }

    fn is_of_std_trait(&self) -> bool {
        matches!(self.candidate.header.of_trait, Some(TraitRef::Std(_)))
    }
}

pub struct Query<'q> {
    pub name: &'q str,
    pub candidates: &'q [Candidate],
    /// For a receiver that is a parameter of a generic type: the crate's traits that bound it.
    pub bounds: Option<&'q [TraitId]>,
    pub access: Access,
    pub want: &'q Ty,
}

impl Query<'_> {
    fn is_bound(&self, found: &Match) -> bool {
        matches!(found.candidate.header.of_trait, Some(TraitRef::User(id)) if self.bounds.is_some_and(|bounds| bounds.contains(&id)))
    }
}

impl Extractor<'_> {
    /// How every method of this name takes its receiver, if they agree.
    pub(super) fn access_of(&mut self, name: &str, candidates: &[Candidate]) -> Access {
        let mut mutable: Vec<bool> =
            receivers_named(name).map(|receiver| receiver == Receiver::Mut).collect();
        for candidate in candidates {
            match self.receiver_type(candidate) {
                // A blanket impl may be for a `&mut` alone.
                Ty::Hole(_) => return Access::Unsure,
                ty => mutable.push(matches!(ty, Ty::Mut(_))),
            }
        }
        // A method that takes `self` may be one of `&mut T`, as `Read::take` is.
        match (mutable.contains(&true), mutable.contains(&false)) {
            (true, false) => Access::Write,
            (false, true) => Access::Read,
            _ => Access::Unsure,
        }
    }

    /// The type of the method's `self`, with a hole for each generic parameter of its impl.
    fn receiver_type(&mut self, candidate: &Candidate) -> Ty {
        let declared = self.types.signature(candidate.function).parameters[0].clone();
        match self.sources[candidate.function].owner {
            Owner::Trait(_) => {
                declared.filled(&Generics::from([("Self".into(), candidate.header.self_ty.clone())]))
            }
            _ => declared,
        }
    }

    pub fn is_visible(&self, candidate: &Candidate) -> bool {
        self.sources.is_visible(self.host.frame.scope, self.sources[candidate.function].visibility)
    }

    pub fn may_be_in_scope(&self, candidate: &Candidate) -> bool {
        match candidate.header.of_trait {
            Some(TraitRef::User(id)) => {
                let is_enclosing = |&function: &FnId| match self.sources[function].owner {
                    Owner::Trait(owner) => owner == id,
                    Owner::Impl(block) => self.sources[block].trait_path.as_ref().is_some_and(|path| {
                        self.sources.resolve(self.sources[block].scope, path, Namespace::Type).def
                            == Def::Trait(id)
                    }),
                    Owner::Free => false,
                };
                self.host.frame.bounded
                    || self.host.frame.stack.last().is_some_and(is_enclosing)
                    || self.sources.trait_in_scope(self.host.frame.scope, id)
            }
            _ => true,
        }
    }

    /// Follows the compiler: at each step of autoderef by value, then `&`, then `&mut`, and inherent methods first.
    pub(super) fn look_up(&mut self, receiver: Operand, query: &Query) -> Eval<Lookup> {
        if self.sources.has_unread_method(query.name) {
            return Ok(Lookup::Unknown(receiver));
        }
        let mut start = receiver;
        for _ in 0..MAX_DEREFS {
            let mut steps = vec![start.clone()];
            while let Some(inner) = self.follow(&steps[steps.len() - 1])? {
                self.spend()?;
                steps.push(inner);
            }
            let innermost = &steps[steps.len() - 1];
            let base = self.load(innermost)?;
            let adt = base.adt();
            // `clone` on a reference to a reference copies the inner one.
            if query.candidates.is_empty() && adt.is_none() || query.name == "clone" && steps.len() > 2 {
                return Ok(Lookup::Standard(start));
            }
            let matches = self.matches(query, &steps, &base)?;
            let standard = match adt {
                Some(id) => self.has_standard_method(id, query.name),
                None => may_be_standard(&self.type_of(&base), query.name),
            };
            let Some(first) = matches.first() else {
                match adt
                    .filter(|_| !standard)
                    .map(|_| self.deref_for(innermost, query.access))
                    .transpose()?
                {
                    Some(Some(target)) => start = target,
                    Some(None) => return Ok(Lookup::Unknown(start)),
                    None => return Ok(Lookup::Standard(start)),
                }
                continue;
            };
            if adt.is_none() && standard && matches.iter().all(Match::is_of_std_trait) {
                let is_for_base = self.type_of(&base).is_definite()
                    && matches.iter().any(|found| found.candidate.header.self_ty.is_definite());
                return Ok(if is_for_base { Lookup::Contested(start) } else { Lookup::Standard(start) });
            }
            if first.step > 0 && self.pointer_answers(&steps[..first.step.min(steps.len())], query.name)? {
                return Ok(Lookup::Standard(start));
            }
            if self.may_have_been_coerced(&start, &base)?
                && self.means_more_after_coercion(&base, &matches, query)
                || self.may_be_borrowed_instead(first, &steps)?
            {
                return Ok(Lookup::Unknown(start));
            }
            if !self.is_the_one(&matches, query, &base, standard) {
                let is_blanket = query.name == "into" && matches.iter().all(Match::is_of_std_trait);
                return Ok(if is_blanket { Lookup::Standard(start) } else { Lookup::Unknown(start) });
            }
            let operand = match steps.get(first.step) {
                Some(operand) => operand.clone(),
                None => self
                    .deref(innermost, first.adjustment == Receiver::Mut)?
                    .unwrap_or(Operand::Value(Value::UNTRACKED)),
            };
            return Ok(Lookup::User(first.callee.clone(), operand, first.adjustment));
        }
        Ok(Lookup::Unknown(start))
    }

    /// Whether one of these pointers has the method itself, and does not just pass the call on.
    fn pointer_answers(&mut self, pointers: &[Operand], name: &str) -> Eval<bool> {
        for pointer in pointers {
            let pointer = self.load(pointer)?;
            let is_smart = matches!(pointer.shape(), Some(Shape::Boxed | Shape::Counted | Shape::Cow));
            let answers = match name {
                "clone" | "to_owned" | "clone_from" | "as_ref" | "as_mut" => is_smart,
                "deref" | "deref_mut" => is_smart || matches!(pointer, Value::Shared(_) | Value::Mut(_)),
                _ => false,
            };
            if answers {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the name has another meaning for a trait object of `base`, or for what it dereferences to.
    fn means_more_after_coercion(&mut self, base: &Value, matches: &[Match], query: &Query) -> bool {
        let (first, others) = (&matches[0], &matches[1..]);
        let is_of_trait = |found: &Match| found.candidate.header.of_trait.is_some();
        match base {
            Value::Seq(_) => others.iter().any(|other| other.step > first.step && other.exact),
            _ => !is_of_trait(first) && others.iter().any(is_of_trait) || self.target_may_have(base, query),
        }
    }

    /// Whether the value's `Deref` target may have a method of this name.
    fn target_may_have(&mut self, base: &Value, query: &Query) -> bool {
        if !self.derefs(base) {
            return false;
        }
        let target = self.deref_target(base).peeled().clone();
        query.candidates.len() > 1 || may_be_standard(&target, query.name)
    }

    /// Whether a blanket impl that takes `self` may hold for a `&mut` to the receiver only.
    fn may_be_borrowed_instead(&mut self, first: &Match, steps: &[Operand]) -> Eval<bool> {
        let header = &first.candidate.header;
        let (Some(Operand::At(place)), Receiver::Value, Ty::Hole(_), true) =
            (steps.get(first.step), first.adjustment, &header.self_ty, header.is_conditional())
        else {
            return Ok(false);
        };
        let is_mutable = place.targets.iter().any(|target| !self.cells[target.cell.0].immutable);
        let value = self.read(place)?;
        Ok(is_mutable
            && !matches!(value, Value::Mut(_) | Value::Shared(_))
            && !matches!(value.shape(), Some(Shape::Iter(_))))
    }

    /// Whether the compiler is sure to pick the first match. `standard` says that a standard method may have the name too.
    fn is_the_one(&mut self, matches: &[Match], query: &Query, base: &Value, standard: bool) -> bool {
        let (first, header) = (&matches[0], &matches[0].candidate.header);
        let is_generic = query.bounds.is_some() || base.adt().is_some_and(|id| self.erased.contains(&id));
        let may_not_apply = !self.types.meets_bounds(header, &first.callee.generics)
            || !first.exact
            || !header.self_ty.is_definite();
        // Generic code sees a `T` where this sees a reference, and so borrows it again.
        let may_be_parameter = self.host.frame.bounded
            && header.of_trait.is_some()
            && self.host.frame.generics.values().any(|ty| matches!(ty, Ty::Shared(_) | Ty::Mut(_)));
        let has_rival = matches.get(1).is_some_and(|second| {
            second.rank() == first.rank() || is_generic || may_be_parameter || may_not_apply
        });
        if !first.sure || has_rival || may_not_apply && self.target_may_have(base, query) {
            return false;
        }
        match &header.of_trait {
            // A standard trait's method comes first if it fits an earlier probe, or if a bound brings it in.
            None => {
                let in_trait = receiver_of(&Ty::Unknown, query.name);
                let is_outranked = is_generic
                    || in_trait.is_some_and(|method| (0, method.receiver) < (first.step, first.adjustment));
                query.bounds.is_none() && !(standard && is_outranked)
            }
            // Blanket and derived impls give a type more of these than the crate has written.
            Some(TraitRef::Std(name)) => match query.name {
                "into" | "try_into" | "borrow" | "borrow_mut" => {
                    let output =
                        self.types.signature(first.callee.function).output.filled(&first.callee.generics);
                    output.fit(query.want, &mut Generics::new()) == Fit::Yes
                }
                "eq" | "ne" | "partial_cmp" => false,
                "fmt" => self.enclosing_trait() == Some(TraitRef::Std(name.clone())),
                _ => true,
            },
            // Nothing comes before the first probe but an inherent method, and a tie with another trait's does not compile.
            Some(TraitRef::User(id))
                if first.rank() == (0, Receiver::Value, true)
                    && !is_generic
                    && !self.host.frame.bounded
                    && self.sources.trait_in_scope(self.host.frame.scope, *id) =>
            {
                !standard
                    || matches!(base, Value::Seq(_))
                        && receiver_of(&self.type_of(base), query.name).is_some_and(|method| !method.inherent)
            }
            Some(_) => !standard || query.is_bound(first),
        }
    }

    /// The trait whose impl the code being run is in.
    fn enclosing_trait(&mut self) -> Option<TraitRef> {
        let Owner::Impl(id) = self.sources[*self.host.frame.stack.last()?].owner else { return None };
        self.types.header(id).of_trait.clone()
    }

    /// The candidates that fit one of the receiver's types, in the order in which the compiler tries them.
    fn matches(&mut self, query: &Query, steps: &[Operand], base: &Value) -> Eval<Vec<Match>> {
        let mut types = Vec::new();
        for step in steps {
            let value = self.load(step)?;
            types.push(self.type_of(&value));
        }
        if let Value::Seq(seq) = base
            && seq.kind.borrowed().is_some_and(|kind| kind != seq.kind)
        {
            types.push(self.type_of(&seq.view().into()));
        }
        let (candidates, erased) = (query.candidates, base.adt().is_some_and(|id| self.erased.contains(&id)));
        let is_untold = matches!(base, Value::Unknown(ty, _) if *ty == Ty::Unknown || *ty == Ty::mixed())
            || base.shape() == Some(Shape::Converted);
        let may_be_own = is_untold || base.adt().is_some();
        let applies = |candidate: &&Candidate| {
            (may_be_own || candidate.header.self_ty.peeled().adt().is_none())
                && (erased || self.may_be_in_scope(candidate))
        };
        let mut found = Vec::new();
        for candidate in candidates.iter().filter(applies).collect::<Vec<_>>() {
            let is_default = matches!(self.sources[candidate.function].owner, Owner::Trait(_));
            let pattern = self.receiver_type(candidate);
            let probes = types.iter().enumerate().flat_map(|(step, ty)| {
                [
                    (step, Receiver::Value, ty.clone()),
                    (step, Receiver::Shared, ty.clone().shared()),
                    (step, Receiver::Mut, Ty::Mut(ty.clone().into())),
                ]
            });
            for (step, adjustment, probe) in probes {
                let mut generics = Generics::new();
                let is_blanket = matches!(candidate.header.self_ty.peeled(), Ty::Hole(_));
                let fit = pattern.fit(&probe, &mut generics);
                // An impl for a type of another crate is not for one of this crate's.
                if fit == Fit::No || pattern.peeled() == &Ty::Unknown && probe.peeled().adt().is_some() {
                    continue;
                }
                let self_ty = candidate.header.self_ty.filled(&generics);
                let callee = if is_default {
                    self.types.instantiate_for(candidate, &self_ty)
                } else {
                    Some(Callee { function: candidate.function, generics })
                };
                let known = probe.is_definite() && candidate.header.self_ty.is_definite()
                    || is_blanket && probe.peeled() != &Ty::Unknown && probe.peeled().opaque().is_none();
                found.extend(callee.map(|callee| Match {
                    candidate: candidate.clone(),
                    callee,
                    step,
                    adjustment,
                    sure: known && candidate.certain,
                    exact: fit == Fit::Yes && !pattern.any(&mut |ty| ty.stands_for_two()),
                }));
                break;
            }
        }
        found.sort_by_key(Match::rank);
        if found.iter().any(|found| query.is_bound(found)) {
            found.retain(|found| query.is_bound(found));
        }
        Ok(found)
    }

    /// Whether a standard trait may give one of the crate's types a method of this name.
    fn has_standard_method(&self, id: AdtId, name: &str) -> bool {
        let has = |of_trait, function| self.types.implements(id, of_trait, function);
        match name {
            "into" | "try_into" | "borrow" | "borrow_mut" | "to_string" | "eq" | "ne" | "cmp"
            | "partial_cmp" | "lt" | "le" | "gt" | "ge" | "hash" | "fmt" => true,
            "clone" | "to_owned" | "clone_from" => self.types.derives(id, "Clone") || has("Clone", "clone"),
            "min" | "max" | "clamp" if self.types.derives(id, "Ord") || has("Ord", "cmp") => true,
            "len" | "is_empty" => has("Iterator", "next") && name == "len",
            _ if !is_trait_method(name) => false,
            _ if name.starts_with("write") || name == "flush" => {
                has("Write", "write") || has("Write", "write_str")
            }
            _ => has("Iterator", "next") || has("Read", "read") || name == "by_ref",
        }
    }
}
