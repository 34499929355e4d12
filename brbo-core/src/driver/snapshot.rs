//! Reads each file once, so that an edit during a run cannot make two copies of the sources differ.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::compiler::Compilation;
use crate::source::Files;

pub struct Snapshot<'a> {
    files: &'a dyn Files,
    texts: Answers<Result<String, ReadError>>,
    names: Answers<PathBuf>,
}

type Answers<T> = Mutex<FxHashMap<PathBuf, T>>;

/// An [`io::Error`] that can be copied.
#[derive(Clone)]
struct ReadError {
    kind: ErrorKind,
    message: String,
}

impl<'a> Snapshot<'a> {
    pub fn of(files: &'a dyn Files) -> Self {
        Snapshot { files, texts: Answers::default(), names: Answers::default() }
    }

    /// How much has been read.
    pub fn bytes(&self) -> usize {
        self.texts.lock().unwrap_or_else(PoisonError::into_inner).values().flatten().map(String::len).sum()
    }
}

impl Files for Snapshot<'_> {
    fn read(&self, path: &Path) -> io::Result<String> {
        let read = || {
            self.files
                .read(path)
                .map_err(|error| ReadError { kind: error.kind(), message: error.to_string() })
        };
        once(&self.texts, path, read).map_err(|error| io::Error::new(error.kind, error.message))
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        once(&self.names, path, || self.files.canonical(path))
    }

    fn compiled(&self) -> &[PathBuf] {
        self.files.compiled()
    }

    fn compilation(&self, index: usize) -> Option<Compilation> {
        self.files.compilation(index)
    }
}

fn once<T: Clone>(answers: &Answers<T>, path: &Path, ask: impl FnOnce() -> T) -> T {
    answers.lock().unwrap_or_else(PoisonError::into_inner).entry(path.to_owned()).or_insert_with(ask).clone()
}
