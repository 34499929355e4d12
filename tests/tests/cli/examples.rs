//! The crates in `examples/`.

use std::path::Path;

use brbo_tests::{Project, Run, entries, project, repository};

/// A copy of the examples that can be edited.
fn examples(project: Project) -> Project {
    let text = |path: &Path| std::fs::read_to_string(path).unwrap();
    let folder = repository().join("examples");
    let macros = format!("{:?}", repository().join("brbo-macros"));
    project.write("Cargo.toml", text(&folder.join("Cargo.toml")).replace("\"../brbo-macros\"", &macros));
    for example in entries(&folder).iter().filter(|example| example.join("src").is_dir()) {
        let name = example.file_name().unwrap().to_str().unwrap();
        let manifest = text(&example.join("Cargo.toml"))
            .replace("[package]", &format!("[package]\nversion = {:?}", project.version));
        project.write(&format!("{name}/Cargo.toml"), manifest);
        project.write(&format!("{name}/src/lib.rs"), text(&example.join("src/lib.rs")));
    }
    project
}

#[test]
fn the_examples_are_proved_and_work() {
    let project = examples(project!());
    project.brbo("--deny-warnings").exits(0).says("10 claims: 10 proved");
    Run::of(project.tool("cargo").args(["test", "--lib"])).exits(0).says("renders_each_template ... ok");
}

#[test]
fn the_failing_example_fails() {
    let run = examples(project!()).brbo("-p failing");
    run.decides("escape counterexample, frame_body counterexample, cache_key counterexample");
}

#[test]
fn a_lowered_bound_fails() {
    let project = examples(project!());
    project
        .edit("template/src/lib.rs", " + sep.len()", "")
        .brbo("-p template")
        .exits(1)
        .says("out.push_str(sep)");
    project.edit("escape/src/lib.rs", "+ 6 * text", "+ 5 * text").brbo("-p escape").exits(1).says("&quot;");
    project
        .edit("frames/src/lib.rs", "declared > MAX_FRAME", "declared > 2 * MAX_FRAME")
        .brbo("-p frames")
        .exits(1);
    project
        .edit("batching/src/lib.rs", "== BATCH", "> BATCH")
        .brbo("-p batching")
        .exits(1)
        .says("reaches 65");
}
