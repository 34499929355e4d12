//! The user's own rustc wrappers still run, and claims are decided on what rustc gets from them.
#![cfg(unix)]

use brbo_tests::{Project, project};

use crate::cfgs::broken_by;

const PASS_ON: &str = r#"exec "$@""#;
const ADD_BIG: &str = r#"exec "$@" --cfg big"#;

fn broken_by_big(project: Project) -> Project {
    broken_by(project, "big").with_light_macros()
}

#[test]
fn a_wrapper_that_is_added_edited_or_removed_decides_again() {
    let project = broken_by_big(project!());
    project.brbo("").decides("f proved").confirms();
    for key in ["rustc-wrapper", "rustc-workspace-wrapper"] {
        project.script("wrap", ADD_BIG);
        project.write(".cargo/config.toml", format!("build.{key} = \"./wrap\""));
        project.brbo("").decides("f counterexample");
        project.script("wrap", PASS_ON);
        project.brbo("").decides("f proved").confirms();
    }
    let wrap = project.script("wrap", ADD_BIG);
    project.write(".cargo/config.toml", "");
    for variable in ["RUSTC_WRAPPER", "RUSTC_WORKSPACE_WRAPPER"] {
        project.run(project.command("").env(variable, &wrap)).decides("f counterexample");
    }
    project.brbo("").decides("f proved");
}

#[test]
fn a_wrapper_that_reads_its_flags_from_a_file_decides_again_when_they_change() {
    let project = broken_by_big(project!());
    project.script("wrap", &format!(r#"exec "$@" $(cat {:?})"#, project.root.join("flags")));
    project.write(".cargo/config.toml", "build.rustc-wrapper = \"./wrap\"");
    project.write("flags", "").brbo("").decides("f proved");
    project.write("flags", "--cfg big").brbo("").decides("f counterexample");
}

#[test]
fn flags_that_only_a_real_compilation_gets_are_seen() {
    let project = broken_by_big(project!());
    project.script("wrap", &format!(r#"case "$*" in *--print*) {PASS_ON};; *) {ADD_BIG};; esac"#));
    project
        .write(".cargo/config.toml", "build.rustc-wrapper = \"./wrap\"")
        .brbo("")
        .decides("f counterexample");
}

#[test]
fn a_wrapper_that_runs_a_compiler_of_its_own_is_asked_for_its_cfgs_and_the_dump() {
    let project = broken_by(project!(), "not(small)").with_light_macros();
    project.script("wrap", r#"shift; exec rustc "$@" --cfg small"#);
    project.write(".cargo/config.toml", "build.rustc-workspace-wrapper = \"./wrap\"");
    project.brbo("").decides("f proved").confirms();
}

#[test]
fn a_wrapper_that_turns_overflow_checks_off_makes_arithmetic_wrap() {
    let project = project!().library(crate::verdicts::PAD).with_light_macros();
    project.brbo("").exits(0);
    let wrap = project.script("wrap", r#"exec "$@" -C overflow-checks=off"#);
    project.run(project.command("").env("RUSTC_WRAPPER", wrap)).exits(1);
}

#[test]
fn sccache_gets_only_the_crates_that_brbo_does_not_read() {
    let project = broken_by_big(project!());
    project.edit("Cargo.toml", "[workspace]", "[workspace]\nexclude = [\"macros\"]");
    let log = project.root.join("log");
    let sccache = project.script("sccache", &format!("echo \"<$CARGO_CRATE_NAME>\" >>{log:?}; {PASS_ON}"));
    project.run(project.command("").env("RUSTC_WRAPPER", sccache)).decides("f proved").confirms();
    let log = project.read("log");
    assert!(log.contains("<brbo_macros>") && !log.contains("<demo>"), "{log}");
}

#[test]
fn a_missing_wrapper_is_named() {
    let project = broken_by_big(project!());
    project
        .run(project.command("").env("RUSTC_WRAPPER", "no-such-wrapper"))
        .exits(2)
        .says("`no-such-wrapper`");
}
