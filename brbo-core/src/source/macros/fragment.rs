//! Fragment specifiers such as `expr`: where one can begin, and how far it reaches.

use proc_macro2::{Delimiter, Group, Ident, LineColumn, Literal, Span, TokenStream, TokenTree};
use rustc_hash::FxHashMap;
use syn::Token;
use syn::parse::{ParseStream, Parser};

use super::tokens::{self, is_among, is_punct, is_word};
use crate::source::Edition;
use crate::source::hygiene::regroup;
use crate::spec::is_keyword;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fragment {
    Block,
    /// From the 2024 edition on, it also matches `_` and `const {}`.
    Expr {
        since_2024: bool,
    },
    Ident,
    Item,
    Lifetime,
    Literal,
    Meta,
    Pat {
        alternatives: bool,
    },
    Path,
    Stmt,
    Tt,
    Ty,
    Vis,
}

impl Fragment {
    pub fn named(name: &str, edition: Edition) -> Option<Self> {
        Some(match name {
            "block" => Self::Block,
            "expr" => Self::Expr { since_2024: edition >= Edition::E2024 },
            "expr_2021" => Self::Expr { since_2024: false },
            "ident" => Self::Ident,
            "item" => Self::Item,
            "lifetime" => Self::Lifetime,
            "literal" => Self::Literal,
            "meta" => Self::Meta,
            "pat" => Self::Pat { alternatives: edition >= Edition::E2021 },
            "pat_param" => Self::Pat { alternatives: false },
            "path" => Self::Path,
            "stmt" => Self::Stmt,
            "tt" => Self::Tt,
            "ty" => Self::Ty,
            "vis" => Self::Vis,
            _ => return None,
        })
    }

    /// Whether what it captures becomes one unit, which no other macro can take apart.
    pub fn is_opaque(self) -> bool {
        !matches!(self, Self::Ident | Self::Lifetime | Self::Tt)
    }

    /// The compiler commits to a fragment by its first token, and so must we, to choose the same rule.
    pub fn may_begin(self, token: &[TokenTree], kinds: &Kinds) -> bool {
        match &token[0] {
            _ if matches!(self, Self::Tt | Self::Item | Self::Stmt) => true,
            TokenTree::Group(group) => match (group.delimiter(), self) {
                (Delimiter::None, _) => self.may_begin_with_unit(group, kinds),
                (Delimiter::Brace, _) => matches!(self, Self::Block | Self::Expr { .. }),
                _ => matches!(self, Self::Expr { .. } | Self::Pat { .. } | Self::Ty | Self::Vis),
            },
            TokenTree::Literal(_) => matches!(self, Self::Expr { .. } | Self::Pat { .. } | Self::Literal),
            TokenTree::Ident(_) => self.may_begin_with_word(&tokens::spelling(token)),
            quote if is_punct(quote, '\'') => {
                matches!(self, Self::Lifetime | Self::Expr { .. } | Self::Ty | Self::Vis)
            }
            TokenTree::Punct(_) => {
                let operators = match self {
                    Self::Expr { .. } => "! - * | || & && .. ... ..= < << :: #",
                    Self::Literal => "-",
                    Self::Meta | Self::Path => "::",
                    Self::Pat { alternatives: true } => "& && - .. ... :: < << |",
                    Self::Pat { alternatives: false } => "& && - .. ... :: < <<",
                    Self::Ty => "! * & && ? < << ::",
                    Self::Vis => ", ! * & && ? < << ::",
                    _ => "",
                };
                is_among(&tokens::spelling(token), operators)
            }
        }
    }

    fn may_begin_with_word(self, word: &str) -> bool {
        let starts_path = !is_keyword(word) || is_among(word, "self Self super crate");
        match self {
            Self::Expr { since_2024 } => {
                let starts = "async box break continue do false for if loop match move return static true try unsafe while yield";
                starts_path || is_among(word, starts) || since_2024 && is_among(word, "_ const")
            }
            Self::Ident => word != "_",
            Self::Literal => is_among(word, "true false"),
            Self::Ty => starts_path || is_among(word, "_ dyn extern fn for impl typeof unsafe"),
            Self::Block | Self::Lifetime => false,
            _ => true,
        }
    }

