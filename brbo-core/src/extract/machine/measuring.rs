//! Which sums and maxima a sequence carries, and reading measures off values.

use std::collections::BTreeSet;

use crate::extract::prelude::*;

/// Limits on the sums that are tracked without being asked for.
const MAX_DEFAULT_STATS: usize = 8;
const MAX_ROUTE: usize = 3;
const MAX_NESTING: usize = 2;

impl<'a, H: Host<'a>> Machine<'a, H> {
    /// The stats to track for a sequence: the total size of what it holds, and what the claim or the code asks for.
    pub fn stats_for(&mut self, kind: SeqKind, elem: &Ty) -> BTreeSet<Stat> {
        if kind.is_text() {
            return self
                .wanted
                .iter()
                .filter(|stat| matches!(stat, Stat::Chars | Stat::Lines))
                .cloned()
                .collect();
        }
        if self.element_pointers == ElementPointers::Expected {
            return BTreeSet::new();
        }
        let sizes = self.sizes_in(elem, &Route::new(), MAX_NESTING);
        let mut stats: BTreeSet<_> = sizes.iter().take(MAX_DEFAULT_STATS).cloned().map(Stat::Sum).collect();
        if self.options.all_inputs {
            let is_len = |measure: &Measure| matches!(measure, Measure::Read(_, Reading::Len | Reading::Int));
            stats.extend(sizes.into_iter().filter(is_len).take(MAX_DEFAULT_STATS).map(Stat::Max));
        }
        for stat in self.wanted.clone() {
            if matches!(&stat, Stat::Sum(measure) | Stat::Max(measure) if self.applies(measure, elem)) {
                stats.insert(stat);
            }
        }
        stats
    }

    /// The sizes that a value of this type has.
    pub fn sizes_in(&mut self, ty: &Ty, route: &Route, nesting: usize) -> Vec<Measure> {
        let read = |reading| Measure::Read(route.clone(), reading);
        let further = |hop| route.iter().cloned().chain([hop]).collect::<Route>();
        match ty.peeled() {
            _ if is_behind_mut(ty) => Vec::new(),
            Ty::Char => vec![read(Reading::Width)],
            ty if self.os_kind(ty).is_some() => vec![read(Reading::Len)],
            Ty::Int(Some(int)) if self.options.all_inputs && int.pointer_sized && !int.signed => {
                vec![read(Reading::Int)]
            }
            Ty::Seq(kind, elem, _) => {
                let inner = if nesting > 0 && !kind.is_text() {
                    self.sizes_in(elem, &Route::new(), nesting - 1)
                } else {
                    Vec::new()
                };
                let sums = inner.into_iter().map(|measure| read(Reading::Stat(Stat::Sum(measure).into())));
                [read(Reading::Len)].into_iter().chain(sums).collect()
            }
            Ty::Opaque(opaque) if opaque.kind == OpaqueKind::Generic && opaque.as_ref.is_some() => {
                self.sizes_in(&opaque.as_ref.clone().unwrap_or_default(), &further(Hop::View), nesting)
            }
            ty @ Ty::Compound(Shape::Tuple | Shape::Struct(_) | Shape::Reverse, _)
                if route.len() < MAX_ROUTE =>
            {
                let mut sizes = Vec::new();
                for (index, field) in self.types.fields(ty, 0).iter().enumerate() {
                    if sizes.len() < MAX_DEFAULT_STATS {
                        sizes.extend(self.sizes_in(
                            &field.ty,
                            &further(Hop::Field(index, field.name.clone())),
                            nesting,
                        ));
                    }
                }
                sizes
            }
            _ => Vec::new(),
        }
    }

    pub fn type_along(&mut self, ty: &Ty, route: &[Hop]) -> Option<Ty> {
        if is_behind_mut(ty) {
            return None;
        }
        let Some((hop, rest)) = route.split_first() else { return Some(ty.peeled().clone()) };
        let next = match (hop, ty.peeled()) {
            (
                Hop::Field(index, name),
                ty @ Ty::Compound(Shape::Tuple | Shape::Struct(_) | Shape::Reverse | Shape::Range { .. }, _),
            ) => self.types.fields(ty, 0).get(*index).filter(|field| field.name == *name)?.ty.clone(),
            (Hop::Payload { variant, field, .. }, ty) => self.payload_type(ty, *variant, *field)?,
            (Hop::View, Ty::Opaque(opaque)) => opaque.as_ref.clone()?,
            (Hop::Items, Ty::Opaque(opaque)) => Ty::seq(SeqKind::Vec, opaque.item.clone()?),
            _ => return None,
        };
        self.type_along(&next, rest)
    }

    fn payload_type(&self, ty: &Ty, variant: usize, field: usize) -> Option<Ty> {
        let Ty::Compound(Shape::Enum(kind), _) = ty else { return None };
        let fields = (variant < self.types.variant_count(*kind)).then(|| self.types.fields(ty, variant))?;
        fields.get(field).map(|field| field.ty.clone())
    }

    fn applies(&mut self, measure: &Measure, ty: &Ty) -> bool {
        match measure {
            Measure::Fixed(_) => true,
            Measure::Binary(_, a, b) => self.applies(a, ty) && self.applies(b, ty),
            Measure::Choice(choice) => choice.parts().into_iter().all(|part| self.applies(part, ty)),
            Measure::Read(route, reading) => match (reading, self.type_along(ty, route)) {
                (Reading::Int, Some(Ty::Int(_)))
                | (Reading::Tag, Some(Ty::Bool | Ty::Compound(Shape::Enum(_), _)))
                | (Reading::Len, Some(Ty::Seq(..)))
                | (Reading::Width, Some(Ty::Char)) => true,
                (Reading::Len, Some(ty)) => self.os_kind(&ty).is_some(),
                (Reading::Stat(stat), Some(Ty::Seq(kind, elem, _))) => match &**stat {
                    Stat::Sum(inner) | Stat::Max(inner) => self.applies(inner, &elem),
                    Stat::Chars | Stat::Lines => kind.is_text(),
                    Stat::Has(_) => false,
                },
                (
                    Reading::MapOr(default, some),
                    Some(option @ Ty::Compound(Shape::Enum(EnumKind::Option), _)),
                ) => self.applies(default, ty) && self.applies(some, &option.arg(0)),
                _ => false,
            },
        }
    }

    /// Has every sequence carry the stats that `measure` reads, from the next attempt at extraction on.
    pub fn want(&mut self, measure: &Measure) {
        match measure {
            Measure::Binary(_, a, b) | Measure::Read(_, Reading::MapOr(a, b)) => {
                self.want(a);
                self.want(b);
            }
            Measure::Read(_, Reading::Stat(stat)) => {
                if let Stat::Sum(inner) | Stat::Max(inner) = &**stat {
                    self.want(inner);
                }
                self.wanted.insert((**stat).clone());
            }
            Measure::Choice(choice) => choice.parts().into_iter().for_each(|part| self.want(part)),
            Measure::Fixed(_) | Measure::Read(..) => {}
        }
    }

    /// The values that one element's measure can have, by its type alone.
    fn measure_range(&self, measure: &Measure, elem: &Ty) -> Range {
        match measure {
            Measure::Fixed(poly) => poly.as_constant().map_or_else(
                || {
                    if poly.terms().iter().all(|(m, c)| {
                        *c > Int::ZERO && m.vars().iter().all(|&v| self.graph.info(v).range.is_natural())
                    }) {
                        at_least(0)
                    } else {
                        Range::default()
                    }
                },
                |value| between(value.clone(), value),
            ),
            Measure::Read(route, Reading::Int) => IntTy::range(self.known_type_along(elem, route).int()),
            Measure::Read(route, Reading::Len) => match self.known_type_along(elem, route) {
                Ty::Seq(SeqKind::Array, _, extent) => match &*extent {
                    Ty::Const(len) => self.measure_range(&Measure::Fixed(len.clone()), elem),
                    _ => at_least(0),
                },
                _ => at_least(0),
            },
            Measure::Read(_, Reading::Width) => between(1, 4),
            Measure::Read(_, Reading::Tag) => at_least(0),
            Measure::Choice(choice) => {
                self.measure_range(&choice.then, elem).hull(&self.measure_range(&choice.otherwise, elem))
            }
            Measure::Read(route, Reading::Stat(stat)) => {
                self.stat_range(stat, &self.known_type_along(elem, route).arg(0))
            }
            Measure::Read(route, Reading::MapOr(default, some)) => self
                .measure_range(default, elem)
                .hull(&self.measure_range(some, &self.known_type_along(elem, route).arg(0))),
            Measure::Binary(op, a, b) => {
                let (a, b) = (self.measure_range(a, elem), self.measure_range(b, elem));
                match op {
                    MeasureOp::Add => a.plus(&b),
                    MeasureOp::Sub => a.plus(&b.scaled(&Int::NEG_ONE)),
                    MeasureOp::Mul => a.times(&b),
                    MeasureOp::Div => a.hull(&between(0, 0)),
                    MeasureOp::Log => at_least(0),
                    MeasureOp::Max => Range { lo: a.meet(&b).lo, hi: a.hull(&b).hi },
                    MeasureOp::Min => Range { lo: a.hull(&b).lo, hi: a.meet(&b).hi },
                }
            }
        }
    }

    /// [`Self::type_along`], from the field types that have been lowered already.
    fn known_type_along(&self, ty: &Ty, route: &[Hop]) -> Ty {
        let step = |ty: Ty, hop: &Hop| match (hop, ty.peeled()) {
            (Hop::Field(index, _), ty) => self.types.fields(ty, 0).get(*index).map(|field| field.ty.clone()),
            (Hop::Payload { variant, field, .. }, ty) => self.payload_type(ty, *variant, *field),
            (Hop::View, Ty::Opaque(opaque)) => opaque.as_ref.clone(),
            (Hop::Items, Ty::Opaque(opaque)) => opaque.item.clone().map(|item| Ty::seq(SeqKind::Vec, item)),
            _ => None,
        };
        route.iter().try_fold(ty.clone(), step).map_or(Ty::Unknown, |ty| ty.peeled().clone())
    }

    pub fn stat_range(&self, stat: &Stat, elem: &Ty) -> Range {
        match stat {
            Stat::Sum(measure) | Stat::Max(measure) if !self.measure_range(measure, elem).is_natural() => {
                Range::default()
            }
            _ => self.stat_in_memory(stat, elem).unwrap_or_else(|| at_least(0)),
        }
    }

    /// [`Self::lengths_in_memory`], for a stat that adds up lengths.
    fn stat_in_memory(&self, stat: &Stat, elem: &Ty) -> Option<Range> {
        if !self.options.overflow.within_memory {
            return None;
        }
        match stat {
            Stat::Chars | Stat::Lines => self.lengths_in_memory(&Ty::U8),
            Stat::Sum(Measure::Read(route, reading)) | Stat::Max(Measure::Read(route, reading)) => {
                match (reading, self.known_type_along(elem, route)) {
                    (Reading::Len, Ty::Seq(_, inner, _)) => self.lengths_in_memory(&inner),
                    (Reading::Stat(stat), Ty::Seq(_, inner, _)) => self.stat_in_memory(stat, &inner),
                    (Reading::Width, char) => self.lengths_in_memory(&char),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// States what holds among a sequence's length and stats. `exact` says that its maxima are no mere ceilings.
    pub fn relate_stats(&mut self, seq: &Seq, exact: bool) -> Eval<()> {
        for (stat, total) in &seq.stats {
            match stat {
                Stat::Chars => {
                    self.assume(le(total, &seq.len))?;
                    self.assume(le(&seq.len, total * 4))?;
                }
                Stat::Lines | Stat::Has(_) => self.assume(le(total, &seq.len))?,
                Stat::Sum(measure) => {
                    let Range { lo, hi } = self.measure_range(measure, &seq.elem);
                    if let Some(lo) = lo.filter(|lo| *lo > Int::ZERO) {
                        self.assume(ge(total, &seq.len * lo))?;
                    }
                    if let Some(hi) = hi.filter(|hi| *hi <= Int::from(u16::MAX)) {
                        self.assume(le(total, &seq.len * hi))?;
                    } else if exact && self.stat_range(stat, &seq.elem).is_natural() {
                        // Keeps a counterexample from giving a size to the elements of an empty collection.
                        self.assume(le(total, &seq.len * total))?;
                    }
                }
                Stat::Max(measure) => {
                    if let Some(sum) = seq.stats.get(&Stat::Sum(measure.clone())).filter(|_| exact) {
                        self.assume(le(sum, &seq.len * total))?;
                        if self.stat_range(stat, &seq.elem).is_natural() {
                            self.assume(le(total, sum))?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// A stat of `seq`, or any value that it could have if it is not tracked.
    pub fn stat(&mut self, seq: &Seq, stat: &Stat) -> Eval<Poly> {
        if let Some(total) = seq.stats.get(stat) {
            return Ok(total.clone());
        }
        if seq.len.is_zero() {
            return Ok(Poly::ZERO);
        }
        Ok(match (stat, &seq.contents, seq.as_str()) {
            (Stat::Chars, _, Some(text)) => Poly::constant(text.chars().count()),
            (Stat::Lines, _, Some(text)) => Poly::constant(text.lines().count()),
            (Stat::Chars, ..) => {
                let chars = self.pick(0, &seq.len, Why::Choice);
                self.assume(le(&seq.len, &chars * 4))?;
                chars
            }
            (Stat::Lines, ..) => self.pick(0, &seq.len, Why::Contents),
            (Stat::Sum(measure), Contents::Items(items), _) => {
                items.iter().try_fold(Poly::ZERO, |sum, item| Ok(sum + self.measure(item, measure)?))?
            }
            _ => self.pick_in(self.stat_range(stat, &seq.elem), Why::Contents),
        })
    }

    pub fn measure(&mut self, value: &Value, measure: &Measure) -> Eval<Poly> {
        match measure {
            Measure::Fixed(poly) => Ok(poly.clone()),
            Measure::Choice(choice) => {
                let test = ge(self.measure(value, &choice.test)?, 0);
                if let Some(holds) = self.decide(&test) {
                    return self.measure(value, if holds { &choice.then } else { &choice.otherwise });
                }
                let (then, otherwise) =
                    (self.measure(value, &choice.then)?, self.measure(value, &choice.otherwise)?);
                Ok(self.select(test, then, otherwise))
            }
            Measure::Binary(op, a, b) => {
                let (a, b) = (self.measure(value, a)?, self.measure(value, b)?);
                Ok(match op {
                    MeasureOp::Add => a + b,
                    MeasureOp::Sub => a - b,
                    MeasureOp::Mul => self.product(&a, &b),
                    MeasureOp::Div => self.quotient(&a, &b),
                    MeasureOp::Max => self.max(a, b),
                    MeasureOp::Min => self.min(a, b),
                    MeasureOp::Log => match b.as_constant() {
                        Some(base) => self.logarithm(&a, &base),
                        None => return self.decline(),
                    },
                })
            }
            Measure::Read(route, reading) => match (reading, self.along(value, route)?) {
                (Reading::Int, Value::Int(num)) => Ok(num.poly),
                (Reading::Tag, Value::Bool(flag)) => Ok(flag),
                (Reading::Tag, value) if matches!(value.shape(), Some(Shape::Enum(_))) => match value.tag() {
                    Some(tag) => Ok(tag.clone()),
                    None => Ok(self.pick_in(at_least(0), Why::Contents)),
                },
                (Reading::Len, Value::Seq(seq)) => Ok(seq.len.clone()),
                (Reading::Len, value) if value.shape() == Some(Shape::OsText) => {
                    self.measure(&value[Part::OS_BYTES], &Measure::len())
                }
                (Reading::Width, Value::Char(c)) => Ok(c.width.clone()),
                (Reading::Stat(stat), Value::Seq(seq)) => self.stat(&seq, stat),
                (Reading::MapOr(default, some), option)
                    if option.shape() == Some(Shape::Enum(EnumKind::Option)) =>
                {
                    let (default, payload) =
                        (self.measure(value, default)?, option[Part::variant(SOME)].get(Part::ONLY_FIELD));
                    let (Some(tag), Some(payload)) = (option.tag(), payload) else {
                        return Ok(default);
                    };
                    let some = self.measure(payload, some)?;
                    Ok(self.select(ge(tag, 1), some, default))
                }
                (_, other) => {
                    let natural = matches!(reading, Reading::Len | Reading::Width);
                    Ok(self
                        .pick_in(if natural { at_least(0) } else { Range::default() }, other.origin().into()))
                }
            },
        }
    }

    /// The logarithm of `number`, rounded down, and 0 for 0 and below. `base` is 2 or more.
    pub fn logarithm(&mut self, number: &Poly, base: &Int) -> Poly {
        let largest = self.interval(number).hi;
        let (mut result, mut exponent, mut power) = (Poly::ZERO, 1, base.clone());
        while largest.as_ref().is_none_or(|largest| power <= *largest) {
            let reaches = ge(number, power.clone());
            if power > IntTy::unsigned(128).max() {
                let beyond = self.pick_in(at_least(exponent), Why::Contents);
                return self.select(reaches, beyond, result);
            }
            result = self.select(reaches, exponent, result);
            (exponent, power) = (exponent + 1, power * base);
        }
        result
    }

    /// Whether the claim takes such a logarithm. Only then is the code's worth the cost of computing it exactly.
    pub fn claim_takes_logarithm(&self, method: &str) -> bool {
        self.inputs.mentioned.iter().any(|word| word == method)
    }

    pub fn along(&mut self, value: &Value, route: &[Hop]) -> Eval {
        let value = self.referent(value)?;
        let Some((hop, rest)) = route.split_first() else { return Ok(value) };
        let part = match (hop, value.shape()) {
            (
                Hop::Field(index, _),
                Some(Shape::Tuple | Shape::Struct(_) | Shape::Reverse | Shape::Range { .. }),
            ) => value.parts().get(*index),
            (Hop::Payload { variant, field, .. }, Some(Shape::Enum(_))) => {
                value.get(Part::variant(*variant)).and_then(|fields| fields.get(*field))
            }
            (Hop::View, Some(Shape::Generic)) => value.as_generic().map(|generic| generic.view),
            (Hop::Items, Some(Shape::Iter(_))) => match value.as_iter() {
                Some(Iter::Items { left, .. }) => Some(left),
                Some(Iter::Peekable { source, peeked }) if *peeked == Value::none() => {
                    return self.along(source, route);
                }
                _ => None,
            },
            (Hop::Items, Some(Shape::Generic)) => value.as_generic().map(|generic| generic.items),
            (Hop::View | Hop::Items, None) => Some(&value),
            _ => None,
        };
        let part = part.cloned().unwrap_or(Value::Unknown(Ty::Unknown, value.origin()));
        self.along(&part, rest)
    }
}

/// An element's `&mut` is not followed, so what it points to can change without the collection's stats.
fn is_behind_mut(ty: &Ty) -> bool {
    match ty {
        Ty::Mut(_) => true,
        Ty::Compound(Shape::Boxed, args) => is_behind_mut(&args[0]),
        _ => false,
    }
}
