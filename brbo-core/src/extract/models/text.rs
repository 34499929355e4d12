//! `str`: searching, cutting and rewriting text.

use super::chars::chars_of;
use super::{Call, borrowed};
use crate::extract::prelude::*;

/// The lengths that a match of a pattern can have.
pub struct Needle {
    pub least: Poly,
    pub most: Poly,
}

impl Needle {
    pub fn exactly(len: Poly) -> Needle {
        Needle { least: len.clone(), most: len }
    }
}

impl Extractor<'_> {
    pub fn text_method(&mut self, text: &Seq, call: &Call) -> Eval {
        let owned = |len: Poly| Value::from(Seq::bytes(SeqKind::String, len));
        let len = &text.len;
        Ok(match (call.name, call.args.as_slice()) {
            ("as_str", []) => borrowed(text.clone()),
            ("as_bytes", []) => borrowed(text.to_kind(SeqKind::Slice)),
            ("as_ptr", []) => Value::Unknown(Ty::Pointer, None),
            ("into_string", []) => text.to_kind(SeqKind::String).into(),
            ("bytes", []) => {
                Value::iter(IterKind::Items(Yield::Owned), [text.to_kind(SeqKind::Slice).into()])
            }
            ("chars", []) => chars_of(text.clone()),
            ("char_indices", []) => Value::iter(
                IterKind::Chars { indexed: true, backwards: false },
                [text.clone().into(), self.usize(0)],
            ),
            ("encode_utf16", []) => {
                let units = self.pick(0, len, Why::Contents);
                self.assume(le(len, &units * 3))?;
                Value::iter(
                    IterKind::Items(Yield::Owned),
                    [Seq::new(SeqKind::Vec, Ty::Int(Some(IntTy::unsigned(16))), units).into()],
                )
            }
            ("get", [range]) => {
                self.optional(|this, fail| this.index_seq(&call.receiver, text, range, false, fail))?
            }
            ("get_unchecked", [range]) => {
                self.insist(|this, fail| this.index_seq(&call.receiver, text, range, false, fail))?
            }
            ("split_at", [mid]) => {
                self.insist(|this, fail| this.halves(&call.receiver, text, mid, false, fail))?
            }
            ("split_at_checked", [mid]) => self.optional(|this, fail| {
                this.maybe(Why::Contents, fail)
                    .and_then(|()| this.halves(&call.receiver, text, mid, false, fail))
            })?,
            ("is_char_boundary", [index]) => {
                let index = self.size(index.clone())?;
                self.attempt(
                    |this, fail| {
                        this.maybe(Why::Contents, fail)
                            .and_then(|()| this.assume(le(&index, len)))
                            .map(|()| true.into())
                    },
                    |this| {
                        this.assume(ge(&index, 1))
                            .and_then(|()| this.assume(ne(&index, len)))
                            .map(|()| false.into())
                    },
                )?
            }
            ("floor_char_boundary" | "ceil_char_boundary", [index]) => {
                let index = self.size(index.clone())?;
                let index = self.min(index, len);
                let boundary = if call.name.starts_with("floor") {
                    self.pick(&index - 3, &index, Why::Contents)
                } else {
                    self.pick(&index, &index + 3, Why::Contents)
                };
                self.assume(ge(&boundary, 0)).and_then(|()| self.assume(le(&boundary, len)))?;
                self.usize(boundary)
            }
            (name, patterns) if name.starts_with("trim") => {
                patterns.iter().try_for_each(|pattern| self.escape(pattern))?;
                borrowed(self.some_part(text)?)
            }
            ("is_ascii", []) => self.passes(|this, fail| {
                this.maybe(Why::Contents, fail)?;
                text.stats.get(&Stat::Chars).map_or(Ok(()), |chars| this.assume(eq(chars, len)))
            })?,
            ("eq_ignore_ascii_case", [other]) => {
                let other = self.str_argument(other.clone())?;
                self.passes(|this, fail| {
                    this.maybe(Why::Contents, fail).and_then(|()| this.assume(eq(len, other.len)))
                })?
            }
            ("parse", []) => {
                let ty = call.turbofish.first().cloned().unwrap_or_else(|| call.want.payload());
                if let Some(callee) = self.std_impl(&ty, "FromStr", "from_str", None) {
                    return self.call_function(callee, vec![borrowed(text.clone())], &Ty::Unknown);
                }
                let parsed =
                    if ty == Ty::text(SeqKind::String) { owned(len.clone()) } else { self.fresh(&ty, None)? };
                self.fallible(parsed)?
            }
            ("to_ascii_uppercase" | "to_ascii_lowercase", []) => {
                text.shuffled().to_kind(SeqKind::String).into()
            }
            ("make_ascii_uppercase" | "make_ascii_lowercase", []) => {
                let place = self.place_of(&call.receiver);
                let changed = self.seq_at(&place)?.shuffled();
                self.write(&place, changed.into()).map(|()| Value::unit())?
            }
            ("to_uppercase" | "to_lowercase", []) => {
                let changed = self.pick(0, len * 3, Why::Contents);
                self.assume(le(len, &changed * 3))?;
                if call.name == "to_lowercase" {
                    self.assume(le(&changed * 2, len * 3))?;
                }
                owned(changed)
            }
            ("escape_default" | "escape_debug" | "escape_unicode", []) => {
                chars_of(Seq::bytes(SeqKind::Str, self.pick(len, len * 6, Why::Contents)))
            }
            ("repeat", [count]) => {
                let count = self.size(count.clone())?;
                self.with_repeats(&Seq::bytes(SeqKind::String, 0), text, &count)?.into()
            }
            ("lines", []) => {
                self.pieces(text.clone(), Cut::After, &Needle { least: 1.into(), most: 2.into() }, None)?
            }
            ("split_whitespace" | "split_ascii_whitespace", []) => {
                self.pieces(text.clone(), Cut::Words, &Needle::exactly(1.into()), None)?
            }
            _ => return self.pattern_method(text, call),
        })
    }

    /// The methods that take a pattern.
    fn pattern_method(&mut self, text: &Seq, call: &Call) -> Eval {
        let is_counted = matches!(call.name, "splitn" | "rsplitn");
        let needle = &self.needle(call.arg(usize::from(is_counted))?, text)?;
        // The length of a match, and where it starts.
        let found = |this: &mut Self, fail| {
            if !needle.most.is_zero() {
                this.maybe(Why::Contents, fail)?;
            }
            let len = this.pick(&needle.least, &needle.most, Why::Choice);
            this.assume(le(&len, &text.len))?;
            Ok((this.pick(0, &text.len - &len, Why::Choice), len))
        };
        match (call.name, call.args.len()) {
            ("contains" | "starts_with" | "ends_with", 1) => {
                self.passes(|this, fail| found(this, fail).map(drop))
            }
            ("find" | "rfind", 1) => {
                self.optional(|this, fail| found(this, fail).map(|(start, _)| this.usize(start)))
            }
            ("strip_prefix" | "strip_suffix", 1) => self.optional(|this, fail| {
                let len = this.pick(&needle.least, &needle.most, Why::Choice);
                this.stripped(text, &len, fail)
            }),
            ("split_once" | "rsplit_once", 1) => self.optional(|this, fail| {
                let (start, len) = found(this, fail)?;
                let (before, rest) = this.split(&text.shuffled(), &start)?;
                Ok(Value::tuple([borrowed(before), borrowed(this.portion(&rest, &rest.len - len)?)]))
            }),
            ("split" | "rsplit", 1) => self.pieces(text.shuffled(), Cut::Between, needle, None),
            ("splitn" | "rsplitn", 2) => {
                let limit = self.size(call.arg(0)?)?;
                self.pieces(text.shuffled(), Cut::Between, needle, Some(limit))
            }
            ("split_terminator", 1) if self.surely(ge(&needle.least, 1)) => {
                self.pieces(text.shuffled(), Cut::After, needle, None)
            }
            ("split_inclusive", 1) if self.surely(ge(&needle.least, 1)) => {
                self.pieces(text.shuffled(), Cut::Cover, needle, None)
            }
            ("matches" | "rmatches" | "match_indices", 1) => {
                let limit =
                    if self.surely(ge(&needle.least, 1)) { Value::Absent } else { self.usize(&text.len + 1) };
                let parts = [
                    text.shuffled().into(),
                    self.usize(0),
                    self.usize(&needle.least),
                    self.usize(&needle.most),
                    limit,
                ];
                Ok(Value::iter(IterKind::Matches { indexed: call.name == "match_indices" }, parts))
            }
            ("replace", 2) | ("replacen", 3) => self.replaced(text, needle, call),
            _ => self.decline(),
        }
    }

    fn replaced(&mut self, text: &Seq, needle: &Needle, call: &Call) -> Eval {
        let to = self.str_argument(call.arg(1)?)?;
        // An empty pattern matches between all `char`s and at both ends.
        let most = if self.surely(ge(&needle.least, 1)) { text.len.clone() } else { &text.len + 1 };
        let count = self.pick(0, most, Why::Choice);
        if let Some(limit) = call.args.get(2) {
            let limit = self.size(limit.clone())?;
            self.assume(le(&count, limit))?;
        }
        let (least, most) = (self.product(&count, &needle.least), self.product(&count, &needle.most));
        let removed = self.pick(least, most, Why::Choice);
        self.assume(le(&removed, &text.len))?;
        Ok(Seq::bytes(SeqKind::String, &text.len - removed + self.product(&count, &to.len)).into())
    }

    fn needle(&mut self, pattern: Value, text: &Seq) -> Eval<Needle> {
        let any_char = Needle { least: 1.into(), most: 4.into() };
        Ok(match self.referent(&pattern)? {
            Value::Char(c) => Needle::exactly(c.width.clone()),
            Value::Seq(seq) if seq.kind.is_text() => Needle::exactly(seq.len.clone()),
            Value::Seq(seq) => match &seq.contents {
                Contents::Items(chars)
                    if chars.iter().all(|c| matches!(c, Value::Char(c) if c.width == 1.into())) =>
                {
                    Needle::exactly(1.into())
                }
                _ => any_char,
            },
            Value::Callable(_) => self.escape(&pattern).map(|()| any_char)?,
            _ => self.escape(&pattern).map(|()| Needle { least: Poly::ZERO, most: text.len.clone() })?,
        })
    }
}
