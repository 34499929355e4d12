//! Searches for a failing run beside a proof. The longer the proof takes, the longer they get.

use std::cell::OnceCell;
use std::time::Instant;

use super::refute::{self, Breach, Counterexample, Effort};
use super::unmodelled;
use crate::ir::Program;

/// Each search, with the work that a proof may take before it, for each hundred edges.
const SEARCHES: [(Effort, u64); 3] =
    [(Effort::Quick, 0), (Effort::Medium, 200_000), (Effort::Thorough, 3_000_000)];

/// Which program a question is about. The slice has every failing run of the whole, and perhaps more.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Slice,
    Whole,
}

pub struct Doubt<'p> {
    whole: &'p Program,
    sliced: &'p Program,
    most_effort: Effort,
    deadline: Option<Instant>,
    results: [OnceCell<Option<Breach>>; SEARCHES.len()],
}

impl<'p> Doubt<'p> {
    pub fn new(
        whole: &'p Program,
        sliced: &'p Program,
        most_effort: Effort,
        deadline: Option<Instant>,
    ) -> Self {
        Doubt { whole, sliced, most_effort, deadline, results: Default::default() }
    }

    /// Whether a run fails, by the searches that are due when a proof has `spent` this much.
    pub fn fails(&self, extent: Extent, spent: u64) -> bool {
        self.breaches(spent).any(|breach| extent == Extent::Slice || matches!(breach, Breach::Real(_)))
    }

    pub fn counterexample(&self) -> Option<Counterexample> {
        self.breaches(u64::MAX).find_map(|breach| match breach {
            Breach::Real(run) => Some(run.clone()),
            Breach::OfSlice => None,
        })
    }

    fn breaches(&self, spent: u64) -> impl Iterator<Item = &Breach> {
        let size = 1 + self.sliced.graph.edge_count() as u64 / 100;
        let searches = SEARCHES.iter().zip(&self.results);
        let due =
            searches.filter(move |((effort, delay), _)| *effort <= self.most_effort && spent >= delay * size);
        due.filter_map(|((effort, _), result)| result.get_or_init(|| self.search(*effort)).as_ref())
    }

    fn search(&self, effort: Effort) -> Option<Breach> {
        if self.results.iter().all(|result| result.get().is_none_or(Option::is_none)) {
            return refute::breach(self.whole, self.sliced, effort, self.deadline);
        }
        // Unmodelled code already explains why there is no proof, and a long run seldom gets round it.
        if effort == Effort::Thorough && unmodelled(self.sliced).is_some() {
            return None;
        }
        refute::search(self.whole, self.sliced, effort, self.deadline).map(Breach::Real)
    }
}
