//! `Clone` and `Cow`. A `clone` that the crate writes itself need not keep any size.

use super::Call;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;
use crate::typing::Candidate;

/// A type that is made of more of the crate's types than this is not looked into.
const MAX_TYPES: usize = 64;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// `clone` looks through one `&`, unless what is behind it cannot be cloned.
    pub fn clone_receiver(&mut self, call: &Call) -> Eval {
        let mut operand = call.written.clone();
        while let (Value::Mut(_), Some(inner)) = (self.load(&operand)?, self.follow(&operand)?) {
            operand = inner;
        }
        match self.load(&operand)? {
            Value::Shared(inner) => match &*inner {
                Value::Seq(seq) if matches!(seq.kind, SeqKind::Str | SeqKind::Slice) => {
                    Ok(Value::Shared(inner))
                }
                Value::Mut(_) => Ok(Value::Shared(inner)),
                _ if inner.adt().is_some_and(|id| {
                    !self.types.derives(id, "Clone") && !self.types.implements(id, "Clone", "clone")
                }) =>
                {
                    self.decline()
                }
                _ => self.cloned(&inner),
            },
            Value::Seq(seq)
                if call.name == "to_owned" && matches!(seq.kind, SeqKind::Str | SeqKind::Slice) =>
            {
                Ok(Value::Shared(Value::Seq(seq).into()))
            }
            owned => self.cloned(&owned),
        }
    }

    /// What a reference points to, as `Copy` duplicates it: without running any `clone`.
    pub fn bitwise_copy(&mut self, reference: Value) -> Eval {
        match self.follow(&Operand::Value(reference.clone()))? {
            Some(referent) => self.load(&referent).and_then(|referent| H::duplicated(self, referent)),
            None => Ok(Value::Unknown(Ty::Unknown, reference.origin())),
        }
    }

    /// What a reference points to, cloned.
    pub fn copied(&mut self, reference: Value) -> Eval {
        match self.follow(&Operand::Value(reference.clone()))? {
            Some(referent) => self.load(&referent).and_then(|referent| self.cloned(&referent)),
            None => Ok(Value::Unknown(Ty::Unknown, reference.origin())),
        }
    }

    pub fn cloned(&mut self, value: &Value) -> Eval {
        if self.checked_type.is_none() || value.adt() != self.checked_type {
            self.before_unknown_clone(value)?;
        }
        self.spend()?;
        let ty = self.type_of(value);
        if value.callables().into_iter().any(|closure| !self.captures_clone_faithfully(closure)) {
            return self.decline();
        }
        match value {
            Value::Seq(seq) => Ok(self.cloned_seq(seq)?.into()),
            Value::Compound(compound) => match compound.shape {
                Shape::Counted => self.shared_again(value),
                // A clone may be another handle to the same stream.
                Shape::Stream | Shape::NewLock => self.decline(),
                Shape::Generic | Shape::Iter(IterKind::Items(Yield::Unfused)) => self.fresh(&ty, None),
                Shape::Boxed if self.may_have_own_clone(&ty) => self.fresh(&self.forgotten_type(value), None),
                // A closure's own state would have to be copied too.
                Shape::Iter(_) if !self.is_self_contained(value)? => self.decline(),
                _ if value.adt().is_some_and(|id| !self.types.derives(id, "Clone")) => {
                    match self.std_impl(&ty, "Clone", "clone", None) {
                        Some(callee) => self.call_function(callee, vec![value.clone().shared()], &ty),
                        None => self.fresh(&ty, None),
                    }
                }
                // Derived together with `Copy`, it may copy the fields instead of running their `clone`.
                _ if value.adt().is_some_and(|id| {
                    self.types.derives(id, "Copy") && self.sources[id].generics.type_params().next().is_none()
                }) && !self.clones_faithfully(&ty) =>
                {
                    self.fresh(&ty, None)
                }
                _ => {
                    let parts = compound.parts.iter().map(|part| self.cloned_part(part));
                    let copy = value.with_parts(parts.collect::<Eval<_>>()?);
                    H::part_with(self, &copy).map(|()| copy)
                }
            },
            Value::Callable(id) if !self.is_pure(value)? => {
                let holds_closure =
                    |cell: &Cell| !self.state.cells.get_or_absent(*cell).callables().is_empty();
                let is_flat = !self.host.captures(*id).iter().any(holds_closure);
                match H::duplicated(self, value.clone())? {
                    copy if is_flat && copy != *value => Ok(copy),
                    _ => self.decline(),
                }
            }
            _ => Ok(value.clone()),
        }
    }

    /// Cloning a closure clones the values that it has captured.
    fn captures_clone_faithfully(&mut self, closure: CallableId) -> bool {
        let cells = self.host.captures(closure).to_vec();
        cells.into_iter().all(|cell| {
            let value = self.state.cells.get_or_absent(cell).clone();
            let mut inner = value.callables().into_iter().filter(|&inner| inner < closure);
            // A buffer's clone has none of its spare capacity.
            let loses_room = self.tracks_capacity
                && value.any(&mut |part| matches!(part, Value::Seq(seq) if seq.kind.can_grow()));
            !loses_room
                && self.clones_faithfully(&self.type_of(&value))
                && inner.all(|inner| self.captures_clone_faithfully(inner))
        })
    }

    /// A variant that the value may not be must not run a `clone` that could panic.
    fn cloned_part(&mut self, part: &Value) -> Eval {
        self.before_unknown_clone(part)?;
        let ty = self.type_of(part);
        if matches!(part, Value::Seq(_))
            || self.clones_faithfully(&ty)
            || !matches!(part.shape(), Some(Shape::Tuple))
        {
            self.cloned(part)
        } else {
            self.fresh(&ty, None)
        }
    }

    pub fn cloned_seq(&mut self, seq: &Seq) -> Eval<Seq> {
        let copy = without_requests(seq);
        if self.clones_faithfully(&seq.elem) { Ok(copy) } else { self.scrambled(&copy, None) }
    }

    /// `seq` with `count` clones of `item` added.
    pub fn with_clones(&mut self, seq: &Seq, item: Value, count: &Poly) -> Eval<Seq> {
        let all = self.with_copies(seq, item, count)?;
        if self.clones_faithfully(&all.elem) { Ok(all) } else { self.scrambled(&all, None) }
    }

    /// A hand-written `Clone` that is not followed can use a lock or a stream in the value.
    fn before_unknown_clone(&mut self, value: &Value) -> Eval<()> {
        let has_own_impl = |part: &Value| part.adt().is_some_and(|id| !self.types.derives(id, "Clone"));
        let has_handles = self.follows_locks || self.counts_streams;
        if has_handles && value.any(&mut |part| has_own_impl(part)) {
            self.escape_handles(value, None)
        } else {
            Ok(())
        }
    }

    /// Whether a clone is sure to have the sizes of its original.
    pub fn clones_faithfully(&self, ty: &Ty) -> bool {
        !self.owns_type(ty, &|part| match part {
            Ty::Opaque(opaque) => opaque.as_ref.is_some() || opaque.item.is_some(),
            Ty::Compound(Shape::Boxed, _) => self.may_have_own_clone(part),
            _ => part.adt().is_some_and(|id| !self.types.derives(id, "Clone")),
        })
    }

    /// Whether a box may be one of a trait object, for which the crate writes `Clone` itself.
    fn may_have_own_clone(&self, boxed: &Ty) -> bool {
        let content = boxed.arg(0);
        let may_be_object =
            content == Ty::Unknown || content.adt().is_some_and(|id| self.erased.contains(&id));
        let is_for_box =
            |candidate: &Candidate| matches!(candidate.header.self_ty, Ty::Compound(Shape::Boxed, _));
        may_be_object && self.types.candidates("clone").iter().any(is_for_box)
    }

    /// Whether the test may hold for the type, or for one that a value of it owns and shares with nobody.
    pub fn owns_type(&self, ty: &Ty, test: &dyn Fn(&Ty) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![ty.clone()], Vec::new());
        while let Some(ty) = pending.pop() {
            match (&ty, ty.adt()) {
                _ if seen.contains(&ty) => {}
                _ if test(&ty) => return true,
                (Ty::Seq(_, elem, _), _) => pending.push((**elem).clone()),
                (_, Some(_)) if seen.len() == MAX_TYPES => return true,
                (_, Some(id)) => {
                    for variant in 0..self.sources[id].variants.len() {
                        pending.extend(self.types.fields(&ty, variant).into_iter().map(|field| field.ty));
                    }
                    seen.push(ty);
                }
                (Ty::Compound(shape, args), _) if *shape != Shape::Counted => {
                    pending.extend(args.iter().cloned())
                }
                _ => {}
            }
        }
        false
    }

    /// `Rc::make_mut` for a `&mut`, and `Rc::unwrap_or_clone` for a value. Either may clone the buffer.
    pub fn unshared(&mut self, counted: &Value) -> Eval {
        let place =
            if let Value::Mut(place) = counted { (**place).clone() } else { self.temporary(counted.clone()) };
        let pointer = self.read(&place)?;
        let (Some(Shape::Counted), Some(Value::Seq(seq))) = (pointer.shape(), pointer.get(Part::INNER))
        else {
            return self.decline();
        };
        let copy = Value::from(self.cloned_seq(seq)?);
        if !matches!(counted, Value::Mut(_)) {
            return Ok(copy);
        }
        if self.tracks_capacity {
            return self.decline();
        }
        let inner = place.part(Part::INNER);
        self.write(&inner, copy).map(|()| inner.into())
    }

    /// `Cow::Borrowed`, of the type `ty` as far as that is known.
    pub fn borrowed_cow(&mut self, reference: Value, ty: &Ty) -> Eval {
        let reference = match ty.arg(0) {
            borrowed @ Ty::Seq(..) => self.coerce(reference, &borrowed.shared())?,
            _ => reference,
        };
        match self.referent(&reference)? {
            Value::Seq(seq) if matches!(ty.arg(0), Ty::Seq(kind, ..) if kind.owned() == kind) => {
                Ok(Value::cow(false.into(), without_requests(&seq).into()))
            }
            _ => self.cow(reference, false),
        }
    }

    /// A `Cow` holds what `to_mut` would give, whether it owns that yet or not.
    pub fn cow(&mut self, contents: Value, owned: bool) -> Eval {
        use SeqKind::{Array, Slice, Str, String, Vec};
        let contents = match self.referent(&contents)? {
            Value::Seq(seq) if owned => Value::Seq(seq),
            Value::Seq(seq) if seq.kind.borrowed().is_none() => without_requests(&seq).into(),
            // Another crate's buffer may be borrowed as itself or as a slice, and the two grow differently.
            Value::Seq(seq) if matches!(seq.kind, Array | Slice | Str | String | Vec) => {
                without_requests(&seq.to_kind(seq.view().kind.owned())).into()
            }
            _ => return self.decline(),
        };
        Ok(Value::cow(owned.into(), contents))
    }

    /// `+=`, which borrows rather than copies where one side is empty, and so keeps no capacity.
    pub fn append_to_cow(&mut self, cow: &Place, more: &Seq) -> Eval<()> {
        let text = self.seq_at(&cow.part(Part::COW_CONTENTS))?;
        let longer = self.concatenated(&text, more)?;
        let owned = self.unknown_bool();
        self.write(cow, Value::cow(owned, longer.with_tight_room().into()))
    }

    pub fn cow_method(&mut self, cow: &Operand, call: &Call) -> Eval {
        let contents = self.part_of(cow, Part::COW_CONTENTS)?;
        let seq = self.load(&contents).and_then(|contents| self.seq_of_value(&contents))?;
        if !self.clones_faithfully(&seq.elem) {
            return self.decline();
        }
        if call.name == "into_owned" {
            return Ok(seq.into());
        }
        let place = self.place_of(cow);
        self.write(&place.part(Part::COW_IS_OWNED), true.into())?;
        Ok(place.part(Part::COW_CONTENTS).into())
    }
}

/// `seq` as a faithful clone leaves it: no buffer in it has the capacity that was asked for its original.
fn without_requests(seq: &Seq) -> Seq {
    fn of_item(item: &Value) -> Value {
        match item {
            Value::Seq(seq) => without_requests(seq).into(),
            Value::Compound(_) => item.with_parts(item.parts().iter().map(of_item).collect()),
            _ => item.clone(),
        }
    }
    let contents = match &seq.contents {
        Contents::Items(items) => Contents::Items(items.iter().map(of_item).collect()),
        other => other.clone(),
    };
    Seq { room: None, contents, ..seq.clone() }
}
