//! Turns the labelled claims in `tests/cases` into a package. Every module of every folder there is picked up.

use std::collections::BTreeMap;
use std::path::Path;

use crate::{Project, entries, repository};

const HOLDS: &str = "] // holds";
const FAILS: &str = "] // fails";
/// It holds with overflow checks on, and fails without.
const WRAPS: &str = "] // wraps";

/// The file of a set that holds its `[dependencies]` table.
const DEPENDENCIES: &str = "dependencies.toml";
/// The file of a set that holds its edition's year, where that is not 2021.
const EDITION: &str = "edition";

/// Whether the claim at each file and line holds.
pub type Labels = BTreeMap<(String, usize), bool>;

/// Makes `project` a package with a module for each of the chosen sets.
///
/// A set with an edition or dependencies of its own becomes another default member of that package's workspace.
pub fn gather(project: &Project, wanted: impl Fn(&str) -> bool) -> Labels {
    let (members, modules): (Vec<_>, Vec<_>) =
        all_sets().filter(|set| wanted(set)).partition(|set| needs_own_package(set));
    let mut package = Package::new(project, Claims::All);
    modules.iter().for_each(|set| package.add(set, set));
    let mut labels = package.finish();
    if !members.is_empty() {
        let defaults = [&[".".to_owned()], &members[..]].concat();
        project.append("Cargo.toml", &format!("members = {members:?}\ndefault-members = {defaults:?}\n"));
    }
    labels.extend(members.iter().flat_map(|set| member(project, set)));
    labels
}

/// Writes `set` as a package in a folder of the same name.
fn member(project: &Project, set: &str) -> Labels {
    let mut package = Package { folder: format!("{set}/"), ..Package::new(project, Claims::All) };
    package.add(set, set);
    let dependencies = setting(set, DEPENDENCIES).unwrap_or_default();
    project.package(set, set, dependencies.trim_start_matches("[dependencies]"));
    if let Some(edition) = setting(set, EDITION) {
        project.edit(&format!("{set}/Cargo.toml"), "\"2021\"", &format!("{:?}", edition.trim()));
    }
    package.write_root()
}

/// Whether the claim at this line of a gathered package holds only with overflow checks on.
pub fn is_labelled_wraps(project: &Project, file: &str, line: usize) -> bool {
    project.read(file).lines().nth(line - 1).is_some_and(|text| text.contains(WRAPS))
}

/// The names of the folders of cases that can share one package.
pub fn sets() -> Vec<String> {
    all_sets().filter(|set| !needs_own_package(set)).collect()
}

fn all_sets() -> impl Iterator<Item = String> {
    entries(&repository().join("tests/cases")).into_iter().filter(|set| set.is_dir()).map(|set| stem(&set))
}

fn needs_own_package(set: &str) -> bool {
    [DEPENDENCIES, EDITION].iter().any(|file| setting(set, file).is_some())
}

fn setting(set: &str, file: &str) -> Option<String> {
    std::fs::read_to_string(repository().join("tests/cases").join(set).join(file)).ok()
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
    /// Its path in the project, with a slash at the end. Empty for the project's root.
    folder: String,
    claims: Claims,
    root: String,
    labels: Labels,
}

impl<'a> Package<'a> {
    pub fn new(project: &'a Project, claims: Claims) -> Self {
        Package { project, folder: String::new(), claims, root: String::new(), labels: Labels::new() }
    }

    /// Copies the files of `set` into a module named `parent`.
    pub fn add(&mut self, set: &str, parent: &str) {
        self.root += &format!("#[allow(warnings)] pub mod {parent} {{");
        let files = entries(&repository().join("tests/cases").join(set));
        for source in files.iter().filter(|file| file.extension().is_some_and(|end| end == "rs")) {
            self.root += &format!(" pub mod {};", stem(source));
            let file = format!("{}src/{parent}/{}.rs", self.folder, stem(source));
            let text = self.label(&file, &std::fs::read_to_string(source).unwrap());
            // Each module is written as a child of the crate root.
            self.project.write(&file, text.replace("crate::", &format!("crate::{parent}::")));
        }
        self.root += " }\n";
    }

    pub fn finish(self) -> Labels {
        self.project.package(".", "cases", "[workspace]");
        self.write_root()
    }

    fn write_root(self) -> Labels {
        self.project.write(&format!("{}src/lib.rs", self.folder), self.root);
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
