//! Answers about untracked contents, kept so that asking again gives the same one.
//!
//! A lexer looks at the next `char`, and then an inner loop looks at it again. That loop makes progress only because
//! both see the same, which its head forgets. So such a loop's first round runs apart.

use std::rc::Rc;

use super::emit::REMEMBERED;
use crate::extract::prelude::*;

/// A first round runs apart only while there are few copies of the code around it.
const MAX_COPIES: usize = 2;

#[derive(Clone, PartialEq)]
pub enum Question {
    /// The element at an index of these contents.
    Element(u32, Poly),
    /// The `char` at an offset of these contents.
    Char(u32, Poly),
    /// Whether these contents have this literal at that place.
    Match(u32, Anchor, Rc<[u8]>),
    /// Whether the map or set with these contents has this key.
    Member(u32, Key),
    /// Whether this number was found among their keys by iterating.
    Drawn(u32, Poly),
    /// Whether this code passes the test of that name.
    Class(Poly, &'static str),
    /// The `char` that this number was cast from.
    Cast(Poly),
    /// The capacity of the buffer with this [`Room::version`] and this length.
    Capacity(u32, Poly),
}

#[derive(Clone, PartialEq)]
pub struct Seen {
    pub question: Question,
    pub answer: Value,
}

/// What tells whether a loop starts on something that was read before.
#[derive(Default)]
pub struct Rereading {
    /// How often an element has been read again, trial runs included.
    pub count: usize,
    /// Whether a `Peekable` may hold such an element.
    pub has_peeked: bool,
    /// Whether the code being run does start on one, so that its tests should agree with the earlier ones.
    pub is_under_way: bool,
    /// How many loops are around the code being run.
    pub loops: usize,
}

impl Question {
    fn is_read(&self) -> bool {
        matches!(self, Question::Element(..) | Question::Char(..))
    }

    /// What stands at `index` of `seq`, if its contents have a name. `index` counts bytes in a text.
    pub fn at(seq: &Seq, index: &Poly) -> Option<Question> {
        // Equal sets need not give their elements in one order.
        let (contents, offset) = seq.contents.position().filter(|_| !seq.kind.is_keyed())?;
        let ask = if seq.kind.is_text() { Question::Char } else { Question::Element };
        Some(ask(contents, offset + index))
    }
}

/// A maximum that a [`Sweep`] keeps up with.
#[derive(Clone)]
pub struct Peak {
    pub measure: Measure,
    pub of_input: Poly,
    /// Holds the maximum over the elements that have been taken.
    pub so_far: Place,
}

/// A pass over a whole input that is under way.
#[derive(Clone)]
pub struct Sweep {
    /// The iterator over the input's elements.
    pub source: Place,
    pub peaks: Vec<Peak>,
    pub latest: Option<Value>,
}

impl<'a, H: Host<'a>> Machine<'a, H> {
    pub fn recall(&mut self, question: &Question) -> Option<Value> {
        let answer = self.answer(question)?.clone();
        self.rereading.count += usize::from(question.is_read());
        Some(answer)
    }

    fn answer(&self, question: &Question) -> Option<&Value> {
        self.state.seen.iter().find(|seen| seen.question == *question).map(|seen| &seen.answer)
    }

    pub fn note(&mut self, question: Question, answer: &Value) {
        let may_change =
            self.elements_may_change && matches!(question, Question::Element(..) | Question::Match(..));
        if may_change || answer.borrows() || self.answer(&question).is_some() {
            return;
        }
        let seen = Rc::make_mut(&mut self.state.seen);
        if seen.len() == REMEMBERED {
            seen.remove(0);
        }
        seen.push(Seen { question, answer: answer.clone() });
    }

    /// Notes the number or `char` that a look at `index` gave as an `Option`. Where it is `None` nothing is there,
    /// so nobody can ask again.
    pub fn note_found(&mut self, seq: &Seq, index: &Poly, found: &Value) {
        let mut item = found.parts().get(SOME + 1);
        while let Some(outer) = item {
            item = match outer {
                Value::Shared(inner) => Some(inner),
                Value::Int(_) | Value::Char(_) => break,
                // The variant's fields, or an offset and a `char`.
                _ if matches!(seq.elem, Ty::Int(_) | Ty::Char) => outer.parts().last(),
                _ => None,
            };
        }
        if let (Some(question), Some(item)) = (Question::at(seq, index), item) {
            self.note(question, item);
        }
    }

    /// Gives a buffer a new [`Room::version`], if the claim is about capacity.
    pub fn renew_version(&mut self, seq: &mut Seq) {
        if self.tracks_capacity && matches!(seq.kind, SeqKind::Vec | SeqKind::String | SeqKind::Deque) {
            self.contents_made += 1;
            seq.room = Some(Room { version: Some(self.contents_made), ..seq.room() });
        }
    }

    /// Whether the first element of `seq` has been read.
    pub fn knows_front(&self, seq: &Seq) -> bool {
        Question::at(seq, &Poly::ZERO).is_some_and(|question| self.answer(&question).is_some())
    }

    /// Whether a loop's first round could be worth running apart. Progress only matters to a loop around it.
    pub fn may_start_on_what_was_read(&self) -> bool {
        self.rereading.loops > 0
            && self.copies <= MAX_COPIES
            && (self.rereading.has_peeked || self.state.seen.iter().any(|seen| seen.question.is_read()))
    }

    /// Runs one round of a loop ahead of it, if that reads more again than the round after it.
    pub fn first_round(&mut self, round: &mut dyn FnMut(&mut Self) -> Eval<()>) -> Eval<()> {
        let (start, at, outer) = (self.checkpoint(), self.at, self.copies);
        self.copies *= 2;
        let rereads = |this: &mut Self, round: &mut dyn FnMut(&mut Self) -> Eval<()>| {
            let before = this.rereading.count;
            let ended = this.scoped(|this| this.agreeing(|this| round(this)).map(|()| Value::Absent));
            Ok(reached(ended)?.map(|_| this.rereading.count - before))
        };
        let is_special = (|| match rereads(self, round)? {
            None => Err(Stop::Diverged),
            Some(0) => Ok(false),
            Some(first) => {
                let after = self.checkpoint();
                let second = rereads(self, round)?;
                self.roll_back(after);
                Ok(second.is_none_or(|second| second < first))
            }
        })();
        (self.copies, self.at) = (outer, at);
        if !is_special? {
            self.roll_back(start);
        }
        Ok(())
    }

    /// Runs code that tests an element which was read before.
    pub fn agreeing<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.rereading.is_under_way, true);
        let result = body(self);
        self.rereading.is_under_way = outer;
        result
    }
}
