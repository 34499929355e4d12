//! Comparing and combining types, either of which may be known in part only.

use std::rc::Rc;

use super::{EnumKind, Fit, Generics, Opaque, OpaqueKind, SeqKind, Shape, Ty};

impl Ty {
    /// Combines two descriptions of one type.
    pub fn meet(&self, other: &Ty) -> Ty {
        self.combine(other, &Ty::clone)
    }

    /// A type for the values of both, either of which may have been coerced unseen.
    pub fn join(&self, other: &Ty) -> Ty {
        self.combine(other, &|known| match known {
            Ty::Seq(SeqKind::Array, ..)
            | Ty::Compound(Shape::Struct(_) | Shape::Enum(EnumKind::User(_)), _) => Ty::Unknown,
            _ => known.decayed(&|ty| ty.adt().is_none()),
        })
    }

    fn combine(&self, other: &Ty, alone: &impl Fn(&Ty) -> Ty) -> Ty {
        match (self, other) {
            _ if self == other => self.clone(),
            (Ty::Exposed, _) | (_, Ty::Exposed) => Ty::Exposed,
            (Ty::Compound(Shape::Iter(_), _), Ty::Compound(Shape::Iter(_), _)) => {
                Ty::iterator(self.arg(0).meet(&other.arg(0)))
            }
            (Ty::Unknown, known) | (known, Ty::Unknown) => alone(known),
            (Ty::Int(a), Ty::Int(b)) => Ty::Int(a.or(*b)),
            (Ty::Float(a), Ty::Float(b)) => Ty::Float(a.or(*b)),
            (Ty::Seq(k, a, n), Ty::Seq(l, b, m)) => match k.common(*l) {
                Some(SeqKind::Array) if n.fit(m, &mut Generics::new()) == Fit::No => {
                    Ty::seq(SeqKind::Slice, a.combine(b, alone))
                }
                Some(kind) if k == l => Ty::Seq(kind, a.combine(b, alone).into(), n.meet(m).into()),
                Some(kind) => Ty::seq(kind, a.combine(b, alone)),
                None => Ty::mixed(),
            },
            (Ty::Shared(a) | Ty::Mut(a), Ty::Shared(b)) | (Ty::Shared(a), Ty::Mut(b)) => {
                a.combine(b, alone).shared()
            }
            (Ty::Mut(a), Ty::Mut(b)) => Ty::Mut(a.combine(b, alone).into()),
            (Ty::Compound(s, a), Ty::Compound(t, b)) if s == t && a.len() == b.len() => {
                Ty::Compound(*s, a.iter().zip(b.iter()).map(|(a, b)| a.combine(b, alone)).collect())
            }
            _ => Ty::mixed(),
        }
    }

    /// Stands for values of different types. Unlike `Unknown`, nothing can refine it.
    pub fn mixed() -> Ty {
        Ty::Opaque(Rc::new(Opaque { kind: OpaqueKind::Dyn, ..Opaque::default() }))
    }

    /// Matches `actual` against this type, binding its holes.
    pub fn fit(&self, actual: &Ty, bindings: &mut Generics) -> Fit {
        match (self, actual) {
            (Ty::Hole(name), _) => {
                let bound = bindings.get(name).map_or_else(|| actual.clone(), |known| known.meet(actual));
                bindings.insert(name.clone(), bound);
                Fit::Yes
            }
            (Ty::Unknown, _) | (_, Ty::Unknown) => Fit::Maybe,
            (Ty::Float(None), Ty::Float(_)) | (Ty::Float(_), Ty::Float(None)) => Fit::Maybe,
            (Ty::Compound(Shape::Iter(_), _), Ty::Compound(Shape::Iter(_), _)) => Fit::Maybe,
            (Ty::Int(None), Ty::Int(_)) | (Ty::Int(_), Ty::Int(None)) => Fit::Maybe,
            (Ty::Seq(k, a, n), Ty::Seq(l, b, m)) if k == l => {
                let extent = if k.has_extent() { n.fit(m, bindings) } else { Fit::Yes };
                a.fit(b, bindings).min(extent)
            }
            (Ty::Shared(a), Ty::Shared(b)) | (Ty::Mut(a), Ty::Mut(b)) => a.fit(b, bindings),
            (Ty::Compound(s, a), Ty::Compound(t, b)) if s == t && a.len() == b.len() => {
                a.iter().zip(b.iter()).map(|(a, b)| a.fit(b, bindings)).min().unwrap_or(Fit::Yes)
            }
            // A pinned box is known as a box.
            (Ty::Opaque(pin), Ty::Compound(Shape::Boxed, _)) if pin.name == "Pin" => Fit::Maybe,
            (Ty::Const(a), Ty::Const(b)) if (a - b).as_constant().is_none() => Fit::Maybe,
            (Ty::Opaque(_), Ty::Opaque(_) | Ty::Compound(Shape::Iter(_), _)) => Fit::Maybe,
            (_, Ty::Opaque(opaque)) if opaque.kind == OpaqueKind::Dyn => Fit::Maybe,
            _ if self == actual => Fit::Yes,
            _ => Fit::No,
        }
    }

    /// [`Self::fit`] against a type from rustc, where a trait object or another crate's type is just that.
    pub fn fit_exactly(&self, actual: &Ty, bindings: &mut Generics) -> Fit {
        if self.differs_from(actual) {
            return Fit::No;
        }
        let is_generic = |ty: &Ty| ty.opaque().is_some_and(|opaque| opaque.kind == OpaqueKind::Generic);
        match self.fit(actual, bindings) {
            // A generic parameter may turn out to be any type.
            Fit::No if actual.any(&mut |ty| is_generic(ty)) && self.agrees_with(actual) => Fit::Maybe,
            Fit::Maybe
                if self.opaque().is_some_and(|object| !object.traits.is_empty())
                    && actual.opaque().is_some_and(|object| !object.traits.is_empty()) =>
            {
                Fit::Yes
            }
            fit => fit,
        }
    }

