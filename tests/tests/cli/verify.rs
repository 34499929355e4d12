//! Real builds with the `verify` feature of brbo-macros. Its messages are pinned in `tests/verify`.

use brbo_tests::{Project, project, pushing};
use cargo_metadata::Artifact;

use crate::declarations::{FORCE, STACK, tags};

const CALLER: &str = "#[brbo_macros::bound(out.len() <= 1)]
pub fn start() -> Vec<u8> { let mut out = Vec::new(); helper::put(&mut out); out }\n";
const HELPER: &str = "pub fn put(out: &mut Vec<u8>) { out.push(0); }\n";

/// Turns the feature on, and builds where trybuild does, so that the analysis is compiled once for both.
fn verified(mut project: Project) -> Project {
    project.edit("Cargo.toml", "brbo-macros = { ", "brbo-macros = { features = [\"verify\"], ");
    project.write(".cargo/config.toml", "build.target = \"host-tuple\"");
    project.target = project.target.ancestors().nth(2).unwrap().join("tests/trybuild");
    project
}

#[test]
fn editing_a_helper_in_another_file_checks_its_callers_again() {
    let project = verified(project!().library(&format!("mod helper;\n{CALLER}")));
    project.write("src/helper.rs", HELPER);
    project.cargo("build").exits(0);
    project.edit("src/helper.rs", "out.push(0);", "out.push(0); out.push(1);");
    project
        .cargo("build")
        .exits(101)
        .says("counterexample")
        .says("--> src/lib.rs:2:22")
        .says("src/helper.rs:1:");
    project.cargo("clippy").exits(101).says("counterexample");
    project.cargo("doc --no-deps").exits(0);
}

#[test]
fn the_command_still_reports_and_does_not_let_a_later_build_pass() {
    let project = verified(project!().library(&format!("mod helper;\n{CALLER}")));
    project.write("src/helper.rs", HELPER.replace("out.push(0);", "out.push(0); out.push(1);"));
    project.brbo("").decides("start counterexample");
    project.cargo("check").exits(101).says("counterexample");
}

#[test]
fn features_profiles_and_build_scripts_choose_the_code() {
    let project =
        verified(project!().library(&format!(
            "mod helper {{ include!(concat!(env!(\"OUT_DIR\"), \"/put.rs\")); }}\n{CALLER}"
        )));
    let put = "pub fn put(out: &mut Vec<u8>) { out.push(0); \
        #[cfg(any(feature = \"wide\", test, not(debug_assertions), not(scripted)))] out.push(1); }";
    let script = format!(
        "fn main() {{ println!(\"cargo::rustc-cfg=scripted\"); \
         std::fs::write(std::env::var(\"OUT_DIR\").unwrap() + \"/put.rs\", {put:?}).unwrap(); }}"
    );
    project.write("build.rs", script).append("Cargo.toml", "[features]\nwide = []\n");
    project.cargo("check").exits(0);
    for args in ["check --features wide", "check --tests", "rustc --profile check -- -C debug-assertions=off"]
    {
        project.cargo(args).exits(101).says("counterexample");
    }
}

#[test]
fn a_local_dependency_is_read_if_it_has_a_claim_and_otherwise_fails_safe() {
    let project = project!();
    project
        .package(".", "demo", "helper = { path = \"helper\" }\n[workspace]")
        .package("helper", "helper", "");
    project.write("src/lib.rs", CALLER);
    let claim = "#[brbo_macros::bound(out.len() <= old(out.len()) + 1)]";
    project.write("helper/src/lib.rs", format!("{claim}\n{HELPER}"));
    let project = verified(project);
    project.cargo("check").exits(0);

    project.edit("helper/src/lib.rs", claim, "");
    project.cargo("check").exits(101).says("a build cannot read `helper`").says("run `cargo brbo`");

    // This `clear` wins over the standard one, which only rustc's dump tells a build.
    project.write("helper/src/lib.rs", "pub trait Keep { fn clear(&self) {} } impl Keep for Vec<u8> {}");
    let caller = "use helper::Keep; #[brbo_macros::bound(return.len() == 0)]
        pub fn emptied() -> Vec<u8> { let mut out = vec![0u8]; out.clear(); out }";
    project.write("src/lib.rs", caller).cargo("check").exits(101).says("counterexample");
    // A crate that reads this variable gets no dump.
    project.append("src/lib.rs", "pub const FLAG: Option<&str> = option_env!(\"RUSTC_BOOTSTRAP\");");
    project.cargo("check").exits(101).says("may change what standard names mean").says("run `cargo brbo`");
}

