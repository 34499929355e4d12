//! Claims that see through a lock. They are taken for granted at each acquisition, and checked at each release.
//!
//! The lock is marked with a copy of its owner's other measured fields, so it knows its claim wherever it is passed.
//! Its guards carry the mark too. The mark holds a `&mut` to a tripwire, which is written if either one is lost.

use std::collections::BTreeSet;

use super::Reach;
use crate::extract::eval::Extractor;
use crate::extract::eval::resolved::SelfArgument;
use crate::extract::prelude::*;
use crate::typing::{Called, LockRoute, Resolved};

#[derive(Clone)]
pub(super) struct LimitedLock {
    adt: AdtId,
    route: LockRoute,
    /// The fields that the claims which see through it name.
    fields: BTreeSet<usize>,
}

/// The parts of a lock that has [`Shape::Lock`].
struct Mark<'v> {
    /// The lock's struct, with only the measured fields, and without the lock.
    owner: &'v Value,
    /// Its place in the list of limited locks.
    index: usize,
}

fn mark_of(lock: &Value) -> Option<Mark<'_>> {
    match (lock.shape()?, lock.parts()) {
        (Shape::Lock, [_tripwire, Value::Shared(owner), Value::Int(index)]) => {
            Some(Mark { owner, index: as_index(&index.poly)? })
        }
        _ => None,
    }
}

pub(super) fn is_marked_guard(value: &Value) -> bool {
    value.shape() == Some(Shape::Boxed) && value.parts().len() == 2
}

/// What the route leads to, through boxes and counted pointers.
fn along<'v>(value: &'v Value, route: &[usize]) -> Option<&'v Value> {
    match (value.shape(), route) {
        (Some(Shape::Boxed | Shape::Counted), _) => along(&value[Part::INNER], route),
        (_, []) => Some(value),
        (_, [field, rest @ ..]) => along(value.get(*field)?, rest),
    }
}

/// `value` with `new` where the route leads. The route has to lead somewhere.
fn replaced(value: &Value, route: &[usize], new: Value) -> Value {
    match (value.shape(), route) {
        (Some(Shape::Boxed | Shape::Counted), _) => {
            value.with_part(Part::INNER, replaced(&value[Part::INNER], route, new))
        }
        (_, []) => new,
        (_, [field, rest @ ..]) => value.with_part(*field, replaced(&value[Part::from(*field)], rest, new)),
    }
}

