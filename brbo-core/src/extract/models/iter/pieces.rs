//! Iterators that cut a text or a slice at separators, and those over the separators themselves.

use super::super::borrowed;
use super::super::patterns::Needle;
use super::sources::counter;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

const LEFT: usize = 0;
/// Of pieces: whether one with no separator after it may still come.
const OPEN: usize = 1;
/// Of matches: where what is left starts.
const OFFSET: usize = 1;
const LEAST: usize = 2;
const MOST: usize = 3;
const LIMIT: usize = 4;
/// Of mutable pieces: the slice.
const OWNER: usize = 5;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn pieces(&mut self, seq: Seq, cut: Cut, separator: &Needle, limit: Option<Poly>) -> Value {
        // An empty separator matches between all `char`s and at both ends.
        let most = (!self.surely(ge(&separator.least, 1)))
            .then(|| self.select(ge(&separator.least, 1), &seq.len + 1, &seq.len + 2));
        let limit = match (limit, most) {
            (Some(limit), Some(most)) => Some(self.min(limit, most)),
            (limit, most) => limit.or(most),
        };
        let limit = limit.map_or(Value::Absent, |limit| counter(limit, Some(self.usize)));
        let (least, most) = (self.usize(&separator.least), self.usize(&separator.most));
        Value::iter(IterKind::Pieces(cut), [seq.into(), true.into(), least, most, limit])
    }

    /// Pieces that each end in a separator. The last one need not, unless `terminated` is 1.
    pub fn terminated_pieces(&mut self, text: Seq, separator: &Needle, terminated: Poly) -> Value {
        self.pieces(text, Cut::After, separator, None).with_part(OPEN, Value::Bool(-terminated + 1))
    }

    pub fn occurrences(&mut self, text: &Seq, needle: &Needle, indexed: bool) -> Value {
        let limit = if self.surely(ge(&needle.least, 1)) { Value::Absent } else { self.usize(&text.len + 1) };
        let (least, most) = (self.usize(&needle.least), self.usize(&needle.most));
        Value::iter(
            IterKind::Matches { indexed },
            [text.shuffled().into(), self.usize(0), least, most, limit],
        )
    }

    pub(super) fn next_piece(&mut self, place: &Place, parts: &[Value], cut: Cut, end: Exit) -> Eval {
        let whole = self.seq_of_value(&parts[LEFT])?;
        let open = self.integer(parts[OPEN].clone())?.poly;
        let limit = self.optional_number(&parts[LIMIT])?;
        if let Some(limit) = &limit {
            self.require(ge(limit, 1), end)?;
            self.add_to(&place.part(LIMIT), -1)?;
        }
        match cut {
            Cut::Between => self.require(ge(&open, 1), end)?,
            Cut::Words => {
                self.require(ge(&whole.len, 1), end)?;
                self.maybe(Why::Contents, end)?;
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
            this.write(&place.part(LEFT), rest.into())
        };
        let separated = |this: &mut Self, is_last: Exit| {
            let mut gap = Poly::ZERO;
            if cut != Cut::Cover {
                this.maybe(Why::Choice, is_last)?;
                limit.iter().try_for_each(|limit| this.assume(ge(limit, 2)))?;
                let least = this.size(parts[LEAST].clone())?;
                let most = if cut == Cut::Words { left.len.clone() } else { this.size(parts[MOST].clone())? };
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
            this.write(&place.part(OPEN), Value::Bool(&open - 1))?;
            let nothing = this.portion(&left, Poly::ZERO)?;
            keep(this, nothing)?;
            let len = if cut == Cut::Words { this.pick(1, &left.len, Why::Choice) } else { left.len.clone() };
            this.assume(ge(&len, &shortest))?;
            Ok(this.portion(&left, len)?.into())
        };
        let piece = self.attempt(separated, last)?;
        let piece = self.seq_of_value(&piece)?;
        let Some(owner) = parts.get(OWNER) else { return Ok(borrowed(self.identified(piece))) };
        let owner = self.pointee(owner)?;
        Ok(self.lend_slice(&owner, piece)?.into())
    }

    pub(super) fn next_match(&mut self, place: &Place, parts: &[Value], indexed: bool, end: Exit) -> Eval {
        let left = self.seq_of_value(&parts[LEFT])?;
        self.maybe(Why::Contents, end)?;
        if let Some(limit) = self.optional_number(&parts[LIMIT])? {
            self.assume(ge(limit, 1))?;
            self.add_to(&place.part(LIMIT), -1)?;
        }
        let (least, most) = (self.size(parts[LEAST].clone())?, self.size(parts[MOST].clone())?);
        let len = self.pick(least, most, Why::Choice);
        self.assume(le(&len, &left.len))?;
        let skipped = self.pick(0, &left.len - &len, Why::Choice);
        self.write(&place.part(LEFT), left.resized(&left.len - &skipped - &len).into())?;
        self.add_to(&place.part(OFFSET), &skipped + &len)?;
        let start = self.size(parts[OFFSET].clone())? + skipped;
        let found = borrowed(Seq::bytes(SeqKind::Str, len));
        Ok(if indexed { Value::tuple([self.usize(start), found]) } else { found })
    }

    fn optional_number(&mut self, part: &Value) -> Eval<Option<Poly>> {
        Ok(if *part == Value::Absent { None } else { Some(self.integer(part.clone())?.poly) })
    }
}
