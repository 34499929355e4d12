//! Describes a unit and the local crates that it depends on, as rustc saw them.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Context, Result};
use brbo_core::{CrateConfig, Dependency};
use cargo_metadata::camino::Utf8PathBuf;
use cargo_metadata::cargo_platform::Cfg;
use cargo_metadata::{Artifact, BuildScript, DependencyKind, Package};

use super::cfg::{self, Compiler, runs_at_build_time};
use super::{Unit, Workspace, is_library};
use crate::args::Common;

/// Making one runs rustc, so it is put off until a unit is missing from the cache.
pub struct Graph<'a> {
    workspace: &'a Workspace,
    compiler: Compiler,
    /// The members, and the path dependencies outside the workspace that have been needed so far.
    packages: HashMap<Utf8PathBuf, Package>,
}

impl<'a> Graph<'a> {
    pub fn new(workspace: &'a Workspace, args: &Common) -> Result<Self> {
        let packages = by_manifest(workspace.metadata.packages.clone()).collect();
        Ok(Graph { workspace, compiler: Compiler::new(args, workspace.root())?, packages })
    }

    /// The unit's crate first, then each workspace or path crate that it can reach.
    pub fn crates(&mut self, unit: &Unit<'a>) -> Result<Vec<CrateConfig>> {
        let mut artifacts = vec![unit.artifact];
        let mut crates = Vec::new();
        while let Some(&artifact) = artifacts.get(crates.len()) {
            let package = self.package(artifact)?;
            let cfgs = self.compiler.cfgs(artifact)?;
            let mut dependencies = Vec::new();
            for (name, package, library) in self.libraries(artifact, &package, &cfgs)? {
                let readable = library.package_id.repr.starts_with("path+") && is_library(library);
                let source = readable.then(|| {
                    artifacts.iter().position(|known| std::ptr::eq(*known, library)).unwrap_or_else(|| {
                        artifacts.push(library);
                        artifacts.len() - 1
                    })
                });
                dependencies.push(Dependency { name: name.replace('-', "_"), package, source });
            }
            let script = self.build_script(artifact)?;
            crates.push(CrateConfig {
                name: artifact.target.name.replace('-', "_"),
                root: artifact.target.src_path.clone().into(),
                edition: artifact.target.edition.as_str().parse().ok().with_context(|| {
                    format!(
                        "`{}` uses edition {}, which brbo does not know",
                        package.name, artifact.target.edition
                    )
                })?,
                cfg: options(artifact, &cfgs, script).into_iter().collect(),
                env: environment(&package, script),
                dependencies,
            });
        }
        Ok(crates)
    }

    fn package(&mut self, artifact: &Artifact) -> Result<Package> {
        let manifest = &artifact.manifest_path;
        if !self.packages.contains_key(manifest) {
            self.packages
                .extend(by_manifest(super::metadata::afresh(Some(manifest.as_std_path()))?.packages));
        }
        self.packages.get(manifest).cloned().with_context(|| format!("cargo does not describe {manifest}"))
    }

    /// The libraries that `user` can name: its name for each, the package's name, and what cargo built.
    fn libraries(
        &self,
        user: &Artifact,
        package: &Package,
        cfgs: &[Cfg],
    ) -> Result<Vec<(String, String, &'a Artifact)>> {
        let target = &user.target;
        let for_development =
            user.profile.test || target.is_example() || target.is_test() || target.is_bench();
        let triple = self.compiler.triple(user)?;
        let mut libraries = Vec::new();
        for dependency in &package.dependencies {
            let in_scope = match dependency.kind {
                DependencyKind::Build => target.is_custom_build(),
                DependencyKind::Development => for_development,
                _ => !target.is_custom_build(),
            };
            if !in_scope || dependency.target.as_ref().is_some_and(|platform| !platform.matches(triple, cfgs))
            {
                continue;
            }
            let library = self.library(user, |candidate| match &dependency.path {
                Some(folder) => candidate.manifest_path.parent() == Some(folder),
                None => {
                    let (name, version) = name_and_version(&candidate.package_id.repr);
                    let fits = version.parse().is_ok_and(|version| dependency.req.matches(&version));
                    name == dependency.name
                        && (fits || dependency.req.comparators.is_empty())
                        && self.is_outside(candidate)
                }
            });
            // An optional dependency that is switched off has not been built.
            libraries.extend(library.map(|library| {
                (
                    dependency.rename.as_ref().unwrap_or(&library.target.name).clone(),
                    dependency.name.clone(),
                    library,
                )
            }));
        }
        let is_the_library = is_library(user) || target.is_proc_macro();
        if !is_the_library && !target.is_custom_build() {
            let own = self.library(user, |candidate| candidate.package_id == user.package_id);
            libraries.extend(own.map(|own| (own.target.name.clone(), package.name.to_string(), own)));
        }
        Ok(libraries)
    }

