//! The packages that are measured. Each is written and compiled on first use, and runs are shared between sections.

use std::cell::OnceCell;
use std::path::PathBuf;
use std::time::Duration;

use brbo_tests::cases::{self, Claims, Labels, Package};
use brbo_tests::{Bound, Project};

use crate::measure::{self, Measured};

pub struct Workloads {
    brbo: PathBuf,
    pub scratch: PathBuf,
    all_cases: OnceCell<(Cases, Measured)>,
    large: OnceCell<Cases>,
}

/// A package of labelled claims, on which `cargo check` has nothing left to do.
pub struct Cases {
    pub project: Project,
    pub labels: Labels,
}

/// A labelled claim and what one run made of it.
#[derive(Clone, Copy)]
pub struct Decided<'a> {
    pub holds: bool,
    pub bound: &'a Bound,
}

impl Workloads {
    pub fn new(brbo: PathBuf, scratch: PathBuf) -> Self {
        Workloads { brbo, scratch, all_cases: OnceCell::new(), large: OnceCell::new() }
    }

    /// Every case, and a run with the default options.
    pub fn all_cases(&self) -> &(Cases, Measured) {
        self.all_cases.get_or_init(|| {
            let cases = self.of_sets("all", &cases::sets(), Claims::All);
            let measured = measure::afresh(&cases.project, "");
            (cases, measured)
        })
    }

    pub fn of_sets(&self, name: &str, sets: &[impl AsRef<str>], claims: Claims) -> Cases {
        self.cases(name, claims, |package| {
            sets.iter().for_each(|set| package.add(set.as_ref(), set.as_ref()))
        })
    }

    /// The true claims of the set `everyday`.
    pub fn small(&self) -> Cases {
        self.copies(1)
    }

    /// Ten copies of [`Workloads::small`].
    pub fn large(&self) -> &Cases {
        self.large.get_or_init(|| self.copies(10))
    }

    /// A package whose library is `source`.
    pub fn library(&self, name: &str, source: &str) -> Project {
        compiled(self.project(name).library(source))
    }

    pub fn project(&self, name: &str) -> Project {
        Project::new(&self.brbo.to_string_lossy(), &self.scratch.to_string_lossy(), &format!("-{name}"))
    }

    fn copies(&self, count: usize) -> Cases {
        self.cases(&format!("copies-{count}"), Claims::True, |package| {
            (0..count).for_each(|copy| package.add("everyday", &format!("copy{copy}")));
        })
    }

    fn cases(&self, name: &str, claims: Claims, fill: impl FnOnce(&mut Package)) -> Cases {
        let project = self.project(name);
        let mut package = Package::new(&project, claims);
        fill(&mut package);
        Cases { labels: package.finish(), project: compiled(project) }
    }
}

fn compiled(project: Project) -> Project {
    project.cargo("check").exits(0);
    project
}

impl Cases {
    /// Each labelled claim with its verdict in `measured`. Panics if one has none.
    pub fn decided<'a>(&self, measured: &'a Measured) -> Vec<Decided<'a>> {
        let with_verdict = |((file, line), &holds): (&(String, usize), _)| {
            let bound = measured.run.bounds.iter().find(|bound| bound.line == *line && bound.file == *file);
            Decided { holds, bound: bound.unwrap_or_else(|| panic!("no verdict for {file}:{line}")) }
        };
        self.labels.iter().map(with_verdict).collect()
    }
}

impl Decided<'_> {
    pub fn is_in(&self, set: &str) -> bool {
        self.bound.file.starts_with(&format!("src/{set}/"))
    }

    pub fn is_proved(&self) -> bool {
        self.bound.verdict == "proved"
    }

    pub fn time(&self) -> Duration {
        Duration::from_secs_f64(self.bound.seconds)
    }
}
