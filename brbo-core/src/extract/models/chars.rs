//! `char`.

use super::Call;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

/// The first code of each UTF-8 width after 1.
pub const WIDER_FROM: [u32; 3] = [0x80, 0x800, 0x1_0000];

pub fn width_of(code: &Int) -> i32 {
    1 + WIDER_FROM.iter().filter(|&&first| *code >= Int::from(first)).count() as i32
}

pub fn chars_of(text: Seq) -> Value {
    Iter::Chars {
        indexed: false,
        backwards: false,
        left: text.into(),
        offset: Value::Absent,
        owner: Value::Absent,
    }
    .into()
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn char_method(&mut self, c: &Char, call: &Call) -> Eval {
        Ok(match call.name {
            "len_utf8" => self.usize(&c.width),
            "len_utf16" => {
                let units = self.utf16_len(c);
                self.usize(units)
            }
            "encode_utf8" => {
                self.escape_to(&call.arg(0)?, None)?;
                let text = self.text_of_char(c);
                self.stand_in(text.into()).into()
            }
            "encode_utf16" => {
                self.escape_to(&call.arg(0)?, None)?;
                let units = Seq::new(SeqKind::Slice, Ty::Int(Some(IntTy::unsigned(16))), self.utf16_len(c));
                self.stand_in(units.into()).into()
            }
            "to_ascii_lowercase" | "to_ascii_uppercase" | "make_ascii_lowercase" | "make_ascii_uppercase" => {
                let highest = self.interval(&c.code).hi.unwrap_or_else(|| u32::from(char::MAX).into());
                let changed = Value::char(self.pick(0, highest.max(127.into()), Why::Contents), &c.width);
                self.case_changed(call, changed)?
            }
            "to_uppercase" | "to_lowercase" => {
                let longest = self.select(
                    le(&c.width, 1),
                    1,
                    if call.name == "to_uppercase" { &c.width * 3 } else { &c.width + 1 },
                );
                let len = self.pick(1, longest, Why::Contents);
                let count = self.pick(1, if call.name == "to_uppercase" { 3 } else { 2 }, Why::Contents);
                let text = Seq { stats: [(Stat::Chars, count)].into(), ..Seq::bytes(SeqKind::Str, len) };
                self.relate_stats(&text, false)?;
                chars_of(text)
            }
            "escape_default" | "escape_debug" | "escape_unicode" => {
                chars_of(Seq::bytes(SeqKind::Str, self.escaped_len(c)))
            }
            "to_digit" | "is_digit" => {
                let radix = self.integer(call.arg(0)?)?.poly;
                let digit = |this: &mut Self, fail| {
                    match as_index(&radix) {
                        Some(radix @ (10 | 16)) => {
                            let class = if radix == 10 { "is_ascii_digit" } else { "is_ascii_hexdigit" };
                            let is_digit = this.class_test(&call.value, class)?;
                            this.require_true(&is_digit, fail)?;
                        }
                        _ => this.may_jump(Why::Contents, fail)?,
                    }
                    this.assume(le(&c.width, 1))?;
                    Ok(Value::int(this.pick(0, radix - 1, Why::Contents), Some(IntTy::U32)))
                };
                if call.name == "to_digit" {
                    self.optional(digit)?
                } else {
                    self.passes(|this, fail| digit(this, fail).map(drop))?
                }
            }
            "eq_ignore_ascii_case" => self.unknown_bool(),
            name => self.class_test(&call.value, name)?,
        })
    }

    fn utf16_len(&mut self, c: &Char) -> Poly {
        self.select(ge(&c.width, 4), 2, 1)
    }

    /// `to_ascii_uppercase` gives its result, and `make_ascii_uppercase` stores it.
    pub fn case_changed(&mut self, call: &Call, changed: Value) -> Eval {
        if call.name.starts_with("to") {
            return Ok(changed);
        }
        let place = self.place_of(&call.receiver);
        self.write(&place, changed).map(|()| Value::unit())
    }

    /// The length of `c` or of its escape, the longest of which is `\u{10ffff}`.
    pub fn escaped_len(&mut self, c: &Char) -> Poly {
        let longest = self.select(ge(&c.width, 4), 10, &c.width + 5);
        self.pick(&c.width, longest, Why::Contents)
    }

    /// The `char` with this code, which lies in `range`.
    pub fn char_of(&mut self, code: &Poly, range: &Range) -> Eval {
        let mut width = Poly::from(1);
        for (first, wider) in
            WIDER_FROM.into_iter().zip(2..).filter(|&(first, _)| !range.meet(&at_least(first)).is_empty())
        {
            width = self.select(ge(code, Poly::constant(first)), wider, width);
        }
        Ok(Value::char(code, width))
    }

    pub fn text_of_char(&mut self, c: &Char) -> Seq {
        let mut text = Seq::bytes(SeqKind::Str, &c.width);
        text.stats.insert(Stat::Chars, 1.into());
        text
    }

    pub fn char_argument(&mut self, value: Value) -> Eval<Seq> {
        let value = self.coerce(value, &Ty::Char)?;
        match self.referent(&value)? {
            Value::Char(c) => Ok(self.text_of_char(&c)),
            _ => self.decline(),
        }
    }

    /// Removes a `char` from `text`, which is not empty. With no `end`, it is any of them.
    pub fn pop_char(&mut self, text: &Seq, end: Option<End>) -> Eval<(Value, Seq)> {
        if let (Some(known), Some(end)) = (text.as_str(), end) {
            let mut chars = known.chars();
            let c = if end == End::Front { chars.next() } else { chars.next_back() }.ok_or(Stop::Diverged)?;
            return Ok((
                c.into(),
                Seq {
                    contents: Contents::Bytes(chars.as_str().as_bytes().into()),
                    ..text.resized(Poly::constant(chars.as_str().len()))
                },
            ));
        }
        let widest = text.as_str().map_or(4, |known| known.chars().map(char::len_utf8).max().unwrap_or(1));
        let question = Question::at(text, &Poly::ZERO).filter(|_| end == Some(End::Front));
        let (code, width) = match question.and_then(|question| self.recall(&question)) {
            Some(Value::Char(c)) => (c.code.clone(), c.width.clone()),
            _ => (
                self.pick_in(between(0, u32::from(char::MAX)), Why::Contents),
                self.pick(1, Poly::constant(widest), Why::Choice),
            ),
        };
        self.assume(le(&width, &text.len))?;
        let mut rest = text.resized(&text.len - &width);
        rest.stats.extend(text.stats.get(&Stat::Chars).map(|chars| (Stat::Chars, chars - 1)));
        rest.stats.values().try_for_each(|chars| self.assume(ge(chars, 0)))?;
        self.relate_stats(&rest, false)?;
        Ok((Value::char(code, width), rest))
    }

    /// `char::from_u32` and the like.
    pub fn char_function(&mut self, name: &str, args: &[Value]) -> Option<Eval> {
        let any = between(0, u32::from(char::MAX));
        let from_code = |this: &mut Self, code: &Value, fail| {
            let code = this.integer(code.clone())?;
            this.require(le(&code.poly, Poly::constant(u32::from(char::MAX))), fail)?;
            if !this.range_of(&code).meet(&between(0xD800, 0xDFFF)).is_empty() {
                this.may_jump(Why::Contents, fail)?;
            }
            this.char_of(&code.poly, &this.range_of(&code).meet(&any))
        };
        Some(match (name, args) {
            ("from_u32", [code]) => self.optional(|this, fail| from_code(this, code, fail)),
            ("from_u32_unchecked", [code]) => self.assume_passes(|this, fail| from_code(this, code, fail)),

            ("from_digit", [_, _]) => self.optional(|this, fail| {
                this.may_jump(Why::Contents, fail)?;
                Ok(Value::char(this.pick_in(between(b'0', b'z'), Why::Contents), 1))
            }),
            _ => return None,
        })
    }

    /// The text of a `char` or a string, for the places that take either.
    pub fn as_text(&mut self, value: &Value) -> Eval<Seq> {
        match self.referent(value)? {
            Value::Char(c) => Ok(self.text_of_char(&c)),
            Value::Seq(seq) if seq.kind.is_text() => Ok(seq.view()),
            // It is a `char` or a text, so its length is all that there is to it.
            Value::Unknown(Ty::Unknown, origin) => {
                let any = self.fresh(&Ty::text(SeqKind::Str), origin)?;
                self.seq_of_value(&any)
            }
            _ => self.decline(),
        }
    }
}
