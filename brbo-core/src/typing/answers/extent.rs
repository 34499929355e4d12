//! Where rustc holds an expression to start and end.

use proc_macro2::Span;
use smallvec::SmallVec;
use syn::Expr;
use syn::spanned::Spanned;

use crate::source::{FileId, Position, Sources};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Spot {
    pub file: FileId,
    pub position: Position,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Extent {
    pub start: Spot,
    pub end: Spot,
}

impl Extent {
    pub fn contains(self, inner: Extent) -> bool {
        self.start.file == inner.start.file
            && self.start.position <= inner.start.position
            && inner.end.position <= self.end.position
    }
}

/// A token that was passed to a macro has two places, its own and that of the `$name` which stands for it.
/// rustc uses whichever is in the same text as the expression's other end.
pub type Spots = SmallVec<[Spot; 2]>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Start,
    End,
}

/// The token at one end of an expression.
struct Edge {
    token: Span,
    /// The name in the `$name` that stands for it.
    variable: Option<Span>,
}

impl From<Span> for Edge {
    fn from(token: Span) -> Edge {
        Edge { token, variable: None }
    }
}

pub fn extents(sources: &Sources, expr: &Expr) -> impl Iterator<Item = Extent> + use<> {
    let (starts, ends) = (spots(sources, first(sources, expr), Side::Start), ends(sources, expr));
    starts.into_iter().flat_map(move |start| ends.clone().into_iter().map(move |end| Extent { start, end }))
}

pub fn ends(sources: &Sources, expr: &Expr) -> Spots {
    spots(sources, last(sources, expr), Side::End)
}

pub fn ends_of_name(sources: &Sources, name: &syn::Ident) -> Spots {
    spots(sources, of_name(sources, name), Side::End)
}

pub fn end_of(sources: &Sources, token: Span) -> Option<Spot> {
    spots(sources, token.into(), Side::End).pop()
}

pub fn of_tokens(sources: &Sources, first: Span, last: Span) -> Option<Extent> {
    Some(Extent { start: spots(sources, first.into(), Side::Start).pop()?, end: end_of(sources, last)? })
}

fn spots(sources: &Sources, edge: Edge, side: Side) -> Spots {
    let spot = |span: Span, sigils: usize| {
        let at = if side == Side::Start { span.start() } else { span.end() };
        let column = if side == Side::Start { at.column.saturating_sub(sigils) } else { at.column };
        Some(Spot { file: sources.file_of(span)?, position: Position { line: at.line, column } })
    };
    spot(edge.token, 0).into_iter().chain(edge.variable.and_then(|name| spot(name, 1))).collect()
}

fn of_name(sources: &Sources, name: &syn::Ident) -> Edge {
    Edge { token: name.span(), variable: sources.macro_variable(name) }
}

fn first(sources: &Sources, mut expr: &Expr) -> Edge {
    let of_path = |path: &syn::Path| match (&path.leading_colon, path.segments.first()) {
        (None, Some(segment)) => of_name(sources, &segment.ident),
        _ => path.leading_colon.map_or_else(Span::call_site, |colons| colons.spans[0]).into(),
    };
    let labelled =
        |label: &Option<syn::Label>, token| label.as_ref().map_or(token, |label| label.name.apostrophe);
    loop {
        expr = match expr {
            Expr::MethodCall(syn::ExprMethodCall { receiver: inner, .. })
            | Expr::Call(syn::ExprCall { func: inner, .. })
            | Expr::Index(syn::ExprIndex { expr: inner, .. })
            | Expr::Field(syn::ExprField { base: inner, .. })
            | Expr::Try(syn::ExprTry { expr: inner, .. })
            | Expr::Await(syn::ExprAwait { base: inner, .. })
            | Expr::Cast(syn::ExprCast { expr: inner, .. })
            | Expr::Binary(syn::ExprBinary { left: inner, .. })
            | Expr::Assign(syn::ExprAssign { left: inner, .. })
            | Expr::Range(syn::ExprRange { start: Some(inner), .. }) => inner,
            _ => break,
        };
    }
    Edge::from(match expr {
        Expr::Group(group) => {
            return Edge { variable: Some(group.group_token.span), ..first(sources, &group.expr) };
        }
        Expr::Path(syn::ExprPath { qself: Some(qself), .. })
        | Expr::Struct(syn::ExprStruct { qself: Some(qself), .. }) => match &*qself.ty {
            // In `$ty::name`, the brackets are syn's own.
            syn::Type::Group(group) if qself.lt_token.span.byte_range().len() != 1 => {
                return Edge { token: group.elem.span(), variable: Some(group.group_token.span) };
            }
            _ => qself.lt_token.span,
        },
        Expr::Path(syn::ExprPath { path, .. }) | Expr::Struct(syn::ExprStruct { path, .. }) => {
            return of_path(path);
        }
        Expr::Macro(call) => return of_path(&call.mac.path),
        Expr::Lit(literal) => literal.lit.span(),
        Expr::Paren(syn::ExprParen { paren_token, .. }) | Expr::Tuple(syn::ExprTuple { paren_token, .. }) => {
            paren_token.span.open()
        }
        Expr::Array(syn::ExprArray { bracket_token, .. })
        | Expr::Repeat(syn::ExprRepeat { bracket_token, .. }) => bracket_token.span.open(),
        Expr::Reference(syn::ExprReference { and_token, .. })
        | Expr::RawAddr(syn::ExprRawAddr { and_token, .. }) => and_token.span,
        Expr::Unary(unary) => unary.op.span(),
        Expr::Range(range) => range.limits.span(),
        Expr::Block(block) => labelled(&block.label, block.block.brace_token.span.open()),
        Expr::Loop(looped) => labelled(&looped.label, looped.loop_token.span),
        Expr::While(looped) => labelled(&looped.label, looped.while_token.span),
        Expr::ForLoop(looped) => labelled(&looped.label, looped.for_token.span),
        Expr::If(branch) => branch.if_token.span,
        Expr::Match(matched) => matched.match_token.span,
        Expr::Unsafe(block) => block.unsafe_token.span,
        Expr::Const(block) => block.const_token.span,
        Expr::Async(block) => block.async_token.span,
        Expr::Closure(closure) => {
            let keyword = closure.asyncness.map(|word| word.span).or(closure.capture.map(|word| word.span));
            closure
                .lifetimes
                .as_ref()
                .map(|list| list.for_token.span)
                .or(keyword)
                .unwrap_or(closure.inputs_begin.span)
        }
        // Nothing is done to the value of a jump or a `let`.
        _ => Span::call_site(),
    })
}

