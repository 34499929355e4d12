//! Parses the left side of a claim: a sum of sizes with constant factors.

use proc_macro2::Span;
use syn::parse::ParseStream;
use syn::{Result, Token, token};

use super::parse::{call, cast, casts, disjunction, in_parentheses};
use super::{Direction, Expr, Place, Quantity, Root, Size, Stream, Subject, Term, is_capitalized, mistake};

pub fn parse(input: ParseStream) -> Result<Size> {
    let mut terms = product(input)?;
    while input.parse::<Option<Token![+]>>()?.is_some() {
        terms.extend(product(input)?);
    }
    if input.peek(Token![-]) || input.peek(Token![/]) || input.peek(Token![%]) {
        let help = "move this to the right side; for growth, write `buf.len() <= old(buf.len()) + n`";
        return Err(mistake(input.span(), "the left side of a claim can only add sizes", help));
    }
    Ok(Size { terms })
}

/// The argument of `no_realloc`, `reserved` or their like.
pub fn buffer(input: ParseStream, clause: &str) -> Result<Place> {
    let place = disjunction(input)?.into_place()?;
    if place.root == Root::Return {
        let message = format!("`{clause}` follows a buffer through the function, so it cannot take `return`");
        return Err(mistake(place.span, message, "name the local that is returned"));
    }
    Ok(place)
}

enum Factor {
    Constant(Expr),
    Sizes(Vec<Term>),
}

fn product(input: ParseStream) -> Result<Vec<Term>> {
    let start = input.span();
    let mut constants = Vec::new();
    let mut sizes = None;
    loop {
        let span = input.span();
        match factor(input)? {
            Factor::Constant(constant) => constants.push((constant, span)),
            Factor::Sizes(terms) if sizes.is_none() => sizes = Some(terms),
            Factor::Sizes(_) => return Err(not_constant(span)),
        }
        if input.parse::<Option<Token![*]>>()?.is_none() {
            break;
        }
    }
    let help = "the size goes on the left and all constants on the right, as in `out.len() <= 10`";
    let mut terms = sizes.ok_or_else(|| mistake(start, "expected a size to bound", help))?;
    for (constant, span) in constants {
        for term in &mut terms {
            term.factor = match (&term.factor, &constant) {
                (_, Expr::Int(0)) => return Err(not_constant(span)),
                (Expr::Int(1), _) => constant.clone(),
                (Expr::Int(a), Expr::Int(b)) => {
                    Expr::Int(a.checked_mul(*b).ok_or_else(|| not_constant(span))?)
                }
                _ => return Err(not_constant(span)),
            };
        }
    }
    Ok(terms)
}

fn not_constant(span: Span) -> syn::Error {
    let help = "write a number or the name of a `const`, as in `4 * ids.len()`";
    mistake(span, "a size can only be multiplied by one positive constant", help)
}

fn factor(input: ParseStream) -> Result<Factor> {
    let single = |quantity| Factor::Sizes(vec![Term { factor: Expr::Int(1), quantity }]);
    if input.peek(token::Paren) && !input.peek2(Token![.]) {
        let size = in_parentheses(input, parse)?;
        casts(input)?;
        return Ok(Factor::Sizes(size.terms));
    }
    let word = input.cursor().ident().map(|(word, _)| word.to_string()).unwrap_or_default();
    let quantity: Option<fn(Place) -> Quantity> = match word.as_str() {
        "reserved" => Some(Quantity::Reserved),
        "allocated" => Some(Quantity::Allocated),
        "written" => Some(|place| Quantity::Stream(Stream::new(Direction::Written, place))),
        "consumed" => Some(|place| Quantity::Stream(Stream::new(Direction::Consumed, place))),
        _ => None,
    };
    if let Some(quantity) = quantity.filter(|_| input.peek2(token::Paren)) {
        let place = call(input, |inner| buffer(inner, &word))?;
        casts(input)?;
        return Ok(single(quantity(place)));
    }
    let operand = cast(input)?;
    let span = operand.span;
    Ok(match operand.into_bound()?.without_casts() {
        Expr::Value(place) if !matches!(&place.root, Root::Name(name) if is_capitalized(name)) => {
            single(Quantity::Counter(place))
        }
        constant @ (Expr::Int(_) | Expr::Path(_) | Expr::Value(_) | Expr::SizeOf(_)) => {
            Factor::Constant(constant)
        }
        Expr::Len(Subject { place, as_ref: false }) => single(Quantity::Len(place)),
        Expr::Sum(Subject { place, as_ref: false }, each) => single(Quantity::Sum(place, each)),
        other => {
            let help =
                "the left side takes `x.len()`, `reserved(x)`, `sum(x, |e| e.len())` or an integer local";
            return Err(mistake(span, format!("`{other}` is not a size that can be bounded"), help));
        }
    })
}
