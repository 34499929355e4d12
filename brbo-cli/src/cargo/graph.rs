//! Describes a unit and the local crates that it depends on, as rustc saw them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use brbo_core::{Compilation, CrateConfig, Dependency};
use cargo_metadata::Artifact;

use super::build::Build;
use super::name_and_version;

/// The unit's crate first, then each workspace or path crate that it can reach.
#[derive(Default)]
pub struct Graph {
    pub crates: Vec<CrateConfig>,
    /// One for each of `crates`.
    pub compilations: Vec<Compilation>,
    /// The files that rustc read for the unit itself.
    pub inputs: Vec<PathBuf>,
}

impl Graph {
    pub(super) fn new(build: &Build, unit: &Artifact) -> Result<Self> {
        let artifacts = build.with_readable_dependencies(vec![unit]);
        let mut graph =
            Graph { inputs: build.record(unit)?.sources.keys().cloned().collect(), ..Graph::default() };
        for artifact in &artifacts {
            let (target, record) = (&artifact.target, build.record(artifact)?);
            let configuration = &record.configuration;
            let (mut dependencies, mut versions) = (Vec::new(), BTreeMap::new());
            for (name, file) in &configuration.externs {
                let library = build.library(file);
                let package = library.map(|library| name_and_version(&library.package_id.repr));
                versions.extend(package.map(|(_, version)| (name.clone(), version.to_owned())));
                dependencies.push(Dependency {
                    name: name.clone(),
                    package: package.map_or_else(|| crate_in(file), |(package, _)| package.to_owned()),
                    source: library
                        .and_then(|library| artifacts.iter().position(|read| std::ptr::eq(*read, library))),
                });
            }
            graph.crates.push(CrateConfig {
                name: target.name.replace('-', "_"),
                root: target.src_path.clone().into(),
                edition: configuration.edition.parse().ok().with_context(|| {
                    format!(
                        "`{}` uses edition {}, which brbo does not know",
                        target.name, configuration.edition
                    )
                })?,
                cfg: configuration.cfg.iter().collect(),
                env: record.env.clone(),
                dependencies,
            });
            graph.compilations.push(configuration.compilation(versions, record.dump()));
        }
        Ok(graph)
    }
}

/// The name in `libname-hash.rlib`, for an `--extern` that the user added and cargo did not build.
fn crate_in(file: &Path) -> String {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    let stem = stem.strip_prefix("lib").unwrap_or(&stem);
    stem.split('-').next().unwrap_or(stem).to_owned()
}
