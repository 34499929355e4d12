//! Parses an attribute's clauses and the operators inside them, by recursive descent.
//!
//! syn's own expression parser does not fit: `return.len()` is not Rust.

use std::str::FromStr;

use proc_macro2::{Span, TokenStream};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Ident, Result, Token, parenthesized, token};

use super::operand::{self, Node, Operand};
use super::{
    Attribute, BinOp, Claim, ClaimKind, Cond, Expr, Lambda, Op, Root, When, limits, mistake, nearest, size,
};

const EXAMPLE: &str = "a claim looks like `out.len() <= 2 * text.len()`";
const INTEGER_TYPES: [&str; 12] =
    ["u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize"];

impl Attribute {
    /// Parses the tokens inside `bound(...)`, however deeply they nest.
    pub fn from_tokens(tokens: TokenStream) -> Result<Self> {
        limits::check_tokens(tokens.clone())?;
        clauses.parse2(tokens)
    }
}

impl Parse for Attribute {
    fn parse(input: ParseStream) -> Result<Self> {
        Self::from_tokens(input.parse()?)
    }
}

impl FromStr for Attribute {
    type Err = syn::Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_tokens(text.parse()?)
    }
}

fn clauses(input: ParseStream) -> Result<Attribute> {
    let start = input.span();
    let mut attribute =
        Attribute { claims: Vec::new(), requires: Vec::new(), trusted: false, describes_callee: false };
    while !input.is_empty() {
        clause(input, &mut attribute)?;
        if !input.is_empty() && input.parse::<Option<Token![,]>>()?.is_none() {
            return Err(leftover(input));
        }
    }
    if attribute.claims.is_empty() {
        let help = if attribute.describes_callee {
            "`describes_callee` goes beside a claim: add that here, after a comma"
        } else if attribute.requires.is_empty() && !attribute.trusted {
            EXAMPLE
        } else {
            "`requires` and `trusted` apply to the claims of their own attribute: add the claim here, after a comma"
        };
        return Err(mistake(start, "this attribute claims nothing", help));
    }
    Ok(attribute)
}

fn clause(input: ParseStream, attribute: &mut Attribute) -> Result<()> {
    let start = input.cursor();
    let word = start.ident().map(|(ident, _)| ident.to_string()).unwrap_or_default();
    let mut exits = None;
    let kind = match word.as_str() {
        "trusted" if is_alone(input) => {
            input.parse::<Ident>()?;
            attribute.trusted = true;
            return Ok(());
        }
        "describes_callee" if is_alone(input) => {
            input.parse::<Ident>()?;
            attribute.describes_callee = true;
            return Ok(());
        }
        "requires" if input.peek2(token::Paren) => {
            attribute.requires.extend(call(input, conditions)?);
            return Ok(());
        }
        "no_realloc" if input.peek2(token::Paren) => {
            ClaimKind::NoRealloc(call(input, |inner| size::buffer(inner, "no_realloc"))?)
        }
        "at_exit" if input.peek2(token::Paren) => call(input, |inner| {
            exits = chosen_exits(inner)?;
            comparison(inner, When::AtExit, exits.is_some())
        })?,
        _ => {
            reject_unknown_clause(input, &word)?;
            comparison(input, When::Always, false)?
        }
    };
    let first = start.span();
    let span = first.join(input.cursor().prev_span()).unwrap_or(first);
    attribute.claims.push(Claim { kind, exits, span });
    Ok(())
}

/// The `CONDITION =>` that an `at_exit` may start with.
fn chosen_exits(input: ParseStream) -> Result<Option<Cond>> {
    let ahead = input.fork();
    while !ahead.peek(Token![=>]) {
        if ahead.parse::<Option<proc_macro2::TokenTree>>()?.is_none() {
            return Ok(None);
        }
    }
    let span = input.span();
    let condition = disjunction(input)?.into_cond()?;
    if !is_about_return(&condition) || input.parse::<Option<Token![=>]>>()?.is_none() {
        let help = "use `return.is_ok()`, `is_err()`, `is_some()`, `is_none()`, `matches!(return, ..)` or `return` \
                    for a `bool`; a condition on the parameters goes in `requires(..)`";
        return Err(mistake(span, "only the returned value can choose the exits", help));
    }
    Ok(Some(condition))
}

