//! The body of a function that is marked `describes_callee`: one call that is given the parameters as they are.

use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Expr, FnArg, Pat, Result, Stmt};

use super::mistake;

/// How a function passes its parameters on.
#[cfg_attr(not(feature = "analysis"), allow(dead_code))]
pub struct Forwarding {
    /// For each parameter, its position among the call's arguments. A receiver is the first of those.
    pub positions: Vec<usize>,
    pub is_awaited: bool,
}

impl Forwarding {
    pub fn of(signature: &syn::Signature, body: &syn::Block) -> Result<Self> {
        let (call, is_awaited) = match sole_expression(body)? {
            Expr::Await(awaited) => (without_wrappers(&awaited.base)?, true),
            call => (call, false),
        };
        let arguments: Vec<&Expr> = match call {
            Expr::Call(call) if matches!(without_wrappers(&call.func)?, Expr::Path(_)) => {
                call.args.iter().collect()
            }
            Expr::MethodCall(call) => [&*call.receiver].into_iter().chain(&call.args).collect(),
            other => return Err(not_one_call(other.span())),
        };
        if let (Some(asyncness), false) = (signature.asyncness, is_awaited) {
            let message = "an `async` function with `describes_callee` has to await its call";
            return Err(mistake(asyncness.span, message, "add `.await` to the call, or remove `async`"));
        }
        let names = signature.inputs.iter().map(parameter_name).collect::<Result<Vec<_>>>()?;
        let mut positions = vec![None; names.len()];
        for (position, argument) in arguments.into_iter().enumerate() {
            let name = match without_wrappers(argument)? {
                Expr::Path(path) => path.path.get_ident().map(|name| name.unraw().to_string()),
                _ => None,
            };
            let help = "give each argument a parameter of its own, of the type that the callee takes";
            let Some(index) = names.iter().position(|known| Some(known) == name.as_ref()) else {
                let message = "with `describes_callee`, each argument has to be a parameter as it is";
                return Err(mistake(argument.span(), message, help));
            };
            if positions[index].replace(position).is_some() {
                return Err(mistake(argument.span(), format!("`{}` is passed on twice", names[index]), help));
            }
        }
        let passed = |((position, name), input): ((Option<usize>, &String), &FnArg)| {
            position.ok_or_else(|| {
                let help = "with `describes_callee`, the parameters stand for the callee's: remove this one";
                mistake(input.span(), format!("`{name}` is not passed on"), help)
            })
        };
        let positions = positions.into_iter().zip(&names).zip(&signature.inputs).map(passed);
        Ok(Forwarding { positions: positions.collect::<Result<_>>()?, is_awaited })
    }
}

fn parameter_name(input: &FnArg) -> Result<String> {
    match input {
        FnArg::Receiver(_) => Ok("self".to_owned()),
        FnArg::Typed(typed) => match &*typed.pat {
            Pat::Ident(name) if name.by_ref.is_none() && name.subpat.is_none() => {
                Ok(name.ident.unraw().to_string())
            }
            other => Err(mistake(
                other.span(),
                "with `describes_callee`, a parameter cannot be a pattern",
                "give it a name, and pass that on",
            )),
        },
    }
}

fn sole_expression(block: &syn::Block) -> Result<&Expr> {
    match block.stmts.as_slice() {
        [Stmt::Expr(expr, semicolon)] => match (without_wrappers(expr)?, semicolon) {
            // The type of a future's output is not compared with the callee's, so the compiler has to do that.
            (Expr::Await(_), Some(semicolon)) => Err(mistake(
                semicolon.span,
                "with `describes_callee`, the function has to return what the call gives",
                "remove the `;`",
            )),
            (expr, _) => Ok(expr),
        },
        [first, ..] => Err(not_one_call(first.span())),
        [] => Err(not_one_call(block.span())),
    }
}

fn without_wrappers(expr: &Expr) -> Result<&Expr> {
    match expr {
        Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => {
            without_wrappers(expr)
        }
        Expr::Unsafe(inner) => sole_expression(&inner.block),
        _ => Ok(expr),
    }
}

fn not_one_call(span: Span) -> syn::Error {
    mistake(
        span,
        "with `describes_callee`, the body has to be one call of a function or a method",
        "only pass the parameters on, as in `hex::encode(data)`, or remove `describes_callee`",
    )
}
