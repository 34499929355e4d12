//! A finished `cargo check`, with a record of each crate in it that brbo may read.
//!
//! Cargo can hold a crate fresh that has no good record: a plain `cargo check` compiled it, a wrapper has changed, or
//! the record was deleted. Then the crate's outputs are removed, and cargo runs again.

use std::collections::{BTreeSet, HashMap};
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use cargo_metadata::{Artifact, PackageId};

use super::check::{self, Compiled};
use super::is_library;
use crate::args::Common;
use crate::output::{GOOD, Output};
use crate::wrapper::{Chain, Origin, Record};

/// How often one crate is compiled for its record. Once is enough, unless an editor or another cargo interferes.
const MOST_ATTEMPTS: usize = 2;

pub struct Build {
    pub compiled: Compiled,
    /// By the stem of the crate's outputs.
    records: HashMap<PathBuf, Record>,
    /// The position of each artifact, by the names of its files without their extensions.
    by_name: HashMap<String, usize>,
}

impl Build {
    pub fn complete(
        mut compiled: Compiled,
        members: &[PackageId],
        chain: &Chain,
        args: &Common,
        output: &Output,
    ) -> Result<Self> {
        let mut attempts: HashMap<PathBuf, usize> = HashMap::new();
        loop {
            let build = Build::load(compiled, members, chain);
            let mut lacking = build.needed(members);
            lacking.retain(|artifact| !build.record(artifact).is_ok_and(Record::matches_sources));
            lacking.retain(|artifact| {
                let attempts = attempts.entry(output_stem(artifact)).or_default();
                *attempts += 1;
                *attempts <= MOST_ATTEMPTS
            });
            if lacking.is_empty() {
                return Ok(build);
            }
            let names: BTreeSet<&str> =
                lacking.iter().map(|artifact| artifact.target.name.as_str()).collect();
            output.status(
                GOOD,
                "Recording",
                format_args!("how rustc compiles {}", Vec::from_iter(names).join(", ")),
            );
            for artifact in lacking {
                invalidate(artifact, chain)
                    .with_context(|| format!("could not have `{}` compiled again", artifact.target.name))?;
            }
            // The warnings have been shown once. Errors are new, and the second run shows them.
            compiled = check::run(args, chain, None).or_else(|_| check::run(args, chain, Some(output)))?;
        }
    }

    fn load(compiled: Compiled, members: &[PackageId], chain: &Chain) -> Self {
        let mut by_name = HashMap::new();
        for (position, artifact) in compiled.artifacts.iter().enumerate() {
            let names = artifact.filenames.iter().filter_map(|file| file.file_stem());
            by_name.extend(names.map(|name| (name.to_owned(), position)));
        }
        let may_be_read =
            |artifact: &&Artifact| is_readable(artifact) || members.contains(&artifact.package_id);
        let records = compiled.artifacts.iter().filter(may_be_read);
        let records =
            records.filter_map(|artifact| Some((output_stem(artifact), load(artifact, chain)?))).collect();
        Build { compiled, records, by_name }
    }

    /// The members, and the libraries that they are known or likely to reach.
    fn needed(&self, members: &[PackageId]) -> Vec<&Artifact> {
        let is_needed = |artifact: &&Artifact| {
            members.contains(&artifact.package_id) || is_readable(artifact) && is_only_checked(artifact)
        };
        self.with_readable_dependencies(self.compiled.artifacts.iter().filter(is_needed).collect())
    }

    /// `crates`, followed by each library that they can reach and whose source is read.
    pub fn with_readable_dependencies<'a>(&'a self, mut crates: Vec<&'a Artifact>) -> Vec<&'a Artifact> {
        let mut seen: BTreeSet<_> = crates.iter().map(|artifact| &artifact.filenames).collect();
        let mut next = 0;
        while let Some(user) = crates.get(next) {
            let externs =
                self.record(user).into_iter().flat_map(|record| record.configuration.externs.values());
            let libraries =
                externs.filter_map(|file| self.library(file)).filter(|library| is_readable(library));
            crates.extend(libraries.filter(|library| seen.insert(&library.filenames)));
            next += 1;
        }
        crates
    }

    /// What cargo built as the `file` of an `--extern`.
    pub fn library(&self, file: &Path) -> Option<&Artifact> {
        self.compiled.artifacts.get(*self.by_name.get(file.file_stem()?.to_str()?)?)
    }

    pub fn record(&self, artifact: &Artifact) -> Result<&Record> {
        self.records.get(&output_stem(artifact)).with_context(|| {
            format!(
                "cargo did not compile `{}` through brbo's rustc wrapper, so its cfgs are not known; \
                 does a script around cargo set RUSTC_WRAPPER?",
                artifact.target.name
            )
        })
    }
}

fn load(artifact: &Artifact, chain: &Chain) -> Option<Record> {
    Record::load(&output_stem(artifact), Origin::Build, artifact.manifest_path.as_std_path(), chain)
}

/// Cargo generates code only for what it has to run: build scripts, procedural macros and their dependencies.
pub fn is_only_checked(artifact: &Artifact) -> bool {
    artifact.filenames.iter().all(|file| file.extension() == Some("rmeta"))
}

/// Whether it is a local library, which is read without waiting for a proof to need it.
pub fn is_readable(artifact: &Artifact) -> bool {
    artifact.package_id.repr.starts_with("path+") && is_library(artifact)
}

/// The path of the files that rustc wrote for `artifact`, without `lib` and their extensions: `deps/name-hash`.
pub fn output_stem(artifact: &Artifact) -> PathBuf {
    let name = artifact.target.name.replace('-', "_");
    let Some(file) = artifact.filenames.first() else { return name.into() };
    let folder = file.parent().unwrap_or(file).as_std_path();
    // Cargo reports a build script under a name without the hash, which then ends the name of a folder.
    let mut endings = file.ancestors().take(3).filter_map(|path| path.file_stem()?.rsplit('-').next());
    let hash = endings.find(|end| end.len() == 16 && end.bytes().all(|digit| digit.is_ascii_hexdigit()));
    // A dynamic library has no hash, and cargo reports its copy in the folder above.
    let others = [folder.join("deps").join(&name), folder.join(&name)];
    let hashed = hash.map(|hash| folder.join(format!("{name}-{hash}")));
    let stems: Vec<PathBuf> = hashed.into_iter().chain(others).collect();
    stems.iter().find(|stem| stem.with_extension("d").exists()).unwrap_or(&stems[0]).clone()
}

/// Makes the next run of cargo compile `artifact` again, and the wrapper record it.
fn invalidate(artifact: &Artifact, chain: &Chain) -> Result<()> {
    let stem = output_stem(artifact);
    // Another cargo may be reading the outputs, or be about to leave a good record.
    // Newer versions of cargo guard the outputs with the first of these.
    let open = |name| stem.ancestors().find_map(|folder| File::open(folder.join(name)).ok());
    let lock = open(".cargo-build-lock").or_else(|| open(".cargo-lock"));
    let _ = lock.as_ref().map(File::lock);
    if load(artifact, chain).is_some_and(|record| record.matches_sources()) {
        return Ok(());
    }
    Record::request(&stem)?;
    // What cargo reports may be only a link, which it would make again from the file that rustc wrote.
    let written = artifact.filenames.iter().filter_map(|file| match artifact.target.is_custom_build() {
        true => Some(stem.with_extension(file.extension().unwrap_or(""))),
        false => Some(stem.with_file_name(file.file_name()?)),
    });
    for file in written.filter(|file| file.is_file()) {
        fs::remove_file(file)?;
    }
    Ok(())
}
