//! A scratch folder in which rustc compiles batches: into programs to run, and into the answers that brbo reads.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::{fs, io};

use brbo_core::command_line::{CommandLine, Rustc};
use brbo_core::{Compilation, CrateConfig, Dependency, Edition, Files, MirDump};
use cargo_metadata::Message;

use super::data;
use crate::{LIGHT_MACROS, Run};

/// The other crates whose collections are modelled, with their versions. They are in the repository's lock file.
const CRATES: [(&str, &str); 5] =
    [("arrayvec", "0.7"), ("byteorder", "1"), ("bytes", "1"), ("heapless", "0.9"), ("smallvec", "1")];

/// What every batch starts with. It has no line break, so that a line's number tells whose it is.
const HEADER: &str = "#![allow(warnings, arithmetic_overflow, unconditional_panic)] use brbo_macros::bound; \
                      include!(\"prelude.rs\"); include!(\"dispatch.rs\"); ";

/// What overflow does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Build {
    /// It panics.
    Dev,
    /// It wraps.
    Release,
}

pub(super) struct Workshop {
    root: PathBuf,
    /// Where the dependencies of [`CRATES`] are.
    indirect: PathBuf,
    /// The compiled file of each crate that a batch can name.
    libraries: BTreeMap<String, PathBuf>,
    versions: BTreeMap<String, String>,
}

impl Workshop {
    /// Compiles the crates that a batch can name.
    pub fn new(scratch: &Path, name: &str) -> Self {
        let (root, target) = (scratch.join(name), scratch.join("target"));
        fs::create_dir_all(root.join("src")).unwrap();
        let dependencies = CRATES.map(|(name, version)| format!("{name} = {version:?}\n")).concat();
        let manifest = format!(
            "[package]\nname = \"{name}\"\nedition = \"2021\"\n[dependencies]\n{dependencies}[workspace]\n\
             [profile.dev]\ndebug = false\ndebug-assertions = false\noverflow-checks = true\n\
             incremental = false\ncodegen-units = 1\n"
        );
        fs::write(root.join("Cargo.toml"), manifest).unwrap();
        fs::copy(crate::repository().join("Cargo.lock"), root.join("Cargo.lock")).unwrap();
        fs::write(root.join("src/lib.rs"), "").unwrap();
        fs::write(root.join("brbo_macros.rs"), format!("extern crate proc_macro; {LIGHT_MACROS}")).unwrap();
        for file in ["dispatch.rs", "other.rs", "prelude.rs", "runtime.rs"] {
            fs::write(root.join(file), data(file)).unwrap();
        }

        let (mut libraries, mut versions) = (BTreeMap::new(), BTreeMap::new());
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--offline", "--message-format=json", "--target-dir"]).arg(&target);
        for message in Message::parse_stream(Run::of(cargo.current_dir(&root)).exits(0).stdout.as_bytes()) {
            if let Message::CompilerArtifact(built) = message.unwrap()
                && CRATES.iter().any(|(name, _)| *name == built.target.name)
            {
                let (_, version) = built.package_id.repr.rsplit_once('@').expect("an id ends in a version");
                versions.insert(built.target.name.clone(), version.to_owned());
                libraries.insert(built.target.name, built.filenames[0].clone().into());
            }
        }
        for (name, kind) in [("brbo_macros", "proc-macro"), ("other", "rlib")] {
            let mut rustc = Command::new(rustc());
            rustc.args([&format!("{name}.rs"), "--edition=2021", "--crate-type", kind]).current_dir(&root);
            Run::of(&mut rustc).exits(0);
            let file = Run::of(rustc.arg("--print=file-names")).exits(0).stdout;
            libraries.insert(name.to_owned(), root.join(file.trim()));
        }
        Workshop { root, indirect: target.join("debug/deps"), libraries, versions }
    }

    /// Compiles a program with the probes. The error is rustc's, with a line for each mistake.
    pub fn program(&self, source: &str, build: Build) -> Result<PathBuf, String> {
        fs::write(self.root.join("program.rs"), format!("{HEADER}#[macro_use] mod runtime; {source}"))
            .unwrap();
        let mut rustc = Command::new(rustc());
        rustc.args(["program.rs", "-Ccodegen-units=1", "--error-format=short"]).args(self.arguments(build));
        let run = Run::of(rustc.current_dir(&self.root));
        if run.status == Some(0) { Ok(self.root.join("program")) } else { Err(run.stderr) }
    }

    /// Checks a library, and asks rustc for its answers in the way that `cargo brbo` does.
    pub fn library(&self, source: &str, build: Build) -> Library {
        let (root, folder) = (self.root.join("batch.rs"), self.root.join("dump"));
        fs::write(&root, format!("{HEADER}{source}")).unwrap();
        let _ = fs::remove_dir_all(&folder);
        let own = ["--crate-name=batch", "--crate-type=lib", "--emit=dep-info,metadata", "--out-dir"];
        let words =
            own.map(OsString::from).into_iter().chain([self.root.clone().into(), root.clone().into()]);
        let line = CommandLine::parse(words.chain(self.arguments(build).map(OsString::from))).unwrap();
        let rustc = Rustc { programs: &[rustc()], env: &[], scratch: &self.root };
        let configuration = rustc.configuration(&line).unwrap();
        if rustc.dump(&line, &configuration, &folder).is_none() {
            panic!("rustc gave no dump: {}", Run::of(&mut rustc.command(&line).unwrap()));
        }
        let unread = |name: &String| Dependency { name: name.clone(), package: name.clone(), source: None };
        Library {
            config: CrateConfig {
                name: "batch".into(),
                root,
                edition: Edition::E2021,
                cfg: configuration.cfg.iter().collect(),
                env: BTreeMap::new(),
                dependencies: self.libraries.keys().map(unread).collect(),
            },
            compilation: configuration.compilation(self.versions.clone(), Some(Arc::new(Dump(folder)))),
        }
    }

    fn arguments(&self, build: Build) -> impl Iterator<Item = String> {
        let common = [
            "--edition=2021".to_owned(),
            "-Cdebug-assertions=off".to_owned(),
            format!("-Coverflow-checks={}", build == Build::Dev),
            format!("-Ldependency={}", self.indirect.display()),
        ];
        let externs = self.libraries.iter().map(|(name, file)| format!("--extern={name}={}", file.display()));
        common.into_iter().chain(externs)
    }
}

fn rustc() -> OsString {
    std::env::var_os("RUSTC").unwrap_or("rustc".into())
}

/// A batch as brbo gets it. Its files last until the workshop checks the next one.
pub(super) struct Library {
    pub config: CrateConfig,
    pub compilation: Compilation,
}

impl Files for Library {
    fn read(&self, path: &Path) -> io::Result<String> {
        fs::read_to_string(path)
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn compilation(&self, _: usize) -> Option<Compilation> {
        Some(self.compilation.clone())
    }
}

struct Dump(PathBuf);

impl MirDump for Dump {
    fn names(&self) -> Vec<String> {
        crate::entries(&self.0)
            .iter()
            .map(|file| file.file_name().unwrap().to_string_lossy().into())
            .collect()
    }

    fn read(&self, name: &str) -> io::Result<String> {
        fs::read_to_string(self.0.join(name))
    }
}
