//! Reads the dependencies from a registry or from git that stand in the way of a proof, and tries that proof again.
//!
//! Each function gets only the crates that its own failures have named, so no verdict depends on another claim.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::Result;
use brbo_core::{Diagnostic, Level, Note, Verdict, Wanted};

use super::retry::{Retryable, Take};
use crate::args::Common;
use crate::cargo::{External, Unit, Workspace};
use crate::output::Output;

/// How often one function is tried again, each time with more crates.
const MOST_ROUNDS: usize = 8;

/// The source of the external crates that are read for one function, in megabytes.
const MOST_MEGABYTES: u64 = 4;

type Libraries<'a> = BTreeSet<External<'a>>;

pub struct Reader<'r, 'a> {
    pub workspace: &'a Workspace,
    pub unit: &'r Unit<'a>,
    pub args: &'r Common,
    pub output: &'r Output,
}

pub struct Outcome<T> {
    pub result: T,
    /// False if a dependency could not be recorded, which another run may manage.
    pub is_final: bool,
}

/// What has been done for one function.
#[derive(Clone, Default)]
struct Progress<'a> {
    read: Libraries<'a>,
    /// Those of them that the latest round added.
    latest: Libraries<'a>,
    /// The libraries that it wants and cannot have, each with the reason.
    refused: BTreeMap<External<'a>, String>,
}

impl Progress<'_> {
    fn give_up_latest(&mut self, reason: &str) {
        self.read.retain(|library| !self.latest.contains(library));
        self.refused.extend(self.latest.iter().map(|&library| (library, reason.to_owned())));
    }
}

impl<'a> Reader<'_, 'a> {
    /// `analyse` is given the libraries to read, and the functions to try again. `None` stands for the user's choice.
    pub fn run<T: Retryable>(
        &self,
        analyse: impl Fn(&Libraries<'a>, Option<&BTreeSet<String>>) -> Result<T>,
    ) -> Result<Outcome<T>> {
        let mut outcome = Outcome { result: analyse(&Libraries::new(), None)?, is_final: true };
        let mut wanted = outcome.result.take_wanted();
        // Trouble with a dependency's source must not cost the verdicts that are already there.
        let again = |libraries: &Libraries<'a>, functions: Option<&BTreeSet<String>>| {
            let result = catch_unwind(AssertUnwindSafe(|| analyse(libraries, functions)));
            result.map_or(Err("brbo crashed on it, which is a bug in brbo".to_owned()), |result| {
                result.map_err(|error| error.root_cause().to_string())
            })
        };

        // The macros that have claims in their arguments come first, and are read for all functions.
        let mut shared = Progress::default();
        for round in 0..=MOST_ROUNDS {
            let Some(hiding) = wanted.iter().find(|wanted| wanted.function.is_none()) else { break };
            let libraries = self.within_limits(&mut shared, hiding, round);
            outcome.is_final &= self.workspace.record(&libraries, self.args, self.output);
            if !self.add_recorded(&mut shared, libraries) {
                break;
            }
            match again(&shared.read, None) {
                Ok(whole) => {
                    let earlier = std::mem::replace(&mut outcome.result, whole);
                    outcome.result.absorb(earlier, Take::Proofs);
                    wanted = outcome.result.take_wanted();
                }
                Err(reason) => shared.give_up_latest(&reason),
            }
        }

        let mut functions: BTreeMap<String, Progress<'a>> = BTreeMap::new();
        for round in 0..=MOST_ROUNDS {
            let mut additions = BTreeMap::new();
            for wanted in std::mem::take(&mut wanted) {
                let Some(function) = &wanted.function else { continue };
                let progress = functions.entry(function.clone()).or_insert_with(|| shared.clone());
                additions.insert(function.clone(), self.within_limits(progress, &wanted, round));
            }
            let all = additions.values().flatten().copied().collect();
            outcome.is_final &= self.workspace.record(&all, self.args, self.output);

            let mut batches: BTreeMap<Libraries<'a>, BTreeSet<String>> = BTreeMap::new();
            for (function, libraries) in additions {
                let progress = functions.entry(function.clone()).or_default();
                if self.add_recorded(progress, libraries) {
                    batches.entry(progress.read.clone()).or_default().insert(function);
                }
            }
            for (libraries, batch) in batches {
                match again(&libraries, Some(&batch)) {
                    Ok(mut retry) => {
                        wanted.extend(retry.take_wanted());
                        outcome.result.absorb(retry, Take::All);
                    }
                    Err(reason) => {
                        batch.into_iter().for_each(|function| {
                            functions.entry(function).or_default().give_up_latest(&reason)
                        });
                    }
                }
            }
        }
        outcome.result.each_failure(&mut |function, error| {
            self.annotate(error, functions.get(function).unwrap_or(&shared))
        });
        Ok(outcome)
    }

    /// The wanted libraries that are new, and that the limits leave room for.
    fn within_limits(&self, progress: &mut Progress<'a>, wanted: &Wanted, round: usize) -> Libraries<'a> {
        let mut libraries = self.workspace.external(self.unit, &progress.read, &wanted.crates);
        libraries
            .retain(|library| !progress.read.contains(library) && !progress.refused.contains_key(library));
        let mut size: u64 = progress.read.iter().map(|library| library.size()).sum();
        libraries.retain(|&library| {
            let reason = match size + library.size() {
                _ if round == MOST_ROUNDS => format!("a function is tried again only {MOST_ROUNDS} times"),
                total if total > MOST_MEGABYTES << 20 => {
                    format!("at most {MOST_MEGABYTES} MB of dependencies are read for one function")
                }
                total => {
                    size = total;
                    return true;
                }
            };
            progress.refused.insert(library, reason);
            false
        });
        libraries
    }

    /// Tells whether any of the libraries can be read.
    fn add_recorded(&self, progress: &mut Progress<'a>, libraries: Libraries<'a>) -> bool {
        progress.latest.clear();
        for library in libraries {
            match self.workspace.record_of(library) {
                Ok(_) => drop(progress.latest.insert(library)),
                Err(reason) => drop(progress.refused.insert(library, reason)),
            }
        }
        progress.read.extend(&progress.latest);
        !progress.latest.is_empty()
    }

    /// Says what could not be read, and replaces the advice to edit a dependency.
    fn annotate(&self, error: &mut Diagnostic, progress: &Progress<'a>) {
        // The first label is on the cause.
        let cause = error.secondary.first().map(|label| &*label.location.file);
        let has_cause = |library: &&External<'a>| {
            let record = self.workspace.record_of(**library);
            record.is_ok_and(|record| cause.is_some_and(|file| record.sources.contains_key(file)))
        };
        let is_unsupported = error.level == Level::Error && error.code == Verdict::Unsupported.to_string();
        if let Some(library) = progress.read.iter().find(has_cause).filter(|_| is_unsupported) {
            error.notes.retain(|note| !matches!(note, Note::Help(_)));
            error.notes.push(Note::Fact(format!("this code is in the dependency {library}")));
            let help = "write a function whose body is only your call into it, and say what that does with \
                        `#[bound(trusted, describes_callee, ..)]`";
            error.notes.push(Note::Help(help.to_owned()));
        }
        let refusals = progress
            .refused
            .iter()
            .map(|(library, reason)| Note::Fact(format!("{library} was not read: {reason}")));
        error.notes.splice(..0, refusals);
    }
}