fn is_about_return(condition: &Cond) -> bool {
    match condition {
        Cond::Flag(place)
        | Cond::IsSome(place)
        | Cond::IsNone(place)
        | Cond::IsOk(place)
        | Cond::IsErr(place)
        | Cond::Matches(place, _) => place.root == Root::Return,
        Cond::And(left, right) | Cond::Or(left, right) => is_about_return(left) && is_about_return(right),
        Cond::Not(inner) => is_about_return(inner),
        _ => false,
    }
}

/// Whether the next token is the whole clause.
fn is_alone(input: ParseStream) -> bool {
    input.peek2(Token![,]) || input.cursor().token_tree().is_some_and(|(_, rest)| rest.eof())
}

fn reject_unknown_clause(input: ParseStream, word: &str) -> Result<()> {
    let is_call = input.peek(Ident) && input.peek2(token::Paren);
    let help = match nearest(word, ["requires", "at_exit", "no_realloc", "trusted", "describes_callee", "reserved", "allocated", "written", "consumed", "sum"]) {
        Some(size @ ("reserved" | "allocated" | "written" | "consumed" | "sum")) if size == word => return Ok(()),
        Some(flag @ ("trusted" | "describes_callee")) if word == flag && is_call => format!("write `{flag}` alone, next to the claims"),
        Some(known) if known != word && (is_call || is_alone(input)) => format!("did you mean `{known}`?"),
        _ if is_call && !operand::FUNCTIONS.contains(&word) => {
            "the clauses are `SIZE <= BOUND`, `at_exit(..)`, `no_realloc(..)`, `requires(..)`, `trusted` and `describes_callee`"
                .into()
        }
        _ => return Ok(()),
    };
    Err(mistake(input.span(), format!("unknown clause `{word}`"), help))
}

/// Parses `name(...)`.
pub fn call<T>(input: ParseStream, arguments: impl FnOnce(ParseStream) -> Result<T>) -> Result<T> {
    Ident::parse_any(input)?;
    in_parentheses(input, arguments)
}

pub fn in_parentheses<T>(input: ParseStream, parse: impl FnOnce(ParseStream) -> Result<T>) -> Result<T> {
    let inner;
    parenthesized!(inner in input);
    let parsed = parse(&inner)?;
    inner.parse::<Option<Token![,]>>()?;
    if inner.is_empty() { Ok(parsed) } else { Err(leftover(&inner)) }
}

/// The error for a token that cannot continue what came before it.
fn leftover(input: ParseStream) -> syn::Error {
    let span = input.span();
    if input.peek(Token![<<]) || input.peek(Token![>>]) || input.peek(Token![^]) {
        mistake(span, "a bound cannot use bit operators", "multiply or divide, as in `n * 2.pow(10)`")
    } else if input.peek(Token![&&]) {
        mistake(span, "claims cannot be joined with `&&`", "separate them with a comma")
    } else if input.peek(Token![||]) {
        mistake(span, "claims cannot be joined with `||`", "take the larger bound, as in `a.max(b)`")
    } else if input.peek(Token![<]) || input.peek(Token![>]) || input.peek(Token![==]) {
        mistake(span, "comparisons cannot be chained", "write one comparison for each side")
    } else if input.peek(Token![=]) {
        mistake(span, "`=` is not a comparison", "write `==` or `<=`")
    } else if input.peek(token::Bracket) {
        mistake(span, "a claim cannot index", "range over the elements, as in `max(rows, |r| r.len())`")
    } else {
        mistake(
            span,
            "expected an operator or `,`",
            "clauses are separated by commas, and products need a `*`",
        )
    }
}

