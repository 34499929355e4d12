//! Each kind of bound, with a false twin.

use super::{decide, parse, proof};
use crate::decompose::Strategy;
use crate::ir::{Names, SiteId};
use crate::prove::{Method, Options, Outcome, Reason, Stop, best_bound, unreachable};

/// `BOUND` in the text stands for each of the two bounds in turn. `grow x` is a use and then a check.
fn program(text: &str, bound: &str) -> crate::ir::Program {
    let statement = |text: &str| match text.trim_start().strip_prefix("grow ") {
        Some(amount) => format!("use r {amount}; check r <= BOUND"),
        None => text.to_owned(),
    };
    let parts = text.split_inclusive([';', '\n', '{', '}']).map(|part| {
        let end = part.len() - usize::from(part.ends_with([';', '\n', '{', '}']));
        statement(&part[..end]) + &part[end..]
    });
    parse(&format!("input n, m, k: 0..\n{}", parts.collect::<String>().replace("BOUND", bound)))
}

macro_rules! claims {
    ($($name:ident: $holds:literal not $fails:literal in $text:expr;)*) => {$(
        #[test]
        fn $name() {
            assert!(proof(&program($text, $holds), None).is_some(), "{} is not proved", $holds);
            assert!(proof(&program($text, $fails), None).is_none(), "{} is proved", $fails);
        }
    )*};
}

const REPLACE_TAGS: &str = "input longest, sep: 0..
    i = 0
    while i < k {
        i += 1; havoc rep in 0..=longest; p = 0; j = 0
        while j < m {
            j += 1; havoc l in p..=n; havoc e in l..=n
            use r l - p @1; check r <= BOUND; use r rep @2; check r <= BOUND; p = e
        }
        use r n - p @3; check r <= BOUND; use r sep @4; check r <= BOUND
    }";

const TRIANGLE: &str = "half = div(n * n - n, 2); i = 0
    while i < n { j = i + 1; while j < n { j += 1; if * { grow 1 } }; i += 1 }";

const CHUNKS: &str = "left = n; while left > 0 { havoc p in 1..=left; left -= p; j = 0
    while j < m { j += 1; grow p }; grow 1 }";

const VARINT: &str = "input start: 0..=18446744073709551615; local v: 0..=18446744073709551615
    grow m; v = start; while v >= 128 { grow 1; v = div(v, 128) }; grow 1";

