//! The fields and variants of structs and enums.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::generics::{by_position, holes, names};
use super::{EnumKind, Env, SOME, Shape, Ty, Types};
use crate::source::AdtId;

#[derive(Clone)]
pub struct Field {
    pub name: Rc<str>,
    pub ty: Ty,
}

fn numbered(types: impl IntoIterator<Item = Ty>) -> Vec<Field> {
    types.into_iter().enumerate().map(|(index, ty)| Field { name: index.to_string().into(), ty }).collect()
}

impl<'a> Types<'a> {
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

    pub fn field_index(&self, ty: &Ty, name: &str) -> Option<usize> {
        match ty {
            Ty::Compound(shape, args) => self.position(*shape, args.len(), name),
            _ => None,
        }
    }

    /// Which of the `len` parts of a struct or a tuple is the field `name`.
    pub fn position(&self, shape: Shape, len: usize, name: &str) -> Option<usize> {
        match shape {
            Shape::Struct(id) => {
                self.sources[id].variants[0].fields.iter().position(|field| field.name == name)
            }
            Shape::Tuple | Shape::Reverse => name.parse().ok().filter(|&index| index < len),
            Shape::Range { .. } => ["start", "end"].iter().position(|field| *field == name),
            _ => None,
        }
    }

    /// The crate's types whose fields have been asked for.
    pub fn inspected_adts(&self) -> BTreeSet<AdtId> {
        self.fields.0.borrow().keys().map(|&(id, _)| id).collect()
    }

    /// The fields of one of the crate's types, with a hole for each generic parameter.
    pub fn declared_fields(&self, id: AdtId, variant: usize) -> Rc<[Field]> {
        self.fields.get_or(&(id, variant), || {
            let adt = &self.sources[id];
            let mut generics = holes(&adt.generics);
            generics.insert("Self".into(), self.adt_type(id, names(&adt.generics).map(Ty::Hole).collect()));
            let env = Env::new(adt.scope, generics);
            let fields = adt.variants[variant].fields.iter();
            fields
                .map(|field| Field { name: field.name.as_str().into(), ty: self.lower(&env, &field.ty) })
                .collect()
        })
    }

    pub fn fields(&self, ty: &Ty, variant: usize) -> Vec<Field> {
        let Ty::Compound(shape, args) = ty else { return Vec::new() };
        match shape {
            Shape::Tuple | Shape::Reverse => numbered(args.iter().cloned()),
            Shape::Range { .. } => {
                ["start", "end"].map(|name| Field { name: name.into(), ty: ty.arg(0) }).into()
            }
            Shape::Enum(EnumKind::Option) => numbered((variant == SOME).then(|| ty.arg(0))),
            Shape::Enum(EnumKind::Result) => numbered([ty.arg(variant)]),
            Shape::Struct(id) | Shape::Enum(EnumKind::User(id)) => {
                let bindings = by_position(&self.sources[*id].generics, args.iter().cloned());
                let fields = self.declared_fields(*id, variant);
                fields
                    .iter()
                    .map(|field| Field { name: field.name.clone(), ty: field.ty.filled(&bindings) })
                    .collect()
            }
            _ => Vec::new(),
        }
    }
}
