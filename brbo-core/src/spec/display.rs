//! The canonical text of claims, which parses back to the same claim.

use std::fmt::{Display, Formatter, Result};

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;

use super::{
    BinOp, Called, Claim, ClaimKind, Cond, Expr, Lambda, Op, Place, Quantity, Root, Size, Subject, When,
    is_keyword,
};

impl Display for Claim {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match &self.kind {
            ClaimKind::Compare { size, op, bound, .. } if self.exits.is_some() => {
                self.exits.iter().try_for_each(|exits| write!(f, "at_exit({exits} => {size} {op} {bound})"))
            }
            ClaimKind::Compare { when: When::AtExit, size, op, bound } => {
                write!(f, "at_exit({size} {op} {bound})")
            }
            ClaimKind::Compare { size, op, bound, .. } => write!(f, "{size} {op} {bound}"),
            ClaimKind::NoRealloc(place) => write!(f, "no_realloc({place})"),
        }
    }
}

impl Display for Op {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(match self {
            Self::Le => "<=",
            Self::Lt => "<",
            Self::Ge => ">=",
            Self::Gt => ">",
            Self::Eq => "==",
            Self::Ne => "!=",
        })
    }
}

impl Display for Size {
    fn fmt(&self, f: &mut Formatter) -> Result {
        for (index, term) in self.terms.iter().enumerate() {
            if index > 0 {
                f.write_str(" + ")?;
            }
            if !matches!(term.factor, Expr::Int(1)) {
                write!(f, "{} * ", term.factor)?;
            }
            term.quantity.fmt(f)?;
        }
        Ok(())
    }
}

impl Display for Quantity {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Len(place) => write!(f, "{place}.len()"),
            Self::Reserved(place) => write!(f, "reserved({place})"),
            Self::Allocated(place) => write!(f, "allocated({place})"),
            Self::Stream(stream) => stream.counter.fmt(f),
            Self::Sum(place, each) => write!(f, "sum({place}, {each})"),
            Self::Counter(place) => place.fmt(f),
        }
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let raw = |name: &str| if is_keyword(name) && name != "self" { "r#" } else { "" };
        match &self.root {
            Root::Name(name) => write!(f, "{}{name}", raw(name))?,
            Root::Return => f.write_str("return")?,
        }
        self.fields.iter().try_for_each(|field| write!(f, ".{}{field}", raw(field)))
    }
}

impl Display for Subject {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "{}{}", self.place, if self.as_ref { ".as_ref()" } else { "" })
    }
}

impl Display for Lambda {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "|{}| {}", rust_text(self.pattern.to_token_stream()), self.body)
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Or,
    And,
    Compare,
    Sum,
    Product,
    Prefix,
    Atom,
}

/// Writes `inner`, in parentheses if it binds less tightly than `needed`.
fn nested(f: &mut Formatter, inner: impl Display, has: Precedence, needed: Precedence) -> Result {
    if has < needed { write!(f, "({inner})") } else { inner.fmt(f) }
}

impl BinOp {
    /// Its symbol or method name, and how tightly the result binds.
    fn syntax(self) -> (&'static str, Precedence) {
        match self {
            Self::Add => ("+", Precedence::Sum),
            Self::Sub => ("-", Precedence::Sum),
            Self::Mul => ("*", Precedence::Product),
            Self::Div => ("/", Precedence::Product),
            Self::Rem => ("%", Precedence::Product),
            Self::Max => ("max", Precedence::Atom),
            Self::Min => ("min", Precedence::Atom),
            Self::SaturatingSub => ("saturating_sub", Precedence::Atom),
            Self::DivCeil => ("div_ceil", Precedence::Atom),
        }
    }
}

