//! `cargo brbo infer`, `--fix`, and the bounds that failed claims suggest.

use brbo_tests::{Project, Run, project};
use cargo_metadata::diagnostic::Applicability;

use crate::formats::diagnostics;
use crate::verdicts::ESCAPE;

const UNCLAIMED: &str = "
pub fn copy(data: &[u8]) -> Vec<u8> { let mut out = Vec::new(); out.extend_from_slice(data); out }
pub fn grid(data: &[u8]) -> Vec<u8> { let mut out = Vec::new(); for _ in data { out.extend_from_slice(data) } out }
pub fn zeros(n: usize) -> Vec<u8> { let mut out = Vec::new(); for _ in 0..n { out.push(0) } out }
pub fn endless(out: &mut Vec<u8>, more: fn() -> bool) { while more() { out.push(0) } }
pub fn nothing() {}
";

#[test]
fn bounds_are_listed_with_what_deserves_attention_first() {
    let project = project!().library(UNCLAIMED);
    let run = project
        .brbo("infer")
        .decides("zeros proved, grid proved, copy proved")
        .says("3 bounds; none found for 1 buffer");
    let places = ["endless", "zeros", "grid", "copy"].map(|name| run.stdout.find(name).expect(name));
    assert!(places.is_sorted(), "{run}");
    assert_eq!((run.bounds[2].line, &*run.bounds[2].claim), (2, "out.len() <= data.len()"));

    let again = project.brbo("infer");
    assert!(again.stdout == run.stdout && again.bounds[0].cached, "{again}");
    project.brbo("infer cop").decides("copy proved");
    project.brbo("infer zeroes").exits(2).says("did you mean `zeros`?");
    assert_eq!(diagnostics(&project.brbo("infer --message-format json")).len(), 4);
}

#[test]
fn a_capacity_that_a_run_outgrows_is_pointed_out() {
    let source = "pub fn f(a: &str) -> String { let mut out = String::with_capacity(a.len()); out += a; out.push('.'); out }";
    let project = project!().library(source);
    project.brbo("infer").exits(0).says("with_capacity").says("1 warning");
    project.brbo("infer --deny-warnings").exits(1);
    project.edit("src/lib.rs", "(a.len())", "(a.len() + 1)").brbo("infer --deny-warnings").exits(0);
}

#[test]
fn fix_adds_attributes_and_changes_nothing_else() {
    let project = project!().library("pub mod m;");
    let before = "\u{feff}pub struct S; // é\r\nimpl S {\r\n\t/// Docs.\r\n\t#[inline]\r\n\
        \tpub fn f(n: u8) -> Vec<u8> { let mut v = Vec::new(); v.push(n); v }\r\n}\r\n\
        /* ü */ pub fn g(n: u8) -> Vec<u8> { let mut v = Vec::new(); v.push(n); v }";
    project
        .write("src/m.rs", before)
        .append("src/lib.rs", &ESCAPE.replace("#[bound(out.len() <= 6 * text.len())]\n", ""));
    project.brbo("infer --fix --allow-no-vcs --all-targets").exits(0).says("Fixed src/m.rs (2 bounds)");

    let after = before
        .replace("\tpub fn f", "\t#[brbo_macros::bound(v.len() <= 1)]\r\n\tpub fn f")
        .replace("pub fn g", "#[brbo_macros::bound(v.len() <= 1)] pub fn g");
    assert_eq!(project.read("src/m.rs"), after);
    assert!(project.read("src/lib.rs").ends_with(ESCAPE));
    project.brbo("").decides("escape proved, m::S::f proved, m::g proved");
    project.brbo("infer --fix --allow-no-vcs").exits(0).never_says("Fixed");
    assert_eq!(project.read("src/m.rs"), after);
}

#[test]
#[cfg(unix)]
fn fix_keeps_a_link_a_mode_and_a_shebang() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let project = project!(" with spaces").library("");
    let before = "#!/usr/bin/env cargo\n\
        pub fn r#größe() -> Vec<u8> { let mut r#type = Vec::new(); r#type.push(0); r#type }\nfn main() {}";
    let (real, link) =
        (project.write("real.rs", before).root.join("real.rs"), project.root.join("src/main.rs"));
    std::fs::set_permissions(&real, PermissionsExt::from_mode(0o750)).unwrap();
    symlink(&real, &link).unwrap();
    project.brbo("infer --fix --allow-no-vcs").exits(0);
    assert_eq!(
        project.read("real.rs"),
        before.replace("pub fn", "#[brbo_macros::bound(return.len() <= 1)]\npub fn")
    );
    assert!(link.is_symlink() && real.metadata().unwrap().permissions().mode() & 0o777 == 0o750);
}

