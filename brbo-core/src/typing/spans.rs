//! Spans of expressions. `Spanned` would print each one to tokens first, which is too slow to do at every step.

use proc_macro2::Span;
use syn::Expr;
use syn::spanned::Spanned;

pub fn joined(first: Span, last: Span) -> Span {
    first.join(last).unwrap_or(last)
}

pub fn expr_span(expr: &Expr) -> Span {
    match expr {
        Expr::Path(path) if path.qself.is_none() => path_span(&path.path),
        Expr::Lit(literal) => literal.lit.span(),
        Expr::Paren(inner) => inner.paren_token.span.join(),
        Expr::Group(inner) => expr_span(&inner.expr),
        Expr::MethodCall(call) => joined(start(expr), call.paren_token.span.close()),
        Expr::Call(call) => joined(start(expr), call.paren_token.span.close()),
        Expr::Index(index) => joined(start(expr), index.bracket_token.span.close()),
        Expr::Field(field) => joined(start(expr), field.member.span()),
        Expr::Try(inner) => joined(start(expr), inner.question_token.span),
        Expr::Binary(binary) => joined(start(expr), expr_span(&binary.right)),
        Expr::Assign(assign) => joined(start(expr), expr_span(&assign.right)),
        Expr::Reference(reference) => joined(reference.and_token.span, expr_span(&reference.expr)),
        Expr::Macro(call) => macro_span(&call.mac),
        Expr::ForLoop(looped) => joined(looped.for_token.span, expr_span(&looped.expr)),
        Expr::While(looped) => joined(looped.while_token.span, expr_span(&looped.cond)),
        Expr::Loop(looped) => looped.loop_token.span,
        Expr::If(branch) => branch.if_token.span,
        Expr::Match(branch) => branch.match_token.span,
        Expr::Block(block) => block.block.brace_token.span.open(),
        Expr::Closure(closure) => joined(closure.inputs_begin.span, closure.inputs_end.span),
        _ => expr.span(),
    }
}

fn start(expr: &Expr) -> Span {
    match expr {
        Expr::MethodCall(call) => start(&call.receiver),
        Expr::Call(call) => start(&call.func),
        Expr::Index(index) => start(&index.expr),
        Expr::Field(field) => start(&field.base),
        Expr::Try(inner) => start(&inner.expr),
        Expr::Binary(binary) => start(&binary.left),
        Expr::Assign(assign) => start(&assign.left),
        _ => expr_span(expr),
    }
}

fn path_span(path: &syn::Path) -> Span {
    match (path.segments.first(), path.segments.last()) {
        (Some(first), Some(last)) if path.segments.len() > 1 => joined(first.ident.span(), last.ident.span()),
        (Some(only), _) => only.ident.span(),
        _ => path.span(),
    }
}

pub fn macro_span(call: &syn::Macro) -> Span {
    joined(path_span(&call.path), call.delimiter.span().close())
}

pub fn statement_span(statement: &syn::Stmt) -> Span {
    match statement {
        syn::Stmt::Local(local) => joined(local.let_token.span, local.semi_token.span),
        syn::Stmt::Expr(expr, _) => expr_span(expr),
        syn::Stmt::Macro(call) => macro_span(&call.mac),
        syn::Stmt::Item(item) => item.span(),
    }
}
