//! Keeps the prover's answers from one build of a crate to the next, so that an edit costs only the
//! claims that it bears on. Losing or damaging the file costs nothing but time.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use brbo_core::Memo;
use serde::{Deserialize, Serialize};

use super::invocation::Invocation;

#[derive(Default, Serialize, Deserialize)]
pub struct StoredMemo {
    pub memo: Memo,
    prover: Option<Prover>,
    #[serde(skip)]
    file: Option<PathBuf>,
}

/// What gave the answers.
#[derive(PartialEq, Serialize, Deserialize)]
struct Prover {
    z3: String,
    macros_built: SystemTime,
}

impl StoredMemo {
    pub fn load(invocation: &Invocation) -> Self {
        let prover = Prover::current(invocation);
        let file = invocation
            .output
            .as_ref()
            .filter(|_| prover.is_some())
            .map(|output| output.with_extension("brbo-memo.json"));
        let stored =
            file.as_ref().and_then(|file| serde_json::from_slice::<Self>(&fs::read(file).ok()?).ok());
        let memo = stored.filter(|stored| stored.prover == prover).unwrap_or_default().memo;
        Self { memo, prover, file }
    }

    pub fn save(&self) {
        self.memo.forget_unused();
        if let Some(file) = &self.file {
            replace_file(file, self);
        }
    }
}

impl Prover {
    fn current(invocation: &Invocation) -> Option<Self> {
        let is_ours = |file: &&PathBuf| {
            file.file_name().is_some_and(|name| name.to_string_lossy().contains("brbo_macros-"))
        };
        let macros_built =
            fs::metadata(invocation.configuration.externs.values().find(is_ours)?).ok()?.modified().ok()?;
        Some(Self { z3: brbo_core::z3_version().to_string(), macros_built })
    }
}

/// Writes a whole file or none. Readers do without it, so a failure is no error.
fn replace_file(file: &Path, contents: &impl Serialize) {
    let partial = file.with_extension(format!("{}.tmp", std::process::id()));
    let written =
        serde_json::to_vec(contents).map_err(Into::into).and_then(|bytes| fs::write(&partial, bytes));
    if written.and_then(|()| fs::rename(&partial, file)).is_err() {
        let _ = fs::remove_file(partial);
    }
}
