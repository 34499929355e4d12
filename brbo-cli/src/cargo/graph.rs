//! Describes a unit and the local crates that it depends on, as rustc saw them.

use std::collections::HashMap;

use anyhow::{Context, Result};
use brbo_core::{CrateConfig, Dependency};
use cargo_metadata::camino::Utf8PathBuf;
use cargo_metadata::{Artifact, DependencyKind, Package};

use super::cfg::{Platform, Role};
use super::records::{Fingerprint, Inputs};
use super::script::ScriptOutput;
use super::{Unit, Workspace, is_library, name_and_version, runs_at_build_time};
use crate::args::Common;

/// Using one runs rustc, so it is put off until a unit is missing from the cache.
pub struct Graph<'a> {
    workspace: &'a Workspace,
    /// The profile's panic strategy, unless it is to unwind.
    panic: Option<String>,
    /// The members, and the path dependencies outside the workspace that have been needed so far.
    packages: HashMap<Utf8PathBuf, Package>,
}

impl<'a> Graph<'a> {
    pub fn new(workspace: &'a Workspace, args: &Common) -> Result<Self> {
        let packages = by_manifest(workspace.metadata.packages.clone()).collect();
        let default = if args.build.release { "release" } else { "dev" };
        let profile = args.build.profile.as_deref().unwrap_or(default);
        let panic =
            workspace.compiler.config.panic_strategy(profile, &workspace.root().join("Cargo.toml"))?;
        Ok(Graph { workspace, panic: panic.filter(|strategy| strategy != "unwind"), packages })
    }

    /// The unit's crate first, then each workspace or path crate that it can reach.
    pub fn crates(&mut self, unit: &Unit<'a>) -> Result<Vec<CrateConfig>> {
        let mut artifacts = vec![unit.artifact];
        let mut crates = Vec::new();
        while let Some(&artifact) = artifacts.get(crates.len()) {
            let package = self.package(artifact)?;
            let role = Role {
                is_member: self.workspace.metadata.workspace_members.contains(&package.id),
                panic: self.panic.as_deref().filter(|_| !unit.always_unwinds),
            };
            let platform = self.workspace.compiler.platform(artifact, role)?;
            let mut dependencies = Vec::new();
            for (name, package, library) in self.libraries(artifact, &package, &platform) {
                let readable = library.package_id.repr.starts_with("path+") && is_library(library);
                let source = readable.then(|| {
                    artifacts.iter().position(|known| std::ptr::eq(*known, library)).unwrap_or_else(|| {
                        artifacts.push(library);
                        artifacts.len() - 1
                    })
                });
                dependencies.push(Dependency { name: name.replace('-', "_"), package, source });
            }
            crates.push(CrateConfig { dependencies, ..self.describe(artifact, &package, platform)? });
        }
        Ok(crates)
    }

    /// All but the dependencies.
    fn describe(&self, artifact: &Artifact, package: &Package, platform: Platform) -> Result<CrateConfig> {
        let Workspace { compiled, compiler, .. } = self.workspace;
        let (target, read) = (&artifact.target, Inputs::of(artifact).env);
        let script = if target.is_custom_build() {
            ScriptOutput::default()
        } else {
            ScriptOutput::of_run(artifact, read.get("OUT_DIR").map(String::as_str), &compiled.build_scripts)?
                .unwrap_or_else(|| ScriptOutput::of_override(package, &platform.triple, &compiler.config))
        };
        let features = artifact.features.iter().map(|feature| format!("feature={feature:?}"));
        let implied = [("test", artifact.profile.test), ("proc_macro", target.is_proc_macro())];
        let implied = implied.into_iter().filter(|(_, on)| *on).map(|(name, _)| name.to_owned());
        let folder = package.manifest_path.parent().map(ToString::to_string).unwrap_or_default();
        Ok(CrateConfig {
            name: target.name.replace('-', "_"),
            root: target.src_path.clone().into(),
            edition: target.edition.as_str().parse().ok().with_context(|| {
                format!("`{}` uses edition {}, which brbo does not know", package.name, target.edition)
            })?,
            cfg: platform.cfgs.into_iter().chain(script.cfgs).chain(features).chain(implied).collect(),
            env: [("CARGO_MANIFEST_DIR".to_owned(), folder)]
                .into_iter()
                .chain(script.env)
                .chain(read)
                .collect(),
            dependencies: Vec::new(),
        })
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
        platform: &Platform,
    ) -> Vec<(String, String, &'a Artifact)> {
        let target = &user.target;
        let for_development =
            user.profile.test || target.is_example() || target.is_test() || target.is_bench();
        let cfgs: Vec<_> = platform.cfgs.iter().filter_map(|cfg| cfg.parse().ok()).collect();
        let mut libraries = Vec::new();
        for dependency in &package.dependencies {
            let in_scope = match dependency.kind {
                DependencyKind::Build => target.is_custom_build(),
                DependencyKind::Development => for_development,
                _ => !target.is_custom_build(),
            };
            if !in_scope
                || dependency.target.as_ref().is_some_and(|only| !only.matches(&platform.triple, &cfgs))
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
        libraries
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
        let fingerprint = Fingerprint::of(user);
        let target_of = |artifact| self.workspace.compiler.target_of(artifact).ok();
        candidates.min_by_key(|built| {
            let recorded = fingerprint.as_ref().is_some_and(|user| user.depends_on(built));
            let other_stage = runs_at_build_time(built) != runs_at_build_time(user);
            (!recorded, target_of(built) != target_of(user), other_stage, &built.filenames)
        })
    }

    fn artifacts(&self) -> std::slice::Iter<'a, Artifact> {
        self.workspace.compiled.artifacts.iter()
    }
}

fn by_manifest(packages: Vec<Package>) -> impl Iterator<Item = (Utf8PathBuf, Package)> {
    packages.into_iter().map(|package| (package.manifest_path.clone(), package))
}
