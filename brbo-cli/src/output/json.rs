//! Diagnostics as `cargo check --message-format=json` prints them.

use brbo_core::{Diagnostic, Label, Location, Note, Suggestion};
use serde_json::{Value, json};

use super::Excerpts;
use super::human::level_name;
use crate::cargo::Unit;

pub fn compiler_message(
    unit: &Unit<'_>,
    diagnostic: &Diagnostic,
    rendered: &str,
    excerpts: &Excerpts,
) -> Value {
    let secondary = diagnostic.secondary.iter().map(|label| labelled(label, false, excerpts));
    let spans: Vec<Value> =
        [labelled(&diagnostic.primary, true, excerpts)].into_iter().chain(secondary).collect();
    let notes = diagnostic.notes.iter().map(|note| match note {
        Note::Fact(text) => child("note", text, &[]),
        Note::Help(text) => child("help", text, &[]),
    });
    let edit =
        diagnostic.suggestion.iter().map(|edit| child("help", &edit.message, &[replaced(edit, excerpts)]));
    json!({
        "reason": "compiler-message",
        "package_id": unit.package.id,
        "manifest_path": unit.package.manifest_path,
        "target": unit.artifact.target,
        "message": {
            "$message_type": "diagnostic",
            "message": diagnostic.message,
            "code": {"code": format!("brbo::{}", diagnostic.code), "explanation": null},
            "level": level_name(diagnostic.level),
            "spans": spans,
            "children": notes.chain(edit).collect::<Vec<_>>(),
            "rendered": format!("{rendered}\n"),
        },
    })
}

pub fn build_finished(success: bool) -> Value {
    json!({"reason": "build-finished", "success": success})
}

fn child(level: &str, message: &str, spans: &[Value]) -> Value {
    json!({"message": message, "code": null, "level": level, "spans": spans, "children": [], "rendered": null})
}

fn labelled(label: &Label, primary: bool, excerpts: &Excerpts) -> Value {
    let mut span = span(&label.location, primary, excerpts);
    span["label"] = json!((!label.text.is_empty()).then_some(&label.text));
    span
}

fn replaced(edit: &Suggestion, excerpts: &Excerpts) -> Value {
    let mut span = span(&edit.location, true, excerpts);
    span["suggested_replacement"] = json!(edit.replacement);
    span["suggestion_applicability"] =
        json!(if edit.machine_applicable { "MachineApplicable" } else { "MaybeIncorrect" });
    span
}

/// rust-analyzer needs each line's text to turn characters into its editor's columns.
fn span(at: &Location, primary: bool, excerpts: &Excerpts) -> Value {
    let text = excerpts.text(&at.file);
    let bytes = text.range(at);
    let lines = (at.start.line..=at.end.line).map(|number| {
        let line = text.line(number);
        let start = if number == at.start.line { at.start.column } else { 0 };
        let end = if number == at.end.line { at.end.column } else { line.chars().count() };
        json!({"text": line, "highlight_start": start + 1, "highlight_end": end + 1})
    });
    json!({
        "file_name": excerpts.path(&at.file),
        "byte_start": bytes.start,
        "byte_end": bytes.end,
        "line_start": at.start.line,
        "line_end": at.end.line,
        "column_start": at.start.column + 1,
        "column_end": at.end.column + 1,
        "is_primary": primary,
        "text": lines.collect::<Vec<_>>(),
        "label": null,
        "suggested_replacement": null,
        "suggestion_applicability": null,
        "expansion": null,
    })
}
