use super::{Counterexample, Effort, search};
use crate::ir::{Int, Program, SiteId, simplify};

fn refute(text: &str, effort: Effort) -> Option<Counterexample> {
    let program: Program = text.parse().unwrap();
    search(&program, &simplify(&program), effort, None)
}

/// `text` has `BOUND` in its check. Gives the inputs that break the tight bound; none may break the loose one.
fn inputs_against(text: &str, tight: &str, loose: &str, effort: Effort) -> Vec<i128> {
    assert_eq!(refute(&text.replace("BOUND", loose), Effort::Quick), None);
    let found = refute(&text.replace("BOUND", tight), effort).expect("no counterexample");
    found.inputs.iter().map(|(_, value)| value.try_into().unwrap()).collect()
}

#[test]
fn a_counterexample_is_small_and_names_its_sites() {
    let text = "input n, unused: 0..; flag odd: 0..=1; left = n
        while left > 0 {
            havoc w in 1..=4; assume w <= left; left -= w; havoc contents odd @5
            if odd == 1 { use r 6 @6 } else { use r w }; check r <= 5 * n + 2 @7
        }";
    let found = refute(text, Effort::Quick).unwrap();
    assert_eq!(found.inputs.iter().map(|input| &input.1).collect::<Vec<_>>(), [&Int::from(3)]);
    assert_eq!((found.size, found.bound), (18.into(), 17.into()));
    assert_eq!(
        (found.site, found.last_use, found.contents),
        (Some(SiteId(7)), Some(SiteId(6)), vec![SiteId(5)])
    );
}

#[test]
fn inputs_grow_until_the_higher_degree_wins() {
    let text = "input n: 0..; i = 0
        while i < n { i += 1; left = n; while left > 0 { havoc p in 1..=left; left -= p; use r n } }
        check r <= BOUND";
    assert_eq!(inputs_against(text, "12 * n * n", "n * n * n", Effort::Thorough), [13]);
}

#[test]
fn inputs_meet_the_premises() {
    let text =
        "input len, sum, longest: 0..; assume longest <= sum; assume sum <= len * longest; assume len >= 7
        left = len; rest = sum
        while left > 0 { left -= 1; havoc e in 0..=rest; assume e <= longest; rest -= e; use r e }
        assume rest == 0; check r <= BOUND";
    assert_eq!(inputs_against(text, "longest", "sum", Effort::Medium), [7, 2, 1]);
}

#[test]
fn constants_and_type_limits_are_tried() {
    let varint = "input v: 0..=18446744073709551615; x = v
        while x >= 128 { use r 1; x = div(x, 128) }; use r 1; check r <= BOUND";
    assert_eq!(inputs_against(varint, "9", "10", Effort::Quick), [1 << 63]);
    let exact = "input n: 0..; if n == 4093 { use r 1 }; check r <= BOUND";
    assert_eq!(inputs_against(exact, "0", "1", Effort::Quick), [4093]);
}

#[test]
fn a_thorough_search_runs_until_a_counter_wraps() {
    let text = "count = 0
        loop { use r 1; check r <= BOUND; count = wrap(count + 1, 0, 65535); if count == 0 { use r -65536 } }";
    assert_eq!(inputs_against(text, "65535", "65536", Effort::Thorough), []);
}

#[test]
fn a_guard_after_the_check_does_not_save_it() {
    let text = "havoc x in 0..=300; use r x; check r <= BOUND; assume x <= 256; use r 1; check r <= 400";
    assert_eq!(inputs_against(text, "256", "300", Effort::Quick), []);
}

#[test]
fn lower_bounds_are_refuted_too() {
    let text =
        "input n: 0..; i = 0; while i < n { i += 1; if * { use r 3 } else { use r 2 } }; check r >= BOUND";
    assert_eq!(inputs_against(text, "3 * n - 1", "2 * n", Effort::Quick), [2]);
}

#[test]
fn an_unmodelled_size_is_no_counterexample() {
    assert_eq!(refute("havoc unmodelled x in 0.. @1; use r x; check r <= 5", Effort::Quick), None);
    assert!(refute("havoc unmodelled x in 0.. @1; use r 6; check r <= 5", Effort::Quick).is_some());
}

#[test]
fn a_run_that_only_the_slice_has_is_no_counterexample() {
    let text = "input n: 0..; i = 0; while i < n { i += 1; assume i < BOUND }; use r n; check r <= 2";
    assert_eq!(inputs_against(text, "4", "3", Effort::Quick), [3]);
}
