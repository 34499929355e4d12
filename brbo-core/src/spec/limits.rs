//! Limits on one attribute, far above what a person writes, that keep every later pass small.

use proc_macro2::{Span, TokenStream, TokenTree};

use super::{BinOp, Expr, mistake};

const MAX_BRACKETS: usize = 32;
const MAX_TOKENS: usize = 1024;
/// For the patterns and paths that syn parses, which takes much more stack for each token.
const MAX_RUST_TOKENS: usize = 64;
const MAX_DEGREE: u64 = 16;
const MAX_FACTORS: u64 = 256;
const MAX_TERMS: u64 = 4096;

const SIMPLIFY: &str = "state a simpler bound, or split the attribute into several";

/// Checks the tokens of a whole attribute, without recursion.
pub fn check_tokens(tokens: TokenStream) -> syn::Result<()> {
    count_tokens(tokens, MAX_TOKENS, "attribute")
}

pub fn check_rust_syntax(tokens: TokenStream, what: &str) -> syn::Result<()> {
    count_tokens(tokens, MAX_RUST_TOKENS, what)
}

fn count_tokens(tokens: TokenStream, limit: usize, what: &str) -> syn::Result<()> {
    let mut open = vec![tokens.into_iter()];
    let mut count = 0;
    while let Some(innermost) = open.last_mut() {
        let Some(token) = innermost.next() else {
            open.pop();
            continue;
        };
        count += 1;
        if count > limit {
            return Err(mistake(token.span(), format!("this {what} has more than {limit} tokens"), SIMPLIFY));
        }
        if let TokenTree::Group(group) = token {
            if open.len() > MAX_BRACKETS {
                let message = format!("brackets nest more than {MAX_BRACKETS} deep");
                return Err(mistake(group.span(), message, SIMPLIFY));
            }
            open.push(group.stream().into_iter());
        }
    }
    Ok(())
}

/// Checks that the expression stays small when it is multiplied out.
pub fn check_polynomial(expr: &Expr, span: Span) -> syn::Result<()> {
    let shape = Estimate::of(expr);
    let message = if shape.degree > MAX_DEGREE {
        format!("this polynomial's degree is above {MAX_DEGREE}")
    } else if shape.factors > MAX_FACTORS {
        format!("this product has more than {MAX_FACTORS} factors")
    } else if shape.terms > MAX_TERMS {
        format!("this polynomial can have more than {MAX_TERMS} terms when multiplied out")
    } else {
        return Ok(());
    };
    Err(mistake(span, message, "state a simpler bound"))
}

/// Upper estimates for an expression as a polynomial.
#[derive(Clone, Copy)]
struct Estimate {
    degree: u64,
    /// Like the degree, but literals count too, which bounds the coefficients.
    factors: u64,
    terms: u64,
}

impl Estimate {
    const VARIABLE: Self = Self { degree: 1, factors: 1, terms: 1 };

    fn of(expr: &Expr) -> Self {
        match expr {
            Expr::Int(_) => Self { degree: 0, ..Self::VARIABLE },
            Expr::Value(_)
            | Expr::Path(_)
            | Expr::Len(_)
            | Expr::CharCount(_)
            | Expr::LineCount(_)
            | Expr::Utf8Len(_)
            | Expr::Consumed(_)
            | Expr::SizeOf(_)
            | Expr::Count(_) => Self::VARIABLE,
            Expr::Match(_, arms) => {
                arms.iter().map(|arm| Self::of(&arm.body)).fold(Self::VARIABLE, Self::plus)
            }
            Expr::Call(_, arguments) => arguments.iter().map(Self::of).fold(Self::VARIABLE, Self::plus),
            Expr::MapOr { default, some, .. } => Self::of(default).plus(Self::of(&some.body)),
            Expr::Sum(_, each) | Expr::MaxOver(_, each) => Self::of(&each.body).times(Self::VARIABLE),
            Expr::Old(inner) | Expr::Neg(inner) | Expr::Cast(inner, _) | Expr::Log(inner, _) => {
                Self::of(inner)
            }
            Expr::Binary(BinOp::Mul, left, right) => Self::of(left).times(Self::of(right)),
            Expr::Binary(_, left, right) => Self::of(left).plus(Self::of(right)),
            // The base is evaluated even when the exponent is 0.
            Expr::Pow(base, exponent) => match **exponent {
                Expr::Int(exponent) => Self::of(base).power(exponent.clamp(1, u32::MAX.into()) as u64),
                // A constant's value is limited where it is read.
                _ => Self::of(base),
            },
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            degree: self.degree.max(other.degree),
            factors: self.factors.max(other.factors),
            terms: self.terms.saturating_add(other.terms),
        }
    }

    fn times(self, other: Self) -> Self {
        Self {
            degree: self.degree.saturating_add(other.degree),
            factors: self.factors.saturating_add(other.factors),
            terms: self.terms.saturating_mul(other.terms),
        }
    }

    fn power(self, exponent: u64) -> Self {
        // The number of ways to choose `exponent` of the terms, with repetition.
        let mut terms: u64 = 1;
        for chosen in 0..exponent.min(MAX_FACTORS) {
            terms = terms.saturating_mul(self.terms.saturating_add(chosen)) / (chosen + 1);
        }
        Self {
            degree: self.degree.saturating_mul(exponent),
            factors: self.factors.saturating_mul(exponent),
            terms,
        }
    }
}
