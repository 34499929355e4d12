//! Asks cargo what the user's flags mean: which crates, with which features, cfgs and dependencies.
//!
//! A plain `cargo check` answers most of that, shares the user's build cache, and shows that the code compiles.

mod cfg;
mod check;
mod config;
mod graph;
mod metadata;
mod records;
mod script;
mod selection;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use cargo_metadata::{Artifact, Metadata, Package};

use self::cfg::Compiler;
use self::check::Compiled;
pub use self::graph::Graph;
use self::records::Inputs;
use crate::args::Common;
use crate::output::Output;
use crate::settings::Settings;

/// A workspace whose selected targets compile.
pub struct Workspace {
    metadata: Metadata,
    compiled: Compiled,
    compiler: Compiler,
}

/// One compilation of one target of a selected package.
pub struct Unit<'a> {
    pub package: &'a Package,
    pub artifact: &'a Artifact,
    pub settings: Settings,
    /// Cargo overrides the profile's `panic` for tests and for what runs at build time.
    always_unwinds: bool,
}

impl Workspace {
    pub fn compile(args: &Common, output: &Output) -> Result<Self> {
        let compiler = Compiler::new(args);
        let (compiled, described) = std::thread::scope(|scope| {
            // With no cache to answer them, these two questions are sure to come, and need not wait for the build.
            let ahead = || {
                let described = metadata::afresh(args.manifest.manifest_path.as_deref()).ok();
                let _ = compiler.as_ref().map(Compiler::host);
                described
            };
            let ahead = args.no_cache.then(|| scope.spawn(ahead));
            (check::run(args, output), ahead.and_then(|thread| thread.join().ok()?))
        });
        // Cargo's own errors come first.
        let compiled = compiled?;
        let metadata = described.map_or_else(|| metadata::of_workspace(args, &compiled.artifacts), Ok)?;
        Ok(Workspace { metadata, compiled, compiler: compiler? })
    }

    pub fn root(&self) -> &Path {
        self.metadata.workspace_root.as_std_path()
    }

    pub fn target_directory(&self, args: &Common) -> PathBuf {
        args.build.target_dir.clone().unwrap_or_else(|| self.metadata.target_directory.clone().into())
    }

    /// Whether a build script wrote `file`.
    pub fn is_generated(&self, file: &Path) -> bool {
        let mut folders =
            self.compiled.build_scripts.iter().filter_map(|run| run.out_dir.canonicalize().ok());
        file.canonicalize().is_ok_and(|file| folders.any(|folder| file.starts_with(folder)))
    }

    /// The files that rustc read for `unit`.
    pub fn inputs(&self, unit: &Unit<'_>) -> Vec<PathBuf> {
        Inputs::of(unit.artifact).files.iter().map(|file| self.root().join(file)).collect()
    }

    /// Changes whenever cargo compiles `unit` again, which it does when its cfgs or dependencies change.
    pub fn stamp(&self, unit: &Unit<'_>) -> Option<String> {
        let built = crate::files::stamp(unit.artifact.filenames.first()?.as_std_path())?;
        // Another cargo may have built it since ours did, after scripts that said something else.
        let local = self.compiled.build_scripts.iter().filter(|run| run.package_id.repr.starts_with("path+"));
        let said: BTreeSet<_> = local.map(|run| (&run.out_dir, &run.cfgs, &run.env)).collect();
        Some(format!("{built} {} {said:?}", unit.always_unwinds))
    }

    /// What cargo compiled of the selected packages, in an order that does not depend on timing.
    pub fn units(&self, args: &Common) -> Result<Vec<Unit<'_>>> {
        let root_manifest = self.metadata.workspace_root.join("Cargo.toml");
        let shared =
            Settings::from_metadata(&self.metadata.workspace_metadata, "workspace", root_manifest.as_str())?;
        let mut units = Vec::new();
        for package in selection::packages(&self.metadata, &args.packages)? {
            let own = Settings::from_metadata(&package.metadata, "package", package.manifest_path.as_str())?;
            let settings = args.settings.or(own).or(shared);
            let artifacts =
                self.compiled.artifacts.iter().filter(|artifact| artifact.package_id == package.id);
            let artifacts: Vec<&Artifact> = artifacts.collect();
            units.extend(artifacts.iter().map(|&artifact| {
                let always_unwinds = artifact.profile.test
                    || runs_at_build_time(artifact)
                    || args.selects_only_tests()
                    || artifacts.iter().any(|other| self.is_second_build(artifact, other));
                Unit { package, artifact, settings, always_unwinds }
            }));
        }
        units.sort_by_key(|unit| {
            let Artifact { target, profile, filenames, .. } = unit.artifact;
            (
                unit.package.name.as_str(),
                profile.test,
                !is_library(unit.artifact),
                &target.src_path,
                filenames,
            )
        });
        Ok(units)
    }

    /// Two builds that cargo describes alike differ in `panic`, so one of them unwinds.
    fn is_second_build(&self, artifact: &Artifact, first: &Artifact) -> bool {
        let target_of = |artifact| self.compiler.target_of(artifact).ok();
        first.filenames < artifact.filenames
            && !runs_at_build_time(first)
            && (&first.target, &first.profile, &first.features)
                == (&artifact.target, &artifact.profile, &artifact.features)
            && target_of(first) == target_of(artifact)
    }
}

impl Unit<'_> {
    /// Names the unit across runs: cargo hashes the target, features, profile and compiler into it.
    pub fn id(&self) -> String {
        format!("{} {:?}", self.package.id, self.artifact.filenames)
    }
}

fn is_library(artifact: &Artifact) -> bool {
    let target = &artifact.target;
    target.is_lib() || target.is_rlib() || target.is_dylib() || target.is_cdylib() || target.is_staticlib()
}

/// `cargo check` generates code only for what it has to run.
fn runs_at_build_time(artifact: &Artifact) -> bool {
    artifact.target.is_proc_macro() || artifact.filenames.iter().any(|file| file.extension() != Some("rmeta"))
}

/// A package id is `url#name@version`, or `url#version` if the URL's path ends in the name. A spec may leave out more.
fn name_and_version(id: &str) -> (&str, &str) {
    let (url, fragment) = id.rsplit_once('#').unwrap_or((id, ""));
    let path = url.split('?').next().unwrap_or(url);
    match fragment.split_once(['@', ':']) {
        Some(both) => both,
        None if fragment.starts_with(|c: char| !c.is_ascii_digit()) => (fragment, ""),
        None => (path.rsplit('/').next().unwrap_or(path), fragment),
    }
}

fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.stdin(Stdio::null());
    command
}

fn stdout_of(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("could not run {command:?}"))?;
    anyhow::ensure!(
        output.status.success(),
        "{command:?} failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?)
}
