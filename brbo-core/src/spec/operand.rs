//! Parses what stands between operators: literals, names, built-in functions, fields and methods.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Ident, Lit, Pat, Result, Token, token};

use super::parse::{disjunction, in_parentheses, integer};
use super::{
    BinOp, Called, Cond, Direction, Expr, Lambda, Place, Root, Stream, Subject, calls, is_capitalized,
    limits, mistake, nearest, size,
};

pub const FUNCTIONS: [&str; 6] = ["old", "sum", "max", "min", "count", "consumed"];
const METHODS: [&str; 21] = [
    "len",
    "chars",
    "lines",
    "count",
    "len_utf8",
    "map_or",
    "as_ref",
    "max",
    "min",
    "saturating_sub",
    "div_ceil",
    "pow",
    "ilog2",
    "ilog10",
    "contains",
    "contains_key",
    "is_empty",
    "is_some",
    "is_none",
    "is_ok",
    "is_err",
];

/// Something parsed whose sort depends on where it is used.
pub struct Operand {
    pub node: Node,
    /// The span of its first token.
    pub span: Span,
}

pub enum Node {
    Subject(Subject),
    Chars(Subject),
    Lines(Subject),
    Integer(Expr),
    Cond(Cond),
}

impl Node {
    pub fn at(self, span: Span) -> Operand {
        Operand { node: self, span }
    }
}

pub fn parse(input: ParseStream) -> Result<Operand> {
    let mut operand = primary(input)?;
    while input.parse::<Option<Token![.]>>()?.is_some() {
        let span = operand.span;
        let node = if input.peek(Ident::peek_any) && (input.peek2(token::Paren) || input.peek2(Token![::])) {
            method(input, operand)?
        } else {
            let mut place = operand.into_place()?;
            place.fields.extend(fields(input)?);
            Node::Subject(Subject { place, as_ref: false })
        };
        operand = node.at(span);
    }
    Ok(operand)
}

/// Whether the next token is a `$e:expr` that a macro put here. It binds like parentheses.
pub fn is_fragment(input: ParseStream) -> bool {
    input.cursor().group(Delimiter::None).is_some()
}

fn primary(input: ParseStream) -> Result<Operand> {
    let span = input.span();
    let named = |root| {
        Node::Subject(Subject { place: Place { root, fields: Vec::new(), view: None, span }, as_ref: false })
    };
    let node = if is_fragment(input)
        && let TokenTree::Group(fragment) = input.parse()?
    {
        return disjunction.parse2(fragment.stream());
    } else if input.peek(token::Paren) {
        return in_parentheses(input, disjunction);
    } else if input.peek(Lit) {
        Node::Integer(Expr::Int(literal(&input.parse()?)?))
    } else if input.peek(Token![<]) || input.peek(Token![::]) || input.peek2(Token![::]) {
        let path = path(input)?;
        Node::Integer(if input.peek(token::Paren) { calls::by_path(path, input)? } else { Expr::Path(path) })
    } else if input.parse::<Option<Token![return]>>()?.is_some() {
        named(Root::Return)
    } else if input.peek(Ident) && input.peek2(token::Paren) {
        let name = input.parse()?;
        Node::Integer(in_parentheses(input, |arguments| function(&name, arguments))?)
    } else if input.peek(Ident) && input.peek2(Token![!]) && !input.peek2(Token![!=]) {
        Node::Cond(matches_macro(input)?)
    } else if input.peek(Ident) || input.peek(Token![self]) {
        named(Root::Name(Ident::parse_any(input)?.unraw().to_string()))
    } else if input.peek(Token![match]) {
        Node::Integer(calls::matching(input)?)
    } else if input.peek(Token![if]) {
        let help = "use `.max(..)` or `.min(..)`, or one attribute with `requires(..)` for each case";
        return Err(mistake(span, "a bound cannot branch", help));
    } else {
        let span = if input.is_empty() { input.cursor().prev_span() } else { span };
        let place = if input.is_empty() { "after this" } else { "here" };
        let help = "write a number, a parameter or a length, such as `text.len()`";
        return Err(mistake(span, format!("expected a value {place}"), help));
    };
    Ok(node.at(span))
}

