//! Tests of the whole prover, on programs in the IR's text form.

mod certificates;
mod claims;
mod ghosts;
mod random;

use super::attempts::prove;
use super::{Options, Outcome, Proof};
use crate::decompose::Strategy;
use crate::ir::{Program, simplify};

fn parse(text: &str) -> Program {
    text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The search for a proof alone, so that a false claim tests the prover and not the interpreter.
fn proof(program: &Program, amortize: Option<Strategy>) -> Option<Proof> {
    prove(program, &simplify(program), &Options { amortize, ..Options::default() }, &|_, _| false)
        .ok()
        .flatten()
}

fn decide(text: &str) -> Outcome {
    super::decide(&parse(text), &Options::default())
}
