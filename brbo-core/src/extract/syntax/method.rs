//! Method calls: which function a name means for a receiver.

use super::coerce::MAX_DEREFS;
use super::impls::{Callee, Candidate, TraitRef, adt_of, is_definite};
use super::place::Access;
use super::plain_name;
use crate::extract::models::{self, Receiver};
use crate::extract::prelude::*;
use crate::source::{Def, Namespace, Owner, TraitId};

enum Lookup {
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

struct Query<'q> {
    name: &'q str,
    candidates: &'q [Candidate],
    /// For a receiver that is a parameter of a generic type: the crate's traits that bound it.
    bounds: Option<&'q [TraitId]>,
    access: Access,
    want: &'q Ty,
}

impl Query<'_> {
    fn is_bound(&self, found: &Match) -> bool {
        matches!(found.candidate.header.of_trait, Some(TraitRef::User(id)) if self.bounds.is_some_and(|bounds| bounds.contains(&id)))
    }
}

impl<'a> Extractor<'a> {
    pub fn method_call(&mut self, call: &'a syn::ExprMethodCall, want: &Ty) -> Eval {
        let name = Name::of(&call.method).text;
        let mut candidates = self.candidates(&name);
        candidates.retain(|candidate| self.sources[candidate.function].sig.receiver().is_some());
        candidates.retain(|candidate| self.is_visible(candidate));
        let access = self.access_of(&name, &candidates);
        let receiver = self.operand(&call.receiver, access, &models::receiver_hint(&name, want))?;
        let bounds = plain_name(&call.receiver)
            .and_then(|name| self.cells[self.frame.bindings.lookup(&name)?.0].bounds.clone());
        let turbofish = self.lower_turbofish(call.turbofish.as_ref());
        let lookup = self.look_up(
            receiver,
            &Query { name: &name, candidates: &candidates, bounds: bounds.as_deref(), access, want },
        )?;
        let (Lookup::Standard(receiver) | Lookup::Contested(receiver) | Lookup::Unknown(receiver)) = &lookup
        else {
            let Lookup::User(mut callee, receiver, adjustment) = lookup else { return self.decline() };
            callee.generics = self.turbofished(callee.function, callee.generics, &turbofish);
            let hints = self.parameter_types(&callee);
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
            is_definite(&ty) && !ty.any(&mut |ty| ty.adt().is_some())
        };
        let modelled = matches!(lookup, Lookup::Standard(_))
            || matches!(lookup, Lookup::Contested(_)) && args.iter().all(|arg| plain(self, arg));
        let model = |this: &mut Self| {
            if modelled {
                this.std_method(receiver.clone(), Some(before.clone()), &name, &turbofish, args.clone(), want)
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
            let (parameters, output) =
                (this.parameter_types(&callee), this.signature(declared).output.filled(&callee.generics));
            let args = this.narrowed(args.clone(), &parameters[1..])?;
            this.unknown_call(
                &args,
                if this.sources[declared].sig.asyncness.is_some() { Ty::Unknown } else { output },
                origin,
            )
        })
    }

