//! Claims are decided on the code that rustc compiled, wherever its cfgs came from.

use brbo_tests::{Project, Run, project, pushing};

/// A library whose claim is false exactly when `cfg` is on.
fn broken_by(project: Project, cfg: &str) -> Project {
    let source = pushing("f", 1).replace("out }", &format!("#[cfg({cfg})] out.push(1); out }}"));
    project.library(&format!("\n{source}"))
}

#[test]
fn features_are_honoured() {
    let project = broken_by(project!(), "any(feature = \"big\", not(feature = \"small\"))");
    project.append("Cargo.toml", "[features]\ndefault = [\"small\"]\nsmall = []\nbig = []\n");
    project.brbo("").decides("f proved");
    for flags in ["--features big", "-F small,big", "--all-features", "--no-default-features"] {
        project.brbo(flags).decides("f counterexample");
    }
    project.brbo("--no-default-features -F small").decides("f proved");
}

#[test]
fn a_claim_that_fails_only_under_test_fails_once() {
    let project = broken_by(project!(), "test");
    project.brbo("").decides("f proved");
    project.brbo("--all-targets").decides("f counterexample");
}

#[test]
fn a_build_scripts_cfgs_and_output_are_honoured() {
    let project = broken_by(project!(), "mode = \"big\"");
    let script = format!(
        r##"fn main() {{
            println!("cargo::rustc-check-cfg=cfg(mode, values(any()))\ncargo::rustc-cfg=mode=\"small\"");
            std::fs::write(std::env::var("OUT_DIR").unwrap() + "/made.rs", r#"{}"#).unwrap();
        }}"##,
        pushing("made", 1)
    );
    project
        .write("build.rs", script)
        .append("src/lib.rs", r#"include!(concat!(env!("OUT_DIR"), "/made.rs"));"#);
    project.brbo("").decides("f proved, made proved");
    project.edit("build.rs", "small", "big").brbo("").decides("f counterexample, made proved");
}

/// Flags that change how dependencies are built would build brbo-macros again, so these projects use a stand-in
/// for it that has no dependencies.
fn with_light_macros(project: Project) -> Project {
    let stand_in =
        "use proc_macro::TokenStream as T; #[proc_macro_attribute] pub fn bound(_: T, item: T) -> T { item }";
    let manifest = project.read("Cargo.toml");
    let (package, _) = manifest.split_once("[dependencies]").unwrap();
    project.write("macros/Cargo.toml", package.replace("demo", "brbo-macros") + "[lib]\nproc-macro = true\n");
    project.write("macros/src/lib.rs", stand_in);
    project.write(
        "Cargo.toml",
        format!("{package}[dependencies]\nbrbo-macros.path = \"macros\"\n[workspace]\n"),
    );
    project
}

#[test]
fn rustflags_are_honoured_from_the_environment_and_from_config() {
    let project = with_light_macros(broken_by(project!(), "big"));
    project.brbo("").decides("f proved");
    project.run(project.command("").env("RUSTFLAGS", "--cfg big")).decides("f counterexample");
    project.write(".cargo/config.toml", "[target.'cfg(all())']\nrustflags = [\"--cfg=big\"]\n");
    project.brbo("").decides("f counterexample");
    project.brbo("--target host-tuple").decides("f counterexample");
    project.run(project.command("").env("RUSTFLAGS", "--cfg other")).decides("f proved");
}

#[test]
fn profiles_are_honoured() {
    let project = with_light_macros(broken_by(project!(), "any(not(debug_assertions), panic = \"abort\")"));
    project.brbo("").decides("f proved");
    project.brbo("--release").decides("f counterexample");
    let profiles = "[profile.release]\ndebug-assertions = true\n[profile.small]\ninherits = \"release\"\npanic = \"abort\"\n";
    project.append("Cargo.toml", profiles).brbo("--release").decides("f proved");
    project.brbo("--profile small").decides("f counterexample");
    let mut inheriting = project.command("--profile bench");
    project.run(inheriting.env("CARGO_PROFILE_RELEASE_PANIC", "abort")).decides("f counterexample");
}

#[test]
fn the_target_is_honoured() {
    let project =
        with_light_macros(broken_by(project!(), &format!("target_arch = {:?}", std::env::consts::ARCH)));
    let host = Run::of(project.tool("rustc").arg("--print=host-tuple")).stdout;
    project.brbo(&format!("--target {host}")).decides("f counterexample");
    project.brbo("--target no-such-target").exits(2).says("no-such-target");
}

#[test]
fn rustflags_are_the_ones_that_cargo_used() {
    let project = with_light_macros(broken_by(project!(), "big"));
    // Flags can switch on a table of further flags.
    let flags = "build.rustflags = [\"--cfg=a\"]\ntarget.'cfg(a)'.rustflags = [\"--cfg=a\", \"--cfg=big\"]";
    project.write(".cargo/config.toml", flags).brbo("").decides("f counterexample");
}

