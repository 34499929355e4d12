//! Confirms a run with the exact interpreter, and describes it.

use rustc_hash::FxHashSet;

use super::Counterexample;
use super::hunt::Run;
use crate::ir::{Cause, Command, Effect, Int, Machine, Program, Var};

/// `None` if machine integers misled the search. Only the `relevant` inputs are reported.
pub fn replay(program: &Program, run: &Run, relevant: &[Var]) -> Option<Counterexample> {
    let given = |var| {
        run.inputs.iter().find(|&&(input, _)| input == var).map_or(Int::ZERO, |&(_, value)| value.into())
    };
    let mut machine = Machine::new(program, given);
    let mut last_use = None;
    // By variable, the havoc of contents that wrote it, until something reads it.
    let mut unread = vec![None; program.vars.len()];
    let mut contents = FxHashSet::default();
    for &(edge, value) in &run.path {
        let step = &program.graph[edge];
        contents.extend(step.command.reads().filter_map(|var| unread[var.index()].take()));
        match (machine.take(edge, |_| value.into()), &step.command) {
            (Effect::Blocked, _) => return None,
            (Effect::Failed, Command::Check(check)) => {
                let mut contents = Vec::from_iter(contents);
                contents.sort();
                return Some(Counterexample {
                    inputs: relevant
                        .iter()
                        .map(|&input| (input, machine.values[input.index()].clone()))
                        .collect(),
                    size: machine.total(check),
                    side: check.side,
                    bound: machine.evaluate(&check.bound),
                    site: step.site,
                    last_use,
                    contents,
                });
            }
            (_, Command::Use(..)) => last_use = step.site,
            (_, Command::Havoc(havoc)) => {
                unread[havoc.var.index()] = step.site.filter(|_| havoc.cause == Cause::Contents);
            }
            _ => {}
        }
    }
    None
}
