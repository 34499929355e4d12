//! `macro_rules!`. The statements of `probe` are expanded all the way, and shown without spaces.

use proc_macro2::{Delimiter, Group, TokenTree};
use quote::ToTokens;

use super::*;

/// A `$e` is shown as `«e»`, and each hygiene mark as `'`.
fn show(sources: &Sources, scope: ScopeId, tokens: TokenStream) -> String {
    let trees: Vec<TokenTree> = tokens.into_iter().collect();
    let inside = |group: &Group| {
        let (open, close) = match group.delimiter() {
            Delimiter::Parenthesis => ('(', ')'),
            Delimiter::Brace => ('{', '}'),
            Delimiter::Bracket => ('[', ']'),
            Delimiter::None => ('«', '»'),
        };
        format!("{open}{}{close}", show(sources, scope, group.stream()))
    };
    let mut text = String::new();
    let mut at = 0;
    while let Some(tree) = trees.get(at) {
        let call = [3, 6].into_iter().find_map(|length| {
            let call = syn::parse2::<syn::Macro>(trees.get(at..at + length)?.iter().cloned().collect());
            Some((call.ok().filter(|_| matches!(tree, TokenTree::Ident(_)))?, length))
        });
        at += call.as_ref().map_or(1, |(_, length)| *length);
        text += &match (call, tree) {
            (Some((call, _)), _) => match sources.expand(scope, &call, &Default::default()) {
                MacroCall::Expanded { tokens, .. } => show(sources, scope, tokens),
                MacroCall::Std(name) => format!("std::{name}!({})", show(sources, scope, call.tokens)),
                MacroCall::Assume => "assume".into(),
                MacroCall::Foreign(path) => format!("foreign:{}", path.join("::")),
                MacroCall::Failed(reason) => format!("failed: {reason}"),
            },
            (_, TokenTree::Group(group)) => inside(group),
            (_, TokenTree::Ident(ident)) => Name::of(ident).text + &"'".repeat(Name::of(ident).marks.len()),
            _ => hygiene::spelling(tree),
        };
    }
    text
}

fn expanded(sources: &Sources) -> String {
    let (scope, statements) = probe(sources);
    statements.map(|statement| show(sources, scope, statement.to_token_stream())).collect()
}

#[track_caller]
fn check(text: &str, expected: &str) {
    assert_eq!(with(text, expanded), expected);
}

#[track_caller]
fn check_rules(rules: &str, calls: &str, expected: &str) {
    check(&format!("macro_rules! m {{ {rules} }} fn probe() {{ {calls} }}"), expected);
}

#[test]
fn fragments_keep_their_grouping() {
    check_rules("($e:expr) => { $e * 2 }", "m!(a + b)", "«a+b»*2");
    check_rules("($p:pat) => { let &$p = 0; }", "m!(A | B);", "let&(A|B)=0;;");
    check_rules(
        "($t:ty, $b:block, $l:literal) => { if 0 as $t < $l $b }",
        "m!(Map<A, B>, { 1 }, -2)",
        "if0as«Map<A,B>»<«-2»{1}",
    );
    check_rules("($($s:stmt);*) => { $($s;)* }", "m!(let x: u8 = 1; f(x))", "letx:u8=1;f(x);");
    check_rules(
        "($($e:expr),*) => { [$($e),*] }",
        "m!(|a, b| a, f::<A, B>(), 3)",
        "[«|a,b|a»,«f::<A,B>()»,«3»]",
    );
}

#[test]
fn the_rule_is_the_one_that_the_compiler_picks() {
    let rules = "(go $e:expr) => { m!($e) }; (ty $t:ty) => { m!($t) }; (tt $t:tt) => { m!($t) };
        (1) => { 10 }; ($i:ident) => { 20 }; ($e:expr) => { 30 }; ($t:ty) => { 40 };";
    check_rules(
        rules,
        "[m!(1), m!(go 1), m!(tt 1), m!(x), m!(go x), m!(ty x), m!(_)]",
        "[10,30,10,20,30,40,40]",
    );
    check_rules(
        "($a:tt) => { 1 }; ($a:tt $b:tt) => { 2 }",
        "[m!(=>), m!(= >), m!('a), m!(..=), m!(&&&)]",
        "[1,2,1,1,2]",
    );
    check_rules("($(a)* a b) => { 1 }; ($($t:tt)*) => { 2 }", "[m!(a a b), m!(a b), m!(b)]", "[1,1,2]");
    let underscore = "macro_rules! m { ($e:expr) => { 1 }; (_) => { 2 } } fn probe() { m!(_) }";
    assert_eq!(with_edition(Edition::E2021, underscore, expanded), "2");
    assert_eq!(with_edition(Edition::E2024, underscore, expanded), "1");
}

#[test]
fn repetitions() {
    check_rules(
        "($($k:literal: [$($v:literal),*]),+ $(,)?) => { [$($(($k, $v),)*)+] }",
        "m!(1: [2, 3], 4: [], 5: [6],)",
        "[(1,2),(1,3),(5,6),]",
    );
    check_rules("($($x:ident)*) => { $($x)&&* }", "m!(a b c)", "a&&b&&c");
    check_rules("() => { 0 }; ($h:tt $($t:tt)*) => { 1 + m!($($t)*) }", "m!(a b)", "1+1+0");
}

