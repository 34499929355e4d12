//! Writing files so that no reader ever sees half of one, and noticing when they change.

use std::io::{self, Write};
use std::path::Path;
use std::time::SystemTime;

/// Replaces a file's contents in one step, keeping its permissions and any symbolic link to it.
pub fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let existing = std::fs::metadata(path).ok();
    // `/dev/stdout` and pipes can only be written in place.
    if existing.as_ref().is_some_and(|file| !file.is_file()) || path.starts_with("/dev") {
        return std::fs::OpenOptions::new().append(true).open(path)?.write_all(contents);
    }
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    std::fs::create_dir_all(folder)?;
    let mut draft =
        tempfile::Builder::new().prefix(".brbo").make_in(folder, |name| std::fs::File::create_new(name))?;
    draft.write_all(contents)?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.persist(&path)?;
    Ok(())
}

/// A file's size and time of change.
pub fn stamp(path: &Path) -> Option<String> {
    let file = std::fs::metadata(path).ok()?;
    Some(format!("{} {:?}", file.len(), file.modified().ok()?))
}

/// Whether a file was written between `then` and now. A time in the future comes from a wrong clock, not an edit.
pub fn changed_since(path: &Path, then: SystemTime) -> bool {
    let modified = std::fs::metadata(path).and_then(|file| file.modified());
    modified.is_ok_and(|time| (then..SystemTime::now()).contains(&time))
}

pub fn digest(contents: impl AsRef<[u8]>) -> String {
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(contents.as_ref()))
}
