//! The type of a variable that has none written, from how it is used later.
//!
//! Only a use by value counts: there the variable's type is the expected one, with no coercion in between.

use syn::visit::Visit;
use syn::{Expr, Stmt};

use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::source::Namespace;
use crate::typing::{Item, bare, member_name, plain_name};

/// Whether an expression's type can depend on what is expected of it.
fn needs_type(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::MethodCall(call) => match Name::of(&call.method).text.as_str() {
            "collect" | "into" | "sum" | "product" | "parse" | "try_into" => call.turbofish.is_none(),
            "unwrap" | "expect" => needs_type(&call.receiver),
            _ => false,
        },
        Expr::Call(call) => is_named(&call.func, &["default"]),
        Expr::If(branch) => {
            ends_in_need(&branch.then_branch)
                || branch.else_branch.as_ref().is_some_and(|(_, otherwise)| needs_type(otherwise))
        }
        Expr::Match(matched) => matched.arms.iter().any(|arm| needs_type(&arm.body)),
        Expr::Block(block) => block.label.is_some() || ends_in_need(&block.block),
        Expr::Loop(_) => true,
        _ => false,
    }
}

fn ends_in_need(block: &syn::Block) -> bool {
    matches!(block.stmts.last(), Some(Stmt::Expr(tail, None)) if needs_type(tail))
}

/// Whether it looks like a new collection, whose elements have no type yet.
fn is_empty_collection(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Call(call) => is_named(&call.func, &["new", "with_capacity"]),
        Expr::Macro(call) => call.mac.tokens.is_empty(),
        _ => false,
    }
}

fn is_named(function: &Expr, names: &[&str]) -> bool {
    matches!(function, Expr::Path(path) if path.path.segments.last().is_some_and(|last| names.contains(&Name::of(&last.ident).text.as_str())))
}

/// Looks for uses of one name.
struct Uses<'e, 'a> {
    extractor: &'e mut Extractor<'a>,
    name: Name,
    /// Whether `return` leaves the function, and not a closure in it.
    returns: bool,
    found: Option<Ty>,
    /// The name, or one that a use is resolved by, may mean something else further on.
    doubtful: bool,
}

impl<'a> Extractor<'a> {
    /// `rest` are the statements after the `let`, and `want` is what is expected of their block.
    pub fn type_from_uses(&mut self, pattern: &syn::Pat, init: &Expr, rest: &'a [Stmt], want: &Ty) -> Ty {
        // There are too many new collections to search for each, so only a nested one is worth it.
        let is_nested = |ty: &Ty| matches!(ty, Ty::Seq(_, elem, _) if elem.any(&mut |ty| matches!(ty, Ty::Seq(kind, ..) if kind.can_grow())));
        let is_open = needs_type(init) || is_empty_collection(init) && want.any(&mut |ty| is_nested(ty));
        let (syn::Pat::Ident(binding), true) = (pattern, is_open) else { return Ty::Unknown };
        let mut uses = Uses {
            extractor: self,
            name: Name::of(&binding.ident),
            returns: true,
            found: None,
            doubtful: false,
        };
        rest.iter().for_each(|statement| uses.visit_stmt(statement));
        uses.expect_of_block(rest, want);
        uses.found.filter(|_| !uses.doubtful).unwrap_or_default()
    }
}

impl<'a> Uses<'_, 'a> {
    fn expect_of_block(&mut self, statements: &'a [Stmt], want: &Ty) {
        if let Some(Stmt::Expr(tail, None)) = statements.last() {
            self.expect(tail, want);
        }
    }

    fn expect(&mut self, expr: &'a Expr, want: &Ty) {
        match bare(expr) {
            Expr::Path(_) if plain_name(expr).as_ref() == Some(&self.name) => {
                let is_owned = matches!(
                    want,
                    Ty::Seq(..) | Ty::Int(Some(_)) | Ty::Compound(Shape::Cow | Shape::Struct(_), _)
                );
                self.found = self.found.take().or(is_owned.then(|| want.clone()));
            }
            Expr::If(branch) => {
                self.expect_of_block(&branch.then_branch.stmts, want);
                branch.else_branch.iter().for_each(|(_, otherwise)| self.expect(otherwise, want));
            }
            Expr::Match(matched) => matched.arms.iter().for_each(|arm| self.expect(&arm.body, want)),
            Expr::Block(block) => self.expect_of_block(&block.block.stmts, want),
            Expr::Tuple(tuple) if matches!(want, Ty::Compound(Shape::Tuple, _)) => {
                tuple.elems.iter().enumerate().for_each(|(index, part)| self.expect(part, &want.arg(index)));
            }
            Expr::Call(call) => self.expect_of_arguments(call, want),
            _ => {}
        }
    }

    fn expect_of_arguments(&mut self, call: &'a syn::ExprCall, want: &Ty) {
        let Expr::Path(path) = bare(&call.func) else { return };
        if plain_name(&call.func)
            .is_none_or(|name| self.extractor.host.frame.bindings.lookup(&name).is_none())
        {
            let item = self.extractor.item(path.qself.as_ref(), &path.path, Namespace::Value);
            let hints = self.extractor.parameter_hints(&item, want);
            call.args.iter().zip(hints).for_each(|(arg, hint)| self.expect(arg, &hint));
        }
    }
}

impl<'a> Visit<'a> for Uses<'_, 'a> {
    fn visit_pat_ident(&mut self, binding: &'a syn::PatIdent) {
        let path = syn::Path::from(binding.ident.clone());
        let def =
            self.extractor.sources.resolve(self.extractor.host.frame.scope, &path, Namespace::Value).def;
        self.doubtful |=
            Name::of(&binding.ident).text == self.name.text || matches!(def, crate::source::Def::Fn(_));
        syn::visit::visit_pat_ident(self, binding);
    }

    fn visit_item(&mut self, _: &'a syn::Item) {
        self.doubtful = true;
    }

    fn visit_stmt_macro(&mut self, call: &'a syn::StmtMacro) {
        self.doubtful |= !self.extractor.is_std_macro(&call.mac);
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        let returns = self.returns;
        match expr {
            Expr::Closure(_) | Expr::Async(_) => self.returns = false,
            Expr::Return(syn::ExprReturn { expr: Some(value), .. }) if returns => {
                self.expect(value, &self.extractor.host.frame.output.clone())
            }
            Expr::Call(call) => self.expect_of_arguments(call, &Ty::Unknown),
            Expr::Assign(assign) if matches!(&*assign.left, Expr::Field(field) if plain_name(&field.base).is_some_and(|base| base.text == "self")) =>
            {
                let want = self.extractor.type_hint(&assign.left);
                self.expect(&assign.right, &want);
            }
            Expr::Struct(literal) => {
                if let Item::Constructor(ty, variant) =
                    self.extractor.item(literal.qself.as_ref(), &literal.path, Namespace::Type)
                {
                    for field in self.extractor.types.fields(&ty, variant) {
                        let given =
                            literal.fields.iter().find(|given| member_name(&given.member) == *field.name);
                        given.into_iter().for_each(|given| self.expect(&given.expr, &field.ty));
                    }
                }
            }
            _ => {}
        }
        syn::visit::visit_expr(self, expr);
        self.returns = returns;
    }
}
