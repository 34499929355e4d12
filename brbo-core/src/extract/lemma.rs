//! The claims that can stand in for a callee's body: those in the source, and those that the driver has guessed.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::ir::Range;
use crate::source::{ClaimId, FnId};

/// A claim that a proof may lean on. The proof counts only if the claim passes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lemma {
    Written(ClaimId),
    /// Its own proof may lean on the guesses that it is `among`.
    Guessed {
        guess: Guess,
        among: Guesses,
    },
}

impl Lemma {
    pub fn written(&self) -> Option<ClaimId> {
        match *self {
            Lemma::Written(id) => Some(id),
            Lemma::Guessed { .. } => None,
        }
    }
}

/// A claim that is not in the source. It has no `requires`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Guess {
    pub function: FnId,
    pub claim: String,
}

pub type Guesses = Arc<BTreeSet<Guess>>;

/// A number that a call makes unknown, because the callee is recursive or too large to be inlined.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CalleeSize {
    pub function: FnId,
    /// As a claim on the callee names it, such as `out.len()` or `return`.
    pub text: String,
    pub is_returned: bool,
}

/// What a function's calls to itself pass in place of one of its inputs.
#[derive(Clone, Debug)]
pub struct Descent {
    /// By how much the value that is passed is less than the input.
    pub fall: Range,
    pub passed: Range,
}
