//! The file that `--emit=dep-info` writes.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

/// What one run of rustc read.
#[derive(Default)]
pub struct DepInfo {
    /// Each file, the crate's root first. A relative path starts from the directory that rustc ran in.
    pub files: Vec<PathBuf>,
    /// Each variable that the code read, and that was set.
    pub env: BTreeMap<String, String>,
}

impl DepInfo {
    /// # Errors
    /// If the file cannot be read.
    pub fn read(file: &Path) -> io::Result<Self> {
        let mut read = DepInfo::default();
        for line in std::fs::read_to_string(file)?.lines() {
            if let Some((name, value)) = line.strip_prefix("# env-dep:").and_then(|set| set.split_once('=')) {
                read.env.insert(name.to_owned(), value.replace("\\\\", "\\"));
            } else if let Some(file) = line.strip_suffix(':').filter(|_| !line.starts_with("# ")) {
                read.files.push(file.replace("\\ ", " ").into());
            }
        }
        Ok(read)
    }
}
