//! Diagnostics as GitHub Actions workflow commands, which show as annotations on a pull request.

use std::path::{Path, PathBuf};

use brbo_core::{Diagnostic, Level};

use super::excerpts::{Excerpts, relative};
use super::human::harmless;

pub fn annotation(diagnostic: &Diagnostic, excerpts: &Excerpts) -> String {
    let command = match diagnostic.level {
        Level::Error => "error",
        Level::Warning => "warning",
        Level::Note => "notice",
    };
    let at = &diagnostic.primary.location;
    let file = property(&relative(&at.file, &checkout(&at.file, excerpts)));
    let mut range = format!("line={},endLine={}", at.start.line, at.end.line);
    // GitHub rejects columns on an annotation of several lines.
    if at.start.line == at.end.line {
        range += &format!(",col={},endColumn={}", at.start.column + 1, at.end.column + 1);
    }
    let title = property(&format!("brbo: {}", diagnostic.code));
    format!(
        "::{command} file={file},{range},title={title}::{}",
        data(&diagnostic.to_text(|at| excerpts.place(at)))
    )
}

/// The folder that GitHub resolves paths from: the repository's root, which may lie above the workspace's.
pub fn checkout(file: &Path, excerpts: &Excerpts) -> PathBuf {
    let repository = std::env::var_os("GITHUB_WORKSPACE").map(PathBuf::from);
    repository.filter(|root| file.starts_with(root)).unwrap_or_else(|| excerpts.root().to_owned())
}

fn data(text: &str) -> String {
    harmless(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"))
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
