//! Describes a unit and the dependencies that are read with it, as rustc saw them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use brbo_core::{Compilation, CrateConfig, Dependency};

use super::build::is_readable;
use super::{External, Unit, Workspace, name_and_version};

/// The unit's crate first, then each workspace or path crate that it can reach, and then the external ones.
#[derive(Default)]
pub struct Graph {
    pub crates: Vec<CrateConfig>,
    /// One for each of `crates`.
    pub compilations: Vec<Compilation>,
    /// The files that rustc read for the unit itself.
    pub inputs: Vec<PathBuf>,
}

impl Graph {
    pub fn new<'a>(
        workspace: &'a Workspace,
        unit: &Unit<'a>,
        external: &BTreeSet<External<'a>>,
    ) -> Result<Self> {
        let build = &workspace.build;
        let recorded =
            external.iter().map(|&library| workspace.record_of(library).map_err(anyhow::Error::msg));
        let recorded = recorded.collect::<Result<Vec<_>>>()?;
        // A `[patch]` can make an external crate depend on a local one.
        let patches = recorded.iter().flat_map(|record| record.configuration.externs.values());
        let mut roots = vec![unit.artifact];
        for patch in patches.filter_map(|file| build.library(file)).filter(|library| is_readable(library)) {
            let is_recorded =
                build.with_readable_dependencies(vec![patch]).iter().all(|krate| build.record(krate).is_ok());
            roots.extend((is_recorded && !roots.contains(&patch)).then_some(patch));
        }
        let mut artifacts = build.with_readable_dependencies(roots);
        let mut records =
            artifacts.iter().map(|artifact| build.record(artifact)).collect::<Result<Vec<_>>>()?;
        let local = artifacts.len();
        artifacts.extend(external.iter().map(|library| library.0));
        records.extend(recorded.iter().map(|record| &**record));

        let mut graph = Graph { inputs: records[0].sources.keys().cloned().collect(), ..Graph::default() };
        for (artifact, record) in artifacts.iter().zip(records) {
            let target = &artifact.target;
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
        graph.compilations[local..].iter_mut().for_each(|compilation| compilation.is_external = true);
        let unread = workspace
            .libraries_beside(unit)
            .filter(|library| artifacts.iter().all(|read| read.package_id != library.package_id));
        graph.compilations[0].unread_libraries =
            unread.map(|library| library.target.name.replace('-', "_")).collect();
        let mut packages = BTreeMap::new();
        for library in workspace.libraries_beside(unit) {
            let name = library.target.name.replace('-', "_");
            if *packages.entry(name.clone()).or_insert(&library.package_id) != &library.package_id {
                graph.compilations[0].repeated_libraries.insert(name);
            }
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
