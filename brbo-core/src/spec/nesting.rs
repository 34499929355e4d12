//! Estimates from tokens alone how deep a syntax tree would be, so that syn is never handed input
//! that would overflow the stack.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

/// What a level of brackets or of a type counts for. A token in a chain, such as `a + b + c`, counts 1.
/// One unit takes up to 8 KB of stack in an unoptimised build of syn.
const BRACKET: usize = 8;

/// Whether the tree stays within `limit`.
pub fn within(tokens: TokenStream, limit: usize) -> bool {
    depth(tokens, limit).is_some()
}

/// Any token of an expression may add a level above any other, so a chain is as deep as it is long,
/// plus its deepest bracket. Chains end where statements, items, arms and list elements do.
fn depth(tokens: TokenStream, limit: usize) -> Option<usize> {
    let mut deepest = 0;
    let mut chain = Chain::default();
    let mut previous = Previous::Operator;
    for token in tokens {
        if previous == Previous::Block && starts_statement(&token) {
            chain = Chain::default();
        }
        previous = match token {
            TokenTree::Group(group) => {
                let inner = depth(group.stream(), limit.checked_sub(BRACKET)?)?;
                chain.bracket = chain.bracket.max(inner + BRACKET);
                chain.length += usize::from(previous != Previous::Pound);
                if group.delimiter() == Delimiter::Brace { Previous::Block } else { Previous::Operand }
            }
            TokenTree::Punct(punct) => chain.punctuate(punct.as_char(), punct.spacing(), previous),
            TokenTree::Ident(ident) => {
                chain.length += 1;
                if ident == "move" { Previous::Operator } else { Previous::Name }
            }
            TokenTree::Literal(_) => {
                chain.length += 1;
                Previous::Operand
            }
        };
        deepest = deepest.max(chain.length + chain.bracket);
        if deepest > limit {
            return None;
        }
    }
    Some(deepest)
}

fn starts_statement(token: &TokenTree) -> bool {
    match token {
        TokenTree::Ident(ident) => ident != "else" && ident != "as" && ident != "in",
        TokenTree::Punct(punct) => punct.as_char() == '#',
        TokenTree::Group(_) | TokenTree::Literal(_) => false,
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Previous {
    Name,
    Operand,
    Block,
    Operator,
    /// An operator character that the next one continues.
    Joint(char),
    /// The `#` or `#!` of an attribute.
    Pound,
}

#[derive(Default)]
struct Chain {
    length: usize,
    bracket: usize,
    /// Commas inside `<..>` and `|..|` do not end a chain.
    open_angles: usize,
    in_parameters: bool,
}

impl Chain {
    fn punctuate(&mut self, symbol: char, spacing: Spacing, previous: Previous) -> Previous {
        match (symbol, previous) {
            ('#', _) | ('!', Previous::Pound) => return Previous::Pound,
            (';', _) | ('>', Previous::Joint('=')) => *self = Self::default(),
            (',', _) if self.open_angles == 0 && !self.in_parameters => *self = Self::default(),
            ('<', Previous::Joint('<')) => self.open_angles = self.open_angles.saturating_sub(1),
            ('<', Previous::Operand) | ('>', Previous::Joint('-')) => {}
            ('<', _) => self.open_angles += 1,
            ('>', _) => self.open_angles = self.open_angles.saturating_sub(1),
            ('|', _) if self.in_parameters => self.in_parameters = false,
            ('|', Previous::Operator) => self.in_parameters = true,
            ('|', Previous::Joint(before)) => self.in_parameters = before != '|',
            _ => {}
        }
        let may_nest_type = matches!((symbol, previous), ('<' | '&' | '*', _) | ('>', Previous::Joint('-')));
        self.length += if may_nest_type && previous != Previous::Operand { BRACKET } else { 1 };
        if spacing == Spacing::Joint { Previous::Joint(symbol) } else { Previous::Operator }
    }
}
