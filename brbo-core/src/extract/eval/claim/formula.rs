//! The body of a function that a claim calls, as a measure.
//!
//! Only unsigned arithmetic on fields and lengths is read, so a body that is read changes nothing and sees no cell.

use std::rc::Rc;

use syn::{Expr, Pat, Stmt};

use super::arms::Bound;
use super::bound::{Element, Entry, Read};
use crate::extract::AssumptionKind;
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::source::Namespace;
use crate::spec::BinOp;
use crate::typing::{Env, Item, bare, member_name, plain_name};

#[derive(Clone)]
pub enum Local {
    /// With its declared type, which decides what a method means where the value's own type may not.
    Place(Read, Ty),
    /// With its type, if that is known.
    Number(Measure, Option<IntTy>),
}

/// What is in scope at one point of the body.
#[derive(Clone)]
pub struct Formula<'f> {
    entry: &'f Entry,
    /// Present inside a closure.
    element: Option<Element<'f>>,
    /// A local has no value inside a closure if it depends on the element of an outer one.
    locals: Vec<(Name, Option<Local>)>,
    running: Vec<FnId>,
}

impl<'f> Formula<'f> {
    pub fn new(entry: &'f Entry, in_closure: bool) -> Self {
        Formula { entry, element: in_closure.then(Element::default), locals: Vec::new(), running: Vec::new() }
    }
}

fn fixed(value: impl Into<Poly>) -> Measure {
    Measure::Fixed(value.into())
}

impl<'a> Extractor<'a> {
    pub(super) fn formula_of(&mut self, id: FnId, arguments: Vec<Local>, caller: &Formula) -> Eval<Measure> {
        let (function, signature) = (&self.sources[id], self.types.signature(id));
        let mut scope = Formula { locals: Vec::new(), ..caller.clone() };
        scope.running.push(id);
        if caller.running.contains(&id) {
            return self.unreadable(&scope, "is recursive");
        }
        let is_plain = function.rewritten_by.is_none()
            && function.sig.asyncness.is_none()
            && !self.sources.is_in_library(function.scope);
        let Some(body) = function.body.as_ref().filter(|_| is_plain) else {
            return self.unreadable(&scope, "has no body that can be read");
        };
        if signature.output.int().is_none_or(|int| int.signed) {
            return self.unreadable(&scope, "does not return an unsigned integer");
        }
        if arguments.len() != signature.parameters.len() {
            return self.unreadable(&scope, "takes another number of arguments");
        }
        self.notes.scopes.insert(function.scope);
        let text = format!("`{}` does not overflow", function.path);
        self.take_for_granted(AssumptionKind::Contract, text, function.location.clone());
        let own =
            Entry { env: Env::new(function.scope, Rc::new(signature.holes.clone())), ..caller.entry.clone() };
        self.in_claim(&own, |this| {
            this.confirm_function(id)?;
            this.host.frame.answers = None;
            for ((input, declared), argument) in
                function.sig.inputs.iter().zip(&signature.parameters).zip(arguments)
            {
                let argument = this.passed_as(argument, declared, &scope)?;
                match input {
                    syn::FnArg::Receiver(_) => scope
                        .locals
                        .push((Name { text: "self".to_owned(), marks: Vec::new() }, Some(argument))),
                    syn::FnArg::Typed(typed) => this.declare_local(&typed.pat, argument, &mut scope)?,
                }
            }
            this.formula_block(body, &scope)
        })
    }

