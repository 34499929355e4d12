//! The crates work outside the checkout. These tests build brbo again, so only `.ci/run` runs them.

use std::path::Path;

use brbo_tests::{Project, Run, entries, project, pushing, repository};

#[test]
#[ignore = "builds brbo again; .ci/run runs it"]
fn installs_from_a_path() {
    let project = project!().library(&pushing("f", 2));
    let mut source = project.tool("cargo");
    install(&project, source.args(["install", "--locked", "--path"]).arg(repository().join("brbo-cli")));
}

#[test]
#[ignore = "builds brbo again; .ci/run runs it"]
fn installs_from_git() {
    let project = project!().library(&pushing("f", 2));
    let mut source = project.tool("cargo");
    // Cargo counts fetching a local repository as using the network.
    source.env_remove("CARGO_NET_OFFLINE");
    install(
        &project,
        source.args([
            "install",
            "--locked",
            "brbo-cli",
            "--git",
            &format!("file://{}", repository().display()),
        ]),
    );
}

#[test]
#[ignore = "builds brbo again; .ci/run runs it"]
fn the_packaged_crates_are_complete() {
    let project = project!().library(&pushing("f", 2));
    let mut package = project.tool("cargo");
    package.current_dir(repository()).args(["package", "--workspace", "--no-verify", "--allow-dirty"]);
    Run::of(package.env_remove("CARGO_NET_OFFLINE")).exits(0);

    let mut patches = String::from("[patch.crates-io]\n");
    for name in ["brbo-cli", "brbo-core", "brbo-macros"] {
        let folder = format!("{name}-{}", env!("CARGO_PKG_VERSION"));
        let archive = project.target.join(format!("package/{folder}.crate"));
        Run::of(project.tool("tar").arg("-xmzf").arg(archive)).exits(0);
        let files = entries(&project.root.join(&folder));
        for wanted in ["README.md", "LICENSE-MIT", "LICENSE-APACHE"] {
            assert!(files.iter().any(|file| file.ends_with(wanted)), "{name} lacks {wanted}");
        }
        patches += &format!("{name}.path = {folder:?}\n");
    }
    let unpacked = |name| project.root.join(format!("{name}-{}", env!("CARGO_PKG_VERSION")));
    let path = |path: &Path| format!("{path:?}");
    project.edit("Cargo.toml", &path(&repository().join("brbo-macros")), &path(&unpacked("brbo-macros")));
    project.append("Cargo.toml", &format!("members = [{:?}]\n{patches}", unpacked("brbo-cli")));
    install(
        &project,
        project.tool("cargo").args(["install", "--locked", "--path"]).arg(unpacked("brbo-cli")),
    );
}

/// Finishes a `cargo install` command, and runs what it installed through cargo.
fn install(project: &Project, command: &mut std::process::Command) {
    // The repository's own target directory already holds the dependencies.
    let target = project.target.ancestors().nth(2).unwrap();
    Run::of(command.args(["--debug", "--root", "installed", "--target-dir"]).arg(target)).exits(0);
    let paths = std::env::var_os("PATH").unwrap();
    let paths = [project.root.join("installed/bin")].into_iter().chain(std::env::split_paths(&paths));
    let mut cargo = project.tool("cargo");
    project
        .run(cargo.arg("brbo").env("PATH", std::env::join_paths(paths).unwrap()))
        .decides("f counterexample");
}
