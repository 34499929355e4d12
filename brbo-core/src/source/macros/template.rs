//! The right side of a rule, and filling it in with hygiene.

use std::borrow::Cow;

use proc_macro2::{Delimiter, Group, Ident, Literal, Span, TokenStream, TokenTree};
use quote::quote_spanned;

use super::fragment::Kinds;
use super::matcher::{Capture, Matcher, Repetition};
use super::tokens::{self, is_punct, is_word};
use super::{Budget, Origin};
use crate::source::hygiene::{self, Tag};
use crate::source::{CrateId, Mark};
use crate::spec::is_keyword;

pub struct Template(Vec<Piece>);

enum Piece {
    /// Keywords and punctuation, which have no hygiene.
    Plain(Vec<TokenTree>),
    Name(Ident),
    Literal(Literal),
    Crate(Span),
    Group(Group, Template),
    Variable {
        index: usize,
        opaque: bool,
        span: Span,
        /// Its number among the `$name`s of all templates, if what it stands for may be a name or a path.
        number: Option<usize>,
    },
    Repeat {
        body: Template,
        separator: Template,
        variables: Vec<usize>,
    },
}

/// What one expansion is made from.
pub struct Output<'a> {
    pub captures: &'a [Capture],
    pub mark: Mark,
    pub krate: CrateId,
    pub budget: &'a Budget,
}

impl Template {
    pub fn parse(tokens: TokenStream, matcher: &Matcher, origin: Origin, kinds: &mut Kinds) -> Option<Self> {
        let trees: Vec<TokenTree> = tokens.into_iter().collect();
        let mut pieces = Vec::new();
        let mut rest = trees.as_slice();
        while let Some((token, after)) = tokens::split_first(rest) {
            let follows_path =
                trees[..trees.len() - rest.len()].last().is_some_and(|before| is_punct(before, ':'));
            rest = after;
            let is_dollar = is_punct(&token[0], '$');
            let piece = match (token, after) {
                (_, [TokenTree::Ident(name), after @ ..]) if is_dollar && name == "crate" => {
                    rest = after;
                    Piece::Crate(name.span())
                }
                (_, [TokenTree::Ident(name), after @ ..])
                    if is_dollar && matcher.variable(name).is_some() =>
                {
                    rest = after;
                    let (index, fragment) = matcher.variable(name)?;
                    kinds.record(name.span(), fragment);
                    let number = kinds.number(name.span(), fragment);
                    Piece::Variable { index, opaque: fragment.is_opaque(), span: name.span(), number }
                }
                (_, [TokenTree::Group(group), after @ ..]) if is_dollar => {
                    let (repetition, after) = Repetition::split_off(after)?;
                    rest = after;
                    let body = Self::parse(group.stream(), matcher, origin, kinds)?;
                    let separator =
                        Self::parse(repetition.separator.iter().cloned().collect(), matcher, origin, kinds)?;
                    Piece::Repeat { variables: body.variables(), body, separator }
                }
                ([TokenTree::Group(group)], _) => {
                    Piece::Group(group.clone(), Self::parse(group.stream(), matcher, origin, kinds)?)
                }
                ([TokenTree::Literal(literal)], _) => Piece::Literal(literal.clone()),
                ([quote @ .., TokenTree::Ident(name)], _) if !acts_as_keyword(name, after) => {
                    let is_call = matches!(after, [bang, TokenTree::Group(_), ..] if is_punct(bang, '!'));
                    if origin.local_inner_macros && is_call && !follows_path {
                        let colons = quote_spanned!(name.span()=> ::).into_iter().collect();
                        pieces.extend([Piece::Crate(name.span()), Piece::Plain(colons)]);
                    }
                    pieces.extend((!quote.is_empty()).then(|| Piece::Plain(quote.to_vec())));
                    Piece::Name(name.clone())
                }
                _ => Piece::Plain(tokens::detached(token)),
            };
            pieces.push(piece);
        }
        Some(Self(pieces))
    }

    fn variables(&self) -> Vec<usize> {
        let of_piece = |piece: &Piece| match piece {
            Piece::Variable { index, .. } => vec![*index],
            Piece::Group(_, inner) => inner.variables(),
            Piece::Repeat { variables, .. } => variables.clone(),
            Piece::Plain(_) | Piece::Name(_) | Piece::Literal(_) | Piece::Crate(_) => Vec::new(),
        };
        self.0.iter().flat_map(of_piece).collect()
    }