    fn passed_as(&mut self, argument: Local, declared: &Ty, scope: &Formula) -> Eval<Local> {
        let fits = match (&argument, declared.peeled()) {
            _ if matches!(declared, Ty::Mut(_)) => false,
            (Local::Number(..), Ty::Int(Some(int))) => !int.signed,
            (Local::Place(_, Ty::Int(None)), Ty::Int(_)) => true,
            (Local::Place(_, ty), declared) => match (ty.peeled(), declared) {
                (Ty::Seq(..), Ty::Seq(..)) => true,
                // A `&W<W<u8>>` can be coerced to a `&W<u8>`.
                (whole @ Ty::Compound(given, parameters), Ty::Compound(wanted, _)) => {
                    let has_target = |id| self.types.implements(id, "Deref", "deref");
                    given == wanted && (parameters.is_empty() || !whole.adt().is_some_and(has_target))
                }
                (given, wanted) => given == wanted,
            },
            _ => false,
        };
        match argument {
            _ if !fits => self.unreadable(scope, "takes a `&mut`, or an argument of another type"),
            Local::Number(value, _) => Ok(Local::Number(value, declared.peeled().int())),
            Local::Place(read, _) => Ok(Local::Place(read, declared.clone())),
        }
    }

    fn declare_local(&mut self, pattern: &Pat, value: Local, scope: &mut Formula) -> Eval<()> {
        let ty = if let Local::Place(_, ty) = &value { ty.clone() } else { Ty::Unknown };
        let names = self.names_in(pattern, &ty, Route::new())?;
        self.declare_parts(names, &value, scope)
    }

    fn declare_parts(&mut self, names: Vec<Bound>, whole: &Local, scope: &mut Formula) -> Eval<()> {
        for Bound { name, route } in names {
            let part = self.part_of_local(whole.clone(), &route, scope)?;
            scope.locals.push((name, Some(part)));
        }
        Ok(())
    }

    fn part_of_local(&mut self, whole: Local, route: &[Hop], scope: &Formula) -> Eval<Local> {
        match whole {
            _ if route.is_empty() => Ok(whole),
            Local::Place(read, ty) => Ok(Local::Place(
                self.read_along(read, route)?,
                self.type_along(&ty, route).unwrap_or_default(),
            )),
            Local::Number(..) => self.not_a_formula(scope),
        }
    }

    fn formula_block(&mut self, block: &syn::Block, scope: &Formula) -> Eval<Measure> {
        if self.sources.block_scope(self.host.frame.scope, block) != Some(self.host.frame.scope) {
            return self.unreadable(scope, "declares items in its body");
        }
        let Some((Stmt::Expr(last, None), lets)) = block.stmts.split_last() else {
            return self.not_a_formula(scope);
        };
        let mut scope = scope.clone();
        for statement in lets {
            let Stmt::Local(syn::Local { pat, init: Some(init), .. }) = statement else {
                return self.not_a_formula(&scope);
            };
            if init.diverge.is_some() {
                return self.not_a_formula(&scope);
            }
            let value = self.formula(&init.expr, &scope)?;
            match pat {
                Pat::Type(typed) => {
                    let value = self.passed_as(value, &self.types.lower(&self.env(), &typed.ty), &scope)?;
                    self.declare_local(&typed.pat, value, &mut scope)?;
                }
                _ => self.declare_local(pat, value, &mut scope)?,
            }
        }
        Ok(self.formula_number(last, &scope)?.0)
    }

    fn formula_number(&mut self, expr: &Expr, scope: &Formula) -> Eval<(Measure, Option<IntTy>)> {
        match self.formula(expr, scope)? {
            Local::Number(value, ty) => Ok((value, ty)),
            Local::Place(read, ty) => match ty.peeled() {
                Ty::Int(Some(int)) if !int.signed => {
                    Ok((self.read_operand(read, Reading::Int, scope.entry)?, Some(*int)))
                }
                _ => self.unreadable(scope, "computes with something other than unsigned integers"),
            },
        }
    }