fn last(sources: &Sources, mut expr: &Expr) -> Edge {
    while let Expr::Binary(syn::ExprBinary { right: inner, .. })
    | Expr::Assign(syn::ExprAssign { right: inner, .. })
    | Expr::Reference(syn::ExprReference { expr: inner, .. })
    | Expr::RawAddr(syn::ExprRawAddr { expr: inner, .. })
    | Expr::Unary(syn::ExprUnary { expr: inner, .. })
    | Expr::Closure(syn::ExprClosure { body: inner, .. })
    | Expr::Range(syn::ExprRange { end: Some(inner), .. })
    | Expr::If(syn::ExprIf { else_branch: Some((_, inner)), .. }) = expr
    {
        expr = inner;
    }
    Edge::from(match expr {
        Expr::Group(group) => {
            return Edge { variable: Some(group.group_token.span), ..last(sources, &group.expr) };
        }
        Expr::Path(path) => return last_of_path(sources, &path.path),
        Expr::Field(syn::ExprField { member: syn::Member::Named(name), .. }) => {
            return of_name(sources, name);
        }
        Expr::Field(field) => field.member.span(),
        Expr::Cast(cast) => match &*cast.ty {
            syn::Type::Path(ty) => return last_of_path(sources, &ty.path),
            syn::Type::Group(group) => {
                return Edge { token: group.elem.span(), variable: Some(group.group_token.span) };
            }
            ty => ty.span(),
        },
        Expr::Lit(literal) => literal.lit.span(),
        Expr::Paren(syn::ExprParen { paren_token, .. })
        | Expr::Tuple(syn::ExprTuple { paren_token, .. })
        | Expr::Call(syn::ExprCall { paren_token, .. })
        | Expr::MethodCall(syn::ExprMethodCall { paren_token, .. }) => paren_token.span.close(),
        Expr::Array(syn::ExprArray { bracket_token, .. })
        | Expr::Repeat(syn::ExprRepeat { bracket_token, .. })
        | Expr::Index(syn::ExprIndex { bracket_token, .. }) => bracket_token.span.close(),
        Expr::Struct(syn::ExprStruct { brace_token, .. })
        | Expr::Match(syn::ExprMatch { brace_token, .. }) => brace_token.span.close(),
        Expr::Block(syn::ExprBlock { block, .. })
        | Expr::Unsafe(syn::ExprUnsafe { block, .. })
        | Expr::Const(syn::ExprConst { block, .. })
        | Expr::Async(syn::ExprAsync { block, .. })
        | Expr::If(syn::ExprIf { then_branch: block, .. })
        | Expr::Loop(syn::ExprLoop { body: block, .. })
        | Expr::While(syn::ExprWhile { body: block, .. })
        | Expr::ForLoop(syn::ExprForLoop { body: block, .. }) => block.brace_token.span.close(),
        Expr::Macro(call) => call.mac.delimiter.span().close(),
        Expr::Try(tried) => tried.question_token.span,
        Expr::Await(awaited) => awaited.await_token.span,
        Expr::Range(range) => range.limits.span(),
        _ => Span::call_site(),
    })
}

fn last_of_path(sources: &Sources, path: &syn::Path) -> Edge {
    match path.segments.last() {
        Some(syn::PathSegment { arguments: syn::PathArguments::AngleBracketed(list), .. }) => {
            list.gt_token.span.into()
        }
        Some(segment) => of_name(sources, &segment.ident),
        None => Span::call_site().into(),
    }
}
