//! Choosing an impl for a call whose trait is known.

use super::*;

/// What the one call in `probe` comes to.
fn select(text: &str) -> String {
    let text = &text.replace("-> L", "-> &'static str");
    with_types(text, Some(compile(text)), |types| {
        let [Called::Trait(call)] = &answers::targets(types)[..] else {
            panic!("`probe` has no single call of a trait")
        };
        let generics = types.own_generics(function(types, "probe"), |_, _| 0.into());
        let call = TraitCall { self_ty: call.self_ty.filled(&generics), ..call.clone() };
        match types.select(&call, None) {
            Selection::Own(callee) => label(types, &callee),
            Selection::Outside => "outside".to_owned(),
            Selection::Virtual => "virtual".to_owned(),
            Selection::Unsure => "unsure".to_owned(),
        }
    })
}

const SHAPES: &str = r#"trait T { fn f(&self) -> L { "provided" } } struct A; struct B;
    impl T for A { fn f(&self) -> L { "a" } } impl T for B {} impl T for Box<dyn T> { fn f(&self) -> L { "box" } }"#;

#[test]
fn the_self_type_picks_the_impl() {
    for (ty, expected) in [("A", "a"), ("B", "provided"), ("Box<dyn T>", "box"), ("dyn T", "virtual")] {
        assert_eq!(select(&format!("{SHAPES} fn probe(x: &{ty}) {{ x.f(); }}")), expected);
    }
}

#[test]
fn a_generic_parameter_may_have_any_impl() {
    let text = r#"trait T { fn f(&self) -> L; } impl<X: Copy> T for X { fn f(&self) -> L { "blanket" } }"#;
    assert_eq!(select(&format!("{text} fn probe(x: &u8) {{ x.f(); }}")), "blanket");
    assert_eq!(select(&format!("{text} fn probe<G: T>(x: &G) {{ x.f(); }}")), "unsure");
}

#[test]
fn the_traits_arguments_pick_the_impl() {
    let text = r#"trait T<X> { fn f() -> L; } struct S; impl T<u8> for S { fn f() -> L { "u8" } } impl T<char> for S { fn f() -> L { "char" } }
        fn probe() { <S as T<char>>::f(); }"#;
    assert_eq!(select(text), "char");
}

#[test]
fn an_impl_with_bounds_does_not_hide_the_standard_blanket() {
    let text =
        "struct S; impl<X: AsRef<str>> From<X> for S { fn from(_: X) -> S { S } } fn probe() { S::from(S); }";
    assert_eq!(select(text), "unsure");
}

#[test]
fn standard_traits_of_one_name_are_told_apart() {
    let text = "struct S;
        impl std::fmt::Write for S { fn write_str(&mut self, _: &str) -> std::fmt::Result { Ok(()) } }
        impl std::io::Write for S {
            fn write(&mut self, _: &[u8]) -> std::io::Result<usize> { Ok(0) }
            fn flush(&mut self) -> std::io::Result<()> { Ok(()) }
            fn write_fmt(&mut self, _: std::fmt::Arguments) -> std::io::Result<()> { Ok(()) }
        }
        fn probe(s: &mut S, text: std::fmt::Arguments) { std::fmt::Write::write_fmt(s, text); }";
    assert_eq!(select(text), "outside");
}