fn literal(literal: &Lit) -> Result<u128> {
    let span = literal.span();
    match literal {
        Lit::Int(int) => int
            .base10_parse()
            .map_err(|_| mistake(span, "this number does not fit in a `u128`", "write it as a product")),
        Lit::Byte(byte) => Ok(byte.value().into()),
        Lit::Char(character) => Ok(character.value().into()),
        Lit::Float(_) => Err(mistake(span, "a bound is an integer", "write 1.5 * n as `3 * n / 2`")),
        Lit::Str(_) => Err(mistake(span, "a claim cannot hold a string", "write the claim without quotes")),
        Lit::Bool(_) => Err(mistake(span, "expected an integer", "test a `bool` as `flag` or `!flag`")),
        _ => Err(mistake(span, "expected an integer", "write the length as a number")),
    }
}

/// A constant's or a function's path. Its end is found first, so that syn sees a bounded number of tokens.
fn path(input: ParseStream) -> Result<Box<syn::ExprPath>> {
    let mut tokens = TokenStream::new();
    let mut open_angles = 0_usize;
    loop {
        let opens = input.peek(Token![<]);
        if input.peek(Token![::]) {
            tokens.extend([input.parse::<TokenTree>()?, input.parse()?]);
            continue;
        }
        open_angles += usize::from(opens);
        open_angles = open_angles.saturating_sub(usize::from(input.peek(Token![>])));
        tokens.extend([input.parse::<TokenTree>()?]);
        if open_angles == 0 && !input.peek(Token![::]) {
            break;
        }
    }
    limits::check_rust_syntax(tokens.clone(), "path")?;
    syn::parse2(tokens)
}

/// The field after a dot, or two of them: `.0.1` is a single token.
fn fields(input: ParseStream) -> Result<Vec<String>> {
    if input.peek(Ident) {
        return Ok(vec![input.parse::<Ident>()?.unraw().to_string()]);
    }
    let span = if input.is_empty() { input.cursor().prev_span() } else { input.span() };
    let text = input.parse::<proc_macro2::Literal>().map(|literal| literal.to_string()).unwrap_or_default();
    let indices: Option<Vec<String>> =
        text.split('.').map(|index| index.parse::<u32>().ok().map(|index| index.to_string())).collect();
    indices
        .ok_or_else(|| mistake(span, "expected a field or a method after `.`", "for a size, write `.len()`"))
}

fn function(name: &Ident, arguments: ParseStream) -> Result<Expr> {
    let word = name.to_string();
    match word.as_str() {
        "old" => Ok(Expr::Old(Box::new(integer(arguments)?))),
        "count" => Ok(Expr::Count(disjunction(arguments)?.into_place()?)),
        "sum" | "max" | "min" => {
            let first = disjunction(arguments)?;
            if arguments.parse::<Option<Token![,]>>()?.is_none() {
                let help = "say what to take of each element, as in `sum(parts, |p| p.len())`";
                return Err(mistake(name.span(), format!("`{word}` takes two arguments"), help));
            }
            match (word.as_str(), arguments.peek(Token![|])) {
                ("sum", _) => Ok(Expr::Sum(first.into_subject()?, lambda(arguments)?)),
                ("max", true) => Ok(Expr::MaxOver(first.into_subject()?, lambda(arguments)?)),
                ("max", false) => first.combine(BinOp::Max, disjunction(arguments)?)?.into_integer(),
                (_, false) => first.combine(BinOp::Min, disjunction(arguments)?)?.into_integer(),
                (_, true) => {
                    Err(mistake(name.span(), "there is no `min` over elements", "use `sum` or `max`"))
                }
            }
        }
        "consumed" => {
            Ok(Expr::Consumed(Stream::new(Direction::Consumed, size::buffer(arguments, "consumed")?).into()))
        }
        "reserved" | "allocated" | "written" => {
            let help = format!("put it on the left, as in `{word}(buf) <= 4096`");
            Err(mistake(name.span(), format!("`{word}` is a size to bound, not a value"), help))
        }
        "size_of" => Err(mistake(name.span(), "`size_of` takes one type", "write `size_of::<u32>()`")),
        _ if word != "len" && calls::may_be_own(&word, &FUNCTIONS) => {
            let path = syn::ExprPath { attrs: Vec::new(), qself: None, path: name.clone().into() };
            Ok(Expr::Call(Called::Function(path.into()), calls::arguments(arguments)?))
        }
        _ => {
            let help = match nearest(&word, FUNCTIONS) {
                Some(known) => format!("did you mean `{known}`?"),
                None if word == "len" => "write `x.len()`".into(),
                None => "only `old`, `sum`, `max` and `count` are built in; write the value out".into(),
            };
            Err(mistake(name.span(), format!("a claim cannot call `{word}`"), help))
        }
    }
}