    pub fn fill(&self, output: &Output) -> Result<TokenStream, &'static str> {
        let mut trees = Vec::new();
        self.write(output, &mut Vec::new(), &mut trees)?;
        Ok(trees.into_iter().collect())
    }

    /// `rounds` has the current round of each repetition around this template.
    fn write(
        &self,
        output: &Output,
        rounds: &mut Vec<usize>,
        trees: &mut Vec<TokenTree>,
    ) -> Result<(), &'static str> {
        const MISMATCH: &str = "repeats its variables in a way that does not fit its arguments";
        output.budget.spend(self.0.len())?;
        for piece in &self.0 {
            match piece {
                Piece::Plain(plain) => trees.extend_from_slice(plain),
                Piece::Name(name) => trees.push(Tag::Mark.put(name, output.mark.0).into()),
                Piece::Literal(literal) => trees.push(hygiene::mark_literal(literal, output.mark).into()),
                Piece::Crate(span) => {
                    trees.push(Tag::Crate.put(&Ident::new("crate", *span), output.krate.index()).into())
                }
                Piece::Group(group, inner) => {
                    let mut inside = Vec::new();
                    inner.write(output, rounds, &mut inside)?;
                    trees.push(hygiene::regroup(group, inside.into_iter().collect()));
                }
                &Piece::Variable { index, opaque, span, number } => {
                    let Some(Capture::One { trees: captured, size }) = output.capture(index, rounds) else {
                        return Err(MISMATCH);
                    };
                    output.budget.spend(*size)?;
                    let captured = &with_ends_tagged(captured, number);
                    if opaque { trees.push(unit(captured, span)) } else { trees.extend_from_slice(captured) }
                }
                Piece::Repeat { body, separator, variables } => {
                    let lengths =
                        variables.iter().filter_map(|&index| match output.capture(index, rounds)? {
                            Capture::Many(list) => Some(list.len()),
                            Capture::One { .. } => None,
                        });
                    for round in 0..lengths.max().ok_or(MISMATCH)? {
                        if round > 0 {
                            separator.write(output, rounds, trees)?;
                        }
                        rounds.push(round);
                        body.write(output, rounds, trees)?;
                        rounds.pop();
                    }
                }
            }
        }
        Ok(())
    }
}

impl Output<'_> {
    fn capture(&self, variable: usize, rounds: &[usize]) -> Option<&Capture> {
        rounds.iter().try_fold(&self.captures[variable], |capture, &round| match capture {
            Capture::Many(list) => list.get(round),
            Capture::One { .. } => Some(capture),
        })
    }
}

/// rustc places a name or a path that was passed to a macro at the `$name` that stands for it.
fn with_ends_tagged(trees: &[TokenTree], number: Option<usize>) -> Cow<'_, [TokenTree]> {
    let Some(number) = number else { return trees.into() };
    if let [TokenTree::Group(group)] = trees {
        let inside: Vec<_> = group.stream().into_iter().collect();
        let is_path = group.delimiter() == Delimiter::None
            && inside
                .iter()
                .any(|tree| matches!(tree, TokenTree::Ident(name) if Tag::Variable.get(name).is_some()));
        let tagged = || with_ends_tagged(&inside, Some(number)).iter().cloned().collect();
        return if is_path { vec![hygiene::regroup(group, tagged())].into() } else { trees.into() };
    }
    let tag = |(index, tree): (usize, &TokenTree)| match tree {
        // A lifetime is two trees, and syn knows some words by their spelling.
        TokenTree::Ident(name)
            if (index == 0 || index + 1 == trees.len())
                && !is_punct(&trees[0], '\'')
                && !may_be_keyword(name) =>
        {
            Tag::Variable.set(name, number).into()
        }
        _ => tree.clone(),
    };
    trees.iter().enumerate().map(tag).collect()
}

fn may_be_keyword(word: &Ident) -> bool {
    let word = hygiene::text(word);
    is_keyword(&word)
        || ["_", "auto", "default", "macro_rules", "raw", "safe", "union"].contains(&word.as_str())
}

/// Puts a fragment in invisible brackets, once however often it is passed on.
fn unit(trees: &[TokenTree], span: Span) -> TokenTree {
    let inside = match trees {
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::None => group.stream(),
        _ => trees.iter().cloned().collect(),
    };
    let mut group = Group::new(Delimiter::None, inside);
    group.set_span(span);
    group.into()
}

/// Some words are keywords only in front of others, and are ordinary variables elsewhere.
fn acts_as_keyword(word: &Ident, after: &[TokenTree]) -> bool {
    let word = word.to_string();
    let Some(next) = after.first() else { return is_keyword(&word) };
    match word.as_str() {
        "macro_rules" => is_punct(next, '!'),
        "raw" => is_word(next, "const mut"),
        "union" => {
            is_punct(next, '$') || matches!(next, TokenTree::Ident(_)) && !is_word(next, "as else if in")
        }
        "auto" | "default" | "safe" => is_word(next, "const fn impl static trait type unsafe"),
        _ => is_keyword(&word),
    }
}
