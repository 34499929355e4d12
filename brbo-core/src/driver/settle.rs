//! Which proofs count. A proof may lean on other claims, and on itself through recursion, so the claims that
//! pass are the greatest set in which every proof leans only on members. Induction on call depth justifies that.
//! Guessed claims are members like written ones.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::attempt::{Decision, Proved, Subject, attempt};
use super::session::{Cost, Done, Session};
use crate::extract::{AssumptionKind, Lemma};
use crate::report::wording::Failure;

/// The claims that are settled for good.
#[derive(Default)]
pub(super) struct Ledger(Mutex<BTreeMap<Lemma, Settled>>);

#[derive(Clone)]
pub struct Settled {
    pub decision: Decision,
    /// Failed claims that an earlier proof of this one leaned on.
    pub let_down_by: BTreeSet<Lemma>,
    pub cost: Cost,
}

impl Ledger {
    fn lock(&self) -> MutexGuard<'_, BTreeMap<Lemma, Settled>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Session<'_> {
    /// Decides `roots`, and on the way every claim that their proofs lean on, in whichever crate.
    pub fn settle(&self, roots: &[Lemma]) -> Vec<Settled> {
        let mut table: BTreeMap<Lemma, Settled> = BTreeMap::new();
        let mut pending: BTreeSet<Lemma> = roots.iter().cloned().collect();
        // For each guess, the claim whose proof first needed it. That claim's cost includes the guess's.
        let mut payers: BTreeMap<Lemma, Lemma> = BTreeMap::new();
        while !pending.is_empty() {
            self.attempt_all(pending, &mut table);
            let failed = failed(&table);
            pending = BTreeSet::new();
            let known: BTreeSet<Lemma> = table.keys().cloned().collect();
            for (claim, entry) in &mut table {
                let Decision::Proved(proved) = &entry.decision else { continue };
                for support in proved.leans_on.difference(&known) {
                    if pending.insert(support.clone()) && support.written().is_none() {
                        payers.insert(support.clone(), payers.get(claim).unwrap_or(claim).clone());
                    }
                }
                if !proved.leans_on.is_disjoint(&failed) {
                    entry.let_down_by.extend(proved.leans_on.intersection(&failed).cloned());
                    pending.insert(claim.clone());
                }
            }
        }
        for (guess, payer) in payers {
            let cost = table[&guess].cost;
            table.entry(payer).and_modify(|entry| entry.cost = entry.cost + cost);
        }
        inherit(&mut table);
        let settled = roots.iter().map(|root| table[root].clone()).collect();
        self.ledger().lock().append(&mut table);
        settled
    }

    /// Decides one claim or draft.
    pub fn decide(&self, subject: &Subject) -> Decision {
        if let Subject::Claim(claim) = subject {
            return self.settle(&[Lemma::Written(*claim)]).remove(0).decision;
        }
        // Nothing leans on a draft, so it is enough to settle what the draft leans on.
        let mut refused = BTreeSet::new();
        loop {
            let mut decision = attempt(self, subject, None, &refused);
            let Decision::Proved(proved) = &mut decision else { return decision };
            let claims: Vec<Lemma> = proved.leans_on.iter().cloned().collect();
            for (claim, support) in claims.iter().zip(self.settle(&claims)) {
                match &support.decision {
                    Decision::Failed(_) => drop(refused.insert(claim.clone())),
                    Decision::Proved(support) => drop(proved.inherit(support)),
                    Decision::Trusted => {}
                }
            }
            if proved.leans_on.is_disjoint(&refused) {
                return decision;
            }
        }
    }

    fn attempt_all(&self, claims: BTreeSet<Lemma>, table: &mut BTreeMap<Lemma, Settled>) {
        let mut open = Vec::new();
        for claim in claims {
            match self.ledger().lock().get(&claim) {
                Some(settled) => drop(table.insert(claim, settled.clone())),
                None => open.push(claim),
            }
        }
        let refused = failed(table);
        let attempts = self.map(&open, |session, claim| match claim {
            Lemma::Written(_) => attempt(session, &claim.into(), None, &refused),
            Lemma::Guessed { among, .. } => attempt(session, &claim.into(), Some(among), &refused),
        });
        for (claim, Done { result, cost }) in open.into_iter().zip(attempts) {
            let decision = result.unwrap_or_else(|panic| Decision::Failed(Failure::Crashed(panic.0)));
            let (let_down_by, spent) =
                table.remove(&claim).map(|old| (old.let_down_by, old.cost)).unwrap_or_default();
            table.insert(claim, Settled { decision, let_down_by, cost: spent + cost });
        }
    }
}

fn failed(table: &BTreeMap<Lemma, Settled>) -> BTreeSet<Lemma> {
    table
        .iter()
        .filter(|(_, entry)| matches!(entry.decision, Decision::Failed(_)))
        .map(|(claim, _)| claim.clone())
        .collect()
}

/// Passes assumptions on to the proofs that lean on them, until none is new.
fn inherit(table: &mut BTreeMap<Lemma, Settled>) {
    let mut links = Vec::new();
    for (claim, entry) in table.iter() {
        if let Decision::Proved(proved) = &entry.decision {
            links.extend(proved.leans_on.iter().map(|support| (claim.clone(), support.clone())));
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
    pub(super) fn inherit(&mut self, support: &Proved) -> bool {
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