fn comparison(input: ParseStream, when: When, has_exits: bool) -> Result<ClaimKind> {
    let size = size::parse(input)?;
    let op_span = input.span();
    let op = match comparison_operator(input)? {
        Some(Op::Ne) => {
            return Err(mistake(op_span, "`!=` is not a bound", "use `<`, `<=`, `==`, `>=` or `>`"));
        }
        Some(op) => op,
        None if input.is_empty() || input.peek(Token![,]) => {
            let span = size.terms[0].quantity.place().span;
            return Err(mistake(span, format!("`{size}` is not compared with anything"), EXAMPLE));
        }
        None => return Err(leftover(input)),
    };
    let bound = sum(input)?.into_bound()?.without_casts();
    for part in bound.all() {
        if let Expr::Old(inner)
        | Expr::Sum(_, Lambda { body: inner, .. })
        | Expr::MaxOver(_, Lambda { body: inner, .. }) = part
        {
            reject_streams(inner, "`consumed` counts from 0 on entry: move it out of `old`, `sum` or `max`")?;
        }
        if let Expr::Call(..) = part {
            reject_streams(part, "a function is called on entry, when a reader has delivered nothing")?;
        }
    }

    let places = || size.terms.iter().map(|term| term.quantity.place());
    let when = match (places().find(|place| place.root == Root::Return), when) {
        (None, when) => when,
        (Some(returned), When::AtExit) if !has_exits => {
            let help = "remove `at_exit`: a claim about `return` already speaks of the moment of return";
            return Err(mistake(returned.span, "`at_exit` is for parameters and fields of `self`", help));
        }
        (Some(_), _) => match places().find(|place| place.root != Root::Return) {
            None => When::Return,
            Some(other) => {
                let message = format!("`{other}` cannot be added to a size of the returned value");
                return Err(mistake(
                    other.span,
                    message,
                    "name the local that is returned in place of `return`",
                ));
            }
        },
    };
    Ok(ClaimKind::Compare { when, size, op, bound })
}

fn reject_streams(expr: &Expr, help: &str) -> Result<()> {
    match expr.streams().next() {
        Some(stream) => {
            Err(mistake(stream.place.span, format!("`{}` cannot stand here", stream.counter), help))
        }
        None => Ok(()),
    }
}

fn comparison_operator(input: ParseStream) -> Result<Option<Op>> {
    Ok(if input.peek(Token![<<]) || input.peek(Token![>>]) {
        None
    } else if input.parse::<Option<Token![<=]>>()?.is_some() {
        Some(Op::Le)
    } else if input.parse::<Option<Token![>=]>>()?.is_some() {
        Some(Op::Ge)
    } else if input.parse::<Option<Token![==]>>()?.is_some() {
        Some(Op::Eq)
    } else if input.parse::<Option<Token![!=]>>()?.is_some() {
        Some(Op::Ne)
    } else if input.parse::<Option<Token![<]>>()?.is_some() {
        Some(Op::Lt)
    } else {
        input.parse::<Option<Token![>]>>()?.map(|_| Op::Gt)
    })
}

fn conditions(input: ParseStream) -> Result<Vec<Cond>> {
    let mut all = vec![disjunction(input)?.into_cond()?];
    while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
        all.push(disjunction(input)?.into_cond()?);
    }
    Ok(all)
}

/// The loosest level. Conditions and integers share one grammar, since either can start with `(`.
pub fn disjunction(input: ParseStream) -> Result<Operand> {
    let mut left = conjunction(input)?;
    while input.parse::<Option<Token![||]>>()?.is_some() {
        left = connect(Cond::Or, left, conjunction(input)?)?;
    }
    Ok(left)
}

fn conjunction(input: ParseStream) -> Result<Operand> {
    let mut left = relation(input)?;
    while input.parse::<Option<Token![&&]>>()?.is_some() {
        left = connect(Cond::And, left, relation(input)?)?;
    }
    Ok(left)
}

