//! The claim language: what goes inside `#[bound(...)]`.
//!
//! This is all that `brbo-macros` needs by default, so it knows nothing of crates, the IR or Z3.

mod bindings;
mod calls;
mod display;
mod forwarding;
mod limits;
pub(crate) mod nesting;
mod on_type;
mod operand;
mod parse;
mod size;
#[cfg(test)]
mod size_names_tests;
#[cfg(all(test, feature = "analysis"))]
mod tests;
mod validate;

use proc_macro2::Span;

pub use forwarding::Forwarding;
pub use validate::check_annotation;

/// The clauses of one `#[bound(...)]`.
#[derive(Clone)]
pub struct Attribute {
    pub claims: Vec<Claim>,
    pub requires: Vec<Cond>,
    pub trusted: bool,
    /// The function's claims also apply to every call of the one function that it calls.
    pub describes_callee: bool,
}

/// One statement that gets a verdict.
#[derive(Clone)]
pub struct Claim {
    pub kind: ClaimKind,
    /// The returns that it speaks of, if not all. Its places all start at `return`.
    pub exits: Option<Cond>,
    pub span: Span,
}

impl Claim {
    /// The writers and readers that it names, on either side.
    pub fn streams(&self) -> Vec<&Stream> {
        let ClaimKind::Compare { size, bound, .. } = &self.kind else { return Vec::new() };
        let bounded = size.terms.iter().filter_map(|term| match &term.quantity {
            Quantity::Stream(stream) => Some(stream),
            _ => None,
        });
        bounded.chain(bound.streams()).collect()
    }

    /// Every place that it reads, but for those inside its closures that start at an element.
    pub fn places(&self) -> Vec<&Place> {
        match &self.kind {
            ClaimKind::NoRealloc(place) => vec![place],
            ClaimKind::Compare { size, bound, .. } => {
                let each = size.terms.iter().filter_map(|term| match &term.quantity {
                    Quantity::Sum(_, each) => Some(&*each.body),
                    _ => None,
                });
                let read = each.chain([bound]).flat_map(Expr::all).filter_map(Expr::place);
                size.terms.iter().map(|term| term.quantity.place()).chain(read).collect()
            }
        }
    }
}

#[derive(Clone)]
pub enum ClaimKind {
    Compare { when: When, size: Size, op: Op, bound: Expr },
    NoRealloc(Place),
}

/// The moments at which a comparison has to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum When {
    Always,
    /// The size's places start at `return`.
    Return,
    AtExit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Le,
    Lt,
    Ge,
    Gt,
    Eq,
    /// Only in a [`Cond`].
    Ne,
}

/// What is bounded: a sum of terms.
#[derive(Clone)]
pub struct Size {
    pub terms: Vec<Term>,
}

#[derive(Clone)]
pub struct Term {
    /// A positive literal (1 if none was written) or the name of a constant.
    pub factor: Expr,
    pub quantity: Quantity,
}

#[derive(Clone)]
pub enum Quantity {
    Len(Place),
    Reserved(Place),
    /// The larger of the length and what is reserved.
    Allocated(Place),
    Stream(Stream),
    Sum(Place, Lambda),
    /// An integer that the code counts itself.
    Counter(Place),
}

impl Quantity {
    pub fn place(&self) -> &Place {
        match self {
            Self::Len(place)
            | Self::Reserved(place)
            | Self::Allocated(place)
            | Self::Sum(place, _)
            | Self::Counter(place) => place,
            Self::Stream(stream) => &stream.place,
        }
    }
}

/// `written(place)` or `consumed(place)`.
#[derive(Clone)]
pub struct Stream {
    #[cfg_attr(not(feature = "analysis"), allow(dead_code))]
    pub direction: Direction,
    pub place: Place,
    /// Stands for a hidden `&mut` parameter that counts the bytes. Its name is the text of the whole form.
    pub counter: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Written,
    Consumed,
}

impl Stream {
    fn new(direction: Direction, place: Place) -> Self {
        let word = if direction == Direction::Written { "written" } else { "consumed" };
        let root = Root::Name(format!("{word}({place})"));
        Stream { direction, counter: Place { root, fields: Vec::new(), view: None, span: place.span }, place }
    }
}

