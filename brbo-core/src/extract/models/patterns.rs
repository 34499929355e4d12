//! `str`: searching for a pattern, and cutting and rewriting at its matches.

use std::rc::Rc;

use super::iter::listed;
use super::{Call, borrowed};
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

/// What is known of a pattern.
pub struct Needle {
    /// The lengths that a match can have.
    pub least: Poly,
    pub most: Poly,
    /// The one text that it matches.
    literal: Option<Rc<[u8]>>,
    /// The `char` that every match ends with, unless the match is empty.
    last: Option<char>,
}

impl Needle {
    pub fn exactly(len: Poly) -> Needle {
        Needle::within(len.clone(), len)
    }

    fn within(least: impl Into<Poly>, most: impl Into<Poly>) -> Needle {
        Needle { least: least.into(), most: most.into(), literal: None, last: None }
    }

    fn literal(bytes: &[u8]) -> Needle {
        let last = std::str::from_utf8(bytes).ok().and_then(|text| text.chars().next_back());
        Needle { literal: Some(bytes.into()), last, ..Needle::exactly(Poly::constant(bytes.len())) }
    }

    /// The needle for a prefix or a suffix of a slice, or for a text.
    pub fn of(seq: &Seq) -> Needle {
        match &seq.contents {
            Contents::Bytes(bytes) => Needle::literal(bytes),
            _ => Needle { last: seq.last_char(), ..Needle::exactly(seq.len.clone()) },
        }
    }
}

impl Anchor {
    pub fn of(method: &str) -> Anchor {
        match method {
            "starts_with" | "strip_prefix" => Anchor::Start,
            "ends_with" | "strip_suffix" => Anchor::End,
            _ => Anchor::Anywhere,
        }
    }

    fn finds(self, text: &[u8], needle: &[u8]) -> bool {
        match self {
            Anchor::Start => text.starts_with(needle),
            Anchor::End => text.ends_with(needle),
            Anchor::Anywhere => (0..=text.len()).any(|start| text[start..].starts_with(needle)),
        }
    }
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn pattern_method(&mut self, text: &Seq, call: &Call) -> Eval {
        let is_counted = matches!(call.name, "splitn" | "rsplitn");
        let needle = &self.needle(call.arg(usize::from(is_counted))?, text)?;

        let (anchor, is_solid) = (Anchor::of(call.name), self.surely(ge(&needle.least, 1)));
        // Where a match starts, and its length.
        let locate = |this: &mut Self, fail| {
            let len = this.require_match(text, needle, anchor, fail)?;
            Ok((this.pick(0, &text.len - &len, Why::Choice), len))
        };
        Ok(match (call.name, call.args.len()) {
            ("contains" | "starts_with" | "ends_with" | "strip_prefix" | "strip_suffix", 1) => {
                self.affix_method(text, needle, call.name)?
            }
            ("find" | "rfind", 1) => {
                self.optional(|this, fail| locate(this, fail).map(|(start, _)| this.usize(start)))?
            }
            ("split_once" | "rsplit_once", 1) => self.optional(|this, fail| {
                let (start, len) = locate(this, fail)?;
                let (before, rest) = this.split(&text.shuffled(), &start)?;
                let after = this.portion(&rest, &rest.len - len)?;
                Ok(Value::tuple([borrowed(before), borrowed(after)]))
            })?,
            ("split" | "rsplit", 1) => self.pieces(text.shuffled(), Cut::Between, needle, None),
            ("splitn" | "rsplitn", 2) => {
                let limit = self.size(call.arg(0)?)?;
                self.pieces(text.shuffled(), Cut::Between, needle, Some(limit))
            }
            ("rsplit_terminator", 1) if is_solid => {
                let pieces = self.terminated_pieces(text.shuffled(), needle, Poly::ZERO);
                self.reversed(&pieces)?
            }
            ("split_terminator", 1) if is_solid => {
                // Matches of a longer pattern can overlap, so that the one at the end is passed over.
                let terminated = match &needle.literal {
                    Some(byte) if byte.len() == 1 => self.known_match(text, needle, Anchor::End),
                    _ => None,
                };
                self.terminated_pieces(text.shuffled(), needle, terminated.unwrap_or_default())
            }
            ("split_inclusive", 1) if is_solid => self.pieces(text.shuffled(), Cut::Cover, needle, None),
            ("matches" | "rmatches" | "match_indices", 1) => {
                self.occurrences(text, needle, call.name == "match_indices")
            }
            ("rmatch_indices", 1) => {
                // Of the offsets, it is only known that they lie in the text.
                let mut offsets = Seq::new(SeqKind::Vec, Ty::Int(Some(self.usize)), &text.len + 1);
                offsets.stats.insert(Stat::Max(Measure::Read(Route::new(), Reading::Int)), text.len.clone());
                Iter::Zip {
                    first: listed(offsets, Yield::Unsized),
                    second: self.occurrences(text, needle, false),
                }
                .into()
            }
            ("replace", 2) | ("replacen", 3) => self.replaced(text, needle, call)?,
            _ => return self.decline(),
        })
    }