    fn formula(&mut self, expr: &Expr, scope: &Formula) -> Eval<Local> {
        self.spend()?;
        let untyped = |value| Local::Number(value, None);
        match bare(expr) {
            Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(int), .. })
                if !int.suffix().starts_with(['i', 'f']) =>
            {
                let Ok(value) = int.base10_parse::<u128>() else { return self.not_a_formula(scope) };
                Ok(Local::Number(fixed(Poly::constant(value)), IntTy::named(int.suffix(), self.usize.bits)))
            }
            Expr::Path(path) => self.formula_name(expr, path, scope),
            Expr::Reference(inner) if inner.mutability.is_none() => self.formula(&inner.expr, scope),
            Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), expr, .. }) => match self
                .formula(expr, scope)?
            {
                // It may run the type's own `deref`.
                Local::Place(_, ty)
                    if ty.peeled().adt().is_some_and(|id| self.types.implements(id, "Deref", "deref")) =>
                {
                    self.not_a_formula(scope)
                }
                value => Ok(value),
            },
            Expr::Field(field) => {
                let (base, name) = (self.formula(&field.base, scope)?, member_name(&field.member));
                let Local::Place(_, ty) = &base else { return self.not_a_formula(scope) };
                // A field that is private here would be looked for behind the type's `Deref`.
                if ty.peeled().adt().is_some_and(|id| {
                    self.field_type(id, std::slice::from_ref(&name), self.host.frame.scope).is_none()
                }) {
                    return self.not_a_formula(scope);
                }
                let hop = self.field_hop(ty, &name)?;
                self.part_of_local(base, &[hop], scope)
            }
            Expr::Binary(binary) => {
                let op = match binary.op {
                    syn::BinOp::Add(_) => BinOp::Add,
                    syn::BinOp::Sub(_) => BinOp::Sub,
                    syn::BinOp::Mul(_) => BinOp::Mul,
                    syn::BinOp::Div(_) => BinOp::Div,
                    syn::BinOp::Rem(_) => BinOp::Rem,
                    _ => return self.not_a_formula(scope),
                };
                self.formula_operation(op, &binary.left, &binary.right, scope)
            }
            Expr::Cast(cast) => {
                let Some(target) = self.types.lower(&self.env(), &cast.ty).int().filter(|int| !int.signed)
                else {
                    return self.not_a_formula(scope);
                };
                let value = match self.formula_number(&cast.expr, scope)? {
                    (value, Some(source)) if source.bits <= target.bits => value,
                    (value, _) => {
                        self.combine(BinOp::Rem, value, fixed(target.max() + 1), scope.element.as_ref())?
                    }
                };
                Ok(Local::Number(value, Some(target)))
            }
            Expr::Block(inner) if inner.label.is_none() => {
                self.formula_block(&inner.block, scope).map(untyped)
            }
            Expr::If(branch) => self.formula_if(branch, scope).map(untyped),
            Expr::Match(matching) => {
                let patterns: Vec<_> = matching.arms.iter().map(|arm| &arm.pat).collect();
                let mut value_of = |this: &mut Self, arm: usize, scope: &Formula| {
                    Ok(this.formula_number(&matching.arms[arm].body, scope)?.0)
                };
                self.formula_match(&matching.expr, &patterns, scope, &mut value_of).map(untyped)
            }
            Expr::Call(call) => {
                let Expr::Path(path) = bare(&call.func) else { return self.not_a_formula(scope) };
                let is_local = plain_name(&call.func)
                    .is_some_and(|name| scope.locals.iter().any(|(own, _)| own.text == name.text));
                let Some(function) = self.claimed_function(path).filter(|_| !is_local) else {
                    return self.not_a_formula(scope);
                };
                self.formula_call(function, call.args.iter(), scope)
            }
            Expr::MethodCall(call) => self.formula_method(call, scope),
            _ => self.not_a_formula(scope),
        }
    }

    fn formula_name(&mut self, expr: &Expr, path: &syn::ExprPath, scope: &Formula) -> Eval<Local> {
        if let Some(name) = plain_name(bare(expr)) {
            match scope.locals.iter().rfind(|(own, _)| own.text == name.text) {
                Some((own, Some(value))) if own.marks == name.marks => return Ok(value.clone()),
                None if !self.host.frame.generics.contains_key(name.text.as_str()) => {}
                _ => return self.not_a_formula(scope),
            }
        }
        let is_constant = match self.item(path.qself.as_ref(), &path.path, Namespace::Value) {
            Item::Const(_) => true,
            Item::Associated(item) => !item.ty.any(&mut |part| matches!(part, Ty::Hole(_) | Ty::Unknown)),
            _ => false,
        };
        match is_constant.then(|| self.path_value(path, &Ty::Unknown)).transpose()? {
            Some(Value::Int(Num { poly, ty: Some(int) })) if !int.signed && poly.as_constant().is_some() => {
                Ok(Local::Number(fixed(poly), Some(int)))
            }
            _ => self.not_a_formula(scope),
        }
    }

    fn formula_operation(&mut self, op: BinOp, left: &Expr, right: &Expr, scope: &Formula) -> Eval<Local> {
        let ((a, first), (b, second)) =
            (self.formula_number(left, scope)?, self.formula_number(right, scope)?);
        let ty = first.or(second);
        // Bare literals may be `i32`, whose difference can be negative without an overflow.
        if ty.is_none() && matches!(op, BinOp::Sub | BinOp::SaturatingSub) {
            return self.unreadable(scope, "subtracts numbers whose type is not written");
        }
        Ok(Local::Number(self.combine(op, a, b, scope.element.as_ref())?, ty))
    }

    fn formula_call<'x>(
        &mut self,
        function: FnId,
        arguments: impl Iterator<Item = &'x Expr>,
        scope: &Formula,
    ) -> Eval<Local> {
        let arguments = arguments.map(|argument| self.formula(argument, scope)).collect::<Eval<_>>()?;
        Ok(Local::Number(
            self.formula_of(function, arguments, scope)?,
            self.types.signature(function).output.int(),
        ))
    }

    fn formula_method(&mut self, call: &syn::ExprMethodCall, scope: &Formula) -> Eval<Local> {
        let (name, arguments) = (Name::of(&call.method).text, call.args.iter().collect::<Vec<_>>());
        if name == "sum"
            && let Expr::MethodCall(map) = bare(&call.receiver)
        {
            return self.formula_sum(map, scope).map(|total| Local::Number(total, None));
        }
        let receiver = self.formula(&call.receiver, scope)?;
        if let Local::Place(_, ty) = &receiver
            && let Some(function) = self.claimed_dot_call(ty, &name)
        {
            return self.formula_call(function, [&*call.receiver].into_iter().chain(arguments), scope);
        }
        let op = match (name.as_str(), receiver, arguments.len()) {
            _ if !self.is_standard_method(&name) => return self.not_a_formula(scope),
            ("len", Local::Place(read, ty), 0) if matches!(ty.peeled(), Ty::Seq(..)) => {
                return Ok(Local::Number(
                    self.read_operand(read, Reading::Len, scope.entry)?,
                    Some(self.usize),
                ));
            }
            ("max", _, 1) => BinOp::Max,
            ("min", _, 1) => BinOp::Min,
            ("saturating_sub", _, 1) => BinOp::SaturatingSub,
            ("div_ceil", _, 1) => BinOp::DivCeil,
            _ => return self.not_a_formula(scope),
        };
        self.formula_operation(op, &call.receiver, arguments[0], scope)
    }

    /// The sum of `items.iter().map(|item| ..)`.
    fn formula_sum(&mut self, map: &syn::ExprMethodCall, scope: &Formula) -> Eval<Measure> {
        let (Expr::MethodCall(iter), Some(Expr::Closure(closure))) =
            (bare(&map.receiver), map.args.first().map(bare))
        else {
            return self.not_a_formula(scope);
        };
        let is_standard = Name::of(&map.method).text == "map"
            && Name::of(&iter.method).text == "iter"
            && ["iter", "map", "sum"].iter().all(|name| self.is_standard_method(name))
            // A `Sum` impl of the crate's may add up in any way.
            && self.types.candidates("sum").iter().all(|other| self.sources.is_in_library(self.sources[other.function].scope));
        let (true, Local::Place(items, declared), Some(pattern)) =
            (is_standard, self.formula(&iter.receiver, scope)?, closure.inputs.first())
        else {
            return self.not_a_formula(scope);
        };
        let (Ty::Seq(kind, elem, _), actual @ Ty::Seq(..)) = (declared.peeled(), self.operand_type(&items))
        else {
            return self.not_a_formula(scope);
        };
        if kind.is_text() {
            return self.not_a_formula(scope);
        }
        let mut inner = Formula { element: Some(Element::default()), ..scope.clone() };
        for (_, value) in &mut inner.locals {
            value.take_if(|value| {
                !matches!(value, Local::Place(Read::Known(_), _) | Local::Number(Measure::Fixed(_), _))
            });
        }
        let item = Read::Part(Route::new(), self.type_along(&actual.arg(0), &[]).unwrap_or_default());
        let ty = self.type_along(elem, &[]).unwrap_or_default();
        self.declare_local(pattern, Local::Place(item, ty), &mut inner)?;
        let each = self.formula_number(&closure.body, &inner)?.0;
        self.nested_sum(&each, &items, scope.entry)
    }

    fn formula_match(
        &mut self,
        subject: &Expr,
        patterns: &[&Pat],
        scope: &Formula,
        value_of: &mut dyn FnMut(&mut Self, usize, &Formula) -> Eval<Measure>,
    ) -> Eval<Measure> {
        let subject = self.formula(subject, scope)?;
        let Local::Place(read, _) = &subject else { return self.not_a_formula(scope) };
        self.by_variant(read, patterns, scope.entry, scope.element.as_ref(), &mut |this, arm, names| {
            let mut scope = scope.clone();
            this.declare_parts(names, &subject, &mut scope)?;
            value_of(this, arm, &scope)
        })
    }

    fn formula_if(&mut self, branch: &syn::ExprIf, scope: &Formula) -> Eval<Measure> {
        let Some((_, otherwise)) = &branch.else_branch else { return self.not_a_formula(scope) };
        let otherwise = self.formula_number(otherwise, scope)?.0;
        if let Expr::Let(test) = bare(&branch.cond) {
            let mut value_of = |this: &mut Self, arm: usize, scope: &Formula| {
                if arm == 0 { this.formula_block(&branch.then_branch, scope) } else { Ok(otherwise.clone()) }
            };
            return self.formula_match(&test.expr, &[&test.pat, &syn::parse_quote!(_)], scope, &mut value_of);
        }
        let then = self.formula_block(&branch.then_branch, scope)?;
        let test = match bare(&branch.cond) {
            Expr::Binary(comparison) => {
                let (left, right) = (
                    self.formula_number(&comparison.left, scope)?.0,
                    self.formula_number(&comparison.right, scope)?.0,
                );
                let (larger, smaller, margin) = match comparison.op {
                    syn::BinOp::Ge(_) => (left, right, 0),
                    syn::BinOp::Gt(_) => (left, right, 1),
                    syn::BinOp::Le(_) => (right, left, 0),
                    syn::BinOp::Lt(_) => (right, left, 1),
                    _ => return self.not_a_formula(scope),
                };
                Measure::binary(
                    MeasureOp::Sub,
                    larger,
                    Measure::binary(MeasureOp::Add, smaller, fixed(margin)),
                )
            }
            flag => match self.formula(flag, scope)? {
                Local::Place(read, ty) if *ty.peeled() == Ty::Bool => Measure::binary(
                    MeasureOp::Sub,
                    self.read_operand(read, Reading::Tag, scope.entry)?,
                    fixed(1),
                ),
                _ => return self.not_a_formula(scope),
            },
        };
        self.settled(Measure::choice(test, then, otherwise, None), scope.element.as_ref())
    }

    fn not_a_formula<T>(&self, scope: &Formula) -> Eval<T> {
        self.unreadable(scope, "does more than compute with fields and lengths")
    }

    fn unreadable<T>(&self, scope: &Formula, why: &str) -> Eval<T> {
        let path = scope.running.last().map_or("", |&id| self.sources[id].path.as_str());
        self.refuse(
            format!("the claim calls `{path}`, which {why}"),
            "such a function can use `let`, `if`, `match`, `len()`, `iter().map(..).sum()`, unsigned arithmetic and \
             others like it; or write the value out",
        )
    }
}
