//! Diagnostics as rustc prints them. The text is always styled; the stream strips that if need be.

use std::ops::Range;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Origin, Patch, Renderer, Snippet, renderer};
use brbo_core::{Diagnostic, Label, Level, Location, Note};

use super::Excerpts;

/// With source excerpts, and a blank line after.
pub fn full(diagnostic: &Diagnostic, excerpts: &Excerpts) -> String {
    let level = match diagnostic.level {
        Level::Error => annotate_snippets::Level::ERROR,
        Level::Warning => annotate_snippets::Level::WARNING,
        Level::Note => annotate_snippets::Level::NOTE,
    };
    let mut group = Group::with_title(level.primary_title(&diagnostic.message).id(&diagnostic.code));
    let labels: Vec<&Label> = [&diagnostic.primary].into_iter().chain(&diagnostic.secondary).collect();
    let mut shown: Vec<&Path> = Vec::new();
    for first in &labels {
        let file = &*first.location.file;
        if shown.contains(&file) {
            continue;
        }
        shown.push(file);
        let here = labels.iter().filter(|label| *label.location.file == *file);
        let Some(window) = Window::around(here.clone().map(|label| &label.location), excerpts) else {
            group = group.element(Origin::path(excerpts.place(&first.location)));
            continue;
        };
        group = group.element(window.snippet().annotations(here.map(|&label| {
            let primary = std::ptr::eq(label, &diagnostic.primary);
            let kind = if primary { AnnotationKind::Primary } else { AnnotationKind::Context };
            kind.span(window.span(&label.location))
                .label((!label.text.is_empty()).then(|| harmless(&label.text)))
        })));
    }
    let mut groups = vec![group.elements(diagnostic.notes.iter().map(|note| match note {
        Note::Fact(text) => annotate_snippets::Level::NOTE.message(harmless(text)),
        Note::Help(text) => annotate_snippets::Level::HELP.message(harmless(text)),
    }))];
    if let Some(edit) = &diagnostic.suggestion
        && let Some(window) = Window::around([&edit.location].into_iter(), excerpts)
    {
        let patch = Patch::new(window.span(&edit.location), &edit.replacement);
        let title = annotate_snippets::Level::HELP.secondary_title(harmless(&edit.message));
        groups.push(title.element(window.snippet().patch(patch)));
    }
    Renderer::styled().render(&groups) + "\n"
}

/// One line.
pub fn short(diagnostic: &Diagnostic, excerpts: &Excerpts) -> String {
    let style = match diagnostic.level {
        Level::Error => renderer::DEFAULT_ERROR_STYLE,
        Level::Warning => renderer::DEFAULT_WARNING_STYLE,
        Level::Note => renderer::DEFAULT_NOTE_STYLE,
    };
    let remark = &diagnostic.primary.text;
    let text =
        harmless(&format!("{}{}{remark}", diagnostic.message, if remark.is_empty() { "" } else { ": " }));
    let place = harmless(&excerpts.place(&diagnostic.primary.location));
    format!(
        "{place}: {style}{}[{}]{style:#}: {}",
        level_name(diagnostic.level),
        diagnostic.code,
        text.replace('\n', " ")
    )
}

/// The name that rustc and SARIF share.
pub fn level_name(level: Level) -> &'static str {
    match level {
        Level::Error => "error",
        Level::Warning => "warning",
        Level::Note => "note",
    }
}

/// Keeps text that quotes the user's source from steering the terminal.
pub fn harmless(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}

/// The lines of one file that a diagnostic touches. Rendering only these keeps large files cheap.
struct Window {
    path: String,
    text: std::rc::Rc<super::excerpts::Text>,
    first_line: usize,
    bytes: Range<usize>,
}

impl Window {
    fn around<'a>(places: impl Iterator<Item = &'a Location> + Clone, excerpts: &Excerpts) -> Option<Self> {
        let file = &places.clone().next()?.file;
        let first_line = places.clone().map(|at| at.start.line).min()?;
        let last_line = places.map(|at| at.end.line.max(at.start.line)).max()?;
        let text = excerpts.text(file);
        let bytes = text.line_start(first_line)..text.line_start(last_line + 1);
        (!bytes.is_empty()).then(|| Window { path: harmless(&excerpts.path(file)), text, first_line, bytes })
    }

    fn snippet<T: Clone>(&self) -> Snippet<'static, T> {
        let source = self.text.as_str()[self.bytes.clone()].to_owned();
        Snippet::source(source).line_start(self.first_line).path(self.path.clone())
    }

    fn span(&self, at: &Location) -> Range<usize> {
        let Range { start, end } = self.text.range(at);
        start - self.bytes.start..end - self.bytes.start
    }
}
