//! Every claim is checked, listed as a stray, or counted as switched off.

use super::*;

/// `CLAIM` in the text stands for an attribute's arguments.
fn account(text: &str) -> String {
    with(&text.replace("CLAIM", "(n <= 1)"), |sources| {
        let checked = sources.claims().map(|id| {
            let function = &sources[sources[id].function];
            format!("{}{}", function.path, if function.rewritten_by.is_some() { "(rewritten)" } else { "" })
        });
        let strays = sources
            .strays()
            .iter()
            .map(|stray| format!("stray:{}", stray.function.as_deref().unwrap_or("?")));
        let off = std::iter::repeat_n("off".to_owned(), sources.switched_off());
        checked.chain(strays).chain(off).collect::<Vec<_>>().join(" ")
    })
}

#[test]
fn under_any_name() {
    for text in [
        "use brbo_macros::bound; #[bound CLAIM] fn f() {}",
        "#[::brbo_macros::bound CLAIM] fn f() {}",
        "#[renamed::bound CLAIM] fn f() {}",
        "use brbo_macros::{bound as limit}; #[limit CLAIM] fn f() {}",
        "use brbo_macros as b; #[b::bound CLAIM] fn f() {}",
        "use brbo_macros::*; #[bound CLAIM] fn f() {}",
        "#[macro_use] extern crate brbo_macros; #[bound CLAIM] fn f() {}",
        "mod p { pub use renamed::bound as cap; } use p::*; #[cap CLAIM] fn f() {}",
        "use far::prelude::*; #[bound CLAIM] fn f() {}",
        "#[cfg_attr(unix, inline, cfg_attr(all(), brbo_macros::bound CLAIM))] fn f() {}",
        "#[sibling::b CLAIM] fn f() {}\n//- sibling.rs\npub use brbo_macros::bound as b; #[b CLAIM] fn g() {}",
    ] {
        assert_eq!(account(text), "f", "{text}");
    }
    assert_eq!(account("#[far::bound(T: Clone)] fn f() {}"), "");
}

