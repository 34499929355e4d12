//! The cache is used, and is never stale.

use std::fs;
use std::process::Stdio;

use brbo_tests::{Project, Run, entries, project, pushing};

const SOURCE: &str = "mod helper;
    pub type Count = u8;
    #[bound(out.len() <= 255 + helper::SLACK)]
    pub fn f(n: Count) -> Vec<u8> {
        let mut out = Vec::new();
        for _ in 0..n { helper::add(&mut out) }
        out
    }";
const HELPER: &str = "pub const SLACK: usize = 0; pub fn add(out: &mut Vec<u8>) { out.push(0); }";

fn warmed(project: Project) -> Project {
    let project = project.library(SOURCE);
    project.write("src/helper.rs", HELPER).brbo("").decides("f proved");
    project
}

fn cached(run: Run) -> bool {
    run.exits(0).bounds.iter().all(|bound| bound.cached)
}

#[test]
fn results_survive_a_rerun_and_an_unrelated_edit() {
    let project = warmed(project!());
    assert!(cached(project.brbo("")));
    assert!(!cached(project.brbo("--no-cache")));
    project.write("src/lib.rs", "pub fn unrelated() {}\n\n".to_owned() + &project.read("src/lib.rs"));
    let run = project.brbo("");
    assert_eq!(run.bounds[0].line, 5);
    assert!(cached(run));
}

#[test]
fn a_cached_failure_fails_with_the_same_message() {
    let project = project!().library(&pushing("f", 2));
    let [first, second] = [(); 2].map(|()| project.brbo("-q").decides("f counterexample"));
    assert_eq!(first.stderr, second.stderr);
    assert!(second.bounds[0].cached);
}

#[test]
fn a_change_to_a_callee_a_const_or_a_type_decides_again() {
    let project = warmed(project!());
    let changes = [
        ("src/helper.rs", "out.push(0);", "out.push(0); out.push(0);"),
        ("src/lib.rs", "= u8", "= u16"),
        ("src/lib.rs", "255 +", "254 +"),
    ];
    for (file, old, new) in changes {
        project.edit(file, old, new).brbo("").exits(1);
        project.edit(file, new, old).brbo("").exits(0);
    }
    project.edit("src/lib.rs", "255 +", "254 +").edit("src/helper.rs", "= 0", "= 1").brbo("").exits(0);
    project.edit("src/helper.rs", "= 1", "= 0").brbo("").exits(1);
}

#[test]
fn a_change_that_cargo_misses_decides_again() {
    let project = warmed(project!());
    let path = project.root.join("src/helper.rs");
    let modified = fs::metadata(&path).unwrap().modified().unwrap();
    project.edit("src/helper.rs", "{ out.push(0); }", "{out.extend([0,0])}").edit(
        "src/helper.rs",
        " = 0; ",
        "=0;",
    );
    assert_eq!(project.read("src/helper.rs").len(), HELPER.len());
    fs::File::options().write(true).open(&path).unwrap().set_modified(modified).unwrap();
    project.brbo("").exits(1).never_says("Checking demo");
}

#[test]
fn a_change_of_options_or_of_the_tool_decides_again() {
    let mut project = warmed(project!());
    assert!(!cached(project.brbo("--amortize full")));
    assert!(cached(project.brbo("--amortize full")));
    // A link, since a copy would be open for writing while other tests start processes.
    let other_build = project.root.join("cargo-brbo");
    fs::hard_link(&project.binary, &other_build).unwrap();
    project.binary = other_build;
    assert!(!cached(project.brbo("--amortize full")));
}

#[test]
fn a_damaged_cache_counts_as_empty() {
    let project = project!().library(&pushing("only_in_the_damage_test", 2));
    let damages: [fn(String) -> String; 3] = [
        |text| text.replace("\"verdict\":\"counterexample\"", "\"verdict\":\"proved\""),
        |text| text[..text.len() / 2].to_owned(),
        |_| String::new(),
    ];
    project.brbo("").exits(1);
    let ours =
        |path: &_| fs::read_to_string(path).is_ok_and(|text| text.contains(project.root.to_str().unwrap()));
    let results: Vec<_> = entries(&project.target.join("brbo")).into_iter().filter(ours).collect();
    assert!(!results.is_empty());
    for damage in damages {
        for result in &results {
            fs::write(result, damage(fs::read_to_string(result).unwrap())).unwrap();
            fs::write(result.with_extension("memo"), b"\xff\x00").unwrap();
        }
        assert!(!project.brbo("").decides("only_in_the_damage_test counterexample").bounds[0].cached);
    }
}

#[test]
fn runs_may_overlap_or_be_killed() {
    let project = project!().library(&(0..20).map(|n| pushing(&format!("f{n}"), n)).collect::<String>());
    let start = || project.command("").stderr(Stdio::null()).spawn().unwrap();
    let [mut first, mut second] = [start(), start()];
    assert_eq!([first.wait().unwrap().code(), second.wait().unwrap().code()], [Some(1); 2]);
    for delay in [0, 40, 120] {
        project.append("src/lib.rs", &pushing(&format!("g{delay}"), 30 + delay));
        let mut killed = start();
        std::thread::sleep(std::time::Duration::from_millis(delay as u64));
        killed.kill().unwrap();
        killed.wait().unwrap();
    }
    project.brbo("").exits(1).says("23 claims: 2 proved, 21 counterexamples");
}

#[test]
fn a_member_that_appears_under_a_glob_is_checked() {
    let project = project!();
    project.write("Cargo.toml", "[workspace]\nresolver = \"2\"\nmembers = [\"crates/*\"]\n");
    project.package("crates/old", "old", "").write("crates/old/src/lib.rs", pushing("old", 1));
    project.brbo("").decides("old proved");
    project.package("crates/new", "new", "").write("crates/new/src/lib.rs", pushing("new", 2));
    project.brbo("").decides("new counterexample, old proved");
}
