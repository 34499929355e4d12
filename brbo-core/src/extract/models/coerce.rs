//! Coercions: making a value fit the type that is written for it.

use std::rc::Rc;

use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

/// Rust's own limit on autoderef is larger, but real code stays far below this.
pub const MAX_DEREFS: usize = 16;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn coerce(&mut self, value: Value, ty: &Ty) -> Eval {
        match (&value, ty) {
            (Value::Absent, _) | (_, Ty::Unknown | Ty::Hole(_)) => Ok(value),
            (Value::Unknown(known, origin), _) => {
                let same = ty.fit(known, &mut Generics::new()) != Fit::No && known.opaque().is_none();
                // Of an opaque type, the value may be any implementor; what was known of this one is no loss.
                self.fresh(&if same { ty.meet(known) } else { ty.clone() }, *origin)
            }
            (Value::Compound(pending), _) if pending.shape == Shape::Converted => {
                self.convert(value[Part::INNER].clone(), ty)
            }
            (Value::Mut(place), Ty::Pointer) => {
                self.expose(place).map(|()| Value::Unknown(Ty::Pointer, None))
            }
            (_, Ty::Opaque(opaque)) => self.erase(value, opaque),
            (Value::Int(num), Ty::Int(int)) => Ok(Value::int(&num.poly, int.or(num.ty))),
            (Value::Bool(_), Ty::Bool) | (Value::Char(_), Ty::Char) => Ok(value),
            (Value::Shared(_) | Value::Mut(_), Ty::Shared(target)) => self.reborrow(value, target, false),
            (Value::Mut(_), Ty::Mut(target)) => self.reborrow(value, target, true),
            (Value::Seq(seq), Ty::Seq(kind, elem, extent))
                if seq.kind == *kind || seq.kind.borrowed() == Some(*kind) =>
            {
                let mut seq = if seq.kind == *kind { (**seq).clone() } else { seq.to_kind(*kind) };
                let fits = elem.fit(&seq.elem, &mut Generics::new()) != Fit::No;
                let erases =
                    elem.any(&mut |ty| ty.opaque().is_some_and(|opaque| opaque.kind == OpaqueKind::Dyn));
                if erases {
                    seq.contents = Contents::Unknown;
                }
                seq.elem = match (fits, erases) {
                    (true, false) => elem.meet(&seq.elem),
                    _ if elem.any(&mut |ty| ty.opaque().is_some()) && !erases => seq.elem,
                    _ => (**elem).clone(),
                };
                seq.extent = seq.extent.meet(extent);
                Ok(seq.into())
            }
            (Value::Compound(compound), Ty::Compound(shape, args)) => match (compound.shape, shape) {
                (Shape::Iter(_), Shape::Iter(_)) | (Shape::Cow, Shape::Cow) => Ok(value),
                (have, want) if have == *want => self.coerce_parts(&value, ty, args),
                _ => self.mistyped(&value, ty),
            },
            _ => self.mistyped(&value, ty),
        }
    }

    /// The arguments of unknown code whose parameter types are known. A `&mut Vec` that becomes a slice or a `&` keeps its length.
    pub fn narrowed(&mut self, args: Vec<Value>, parameters: &[Ty]) -> Eval<Vec<Value>> {
        let narrow = |(index, arg)| match (&arg, parameters.get(index)) {
            (Value::Mut(_), Some(ty @ (Ty::Mut(_) | Ty::Shared(_) | Ty::Pointer)))
                if ty.arg(0).opaque().is_none() =>
            {
                self.coerce(arg, ty)
            }
            _ => Ok(arg),
        };
        args.into_iter().enumerate().map(narrow).collect()
    }

    fn coerce_parts(&mut self, value: &Value, ty: &Ty, args: &[Ty]) -> Eval {
        let Value::Compound(compound) = value else { return Ok(value.clone()) };
        let mut compound = (**compound).clone();
        match compound.shape {
            Shape::Tuple | Shape::Boxed | Shape::Counted | Shape::Reverse
                if compound.parts.len() == args.len() =>
            {
                for (part, arg) in compound.parts.iter_mut().zip(args) {
                    *part = self.coerce(std::mem::replace(part, Value::Absent), arg)?;
                }
            }
            Shape::Enum(EnumKind::Option | EnumKind::Result) => {
                for variant in 0..2 {
                    let slot = Part::variant(variant).index();
                    // A payload that is not there must not make assumptions, so an unknown one only learns its type.
                    let fields = Ty::tuple(self.types.fields(ty, variant).into_iter().map(|field| field.ty));
                    compound.parts[slot] = match compound.parts[slot].parts() {
                        [Value::Unknown(Ty::Unknown, origin)] => {
                            Value::tuple([Value::Unknown(fields.arg(0), *origin)])
                        }
                        [Value::Int(_) | Value::Seq(_)] => {
                            self.coerce(compound.parts[slot].clone(), &fields)?
                        }
                        _ => continue,
                    };
                }
            }
            _ => {}
        }
        let refined = |(have, want): (&Ty, &Ty)| {
            if want.any(&mut |ty| ty.opaque().is_some()) && *have != Ty::Unknown {
                have.clone()
            } else {
                have.meet(want)
            }
        };
        compound.args = compound.args.iter().zip(args).map(refined).collect();
        Ok(Value::Compound(Rc::new(compound)))
    }

    /// The value is seen through a generic type or a trait object from now on.
    fn erase(&mut self, value: Value, opaque: &Opaque) -> Eval {
        let ty = self.type_of(&value);
        self.note_erased(&ty, opaque);
        // Nothing is known of its type that a trait could hide.
        if value.shape().is_some_and(Shape::is_handle) {
            return Ok(value);
        }
        let hidden = opaque.foreign_bound
            || (opaque.implements("Deref") || opaque.implements("DerefMut")) && ty.peeled().adt().is_some()
            || self.is_lost_behind(&ty, opaque);
        let is_std = matches!(opaque.kind, OpaqueKind::Std | OpaqueKind::Foreign)
            && !matches!(
                value.shape(),
                Some(
                    Shape::Iter(_)
                        | Shape::Formatter
                        | Shape::Arguments
                        | Shape::Entry
                        | Shape::Limited
                        | Shape::Utf8Chunk
                        | Shape::Cursor
                        | Shape::Range { .. }
                )
            );
        // Its methods would be looked up as those of the concrete type, which the trait's may differ from.
        if (hidden || is_std) && ty != Ty::Opaque(opaque.clone().into()) {
            self.mistyped(&value, &Ty::Opaque(opaque.clone().into()))
        } else {
            Ok(value)
        }
    }

    /// Whether a value of the type `concrete` would be taken for more than it is, once it is the trait object `object`.
    pub fn is_lost_behind(&self, concrete: &Ty, object: &Opaque) -> bool {
        // For these, a pointer's impl only passes the call on.
        const FORWARDED: [&str; 19] = [
            "BufRead",
            "Debug",
            "Display",
            "DoubleEndedIterator",
            "Error",
            "ExactSizeIterator",
            "Fn",
            "FnMut",
            "FnOnce",
            "Future",
            "Iterator",
            "Read",
            "RefUnwindSafe",
            "Seek",
            "Send",
            "Sync",
            "Unpin",
            "UnwindSafe",
            "Write",
        ];
        let is_forwarded = object.traits.is_empty()
            && object.std_traits.iter().all(|name| FORWARDED.contains(&name.as_str()));
        object.kind == OpaqueKind::Dyn
            && concrete.opaque() != Some(object)
            && (!object.traits.is_empty()
                && (concrete.adt().is_none() || self.types.has_standard_impl_for(object))
                || concrete.pointers() > 0 && !is_forwarded
                // `dyn Any` has a `Debug` of its own.
                || object.implements("Any"))
    }

    fn mistyped(&mut self, value: &Value, ty: &Ty) -> Eval {
        let origin = value.origin().or_else(|| {
            self.unmodelled(
                "this value is used as a type that is not modelled",
                "keep the buffer's own type up to where it is grown",
            )
        });
        self.unknown_call(std::slice::from_ref(value), ty.clone(), origin)
    }

    /// Dereferences until the referent is a `target`, and borrows that.
    fn reborrow(&mut self, reference: Value, target: &Ty, mutable: bool) -> Eval {
        let wanted = if mutable { Ty::Mut(target.clone().into()) } else { target.clone().shared() };
        let mut next = self.follow(&Operand::Value(reference.clone()))?;
        for _ in 0..MAX_DEREFS {
            let Some(operand) = next else { break };
            let value = self.load(&operand)?;
            if let Some(kind) = self.os_kind(target) {
                if self.os_kind(&self.type_of(&value)) != Some(kind) {
                    next = self.deref(&operand, mutable)?;
                    continue;
                }
            } else if let Ty::Opaque(opaque) = target {
                let kept = self.erase(value.clone(), opaque)?;
                if !kept.is_same(&value) && !matches!(value, Value::Unknown(..)) {
                    break;
                }
            }
            if matches!(value, Value::Unknown(..)) && !matches!(target, Ty::Unknown | Ty::Opaque(_)) {
                break;
            }
            if same_head(&self.type_of(&value), target) {
                return Ok(if mutable {
                    self.place_of(&operand).into()
                } else {
                    self.coerce(value, target)?.shared()
                });
            }
            next = self.deref(&operand, mutable)?;
        }
        self.mistyped(&reference, &wanted)
    }

    /// One step of autoderef, if the operand's type has one that is known.
    pub fn deref(&mut self, operand: &Operand, mutable: bool) -> Eval<Option<Operand>> {
        if let Some(inner) = self.follow(operand)? {
            return Ok(Some(inner));
        }
        let value = self.load(operand)?;
        if let Value::Seq(seq) = &value {
            return Ok(match (seq.kind.borrowed().filter(|kind| *kind != seq.kind), operand) {
                (None, _) => None,
                (Some(_), Operand::At(place)) if mutable => {
                    Some(Operand::At(self.lend_slice(place, seq.view())?))
                }
                (Some(_), Operand::Value(_)) if mutable => Some(Operand::Value(seq.view().into())),
                (Some(_), _) => Some(Operand::Frozen(seq.view().into())),
            });
        }
        if let Some(text) = value.as_os_text() {
            let target = text.kind.target().filter(|_| !mutable);
            return Ok(target.map(|kind| Operand::Frozen(text.to_value(kind))));
        }
        let (of_trait, name) = if mutable { ("DerefMut", "deref_mut") } else { ("Deref", "deref") };
        let Some(callee) =
            value.adt().and_then(|_| self.std_impl(&self.type_of(&value), of_trait, name, None))
        else {
            return Ok(None);
        };
        let receiver = self.borrow(operand, mutable)?;
        let target = self.call_function(callee, vec![receiver], &Ty::Unknown)?;
        Ok(Some(self.follow(&Operand::Value(target.clone()))?.unwrap_or(Operand::Value(target))))
    }

    /// `value`, coerced to the type of the `old` one that it replaces.
    pub fn reassigned(&mut self, old: &Value, value: Value) -> Eval {
        let ty = self.forgotten_type(old);
        if !ty.is_definite() {
            H::may_coerce(self, &value);
        }
        match ty {
            // The variable may be a raw pointer, or of a type that only looks like this one.
            Ty::Unknown if matches!(old, Value::Unknown(..)) && value.borrows() => self.detach(&value),
            ty if ty.opaque().is_some() => Ok(value),
            ty => self.coerce(value, &ty),
        }
    }
}

fn same_head(have: &Ty, want: &Ty) -> bool {
    match (have, want) {
        (_, Ty::Unknown | Ty::Opaque(_) | Ty::Hole(_)) => true,
        (Ty::Seq(a, ..), Ty::Seq(b, ..)) => a == b,
        (Ty::Compound(a, _), Ty::Compound(b, _)) => a == b,
        _ => std::mem::discriminant(have) == std::mem::discriminant(want),
    }
}