/// A variable, or a field path from one. Equality ignores the span and the view.
#[derive(Clone, Debug)]
pub struct Place {
    pub root: Root,
    /// Tuple fields are `"0"`, `"1"` and so on.
    pub fields: Vec<String>,
    /// The `as_bytes`, `iter` or the like that it was written with. That means nothing unless it is a type's own.
    pub view: Option<String>,
    /// The span of the root.
    pub span: Span,
}

impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        self.root == other.root && self.fields == other.fields
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Root {
    /// A variable, a constant or `self`, without `r#`.
    Name(String),
    Return,
}

/// `|pattern| body`, over one element.
#[derive(Clone)]
pub struct Lambda {
    pub pattern: Box<syn::Pat>,
    pub body: Box<Expr>,
}

/// A collection or a text that is measured.
#[derive(Clone)]
pub struct Subject {
    pub place: Place,
    /// It is seen through `.as_ref()`.
    pub as_ref: bool,
}

/// An exact integer, read on entry to the function.
#[derive(Clone)]
pub enum Expr {
    Int(u128),
    /// An integer parameter or field, or a constant with a one-segment name.
    Value(Place),
    /// A constant with a longer path.
    Path(Box<syn::ExprPath>),
    Len(Subject),
    CharCount(Subject),
    LineCount(Subject),
    Utf8Len(Place),
    /// The number of items that an `IntoIterator` yields.
    Count(Place),
    /// What a reader has delivered. Alone in a bound, it is read at the same moment as the left side.
    Consumed(Box<Stream>),
    MapOr {
        option: Place,
        default: Box<Expr>,
        some: Lambda,
    },
    Sum(Subject, Lambda),
    MaxOver(Subject, Lambda),
    Old(Box<Expr>),
    Binary(BinOp, Box<Expr>, Box<Expr>),
    Neg(Box<Expr>),
    /// `as`, with the name of an integer type. Only a precondition has these.
    Cast(Box<Expr>, &'static str),
    /// The exponent is a literal or the name of a constant.
    Pow(Box<Expr>, Box<Expr>),
    /// `ilog2` or `ilog10`, by its base. It is 0 for 0 and below.
    Log(Box<Expr>, u32),
    SizeOf(Box<syn::Type>),
    /// A `match` on an enum. Each arm is a pattern and a value.
    Match(Place, Vec<Lambda>),
    /// A call of one of the crate's own functions. A method's receiver is its first argument.
    Call(Called, Vec<Expr>),
}

#[derive(Clone)]
pub enum Called {
    Function(Box<syn::ExprPath>),
    Method(String),
}

impl Expr {
    /// Itself and every expression inside it.
    pub fn all(&self) -> Vec<&Expr> {
        let inner: Vec<&Expr> = match self {
            Self::MapOr { default, some, .. } => vec![default, &some.body],
            Self::Sum(_, each) | Self::MaxOver(_, each) => vec![&each.body],
            Self::Old(operand) | Self::Neg(operand) | Self::Cast(operand, _) | Self::Log(operand, _) => {
                vec![operand]
            }
            Self::Match(_, arms) => arms.iter().map(|arm| &*arm.body).collect(),
            Self::Call(_, arguments) => arguments.iter().collect(),
            Self::Binary(_, left, right) | Self::Pow(left, right) => vec![left, right],
            _ => Vec::new(),
        };
        [self].into_iter().chain(inner.into_iter().flat_map(Expr::all)).collect()
    }

    /// The place that it reads itself.
    fn place(&self) -> Option<&Place> {
        match self {
            Self::Value(place)
            | Self::Utf8Len(place)
            | Self::Count(place)
            | Self::Match(place, _)
            | Self::MapOr { option: place, .. } => Some(place),
            Self::Consumed(stream) => Some(&stream.place),
            Self::Len(of)
            | Self::CharCount(of)
            | Self::LineCount(of)
            | Self::Sum(of, _)
            | Self::MaxOver(of, _) => Some(&of.place),
            _ => None,
        }
    }

