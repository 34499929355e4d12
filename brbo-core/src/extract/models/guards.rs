//! Dropping the guards that are followed: at the end of a scope, on an assignment, by a call, and when a panic unwinds.

use crate::extract::machine::GuardOwner;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

/// Each guard that is alive multiplies the ways in which a panic can unwind.
const MAX_LIVE_GUARDS: usize = 4;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// Whether a value of the type `ty` that is made from these fields keeps its borrows until it is dropped.
    pub(super) fn follows_guard(&mut self, id: AdtId, ty: &Ty, fields: &[Value]) -> bool {
        // What a trial run finds is kept, and so must not rest on a guard that may be abandoned.
        !self.notes.is_in_trial
            && fields.iter().any(|field| field.borrows() || self.guards.were_met_in(field))
            && fields.iter().all(has_only_plain_borrows)
            && self.std_impl(ty, "Drop", "drop", None).is_some()
            && self.guards.meet(id)
    }

    /// Drops the guards of the owners from `first` on, latest first. `result` is on its way out of their scope.
    pub fn drop_guards_from(&mut self, first: Cell, result: &Value) -> Eval<()> {
        if !self.guards.are_followed() {
            return Ok(());
        }
        for owner in self.live_guard_owners(first).into_iter().rev() {
            // If this drop panics, the result may or may not be dropped.
            self.guards.abandon(result);
            self.drop_guards_of(&owner)?;
        }
        Ok(())
    }

    pub fn drop_guards_of(&mut self, owner: &GuardOwner) -> Eval<()> {
        let flag = self.state.cells.get_or_absent(owner.flag).clone();
        self.set_drop_flag(owner, false);
        self.until(|this, is_moved| {
            this.require_true(&flag, is_moved)?;
            this.drop_guards_at(&owner.target.clone().into())
        })
    }

    fn drop_guards_at(&mut self, place: &Place) -> Eval<()> {
        self.spend()?;
        let value = self.read(place)?;
        if !self.guards.are_in(&value) {
            return Ok(());
        }
        let dropped = match (value.shape(), value.tag()) {
            (Some(Shape::Struct(_) | Shape::Tuple | Shape::Boxed), _) => self.drop_with_fields(place, place),
            (Some(Shape::Enum(_)), Some(tag)) => self.switch(tag, value.variants().len(), |this, variant| {
                this.drop_with_fields(place, &place.part(Part::variant(variant)))
            }),
            _ => {
                self.guards.abandon(&value);
                return Ok(());
            }
        };
        dropped.map(drop)
    }

    /// Runs the `Drop` impl of the value at `place`, if it has one, and then drops each part of `fields` in order.
    fn drop_with_fields(&mut self, place: &Place, fields: &Place) -> Eval {
        self.scoped(|this| {
            // The scope owns the fields, so that they are also dropped if the impl panics.
            for (index, field) in this.read(fields)?.parts().iter().enumerate().rev() {
                if this.guards.are_in(field) {
                    this.own_guards(fields.part(index).targets[0].clone());
                }
            }
            let value = this.read(place)?;
            if this.has_destructor(&value) {
                match this.std_impl(&this.type_of(&value), "Drop", "drop", None) {
                    Some(destructor) if this.guards.is_guard(&value) => {
                        this.call_function(destructor, vec![place.clone().into()], &Ty::Unknown)?;
                    }
                    _ => this.guards.abandon(&value),
                }
            }
            Ok(Value::Absent)
        })
    }

    /// A temporary for `value` that drops its guards when the current scope ends.
    pub fn owning_temporary(&mut self, value: Value) -> Eval<Place> {
        let place = self.temporary(value);
        self.own_guards(place.targets[0].clone());
        self.may_unwind(None).map(|()| place)
    }

    pub fn drop_guards_in(&mut self, value: &Value) -> Eval<()> {
        if !self.guards.are_in(value) {
            return Ok(());
        }
        self.scoped(|this| this.owning_temporary(value.clone()).map(|_| Value::Absent)).map(drop)
    }

    /// `mem::drop`.
    pub(super) fn drop_argument(&mut self, value: &Value) -> Eval {
        self.state.guards_in_transit = 0;
        self.drop_guards_in(value).map(|()| Value::unit())
    }

    /// `mem::forget`. Only a drain, or a closure that may own one, leaves something undone.
    pub(super) fn forget_argument(&mut self, value: &Value) -> Eval {
        if !has_only_plain_borrows(value) || !value.callables().is_empty() {
            return self.decline();
        }
        self.state.guards_in_transit = 0;
        if self.guards.are_in(value) {
            let place = self.owning_temporary(value.clone())?;
            self.move_guards(&place, value);
            self.may_unwind(None)?;
        }
        Ok(Value::unit())
    }

    /// Assigns to a variable that owns a guard before or afterwards. Tells whether `place` is one.
    pub fn assign_guard(&mut self, place: &Place, value: &Value) -> Eval<bool> {
        let old = self.peek(&place.targets[0]);
        let has_guard = self.guards.are_in(&old) || self.guards.are_in(value);
        let Some(owner) = has_guard.then(|| self.guard_owner_at(place)).flatten() else { return Ok(false) };
        self.scoped(|this| {
            // The variable gets its new value even if dropping the old one panics.
            let replaced = this.temporary(old);
            let info = CellInfo { drops: Some(replaced.targets[0].clone()), ..CellInfo::default() };
            this.new_cell(info, this.state.cells.get_or_absent(owner.flag).clone());
            this.set_drop_flag(&owner, true);
            this.rebound.push(owner.target.clone());
            this.guards.is_assigning = true;
            this.write(place, value.clone()).map(|()| Value::Absent)
        })?;
        Ok(true)
    }

    /// Shows the claim what the guards do if a panic unwinds from here, or if the future that holds them is dropped.
    /// `written` is the place that has just changed, with its old value.
    ///
    /// Nearly any step can panic, so this follows each change to what the guards can reach.
    pub fn may_unwind(&mut self, written: Option<(&Target, &Value)>) -> Eval<()> {
        let claim = self.host.claim();
        if !self.guards.are_followed() || claim.ignores_panics || self.unchecked.is_some() {
            return Ok(());
        }
        let live = self.live_guard_owners(Cell(0)).len();
        if live == 0 || written.is_some_and(|(to, _)| !claim.counts_moves && !self.is_guarded(to.cell)) {
            return Ok(());
        }
        if live > MAX_LIVE_GUARDS {
            self.guards.abandon_all();
            return Ok(());
        }
        self.until(|this, goes_on| {
            this.may_jump(Why::Choice, goes_on)?;
            // Nothing reads this. It tells a counterexample that comes this way from one that does not.
            this.coin(Why::Panic);
            if let Some((target, Value::Seq(old))) = written {
                this.stop_halfway(target, old)?;
            }
            this.drop_guards_from(Cell(0), &Value::Absent).and(Err(Stop::Diverged))
        })
    }

    /// For a method that takes the collection apart first: if the elements' own code panics, some of them are lost.
    pub(super) fn may_lose_elements(&mut self, place: &Place, seq: &Seq) -> Eval<()> {
        let has_own_code = seq.elem.any(&mut |part| part.adt().is_some() || part.opaque().is_some());
        if !has_own_code || self.host.claim().ignores_panics {
            return Ok(());
        }
        self.until(|this, goes_on| {
            this.may_jump(Why::Choice, goes_on)?;
            this.coin(Why::Panic);
            let len = this.pick(0, &seq.len, Why::Choice);
            let left = this.portion(&seq.shuffled(), len)?;
            this.write(place, left.into()).and(Err(Stop::Diverged))
        })
    }

    /// A model makes in one step a change that a panic can interrupt. This leaves any state on the way from `old`.
    fn stop_halfway(&mut self, target: &Target, old: &Seq) -> Eval<()> {
        let Value::Seq(new) = self.peek(target) else { return Ok(()) };
        let added = &new.len - &old.len;
        if added == 1.into() || !new.kind.can_grow() {
            return Ok(());
        }
        let len = if self.surely(ge(&added, 0)) {
            self.pick(&old.len, &new.len, Why::Choice)
        } else {
            let longest = self.max(&old.len, &new.len);
            self.pick(0, longest, Why::Choice)
        };
        let halfway = self.scrambled(&Seq { len, ..(*new).clone() }, None)?;
        // Only what the guards make of this state counts, so it is not checked by itself.
        let outer = self.unchecked.replace(Vec::new());
        let stored = self.store(target, halfway.into());
        self.unchecked = outer;
        stored
    }
}

/// Whether each borrow in `value` is a `&mut` or a closure, and none is inside a standard type that acts when dropped.
fn has_only_plain_borrows(value: &Value) -> bool {
    match value.shape() {
        Some(Shape::Struct(_) | Shape::Tuple | Shape::Enum(_) | Shape::Boxed) => {
            value.parts().iter().all(has_only_plain_borrows)
        }
        Some(_) => !value.borrows(),
        None => true,
    }
}