#[test]
fn included_configuration_is_read() {
    let project = with_light_macros(broken_by(project!(), "all(big, panic = \"abort\")"));
    project.write(".cargo/more.toml", "build.rustflags = [\"--cfg=big\"]\nprofile.dev.panic = \"abort\"");
    project.write(".cargo/config.toml", "include = [\"more.toml\"]").brbo("").decides("f counterexample");
}

/// Writes a shell script. Another process does it, since one that a test has open for writing cannot be run.
#[cfg(unix)]
fn script(project: &Project, name: &str, body: &str) -> std::path::PathBuf {
    project.write("script.txt", format!("#!/bin/sh\n{body}\n"));
    Run::of(project.tool("install").args(["script.txt", name])).exits(0);
    project.root.join(name)
}

#[test]
#[cfg(unix)]
fn a_wrappers_cfgs_are_honoured() {
    let project = with_light_macros(broken_by(project!(), "big"));
    script(&project, "wrap", "exec \"$@\" --cfg big");
    project.write(".cargo/config.toml", "build.rustc-workspace-wrapper = \"./wrap\"");
    project.brbo("").decides("f counterexample");
}

#[test]
fn what_tests_link_unwinds_whatever_the_profile() {
    let project = with_light_macros(broken_by(project!(), "all(not(test), panic = \"unwind\")"));
    project.write("tests/t.rs", "").append("Cargo.toml", "[profile.dev]\npanic = \"abort\"\n");
    for flags in ["--tests", "--all-targets"] {
        project.brbo(flags).decides("f counterexample");
        project.brbo("").decides("f proved");
    }
}

#[test]
fn configuration_can_stand_in_for_a_build_script() {
    let project = broken_by(project!(), "big");
    project.edit("Cargo.toml", "[package]", "[package]\nlinks = \"z\"").write("build.rs", "fn main() {}");
    let host = Run::of(project.tool("rustc").arg("--print=host-tuple")).stdout;
    project.write(".cargo/config.toml", format!("target.{}.z.rustc-cfg = [\"big\"]", host.trim()));
    project.brbo("").decides("f counterexample");
}

/// Decides a claim in `app` that holds unless its `util` has the feature `big`. The package `host` has the same
/// dependency with other features, where its manifest says `UTIL`.
fn with_two_builds_of_util(project: &Project, host_manifest: &str, [app, host]: [&[&str]; 2]) -> Run {
    let util = |features| format!("util = {{ path = \"../util\", features = {features:?} }}");
    let claim = "#[brbo_macros::bound(return.len() <= 1)] pub fn f() -> Vec<u8> { util::make() }";
    project.write("Cargo.toml", "[workspace]\nresolver = \"2\"\nmembers = [\"app\", \"host\"]\n");
    project.package("util", "util", "[features]\nbig = []\na = []\nb = []\nc = []");
    project.package("host", "host", &host_manifest.replace("UTIL", &util(host))).write("host/src/lib.rs", "");
    project.package("app", "app", &util(app)).write("app/src/lib.rs", claim).brbo("-p app -p host")
}

#[test]
fn a_library_that_a_macro_also_uses_has_its_own_features() {
    let project = project!();
    project.write(
        "util/src/lib.rs",
        "pub fn make() -> Vec<u8> { vec![0; if cfg!(feature = \"big\") { 2 } else { 1 }] }",
    );
    // Only a hash tells the two builds apart, so a guess would be right half of the time.
    for other in ["a", "b", "c"] {
        with_two_builds_of_util(&project, "UTIL\n[lib]\nproc-macro = true", [&["big"], &[other]])
            .decides("f counterexample");
    }
}

#[test]
fn a_build_script_that_runs_twice_has_two_outputs() {
    let project = project!();
    let script = r#"fn main() {
        let size = 1 + usize::from(std::env::var("CARGO_FEATURE_BIG").is_ok());
        let code = format!("pub fn make() -> Vec<u8> {{ vec![0; {size}] }}");
        std::fs::write(std::env::var("OUT_DIR").unwrap() + "/made.rs", code).unwrap();
    }"#;
    project.write("util/build.rs", script).write("host/build.rs", "fn main() {}");
    project.write("util/src/lib.rs", r#"include!(concat!(env!("OUT_DIR"), "/made.rs"));"#);
    let host = "[build-dependencies]\nUTIL";
    with_two_builds_of_util(&project, host, [&["big"], &[]]).decides("f counterexample");
    with_two_builds_of_util(&project, host, [&[], &["big"]]).decides("f proved");
}

#[test]
fn a_variable_can_choose_an_included_file() {
    let project = project!().library("include!(env!(\"PART\"));");
    project.write("src/small.rs", pushing("f", 1)).write("src/big.rs", pushing("f", 2));
    project.run(project.command("").env("PART", "small.rs")).decides("f proved");
    project.run(project.command("").env("PART", "big.rs")).decides("f counterexample");
}
