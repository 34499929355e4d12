//! Tells the caller which dependencies to read, for the claims that fail without them.

use std::collections::{BTreeMap, BTreeSet};

use super::{Decision, Session, Subject};
use crate::extract::Lemma;
use crate::ir;
use crate::report::Wanted;
use crate::report::wording::Failure;
use crate::source::{ClaimId, FnId, Location, Sources};

/// A failure that reading a dependency may mend.
pub struct Blocked {
    /// The function to try again.
    subject: FnId,
    /// The function whose claim failed, which is the subject or one whose claim it needs.
    function: FnId,
    claim: String,
    obstacles: Vec<Vec<Location>>,
    /// The claim, if it is in the source and has neither a proof nor a counterexample.
    undecided: Option<ClaimId>,
}

impl Blocked {
    /// `claim` may also be just the size for which no bound was found.
    pub fn new(function: FnId, claim: &str, failure: &Failure) -> Self {
        Blocked {
            subject: function,
            function,
            claim: claim.to_owned(),
            obstacles: failure.obstacles(),
            undecided: None,
        }
    }
}

impl Session<'_> {
    /// What blocks a claim that fails, and the claims that a proof of it would follow from.
    pub fn blocked(&self, root: ClaimId) -> Vec<Blocked> {
        let subject = self.with(|sources| sources[root].function);
        let (mut blocked, mut pending, mut seen) = (Vec::new(), vec![root], BTreeSet::from([root]));
        while let Some(id) = pending.pop() {
            let settled = self.settle(&[Lemma::Written(id)]).remove(0);
            let Decision::Failed(failure) = &settled.decision else { continue };
            pending.extend(
                settled.let_down_by.iter().filter_map(Lemma::written).filter(|&support| seen.insert(support)),
            );
            let (function, claim) = self.with(|sources| {
                let (attribute, claim) = sources.claim(id);
                let conditions = attribute.requires.iter().map(|condition| format!(", {condition}"));
                (sources[id].function, claim.to_string() + &conditions.collect::<String>())
            });
            let is_undecided = matches!(failure, Failure::Unsupported { .. } | Failure::Stopped { .. });
            blocked.push(Blocked {
                subject,
                undecided: is_undecided.then_some(id),
                ..Blocked::new(function, &claim, failure)
            });
        }
        blocked
    }

    pub fn wanted(&self, blocked: &[Blocked]) -> Vec<Wanted> {
        let search = |session: &Session, blocked: &Blocked| {
            (session.with(|sources| sources[blocked.subject].path.clone()), session.crates_behind(blocked))
        };
        let mut by_function = BTreeMap::<String, BTreeSet<String>>::new();
        for (function, crates) in self.map(blocked, search).into_iter().filter_map(|done| done.result.ok()) {
            by_function.entry(function).or_default().extend(crates);
        }
        by_function.retain(|_, crates| !crates.is_empty());
        by_function
            .into_iter()
            .map(|(function, crates)| Wanted { function: Some(function), crates })
            .collect()
    }

    fn crates_behind(&self, blocked: &Blocked) -> BTreeSet<String> {
        let crates_at = |routes: &[Vec<Location>]| -> BTreeSet<String> {
            self.with(|sources| {
                routes
                    .iter()
                    .flat_map(|route| sources.crates_wanted_at(blocked.function, &blocked.claim, route))
                    .collect()
            })
        };
        if !self.with(Sources::has_unread_dependency) {
            return BTreeSet::new();
        }
        let blamed = crates_at(&blocked.obstacles);
        let Some(claim) = blocked.undecided.filter(|_| blamed.is_empty()) else { return blamed };
        // A failure blames one place at most, and a proof may need another and not that one.
        let subject = Subject::Claim(claim);
        let Ok(extraction) = self.extract(&subject, self.summaries().options_after_failure(&subject)) else {
            return blamed;
        };
        let influences = ir::unmodelled_influences(&extraction.program).into_iter();
        crates_at(&influences.map(|site| extraction.sites[site.0 as usize].route()).collect::<Vec<_>>())
    }

    /// The crates whose macros have claims in their arguments.
    pub fn wanted_to_see_claims(&self) -> Option<Wanted> {
        let crates: BTreeSet<String> = self.with(|sources| {
            sources.strays().iter().flat_map(|stray| sources.crates_wanted_around(&stray.location)).collect()
        });
        (!crates.is_empty()).then_some(Wanted { function: None, crates })
    }
}
