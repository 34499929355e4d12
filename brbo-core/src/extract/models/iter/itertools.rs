//! Finds the library's function for a method or a function of `itertools`.

use super::super::Call;
use super::super::library::ITERTOOLS;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn itertools_method(&mut self, call: &Call) -> Eval {
        let source = self.source(call)?;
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
        self.library_call(ITERTOOLS, name, args, want)
    }
}
