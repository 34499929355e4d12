//! Finds the unsigned subtractions that a proof needs to panic. Release builds wrap there and carry on.

use std::collections::BTreeSet;

use crate::driver::{Proved, Session, Subject};
use crate::extract;
use crate::ir;
use crate::prove::Outcome;
use crate::source::Location;

pub(super) fn culprits(session: &Session, subject: &Subject, proved: &Proved) -> Vec<Location> {
    let all: BTreeSet<Location> = proved.subtractions.iter().cloned().collect();
    if all.is_empty() {
        return Vec::new();
    }
    let program = |wrapping: &BTreeSet<Location>| {
        let options = extract::Options { wrapping: wrapping.clone(), ..proved.options.clone() };
        session.extract(subject, options).ok().map(|extraction| extraction.program)
    };
    let checked = program(&BTreeSet::new()).map(|program| ir::simplify(&program).to_string());
    let holds = |wrapping: &BTreeSet<Location>| {
        program(wrapping).is_some_and(|program| {
            Some(ir::simplify(&program).to_string()) == checked
                || matches!(session.prove(&program), Outcome::Proved(_))
        })
    };
    if holds(&all) {
        return Vec::new();
    }
    if all.len() == 1 {
        return all.into_iter().collect();
    }
    // Let them wrap one after another, and blame each that the proof does not survive.
    let mut harmless = BTreeSet::new();
    let mut culprits = Vec::new();
    for subtraction in all {
        harmless.insert(subtraction.clone());
        if !holds(&harmless) {
            harmless.remove(&subtraction);
            culprits.push(subtraction);
        }
    }
    culprits
}
