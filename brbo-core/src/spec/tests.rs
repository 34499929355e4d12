//! The grammar, its limits and its name checks. The wording of errors is pinned by brbo-macros' `ui` tests.

use super::*;

fn canonical(text: &str) -> syn::Result<String> {
    let attribute: Attribute = text.parse()?;
    let requires = attribute.requires.iter().map(|cond| format!("requires({cond})"));
    let claims = attribute.claims.iter().map(Claim::to_string);
    Ok(requires
        .chain(claims)
        .chain(attribute.trusted.then(|| "trusted".into()))
        .collect::<Vec<_>>()
        .join(", "))
}

const CANONICAL: [&str; 24] = [
    "out.len() <= 6 * text.len() + 1",
    "return.len() == a - (b - c) - d",
    "return.0.1.len() + 2 * return.body.len() > -n",
    "at_exit(self.buf.len() >= old(self.buf.len()) / (2 * k) % 3)",
    "no_realloc(self.out), reserved(out) < cfg.width",
    "sum(parts, |e| e.len()) + WORD * ids.len() + total <= u8::MAX * Self::N",
    "n <= <T as Wire>::SIZE + Limits::<4>::MAX + ::m::N",
    "n <= text.chars().count() + text.lines().count() + c.len_utf8()",
    "n <= opt.map_or(0, |s| s.len()) + p.as_ref().len() + count(items)",
    "n <= sum(rows, |r| max(r, |(k, _)| k.len())) + sum(ns, |&n| n)",
    "n <= max(xs, |Pair { key: k, .. }| k.len())",
    "n <= (a + 1).max(b).min(3).saturating_sub(c).div_ceil(4).pow(2)",
    "n <= 2.pow(32) * (-a).max(0)",
    "r#type.r#match.len() <= größe",
    "requires(a != 0 && (flag || !s.is_empty())), n <= a",
    "requires(!(a < b) || o.is_some() && p.q.is_none()), n <= a, trusted",
    "requires(matches!(mode, Mode::A | Mode::B(_, 1..=3))), n <= 1",
    "requires((a + b) * 2 <= c), n <= 1",
    "written(self.out) + 2 * written(log) <= 6 * text.len()",
    "allocated(body) <= 2 * consumed(peer) + 4096, consumed(self.peer) < n",
    "at_exit(matches!(return, Ok(None)) => inbox.len() <= self.longest)",
    "at_exit(return.is_ok() || !return.is_err() && return.is_some() => written(out) == 4)",
    "at_exit(!return => a.len() == old(a.len())), at_exit(return.is_some() => return.len() > 0)",
    "trusted.len() <= requires + old + sum",
];

#[test]
fn canonical_text_is_a_fixed_point() {
    for text in CANONICAL {
        assert_eq!(canonical(text).unwrap(), text);
    }
}

#[test]
fn other_spellings() {
    for (text, expected) in [
        ("a.len()*4<=((n as usize))+0x10,", "4 * a.len() <= n + 16"),
        ("2 * (a.len() + 3 * b.len()) <= 1_000u32", "2 * a.len() + 6 * b.len() <= 1000"),
        ("(*a).len() as u64 <= s.as_bytes().len() + *n", "a.len() <= s.len() + n"),
        (
            "requires(n as usize < m, c == 'a'), a <= min(n, max(m, 1))",
            "requires((n as usize) < m), requires(c == 97), a <= n.min(m.max(1))",
        ),
        (
            "a <= sum(&xs.iter(), |x| x) + o.as_ref().map_or(1, |s| s.len())",
            "a <= sum(xs, |x| x) + o.map_or(1, |s| s.len())",
        ),
    ] {
        assert_eq!(canonical(text).unwrap(), expected);
    }
}

#[test]
fn the_moment_follows_from_the_form() {
    let when = |text: &str| match text.parse::<Attribute>().unwrap().claims[0].kind {
        ClaimKind::Compare { when, .. } => when,
        ClaimKind::NoRealloc(_) => panic!("not a comparison"),
    };
    let moments = ["a.len() <= 1", "sum(return.0, |e| e.len()) <= 1", "at_exit(a.len() <= 1)"].map(when);
    assert_eq!(moments, [When::Always, When::Return, When::AtExit]);
}

#[test]
fn malformed_claims_get_help() {
    for text in [
        "trusted",
        "a <= 1 b",
        "a <= 1 && b <= 1",
        "1 <= a.len()",
        "a * b <= 1",
        "0 * a <= 1",
        "a - b <= 1",
        "a <= b / 0",
        "a <= b.pow(c)",
        "a <= 1 << 3",
        "a <= b[0]",
        "a <= b as f64",
        "a <= b.chars()",
        "a <= b.",
        "a <= sum(b)",
        "a <= sum(b, f)",
        "a <= sum(b, |x, y| x)",
        "a <= old(b).len()",
        "a <= reserved(b)",
        "a <= (b < c)",
        "requires(1), a <= 1",
        "requires(matches!(a, B if c)), a <= 1",
        "at_exit(return.len() <= 1)",
        "at_exit(n > 0 => a.len() <= 1)",
        "at_exit(return.is_ok() && flag => a.len() <= 1)",
        "a <= written(b)",
        "a <= allocated(b)",
        "a <= old(consumed(b))",
        "a <= sum(b, |r| consumed(r))",
        "requires(consumed(b) > 0), a <= 1",
        "written(return) <= 1",
        "no_realloc(return)",
        "return.len() + a.len() <= 1",
        "a.chars().count() <= 1",
        "a <= 999999999999999999999999999999999999999999",
    ] {
        assert!(canonical(text).is_err_and(|error| error.to_string().contains("\nhelp: ")), "{text}");
    }
}

