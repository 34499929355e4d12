//! The evaluator's answers to what the machine and the models ask of it.

use std::rc::Rc;

use proc_macro2::Span;

use super::claim::Before;
use super::frame::Bindings;
use super::{Evaluator, Extractor};
use crate::extract::machine::ClaimNeeds;
use crate::extract::models::Interpreter;
use crate::extract::prelude::*;
use crate::source::ScopeId;
use crate::typing::Callee;

impl<'a> Host<'a> for Evaluator<'a> {
    type Variables = Bindings;
    type Sizes = Vec<Before>;

    fn variables(&self) -> Bindings {
        self.frame.bindings.clone()
    }

    fn restore_variables(&mut self, earlier: Bindings) {
        self.frame.bindings = earlier;
    }

    fn calls(&self) -> &Rc<[Span]> {
        &self.frame.calls
    }

    fn is_in_claimed_function(&self) -> bool {
        self.frame.own
    }

    fn captures(&self, callable: CallableId) -> &[Cell] {
        self.callables[callable.0].captures()
    }

    fn next_callable(&self) -> CallableId {
        CallableId(self.callables.len())
    }

    fn claim(&self) -> ClaimNeeds {
        self.plan.as_ref().map_or_else(ClaimNeeds::default, |plan| ClaimNeeds {
            watches_variables: plan.watched().next().is_some(),
            counts_moves: plan.counts_moves(),
            bounds_requests: plan.bounds_requests(),
            forbids_reallocation: plan.forbids_reallocation(),
            ignores_panics: plan.when != crate::spec::When::Always,
        })
    }

    fn coerce(machine: &mut Extractor<'a>, value: Value, ty: &Ty) -> Eval {
        machine.coerce(value, ty)
    }

    fn escape_callable(machine: &mut Extractor<'a>, callable: CallableId, origin: Origin) -> Eval<()> {
        machine.forget_effects_of(callable, origin)
    }

    fn before_store(machine: &mut Extractor<'a>, target: &Target, new: &Value) -> Eval<Vec<Before>> {
        machine.check_replaced(target, new)?;
        let sizes = machine.watched_sizes(target)?;
        machine.note_growth(target, new);
        Ok(sizes)
    }

    fn after_store(machine: &mut Extractor<'a>, target: &Target, before: Vec<Before>) -> Eval<()> {
        machine.report_sizes(before)?;
        machine.check_moved_bound(target)
    }

    fn admit(machine: &mut Extractor<'a>, value: Value, is_input: bool) -> Eval {
        machine.admit(value, is_input)
    }

    fn part_with(machine: &mut Extractor<'a>, value: &Value) -> Eval<()> {
        machine.check_owned(value)
    }

    fn show(machine: &mut Extractor<'a>, value: &Value) -> Eval<()> {
        machine.check_shown(value)
    }

    fn built(machine: &mut Extractor<'a>, value: Value) -> Eval {
        machine.check_built(value)
    }

    fn check_watched(machine: &mut Extractor<'a>, variable: Cell) -> Eval<()> {
        machine.check_binding(variable)
    }

    fn end_of_scope(machine: &mut Extractor<'a>, first: Cell, result: &Value) -> Eval<()> {
        machine.drop_guards_from(first, result)?;
        machine.check_cells_from(first)?;
        machine.end_watches(first)
    }

    fn may_unwind(machine: &mut Extractor<'a>, written: Option<(&Target, &Value)>) -> Eval<()> {
        machine.may_unwind(written)
    }
}

impl<'a> Interpreter<'a> for Evaluator<'a> {
    fn scope(&self) -> ScopeId {
        self.frame.scope
    }

    fn function(&self) -> Option<FnId> {
        self.frame.stack.last().copied()
    }

    fn is_in_constant(&self) -> bool {
        self.caches.depth > 0 && self.frame.stack.is_empty()
    }

    fn drops_result_of(&self, method: &str) -> bool {
        match (self.surroundings.statement, self.surroundings.expression) {
            (Some(syn::Stmt::Expr(whole @ syn::Expr::MethodCall(call), Some(_))), Some(current)) => {
                std::ptr::eq(whole, current) && Name::of(&call.method).text == method
            }
            _ => false,
        }
    }

    fn is_own_parameter(machine: &Extractor<'a>, ty: &Ty) -> bool {
        // An argument may have been given the type of a callee's own parameter, which can have the same name.
        let takes_any_type = |&function: &FnId| {
            machine.types.signature(function).parameters.iter().any(|ty| matches!(ty.peeled(), Ty::Hole(_)))
        };
        machine.host.own_parameters.contains(ty)
            && !machine.host.frame.stack.iter().skip(1).any(takes_any_type)
    }

    fn call_value(machine: &mut Extractor<'a>, function: &Value, args: Vec<Value>) -> Eval {
        args.iter().for_each(|arg| machine.guards.abandon(arg));
        let result = machine.call_operand(&Operand::Value(function.clone()), args, &Ty::Unknown);
        result.inspect(|result| machine.guards.abandon(result))
    }

    fn call_function(machine: &mut Extractor<'a>, callee: Callee, args: Vec<Value>, want: &Ty) -> Eval {
        // A model does not say when it drops what it gets.
        args.iter().for_each(|arg| machine.guards.abandon(arg));
        machine.enter_function(callee, args, want).inspect(|result| machine.guards.abandon(result))
    }

    fn run_model(machine: &mut Extractor<'a>, callee: Callee, args: Vec<Value>) -> Eval {
        machine.start_model(callee, args)
    }

    fn duplicated(machine: &mut Extractor<'a>, value: Value) -> Eval {
        machine.duplicated(value)
    }

    fn discriminant(machine: &mut Extractor<'a>, kind: EnumKind, tag: &Poly) -> Eval {
        machine.discriminant(kind, tag)
    }

    fn may_coerce(machine: &mut Extractor<'a>, value: &Value) {
        machine.may_coerce(value);
    }
}