impl Expr {
    fn write_within(&self, f: &mut Formatter, needed: Precedence) -> Result {
        let has = match self {
            Self::Binary(op, ..) => op.syntax().1,
            Self::Neg(_) => Precedence::Prefix,
            _ => Precedence::Atom,
        };
        nested(f, self, has, needed)
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Int(value) => value.fmt(f),
            Self::Value(place) => place.fmt(f),
            Self::Path(path) => f.write_str(&rust_text(path.to_token_stream())),
            Self::Len(subject) => write!(f, "{subject}.len()"),
            Self::CharCount(text) => write!(f, "{text}.chars().count()"),
            Self::LineCount(text) => write!(f, "{text}.lines().count()"),
            Self::Utf8Len(place) => write!(f, "{place}.len_utf8()"),
            Self::Count(place) => write!(f, "count({place})"),
            Self::Consumed(stream) => stream.counter.fmt(f),
            Self::MapOr { option, default, some } => write!(f, "{option}.map_or({default}, {some})"),
            Self::Sum(subject, each) => write!(f, "sum({subject}, {each})"),
            Self::MaxOver(subject, each) => write!(f, "max({subject}, {each})"),
            Self::Old(inner) => write!(f, "old({inner})"),
            Self::Binary(op, left, right) => {
                let (symbol, precedence) = op.syntax();
                left.write_within(f, precedence)?;
                if precedence == Precedence::Atom {
                    return write!(f, ".{symbol}({right})");
                }
                write!(f, " {symbol} ")?;
                let tighter =
                    if precedence == Precedence::Sum { Precedence::Product } else { Precedence::Prefix };
                right.write_within(f, tighter)
            }
            Self::Neg(inner) => {
                f.write_str("-")?;
                inner.write_within(f, Precedence::Prefix)
            }
            Self::Cast(operand, ty) => {
                // Without the parentheses, a `<` that follows would open generic arguments.
                f.write_str("(")?;
                operand.write_within(f, Precedence::Prefix)?;
                write!(f, " as {ty})")
            }
            Self::Log(operand, base) => {
                operand.write_within(f, Precedence::Atom)?;
                write!(f, ".ilog{base}()")
            }
            Self::SizeOf(ty) => write!(f, "size_of::<{}>()", rust_text(ty.to_token_stream())),
            Self::Match(place, arms) => {
                let arm =
                    |arm: &Lambda| format!("{} => {}", rust_text(arm.pattern.to_token_stream()), arm.body);
                write!(f, "match {place} {{ {} }}", arms.iter().map(arm).collect::<Vec<_>>().join(", "))
            }
            Self::Call(called, arguments) => {
                let mut arguments = arguments.iter().map(ToString::to_string);
                match called {
                    Called::Function(path) => f.write_str(&rust_text(path.to_token_stream()))?,
                    Called::Method(name) => {
                        let raw = if is_keyword(name) { "r#" } else { "" };
                        write!(f, "{}.{raw}{name}", arguments.next().unwrap_or_default())?;
                    }
                }
                write!(f, "({})", arguments.collect::<Vec<_>>().join(", "))
            }
            Self::Pow(base, exponent) => {
                base.write_within(f, Precedence::Atom)?;
                write!(f, ".pow({exponent})")
            }
        }
    }
}

impl Cond {
    fn write_within(&self, f: &mut Formatter, needed: Precedence) -> Result {
        let has = match self {
            Self::Or(..) => Precedence::Or,
            Self::And(..) => Precedence::And,
            Self::Compare(..) => Precedence::Compare,
            _ => Precedence::Atom,
        };
        nested(f, self, has, needed)
    }
}

impl Display for Cond {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Compare(left, op, right) => write!(f, "{left} {op} {right}"),
            Self::Flag(place) => place.fmt(f),
            Self::IsEmpty(subject) => write!(f, "{subject}.is_empty()"),
            Self::IsSome(place) => write!(f, "{place}.is_some()"),
            Self::IsNone(place) => write!(f, "{place}.is_none()"),
            Self::IsOk(place) => write!(f, "{place}.is_ok()"),
            Self::IsErr(place) => write!(f, "{place}.is_err()"),
            Self::Matches(place, pattern) => {
                write!(f, "matches!({place}, {})", rust_text(pattern.to_token_stream()))
            }
            Self::Contains { collection, is_map, key } => {
                write!(f, "{collection}.{}(&", if *is_map { "contains_key" } else { "contains" })?;
                key.write_within(f, Precedence::Atom)?;
                f.write_str(")")
            }
            Self::And(left, right) => {
                left.write_within(f, Precedence::And)?;
                f.write_str(" && ")?;
                right.write_within(f, Precedence::Compare)
            }
            Self::Or(left, right) => {
                write!(f, "{left} || ")?;
                right.write_within(f, Precedence::And)
            }
            Self::Not(inner) => {
                f.write_str("!")?;
                inner.write_within(f, Precedence::Prefix)
            }
        }
    }
}

/// A pattern or a path, spaced as rustfmt would.
fn rust_text(tokens: TokenStream) -> String {
    let mut text = String::new();
    let mut after_word = false;
    for token in tokens {
        let is_word = matches!(token, TokenTree::Ident(_) | TokenTree::Literal(_));
        if is_word && (after_word || text.ends_with(':') && !text.ends_with("::") || text.ends_with('>')) {
            text.push(' ');
        }
        match token {
            TokenTree::Group(group) => {
                let (open, close) = match group.delimiter() {
                    Delimiter::Parenthesis => ("(", ")"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Brace => (" { ", " }"),
                    Delimiter::None => ("", ""),
                };
                text.extend([open, rust_text(group.stream()).trim_end(), close]);
            }
            TokenTree::Punct(punct) => match punct.as_char() {
                symbol @ (',' | ';') => text.extend([symbol, ' ']),
                symbol @ ('|' | '@') => text.extend([' ', symbol, ' ']),
                symbol => text.push(symbol),
            },
            word => text.push_str(&word.to_string()),
        }
        after_word = is_word;
    }
    text
}
