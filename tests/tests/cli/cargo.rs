//! Cargo's conventions for choosing packages, targets and functions.

use brbo_tests::{Project, Run, project, pushing};

fn workspace(project: Project) -> Project {
    project.write("Cargo.toml", "[workspace]\nresolver = \"2\"\nmembers = [\"app\", \"bad\", \"base\"]\n");
    project.package("app", "app", "renamed = { package = \"base\", path = \"../base\" }");
    project.package("bad", "bad", "").write("bad/src/lib.rs", pushing("bad", 2));
    project.package("base", "base", "").write("base/src/lib.rs", pushing("base", 1));
    let app = "#[brbo_macros::bound(return.len() <= 1)] pub fn app() -> Vec<u8> { renamed::base() }";
    project.write("app/src/lib.rs", app);
    project
}

#[test]
fn packages_are_chosen_as_cargo_chooses_them() {
    let project = workspace(project!());
    let run = project.brbo("").decides("app proved, bad counterexample, base proved");
    assert_eq!((&*run.bounds[1].package, &*run.bounds[1].file), ("bad", "bad/src/lib.rs"));
    project.brbo("-p app").decides("app proved");
    project.brbo("-p ba* -j 1").decides("bad counterexample, base proved");
    project.brbo("-p base@0.0 -p app --locked --offline").decides("app proved, base proved");
    project.brbo("--workspace --exclude bad").decides("app proved, base proved");
    let version = &project.version;
    for matches_nothing in [format!("bad@{}", &version[..version.len() - 1]), format!("ba*@{version}")] {
        project.brbo(&format!("--workspace --exclude {matches_nothing}")).exits(1);
    }
    project.brbo(&format!("--workspace --exclude file://{}/bad#bad", project.root.display())).exits(0);
    project.brbo("--manifest-path bad/Cargo.toml").decides("bad counterexample");
    project.brbo("-p missing").exits(2).says("missing");
    project.brbo("-p brbo-macros").exits(2).says("not a member of this workspace");

    let run =
        project.run(project.command("").current_dir(project.root.join("base/src"))).decides("base proved");
    assert_eq!(run.bounds[0].file, "base/src/lib.rs");
    project.append("Cargo.toml", "default-members = [\"app\"]\n").brbo("").decides("app proved");
}

#[test]
fn a_dependencys_code_and_claims_count_only_as_far_as_they_hold() {
    let project = workspace(project!());
    project.write("base/src/lib.rs", pushing("base", 2)).brbo("-p app").decides("app counterexample");
    let recursive = "#[brbo_macros::bound(return.len() <= 1)]
        pub fn deep(n: u8) -> Vec<u8> { if n == 0 { vec![0] } else { deep(n - 1) } }";
    project.write("base/src/lib.rs", recursive).edit("app/src/lib.rs", "base()", "deep(200)");
    project.brbo("-p app").decides("app proved");
    project.edit("base/src/lib.rs", "vec![0]", "vec![0, 0]").brbo("-p app").exits(1);
}

#[test]
fn a_path_dependency_outside_the_workspace_is_read() {
    let project = project!().library("#[bound(return.len() <= 1)] pub fn f() -> Vec<u8> { outside::one() }");
    project.package(".", "demo", "outside = { path = \"outside\" }\n[workspace]\nexclude = [\"outside\"]");
    project.package("outside", "outside", "[workspace]").write("outside/src/lib.rs", pushing("one", 1));
    project.brbo("").decides("f proved");
    project.write("outside/src/lib.rs", pushing("one", 2)).brbo("").decides("f counterexample");
}

#[test]
fn a_patch_can_point_at_a_folder_inside_the_workspace() {
    let project = project!().library("#[bound(return.len() <= 1)] pub fn f() -> Vec<u8> { itoa::one() }");
    project.package(".", "demo", "itoa = \"1\"\n[workspace]\n[patch.crates-io]\nitoa.path = \"patched\"");
    let project = project.with_light_macros();
    // The repository's lock file would hold on to the published crate.
    std::fs::remove_file(project.root.join("Cargo.lock")).unwrap();
    project.write("patched/Cargo.toml", "[package]\nname = \"itoa\"\nversion = \"1.999.0\"\n");
    project.write("patched/src/lib.rs", "pub fn one() -> Vec<u8> { vec![0] }");
    project.brbo("").decides("f proved");
    project.edit("patched/src/lib.rs", "[0]", "[0, 0]").brbo("").decides("f counterexample");
}

