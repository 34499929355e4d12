//! The methods that nearly every type has, and `From` and `TryFrom`.

use super::{Call, Receiver, borrowed};
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;
use crate::source::Edition;
use crate::typing::{Header, TraitRef};

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// `None` if the name is not one of these.
    pub fn common_method(&mut self, call: &Call) -> Eval<Option<Value>> {
        let (is_iterator, is_known) = (self.is_iterator(&call.value), self.has_known_methods(&call.value));
        Ok(Some(match (call.name, call.args.as_slice()) {
            ("clone", []) if is_known || call.holding == Receiver::Shared => self.clone_receiver(call)?,
            ("to_owned", []) if is_known => self.owned_copy(call)?,
            ("to_string", []) if is_known => self.displayed(&call.value)?.into(),
            ("into", []) => {
                let value = self.take(&call.written)?;
                self.convert(value, call.want)?
            }
            ("try_into", []) => {
                let value = self.take(&call.written)?;
                self.try_convert(value, &call.want.payload())?
            }
            ("as_ref", []) if call.value.shape() == Some(Shape::Generic) => self.first_view(&call.value)?,
            ("as_ref" | "deref" | "as_mut" | "deref_mut", []) if self.is_smart_pointer(&call.written)? => {
                let outer = self.behind_references(&call.written)?;
                let inner = self.follow(&outer)?.ok_or(Stop::Declined(None))?;
                self.borrow(&inner, call.name.ends_with("mut"))?
            }
            ("as_ref" | "borrow" | "deref", []) if matches!(call.value, Value::Seq(_)) => {
                let seq = self.seq_of_value(&call.value)?;
                match call.want.arg(0) {
                    _ if seq.kind.borrowed().is_none() => return self.decline(),
                    // Of a text's views, bytes have to be asked for. A `Path` is forgotten once it is typed.
                    Ty::Seq(SeqKind::Slice, ..) => borrowed(seq.to_kind(SeqKind::Slice)),
                    Ty::Seq(kind, ..) if kind == seq.kind => borrowed(seq),
                    _ => borrowed(seq.view()),
                }
            }
            ("into_iter", []) if is_known && !is_iterator => self.receiver_items(call)?,
            ("eq" | "ne" | "lt" | "le" | "gt" | "ge" | "cmp" | "partial_cmp", [other])
                if is_known && !is_iterator =>
            {
                self.comparison_method(call, other)?
            }
            ("min" | "max", [other]) if matches!(call.value, Value::Seq(_) | Value::Char(_)) => {
                let value = self.take(&call.written)?;
                self.either(value, other.clone())?
            }
            ("clone_into", [target])
                if matches!(&call.value, Value::Seq(seq) if !seq.kind.can_grow())
                    && self.pointer_depth(&call.written)? == 1 =>
            {
                let kind = self.seq_of_value(&call.value)?.kind.owned();
                let place = self.mutable_argument(target.clone(), Ty::seq(kind, Ty::Unknown))?;
                self.clone_over(&place, &call.value)?
            }

            ("clone_from", [source])
                if matches!(call.value, Value::Seq(_))
                    && self.pointer_depth(&call.written)? <= 1
                    && call.holding != Receiver::Shared =>
            {
                let place = self.place_of(&call.receiver);
                self.clone_over(&place, source)?
            }
            // A derived `Clone` keeps the provided `clone_from`, which assigns a clone.
            ("clone_from", [source])
                if call.value.adt().is_some_and(|id| self.types.derives(id, "Clone"))
                    && self.pointer_depth(&call.written)? == 0
                    && self.pointer_depth(&Operand::Value(source.clone()))? == 1
                    && !self.runs_destructor(&self.type_of(&call.value))
                    && !self.tracks_capacity =>
            {
                let (place, copy) = (self.place_of(&call.receiver), self.copied(source.clone())?);
                self.write(&place, copy).map(|()| Value::unit())?
            }
            _ => return Ok(None),
        }))
    }

    /// Whether no trait but the standard ones can give the value a method.
    pub(super) fn has_known_methods(&self, value: &Value) -> bool {
        !matches!(value, Value::Unknown(Ty::Unknown, _))
            && self
                .type_of(value)
                .opaque()
                .is_none_or(|opaque| !opaque.foreign_bound && opaque.traits.is_empty())
    }

    /// `to_owned`.
    fn owned_copy(&mut self, call: &Call) -> Eval {
        let copy = self.clone_receiver(call)?;
        let Value::Shared(inner) = &copy else { return Ok(copy) };
        match &**inner {
            Value::Seq(seq) if seq.kind.owned() != seq.kind && self.pointer_depth(&call.written)? <= 1 => {
                Ok(self.cloned_seq(&seq.to_kind(seq.kind.owned()))?.into())
            }
            _ => Ok(copy),
        }
    }

    /// `into_iter`. In older editions it borrows an array or a boxed slice.
    fn receiver_items(&mut self, call: &Call) -> Eval {
        let value = match call.holding {
            Receiver::Value => self.take(&call.receiver)?,
            holding => self.borrow(&call.receiver, holding == Receiver::Mut)?,
        };
        let edition = self.sources.edition(self.host.scope());
        let borrows = match &value {
            Value::Seq(seq) if seq.kind == SeqKind::Array => edition < Edition::E2021,
            Value::Seq(seq) if seq.kind == SeqKind::Slice => edition < Edition::E2024,
            _ => false,
        };
        self.iterator_of(if borrows { value.shared() } else { value })
    }

    /// Puts a clone of the sequence `source` into the allocation at `place`.
    fn clone_over(&mut self, place: &Place, source: &Value) -> Eval {
        let (old, source) = (self.seq_at(place)?, self.seq_of_value(source)?);
        if old.kind != SeqKind::Vec && old.kind.can_grow() {
            self.may_lose_elements(place, &old)?;
        }
        let copy = self.cloned_seq(&source.to_kind(old.kind))?;
        let copy = if self.elements_may_change { copy.blank() } else { copy };
        let copy = Seq { room: old.room, extent: old.extent, ..copy };
        let is_kept = old.kind.clones_in_place()
            || old.kind == SeqKind::SmallVec && !self.sources.uses_release_before("smallvec", "1.9.0");
        self.update(place, if is_kept { copy } else { copy.with_tight_room() })
    }

    fn pointer_depth(&mut self, operand: &Operand) -> Eval<usize> {
        self.follow(operand)?.map_or(Ok(0), |inner| Ok(1 + self.pointer_depth(&inner)?))
    }

    fn behind_references(&mut self, operand: &Operand) -> Eval<Operand> {
        match (self.load(operand)?, self.follow(operand)?) {
            (Value::Shared(_) | Value::Mut(_), Some(inner)) => self.behind_references(&inner),
            _ => Ok(operand.clone()),
        }
    }

    fn is_smart_pointer(&mut self, operand: &Operand) -> Eval<bool> {
        let outer = self.behind_references(operand)?;
        Ok(matches!(self.load(&outer)?.shape(), Some(Shape::Boxed | Shape::Counted | Shape::Cow)))
    }

    /// A generic value's `as_ref()`. Only the first one is the input that a claim can name.
    fn first_view(&mut self, generic: &Value) -> Eval {
        let Some(GenericParts { view: view @ Value::Seq(_), viewed: Value::Mut(viewed), .. }) =
            generic.as_generic()
        else {
            return self.decline();
        };
        let first = self.read(viewed)? == false.into();
        self.write(viewed, true.into())?;
        Ok(if first { view.clone() } else { self.fresh(&self.type_of(view), None)? }.shared())
    }

    /// `From` and `Into`. Until the target is known, the value waits.
    pub fn convert(&mut self, value: Value, ty: &Ty) -> Eval {
        let from = self.type_of(&value);
        if matches!(ty, Ty::Unknown | Ty::Opaque(_) | Ty::Hole(_) | Ty::Int(None))
            && !value.borrows()
            && from.peeled().adt().is_none()
            && !matches!(value, Value::Unknown(..))
        {
            return Ok(Value::compound(Shape::Converted, [value]));
        }
        if value.shape() == Some(Shape::Collected) {
            return self.finish_collecting(&value, ty);
        }
        if from.peeled().adt().is_some() || ty.adt().is_some() {
            let (args, fit) = ([value], ty.fit(&from, &mut Generics::new()));
            let may_be_same = from.adt() == ty.adt() && fit != Fit::No;
            let header = [ty.clone(), from.clone()];
            let is_from =
                |found: &Header| matches!(&found.of_trait, Some(TraitRef::Std(name)) if name == "From");
            if let Some(callee) = self.std_impl(ty, "From", "from", Some(&args)).filter(|_| {
                !matches!(args[0], Value::Unknown(..))
                    && !may_be_same
                    && !self.may_mean_object(is_from, &header)
            }) {
                return self.call_function(callee, args.into(), ty);
            }
            let [value] = args;
            let may_differ = ty.any(&mut |ty| ty.stands_for_two())
                && ty.adt().is_some_and(|id| self.types.implements(id, "From", "from"));
            return if fit == Fit::Yes && !may_differ {
                Ok(value)
            } else {
                self.unknown_conversion(value, ty)
            };
        }
        self.or_else(
            |this| this.standard_conversion(&value, ty),
            |this, _| this.unknown_conversion(value.clone(), ty),
        )
    }

    fn unknown_conversion(&mut self, value: Value, ty: &Ty) -> Eval {
        let origin = value.origin().or_else(|| {
            self.unmodelled("this conversion is not modelled", "name the types, as in `String::from(text)`")
        });
        self.unknown_call(&[value], ty.clone(), origin)
    }

    fn standard_conversion(&mut self, value: &Value, ty: &Ty) -> Eval {
        let source = self.referent(value)?;
        let is_borrowed = matches!(value, Value::Shared(_) | Value::Mut(_));
        match (&source, ty) {
            (Value::Int(_) | Value::Bool(_) | Value::Char(_), Ty::Int(_) | Ty::Char | Ty::Float(_))
                if !is_borrowed =>
            {
                match (&source, ty) {
                    (Value::Int(num), Ty::Int(int)) => Ok(Value::int(&num.poly, *int)),
                    _ => self.cast(source, ty),
                }
            }
            (Value::Char(c), Ty::Seq(SeqKind::String, ..)) => {
                Ok(self.text_of_char(c).to_kind(SeqKind::String).into())
            }
            (Value::Seq(seq), Ty::Seq(kind, ..)) if kind.is_keyed() && seq.kind != *kind => {
                let items = self.iterator_of(source.clone())?;
                self.collect(items, ty)
            }
            (Value::Seq(seq), Ty::Seq(kind, ..))
                if kind.can_grow() || matches!(kind, SeqKind::Slice | SeqKind::Str) =>
            {
                // Only these hand their allocation over.
                let keeps_room = |kind| matches!(kind, SeqKind::Vec | SeqKind::String | SeqKind::Deque);
                let moved = value.is_same(&source) && keeps_room(seq.kind) && keeps_room(*kind);
                let converted = Seq { room: seq.room.clone().filter(|_| moved), ..seq.to_kind(*kind) };
                let may_clone = is_borrowed || value.shape() == Some(Shape::Cow);
                let converted = if may_clone { self.cloned_seq(&converted)? } else { converted };
                self.coerce(converted.into(), ty)
            }
            (Value::Seq(_), Ty::Compound(Shape::Cow, _)) if value.shape() == Some(Shape::Cow) => {
                Ok(value.clone())
            }
            (Value::Seq(_), Ty::Compound(Shape::Cow, _)) => self.cow(value.clone(), !is_borrowed),
            (Value::Seq(seq), Ty::Compound(shape @ (Shape::Boxed | Shape::Counted), args))
                if matches!(args[0], Ty::Seq(..)) =>
            {
                let inner = self.standard_conversion(
                    &if is_borrowed || value.shape() == Some(Shape::Cow) {
                        value.clone()
                    } else {
                        Value::Seq(seq.clone())
                    },
                    &args[0],
                )?;
                Ok(Value::compound(*shape, [inner]))
            }
            (_, Ty::Compound(Shape::Enum(EnumKind::Option), _))
                if matches!(value, Value::Int(_) | Value::Seq(_) | Value::Char(_) | Value::Bool(_)) =>
            {
                Ok(value.clone().some())
            }
            _ if ty.fit(&self.type_of(value), &mut Generics::new()) == Fit::Yes => Ok(value.clone()),
            _ => self.decline(),
        }
    }

    /// `TryFrom` and `TryInto`.
    pub fn try_convert(&mut self, value: Value, ty: &Ty) -> Eval {
        let converted = |this: &mut Self, fail| match (this.referent(&value)?, ty) {
            (Value::Int(num), Ty::Int(Some(int))) => {
                let range = this.range_of(&num);
                if !range.within(&at_least(int.min())) {
                    this.require(ge(&num.poly, int.min()), fail)?;
                }
                if !range.within(&Range { lo: None, hi: Some(int.max()) }) {
                    this.require(le(&num.poly, int.max()), fail)?;
                }
                Ok(Value::int(num.poly, Some(*int)).ok())
            }
            (Value::Seq(seq), Ty::Seq(SeqKind::Array, _, extent)) => match &**extent {
                Ty::Const(len) => this
                    .require(eq(&seq.len, len), fail)
                    .map(|()| Value::from(Seq { len: len.clone(), ..seq.to_kind(SeqKind::Array) }).ok()),
                _ => this.decline(),
            },
            (Value::Seq(seq), Ty::Seq(kind, _, extent))
                if kind.has_extent() && seq.kind.borrowed() == kind.borrowed() =>
            {
                match &**extent {
                    Ty::Const(capacity) => this.require(le(&seq.len, capacity), fail)?,
                    _ => this.may_jump(Why::Contents, fail)?,
                }
                let copy = Seq { extent: (**extent).clone(), ..seq.to_kind(*kind) };
                Ok(Value::from(this.cloned_seq(&copy)?).ok())
            }
            // What it becomes is not known, but a conversion of plain numbers or bytes has no other effect.
            (Value::Int(_) | Value::Char(_) | Value::Seq(_), _)
                if !value.borrows() && ty.adt().is_none() && !matches!(ty, Ty::Seq(..)) =>
            {
                this.may_jump(Why::Contents, fail)?;
                this.fresh(ty, None).map(Value::ok)
            }
            _ => this.decline(),
        };
        self.attempt(converted, |_| Ok(Value::UNTRACKED.err()))
    }
}