claims! {
    escaping: "6 * n + 2" not "6 * n + 1" in "grow 1; left = n
        while left > 0 { havoc w in 1..=4; assume w <= left; left -= w; if * { grow 6 } else { grow w } }; grow 1";
    grid: "n * (3 * m + 1)" not "3 * n * m" in "i = 0
        while i < n { i += 1; j = 0; while j < m { j += 1; grow 3 }; grow 1 }";
    part_times_count: "n * m + n" not "n * m" in CHUNKS;
    part_squared: "n * n" not "n * n - 1" in "left = n
        while left > 0 { havoc p in 1..=left; left -= p; j = 0; while j < p { j += 1; grow p } }";
    templates: "k * (n + m * longest + sep)" not "k * (n + longest + sep)" in REPLACE_TAGS;
    exclusive_branches: "n * most" not "n * m" in "most = max(m, k); i = 0
        while i < n { i += 1; if * { grow m } else { grow k } }";
    triangle: "half" not "half - 1" in TRIANGLE;
    pyramid: "q" not "n * n + n" in "q = div(3 * n * n + n, 2); i = 1; while i <= n { grow n + i; i += 1 }";
    overshooting_counter: "2 * n + m" not "2 * n + m - 1" in "i = 0
        while i < n { havoc step in 1..=255; i += step; grow 2 }; grow m";
    rounding_up: "4 * up" not "4 * down" in "up = div(n + 2, 3); down = div(n, 3); left = n
        while left > 0 { c = min(left, 3); left -= c; grow 4 }";
    rounded_count_times_size: "n + q * m" not "n + m" in "q = div(n, 6); p = 0
        while * { havoc gap in 0..=n - p - 6; grow gap; grow m; p += gap + 6 }; grow n - p";
    stuffing: "n + q + 2" not "n + 2" in "q = div(n, 254); grow 1; code = 1; i = 0
        while i < n { i += 1; if * { grow 1; code += 1; if code == 255 { grow 1; code = 1 } } else { grow 1; code = 1 } }
        grow 1";
    separators: "gaps * m" not "gaps * m - 1" in "gaps = max(n - 1, 0); i = 0
        while i < n { if i > 0 { grow m }; i += 1 }";
    last_line_break: "most" not "less" in "most = max(n - 2, 0); less = max(n - 3, 0); left = n; check r <= BOUND
        while left > 0 { havoc line in 0..=left; left -= line; if left > 0 { left -= 1 }; if line >= 3 { grow line - 2 } }";
    words: "up" not "down" in "up = div(n + 1, 2); down = div(n, 2); left = n; word = 0
        while left > 0 { left -= 1; if * { word += 1 } else { if word > 0 { grow 1; word = 0 } } }
        if word > 0 { grow 1 }";
    endless_batches: "64" not "63" in "len = 0
        loop { len += 1; grow 1; if len == 64 { grow -len; len = 0 } }";
    window: "least" not "k" in "least = min(k + 1, n); len = 0; i = 0
        while i < n { i += 1; len += 1; grow 1; if len > k { len -= 1; grow -1 } }";
    refilled_buffer: "m * k" not "m" in "len = 0
        while * { grow -len; len = 0; j = 0; while j < m { j += 1; if * { len += k; grow k } } }";
    exact_product: "n * (m + 1)" not "n * (m + 2)" in "i = 0
        while i < n { i += 1; j = 0; while j < m { j += 1; use r 1 }; use r 1 }; check r >= BOUND; check r <= BOUND";
    exact_maximum: "most" not "m" in "most = max(n, m); len = n; use r n
        while len < m { len += 1; use r 1 }; check r >= BOUND; check r <= BOUND";
    varint: "m + 10" not "m + 9" in VARINT;
    computed_capacity: "cap" not "text" in "text = 0; left = n; i = 0
        while i < m { i += 1; havoc e in 0..=left; left -= e; text += e }; assume left == 0
        gaps = max(m - 1, 0); cap = text + gaps * k; left = n
        if m > 0 { havoc e in 0..=left; left -= e; grow e; i = 1
            while i < m { i += 1; havoc e in 0..=left; left -= e; grow k; grow e } }";
    growing_prefix: "m * (n + m)" not "m * n" in "left = n; path = 0; i = 0
        while i < m { i += 1; havoc e in 0..=left; left -= e; if * { path += e + 1 }; grow path }";
    repeated_length: "k * n" not "k + n" in "left = n; len = 0
        while left > 0 { havoc p in 1..=left; left -= p; if * { len += p } }; grow k * len";
    state_machine: "n" not "n - 1" in "flag escaped: 0..=1; escaped = 0; i = 0
        while i < n { i += 1; if escaped == 1 { grow 2; escaped = 0 } else { if * { escaped = 1 } else { grow 1 } } }";
    same_division_twice: "16 * q + 16" not "16 * q + 15" in "q = div(n, 16); i = 0; while i < n { i += 1; use r 1 }
        again = div(n, 16); grow 16 - n + 16 * again";
    many_branches: "12 * n" not "12 * n - 1" in "len = 0; i = 0; while i < n { i += 1
        if * { len += 1; grow 1 }; if * { len += 2; grow 2 }; if * { len += 4; grow 4 }; if * { len += 5; grow 5 }
        if len > k { return } }";
    many_branches_from_below: "3" not "4" in "if * { use r 1 } else { use r n + 1 }; if * { use r 2 } else { use r 4 }
        if * { use r m }; if * { use r k }; check r >= BOUND";
    padding: "n + 3" not "n + 2" in "len = n; grow n
        loop { q = div(len, 4); if len == 4 * q { break }; len += 1; grow 1 }";
    padding_to_any_width: "n + k - 1" not "n + k - 2" in "assume k >= 1; len = n; grow n
        loop { q = div(len, k); if len == k * q { break }; len += 1; grow 1 }";
    every_fourth: "n + most" not "n + less" in "most = div(n, 4); less = div(n, 5); i = 0
        while i < n { if i > 0 { q = div(i, 4); if i == 4 * q { grow 1 } }; grow 1; i += 1 }";
    line_width: "n + 2 * most" not "n + most" in "assume k >= 1; most = div(n, k); column = 0; i = 0
        while i < n { i += 1; grow 1; column += 1; if column == k { grow 1; grow 1; column = 0 } }";
    batches: "up" not "down" in "assume k >= 1; up = div(n + k - 1, k); down = div(n, k); len = 0; i = 0
        while i < n { i += 1; len += 1; if len >= k { grow 1; len = 0 } }; if len > 0 { grow 1 }";
    exact_batches: "up" not "down" in "assume k >= 1; up = div(n + k - 1, k); down = div(n, k); len = 0; i = 0
        while i < n { i += 1; len += 1; if len == k { use r 1; len = 0 } }; if len > 0 { use r 1 }
        check r >= BOUND; check r <= BOUND";
    fewest_batches: "down" not "up" in "assume k >= 1; up = div(n + k - 1, k); down = div(n, k); len = 0; i = 0
        while i < n { i += 1; len += 1; if len == k { use r 1; len = 0 } }; check r >= BOUND";
    one_more_than_the_steps: "steps + 1" not "steps" in "assume k >= 1; steps = div(n, k); i = 0
        while i <= n { i += k; grow 1 }";
    bits_then_padding: "8 * up" not "8 * up - 1" in "up = div(n + 4, 5); bits = 0; len = 0; i = 0
        while i < n { i += 1; bits += 8; while bits >= 5 { bits -= 5; len += 1; grow 1 } }
        if bits > 0 { len += 1; grow 1 }; loop { q = div(len, 8); if len == 8 * q { break }; len += 1; grow 1 }";
    dashes_at_fixed_places: "n + 3" not "n + 2" in "i = 0
        while i < n { if i == 8 || i == 12 || i == 16 { grow 1 }; grow 1; i += 1 }";
    progress_bar: "m" not "m - 1" in "assume n <= k; assume k >= 1; filled = div(n * m, k); grow filled";
    percentages: "100 * n" not "99 * n" in "assume k >= 1; i = 0
        while i < n { i += 1; havoc part in 0..=k; share = div(100 * part, k); grow share }";
    rounding_down_by_any_divisor: "up" not "up - 1" in "assume k >= 1; up = div(n + k - 1, k); down = div(n, k); grow down";
    any_radix: "8" not "7" in "input byte: 0..=255; local v: 0..=255; assume k >= 2; v = byte
        while v > 0 { grow 1; v = div(v, k) }";
    guard_in_a_havoc: "n" not "n - 1" in "left = n; count = 0
        while * { havoc p in 1..=left; left -= p; count += 1 }; grow count";
    wide_guard: "4294967296" not "4294967295" in "i = 0
        while i < n { i += 1; if i > 2147483648 { break }; if * { grow 2 } }";
    truncation: "n" not "254" in "x = wrap(n, 0, 255); grow x";
}

