//! What the models ask of whoever runs the crate's own code.

use crate::extract::prelude::*;
use crate::source::ScopeId;
use crate::typing::Callee;

/// Runs the closures and impls that the standard library calls back.
pub trait Interpreter<'a>: Host<'a> {
    /// Where the code that is being run stands.
    fn scope(&self) -> ScopeId;

    /// The function that is being run, unless it is a constant.
    fn function(&self) -> Option<FnId>;

    /// Whether the code that is being run is the text of a constant, which the compiler evaluates.
    fn is_in_constant(&self) -> bool;

    /// Whether the call that is being run is one of this method, and a whole statement.
    fn drops_result_of(&self, method: &str) -> bool;

    /// Whether the type is a generic parameter of the function that the claim is on.
    fn is_own_parameter(machine: &Machine<'a, Self>, ty: &Ty) -> bool;

    fn call_value(machine: &mut Machine<'a, Self>, function: &Value, args: Vec<Value>) -> Eval;

    fn call_function(machine: &mut Machine<'a, Self>, callee: Callee, args: Vec<Value>, want: &Ty) -> Eval;

    /// Runs one of the library's functions on arguments that have their types.
    fn run_model(machine: &mut Machine<'a, Self>, callee: Callee, args: Vec<Value>) -> Eval;

    /// `value` as a copy leaves it, which matters for a closure that has state of its own.
    fn duplicated(machine: &mut Machine<'a, Self>, value: Value) -> Eval;

    /// What `as` gives for an enum without fields.
    fn discriminant(machine: &mut Machine<'a, Self>, kind: EnumKind, tag: &Poly) -> Eval;

    /// Notes that `value` stands where it may be coerced to a type that is not written.
    fn may_coerce(machine: &mut Machine<'a, Self>, value: &Value);
}

impl<'a, H: Interpreter<'a>> Machine<'a, H> {
    pub fn call_value(&mut self, function: &Value, args: Vec<Value>) -> Eval {
        H::call_value(self, function, args)
    }

    pub fn call_function(&mut self, callee: Callee, args: Vec<Value>, want: &Ty) -> Eval {
        H::call_function(self, callee, args, want)
    }
}
