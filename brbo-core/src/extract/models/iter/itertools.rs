//! Finds the library's function for a method or a function of `itertools`.

use super::super::Call;
use super::super::library::ITERTOOLS;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

/// The modelled methods that take `&mut self`. Their functions get a reference as the iterator.
const BORROWING: [&str; 3] = ["find_position", "join", "next_tuple"];

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn itertools_method(&mut self, call: &Call) -> Eval {
        let source = match BORROWING.contains(&call.name) {
            true => self.in_place(call).and_then(|place| self.iterator_of(place.into()))?,
            false => self.source(call)?,
        };
        let name = match call.turbofish {
            [Ty::Compound(Shape::Tuple, parts)] if call.name.contains("tuple") => {
                format!("{}_{}", call.name, parts.len())
            }
            _ => call.name.to_owned(),
        };
        self.itertools_function(&name, [source].into_iter().chain(call.args.clone()).collect(), call.want)
    }

    pub fn itertools_function(&mut self, name: &str, args: Vec<Value>, want: &Ty) -> Eval {
        // The real adaptors have their own `fold`, which calls their source's.
        if !args.iter().all(|arg| self.overrides_nothing(arg)) {
            return self.decline();
        }
        // Counting the unique items clones none, so it must not show whether they are cloned.
        if name == "unique" && args.iter().any(|source| self.cloning_may_show(source)) {
            return self.decline();
        }
        self.library_call(ITERTOOLS, name, args, want)
    }

    fn cloning_may_show(&self, source: &Value) -> bool {
        let has_own_clone =
            |part: &Value| matches!(part, Value::Seq(seq) if !self.clones_faithfully(&seq.elem));
        !self.types.candidates("clone").is_empty()
            && (self.step_shows(source) || source.any(&mut |part| has_own_clone(part)))
    }
}
