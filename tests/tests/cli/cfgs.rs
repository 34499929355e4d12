//! Claims are decided on the code that rustc compiled, wherever its cfgs came from.

use brbo_tests::{Project, Run, project, pushing};

/// A library whose claim is false exactly when `cfg` is on.
pub fn broken_by(project: Project, cfg: &str) -> Project {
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

#[test]
fn rustflags_are_honoured_from_the_environment_and_from_config() {
    let project = broken_by(project!(), "big").with_light_macros();
    project.brbo("").decides("f proved");
    project.run(project.command("").env("RUSTFLAGS", "--cfg big")).decides("f counterexample");
    project.write(".cargo/config.toml", "[target.'cfg(all())']\nrustflags = [\"--cfg=big\"]\n");
    project.brbo("").decides("f counterexample");
    project.brbo("--target host-tuple").decides("f counterexample");
    project.run(project.command("").env("RUSTFLAGS", "--cfg other")).decides("f proved");
}

#[test]
fn profiles_are_honoured() {
    let project = broken_by(project!(), "any(not(debug_assertions), panic = \"abort\")").with_light_macros();
    project.brbo("").decides("f proved");
    project.brbo("--release").decides("f counterexample");
    let profiles = "[profile.release]\ndebug-assertions = true\n[profile.small]\ninherits = \"release\"\npanic = \"abort\"\n";
    project.append("Cargo.toml", profiles).brbo("--release").decides("f proved");
    project.brbo("--profile small").decides("f counterexample");
    let mut inheriting = project.command("--profile bench");
    project.run(inheriting.env("CARGO_PROFILE_RELEASE_PANIC", "abort")).decides("f counterexample");
}

#[test]
fn a_built_in_profile_can_inherit_from_another() {
    let project = broken_by(project!(), "panic = \"abort\"").with_light_macros();
    project.append("Cargo.toml", "[profile.bench]\ninherits = \"dev\"\n[profile.dev]\npanic = \"abort\"\n");
    project.brbo("--profile bench").decides("f counterexample");
    project.edit("Cargo.toml", "profile.dev", "profile.release").brbo("--profile bench").decides("f proved");
}

#[test]
fn a_profiles_own_rustflags_are_honoured() {
    let project = broken_by(project!(), "big").with_light_macros();
    let manifest = project.read("Cargo.toml");
    let flags = "[profile.dev.package.demo]\nrustflags = [\"--cfg=big\"]\n";
    project.write("Cargo.toml", format!("cargo-features = [\"profile-rustflags\"]\n{manifest}{flags}"));
    // The key is unstable, and this lets a stable cargo take it.
    project.run(project.command("").env("RUSTC_BOOTSTRAP", "1")).decides("f counterexample");
}

#[test]
fn a_dependency_under_a_cfg_that_the_profile_turns_off_is_still_read() {
    let claim = "#[bound(return.len() <= 1)] pub fn f() -> Vec<u8> { util::make() }";
    let project = project!().library(claim).with_light_macros();
    // Cargo does not ask the profile when it evaluates these tables.
    project.append("Cargo.toml", "[target.'cfg(debug_assertions)'.dependencies]\nutil.path = \"util\"\n");
    project
        .write("util/Cargo.toml", format!("[package]\nname = \"util\"\nversion = {:?}\n", project.version));
    project.write("util/src/lib.rs", "pub fn make() -> Vec<u8> { vec![0] }");
    project.brbo("--release").decides("f proved");
    project.edit("util/src/lib.rs", "[0]", "[0, 0]").brbo("--release").decides("f counterexample");
}

#[test]
fn a_literal_can_wrap_if_the_manifest_allows_it() {
    let claim = "#[bound(return.len() >= 256)]
        pub fn f() -> Vec<u8> { let n = 256; let small = [n, 0u8]; vec![0; n as usize + small.len()] }";
    let project = project!().library(claim);
    project.append("Cargo.toml", "[lints.rust]\noverflowing_literals = \"allow\"\n");
    assert!(!project.brbo("").exits(1).bounds[0].passes());
}

#[test]
fn the_target_is_honoured() {
    let project =
        broken_by(project!(), &format!("target_arch = {:?}", std::env::consts::ARCH)).with_light_macros();
    let host = Run::of(project.tool("rustc").arg("--print=host-tuple")).stdout;
    project.brbo(&format!("--target {host}")).decides("f counterexample");
    project.brbo("--target no-such-target").exits(2).says("no-such-target");
}

#[test]
fn rustflags_are_the_ones_that_cargo_used() {
    let project = broken_by(project!(), "big").with_light_macros();
    // Flags can switch on a table of further flags.
    let flags = "build.rustflags = [\"--cfg=a\"]\ntarget.'cfg(a)'.rustflags = [\"--cfg=a\", \"--cfg=big\"]";
    project.write(".cargo/config.toml", flags).brbo("").decides("f counterexample");
}

#[test]
fn included_configuration_is_read() {
    let project = broken_by(project!(), "all(big, panic = \"abort\")").with_light_macros();
    project.write(".cargo/more.toml", "build.rustflags = [\"--cfg=big\"]\nprofile.dev.panic = \"abort\"");
    project.write(".cargo/config.toml", "include = [\"more.toml\"]").brbo("").decides("f counterexample");
}

#[test]
fn what_tests_link_unwinds_whatever_the_profile() {
    let project = broken_by(project!(), "all(not(test), panic = \"unwind\")").with_light_macros();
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
