//! A `match` on an enum as a measure, in a claim or in a function that a claim calls.

use syn::Pat;

use super::bound::{Element, Entry, Read};
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::source::{Def, Namespace};
use crate::spec::{self, Lambda};
use crate::typing::{Item, member_name};

/// A name that a pattern binds, and the way to its value from the one that is matched.
pub struct Bound {
    pub name: Name,
    pub route: Route,
}

impl<'a> Extractor<'a> {
    pub(super) fn claim_match(
        &mut self,
        place: &spec::Place,
        arms: &'a [Lambda],
        entry: &Entry,
        element: Option<&Element>,
    ) -> Eval<Measure> {
        let subject = self.claim_place(place, entry, element)?;
        let patterns: Vec<&Pat> = arms.iter().map(|arm| &*arm.pattern).collect();
        self.by_variant(&subject, &patterns, entry, element, &mut |this, arm, names| {
            let (mut entry, mut inner) = (entry.clone(), element.cloned());
            for Bound { name, route } in names {
                let is_taken = std::iter::successors(element, |element| element.outer)
                    .any(|element| element.names.iter().any(|(text, _)| *text == name.text));
                match (this.read_along(subject.clone(), &route)?, &mut inner) {
                    (Read::Known(value), _) if !is_taken => entry.values.push((name.text, value)),
                    (Read::Part(route, _), Some(inner)) if route.first() != Some(&Hop::Outer) => {
                        inner.names.push((name.text, route));
                    }
                    _ => {
                        return this.refuse(
                            format!("`{}` is bound inside a closure, to a value from outside it", name.text),
                            "move the `match` out of the closure",
                        );
                    }
                }
            }
            this.translate(&arms[arm].body, &entry, inner.as_ref())
        })
    }

    pub(super) fn read_along(&mut self, from: Read, route: &[Hop]) -> Eval<Read> {
        route.iter().try_fold(from, |read, hop| self.hop(read, hop.clone()))
    }

    /// Chooses by the subject's variant. `value_of` gives the value of an arm, from its position and its names.
    pub(super) fn by_variant(
        &mut self,
        subject: &Read,
        patterns: &[&Pat],
        entry: &Entry,
        element: Option<&Element>,
        value_of: &mut impl FnMut(&mut Self, usize, Vec<Bound>) -> Eval<Measure>,
    ) -> Eval<Measure> {
        let ty = self.operand_type(subject);
        let Ty::Compound(Shape::Enum(kind), _) = ty else {
            return self.refuse(
                "the claim matches a value that is not known to be an enum",
                "match an enum or an `Option`",
            );
        };
        let tag = self.read_operand(subject.clone(), Reading::Tag, entry)?;
        let mut chosen = None;
        for variant in 0..self.types.variant_count(kind) {
            if matches!(subject, Read::Known(value) if value.variants().get(variant) == Some(&Value::Absent))
            {
                continue;
            }
            let mut arms = patterns.iter().enumerate();
            let value = loop {
                let Some((arm, pattern)) = arms.next() else {
                    let name = self.types.variant_name(kind, variant);
                    return self
                        .refuse(format!("the `match` has no arm for `{name}`"), "add one, or `_ => 0`");
                };
                if let Some(names) = self.names_for_variant(pattern, &ty, variant)? {
                    break value_of(self, arm, names)?;
                }
            };
            let test = Measure::binary(MeasureOp::Sub, tag.clone(), Measure::Fixed(Poly::constant(variant)));
            chosen = Some(match chosen {
                Some(earlier) => {
                    let name = self.types.variant_name(kind, variant).into();
                    self.settled(Measure::choice(test, value, earlier, Some(name)), element)?
                }
                None => value,
            });
        }
        chosen.map_or_else(|| self.decline(), Ok)
    }

