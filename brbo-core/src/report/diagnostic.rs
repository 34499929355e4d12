//! Messages in the shape of rustc's.

use serde::{Deserialize, Serialize};

use crate::source::Location;

/// One message about one place.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How serious it is.
    pub level: Level,
    /// A stable name for this kind of message: a verdict's name, `release_wrap`, `assumed`, ...
    pub code: String,
    /// The headline.
    pub message: String,
    /// The place that it is about.
    pub primary: Label,
    /// Other places that explain it.
    pub secondary: Vec<Label>,
    /// Facts and advice.
    pub notes: Vec<Note>,
    /// An edit that mends it.
    pub suggestion: Option<Suggestion>,
}

/// How serious a diagnostic is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Level {
    /// Fails the build.
    Error,
    /// Deserves a look.
    Warning,
    /// For the record.
    Note,
}

/// A place in the source, and what to say there.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Label {
    /// The place.
    pub location: Location,
    /// The remark, which may be empty.
    pub text: String,
}

/// A line below the source excerpt.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Note {
    /// Something that is so.
    Fact(String),
    /// Something to do.
    Help(String),
}

/// A replacement for a piece of source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Suggestion {
    /// What the edit achieves.
    pub message: String,
    /// The text to replace.
    pub location: Location,
    /// The text to put there.
    pub replacement: String,
    /// Whether an editor may apply it without a second look.
    pub machine_applicable: bool,
}

impl Diagnostic {
    /// A bare message.
    pub fn new(level: Level, code: impl ToString, message: impl Into<String>, at: &Location) -> Self {
        Diagnostic {
            level,
            code: code.to_string(),
            message: message.into(),
            primary: Label { location: at.clone(), text: String::new() },
            secondary: Vec::new(),
            notes: Vec::new(),
            suggestion: None,
        }
    }

    pub(crate) fn remark(mut self, text: impl Into<String>) -> Self {
        self.primary.text = text.into();
        self
    }

    pub(crate) fn label(mut self, at: &Location, text: impl Into<String>) -> Self {
        let label = Label { location: at.clone(), text: text.into() };
        if label.location == self.primary.location {
            return self.fact(label.text);
        }
        if !self.secondary.contains(&label) {
            self.secondary.push(label);
        }
        self
    }

    pub(crate) fn fact(mut self, text: impl Into<String>) -> Self {
        self.notes.push(Note::Fact(text.into()));
        self
    }

    pub(crate) fn help(mut self, text: impl Into<String>) -> Self {
        self.notes.push(Note::Help(text.into()));
        self
    }

    /// The headline and everything below the excerpt, as plain lines, for formats with no room for source.
    /// `place` names the location of a label.
    pub fn to_text(&self, place: impl Fn(&Location) -> String) -> String {
        let mut lines = vec![self.message.clone()];
        lines.extend((!self.primary.text.is_empty()).then(|| self.primary.text.clone()));
        lines
            .extend(self.secondary.iter().map(|label| format!("{}: {}", place(&label.location), label.text)));
        lines.extend(self.notes.iter().map(|note| match note {
            Note::Fact(text) => format!("note: {text}"),
            Note::Help(text) => format!("help: {text}"),
        }));
        lines.extend(
            self.suggestion.iter().map(|edit| format!("help: {}: `{}`", edit.message, edit.replacement)),
        );
        lines.join("\n")
    }
}
