//! Method lookup without rustc.

use super::*;

/// What `receiver.name()` means in the function `probe`: the label of one of the crate's methods, or the kind of pick.
fn look_up(text: &str, receiver: &str, name: &str) -> String {
    with_types(&format!("{text} fn probe() {{}}"), None, |types| {
        let chain =
            std::iter::successors(Some(ty(types, receiver)), |ty| (ty.pointers() > 0).then(|| ty.arg(0)));
        let steps = chain.map(|ty| Step { ty, is_mutable: true }).collect();
        let probe = function(types, "probe");
        let site = &CallSite {
            env: Env::plain(types.sources[probe].scope),
            function: Some(probe),
            is_bounded: false,
        };
        let query = Query { site, name, bounds: None, want: &Ty::Unknown };
        match types.look_up(&ReceiverTypes { steps, ..ReceiverTypes::default() }, &query) {
            Pick::Own { callee, .. } => label(types, &callee),
            Pick::Standard => "standard".to_owned(),
            Pick::Contested => "contested".to_owned(),
            Pick::Deref => "deref".to_owned(),
            Pick::Unknown => "unknown".to_owned(),
        }
    })
}

#[test]
fn an_inherent_method_comes_before_a_traits() {
    let text = r#"struct S; impl S { fn f(&self) { "inherent" } } trait T { fn f(&self); } impl T for S { fn f(&self) { "trait" } }"#;
    assert_eq!(look_up(text, "S", "f"), "inherent");
}

#[test]
fn self_by_value_comes_before_a_borrow() {
    let text = r#"struct S; impl S { fn f(&self) { "inherent" } } trait T { fn f(self); } impl T for S { fn f(self) { "trait" } }"#;
    assert_eq!(look_up(text, "S", "f"), "trait");
    assert_eq!(look_up(text, "&S", "f"), "inherent");
}

#[test]
fn a_shared_borrow_comes_before_a_mutable_one() {
    let text = r#"struct S; impl S { fn f(&mut self) { "inherent" } } trait T { fn f(&self); } impl T for S { fn f(&self) { "trait" } }"#;
    assert_eq!(look_up(text, "S", "f"), "trait");
    assert_eq!(look_up(text, "&mut S", "f"), "inherent");
}

#[test]
fn an_impl_for_a_reference_is_found_on_the_way_in() {
    let text = r#"struct S; trait T { fn f(&self); } impl T for S { fn f(&self) { "value" } } impl T for &S { fn f(&self) { "reference" } }"#;
    assert_eq!(look_up(text, "&S", "f"), "value");
    assert_eq!(look_up(text, "&&S", "f"), "reference");
}

#[test]
fn a_trait_that_is_not_imported_is_passed_over() {
    let text = r#"struct S; impl S { fn f(&mut self) { "inherent" } }
        mod far { pub trait T { fn f(&self) { "trait" } } impl T for super::S {} }"#;
    assert_eq!(look_up(text, "S", "f"), "inherent");
    assert_eq!(look_up(&format!("{text} use far::T as _;"), "S", "f"), "trait");
}

#[test]
fn a_private_method_is_passed_over() {
    let text = r#"mod far { pub struct S; impl S { fn f(&self) { "private" } } } trait T { fn f(&self) { "trait" } } impl T for far::S {}"#;
    assert_eq!(look_up(text, "far::S", "f"), "trait");
}

#[test]
fn impls_are_told_apart_by_their_arguments() {
    let text =
        r#"struct S<T>(T); impl S<u8> { fn f(&self) { "bytes" } } impl S<char> { fn f(&self) { "chars" } }"#;
    assert_eq!(look_up(text, "S<char>", "f"), "chars");
    assert_eq!(look_up(text, "S<_>", "f"), "unknown");
}

#[test]
fn a_missing_method_is_asked_of_the_target() {
    assert_eq!(look_up("struct S;", "&S", "push"), "deref");
    assert_eq!(look_up("#[derive(Clone)] struct S;", "&S", "clone"), "standard");
}

#[test]
fn a_smart_pointer_answers_for_itself() {
    let text = r#"struct S; impl Clone for S { fn clone(&self) -> S { "own" } }"#;
    assert_eq!(look_up(text, "&S", "clone"), "own");
    assert_eq!(look_up(text, "std::rc::Rc<S>", "clone"), "standard");
}

#[test]
fn a_name_that_the_standard_library_has_too_is_not_guessed() {
    let text = r#"trait T { fn len(&self) { "len" } fn pad(&self) { "pad" } } impl T for Vec<u8> {}"#;
    assert_eq!(look_up(text, "Vec<u8>", "pad"), "pad");
    assert_eq!(look_up(text, "Vec<u8>", "len"), "unknown");
}

#[test]
fn an_operators_trait_may_not_be_imported() {
    let text = r#"struct S; impl S { fn add(&mut self, _: S) { "inherent" } } impl std::ops::Add for S { fn add(self, _: S) { "operator" } }"#;
    assert_eq!(look_up(text, "S", "add"), "unknown");
}
