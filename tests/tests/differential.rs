//! A seeded part of the differential tests. The `fuzz` binary runs them at length.

use brbo_core::Verdict;
use brbo_tests::differential::{Case, Effort, Grammar, Tally, Tester, Typing, table};

const SEED: u64 = 1;

#[test]
fn real_runs_of_the_standard_library_are_among_those_that_the_models_allow() {
    let mut cases = table();
    fastrand::Rng::with_seed(SEED).shuffle(&mut cases);
    let tally = passes("models", &cases[..150], Effort { runs: 100, claims: 2, infer: 0 });
    assert!(tally.rejected.is_empty(), "{}", tally.rejected.join("\n"));
}

#[test]
fn no_claim_that_a_random_function_breaks_is_proved() {
    let grammar = Grammar::load();
    // Few functions overflow, and only those are run as a release build.
    let overflowing = grammar.functions(SEED + 1).filter(|case| case.contains(" + 200) as usize")).take(4);
    let cases: Vec<_> = grammar.functions(SEED).take(36).chain(overflowing).collect();
    let tally = passes("functions", &cases, Effort { runs: 40, claims: 2, infer: 12 });
    assert!(tally.inferred > 0, "no bound was inferred: {tally}");
    assert!(tally.warned > 0, "no claim needed an overflow to panic: {tally}");
}

/// A checker that understood nothing would prove nothing false, so most claims must be refuted outright.
fn passes(name: &str, cases: &[Case], effort: Effort) -> Tally {
    let tally =
        Tester::new(env!("CARGO_TARGET_TMPDIR").as_ref(), name, effort, Typing::Rustc).test(cases, SEED);
    let faults: Vec<String> = tally.faults.iter().map(ToString::to_string).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
    assert!(tally.functions * 5 > cases.len() * 4, "few functions ran: {tally}");
    assert!(tally.confirmed * 4 > tally.functions * 3, "few functions were confirmed: {tally}");
    let claims: usize = tally.verdicts.values().sum();
    assert!(tally.verdicts[&Verdict::Counterexample] * 4 > claims * 3, "few claims were refuted: {tally}");
    tally
}
