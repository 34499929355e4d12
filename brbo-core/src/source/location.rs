//! Turns spans, which only mean something on the loading thread, into files, lines and columns.

use std::cell::RefCell;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use proc_macro2::{LineColumn, Span, TokenStream};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// A stretch of a source file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Location {
    /// The file, by the path that it was read from.
    pub file: Arc<Path>,
    /// Its first character.
    pub start: Position,
    /// Just past its last character.
    pub end: Position,
}

/// A place in a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Position {
    /// Counts from 1.
    pub line: usize,
    /// Counts characters from 0. A byte order mark is not one.
    pub column: usize,
}

/// A file, however often it was read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId(usize);

#[derive(Default)]
pub struct FileTable {
    /// The root file comes first.
    files: Vec<Arc<Path>>,
    /// proc-macro2 gives each text that it lexes a name, which is all that a span tells of its file.
    by_span_name: FxHashMap<String, usize>,
    /// For each of `files`, the first one that is the same file.
    ids: Vec<FileId>,
    by_path: FxHashMap<PathBuf, FileId>,
    /// What the names in rustc's output have been found to mean, by the directory that it ran in.
    printed: RefCell<FxHashMap<PathBuf, FxHashMap<String, Option<FileId>>>>,
}

impl FileTable {
    /// Lexes a file and remembers it.
    pub fn add(&mut self, path: Arc<Path>, text: &str) -> Result<TokenStream, String> {
        let lexed = as_the_compiler_reads(text).parse::<TokenStream>();
        if let Some(token) = lexed.iter().flat_map(TokenStream::clone).next() {
            self.by_span_name.insert(token.span().file(), self.files.len());
        }
        self.ids.push(*self.by_path.entry(normalized(&path)).or_insert(FileId(self.files.len())));
        self.files.push(path);
        lexed.map(|tokens| super::hygiene::normalized(tokens, text)).map_err(|error| {
            format!("line {} has an invalid token or an unmatched bracket", error.span().start().line)
        })
    }

    pub fn of(&self, span: Span) -> Option<FileId> {
        self.by_span_name.get(&span.file()).map(|&index| self.ids[index])
    }

    pub fn path(&self, file: FileId) -> Arc<Path> {
        Arc::clone(&self.files[file.0])
    }

    /// The file that a compiler running in `directory` calls `name`.
    pub fn printed_as(&self, directory: &Path, name: &str) -> Option<FileId> {
        let mut printed = self.printed.borrow_mut();
        if let Some(&known) = printed.get(directory).and_then(|names| names.get(name)) {
            return known;
        }
        // A symbolic link can give the directory two names. Then the shortest path that ends alike is the file's.
        let relative = normalized(name.as_ref());
        let by_ending = || {
            let alike = self.by_path.iter().filter(|(path, _)| path.ends_with(&relative));
            alike.min_by_key(|(path, id)| (path.components().count(), id.0)).map(|(_, id)| id)
        };
        let is_linked = || !self.by_path.keys().any(|path| path.starts_with(directory));
        let found = self.by_path.get(&normalized(&directory.join(name)));
        let found = found.or_else(|| by_ending().filter(|_| is_linked())).copied();
        printed.entry(directory.to_owned()).or_default().insert(name.to_owned(), found);
        found
    }

    /// A span from no file, such as that of a token made by `parse_quote!`, is put at the start of the crate.
    pub fn locate(&self, span: Span) -> Location {
        let position = |at: LineColumn| Position { line: at.line, column: at.column };
        let origin = Position { line: 1, column: 0 };
        let (file, start, end) = match self.by_span_name.get(&span.file()) {
            Some(&file) => (file, position(span.start()), position(span.end())),
            None => (0, origin, origin),
        };
        Location { file: Arc::clone(&self.files[file]), start, end }
    }
}

/// The path without `.` and `..`.
fn normalized(path: &Path) -> PathBuf {
    let mut kept = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if kept.pop() => {}
            other => kept.push(other),
        }
    }
    kept
}

/// Drops a byte order mark and a shebang, and turns CRLF into LF, inside string literals too.
fn as_the_compiler_reads(text: &str) -> String {
    let mut text = text.strip_prefix('\u{feff}').unwrap_or(text);
    if text.strip_prefix("#!").is_some_and(|rest| !after_comments(rest).starts_with('[')) {
        text = &text[text.find('\n').unwrap_or(text.len())..];
    }
    text.replace("\r\n", "\n")
}

fn after_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let end = match text.get(..2) {
            Some("//") => "\n",
            Some("/*") => "*/",
            _ => return text,
        };
        text = text.split_once(end).map_or("", |(_, rest)| rest);
    }
}