impl Extractor<'_> {
    pub(super) fn find_locks(&mut self) {
        let mut locks: Vec<LimitedLock> = Vec::new();
        for &adt in self.sources.limited_types() {
            // A helper may be called while the struct's fields are not those that its lock was made with.
            if self.host.limits.duty.is_none() && !self.types.relies_on_limits(adt, self.host.root) {
                continue;
            }
            let duty = self.host.limits.duty.filter(|duty| duty.adt == adt);
            for claim in duty.map(|duty| duty.claim).into_iter().chain(self.granted_claims(adt)) {
                let Ok(Some(route)) = self.types.limited_lock(adt, claim) else { continue };
                let fields = self.types.limited_fields(adt, claim);
                self.follows_locks |= duty.is_some_and(|duty| duty.claim == claim);
                // A check follows one lock, which is the first.
                let is_wanted = duty.is_none_or(|duty| duty.claim == claim);
                match locks.iter_mut().find(|lock| lock.adt == adt && lock.route == route) {
                    Some(known) => known.fields.extend(fields),
                    None => locks.extend(is_wanted.then_some(LimitedLock { adt, route, fields })),
                }
            }
        }
        self.host.limits.locks = locks;
    }

    pub(super) fn with_locks_marked(&mut self, value: &Value) -> Eval {
        if self.host.limits.locks.is_empty() || self.count_limited_in(value, Reach::Borrowed) == 0 {
            return Ok(value.clone());
        }
        let mut marked = match value {
            Value::Shared(inner) => self.with_locks_marked(inner)?.shared(),
            Value::Mut(place) => {
                for target in &place.targets {
                    let referent = self.with_locks_marked(&self.peek(target))?;
                    self.put(target, referent);
                }
                value.clone()
            }
            _ => value.with_parts(
                value.parts().iter().map(|part| self.with_locks_marked(part)).collect::<Eval<_>>()?,
            ),
        };
        for index in 0..self.host.limits.locks.len() {
            if marked.adt() == Some(self.host.limits.locks[index].adt) {
                marked = self.marked(&marked, index)?;
            }
        }
        Ok(marked)
    }

    fn marked(&mut self, owner: &Value, index: usize) -> Eval {
        let lock = self.host.limits.locks[index].clone();
        let ty =
            along(owner, &lock.route).map(|found| self.type_of(found)).filter(|ty| ty.guarded().is_some());
        let (Some(ty), Some(tripwire)) = (ty, self.host.limits.tripwire) else {
            return if self.follows_locks { self.unknown_lock() } else { Ok(owner.clone()) };
        };
        let parts = vec![
            Place::from(tripwire).into(),
            self.snapshot(owner, &lock)?.shared(),
            Value::int(Poly::constant(index), None),
        ];
        let mark = Value::Compound(Compound { shape: Shape::Lock, args: [ty].into(), parts }.into());
        Ok(replaced(owner, &lock.route, mark))
    }

    fn snapshot(&mut self, owner: &Value, lock: &LimitedLock) -> Eval {
        let owner = replaced(owner, &lock.route, Value::unit());
        let measured = |(index, field): (usize, &Value)| {
            if lock.fields.contains(&index) { field.clone() } else { Value::unit() }
        };
        self.freeze(&owner.with_parts(owner.parts().iter().enumerate().map(measured).collect()))
    }

    fn unknown_lock<T>(&self) -> Eval<T> {
        self.give_up(
            "this struct's lock may be shared with code that is not checked, or with a struct whose fields differ",
            "make the lock where the struct is built, and copy the measured fields unchanged when it is shared",
        )
    }

    /// The struct's fields have to be those that its lock was made with.
    pub(super) fn check_owner_of_lock(&mut self, owner: &Value) -> Eval<()> {
        let lock = self.host.limits.locks[0].clone();
        let Some(mark) = along(owner, &lock.route).and_then(mark_of) else { return self.unknown_lock() };
        // Code that takes another field of the struct for an unrelated lock could change this one unseen.
        if replaced(owner, &lock.route, Value::unit()).any(&mut |part| part.shape() == Some(Shape::Lock)) {
            return self.unknown_lock();
        }
        if *mark.owner == self.snapshot(owner, &lock)? {
            return Ok(());
        }
        self.give_up(
            "a field that the claim names has changed here, though other code may hold the lock",
            "move that field inside the lock",
        )
    }

    pub(super) fn check_new_owner(&mut self, owner: Value) -> Eval {
        let route = &self.host.limits.locks[0].route.clone();
        let Some(lock) = along(&owner, route).filter(|lock| lock.shape() == Some(Shape::NewLock)) else {
            return self.check_owner_of_lock(&owner).map(|()| owner);
        };
        let [is_untouched, contents] = lock.parts() else { return self.unknown_lock() };
        if self.referent(is_untouched)? != true.into() || contents.borrows() {
            return self.unknown_lock();
        }
        self.check_limit(&replaced(&owner, route, contents.clone()))?;
        self.marked(&owner, 0)
    }

    pub(super) fn check_guard(&mut self, guard: &Value) -> Eval<()> {
        let [contents, lock] = guard.parts() else { return Ok(()) };
        let Some(mark) = mark_of(lock) else { return self.unknown_lock() };
        let route = &self.host.limits.locks[mark.index].route.clone();
        self.check_limit(&replaced(mark.owner, route, contents.clone()))
    }

    /// Reads the claim on a struct, with whatever its lock may hold.
    pub(super) fn check_with_any_contents(&mut self, owner: &Value) -> Eval<()> {
        if !self.follows_locks {
            return self.check_limit(owner);
        }
        let Some(lock) = along(owner, &self.host.limits.locks[0].route) else { return self.unknown_lock() };
        let guard = self.acquire(lock)?;
        self.check_guard(&guard)
    }

    /// A guard of the marked lock.
    fn acquire(&mut self, lock: &Value) -> Eval {
        let Some(mark) = mark_of(lock) else { return self.unknown_lock() };
        let route = &self.host.limits.locks[mark.index].route.clone();
        let contents = self.fresh(&self.type_of(lock).guarded().cloned().unwrap_or_default(), None)?;
        self.grant(&replaced(mark.owner, route, contents.clone()), Some(route), false)?;
        self.may_hold_guard = true;
        Ok(Value::compound(Shape::Boxed, [contents, lock.clone()]))
    }

    /// A guard of a lock that holds a struct with claims.
    fn acquire_limited(&mut self, guard: &Ty) -> Eval {
        let guard = self.fresh(guard, None)?;
        if self.host.limits.duty.is_none() {
            self.for_each_limited(&guard, Reach::Owned, &mut |this, limited| {
                this.grant(limited, None, false)
            })?;
        }
        Ok(guard)
    }

    /// `None` for a call that has nothing to do with a lock that a claim is about.
    pub(in crate::extract::eval) fn call_on_lock(
        &mut self,
        callee: &Resolved,
        subject: Option<&SelfArgument>,
        args: &[Value],
    ) -> Eval<Option<Value>> {
        if self.host.limits.tripwire.is_none() {
            return Ok(None);
        }
        let output = &callee.output;
        let (ty, name) = match &callee.target {
            Called::Inherent { ty, name, .. } => (ty, name.as_str()),
            Called::Trait(call)
                if self.follows_locks
                    && call.is_standard()
                    && call.name == "default"
                    && output.peeled().guarded().is_some() =>
            {
                return self.default_of(output).map(Some);
            }
            _ => return Ok(None),
        };
        let receiver = subject.map(|subject| self.load(&subject.operand)).transpose()?;
        let guard_ty = if output.payload() == Ty::Unknown { output.clone() } else { output.payload() };
        let is_guard = matches!(guard_ty, Ty::Compound(Shape::Boxed, _));
        let holds_limited =
            is_guard && guard_ty.any(&mut |ty| ty.adt().is_some_and(|id| self.sources[id].limits.is_some()));
        let is_condvar = ty.opaque().is_some_and(|ty| ty.kind == OpaqueKind::Std && ty.name == "Condvar");
        let lock = receiver.filter(|lock| lock.shape() == Some(Shape::Lock));
        let guard = match (name, args, lock) {
            ("wait", [guard], _) if is_condvar && is_guard => match guard.parts() {
                [_, lock] => self.check_owned(guard).and_then(|()| self.acquire(lock))?,
                [contents] if holds_limited && !contents.borrows() => {
                    self.check_owned(guard).and_then(|()| self.acquire_limited(&guard_ty))?
                }
                _ => return Ok(None),
            },
            _ if ty.guarded().is_none() => return Ok(None),
            ("new", [contents], _) if self.follows_locks => {
                return Ok(Some(self.new_lock(output, contents.clone())));
            }
            ("take" | "replace", [] | [_], Some(lock)) => {
                let old = self.acquire(&lock)?;
                let new = args.first().map_or_else(|| self.default_of(output), |new| Ok(new.clone()))?;
                self.check_owned(&old.with_part(Part::INNER, new.clone()))?;
                return self.escape(&new).map(|()| Some(old[Part::INNER].clone()));
            }
            (_, [], Some(lock)) if is_guard && name != "into_inner" && name != "get_mut" => {
                self.acquire(&lock)?
            }
            (_, [], None)
                if holds_limited && name != "into_inner" && name != "get_mut" && !self.follows_locks =>
            {
                self.acquire_limited(&guard_ty)?
            }
            _ => return Ok(None),
        };
        // The struct's own lock is poisoned only by a panic in its code. Any caller can poison one around the struct.
        match (output.payload() == Ty::Unknown, name.starts_with("try_") || !is_marked_guard(&guard)) {
            (true, _) => Ok(Some(guard)),
            (false, false) => Ok(Some(guard.ok())),
            (false, true) => self.fallible(guard).map(Some),
        }
    }
}
