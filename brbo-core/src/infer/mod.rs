//! Finds and proves bounds that nobody wrote: for whole crates, and in place of claims that fail.

mod bound;
mod capacity;
mod phrase;
mod suggest;
mod survey;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use self::bound::Inferred;
pub(crate) use self::suggest::suggest;
use self::survey::Surveyed;
pub(crate) use self::survey::survey;
use crate::driver::{self, Cost, Decision, Options, Project, Session};
use crate::prove::Reason;
use crate::report::wording::{Failure, Heading};
use crate::report::{Diagnostic, Finding, Level, Wanted};
use crate::source::{FnId, LoadError, Location, Sources};
use crate::spec::{ClaimKind, Op, Quantity, When};

/// Bounds each buffer that a function of the project's root crate grows. The crate must compile.
///
/// # Errors
///
/// If the root file cannot be read.
pub fn infer(project: &Project, options: &Options) -> Result<Inference, LoadError> {
    // A whole crate has to be quick. Explaining a function gives it the full search.
    let options = Options { frugal: true, ..*options };
    driver::run(project, &options, |session| {
        let (functions, passed_over) = select(session);
        let mut inference = Inference { passed_over, ..Inference::default() };
        let mut blocked = Vec::new();
        for (function, done) in functions.iter().zip(session.map(&functions, survey)) {
            match done.result {
                Ok(buffers) => {
                    blocked.extend(buffers.iter().filter_map(|buffer| buffer.blocked(function)));
                    let cost = Cost { time: done.cost.time / buffers.len().max(1) as u32, ..done.cost };
                    for Surveyed { buffer, bound, short_hint } in buffers {
                        inference.growths.push(function.growth(
                            format!("{}.len()", buffer.place),
                            bound,
                            cost,
                        ));
                        inference.short_hints.extend(short_hint);
                    }
                }
                Err(panic) => {
                    let crash = Err(Failure::Crashed(panic.0));
                    inference.growths.push(function.growth("a buffer".to_owned(), crash, done.cost));
                }
            }
        }
        inference.wanted = session.wanted(&blocked);
        inference.growths.sort_by(|a, b| (a.attention, &a.location).cmp(&(b.attention, &b.location)));
        inference
    })
}

/// What was inferred for one crate.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Inference {
    /// Those that most deserve attention come first, and otherwise they are in source order.
    pub growths: Vec<Growth>,
    /// A warning for each capacity hint that a run exceeds.
    pub short_hints: Vec<Diagnostic>,
    /// The functions that [`Options::select`] turned down.
    pub passed_over: Vec<String>,
    /// The dependencies that stand in the way where no bound was found.
    #[serde(default)]
    pub wanted: Vec<Wanted>,
}

/// A buffer that a function grows.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Growth {
    /// The function's path within its crate.
    pub function: String,
    /// Where the function's name is.
    pub location: Location,
    /// What grows, such as `out.len()`.
    pub size: String,
    /// How it grows.
    pub attention: Attention,
    /// The best claim that was proved.
    pub finding: Option<Finding>,
    /// Why there is no such claim.
    pub reason: Option<Diagnostic>,
    /// Whether the function already has an upper bound on this size.
    pub claimed: bool,
    /// An attribute can be put at the start of this. `None` if a macro wrote the function.
    pub attribute_at: Option<Location>,
    /// Whether the name `bound` means brbo's attribute there.
    pub bound_in_scope: bool,
}

/// Kinds of growth, from the most deserving of attention to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Attention {
    /// No bound was found, though all code that affects the size is modelled.
    Unbounded,
    /// The bound follows an integer's value, so a small input can make a large buffer.
    IntegerDriven,
    /// The bound has degree 2 or more.
    Polynomial,
    /// The bound is constant, or linear in the inputs' sizes.
    Routine,
    /// The search reached its limit before it could tell.
    GaveUp,
    /// No bound was found, because the size depends on code that is not modelled.
    Unmodelled,
}

