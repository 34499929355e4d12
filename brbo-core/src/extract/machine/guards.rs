//! Guards: values that borrow something and have a `Drop` impl, which can change it.
//!
//! The first run of a function forgets what a guard borrows as soon as the guard is made. If it meets one, the function
//! is run again, and then each guard is followed from owner to owner and dropped where Rust drops it. Only a few kinds
//! of move are followed. Any other abandons the guard's type, and the function is run once more without it.

use std::collections::BTreeSet;

use crate::extract::prelude::*;

/// After this many runs, no guard is followed.
const MAX_RUNS: usize = 4;

#[derive(Default)]
pub struct Guards {
    /// The types whose values are followed in this run.
    followed: BTreeSet<AdtId>,
    met: BTreeSet<AdtId>,
    abandoned: BTreeSet<AdtId>,
    runs: usize,
    /// Whether the write that is under way is an assignment whose drop has been seen to.
    pub is_assigning: bool,
}

/// A variable or a temporary that drops the guards in it when it ends.
#[derive(Clone)]
pub struct GuardOwner {
    pub target: Target,
    /// Holds a `bool` that says whether there is a value to drop.
    pub flag: Cell,
}

impl Guards {
    pub fn are_followed(&self) -> bool {
        !self.followed.is_empty()
    }

    /// Notes that a guard of this type is made, and tells whether it is followed.
    pub fn meet(&mut self, id: AdtId) -> bool {
        self.met.insert(id);
        self.followed.contains(&id)
    }

    /// Whether `value` holds a guard, whose borrows may have been forgotten in this run.
    pub fn were_met_in(&self, value: &Value) -> bool {
        value.any(&mut |part| part.adt().is_some_and(|id| self.met.contains(&id)))
    }

    /// Whether `value` owns a guard that is followed.
    pub fn are_in(&self, value: &Value) -> bool {
        self.are_followed() && (self.is_guard(value) || value.parts().iter().any(|part| self.are_in(part)))
    }

    pub fn is_guard(&self, value: &Value) -> bool {
        value.adt().is_some_and(|id| self.followed.contains(&id))
    }

    /// Gives up on the guards that `value` owns.
    pub fn abandon(&mut self, value: &Value) {
        if self.are_in(value) {
            self.abandon_visible(value);
        }
    }

    /// Gives up on the guards that `value` owns or has a `&` to.
    pub fn abandon_visible(&mut self, value: &Value) {
        if self.are_followed() {
            value.any(&mut |part| {
                self.abandoned.extend(part.adt().filter(|id| self.followed.contains(id)));
                false
            });
        }
    }

    pub fn abandon_all(&mut self) {
        self.abandoned.extend(&self.followed);
    }

    /// Ends a run. Tells whether it has to be repeated, because other guards are to be followed.
    pub fn need_another_run(&mut self, has_failed: bool) -> bool {
        if has_failed {
            self.abandon_all();
        }
        let mut next: BTreeSet<_> = self.met.difference(&self.abandoned).copied().collect();
        if next == self.followed {
            return false;
        }
        self.runs += 1;
        if self.runs >= MAX_RUNS {
            next.clear();
        }
        std::mem::replace(&mut self.followed, next) != self.followed
    }
}

impl<'a, H: Host<'a>> Machine<'a, H> {
    /// Makes the current scope drop the guards at `target` when it ends.
    pub fn own_guards(&mut self, target: Target) {
        let has_guard = self.guards.are_in(&self.peek(&target));
        self.new_cell(CellInfo { drops: Some(target), ..CellInfo::default() }, has_guard.into());
    }

    /// The owners in scope, oldest first.
    fn guard_owners(&self) -> impl Iterator<Item = GuardOwner> {
        let cells = self.state.cells.iter();
        cells
            .filter_map(|(flag, _)| Some(GuardOwner { target: self.cells.get(flag.0)?.drops.clone()?, flag }))
    }

    /// Those from the cell `first` on that may have a value to drop.
    pub fn live_guard_owners(&self, first: Cell) -> Vec<GuardOwner> {
        let is_live = |flag: Cell| *self.state.cells.get_or_absent(flag) != false.into();
        self.guard_owners().filter(|owner| owner.flag >= first && is_live(owner.flag)).collect()
    }

    /// The owner that is exactly this place.
    pub fn guard_owner_at(&self, place: &Place) -> Option<GuardOwner> {
        let [target] = place.targets.as_slice() else { return None };
        self.guard_owners().find(|owner| owner.target == *target)
    }

    pub fn set_drop_flag(&mut self, owner: &GuardOwner, has_value: bool) {
        self.state.cells.insert(owner.flag, has_value.into());
    }

    /// Notes that `value` is moved out of `place`.
    pub fn move_guards(&mut self, place: &Place, value: &Value) {
        if self.guards.are_in(value) {
            match self.guard_owner_at(place) {
                Some(owner) => {
                    // Code that only some builds run is left out if it writes nothing.
                    self.written.push(Target { cell: owner.flag, path: Default::default() });
                    self.set_drop_flag(&owner, false);
                }
                None => self.guards.abandon(value),
            }
        }
    }

    /// Whether some guard that may still be dropped can reach `cell`.
    pub fn is_guarded(&self, cell: Cell) -> bool {
        let owners = self.live_guard_owners(Cell(0));
        let mut pending: Vec<_> = owners.iter().map(|owner| owner.target.cell).collect();
        let mut seen = BTreeSet::new();
        while let Some(next) = pending.pop() {
            if seen.insert(next) {
                pending.extend(self.cells[next.0].part_of.as_ref().map(|lender| lender.target.cell));
                self.cells_behind(self.state.cells.get_or_absent(next), &mut pending);
            }
        }
        seen.contains(&cell)
    }
}
