//! Results of earlier runs, in `target/brbo`. Each unit has two layers.
//!
//! The outer one is the unit's whole result. It stands while the key and the contents of every file that was read
//! are the same, and saves parsing. The inner one is the prover's [`Memo`], which survives unrelated edits.
//!
//! A file that is missing, damaged or from another build of the tool counts as empty, and one that cannot be
//! written is not missed. Files are replaced in one step, so runs may overlap or be killed.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use brbo_core::{Compilation, Files, Memo};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::files::{self, digest};

/// The cache files of one question, such as one subcommand on one unit.
pub struct Cache {
    stem: PathBuf,
    tool: String,
}

#[derive(Serialize, Deserialize)]
struct Stored<T> {
    key: String,
    reads: Reads,
    result: T,
}

impl Cache {
    /// `None` if this build of the tool cannot be told from others.
    pub fn open(target_directory: &Path, name: &str) -> Option<Self> {
        let program = std::env::current_exe().ok()?;
        let tool = format!("{} {} {}", program.display(), files::stamp(&program)?, crate::args::version());
        Some(Cache { stem: target_directory.join("brbo").join(digest(name)), tool })
    }

    pub fn result<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        let stored: Stored<T> = self.load("result")?;
        let unchanged =
            |(path, seen): (&PathBuf, &Option<String>)| fingerprint(&std::fs::read_to_string(path)) == *seen;
        (stored.key == digest(key) && stored.reads.iter().all(unchanged)).then_some(stored.result)
    }

    pub fn store_result<T: Serialize>(&self, key: &str, disk: Disk, result: &T) {
        let reads = disk.reads.into_inner().unwrap_or_else(PoisonError::into_inner);
        self.store("result", &Stored { key: digest(key), reads, result });
    }

    pub fn memo(&self) -> Memo {
        self.load("memo").unwrap_or_default()
    }

    pub fn store_memo(&self, memo: &Memo) {
        self.store("memo", memo);
    }

    fn load<T: DeserializeOwned>(&self, extension: &str) -> Option<T> {
        let text = std::fs::read_to_string(self.stem.with_extension(extension)).ok()?;
        let (seal, body) = text.split_once('\n')?;
        (seal == self.seal(body)).then(|| serde_json::from_str(body).ok())?
    }

    fn store(&self, extension: &str, value: &impl Serialize) {
        if let Ok(body) = serde_json::to_string(value) {
            let text = format!("{}\n{body}", self.seal(&body));
            let _ = files::replace(&self.stem.with_extension(extension), text.as_bytes());
        }
    }

    /// Ties a file's contents to this tool and this question.
    fn seal(&self, body: &str) -> String {
        digest(format!("{} {:?} {}", self.tool, self.stem.file_name(), digest(body)))
    }
}

/// Each path that was asked for, with a digest of its contents if it had any.
type Reads = BTreeMap<PathBuf, Option<String>>;

/// The file system, with a record of what was read from it.
#[derive(Default)]
pub struct Disk {
    reads: Mutex<Reads>,
}

impl Disk {
    pub fn read(&self, path: &Path) -> io::Result<String> {
        let contents = std::fs::read_to_string(path);
        let mut reads = self.reads.lock().unwrap_or_else(PoisonError::into_inner);
        let seen = reads.entry(path.to_owned()).or_insert_with(|| fingerprint(&contents));
        if *seen != fingerprint(&contents) {
            // It changed between two reads, so the result stands for no one version of it.
            *seen = Some(String::new());
        }
        contents
    }
}

/// The files of one project.
pub struct ProjectFiles<'a> {
    pub disk: &'a Disk,
    /// What rustc read for the crate that is being checked.
    pub inputs: Vec<PathBuf>,
    /// How rustc compiled each crate of the project.
    pub compilations: Vec<Compilation>,
}

impl Files for ProjectFiles<'_> {
    fn read(&self, path: &Path) -> io::Result<String> {
        self.disk.read(path)
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }

    fn compiled(&self) -> &[PathBuf] {
        &self.inputs
    }

    fn compilation(&self, index: usize) -> Option<Compilation> {
        self.compilations.get(index).cloned()
    }
}

fn fingerprint(contents: &io::Result<String>) -> Option<String> {
    contents.as_deref().ok().map(digest)
}
