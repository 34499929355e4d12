//! Which function a method's name means for a receiver, where rustc has not said.
//!
//! It follows the compiler: at each step of autoderef by value, then `&`, then `&mut`, and inherent methods first.
//! Wherever types are not known well enough for that, it picks nothing.

use super::{
    Callee, Candidate, Env, Fit, Generics, Receiver, Shape, TraitRef, Ty, Types, is_trait_method,
    may_be_standard, receiver_of, receivers_named,
};
use crate::source::{AdtId, Def, FnId, Namespace, Owner, TraitId};

/// Where a name is used.
pub struct CallSite {
    pub env: Env,
    pub function: Option<FnId>,
    /// Whether a value of a known type may be used through a bound, which brings the crate's traits in without an import.
    pub is_bounded: bool,
}

/// A method call.
pub struct Query<'q> {
    pub site: &'q CallSite,
    pub name: &'q str,
    /// For a receiver that is a parameter of a generic type: the crate's traits that bound it.
    pub bounds: Option<&'q [TraitId]>,
    pub want: &'q Ty,
}

/// What is known of the receiver.
#[derive(Default)]
pub struct ReceiverTypes {
    /// The receiver, and then what each reference or standard pointer in it points to.
    pub steps: Vec<Step>,
    /// The innermost value may be of any type.
    pub is_unknown: bool,
    /// Its type has been passed as a generic one or a trait object, so the code may know it by a trait only.
    pub is_erased: bool,
    /// The compiler may have coerced it to a type that is not written.
    pub may_be_coerced: bool,
}

pub struct Step {
    pub ty: Ty,
    /// It is a variable, or a part of one, that can be borrowed mutably.
    pub is_mutable: bool,
}

#[derive(Clone, PartialEq)]
pub enum Pick {
    /// `step` is an index into the subject's steps. One past them is the slice or `str` of a buffer.
    Own {
        callee: Callee,
        step: usize,
        adjustment: Receiver,
    },
    /// The standard library's method, if there is one.
    Standard,
    /// The crate implements a standard trait's method for a standard type, so the arguments decide.
    Contested,
    /// The type has no such method, so its `Deref` target is to be asked.
    Deref,
    Unknown,
}

/// One of the crate's methods that fits the receiver at some step of autoderef.
struct Match {
    candidate: Candidate,
    callee: Callee,
    step: usize,
    adjustment: Receiver,
    is_sure: bool,
    /// Whether the type arguments are known well enough to be those of the impl.
    is_exact: bool,
}

/// The order in which the compiler tries methods.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    step: usize,
    adjustment: Receiver,
    is_of_trait: bool,
}

impl Match {
    fn rank(&self) -> Rank {
        Rank {
            step: self.step,
            adjustment: self.adjustment,
            is_of_trait: self.candidate.header.of_trait.is_some(),
        }
    }

    fn is_of_std_trait(&self) -> bool {
        matches!(self.candidate.header.of_trait, Some(TraitRef::Std(_)))
    }
}

impl Query<'_> {
    fn is_bound(&self, found: &Match) -> bool {
        matches!(found.candidate.header.of_trait, Some(TraitRef::User(id)) if self.bounds.is_some_and(|bounds| bounds.contains(&id)))
    }
}

impl ReceiverTypes {
    fn core(&self) -> &Ty {
        self.steps.last().map_or(&Ty::Unknown, |step| &step.ty)
    }
}

