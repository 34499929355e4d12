//! Which unknown code really stands in the way of a proof.
//!
//! A claim often depends on several unknown calls, most of which only choose between paths that are all fine. The
//! ones to blame are those that have to be made harmless for the claim to go through.

use std::cell::Cell;
use std::time::{Duration, Instant};

use super::{Cost, Session, Subject};
use crate::extract::{self, Harmless, SiteKind, Unsupported};
use crate::ir::{self, Cause, Command};
use crate::report::wording::Failure;
use crate::source::Location;

/// The most programs that are extracted and tried for one claim.
const MAX_TRIALS: usize = 10;
/// No trial starts after this time, and twice what the claim took to fail.
const GRACE: Duration = Duration::from_secs(1);

/// A place that a claim may be failing for.
struct Suspect {
    cause: Unsupported,
    calls: Vec<Location>,
}

/// What keeps a claim from being proved.
pub struct Blame {
    pub failure: Failure,
    /// More code that does.
    pub others: Vec<Unsupported>,
}

struct Trials<'t> {
    session: &'t Session<'t>,
    subject: &'t Subject,
    options: extract::Options,
    left: Cell<usize>,
    end: Instant,
}

impl Session<'_> {
    /// `None` if there is no choice of what to blame, or if the claim is not found to go through without it.
    pub fn blame(&self, subject: &Subject, spent: Cost) -> Option<Blame> {
        let end = Instant::now() + GRACE + 2 * spent.time;
        let options = self.summaries().options_after_failure(subject);
        let suspects = suspects(&self.extract(subject, options.clone()).ok()?);
        if suspects.len() < 2 {
            return None;
        }
        let trials = Trials { session: self, subject, options, left: MAX_TRIALS.into(), end };
        let mut culprits = trials.culprits(&suspects).into_iter();
        let Suspect { cause, calls } = culprits.next()?;
        Some(Blame {
            failure: Failure::Unsupported { cause: cause.clone(), calls: calls.clone() },
            others: culprits.map(|other| other.cause.clone()).collect(),
        })
    }
}

/// The unknown code that the checks depend on, latest first.
fn suspects(extraction: &extract::Extraction) -> Vec<Suspect> {
    let sliced = ir::simplify(&extraction.program);
    let is_unknown =
        |command: &Command| matches!(command, Command::Havoc(havoc) if havoc.cause == Cause::Unmodelled);
    let steps = sliced.graph.edge_weights().filter(|step| is_unknown(&step.command));
    let mut sites: Vec<_> = steps.filter_map(|step| step.site).collect();
    sites.sort();
    let mut found: Vec<Suspect> = Vec::new();
    for site in sites.into_iter().rev().map(|id| &extraction.sites[id.0 as usize]) {
        if let SiteKind::Unmodelled(cause) = &site.kind
            && found.iter().all(|known| known.cause.location != cause.location)
        {
            found.push(Suspect { cause: cause.clone(), calls: site.calls.clone() });
        }
    }
    found
}

impl Trials<'_> {
    /// Suspects that each have to be harmless, as many as the trials suffice to find.
    fn culprits<'s>(&self, suspects: &'s [Suspect]) -> Vec<&'s Suspect> {
        // A result of 0 can make an innocent call skip the guilty one. So changes come before results, and late calls
        // before early ones, and each culprit is the last of the shortest list that will do.
        let changes = suspects.iter().map(|suspect| Harmless::ChangesNothing(suspect.cause.location.clone()));
        let results = suspects.iter().map(|suspect| Harmless::GivesLittle(suspect.cause.location.clone()));
        let remedies: Vec<_> = changes.chain(results).collect();
        let (mut culprits, mut needed) = (Vec::<&Suspect>::new(), Vec::new());
        if self.goes_through(&remedies) != Some(true) {
            return culprits;
        }
        // The first `enough` remedies do, together with those that are needed.
        let mut enough = remedies.len();
        while enough > 0 {
            let mut too_few = 0;
            while too_few + 1 < enough {
                let middle = (too_few + enough) / 2;
                match self.goes_through(&[&needed, &remedies[..middle]].concat()) {
                    Some(true) => enough = middle,
                    Some(false) => too_few = middle,
                    None => return culprits,
                }
            }
            enough -= 1;
            let culprit = &suspects[enough % suspects.len()];
            if !culprits.iter().any(|&known| std::ptr::eq(known, culprit)) {
                culprits.push(culprit);
            }
            needed.push(remedies[enough].clone());
            if enough >= suspects.len() {
                needed.push(remedies[enough - suspects.len()].clone());
            }
            if self.goes_through(&needed) != Some(false) {
                break;
            }
        }
        culprits
    }

    /// `None` once the trials are used up.
    fn goes_through(&self, harmless: &[Harmless]) -> Option<bool> {
        self.left.set(self.left.get().checked_sub(1).filter(|_| Instant::now() < self.end)?);
        let options = extract::Options { harmless: harmless.to_vec(), ..self.options.clone() };
        let extraction = self.session.extract(self.subject, options);
        Some(extraction.is_ok_and(|found| self.session.is_easily_proved(&found.program)))
    }
}
