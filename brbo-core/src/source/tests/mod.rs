//! Small crates, held in memory, and what the loader makes of them.

mod claims;
mod macros;
mod names;
mod text;

use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path, PathBuf};

use super::*;

/// Files, each introduced by a line `//- path`. Text before the first such line is `lib.rs`.
struct Fixture(BTreeMap<PathBuf, String>);

impl Fixture {
    fn new(text: &str) -> Self {
        let mut parts = text.split("//- ");
        let root = ("lib.rs".into(), parts.next().unwrap().to_owned());
        let others =
            parts.map(|part| part.split_once('\n').unwrap()).map(|(path, text)| (path.into(), text.into()));
        Self(others.chain([root]).collect())
    }
}

impl Files for Fixture {
    fn read(&self, path: &Path) -> io::Result<String> {
        self.0.get(&self.canonical(path)).cloned().ok_or(io::ErrorKind::NotFound.into())
    }

    /// A folder called `link` is a symlink to its parent.
    fn canonical(&self, path: &Path) -> PathBuf {
        let mut canonical = PathBuf::new();
        for component in path.components() {
            match component {
                Component::ParentDir => drop(canonical.pop()),
                Component::Normal(name) if name != "link" => canonical.push(name),
                _ => {}
            }
        }
        canonical
    }
}

/// Runs `inspect` on the crate. It can name `brbo_macros` (also as `renamed`), the local crate `sibling`
/// (`sibling.rs`), and the unread crates `far`, `smallvec` and `cfg_if`.
fn with_edition<T: Send>(edition: Edition, text: &str, inspect: impl FnOnce(&Sources) -> T + Send) -> T {
    let dependency =
        |name: &str, package: &str, source| Dependency { name: name.into(), package: package.into(), source };
    let config = |name: &str, local: Option<Dependency>| CrateConfig {
        name: name.into(),
        root: format!("{name}.rs").into(),
        edition,
        cfg: ["unix", "feature=\"on\"", "target_pointer_width=\"32\""].into_iter().collect(),
        env: [("OUT_DIR".into(), "out".into())].into(),
        dependencies: [
            dependency("brbo_macros", "brbo-macros", None),
            dependency("renamed", "brbo-macros", None),
            dependency("far", "far-away", None),
            dependency("smallvec", "smallvec", None),
            dependency("cfg_if", "cfg-if", None),
        ]
        .into_iter()
        .chain(local)
        .collect(),
    };
    let crates = [config("lib", Some(dependency("sibling", "sibling", Some(1)))), config("sibling", None)];
    std::thread::scope(|scope| {
        let run = || inspect(&Sources::load(&crates, 0, &Fixture::new(text)).unwrap());
        std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, run).unwrap().join().unwrap()
    })
}

fn with<T: Send>(text: &str, inspect: impl FnOnce(&Sources) -> T + Send) -> T {
    with_edition(Edition::E2021, text, inspect)
}

fn function<'a>(sources: &'a Sources, name: &str) -> &'a Function {
    sources.functions().map(|id| &sources[id]).find(|function| function.name == name).unwrap()
}

/// The scope and the statements, items aside, of the function called `probe`.
fn probe(sources: &Sources) -> (ScopeId, impl Iterator<Item = &syn::Stmt>) {
    let probe = function(sources, "probe");
    let body = probe.body.as_ref().unwrap();
    let statements = body.stmts.iter().filter(|statement| !matches!(statement, syn::Stmt::Item(_)));
    (sources.block_scope(probe.scope, body).unwrap(), statements)
}
