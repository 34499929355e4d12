//! Forgetting: what happens to a value when code that is not understood gets hold of it.
//!
//! Forgetting a borrowed place once is enough. The borrow checker lets nobody else look at the place
//! until the borrow has ended, so no later change through that borrow can contradict a fact learnt since.

use crate::extract::Harmless;
use crate::extract::prelude::*;

impl<'a, H: Host<'a>> Machine<'a, H> {
    /// Forgets everything that `value` can change.
    pub fn escape(&mut self, value: &Value) -> Eval<()> {
        self.guards.abandon_visible(value);
        if !value.borrows() {
            return Ok(());
        }
        let origin = self.unmodelled(
            "a `&mut` borrow or a closure goes where it cannot be followed",
            "grow the buffer directly, or through a function or closure that is called by name",
        );
        self.escape_to(value, origin)
    }

    pub fn escape_to(&mut self, value: &Value, origin: Origin) -> Eval<()> {
        self.guards.abandon_visible(value);
        H::show(self, value)?;
        match value {
            Value::Mut(place) => self.scramble(place, origin),
            _ if self.keeps_its_locks(value) => {
                without_locks(value).parts().iter().try_for_each(|part| self.escape_to(part, origin))
            }
            Value::Callable(id) => H::escape_callable(self, *id, origin),
            Value::Shared(_) => self.escape_shared(value, origin),
            _ if value.shape() == Some(Shape::Iter(IterKind::Items(Yield::Drained))) => {
                let Some(Iter::Items { owner, .. }) = value.as_iter() else { return Ok(()) };
                // Leaking a drain may lose more elements, but never adds one.
                let place = self.pointee(owner)?;
                if let Value::Seq(seq) = self.read(&place)? {
                    let len = self.pick(0, &seq.len, Why::Contents);
                    let rest = self.portion(&seq, len)?;
                    // A hash table's drain holds the allocation until it is dropped.
                    let rest = if seq.kind.is_keyed() { rest.with_tight_room() } else { rest };
                    self.write(&place, rest.into())?;
                }
                Ok(())
            }
            _ => value.parts().iter().try_for_each(|part| self.escape_to(part, origin)),
        }
    }

    /// Forgets what depends on the drains in `value` being dropped, which whoever gets it need not do.
    pub fn leak_drains(&mut self, value: &Value) -> Eval<()> {
        match value.as_iter() {
            Some(Iter::Items { how: Yield::Drained, .. } | Iter::Chars { owner: Value::Mut(_), .. }) => {
                self.escape(value)
            }
            _ => value.parts().iter().try_for_each(|part| self.leak_drains(part)),
        }
    }

    /// A closure behind a `&` changes nothing outside it, but it may declare a variable that the claim names.
    fn escape_shared(&mut self, value: &Value, origin: Origin) -> Eval<()> {
        self.escape_handles(value, origin)?;
        value.callables().into_iter().try_for_each(|id| H::escape_callable(self, id, origin))
    }

    /// Forgets what is known of the streams and the locks that a `&` to `value` leads to.
    pub fn escape_handles(&mut self, value: &Value, origin: Origin) -> Eval<()> {
        match value {
            _ if !self.counts_streams && !self.follows_locks => Ok(()),
            _ if self.keeps_its_locks(value) => {
                without_locks(value).parts().iter().try_for_each(|part| self.escape_handles(part, origin))
            }
            _ if value.shape().is_some_and(Shape::is_handle) => self.escape_to(value, origin),
            Value::Shared(inner) => self.escape_handles(inner, origin),
            Value::Mut(place) => {
                place.targets.iter().try_for_each(|target| self.escape_handles(&self.peek(target), origin))
            }
            _ => value.parts().iter().try_for_each(|part| self.escape_handles(part, origin)),
        }
    }

    /// Whether other code may have the value with its locks, since all code that reaches into it is checked.
    fn keeps_its_locks(&self, value: &Value) -> bool {
        if self.follows_locks { value.adt() == self.checked_type } else { self.is_limited(value) }
    }

    /// Whether it is a struct that has claims.
    pub fn is_limited(&self, value: &Value) -> bool {
        value.adt().is_some_and(|id| self.sources[id].limits.is_some())
    }

    /// An unknown value in place of `value`.
    pub fn forget(&mut self, value: &Value) -> Eval {
        let ty = self.forgotten_type(value);
        self.escape(value)?;
        Ok(Value::Unknown(ty, value.origin()))
    }

    /// `value`, with each borrow in it forgotten.
    pub fn detach(&mut self, value: &Value) -> Eval {
        self.guards.abandon(value);
        match value {
            _ if !value.borrows() => Ok(value.clone()),
            _ if self.keeps_its_locks(value) && value.any(&mut is_lock) => self.forget(value),
            Value::Compound(compound)
                if matches!(compound.shape, Shape::Tuple | Shape::Struct(_) | Shape::Enum(_)) =>
            {
                let parts = compound.parts.iter().map(|part| self.detach(part)).collect::<Eval<_>>()?;
                Ok(value.with_parts(parts))
            }
            Value::Compound(compound) if compound.shape == Shape::Generic => Ok(value.clone()),
            Value::Shared(inner) => {
                self.escape_shared(value, None)?;
                Ok(self.freeze(inner)?.shared())
            }
            _ => {
                let (ty, watched) = (self.forgotten_type(value), self.notes.watched.len());
                self.escape(value)?;
                if self.notes.watched.len() > watched && self.host.claim().counts_moves {
                    return self.give_up(
                        "this closure is stored, so its variables cannot be counted in a sum when it runs",
                        "keep it in a variable of its own, or bound each name by itself",
                    );
                }
                let origin = self.unmodelled(
                    "a `&mut` borrow or a closure is stored where it cannot be followed",
                    "keep it in a variable of its own",
                );
                Ok(Value::Unknown(ty, origin))
            }
        }
    }

    /// A copy of `value` that later writes do not reach, for reading only.
    pub fn freeze(&mut self, value: &Value) -> Eval {
        Ok(match value {
            _ if !value.borrows()
                || value.shape().is_some_and(|shape| shape == Shape::Generic || shape.is_handle()) =>
            {
                value.clone()
            }
            Value::Mut(place) => {
                let referent = self.read(place)?;
                self.freeze(&referent)?.shared()
            }
            Value::Shared(inner) => self.freeze(inner)?.shared(),
            Value::Compound(compound) => {
                value.with_parts(compound.parts.iter().map(|part| self.freeze(part)).collect::<Eval<_>>()?)
            }
            _ => Value::UNTRACKED,
        })
    }

    /// Puts any value of its type into `place`.
    pub fn scramble(&mut self, place: &Place, origin: Origin) -> Eval<()> {
        self.spend()?;
        if self.is_harmless(origin, Harmless::ChangesNothing) {
            return Ok(());
        }
        // Only a value with an origin has an unknown capacity.
        let origin = match origin {
            None if self.tracks_capacity => self
                .unmodelled("this may change the buffer's capacity", "limit what is added, as with `take`"),
            _ => origin,
        };
        let scrambled = self.switch(&place.selector, place.targets.len(), |this, index| {
            let target = &place.targets[index];
            let old = this.peek(target);
            let new = match &old {
                Value::Absent => return Ok(Value::Absent),
                Value::Seq(seq) if !seq.kind.can_grow() => this.scrambled(seq, origin)?.into(),
                _ => this.fresh(&this.forgotten_type(&old), origin)?,
            };
            this.escape_to(&old, origin)?;
            this.store(target, new).map(|()| Value::Absent)
        });
        scrambled.map(drop)
    }

    /// For a method that may take the operand by value, by `&` or by `&mut`.
    pub fn escape_operand(&mut self, operand: &Operand, origin: Origin) -> Eval<()> {
        match operand {
            Operand::At(place) if place.targets.iter().any(|target| !self.cells[target.cell.0].immutable) => {
                self.scramble(place, origin)
            }
            Operand::Frozen(value) => self.escape_shared(value, origin),
            _ => {
                let value = self.load(operand)?;
                self.escape_to(&value, origin)
            }
        }
    }

    /// Gives up on the variables behind `place` for good: a raw pointer does not obey the borrow checker.
    pub fn expose(&mut self, place: &Place) -> Eval<()> {
        let origin = self.unmodelled(
            "a raw pointer can change this buffer at any time",
            "move the unsafe code into a function with a `trusted` claim",
        );
        for target in &place.targets {
            let root = Target { cell: target.cell, path: Default::default() };
            let old = self.peek(&root);
            self.store(&root, Value::Unknown(Ty::Exposed, origin))?;
            let mut reachable = Vec::new();
            self.cells_behind(&old, &mut reachable);
            reachable.extend(self.cells[target.cell.0].part_of.as_ref().map(|lender| lender.target.cell));
            for cell in reachable {
                if !matches!(self.state.cells.get(cell), None | Some(Value::Unknown(Ty::Exposed, _))) {
                    self.expose(&cell.into())?;
                }
            }
        }
        Ok(())
    }

    /// The result of unknown code that gets `args`.
    pub fn unknown_call(&mut self, args: &[Value], output: Ty, origin: Origin) -> Eval {
        args.iter().try_for_each(|arg| self.escape_to(arg, origin))?;
        self.fresh(&output, origin)
    }

    /// Whether using `value` changes nothing outside it, so that it does not matter how often or in what order.
    pub fn is_pure(&mut self, value: &Value) -> Eval<bool> {
        let (start, first_cell, first_write, watched) =
            (self.checkpoint(), self.next_cell(), self.written.len(), self.notes.watched.len());
        let escaped = value.callables().into_iter().try_for_each(|id| H::escape_callable(self, id, None));
        self.roll_back(start);
        escaped?;
        Ok(self.notes.watched.len() == watched
            && self.written[first_write..].iter().all(|target| target.cell >= first_cell))
    }
}

fn is_lock(value: &Value) -> bool {
    value.shape() == Some(Shape::Lock)
}

/// Without the locks that it owns. The one in a guard stays, since a guard must not get out.
fn without_locks(value: &Value) -> Value {
    match value.parts() {
        _ if is_lock(value) => Value::UNTRACKED,
        [_, _] if value.shape() == Some(Shape::Boxed) => value.clone(),
        parts => value.with_parts(parts.iter().map(without_locks).collect()),
    }
}
