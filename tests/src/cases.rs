//! Turns the labelled claims in `tests/cases` into a package. Every module of every folder there is picked up.

use std::collections::BTreeMap;
use std::path::Path;

use crate::{Project, entries, repository};

const HOLDS: &str = "] // holds";
const FAILS: &str = "] // fails";
/// It holds with overflow checks on, and fails without.
const WRAPS: &str = "] // wraps";

/// Whether the claim at each file and line holds.
pub type Labels = BTreeMap<(String, usize), bool>;

/// Makes `project` a package with a module for each of the chosen sets.
pub fn gather(project: &Project, wanted: impl Fn(&str) -> bool) -> Labels {
    let mut package = Package::new(project, Claims::All);
    for set in sets().iter().filter(|set| wanted(set)) {
        package.add(set, set);
    }
    package.finish()
}

/// Whether the claim at this line of a gathered package holds only with overflow checks on.
pub fn is_labelled_wraps(project: &Project, file: &str, line: usize) -> bool {
    project.read(file).lines().nth(line - 1).is_some_and(|text| text.contains(WRAPS))
}

/// The names of the folders of cases.
pub fn sets() -> Vec<String> {
    entries(&repository().join("tests/cases"))
        .iter()
        .filter(|set| set.is_dir())
        .map(|set| stem(set))
        .collect()
}

/// Which of the cases' claims a package gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Claims {
    All,
    True,
}

/// A package of cases that is being written.
pub struct Package<'a> {
    project: &'a Project,
    claims: Claims,
    root: String,
    labels: Labels,
}

impl<'a> Package<'a> {
    pub fn new(project: &'a Project, claims: Claims) -> Self {
        Package { project, claims, root: String::new(), labels: Labels::new() }
    }

    /// Copies the files of `set` into a module named `parent`.
    pub fn add(&mut self, set: &str, parent: &str) {
        self.root += &format!("#[allow(warnings)] pub mod {parent} {{");
        let files = entries(&repository().join("tests/cases").join(set));
        for source in files.iter().filter(|file| file.extension().is_some_and(|end| end == "rs")) {
            self.root += &format!(" pub mod {};", stem(source));
            let file = format!("src/{parent}/{}.rs", stem(source));
            let text = self.label(&file, &std::fs::read_to_string(source).unwrap());
            // Each module is written as a child of the crate root.
            self.project.write(&file, text.replace("crate::", &format!("crate::{parent}::")));
        }
        self.root += " }\n";
    }

    pub fn finish(self) -> Labels {
        self.project.package(".", "cases", "[workspace]").write("src/lib.rs", self.root);
        assert!(!self.labels.is_empty());
        self.labels
    }

    /// Records the labels in `text`, and returns it with the unwanted claims blanked.
    fn label(&mut self, file: &str, text: &str) -> String {
        let mut kept = String::new();
        for (line, number) in text.lines().zip(1..) {
            let holds = line.contains(HOLDS) || line.contains(WRAPS);
            let labelled = line.contains("bound(") && (holds || line.contains(FAILS));
            if !labelled || holds || self.claims == Claims::All {
                self.labels.extend(labelled.then(|| ((file.to_owned(), number), holds)));
                kept += line;
            }
            kept.push('\n');
        }
        kept
    }
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap().to_str().unwrap().to_owned()
}
