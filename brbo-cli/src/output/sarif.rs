//! Diagnostics as a SARIF 2.1.0 log, for code scanning.

use std::collections::BTreeSet;
use std::path::Path;

use brbo_core::{Diagnostic, Location, Suggestion};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::excerpts::{Excerpts, relative};
use super::github::checkout;
use super::human::level_name;

const ESCAPED_IN_PATHS: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

#[derive(Default)]
pub struct Log {
    rules: BTreeSet<String>,
    results: Vec<Value>,
}

impl Log {
    pub fn add(&mut self, diagnostic: &Diagnostic, excerpts: &Excerpts) {
        let rule = format!("brbo::{}", diagnostic.code);
        let related = diagnostic.secondary.iter().enumerate().map(|(id, label)| {
            json!({"id": id, "physicalLocation": physical(&label.location, excerpts), "message": message(&label.text)})
        });
        self.results.push(json!({
            "ruleId": rule,
            "level": level_name(diagnostic.level),
            "message": message(&diagnostic.to_text(|at| excerpts.place(at))),
            "locations": [{"physicalLocation": physical(&diagnostic.primary.location, excerpts)}],
            "relatedLocations": related.collect::<Vec<_>>(),
            "fixes": diagnostic.suggestion.iter().map(|edit| fix(edit, excerpts)).collect::<Vec<_>>(),
        }));
        self.rules.insert(rule);
    }

    pub fn finish(self, ran_to_the_end: bool, excerpts: &Excerpts) -> Value {
        let rules: Vec<Value> = self.rules.iter().map(|id| json!({"id": id})).collect();
        let mut run = json!({
            "tool": {"driver": {"name": "brbo", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
            "invocations": [{"executionSuccessful": ran_to_the_end}],
            "columnKind": "unicodeCodePoints",
            "results": self.results,
        });
        if excerpts.root().is_absolute() {
            let root = file_uri(&checkout(excerpts.root(), excerpts));
            run["originalUriBaseIds"] =
                json!({"SRCROOT": {"uri": format!("{}/", root.trim_end_matches('/'))}});
        }
        json!({"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]})
    }
}

/// Viewers read `[text](target)` as a link and `{0}` as a placeholder.
fn message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    let has_link = text.contains("](");
    json!({"text": if has_link { text.replace('[', "\\[").replace(']', "\\]") } else { text }})
}

fn fix(edit: &Suggestion, excerpts: &Excerpts) -> Value {
    json!({
        "description": message(&edit.message),
        "artifactChanges": [{
            "artifactLocation": artifact(&edit.location.file, excerpts),
            "replacements": [{"deletedRegion": region(&edit.location), "insertedContent": {"text": edit.replacement}}],
        }],
    })
}

fn physical(at: &Location, excerpts: &Excerpts) -> Value {
    json!({"artifactLocation": artifact(&at.file, excerpts), "region": region(at)})
}

fn artifact(file: &Path, excerpts: &Excerpts) -> Value {
    let path = relative(file, &checkout(excerpts.root(), excerpts));
    if Path::new(&path).is_absolute() {
        return json!({"uri": file_uri(Path::new(&path))});
    }
    json!({"uri": utf8_percent_encode(&path, ESCAPED_IN_PATHS).to_string(), "uriBaseId": "SRCROOT"})
}

fn file_uri(path: &Path) -> String {
    let path = relative(path, Path::new(""));
    format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED_IN_PATHS))
}

fn region(at: &Location) -> Value {
    json!({
        "startLine": at.start.line,
        "startColumn": at.start.column + 1,
        "endLine": at.end.line,
        "endColumn": at.end.column + 1,
    })
}
