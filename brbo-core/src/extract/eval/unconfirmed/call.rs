//! Which function `Type::name` and `Trait::name` mean.

use crate::extract::eval::Extractor;
use crate::extract::eval::call::hinted;
use crate::extract::models::Method;
use crate::extract::prelude::*;
use crate::source::Owner;
use crate::typing::{Associated, Callee, TraitRef, may_be_standard};

impl Extractor<'_> {
    /// The crate's functions that `item` can mean for `self_ty`.
    pub fn associated_callees(&mut self, item: &Associated, self_ty: &Ty) -> Vec<Callee> {
        let (mut inherent, mut of_traits, mut may_not_apply) = (Vec::new(), Vec::new(), false);
        let site = self.site_of_call();
        for candidate in self.types.candidates(&item.name).iter().filter(|_| self_ty.is_definite()) {
            let of_trait = &candidate.header.of_trait;
            let visible = self.types.is_visible(&site, candidate)
                && (item.generic || item.of_trait.is_some() || self.types.may_be_in_scope(&site, candidate));
            if let Some(mut callee) = self
                .types
                .instantiate_for(candidate, self_ty)
                .filter(|_| visible && (item.of_trait.is_none() || item.of_trait == *of_trait))
            {
                callee.generics = self.types.turbofished(callee.function, callee.generics, &item.turbofish);
                may_not_apply |=
                    of_trait.is_none() && !self.types.meets_bounds(&candidate.header, &callee.generics);
                let list = if of_trait.is_none() { &mut inherent } else { &mut of_traits };
                list.push(callee.clone());
                // An impl that may not be the one counts twice, so that it is never the only one.
                list.extend(
                    (!candidate.certain || !candidate.header.self_ty.is_definite()).then_some(callee),
                );
            }
        }
        if item.generic || inherent.is_empty() {
            return of_traits;
        }
        inherent.extend(of_traits.into_iter().filter(|_| may_not_apply));
        inherent
    }

    pub fn call_associated(&mut self, item: &Associated, args: Vec<Value>, want: &Ty) -> Eval {
        let self_ty = match (&item.ty, &item.of_trait) {
            (Ty::Unknown, Some(TraitRef::Std(name)))
                if matches!(name.as_str(), "Default" | "From" | "FromIterator") =>
            {
                want.clone()
            }
            (Ty::Unknown, Some(TraitRef::Std(_))) => return self.std_trait_function(item, args, want),
            (Ty::Unknown, Some(TraitRef::User(id))) => {
                let declared = self.sources[*id]
                    .functions
                    .iter()
                    .find(|&&function| self.sources[function].name == item.name);
                let mut generics = Generics::new();
                if let Some(&function) = declared {
                    self.infer_generics(function, &args, want, &mut generics);
                }
                generics.remove("Self").unwrap_or_default()
            }
            (ty, _) => hinted(
                ty,
                if matches!(item.name.as_str(), "new" | "with_capacity" | "default") && ty.adt().is_none() {
                    want
                } else {
                    &Ty::Unknown
                },
            ),
        };
        if self.sources.has_unread_method(&item.name) {
            return self.decline();
        }
        let mut callees = self.associated_callees(item, &self_ty);
        let of_std_trait = |this: &mut Self, callee: &Callee| matches!(this.sources[callee.function].owner, Owner::Impl(id) if matches!(this.types.header(id).of_trait, Some(TraitRef::Std(_))));
        // The standard library has impls of its own traits too, so the crate's must be shown to fit.
        let unknown_argument = args.iter().any(|arg| !self.type_of(arg).is_definite());
        callees.retain(|callee| {
            !of_std_trait(self, callee) || self.types.accepts(callee, &self.types_of(&args))
        });
        let user = match callees.as_slice() {
            [only] if !(unknown_argument && of_std_trait(self, only)) => Some(only.clone()),
            [] => None,
            _ => return self.decline(),
        };
        let names_trait = item.generic || item.of_trait.is_some();
        match user {
            Some(callee) if self_ty.adt().is_some() || of_std_trait(self, &callee) => {
                self.call_function(callee, args, want)
            }
            Some(callee)
                if !may_be_standard(&self_ty, &item.name)
                    || matches!(item.of_trait, Some(TraitRef::User(_))) =>
            {
                self.call_function(callee, args, want)
            }
            Some(_) if names_trait => self.decline(),
            _ if matches!(item.of_trait, Some(TraitRef::User(_) | TraitRef::Foreign)) => self.decline(),
            _ if item.generic && !matches!(item.name.as_str(), "default" | "from" | "from_iter") => {
                self.decline()
            }
            _ => self.std_associated(&self_ty, &item.name, &item.turbofish, args, want),
        }
    }

    /// `Trait::method(receiver, ..)` for a standard trait.
    fn std_trait_function(&mut self, item: &Associated, mut args: Vec<Value>, want: &Ty) -> Eval {
        let (Some(TraitRef::Std(of_trait)), Some(first)) = (&item.of_trait, args.first()) else {
            return self.decline();
        };
        if let Some(callee) = self.std_impl(self.type_of(first).peeled(), of_trait, &item.name, Some(&args)) {
            return self.call_function(callee, args, want);
        }
        let is_reader = matches!(of_trait.as_str(), "Read" | "BufRead");
        let receiver = Operand::Value(args.remove(0));
        match item.name.as_str() {
            "take" if is_reader => self.limited(&receiver, &args),
            // These names mean something else on a collection or an iterator.
            "bytes" | "lines" | "split" | "chain" if is_reader => self.decline(),
            "fmt" if of_trait == "Display" => self.display_into(&receiver, &args),
            "fmt" => self.decline(),
            _ => self.std_method(
                Method { family: None, name: &item.name, turbofish: &item.turbofish },
                receiver,
                None,
                args,
                want,
            ),
        }
    }
}
