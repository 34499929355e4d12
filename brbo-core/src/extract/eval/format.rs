//! Format strings and their arguments.

use syn::Expr;

use super::Access;
use crate::extract::eval::Extractor;
use crate::extract::models::{Count, Ready, Spec};
use crate::extract::prelude::*;
use crate::typing::{bare, plain_name};

enum Piece {
    Text(String),
    Hole(Argument, Spec<Count<Argument>>),
}

#[derive(Clone)]
pub enum Argument {
    Index(usize),
    Name(String),
}

impl<'a> Extractor<'a> {
    /// Evaluates the arguments of a formatting macro.
    pub fn format_pieces(&mut self, args: &[&'a Expr]) -> Eval<Vec<Ready>> {
        let Some((template, args)) = args.split_first() else { return Ok(Vec::new()) };
        let marks = match bare(template) {
            Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(literal), .. }) => Name::marks_of(literal),
            _ => Vec::new(),
        };
        // Nothing coerces a template. Rust 1.85 shows a coercion at its place, of the array of its pieces.
        let template = self.nested(|this| this.eval_here(template, &Ty::Unknown))?;
        let template = self.referent(&template)?;
        let mut given = Vec::new();
        for &arg in args {
            let (name, expr) = match arg {
                Expr::Assign(named) => (plain_name(&named.left).map(|name| name.text), &*named.right),
                _ => (None, arg),
            };
            given.push((
                name,
                self.operand(expr, Access::Read, &Ty::Unknown).and_then(|operand| self.load(&operand))?,
            ));
        }
        let Some(pieces) =
            (if let Value::Seq(text) = &template { text.as_str().and_then(parse) } else { None })
        else {
            let origin = self.unmodelled("this format string could not be read", "write it as one literal");
            return Ok(vec![Ready::Hole(Value::Unknown(Ty::Unknown, origin), Spec::default())]);
        };
        let value_of = |this: &mut Self, argument: &Argument| match argument {
            Argument::Index(index) => {
                Ok(given.get(*index).map_or(Value::UNTRACKED, |(_, value)| value.clone()))
            }
            Argument::Name(text) => match given.iter().find(|(name, _)| name.as_ref() == Some(text)) {
                Some((_, value)) => Ok(value.clone()),
                None => {
                    match this.host.frame.bindings.lookup(&Name { text: text.clone(), marks: marks.clone() })
                    {
                        Some(cell) => this.read(&cell.into()),
                        None => this
                            .constant_named(text)
                            .unwrap_or_else(|| Ok(Value::Unknown(Ty::Unknown, this.unread(text)))),
                    }
                }
            },
        };
        let mut ready = Vec::new();
        for piece in pieces {
            ready.push(match piece {
                Piece::Text(text) => Ready::Text(Seq::literal(SeqKind::Str, text.as_bytes())),
                Piece::Hole(argument, spec) => {
                    let spec = spec.try_map(|count| match count {
                        Count::Fixed(count) => Ok(Poly::constant(count)),
                        Count::Given(argument) => value_of(self, &argument)
                            .and_then(|count| self.referent(&count))
                            .and_then(|count| self.size(count)),
                    })?;
                    Ready::Hole(value_of(self, &argument)?, spec)
                }
            });
        }
        Ok(ready)
    }
}

/// `None` for a string that the compiler would reject too.
fn parse(template: &str) -> Option<Vec<Piece>> {
    let (mut pieces, mut text, mut rest, mut next) = (Vec::new(), String::new(), template, 0..);
    while let Some(brace) = rest.find(['{', '}']) {
        text.push_str(&rest[..brace]);
        let (open, after) = rest[brace..].split_at(1);
        if let Some(after) = after.strip_prefix(open) {
            text.push_str(open);
            rest = after;
            continue;
        }
        let (name, after) = take_word(after.trim_start());
        let (spec, after) = match after.trim_start().strip_prefix(':') {
            Some(spec) => parse_spec(spec, &mut next)?,
            None => (Spec::default(), after),
        };
        rest = after.trim_start().strip_prefix('}').filter(|_| open == "{")?;
        let argument = if name.is_empty() { Argument::Index(next.next()?) } else { argument(name) };
        pieces.extend([Piece::Text(std::mem::take(&mut text)), Piece::Hole(argument, spec)]);
    }
    pieces.push(Piece::Text(text + rest));
    Some(pieces)
}

fn parse_spec<'t>(
    text: &'t str,
    next: &mut std::ops::RangeFrom<usize>,
) -> Option<(Spec<Count<Argument>>, &'t str)> {
    let (mut spec, mut rest) = (Spec::default(), text);
    let first = rest.chars().next()?;
    if let Some(after) = rest[first.len_utf8()..].strip_prefix(['<', '^', '>']) {
        (spec.fill_width, rest) = (first.len_utf8(), after);
    } else {
        rest = rest.strip_prefix(['<', '^', '>']).unwrap_or(rest);
    }
    let mut flag = |mark: char| {
        rest.strip_prefix(mark)
            .filter(|after| mark != '0' || !after.starts_with('$'))
            .map(|after| rest = after)
            .is_some()
    };
    (spec.plus, _, spec.alternate, spec.zeros) = (flag('+'), flag('-'), flag('#'), flag('0'));
    spec.width = take_count(&mut rest);
    if let Some(after) = rest.strip_prefix('.') {
        rest = after.strip_prefix('*').unwrap_or(after);
        spec.precision = if after.starts_with('*') {
            Some(Count::Given(Argument::Index(next.next()?)))
        } else {
            take_count(&mut rest)
        };
    }
    let end = rest.find(|c: char| c == '}' || c.is_whitespace())?;
    spec.style = rest[..end].to_owned();
    Some((spec, &rest[end..]))
}

fn take_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !Name::may_contain(c)).unwrap_or(text.len()))
}

fn argument(word: &str) -> Argument {
    word.parse().map_or_else(|_| Argument::Name(Name::captured(word, &[]).text), Argument::Index)
}

fn take_count(text: &mut &str) -> Option<Count<Argument>> {
    let (word, after) = take_word(text);
    if let Some(after) = after.strip_prefix('$') {
        *text = after;
        return Some(Count::Given(argument(word)));
    }
    let (digits, after) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    *text = after;
    digits.parse().ok().map(Count::Fixed)
}
