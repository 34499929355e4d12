//! The moments at which a claim on a struct is checked. All of this does nothing unless the claim is on a struct.

use super::{Reach, locks};
use crate::extract::eval::resolved::SelfArgument;
use crate::extract::eval::{Access, Callable, Extractor};
use crate::extract::prelude::*;
use crate::source::Owner;
use crate::typing::{Called, Item, has_word, names};

/// All that a caller has when the function returns: its result, and what it has lent.
struct Outflow<'v> {
    values: &'v [Value],
    origin: Origin,
}

impl Outflow<'_> {
    fn borrows_of(&self, cell: Cell) -> usize {
        let mut count = 0;
        for value in self.values {
            value.any(&mut |part| {
                let Value::Mut(place) = part else { return false };
                count += usize::from(place.targets.iter().any(|target| target.cell == cell));
                false
            });
        }
        count
    }
}

impl Extractor<'_> {
    fn check_each(&mut self, value: &Value, reach: Reach) -> Eval<()> {
        let Some(duty) = self.host.limits.duty.filter(|_| !self.host.limits.is_reading) else {
            return Ok(());
        };
        self.for_each_limited(value, reach, &mut |this, limited| match limited.adt() {
            Some(id) if id != duty.adt => Ok(()),
            Some(_) if this.follows_locks => this.check_owner_of_lock(limited),
            Some(_) => this.check_limit(limited),
            None => this.check_guard(limited),
        })
    }

    pub(in crate::extract::eval) fn check_owned(&mut self, value: &Value) -> Eval<()> {
        self.check_each(value, Reach::Owned)
    }

    pub(in crate::extract::eval) fn check_shown(&mut self, value: &Value) -> Eval<()> {
        let Some(duty) = self.host.limits.duty else { return Ok(()) };
        // A collection or an unknown value may hold a reference to any of them.
        let hides = |part: &Value| {
            matches!(part, Value::Seq(_) | Value::Unknown(..))
                && self.may_refer_to(&self.type_of(part), duty.adt)
        };
        if value.any(&mut |part| hides(part)) {
            self.check_everything()
        } else {
            self.check_each(value, Reach::Borrowed)
        }
    }

    fn may_refer_to(&self, ty: &Ty, id: AdtId) -> bool {
        let has_lifetime =
            |ty: &Ty| ty.adt().is_some_and(|id| self.sources[id].generics.lifetimes().next().is_some());
        ty.any(&mut |part| {
            matches!(part, Ty::Shared(to) if to.any(&mut |to| to.adt() == Some(id) || to.opaque().is_some_and(|to| to.kind == OpaqueKind::Dyn)))
                || has_lifetime(part)
        })
    }

    pub(in crate::extract::eval) fn check_built(&mut self, value: Value) -> Eval {
        match self.host.limits.duty {
            Some(duty) if value.adt() == Some(duty.adt) && self.follows_locks => self.check_new_owner(value),
            Some(duty) if value.adt() == Some(duty.adt) => self.check_limit(&value).map(|()| value),
            _ => Ok(value),
        }
    }

    pub(in crate::extract::eval) fn check_replaced(&mut self, target: &Target, new: &Value) -> Eval<()> {
        if self.host.limits.duty.is_none() {
            return Ok(());
        }
        if self.follows_locks && self.host.limits.tripwire == Some(target.cell) {
            return self.give_up(
                "the lock that the claim sees through, or a guard of it, gets to code that is not checked",
                "keep both inside the struct's methods, or put the claim on a struct inside the lock",
            );
        }
        let old = self.peek(target);
        if matches!(new, Value::Unknown(Ty::Exposed, _)) && self.count_limited_in(&old, Reach::Owned) > 0 {
            return self.give_up("a raw pointer can change this struct at any time", "use references");
        }
        self.check_owned(&old)
    }

    pub(in crate::extract::eval) fn check_cells_from(&mut self, first: Cell) -> Eval<()> {
        self.check_cells(&|_, cell| cell >= first)
    }

    pub(in crate::extract::eval) fn check_everything(&mut self) -> Eval<()> {
        self.check_cells(&|_, _| true)
    }

    /// The borrow of an element may have ended, and the element may be drawn again.
    pub(super) fn check_lent_elements(&mut self) -> Eval<()> {
        self.check_cells(&|info, _| info.part_of.is_some() || info.detached)
    }

    fn check_cells(&mut self, is_meant: &dyn Fn(&CellInfo, Cell) -> bool) -> Eval<()> {
        if self.host.limits.duty.is_none() {
            return Ok(());
        }
        // A read-only cell is a copy of what a `&` points to, whose owner answers for it.
        let is_checked =
            |cell: Cell| self.cells.get(cell.0).is_some_and(|info| !info.read_only && is_meant(info, cell));
        let values: Vec<_> = self
            .state
            .cells
            .iter()
            .filter(|(cell, _)| is_checked(*cell))
            .map(|(_, value)| value.clone())
            .collect();
        values.iter().try_for_each(|value| self.check_owned(value))
    }

    /// The function, or a closure that unknown code runs, gives `result` to its caller.
    pub(in crate::extract::eval) fn check_return(&mut self, result: &Value) -> Eval<()> {
        let Some(duty) = self.host.limits.duty else { return Ok(()) };
        let origin = self.unmodelled(
            "mutable access to what the claim measures leaves the function here",
            "give out a `&` or a `&mut [T]`, or make the change in a method",
        );
        let is_callers = |(cell, _): &(Cell, &Value)| self.cells[cell.0].is_callers;
        let kept = self.state.cells.iter().filter(is_callers).map(|(_, value)| value.clone());
        let values: Vec<_> = [result.clone()].into_iter().chain(kept).collect();
        let outflow = Outflow { values: &values, origin };
        values.iter().try_for_each(|value| self.hand_out(value, &outflow, false))?;
        if self.follows_locks || !self.is_destructor_of(duty.adt) {
            return self.check_everything();
        }
        // Nothing sees the struct itself after its `Drop` impl.
        let is_dropped = |info: &CellInfo| info.is_callers && &*info.name == "self";
        self.check_cells(&|info, _| !is_dropped(info))?;
        let dropped = self.state.cells.iter().find(|(cell, _)| is_dropped(&self.cells[cell.0]));
        let fields = dropped.map_or_else(Vec::new, |(_, value)| value.parts().to_vec());
        fields.iter().try_for_each(|field| self.check_shown(field))
    }

    fn is_destructor_of(&mut self, id: AdtId) -> bool {
        let Owner::Impl(block) = self.sources[self.host.root].owner else { return false };
        let ty = self.types.header(block).self_ty.clone();
        ty.adt() == Some(id)
            && self.std_impl(&ty, "Drop", "drop", None).is_some_and(|found| found.function == self.host.root)
    }

    /// Forgets what the caller can change through `value`. It cannot reach into a whole struct that it is given.
    /// `is_measured` says that `value` is in a field that the claim names.
    fn hand_out(&mut self, value: &Value, outflow: &Outflow, is_measured: bool) -> Eval<()> {
        let (Some(duty), origin) = (self.host.limits.duty, outflow.origin) else { return Ok(()) };
        match (value, value.as_iter()) {
            _ if !value.borrows() => Ok(()),
            (Value::Mut(place), _) => {
                let is_whole = |target: &Target| {
                    let referent = self.peek(target);
                    let has_all =
                        self.count_limited_in(&referent, Reach::Owned) > 0 && !self.is_in_limited(target);
                    // A struct may keep the borrow that it came with, unless it has lent that on.
                    let is_own_borrow = is_measured
                        && target.path.is_empty()
                        && self.cells[target.cell.0].is_callers
                        && outflow.borrows_of(target.cell) == 1;
                    has_all || is_own_borrow
                };
                if place.targets.iter().all(is_whole) { Ok(()) } else { self.scramble(place, origin) }
            }
            (_, Some(Iter::Items { how: Yield::Mut, owner: Value::Mut(owner), .. })) => {
                let elements = self.seq_at(owner)?;
                let changed = self.scrambled(&elements, origin)?;
                self.write(owner, changed.into())
            }
            _ if is_measured && value.shape() == Some(Shape::Lock) => Ok(()),
            _ if locks::is_marked_guard(value) => self.escape_to(value, origin),
            (Value::Compound(compound), None) if !compound.shape.is_handle() => {
                let is_owner = value.adt() == Some(duty.adt);
                let measured = self.types.limited_fields(duty.adt, duty.claim);
                compound.parts.iter().enumerate().try_for_each(|(index, part)| {
                    self.hand_out(
                        part,
                        outflow,
                        if is_owner { measured.contains(&index) } else { is_measured },
                    )
                })
            }
            _ => self.escape_to(value, origin),
        }
    }

    fn is_in_limited(&self, target: &Target) -> bool {
        let is_limited =
            |len| self.is_limited(&self.peek(&Target { cell: target.cell, path: target.path[..len].into() }));
        let lender = self.cells[target.cell.0].part_of.as_ref();
        (0..target.path.len()).any(is_limited)
            || lender.is_some_and(|lender| self.is_in_limited(&lender.target))
    }

    /// Runs the models of the derives that build the struct.
    pub(in crate::extract::eval) fn check_derives(&mut self) -> Eval<()> {
        let Some(duty) = self.host.limits.duty else { return Ok(()) };
        let args = names(&self.sources[duty.adt].generics)
            .map(|name| self.host.frame.generics.get(&name).cloned().unwrap_or_default());
        let ty = self.types.adt_type(duty.adt, args.collect());
        self.at = self.sources.claim(duty.claim).1.span;
        if self.types.derives(duty.adt, "Default") {
            self.until(|this, done| {
                this.may_jump(Why::Choice, done)?;
                this.default_of(&ty).map(drop)
            })?;
        }
        let value = self.input(&ty, "self".to_owned(), true)?;
        // A claim that cannot be read fails here, even if no function touches the struct.
        self.check_with_any_contents(&value)?;
        if self.types.derives(duty.adt, "Clone") {
            let copy = self.cloned(&value)?;
            // It is made from its type alone if a field's `clone` is not followed.
            if !self.clones_field_by_field(&value) {
                return self
                    .give_up("the derived `Clone` may copy the fields or clone them", "write the impl out");
            }
            self.check_owned(&copy)?;
        }
        Ok(())
    }

    fn clones_field_by_field(&mut self, value: &Value) -> bool {
        value.adt().is_some_and(|id| !self.types.derives(id, "Copy"))
            || self.clones_faithfully(&self.type_of(value))
    }

    pub(in crate::extract::eval) fn before_call(&mut self, function: FnId, args: &[Value]) -> Eval<()> {
        let Some(duty) = self.host.limits.duty else { return Ok(()) };
        self.host.limits.calls.all.insert(function);
        if self.types.relies_on_limits(duty.adt, function) {
            args.iter().try_for_each(|arg| self.check_shown(arg))
        } else {
            Ok(())
        }
    }

    pub(in crate::extract::eval) fn before_unfollowed_call(
        &mut self,
        function: FnId,
        args: &[Value],
    ) -> Eval<()> {
        if self.host.limits.duty.is_some() {
            self.host.limits.calls.unfollowed.insert(function);
        }
        args.iter().try_for_each(|arg| self.check_shown(arg))
    }

    /// A model leaves out the impls that the real function calls, such as `Hash`, which see its arguments.
    pub(in crate::extract::eval) fn before_model(
        &mut self,
        subject: Option<&SelfArgument>,
        args: &[Value],
    ) -> Eval<()> {
        if self.host.limits.duty.is_none() {
            return Ok(());
        }
        let receiver = subject.map(|subject| self.load(&subject.operand)).transpose()?;
        receiver.iter().chain(args).try_for_each(|value| self.check_shown(value))?;
        // A key can reach a lock in it from its `Hash` or `Ord`.
        let is_collection =
            receiver.is_some_and(|value| self.type_of(&value).any(&mut |ty| matches!(ty, Ty::Seq(..))));
        args.iter().filter(|_| is_collection).try_for_each(|arg| self.escape_handles(arg, None))
    }

    /// Unknown code gets a function that is not a closure.
    pub(in crate::extract::eval) fn note_handed_over(&mut self, id: CallableId) -> Eval<()> {
        let Some(duty) = self.host.limits.duty else { return Ok(()) };
        let function = match &self.host.callables[id.0] {
            Callable::Item(Item::Constructor(ty, _)) if ty.adt() == Some(duty.adt) => {
                return self.give_up(
                    "code that is not followed gets the struct's constructor",
                    "pass a closure that calls it",
                );
            }
            Callable::Started(callee) | Callable::Item(Item::Function(callee)) => Some(callee.function),
            Callable::Resolved(resolved) => match &resolved.target {
                Called::Function(callee) => Some(callee.function),
                _ => None,
            },
            _ => None,
        };
        self.host.limits.calls.unfollowed.extend(function);
        Ok(())
    }

    pub(in crate::extract::eval) fn check_unknown_field(
        &mut self,
        base: &Operand,
        name: &str,
        access: Access,
    ) -> Eval<()> {
        let Some(duty) = self.host.limits.duty else { return Ok(()) };
        let base = self.load(base)?;
        let is_of_unknown_type = matches!(self.type_of(&base).peeled(), Ty::Unknown | Ty::Pointer);
        let may_change = !matches!(access, Access::Read) || self.follows_locks;
        if (is_of_unknown_type || may_change) && self.types.limited_words(duty.adt).contains(name) {
            return self.lost_track(duty.adt);
        }
        Ok(())
    }

    pub(in crate::extract::eval) fn check_unknown_pattern(&self, item: &Item) -> Eval<()> {
        match (self.host.limits.duty, item) {
            (Some(duty), Item::Constructor(ty, _)) if ty.adt() == Some(duty.adt) => self.lost_track(duty.adt),
            _ => Ok(()),
        }
    }

    fn lost_track(&self, id: AdtId) -> Eval<()> {
        self.give_up(
            format!("this may reach into a `{}` that is not followed", self.sources[id].name),
            "bind the value to a variable first",
        )
    }

    pub(in crate::extract::eval) fn check_unknown_macro(
        &mut self,
        name: &str,
        call: &syn::Macro,
    ) -> Eval<()> {
        let Some(duty) = self.host.limits.duty else { return Ok(()) };
        let (adt, fields) = (&self.sources[duty.adt], self.types.limited_words(duty.adt));
        let is_tuple = fields.iter().any(|field| field.parse::<usize>().is_ok());
        let is_private = |word: &str| fields.contains(word) || word == adt.name || word == "Self";
        if is_tuple || has_word(call.tokens.clone(), &is_private) {
            return self.give_up(
                format!("the macro `{name}!` is from another crate, and may reach into a `{}`", adt.name),
                "read the field into a variable first, and give the macro that",
            );
        }
        let named = self
            .sources
            .functions_beside(adt.scope)
            .filter(|&id| has_word(call.tokens.clone(), &|word| word == self.sources[id].name));
        self.host.limits.calls.unfollowed.extend(named.collect::<Vec<_>>());
        Ok(())
    }
}
