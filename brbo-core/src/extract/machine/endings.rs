//! What a sequence ends with, followed through pushes, suffixes and loops.
//!
//! Following it takes another run of the function, so it is only done for code that asks about an end.

use std::collections::{BTreeMap, BTreeSet};

use crate::extract::prelude::*;

/// What the code has asked about the ends of sequences, in any run so far.
#[derive(Default)]
pub struct Endings {
    /// Sequences carry these from the next run on.
    pub wanted: BTreeSet<Ending>,
    /// The `char`s that a text was tested to end with.
    tested: BTreeSet<char>,
    /// The `char`s that a text was searched for.
    searched: BTreeSet<char>,
}

impl Endings {
    /// Notes a match for `c` in `text`. Recalling the answer is enough for a text that has a name for its contents,
    /// unless it is both tested at its end and searched.
    pub fn note_match(&mut self, text: &Seq, anchor: Anchor, c: char) {
        match anchor {
            Anchor::Start => return,
            Anchor::End => self.tested.insert(c),
            Anchor::Anywhere => self.searched.insert(c),
        };
        let is_built = anchor == Anchor::End && text.contents == Contents::Unknown;
        if is_built || self.tested.contains(&c) && self.searched.contains(&c) {
            self.wanted.insert(Ending::Is(c));
        }
    }
}

impl<'a, H: Host<'a>> Machine<'a, H> {
    /// Gives an input text a flag for each `char` that it may be asked to end with.
    pub fn add_endings(&mut self, seq: &mut Seq) {
        if seq.kind.is_text() {
            let flags = self.wanted_chars().into_iter().map(|c| (Ending::Is(c), self.coin(Why::Contents)));
            seq.endings = flags.collect();
        }
    }

    fn wanted_chars(&self) -> Vec<char> {
        let as_char = |ending: &Ending| if let Ending::Is(c) = *ending { Some(c) } else { None };
        self.endings.wanted.iter().filter_map(as_char).collect()
    }

    /// The last element of `seq`, which is not empty, if it is a number that has been followed.
    pub fn last_number(&mut self, seq: &Seq) -> Eval<Option<Value>> {
        let Ty::Int(ty) = seq.elem else { return Ok(None) };
        if seq.contents == Contents::Unknown && !seq.kind.is_text() {
            self.endings.wanted.insert(Ending::Number);
        }
        let Some(last) = self.followed_ending(seq, Ending::Number) else { return Ok(None) };
        // All that holds of any element holds of the last.
        if let Value::Int(any) = self.draw(seq)? {
            self.assume(eq(any.poly, &last))?;
        }
        Ok(Some(Value::int(last, ty)))
    }

    /// The value that `seq` carries for `ending`, unless a raw pointer may have changed its elements since.
    pub fn followed_ending(&self, seq: &Seq, ending: Ending) -> Option<Poly> {
        seq.endings.get(&ending).filter(|_| !self.elements_may_change).cloned()
    }

    /// The endings of a sequence once `item` has been put at its end.
    pub fn endings_after_push(&mut self, item: &Value) -> BTreeMap<Ending, Poly> {
        match item {
            Value::Int(num) if self.endings.wanted.contains(&Ending::Number) => {
                [(Ending::Number, num.poly.clone())].into()
            }
            Value::Char(pushed) => {
                let chars = self.wanted_chars().into_iter();
                chars
                    .map(|c| {
                        (Ending::Is(c), self.select(eq(&pushed.code, Poly::constant(u32::from(c))), 1, 0))
                    })
                    .collect()
            }
            _ => BTreeMap::new(),
        }
    }

    /// The endings of the text `front` once `back` has been put at its end.
    pub fn endings_after_append(&mut self, front: &Seq, back: &Seq) -> BTreeMap<Ending, Poly> {
        let mut endings = BTreeMap::new();
        for ending in self.wanted_chars().into_iter().map(Ending::Is) {
            let [old, new] =
                [front, back].map(|text| text.ending(ending).unwrap_or_else(|| self.coin(Why::Contents)));
            endings.insert(ending, self.select(ge(&back.len, 1), new, old));
        }
        endings
    }
}
