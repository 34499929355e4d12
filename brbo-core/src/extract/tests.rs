//! What needs another crate, a generated source or a look at the message. The rest is in `tests/cases`.

use crate::check::testing::{assert_labels, findings};
use crate::report::Verdict;

/// The text of the first claim's diagnostics, which has to be `unsupported`.
#[track_caller]
fn refusal(source: &str) -> String {
    let finding = findings(source).remove(0);
    let text: String =
        finding.diagnostics.iter().map(|d| d.to_text(|at| format!("line {}", at.start.line))).collect();
    assert_eq!(finding.verdict, Verdict::Unsupported, "{text}");
    text
}

#[test]
fn unknown_code_only_spoils_what_it_can_reach() {
    assert_labels(
        "#[bound(out.len() <= n)] // holds
        #[bound(log.len() <= n)] // fails
        fn f(n: usize) {
            let (mut out, mut log) = (Vec::new(), Vec::<u8>::new());
            for i in 0..n {
                other::record(&out, &mut log);
                other::trace!(i);
                out.push(other::next().value);
            }
        }",
    );
}

#[test]
fn another_crates_macro_may_shadow_a_variable_or_return() {
    assert_labels(
        "#[bound(return.len() <= n)] // fails
        fn shadows(n: usize) -> Vec<u8> { other::rebind!(n); vec![0; n] }
        #[bound(return.len() == 0)] // fails
        fn returns() -> Vec<u8> { other::leave!(); Vec::new() }",
    );
}

#[test]
fn an_unknown_call_is_named_with_its_line() {
    let text = refusal(
        "#[bound(out.len() <= 1)]\nfn f() {\nlet mut out: Vec<u8> = Vec::new();\nother::fill(&mut out);\n}",
    );
    assert!(
        text.contains("`other::fill` is not modelled") && text.contains("line 4") && text.contains("trusted"),
        "{text}"
    );
}

#[test]
fn a_chain_of_calls_blames_its_first_unknown_link() {
    let text =
        refusal("#[bound(return.len() <= 1)]\nfn f() -> String {\nother::load()\n.map(|x| x).unwrap()\n}");
    assert!(text.contains("`other::load`"), "{text}");
}

#[test]
fn a_name_that_is_never_a_buffer_is_no_proof() {
    let text = refusal("#[bound(out.len() <= 1)]\nfn f() { let out = (1, 2); }");
    assert!(text.contains("`out` is not a text or a standard collection"), "{text}");
}

#[test]
fn a_trusted_callee_is_known_by_its_claims_and_by_what_it_leaves_alone() {
    assert_labels(
        "struct Link { out: Vec<u8>, pad: usize }
        impl Link {
            #[bound(trusted, self.out.len() <= old(self.out.len()) + 4)]
            fn header(&mut self) { other::put(&mut self.out) }

            #[bound(self.out.len() <= old(self.out.len()) + 4 + self.pad)] // holds
            #[bound(self.out.len() <= old(self.out.len()) + 3 + self.pad)] // fails
            fn frame(&mut self) { self.header(); self.out.extend(vec![0; self.pad]); }
        }",
    );
}

#[test]
fn exponential_inlining_stops_at_the_limit() {
    let helpers: String =
        (0..40).map(|n| format!("fn d{n}(out: &mut Vec<u8>) {{ d{0}(out); d{0}(out); }}\n", n + 1)).collect();
    let text = refusal(&format!(
        "#[bound(out.len() <= old(out.len()))]\nfn f(out: &mut Vec<u8>) {{ d0(out) }}\n{helpers}fn d40(out: &mut Vec<u8>) {{ out.push(0) }}"
    ));
    assert!(text.contains("`d0` is too large"), "{text}");
}

#[test]
fn deeply_nested_loops_are_not_exponential() {
    let body = format!("{}out.clear(); out.push(0);{}", "for _ in 0..n {".repeat(20), "}".repeat(20));
    assert_labels(&format!(
        "#[bound(out.len() <= 1)] // holds\nfn f(n: usize) {{ let mut out = Vec::new(); {body} }}"
    ));
}