#[test]
fn fix_leaves_a_build_scripts_output_alone() {
    let project = project!();
    project.write("Cargo.toml", "[package]\nname = \"demo\"\nedition = \"2021\"\n[workspace]");
    project.write("src/lib.rs", r#"include!(concat!(env!("OUT_DIR"), "/made.rs"));"#);
    let path = r#"std::env::var("OUT_DIR").unwrap() + "/made.rs""#;
    project.write("build.rs", format!("fn main() {{ std::fs::write({path}, {UNCLAIMED:?}).unwrap() }}"));
    project.brbo("infer --fix --allow-no-vcs --target-dir src/../out").says("3 bounds").never_says("Fixed");
}

#[test]
fn fix_wants_a_clean_tree() {
    let project = project!().library(UNCLAIMED);
    let git = |args: &str| {
        let mut git = project.tool("git");
        git.args(["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"]);
        Run::of(git.args(args.split(' '))).exits(0);
    };
    let original = project.read("src/lib.rs");
    project.brbo("infer --fix").exits(2).says("--allow-no-vcs");
    project.write(".gitignore", "report.json\nCargo.lock\n");
    git("init --quiet");
    project.brbo("infer --fix --allow-staged").exits(2).says("--allow-dirty").says("src/");
    git("add .");
    project.brbo("infer --fix").exits(2).says("--allow-staged");
    assert_eq!(project.read("src/lib.rs"), original);

    project.brbo("infer copy --fix --allow-staged").exits(0).says("(1 bound)");
    git("commit --quiet -am bounds");
    project.brbo("infer grid --fix").exits(0).says("(1 bound)");
    project.brbo("infer --fix").exits(2).says("src/lib.rs");
    project.brbo("infer --fix --allow-dirty").exits(0).says("(1 bound)");
}

#[test]
fn fix_says_when_brbo_macros_is_missing() {
    let project = project!().library("");
    let manifest = project.read("Cargo.toml");
    project.write("src/lib.rs", UNCLAIMED).edit("Cargo.toml", "\nbrbo-macros", "\n#brbo-macros");
    project.brbo("infer --fix --allow-no-vcs").exits(0).says("depends on brbo-macros");
    project.write("Cargo.toml", manifest).brbo("").says("3 claims: 3 proved");
}

#[test]
fn fix_puts_everything_back_if_the_result_does_not_compile() {
    let project =
        project!().library(&format!("mod brbo_macros {{}} pub mod fine {{ {UNCLAIMED} }} {UNCLAIMED}"));
    let original = project.edit("src/lib.rs", "pub use brbo_macros::bound;", "").read("src/lib.rs");
    project.brbo("infer --fix --allow-no-vcs").exits(2).says("every file was left as it was");
    assert_eq!(project.read("src/lib.rs"), original);
}

#[test]
fn fix_skips_a_bound_that_holds_in_only_one_configuration() {
    let source =
        "pub fn f() -> Vec<u8> { let mut out = Vec::new(); out.push(0); #[cfg(test)] out.push(1); out }";
    let project = project!().library(source);
    project.brbo("infer --fix --allow-no-vcs --all-targets").exits(0).never_says("Fixed");
    #[cfg(unix)]
    {
        project.append("Cargo.toml", "[lib]\ntest = false\n[[test]]\nname = \"t\"\npath = \"t.rs\"");
        std::os::unix::fs::symlink("src/lib.rs", project.root.join("t.rs")).unwrap();
        project.brbo("infer --fix --allow-no-vcs --tests").says("2 bounds").never_says("Fixed");
    }
}

/// Applies the first error's suggestion as an editor would, and returns the new text.
fn apply_suggestion(project: &Project) -> String {
    let run = project.brbo("--message-format json").exits(1);
    let spans = diagnostics(&run).remove(0).children.into_iter().flat_map(|child| child.spans);
    let span = spans.last().unwrap_or_else(|| panic!("no suggestion: {run}"));
    assert_eq!(span.suggestion_applicability, Some(Applicability::MachineApplicable));
    let (mut text, replacement) = (project.read(&span.file_name), span.suggested_replacement.unwrap());
    text.replace_range(span.byte_start as usize..span.byte_end as usize, &replacement);
    project.write(&span.file_name, &text);
    text
}

#[test]
fn a_failed_claim_suggests_one_that_is_proved() {
    let project = project!().library(&ESCAPE.replace("6 *", "5 *"));
    assert!(apply_suggestion(&project).ends_with(ESCAPE));
    project.brbo("").decides("escape proved");
}

#[test]
fn a_failed_no_realloc_suggests_a_capacity_that_is_enough() {
    let source = ESCAPE
        .replace("out.len() <= 6 * text.len()", "no_realloc(out)")
        .replace("new()", "with_capacity(text.len())");
    let project = project!().library(&source);
    project.brbo("").decides("escape counterexample").says("6 * text.len()");
}