#[test]
fn names_from_a_macro_body_are_marked() {
    check_rules("($x:ident) => { let raw = $x; &raw const raw }", "m!(raw)", "letraw'=raw;&rawconstraw'");
    check_rules("() => { m!(n) }; ($x:ident) => { $x + n }", "m!()", "n'+n'");
    with("macro_rules! m { () => { \"{n}\" } } fn probe() { m!(); m!(); }", |sources| {
        let (scope, statements) = probe(sources);
        let marks = statements.map(|statement| {
            let syn::Stmt::Macro(statement) = statement else { panic!("not a call") };
            let MacroCall::Expanded { tokens, mark, .. } =
                sources.expand(scope, &statement.mac, &Default::default())
            else {
                panic!("not expanded")
            };
            let literal: syn::LitStr = syn::parse2(tokens).unwrap();
            assert_eq!((literal.value(), Name::marks_of(&literal)), ("{n}".into(), vec![mark]));
            mark
        });
        assert_eq!(marks.collect::<std::collections::BTreeSet<_>>().len(), 2);
    });
}

#[test]
fn textual_scope() {
    check(
        "fn probe() { assert!(1); macro_rules! assert { ($e:expr) => { 2 } } assert!(1); }",
        "std::assert!(1);2;",
    );
    check("fn probe() { vec![0] } macro_rules! vec { ($e:expr) => { 2 } }", "std::vec!(0)");
    check("mod a { macro_rules! vec { () => { 1 } } } fn probe() { vec![] }", "std::vec!()");
    check(
        "#[macro_use] mod a; mod b { fn probe() { vec![] } }\n//- a.rs\nmacro_rules! vec { () => { 1 } }",
        "1",
    );
    check(
        "macro_rules! m { () => { 1 } } fn probe() { vec![m!()]; macro_rules! m { () => { 2 } } vec![vec![m!()]]; }",
        "std::vec!(1);std::vec!(std::vec!(2));",
    );
    check(
        "macro_rules! def { ($n:ident) => { macro_rules! $n { ($x:expr) => { $x } } } } def!(id); fn probe() { id!(7) }",
        "«7»",
    );
}

#[test]
fn path_based_scope() {
    check("fn probe() { crate::m!() } mod a { #[macro_export] macro_rules! m { () => { 1 } } }", "1");
    check(
        "use a::m as vec; fn probe() { vec![] } mod a { macro_rules! m { () => { 1 } } pub(crate) use m; }",
        "1",
    );
    check(
        "use std::fmt::write; use brbo_macros::assume as given; fn probe() { write!(); given!(); far::x!(); y!(); }",
        "std::write!();assume;foreign:far_away::x;foreign:y;",
    );
    check("use far::vec; fn probe() { vec![] }", "foreign:far_away::vec");
    let sibling = "\n//- sibling.rs\n#[macro_export] macro_rules! a { () => { $crate::b!() } } #[macro_export] macro_rules! b { () => { 1 } }
        #[macro_export(local_inner_macros)] macro_rules! c { () => { b!() } }";
    check(&format!("fn probe() {{ sibling::a!(); sibling::c!(); }}{sibling}"), "1;1;");
    check(&format!("#[macro_use] extern crate sibling; fn probe() {{ a!() }}{sibling}"), "1");
}

#[test]
fn macros_declare_items() {
    let text = "crate::make!(pub fn a); struct S; impl S { make!(fn b); } trait T { make!(fn c); }
        fn probe() { make!(fn d); let _ = wrap!(fn e() {}); }
        #[macro_export] macro_rules! make { ($v:vis fn $n:ident) => { $v fn $n() {} } }
        #[macro_export] macro_rules! wrap { ($i:item) => {{ $i 1 }} }
        cfg_if::cfg_if! { if #[cfg(windows)] { fn no() {} } else if #[cfg(unix)] { fn f() {} } else { fn no() {} } }
        cfg_select! { windows => { fn no() {} } _ => { fn g() {} } }";
    with(text, |sources| {
        let mut paths: Vec<_> = sources.functions().map(|id| sources[id].path.as_str()).collect();
        paths.sort_unstable();
        assert_eq!(paths, ["S::b", "T::c", "a", "f", "g", "probe", "probe::d", "probe::e"]);
        let inner = sources.resolve(probe(sources).0, &syn::parse_quote!(d), Namespace::Value);
        assert!(matches!(inner.def, Def::Fn(_)));
        assert!(function(sources, "a").insert_at.is_none());
    });
}

#[test]
fn cfg_applies_at_every_depth() {
    check(
        "fn probe() { #[cfg(windows)] a = 1; #[cfg(windows)] m!(); f(#[cfg(feature = \"off\")] 1, [#[cfg(false)] 2]);
            match x { #[cfg_attr(unix, cfg(not(unix)))] A => 1, B => S { #[cfg(any())] c: 1 } } }",
        "f([]);matchx{B=>S{}}",
    );
    check_rules("($c:meta) => { #[cfg($c)] a(); b() }", "m!(all(unix, feature = \"off\"))", "b'()");
}

#[test]
fn runaway_expansions_fail() {
    check_rules("() => { m!() }", "m!()", "failed: `m!` is more than 256 macro calls deep");
    check_rules(
        "($e:expr) => { m!(($e, $e)) }",
        "m!(1)",
        "failed: `m!` expands past the limit of a million tokens or 8,000 calls",
    );
    check_rules("(a) => {}", "m!(b)", "failed: `m!` has no rule that matches this call");
    check_rules(
        "() => { fn drop() {} }",
        "vec![{ m!(); }]",
        "std::vec!({failed: `m!` declares items inside the arguments of another macro;})",
    );
}
