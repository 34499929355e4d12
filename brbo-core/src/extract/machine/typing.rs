//! The types of values.

use crate::extract::prelude::*;
use crate::typing::{Callee, Header};

impl<'a, H: Host<'a>> Machine<'a, H> {
    pub fn type_of(&self, value: &Value) -> Ty {
        match value {
            Value::Absent | Value::Tag(..) | Value::Callable(_) => Ty::Unknown,
            Value::Unknown(ty, _) => ty.clone(),
            Value::Int(num) => Ty::Int(num.ty),
            Value::Bool(_) => Ty::Bool,
            Value::Char(_) => Ty::Char,
            Value::Seq(seq) => Ty::Seq(seq.kind, seq.elem.clone().into(), self.extent(seq).into()),
            Value::Shared(inner) => self.type_of(inner).shared(),
            Value::Mut(place) => {
                let types = place.targets.iter().map(|target| self.type_of(&self.peek(target)));
                Ty::Mut(types.reduce(|a, b| a.join(&b)).unwrap_or_default().into())
            }
            Value::Compound(compound) => self.type_of_compound(compound),
        }
    }

    fn type_of_compound(&self, compound: &Compound) -> Ty {
        let Compound { shape, args, parts } = compound;
        let payload = |variant: usize, declared: &Ty| match parts[Part::variant(variant).index()].parts() {
            [_] if *declared != Ty::Unknown
                && !declared.any(&mut |ty| matches!(ty, Ty::Unknown | Ty::Int(None))) =>
            {
                declared.clone()
            }
            [payload] => declared.meet(&self.type_of(payload)),
            _ => declared.clone(),
        };
        let args = match shape {
            // A guard may have its lock as a second part.
            Shape::Boxed => parts.iter().take(1).map(|part| self.type_of(part)).collect(),
            Shape::Tuple | Shape::Counted | Shape::Reverse => {
                parts.iter().map(|part| self.type_of(part)).collect()
            }
            Shape::Enum(EnumKind::Option) => [payload(SOME, &args[0])].into(),
            Shape::Enum(EnumKind::Result) => [payload(OK, &args[0]), payload(ERR, &args[1])].into(),
            Shape::Struct(_) | Shape::Enum(_) => args.clone(),
            Shape::Cow => match &parts[Part::COW_CONTENTS.index()] {
                Value::Seq(seq) => [self.type_of(&seq.behind_cow().into())].into(),
                other => [self.type_of(other)].into(),
            },
            Shape::Range { .. } if parts.iter().all(|part| *part != Value::Absent) => {
                let end_type = |end: Part| self.type_of(&parts[end.index()]);
                [end_type(Part::RANGE_START).meet(&end_type(Part::RANGE_END))].into()
            }
            Shape::Iter(_) => return Ty::iterator(Ty::Unknown),
            Shape::Generic | Shape::OsText => return args[0].clone(),
            _ if shape.is_handle() => return args[0].clone(),
            _ => return Ty::Unknown,
        };
        Ty::Compound(*shape, args)
    }

    /// Which kind of path or system string `ty` is, on a target where their lengths are followed.
    pub fn os_kind(&self, ty: &Ty) -> Option<OsKind> {
        OsKind::of(ty).filter(|_| self.sources.has_unix_paths())
    }

    pub fn extent(&self, seq: &Seq) -> Ty {
        let is_fixed =
            seq.len.as_constant().is_some() || seq.len.as_var().is_some_and(|var| self.inputs.is_const(var));
        if seq.kind == SeqKind::Array && is_fixed { Ty::Const(seq.len.clone()) } else { seq.extent.clone() }
    }

    /// Whether a pointer to a `ty` may be one to a trait object, and so point to another type later.
    pub fn may_be_erased(&self, ty: &Ty) -> bool {
        match ty.adt() {
            Some(id) => self.erased.contains(&id),
            None => self.may_be_behind_object(ty),
        }
    }

    fn may_be_behind_object(&self, ty: &Ty) -> bool {
        self.behind_objects.iter().any(|other| other.fit(ty, &mut Generics::new()) != Fit::No)
    }

    /// Notes that a value of the type `ty` is seen as `opaque` from now on.
    pub fn note_erased(&mut self, ty: &Ty, opaque: &Opaque) {
        ty.any(&mut |ty| {
            self.erased.extend(ty.adt());
            false
        });
        let is_new = *ty != Ty::Unknown && ty.opaque() != Some(opaque) && !self.behind_objects.contains(ty);
        if opaque.kind == OpaqueKind::Dyn && is_new {
            self.behind_objects.push(ty.clone());
        }
    }

    /// Whether the trait has an impl for a trait object, which may be the one for `Self` and the trait's arguments in
    /// `types`. Those were read off values, and a value keeps its own type behind a trait object.
    pub fn may_mean_object(&self, is_of_trait: impl Fn(&Header) -> bool, types: &[Ty]) -> bool {
        let is_erased = |ty: &Ty| self.may_be_behind_object(ty);
        types.iter().any(|ty| ty.any(&mut |part| is_erased(part)))
            && self.sources.impls().map(|id| self.types.header(id)).any(|header| {
                let mut pairs = [&header.self_ty].into_iter().chain(&header.trait_args).zip(types);
                is_of_trait(&header) && pairs.any(|(declared, ty)| declared.has_object_for(ty, &is_erased))
            })
    }

    /// A type for whatever unknown code may put in the place of `value`.
    pub fn forgotten_type(&self, value: &Value) -> Ty {
        self.type_of(value).decayed(&|ty| !self.may_be_erased(ty))
    }

    /// Which part of a struct or a tuple is the field `name`.
    pub fn position_in(&self, value: &Value, name: &str) -> Option<usize> {
        self.types.position(value.shape()?, value.parts().len(), name)
    }

    pub fn field_name(&self, value: &Value, index: usize) -> String {
        match value.shape() {
            Some(Shape::Struct(id)) => self.sources[id].variants[0].fields[index].name.clone(),
            _ => index.to_string(),
        }
    }

    pub fn has_destructor(&self, value: &Value) -> bool {
        value.adt().is_some_and(|id| self.types.implements(id, "Drop", "drop"))
    }

    pub fn derefs(&self, value: &Value) -> bool {
        value.adt().is_some_and(|id| self.types.implements(id, "Deref", "deref"))
    }

    pub fn has_method(&self, value: &Value, name: &str) -> bool {
        value.adt().is_some_and(|id| {
            self.types.impls_with(id, name).next().is_some() || self.sources.has_generated_method(id, name)
        })
    }

    /// The crate's one impl of a standard trait's function for `self_ty`, among those that accept `args`.
    pub fn std_impl(
        &self,
        self_ty: &Ty,
        of_trait: &str,
        name: &str,
        args: Option<&[Value]>,
    ) -> Option<Callee> {
        self.types.std_impl(self_ty, of_trait, name, args.map(|args| self.types_of(args)).as_deref())
    }

    pub fn types_of(&self, values: &[Value]) -> Vec<Ty> {
        values.iter().map(|value| self.type_of(value)).collect()
    }
}
