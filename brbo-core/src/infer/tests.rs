use super::{Attention, Inference, infer};
use crate::check::testing::{findings, with_project};
use crate::driver::Options;
use crate::report::Suggestion;

fn inference(source: &str) -> Inference {
    with_project(source, |project| infer(project, &Options::default())).unwrap()
}

/// The claims inferred for one function, which the attribute must accept.
fn claims(function: &str) -> Vec<String> {
    let proved = inference(function).growths.into_iter().filter_map(|growth| growth.finding);
    let claims: Vec<_> = proved.map(|finding| finding.claim).collect();
    for claim in &claims {
        crate::check_annotation(claim.parse().unwrap(), function.parse().unwrap()).unwrap();
    }
    claims
}

fn suggestion(source: &str) -> Option<Suggestion> {
    findings(source).remove(0).diagnostics.remove(0).suggestion
}

#[test]
fn bounds_are_in_the_users_names() {
    for (function, claim) in [
        (
            r#"fn quote(text: &str) -> String {
                let mut out = String::from("'");
                for c in text.chars() { if c == '"' { out.push_str("&quot;") } else { out.push(c) } }
                out.push('x');
                out
            }"#,
            "out.len() <= 6 * text.len() + 2",
        ),
        (
            "fn lines(parts: &[&str], out: &mut String) { for part in parts { out.push_str(part); out.push('x') } }",
            "out.len() <= old(out.len()) + sum(parts, |p| p.len() + 1)",
        ),
        (
            "fn pairs(n: usize) { let mut all = Vec::new(); for i in 0..n { for j in 0..i { all.push((i, j)) } } }",
            "all.len() <= n * (n - 1) / 2",
        ),
        (
            "fn recent(all: &[u8], size: usize) { let mut last = Vec::new();
                for &x in all { last.push(x); if last.len() > size { last.remove(0); } } }",
            "last.len() <= all.len().min(size + 1)",
        ),
        ("fn zeros(count: u32) -> Vec<u8> { vec![0; count as usize] }", "return.len() <= count"),
        (
            "fn encode(data: &[u8]) { let mut out = Vec::new(); for _ in data.chunks(3) { out.extend([0u8; 4]) } }",
            "out.len() <= 4 * data.len().div_ceil(3)",
        ),
    ] {
        assert_eq!(claims(function), [claim]);
    }
}

#[test]
fn what_deserves_attention_comes_first() {
    let source = "
        fn unknown(out: &mut Vec<u8>) { out.push(0); other::fill(out) }
        fn copy(data: &[u8], out: &mut Vec<u8>) { out.extend_from_slice(data) }
        fn square(data: &[u8], out: &mut Vec<u8>) { for _ in data { out.extend_from_slice(data) } }
        fn pad(width: usize, out: &mut Vec<u8>) { for _ in 0..width { out.push(0) } }
        fn drain(more: fn() -> bool, out: &mut Vec<u8>) { while more() { out.push(0) } }
        fn grows_nothing(data: &[u8]) -> usize { data.len() }";
    let growths = inference(source).growths;
    let order: Vec<_> = growths.iter().map(|growth| (growth.function.as_str(), growth.attention)).collect();
    let expected = [
        ("drain", Attention::Unbounded),
        ("pad", Attention::IntegerDriven),
        ("square", Attention::Polynomial),
        ("copy", Attention::Routine),
        ("unknown", Attention::Unmodelled),
    ];
    assert_eq!(order, expected);
}

#[test]
fn a_failed_claim_is_offered_one_that_holds_under_its_premises() {
    let source = "#[bound(requires(n <= 9), at_exit(out.len() < 5))]
        fn fill(n: u32, out: &mut Vec<u8>) { out.clear(); for _ in 0..n { out.push(0); out.push(1) } }";
    let replacement = suggestion(source).unwrap().replacement;
    let mended = source.replace("at_exit(out.len() < 5)", &replacement);
    assert!(
        replacement.starts_with("at_exit(out.len() <= ") && findings(&mended)[0].verdict.passes(),
        "{mended}"
    );
}

#[test]
fn a_short_capacity_is_pointed_out_with_one_that_is_enough() {
    let hex = |capacity| {
        format!(
            "#[bound(no_realloc(out))] fn hex(data: &[u8]) -> Vec<u8> {{
                let mut out = Vec::with_capacity({capacity});
                for &byte in data {{ out.push(byte >> 4); out.push(byte & 15) }}
                out
            }}"
        )
    };
    let edit = suggestion(&hex("data.len()")).unwrap();
    assert_eq!(edit.replacement, "2 * data.len()");
    assert_eq!(edit.location.end.column - edit.location.start.column, "data.len()".len());
    assert_eq!(inference(&hex("data.len()")).short_hints[0].suggestion, Some(edit));
    assert_eq!(inference(&hex("2 * data.len()")).short_hints, []);
}
