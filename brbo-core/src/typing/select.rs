//! Which impl a call of a trait's function means, once `Self` and the trait's arguments are known.

use super::dispatch::is_exact;
use super::impls::Header;
use super::{Callee, Candidate, Fit, Generics, OpaqueKind, TraitCall, TraitRef, Ty, Types};

/// The standard traits that the standard library implements for the crate's own types too, by blanket impls.
const WITH_BLANKET_IMPLS: [&str; 10] = [
    "Any",
    "Borrow",
    "BorrowMut",
    "From",
    "Into",
    "IntoFuture",
    "IntoIterator",
    "ToOwned",
    "ToString",
    "TryFrom",
];

#[derive(Clone, PartialEq)]
pub enum Selection {
    /// This function of the crate's.
    Own(Callee),
    /// None of the crate's functions: an impl of another crate, a derived one, or a method that the trait provides.
    Outside,
    /// The impl for the type behind the trait object.
    Virtual,
    Unsure,
}

/// An impl that may be the one.
struct Match {
    candidate: Candidate,
    bindings: Generics,
    fit: Fit,
}

impl Types<'_> {
    /// `args` are the types of the arguments, which tell impls apart where the trait's own arguments are not known.
    pub fn select(&self, call: &TraitCall, args: Option<&[Ty]>) -> Selection {
        if self.may_mistake_type(call, args.unwrap_or_default()) {
            return Selection::Unsure;
        }
        let as_match = |candidate: Candidate| {
            let (header, mut bindings) = (&candidate.header, Generics::new());
            let own = header.self_ty.fit_exactly(&call.self_ty, &mut bindings);
            let written = (0..call.trait_args.len().max(header.trait_args.len())).map(|index| {
                // An argument that is left out is `Self`, as in `impl Add for Size`.
                let declared = header.trait_args.get(index).unwrap_or(&header.self_ty);
                let given = call.trait_args.get(index).unwrap_or(&call.self_ty);
                let has_default = matches!(call.of_trait, TraitRef::Std(_));
                let is_left_out = index >= header.trait_args.len().min(call.trait_args.len());
                if is_left_out && !has_default {
                    Fit::Maybe
                } else {
                    declared.fit_exactly(given, &mut bindings)
                }
            });
            let fit = written.fold(own, Fit::min);
            let callee = Callee { function: candidate.function, generics: Generics::new() };
            let is_possible =
                fit == Fit::Yes || fit == Fit::Maybe && args.is_none_or(|args| self.accepts(&callee, args));
            is_possible.then_some(Match { candidate, bindings, fit })
        };
        let candidates = self.candidates(&call.name).into_iter();
        let matches: Vec<_> =
            candidates.filter(|found| found.header.is_of(call)).filter_map(as_match).collect();
        if let Some(object) = call.self_ty.opaque().filter(|object| object.kind == OpaqueKind::Dyn) {
            let is_its_own = match &call.of_trait {
                TraitRef::User(id) => match self.inherits(&object.traits, *id) {
                    Fit::Maybe if !matches.is_empty() => return Selection::Unsure,
                    inherits => inherits == Fit::Yes,
                },
                TraitRef::Std(name) => object.implements(name),
                TraitRef::Foreign => false,
            };
            if is_its_own || matches.is_empty() {
                return Selection::Virtual;
            }
        }
        if let Some(found) = matches.iter().find(|found| self.excludes_others(found, call)) {
            return self.callee(found, call).map_or(Selection::Unsure, Selection::Own);
        }
        match matches.as_slice() {
            [] if self.may_have_unread_impl(call) => Selection::Unsure,
            [] => Selection::Outside,
            [only] if self.is_sure(only, call) => {
                self.callee(only, call).map_or(Selection::Unsure, Selection::Own)
            }
            // Only an impl with a type of the crate's in its header can be of a standard trait.
            _ if matches!(call.of_trait, TraitRef::Std(_)) && self.is_plainly_standard(call, args) => {
                Selection::Outside
            }
            _ => Selection::Unsure,
        }
    }

    /// Whether an impl of one of the crate's traits is sure to apply, whichever others seem to fit too.
    fn excludes_others(&self, found: &Match, call: &TraitCall) -> bool {
        let header = &found.candidate.header;
        let is_for_this_type = found.fit == Fit::Yes
            && is_exact(&header.self_ty)
            && is_exact(&call.self_ty)
            && header.trait_args.iter().chain(&call.trait_args).all(is_exact)
            && !header.is_conditional();
        matches!(call.of_trait, TraitRef::User(_))
            && found.candidate.certain
            && !self.sources.has_unread_method(&call.name)
            && (is_for_this_type || self.covers_generic(&found.candidate, call))
    }

    fn may_have_unread_impl(&self, call: &TraitCall) -> bool {
        let is_incomplete = |id| {
            let header = self.header(id);
            header.is_of(call) && header.self_ty.fit_exactly(&call.self_ty, &mut Generics::new()) != Fit::No
        };
        self.sources.has_unread_method(&call.name)
            || self.sources.impls().filter(|&id| self.sources[id].incomplete).any(is_incomplete)
    }

    fn is_plainly_standard(&self, call: &TraitCall, args: Option<&[Ty]>) -> bool {
        let has_own = |ty: &Ty| ty.any(&mut |ty| ty.adt().is_some());
        // A model gives no account of a value whose type it does not know, so it is safe with one.
        ![&call.self_ty].into_iter().chain(&call.trait_args).chain(args.unwrap_or_default()).any(has_own)
            && call.trait_args.iter().all(|ty| !ty.any(&mut |ty| *ty == Ty::Unknown) || ty.is_definite())
    }

    /// Whether the only impl of the crate's that may apply is sure to. Some impl does, since the code compiles.
    fn is_sure(&self, found: &Match, call: &TraitCall) -> bool {
        let header = &found.candidate.header;
        let is_generic = |ty: &Ty| ty.opaque().is_some_and(|opaque| opaque.kind == OpaqueKind::Generic);
        let is_open =
            [&call.self_ty].into_iter().chain(&call.trait_args).any(|ty| ty.any(&mut |ty| is_generic(ty)));
        if !found.candidate.certain
            || self.sources.has_unread_method(&call.name)
            || *call.self_ty.peeled() == Ty::Unknown
            || is_generic(call.self_ty.peeled())
            || is_open && found.fit != Fit::Yes
        {
            return false;
        }
        let own_type = call.self_ty.peeled().adt();
        // A derived or a blanket impl may be the one for the other type that the header stands for.
        let is_blurred =
            call.is_standard() && own_type.is_some() && header.self_ty.any(&mut |ty| ty.stands_for_two());
        let fits = found.fit == Fit::Yes && !is_blurred;
        if fits && self.meets_bounds(header, &found.bindings) {
            return true;
        }
        if self.may_miss_impl(&call.of_trait, &call.self_ty, &call.trait_args) {
            return false;
        }
        let is_blanket = matches!(header.self_ty.peeled(), Ty::Hole(_));
        let has_derives = |ty: &Ty| ty.adt().is_some_and(|id| !self.sources[id].foreign_macros.is_empty());
        match &call.of_trait {
            TraitRef::User(_) => !(is_blanket && has_derives(call.self_ty.peeled())),
            TraitRef::Foreign => own_type.is_some(),
            TraitRef::Std(name) => match own_type {
                None => found.fit == Fit::Yes && !header.is_conditional(),
                Some(id) if self.has_derive(id, name) => false,
                Some(_) if name == "From" => call
                    .trait_args
                    .first()
                    .is_some_and(|from| from.fit(&call.self_ty, &mut Generics::new()) == Fit::No),
                Some(id) if name == "IntoIterator" => !self.implements(id, "Iterator", "next"),
                Some(_) => !WITH_BLANKET_IMPLS.contains(&name.as_str()) || !header.is_conditional() && fits,
            },
        }
    }

    fn callee(&self, found: &Match, call: &TraitCall) -> Option<Callee> {
        let Callee { function, generics } = self.instantiate_for(&found.candidate, &call.self_ty)?;
        let is_provided = matches!(self.sources[function].owner, crate::source::Owner::Trait(_));
        let mut generics = if is_provided { generics } else { found.bindings.clone() };
        if let crate::source::Owner::Trait(id) = self.sources[function].owner {
            generics.extend(super::names(&self.sources[id].generics).zip(call.trait_args.iter().cloned()));
        }
        Some(Callee { function, generics: self.turbofished(function, generics, &call.generics) })
    }
}

impl Header {
    pub fn is_of(&self, call: &TraitCall) -> bool {
        // One crate can export another's trait, so only the standard library's modules tell traits apart.
        let has_same_module =
            matches!(call.of_trait, TraitRef::Foreign) || self.trait_path.first() == call.path.first();
        self.of_trait.as_ref() == Some(&call.of_trait)
            && has_same_module
            && self.trait_path.last() == call.path.last()
    }
}
