//! One call to check a piece of source. `bound` and `assume!` are in scope at its top level.

use std::io;
use std::path::{Path, PathBuf};

use super::check;
use crate::compiler::Compilation;
use crate::driver::{self, Options, Project, Session, Subject};
use crate::report::{Finding, Verdict};
use crate::source::{CrateConfig, Dependency, Edition, Files};

/// Registry crates that the source may name.
const DEPENDENCIES: [&str; 9] =
    ["brbo_macros", "arrayvec", "byteorder", "bytes", "heapless", "log", "smallvec", "tracing", "other"];

/// Asserts that each claim on a line with `// holds` is proved, and that none on a line with `// fails` passes.
#[track_caller]
pub(crate) fn assert_labels(source: &str) {
    assert_labels_of(source, &findings(source));
}

#[track_caller]
pub(crate) fn assert_labels_of(source: &str, findings: &[Finding]) {
    let mut faults = Vec::new();
    let labelled: Vec<_> = source
        .lines()
        .zip(1..)
        .filter(|(line, _)| line.contains("// holds") || line.contains("// fails"))
        .collect();
    assert!(!labelled.is_empty(), "no claim is labelled");
    for (line, number) in labelled {
        let here: Vec<_> = findings.iter().filter(|finding| finding.location.start.line == number).collect();
        assert!(!here.is_empty(), "no claim starts on line {number}: {line}\n{findings:#?}");
        for finding in here {
            let text: Vec<_> = finding
                .diagnostics
                .iter()
                .map(|d| d.to_text(|at| format!("line {}", at.start.line)))
                .collect();
            let right = if line.contains("// holds") {
                finding.verdict == Verdict::Proved
            } else {
                !finding.verdict.passes()
            };
            if !right || text.concat().contains("brbo crashed") {
                faults.push(format!(
                    "line {number} is {}: {}\n{}",
                    finding.verdict,
                    line.trim(),
                    text.join("\n")
                ));
            }
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n\n"));
}

pub(crate) fn verdicts(source: &str) -> Vec<Verdict> {
    findings(source).iter().map(|finding| finding.verdict).collect()
}

pub(crate) fn findings(source: &str) -> Vec<Finding> {
    with_project(source, |project| check(project, &Options::default())).unwrap().findings
}

/// The findings where the dependencies have these versions, and the others have none that is known.
pub(crate) fn findings_with_versions(source: &str, versions: &[(&str, &str)]) -> Vec<Finding> {
    let versions = versions.iter().map(|&(name, version)| (name.into(), version.into())).collect();
    let compilation = Some(Compilation { versions, ..Compilation::default() });
    with_compilation(source, compilation, &["unix"], |project| check(project, &Options::default()))
        .unwrap()
        .findings
}

/// The findings for a target whose operating system sets these cfgs.
pub(crate) fn findings_on(source: &str, system: &[&str]) -> Vec<Finding> {
    with_compilation(source, None, system, |project| check(project, &Options::default())).unwrap().findings
}

/// The program of the first claim, as extracted.
pub(crate) fn ir(source: &str) -> String {
    let extract = |session: &Session| {
        let claim = session.with(|sources| sources.claims().next()).expect("the source has a claim");
        session.extract(&Subject::Claim(claim), Default::default()).unwrap().program.to_string()
    };
    with_project(source, |project| driver::run(project, &Options::default(), extract)).unwrap()
}

pub(crate) fn with_project<T>(source: &str, body: impl FnOnce(&Project) -> T) -> T {
    with_compilation(source, None, &["unix"], body)
}

fn with_compilation<T>(
    source: &str,
    compilation: Option<Compilation>,
    system: &[&str],
    body: impl FnOnce(&Project) -> T,
) -> T {
    let dependency = |name: &str| Dependency { name: name.into(), package: name.into(), source: None };
    let config = CrateConfig {
        name: "demo".into(),
        root: "lib.rs".into(),
        edition: Edition::E2021,
        cfg: system.iter().copied().chain(["debug_assertions", "target_pointer_width=\"64\""]).collect(),
        env: Default::default(),
        dependencies: DEPENDENCIES.map(dependency).into(),
    };
    let import =
        if source.contains("\nuse brbo_macros") { "" } else { "\nuse brbo_macros::{assume, bound};" };
    body(&Project::new(&[config], 0, &OneFile { text: format!("{source}{import}"), compilation }))
}

struct OneFile {
    text: String,
    compilation: Option<Compilation>,
}

impl Files for OneFile {
    fn read(&self, path: &Path) -> io::Result<String> {
        if path == Path::new("lib.rs") { Ok(self.text.clone()) } else { Err(io::ErrorKind::NotFound.into()) }
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn compilation(&self, _: usize) -> Option<Compilation> {
        self.compilation.clone()
    }
}
