//! The libraries from a registry or from git. Each is recorded when a proof first needs it.

use std::cell::RefCell;
use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt;
use std::path::PathBuf;
use std::rc::Rc;

use anyhow::{Context, Result};
use brbo_core::command_line::DepInfo;
use cargo_metadata::{Artifact, PackageId};

use super::build::{is_only_checked, is_readable, output_stem};
use super::{Unit, Workspace, check, is_library, name_and_version};
use crate::args::Common;
use crate::output::{GOOD, Output};
use crate::wrapper::{Origin, Record, Rehearsal};

/// One compilation of such a library.
#[derive(Clone, Copy)]
pub struct External<'a>(pub(super) &'a Artifact);

/// What this run has found out, by the stem of each library's outputs. An error says why there is no record.
#[derive(Default)]
pub(super) struct Records(RefCell<HashMap<PathBuf, Result<Rc<Record>, String>>>);

impl Workspace {
    /// The libraries that go by one of `names` in `unit`, or in those that are `read` with it, and have no models.
    /// Where a name stands for two versions, both are among them, since rustc prints them alike.
    pub fn external<'a>(
        &'a self,
        unit: &Unit<'a>,
        read: &BTreeSet<External<'a>>,
        names: &BTreeSet<String>,
    ) -> BTreeSet<External<'a>> {
        let is_wanted = |library: &&Artifact| {
            let (package, version) = name_and_version(&library.package_id.repr);
            [package, &library.target.name].iter().any(|name| names.contains(&name.replace('-', "_")))
                && is_library(library)
                && !is_readable(library)
                && !brbo_core::has_models(package, version)
        };
        let local = self.build.with_readable_dependencies(vec![unit.artifact]);
        let external: Vec<_> = read.iter().filter_map(|&library| self.record_of(library).ok()).collect();
        let records = local
            .iter()
            .filter_map(|krate| self.build.record(krate).ok())
            .chain(external.iter().map(|record| &**record));
        let direct = records
            .flat_map(|record| record.configuration.externs.values())
            .filter_map(|file| self.build.library(file));
        let mut found: BTreeMap<&PackageId, &Artifact> =
            direct.filter(is_wanted).map(|library| (&library.package_id, library)).collect();

        // Nothing read so far names an indirect dependency. If cargo built it twice, which build is meant is not known.
        let mut builds: BTreeMap<&PackageId, Vec<&Artifact>> = BTreeMap::new();
        for library in self.libraries_beside(unit).filter(is_wanted) {
            builds.entry(&library.package_id).or_default().push(library);
        }
        for (package, builds) in builds {
            if let [only] = builds[..] {
                found.entry(package).or_insert(only);
            }
        }
        found.into_values().map(External).collect()
    }

    /// The libraries that `unit` may depend on, directly or not.
    pub(super) fn libraries_beside<'a>(
        &'a self,
        unit: &Unit<'a>,
    ) -> impl Iterator<Item = &'a Artifact> + use<'a> {
        let is_checked = is_only_checked(unit.artifact);
        let is_beside = move |other: &&Artifact| {
            is_library(other) && !other.profile.test && is_only_checked(other) == is_checked
        };
        self.build.compiled.artifacts.iter().filter(is_beside)
    }

    /// Gets the records that these libraries lack. Tells whether all have one now.
    pub fn record(&self, libraries: &BTreeSet<External<'_>>, args: &Common, output: &Output) -> bool {
        let load = |External(library): External<'_>| {
            let manifest = library.manifest_path.as_std_path();
            Record::load(&output_stem(library), Origin::Rehearsal, manifest, &self.chain)
                .filter(Record::matches_sources)
        };
        let (mut records, mut lacking) = (self.external.0.borrow_mut(), Vec::new());
        for &library in libraries {
            if let Entry::Vacant(slot) = records.entry(library.stem()) {
                match load(library) {
                    Some(record) => drop(slot.insert(Ok(record.into()))),
                    None => lacking.push(library),
                }
            }
        }
        if !lacking.is_empty() {
            lacking.iter().for_each(|library| output.status(GOOD, "Reading", library));
            let failures = self
                .rehearse(&lacking, args)
                .unwrap_or_else(|error| vec![format!("{error:#}"); lacking.len()]);
            for (library, failure) in lacking.into_iter().zip(failures) {
                records.insert(library.stem(), load(library).map(Rc::new).ok_or(failure));
            }
        }
        libraries.iter().all(|library| records[&library.stem()].is_ok())
    }

    /// Gives the reason to tell for each library, should it still have no record.
    fn rehearse(&self, libraries: &[External<'_>], args: &Common) -> Result<Vec<String>> {
        let wanted: Vec<PathBuf> = libraries.iter().map(|library| library.stem()).collect();
        // A record is moved from here to its place, so both have to be on one file system.
        let beside = wanted[0].parent().context("its outputs are in no folder")?;
        let folder = tempfile::Builder::new().prefix("brbo-rehearsal-").tempdir_in(beside);
        let folder = folder.with_context(|| format!("could not write in `{}`", beside.display()))?;
        let scripts = self.build.compiled.build_scripts.clone();
        let rehearsal = Rehearsal { folder: folder.path().to_owned(), wanted, scripts };
        let general = match check::rehearse(args, &self.chain, &rehearsal) {
            Ok(()) => "it changed, or cargo compiled it in another way".to_owned(),
            Err(error) => format!("{error:#}"),
        };
        Ok(rehearsal
            .wanted
            .iter()
            .map(|stem| rehearsal.failure(stem).unwrap_or_else(|| general.clone()))
            .collect())
    }

    /// The record that [`Self::record`] got. The error says why the library cannot be read.
    pub fn record_of(&self, library: External<'_>) -> Result<Rc<Record>, String> {
        let known = self.external.0.borrow().get(&library.stem()).cloned();
        let record = known.unwrap_or_else(|| Err("it was not recorded".to_owned()))?;
        match record.dump() {
            Some(_) => Ok(record),
            None => Err("rustc did not write out its types and callees".to_owned()),
        }
    }
}

impl External<'_> {
    /// The bytes of Rust in it.
    pub fn size(self) -> u64 {
        let files = DepInfo::read(&self.stem().with_extension("d")).unwrap_or_default().files;
        let code = files.iter().filter(|file| file.extension() == Some("rs".as_ref()));
        code.filter_map(|file| Some(file.metadata().ok()?.len())).sum()
    }

    fn stem(self) -> PathBuf {
        output_stem(self.0)
    }
}

impl fmt::Display for External<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, version) = name_and_version(&self.0.package_id.repr);
        write!(f, "{name} v{version}")
    }
}

impl Ord for External<'_> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        (&self.0.package_id, &self.0.filenames).cmp(&(&other.0.package_id, &other.0.filenames))
    }
}

impl PartialOrd for External<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for External<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for External<'_> {}
