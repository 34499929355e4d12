//! The models that are written in Rust, which are loaded as one more crate. The build script embeds them.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::names::{Space, Visibility};
use super::{Cfg, CrateConfig, Def, Edition, Files, FnId, Owner, ScopeId, Sources};
use crate::compiler::{Compilation, MirDump};

struct File {
    name: &'static str,
    text: &'static str,
}

const SOURCES: &[File] = include!(concat!(env!("OUT_DIR"), "/library_sources.rs"));
const DUMP: &[File] = include!(concat!(env!("OUT_DIR"), "/library_dump.rs"));

/// Stands for the folder of the library's files.
const FOLDER: &str = "<brbo>";
/// The modules that stand for the package of their name.
const PACKAGES: [&str; 7] =
    ["bytes", "futures", "indexmap", "itertools", "itoa", "percent_encoding", "tokio"];

fn text_of(files: &[File], name: &str) -> io::Result<String> {
    let index = files.binary_search_by_key(&name, |file| file.name).or(Err(io::ErrorKind::NotFound))?;
    Ok(files[index].text.to_owned())
}

/// A project with the library as its last crate.
pub struct WithLibrary<'f> {
    pub configs: Vec<CrateConfig>,
    files: &'f dyn Files,
}

impl<'f> WithLibrary<'f> {
    pub fn new(configs: &[CrateConfig], files: &'f dyn Files) -> Self {
        let library = CrateConfig {
            name: FOLDER.to_owned(),
            root: Path::new(FOLDER).join("lib.rs"),
            edition: Edition::E2024,
            cfg: Cfg::default(),
            env: Default::default(),
            dependencies: Vec::new(),
        };
        WithLibrary { configs: configs.iter().cloned().chain([library]).collect(), files }
    }

    fn is_for_absent_package(&self, file: &str) -> bool {
        let module = file.split(['/', '.']).next().unwrap_or(file);
        let mut dependencies = self.configs.iter().flat_map(|config| &config.dependencies);
        let is_for = |package: &str| {
            package.replace('-', "_") == module || (package, module) == ("futures-util", "futures")
        };
        PACKAGES.contains(&module) && !dependencies.any(|found| is_for(&found.package))
    }
}

impl Files for WithLibrary<'_> {
    fn read(&self, path: &Path) -> io::Result<String> {
        let Ok(inside) = path.strip_prefix(FOLDER) else { return self.files.read(path) };
        let name = inside.to_string_lossy().replace('\\', "/");
        if self.is_for_absent_package(&name) { Ok(String::new()) } else { text_of(SOURCES, &name) }
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        if path.starts_with(FOLDER) { path.to_owned() } else { self.files.canonical(path) }
    }

    fn compiled(&self) -> &[PathBuf] {
        self.files.compiled()
    }

    fn compilation(&self, index: usize) -> Option<Compilation> {
        if index + 1 < self.configs.len() {
            return self.files.compilation(index);
        }
        Some(Compilation {
            directory: FOLDER.into(),
            dump: Some(Arc::new(Embedded)),
            ..Compilation::default()
        })
    }
}

struct Embedded;

impl MirDump for Embedded {
    fn names(&self) -> Vec<String> {
        DUMP.iter().map(|file| file.name.to_owned()).collect()
    }

    fn read(&self, name: &str) -> io::Result<String> {
        text_of(DUMP, name)
    }
}

impl Sources {
    pub fn is_in_library(&self, scope: ScopeId) -> bool {
        self[scope].krate.index() + 1 == self.crates.len()
    }

    /// The library's public function `name`, in the module at a path such as `standard::option`.
    pub fn library_function(&self, module: &str, name: &str) -> Option<FnId> {
        match self
            .library_item(module.split("::").chain([name]).map(str::to_owned).collect(), Space::Value)?
        {
            Def::Fn(id) if matches!(self[id].visibility, Visibility::Public) => Some(id),
            _ => None,
        }
    }

    /// The item at a path that starts with another crate's package. The library's types stand in for the real ones.
    pub(super) fn foreign_item(&self, path: Vec<String>, space: Space) -> Def {
        let may_be_modelled = space == Space::Type && PACKAGES.contains(&path[0].as_str());
        match may_be_modelled.then(|| self.library_item(path.clone(), space)).flatten() {
            Some(adt @ Def::Adt(_)) => adt,
            _ => Def::Foreign(path),
        }
    }

    fn library_item(&self, path: Vec<String>, space: Space) -> Option<Def> {
        let root = self.crates.last()?.root?;
        self.exported(root, self[root].krate, path, space)
    }

    /// The library's traits stand for real ones, whose methods the user's code does not find by their names.
    pub(super) fn hide_library_traits(&mut self) {
        let mut by_name = std::mem::take(&mut self.associated_functions);
        for functions in by_name.values_mut() {
            functions.retain(|&id| {
                !(self.is_in_library(self[id].scope) && matches!(self[id].owner, Owner::Trait(_)))
            });
        }
        self.associated_functions = by_name;
    }
}
