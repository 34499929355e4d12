//! Each verdict, what its message tells the user, and how claims lean on each other.

use brbo_tests::{project, pushing};

pub const ESCAPE: &str = r#"
#[bound(out.len() <= 6 * text.len())]
pub fn escape(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            '"' => out.push_str("&quot;"),
            _ => out.push(c),
        }
    }
    out
}
"#;

pub const PAD: &str = "
#[bound(out.len() <= width)]
pub fn padding(text: &str, width: usize) -> String {
    let mut out = String::new();
    for _ in 0..width - text.len() {
        out.push(' ');
    }
    out
}
";

#[test]
fn a_proof_passes_and_is_reported() {
    let run =
        project!().library(ESCAPE).brbo("").decides("escape proved").says("Verified 1 claim: 1 proved in");
    let bound = &run.bounds[0];
    assert_eq!((&*bound.package, &*bound.file, bound.line), ("demo", "src/lib.rs", 2));
    assert_eq!(bound.claim, "out.len() <= 6 * text.len()");
    assert!(bound.assumptions.is_empty() && bound.seconds > 0.0 && run.stdout.is_empty());
}

#[test]
fn a_counterexample_gives_the_input_the_sizes_and_the_line() {
    let run = project!().library(&ESCAPE.replace("6 *", "5 *")).brbo("").decides("escape counterexample");
    run.says("text.len() = 1")
        .says("reaches 6")
        .says("allows 5")
        .says("7 |")
        .says("error: 1 claim: 1 counterexample");
}

#[test]
fn contradictory_premises_are_vacuous() {
    let source = "#[bound(requires(n > 5 && n < 3), return.len() <= 0)] pub fn required(n: usize) -> Vec<u8> { vec![0; n] }
        #[bound(return.len() <= 0)] pub fn assumed(n: u8) -> Vec<u8> { brbo_macros::assume!(n as usize > 300); vec![0] }
        #[bound(requires(n > 5 && n < 7), return.len() <= 6)] pub fn narrow(n: usize) -> Vec<u8> { vec![0; n] }";
    project!()
        .library(source)
        .brbo("")
        .decides("required vacuous, assumed vacuous, narrow proved")
        .says("no run gets past");
}

#[test]
fn unknown_code_that_reaches_the_buffer_is_unsupported() {
    let source = "#[bound(out.len() <= 9)]
        pub fn fill(with: fn(&mut Vec<u8>)) -> Vec<u8> {
            let mut out = Vec::new();
            with(&mut out);
            out
        }";
    project!().library(source).brbo("").decides("fill unsupported").says("with(&mut out)").says("help:");
}

#[test]
fn proofs_list_what_they_assume_through_other_claims_too() {
    let source =
        "#[bound(trusted, return.len() <= 4)] pub fn fetch(get: fn() -> Vec<u8>) -> Vec<u8> { get() }
        #[bound(return.len() <= n)] pub fn count(n: usize, step: usize) -> Vec<u8> {
            if n == 0 { return Vec::new() }
            brbo_macros::assume!(step <= 1);
            let mut out = count(n - 1, step);
            for _ in 0..step { out.push(0) }
            out
        }
        #[bound(return.len() <= 4)] pub fn caller(get: fn() -> Vec<u8>) -> Vec<u8> { fetch(get) }
        #[bound(return.len() <= 3)] pub fn three(step: usize) -> Vec<u8> { count(3, step) }";
    let run = project!()
        .library(source)
        .brbo("")
        .decides("fetch trusted, count proved, caller proved, three proved");
    let assumed = |index: usize, text| run.bounds[index].assumptions.iter().any(|fact| fact.contains(text));
    assert!(assumed(1, "step <= 1") && assumed(2, "fetch") && assumed(3, "step <= 1"), "{:?}", run.bounds);
    run.says("note[assumed]");
}

#[test]
fn a_proof_cannot_lean_on_a_false_claim() {
    let source = "#[bound(return.len() <= 1)] pub fn even(n: u32) -> Vec<u8> { if n == 0 { vec![0] } else { odd(n - 1) } }
        #[bound(return.len() <= 1)] pub fn odd(n: u32) -> Vec<u8> { if n == 0 { vec![0] } else { even(n - 1) } }
        #[bound(return.len() <= 1)] pub fn outer(n: u32) -> Vec<u8> { even(n) }";
    let project = project!().library(source);
    project.brbo("").decides("even proved, odd proved, outer proved");
    project.edit("src/lib.rs", "{ vec![0] } else { even", "{ vec![0, 0] } else { even");
    project.brbo("").decides("even counterexample, odd counterexample, outer counterexample");
    project.brbo("outer").decides("outer counterexample");
}

#[test]
fn a_proof_that_needs_a_subtraction_to_panic_warns() {
    let project = project!().library(PAD);
    project
        .brbo("")
        .decides("padding proved")
        .says("warning[release_wrap]")
        .says("src/lib.rs:5:17")
        .says("saturating_sub");
    project.brbo("--deny-warnings").exits(1).says("error[release_wrap]").says("1 denied warning");
    project.edit("src/lib.rs", "#[bound(", "#[bound(requires(text.len() <= width), ");
    project.brbo("--deny-warnings").decides("padding proved").never_says("release_wrap");
}

#[test]
fn only_the_subtraction_that_matters_is_blamed() {
    let source = PAD.replace("    out\n}", "    let _ = width - 7;\n    out\n}");
    let run = project!().library(&source).brbo("--message-format short").decides("padding proved");
    run.says("src/lib.rs:5:17: warning").says("1 warning");
}

#[test]
fn a_timeout_fails_the_claim_and_is_not_cached() {
    let project = project!().library(ESCAPE);
    for _ in 0..2 {
        let run = project.brbo("--timeout 0.000000001").decides("escape unknown").says("--timeout");
        assert!(!run.bounds[0].cached);
    }
    project.brbo("--timeout 1e18").decides("escape proved");
}

#[test]
fn verbose_lists_every_verdict_and_quiet_only_problems() {
    let project = project!().library(&pushing("good", 1));
    project.brbo("-v").says("proved good: out.len() <= 1");
    assert_eq!(project.brbo("-q").exits(0).stderr, "");
    project.append("src/lib.rs", &pushing("bad", 2)).brbo("-q").exits(1).says("error[counterexample]");
}