#[test]
fn selective_amortization_finds_the_papers_three_groups() {
    let program = program(REPLACE_TAGS, "k * (n + m * longest + sep)");
    let proof = proof(&program, Some(Strategy::Selective)).unwrap();
    assert_eq!(proof.method, Method::Segments(Strategy::Selective));
    let mut groups: Vec<_> = proof.groups.iter().map(|g| (g.uses.clone(), &*g.segments, &*g.size)).collect();
    groups.sort();
    let sites = |ids: &[u32]| ids.iter().copied().map(SiteId).collect::<Vec<_>>();
    assert_eq!(
        groups,
        [(sites(&[1, 3]), "k", "n"), (sites(&[2]), "m * k", "longest"), (sites(&[4]), "k", "sep")]
    );
}

#[test]
fn long_chains_are_proved() {
    let in_a_loop = "i = 0; while i < n { i += 1; havoc b in 0..=255\nCHAIN }";
    let chains = [
        (in_a_loop, "if b == NUMBER { grow 1 }"),
        (in_a_loop, "q = div(b, NUMBER); if b == NUMBER * q { grow 1 }"),
        ("CHAIN", "if k > NUMBER { i = 0; while i < n { i += 1; grow 1 } }"),
    ];
    for (frame, link) in chains {
        let chain: Vec<_> = (2..42).map(|number| link.replace("NUMBER", &number.to_string())).collect();
        let text = frame.replace("CHAIN", &chain.join("\n"));
        assert!(proof(&program(&text, "40 * n"), None).is_some(), "{link}");
        let outcome = crate::prove::decide(&program(&text, "n - 1"), &Options::default());
        assert!(matches!(outcome, Outcome::Refuted(_)), "{link}");
    }
}

