//! Moving and copying a value out of its place.

use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// Copies or moves the value out of an operand.
    pub fn take(&mut self, operand: &Operand) -> Eval {
        let value = self.load(operand)?;
        if let Operand::At(place) = operand {
            self.move_guards(place, &value);
        }
        if let Operand::At(place) = operand
            && self.host.claim().counts_moves
            && let Some(vacated) = vacated(&value)
        {
            self.write(place, vacated)?;
        }
        if matches!(operand, Operand::Value(_)) { Ok(value) } else { H::duplicated(self, value) }
    }
}

/// What a move leaves behind, if the value is sure not to be `Copy`.
fn vacated(value: &Value) -> Option<Value> {
    match value {
        Value::Seq(seq) if seq.kind.is_never_copy() => Some(Seq { room: None, ..seq.resized(0) }.into()),
        Value::Compound(compound)
            if matches!(compound.shape, Shape::Tuple | Shape::Struct(_) | Shape::Boxed) =>
        {
            let parts: Vec<_> = compound.parts.iter().map(vacated).collect();
            let kept = parts
                .iter()
                .zip(&compound.parts)
                .map(|(new, old)| new.clone().unwrap_or_else(|| old.clone()));
            parts.iter().any(Option::is_some).then(|| value.with_parts(kept.collect()))
        }
        _ => None,
    }
}
