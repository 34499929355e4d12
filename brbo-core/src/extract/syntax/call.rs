//! Calls by path, and inlining the crate's functions.

use std::rc::Rc;

use super::frame::{Frame, Returns};
use super::impls::{Callee, TraitRef, is_definite};
use super::paths::{Associated, Item};
use super::place::Access;
use super::{Callable, bare, expr_span, plain_name};
use crate::extract::Calls;
use crate::extract::prelude::*;
use crate::source::{Namespace, Owner};

/// Past these limits a callee is unknown code.
const MAX_DEPTH: usize = 32;
const STEPS_PER_CALL: usize = 100_000;
/// How often [`Calls::Unroll`] enters one function.
const UNROLLED: usize = 4;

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
        let is_local = plain_name(&call.func).is_some_and(|name| self.frame.bindings.lookup(&name).is_some());
        if let (syn::Expr::Path(path), false) = (bare(&call.func), is_local) {
            let item = self.item(path.qself.as_ref(), &path.path, Namespace::Value);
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
        let args = self.arguments(&call.args, &[])?;
        self.call_operand(&callee, args, want)
    }

    pub fn note_request(
        &mut self,
        args: &syn::punctuated::Punctuated<syn::Expr, syn::Token![,]>,
        asks: bool,
    ) {
        if let Some(survey) = self.survey.as_mut().filter(|_| asks) {
            survey.request = args.last().map(expr_span);
        }
    }

    pub fn arguments(
        &mut self,
        args: impl IntoIterator<Item = &'a syn::Expr>,
        hints: &[Ty],
    ) -> Eval<Vec<Value>> {
        args.into_iter()
            .enumerate()
            .map(|(index, arg)| self.eval(arg, hints.get(index).unwrap_or(&Ty::Unknown)))
            .collect()
    }

    fn parameter_hints(&mut self, item: &Item, want: &Ty) -> Vec<Ty> {
        match item {
            Item::Function(callee) => self.parameter_types(callee),
            Item::Constructor(Ty::Compound(Shape::Cow, _), 1) => match want.arg(0) {
                Ty::Seq(kind, elem, _) => vec![Ty::seq(kind.owned(), (*elem).clone())],
                _ => Vec::new(),
            },
            Item::Constructor(ty, variant) => {
                self.fields(&hinted(ty, want), *variant).into_iter().map(|field| field.ty).collect()
            }
            Item::Associated(item) => match self.associated_callees(item, &item.ty).as_slice() {
                [only] if item.ty.adt().is_some() => self.parameter_types(only),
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

    pub fn parameter_types(&mut self, callee: &Callee) -> Vec<Ty> {
        self.signature(callee.function).parameters.iter().map(|ty| ty.filled(&callee.generics)).collect()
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
                _ => "this constructor".to_owned(),
            };
            let origin = reason.map_or_else(|| None, |reason| this.blame(reason)).or_else(|| this.unread(&name));
            let makes_pointer = match item {
                Item::Std(path, _) => path.iter().any(|name| matches!(name.as_str(), "ptr" | "transmute")),
                Item::Associated(item) => item.ty.opaque().is_some_and(|ty| matches!(ty.name.as_str(), "NonNull" | "AtomicPtr" | "UnsafeCell")),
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
        let (mut inherent, mut of_traits) = (Vec::new(), Vec::new());
        for candidate in self.candidates(&item.name).iter().filter(|_| is_definite(self_ty)) {
            let of_trait = &candidate.header.of_trait;
            let visible = item.generic || item.of_trait.is_some() || self.may_be_in_scope(candidate);
            if let Some(mut callee) = self
                .instantiate_for(candidate, self_ty)
                .filter(|_| visible && (item.of_trait.is_none() || item.of_trait == *of_trait))
            {
                callee.generics = self.turbofished(callee.function, callee.generics, &item.turbofish);
                let list = if of_trait.is_none() { &mut inherent } else { &mut of_traits };
                list.push(callee.clone());
                // An impl that may not be the one counts twice, so that it is never the only one.
                list.extend(
                    (!candidate.certain || !is_definite(&candidate.header.self_ty)).then_some(callee),
                );
            }
        }
        if item.generic || inherent.is_empty() { of_traits } else { inherent }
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
                if let (Some(&function), Some(first)) = (declared, args.first()) {
                    self.signature(function).parameters[0].fit(&self.type_of(first), &mut generics);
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
        let mut callees = self.associated_callees(item, &self_ty);
        let of_std_trait = |this: &mut Self, callee: &Callee| matches!(this.sources[callee.function].owner, Owner::Impl(id) if matches!(this.header(id).of_trait, Some(TraitRef::Std(_))));
        // The standard library has impls of its own traits too, so the crate's must be shown to fit.
        let unknown_argument = args.iter().any(|arg| !is_definite(&self.type_of(arg)));
        callees.retain(|callee| !of_std_trait(self, callee) || self.accepts(callee, &args));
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
                if !crate::extract::models::may_be_standard(&self_ty, &item.name)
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
            _ => self.std_method(receiver, None, &item.name, &item.turbofish, args, want),
        }
    }

    pub fn call_function(&mut self, callee: Callee, args: Vec<Value>, want: &Ty) -> Eval {
        let Callee { function, mut generics } = callee;
        let signature = self.signature(function);
        let given = generics.clone();
        let mut values = Vec::new();
        for (parameter, arg) in signature.parameters.iter().zip(args) {
            let mut value = self.coerce(arg, &parameter.filled(&given))?;
            if *parameter.peeled() == Ty::Unknown && self.referent(&value).is_ok_and(|referent| self.derefs(&referent)) {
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
            parameter.fit(&self.type_of(&value), &mut generics);
            values.push(value);
        }
        if let (Ty::Hole(name), Ty::Seq(..) | Ty::Int(_)) = (&signature.output, want) {
            generics.entry(name.clone()).or_insert_with(|| want.clone());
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
            return Ok(Value::compound(Shape::Future, [callable].into_iter().chain(values)));
        }
        self.run_function(Callee { function, generics }, values)
    }

    /// Runs a callee whose generics are complete and whose arguments have their types.
    pub fn run_function(&mut self, callee: Callee, args: Vec<Value>) -> Eval {
        let (id, function) = (callee.function, &self.sources[callee.function]);
        let signature = self.signature(id);
        let output = signature.output.filled(&callee.generics);
        let frame = Frame {
            output: output.clone(),
            bounded: signature.bounded,
            stack: self.frame.stack.iter().copied().chain([id]).collect(),
            calls: self.frame.calls.iter().copied().chain([self.at]).collect(),
            ..Frame::new(function.scope, Rc::new(callee.generics))
        };
        let entered = self.frame.stack.iter().filter(|&&running| running == id).count();
        let mut claims = self.usable_claims(id);
        let is_trusted = |claim: &crate::source::ClaimId| self.sources.claim(*claim).0.trusted;
        let unrolls = self.options.calls == Calls::Unroll && !claims.iter().any(is_trusted);
        self.notes.recursive |= entered > 0;
        if unrolls && entered >= UNROLLED {
            return Err(Stop::Diverged);
        }
        if !claims.is_empty()
            && !unrolls
            && (entered > 0 || self.options.calls == Calls::Claims || claims.iter().any(is_trusted))
        {
            if function.rewritten_by.is_some() {
                claims.retain(is_trusted);
            }
            let frame = Frame { calls: self.frame.calls.clone(), ..frame };
            return self.within(frame, |this| this.scoped(|this| this.summarize(id, &claims, args)));
        }
        self.notes.inlined_claims |= !claims.is_empty();
        // A generic helper may be entered again with other types or another closure.
        let recurses = !unrolls
            && entered
                > usize::from(
                    !signature.bounds.is_empty() || args.iter().any(|arg| matches!(arg, Value::Callable(_))),
                );
        let obstacle = match &function.body {
            _ if recurses => Some("is recursive and has no claim that its callers can use"),
            _ if function.rewritten_by.is_some() => Some("has an attribute macro that may change its body"),
            _ if self.frame.stack.len() > MAX_DEPTH => Some("is nested in too many calls to be followed"),
            _ if self.caches.too_large.contains(&id) => Some("is too large to be followed"),
            None => Some("has no body here"),
            Some(_) => None,
        };
        let inline = |this: &mut Self| {
            let (None, Some(body)) = (obstacle, &function.body) else { return this.decline() };
            let outer = this.call_deadline;
            this.call_deadline = outer.or(Some(this.steps + STEPS_PER_CALL));
            let result = this.within(frame, |this| this.inline(id, body, args.clone()));
            if outer.is_none() && this.call_deadline.is_some_and(|deadline| this.steps > deadline) {
                this.caches.too_large.push(id);
            }
            this.call_deadline = outer;
            result
        };
        self.or_else(inline, |this, reason| {
            let origin = match reason {
                Some(reason) => this.blame(reason),
                None => this.unmodelled(
                    format!("`{}` {}", function.path, obstacle.unwrap_or("is too large to be followed")),
                    "put a `#[bound]` on it, about its `&mut` parameters or its `return` value",
                ),
            };
            this.unknown_call(&args, output, origin)
        })
    }

    fn inline(&mut self, id: FnId, body: &'a syn::Block, args: Vec<Value>) -> Eval {
        let (function, signature) = (&self.sources[id], self.signature(id));
        self.notes.scopes.insert(function.scope);
        self.labelled(|this, exit| {
            this.frame.returns = Returns::To(exit);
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
                this.bind(binding)?;
            }
            let output = this.frame.output.clone();
            let value = this.block(body, &output)?;
            this.returned(value)
        })
    }
}