    /// A member stands in for a registry package only through `[patch]`, and then no other copy is built.
    fn is_outside(&self, candidate: &Artifact) -> bool {
        let name = name_and_version(&candidate.package_id.repr).0;
        let from_registry = |other: &Artifact| !other.package_id.repr.starts_with("path+");
        from_registry(candidate)
            || !self
                .artifacts()
                .any(|other| from_registry(other) && name_and_version(&other.package_id.repr).0 == name)
    }

    /// A library may be built once for each target and once more for the host, each time with other features.
    fn library(&self, user: &Artifact, wanted: impl Fn(&Artifact) -> bool) -> Option<&'a Artifact> {
        let linkable = |candidate: &Artifact| is_library(candidate) || candidate.target.is_proc_macro();
        let candidates =
            self.artifacts().filter(|&built| linkable(built) && !built.profile.test && wanted(built));
        candidates.min_by_key(|built| {
            let other_target = self.compiler.target_of(built) != self.compiler.target_of(user);
            (other_target, runs_at_build_time(built) != runs_at_build_time(user), &built.filenames)
        })
    }

    /// The run of the package's build script that `artifact` was compiled after.
    fn build_script(&self, artifact: &Artifact) -> Result<Option<&'a BuildScript>> {
        let scripts = self.workspace.compiled.build_scripts.iter();
        let runs =
            scripts.filter(|run| run.package_id == artifact.package_id && !artifact.target.is_custom_build());
        let shared_folders = |run: &BuildScript| {
            let file = artifact.filenames.first().into_iter().flat_map(|file| file.iter());
            run.out_dir.iter().zip(file).take_while(|(a, b)| a == b).count()
        };
        let Some(nearest) = runs.clone().max_by_key(|run| (shared_folders(run), &run.out_dir)) else {
            return Ok(None);
        };
        anyhow::ensure!(
            runs.filter(|run| shared_folders(run) == shared_folders(nearest))
                .all(|run| run.cfgs == nearest.cfgs),
            "the build script of `{}` ran twice with different cfgs, and cargo does not say which run belongs to \
             which build; pass `--target host-tuple` to keep the two apart",
            artifact.target.name
        );
        Ok(Some(nearest))
    }

    fn artifacts(&self) -> std::slice::Iter<'a, Artifact> {
        self.workspace.compiled.artifacts.iter()
    }
}

fn by_manifest(packages: Vec<Package>) -> impl Iterator<Item = (Utf8PathBuf, Package)> {
    packages.into_iter().map(|package| (package.manifest_path.clone(), package))
}

/// A package id is `url#name@version`, or `url#version` if the URL's path ends in the name.
fn name_and_version(id: &str) -> (&str, &str) {
    let (url, fragment) = id.rsplit_once('#').unwrap_or((id, ""));
    let path = url.split('?').next().unwrap_or(url);
    fragment.split_once('@').unwrap_or((path.rsplit('/').next().unwrap_or(path), fragment))
}

/// Every cfg that is on, as `rustc --print cfg` writes them.
fn options(artifact: &Artifact, cfgs: &[Cfg], script: Option<&BuildScript>) -> Vec<String> {
    let from_script: Vec<Cfg> =
        script.iter().flat_map(|script| &script.cfgs).map(|text| cfg::parse(text)).collect();
    let written = cfgs.iter().chain(&from_script).map(|cfg| match cfg {
        Cfg::Name(name) => name.name.clone(),
        Cfg::KeyPair(key, value) => format!("{}=\"{value}\"", key.name),
    });
    let features = artifact.features.iter().map(|feature| format!("feature=\"{feature}\""));
    let implied = [("test", artifact.profile.test), ("proc_macro", artifact.target.is_proc_macro())];
    written
        .chain(features)
        .chain(implied.iter().filter(|(_, on)| *on).map(|(name, _)| name.to_string()))
        .collect()
}

/// The variables that `include!(concat!(env!(..), ..))` is written with.
fn environment(package: &Package, script: Option<&BuildScript>) -> BTreeMap<String, String> {
    let folder =
        package.manifest_path.parent().map(|folder| ("CARGO_MANIFEST_DIR".to_owned(), folder.to_string()));
    let out_dir = script.map(|script| ("OUT_DIR".to_owned(), script.out_dir.to_string()));
    folder
        .into_iter()
        .chain(out_dir)
        .chain(script.into_iter().flat_map(|script| script.env.clone()))
        .collect()
}