#[test]
fn a_dependency_is_not_read_with_the_cfgs_of_an_earlier_build() {
    let project = project!();
    project
        .package(".", "demo", "helper = { path = \"helper\" }\n[workspace]")
        .package("helper", "helper", "");
    let helper = "#[cfg_attr(not(big), brbo_macros::bound(out.len() <= old(out.len()) + 1))]
        pub fn put(out: &mut Vec<u8>) { out.push(0); #[cfg(big)] out.push(1); }";
    project.write("src/lib.rs", CALLER).write("helper/src/lib.rs", helper);
    project.write("helper/build.rs", "fn main() { println!(\"cargo::rustc-cfg=small\") }");
    let project = verified(project);
    project.cargo("check").exits(0);
    project
        .edit("helper/build.rs", "small", "big")
        .cargo("check")
        .exits(101)
        .says("a build cannot read `helper`");
}

#[test]
fn a_build_has_the_dump_and_the_versions_of_its_dependencies() {
    let source = "use bytes::BufMut; #[bound(return.len() <= 2)]
        pub fn only_in_the_dump_test() -> bytes::BytesMut { let mut out = bytes::BytesMut::new(); out.put_u16(1); out }";
    let project = project!().library(source);
    project.edit("Cargo.toml", "[workspace]", "bytes = \"1\"\n[workspace]");
    let project = verified(project);
    let built = project.cargo("check --message-format json").exits(0);
    let mut artifacts = built.stdout.lines().filter_map(|line| serde_json::from_str::<Artifact>(line).ok());
    let library = artifacts.next_back().unwrap().filenames.remove(0);
    let stem = library.file_stem().unwrap().trim_start_matches("lib");
    let archive = std::fs::read_to_string(library.with_file_name(format!("{stem}.brbo-verified"))).unwrap();
    assert!(archive.contains("fn only_in_the_dump_test() -> bytes::BytesMut"), "{archive}");
}

#[test]
fn a_claim_that_needs_a_registry_crate_names_it() {
    let source = "#[bound(return.len() <= a.len())]
        pub fn f(a: &str, b: &str) -> Vec<u8> { vec![0; strsim::hamming(a, b).unwrap_or(0)] }";
    let project = project!().library(source);
    project.edit("Cargo.toml", "[workspace]", "strsim = \"0.11\"\n[workspace]");
    let project = verified(project);
    project.cargo("check").exits(101).says("a build cannot read `strsim`").says("run `cargo brbo`");
    project.brbo("").decides("f proved");
}

#[test]
fn arithmetic_wraps_in_a_build_without_overflow_checks() {
    let project = verified(project!().library(crate::verdicts::PAD));
    project.cargo("check").exits(0);
    project.cargo("rustc --profile check -- -C overflow-checks=off").exits(101).says("out.len() <= width");
}

#[test]
fn a_command_line_that_is_too_long_for_the_system_is_read_from_its_file() {
    let project = project!().library(&format!("mod helper;\n{CALLER}"));
    project.write("src/helper.rs", HELPER.replace("out.push(0);", "out.push(0); #[cfg(big)] out.push(1);"));
    // No system takes an argument of this length, so cargo falls back on an `@file`.
    let script = r#"fn main() { println!("cargo::rustc-cfg=long=\"{}\"\ncargo::rustc-cfg=small", "x".repeat(1 << 21)) }"#;
    project.write("build.rs", script);
    let project = verified(project);
    project.cargo("check").exits(0);
    project.edit("build.rs", "small", "big").cargo("check").exits(101).says("counterexample");
    project.brbo("").decides("start counterexample");
}

#[test]
fn a_claim_that_a_procedural_macro_writes_fails() {
    let project = project!();
    project.package(".", "demo", "writer = { path = \"writer\" }\n[workspace]");
    project.write(
        "writer/Cargo.toml",
        "[package]\nname = \"writer\"\nedition = \"2021\"\n[lib]\nproc-macro = true\n",
    );
    let writer = "#[proc_macro] pub fn write(_: proc_macro::TokenStream) -> proc_macro::TokenStream {
        \"#[brbo_macros::bound(return.len() <= 0)] pub fn f() -> Vec<u8> { vec![0] }\".parse().unwrap() }";
    project.write("writer/src/lib.rs", writer).write("src/lib.rs", "writer::write!();");
    verified(project).cargo("check").exits(101).says("another macro must have made it");
}

#[test]
fn a_limit_on_a_type_is_enforced() {
    let project = verified(project!().library(STACK));
    project.cargo("check").exits(0);
    project.append("src/lib.rs", FORCE).cargo("check").exits(101).says("`Stack::force` can break");
    // A crate that reads this variable gets no dump, and only the dump lists the code that handles a struct.
    project.edit("src/lib.rs", FORCE, "pub const FLAG: Option<&str> = option_env!(\"RUSTC_BOOTSTRAP\");");
    project.cargo("check").exits(101).says("the code that handles `Stack` cannot be found");
}

#[test]
fn a_claim_on_a_trait_is_enforced_in_its_own_crate_and_in_one_that_implements_it() {
    let project = verified(tags(project!()));
    project.append("src/lib.rs", &pushing("unrelated", 1)).cargo("check").exits(0);
    project.edit("src/lib.rs", "[0; 4]", "[0; 5]").cargo("check").exits(101).says("`Word::tag` can break");
    project.append("api/src/lib.rs", "impl Tag for String { fn tag(&self) -> Vec<u8> { vec![0; 6] } }");
    project.cargo("check").exits(101).says("`String::tag` can break");
}
