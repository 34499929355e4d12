//! A map's `Entry`, and the `VacantEntry` or `OccupiedEntry` in it, which is an entry whose variant is known.

use super::Call;
use super::library::ENTRY;
use super::maps::value_of;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// Goes on where `entry` is the variant of this name, and gives its fields.
    pub fn entry_variant(&mut self, entry: &Value, variant: &str, fail: Exit) -> Eval<Operand> {
        let Some(entry) = entry.as_map_entry() else { return self.decline() };
        let present = Poly::from(i32::from(variant == "Occupied"));
        self.require(eq(&entry.present, &present), fail)?;
        Ok(Operand::Value(Value::tuple([MapEntry { present, ..entry }.into()])))
    }

    pub fn entry_method(&mut self, call: &Call) -> Eval {
        let Some(MapEntry { map: place, key, present }) = &call.value.as_map_entry() else {
            return self.decline();
        };
        let map = &self.seq_at(place)?;
        let existing = |this: &mut Self, absent| {
            let pair = this.found(map, present, absent)?;
            this.lend_value(place, pair)
        };
        match (call.name, call.args.as_slice(), as_index(present)) {
            ("insert", [value], Some(0)) => {
                let value = self.coerce(value.clone(), &map.elem.arg(1))?;
                let pair = self.detach(&Value::tuple([key.clone(), value]))?;
                self.add_new(place, pair.clone())?;
                self.lend_value(place, pair)
            }
            ("key", [], Some(0)) => Ok(self.freeze(key)?.shared()),
            ("into_key", [], _) => Ok(key.clone()),
            // The key in the map is equal to the one that was given, but need not be as long.
            ("key", [], _) => Ok(self.fresh(&self.type_of(key), None)?.shared()),
            ("get", [], Some(1)) => {
                let pair = self.assume_passes(|this, absent| this.found(map, present, absent))?;
                Ok(value_of(map, pair).shared())
            }
            ("get_mut" | "into_mut", [], Some(1)) => self.assume_passes(existing),
            ("insert", [new], Some(1)) => {
                let value = self.assume_passes(existing)?;
                self.replace_at(&value, new.clone())
            }
            ("remove" | "remove_entry", [], Some(1)) => {
                let pair = self.assume_passes(|this, absent| this.remove_found(place, present, absent))?;
                Ok(if call.name == "remove" { value_of(map, pair) } else { pair })
            }
            _ => {
                let want = Ty::Mut(map.elem.arg(1).meet(&call.want.arg(0)).into());
                self.library_method(ENTRY, &call.receiver, &Call { want: &want, ..call.clone() })
            }
        }
    }
}
