//! Goes through the buffers of one function, and leaves out those that would tell its author nothing.

use std::collections::BTreeSet;

use super::bound::{Inferred, Quest};
use super::{Candidate, capacity};
use crate::driver::{Blocked, Session};
use crate::extract::{self, Buffer, BufferKind, Extraction, SiteKind};
use crate::ir::Command;
use crate::report::Diagnostic;
use crate::report::wording::Failure;
use crate::source::Location;

/// What was found out about one buffer.
pub struct Surveyed {
    pub buffer: Buffer,
    pub bound: Result<Inferred, Failure>,
    pub short_hint: Option<Diagnostic>,
}

impl Surveyed {
    pub fn blocked(&self, function: &Candidate) -> Option<Blocked> {
        Some(Blocked::new(function.id, &self.buffer.place, self.bound.as_ref().err()?))
    }
}

pub fn survey(session: &Session, function: &Candidate) -> Vec<Surveyed> {
    let id = function.id;
    let mut buffers = session.with(|sources| extract::survey(sources, id));
    buffers.sort_by_key(|buffer| buffer.kind == BufferKind::Returned);
    let mut found = Vec::<Surveyed>::new();
    let mut bounded_changes = Vec::new();
    for buffer in buffers {
        let (quest, returned) =
            (Quest::length_of(id, &buffer.place, None), buffer.kind == BufferKind::Returned);
        let extraction = quest.extract(session);
        let changes = extraction.as_ref().map(changes).unwrap_or_default();
        // Most returned buffers are a local under another name.
        if returned && (bounded_changes.contains(&changes) || extraction.as_ref().is_ok_and(only_hands_on)) {
            continue;
        }
        let bound = extraction.and_then(|extraction| quest.pursue(session, &extraction));
        let repeats = |other: &Surveyed| match (&other.bound, &bound) {
            _ if other.buffer.kind != BufferKind::Local => false,
            (Ok(theirs), Ok(ours)) => theirs.bound == ours.bound,
            (theirs, ours) => theirs.is_err() && ours.is_err(),
        };
        if !returned || !found.iter().any(repeats) {
            bounded_changes.extend((!returned && bound.is_ok()).then_some(changes));
            let short_hint = capacity::short_hint(session, function, &buffer, bound.as_ref().ok());
            found.push(Surveyed { buffer, bound, short_hint });
        }
    }
    found
}

/// The places in the source that change the size.
fn changes(extraction: &Extraction) -> BTreeSet<Location> {
    let uses =
        extraction.program.graph.edge_weights().filter(|step| matches!(step.command, Command::Use(..)));
    uses.filter_map(|step| Some(extraction.sites[step.site?.0 as usize].location.clone())).collect()
}

/// Whether the result is just a field of `self`, moved or copied, as in a getter.
fn only_hands_on(extraction: &Extraction) -> bool {
    let program = &extraction.program;
    let mut amounts = program.graph.edge_weights().filter_map(|step| match &step.command {
        Command::Use(_, amount) => Some(amount),
        _ => None,
    });
    let copied = amounts.next().and_then(|amount| amount.as_var()).filter(|_| amounts.next().is_none());
    copied.is_some_and(|var| program.is_input(var) && program.var(var).name.starts_with("self."))
        && extraction.sites.iter().all(|site| site.kind != SiteKind::Loop)
}