    fn differs_from(&self, actual: &Ty) -> bool {
        match (self, actual) {
            (Ty::Hole(_), _) | (_, Ty::Unknown) => false,
            _ if *actual == Ty::mixed() => false,
            // What brbo cannot name in the source is another crate's type or an associated one.
            (Ty::Unknown, _) => false,
            (_, Ty::Opaque(opaque)) if opaque.kind == OpaqueKind::Generic => false,
            (Ty::Opaque(a), Ty::Opaque(b)) => {
                let is_object = |opaque: &Opaque| opaque.kind == OpaqueKind::Dyn;
                // Other standard names may be aliases of one type.
                let is_range = |opaque: &Opaque| {
                    opaque.kind == OpaqueKind::Std
                        && ["RangeFrom", "RangeFull", "RangeTo", "RangeToInclusive"].contains(&&*opaque.name)
                };
                is_object(a) != is_object(b)
                    || is_object(a) && a.traits != b.traits
                    || is_range(a) && is_range(b) && a.name != b.name
            }
            (_, Ty::Opaque(opaque)) => opaque.kind == OpaqueKind::Dyn,
            _ => self.paired_with(actual).is_some_and(|pairs| pairs.iter().any(|(a, b)| a.differs_from(b))),
        }
    }

    /// Whether this type has a trait object in a place where `actual` has a type that passes `is_erased`.
    pub fn has_object_for(&self, actual: &Ty, is_erased: &dyn Fn(&Ty) -> bool) -> bool {
        if self.opaque().is_some_and(|object| object.kind == OpaqueKind::Dyn) {
            return actual.opaque().is_none() && is_erased(actual);
        }
        self.paired_with(actual)
            .is_some_and(|pairs| pairs.iter().any(|(a, b)| a.has_object_for(b, is_erased)))
    }

    /// The types directly inside both, if they are built in the same way.
    fn paired_with<'t>(&'t self, other: &'t Ty) -> Option<Vec<(&'t Ty, &'t Ty)>> {
        match (self, other) {
            (Ty::Seq(k, a, n), Ty::Seq(l, b, m)) if k == l => Some(vec![(a, b), (n, m)]),
            (Ty::Shared(a), Ty::Shared(b)) | (Ty::Mut(a), Ty::Mut(b)) => Some(vec![(a, b)]),
            (Ty::Compound(s, a), Ty::Compound(t, b)) if s == t && a.len() == b.len() => {
                Some(a.iter().zip(b.iter()).collect())
            }
            _ => None,
        }
    }

    /// This type, with each part combined with the same part of `other`. `None` if they are built differently.
    fn zipped(&self, other: &Ty, combine: impl Fn(&Ty, &Ty) -> Ty) -> Option<Ty> {
        let mut parts = self.paired_with(other)?.into_iter().map(|(a, b)| combine(a, b));
        Some(self.map(|_| parts.next().unwrap_or_default()))
    }

    /// Whether a value that is known as this type can be one that rustc knows as `compiled`.
    pub fn agrees_with(&self, compiled: &Ty) -> bool {
        match (self, compiled) {
            (Ty::Unknown | Ty::Hole(_) | Ty::Opaque(_), _)
            | (_, Ty::Unknown | Ty::Hole(_) | Ty::Opaque(_)) => true,
            (Ty::Compound(Shape::Iter(_), _), Ty::Compound(Shape::Iter(_) | Shape::Range { .. }, _)) => true,
            (Ty::Seq(have, a, _), Ty::Seq(want, b, _)) if have != want => {
                have.borrowed() == Some(*want) && a.agrees_with(b)
            }
            _ => match self.paired_with(compiled) {
                Some(pairs) => pairs.iter().all(|(a, b)| a.agrees_with(b)),
                None => self.fit(compiled, &mut Generics::new()) != Fit::No,
            },
        }
    }

    /// What is known of a value of this type, once rustc says that it is a `compiled`.
    pub fn refined_by(&self, compiled: &Ty) -> Ty {
        match (self, compiled) {
            (_, Ty::Unknown | Ty::Hole(_) | Ty::Int(None) | Ty::Float(None)) => self.clone(),
            (Ty::Unknown, _) => compiled.clone(),
            // The type behind a trait object or a generic parameter, and bounds that are written, say more.
            (_, Ty::Opaque(_)) if *self != Ty::mixed() => self.clone(),
            (Ty::Compound(Shape::Iter(_), _), Ty::Compound(Shape::Iter(_), _))
            | (Ty::Const(_), Ty::Const(_)) => self.clone(),
            _ => self.zipped(compiled, Ty::refined_by).unwrap_or_else(|| compiled.clone()),
        }
    }

    /// rustc's type, with the parts that it cannot name taken from the type of a value.
    pub fn completed_by(&self, own: &Ty) -> Ty {
        match self {
            _ if *self == Ty::Unknown || *self == Ty::mixed() => own.clone(),
            _ => self.zipped(own, Ty::completed_by).unwrap_or_else(|| self.clone()),
        }
    }

    /// What two different types have in common.
    pub fn common(&self, other: &Ty) -> Ty {
        match self.zipped(other, Ty::common) {
            Some(common) => common,
            None if self == other => self.clone(),
            None if self.pointers() + other.pointers() > 0 => Ty::mixed(),
            None => Ty::Unknown,
        }
    }
}
