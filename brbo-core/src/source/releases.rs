//! The releases of other crates whose source the models were checked against.
//!
//! Models find a crate by the first segment of a [`Def::Foreign`](super::Def::Foreign) path. For any other
//! release that segment is `package@version`, so no model applies, however the path is imported or renamed.

use std::fmt;

use semver::Version;

use super::names::BRBO_MACROS;
use super::{CrateId, Def, Dependency, ScopeId, Sources};
use crate::compiler::Compilation;

struct Checked {
    package: &'static str,
    oldest: &'static str,
    /// The first release that may be incompatible with the newest one that was read.
    first_unchecked: &'static str,
}

const CHECKED: [Checked; 24] = [
    Checked { package: "anyhow", oldest: "1.0.0", first_unchecked: "2.0.0-0" },
    Checked { package: "arrayvec", oldest: "0.4.0", first_unchecked: "0.8.0-0" },
    Checked { package: "async_trait", oldest: "0.1.43", first_unchecked: "0.2.0-0" },
    Checked { package: "base64", oldest: "0.21.0", first_unchecked: "0.23.0-0" },
    Checked { package: "byteorder", oldest: "0.5.3", first_unchecked: "2.0.0-0" },
    Checked { package: "bytes", oldest: "0.4.0", first_unchecked: "2.0.0-0" },
    Checked { package: "eyre", oldest: "0.4.3", first_unchecked: "0.7.0-0" },
    Checked { package: "futures", oldest: "0.3.0", first_unchecked: "0.4.0-0" },
    Checked { package: "futures_util", oldest: "0.3.0", first_unchecked: "0.4.0-0" },
    Checked { package: "heapless", oldest: "0.5.0", first_unchecked: "0.10.0-0" },
    Checked { package: "hex", oldest: "0.4.0", first_unchecked: "0.5.0-0" },
    Checked { package: "indexmap", oldest: "2.0.0", first_unchecked: "3.0.0-0" },
    Checked { package: "itertools", oldest: "0.12.0", first_unchecked: "0.17.0-0" },
    Checked { package: "itoa", oldest: "1.0.1", first_unchecked: "2.0.0-0" },
    Checked { package: "log", oldest: "0.3.1", first_unchecked: "0.5.0-0" },
    Checked { package: "memchr", oldest: "2.0.0", first_unchecked: "3.0.0-0" },
    Checked { package: "parking_lot", oldest: "0.12.0", first_unchecked: "0.13.0-0" },
    Checked { package: "percent_encoding", oldest: "2.1.0", first_unchecked: "3.0.0-0" },
    Checked { package: "pin_project", oldest: "1.0.12", first_unchecked: "2.0.0-0" },
    Checked { package: "pin_project_lite", oldest: "0.2.9", first_unchecked: "0.3.0-0" },
    Checked { package: "serde_json", oldest: "1.0.0", first_unchecked: "2.0.0-0" },
    Checked { package: "smallvec", oldest: "0.6.10", first_unchecked: "2.0.0-beta.5" },
    Checked { package: "tokio", oldest: "1.0.1", first_unchecked: "2.0.0-0" },
    Checked { package: "tracing", oldest: "0.1.0", first_unchecked: "0.2.0-0" },
];

/// The modelled macros that every checked release of a package exports from its root.
pub fn exports_macro(package: &[String], name: &str) -> bool {
    matches!(
        (package.concat().as_str(), name, package.len()),
        ("log" | "tracing", "trace" | "debug" | "info" | "warn" | "error", 1)
            | ("anyhow", "anyhow" | "bail", 1)
    )
}

/// Stands for the version of a dependency that a compilation does not list.
const UNKNOWN_VERSION: &str = "unknown";

/// A crate's dependency on a checked release of a modelled package.
pub struct Release {
    dependent: CrateId,
    package: &'static str,
    version: Version,
}

/// A release of a modelled package that the models do not apply to.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct UncheckedRelease {
    package: String,
    version: String,
}

impl UncheckedRelease {
    /// The release that the first segment of a foreign path names, if it is an unchecked one.
    pub fn named(first_segment: &str) -> Option<Self> {
        let (package, version) = first_segment.split_once('@')?;
        Some(Self { package: package.to_owned(), version: version.to_owned() })
    }

    pub fn advice(&self) -> String {
        format!("use a version of `{}` that docs/models.md lists", self.package)
    }
}

impl fmt::Display for UncheckedRelease {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { package, version } = self;
        if version == UNKNOWN_VERSION {
            write!(f, "the models of `{package}` are not used, since its version is not known")
        } else {
            write!(f, "the models of `{package}` were not checked against version {version}")
        }
    }
}

