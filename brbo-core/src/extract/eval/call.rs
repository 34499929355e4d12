//! Calls by path, and their arguments.

use super::place::Access;
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::source::Namespace;
use crate::typing::{Called, Item, bare, expr_span, plain_name};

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
            if let Some(callee) = self.resolved_path(path, &item, want) {
                let args = self.confirmed_arguments(&call.args, &callee.parameters)?;
                self.note_request(
                    &call.args,
                    matches!(&callee.target, Called::Inherent { name, .. } if name == "with_capacity"),
                );
                return self.handing_over(args.clone().iter(), |this| this.call_resolved(&callee, args));
            }
            if !matches!(item, Item::Const(_)) {
                let hints = self.parameter_hints(&item, want);
                let args = self.arguments(&call.args, &hints)?;
                self.note_request(
                    &call.args,
                    matches!(&item, Item::Associated(item) if item.name == "with_capacity"),
                );
                if !matches!(item, Item::Constructor(..)) {
                    args.iter().for_each(|arg| self.guards.abandon(arg));
                }
                return self.call_item(&item, args, want);
            }
        }
        let callee = self.operand(&call.func, Access::Unsure, &Ty::Unknown)?;
        let callee = self.as_consumed(callee, call)?;
        let (callee, args) = self.arguments_after(&callee, &call.args, &[])?;
        for arg in &args {
            self.may_coerce(arg);
            self.guards.abandon(arg);
        }
        self.call_operand(&callee, args, want)
    }

    /// A call through `FnOnce` runs a copy of a closure that is `Copy`, and leaves the state of the original alone.
    fn as_consumed(&mut self, callee: Operand, call: &syn::ExprCall) -> Eval<Operand> {
        let consumes = self.answers().map_or(Fit::No, |answers| answers.consumes_callee(call));
        if consumes == Fit::No {
            return Ok(callee);
        }
        let original = self.load(&callee)?;
        match self.duplicated(original.clone())? {
            copy if copy == original => Ok(callee),
            copy if consumes == Fit::Yes => Ok(Operand::Value(copy)),
            _ => self.refuse(
                "a macro repeats this call, and only some of its copies take the closure by value",
                "write the call out",
            ),
        }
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
}
