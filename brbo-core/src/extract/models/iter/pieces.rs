//! Iterators that cut a text or a slice at separators, and those over the separators themselves.

use super::super::borrowed;
use super::super::patterns::Needle;
use super::sources::counter;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn pieces(&mut self, seq: Seq, cut: Cut, separator: &Needle, limit: Option<Poly>) -> Value {
        self.cut_up(seq, cut, separator, limit, true.into(), Value::Absent)
    }

    /// The pieces of a slice between single elements. `owner` is absent unless they are mutable.
    pub fn slice_pieces(&mut self, slice: Seq, cut: Cut, limit: Option<Poly>, owner: Value) -> Value {
        self.cut_up(slice, cut, &Needle::exactly(1.into()), limit, true.into(), owner)
    }

    /// Pieces that each end in a separator. The last one need not, unless `terminated` is 1.
    pub fn terminated_pieces(&mut self, text: Seq, separator: &Needle, terminated: Poly) -> Value {
        self.cut_up(text, Cut::After, separator, None, Value::Bool(-terminated + 1), Value::Absent)
    }

    fn cut_up(
        &mut self,
        seq: Seq,
        cut: Cut,
        separator: &Needle,
        limit: Option<Poly>,
        is_open: Value,
        owner: Value,
    ) -> Value {
        // An empty separator matches between all `char`s and at both ends.
        let most = (!self.surely(ge(&separator.least, 1)))
            .then(|| self.select(ge(&separator.least, 1), &seq.len + 1, &seq.len + 2));
        let limit = match (limit, most) {
            (Some(limit), Some(most)) => Some(self.min(limit, most)),
            (limit, most) => limit.or(most),
        };
        let limit = limit.map_or(Value::Absent, |limit| counter(limit, Some(self.usize)));
        let (shortest_separator, longest_separator) =
            (self.usize(&separator.least), self.usize(&separator.most));
        Iter::Pieces { cut, left: seq.into(), is_open, shortest_separator, longest_separator, limit, owner }
            .into()
    }

    pub fn occurrences(&mut self, text: &Seq, needle: &Needle, indexed: bool) -> Value {
        let limit = if self.surely(ge(&needle.least, 1)) { Value::Absent } else { self.usize(&text.len + 1) };
        let (shortest, longest) = (self.usize(&needle.least), self.usize(&needle.most));
        Iter::Matches {
            indexed,
            left: text.shuffled().into(),
            offset: self.usize(0),
            shortest,
            longest,
            limit,
        }
        .into()
    }

    pub(super) fn next_piece(&mut self, pieces: Iter<Slot>, end: Exit) -> Eval {
        let Iter::Pieces {
            cut,
            left: uncut,
            is_open,
            shortest_separator,
            longest_separator,
            limit: limit_slot,
            owner,
        } = pieces
        else {
            return self.decline();
        };
        let whole = self.seq_of_value(uncut.value)?;
        let open = self.integer(is_open.value.clone())?.poly;
        let limit = self.optional_number(limit_slot.value)?;
        if let Some(limit) = &limit {
            self.require(ge(limit, 1), end)?;
            self.add_to(&limit_slot.place, -1)?;
        }
        match cut {
            Cut::Between => self.require(ge(&open, 1), end)?,
            Cut::Words => {
                self.require(ge(&whole.len, 1), end)?;
                self.may_jump(Why::Contents, end)?;
            }
            Cut::After | Cut::Cover => self.require_element(&whole, end)?,
        }
        let mut left = whole;
        let lines = left.stats.remove(&Stat::Lines).filter(|_| cut == Cut::After);
        let shortest = Poly::from(i32::from(matches!(cut, Cut::Cover | Cut::Words)));
        let keep = |this: &mut Self, mut rest: Seq| {
            if let Some(lines) = &lines {
                this.assume(ge(lines, 1))?;
                rest.stats.insert(Stat::Lines, lines - 1);
            }
            this.write(&uncut.place, rest.into())
        };
        let separated = |this: &mut Self, is_last: Exit| {
            let mut gap = Poly::ZERO;
            if cut != Cut::Cover {
                this.may_jump(Why::Choice, is_last)?;
                limit.iter().try_for_each(|limit| this.assume(ge(limit, 2)))?;
                let least = this.size(shortest_separator.value.clone())?;
                let most = if cut == Cut::Words {
                    left.len.clone()
                } else {
                    this.size(longest_separator.value.clone())?
                };
                gap = this.pick(least, most, Why::Choice);
            }
            let len = this.pick(&shortest, &left.len - &gap, Why::Choice);
            this.assume(le(&len + &gap, &left.len))?;
            let (piece, rest) = this.split(&left, &len)?;
            let rest = this.portion(&rest, &rest.len - gap)?;
            keep(this, rest)?;
            Ok(piece.into())
        };
        let last = |this: &mut Self| {
            this.assume(ge(&open, 1))?;
            this.write(&is_open.place, Value::Bool(&open - 1))?;
            let nothing = this.portion(&left, Poly::ZERO)?;
            keep(this, nothing)?;
            let len = if cut == Cut::Words { this.pick(1, &left.len, Why::Choice) } else { left.len.clone() };
            this.assume(ge(&len, &shortest))?;
            Ok(this.portion(&left, len)?.into())
        };
        let piece = self.attempt(separated, last)?;
        let piece = self.seq_of_value(&piece)?;
        if *owner.value == Value::Absent {
            return Ok(borrowed(self.identified(piece)));
        }
        let owner = self.pointee(owner.value)?;
        Ok(self.lend_slice(&owner, piece)?.into())
    }

    pub(super) fn next_match(&mut self, matches: Iter<Slot>, end: Exit) -> Eval {
        let Iter::Matches { indexed, left: text, offset, shortest, longest, limit } = matches else {
            return self.decline();
        };
        let left = self.seq_of_value(text.value)?;
        self.may_jump(Why::Contents, end)?;
        if let Some(most) = self.optional_number(limit.value)? {
            self.assume(ge(most, 1))?;
            self.add_to(&limit.place, -1)?;
        }
        let (least, most) = (self.size(shortest.value.clone())?, self.size(longest.value.clone())?);
        let len = self.pick(least, most, Why::Choice);
        self.assume(le(&len, &left.len))?;
        let skipped = self.pick(0, &left.len - &len, Why::Choice);
        self.write(&text.place, left.resized(&left.len - &skipped - &len).into())?;
        self.add_to(&offset.place, &skipped + &len)?;
        let start = self.size(offset.value.clone())? + skipped;
        let found = borrowed(Seq::bytes(SeqKind::Str, len));
        Ok(if indexed { Value::tuple([self.usize(start), found]) } else { found })
    }

    fn optional_number(&mut self, part: &Value) -> Eval<Option<Poly>> {
        Ok(if *part == Value::Absent { None } else { Some(self.integer(part.clone())?.poly) })
    }
}
