//! Source as people save it.

use quote::ToTokens;

use super::*;

fn start(location: &Location) -> (usize, usize) {
    (location.start.line, location.start.column)
}

fn claim_start(text: &str) -> (usize, usize) {
    with(text, |sources| start(&sources[sources.claims().next().unwrap()].location))
}

#[test]
fn positions_count_characters() {
    let function = "#[brbo_macros::bound(r#type <= 1)] fn f() {}";
    assert_eq!(claim_start(function), (1, 21));
    assert_eq!(claim_start(&format!("\u{feff}{function}")), (1, 21));
    assert_eq!(claim_start(&format!("\u{feff}#!/usr/bin/env 'run\r\n\r\n{function}")), (3, 21));
    assert_eq!(claim_start(&format!("#! /* not a shebang */ [allow(x)] {function}")), (1, 55));
    assert_eq!(claim_start(&format!("\t/* größe 😀 */{function}")), (1, 35));
}

#[test]
fn a_crlf_in_a_string_is_one_byte() {
    let text = "fn probe() { r\"a\r\nb\" }";
    with(text, |sources| {
        let literal: syn::LitStr = syn::parse2(probe(sources).1.next().unwrap().to_token_stream()).unwrap();
        assert_eq!(literal.value(), "a\nb");
    });
}

#[test]
fn raw_and_non_ascii_names() {
    with("mod r#type;\n//- type.rs\nimpl Größe { fn r#match() {} }", |sources| {
        assert_eq!(function(sources, "match").path, "type::Größe::match");
    });
}

#[test]
fn locations_name_the_file_and_where_an_attribute_goes() {
    with(
        "#[path = \"a/../my dir/b.rs\"] mod b;\n//- my dir/b.rs\n/// Docs.\n#[inline]\n  pub const fn f() {}",
        |sources| {
            let function = function(sources, "f");
            assert_eq!(&*function.location.file, Path::new("my dir/b.rs"));
            assert_eq!(
                (start(&function.location), function.insert_at.as_ref().map(start)),
                ((3, 15), Some((3, 2)))
            );
            assert_eq!(sources.pointer_width(), 32);
        },
    );
}
