//! What a finished command printed, and assertions on it that show all of that when they fail.

use std::fmt;
use std::path::Path;
use std::process::{Command, ExitStatus};

use serde::Deserialize;

pub struct Run {
    command: String,
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
    /// The entries of the report, if there was one.
    pub bounds: Vec<Bound>,
}

/// An entry of the `--report` file.
#[derive(Clone, Debug, Deserialize)]
pub struct Bound {
    pub package: String,
    pub function: String,
    pub file: String,
    pub line: usize,
    pub claim: String,
    pub verdict: String,
    pub assumptions: Vec<String>,
    /// The released command, which the benchmark can measure too, reports neither this nor `warnings`.
    #[serde(default)]
    pub confirmed: bool,
    #[serde(default)]
    pub warnings: Vec<String>,
    pub seconds: f64,
    pub cached: bool,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Run::new(command, output.status, text(&output.stdout), text(&output.stderr))
    }

    pub fn new(command: &Command, status: ExitStatus, stdout: String, stderr: String) -> Self {
        Run { command: format!("{command:?}"), status: status.code(), stdout, stderr, bounds: Vec::new() }
    }

    pub fn with_report(self, path: &Path) -> Self {
        #[derive(Deserialize)]
        struct Report {
            version: u32,
            bounds: Vec<Bound>,
        }
        let Ok(text) = std::fs::read_to_string(path) else { return self };
        let report: Report = serde_json::from_str(&text).unwrap();
        assert_eq!(report.version, 1);
        Run { bounds: report.bounds, ..self }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{self}");
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text) || self.stdout.contains(text), "expected `{text}` from {self}");
        self
    }

    #[track_caller]
    pub fn never_says(self, text: &str) -> Self {
        assert!(
            !self.stderr.contains(text) && !self.stdout.contains(text),
            "unexpected `{text}` from {self}"
        );
        self
    }

    /// Asserts the whole report, written as `function verdict, function verdict`, and the status that goes with it.
    #[track_caller]
    pub fn decides(self, expected: &str) -> Self {
        let found: Vec<String> =
            self.bounds.iter().map(|bound| format!("{} {}", bound.function, bound.verdict)).collect();
        assert_eq!(found.join(", "), expected, "{self}");
        let status = i32::from(!self.bounds.iter().all(Bound::passes));
        self.exits(status)
    }

    /// Asserts that there are proofs, and that rustc's answers confirmed each.
    #[track_caller]
    pub fn confirms(self) -> Self {
        self.has_only_proofs_that_are_confirmed(true)
    }

    /// Asserts that there are proofs, and that each has the warning `unconfirmed`.
    #[track_caller]
    pub fn cannot_confirm(self) -> Self {
        self.has_only_proofs_that_are_confirmed(false)
    }

    #[track_caller]
    fn has_only_proofs_that_are_confirmed(self, confirmed: bool) -> Self {
        let proofs: Vec<&Bound> = self.bounds.iter().filter(|bound| bound.verdict == "proved").collect();
        assert!(!proofs.is_empty(), "no proof from {self}");
        for proof in proofs {
            let is_warned = proof.warnings.iter().any(|code| code == "unconfirmed");
            assert_eq!((proof.confirmed, is_warned), (confirmed, !confirmed), "{proof:?} from {self}");
        }
        self
    }
}

impl Bound {
    pub fn passes(&self) -> bool {
        ["proved", "trusted"].contains(&self.verdict.as_str())
    }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n--- stdout\n{}--- stderr\n{}", self.command, self.stdout, self.stderr)
    }
}