#[test]
fn a_product_past_the_limit_is_forgotten() {
    let text = refusal(&format!(
        "#[bound(return.len() <= n)]\nfn f(mut n: usize) -> Vec<u8> {{ {} vec![0; n] }}",
        "n = n * n;".repeat(40)
    ));
    assert!(text.contains("past the limit of degree"), "{text}");
}

#[test]
fn an_impl_in_another_crates_macro_is_not_overlooked() {
    assert_labels(
        "struct Guard<'a>(&'a mut Vec<u8>);
        struct Plain<'a>(&'a mut Vec<u8>);
        mod far { other::items! { impl Drop for super::Guard<'_> { fn drop(&mut self) { self.0.push(0) } } } }
        #[bound(a.len() <= old(a.len()))] // fails
        #[bound(b.len() <= old(b.len()))] // holds
        fn f(a: &mut Vec<u8>, b: &mut Vec<u8>) { Guard(a); Plain(b); }",
    );
}

#[test]
fn a_literal_may_wrap_where_the_lint_is_named() {
    let function = "fn f() -> Vec<u8> { let wide = 300; let byte: u8 = wide; vec![0; byte as usize] }";
    assert_labels(&format!(
        "#[bound(return.len() >= 300)] // fails\n#[allow(overflowing_literals)] {function}"
    ));
}

#[test]
fn a_value_that_doubles_stops_at_the_limit() {
    let text = refusal(&format!(
        "#[bound(n <= 1)]\nfn f() {{ let (n, a) = (0, 0); {} }}",
        "let a = (a, a);".repeat(40)
    ));
    assert!(text.contains("past the limit of 50000 parts"), "{text}");
}

#[test]
fn a_type_or_a_constant_that_doubles_costs_little() {
    let constants: String = (0..30).map(|n| format!("const C{}: u64 = S::C{n} + S::C{n};", n + 1)).collect();
    assert_labels(&format!(
        "#[bound(n <= 2.pow(30))] // holds
        #[bound(n < 2.pow(30))] // fails
        fn f(_: {}u8{}) {{ let n = S::C30; }}
        type Pair<T> = (T, T); struct S; impl S {{ const C0: u64 = 1; {constants} }}",
        "Pair<".repeat(40),
        ">".repeat(40)
    ));
}

#[test]
fn shadowed_names_do_not_multiply_a_sum_for_ever() {
    let text = refusal(&format!(
        "#[bound(a + b + c <= 9)]\nfn f() {{ {} }}",
        "let (a, b, c) = (1, 1, 1);".repeat(20)
    ));
    assert!(text.contains("more than 256 ways"), "{text}");
}

#[test]
fn an_exponent_is_a_small_constant() {
    let text = refusal("const E: u32 = 1000;\n#[bound(m <= n.pow(E))]\nfn f(n: u8) { let m = n; }");
    assert!(text.contains("`E` is not a known number from 0 to 256"), "{text}");
}

#[test]
fn a_callees_claims_end_where_it_hands_its_borrow_on() {
    assert_labels(
        "#[bound(trusted, at_exit(v.len() <= 0))]
        fn plain(v: &mut Vec<u8>, log: impl Fn()) -> Result<(), other::Error> { other::clear(v) }
        #[bound(trusted, at_exit(v.len() <= 0))]
        fn in_error(v: &mut Vec<u8>) -> Result<(), Box<dyn FnOnce() + '_>> { other::clear(v) }
        #[bound(trusted, at_exit(v.len() <= 0))]
        fn to_callback<'a>(v: &'a mut Vec<u8>, keep: impl FnOnce(&'a mut Vec<u8>)) { v.clear(); keep(v) }

        #[bound(at_exit(a.len() <= 0))] // holds
        #[bound(at_exit(b.len() <= 0))] // fails
        #[bound(at_exit(c.len() <= 0))] // fails
        fn f(a: &mut Vec<u8>, b: &mut Vec<u8>, c: &mut Vec<u8>) {
            let _ = plain(a, || {});
            if let Err(later) = in_error(b) { later() }
            let mut kept = None;
            to_callback(c, |c| kept = Some(c));
            kept.unwrap().push(0);
        }",
    );
}
