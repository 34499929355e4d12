//! The last line of a run.

use std::collections::BTreeMap;

use brbo_core::Verdict;

/// `12 claims: 10 proved, 1 trusted, 1 counterexample`
pub fn verdicts(verdicts: impl Iterator<Item = Verdict>) -> String {
    let mut counts = BTreeMap::new();
    for verdict in verdicts {
        *counts.entry(verdict).or_insert(0) += 1;
    }
    let parts: Vec<String> = counts
        .iter()
        .map(|(&verdict, &count)| match verdict {
            Verdict::Counterexample => counted(count, "counterexample"),
            _ => format!("{count} {verdict}"),
        })
        .collect();
    let total = counted(counts.values().sum(), "claim");
    if parts.is_empty() { total } else { format!("{total}: {}", parts.join(", ")) }
}

/// `1 claim`, `2 claims`
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
