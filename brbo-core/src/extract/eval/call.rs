//! Calls by path: which function is meant.

use super::place::Access;
use crate::extract::eval::Extractor;
use crate::extract::models::Method;
use crate::extract::prelude::*;
use crate::source::{Namespace, Owner};
use crate::typing::{
    Associated, Callee, Item, Target, TraitRef, bare, expr_span, may_be_standard, plain_name,
};

/// `ty`, with its missing generic arguments taken from the expected type.
pub fn hinted(ty: &Ty, want: &Ty) -> Ty {
    let comparable = ty.fit(want, &mut Generics::new()) != Fit::No
        && !want.any(&mut |ty| ty.opaque().is_some() && ty == want);
    // A box may be unsized on the way, so what it holds is not the expected type.
    if comparable && !matches!(ty, Ty::Compound(Shape::Boxed | Shape::Counted, _)) {
        ty.meet(want)
    } else {
        ty.clone()
    }
}

impl<'a> Extractor<'a> {
    pub fn call(&mut self, call: &'a syn::ExprCall, want: &Ty) -> Eval {
        let is_local =
            plain_name(&call.func).is_some_and(|name| self.host.frame.bindings.lookup(&name).is_some());
        if let (syn::Expr::Path(path), false) = (bare(&call.func), is_local) {
            let item = self.item(path.qself.as_ref(), &path.path, Namespace::Value);
            if let Some(callee) = self.resolved_path(path, &item) {
                let args = self.confirmed_arguments(&call.args, &callee.parameters)?;
                self.note_request(
                    &call.args,
                    matches!(&callee.target, Target::Inherent { name, .. } if name == "with_capacity"),
                );
                return self.call_resolved(&callee, args);
            }
            if !matches!(item, Item::Const(_)) {
                let hints = self.parameter_hints(&item, want);
                let args = self.arguments(&call.args, &hints)?;
                self.note_request(
                    &call.args,
                    matches!(&item, Item::Associated(item) if item.name == "with_capacity"),
                );
                return self.call_item(&item, args, want);
            }
        }
        let callee = self.operand(&call.func, Access::Unsure, &Ty::Unknown)?;
        let (callee, args) = self.arguments_after(&callee, &call.args, &[])?;
        args.iter().for_each(|arg| self.may_coerce(arg));
        self.call_operand(&callee, args, want)
    }

    /// The arguments, and the receiver or callee as it was before them: they may point its variable elsewhere.
    pub fn arguments_after(
        &mut self,
        first: &Operand,
        args: impl IntoIterator<Item = &'a syn::Expr>,
        hints: &[Ty],
    ) -> Eval<(Operand, Vec<Value>)> {
        let before = self.load(first)?;
        let args = self.arguments(args, hints)?;
        let is_repointed =
            matches!(before, Value::Mut(_) | Value::Callable(_)) && self.load(first)? != before;
        Ok((if is_repointed { Operand::Value(before) } else { first.clone() }, args))
    }

    pub fn note_request(
        &mut self,
        args: &syn::punctuated::Punctuated<syn::Expr, syn::Token![,]>,
        asks: bool,
    ) {
        if let Some(survey) = self.host.survey.as_mut().filter(|_| asks) {
            survey.request = args.last().map(expr_span);
        }
    }

    pub fn arguments(
        &mut self,
        args: impl IntoIterator<Item = &'a syn::Expr>,
        hints: &[Ty],
    ) -> Eval<Vec<Value>> {
        let evaluate = |(index, arg)| {
            let hint = hints.get(index).unwrap_or(&Ty::Unknown);
            let value = self.eval(arg, hint)?;
            if !hint.is_definite() {
                self.may_coerce_own_type(&value);
            }
            Ok(value)
        };
        args.into_iter().enumerate().map(evaluate).collect()
    }

    pub fn parameter_hints(&mut self, item: &Item, want: &Ty) -> Vec<Ty> {
        match item {
            Item::Function(callee) => self.types.parameter_types(callee),
            Item::Constructor(Ty::Compound(Shape::Cow, _), 1) => match want.arg(0) {
                Ty::Seq(kind, elem, _) => vec![Ty::seq(kind.owned(), (*elem).clone())],
                _ => Vec::new(),
            },
            Item::Constructor(ty, variant) => {
                self.types.fields(&hinted(ty, want), *variant).into_iter().map(|field| field.ty).collect()
            }
            Item::Associated(item) => match self.associated_callees(item, &item.ty).as_slice() {
                [only] if item.ty.adt().is_some() => self.types.parameter_types(only),
                _ if matches!(item.name.as_str(), "from_utf8" | "from_utf8_unchecked")
                    && item.ty == Ty::text(SeqKind::String) =>
                {
                    vec![Ty::text(SeqKind::Vec)]
                }
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    pub fn call_item(&mut self, item: &Item, args: Vec<Value>, want: &Ty) -> Eval {
        let model = |this: &mut Self| match item {
            Item::Constructor(ty, variant) => this.construct(&hinted(ty, want), *variant, args.clone()),
            Item::Associated(item) => this.call_associated(item, args.clone(), want),
            Item::Std(path, turbofish) => this.std_function(path, turbofish, args.clone()),
            _ => this.decline(),
        };
        if let Item::Function(callee) = item {
            return self.call_function(callee.clone(), args, want);
        }
        self.or_else(model, |this, reason| {
            let name = match item {
                Item::Associated(item) => item.name.clone(),
                Item::Std(path, _) => path.join("::"),
                Item::Unknown(name) => name.clone(),
                Item::Constructor(..) | Item::Function(_) | Item::Const(_) => "constructor".to_owned(),
            };
            let origin = match (reason, item) {
                (Some(reason), _) => this.blame(reason),
                (None, Item::Constructor(..)) => {
                    args.iter().find_map(Value::origin).or_else(|| this.unread(&name))
                }
                (None, _) => this.unread(&name),
            };
            let makes_pointer = match item {
                Item::Std(path, _) => path.iter().any(|name| matches!(name.as_str(), "ptr" | "transmute")),
                Item::Associated(item) => item
                    .ty
                    .opaque()
                    .is_some_and(|ty| matches!(ty.name.as_str(), "NonNull" | "AtomicPtr" | "UnsafeCell")),
                _ => false,
            };
            if makes_pointer {
                for arg in &args {
                    this.coerce(arg.clone(), &Ty::Pointer)?;
                }
            }
            this.unknown_call(&args, Ty::Unknown, origin)
        })
    }

    /// The crate's functions that `item` can mean for `self_ty`.
    fn associated_callees(&mut self, item: &Associated, self_ty: &Ty) -> Vec<Callee> {
        let (mut inherent, mut of_traits, mut may_not_apply) = (Vec::new(), Vec::new(), false);
        for candidate in self.types.candidates(&item.name).iter().filter(|_| self_ty.is_definite()) {
            let of_trait = &candidate.header.of_trait;
            let visible = self.is_visible(candidate)
                && (item.generic || item.of_trait.is_some() || self.may_be_in_scope(candidate));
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

    fn call_associated(&mut self, item: &Associated, args: Vec<Value>, want: &Ty) -> Eval {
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