    pub fn streams(&self) -> impl Iterator<Item = &Stream> {
        self.all()
            .into_iter()
            .filter_map(|part| if let Self::Consumed(stream) = part { Some(&**stream) } else { None })
    }

    /// A size or a bound is an exact integer, in which a cast changes nothing.
    fn without_casts(self) -> Expr {
        let inner = |expr: Box<Expr>| Box::new(expr.without_casts());
        let each = |lambda: Lambda| Lambda { body: inner(lambda.body), ..lambda };
        match self {
            Self::Cast(operand, _) => operand.without_casts(),
            Self::MapOr { option, default, some } => {
                Self::MapOr { option, default: inner(default), some: each(some) }
            }
            Self::Sum(subject, lambda) => Self::Sum(subject, each(lambda)),
            Self::MaxOver(subject, lambda) => Self::MaxOver(subject, each(lambda)),
            Self::Old(operand) => Self::Old(inner(operand)),
            Self::Neg(operand) => Self::Neg(inner(operand)),
            Self::Binary(op, left, right) => Self::Binary(op, inner(left), inner(right)),
            Self::Pow(base, exponent) => Self::Pow(inner(base), exponent),
            Self::Log(operand, base) => Self::Log(inner(operand), base),
            Self::Match(place, arms) => Self::Match(place, arms.into_iter().map(each).collect()),
            // An argument has the parameter's type, so its casts are Rust's.
            Self::Call(..) => self,
            Self::Int(_)
            | Self::SizeOf(_)
            | Self::Value(_)
            | Self::Path(_)
            | Self::Len(_)
            | Self::CharCount(_)
            | Self::LineCount(_)
            | Self::Utf8Len(_)
            | Self::Consumed(_)
            | Self::Count(_) => self,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Max,
    Min,
    SaturatingSub,
    DivCeil,
}

/// A precondition, or a test of the returned value.
#[derive(Clone)]
pub enum Cond {
    Compare(Expr, Op, Expr),
    Flag(Place),
    IsEmpty(Subject),
    IsSome(Place),
    IsNone(Place),
    IsOk(Place),
    IsErr(Place),
    Matches(Place, Box<syn::Pat>),
    /// `contains_key` on a map, or `contains` on a set.
    Contains {
        collection: Place,
        is_map: bool,
        key: Box<Expr>,
    },
    And(Box<Cond>, Box<Cond>),
    Or(Box<Cond>, Box<Cond>),
    Not(Box<Cond>),
}

/// An error with a line that says what to do about it.
fn mistake(span: Span, message: impl std::fmt::Display, help: impl std::fmt::Display) -> syn::Error {
    syn::Error::new(span, format!("{message}\nhelp: {help}"))
}

/// The candidate that `name` is most likely a misspelling of.
fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let tolerance = name.chars().count().max(3) / 3;
    let abbreviates = |short: &str, long: &str| short.len() >= 3 && long.starts_with(short);
    candidates
        .into_iter()
        .map(|candidate| (strsim::osa_distance(name, candidate), candidate))
        .filter(|&(distance, c)| distance <= tolerance || abbreviates(name, c) || abbreviates(c, name))
        .min()
        .map(|(_, candidate)| candidate)
}

/// Whether Rust's naming conventions make this a constant's or a type's name.
pub(crate) fn is_capitalized(name: &str) -> bool {
    name.trim_start_matches('_').starts_with(char::is_uppercase)
}

/// Whether the word can only be an identifier when it is written with `r#`.
pub(crate) fn is_keyword(word: &str) -> bool {
    const KEYWORDS: [&str; 52] = [
        "Self", "_", "abstract", "as", "async", "await", "become", "box", "break", "const", "continue",
        "crate", "do", "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "if", "impl", "in",
        "let", "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return",
        "self", "static", "struct", "super", "trait", "true", "try", "type", "typeof", "unsafe", "unsized",
        "use", "virtual", "where", "while", "yield",
    ];
    KEYWORDS.binary_search(&word).is_ok()
}
