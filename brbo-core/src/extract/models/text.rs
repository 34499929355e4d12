//! `str`: the methods that take no pattern.

use super::chars::chars_of;
use super::iter::listed;
use super::patterns::Needle;
use super::{Call, borrowed};
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn text_method(&mut self, text: &Seq, call: &Call) -> Eval {
        if let Some(result) = self.char_pattern_method(text, call)? {
            return Ok(result);
        }
        let owned = |len: Poly| Value::from(Seq::bytes(SeqKind::String, len));
        let len = &text.len;
        Ok(match (call.name, call.args.as_slice()) {
            ("as_str", []) => borrowed(text.clone()),
            ("as_bytes", []) => borrowed(text.to_kind(SeqKind::Slice)),
            ("as_ptr", []) => Value::Unknown(Ty::Pointer, None),
            ("as_mut_ptr", []) => {
                // The text can now change at any later time, though not in length.
                self.elements_may_change = true;
                return self.decline();
            }
            ("into_string", []) => text.to_kind(SeqKind::String).into(),
            ("bytes", []) => listed(text.to_kind(SeqKind::Slice), Yield::Owned),
            ("chars", []) => chars_of(text.clone()),
            ("char_indices", []) => Iter::Chars {
                indexed: true,
                backwards: false,
                left: text.clone().into(),
                offset: self.usize(0),
                owner: Value::Absent,
            }
            .into(),
            ("encode_utf16", []) => {
                let units = self.pick(0, len, Why::Contents);
                self.assume(le(len, &units * 3))?;
                listed(Seq::new(SeqKind::Vec, Ty::Int(Some(IntTy::unsigned(16))), units), Yield::Unsized)
            }
            ("get", [range]) => {
                self.optional(|this, fail| this.index_seq(&call.receiver, text, range, false, fail))?
            }
            ("get_unchecked", [range]) => {
                self.assume_passes(|this, fail| this.index_seq(&call.receiver, text, range, false, fail))?
            }
            ("split_at", [mid]) => {
                self.assume_passes(|this, fail| this.halves(&call.receiver, text, mid, false, fail))?
            }
            ("split_at_checked", [mid]) => self.optional(|this, fail| {
                this.may_jump(Why::Contents, fail)
                    .and_then(|()| this.halves(&call.receiver, text, mid, false, fail))
            })?,
            ("is_char_boundary", [index]) => {
                let index = self.size(index.clone())?;
                let elsewhere = |this: &mut Self| {
                    this.assume(ge(&index, 1))?;
                    this.assume(ne(&index, len))?;
                    Ok(false.into())
                };
                self.attempt(
                    |this, fail| this.passes_only_if(le(&index, len), fail).map(|()| true.into()),
                    elsewhere,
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
                let trimmed = self.some_part(text)?;
                borrowed(self.identified(trimmed))
            }
            ("is_ascii", []) => self.passes(|this, fail| {
                this.wanted.insert(Stat::Chars);
                this.may_jump(Why::Contents, fail)?;
                text.stats.get(&Stat::Chars).map_or(Ok(()), |chars| this.assume(eq(chars, len)))
            })?,
            ("eq_ignore_ascii_case", [other]) => {
                let other = self.str_argument(other.clone())?;
                self.passes(|this, fail| this.passes_only_if(eq(len, other.len), fail))?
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
                self.update(&place, changed)?
            }
            ("to_uppercase" | "to_lowercase", []) => {
                let changed = self.pick(0, len * 3, Why::Contents);
                if let Some(chars) = text.stats.get(&Stat::Chars) {
                    // Only a `char` of several bytes changes its length.
                    self.assume(le(&changed, chars + (len - chars) * 5))?;
                    self.assume(ge(&changed, chars))?;
                }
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
            ("lines", []) => self.lines(text),
            ("split_whitespace" | "split_ascii_whitespace", []) => {
                self.pieces(text.clone(), Cut::Words, &Needle::exactly(1.into()), None)
            }
            _ => return self.pattern_method(text, call),
        })
    }

    /// One step of `utf8_chunks`. Each chunk but the last ends in one to three invalid bytes.
    pub(super) fn next_utf8_chunk(&mut self, left: &Slot, end: Exit) -> Eval {
        let len = self.seq_of_value(left.value)?.len;
        self.require(ge(&len, 1), end)?;
        let invalid = self.pick(0, 3, Why::Contents);
        self.assume(le(&invalid, &len))?;
        let least = self.select(ge(&invalid, 1), 0, &len);
        let valid = self.pick(least, &len - &invalid, Why::Contents);
        self.write(&left.place, Seq::bytes(SeqKind::Slice, len - &valid - &invalid).into())?;
        let parts = [Seq::bytes(SeqKind::Str, valid), Seq::bytes(SeqKind::Slice, invalid)];
        Ok(Value::compound(Shape::Utf8Chunk, parts.map(|part| borrowed(self.identified(part)))))
    }
}
