//! `Path`, `PathBuf`, `OsStr` and `OsString`, on Unix.

use super::{Call, borrowed};
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// A function of a standard type or trait that makes an `output` of one of the four types from a text, from
    /// another of them, or from nothing. `None` if the call is not one of these.
    pub fn os_text_conversion(&mut self, name: &str, args: &[Value], output: &Ty) -> Eval<Option<Value>> {
        let is_borrowed = matches!(output, Ty::Shared(_));
        let Some(kind) = self.os_kind(&if is_borrowed { output.arg(0) } else { output.clone() }) else {
            return Ok(None);
        };
        let text = match (name, args) {
            ("new" | "default", []) | ("with_capacity", [_]) => Some(OsText::new(kind, 0, 1)),
            ("new" | "from" | "into" | "as_ref" | "borrow" | "deref" | "to_owned" | "clone", [source]) => {
                self.as_os_text(source)?
            }
            _ => None,
        };
        Ok(text.map(|text| if is_borrowed { text.to_value(kind).shared() } else { text.to_value(kind) }))
    }

    /// What `as_ref()` makes of a text or of one of the four types.
    fn as_os_text(&mut self, value: &Value) -> Eval<Option<OsText>> {
        Ok(match self.referent(value)? {
            Value::Seq(text) if matches!(text.kind, SeqKind::Str | SeqKind::String) => {
                Some(OsText { kind: OsKind::OsStr, bytes: text.to_kind(SeqKind::Slice), is_utf8: 1.into() })
            }
            other => other.as_os_text(),
        })
    }

    fn os_argument(&mut self, value: &Value) -> Eval<OsText> {
        self.as_os_text(value)?.map_or_else(|| self.decline(), Ok)
    }

    pub(super) fn os_text_method(&mut self, call: &Call) -> Eval {
        let Some(text) = &call.value.as_os_text() else { return self.decline() };
        let len = &text.bytes.len;
        Ok(match (call.name, call.args.as_slice()) {
            ("len", []) => self.usize(len),
            ("is_empty", []) => self.truth(le(len, 0)),
            ("as_os_str", []) => text.to_value(OsKind::OsStr).shared(),
            ("as_path", []) => text.to_value(OsKind::Path).shared(),
            ("to_path_buf", []) => text.to_value(OsKind::PathBuf),
            ("to_os_string" | "into_os_string", []) => text.to_value(OsKind::OsString),
            ("as_encoded_bytes" | "as_bytes", []) => borrowed(text.bytes.clone()),
            ("into_encoded_bytes" | "into_vec", []) => text.bytes.to_kind(SeqKind::Vec).into(),
            ("to_str", []) => self.optional(|this, invalid| {
                this.require_utf8(text, invalid).map(|()| borrowed(Seq::bytes(SeqKind::Str, len)))
            })?,
            ("into_string", []) => self.attempt(
                |this, invalid| {
                    this.require_utf8(text, invalid)
                        .map(|()| Value::from(Seq::bytes(SeqKind::String, len)).ok())
                },
                |_| Ok(call.value.clone().err()),
            )?,
            ("to_string_lossy", []) => {
                let shown = self.lossy(text).to_kind(SeqKind::String);
                Value::cow(self.unknown_bool(), shown.into())
            }
            ("display", []) => Value::compound(Shape::Arguments, [self.lossy(text).into()]),
            ("reserve" | "reserve_exact" | "shrink_to", [_]) | ("shrink_to_fit", []) => Value::unit(),
            ("clear", []) => self.replace_os_text(call, OsText::new(text.kind, 0, 1))?,
            _ if text.kind.is_path() => return self.path_method(text, call),
            ("push", [more]) => {
                let more = self.os_argument(more)?;
                let longer = self.made_of(text, &more, len + &more.bytes.len);
                self.replace_os_text(call, longer)?
            }
            _ => return self.opaque_method(&text.kind.opaque(), call),
        })
    }

    fn path_method(&mut self, path: &OsText, call: &Call) -> Eval {
        let len = &path.bytes.len;
        // Some of the path's bytes, from `least` to `most` of them. It is cut at ASCII only.
        let part = |this: &mut Self, kind, least: i32, most: Poly, none| {
            this.passes_only_if(ge(&most, least), none)?;
            Ok(Value::from(OsText::new(kind, this.pick(least, most, Why::Contents), &path.is_utf8)))
        };
        let changed = match (call.name, call.args.as_slice()) {
            ("parent", []) => {
                return self
                    .optional(|this, none| part(this, OsKind::Path, 0, len - 1, none).map(Value::shared));
            }
            ("file_name" | "file_stem" | "file_prefix", []) => {
                return self.optional(|this, none| {
                    part(this, OsKind::OsStr, 1, len.clone(), none).map(Value::shared)
                });
            }
            ("extension", []) => {
                return self
                    .optional(|this, none| part(this, OsKind::OsStr, 0, len - 2, none).map(Value::shared));
            }
            ("strip_prefix", [prefix]) => {
                self.os_argument(prefix)?;
                return self.attempt(
                    |this, other| Ok(part(this, OsKind::Path, 0, len.clone(), other)?.shared().ok()),
                    |_| Ok(Value::UNTRACKED.err()),
                );
            }
            ("pop", []) => {
                return self.passes(|this, none| {
                    let (parent, place) =
                        (part(this, path.kind, 0, len - 1, none)?, this.place_of(&call.receiver));
                    this.write(&place, parent)
                });
            }
            ("push" | "join", [more]) => self.os_argument(more).map(|more| self.joined_path(path, &more))?,
            ("set_file_name" | "with_file_name", [name]) => {
                let name = self.os_argument(name)?;
                let parent = OsText::new(path.kind, self.pick(0, len, Why::Contents), &path.is_utf8);
                self.joined_path(&parent, &name)
            }
            ("set_extension" | "with_extension" | "add_extension" | "with_added_extension", [extension]) => {
                let extension = self.os_argument(extension)?;
                // It may drop an old extension and trailing separators, and adds nothing where there is no file name.
                let kept = self.pick(0, len, Why::Contents);
                let most = self.select(ge(&extension.bytes.len, 1), &extension.bytes.len + 1, 0);
                let added = self.pick(0, most, Why::Contents);
                self.made_of(path, &extension, kept + added)
            }
            _ => return self.opaque_method(&path.kind.opaque(), call),
        };
        if call.name == "join" || call.name.starts_with("with_") {
            return Ok(changed.to_value(OsKind::PathBuf));
        }
        let unit = self.replace_os_text(call, changed)?;
        Ok(if call.name.ends_with("extension") { self.unknown_bool() } else { unit })
    }

    /// An absolute `more` replaces the path. Any other follows it, after a separator unless the path is empty or ends in one.
    fn joined_path(&mut self, path: &OsText, more: &OsText) -> OsText {
        let is_relative = match &more.bytes.contents {
            Contents::Bytes(bytes) => i32::from(!bytes.starts_with(b"/")).into(),
            _ => self.coin(Why::Contents),
        };
        let separator = match &path.bytes.contents {
            Contents::Bytes(bytes) => i32::from(bytes.last().is_some_and(|&last| last != b'/')).into(),
            _ => {
                let most = self.min(&path.bytes.len, 1);
                self.pick(0, most, Why::Contents)
            }
        };
        let kept = self.select(ge(is_relative, 1), &path.bytes.len + separator, 0);
        self.made_of(path, more, kept + &more.bytes.len)
    }

    /// A value like `first`, of `len` bytes that come from it, from `second` and from ASCII.
    fn made_of(&mut self, first: &OsText, second: &OsText, len: Poly) -> OsText {
        OsText::new(first.kind, len, self.min(&first.is_utf8, &second.is_utf8))
    }

    fn replace_os_text(&mut self, call: &Call, text: OsText) -> Eval {
        let place = self.place_of(&call.receiver);
        self.write(&place, text.into()).map(|()| Value::unit())
    }

    fn require_utf8(&mut self, text: &OsText, invalid: Exit) -> Eval<()> {
        let is_valid = self.pick(&text.is_utf8, 1, Why::Contents);
        self.require(ge(is_valid, 1), invalid)
    }

    /// The text that it is shown as. One to three bad bytes become the three of U+FFFD.
    fn lossy(&mut self, text: &OsText) -> Seq {
        let len = &text.bytes.len;
        let most = self.select(ge(&text.is_utf8, 1), len, len * 3);
        Seq::bytes(SeqKind::Str, self.pick(len, most, Why::Contents))
    }
}
