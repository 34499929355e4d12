//! The counts and the faults that batches come to.

use std::collections::BTreeMap;
use std::fmt;

use brbo_core::Verdict;

use super::Case;

/// What came of some batches.
#[derive(Default)]
pub struct Tally {
    /// How many functions ran and had a claim made about them.
    pub functions: usize,
    /// The verdicts on the claims that a run with overflow checks breaks.
    pub verdicts: BTreeMap<Verdict, usize>,
    /// The verdicts in a release build on the claims that a run breaks after it wraps.
    pub release_verdicts: BTreeMap<Verdict, usize>,
    /// How many of the latter claims were proved in a dev build, with the warning `release_wrap`.
    pub warned: usize,
    /// How many functions had a proof that rustc confirmed.
    pub confirmed: usize,
    /// The time spent on all claims.
    pub seconds: f64,
    /// How many inferred bounds were held against runs.
    pub inferred: usize,
    /// The gravest fault of each function that has any.
    pub faults: Vec<Fault>,
    /// The functions that rustc refused, each with its error.
    pub rejected: Vec<String>,
    /// The functions that brbo could not follow, and why. Their claims show little.
    pub unsupported: BTreeMap<String, String>,
}

impl Tally {
    /// Counts another batch in.
    pub fn add(&mut self, other: Tally) {
        self.functions += other.functions;
        for (verdict, count) in other.verdicts {
            *self.verdicts.entry(verdict).or_default() += count;
        }
        for (verdict, count) in other.release_verdicts {
            *self.release_verdicts.entry(verdict).or_default() += count;
        }
        self.warned += other.warned;
        self.confirmed += other.confirmed;
        self.seconds += other.seconds;
        self.inferred += other.inferred;
        self.faults.extend(other.faults);
        self.rejected.extend(other.rejected);
        self.unsupported.extend(other.unsupported);
    }

    pub(super) fn blame(&mut self, kind: Kind, case: &Case, claim: &str, detail: String) {
        if self.faults.iter().all(|fault| fault.case != *case || fault.kind > kind) {
            self.faults.retain(|fault| fault.case != *case);
            self.faults.push(Fault { kind, case: case.clone(), claim: claim.into(), detail });
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let listed = |verdicts: &BTreeMap<Verdict, usize>| {
            let counts: Vec<_> =
                verdicts.iter().map(|(verdict, count)| format!("{count} {verdict}")).collect();
            if counts.is_empty() { "none".to_owned() } else { counts.join(", ") }
        };
        write!(f, "{} functions, {} confirmed, ", self.functions, self.confirmed)?;
        write!(f, "{} rejected by rustc; false claims: {}; ", self.rejected.len(), listed(&self.verdicts))?;
        write!(f, "false in release: {}, {} warned; ", listed(&self.release_verdicts), self.warned)?;
        write!(f, "{:.1} s; ", self.seconds)?;
        write!(f, "{} inferred bounds; {} faults", self.inferred, self.faults.len())
    }
}

/// Something that brbo got wrong.
pub struct Fault {
    pub(super) kind: Kind,
    pub(super) case: Case,
    claim: String,
    detail: String,
}

/// The gravest comes first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Kind {
    FalseProof,
    FalseInRelease,
    Exceeded,
    Unwarned,
    Vacuous,
    Crash,
    Slow,
    Unconfirmed,
    Misread,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.kind {
            Kind::FalseProof => "false proof",
            Kind::FalseInRelease => "false proof in a release build",
            Kind::Unwarned => "no `release_wrap`, though a release build breaks the claim",
            Kind::Unconfirmed => "a proof that rustc did not confirm",
            Kind::Misread => "brbo and rustc read the code differently",
            Kind::Exceeded => "inferred bound exceeded",
            Kind::Vacuous => "called vacuous, though a run meets the premises",
            Kind::Crash => "crash",
            Kind::Slow => "out of time",
        };
        let detail = self.detail.trim().replace('\n', "\n// ");
        write!(f, "// {kind}: {detail}\n#[bound({})]\n{}", self.claim, self.case)
    }
}
