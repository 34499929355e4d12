//! The arguments of `tokio::select!`.

use proc_macro2::{TokenStream, TokenTree};
use syn::parse::{Parse, ParseStream};
use syn::visit_mut::VisitMut;
use syn::{Expr, Pat, Token};

use crate::source::Name;

pub struct Select {
    pub branches: Vec<SelectBranch>,
    /// The handler after `else =>`.
    pub otherwise: Option<Expr>,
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
        let mut select = Select { branches: Vec::new(), otherwise: None };
        while !input.is_empty() && select.otherwise.is_none() {
            if input.parse::<Option<Token![else]>>()?.is_some() {
                input.parse::<Token![=>]>()?;
                select.otherwise = Some(input.parse()?);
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
        input.parse::<Token![=>]>()?;
        // A block ends the branch, even where the next pattern could go on with the expression.
        let handler =
            if input.peek(syn::token::Brace) { Expr::Block(input.parse()?) } else { input.parse()? };
        Ok(SelectBranch { pattern, future, guard, handler })
    }
}