#[test]
fn each_strategy_runs_alone() {
    let proves = |text, bound| {
        let strategies = [Strategy::WorstCase, Strategy::Full, Strategy::Selective];
        strategies.map(|strategy| proof(&program(text, bound), Some(strategy)).is_some())
    };
    let parts = "left = n; while left > 0 { havoc p in 1..=left; left -= p; grow p }";
    assert_eq!(proves(parts, "n"), [false, true, true]);
    assert_eq!(proves(parts, "n - 1"), [false; 3]);
    assert_eq!(proves("i = 0; while i < n { i += 1; grow m }", "n * m"), [true, false, true]);
    assert_eq!(proves(REPLACE_TAGS, "k * (n + m * longest + sep)"), [false, false, true]);
}

#[test]
fn the_best_bound_is_the_tightest_polynomial() {
    let best = |text| {
        let program = program(text, "0");
        let inputs: Vec<_> = program.all_vars().filter(|&var| program.is_input(var)).collect();
        let bound = best_bound(&program, &inputs, &Options::default()).unwrap();
        format!("{} over {}", Names::plain(&program).poly(&bound.numerator), bound.denominator)
    };
    assert_eq!(best(CHUNKS), "n * m + n over 1");
    assert_eq!(best("i = 0; while i < n * m { i += 1; grow 1 }"), "n * m over 1");
    assert_eq!(best(VARINT), "m + 10 over 1");
    let parts = "assume k <= m; i = 0; while i < n { i += 1; havoc e in 0..=k; grow e }";
    assert_eq!(best(parts), "n * k over 1");
    let grouped = "i = 0; while i < n { i += 1; q = div(i, 4); if i == 4 * q { grow 1 } }";
    assert_eq!(best(grouped), "n over 4");
    assert_eq!(best(TRIANGLE), "n * n - n over 2");
    assert_eq!(best(REPLACE_TAGS), "m * k * longest + n * k + k * sep over 1");
    assert_eq!(best("left = n; while left >= 2 { left -= 2; grow 1 }"), "n over 2");
    assert_eq!(best("len = 0; loop { len += 1; grow 1; if len == 64 { grow -len; len = 0 } }"), "64 over 1");
}

#[test]
fn a_loop_without_a_bound_is_named() {
    let text =
        "input n: 0..\n0 -> 1: i = 0\n1 -> 2: skip @7\n2 -> 3: assume i < n\n3 -> 4: i += 1\n4 -> 1: use r 1
        2 -> 5: assume i >= n\n5 -> 6: skip @8\n6 -> 7: use r 1\n7 -> 5: check r <= 0";
    let program = parse(text);
    let stop = best_bound(&program, &Vec::from_iter(program.all_vars()), &Options::default());
    assert_eq!(stop, Err(Stop { reason: Reason::NoProof, unbounded_loop: Some(SiteId(8)) }));
}

#[test]
fn each_outcome_has_its_cause() {
    assert!(matches!(decide("input n: 0..; use r n; check r <= n"), Outcome::Proved(_)));
    assert!(matches!(decide("input n: 0..; use r n; check r <= 5"), Outcome::Refuted(_)));
    assert!(matches!(decide("havoc unmodelled x @3; use r x; check r <= 5"), Outcome::Unmodelled(SiteId(3))));
}

#[test]
fn a_deadline_that_has_passed_is_the_reason() {
    let options = Options { deadline: Some(std::time::Instant::now()), ..Options::default() };
    let outcome = crate::prove::decide(&program(CHUNKS, "n * m + n"), &options);
    assert!(matches!(outcome, Outcome::Unknown(Stop { reason: Reason::Deadline, .. })), "{outcome:?}");
}

#[test]
fn contradictory_assumptions_are_unreachable() {
    let reached = |last| {
        let text = format!("input n, m\n0 -> 1: assume n < m\n1 -> 2: assume {last}\n2 -> 3: skip");
        !unreachable(&parse(&text), crate::ir::Node::new(2))
    };
    assert_eq!([reached("m <= n"), reached("m <= n + 1")], [false, true]);
}
