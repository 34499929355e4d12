//! What a caller asks for: the code, and how to analyse it.

use std::num::NonZeroUsize;
use std::time::Duration;

use super::Memo;
use crate::decompose::Strategy;
use crate::source::{CrateConfig, Files, LoadError, Sources};

/// The code to analyse.
#[derive(Clone, Copy)]
pub struct Project<'a> {
    pub(super) crates: &'a [CrateConfig],
    pub(super) root: usize,
    pub(super) files: &'a dyn Files,
}

impl<'a> Project<'a> {
    /// The crate `crates[root]`, together with those of its dependencies whose source is to be read.
    pub fn new(crates: &'a [CrateConfig], root: usize, files: &'a dyn Files) -> Self {
        Project { crates, root, files }
    }

    pub(super) fn load(&self) -> Result<Sources, LoadError> {
        Sources::load(self.crates, self.root, self.files)
    }
}

/// Says by a function's path whether to analyse it.
type Select<'a> = dyn Fn(&str) -> bool + Sync + 'a;
/// Is told how many tasks of a batch are done, and how many it has.
type Progress<'a> = dyn Fn(usize, usize) + Sync + 'a;

/// How to analyse it.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The one decomposition to use. By default, whatever it takes.
    pub amortize: Option<Strategy>,
    /// The wall-clock limit for one claim. The prover's own limits count steps, and nearly always come first.
    pub timeout: Duration,
    /// How many threads work at once. By default, one for each CPU.
    pub jobs: NonZeroUsize,
    /// Whether to look for a bound that is proved in place of one that fails, which can take longer than the verdict.
    pub suggest: bool,
    /// Chooses functions by their path. By default, all.
    pub select: Option<&'a Select<'a>>,
    /// Where to look up and record the prover's answers.
    pub memo: Option<&'a Memo>,
    /// Called with the number of tasks done and the number in all, once for each task.
    pub progress: Option<&'a Progress<'a>>,
    /// See [`prove::Options::frugal`](crate::prove::Options::frugal).
    pub(crate) frugal: bool,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Options {
            amortize: None,
            timeout: Duration::from_secs(30),
            jobs: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
            suggest: true,
            select: None,
            memo: None,
            progress: None,
            frugal: false,
        }
    }
}

impl Options<'_> {
    pub(crate) fn selects(&self, function: &str) -> bool {
        self.select.is_none_or(|select| select(function))
    }
}
