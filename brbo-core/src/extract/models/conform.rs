//! Holding a value against the type that rustc gave it.

use std::rc::Rc;

use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// `value` with all that `ty` adds to what is known of it, or `None` if it is of another type.
    pub fn conformed(&mut self, value: Value, ty: &Ty) -> Eval<Option<Value>> {
        if value.shape() == Some(Shape::Converted) {
            return self.coerce(value, &ty.as_hint()).map(Some);
        }
        if let (Value::Unknown(Ty::Unknown, None), Ty::Seq(..)) = (&value, ty.peeled()) {
            let origin =
                self.unmodelled("this value is not tracked", "keep the buffer in a variable of its own");
            return Ok(Some(Value::Unknown(ty.clone(), origin)));
        }
        if let Some(retyped) = self.retyped(&value, ty) {
            return Ok(Some(retyped));
        }
        // Where rustc's coercion could not be placed, it only went through the standard pointers and sequences.
        let own = self.type_of(&value);
        if own.pointers() == 0 || ty.pointers() == 0 || own.peeled().adt() != ty.peeled().adt() {
            return Ok(None);
        }
        if matches!((&own, ty), (Ty::Shared(_), Ty::Mut(_))) {
            return Ok(None);
        }
        let coerced = self.coerce(value, &ty.as_hint())?;
        Ok(self.retyped(&coerced, ty))
    }

    /// The same without running anything.
    pub fn retyped(&self, value: &Value, ty: &Ty) -> Option<Value> {
        match (value, ty) {
            (Value::Absent, _) | (_, Ty::Unknown | Ty::Hole(_)) => Some(value.clone()),
            (Value::Unknown(known, origin), _) => Some(Value::Unknown(known.refined_by(ty), *origin)),
            (_, Ty::Opaque(opaque))
                if opaque.kind == OpaqueKind::Std && value.shape() == Some(Shape::OsText) =>
            {
                (OsKind::of(&self.type_of(value)) == OsKind::of(ty)).then(|| value.clone())
            }
            (_, Ty::Opaque(opaque)) => {
                (opaque.kind != OpaqueKind::Std || stands_for_opaque(value)).then(|| value.clone())
            }
            (Value::Int(num), Ty::Int(int)) => (num.ty.is_none() || int.is_none() || num.ty == *int)
                .then(|| Value::int(&num.poly, int.or(num.ty))),
            (Value::Bool(_), Ty::Bool) | (Value::Char(_), Ty::Char) => Some(value.clone()),
            // rustc leaves no trace of a coercion that only goes through references and boxes.
            (Value::Mut(place), Ty::Shared(_)) if place.targets.len() == 1 => {
                self.retyped(&self.peek(&place.targets[0]).shared(), ty)
            }
            (Value::Shared(inner), Ty::Shared(to))
                if (to.is_definite() || to.is_own_trait_object())
                    && self.type_of(inner).pointers() > to.pointers() =>
            {
                let referent = match &**inner {
                    Value::Shared(_) | Value::Mut(_) => (**inner).clone(),
                    boxed if boxed.shape() == Some(Shape::Boxed) => boxed[Part::INNER].clone().shared(),
                    _ => return None,
                };
                self.retyped(&referent, ty)
            }
            (Value::Shared(inner), Ty::Shared(to)) => {
                let new = match (&**inner, &**to) {
                    (Value::Seq(seq), Ty::Seq(kind, ..))
                        if seq.kind != *kind && seq.kind.borrowed() == Some(*kind) =>
                    {
                        self.retyped(&seq.view().into(), to)?
                    }
                    _ => self.retyped(inner, to)?,
                };
                Some(if new.is_same(inner) { value.clone() } else { new.shared() })
            }
            (Value::Mut(_), Ty::Mut(to)) => {
                let own = self.type_of(value).arg(0);
                let is_view = matches!((&own, &**to), (Ty::Seq(have, ..), Ty::Seq(want, ..)) if have != want);
                (own.agrees_with(to) && !is_view).then(|| value.clone())
            }
            (Value::Seq(seq), Ty::Seq(kind, elem, extent))
                if seq.kind == *kind && seq.elem.agrees_with(elem) =>
            {
                let (elem, extent) = (seq.elem.refined_by(&elem.as_hint()), seq.extent.refined_by(extent));
                if matches!(&extent, Ty::Const(len) if *kind == SeqKind::Array && self.surely(ne(len, &seq.len)))
                {
                    return None;
                }
                let is_same = elem == seq.elem && extent == seq.extent;
                Some(if is_same { value.clone() } else { Seq { elem, extent, ..(**seq).clone() }.into() })
            }
            (Value::Compound(compound), _) if compound.shape == Shape::Converted => Some(value.clone()),
            (Value::Compound(compound), Ty::Compound(shape, args)) => match (compound.shape, shape) {
                // A range becomes an iterator once it is advanced.
                (Shape::Iter(_), Shape::Iter(_) | Shape::Range { .. }) => Some(value.clone()),
                (have, want) if have == *want => {
                    let new = self.with_parts_retyped(compound, ty, args)?;
                    let is_same = new.args == compound.args
                        && new.parts.iter().zip(&compound.parts).all(|(a, b)| a.is_same(b));
                    Some(if is_same { value.clone() } else { Value::Compound(Rc::new(new)) })
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn with_parts_retyped(&self, compound: &Compound, ty: &Ty, args: &[Ty]) -> Option<Compound> {
        if !compound.args.iter().zip(args).all(|(have, want)| have.agrees_with(want)) {
            return None;
        }
        let refined =
            compound.args.iter().zip(args).map(|(have, want)| have.refined_by(&want.as_hint())).collect();
        let fields = |variant| self.types.fields(ty, variant).into_iter().map(|field| field.ty);
        let types: Vec<Ty> = match compound.shape {
            Shape::Tuple if compound.parts.len() != args.len() => return None,
            Shape::Tuple | Shape::Boxed | Shape::Counted | Shape::Reverse => args.to_vec(),
            Shape::Range { .. } => fields(0).collect(),
            // The fields of a type without generic arguments got their types when it was built.
            Shape::Struct(_) if refined != compound.args => fields(0).collect(),
            Shape::Enum(kind) if refined != compound.args || ty.adt().is_none() => {
                let variants = (0..self.types.variant_count(kind)).map(|variant| Ty::tuple(fields(variant)));
                [Ty::Unknown].into_iter().chain(variants).collect()
            }
            _ => Vec::new(),
        };
        let types = types.iter().chain(std::iter::repeat(&Ty::Unknown));
        let parts = compound.parts.iter().zip(types).map(|(part, ty)| self.retyped(part, ty));
        Some(Compound { shape: compound.shape, args: refined, parts: parts.collect::<Option<_>>()? })
    }
}

/// Whether it is of the kinds that model a standard type which [`Ty`] knows by name only.
fn stands_for_opaque(value: &Value) -> bool {
    value.shape().is_some_and(|shape| {
        !matches!(shape, Shape::Tuple | Shape::Struct(_) | Shape::Enum(_) | Shape::Counted | Shape::Cow)
    })
}
