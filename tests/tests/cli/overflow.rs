//! Overflow, on the claims in `tests/cases/wraps`. One that is labelled `wraps` holds only with overflow checks on.

use brbo_tests::cases::{gather, is_labelled_wraps};
use brbo_tests::{Bound, project};

/// Asserts that `is_right` holds for each true claim of the set, given whether it needs overflow checks.
fn assert_each(project: &brbo_tests::Project, flags: &str, is_right: impl Fn(&Bound, bool) -> bool) {
    let labels = gather(project, |set| set == "wraps");
    let run = project.brbo(&format!("--no-cache --message-format short --timeout 600 {flags}"));
    assert_eq!(run.bounds.len(), labels.len(), "{run}");
    let is_wrong = |bound: &&Bound| match labels[&(bound.file.clone(), bound.line)] {
        true => !is_right(bound, is_labelled_wraps(project, &bound.file, bound.line)),
        false => bound.passes(),
    };
    let wrong: Vec<_> = run.bounds.iter().filter(is_wrong).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

fn is_warned(bound: &Bound) -> bool {
    bound.warnings.iter().any(|code| code == "release_wrap")
}

#[test]
fn just_the_proofs_that_need_a_panic_get_a_warning() {
    assert_each(&project!(), "", |bound, wraps| bound.verdict == "proved" && is_warned(bound) == wraps);
}

#[test]
fn a_release_build_is_decided_with_wrapping_arithmetic() {
    assert_each(&project!(), "--release", |bound, wraps| bound.passes() != wraps && !is_warned(bound));
}

#[test]
fn a_warning_that_is_inherited_points_into_the_callee() {
    let source = "
#[bound(return.len() <= 10)]
pub fn inner(used: u8, depth: u8) -> Vec<u8> {
    if depth > 0 { return inner(used, depth - 1); }
    vec![0; usize::from(10 - used)]
}
#[bound(return.len() <= 10)]
pub fn outer(used: u8) -> Vec<u8> { inner(used, 3) }";
    let run = project!().library(source).brbo("outer --message-format short").decides("outer proved");
    run.says("src/lib.rs:5:25: warning")
        .says("the proof for `outer` needs this subtraction")
        .says("1 warning");
}
