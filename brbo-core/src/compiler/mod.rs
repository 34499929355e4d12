//! What rustc said about a crate. Only this module knows the form of its output, which is no stable interface.

pub mod command_line;

mod body;
mod dump;
mod handlers;
mod printed;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use self::body::{Binding, Body, Operation, Point, Span, Use};
pub use self::dump::Dump;
pub use self::handlers::Handler;
pub use self::printed::{Function, Path as ItemPath, Type};

/// How rustc really compiled one crate.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Compilation {
    /// The directory that rustc ran in. The file names in its dump are relative to this.
    pub directory: PathBuf,
    /// Whether arithmetic overflow panics. `None` is taken for yes.
    pub overflow_checks: Option<bool>,
    /// Whether the command line allows or caps the lint `overflowing_literals`.
    pub may_wrap_literals: bool,
    /// The version of each dependency, by the name that the code uses for it.
    pub versions: BTreeMap<String, String>,
    /// The types and callees that rustc chose. Without them, proofs get an `unconfirmed` warning.
    pub dump: Option<Arc<dyn MirDump>>,
    /// Whether it comes from a registry or from git. Its `trusted` claims and its `assume!`s are then not believed.
    pub is_external: bool,
    /// The names of the libraries in the build that are not in the project's list. rustc prints two versions of a
    /// crate alike, so a project with an external crate must give these for its root.
    pub unread_libraries: BTreeSet<String>,
    /// The names of the libraries that the build has in several versions. Only the root's are looked at.
    pub repeated_libraries: BTreeSet<String>,
}

/// The files that rustc wrote when it was given [`Compilation::dump_arguments`].
pub trait MirDump: Send + Sync {
    /// The name of each file, without its folder.
    fn names(&self) -> Vec<String>;

    /// The text of one file.
    ///
    /// # Errors
    /// If it cannot be read.
    fn read(&self, name: &str) -> io::Result<String>;
}

impl Compilation {
    /// The arguments that make rustc write its answers into `folder`. A stable rustc needs `RUSTC_BOOTSTRAP=1` for
    /// them, and then `-Zallow-features=` too. It must not compile incrementally, since it leaves out what it reuses.
    pub fn dump_arguments(folder: &Path) -> Vec<OsString> {
        let mut destination = OsString::from("-Zdump-mir-dir=");
        destination.push(folder);
        let switches = include!("dump_switches.in");
        switches.into_iter().map(OsString::from).chain([destination]).collect()
    }
}