/// What inference needs to know of a function, away from its syntax.
pub(crate) struct Candidate {
    pub id: FnId,
    pub path: String,
    pub location: Location,
    insert_at: Option<Location>,
    bound_in_scope: bool,
    /// The lengths that its own claims bound from above.
    claimed: Vec<String>,
}

/// The functions that the options select, and the paths of the others.
pub(crate) fn select(session: &Session) -> (Vec<Candidate>, Vec<String>) {
    select_with(session, |_| Vec::new())
}

/// The same, with `more` to choose from.
pub(crate) fn select_with(
    session: &Session,
    more: fn(&Sources) -> Vec<FnId>,
) -> (Vec<Candidate>, Vec<String>) {
    let all: Vec<_> = session.with(|sources| {
        sources.functions().chain(more(sources)).map(|id| Candidate::of(sources, id)).collect()
    });
    let (chosen, others): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|found| session.options().selects(&found.path));
    (chosen, others.into_iter().map(|other| other.path).collect())
}

impl Candidate {
    fn of(sources: &Sources, id: FnId) -> Self {
        let function = &sources[id];
        let claims = function.attributes.iter().flat_map(|attribute| &attribute.claims);
        let bounded = claims.filter(|claim| claim.exits.is_none()).filter_map(|claim| match &claim.kind {
            ClaimKind::Compare {
                when: When::Always | When::Return,
                size,
                op: Op::Le | Op::Lt | Op::Eq,
                ..
            } => Some(size),
            _ => None,
        });
        let lengths = bounded.flat_map(|size| &size.terms).filter_map(|term| match &term.quantity {
            Quantity::Len(place) => Some(format!("{place}.len()")),
            _ => None,
        });
        Candidate {
            id,
            path: function.path.clone(),
            location: function.location.clone(),
            insert_at: function.insert_at.clone(),
            bound_in_scope: sources.names_bound(function.scope),
            claimed: lengths.collect(),
        }
    }

    pub fn heading(&self, claim: String) -> Heading {
        Heading { function: self.path.clone(), claim, location: self.location.clone() }
    }

    fn growth(&self, size: String, bound: Result<Inferred, Failure>, cost: Cost) -> Growth {
        let (attention, finding, reason) = match bound {
            Ok(Inferred { claim, attention, proved, .. }) => {
                let finding =
                    driver::finding(self.heading(claim), &Decision::Proved(proved), Vec::new(), cost);
                (attention, Some(finding), None)
            }
            Err(failure) => {
                let (attention, reason) = self.reason(&failure);
                (attention, None, Some(reason))
            }
        };
        Growth {
            function: self.path.clone(),
            location: self.location.clone(),
            claimed: self.claimed.contains(&size),
            size,
            attention,
            finding,
            reason,
            attribute_at: self.insert_at.clone(),
            bound_in_scope: self.bound_in_scope,
        }
    }

    fn reason(&self, failure: &Failure) -> (Attention, Diagnostic) {
        let (attention, message, at) = match failure {
            Failure::Unsupported { cause, .. } => {
                (Attention::Unmodelled, cause.what.clone(), &cause.location)
            }
            Failure::Crashed(message) => {
                (Attention::Unmodelled, format!("brbo crashed: {message}"), &self.location)
            }
            Failure::Stopped { unbounded_loop: Some(site), .. } => {
                (Attention::Unbounded, "found no bound on what this loop adds".to_owned(), &site.location)
            }
            Failure::Stopped { reason: Reason::Budget | Reason::Deadline, .. } => {
                (Attention::GaveUp, "the search reached its limit".to_owned(), &self.location)
            }
            Failure::TimedOut(limit) => {
                (Attention::GaveUp, format!("gave up after {limit:?}"), &self.location)
            }
            _ => {
                (Attention::Unbounded, "found no bound in terms of the parameters".to_owned(), &self.location)
            }
        };
        (attention, Diagnostic::new(Level::Note, "no_bound", message, at))
    }
}
