//! How rustc compiled one crate, kept with its dump in a file beside its outputs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::SystemTime;
use std::{env, fs, io};

use anyhow::{Context, Result};
use brbo_core::MirDump;
use brbo_core::command_line::{Archive, Configuration, DepInfo, Scratch};
use serde::{Deserialize, Serialize};

use super::Chain;
use crate::files;

/// In bytes.
const LARGE_FILE: u64 = 1 << 20;

#[derive(Clone, Serialize, Deserialize)]
pub struct Record {
    pub configuration: Configuration,
    /// The variables that the code read.
    pub env: BTreeMap<String, String>,
    /// Each file that rustc read, with a digest of what it held. One that was edited meanwhile has none.
    pub sources: BTreeMap<PathBuf, Option<String>>,
    /// The stamp of the dependency file, which every compilation writes anew, also one without brbo.
    pub compiled: String,
    /// The [`Chain::identity`] that it was compiled under.
    chain: String,
    has_dump: bool,
    /// The path of the outputs before their extension.
    stem: PathBuf,
    origin: Origin,
}

/// Which compilation a record is of.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Origin {
    /// The one that wrote the crate's outputs.
    Build,
    /// One with the same command line, in a [rehearsal](super::Rehearsal).
    Rehearsal,
}

impl Record {
    /// Describes a compilation that has just succeeded.
    pub fn new(
        stem: &Path,
        configuration: Configuration,
        chain: &Chain,
        started: SystemTime,
    ) -> Result<Self> {
        let dep_info = stem.with_extension("d");
        let unreadable = || format!("could not read `{}`", dep_info.display());
        let read = DepInfo::read(&dep_info).with_context(unreadable)?;
        // A macro may write a file into the profile's folder, and then include it.
        let is_generated =
            |file: &Path| stem.ancestors().nth(2).is_some_and(|profile| file.starts_with(profile));
        let sources = read.files.iter().map(|file| {
            let file = configuration.directory.join(file);
            let digest = Some(digest_of(&file))
                .filter(|_| is_generated(&file) || !files::changed_since(&file, started));
            (file, digest)
        });
        let folders =
            ["CARGO_MANIFEST_DIR", "OUT_DIR"].map(|name| Some((name.to_owned(), env::var(name).ok()?)));
        Ok(Record {
            sources: sources.collect(),
            env: folders.into_iter().flatten().chain(read.env).collect(),
            configuration,
            compiled: files::stamp(&dep_info).with_context(unreadable)?,
            chain: chain.identity.clone(),
            has_dump: false,
            stem: stem.to_owned(),
            origin: Origin::Build,
        })
    }

    /// Makes the record of a rehearsal stand for the outputs at `stem`, until cargo writes those again.
    pub fn standing_for(self, stem: &Path) -> Result<Self> {
        let dep_info = stem.with_extension("d");
        let compiled =
            files::stamp(&dep_info).with_context(|| format!("`{}` is missing", dep_info.display()))?;
        Ok(Record { compiled, stem: stem.to_owned(), origin: Origin::Rehearsal, ..self })
    }

    /// Writes the record, with the folder `dump` if that exists.
    pub fn save(mut self, dump: &Path, scratch: &Scratch) -> io::Result<()> {
        self.has_dump = dump.is_dir();
        Archive::write(&file(&self.stem, self.origin), &self, dump, scratch)
    }

    /// `None` unless there is a record of the latest compilation, made by the same programs.
    pub fn load(stem: &Path, origin: Origin, manifest: &Path, chain: &Chain) -> Option<Self> {
        let record: Record = Archive::description(&file(stem, origin))?;
        let is_latest = files::stamp(&stem.with_extension("d"))? == record.compiled;
        // Cargo holds a crate fresh in a copy of the workspace, where the record's paths lead to the original.
        let is_from_here =
            record.stem == stem && record.env.get("CARGO_MANIFEST_DIR").map(Path::new) == manifest.parent();
        (is_latest && is_from_here && record.chain == chain.identity).then_some(record)
    }

    /// Puts an empty file in the record's place, which asks the wrapper to record the crate whatever its kind.
    pub fn request(stem: &Path) -> io::Result<()> {
        // Another run may have the old file open.
        let _ = fs::remove_file(file(stem, Origin::Build));
        fs::write(file(stem, Origin::Build), "")
    }

    pub fn is_requested(stem: &Path) -> bool {
        file(stem, Origin::Build).exists()
    }

    /// Whether the files still hold what rustc read. Cargo goes by their times, and so can miss an edit.
    pub fn matches_sources(&self) -> bool {
        self.sources.iter().all(|(file, digest)| *digest == Some(digest_of(file)))
    }

    pub fn dump(&self) -> Option<Arc<dyn MirDump>> {
        self.has_dump.then(|| Arc::new(Dump { record: self.clone(), archive: OnceLock::new() }) as _)
    }
}

fn file(stem: &Path, origin: Origin) -> PathBuf {
    stem.with_extension(match origin {
        Origin::Build => "brbo",
        Origin::Rehearsal => "brbo-read",
    })
}

fn digest_of(file: &Path) -> String {
    let is_data = |found: fs::Metadata| {
        !found.is_file() || found.len() > LARGE_FILE && file.extension() != Some("rs".as_ref())
    };
    // A macro can name a folder or a large table as an input. Reading those on every run would be wasted.
    let digest = if fs::metadata(file).is_ok_and(is_data) {
        files::stamp(file)
    } else {
        fs::read(file).ok().map(files::digest)
    };
    digest.unwrap_or_default()
}

/// Opened on first use. It is empty if the crate has been edited or compiled again by then.
struct Dump {
    record: Record,
    archive: OnceLock<Option<Archive>>,
}

impl Dump {
    fn archive(&self) -> Option<&Archive> {
        let open = || {
            let (found, archive): (Record, _) = Archive::open(&file(&self.record.stem, self.record.origin))?;
            (found.compiled == self.record.compiled && found.matches_sources()).then_some(archive)
        };
        self.archive.get_or_init(open).as_ref()
    }
}

impl MirDump for Dump {
    fn names(&self) -> Vec<String> {
        self.archive().map(Archive::names).unwrap_or_default()
    }

    fn read(&self, name: &str) -> io::Result<String> {
        self.archive().ok_or_else(|| io::Error::other("the crate changed after it was compiled"))?.read(name)
    }
}