    /// The searches for one `char` that tell something about it. `None` if the call is not one of these.
    pub fn char_pattern_method(&mut self, text: &Seq, call: &Call) -> Eval<Option<Value>> {
        let [pattern] = call.args.as_slice() else { return Ok(None) };
        if let (Value::Char(_), Some(set), "contains") = (pattern, text.as_str(), call.name) {
            let set: Vec<Value> = set.chars().map(Value::from).collect();
            return self.is_among(pattern, &set);
        }
        let rereads = matches!(call.name, "find" | "trim_start_matches") && self.knows_front(text);
        if !(rereads || call.name == "starts_with")
            || !matches!(pattern, Value::Callable(_))
            || !self.is_pure(pattern)?
        {
            return Ok(None);
        }
        let front = self.optional(|this, empty| {
            this.require_element(text, empty)?;
            Ok(this.pop_char(text, Some(End::Front))?.0)
        })?;
        self.note_found(text, &Poly::ZERO, &front);
        let matches_front = |this: &mut Self, fail| {
            let front = this.unwrap_any(front, fail)?;
            this.require_call(pattern, front, fail)
        };
        if !rereads {
            return self.passes(matches_front).map(Some);
        }
        let matched = self.agreeing(|this| this.passes(matches_front))?;
        let matched = self.integer(matched)?.poly;
        Ok(Some(if call.name == "find" {
            let later = |this: &mut Self, none| {
                this.passes_only_if(ge(&text.len, 2), none)?;
                let start = this.pick(1, &text.len - 1, Why::Choice);
                Ok(this.usize(start))
            };
            self.branch(ge(matched, 1), |this| Ok(this.usize(0).some()), |this| this.optional(later))?
        } else {
            let len = self.pick(0, &text.len - matched, Why::Choice);
            let trimmed = self.portion(text, len)?;
            borrowed(self.identified(trimmed))
        }))
    }

    pub fn lines(&mut self, text: &Seq) -> Value {
        let terminated = self.known_match(text, &Needle::literal(b"\n"), Anchor::End);
        self.terminated_pieces(text.clone(), &Needle::within(1, 2), terminated.unwrap_or_default())
    }

    /// `contains`, `starts_with`, `strip_prefix` and their mirror images, on a text or a slice.
    pub fn affix_method(&mut self, seq: &Seq, needle: &Needle, method: &str) -> Eval {
        let anchor = Anchor::of(method);
        if !method.starts_with("strip") {
            return self.passes(|this, fail| this.require_match(seq, needle, anchor, fail).map(drop));
        }
        self.optional(|this, fail| {
            let len = this.require_match(seq, needle, anchor, fail)?;
            Ok(borrowed(this.portion(seq, &seq.len - len)?.view()))
        })
    }

