//! When a hash table reallocates, which is sooner than its length alone suggests.
//!
//! The standard library's tables are hashbrown's. One reserves a slot before it looks for the key that it is to
//! insert, `extend` reserves for duplicates too, and a removal may leave a tombstone that uses its slot up.
//! Sorted maps and sets have no capacity, and are treated alike. Only a `no_realloc` claim needs any of this.

use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

/// A table that has tombstones has room for at least twice this many elements.
const HALF_OF_SMALLEST_WITH_TOMBSTONES: i32 = 7;

/// The least capacity that a new table gets for a request: seven eighths of a power of two.
fn rounded_capacity(asked: usize) -> Option<usize> {
    match asked {
        0 => Some(0),
        1..4 => Some(3),
        4..8 => Some(7),
        _ => Some((asked.checked_mul(8)? / 7).checked_next_power_of_two()? / 8 * 7),
    }
}

/// `seq`, which `with_capacity` has just made, with the size that its table is rounded up to.
pub fn with_new_table(mut seq: Seq) -> Seq {
    if let Some(room) = &mut seq.room
        && let Some(rounded) = as_index(&room.table).and_then(rounded_capacity)
    {
        room.table = Poly::constant(rounded);
    }
    seq
}

/// The slots that a table has beyond what was asked for. They are known until a removal or another request.
fn unasked_slots(room: &Room) -> Poly {
    match (as_index(&room.guaranteed), as_index(&room.table)) {
        (Some(guaranteed), Some(table)) if room.guaranteed == room.asked => {
            Poly::constant(table.saturating_sub(guaranteed))
        }
        _ => Poly::ZERO,
    }
}

/// Whether the lower bound of the iterator's `size_hint` is sure to be 0.
fn announces_nothing(items: &Value) -> bool {
    use IterKind::{Cloned, Enumerate, Filter, FilterMap, Inspect, Map, Unfold};
    match (items.shape(), items.parts()) {
        (Some(Shape::Iter(Filter | FilterMap | Unfold { has_hint: false })), _) => true,
        (Some(Shape::Iter(Cloned | Enumerate | Inspect | Map)), [source, ..]) => announces_nothing(source),
        _ => false,
    }
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    fn watches_table(&self, seq: &Seq) -> bool {
        seq.kind.is_keyed() && self.host.claim().forbids_reallocation
    }

    /// Notes that the table at `place` makes room for `len` elements, though it may never hold as many.
    pub fn reserve_slots(&mut self, place: &Place, len: Poly) -> Eval<()> {
        let table = self.seq_at(place)?;
        let needed = len - unasked_slots(&table.room());
        if !self.watches_table(&table) || self.surely(le(&needed, &table.len)) {
            return Ok(());
        }
        // The claim compares the length with the capacity at each write, so it is shown that length for a moment.
        let needed = self.max(needed, &table.len);
        self.write(place, table.resized(needed).into())?;
        self.write(place, table.into())
    }

    /// `after`, which is what removals left of `before`, without the slots that they may have used up.
    pub fn with_tombstones(&mut self, before: &Seq, after: Seq) -> Seq {
        if !self.watches_table(before) {
            return after;
        }
        let room = before.room();
        // A table that is at most half full clears its tombstones in place.
        let half = self.quotient(&room.table, &2.into());
        let half = self.max(half, HALF_OF_SMALLEST_WITH_TOMBSTONES);
        let safe = self.min(&room.guaranteed, half);
        let guaranteed = self.max(&room.guaranteed - &before.len + &after.len, safe);
        Seq { room: Some(Room { guaranteed, ..room }), ..after }
    }

    /// `emptied`, which is what `clear` left of `before`. That frees the tombstones too, unless it was empty already.
    pub fn with_table_cleared(&mut self, before: &Seq, emptied: Seq) -> Seq {
        let room = before.room();
        if !self.watches_table(before) || room.guaranteed == room.asked {
            return emptied;
        }
        let granted = self.min(&room.asked, &room.table);
        let restored = self.max(&room.guaranteed, granted);
        let guaranteed = self.select(ge(&before.len, 1), restored, &room.guaranteed);
        Seq { room: Some(Room { guaranteed, ..room }), ..emptied }
    }

    /// `extend` for the `table` at `place`, with a slot reserved for each item that the iterator may announce.
    pub fn extend_table(&mut self, place: &Place, table: &Seq, items: Value) -> Eval<()> {
        if announces_nothing(&items) {
            return self.extend(place, items);
        }
        if let Some(count) = self.exact_len(&items)? {
            self.reserve_slots(place, &table.len + count)?;
            return self.extend(place, items);
        }
        let (items, reserved) = (self.temporary(items), self.temporary(self.usize(&table.len)));
        self.for_each(&items, &mut |this, item| {
            let slots = this.read(&reserved).and_then(|slots| this.size(slots))? + 1;
            this.write(&reserved, this.usize(&slots))?;
            this.reserve_slots(place, slots)?;
            this.add_item(place, item, true)
        })
    }
}
