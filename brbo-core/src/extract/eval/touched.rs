//! Which fields of a `&mut` parameter a function can write, by its text. This serves callees that cannot be run.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use syn::visit::{self, Visit};
use syn::{Expr, FnArg, Pat};

use super::{Extractor, parameter_name};
use crate::extract::prelude::*;
use crate::source::MacroCall;
use crate::typing::{Answers, Called, Expansions, Reading, Resolved, bare, member_name, plain_name};

/// Past this many functions, anything may be written.
const MAX_FUNCTIONS: usize = 200;

/// The answers so far.
#[derive(Default)]
pub struct Touched(FxHashMap<Parameter, Option<BTreeSet<usize>>>);

#[derive(PartialEq, Eq, Hash)]
struct Parameter {
    function: FnId,
    index: usize,
    of_struct: AdtId,
}

/// The uses of one parameter in one body.
struct Uses<'u, 'a> {
    parameter: String,
    answers: &'u Answers,
    expansions: &'u Expansions<'a>,
    /// The fields that are used otherwise than through a `&`.
    fields: Vec<String>,
    /// The methods that get the parameter as their `&mut self`.
    methods: Vec<FnId>,
    /// Whether it is used in some other way, or code that cannot be seen may use it.
    is_lost: bool,
}

impl Extractor<'_> {
    /// The fields of the struct `id` that `function` can write through its parameter number `index`. `None` for any.
    pub(super) fn touched_fields(
        &mut self,
        function: FnId,
        index: usize,
        id: AdtId,
    ) -> Option<BTreeSet<usize>> {
        let question = Parameter { function, index, of_struct: id };
        if let Some(known) = self.host.caches.touched.0.get(&question) {
            return known.clone();
        }
        let fields = self.find_touched_fields(function, index, id);
        self.host.caches.touched.0.insert(question, fields.clone());
        fields
    }

    fn find_touched_fields(&mut self, function: FnId, index: usize, id: AdtId) -> Option<BTreeSet<usize>> {
        let (mut pending, mut seen, mut fields) = (vec![(function, index)], Vec::new(), BTreeSet::new());
        while let Some((function, index)) = pending.pop() {
            if seen.contains(&(function, index)) {
                continue;
            }
            seen.push((function, index));
            let written = &self.sources[function];
            let input = written.sig.inputs.get(index)?;
            let is_plain = match input {
                FnArg::Typed(typed) => matches!(&*typed.pat, Pat::Ident(name) if name.subpat.is_none()),
                FnArg::Receiver(_) => true,
            };
            let is_for_struct = matches!(&self.types.signature(function).parameters[index], Ty::Mut(to) if to.adt() == Some(id));
            if !is_plain || !is_for_struct || written.rewritten_by.is_some() || seen.len() > MAX_FUNCTIONS {
                return None;
            }
            let Reading::Confirmed(answers) = self.reading_of(function) else { return None };
            let mut uses = Uses {
                parameter: parameter_name(input)?,
                answers: &answers,
                expansions: &self.host.caches.expansions,
                fields: Vec::new(),
                methods: Vec::new(),
                is_lost: false,
            };
            uses.visit_block(written.body.as_ref()?);
            if uses.is_lost {
                return None;
            }
            for name in &uses.fields {
                fields.insert(self.types.position(Shape::Struct(id), 0, name)?);
            }
            pending.extend(uses.methods.iter().map(|&method| (method, 0)));
        }
        Some(fields)
    }
}

impl Uses<'_, '_> {
    /// A variable that shadows the parameter is taken for it, which only adds uses.
    fn is_parameter(&self, expr: &Expr) -> bool {
        plain_name(expr).is_some_and(|name| name.text == self.parameter)
    }

    /// Whether rustc runs no `Deref` impl of the crate's on the expression.
    fn is_direct(&self, expr: &Expr) -> bool {
        self.answers.implicit(expr).is_none_or(|implicit| implicit.derefs.is_empty() && !implicit.is_mixed)
    }

    /// Whether it is the parameter, or one of its fields however deep.
    fn is_own_place(&self, expr: &Expr) -> bool {
        self.is_direct(expr)
            && match bare(expr) {
                Expr::Field(field) => self.is_own_place(&field.base),
                _ => self.is_parameter(expr),
            }
    }
}

impl<'a> Visit<'a> for Uses<'_, 'a> {
    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Path(path) => {
                self.is_lost |=
                    path.path.get_ident().is_some_and(|name| Name::of(name).text == self.parameter);
            }
            Expr::Verbatim(tokens) => self.is_lost |= !tokens.is_empty(),
            Expr::Field(field) if self.is_parameter(&field.base) && self.is_direct(&field.base) => {
                self.fields.push(member_name(&field.member));
            }
            Expr::Reference(borrow) if borrow.mutability.is_none() && self.is_own_place(&borrow.expr) => {}
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_expr_method_call(&mut self, call: &'a syn::ExprMethodCall) {
        let callees = self.answers.method(call);
        // A `&&mut` that is passed by value gives no way to write either.
        let only_reads = |callee: &Resolved| matches!(callee.parameters.first(), Some(Ty::Shared(_)));
        let own = |callee: &Resolved| match &callee.target {
            Called::Function(method) => Some(method.function),
            _ => None,
        };
        match callees.iter().map(own).collect::<Option<Vec<_>>>() {
            _ if callees.is_empty() || !self.is_own_place(&call.receiver) => self.visit_expr(&call.receiver),
            _ if callees.iter().all(only_reads) => {}
            Some(methods) if self.is_parameter(&call.receiver) => self.methods.extend(methods),
            _ => self.visit_expr(&call.receiver),
        }
        call.args.iter().for_each(|arg| self.visit_expr(arg));
    }

    fn visit_macro(&mut self, call: &'a syn::Macro) {
        let in_sight = self.expansions.known(call).filter(|invocation| match &invocation.call {
            MacroCall::Std(name) => name != "include",
            MacroCall::Expanded { .. } | MacroCall::Assume => true,
            MacroCall::Foreign(_) | MacroCall::Failed(_) => false,
        });
        match in_sight.and_then(|invocation| Some((invocation.body.as_ref()?, &invocation.pattern))) {
            Some((body, pattern)) => {
                self.visit_block(body);
                pattern.iter().for_each(|pattern| self.visit_pat(pattern));
            }
            None => self.is_lost = true,
        }
    }

    /// An item cannot see the parameter, and a local macro is looked at where it is called.
    fn visit_item(&mut self, item: &'a syn::Item) {
        self.is_lost |=
            matches!(item, syn::Item::Macro(syn::ItemMacro { ident: None, .. }) | syn::Item::Verbatim(_));
    }
}
