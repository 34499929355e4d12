//! Structs and enums: their fields and variants, and making and testing their values.

use std::rc::Rc;

use super::generics::{by_position, holes, names};
use crate::extract::prelude::*;

#[derive(Clone)]
pub struct Field {
    pub name: Rc<str>,
    pub ty: Ty,
}

fn numbered(types: impl IntoIterator<Item = Ty>) -> Vec<Field> {
    types.into_iter().enumerate().map(|(index, ty)| Field { name: index.to_string().into(), ty }).collect()
}

impl<'a> Extractor<'a> {
    pub fn variant_count(&self, kind: EnumKind) -> usize {
        match kind {
            EnumKind::Option | EnumKind::Result => 2,
            EnumKind::Ordering => 3,
            EnumKind::User(id) => self.sources[id].variants.len(),
        }
    }

    pub fn variant_name(&self, kind: EnumKind, variant: usize) -> &'a str {
        match kind {
            EnumKind::Option => ["None", "Some"][variant],
            EnumKind::Result => ["Ok", "Err"][variant],
            EnumKind::Ordering => ["Less", "Equal", "Greater"][variant],
            EnumKind::User(id) => &self.sources[id].variants[variant].name,
        }
    }

    pub fn fields(&mut self, ty: &Ty, variant: usize) -> Vec<Field> {
        if let Some(id) = ty.adt().filter(|id| !self.caches.fields.contains_key(&(*id, variant))) {
            let adt = &self.sources[id];
            let mut generics = holes(&adt.generics);
            generics.insert("Self".into(), self.adt_type(id, names(&adt.generics).map(Ty::Hole).collect()));
            let (generics, deadline) = (Rc::new(generics), self.call_deadline.take());
            let lower = |field: &'a crate::source::Field| Field {
                name: field.name.as_str().into(),
                ty: self.lower_in(adt.scope, generics.clone(), &field.ty),
            };
            let fields = adt.variants[variant].fields.iter().map(lower).collect();
            self.call_deadline = deadline;
            self.caches.fields.insert((id, variant), fields);
        }
        self.known_fields(ty, variant).unwrap_or_default()
    }

    /// [`Self::fields`], unless they would have to be lowered first.
    pub fn known_fields(&self, ty: &Ty, variant: usize) -> Option<Vec<Field>> {
        let Ty::Compound(shape, args) = ty else { return None };
        Some(match shape {
            Shape::Tuple | Shape::Reverse => numbered(args.iter().cloned()),
            Shape::Range { .. } => {
                ["start", "end"].map(|name| Field { name: name.into(), ty: ty.arg(0) }).into()
            }
            Shape::Enum(EnumKind::Option) => numbered((variant == SOME).then(|| ty.arg(0))),
            Shape::Enum(EnumKind::Result) => numbered([ty.arg(variant)]),
            Shape::Struct(id) | Shape::Enum(EnumKind::User(id)) => {
                let bindings = by_position(&self.sources[*id].generics, args.iter().cloned());
                let fields = self.caches.fields.get(&(*id, variant))?;
                fields
                    .iter()
                    .map(|field| Field { name: field.name.clone(), ty: field.ty.filled(&bindings) })
                    .collect()
            }
            _ => Vec::new(),
        })
    }

    pub fn field_index(&self, ty: &Ty, name: &str) -> Option<usize> {
        match ty {
            Ty::Compound(shape, args) => self.position(*shape, args.len(), name),
            _ => None,
        }
    }

    /// Which part of a struct or a tuple is the field `name`.
    pub fn position_in(&self, value: &Value, name: &str) -> Option<usize> {
        self.position(value.shape()?, value.parts().len(), name)
    }

    fn position(&self, shape: Shape, len: usize, name: &str) -> Option<usize> {
        match shape {
            Shape::Struct(id) => {
                self.sources[id].variants[0].fields.iter().position(|field| field.name == name)
            }
            Shape::Tuple | Shape::Reverse => name.parse().ok().filter(|&index| index < len),
            Shape::Range { .. } => ["start", "end"].iter().position(|field| *field == name),
            _ => None,
        }
    }

    pub fn field_name(&self, value: &Value, index: usize) -> String {
        match value.shape() {
            Some(Shape::Struct(id)) => self.sources[id].variants[0].fields[index].name.clone(),
            _ => index.to_string(),
        }
    }

    /// A value of `ty` from the fields of one variant.
    pub fn construct(&mut self, ty: &Ty, variant: usize, values: Vec<Value>) -> Eval {
        let Ty::Compound(shape, args) = ty else { return self.decline() };
        if *shape == Shape::Cow {
            return self.cow(values.into_iter().next().unwrap_or(Value::UNTRACKED), variant == 1);
        }
        let (mut args, mut parts) = (args.clone(), Vec::new());
        for (value, field) in values.into_iter().zip(self.fields(ty, variant)) {
            parts.push(self.coerce(value, &field.ty)?);
        }
        if let Some(id) = ty.adt() {
            let generics = &self.sources[id].generics;
            let mut bindings = by_position(generics, args.iter().cloned());
            for (field, part) in self.caches.fields[&(id, variant)].iter().zip(&parts) {
                field.ty.fit(&self.type_of(part), &mut bindings);
            }
            args = names(generics).map(|name| bindings[&name].clone()).collect();
            if self.implements(id, "Drop", "drop") && parts.iter().any(Value::borrows) {
                let origin = self.unmodelled(
                    format!("the `Drop` impl of `{}` can change what it borrows", self.sources[id].name),
                    "do that work in a method that is called by name",
                );
                for part in parts.iter_mut().filter(|part| part.borrows()) {
                    let ty = self.forgotten_type(part);
                    self.escape_to(&std::mem::replace(part, Value::Unknown(ty, origin)), origin)?;
                }
            }
        }
        Ok(match shape {
            Shape::Enum(kind) => Value::variant(*kind, args, variant, self.variant_count(*kind), parts),
            Shape::Struct(_) => Value::Compound(Compound { shape: *shape, args, parts }.into()),
            _ => Value::compound(*shape, parts),
        })
    }

    /// Goes on where the enum `value` is the given variant.
    pub fn require_variant(&mut self, value: &Value, variant: usize, fail: Exit) -> Eval<()> {
        match (value.parts().first(), value.parts().get(variant + 1)) {
            (_, Some(Value::Absent)) => self.leave(fail),
            (Some(Value::Tag(tag, _)), _) => self.require(eq(tag, Poly::constant(variant)), fail),
            _ => self.maybe(Why::Contents, fail),
        }
    }

    /// What `as` gives for an enum without fields.
    pub fn discriminant(&mut self, kind: EnumKind, tag: &Poly) -> Eval {
        let EnumKind::User(id) = kind else { return Ok(Value::int(tag - 1, None)) };
        let adt = &self.sources[id];
        let (mut next, mut values) = (Poly::ZERO, Vec::new());
        for variant in &adt.variants {
            if let Some(expr) = &variant.discriminant {
                let frame = super::Frame::new(adt.scope, Rc::default());
                let value = self.within(frame, |this| {
                    this.or_else(|this| this.eval(expr, &Ty::Unknown), |_, _| Ok(Value::UNTRACKED))
                })?;
                next = self.integer(value)?.poly;
            }
            values.push(next.clone());
            next = next + 1;
        }
        if values.iter().enumerate().all(|(index, value)| *value == &values[0] + Poly::constant(index)) {
            return Ok(Value::int(tag + values.first().cloned().unwrap_or_default(), None));
        }
        self.switch(tag, values.len(), |_, index| Ok(Value::int(&values[index], None)))
    }
}
