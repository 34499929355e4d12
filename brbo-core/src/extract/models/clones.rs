//! `Clone` and `Cow`. A `clone` that the crate writes itself need not keep any size.

use super::Call;
use super::capacity::with_tight_room;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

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

    /// What a reference points to, cloned.
    pub fn copied(&mut self, reference: Value) -> Eval {
        match self.follow(&Operand::Value(reference.clone()))? {
            Some(referent) => self.load(&referent).and_then(|referent| self.cloned(&referent)),
            None => Ok(Value::Unknown(Ty::Unknown, reference.origin())),
        }
    }

    pub fn cloned(&mut self, value: &Value) -> Eval {
        self.spend()?;
        let ty = self.type_of(value);
        match value {
            Value::Seq(seq) => Ok(self.cloned_seq(seq)?.into()),
            Value::Compound(compound) => match compound.shape {
                Shape::Counted => Ok(value.clone()),
                Shape::Generic | Shape::Iter(IterKind::Items(Yield::Unfused)) => self.fresh(&ty, None),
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
                    let parts = compound.parts.iter().map(|part| {
                        if matches!(part, Value::Callable(_)) {
                            Ok(part.clone())
                        } else {
                            self.cloned_part(part)
                        }
                    });
                    Ok(value.with_parts(parts.collect::<Eval<_>>()?))
                }
            },
            Value::Callable(_) if !self.is_pure(value)? => self.decline(),
            _ => Ok(value.clone()),
        }
    }

    /// A variant that the value may not be must not run a `clone` that could panic.
    fn cloned_part(&mut self, part: &Value) -> Eval {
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
        let copy = Seq { room: None, ..seq.clone() };
        if self.clones_faithfully(&seq.elem) { Ok(copy) } else { self.scrambled(&copy, None) }
    }

    /// `seq` with `count` clones of `item` added.
    pub fn with_clones(&mut self, seq: &Seq, item: Value, count: &Poly) -> Eval<Seq> {
        let all = self.with_copies(seq, item, count)?;
        if self.clones_faithfully(&all.elem) { Ok(all) } else { self.scrambled(&all, None) }
    }

    /// Whether a clone is sure to have the sizes of its original.
    pub fn clones_faithfully(&mut self, ty: &Ty) -> bool {
        let (mut pending, mut seen) = (vec![ty.clone()], Vec::new());
        while let Some(ty) = pending.pop() {
            match (&ty, ty.adt()) {
                (Ty::Opaque(opaque), _) if opaque.as_ref.is_some() || opaque.item.is_some() => return false,
                (Ty::Seq(_, elem, _), _) => pending.push((**elem).clone()),
                (_, Some(_)) if seen.contains(&ty) => {}
                (_, Some(id)) if !self.types.derives(id, "Clone") || seen.len() == MAX_TYPES => return false,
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
        true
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

    pub fn cow(&mut self, contents: Value, owned: bool) -> Eval {
        let contents = match self.referent(&contents)? {
            Value::Seq(seq) if owned => Value::Seq(seq),
            Value::Seq(seq) => seq.view().to_kind(seq.view().kind.owned()).into(),
            _ => return self.decline(),
        };
        Ok(Value::cow(owned.into(), contents))
    }

    /// `+=`, which borrows rather than copies where one side is empty, and so keeps no capacity.
    pub fn append_to_cow(&mut self, cow: &Place, more: &Seq) -> Eval<()> {
        let text = self.seq_at(&cow.part(Part::COW_CONTENTS))?;
        let longer = self.concatenated(&text, more)?;
        let owned = self.unknown_bool();
        self.write(cow, Value::cow(owned, with_tight_room(longer).into()))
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