/// Whether brbo has models of this release of a package. They stand in for its source, which is then never needed.
pub fn has_models(package: &str, release: &str) -> bool {
    let checked = CHECKED.iter().find(|checked| checked.package == package.replace('-', "_"));
    checked.zip(Version::parse(release).ok()).is_some_and(|(checked, release)| checked.covers(&release))
}

/// The package that the first segment of a foreign path names, unless its models stand in for its source.
pub fn unmodelled_package(first_segment: &str) -> Option<&str> {
    let is_modelled = CHECKED.iter().any(|checked| checked.package == first_segment);
    first_segment.split('@').next().filter(|package| !is_modelled && *package != BRBO_MACROS)
}

impl Checked {
    fn covers(&self, release: &Version) -> bool {
        (version(self.oldest)..version(self.first_unchecked)).contains(release)
    }
}

fn version(text: &str) -> Version {
    Version::parse(text).expect("brbo's own version numbers are well formed")
}

/// What paths into the dependency start with. Without a compilation no version is known, and the models apply.
pub fn first_segment(
    dependent: CrateId,
    dependency: &Dependency,
    compilation: Option<&Compilation>,
    releases: &mut Vec<Release>,
) -> String {
    let package = dependency.package.replace('-', "_");
    let (Some(checked), Some(compilation)) =
        (CHECKED.iter().find(|checked| checked.package == package), compilation)
    else {
        return package;
    };
    let given = compilation.versions.get(&dependency.name.replace('-', "_"));
    let given = given.map_or(UNKNOWN_VERSION, String::as_str);
    match Version::parse(given) {
        Ok(found) if checked.covers(&found) => {
            releases.push(Release { dependent, package: checked.package, version: found });
            package
        }
        _ => format!("{package}@{given}"),
    }
}

impl Sources {
    /// Whether some crate that was read depends on a release of `package` that is older than `limit`.
    /// Values do not record which release their type is from, so the oldest one decides for all.
    pub fn uses_release_before(&self, package: &str, limit: &str) -> bool {
        self.releases.iter().any(|release| {
            release.package == package
                && self[release.dependent].root.is_some()
                && release.version < version(limit)
        })
    }

    /// Whether the package is `futures` or a part of it, in a release whose macros were read.
    pub fn has_known_futures_macros(&self, package: &str) -> bool {
        matches!(package, "futures" | "futures_util") && !self.uses_release_before(package, "0.3.31")
    }

    /// `first_segment`, with a version if no crate that was read depends on a checked release of that package. The
    /// compiler's paths, unlike those in the source, carry no version and may lead into indirect dependencies.
    pub fn with_unchecked_version(&self, first_segment: &str) -> String {
        let is_modelled = CHECKED.iter().any(|checked| checked.package == first_segment);
        if !is_modelled || self[self.root].compilation.is_none() {
            return first_segment.to_owned();
        }
        let externs =
            self.crates.iter().filter(|krate| krate.root.is_some()).flat_map(|krate| krate.externs.values());
        let known = externs.filter_map(|def| if let Def::Foreign(path) = def { path.first() } else { None });
        // The package's bare name, which stands for a checked release, sorts first.
        let best = known.filter(|known| known.split('@').next() == Some(first_segment)).min();
        best.cloned().unwrap_or_else(|| format!("{first_segment}@{UNKNOWN_VERSION}"))
    }

    /// Whether the crate of `scope` depends on the package twice, directly or not. rustc prints the paths into both alike.
    pub fn has_two_releases_of(&self, scope: ScopeId, first_segment: &str) -> bool {
        let package = |segment: &str| segment.split('@').next().map(str::to_owned);
        let is_it =
            |def: &&Def| matches!(def, Def::Foreign(path) if package(&path[0]) == package(first_segment));
        let (externs, compilation) = (&self[self[scope].krate].externs, self.compilation(scope));
        let versions = externs
            .iter()
            .filter(|(_, def)| is_it(def))
            .filter_map(|(name, _)| compilation?.versions.get(name));
        let mut repeated = self[self.root].compilation.iter().flat_map(|root| &root.repeated_libraries);
        versions.count() > 1 || repeated.any(|name| package(name) == package(first_segment))
    }

    /// The first segment of paths into the crate that `scope` knows by `name`, if that crate was not read.
    pub fn foreign_package(&self, scope: ScopeId, name: &str) -> Option<&str> {
        match self[self[scope].krate].externs.get(name)? {
            Def::Foreign(path) => path.first().map(String::as_str),
            _ => None,
        }
    }
}