fn method(input: ParseStream, receiver: Operand) -> Result<Node> {
    let name = Ident::parse_any(input)?;
    if !input.peek(token::Paren) {
        return Err(unknown_method(&name.to_string(), name.span()));
    }
    in_parentheses(input, |arguments| {
        let binary = |op, receiver: Operand| Ok(receiver.combine(op, disjunction(arguments)?)?.node);
        let integer = match name.to_string().as_str() {
            "max" => return binary(BinOp::Max, receiver),
            "min" => return binary(BinOp::Min, receiver),
            "saturating_sub" => return binary(BinOp::SaturatingSub, receiver),
            "div_ceil" => return binary(BinOp::DivCeil, receiver),
            "as_bytes" | "as_str" | "as_os_str" | "as_slice" | "as_deref" | "iter" | "bytes" => {
                let mut subject = receiver.into_subject()?;
                subject.place.view.get_or_insert(name.to_string());
                return Ok(Node::Subject(subject));
            }
            "as_ref" => return Ok(Node::Subject(Subject { place: receiver.into_place()?, as_ref: true })),
            "chars" => return Ok(Node::Chars(receiver.into_subject()?)),
            "lines" => return Ok(Node::Lines(receiver.into_subject()?)),
            "is_empty" => return Ok(Node::Cond(Cond::IsEmpty(receiver.into_subject()?))),
            "is_some" => return Ok(Node::Cond(Cond::IsSome(receiver.into_subject()?.place))),
            "is_none" => return Ok(Node::Cond(Cond::IsNone(receiver.into_subject()?.place))),
            "is_ok" => return Ok(Node::Cond(Cond::IsOk(receiver.into_subject()?.place))),
            "is_err" => return Ok(Node::Cond(Cond::IsErr(receiver.into_subject()?.place))),
            "len" => Expr::Len(receiver.into_subject()?),
            "len_utf8" => Expr::Utf8Len(receiver.into_place()?),
            "count" => match receiver.node {
                Node::Chars(text) => Expr::CharCount(text),
                Node::Lines(text) => Expr::LineCount(text),
                _ => {
                    let help = "write `x.len()` for a collection, or `count(x)` for an iterator";
                    return Err(mistake(name.span(), "`.count()` follows `.chars()` or `.lines()`", help));
                }
            },
            "map_or" => {
                let default = Box::new(integer(arguments)?);
                arguments.parse::<Token![,]>()?;
                Expr::MapOr { option: receiver.into_subject()?.place, default, some: lambda(arguments)? }
            }
            "pow" => Expr::Pow(Box::new(receiver.into_integer()?), exponent(arguments)?),
            "ilog2" => Expr::Log(Box::new(receiver.into_integer()?), 2),
            "ilog10" => Expr::Log(Box::new(receiver.into_integer()?), 10),
            word @ ("contains" | "contains_key") => {
                let (collection, key) = (receiver.into_place()?, Box::new(integer(arguments)?));
                return Ok(Node::Cond(Cond::Contains { collection, is_map: word == "contains_key", key }));
            }
            word => match receiver.node {
                Node::Subject(Subject { place, as_ref: false })
                    if place.view.is_none() && calls::may_be_own(word, &METHODS) =>
                {
                    let all = [Expr::Value(place)].into_iter().chain(calls::arguments(arguments)?);
                    Expr::Call(Called::Method(name.unraw().to_string()), all.collect())
                }
                _ => return Err(unknown_method(word, name.span())),
            },
        };
        Ok(Node::Integer(integer))
    })
}

fn exponent(input: ParseStream) -> Result<Box<Expr>> {
    let span = input.span();
    let exponent = integer(input)?.without_casts();
    match &exponent {
        Expr::Int(_) | Expr::Path(_) => Ok(exponent.into()),
        Expr::Value(Place { root: Root::Name(name), .. }) if is_capitalized(name) => Ok(exponent.into()),
        _ => Err(mistake(
            span,
            "an exponent must be a number or a `const`",
            "bounds are polynomials, such as `n.pow(2)`",
        )),
    }
}

pub fn unknown_method(word: &str, span: Span) -> syn::Error {
    let help = match (word, nearest(word, METHODS)) {
        ("capacity", _) => "bound the requests with `reserved(x)`, or claim `no_realloc(x)`".into(),
        ("map" | "sum" | "fold", _) => "write `sum(parts, |p| p.len())` or `max(parts, |p| p.len())`".into(),
        ("unwrap" | "unwrap_or", _) => "write `option.map_or(0, |x| x.len())`".into(),
        ("size" | "length", _) => "did you mean `len`?".into(),
        (_, Some(known)) if known != word => format!("did you mean `{known}`?"),
        _ => format!("name a field, or use one of {}", METHODS.map(|known| format!("`{known}`")).join(", ")),
    };
    mistake(span, format!("a claim cannot call `.{word}()`"), help)
}

