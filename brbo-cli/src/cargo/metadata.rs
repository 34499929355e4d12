//! `cargo metadata`. It takes as long as a `cargo check` with nothing to do, so its answer is cached.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result};
use cargo_metadata::{Artifact, Metadata};

use crate::args::Common;
use crate::cache::{Cache, Disk};

/// Describes the workspace that `artifacts` were just built for.
///
/// The answer stands while the manifests do, and while cargo builds the same things: a member that appears under a
/// glob changes no manifest, but matters only once it is built.
pub fn of_workspace(args: &Common, artifacts: &[Artifact]) -> Result<Metadata> {
    let manifest = args.manifest.manifest_path.as_deref();
    let start = std::path::absolute(manifest.unwrap_or(Path::new("Cargo.toml")))?;
    let built: BTreeSet<_> =
        artifacts.iter().map(|artifact| (&artifact.filenames, &artifact.package_id)).collect();
    // Only the answer says where the target directory is, so it is kept in the profile's folder.
    let checked = built.iter().flat_map(|(files, _)| *files).find(|file| file.extension() == Some("rmeta"));
    let folder = checked.and_then(|file| file.ancestors().nth(2)).filter(|_| !args.no_cache);
    let Some(cache) = folder.and_then(|folder| Cache::open(folder.as_std_path(), &format!("{start:?}")))
    else {
        return afresh(manifest);
    };
    let key = format!("{built:?}");
    if let Some(metadata) = cache.result(&key) {
        return Ok(metadata);
    }

    let asked = SystemTime::now();
    let metadata = afresh(manifest)?;
    let folders = start.ancestors().skip(1).chain([metadata.workspace_root.as_std_path()]);
    let members = metadata.packages.iter().map(|package| PathBuf::from(&package.manifest_path));
    let manifests: Vec<PathBuf> = folders.map(|folder| folder.join("Cargo.toml")).chain(members).collect();
    let disk = Disk::default();
    // Reading is what records a file, and that it is missing is worth recording too.
    manifests.iter().for_each(|manifest| drop(disk.read(manifest)));
    if !manifests.iter().any(|manifest| crate::files::changed_since(manifest, asked)) {
        cache.store_result(&key, disk, &metadata);
    }
    Ok(metadata)
}

/// Describes a workspace's own packages, without resolving or downloading anything.
pub fn afresh(manifest: Option<&Path>) -> Result<Metadata> {
    let mut command = super::cargo();
    command.args(["metadata", "--format-version=1", "--no-deps", "--offline"]);
    if let Some(manifest) = manifest {
        command.arg("--manifest-path").arg(manifest);
    }
    serde_json::from_str(&super::stdout_of(&mut command)?)
        .context("could not read the output of `cargo metadata`")
}
