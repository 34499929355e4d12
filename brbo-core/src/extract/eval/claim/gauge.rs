//! The terms of a claim's size, and reading them off values.

use std::borrow::Cow;

use super::bound::{Entry, is_optional_buffer, optional_len};
use crate::extract::eval::Extractor;
use crate::extract::prelude::*;
use crate::spec::{self, Lambda, Quantity, Root};

#[derive(Clone)]
pub struct Term<'a> {
    pub factor: Poly,
    pub place: &'a spec::Place,
    pub gauge: Gauge<'a>,
}

#[derive(Clone, Copy)]
pub enum Gauge<'a> {
    Len,
    Reserved,
    Allocated,
    Guaranteed,
    Sum(&'a Lambda),
    Counter,
}

impl<'a> Term<'a> {
    pub fn of(extractor: &mut Extractor<'a>, term: &'a spec::Term, entry: &Entry) -> Eval<Term<'a>> {
        let gauge = match &term.quantity {
            Quantity::Len(_) => Gauge::Len,
            Quantity::Reserved(_) => Gauge::Reserved,
            Quantity::Sum(_, lambda) => Gauge::Sum(lambda),
            Quantity::Allocated(_) => Gauge::Allocated,
            Quantity::Counter(_) | Quantity::Stream(_) => Gauge::Counter,
        };
        let factor = extractor.claim_value(&term.factor, entry)?;
        if !extractor.surely(ge(&factor, 0)) {
            return extractor.refuse("a factor of the size may be negative", "use a positive constant");
        }
        let place = match &term.quantity {
            Quantity::Stream(stream) => &stream.counter,
            other => other.place(),
        };
        Ok(Term { factor, place, gauge })
    }

    pub fn root(&self) -> Option<&str> {
        match &self.place.root {
            Root::Name(name) => Some(name),
            Root::Return => None,
        }
    }
}