fn lambda(input: ParseStream) -> Result<Lambda> {
    let span = input.span();
    let expected = || mistake(span, "expected a closure with one parameter", "write `|e| e.len()`");
    input.parse::<Token![|]>().map_err(|_| expected())?;
    let mut tokens = TokenStream::new();
    while input.parse::<Option<Token![|]>>()?.is_none() {
        tokens.extend([input.parse::<TokenTree>().map_err(|_| expected())?]);
    }
    limits::check_rust_syntax(tokens.clone(), "pattern")?;
    let pattern = Pat::parse_single.parse2(tokens).map_err(|_| expected())?;
    Ok(Lambda { pattern: Box::new(pattern), body: Box::new(integer(input)?) })
}

fn matches_macro(input: ParseStream) -> Result<Cond> {
    let name: Ident = input.parse()?;
    if name != "matches" {
        let message = format!("a claim cannot use `{name}!`");
        return Err(mistake(name.span(), message, "put the value in a `const` and name that"));
    }
    input.parse::<Token![!]>()?;
    in_parentheses(input, |arguments| {
        let place = disjunction(arguments)?.into_place()?;
        arguments.parse::<Token![,]>()?;
        limits::check_rust_syntax(arguments.cursor().token_stream(), "pattern")?;
        let pattern = Pat::parse_multi_with_leading_vert(arguments)?;
        if arguments.peek(Token![if]) {
            let help = "add the condition after the `matches!`, with `&&`";
            return Err(mistake(arguments.span(), "`matches!` cannot have a guard here", help));
        }
        Ok(Cond::Matches(place, Box::new(pattern)))
    })
}

impl Operand {
    pub fn combine(self, op: BinOp, right: Self) -> Result<Self> {
        let (span, right_span) = (self.span, right.span);
        let (left, right) = (self.into_integer()?, right.into_integer()?);
        if matches!(op, BinOp::Div | BinOp::Rem | BinOp::DivCeil) && matches!(right, Expr::Int(0)) {
            return Err(mistake(right_span, "division by zero", "divide by a positive number"));
        }
        Ok(Node::Integer(Expr::Binary(op, Box::new(left), Box::new(right))).at(span))
    }

    /// One whole side of a comparison.
    pub fn into_bound(self) -> Result<Expr> {
        let span = self.span;
        let bound = self.into_integer()?;
        limits::check_polynomial(&bound, span)?;
        Ok(bound)
    }

    pub fn into_integer(self) -> Result<Expr> {
        let help = match self.node {
            Node::Integer(expr) => return Ok(expr),
            Node::Subject(Subject { place, as_ref: false }) => return Ok(Expr::Value(place)),
            Node::Subject(_) => "add `.len()`",
            Node::Chars(_) | Node::Lines(_) => "add `.count()`",
            Node::Cond(_) => "a condition goes in `requires(..)`",
        };
        Err(mistake(self.span, "expected an integer", help))
    }

    pub fn into_cond(self) -> Result<Cond> {
        match self.node {
            Node::Cond(cond) => Ok(cond),
            Node::Subject(Subject { place, as_ref: false }) => Ok(Cond::Flag(place)),
            _ => Err(mistake(self.span, "expected a condition", "compare it with something, as in `n > 0`")),
        }
    }

    fn into_subject(self) -> Result<Subject> {
        let help = match self.node {
            Node::Subject(subject) => return Ok(subject),
            Node::Chars(_) | Node::Lines(_) => "only `.count()` can follow `.chars()` and `.lines()`",
            Node::Integer(Expr::Old(_)) => "put the whole value inside, as in `old(buf.len())`",
            Node::Integer(Expr::Path(_)) => "import the constant, so that its name is a single word",
            Node::Integer(_) | Node::Cond(_) => "write a name such as `text` or `self.buf`",
        };
        Err(mistake(self.span, "expected a variable or a field", help))
    }

    pub fn into_place(self) -> Result<Place> {
        let span = self.span;
        match self.into_subject()? {
            Subject { place, as_ref: false } => Ok(place),
            Subject { .. } => Err(mistake(span, "expected a variable or a field", "remove `.as_ref()`")),
        }
    }
}
