//! The steps of iterators over elements and `char`s.

use super::super::maps::shared_item;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// Takes the first element out of `left`, a part of `iterator`. Gives it with the sequence that it was in.
    pub(super) fn next_element(
        &mut self,
        iterator: &Place,
        left: &Slot,
        how: Yield,
        end: Exit,
    ) -> Eval<(Value, Seq)> {
        let elements = self.seq_of_value(left.value)?;
        let ended = |this: &mut Self| {
            if how == Yield::Unfused {
                let more = this.fresh(&this.type_of(left.value), None)?;
                this.write(&left.place, more)?;
            }
            this.end_sweep(iterator)?;
            this.leave(end)
        };
        self.attempt(|this, empty| this.require_element(&elements, empty).map(|()| Value::Absent), ended)?;
        let (element, rest) = self.pop(&elements, Some(End::Front))?;
        self.write(&left.place, rest.into())?;
        self.swept(iterator, &element)?;
        Ok((element, elements))
    }

    /// The item that stands for an element of `from`: the element itself, or a reference to it.
    pub(super) fn handed_out(
        &mut self,
        element: Value,
        from: &Seq,
        how: Yield,
        owner: &Value,
        values_only: bool,
    ) -> Eval {
        if how == Yield::Shared {
            return Ok(shared_item(from, element));
        }
        if how != Yield::Mut || *owner == Value::Absent {
            return Ok(element);
        }
        let owner = self.pointee(owner)?;
        let lent = self.lend_element(&owner, element.clone())?;
        if from.kind != SeqKind::Map {
            return Ok(lent.into());
        }
        let key = element.get(Part::KEY).cloned().unwrap_or(Value::UNTRACKED);
        let value = lent.part(Part::VALUE).into();
        Ok(if values_only { value } else { Value::tuple([key.shared(), value]) })
    }

    /// The item of a range that `number` stands for. A sample that is a `char` is the range's end.
    pub(super) fn counted(&mut self, number: Poly, sample: &Value) -> Eval {
        match sample {
            Value::Char(last) => self.char_of(&number, &self.interval(&last.code).hull(&between(0, 0))),
            _ => Ok(Value::int(number, self.type_of(sample).int())),
        }
    }

    /// With an `offset`, each item says where its `char` starts.
    pub(super) fn next_char(
        &mut self,
        left: &Slot,
        offset: Option<&Slot>,
        backwards: bool,
        end: Exit,
    ) -> Eval {
        let text = self.seq_of_value(left.value)?;
        self.require_element(&text, end)?;
        let (c, rest) = self.pop_char(&text, Some(if backwards { End::Back } else { End::Front }))?;
        self.write(&left.place, rest.clone().into())?;
        let Some(offset) = offset else { return Ok(c) };
        let start = self.integer(offset.value.clone())?.poly;
        if backwards {
            return Ok(Value::tuple([self.usize(start + rest.len), c]));
        }
        self.add_to(&offset.place, &text.len - rest.len).map(|()| Value::tuple([self.usize(start), c]))
    }
}
