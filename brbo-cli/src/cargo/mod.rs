//! Asks cargo what the user's flags mean: which crates, with which features, cfgs and dependencies.
//!
//! A plain `cargo check` answers most of that, shares the user's build cache, and shows that the code compiles.

mod cfg;
mod check;
mod graph;
mod metadata;
mod selection;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use cargo_metadata::{Artifact, Metadata, Package};

use self::check::Compiled;
pub use self::graph::Graph;
use crate::args::Common;
use crate::output::Output;
use crate::settings::Settings;

/// A workspace whose selected targets compile.
pub struct Workspace {
    metadata: Metadata,
    compiled: Compiled,
}

/// One compilation of one target of a selected package.
pub struct Unit<'a> {
    pub package: &'a Package,
    pub artifact: &'a Artifact,
    pub settings: Settings,
}

impl Workspace {
    pub fn compile(args: &Common, output: &Output) -> Result<Self> {
        let compiled = check::run(args, output)?;
        Ok(Workspace { metadata: metadata::of_workspace(args, &compiled.artifacts)?, compiled })
    }

    pub fn root(&self) -> &Path {
        self.metadata.workspace_root.as_std_path()
    }

    pub fn target_directory(&self, args: &Common) -> PathBuf {
        args.build.target_dir.clone().unwrap_or_else(|| self.metadata.target_directory.clone().into())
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

    /// Changes whenever cargo compiles the unit again, which it does when its cfgs or dependencies change.
    pub fn stamp(&self) -> Option<String> {
        crate::files::stamp(self.artifact.filenames.first()?.as_std_path())
    }
}

fn is_library(artifact: &Artifact) -> bool {
    let target = &artifact.target;
    target.is_lib() || target.is_rlib() || target.is_dylib() || target.is_cdylib() || target.is_staticlib()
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