#[test]
fn in_any_place() {
    let text = "use brbo_macros::bound;
        fn outer() { let _ = || { #[bound CLAIM] fn inner() {} }; }
        impl<T> S<T> { #[bound(n <= 1, n >= 0)] fn method() {} }
        trait T { #[bound CLAIM] fn default() {} }
        const _: () = { #[bound CLAIM] fn in_const() {} };
        macro_rules! make { ($name:ident, $max:expr) => { #[bound(n <= 2 * $max)] fn $name() {} } }
        make!(a, 1 + 1); make!(b, 3);
        macro_rules! pass { ($(#[$m:meta])* fn $name:ident) => { $(#[$m])* fn $name() {} } }
        pass!(#[bound CLAIM] fn passed);
        include!(\"more.rs\");\n//- more.rs\n#[bound CLAIM] fn included() {}";
    assert_eq!(account(text), "outer::inner S::method S::method T::default in_const a b passed included");
    let texts = with(&text.replace("CLAIM", "(n <= 1)"), |s| {
        s.claims().map(|id| s.claim(id).1.to_string()).collect::<Vec<_>>()
    });
    assert_eq!(texts[5..7], ["n <= 2 * (1 + 1)", "n <= 2 * 3"]);
}

#[test]
fn next_to_other_attributes() {
    let text = "use brbo_macros::bound;
        #[inline] #[rustfmt::skip] #[unsafe(no_mangle)] #[bound CLAIM] fn plain() {}
        #[bound CLAIM] #[far::trace] fn below() { #[bound CLAIM] fn inner() {} }
        #[far::wrap] impl S { #[bound CLAIM] fn method() {} }
        mod m { #[far::test] #[super::bound CLAIM] fn foreign_test() {} }";
    assert_eq!(
        account(text),
        "plain below(rewritten) below::inner(rewritten) S::method(rewritten) m::foreign_test(rewritten)"
    );
}

#[test]
fn in_code_that_cannot_be_expanded() {
    assert_eq!(account("far::wrap! { #[brbo_macros::bound CLAIM] fn f() {} }"), "stray:f");
    assert_eq!(
        account("use brbo_macros::bound as b; impl S { far::wrap! { #[b CLAIM] fn f() {} } }"),
        "stray:S::f"
    );
    assert_eq!(
        account("far::wrap! { mod m; }\n//- m.rs\n#[cfg_attr(unix, bound CLAIM)] fn f() {}"),
        "stray:m::f"
    );
    assert_eq!(
        account("macro_rules! m { ($n:expr) => { #[bound(n <= $n)] fn f() {} } } far::wrap! { m!(1); }"),
        "stray:f"
    );
    assert_eq!(account("fn f() { println!(\"{}\", { #[bound CLAIM] fn g() {} 1 }); }"), "stray:f::g");
    assert_eq!(account("fn f() { stringify!(#[bound CLAIM] fn g() {}); }"), "");
    assert_eq!(account("mod missing; include!(env!(\"UNSET\"));"), "stray:? stray:?");
    assert_eq!(
        account("#[cfg(version(\"1.0\"))] fn g() {} #[brbo_macros::bound CLAIM] fn f() {}"),
        "stray:f"
    );
    assert_eq!(account("#[brbo_macros::bound(n <=)] fn f() {}"), "stray:f");
}

#[test]
fn switched_off() {
    assert_eq!(account("#[cfg(windows)] #[bound(n <= 1, n >= 0)] fn f() {}"), "off off");
    assert_eq!(account("#[cfg_attr(windows, bound CLAIM)] fn f() {}"), "off");
    assert_eq!(
        account(
            "impl S { #[cfg(test)] #[bound CLAIM] fn f() {} } fn g() { #[cfg(test)] { #[bound CLAIM] fn h() {} } }"
        ),
        "off off"
    );
    assert_eq!(
        account(
            "#[cfg(test)] mod a; #[cfg(test)] mod absent;\n//- a.rs\nmod b;\n//- a/b.rs\n#[bound CLAIM] fn f() {}"
        ),
        "off"
    );
    assert_eq!(account("mod a;\n//- a.rs\n#![cfg(test)] #[bound CLAIM] fn f() {}"), "off");
}

#[test]
fn only_the_function_that_is_too_deep_fails() {
    let deep = |open: &str, close: &str| format!("{}1{}", open.repeat(20_000), close.repeat(20_000));
    for body in [
        deep("(", ")"),
        deep("{", "}"),
        deep("!", ""),
        deep("1+", ""),
        deep("|a, b| ", ""),
        deep("", ".f()"),
        deep("if a {} else ", ""),
        deep("x as A<B, ", ">"),
        "@".into(),
    ] {
        let text = format!(
            "use brbo_macros::bound; mod m {{ impl S {{ #[bound CLAIM] fn deep() {{ {body} }} #[bound CLAIM] fn flat() {{}} }} }}"
        );
        assert_eq!(account(&text), "m::S::flat stray:m::S::deep", "{}", &body[..body.len().min(20)]);
    }
}

#[test]
fn long_flat_code_is_not_too_deep() {
    let many = |piece: &str| piece.repeat(5_000);
    let body = format!(
        "{} [{}]; match x {{ {} }} {}",
        many("f(a < b);"),
        many("A << 1 | 2,"),
        many("1 | 2 => {} "),
        many("if a {} ")
    );
    assert_eq!(
        account(&format!("{} #[brbo_macros::bound CLAIM] fn f() {{ {body} }}", many("/// Docs.\n"))),
        "f"
    );
}

#[test]
fn code_just_within_the_limit_fits_the_stack() {
    let deep = |open: &str, close: &str, n| format!("{}a{}", open.repeat(n), close.repeat(n));
    for body in [
        deep("(", ")", 440),
        deep("!", "", 4_000),
        deep("a=", "", 2_000),
        deep("return ", "", 4_000),
        format!("x as {}", deep("&", "", 500)),
        format!("x as {}", deep("A<", ">", 400)),
    ] {
        assert_eq!(
            account(&format!("#[brbo_macros::bound CLAIM] fn f() {{ {body} }}")),
            "f",
            "{}",
            &body[..20]
        );
    }
}

#[test]
fn module_cycles_end() {
    assert_eq!(account("#[path = \"lib.rs\"] mod again;"), "stray:?");
    assert_eq!(
        account("#[path = \"link/lib.rs\"] mod a; #[path = \"link/lib.rs\"] mod b;"),
        "stray:? stray:?"
    );
    assert_eq!(account("include!(\"lib.rs\");"), "stray:?");
}

#[test]
fn inside_a_type_or_a_discriminant() {
    for place in [
        "type A = [u8; HERE];",
        "enum E { A = HERE }",
        "struct S<const N: usize = HERE>([u8; N]);",
        "struct S { a: [u8; HERE] }",
        "static S: [u8; HERE] = [0];",
        "fn g(_: [u8; HERE]) {}",
        "impl T for [u8; HERE] {}",
        "impl S { fn g() where [u8; HERE]: Copy {} }",
        "impl T for S { type A = [u8; HERE]; }",
        "trait T { const C: [u8; HERE]; }",
        "trait T { type A: U<HERE>; }",
        "extern \"C\" { fn g(_: *const [u8; HERE]); }",
        "macro_rules! ty { () => { [u8; HERE] } } type A = ty!();",
    ] {
        let text = place.replace("HERE", "{ #[brbo_macros::bound CLAIM] fn f() {} 1 }");
        assert!(matches!(account(&text).as_str(), "stray:f" | "stray:S::f" | "stray:T::f"), "{place}");
    }
}
