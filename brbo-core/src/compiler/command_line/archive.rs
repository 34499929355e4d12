//! One file for the description of a compilation and all of its dump, so that both are replaced in one step.
//!
//! The first line has the length of the rest, and the description. The second lists the name and the length of each
//! file in the dump. Their contents follow.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Scratch;
use crate::compiler::MirDump;

/// An open archive. It stays the same when another run replaces the file.
pub struct Archive {
    file: Mutex<File>,
    places: BTreeMap<String, Range<u64>>,
}

impl Archive {
    /// Replaces `file` with a description and the files in the folder `dump`, if there is such a folder.
    ///
    /// # Errors
    /// If a file cannot be read or written.
    pub fn write(
        file: &Path,
        description: &impl Serialize,
        dump: &Path,
        scratch: &Scratch,
    ) -> io::Result<()> {
        let mut lengths = BTreeMap::new();
        for entry in dump.is_dir().then(|| fs::read_dir(dump)).transpose()?.into_iter().flatten() {
            let entry = entry?;
            lengths.insert(entry.file_name().to_string_lossy().into_owned(), entry.metadata()?.len());
        }
        let listing = serde_json::to_string(&lengths)? + "\n";
        let rest = listing.len() as u64 + lengths.values().sum::<u64>();
        let draft = scratch.path().join("archive");
        let mut writer = BufWriter::with_capacity(1 << 18, File::create(&draft)?);
        write!(writer, "{rest} {}\n{listing}", serde_json::to_string(description)?)?;
        for name in lengths.keys() {
            writer.write_all(&fs::read(dump.join(name))?)?;
        }
        drop(writer.into_inner()?);
        fs::rename(draft, file)
    }

    /// Reads only the description. `None` if the file is missing or damaged.
    pub fn description<T: DeserializeOwned>(file: &Path) -> Option<T> {
        Some(read_description(file)?.0)
    }

    /// The description and the dump. `None` if the file is missing or damaged.
    pub fn open<T: DeserializeOwned>(file: &Path) -> Option<(T, Self)> {
        let (description, mut reader) = read_description(file)?;
        let lengths: BTreeMap<String, u64> = serde_json::from_str(&read_line(&mut reader)?).ok()?;
        let (mut places, mut end) = (BTreeMap::new(), reader.stream_position().ok()?);
        for (name, length) in lengths {
            let start = end;
            end = start.checked_add(length)?;
            places.insert(name, start..end);
        }
        Some((description, Archive { file: Mutex::new(reader.into_inner()), places }))
    }
}

impl MirDump for Archive {
    fn names(&self) -> Vec<String> {
        self.places.keys().cloned().collect()
    }

    fn read(&self, name: &str) -> io::Result<String> {
        let place = self.places.get(name).ok_or(io::ErrorKind::NotFound)?;
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(place.start))?;
        let mut bytes = vec![0; usize::try_from(place.end - place.start).map_err(io::Error::other)?];
        file.read_exact(&mut bytes)?;
        drop(file);
        String::from_utf8(bytes).map_err(io::Error::other)
    }
}

fn read_description<T: DeserializeOwned>(file: &Path) -> Option<(T, BufReader<File>)> {
    let mut reader = BufReader::new(File::open(file).ok()?);
    let line = read_line(&mut reader)?;
    let (rest, description) = line.split_once(' ')?;
    let length = rest.parse::<u64>().ok()?.checked_add(line.len() as u64)?;
    let is_whole = reader.get_ref().metadata().ok()?.len() == length;
    is_whole.then_some((serde_json::from_str(description).ok()?, reader))
}

fn read_line(reader: &mut impl BufRead) -> Option<String> {
    let mut line = String::new();
    reader.read_line(&mut line).ok().map(|_| line)
}
