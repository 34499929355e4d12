//! What cargo and rustc wrote down beside an artifact about how they built it.
//!
//! These files say what really happened, but their form is not promised. Whoever asks must be safe without them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use cargo_metadata::Artifact;
use serde::Deserialize;
use serde::de::IgnoredAny;

/// From the file by which cargo decides whether to build again.
#[derive(Deserialize)]
pub struct Fingerprint {
    pub rustflags: Vec<String>,
    compile_kind: u64,
    deps: Vec<(IgnoredAny, IgnoredAny, IgnoredAny, u64)>,
}

impl Fingerprint {
    pub fn of(artifact: &Artifact) -> Option<Self> {
        serde_json::from_slice(&fs::read(fingerprint_file(artifact)?).ok()?).ok()
    }

    /// Whether it was built without `--target`.
    pub fn is_for_host(&self) -> bool {
        self.compile_kind == 0
    }

    /// Whether it was built against this very build of a library.
    pub fn depends_on(&self, library: &Artifact) -> bool {
        let written =
            fingerprint_file(library).and_then(|file| fs::read_to_string(file.with_extension("")).ok());
        let hash = written.and_then(|hex| u64::from_str_radix(&hex, 16).ok()).map(u64::swap_bytes);
        self.deps.iter().any(|&(.., dependency)| Some(dependency) == hash)
    }
}

/// From rustc's dependency file.
#[derive(Default)]
pub struct Inputs {
    /// Each file that it read, absolute or relative to the workspace root.
    pub files: Vec<PathBuf>,
    /// Each variable that the code read, and that was set.
    pub env: BTreeMap<String, String>,
}

impl Inputs {
    /// Empty if there is no such file.
    pub fn of(artifact: &Artifact) -> Self {
        let mut inputs = Inputs::default();
        for line in dependency_rules(artifact).unwrap_or_default().lines() {
            if let Some((name, value)) = line.strip_prefix("# env-dep:").and_then(|set| set.split_once('=')) {
                inputs.env.insert(name.to_owned(), value.replace("\\\\", "\\"));
            } else if let Some(file) = line.strip_suffix(':').filter(|_| !line.starts_with("# ")) {
                inputs.files.push(file.replace("\\ ", " ").into());
            }
        }
        inputs
    }
}

fn dependency_rules(artifact: &Artifact) -> Option<String> {
    let (folder, hash) = folder_and_hash(artifact)?;
    let name = artifact.target.name.replace('-', "_");
    let files = [format!("{name}-{hash}.d"), format!("{name}.d")];
    files.iter().find_map(|file| fs::read_to_string(folder.join(file)).ok())
}

fn fingerprint_file(artifact: &Artifact) -> Option<PathBuf> {
    let (folder, hash) = folder_and_hash(artifact)?;
    let name = format!(".fingerprint/{}-{hash}", super::name_and_version(&artifact.package_id.repr).0);
    // The first is for the layout in which each unit has a folder of its own.
    let places = ["../fingerprint".to_owned(), format!("../{name}"), format!("../../{name}")];
    let files = places.iter().find_map(|place| fs::read_dir(folder.join(place)).ok())?;
    files.flatten().map(|entry| entry.path()).find(|file| file.extension() == Some("json".as_ref()))
}

/// Cargo puts a unit's hash at the end of its file's name, or of a folder's.
fn folder_and_hash(artifact: &Artifact) -> Option<(&Path, &str)> {
    let file = artifact.filenames.first()?;
    let mut endings = file.ancestors().take(3).filter_map(|path| path.file_stem()?.rsplit('-').next());
    let hash = endings.find(|end| end.len() == 16 && end.bytes().all(|digit| digit.is_ascii_hexdigit()))?;
    Some((file.parent()?.as_std_path(), hash))
}
