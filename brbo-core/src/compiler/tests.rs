//! Reading what rustc prints. The tests of typing run the real compiler.

use super::printed::{Path, Type};
use super::*;

fn path(text: &str) -> Path {
    Path::parse_prefix(text).unwrap()
}

fn names(path: &Path) -> Vec<&str> {
    path.segments.iter().map(|segment| segment.name.as_str()).collect()
}

fn ty(text: &str) -> Type {
    Type::parse_prefix(text).unwrap()
}

#[test]
fn an_impl_block_is_told_from_an_impl_trait_argument() {
    let method = path("core::slice::<impl [u8]>::iter");
    assert_eq!((names(&method), &method.owner.as_ref().unwrap().ty), (vec!["iter"], &ty("[u8]")));
    let generic = path("Holder::<impl AsRef<[u8]>>::new");
    assert_eq!(
        (names(&generic), &generic.segments[0].args[..]),
        (vec!["Holder", "new"], &[Type::Unnamed][..])
    );
    assert_eq!(path("helper::<impl Fn(u8) -> u8 + Send>").last().args, [Type::Unnamed]);
}

#[test]
fn a_qualified_path_keeps_its_trait() {
    let call = path("<&'a mut Vec<T> as std::ops::Index<usize>>::index");
    let owner = call.owner.unwrap();
    assert_eq!((owner.ty, names(&owner.of_trait.unwrap())), (ty("&mut Vec<T>"), vec!["std", "ops", "Index"]));
}

#[test]
fn a_function_type_has_its_signature_and_path() {
    let text = "for<'a> unsafe extern \"C\" fn(&'a u8, fn(u8) -> u8 {id}) -> (u8,) {a::f::<'_, {closure@a b.rs:1:2: 1:3}, -3>}";
    let Type::Function(function) = ty(text) else { panic!() };
    assert_eq!((function.parameters.len(), &function.output), (2, &Type::Tuple(vec![ty("u8")])));
    assert_eq!(function.path.last().args, [Type::Unnamed, Type::Number("-3".into())]);
}

#[test]
fn a_function_that_returns_a_function_pointer_keeps_its_path() {
    let Type::Function(function) = ty("fn(u8) -> for<'a> fn(&'a mut u8) {make}") else { panic!() };
    assert_eq!((names(&function.path), &function.output), (vec!["make"], &Type::FnPointer));
}

#[test]
fn a_trait_object_keeps_its_traits_and_its_item() {
    let Type::Shared(object) = ty("&(dyn for<'a> std::iter::Iterator<Item = u8> + Send + 'static)") else {
        panic!()
    };
    let Type::Dyn(traits) = *object else { panic!() };
    assert_eq!((traits.len(), &traits[0].last().item), (2, &Some(ty("u8"))));
}

#[test]
fn text_that_is_cut_short_or_too_deep_is_no_type() {
    for text in ["", "&", "Vec<u8", "[u8; 3", "fn(u8", "<T as", "{closure", &"&".repeat(100_000)] {
        assert_eq!(Type::parse_prefix(text), None, "{text:.20}");
    }
}

#[test]
fn a_users_string_is_not_taken_for_code() {
    let text = r#"
fn f(_1: &W) -> () {
    let mut _0: ();                      // return place in scope 0 at a.rs:1:9: 1:9
    let _2: &W;                          // in scope 0 at a.rs:2:5: 2:6
    let _3: &str;                        // in scope 0 at a.rs:3:5: 3:9
    bb0: {
        _3 = const "g() -> bb1; // scope 0 at b.rs:9:9: 9:9"; // scope 0 at a.rs:3:5: 3:9
        _0 = g(move _2, const "\", move _3) -> ", const ',') -> [return: bb1, unwind: bb2]; // scope 0 at a.rs:2:3: 2:30
                                         // + span: a.rs:2:3: 2:4
                                         // + const_: Const { ty: fn(&W, &str, char) {g}, val: Value(g) }
    }
}"#;
    let [only] = &Body::parse(text).unwrap().uses[..] else { panic!() };
    assert_eq!(
        (only.is_implicit, only.receiver.as_ref().unwrap().start),
        (false, Point { line: 2, column: 4 })
    );
}