    /// `None` if the pattern matches no value of this variant. One that matches only some is refused.
    fn names_for_variant(&mut self, pattern: &Pat, ty: &Ty, variant: usize) -> Eval<Option<Vec<Bound>>> {
        let (item, fields) = match pattern {
            Pat::Reference(inner) => return self.names_for_variant(&inner.pat, ty, variant),
            Pat::Paren(inner) => return self.names_for_variant(&inner.pat, ty, variant),
            Pat::Or(alternatives) => {
                let mut found =
                    alternatives.cases.iter().map(|case| self.names_for_variant(case, ty, variant));
                return found.find_map(Result::transpose).transpose();
            }
            Pat::Ident(name) if name.subpat.is_none() && !self.is_variable(&name.ident) => {
                (self.item(None, &name.ident.clone().into(), Namespace::Value), Vec::new())
            }
            Pat::Path(path) => (self.item(path.qself.as_ref(), &path.path, Namespace::Value), Vec::new()),
            Pat::TupleStruct(tuple) => {
                (self.item(tuple.qself.as_ref(), &tuple.path, Namespace::Value), numbered(tuple.elems.iter()))
            }
            Pat::Struct(named) => (
                self.item(named.qself.as_ref(), &named.path, Namespace::Type),
                named.fields.iter().map(|field| (member_name(&field.member), &*field.pat)).collect(),
            ),
            _ => return self.names_in(pattern, ty, Route::new()).map(Some),
        };
        let (
            Item::Constructor(Ty::Compound(Shape::Enum(named), _), index),
            Ty::Compound(Shape::Enum(kind), _),
        ) = (item, ty)
        else {
            return self.refuse_pattern();
        };
        if named != *kind {
            return self.refuse_pattern();
        }
        if index != variant {
            return Ok(None);
        }
        let (declared, mut names) = (self.types.fields(ty, variant), Vec::new());
        for (name, pattern) in fields {
            let Some(field) = declared.iter().position(|field| *field.name == name) else {
                return self.refuse_pattern();
            };
            let text = format!("{}.{name}", self.types.variant_name(*kind, variant)).into();
            names.extend(self.names_in(
                pattern,
                &declared[field].ty,
                vec![Hop::Payload { variant, field, text }],
            )?);
        }
        Ok(Some(names))
    }

    /// The names in a pattern that matches every value of the type at `route`.
    pub(super) fn names_in(&mut self, pattern: &Pat, ty: &Ty, route: Route) -> Eval<Vec<Bound>> {
        match pattern {
            Pat::Wild(_) => Ok(Vec::new()),
            Pat::Ident(name) if name.subpat.is_none() && self.is_variable(&name.ident) => {
                Ok(vec![Bound { name: Name::of(&name.ident), route }])
            }
            Pat::Reference(inner) => self.names_in(&inner.pat, ty, route),
            Pat::Paren(inner) => self.names_in(&inner.pat, ty, route),
            Pat::Tuple(tuple) => {
                let mut names = Vec::new();
                for (name, pattern) in numbered(tuple.elems.iter()) {
                    let hop = self.field_hop(ty, &name)?;
                    let part = self.type_along(ty, std::slice::from_ref(&hop)).unwrap_or_default();
                    names.extend(self.names_in(
                        pattern,
                        &part,
                        route.iter().cloned().chain([hop]).collect(),
                    )?);
                }
                Ok(names)
            }
            _ => self.refuse_pattern(),
        }
    }

    /// Whether the name is sure to bind a variable in a pattern, and not to be a constant or a variant.
    fn is_variable(&self, name: &syn::Ident) -> bool {
        let def = self.sources.resolve(self.host.frame.scope, &name.clone().into(), Namespace::Value).def;
        !spec::is_capitalized(&Name::of(name).text)
            && matches!(def, Def::Unknown | Def::Fn(_) | Def::Module(_) | Def::Primitive(_))
    }

    fn refuse_pattern<T>(&self) -> Eval<T> {
        self.refuse(
            "the claim depends on a pattern that is not a whole variant of the enum that is matched",
            "inside a variant, use only names, tuples, `_` and a last `..`",
        )
    }
}

/// The patterns by their positions, without a last `..`.
fn numbered<'p>(patterns: impl Iterator<Item = &'p Pat>) -> Vec<(String, &'p Pat)> {
    let mut all: Vec<_> = patterns.enumerate().map(|(index, pattern)| (index.to_string(), pattern)).collect();
    all.pop_if(|(_, last)| matches!(last, Pat::Rest(_)));
    all
}