#[test]
fn targets_are_chosen_as_cargo_chooses_them() {
    let project = project!().library(&format!("{}#[cfg(test)] {}", pushing("lib", 1), pushing("unit", 1)));
    let main =
        "#[brbo_macros::bound(return.len() <= 1)] fn bin() -> Vec<u8> { demo::lib() } fn main() { bin(); }";
    project.write("src/main.rs", main).write("tests/t.rs", pushing("test", 2));
    project.write("examples/e.rs", pushing("example", 1) + "fn main() { example(); }");
    project.brbo("").decides("lib proved, bin proved").says("1 switched off by cfg");
    project.brbo("--lib").decides("lib proved");
    project.brbo("--bins").decides("lib proved, bin proved");
    project.brbo("--example e").decides("lib proved, example proved");
    project
        .brbo("--tests")
        .decides("lib proved, unit proved, bin proved, test counterexample")
        .never_says("switched off");
    assert_eq!(project.brbo("--all-targets").exits(1).bounds.len(), 5);
}

#[test]
fn a_claim_on_an_async_test_is_checked_with_the_attributes_in_either_order() {
    let test = |name: &str, attributes: &str| {
        format!(
            "{attributes} async fn {name}() {{ let mut out = vec![0]; async {{}}.await; out.push(0); }}\n"
        )
    };
    let tests = [
        test("before", "#[brbo_macros::bound(out.len() <= 2)] #[tokio::test]"),
        test("after", "#[tokio::test] #[brbo_macros::bound(out.len() <= 2)]"),
        test("false_before", "#[brbo_macros::bound(out.len() <= 1)] #[tokio::test]"),
        test("false_after", "#[tokio::test] #[brbo_macros::bound(out.len() <= 1)]"),
    ];
    let project = project!();
    project.package(".", "demo", "tokio = { version = \"1\", features = [\"macros\", \"rt\"] }\n[workspace]");
    project.write("src/lib.rs", tests.concat());
    let run = project.brbo("--tests");
    run.decides("before proved, after proved, false_before counterexample, false_after counterexample")
        .confirms();
}

#[test]
fn a_filter_chooses_functions_and_must_match() {
    let project =
        project!().library(&format!("pub mod html {{ {} }} {}", pushing("escape", 1), pushing("infer", 2)));
    project.brbo("esc").decides("html::escape proved");
    project.brbo("html::").decides("html::escape proved");
    project.brbo("check infer").decides("infer counterexample");
    project.brbo("escpae").exits(2).says("did you mean `html::escape`?");
}

#[test]
fn partitions_are_disjoint_and_cover_everything() {
    let project = project!().library(&(0..12).map(|n| pushing(&format!("f{n:02}"), 1)).collect::<String>());
    let share = |k| project.brbo(&format!("--partition {k}/3")).exits(0).bounds;
    let shares = [1, 2, 3].map(share);
    assert!(shares.iter().all(|share| share.len() < 12));
    let mut functions: Vec<_> = shares.concat().into_iter().map(|bound| bound.function).collect();
    functions.sort();
    assert_eq!(functions, (0..12).map(|n| format!("f{n:02}")).collect::<Vec<_>>());
}

#[test]
fn flags_override_package_settings_which_override_workspace_settings() {
    let project = project!().library(crate::verdicts::PAD);
    project
        .append("Cargo.toml", "[workspace.metadata.brbo]\ndeny-warnings = true\ntimeout = 60\n")
        .brbo("")
        .exits(1);
    project.append("Cargo.toml", "[package.metadata.brbo]\ndeny-warnings = false\n").brbo("").exits(0);
    project.brbo("--deny-warnings").exits(1);
    project
        .append("Cargo.toml", "amortise = \"full\"\n")
        .brbo("")
        .exits(2)
        .says("[package.metadata.brbo]")
        .says("`amortize`");
}

#[test]
fn bad_flags_decide_nothing() {
    let project = project!().library("");
    for flags in [
        "--partition 0/2",
        "--partition 3/2",
        "--timeout 0",
        "--timeout soon",
        "-j 0",
        "--amortize x",
        "--nope",
    ] {
        project.brbo(flags).exits(2).says(flags.split(' ').next().unwrap().trim_start_matches('-'));
    }
    project.brbo("--manifest-path nowhere/Cargo.toml").exits(2).says("nowhere");
    Run::of(&mut project.command("--report src")).exits(2).says("could not write the report");
}

#[test]
fn a_crate_that_does_not_compile_shows_rustcs_errors() {
    let project = project!().library(&pushing("f", 1));
    project.brbo("").exits(0);
    let run =
        project.append("src/lib.rs", "pub fn g() -> u8 { \"\" }").brbo("").exits(2).says("error[E0308]");
    assert!(run.bounds.is_empty() && project.read("report.json").contains("\"error\""));
}

#[test]
fn a_crate_with_no_claims_passes_and_points_to_infer() {
    project!().library("pub fn f() {}").brbo("").decides("").says("0 claims").says("cargo brbo infer");
}

#[test]
fn a_stale_lock_file_fails_under_locked() {
    project!().library("").brbo("--locked").exits(2).says("--locked");
}
