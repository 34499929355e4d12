//! The model-labelled claims in `tests/cases`. Every module of every folder there is picked up.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use brbo_tests::cases::{Labels, gather};
use brbo_tests::{Bound, Run, project, repository};
use quote::ToTokens;

/// The clock is kept out of it, since this is an unoptimised build on a machine that may be busy.
const VERDICTS_ONLY: &str = "--no-cache --message-format short --timeout 600";

/// One run on all cases, for the tests to share.
static ALL: LazyLock<(Labels, Run)> = LazyLock::new(|| {
    let project = project!("-all");
    (gather(&project, |_| true), project.brbo(VERDICTS_ONLY).exits(1))
});

#[test]
fn no_false_claim_passes_and_true_claims_are_proved() {
    let (labels, run) = &*ALL;
    let found: BTreeMap<_, _> =
        run.bounds.iter().map(|bound| ((bound.file.clone(), bound.line), bound)).collect();
    let listed = std::fs::read_to_string(repository().join("tests/cases/known-misses.txt")).unwrap();
    let known_misses: Vec<&str> = listed.lines().filter(|line| !line.starts_with('#')).collect();

    let mut faults = Vec::new();
    let mut missed = Vec::new();
    for (place, &holds) in labels {
        let Some(Bound { function, claim, verdict, .. }) = found.get(place).copied() else {
            faults.push(format!("no verdict: {place:?}"));
            continue;
        };
        let name = format!("{function}: {claim}");
        if !holds && found[place].passes() {
            faults.push(format!("FALSE CLAIM PASSED: {name}"));
        } else if holds && verdict != "proved" {
            faults.extend((!known_misses.contains(&&*name)).then(|| format!("{verdict}: {name}")));
            missed.push(name);
        }
    }
    let stale = known_misses.iter().filter(|name| !missed.iter().any(|miss| miss == *name));
    faults.extend(stale.map(|name| format!("no longer a miss: {name}")));
    assert!(faults.is_empty(), "of {} labelled claims:\n{}", labels.len(), faults.join("\n"));
}

/// A false claim that brbo stops following still fails, but no longer tests the model that it was written for.
#[test]
fn the_verdict_of_each_false_claim_is_pinned_and_each_proof_is_confirmed() {
    const HEADING: &str = "# The false claims whose verdict is not `counterexample`. To rewrite this list, run\n\
                           # BLESS=1 tests/run --test cli pinned\n";
    let (labels, run) = &*ALL;
    let is_false = |bound: &&Bound| labels.get(&(bound.file.clone(), bound.line)) == Some(&false);
    let unrefuted = run.bounds.iter().filter(is_false).filter(|bound| bound.verdict != "counterexample");
    let mut found: Vec<String> = unrefuted
        .map(|bound| format!("{}: {} => {}\n", bound.function, bound.claim, bound.verdict))
        .collect();
    found.sort();
    let (file, found) =
        (repository().join("tests/cases/unrefuted.txt"), HEADING.to_owned() + &found.concat());
    if std::env::var_os("BLESS").is_some() {
        std::fs::write(&file, &found).unwrap();
    }
    let pinned = std::fs::read_to_string(&file).unwrap();
    let only_in = |one: &str, other: &str| {
        one.lines().filter(|line| !other.lines().any(|same| same == *line)).collect::<Vec<_>>().join("\n")
    };
    assert!(
        found == pinned,
        "pinned, but not found:\n{}\nfound, but not pinned:\n{}\nIf that is right, run this test with BLESS=1.",
        only_in(&pinned, &found),
        only_in(&found, &pinned)
    );

    let proofs = run.bounds.iter().filter(|bound| bound.verdict == "proved");
    let unconfirmed: Vec<_> = proofs.filter(|proof| !proof.confirmed).map(|proof| &proof.function).collect();
    assert!(unconfirmed.is_empty(), "rustc did not confirm the proofs for {unconfirmed:#?}");
}

#[test]
fn verdicts_do_not_depend_on_threads_or_on_the_order_of_items() {
    let project = project!();
    let labels = gather(&project, |set| ["paper", "reports"].contains(&set));
    let serial = verdicts(&project.brbo(&format!("{VERDICTS_ONLY} -j 1")));
    let files: BTreeSet<&str> = labels.keys().map(|(file, _)| file.as_str()).chain(["src/lib.rs"]).collect();
    for file in files {
        let mut source = syn::parse_file(&project.read(file)).unwrap();
        source.items.push(syn::parse_quote!(
            pub fn unrelated(out: &mut Vec<u8>) {
                out.push(0)
            }
        ));
        source.items.reverse();
        project.write(file, source.into_token_stream().to_string());
    }
    assert_eq!(verdicts(&project.brbo(&format!("{VERDICTS_ONLY} -j 4"))), serial);
}

#[test]
#[ignore = "needs OTHER_Z3, a folder with another version's library; .ci/run sets it up"]
fn verdicts_are_the_same_with_another_version_of_z3() {
    let folder = std::env::var_os("OTHER_Z3").expect("OTHER_Z3 names a folder");
    let project = project!();
    gather(&project, |_| true);
    let with_other = |args| project.run(project.command(args).env("LD_LIBRARY_PATH", &folder));
    let versions = [project.brbo("--version").stdout, with_other("--version").stdout];
    assert_ne!(versions[0], versions[1], "both runs use the same Z3");

    let (usual, other) = (verdicts(&ALL.1), verdicts(&with_other(VERDICTS_ONLY)));
    let differences: Vec<_> = usual.iter().zip(&other).filter(|(a, b)| a != b).collect();
    assert!(differences.is_empty() && usual.len() == other.len(), "{versions:?}: {differences:#?}");
}

#[test]
fn the_papers_example_needs_selective_amortization() {
    let project = project!();
    gather(&project, |set| set == "paper");
    let verdict = |mode| {
        project.brbo(&format!("replace_tags {VERDICTS_ONLY} --amortize {mode}")).bounds.remove(0).verdict
    };
    assert_eq!(["worst-case", "full", "selective"].map(verdict), ["unknown", "unknown", "proved"]);
}

fn verdicts(run: &Run) -> Vec<String> {
    assert!(!run.bounds.is_empty(), "{run}");
    let mut lines: Vec<_> =
        run.bounds.iter().map(|b| format!("{} {} {} {}", b.file, b.function, b.claim, b.verdict)).collect();
    lines.sort();
    lines
}
