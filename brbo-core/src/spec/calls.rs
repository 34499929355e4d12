//! Parses `size_of`, `match`, and calls of the crate's own functions.

use proc_macro2::{TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::{Pat, Result, Token, braced, token};

use super::parse::{disjunction, in_parentheses, integer};
use super::{Called, Expr, Lambda, limits, mistake};

/// Standard methods that a claim cannot call, and that are seldom the names of a crate's own measures.
const STANDARD_METHODS: [&str; 24] = [
    "abs",
    "abs_diff",
    "capacity",
    "checked_add",
    "checked_mul",
    "checked_sub",
    "clamp",
    "clone",
    "filter",
    "fold",
    "ilog",
    "into",
    "isqrt",
    "map",
    "next_multiple_of",
    "next_power_of_two",
    "saturating_add",
    "saturating_mul",
    "sum",
    "to_string",
    "trim",
    "unwrap",
    "unwrap_or",
    "wrapping_add",
];

/// Whether `word` is more likely one of the crate's functions than a slip for something standard or `built_in`.
pub fn may_be_own(word: &str, built_in: &[&str]) -> bool {
    !STANDARD_METHODS.contains(&word) && built_in.iter().all(|known| strsim::osa_distance(word, known) > 1)
}

pub fn arguments(input: ParseStream) -> Result<Vec<Expr>> {
    let mut all = Vec::new();
    while !input.is_empty() {
        all.push(integer(input)?);
        if input.parse::<Option<Token![,]>>()?.is_none() {
            break;
        }
    }
    Ok(all)
}

/// The call whose parentheses come next.
pub fn by_path(path: Box<syn::ExprPath>, input: ParseStream) -> Result<Expr> {
    let span = input.cursor().prev_span();
    let names: Vec<String> = path.path.segments.iter().map(|segment| segment.ident.to_string()).collect();
    match names.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["size_of"] | ["mem", "size_of"] | ["std" | "core", "mem", "size_of"] => {
            if let Some(syn::PathArguments::AngleBracketed(list)) =
                path.path.segments.last().map(|last| &last.arguments)
                && let [syn::GenericArgument::Type(ty)] = list.args.iter().collect::<Vec<_>>()[..]
            {
                return in_parentheses(input, |_| Ok(Expr::SizeOf(Box::new(ty.clone()))));
            }
            Err(mistake(span, "`size_of` takes one type", "write `size_of::<u32>()`"))
        }
        ["std" | "core" | "alloc", ..] | [.., "max" | "min" | "from"] => {
            let help = "put the value in a `const` and name that, or use a method such as `a.max(b)`";
            Err(mistake(span, "a claim can only call the crate's own functions", help))
        }
        _ => Ok(Expr::Call(Called::Function(path), in_parentheses(input, arguments)?)),
    }
}

pub fn matching(input: ParseStream) -> Result<Expr> {
    let keyword: Token![match] = input.parse()?;
    let place = disjunction(input)?.into_place()?;
    let no_arms = || {
        mistake(keyword.span, "this `match` has no arms", "write `match x { Some(t) => t.len(), _ => 0 }`")
    };
    if !input.peek(token::Brace) {
        return Err(no_arms());
    }
    let body;
    braced!(body in input);
    let mut arms = Vec::new();
    while !body.is_empty() {
        arms.push(arm(&body)?);
    }
    if arms.is_empty() { Err(no_arms()) } else { Ok(Expr::Match(place, arms)) }
}

fn arm(input: ParseStream) -> Result<Lambda> {
    let span = input.span();
    let expected = || mistake(span, "expected a pattern and `=>`", "write `Some(t) => t.len()`");
    let mut tokens = TokenStream::new();
    while input.parse::<Option<Token![=>]>>()?.is_none() {
        if input.peek(Token![if]) {
            return Err(mistake(
                input.span(),
                "an arm of a bound cannot have a guard",
                "use `.max(..)` or `.min(..)`",
            ));
        }
        tokens.extend([input.parse::<TokenTree>().map_err(|_| expected())?]);
    }
    limits::check_rust_syntax(tokens.clone(), "pattern")?;
    let pattern = Pat::parse_multi_with_leading_vert.parse2(tokens).map_err(|_| expected())?;
    let is_block = input.peek(token::Brace);
    let body = if is_block {
        let block;
        braced!(block in input);
        integer.parse2(block.parse()?)?
    } else {
        integer(input)?
    };
    if input.parse::<Option<Token![,]>>()?.is_none() && !is_block && !input.is_empty() {
        return Err(mistake(input.span(), "expected an operator or `,`", "arms are separated by commas"));
    }
    Ok(Lambda { pattern: Box::new(pattern), body: Box::new(body) })
}