    fn may_begin_with_unit(self, unit: &Group, kinds: &Kinds) -> bool {
        let Some(kind) = kinds.of(unit) else { return false };
        let is_single = !matches!(kind, Self::Block | Self::Item | Self::Vis);
        match self {
            Self::Block => kind == Self::Block,
            Self::Expr { .. } => matches!(kind, Self::Block | Self::Expr { .. } | Self::Literal | Self::Path),
            Self::Literal => {
                matches!(kind, Self::Literal | Self::Expr { .. })
                    && syn::parse2::<syn::Lit>(unit.stream()).is_ok()
            }
            Self::Meta | Self::Path => is_single,
            Self::Pat { .. } => is_single && kind != Self::Stmt,
            Self::Ty => matches!(kind, Self::Ty | Self::Path),
            Self::Ident | Self::Lifetime => false,
            Self::Item | Self::Stmt | Self::Tt | Self::Vis => true,
        }
    }

    /// How many of the trees the fragment takes, or `None` if it is malformed.
    pub fn length(self, trees: &[TokenTree], kinds: &Kinds) -> Option<usize> {
        let first_kind =
            if let Some(TokenTree::Group(group)) = trees.first() { kinds.of(group) } else { None };
        match self {
            Self::Block | Self::Ident | Self::Lifetime | Self::Tt => {
                return Some(tokens::split_first(trees)?.0.len());
            }
            Self::Literal => {
                return Some(1 + usize::from(is_punct(trees.first()?, '-'))).filter(|&n| n <= trees.len());
            }
            Self::Vis if first_kind == Some(Self::Vis) => return Some(1),
            Self::Vis if !is_word(trees.first()?, "pub") => return Some(0),
            Self::Item | Self::Meta | Self::Stmt if first_kind == Some(self) => return Some(1),
            _ => {}
        }
        // Parsing a window that ends at a separator, not all the rest, keeps a long list linear.
        let is_separator = |tree: &TokenTree| match (self, tree) {
            (Self::Vis, _) => true,
            (Self::Item, TokenTree::Group(group)) => group.delimiter() == Delimiter::Brace,
            _ => is_punct(tree, ';') || self != Self::Item && is_punct(tree, ','),
        };
        let mut from = 1;
        loop {
            let separator = trees.iter().skip(from).position(is_separator);
            let end = separator.map_or(trees.len(), |offset| from + offset + 1);
            let window = trees[..end].iter().map(|tree| kinds.stand_in(tree)).collect();
            let left_over =
                |input: ParseStream| self.parse(input).and_then(|()| input.parse::<TokenStream>());
            match left_over.parse2(window) {
                Ok(rest) => return end.checked_sub(rest.into_iter().count()),
                Err(_) if end == trees.len() => return None,
                Err(_) => from = 2 * end,
            }
        }
    }

    fn parse(self, input: ParseStream) -> syn::Result<()> {
        match self {
            Self::Item => input.parse::<syn::Item>().map(drop),
            Self::Meta => input.parse::<syn::Meta>().map(drop),
            Self::Pat { alternatives: true } => syn::Pat::parse_multi_with_leading_vert(input).map(drop),
            Self::Pat { alternatives: false } => syn::Pat::parse_single(input).map(drop),
            Self::Path => input.parse::<syn::Path>().map(drop),
            Self::Stmt => statement(input),
            Self::Ty => input.parse::<syn::Type>().map(drop),
            Self::Vis => input.parse::<syn::Visibility>().map(drop),
            _ => input.parse::<syn::Expr>().map(drop),
        }
    }
}

/// A statement without its semicolon.
fn statement(input: ParseStream) -> syn::Result<()> {
    if input.parse::<Option<Token![let]>>()?.is_none() {
        let is_item =
            input.fork().parse::<syn::Item>().is_ok_and(|item| !matches!(item, syn::Item::Macro(_)));
        return if is_item { Fragment::Item.parse(input) } else { input.parse::<syn::Expr>().map(drop) };
    }
    syn::Pat::parse_single(input)?;
    if input.parse::<Option<Token![:]>>()?.is_some() {
        input.parse::<syn::Type>()?;
    }
    if input.parse::<Option<Token![=]>>()?.is_some() {
        input.parse::<syn::Expr>()?;
    }
    if input.parse::<Option<Token![else]>>()?.is_some() {
        input.parse::<syn::Block>()?;
    }
    Ok(())
}

