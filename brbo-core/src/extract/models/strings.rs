//! Growing and shrinking a `String`.

use super::Call;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn string_method(&mut self, before: &Seq, call: &Call) -> Eval {
        match call.name {
            "as_str" | "as_bytes" => return self.text_method(&before.view(), call),
            "into_bytes" if before.kind == SeqKind::String => {
                return self
                    .take(&call.receiver)
                    .map(|_| Seq { room: before.room.clone(), ..before.to_kind(SeqKind::Vec) }.into());
            }
            "into_boxed_str" => {
                return self
                    .take(&call.receiver)
                    .map(|_| Value::compound(Shape::Boxed, [before.view().into()]));
            }
            "leak" => return self.take(&call.receiver).map(|_| self.stand_in(before.view().into()).into()),
            _ => {}
        }
        let place = &self.place_of(&call.receiver);
        let text = &self.seq_at(place)?;
        if let Some(result) = self.container_method(place, text, call)? {
            return Ok(result);
        }
        let remove = |this: &mut Self, end| {
            let (c, rest) = this.pop_char(text, end)?;
            this.write(place, rest.into()).map(|()| c)
        };
        let added = match (call.name.trim_start_matches("try_"), call.args.as_slice()) {
            ("push", [c]) => self.char_argument(c.clone())?,
            ("push_str", [more]) => self.str_argument(more.clone())?,
            ("insert" | "insert_str", [index, more]) => {
                let index = self.size(index.clone())?;
                self.assume(le(index, &text.len))?;
                if call.name == "insert" {
                    self.char_argument(more.clone())?
                } else {
                    self.str_argument(more.clone())?
                }
            }
            ("extend_from_within", [range]) => {
                let span = self.assume_passes(|this, fail| this.span_in(text, range, fail))?;
                self.slice(text, &span.start, &span.end)?
            }
            ("pop", []) => {
                return self.optional(|this, fail| {
                    this.require_element(text, fail).and_then(|()| remove(this, Some(End::Back)))
                });
            }
            ("remove", [index]) => {
                let index = self.size(index.clone())?;
                return self.assume(lt(index, &text.len)).and_then(|()| remove(self, None));
            }
            ("split_off", [at]) => return self.split_off(place, text, at.clone()).map(Value::from),
            ("drain", [range]) => {
                return self.cut_out(place, text, Some(range)).map(|removed| drained(removed, place));
            }
            ("replace_range", [range, more]) if text.kind == SeqKind::String => {
                let more = self.str_argument(more.clone())?;
                return self
                    .together(|this| {
                        this.cut_out(place, text, Some(range)).and_then(|_| this.append(place, &more))
                    })
                    .map(|()| Value::unit());
            }
            ("as_mut_vec", []) if text.kind == SeqKind::String => {
                let bytes = Seq { room: text.room.clone(), ..Seq::bytes(SeqKind::Vec, &text.len) };
                return Ok(self.lend_bytes(place, bytes)?.into());
            }
            ("as_mut_str", []) => return self.lent_slice(&call.receiver, text.clone(), true),
            _ => return self.decline(),
        };
        let mut grown = self.concatenated(text, &added)?;
        match (call.name, call.args.as_slice()) {
            ("push", [c]) => grown.endings = self.endings_after_push(c),
            ("push_str", _) => grown.endings = self.endings_after_append(text, &added),
            _ => {}
        }
        self.grow(place, grown, call.name)
    }
}

/// The `char`s that a drain gives. It still borrows the string, which is forgotten if it gets away.
fn drained(removed: Seq, string: &Place) -> Value {
    let (left, owner) = (removed.view().into(), string.clone().into());
    Iter::Chars { indexed: false, backwards: false, left, offset: Value::Absent, owner }.into()
}
