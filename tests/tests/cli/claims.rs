//! No claim is skipped silently. Each claim here is false, so it must be reported and must fail.

use brbo_tests::project;

const BODY: &str = "() -> Vec<u8> { let mut out = Vec::new(); out.push(0); out }";

#[test]
fn claims_are_found_however_they_are_written() {
    let source = "
        use brbo_macros::bound as limit;
        use brbo_macros as macros;
        #[cfg_attr(all(), bound(out.len() <= 0))] pub fn under_cfg_attr BODY
        #[cfg_attr(all(), inline, cfg_attr(not(any()), bound(out.len() <= 0)))] pub fn under_two BODY
        #[limit(out.len() <= 0)] pub fn renamed BODY
        #[macros::bound(out.len() <= 0)] pub fn renamed_crate BODY
        #[::brbo_macros::bound(out.len() <= 0)] pub fn full_path BODY
        macro_rules! make { ($name:ident, $n:expr) => { #[bound(out.len() <= $n)] pub fn $name BODY } }
        make!(from_macro, 0);
        make!(from_macro_again, 0);
        include!(\"included.rs\");
        pub fn outer() { #[bound(out.len() <= 0)] fn nested BODY nested(); }
        pub const _: () = { #[bound(out.len() <= 0)] #[allow(dead_code)] fn in_const BODY };
        pub trait T { #[bound(out.len() <= 0)] fn default_method BODY }
        #[other::keep] #[bound(out.len() <= 0)] pub fn after_other BODY
        #[bound(out.len() <= 0)] #[other::keep] pub fn before_other BODY
        other::pass! { #[bound(out.len() <= 0)] pub fn inside_other BODY }
        other::modules!();
        pub const QUOTED: &str = include_str!(\"quoted.rs\");
        #[path = \"elsewhere/module.rs\"] pub mod moved;";
    let project = project!().library(&source.replace("BODY", BODY));
    project.write("src/included.rs", format!("#[bound(out.len() <= 0)] pub fn included {BODY}"));
    for file in ["declared_by_other", "quoted"] {
        project.write(&format!("src/{file}.rs"), format!("#[crate::bound(out.len() <= 0)] pub fn f {BODY}"));
    }
    project.write("src/elsewhere/module.rs", format!("#[crate::bound(out.len() <= 0)] pub fn moved {BODY}"));
    project.package(".", "demo", "other = { path = \"other\" }\n[workspace]");
    project.package("other", "other", "[lib]\nproc-macro = true").write(
        "other/src/lib.rs",
        "use proc_macro::TokenStream as T;
        #[proc_macro_attribute] pub fn keep(_: T, item: T) -> T { item }
        #[proc_macro] pub fn pass(items: T) -> T { items }
        #[proc_macro] pub fn modules(_: T) -> T { \"pub mod declared_by_other;\".parse().unwrap() }",
    );
    let run = project.brbo("").exits(1);
    assert_eq!(run.bounds.len(), 16, "{run}");
    assert!(run.bounds.iter().any(|bound| bound.file == "src/declared_by_other.rs"), "{run}");
    assert!(
        run.bounds.iter().all(|bound| ["counterexample", "unsupported"].contains(&&*bound.verdict)),
        "{run}"
    );
}

#[test]
fn claims_switched_off_are_counted() {
    let source = "#[cfg(any())] #[bound(out.len() <= 0, out.len() < 1)] pub fn off BODY
        #[cfg_attr(any(), bound(out.len() <= 0))] pub fn attribute_off BODY
        #[cfg(any())] mod module_off;";
    let project = project!().library(&source.replace("BODY", BODY));
    project.write("src/module_off.rs", format!("#[brbo_macros::bound(out.len() <= 0)] pub fn f {BODY}"));
    project.brbo("").decides("").says("0 claims; 4 switched off by cfg");
}

#[test]
fn a_build_scripts_own_claims_are_checked() {
    let project = project!().library("");
    let manifest = project.read("Cargo.toml");
    let macros = manifest.lines().find(|line| line.starts_with("brbo-macros")).unwrap();
    project.append("Cargo.toml", &format!("[build-dependencies]\n{macros}\n"));
    project.write("build.rs", brbo_tests::pushing("in_script", 2) + "fn main() { in_script(); }");
    project.brbo("").decides("in_script counterexample");
}

#[test]
fn assumptions_about_streams_and_unknown_macros_are_sentences() {
    let project = project!().library(
        "#[bound(written(out) <= 2)]
        pub fn mark(out: &mut impl std::io::Write) { let _ = out.write_all(b\"ok\"); }
        #[bound(out.len() <= 1)]
        pub fn logged() { let mut out = Vec::new(); other::log!(); out.push(0u8); }",
    );
    project.edit("Cargo.toml", "[workspace]", "other = { path = \"other\" }\n[workspace]");
    let manifest = "[package]\nname = \"other\"\nedition = \"2021\"\n[lib]\nproc-macro = true\n";
    let log = "use proc_macro::TokenStream as T; #[proc_macro] pub fn log(input: T) -> T { input }";
    project.write("other/Cargo.toml", manifest).write("other/src/lib.rs", log);
    let run = project.brbo("").decides("mark proved, logged proved");
    assert_eq!(run.bounds[0].assumptions, ["`out` does what the documentation of its trait says"]);
    assert_eq!(run.bounds[1].assumptions, ["`log!` uses no variable that its arguments do not name"]);
}