    /// Goes on where there is a match, and gives its length. Either outcome may tell what the text ends with.
    fn require_match(&mut self, text: &Seq, needle: &Needle, anchor: Anchor, fail: Exit) -> Eval<Poly> {
        let is_telling = text.kind.is_text() && anchor != Anchor::Start && self.surely(ge(&needle.least, 1));
        let last = needle.last.filter(|_| is_telling);
        last.into_iter().for_each(|last| self.endings.note_match(text, anchor, last));
        let Some((last, is_at_end)) =
            last.and_then(|c| Some((c, self.followed_ending(text, Ending::Is(c))?)))
        else {
            return self.require_any_match(text, needle, anchor, fail);
        };
        let found = |this: &mut Self, missed| {
            let len = this.require_any_match(text, needle, anchor, missed)?;
            if anchor == Anchor::End {
                this.assume(ge(&is_at_end, 1))?;
            }
            Ok(this.usize(len))
        };
        let missed = |this: &mut Self| {
            if needle.literal.as_ref().is_some_and(|literal| literal.len() == last.len_utf8()) {
                let most = this.select(ge(&text.len, 1), 0, 1);
                this.assume(le(&is_at_end, most))?;
            }
            this.leave(fail)
        };
        self.attempt(found, missed).and_then(|len| self.size(len))
    }

    fn require_any_match(&mut self, text: &Seq, needle: &Needle, anchor: Anchor, fail: Exit) -> Eval<Poly> {
        match self.known_match(text, needle, anchor) {
            _ if needle.literal.as_deref().is_some_and(<[u8]>::is_empty) => {}
            Some(matches) => self.require(ge(matches, 1), fail)?,
            None => self.may_jump(Why::Contents, fail)?,
        }
        let len = self.pick(&needle.least, &needle.most, Why::Choice);
        self.assume(le(&len, &text.len))?;
        Ok(len)
    }

    /// Whether there is a match, as 0 or 1, if asking again would give the same answer.
    fn known_match(&mut self, text: &Seq, needle: &Needle, anchor: Anchor) -> Option<Poly> {
        let literal = needle.literal.as_ref()?;
        match &text.contents {
            Contents::Bytes(bytes) => Some(i32::from(anchor.finds(bytes, literal)).into()),
            &Contents::Same(contents) => {
                let question = Question::Match(contents, anchor, literal.clone());
                if let Some(Value::Bool(answer)) = self.recall(&question) {
                    return Some(answer);
                }
                let answer = self.coin(Why::Contents);
                self.note(question, &Value::Bool(answer.clone()));
                Some(answer)
            }
            _ => None,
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
        // In a chain of replacements, a pattern need not look at what an earlier one put in, if it has none of those bytes.
        let (searched, earlier) = match (&text.contents, &needle.literal) {
            (Contents::Patched(original, added), Some(wanted))
                if wanted.iter().all(|byte| !added.contains(byte)) =>
            {
                (original, &added[..])
            }
            _ => (&text.len, &[][..]),
        };
        self.assume(le(&removed, searched))?;
        let contents = match &to.contents {
            Contents::Bytes(added) => {
                Contents::Patched(searched - &removed, [earlier, added].concat().into())
            }
            _ => Contents::Unknown,
        };
        Ok(Seq {
            contents,
            ..Seq::bytes(SeqKind::String, &text.len - removed + self.product(&count, &to.len))
        }
        .into())
    }

    fn needle(&mut self, pattern: Value, text: &Seq) -> Eval<Needle> {
        let is_ascii = |c: &Value| matches!(c, Value::Char(c) if c.width == 1.into());
        let all_ascii =
            |set: &Seq| matches!(&set.contents, Contents::Items(chars) if chars.iter().all(is_ascii));
        let referent = self.referent(&pattern)?;
        self.escape(&pattern)?;
        Ok(match referent {
            Value::Char(c) => match as_index(&c.code).and_then(|code| char::from_u32(code as u32)) {
                Some(known) => Needle::literal(known.to_string().as_bytes()),
                None => Needle::exactly(c.width.clone()),
            },
            Value::Seq(seq) if seq.kind.is_text() => Needle::of(&seq),
            Value::Seq(set) if all_ascii(&set) => Needle::exactly(1.into()),
            Value::Seq(_) | Value::Callable(_) => Needle::within(1, 4),
            Value::Unknown(Ty::Opaque(test), _) if test.output.is_some() => Needle::within(1, 4),
            _ => Needle::within(0, &text.len),
        })
    }
}
