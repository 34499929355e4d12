//! Each crate that a proof reads has a dump of its latest compilation, and getting it disturbs no other build.

use std::fs;

use brbo_tests::{Project, Run, entries, project, pushing};

/// A claim that needs the source of `outside`, which is no member. The project has a target directory of its own.
fn with_outside_dependency(project: Project) -> Project {
    let claim = "#[bound(return.len() <= 1)] pub fn f() -> Vec<u8> { outside::one() }";
    let mut project = project.library(claim).with_light_macros();
    project.edit(
        "Cargo.toml",
        "[workspace]",
        "outside.path = \"outside\"\n[workspace]\nexclude = [\"outside\"]",
    );
    project.write("outside/Cargo.toml", "[package]\nname = \"outside\"\nedition = \"2021\"\n[workspace]");
    project.write("outside/src/lib.rs", "pub fn one() -> Vec<u8> { vec![0] }");
    project.target = project.root.join("target");
    project
}

fn compiles_nothing(run: Run) {
    run.exits(0).never_says("Checking").never_says("Compiling").never_says("Recording");
}

#[test]
fn a_plain_check_and_brbo_settle_down_beside_each_other() {
    let project = with_outside_dependency(project!());
    project.append("src/lib.rs", "fn unused() {}");
    for edit in ["", "\n\n"] {
        project.write("outside/src/lib.rs", edit.to_owned() + &project.read("outside/src/lib.rs"));
        project.cargo("check").exits(0);
        let run =
            project.brbo("").decides("f proved").confirms().says("Recording how rustc compiles outside");
        assert_eq!(run.stderr.matches("`unused` is never used").count(), 1, "{run}");
        project.cargo("check").exits(0).never_says("Checking outside");
        compiles_nothing(project.brbo(""));
        compiles_nothing(project.cargo("check"));
    }
}

#[test]
fn a_lost_or_damaged_record_is_made_again() {
    let project = with_outside_dependency(project!());
    project.brbo("").decides("f proved").never_says("Recording");
    let files = entries(&project.target.join("debug/deps"));
    let records: Vec<_> = files.iter().filter(|file| file.extension() == Some("brbo".as_ref())).collect();
    assert_eq!(records.len(), 3, "{files:?}");
    records.iter().for_each(|record| fs::remove_file(record).unwrap());
    project.brbo("").decides("f proved").confirms().says("Recording");
    for record in records {
        let whole = fs::read(record).unwrap();
        fs::write(record, &whole[..whole.len() - 1]).unwrap();
    }
    project.brbo("").decides("f proved").confirms().says("Recording");
}

#[test]
fn a_copy_of_a_checked_workspace_gets_records_of_its_own() {
    let original = project!().library(&pushing("f", 1)).with_light_macros();
    original.brbo("").decides("f proved");
    let copy = project!("-copy");
    Run::of(original.tool("cp").args(["-pR", "."]).arg(&copy.root)).exits(0);
    copy.brbo("").decides("f proved").confirms().says("Recording");
}

#[test]
fn a_build_scripts_dependency_is_recorded_when_it_is_needed() {
    let project = with_outside_dependency(project!());
    let dependencies = "[build-dependencies]\nbrbo-macros.path = \"macros\"\noutside.path";
    project.edit("Cargo.toml", "outside.path", dependencies);
    project.write("build.rs", project.read("src/lib.rs") + "fn main() {}").write("src/lib.rs", "");
    project.brbo("").decides("f proved").confirms();
    compiles_nothing(project.brbo(""));
}

#[test]
fn an_edit_that_cargo_misses_is_compiled() {
    let project = project!().library(&pushing("f", 1));
    project.brbo("").decides("f proved");
    let path = project.root.join("src/lib.rs");
    let modified = fs::metadata(&path).unwrap().modified().unwrap();
    let edit_unnoticed = |old, new| {
        project.edit("src/lib.rs", old, new);
        fs::File::options().write(true).open(&path).unwrap().set_modified(modified).unwrap();
    };
    edit_unnoticed("pub fn", "\n\npub fn");
    project.brbo("").decides("f proved").confirms().says("Recording");
    edit_unnoticed("0u8", "missing");
    project.brbo("").exits(2).says("error[E0425]");
}

#[test]
fn incremental_compilation_leaves_no_function_out() {
    let project = project!().library(&pushing("f", 1)).with_light_macros();
    let brbo = || project.run(project.command("").env("CARGO_INCREMENTAL", "1"));
    brbo().decides("f proved").confirms();
    project.write("src/lib.rs", pushing("g", 1) + &project.read("src/lib.rs"));
    brbo().decides("g proved, f proved").confirms();
}

#[test]
fn remapped_paths_do_not_hide_the_source() {
    let project = with_outside_dependency(project!());
    let flags = format!(
        "--remap-path-prefix=src=hidden\x1f--remap-path-prefix\x1f{}=/hidden",
        project.root.display()
    );
    project.run(project.command("").env("CARGO_ENCODED_RUSTFLAGS", flags)).decides("f proved").confirms();
}
