//! Which proofs count. A proof may lean on other claims, and on itself through recursion, so the claims that
//! pass are the greatest set in which every proof leans only on members. Induction on call depth justifies that.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::attempt::{Decision, Proved, Subject, attempt};
use super::session::{Cost, Done, Session};
use crate::extract::AssumptionKind;
use crate::report::wording::Failure;
use crate::source::ClaimId;

/// The claims that are settled for good.
#[derive(Default)]
pub(super) struct Ledger(Mutex<BTreeMap<ClaimId, Settled>>);

#[derive(Clone)]
pub struct Settled {
    pub decision: Decision,
    /// Failed claims that an earlier proof of this one leaned on.
    pub let_down_by: BTreeSet<ClaimId>,
    pub cost: Cost,
}

impl Ledger {
    fn lock(&self) -> MutexGuard<'_, BTreeMap<ClaimId, Settled>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Session<'_> {
    /// Decides `roots`, and on the way every claim that their proofs lean on, in whichever crate.
    pub fn settle(&self, roots: &[ClaimId]) -> Vec<Settled> {
        let mut table: BTreeMap<ClaimId, Settled> = BTreeMap::new();
        let mut pending: BTreeSet<ClaimId> = roots.iter().copied().collect();
        while !pending.is_empty() {
            self.attempt_all(pending, &mut table);
            let failed = failed(&table);
            pending = BTreeSet::new();
            let known: BTreeSet<ClaimId> = table.keys().copied().collect();
            for (&claim, entry) in &mut table {
                let Decision::Proved(proved) = &entry.decision else { continue };
                pending.extend(proved.leans_on.difference(&known));
                if !proved.leans_on.is_disjoint(&failed) {
                    entry.let_down_by.extend(proved.leans_on.intersection(&failed));
                    pending.insert(claim);
                }
            }
        }
        inherit(&mut table);
        let settled = roots.iter().map(|root| table[root].clone()).collect();
        self.ledger().lock().append(&mut table);
        settled
    }

    /// Decides one claim or draft.
    pub fn decide(&self, subject: &Subject) -> Decision {
        if let Subject::Claim(claim) = subject {
            return self.settle(&[*claim]).remove(0).decision;
        }
        // Nothing leans on a draft, so it is enough to settle what the draft leans on.
        let mut refused = BTreeSet::new();
        loop {
            let mut decision = attempt(self, subject, &refused);
            let Decision::Proved(proved) = &mut decision else { return decision };
            let claims: Vec<ClaimId> = proved.leans_on.iter().copied().collect();
            for (claim, support) in claims.iter().zip(self.settle(&claims)) {
                match &support.decision {
                    Decision::Failed(_) => drop(refused.insert(*claim)),
                    Decision::Proved(support) => drop(proved.inherit(support)),
                    Decision::Trusted => {}
                }
            }
            if proved.leans_on.is_disjoint(&refused) {
                return decision;
            }
        }
    }

    fn attempt_all(&self, claims: BTreeSet<ClaimId>, table: &mut BTreeMap<ClaimId, Settled>) {
        let mut open = Vec::new();
        for claim in claims {
            match self.ledger().lock().get(&claim) {
                Some(settled) => drop(table.insert(claim, settled.clone())),
                None => open.push(claim),
            }
        }
        let refused = failed(table);
        let attempts = self.map(&open, |session, &claim| attempt(session, &Subject::Claim(claim), &refused));
        for (claim, Done { result, cost }) in open.into_iter().zip(attempts) {
            let decision = result.unwrap_or_else(|panic| Decision::Failed(Failure::Crashed(panic.0)));
            let (let_down_by, spent) =
                table.remove(&claim).map(|old| (old.let_down_by, old.cost)).unwrap_or_default();
            table.insert(claim, Settled { decision, let_down_by, cost: spent + cost });
        }
    }
}

fn failed(table: &BTreeMap<ClaimId, Settled>) -> BTreeSet<ClaimId> {
    table
        .iter()
        .filter(|(_, entry)| matches!(entry.decision, Decision::Failed(_)))
        .map(|(&claim, _)| claim)
        .collect()
}

/// Passes assumptions on to the proofs that lean on them, until none is new.
fn inherit(table: &mut BTreeMap<ClaimId, Settled>) {
    let mut links = Vec::new();
    for (&claim, entry) in table.iter() {
        if let Decision::Proved(proved) = &entry.decision {
            links.extend(proved.leans_on.iter().map(|&support| (claim, support)));
        }
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (claim, support) in &links {
            if let Decision::Proved(support) = table[support].decision.clone()
                && let Some(Settled { decision: Decision::Proved(proved), .. }) = table.get_mut(claim)
            {
                changed |= proved.inherit(&support);
            }
        }
    }
}

impl Proved {
    /// Says whether anything was new. A callee's `requires` is not passed on, since the caller has proved it.
    fn inherit(&mut self, support: &Proved) -> bool {
        let before = self.assumptions.len() + self.unconfirmed.len();
        self.unconfirmed.extend(support.unconfirmed.iter().cloned());
        for assumption in support.assumptions.iter().filter(|fact| fact.kind != AssumptionKind::Requires) {
            if !self.assumptions.contains(assumption) {
                self.assumptions.push(assumption.clone());
            }
        }
        self.assumptions.len() + self.unconfirmed.len() > before
    }
}