#[test]
fn limits_are_errors_and_what_is_within_them_fits_half_of_the_compilers_stack() {
    std::thread::Builder::new().stack_size(4 << 20).spawn(check_limits).unwrap().join().unwrap();
}

fn check_limits() {
    let nested = |open: &str, close: &str, n| format!("a <= {}b{}", open.repeat(n), close.repeat(n));
    let pattern = |n| format!("a <= sum(b, |A::<{}u8>(x)| x)", "&".repeat(n));
    for text in [
        nested("(", ")", 32),
        nested("-", "", 1000),
        nested("b+", "", 500),
        nested("", ".pow(2)", 4),
        pattern(50),
    ] {
        assert!(canonical(&text).is_ok(), "{}", &text[..20]);
    }
    let wide = format!("a <= ({}1).pow(8)", "b+".repeat(20));
    let huge = "a <= 2.pow(200).pow(4000000000)".to_owned();
    for text in [
        nested("(", ")", 100_000),
        nested("-", "", 100_000),
        nested("", ".pow(2)", 5),
        pattern(900),
        wide,
        huge,
    ] {
        assert!(canonical(&text).is_err(), "{}", &text[..20]);
    }
}

/// Mutates valid claims a token at a time. None may panic, and what parses must print as text that parses the same.
#[test]
fn fuzz() {
    let pieces = |text: &'static str| text.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_');
    let stock: Vec<&str> = CANONICAL
        .into_iter()
        .flat_map(pieces)
        .chain(["\"s\"", "1.5", "'a", " as ", "$", "{}", "[]"])
        .collect();
    let function: proc_macro2::TokenStream = "fn f(&self, a: u8) -> u8 { let n = 0; }".parse().unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..20_000 {
        let mut mutant: Vec<&str> = pieces(random.choice(CANONICAL).unwrap()).collect();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..mutant.len());
            let end = at + random.usize(..2);
            mutant.splice(at..end, random.choice(&stock).copied().filter(|_| random.bool()));
        }
        let text = mutant.concat();
        if let Ok(printed) = canonical(&text) {
            accepted += 1;
            assert_eq!(canonical(&printed).ok(), Some(printed), "{text}");
            drop(check_annotation(text.parse().unwrap(), function.clone()));
        }
    }
    assert!((2_000..18_000).contains(&accepted), "{accepted}");
}

fn names_check(claim: &str, function: &str) -> bool {
    check_annotation(claim.parse().unwrap(), function.parse().unwrap()).is_ok()
}

#[test]
fn names_that_mean_something_or_may() {
    for (claim, function) in [
        ("out.len() <= w + h", "fn f((w, h): (u8, u8)) { g(|| { if let Some(out) = x {} }) }"),
        ("self.a.len() <= self.b.len() + old(self.a.len())", "fn f(&mut self) {}"),
        ("requires(v.len() < 9), v.len() <= 9", "fn f(v: &mut V) {}"),
        ("v.len() <= old(sum(v, |v| v.len()))", "fn f(v: &mut V) {}"),
        ("a <= MAX + LIMITS.depth + n + zero + self::other", "fn f<const n: usize>(a: u8) { g(zero) }"),
        ("out.len() <= 1", "fn f() { declare_buffer!(); }"),
        ("out.len() <= 1", "fn f() { let x = select!(out = recv() => {}); }"),
        ("r#type.len() <= 1", "fn f() { let r#type = 1; }"),
        ("out.len() <= 1", "fn f(u8) { let async = 1; }"),
        ("return.len() <= a", "fn f(a: u8) -> V;"),
        ("written(self.out) <= consumed(peer)", "fn f(&mut self, peer: R) {}"),
        ("self.a.len() <= self.r#type + MAX", "pub(crate) struct S { a: V, r#type: u8, call: fn() }"),
        ("sum(self.0, |e| e.len()) <= N", "struct S<const N: usize>(V);"),
    ] {
        assert!(names_check(claim, function), "{claim}");
    }
    assert!(names_check("a <= 1", &format!("fn f() {{ {}1 }}", "!".repeat(100_000))));
}

#[test]
fn names_that_do_not() {
    for (claim, function) in [
        ("out.len() <= 1", "fn f() { fn inner() { let out = 1; } println!(); }"),
        ("self.a.len() <= 1", "fn f() { anything!(); }"),
        ("a <= sum(a2, |e| e) + e", "fn f(a: u8, a2: &[u8]) {}"),
        ("requires(flag), a <= 1", "fn f(a: u8) { let flag = true; }"),
        ("n * a.len() <= 1", "fn f(a: V, n: u8) {}"),
        ("a <= return.len()", "fn f(a: u8) -> V {}"),
        ("a <= 1", "struct S { a: fn() }"),
        ("b <= 1", "fn f(a: u8);"),
        ("self.1.len() <= 1", "struct S(V);"),
        ("self.len() <= 1", "struct S(V);"),
        ("self.a.len() <= 1", "const F: fn() = f;"),
        ("written(out) <= 1", "fn f(w: W) { let out = w; }"),
        ("a <= consumed(peer)", "fn f(a: u8) {}"),
    ] {
        assert!(!names_check(claim, function), "{claim}");
    }
}
