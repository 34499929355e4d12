//! Describes the crate and its local dependencies to the analysis, and runs it.
//!
//! The compiler is given only the compiled form of a dependency. So each crate that is verified leaves its
//! [`Invocation`] and its dump next to its output, and a local crate without one cannot be read. Neither can a
//! crate from a registry or from git, whose command line only cargo knows.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use brbo_core::command_line::{Archive, DepInfo};
use brbo_core::{Compilation, CrateConfig, Dependency, Files, Finding, Options, Project, Wanted};

use super::invocation::{ARCHIVE, Invocation};
use super::manifest::Package;
use super::memo::StoredMemo;

pub struct Checked {
    pub findings: Vec<Finding>,
    /// The local crates that `cargo brbo` would read and this could not.
    pub unseen: BTreeSet<String>,
    /// The dependencies that `cargo brbo` would go on to read, for the claims that fail.
    pub wanted: Vec<Wanted>,
    /// The source files of the dependencies that were read.
    pub dependency_files: Vec<PathBuf>,
}

pub fn check() -> Result<Checked, String> {
    let (invocation, dump) = Invocation::current().map_err(|error| error.to_string())?;
    let mut graph = Graph::default();
    let root = graph.add(&invocation, dump)?;
    // Only the crate being compiled has its build script's variables at hand.
    let variables = std::env::vars_os()
        .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)));
    graph.crates[root].env.extend(variables);

    let stored = StoredMemo::load(&invocation);
    let mut options = Options::default();
    options.memo = Some(&stored.memo);
    let report = {
        let _spans = OwnSpans::start();
        brbo_core::check(
            &Project::new(&graph.crates, root, &Disk { compilations: graph.compilations }),
            &options,
        )
    };
    stored.save();
    let report = report.map_err(|error| error.to_string())?;
    Ok(Checked {
        findings: report.findings,
        unseen: graph.unseen,
        wanted: report.wanted,
        dependency_files: graph.dependency_files,
    })
}

/// While this lives, proc-macro2 lexes and locates by itself. The compiler's tokens work on one thread only,
/// and know nothing of text that it did not read.
struct OwnSpans;

impl OwnSpans {
    fn start() -> Self {
        proc_macro2::fallback::force();
        Self
    }
}

impl Drop for OwnSpans {
    fn drop(&mut self) {
        proc_macro2::fallback::unforce();
    }
}

struct Disk {
    compilations: Vec<Compilation>,
}

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<String> {
        fs::read_to_string(path)
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }

    fn compilation(&self, index: usize) -> Option<Compilation> {
        self.compilations.get(index).cloned()
    }
}

#[derive(Default)]
struct Graph {
    crates: Vec<CrateConfig>,
    /// One for each crate.
    compilations: Vec<Compilation>,
    /// For each crate, the name of its outputs.
    outputs: Vec<Option<PathBuf>>,
    unseen: BTreeSet<String>,
    dependency_files: Vec<PathBuf>,
}

impl Graph {
    fn add(&mut self, invocation: &Invocation, dump: Option<Archive>) -> Result<usize, String> {
        let (index, configuration) = (self.crates.len(), &invocation.configuration);
        self.outputs.push(invocation.output.clone());
        self.compilations
            .push(configuration.compilation(BTreeMap::new(), dump.map(|dump| Arc::new(dump) as _)));
        self.crates.push(CrateConfig {
            name: invocation.name.clone(),
            root: invocation.root.clone(),
            edition: configuration.edition.parse()?,
            cfg: configuration.cfg.iter().collect(),
            env: invocation.env.clone(),
            dependencies: Vec::new(),
        });
        for (name, file) in &configuration.externs {
            self.add_dependency(index, name, file)?;
        }
        Ok(index)
    }

    /// `file` is like `deps/libname-hash.rmeta`, and the other outputs like `deps/name-hash.d`.
    fn add_dependency(&mut self, user: usize, name: &str, file: &Path) -> Result<(), String> {
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let stem = stem.strip_prefix("lib").unwrap_or(&stem);
        let (library, output) = (stem.split('-').next().unwrap_or(stem), file.with_file_name(stem));
        let sources = DepInfo::read(&output.with_extension("d")).unwrap_or_default().files;
        let root = sources.first().and_then(|root| std::path::absolute(root).ok());
        let package = match root.as_ref().and_then(|root| Package::of(library, root)) {
            Some(package) => {
                self.compilations[user].versions.insert(name.to_owned(), package.version);
                package.name
            }
            None => library.to_owned(),
        };
        let is_library =
            file.extension().is_some_and(|extension| extension == "rmeta" || extension == "rlib");
        let mut source = self.outputs.iter().position(|known| known.as_ref() == Some(&output));
        if source.is_none() && is_library && sources.first().is_some_and(|root| is_local(root)) {
            match description(&output, &sources) {
                Some((invocation, dump)) => {
                    source = Some(self.add(&invocation, Some(dump))?);
                    self.dependency_files.extend(sources);
                }
                None => drop(self.unseen.insert(package.replace('-', "_"))),
            }
        }
        self.crates[user].dependencies.push(Dependency { name: name.to_owned(), package, source });
        Ok(())
    }
}

/// Cargo leaves a marker in each package that it unpacks, checks out or vendors.
fn is_local(root: &Path) -> bool {
    !root
        .ancestors()
        .any(|folder| [".cargo-ok", ".cargo-checksum.json"].iter().any(|marker| folder.join(marker).exists()))
}

/// A description is out of date if the crate was compiled again after losing its last claim, to an edit or to a cfg
/// from its build script.
fn description(output: &Path, sources: &[PathBuf]) -> Option<(Invocation, Archive)> {
    let file = output.with_extension(ARCHIVE);
    let modified = |path: &Path| fs::metadata(path).and_then(|metadata| metadata.modified()).ok();
    let written = modified(&file)?;
    let (invocation, dump) = Archive::open::<Invocation>(&file)?;
    let is_older = |path: &Path| modified(path).is_some_and(|changed| changed <= written);
    // After each run of a script, cargo writes one of these beside its `OUT_DIR`.
    let ran_before = |folder: &String| {
        ["root-output", "run/root-output"]
            .iter()
            .any(|name| is_older(&Path::new(folder).with_file_name(name)))
    };
    let is_current =
        sources.iter().all(|source| is_older(source)) && invocation.env.get("OUT_DIR").is_none_or(ran_before);
    is_current.then_some((invocation, dump))
}
