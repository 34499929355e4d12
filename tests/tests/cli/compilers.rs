//! Compilers other than the one at hand, and what asking for a dump must not change.
#![cfg(unix)]

use brbo_tests::{Project, Run, cases, project, pushing, repository};

/// Runs brbo with a script in the place of rustc.
fn with_rustc(project: &Project, script: &str, flags: &str) -> Run {
    project.run(project.command(flags).env("RUSTC", project.script("mock-rustc", script)))
}

fn one_true_and_one_false_claim(project: Project) -> Project {
    project.library(&(pushing("f", 1) + &pushing("g", 2))).with_light_macros()
}

#[test]
fn verdicts_still_come_from_a_compiler_that_rejects_the_flags() {
    let project = one_true_and_one_false_claim(project!());
    let script =
        r#"case "$*" in *-Zdump-mir*) echo "error: unknown option" >&2; exit 1;; esac; exec rustc "$@""#;
    let run = with_rustc(&project, script, "").decides("f proved, g counterexample");
    run.cannot_confirm().says("warning[unconfirmed]").never_says("unknown option");
    with_rustc(&project, script, "f --message-format sarif").exits(0).says(r#""id": "brbo::unconfirmed""#);
    with_rustc(&project, script, "f --deny-warnings").exits(1);
}

#[test]
fn verdicts_still_come_from_a_compiler_whose_dump_cannot_be_read() {
    let project = one_true_and_one_false_claim(project!());
    for damage in [r#"echo "a new format" >"$file""#, r#"printf '\377' >"$file""#, r#"rm "$file""#] {
        let script = format!(
            r#"rustc "$@" || exit
            for word; do case $word in -Zdump-mir-dir=*) for file in "${{word#*=}}"/*; do {damage}; done;; esac; done"#
        );
        with_rustc(&project, &script, "").decides("f proved, g counterexample").cannot_confirm();
    }
}

#[test]
fn unstable_code_compiles_only_if_it_would_without_brbo() {
    let project = project!().library(&pushing("f", 1)).with_light_macros();
    let source = project.read("src/lib.rs");
    project.write("src/lib.rs", format!("#![feature(never_type)] pub type Never = Option<!>; {source}"));
    project.run(project.command("").env("RUSTC_BOOTSTRAP", "-1")).exits(2).says("error[E0554]");
    project.run(project.command("").env("RUSTC_BOOTSTRAP", "1")).decides("f proved").confirms();
}

#[test]
fn neither_code_nor_build_scripts_see_the_bootstrap_variable() {
    let project = project!().library(&pushing("f", 1)).with_light_macros();
    let check = r#"const _: () = assert!(option_env!("RUSTC_BOOTSTRAP").is_none());"#;
    let script = r##"use std::{env::var, process::Command};
        fn main() {
            assert!(var("RUSTC_BOOTSTRAP").is_err());
            let probe = |code: &str| {
                let folder = var("OUT_DIR").unwrap();
                std::fs::write(format!("{folder}/probe.rs"), code).unwrap();
                let mut rustc = Command::new(var("RUSTC_WRAPPER").unwrap());
                rustc.args(["RUSTC_WORKSPACE_WRAPPER", "RUSTC"].map(|name| var(name).unwrap()));
                rustc.args(["probe.rs", "--crate-name=demo", "--crate-type=lib", "--emit=dep-info,metadata"]);
                rustc.args(["--out-dir", &folder]).current_dir(&folder).status().unwrap().success()
            };
            assert!(probe("") && !probe("#![feature(never_type)]"));
        }"##;
    project.write("build.rs", script).brbo("").decides("f proved").confirms();
    project.append("src/lib.rs", check).brbo("").decides("f proved").cannot_confirm();
    project.brbo("").exits(0).never_says("Compiling");
}

/// brbo-macros needs a newer compiler than 1.85. Its stand-in gives rustc the same functions, as it changes none.
#[test]
#[ignore = "fetches two compilers; .ci/run runs it"]
fn other_versions_of_rust_confirm_the_same_proofs() {
    let project = project!();
    cases::gather(&project, |set| set == "everyday");
    let project = project.with_light_macros();
    let verdicts = |run: Run| -> Vec<_> {
        let bounds = run.confirms().bounds.into_iter();
        bounds.map(|bound| (bound.file, bound.line, bound.verdict)).collect()
    };
    let sample = "--partition 1/3 --message-format short";
    let expected = verdicts(project.brbo(sample));
    assert!(expected.len() > 30, "{expected:?}");
    for version in ["1.85", "1.96"] {
        let fetch =
            Run::of(std::process::Command::new("bash").arg(repository().join(".ci/other-rust")).arg(version));
        let folder = std::path::PathBuf::from(fetch.exits(0).stdout.trim_end());
        let mut brbo = project.command(sample);
        brbo.env("CARGO", folder.join("cargo")).env("RUSTC", folder.join("rustc"));
        let run = project.run(&mut brbo).says("Checking cases");
        assert_eq!(verdicts(run), expected, "Rust {version}");
    }
}
