//! The source text and the display path behind a location.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use brbo_core::{Location, Position};

#[derive(Default)]
pub struct Excerpts {
    root: PathBuf,
    files: RefCell<HashMap<PathBuf, Rc<Text>>>,
}

impl Excerpts {
    pub fn under(root: &Path) -> Self {
        Excerpts { root: root.to_owned(), files: RefCell::default() }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Relative to the workspace root if it lies there.
    pub fn path(&self, file: &Path) -> String {
        relative(file, &self.root)
    }

    /// `src/lib.rs:3:9`
    pub fn place(&self, at: &Location) -> String {
        format!("{}:{}:{}", self.path(&at.file), at.start.line, at.start.column + 1)
    }

    /// Empty if the file has gone away since it was checked.
    pub fn text(&self, file: &Path) -> Rc<Text> {
        let read = || Rc::new(Text::new(std::fs::read_to_string(file).unwrap_or_default()));
        self.files.borrow_mut().entry(file.to_owned()).or_insert_with(read).clone()
    }
}

/// `file` as seen from `base`, without the `..` that `#[path]` leaves and with `/` on every system.
pub fn relative(file: &Path, base: &Path) -> String {
    let mut tidy = PathBuf::new();
    for part in file.components() {
        // Behind a symbolic link, `..` leads somewhere else.
        if part != Component::ParentDir || tidy.is_symlink() || tidy.ends_with("..") || !tidy.pop() {
            tidy.push(part);
        }
    }
    tidy.strip_prefix(base).unwrap_or(&tidy).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// A file's contents, indexed by line. Positions past the end of a line or of the file are clamped.
pub struct Text {
    contents: String,
    line_starts: Vec<usize>,
}

impl Text {
    pub fn new(contents: String) -> Self {
        let first = if contents.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
        let line_starts =
            [first].into_iter().chain(contents.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Text { contents, line_starts }
    }

    pub fn as_str(&self) -> &str {
        &self.contents
    }

    pub fn line_start(&self, line: usize) -> usize {
        self.line_starts.get(line.saturating_sub(1)).copied().unwrap_or(self.contents.len())
    }

    /// Without its line end.
    pub fn line(&self, line: usize) -> &str {
        self.contents[self.line_start(line)..].lines().next().unwrap_or("")
    }

    pub fn offset(&self, at: Position) -> usize {
        let line = self.line(at.line);
        self.line_start(at.line) + line.char_indices().nth(at.column).map_or(line.len(), |(offset, _)| offset)
    }

    pub fn range(&self, at: &Location) -> Range<usize> {
        let start = self.offset(at.start);
        start..self.offset(at.end).max(start)
    }
}
