//! Takes claims through extraction and proof, in parallel. `check`, `infer` and `explain` are built on it.
//! Does no I/O.

mod attempt;
mod blame;
mod guess;
mod memo;
mod options;
mod overflow;
mod parts;
mod session;
mod settle;
mod snapshot;
#[cfg(test)]
mod tests;
mod wanted;
mod workers;

pub use self::attempt::{Decision, Proved, Subject};
pub use self::memo::Memo;
pub use self::options::{Options, Project};
pub use self::overflow::{Evidence, Unchecked};
pub use self::session::{Cost, Session, run};
pub use self::settle::Settled;
pub use self::wanted::Blocked;
use crate::report::wording::{self, Heading};
use crate::report::{Diagnostic, Finding, Verdict};
use crate::source::{ClaimId, Sources};

pub fn heading(sources: &Sources, id: ClaimId) -> Heading {
    Heading {
        function: sources[sources[id].function].path.clone(),
        claim: sources.claim(id).1.to_string(),
        location: sources[id].location.clone(),
    }
}

pub fn finding(heading: Heading, decision: &Decision, diagnostics: Vec<Diagnostic>, cost: Cost) -> Finding {
    let (verdict, assumptions) = match decision {
        Decision::Trusted => (Verdict::Trusted, Vec::new()),
        Decision::Proved(proved) => {
            (Verdict::Proved, proved.assumptions.iter().map(wording::assumption).collect())
        }
        Decision::Failed(failure) => (failure.verdict(), Vec::new()),
    };
    Finding {
        assumptions,
        confirmed: matches!(decision, Decision::Proved(proved) if proved.unconfirmed.is_empty()),
        seconds: cost.time.as_secs_f64(),
        cached: cost.recalled && !cost.searched,
        ..heading.finding(verdict, diagnostics)
    }
}
