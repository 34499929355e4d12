//! Name resolution. Each statement of `probe` is a path, or `_ as Type`.

use super::*;
use crate::source::names::Resolved;

fn meanings(sources: &Sources) -> String {
    let (scope, statements) = probe(sources);
    let resolve = |statement: &syn::Stmt| match statement {
        syn::Stmt::Expr(syn::Expr::Path(value), _) => {
            Some(sources.resolve(scope, &value.path, Namespace::Value))
        }
        syn::Stmt::Expr(syn::Expr::Cast(cast), _) => match &*cast.ty {
            syn::Type::Path(ty) => Some(sources.resolve(scope, &ty.path, Namespace::Type)),
            _ => None,
        },
        _ => None,
    };
    let describe = |Resolved { def, rest }| {
        let name = match def {
            Def::Fn(id) => sources[id].path.clone(),
            Def::Adt(id) => sources[id].name.clone(),
            Def::Variant(id, index) => format!("{}#{index}", sources[id].name),
            Def::Trait(id) => sources[id].name.clone(),
            Def::Const(id) => sources[id].name.clone(),
            Def::Alias(_) => "alias".into(),
            Def::Module(_) => "module".into(),
            Def::Std(path) => format!("std::{}", path.join("::")),
            Def::Primitive(name) => name,
            Def::Foreign(path) => format!("::{}", path.join("::")),
            Def::Unknown => "?".into(),
        };
        name + &"+".repeat(rest)
    };
    statements.filter_map(resolve).map(describe).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn check(text: &str, expected: &str) {
    assert_eq!(with(text, meanings), expected);
}

#[test]
fn prelude_and_primitives() {
    check(
        "fn probe() { Vec::new; Some; drop; u8::MAX; _ as str; core::mem::take; nothing; }",
        "std::vec::Vec::new std::option::Option::Some std::mem::drop u8+ str std::mem::take ?",
    );
    check(
        "use std::{str, u8}; mod char {} fn probe() { _ as str; str::from_utf8; u8::MAX; _ as char; char::from; }",
        "str std::str::from_utf8 u8+ char char+",
    );
    check("#![no_std] use far::*; fn probe() { Vec::new; None; }", "? std::option::Option::None");
    check(
        "use std::collections::hash_map::HashMap; fn probe() { HashMap::new; std::prelude::v1::Box::new; }",
        "std::collections::HashMap::new std::boxed::Box::new",
    );
}

#[test]
fn familiar_names_can_mean_something_else() {
    check("struct Vec; fn probe() { Vec::new; }", "Vec+");
    check("use std::cmp::max as min; fn probe() { min; }", "std::cmp::max");
    check("use self::util::*; mod util { pub fn drop() {} } fn probe() { drop; }", "util::drop");
    check("fn width() {} fn probe() { width; self::width; fn width() {} }", "probe::width width");
    check("mod std { pub fn f() {} } fn probe() { std::f; ::std::mem::swap; }", "std::f std::mem::swap");
    check("type u8 = u64; fn probe() { u8::MAX; }", "alias+");
    check("#[cfg(any())] struct String; fn probe() { String::new; }", "std::string::String::new");
}

#[test]
fn namespaces_are_separate() {
    check(
        "use std::iter; use m::*; mod m { pub fn iter() {} } fn probe() { iter; iter::once; }",
        "m::iter std::iter::once",
    );
    check("struct Some {} fn probe() { Some; _ as Some; }", "std::option::Option::Some Some");
    check(
        "use m::drop::{self}; mod m { pub mod drop {} pub fn drop() {} } fn probe() { drop; }",
        "std::mem::drop",
    );
    check("use smallvec::{smallvec, SmallVec}; fn probe() { SmallVec::new; }", "::smallvec::SmallVec::new");
}

#[test]
fn globs_respect_visibility() {
    check("use m::*; mod m { fn drop() {} } fn probe() { drop; }", "std::mem::drop");
    check("fn drop() {} mod m { use super::*; fn probe() { drop; } }", "drop");
    check(
        "use a::*; mod a { use crate::b::*; } mod b { pub fn drop() {} } fn probe() { drop; }",
        "std::mem::drop",
    );
    check(
        "use a::*; mod a { pub use crate::b::*; } mod b { pub fn drop() {} } fn probe() { drop; }",
        "b::drop",
    );
    check(
        "use a::*; mod a { pub use b::*; mod b { pub(super) fn drop() {} } } fn probe() { drop; }",
        "std::mem::drop",
    );
    check(
        "use a::b::*; mod a { pub mod b { pub(in crate::a) fn drop() {} pub(crate) fn f() {} } } fn probe() { drop; f; }",
        "std::mem::drop a::b::f",
    );
    check("use m::*; mod m { pub struct Ok(u8); } fn probe() { Ok; _ as Ok; }", "std::result::Result::Ok Ok");
}

#[test]
fn globs_can_depend_on_each_other_and_form_cycles() {
    check(
        "use E::*; use b::*; use a::*; mod a { pub mod b { pub enum E { X, Y } } } fn probe() { Y; E::X; E::f; }",
        "E#1 E#0 E+",
    );
    check("use a::*; mod a { pub use crate::b::*; } mod b { pub use crate::a::*; } fn probe() { f; }", "?");
    check("use self::x as y; use self::y as x; fn probe() { x; }", "?");
}

#[test]
fn globs_of_the_standard_library() {
    check(
        "use std::cmp::{*, Ordering::*}; use std::io::prelude::*; use std::fmt::*; fn probe() { min; Less; _ as Read; _ as Result; x; }",
        "std::cmp::min std::cmp::Ordering::Less std::io::Read std::fmt::Result ?",
    );
    check("fn min() {} fn probe() { use std::cmp::*; min; }", "std::cmp::min");
}

#[test]
fn unread_code_is_never_guessed() {
    check(
        "use far::*; fn f() {} fn probe() { g; f; Vec::new; far::x; }",
        "? f std::vec::Vec::new ::far_away::x",
    );
    check("fn f() {} fn probe() { use far::*; f; }", "?");
    check("fn f() {} fn probe() { use far::Kind::*; f; }", "f");
    check("mod m { far::make!(); } use m::Vec; fn probe() { Vec::new; }", "?");
    check("far::wrap! { struct String; } fn probe() { String::new; }", "?");
}

#[test]
fn paths_in_2015_start_at_the_root() {
    let text = "extern crate far as near; fn f() {} mod a { pub fn g() {} }
        mod b { use a::g; use std::mem; mod a {} fn probe() { g; ::f; mem::swap; ::near::x; } }";
    assert_eq!(with_edition(Edition::E2015, text, meanings), "a::g f std::mem::swap ::far_away::x");
}

#[test]
fn modules_are_found_where_the_compiler_looks() {
    check(
        "mod a; mod c; #[path = \"x/y.rs\"] mod d; mod e { pub mod f; } include!(concat!(env!(\"OUT_DIR\"), \"/gen.rs\"));
        fn probe() { a::b::f; a::p::f; a::i::q::f; c::b::f; d::z::f; e::f::f; generated; }
//- a.rs\npub mod b; #[cfg_attr(unix, path = \"p.rs\")] pub mod p; pub mod i { #[path = \"q.rs\"] pub mod q; }
//- a/b.rs\npub fn f() {}
//- p.rs\npub fn f() {}
//- a/i/q.rs\npub fn f() {}
//- c/mod.rs\npub mod b;
//- c/b.rs\npub fn f() {}
//- x/y.rs\npub mod z;
//- x/z.rs\npub fn f() {}
//- e/f.rs\npub fn f() {}
//- out/gen.rs\nfn generated() {}",
        "a::b::f a::p::f a::i::q::f c::b::f d::z::f e::f::f generated",
    );
}

#[test]
fn a_local_crate_is_loaded_only_when_it_is_named() {
    let sibling = "\n//- sibling.rs\npub use m::*; mod m { pub fn f() {} pub(crate) fn drop() {} }";
    check(&format!("use sibling::*; fn probe() {{ f; drop; }}{sibling}"), "m::f std::mem::drop");
    let loaded = |sources: &Sources| {
        sources.functions.iter().filter(|function| !sources.is_in_library(function.scope)).count()
    };
    assert_eq!(with(&format!("fn probe() {{}}{sibling}"), loaded), 1);
}

#[test]
fn traits_in_scope() {
    let in_scope = |imports: &str| {
        with(
            &format!("mod m {{ pub trait T {{}} }} mod p {{ pub use crate::m::T as _; }} {imports}"),
            |sources| sources.trait_in_scope(probe(sources).0, TraitId::new(0)),
        )
    };
    assert!(in_scope("use m::T; fn probe() { struct T; }"));
    assert!(in_scope("fn probe() { use m::T as U; }"));
    assert!(in_scope("use p::*; fn probe() {}"));
    assert!(!in_scope("use m::*; struct T; fn probe() {}"));
    assert!(!in_scope("use m::T; mod inner { fn probe() {} }"));
}

#[test]
fn impls_inside_blocks_are_collected() {
    let text = "struct S; const _: () = { impl S { fn len(&self) {} } }; fn f() { impl Drop for S { far::body!(); } }";
    with(text, |sources| {
        assert_eq!(sources.associated_functions("len").len(), 1);
        assert_eq!(sources.impls().map(|id| sources[id].incomplete).collect::<Vec<_>>(), [false, true]);
    });
}

#[test]
fn unread_imports_are_listed() {
    let text = "use far::{Ext, function, LIMIT}; use brbo_macros::*; use std::fmt::*; far::items!(); thread_local!(static X: u8 = 0);
        mod other { use far::Hidden; } mod m { use super::*; fn probe() { use far::prelude::*; } }";
    let listed = with(text, |sources| sources.unread_imports(probe(sources).0));
    assert_eq!(
        listed.iter().map(|unread| &unread.text).collect::<Vec<_>>(),
        ["use far_away::Ext", "far_away::items!", "use far_away::prelude::*"]
    );
}

#[test]
fn only_standard_derives_are_listed() {
    let text = "use far::Default; #[derive(Clone, Default, far::Eq, core::fmt::Debug)] #[cfg_attr(unix, derive(Copy))] struct S;";
    assert_eq!(with(text, |sources| sources[AdtId::new(0)].derives.clone()), ["Clone", "Debug", "Copy"]);
}
