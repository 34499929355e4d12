//! What the loader is told about each crate, and how it gets at files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::{fmt, io};

use super::Cfg;
use crate::compiler::Compilation;

/// Where source text comes from.
pub trait Files: Sync {
    /// The text of a file.
    ///
    /// # Errors
    /// If the file does not exist, cannot be read or is not UTF-8.
    fn read(&self, path: &Path) -> io::Result<String>;

    /// The same name for every path that leads to one file.
    fn canonical(&self, path: &Path) -> PathBuf;

    /// The files that the compiler read for the root crate, if they are known. A claim in one that only
    /// another crate's macro leads to then fails, where it would not have been seen.
    fn compiled(&self) -> &[PathBuf] {
        &[]
    }

    /// How rustc compiled the crate at this index in the project's list. Without that, brbo works out types and
    /// callees by itself, and no proof is [confirmed](crate::Finding::confirmed).
    fn compilation(&self, _index: usize) -> Option<Compilation> {
        None
    }
}

/// One crate, as the compiler would be asked to build it.
#[derive(Clone, Debug)]
pub struct CrateConfig {
    /// The crate's name.
    pub name: String,
    /// The file that the crate starts from, such as `src/lib.rs`.
    pub root: PathBuf,
    /// The edition that it is written in.
    pub edition: Edition,
    /// Every option that is on: the target's, the features and those from a build script.
    pub cfg: Cfg,
    /// The variables that `env!` can read in the path of an `include!`, such as `OUT_DIR`.
    pub env: BTreeMap<String, String>,
    /// The crates that it can name.
    pub dependencies: Vec<Dependency>,
}

/// A crate that another one can name.
#[derive(Clone, Debug)]
pub struct Dependency {
    /// The name as the code spells it.
    pub name: String,
    /// The package's own name.
    pub package: String,
    /// Its index in the list of crates, if its source is to be read.
    pub source: Option<usize>,
}

/// An edition of Rust.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Edition {
    /// Rust 2015.
    E2015,
    /// Rust 2018.
    E2018,
    /// Rust 2021.
    E2021,
    /// Rust 2024.
    E2024,
}

impl FromStr for Edition {
    type Err = String;

    fn from_str(year: &str) -> Result<Self, String> {
        match year {
            "2015" => Ok(Self::E2015),
            "2018" => Ok(Self::E2018),
            "2021" => Ok(Self::E2021),
            "2024" => Ok(Self::E2024),
            _ => Err(format!("edition {year} is not supported: brbo reads editions 2015 to 2024")),
        }
    }
}

/// The crate's root file could not be read, or no thread could be started to read it.
#[derive(Debug)]
pub struct LoadError(pub(crate) String);

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for LoadError {}