/// Remembers what kind of fragment each invisible group holds, by the span of the `$name` that made it.
#[derive(Default)]
pub struct Kinds {
    by_place: FxHashMap<(String, LineColumn), Fragment>,
    /// The `$name`s that can stand for a name or a path.
    numbered: Vec<Span>,
}

impl Kinds {
    pub fn record(&mut self, span: Span, fragment: Fragment) {
        self.by_place.insert((span.file(), span.start()), fragment);
    }

    pub fn number(&mut self, span: Span, fragment: Fragment) -> Option<usize> {
        matches!(fragment, Fragment::Ident | Fragment::Path | Fragment::Tt).then(|| {
            self.numbered.push(span);
            self.numbered.len() - 1
        })
    }

    pub fn numbered(&self, number: usize) -> Option<Span> {
        self.numbered.get(number).copied()
    }

    fn of(&self, group: &Group) -> Option<Fragment> {
        let span = Some(group.span()).filter(|_| group.delimiter() == Delimiter::None)?;
        self.by_place.get(&(span.file(), span.start())).copied()
    }

    /// syn looks inside invisible groups where the compiler does not, so it is given one plain token instead.
    fn stand_in(&self, tree: &TokenTree) -> TokenTree {
        let TokenTree::Group(group) = tree else { return tree.clone() };
        match self.of(group) {
            Some(Fragment::Expr { .. } | Fragment::Literal) => Literal::u8_unsuffixed(0).into(),
            Some(Fragment::Pat { .. } | Fragment::Path | Fragment::Ty) => {
                Ident::new("unit", group.span()).into()
            }
            Some(Fragment::Block) => Group::new(Delimiter::Brace, TokenStream::new()).into(),
            _ => tree.clone(),
        }
    }

    /// Removes the invisible groups that syn has no node for. The arguments of further macros keep theirs.
    pub fn make_parsable(&self, tokens: TokenStream) -> TokenStream {
        let mut output: Vec<TokenTree> = Vec::new();
        let mut tokens = tokens.into_iter().peekable();
        while let Some(tree) = tokens.next() {
            let group = match &tree {
                TokenTree::Group(group)
                    if group.delimiter() == Delimiter::None || !tokens::ends_in_macro_name(&output) =>
                {
                    group
                }
                _ => {
                    output.push(tree);
                    continue;
                }
            };
            let inner = self.make_parsable(group.stream());
            let has = |symbol| inner.clone().into_iter().any(|tree| is_punct(&tree, symbol));
            match self.of(group) {
                // syn wants a `;` after an invisible group, even where that holds a block.
                Some(Fragment::Expr { .. }) if is_block_statement(output.last(), &inner, tokens.peek()) => {
                    output.extend(inner);
                }
                None | Some(Fragment::Expr { .. } | Fragment::Ty) => output.push(regroup(group, inner)),
                Some(Fragment::Literal) if has('-') => output.push(regroup(group, inner)),
                Some(Fragment::Pat { .. }) if has('|') => {
                    let mut parenthesized = Group::new(Delimiter::Parenthesis, inner);
                    parenthesized.set_span(group.span());
                    output.push(parenthesized.into());
                }
                Some(_) => output.extend(inner),
            }
        }
        output.into_iter().collect()
    }
}

/// Whether the expression ends in a block, stands where a statement begins, and has another statement after it.
fn is_block_statement(before: Option<&TokenTree>, expr: &TokenStream, after: Option<&TokenTree>) -> bool {
    let is_block =
        |tree: &TokenTree| matches!(tree, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
    let starts_statement = |tree: &TokenTree| match tree {
        TokenTree::Ident(_) => !is_word(tree, "as") && !is_word(tree, "else"),
        TokenTree::Group(group) => matches!(group.delimiter(), Delimiter::Brace | Delimiter::None),
        TokenTree::Literal(_) => true,
        TokenTree::Punct(_) => false,
    };
    after.is_some_and(starts_statement)
        && before.is_none_or(|tree| is_punct(tree, ';') || is_block(tree))
        && expr.clone().into_iter().last().is_some_and(|tree| is_block(&tree))
}
