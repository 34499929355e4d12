//! Verdicts and diagnostics as plain data. Knows nothing of terminals or output formats.

mod diagnostic;
pub(crate) mod wording;

use std::collections::BTreeSet;
use std::fmt;

use serde::{Deserialize, Serialize};

pub use self::diagnostic::{Diagnostic, Label, Level, Note, Suggestion};
use crate::source::Location;

/// What was found out about one crate.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// One for each claim, in source order.
    pub findings: Vec<Finding>,
    /// How many claims `cfg` switches off.
    pub switched_off: usize,
    /// The functions that were candidates, and that [`Options::select`](crate::Options::select) turned down.
    pub passed_over: Vec<String>,
    /// The dependencies that stand in the way of the claims that fail.
    #[serde(default)]
    pub wanted: Vec<Wanted>,
}

/// Crates that were not read, and whose source may settle what is open in one function.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Wanted {
    /// The function's path. `None` if their macros hide claims, so that the whole crate has to be read again.
    pub function: Option<String>,
    /// The name of each package or of its library, with `_` for `-`.
    pub crates: BTreeSet<String>,
}

/// The verdict on one claim, and what to tell its author.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The function's path within its crate, such as `html::escape`.
    pub function: String,
    /// The claim, in canonical form.
    pub claim: String,
    /// Where the claim is written.
    pub location: Location,
    /// What was decided.
    pub verdict: Verdict,
    /// What the proof takes for granted, through other claims too.
    pub assumptions: Vec<Assumption>,
    /// Whether rustc's own answers confirmed how each function in the proof was read.
    #[serde(default)]
    pub confirmed: bool,
    /// An error if the claim does not pass, and any warnings and notes.
    pub diagnostics: Vec<Diagnostic>,
    /// The time spent deciding the claim.
    pub seconds: f64,
    /// Whether the prover's answers all came from a cache.
    pub cached: bool,
}

/// What was decided about a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// It holds for all inputs.
    Proved,
    /// Its author marked it `trusted`.
    Trusted,
    /// Neither a proof nor a counterexample was found.
    Unknown,
    /// The size depends on code that is not modelled.
    Unsupported,
    /// Its premises contradict each other.
    Vacuous,
    /// A run of the numeric model breaks it.
    Counterexample,
}

impl Verdict {
    /// Whether a build may go on.
    pub fn passes(self) -> bool {
        matches!(self, Verdict::Proved | Verdict::Trusted)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Verdict::Proved => "proved",
            Verdict::Trusted => "trusted",
            Verdict::Unknown => "unknown",
            Verdict::Unsupported => "unsupported",
            Verdict::Vacuous => "vacuous",
            Verdict::Counterexample => "counterexample",
        })
    }
}

/// A fact that a proof uses and does not prove.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Assumption {
    /// Where the fact is stated.
    pub location: Location,
    /// The fact and its kind, such as `requires(n > 0)`.
    pub text: String,
}
