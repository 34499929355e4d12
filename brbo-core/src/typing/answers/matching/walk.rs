//! Reaches the expressions and patterns of a body, through its blocks and macros.

use syn::Expr;
use syn::visit::{self, Visit};

use super::{Matcher, Role};
use crate::source::MacroCall;
use crate::typing::Select;
use crate::typing::answers::extent;

impl<'a> Visit<'a> for Matcher<'_, 'a> {
    fn visit_attribute(&mut self, _: &'a syn::Attribute) {}

    fn visit_item(&mut self, _: &'a syn::Item) {}

    fn visit_expr(&mut self, expr: &'a Expr) {
        self.operand(expr, Role::Value);
    }

    fn visit_block(&mut self, block: &'a syn::Block) {
        self.text = self.text.or_else(|| {
            extent::of_tokens(self.sources(), block.brace_token.span.join(), block.brace_token.span.join())
        });
        let outer = self.scope;
        let Some(inner) = self.sources().block_scope(outer, block) else {
            // Its items were not collected, so the evaluator refuses it, with advice of its own.
            let whole = block.brace_token.span.join();
            return self.unread_macros.extend(extent::of_tokens(self.sources(), whole, whole));
        };
        self.scope = inner;
        visit::visit_block(self, block);
        self.scope = outer;
    }

    fn visit_pat_ident(&mut self, pattern: &'a syn::PatIdent) {
        self.declare(&pattern.ident);
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_pat(&mut self, pattern: &'a syn::Pat) {
        match pattern {
            syn::Pat::Macro(call) => self
                .expansions
                .of(self.scope, &call.mac)
                .pattern
                .iter()
                .for_each(|inner| self.visit_pat(inner)),
            _ => visit::visit_pat(self, pattern),
        }
    }

    fn visit_type_macro(&mut self, call: &'a syn::TypeMacro) {
        self.note_unread(&call.mac);
    }

    fn visit_macro(&mut self, call: &'a syn::Macro) {
        let invocation = self.expansions.of(self.scope, call);
        if let Some(select) = &invocation.select {
            return self.visit_select(call, select);
        }
        let name = match &invocation.call {
            MacroCall::Std(name) => name.as_str(),
            _ => "",
        };
        let is_known = match &invocation.call {
            MacroCall::Foreign(_) | MacroCall::Failed(_) | MacroCall::Assume => false,
            _ => invocation.body.is_some(),
        };
        if !is_known {
            self.note_unread(call);
        }
        for (index, statement) in invocation.body.iter().flat_map(|body| &body.stmts).enumerate() {
            match statement {
                // `write!` calls a method on its first argument.
                syn::Stmt::Expr(sink, _) if index == 0 && matches!(name, "write" | "writeln") => {
                    self.operand(sink, Role::Base)
                }
                syn::Stmt::Expr(Expr::Assign(named), _)
                    if !matches!(invocation.call, MacroCall::Expanded { .. })
                        && matches!(*named.left, Expr::Path(_)) =>
                {
                    self.operand(&named.right, Role::Value);
                }
                _ => self.visit_stmt(statement),
            }
        }
        if name == "matches" {
            invocation.pattern.iter().for_each(|pattern| self.visit_pat(pattern));
        }
    }
}

impl<'a> Matcher<'_, 'a> {
    fn visit_select(&mut self, call: &syn::Macro, select: &'a Select) {
        // Only the macro's own code is unread. Its arguments have to match in full.
        let name = syn::spanned::Spanned::span(&call.path);
        self.unread_macros.extend(extent::of_tokens(self.sources(), name, name));
        for branch in &select.branches {
            self.is_tried_by_reference = true;
            self.visit_pat(&branch.pattern);
            self.is_tried_by_reference = false;
            branch
                .guard
                .iter()
                .chain([&branch.future, &branch.handler])
                .for_each(|expr| self.visit_expr(expr));
        }
        select.otherwise.iter().for_each(|expr| self.visit_expr(expr));
    }

    fn note_unread(&mut self, call: &syn::Macro) {
        let name = syn::spanned::Spanned::span(&call.path);
        self.unread_macros.extend(extent::of_tokens(self.sources(), name, call.delimiter.span().close()));
    }
}
