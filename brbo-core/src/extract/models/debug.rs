//! How many bytes `{:?}` takes for text, for the standard containers, and for types that derive `Debug`.

use super::widths::Spec;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

/// Values that nest deeper, as those of a recursive type do, have no known length.
const MAX_DEPTH: usize = 4;
/// `, ` between two items, `: ` after a name, and a pair of brackets or quotes.
const PAIR: i32 = 2;
/// `\u{7f}`, for one byte.
const LONGEST_ESCAPE: i32 = 6;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// `None` if it is not known. `spec` has no width and no precision.
    pub fn debug_len(&mut self, value: &Value, spec: &Spec<Poly>) -> Eval<Option<Poly>> {
        let len = |this: &mut Self| this.inner_len(value, spec, 0).map(|len| Value::int(len, None));
        Ok(match self.or_else(len, |_, _| Ok(Value::Absent))? {
            Value::Int(len) => Some(len.poly),
            _ => None,
        })
    }

    fn inner_len(&mut self, value: &Value, spec: &Spec<Poly>, depth: usize) -> Eval<Poly> {
        let value = self.referent(value)?;
        match (&value, value.shape()) {
            (Value::Int(_) | Value::Bool(_) | Value::Unknown(Ty::Float(_), _), _) => {
                Ok(self.rendered(&value, spec)?.ok_or(Stop::Declined(None))?.len)
            }
            (Value::Char(c), _) => Ok(self.escaped_len(c) + PAIR),
            (Value::Seq(seq), _) if seq.kind.is_text() => {
                Ok(self.pick(&seq.len, &seq.len * LONGEST_ESCAPE, Why::Contents) + PAIR)
            }
            // `{:#?}` spreads the others over lines.
            _ if spec.alternate || depth == MAX_DEPTH => self.decline(),
            (Value::Seq(seq), _) if !seq.kind.is_bytes() => self.list_len(seq, spec, depth),
            (_, Some(Shape::Tuple)) => {
                let comma = i32::from(value.parts().len() == 1);
                Ok(self.fields_len(value.parts(), spec, depth)? + PAIR + comma)
            }
            (_, Some(Shape::Struct(id))) if self.types.derives(id, "Debug") => {
                self.record_len(&self.sources[id].name, &self.type_of(&value), 0, &value, spec, depth)
            }
            (_, Some(Shape::Enum(EnumKind::User(id)))) if !self.types.derives(id, "Debug") => self.decline(),
            (_, Some(Shape::Enum(kind))) => {
                let (Some(tag), variants) = (value.tag(), value.variants()) else { return self.decline() };
                let ty = self.type_of(&value);
                let len = self.switch(tag, variants.len(), |this, index| {
                    let len = this.record_len(
                        this.types.variant_name(kind, index),
                        &ty,
                        index,
                        &variants[index],
                        spec,
                        depth,
                    )?;
                    Ok(Value::int(len, None))
                })?;
                Ok(self.integer(len)?.poly)
            }
            _ => self.decline(),
        }
    }

    /// The fields and the commas between them.
    fn fields_len(&mut self, fields: &[Value], spec: &Spec<Poly>, depth: usize) -> Eval<Poly> {
        let commas = Poly::constant(fields.len().saturating_sub(1)) * PAIR;
        fields.iter().try_fold(commas, |sum, field| Ok(sum + self.inner_len(field, spec, depth + 1)?))
    }

    /// `Name`, `Name(a, b)` or `Name { x: a, y: b }`.
    fn record_len(
        &mut self,
        name: &str,
        ty: &Ty,
        variant: usize,
        fields: &Value,
        spec: &Spec<Poly>,
        depth: usize,
    ) -> Eval<Poly> {
        let declared = self.types.fields(ty, variant);
        if *fields == Value::Absent {
            return Err(Stop::Diverged);
        }
        if fields.parts().len() != declared.len() {
            return self.decline();
        }
        let punctuation = match declared.first() {
            None => 0,
            Some(first) if &*first.name == "0" => "()".len(),
            Some(_) => {
                " {  }".len() + declared.iter().map(|field| field.name.len() + ": ".len()).sum::<usize>()
            }
        };
        Ok(self.fields_len(fields.parts(), spec, depth)? + Poly::constant(name.len() + punctuation))
    }

    /// `[a, b]`, `{a, b}` or `{k: v}`.
    fn list_len(&mut self, seq: &Seq, spec: &Spec<Poly>, depth: usize) -> Eval<Poly> {
        let items = match seq.elem.peeled() {
            _ if seq.len.is_zero() => Poly::ZERO,
            Ty::Seq(kind, ..) if kind.is_text() => {
                let total = self.stat(seq, &Stat::Sum(Measure::len()))?;
                self.pick(&total, &total * LONGEST_ESCAPE, Why::Contents) + &seq.len * PAIR
            }
            elem => {
                let start = self.checkpoint();
                let each = self.as_trial(|this| {
                    this.fresh(elem, None).and_then(|element| this.inner_len(&element, spec, depth + 1))
                });
                let range = each.map(|each| self.interval(&each));
                self.roll_back(start);
                let Ok(Range { lo: Some(lo), hi: Some(hi) }) = range else { return self.decline() };
                // A map's pair has no brackets.
                let brackets = &seq.len * if seq.kind == SeqKind::Map { PAIR } else { 0 };
                self.pick(&seq.len * lo, &seq.len * hi, Why::Contents) - brackets
            }
        };
        Ok(items + self.max(&seq.len - 1, 0) * PAIR + PAIR)
    }
}
