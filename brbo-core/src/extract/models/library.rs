//! Calls of the models that are written in Rust.

use super::{Call, Interpreter};
use crate::extract::prelude::*;
use crate::typing::Callee;

/// The modules of the library.
pub const BOOL: &str = "standard::bool";
pub const BYTES: &str = "bytes";
pub const ENTRY: &str = "standard::entry";
pub const FUTURE: &str = "standard::future";
pub const FUTURES: &str = "futures";
pub const ITER: &str = "standard::iter";
pub const ITERATOR: &str = "standard::iterator";
pub const ITERTOOLS: &str = "itertools";
pub const OPTION: &str = "standard::option";
pub const RESULT: &str = "standard::result";
pub const TOKIO: &str = "tokio";

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    /// Declines if the module has no such function.
    pub fn library_call(&mut self, module: &str, name: &str, args: Vec<Value>, want: &Ty) -> Eval {
        let Some(function) = self.sources.library_function(module, name) else { return self.decline() };
        self.call_free_model(function, args, want)
    }

    /// Runs the function of the method's name, with `receiver` borrowed as its first parameter asks.
    pub fn library_method(&mut self, module: &str, receiver: &Operand, call: &Call) -> Eval {
        let Some(function) = self.sources.library_function(module, call.name) else { return self.decline() };
        let first = match self.types.signature(function).parameters.first() {
            Some(Ty::Shared(_)) => self.borrow(receiver, false)?,
            Some(Ty::Mut(_)) => self.borrow(receiver, true)?,
            _ => call.value.clone(),
        };
        self.call_free_model(function, [first].into_iter().chain(call.args.clone()).collect(), call.want)
    }

    /// Runs one of the library's free functions. Its generic parameters stay unknown and the values speak for
    /// themselves, but for a type that the function has to make a value of.
    pub fn call_free_model(&mut self, function: FnId, args: Vec<Value>, want: &Ty) -> Eval {
        if let Some(name) = self.sources[function].path.strip_prefix("intrinsics::") {
            return self.intrinsic(name, args);
        }
        let signature = self.types.signature(function);
        if signature.parameters.len() != args.len() {
            return self.decline();
        }
        let mut known = Generics::new();
        if let Some((parameter, receiver)) = signature.parameters.first().zip(args.first()) {
            parameter.fit(&self.forgotten_type(receiver).as_hint(), &mut known);
        }
        // Where rustc has not said so, an argument is still coerced to the type that the receiver gives it.
        let mut values = Vec::new();
        for (index, (parameter, arg)) in signature.parameters.iter().zip(args).enumerate() {
            let is_typed = index > 0 && parameter.opaque().is_none();
            values.push(if is_typed { self.coerce(arg, &parameter.filled(&known).as_hint())? } else { arg });
        }
        signature.output.fit(want, &mut known);
        let is_made = |name: &str| {
            let bounds = signature.bounds.get(name).and_then(Ty::opaque);
            bounds.is_some_and(|bounds| bounds.implements("Default") || bounds.implements("FromIterator"))
        };
        known.retain(|name, _| is_made(name));
        let generics =
            signature.holes.iter().map(|(name, hole)| (name.clone(), hole.filled(&known))).collect();
        H::run_model(self, Callee { function, generics }, values)
    }

    fn intrinsic(&mut self, name: &str, args: Vec<Value>) -> Eval {
        match (name, args.as_slice()) {
            ("unfold" | "unfold_with_hint", [state, step]) => {
                let has_hint = name != "unfold";
                Ok(Iter::Unfold { has_hint, state: state.clone(), step: step.clone() }.into())
            }
            ("any_index", [len]) => {
                let len = self.size(len.clone())?;
                let index = self.pick(0, len - 1, Why::Contents);
                Ok(self.usize(index))
            }
            _ => self.decline(),
        }
    }
}