impl Types<'_> {
    /// The crate's methods of this name that can be seen from `site`.
    fn methods(&self, site: &CallSite, name: &str) -> Vec<Candidate> {
        let mut methods = self.candidates(name);
        methods.retain(|found| {
            self.sources[found.function].sig.receiver().is_some() && self.is_visible(site, found)
        });
        methods
    }

    /// Whether every method of this name takes `&mut self`, or none does. `None` if they differ.
    pub fn takes_mut(&self, site: &CallSite, name: &str) -> Option<bool> {
        let mut mutable: Vec<bool> =
            receivers_named(name).map(|receiver| receiver == Receiver::Mut).collect();
        for candidate in self.methods(site, name) {
            match self.receiver_type(&candidate) {
                // A blanket impl may be for a `&mut` alone.
                Ty::Hole(_) => return None,
                ty => mutable.push(matches!(ty, Ty::Mut(_))),
            }
        }
        mutable.first().copied().filter(|first| !mutable.contains(&!first))
    }

    /// The type of the method's `self`, with a hole for each generic parameter of its impl.
    fn receiver_type(&self, candidate: &Candidate) -> Ty {
        let declared = self.signature(candidate.function).parameters[0].clone();
        match self.sources[candidate.function].owner {
            Owner::Trait(_) => {
                declared.filled(&Generics::from([("Self".into(), candidate.header.self_ty.clone())]))
            }
            _ => declared,
        }
    }

    pub fn is_visible(&self, site: &CallSite, candidate: &Candidate) -> bool {
        self.sources.is_visible(site.env.scope, self.sources[candidate.function].visibility)
    }

    pub fn may_be_in_scope(&self, site: &CallSite, candidate: &Candidate) -> bool {
        let Some(TraitRef::User(id)) = candidate.header.of_trait else { return true };
        let is_enclosing = |function: FnId| match self.sources[function].owner {
            Owner::Trait(owner) => owner == id,
            Owner::Impl(block) => self.sources[block].trait_path.as_ref().is_some_and(|path| {
                self.sources.resolve(self.sources[block].scope, path, Namespace::Type).def == Def::Trait(id)
            }),
            Owner::Free => false,
        };
        site.is_bounded
            || site.function.is_some_and(is_enclosing)
            || self.sources.trait_in_scope(site.env.scope, id)
    }

    pub fn look_up(&self, subject: &ReceiverTypes, query: &Query) -> Pick {
        if self.sources.has_unread_method(query.name) {
            return Pick::Unknown;
        }
        let (core, methods) = (subject.core(), self.methods(query.site, query.name));
        // `clone` on a reference to a reference copies the inner one.
        if methods.is_empty() && core.adt().is_none() || query.name == "clone" && subject.steps.len() > 2 {
            return Pick::Standard;
        }
        let matches = self.matches(subject, query, &methods);
        let may_be_std = match core.adt() {
            Some(id) => self.has_standard_method(id, query.name),
            None => may_be_standard(core, query.name),
        };
        let Some(first) = matches.first() else {
            return if core.adt().is_some() && !may_be_std { Pick::Deref } else { Pick::Standard };
        };
        if core.adt().is_none() && may_be_std && matches.iter().all(Match::is_of_std_trait) {
            let is_for_core = core.is_definite()
                && matches.iter().any(|found| found.candidate.header.self_ty.is_definite());
            return if is_for_core { Pick::Contested } else { Pick::Standard };
        }
        if subject.steps.iter().take(first.step).any(|pointer| pointer_has(&pointer.ty, query.name)) {
            return Pick::Standard;
        }
        if subject.may_be_coerced && self.means_more_after_coercion(core, &matches, query)
            || may_be_borrowed_instead(first, subject)
        {
            return Pick::Unknown;
        }
        if !self.is_the_one(&matches, subject, query, may_be_std) {
            let is_blanket = query.name == "into" && matches.iter().all(Match::is_of_std_trait);
            return if is_blanket { Pick::Standard } else { Pick::Unknown };
        }
        Pick::Own { callee: first.callee.clone(), step: first.step, adjustment: first.adjustment }
    }

    /// Whether the name has another meaning for a trait object of `core`, or for what it dereferences to.
    fn means_more_after_coercion(&self, core: &Ty, matches: &[Match], query: &Query) -> bool {
        let [first, others @ ..] = matches else { return false };
        let is_of_trait = |found: &Match| found.rank().is_of_trait;
        match core {
            Ty::Seq(..) => others.iter().any(|other| other.step > first.step && other.is_exact),
            _ => !is_of_trait(first) && others.iter().any(is_of_trait) || self.target_may_have(core, query),
        }
    }

    /// The `Target` of the crate's `Deref` impl for the type, if it has one.
    pub fn deref_target(&self, ty: &Ty) -> Option<Ty> {
        ty.adt().filter(|&id| self.implements(id, "Deref", "deref"))?;
        let deref = self.std_impl(ty, "Deref", "deref", None);
        Some(deref.map_or(Ty::Unknown, |deref| {
            self.signature(deref.function).output.filled(&deref.generics).arg(0)
        }))
    }

    /// Whether the type's `Deref` target may have a method of this name.
    fn target_may_have(&self, ty: &Ty, query: &Query) -> bool {
        self.deref_target(ty).is_some_and(|target| {
            self.methods(query.site, query.name).len() > 1 || may_be_standard(target.peeled(), query.name)
        })
    }

    /// Whether the compiler is sure to pick the first match, though a standard method `may_be_std` have the name too.
    fn is_the_one(
        &self,
        matches: &[Match],
        subject: &ReceiverTypes,
        query: &Query,
        may_be_std: bool,
    ) -> bool {
        let (first, header, site, core) =
            (&matches[0], &matches[0].candidate.header, query.site, subject.core());
        let is_generic = query.bounds.is_some() || subject.is_erased;
        let may_not_apply = !self.meets_bounds(header, &first.callee.generics)
            || !first.is_exact
            || !header.self_ty.is_definite();
        // Generic code sees a `T` where this sees a reference, and so borrows it again.
        let may_be_parameter = site.is_bounded
            && header.of_trait.is_some()
            && site.env.generics.values().any(|ty| matches!(ty, Ty::Shared(_) | Ty::Mut(_)));
        let has_rival = matches.get(1).is_some_and(|second| {
            second.rank() == first.rank() || is_generic || may_be_parameter || may_not_apply
        });
        if !first.is_sure || has_rival || may_not_apply && self.target_may_have(core, query) {
            return false;
        }
        match &header.of_trait {
            // A standard trait's method comes first if it fits an earlier probe, or if a bound brings it in.
            None => {
                let in_trait = receiver_of(&Ty::Unknown, query.name);
                let is_outranked = is_generic
                    || in_trait.is_some_and(|method| (0, method.receiver) < (first.step, first.adjustment));
                query.bounds.is_none() && !(may_be_std && is_outranked)
            }
            // Blanket and derived impls give a type more of these than the crate has written.
            Some(TraitRef::Std(name)) => match query.name {
                "into" | "try_into" | "borrow" | "borrow_mut" => {
                    let output = self.signature(first.callee.function).output.filled(&first.callee.generics);
                    output.fit(query.want, &mut Generics::new()) == Fit::Yes
                }
                "eq" | "ne" | "partial_cmp" => false,
                "fmt" => self.enclosing_trait(site) == Some(TraitRef::Std(name.clone())),
                // Whether the trait is imported is not known, and if it is not, an inherent method is meant.
                _ => matches.iter().all(|other| other.rank().is_of_trait || other.step > first.step),
            },
            // Nothing comes before the first probe but an inherent method, and a tie with another trait's does not compile.
            Some(TraitRef::User(id))
                if (first.step, first.adjustment) == (0, Receiver::Value)
                    && !is_generic
                    && !site.is_bounded
                    && self.sources.trait_in_scope(site.env.scope, *id) =>
            {
                !may_be_std
                    || matches!(core, Ty::Seq(..))
                        && receiver_of(core, query.name).is_some_and(|method| !method.inherent)
            }
            Some(_) => !may_be_std || query.is_bound(first),
        }
    }

    /// The trait whose impl the site is in.
    fn enclosing_trait(&self, site: &CallSite) -> Option<TraitRef> {
        let Owner::Impl(id) = self.sources[site.function?].owner else { return None };
        self.header(id).of_trait.clone()
    }

    /// The methods that fit one of the receiver's types, in the order in which the compiler tries them.
    fn matches(&self, subject: &ReceiverTypes, query: &Query, methods: &[Candidate]) -> Vec<Match> {
        let mut types: Vec<Ty> = subject.steps.iter().map(|step| step.ty.clone()).collect();
        if let Ty::Seq(kind, elem, _) = subject.core() {
            types.extend(
                kind.borrowed().filter(|view| view != kind).map(|view| Ty::seq(view, (**elem).clone())),
            );
        }
        let may_be_own = subject.is_unknown || subject.core().adt().is_some();
        let applies = |candidate: &&Candidate| {
            (may_be_own || candidate.header.self_ty.peeled().adt().is_none())
                && (subject.is_erased || self.may_be_in_scope(query.site, candidate))
        };
        let mut found: Vec<_> =
            methods.iter().filter(applies).filter_map(|method| self.first_fit(method, &types)).collect();
        found.sort_by_key(Match::rank);
        if found.iter().any(|found| query.is_bound(found)) {
            found.retain(|found| query.is_bound(found));
        }
        found
    }

    fn first_fit(&self, candidate: &Candidate, types: &[Ty]) -> Option<Match> {
        let (pattern, header) = (self.receiver_type(candidate), &candidate.header);
        let adjustments = [Receiver::Value, Receiver::Shared, Receiver::Mut];
        let mut probes = (0..types.len()).flat_map(|step| adjustments.map(|adjustment| (step, adjustment)));
        probes.find_map(|(step, adjustment)| {
            let (probe, mut generics) = (adjustment.applied_to(types[step].clone()), Generics::new());
            let fit = pattern.fit(&probe, &mut generics);
            // An impl for a type of another crate is not for one of this crate's.
            if fit == Fit::No || pattern.peeled() == &Ty::Unknown && probe.peeled().adt().is_some() {
                return None;
            }
            let callee = match self.sources[candidate.function].owner {
                Owner::Trait(_) => self.instantiate_for(candidate, &header.self_ty.filled(&generics)),
                _ => Some(Callee { function: candidate.function, generics }),
            };
            let is_blanket = matches!(header.self_ty.peeled(), Ty::Hole(_));
            let is_known = probe.is_definite() && header.self_ty.is_definite()
                || is_blanket && probe.peeled() != &Ty::Unknown && probe.peeled().opaque().is_none();
            Some(callee.map(|callee| Match {
                candidate: candidate.clone(),
                callee,
                step,
                adjustment,
                is_sure: is_known && candidate.certain,
                is_exact: fit == Fit::Yes && !pattern.any(&mut |ty| ty.stands_for_two()),
            }))
        })?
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
            _ if !is_trait_method(name) => false,
            _ if name.starts_with("write") || name == "flush" => {
                has("Write", "write") || has("Write", "write_str")
            }
            _ => has("Iterator", "next") || has("Read", "read") || name == "by_ref",
        }
    }
}

/// Whether the pointer has the method itself, and does not just pass the call on.
fn pointer_has(pointer: &Ty, name: &str) -> bool {
    let is_smart = matches!(pointer, Ty::Compound(Shape::Boxed | Shape::Counted | Shape::Cow, _));
    match name {
        "clone" | "to_owned" | "clone_from" | "as_ref" | "as_mut" => is_smart,
        "deref" | "deref_mut" => is_smart || matches!(pointer, Ty::Shared(_) | Ty::Mut(_)),
        _ => false,
    }
}

/// Whether a blanket impl that takes `self` may hold for a `&mut` to the receiver only.
fn may_be_borrowed_instead(first: &Match, subject: &ReceiverTypes) -> bool {
    let header = &first.candidate.header;
    let is_plain = |ty: &Ty| !matches!(ty, Ty::Mut(_) | Ty::Shared(_) | Ty::Compound(Shape::Iter(_), _));
    first.adjustment == Receiver::Value
        && matches!(header.self_ty, Ty::Hole(_))
        && header.is_conditional()
        && subject.steps.get(first.step).is_some_and(|step| step.is_mutable && is_plain(&step.ty))
}
