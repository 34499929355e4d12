//! The steps of iterators over elements, numbers and `char`s.

use super::super::maps::shared_item;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub(super) fn next_item(&mut self, place: &Place, parts: &[Value], how: Yield, end: Exit) -> Eval {
        let left = self.seq_of_value(&parts[0])?;
        let ended = |this: &mut Self| {
            if how == Yield::Unfused {
                let more = this.fresh(&this.type_of(&parts[0]), None)?;
                this.write(&place.part(0), more)?;
            }
            this.end_sweep(place)?;
            this.leave(end)
        };
        self.attempt(|this, empty| this.require_element(&left, empty).map(|()| Value::Absent), ended)?;
        let (item, rest) = self.pop(&left, Some(End::Front))?;
        self.write(&place.part(0), rest.into())?;
        self.swept(place, &item)?;
        Ok(match (how, parts) {
            (Yield::Shared, _) => shared_item(&left, item),
            (Yield::Mut, [_, owner, values_only @ ..]) => {
                let owner = self.pointee(owner)?;
                let lent = self.lend_element(&owner, item.clone())?;
                match (left.kind, values_only) {
                    (SeqKind::Map, []) => Value::tuple([
                        item.parts().first().cloned().unwrap_or(Value::UNTRACKED).shared(),
                        lent.part(1).into(),
                    ]),
                    (SeqKind::Map, _) => lent.part(1).into(),
                    _ => lent.into(),
                }
            }
            _ => item,
        })
    }

    pub(super) fn next_number(&mut self, place: &Place, parts: &[Value], backwards: bool, end: Exit) -> Eval {
        let next = self.integer(parts[0].clone())?.poly;
        if parts[1] != Value::Absent {
            let limit = self.integer(parts[1].clone())?.poly;
            self.require(lt(&next, &limit), end)?;
            if backwards {
                self.add_to(&place.part(1), -1)?;
                return self.counted(limit - 1, &parts[2]);
            }
        }
        self.add_to(&place.part(0), 1)?;
        self.counted(next, &parts[2])
    }

    /// The item of a range that `number` stands for. A sample that is a `char` is the range's end.
    pub(super) fn counted(&mut self, number: Poly, sample: &Value) -> Eval {
        match sample {
            Value::Char(last) => self.char_of(&number, &self.interval(&last.code).hull(&between(0, 0))),
            _ => Ok(Value::int(number, self.type_of(sample).int())),
        }
    }

    pub(super) fn next_char(
        &mut self,
        place: &Place,
        parts: &[Value],
        indexed: bool,
        backwards: bool,
        end: Exit,
    ) -> Eval {
        let left = self.seq_of_value(&parts[0])?;
        self.require_element(&left, end)?;
        let (c, rest) = self.pop_char(&left, Some(if backwards { End::Back } else { End::Front }))?;
        self.write(&place.part(0), rest.clone().into())?;
        if !indexed {
            return Ok(c);
        }
        let offset = self.integer(parts[1].clone())?.poly;
        if backwards {
            return Ok(Value::tuple([self.usize(offset + rest.len), c]));
        }
        self.add_to(&place.part(1), &left.len - rest.len).map(|()| Value::tuple([self.usize(offset), c]))
    }
}
