//! What every growable collection has, texts and maps too: a capacity, and ways to drop elements in bulk.

use super::Call;
use super::chars::chars_of;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// `None` if the name is not one of these.
    pub fn container_method(&mut self, place: &Place, seq: &Seq, call: &Call) -> Eval<Option<Value>> {
        let changed = match (call.name, call.args.as_slice()) {
            ("reserve" | "reserve_exact", [more]) => self.reserved(seq, more)?,
            ("try_reserve" | "try_reserve_exact", [more]) => {
                return self.try_reserve(place, seq, more).map(Some);
            }
            ("shrink_to_fit", []) | ("shrink_to", [_]) => seq.clone().with_tight_room(),
            ("is_full" | "remaining_capacity", []) => {
                let Ty::Const(capacity) = &seq.extent else { return self.decline() };
                let spare = capacity - &seq.len;
                return Ok(Some(if call.name == "is_full" {
                    self.truth(le(spare, 0))
                } else {
                    self.usize(spare)
                }));
            }
            ("clear", []) => {
                self.drop_an_element(place, seq)?;
                let emptied = self.portion(seq, Poly::ZERO)?;
                self.with_table_cleared(seq, emptied)
            }
            ("truncate", [len]) => {
                self.drop_an_element(place, seq)?;
                let len = self.size(len.clone())?;
                let len = self.min(len, &seq.len);
                self.portion(seq, len)?
            }
            ("extend", [items]) => {
                return self.extend_with_hint(place, seq, items).map(|()| Some(Value::unit()));
            }
            ("retain" | "retain_mut", [test]) => {
                self.run_test(place, seq, call.name, test)?;
                self.thinned_out(place, Poly::ZERO)?
            }
            ("dedup", []) | ("dedup_by" | "dedup_by_key", [_]) => {
                call.args.iter().try_for_each(|test| self.run_test(place, seq, call.name, test))?;
                let least = self.min(&seq.len, 1);
                self.thinned_out(place, least)?
            }
            ("extract_if", [.., test]) => return self.extract_if(place, seq, test).map(Some),
            _ => return Ok(None),
        };
        self.update(place, changed).map(Some)
    }

    /// `capacity()` of `seq`, which is in `holder`.
    pub fn capacity(&mut self, holder: &Operand, seq: &Seq) -> Value {
        if let Ty::Const(capacity) = &seq.extent {
            return self.usize(capacity);
        }
        let needs_version = self.tracks_capacity && seq.room().version.is_none();
        let versioned = needs_version.then(|| self.describe(holder, seq, Self::renew_version)).flatten();
        let seq = versioned.as_ref().unwrap_or(seq);
        let question = seq.room().version.map(|version| Question::Capacity(version, seq.len.clone()));
        if let Some(capacity) = question.as_ref().and_then(|question| self.recall(question)) {
            return capacity;
        }
        // Removing from a hash table can use capacity up.
        let least =
            if seq.kind.is_keyed() { seq.len.clone() } else { self.max(&seq.len, seq.room().guaranteed) };
        let capacity =
            self.havoc(Role::Local, IntTy::range(Some(self.usize)), Some(least), None, Why::Contents);
        let capacity = self.usize(capacity);
        question.into_iter().for_each(|question| self.note(question, &capacity));
        capacity
    }

    /// Pins the capacity down before the length changes.
    pub fn with_room(&self, seq: &Seq) -> Seq {
        Seq { room: (self.tracks_capacity && seq.kind.can_grow()).then(|| seq.room()), ..seq.clone() }
    }

    /// `seq` after a request for a capacity of `capacity`.
    pub fn requested(&mut self, seq: Seq, capacity: &Poly) -> Seq {
        if !self.tracks_capacity {
            return seq;
        }
        let before = seq.room();
        let guaranteed = self.max(&before.guaranteed, capacity);
        let has_new_table = seq.kind.is_keyed() && guaranteed != before.guaranteed;
        let table = if has_new_table { guaranteed.clone() } else { before.table };
        let asked = self.max(before.asked, capacity);
        Seq { room: Some(Room { guaranteed, asked, table, version: None }), ..seq }
    }

    /// `extend`, which on most collections first reserves what the iterator's `size_hint` announces.
    fn extend_with_hint(&mut self, place: &Place, seq: &Seq, items: &Value) -> Eval<()> {
        if !self.host.claim().forbids_reallocation || seq.kind == SeqKind::Vec {
            return self.extend(place, items.clone());
        }
        let items = self.plain_source(items.clone())?;
        self.require_true_hint(&items)?;
        if seq.kind.is_keyed() { self.extend_table(place, seq, items) } else { self.extend(place, items) }
    }

    /// Refuses a claim against reallocation where room is reserved by a `size_hint` that the crate writes.
    pub fn require_true_hint(&mut self, items: &Value) -> Eval<()> {
        if self.host.claim().forbids_reallocation
            && self.freeze(items)?.any(&mut |part| self.has_method(part, "size_hint"))
        {
            return self.refuse_model(
                "this call reserves whatever the iterator's own `size_hint` says",
                "add the items with a `for` loop",
            );
        }
        Ok(())
    }

    fn reserved(&mut self, seq: &Seq, more: &Value) -> Eval<Seq> {
        let capacity = self.size(more.clone())? + &seq.len;
        Ok(self.requested(seq.clone(), &capacity))
    }

    /// A request that fails has still been made.
    fn try_reserve(&mut self, place: &Place, seq: &Seq, more: &Value) -> Eval {
        let granted = self.reserved(seq, more)?;
        let room = granted.room.as_ref().map(|room| Room { asked: room.asked.clone(), ..seq.room() });
        let succeeds = |this: &mut Self, fail| {
            this.may_jump(Why::Contents, fail)?;
            this.update(place, granted).map(Value::ok)
        };
        self.attempt(succeeds, |this| {
            this.update(place, Seq { room, ..seq.clone() }).map(|_| Value::UNTRACKED.err())
        })
    }

    /// Does what the test of `retain` and its relatives does, other than choose.
    fn run_test(&mut self, place: &Place, seq: &Seq, method: &str, test: &Value) -> Eval<()> {
        let edits =
            method != "retain" || matches!(seq.kind, SeqKind::Map | SeqKind::SmallVec | SeqKind::ArrayVec);
        if !edits && !self.is_pure(test)? {
            // It runs once for each element, which a buffer that it grows has to show.
            let items = if seq.kind.is_text() {
                chars_of(seq.view())
            } else {
                self.iterator_of(Value::from(seq.clone()).shared())?
            };
            let items = self.temporary(items);
            // If it panics, the elements that it has turned down are gone already.
            let kept = self.thinned_out(place, Poly::ZERO)?;
            self.update(place, kept)?;
            return self.for_each(&items, &mut |this, item| this.call_value(test, vec![item]).map(drop));
        }
        self.escape(test)?;
        if edits && !seq.stats.is_empty() {
            let edited = self.scrambled(seq, None)?;
            self.write(place, edited.into())?;
        }
        Ok(())
    }

    /// Some of the elements at `place`, and no fewer than `least`.
    fn thinned_out(&mut self, place: &Place, least: Poly) -> Eval<Seq> {
        let seq = self.seq_at(place)?;
        self.drop_an_element(place, &seq)?;
        let len = self.pick(least, &seq.len, Why::Contents);
        let kept = self.portion(&seq, len)?;
        Ok(self.with_tombstones(&seq, kept))
    }

    /// Removes at once as many elements as the iterator will turn out to be asked for.
    fn extract_if(&mut self, place: &Place, seq: &Seq, test: &Value) -> Eval {
        self.run_test(place, seq, "extract_if", test)?;
        let seq = self.seq_at(place)?.shuffled();
        let count = self.pick(0, &seq.len, Why::Contents);
        let (removed, kept) = self.split(&seq, &count)?;
        let kept = self.with_tombstones(&seq, kept);
        self.write(place, kept.into())?;
        self.drained(&Seq { room: None, ..removed }, place)
    }
}