impl<'a> Extractor<'a> {
    /// The term's size in `operand`, without its factor. With `unclaimed`, it looks through `Ok` and `Some`
    /// and jumps there on `Err` and `None`.
    pub fn gauge(
        &mut self,
        mut operand: Operand,
        term: &Term<'a>,
        entry: &Entry,
        unclaimed: Option<Exit>,
    ) -> Eval<Option<Poly>> {
        let mut fields = Cow::from(&term.place.fields);
        let mut passed = 0;
        let mut owned = true;
        loop {
            owned &= !matches!(self.load(&operand)?, Value::Mut(_) | Value::Shared(_));
            if matches!(term.gauge, Gauge::Reserved | Gauge::Allocated | Gauge::Guaranteed)
                && self.load(&operand).map(|value| is_cow(&self.type_of(&value)))?
            {
                return self.give_up(
                    format!("`{}` is a `Cow`, whose capacity is not tracked", term.place),
                    "put the claim on a `Vec` or a `String`",
                );
            }
            operand = self.peel(operand)?;
            let value = self.load(&operand)?;
            if let (Some(unclaimed), Some(Shape::Enum(kind @ (EnumKind::Option | EnumKind::Result)))) =
                (unclaimed, value.shape())
            {
                operand = Operand::Value(self.unwrap_or_leave(&value, kind, unclaimed)?);
                continue;
            }
            if passed == fields.len()
                && passed == term.place.fields.len()
                && term.place.view.is_some()
                && let Some(inner) = self.shown_buffer(term.place, &self.type_of(&value))
            {
                fields.to_mut().extend(inner);
            } else if passed == fields.len()
                && let Some(inner) = value.adt().and_then(|id| self.wrapped_buffer(id))
            {
                self.spend()?;
                if passed == term.place.fields.len() {
                    self.check_view(term.place, &self.type_of(&value))?;
                }
                fields.to_mut().extend(inner);
            }
            if let Some(index) = fields.get(passed).and_then(|name| self.position_in(&value, name)) {
                if owned && unclaimed.is_none() && self.has_destructor(&value) {
                    return self.give_up(
                        format!("a `Drop` impl may change `{}`", term.place),
                        "put the claim on the methods that grow it, `drop` included",
                    );
                }
                operand = self.part_of(&operand, index)?;
                passed += 1;
                continue;
            }
            return Ok(Some(match (&value, term.gauge) {
                (Value::Unknown(..), _) => return self.unknown_size(term.place, &value),
                _ if passed < fields.len() && fields.len() > term.place.fields.len() => {
                    return self.unknown_size(term.place, &value);
                }
                _ if passed < fields.len() && !self.derefs(&value) => return Ok(None),
                (Value::Seq(seq), Gauge::Len) => seq.len.clone(),
                (Value::Seq(seq), Gauge::Reserved) => seq.room().asked,
                (Value::Seq(seq), Gauge::Allocated) => self.max(&seq.len, seq.room().asked),
                (Value::Seq(seq), Gauge::Guaranteed) => seq.room().guaranteed,
                (Value::Seq(seq), Gauge::Sum(lambda)) => self.claim_sum(seq, lambda, entry)?,
                (Value::Int(num), Gauge::Counter) => num.poly.clone(),
                _ if value.shape() == Some(Shape::Enum(EnumKind::Option))
                    && self.sees_through_option(term, entry) =>
                {
                    if !matches!(term.gauge, Gauge::Len) {
                        return self.give_up(
                            format!("`{}` is an `Option`, of which only the length is tracked", term.place),
                            "bound its `len()`",
                        );
                    }
                    let is_none = value.tag().is_some_and(|tag| *tag == Poly::constant(NONE));
                    if !is_none && (value.borrows() || !is_optional_buffer(&self.type_of(&value))) {
                        return self.unknown_size(term.place, &value);
                    }
                    self.measure(&value, &Measure::Read(Route::new(), optional_len()))?
                }
                (_, Gauge::Len) if value.shape() == Some(Shape::OsText) => {
                    self.measure(&value, &Measure::len())?
                }
                _ if value.shape() == Some(Shape::OsText) => {
                    return self.give_up(
                        format!(
                            "`{}` is a path or an `OsString`, of which only the length is tracked",
                            term.place
                        ),
                        "bound its `len()`",
                    );
                }
                _ if self.derefs(&value)
                    || self.has_method(&value, "len")
                    || matches!(value.shape(), Some(Shape::Generic | Shape::Converted)) =>
                {
                    return self.unknown_size(term.place, &value);
                }
                _ => return Ok(None),
            }));
        }
    }

    /// A local that is an `Option` is passed over, since it often shares its name with the buffer that is taken out of it.
    fn sees_through_option(&self, term: &Term, entry: &Entry) -> bool {
        let lends_buffer = |(name, value): &(String, Value)| {
            let ty = self.type_of(value);
            Some(name.as_str()) == term.root()
                && matches!(ty, Ty::Shared(_))
                && is_optional_buffer(&ty.arg(0))
        };
        let is_about_capacity = self.host.plan.as_ref().is_some_and(|plan| plan.forbids_reallocation());
        !is_about_capacity && (!term.place.fields.is_empty() || entry.values.iter().any(lends_buffer))
    }

    fn unknown_size<T>(&self, place: &spec::Place, value: &Value) -> Eval<T> {
        match self.reason(value.origin()) {
            Some(reason) => Err(Stop::Refused(reason.into())),
            None => self.give_up(
                format!("`{place}` is not known to be a text, a standard collection or an integer here"),
                "give the variable a type, or name the field that holds the buffer",
            ),
        }
    }
}

fn is_cow(ty: &Ty) -> bool {
    match ty {
        Ty::Shared(_) | Ty::Mut(_) | Ty::Compound(Shape::Boxed, _) => is_cow(&ty.arg(0)),
        _ => matches!(ty, Ty::Compound(Shape::Cow, _)),
    }
}
