//! Describes the crate and its local dependencies to the analysis, and runs it.
//!
//! The compiler is given only the compiled form of a dependency. So each crate that is verified leaves its
//! [`Invocation`] next to its output, and a local crate without one cannot be read.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use brbo_core::{CrateConfig, Dependency, Files, Finding, Options, Project};

use super::invocation::Invocation;
use super::memo::{StoredMemo, replace_file};

const DESCRIPTION: &str = "brbo.json";

pub struct Checked {
    pub findings: Vec<Finding>,
    /// The local crates that `cargo brbo` would read and this could not.
    pub unseen: BTreeSet<String>,
}

pub fn check(invocation: &Invocation) -> Result<Checked, String> {
    if let Some(output) = &invocation.output {
        replace_file(&output.with_extension(DESCRIPTION), invocation);
    }
    let mut graph = Graph::default();
    let root = graph.add(invocation)?;
    // Only the crate being compiled has its build script's variables at hand.
    let variables = std::env::vars_os()
        .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)));
    graph.crates[root].env.extend(variables);

    let stored = StoredMemo::load(invocation);
    let mut options = Options::default();
    options.memo = Some(&stored.memo);
    let report = {
        let _spans = OwnSpans::start();
        brbo_core::check(&Project::new(&graph.crates, root, &Disk), &options)
    };
    stored.save();
    Ok(Checked { findings: report.map_err(|error| error.to_string())?.findings, unseen: graph.unseen })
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

struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<String> {
        fs::read_to_string(path)
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }
}

#[derive(Default)]
struct Graph {
    crates: Vec<CrateConfig>,
    /// For each crate, the name of its outputs.
    outputs: Vec<Option<PathBuf>>,
    unseen: BTreeSet<String>,
}

impl Graph {
    fn add(&mut self, invocation: &Invocation) -> Result<usize, String> {
        let index = self.crates.len();
        self.outputs.push(invocation.output.clone());
        self.crates.push(CrateConfig {
            name: invocation.name.clone(),
            root: invocation.root.clone(),
            edition: invocation.edition.parse()?,
            cfg: invocation.cfg.iter().collect(),
            env: invocation.env.clone(),
            dependencies: Vec::new(),
        });
        for (name, file) in &invocation.externs {
            let dependency = self.dependency(name, file)?;
            self.crates[index].dependencies.push(dependency);
        }
        Ok(index)
    }

    /// `file` is like `deps/libname-hash.rmeta`, and the other outputs like `deps/name-hash.d`.
    fn dependency(&mut self, name: &str, file: &Path) -> Result<Dependency, String> {
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let stem = stem.strip_prefix("lib").unwrap_or(&stem);
        let package = stem.split('-').next().unwrap_or(stem).to_owned();
        let output = file.with_file_name(stem);
        let is_library =
            file.extension().is_some_and(|extension| extension == "rmeta" || extension == "rlib");
        let sources = if is_library { source_files(&output) } else { Vec::new() };
        let mut source = self.outputs.iter().position(|known| known.as_ref() == Some(&output));
        if source.is_none() && sources.first().is_some_and(|root| is_local(root)) {
            match description(&output, &sources) {
                Some(invocation) => source = Some(self.add(&invocation)?),
                None => drop(self.unseen.insert(package.clone())),
            }
        }
        Ok(Dependency { name: name.to_owned(), package, source })
    }
}

/// From the compiler's dependency file, which ends with an empty rule for each source, the root first.
fn source_files(output: &Path) -> Vec<PathBuf> {
    let rules = fs::read_to_string(output.with_extension("d")).unwrap_or_default();
    let files = rules.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.strip_suffix(':'));
    files.map(|file| file.replace("\\ ", " ").into()).collect()
}

/// Cargo leaves a marker in each package that it unpacks, checks out or vendors.
fn is_local(root: &Path) -> bool {
    !root
        .ancestors()
        .any(|folder| [".cargo-ok", ".cargo-checksum.json"].iter().any(|marker| folder.join(marker).exists()))
}

/// A description is out of date if the crate was compiled again after losing its last claim, to an edit or to a cfg
/// from its build script.
fn description(output: &Path, sources: &[PathBuf]) -> Option<Invocation> {
    let file = output.with_extension(DESCRIPTION);
    let modified = |path: &Path| fs::metadata(path).and_then(|metadata| metadata.modified()).ok();
    let written = modified(&file)?;
    let invocation: Invocation = serde_json::from_slice(&fs::read(file).ok()?).ok()?;
    let is_older = |path: &Path| modified(path).is_some_and(|changed| changed <= written);
    // After each run of a script, cargo writes one of these beside its `OUT_DIR`.
    let ran_before = |folder: &String| {
        ["root-output", "run/root-output"]
            .iter()
            .any(|name| is_older(&Path::new(folder).with_file_name(name)))
    };
    let is_current =
        sources.iter().all(|source| is_older(source)) && invocation.env.get("OUT_DIR").is_none_or(ran_before);
    is_current.then_some(invocation)
}