    fn unmodelled_method(&mut self, name: &str, receiver: &Value, args: &[Value]) -> Origin {
        match self.type_of(receiver).opaque().map(|opaque| opaque.kind) {
            Some(OpaqueKind::Generic | OpaqueKind::Dyn) => self.unmodelled(
                format!("any impl of `{name}` may be called here"),
                "make the receiver's type concrete, or wrap the call in a function with a `trusted` claim",
            ),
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
            !models::is_trait_method(name) || ty.opaque().is_some_and(|generic| generic.std_traits.is_empty())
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
        match models::receiver_of(&self.type_of(&value), name).filter(|_| standard) {
            Some(models::Method { receiver: Receiver::Shared, .. }) => Ok(()),
            Some(models::Method { receiver: Receiver::Value, inherent: true, .. })
                if !matches!(peeled, Operand::Frozen(_)) =>
            {
                // Only a method of a pointer to it can take the receiver by value without owning it.
                if self.load(receiver)?.is_same(&value) || !value.borrows() && !name.starts_with("as_") {
                    self.escape_to(&value, origin)
                } else {
                    self.escape_operand(&peeled, origin)
                }
            }
            Some(models::Method { receiver: Receiver::Mut, of_view: true, .. }) => match (&peeled, &value) {
                (Operand::At(place), Value::Seq(seq)) => {
                    let scrambled = self.scrambled(seq, origin)?;
                    self.write(place, scrambled.into())
                }
                _ => self.escape_operand(receiver, origin),
            },
            _ => self.escape_operand(receiver, origin),
        }
    }

    /// How every method of this name takes its receiver, if they agree.
    fn access_of(&mut self, name: &str, candidates: &[Candidate]) -> Access {
        let mut mutable: Vec<bool> =
            models::receivers_named(name).map(|receiver| receiver == Receiver::Mut).collect();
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
        let declared = self.signature(candidate.function).parameters[0].clone();
        match self.sources[candidate.function].owner {
            Owner::Trait(_) => {
                declared.filled(&Generics::from([("Self".into(), candidate.header.self_ty.clone())]))
            }
            _ => declared,
        }
    }

    pub fn is_visible(&self, candidate: &Candidate) -> bool {
        self.sources.is_visible(self.frame.scope, self.sources[candidate.function].visibility)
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
                self.frame.bounded
                    || self.frame.stack.last().is_some_and(is_enclosing)
                    || self.sources.trait_in_scope(self.frame.scope, id)
            }
            _ => true,
        }
    }

    /// Follows the compiler: at each step of autoderef by value, then `&`, then `&mut`, and inherent methods first.
    fn look_up(&mut self, receiver: Operand, query: &Query) -> Eval<Lookup> {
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
            let adt = adt_of(&base);
            // `clone` on a reference to a reference copies the inner one.
            if query.candidates.is_empty() && adt.is_none() || query.name == "clone" && steps.len() > 2 {
                return Ok(Lookup::Standard(start));
            }
            let matches = self.matches(query, &steps, &base)?;
            let standard = match adt {
                Some(id) => self.has_standard_method(id, query.name),
                None => models::may_be_standard(&self.type_of(&base), query.name),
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
                let is_for_base = is_definite(&self.type_of(&base))
                    && matches.iter().any(|found| is_definite(&found.candidate.header.self_ty));
                return Ok(if is_for_base { Lookup::Contested(start) } else { Lookup::Standard(start) });
            }
            if first.step > 0 && self.pointer_answers(&steps[..first.step.min(steps.len())], query.name)? {
                return Ok(Lookup::Standard(start));
            }
            if steps.len() > 1 && self.may_have_been_coerced(&base, &matches, query)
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

    /// Whether a coercion that was not seen could give the name another meaning for a pointer to `base`.
    fn may_have_been_coerced(&mut self, base: &Value, matches: &[Match], query: &Query) -> bool {
        if !adt_of(base).is_some_and(|id| self.coercible.contains(&id)) {
            return false;
        }
        let as_trait_object = matches.iter().skip(1).any(|other| {
            other.candidate.header.of_trait.is_some() != matches[0].candidate.header.of_trait.is_some()
        });
        as_trait_object
            || self.derefs(base)
                && (query.candidates.len() > 1
                    || models::receivers_named(query.name).next().is_some()
                    || !is_definite(&self.deref_target(base)))
    }

    /// Whether a blanket impl that takes `self` may hold for a `&mut` to the receiver only.
    fn may_be_borrowed_instead(&mut self, first: &Match, steps: &[Operand]) -> Eval<bool> {
        let header = &first.candidate.header;
        let (Some(Operand::At(place)), Receiver::Value, Ty::Hole(_), true) =
            (steps.get(first.step), first.adjustment, &header.self_ty, header.conditional)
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
        let is_generic = query.bounds.is_some() || adt_of(base).is_some_and(|id| self.erased.contains(&id));
        let may_not_apply = header.conditional || !first.exact || !is_definite(&header.self_ty);
        // Generic code sees a `T` where this sees a reference, and so borrows it again.
        let may_be_parameter = self.frame.bounded
            && header.of_trait.is_some()
            && self.frame.generics.values().any(|ty| matches!(ty, Ty::Shared(_) | Ty::Mut(_)));
        let has_rival = matches.get(1).is_some_and(|second| {
            second.rank() == first.rank() || is_generic || may_be_parameter || may_not_apply
        });
        if !first.sure || has_rival || may_not_apply && self.derefs(base) && header.of_trait.is_some() {
            return false;
        }
        match &header.of_trait {
            // A standard trait's method comes first if it fits an earlier probe, or if a bound brings it in.
            None => {
                let in_trait = models::receiver_of(&Ty::Unknown, query.name);
                let is_outranked = is_generic
                    || in_trait.is_some_and(|method| (0, method.receiver) < (first.step, first.adjustment));
                query.bounds.is_none() && !(standard && is_outranked)
            }
            // Blanket and derived impls give a type more of these than the crate has written.
            Some(TraitRef::Std(name)) => match query.name {
                "into" | "try_into" | "borrow" | "borrow_mut" => {
                    let output = self.signature(first.callee.function).output.filled(&first.callee.generics);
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
                    && !self.frame.bounded
                    && self.sources.trait_in_scope(self.frame.scope, *id) =>
            {
                !standard
                    || matches!(base, Value::Seq(_))
                        && models::receiver_of(&self.type_of(base), query.name)
                            .is_some_and(|method| !method.inherent)
            }
            Some(_) => !standard || query.is_bound(first),
        }
    }

    /// The trait whose impl the code being run is in.
    fn enclosing_trait(&mut self) -> Option<TraitRef> {
        let Owner::Impl(id) = self.sources[*self.frame.stack.last()?].owner else { return None };
        self.header(id).of_trait.clone()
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
        let (candidates, erased) =
            (query.candidates, adt_of(base).is_some_and(|id| self.erased.contains(&id)));
        let is_untold = matches!(base, Value::Unknown(ty, _) if *ty == Ty::Unknown || *ty == Ty::mixed())
            || base.shape() == Some(Shape::Converted);
        let may_be_own = is_untold || adt_of(base).is_some();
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
                    self.instantiate_for(candidate, &self_ty)
                } else {
                    Some(Callee { function: candidate.function, generics })
                };
                let known = is_definite(&probe) && is_definite(&candidate.header.self_ty)
                    || is_blanket && probe.peeled() != &Ty::Unknown && probe.peeled().opaque().is_none();
                found.extend(callee.map(|callee| Match {
                    candidate: candidate.clone(),
                    callee,
                    step,
                    adjustment,
                    sure: known && candidate.certain,
                    exact: fit == Fit::Yes,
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
        let has = |of_trait, function| self.implements(id, of_trait, function);
        match name {
            "into" | "try_into" | "borrow" | "borrow_mut" | "to_string" | "eq" | "ne" | "cmp"
            | "partial_cmp" | "lt" | "le" | "gt" | "ge" | "hash" | "fmt" => true,
            "clone" | "to_owned" | "clone_from" => self.derives(id, "Clone") || has("Clone", "clone"),
            "min" | "max" | "clamp" if self.derives(id, "Ord") || has("Ord", "cmp") => true,
            "len" | "is_empty" => has("Iterator", "next") && name == "len",
            _ if !models::is_trait_method(name) => false,
            _ if name.starts_with("write") || name == "flush" => {
                has("Write", "write") || has("Write", "write_str")
            }
            _ => has("Iterator", "next") || has("Read", "read") || name == "by_ref",
        }
    }
}
