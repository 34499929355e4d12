//! Asks cargo what the user's flags mean: which crates, with which features, cfgs and dependencies.
//!
//! `cargo check` shows that the code compiles, and shares the user's build of the dependencies. It runs rustc through
//! brbo's [wrapper](crate::wrapper), whose records answer the rest.

mod build;
mod check;
mod config;
mod external;
mod graph;
mod metadata;
mod selection;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use cargo_metadata::{Artifact, Metadata, Package};

use self::build::Build;
use self::config::Config;
pub use self::external::External;
pub use self::graph::Graph;
use crate::args::Common;
use crate::output::Output;
use crate::settings::Settings;
use crate::wrapper::Chain;

/// A workspace whose selected targets compile.
pub struct Workspace {
    metadata: Metadata,
    build: Build,
    chain: Chain,
    external: external::Records,
}

/// One compilation of one target of a selected package.
pub struct Unit<'a> {
    pub package: &'a Package,
    pub artifact: &'a Artifact,
    pub settings: Settings,
}

impl Workspace {
    pub fn compile(args: &Common, output: &Output) -> Result<Self> {
        let config = Config::load().context("could not read cargo's configuration")?;
        let chain = Chain::new(|key| config.tool(key))?;
        let (compiled, described) = std::thread::scope(|scope| {
            // With no cache to answer it, this question is sure to come, and need not wait for the build.
            let ahead = || metadata::afresh(args.manifest.manifest_path.as_deref()).ok();
            let ahead = args.no_cache.then(|| scope.spawn(ahead));
            (check::run(args, &chain, Some(output)), ahead.and_then(|thread| thread.join().ok()?))
        });
        // Cargo's own errors come first.
        let compiled = compiled?;
        let metadata = described.map_or_else(|| metadata::of_workspace(args, &compiled.artifacts), Ok)?;
        let build = Build::complete(compiled, &metadata.workspace_members, &chain, args, output)?;
        Ok(Workspace { metadata, build, chain, external: external::Records::default() })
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
            self.build.compiled.build_scripts.iter().filter_map(|run| run.out_dir.canonicalize().ok());
        file.canonicalize().is_ok_and(|file| folders.any(|folder| file.starts_with(folder)))
    }

    /// Changes whenever `unit`, or a local crate that it can reach, is compiled again. Cargo does that
    /// after any change to an external dependency too.
    pub fn stamp(&self, unit: &Unit<'_>) -> Result<String> {
        let crates = self.build.with_readable_dependencies(vec![unit.artifact]);
        crates.iter().map(|artifact| Ok(self.build.record(artifact)?.compiled.as_str())).collect()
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
                self.build.compiled.artifacts.iter().filter(|artifact| artifact.package_id == package.id);
            units.extend(artifacts.map(|artifact| Unit { package, artifact, settings }));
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
