//! The arguments of the `select!` of tokio and of futures.

use proc_macro2::{TokenStream, TokenTree};
use syn::parse::{Parse, ParseStream};
use syn::visit_mut::VisitMut;
use syn::{Expr, Pat, Token};

use crate::source::Name;

pub struct Select {
    pub branches: Vec<SelectBranch>,
    /// The handlers after `else =>`, `default =>` and `complete =>`.
    pub otherwise: Vec<Expr>,
    /// A future that is just a variable is polled where it is, and not moved.
    pub borrows_variables: bool,
}

/// `pattern = future, if guard => handler`
pub struct SelectBranch {
    pub pattern: Pat,
    pub future: Expr,
    pub guard: Option<Expr>,
    pub handler: Expr,
}

impl Select {
    /// `None` also if the arguments name `BRANCHES`, since a constant in the macro's expansion hides any other.
    pub fn of(call: &syn::Macro) -> Option<Select> {
        syn::parse2(call.tokens.clone()).ok().filter(|_| !names(call.tokens.clone(), "BRANCHES"))
    }

    /// The arguments of futures' `select!` or `select_biased!`.
    pub fn of_futures(call: &syn::Macro) -> Option<Select> {
        let parse = |input: ParseStream| {
            let mut select = Select { branches: Vec::new(), otherwise: Vec::new(), borrows_variables: true };
            while !input.is_empty() {
                let word = input.cursor().ident().map(|(word, _)| Name::of(&word).text);
                if matches!(word.as_deref(), Some("default" | "complete")) {
                    input.parse::<syn::Ident>()?;
                    select.otherwise.push(handler(input)?);
                } else {
                    select.branches.push(input.parse()?);
                }
                input.parse::<Option<Token![,]>>()?;
            }
            Ok(select)
        };
        call.parse_body_with(parse).ok()
    }

    pub fn visit_mut(&mut self, visitor: &mut impl VisitMut) {
        for SelectBranch { pattern, future, guard, handler } in &mut self.branches {
            visitor.visit_pat_mut(pattern);
            guard.iter_mut().chain([future, handler]).for_each(|expr| visitor.visit_expr_mut(expr));
        }
        self.otherwise.iter_mut().for_each(|expr| visitor.visit_expr_mut(expr));
    }
}

fn names(tokens: TokenStream, word: &str) -> bool {
    tokens.into_iter().any(|tree| match tree {
        TokenTree::Group(group) => names(group.stream(), word),
        TokenTree::Ident(name) => Name::of(&name).text == word,
        // A format string may capture it.
        other => other.to_string().contains(word),
    })
}

/// Skips `biased;`, which only fixes the order in which futures are polled.
pub fn skip_bias(input: ParseStream) -> syn::Result<()> {
    if input.peek2(Token![;]) && input.fork().parse().is_ok_and(|word| Name::of(&word).text == "biased") {
        input.parse::<syn::Ident>()?;
        input.parse::<Token![;]>()?;
    }
    Ok(())
}

impl Parse for Select {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        skip_bias(input)?;
        let mut select = Select { branches: Vec::new(), otherwise: Vec::new(), borrows_variables: false };
        while !input.is_empty() && select.otherwise.is_empty() {
            if input.parse::<Option<Token![else]>>()?.is_some() {
                input.parse::<Token![=>]>()?;
                select.otherwise.push(input.parse()?);
            } else {
                select.branches.push(input.parse()?);
            }
            input.parse::<Option<Token![,]>>()?;
        }
        Ok(select)
    }
}

impl Parse for SelectBranch {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let pattern = Pat::parse_multi_with_leading_vert(input)?;
        input.parse::<Token![=]>()?;
        let future = input.parse()?;
        let guard = match input.parse::<Option<Token![,]>>()? {
            Some(_) => Some(input.parse::<Token![if]>().and_then(|_| input.parse())?),
            None => None,
        };
        Ok(SelectBranch { pattern, future, guard, handler: handler(input)? })
    }
}

/// Parses `=> handler`.
fn handler(input: ParseStream) -> syn::Result<Expr> {
    input.parse::<Token![=>]>()?;
    // A block ends the branch, even where the next pattern could go on with the expression.
    if input.peek(syn::token::Brace) { input.parse().map(Expr::Block) } else { input.parse() }
}
