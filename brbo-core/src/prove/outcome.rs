//! What the prover answers, as plain data that can be cached.

use serde::{Deserialize, Serialize};

use super::refute::Counterexample;
use crate::decompose::Strategy;
use crate::ir::{Int, Monomial, Poly, SiteId, Var};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Outcome {
    Proved(Proof),
    Refuted(Counterexample),
    /// Not proved, and the checks depend on a value from code that is not modelled.
    Unmodelled(SiteId),
    Unknown(Stop),
}

/// A checked proof, in the program's own names.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Proof {
    pub method: Method,
    /// Empty unless the method is [`Method::Segments`].
    pub groups: Vec<GroupBound>,
    pub invariants: Vec<LoopInvariant>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Method {
    /// The claim follows from guessed invariants.
    Invariants,
    /// The claim follows from a synthesised polynomial invariant.
    Potential,
    /// The claim follows from the sum, over groups of uses, of segments times size.
    Segments(Strategy),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GroupBound {
    pub uses: Vec<SiteId>,
    /// The innermost loop around the reset. `None` if there is one segment.
    pub reset_in: Option<SiteId>,
    /// The most segments that a run can have.
    pub segments: String,
    /// The most that one segment can use.
    pub size: String,
}

/// What holds each time control reaches the head of a loop.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LoopInvariant {
    pub site: Option<SiteId>,
    /// The conditions under which `facts` apply, if the proof has several cases.
    pub case: Vec<String>,
    pub facts: Vec<String>,
}

/// Why a search ended without an answer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stop {
    pub reason: Reason,
    /// The first loop in which no bound at all was found for the size.
    pub unbounded_loop: Option<SiteId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reason {
    /// Every method ran to its end.
    NoProof,
    /// The counted work ran out, as it will on every run.
    Budget,
    /// The wall clock ran out, so another run may differ.
    Deadline,
}

/// `numerator / denominator`, rounded down. The denominator is positive.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "StoredBound", try_from = "StoredBound")]
pub struct Bound {
    pub numerator: Poly,
    pub denominator: Int,
}

impl From<Poly> for Bound {
    fn from(numerator: Poly) -> Self {
        Bound { numerator, denominator: Int::ONE }
    }
}

/// A [`Bound`] with its integers in decimal.
#[derive(Serialize, Deserialize)]
struct StoredBound {
    terms: Vec<(Vec<u32>, String)>,
    denominator: String,
}

impl From<Bound> for StoredBound {
    fn from(bound: Bound) -> Self {
        let terms = bound.numerator.terms().iter();
        StoredBound {
            terms: terms.map(|(m, c)| (m.vars().iter().map(|var| var.0).collect(), c.to_string())).collect(),
            denominator: bound.denominator.to_string(),
        }
    }
}

impl TryFrom<StoredBound> for Bound {
    type Error = <Int as std::str::FromStr>::Err;

    fn try_from(stored: StoredBound) -> Result<Self, Self::Error> {
        let terms = stored.terms.into_iter();
        let terms = terms.map(|(vars, c)| Ok((Monomial::new(vars.into_iter().map(Var)), c.parse()?)));
        let numerator = Poly::from_terms(terms.collect::<Result<Vec<_>, Self::Error>>()?);
        Ok(Bound { numerator, denominator: stored.denominator.parse()? })
    }
}