fn connect(join: fn(Box<Cond>, Box<Cond>) -> Cond, left: Operand, right: Operand) -> Result<Operand> {
    let span = left.span;
    Ok(Node::Cond(join(Box::new(left.into_cond()?), Box::new(right.into_cond()?))).at(span))
}

fn relation(input: ParseStream) -> Result<Operand> {
    let left = sum(input)?;
    let Some(op) = comparison_operator(input)? else { return Ok(left) };
    let span = left.span;
    let (left, right) = (left.into_bound()?, sum(input)?.into_bound()?);
    [&left, &right]
        .into_iter()
        .try_for_each(|side| reject_streams(side, "a reader has delivered nothing on entry"))?;
    Ok(Node::Cond(Cond::Compare(left, op, right)).at(span))
}

pub fn integer(input: ParseStream) -> Result<Expr> {
    sum(input)?.into_integer()
}

fn sum(input: ParseStream) -> Result<Operand> {
    let mut left = product(input)?;
    loop {
        let op = if input.parse::<Option<Token![+]>>()?.is_some() {
            BinOp::Add
        } else if input.parse::<Option<Token![-]>>()?.is_some() {
            BinOp::Sub
        } else {
            return Ok(left);
        };
        left = left.combine(op, product(input)?)?;
    }
}

fn product(input: ParseStream) -> Result<Operand> {
    let mut left = cast(input)?;
    loop {
        let op = if input.parse::<Option<Token![*]>>()?.is_some() {
            BinOp::Mul
        } else if input.parse::<Option<Token![/]>>()?.is_some() {
            BinOp::Div
        } else if input.parse::<Option<Token![%]>>()?.is_some() {
            BinOp::Rem
        } else {
            return Ok(left);
        };
        left = left.combine(op, cast(input)?)?;
    }
}

pub fn cast(input: ParseStream) -> Result<Operand> {
    let operand = prefixed(input)?;
    casts(input)?.into_iter().try_fold(operand, |operand, ty| {
        let span = operand.span;
        Ok(Node::Integer(Expr::Cast(Box::new(operand.into_integer()?), ty)).at(span))
    })
}

/// The types of the casts that come next. An `as _` is passed over.
pub fn casts(input: ParseStream) -> Result<Vec<&'static str>> {
    let mut types = Vec::new();
    while input.parse::<Option<Token![as]>>()?.is_some() {
        let span = input.span();
        if input.parse::<Option<Token![_]>>()?.is_none() {
            let named = |ty: Ident| INTEGER_TYPES.into_iter().find(|name| ty == name);
            let help = "a bound is an exact integer, so it needs no casts; write 1.5 * n as `3 * n / 2`";
            let ty = input.parse().ok().and_then(named);
            types.push(ty.ok_or_else(|| mistake(span, "expected an integer type after `as`", help))?);
        }
    }
    Ok(types)
}

enum Prefix {
    Minus,
    Not,
}

fn prefixed(input: ParseStream) -> Result<Operand> {
    let mut prefixes: Vec<(Prefix, Span)> = Vec::new();
    while !operand::is_fragment(input) {
        let span = input.span();
        if input.parse::<Option<Token![-]>>()?.is_some() {
            prefixes.push((Prefix::Minus, span));
        } else if input.parse::<Option<Token![!]>>()?.is_some() {
            prefixes.push((Prefix::Not, span));
        } else if input.parse::<Option<Token![&]>>()?.is_none()
            && input.parse::<Option<Token![*]>>()?.is_none()
        {
            break;
        }
    }
    prefixes.into_iter().try_rfold(operand::parse(input)?, |operand, (prefix, span)| {
        Ok(match prefix {
            Prefix::Minus => Node::Integer(Expr::Neg(Box::new(operand.into_integer()?))).at(span),
            Prefix::Not => Node::Cond(Cond::Not(Box::new(operand.into_cond()?))).at(span),
        })
    })
}
