//! Typing on small crates, with and without rustc's answers.

mod answers;
mod lookup;
mod select;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use super::*;
use crate::compiler::{Compilation, MirDump};
use crate::source::{CrateConfig, Edition, Files, STACK_SIZE};

struct OneFile<'t> {
    text: &'t str,
    dump: Option<Arc<Dumped>>,
}

/// The name and the text of each file of a dump.
struct Dumped(std::collections::BTreeMap<String, String>);

impl MirDump for Dumped {
    fn names(&self) -> Vec<String> {
        self.0.keys().cloned().collect()
    }

    fn read(&self, name: &str) -> io::Result<String> {
        Ok(self.0[name].clone())
    }
}

impl Files for OneFile<'_> {
    fn read(&self, _: &Path) -> io::Result<String> {
        Ok(self.text.to_owned())
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn compilation(&self, _: usize) -> Option<Compilation> {
        Some(Compilation { dump: Some(self.dump.clone()?), ..Compilation::default() })
    }
}

/// What the installed rustc says about `text`.
fn compile(text: &str) -> Dumped {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("lib.rs"), text).unwrap();
    let mut rustc = std::process::Command::new("rustc");
    rustc.current_dir(folder.path()).env("RUSTC_BOOTSTRAP", "1");
    rustc.args(["lib.rs", "--edition=2021", "--crate-type=lib", "--emit=metadata", "-Awarnings"]);
    let run = rustc.args(Compilation::dump_arguments("dump".as_ref())).output().unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    let files = fs::read_dir(folder.path().join("dump")).unwrap().map(Result::unwrap);
    Dumped(
        files
            .map(|file| (file.file_name().into_string().unwrap(), fs::read_to_string(file.path()).unwrap()))
            .collect(),
    )
}

fn with_types<T: Send>(text: &str, dump: Option<Dumped>, inspect: impl FnOnce(&Types) -> T + Send) -> T {
    let config = CrateConfig {
        name: "lib".into(),
        root: "lib.rs".into(),
        edition: Edition::E2021,
        cfg: ["target_pointer_width=\"64\""].into_iter().collect(),
        env: Default::default(),
        dependencies: Vec::new(),
    };
    let run = || {
        let sources = Sources::load(&[config], 0, &OneFile { text, dump: dump.map(Arc::new) }).unwrap();
        inspect(&Types::new(&sources, |_, _, _| None))
    };
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, run).unwrap().join().unwrap()
    })
}

fn function(types: &Types, name: &str) -> FnId {
    types.sources.functions().find(|&id| types.sources[id].name == name).unwrap()
}

/// A type as the crate's root would mean it.
fn ty(types: &Types, text: &str) -> Ty {
    let root = types.sources[function(types, "probe")].scope;
    types.lower(&Env::plain(root), &syn::parse_str(text).unwrap())
}

/// Each function in these tests has a string as its whole body, which says which one it is.
fn label(types: &Types, callee: &Callee) -> String {
    let body = types.sources[callee.function].body.as_ref().unwrap();
    let [syn::Stmt::Expr(syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(label), .. }), _)] =
        &body.stmts[..]
    else {
        panic!("`{}` has no label", types.sources[callee.function].path)
    };
    label.value()
}

#[test]
fn aliases_and_imports_lead_to_one_type() {
    let text = "use std::collections::VecDeque as Queue; type Rows<T> = Vec<Queue<T>>; fn probe() {}";
    with_types(text, None, |types| {
        assert_eq!(ty(types, "Rows<u8>"), Ty::seq(SeqKind::Vec, Ty::seq(SeqKind::Deque, Ty::U8)));
    });
}

#[test]
fn a_type_of_the_crate_hides_a_standard_one() {
    with_types("struct Vec<T>(T); fn probe() {}", None, |types| {
        assert!(ty(types, "Vec<u8>").adt().is_some());
        assert_eq!(ty(types, "std::vec::Vec<u8>"), Ty::seq(SeqKind::Vec, Ty::U8));
    });
}

#[test]
fn an_alias_that_never_ends_is_unknown() {
    with_types("type Loop = Loop; fn probe() {}", None, |types| assert_eq!(ty(types, "Loop"), Ty::Unknown));
}

#[test]
fn fields_take_the_types_arguments() {
    with_types("struct Pair<A, B> { a: A, b: Vec<B> } fn probe() {}", None, |types| {
        let fields: Vec<_> =
            types.fields(&ty(types, "Pair<bool, u8>"), 0).into_iter().map(|field| field.ty).collect();
        assert_eq!(fields, [Ty::Bool, Ty::seq(SeqKind::Vec, Ty::U8)]);
    });
}

#[test]
fn types_agree_unless_a_known_part_differs() {
    with_types("struct Own; fn probe() {}", None, |types| {
        let agree = |a, b| ty(types, a).agrees_with(&ty(types, b));
        assert!(
            agree("Vec<_>", "Vec<u8>") && agree("&Vec<u8>", "&[u8]") && agree("Box<Own>", "Box<dyn Send>")
        );
        assert!(!agree("Vec<u8>", "Vec<u16>") && !agree("&[u8]", "&Vec<u8>") && !agree("&Own", "&mut Own"));
    });
}

#[test]
fn what_types_have_in_common_keeps_no_count_of_pointers() {
    with_types("fn probe() {}", None, |types| {
        let common = |a, b| ty(types, a).common(&ty(types, b));
        assert_eq!(common("&Vec<u8>", "&Vec<char>"), ty(types, "&Vec<_>"));
        assert_eq!(common("&u8", "&bool").pointers_around_unknown(), Some(1));
        assert_eq!(common("&u8", "&&u8").pointers_around_unknown(), None);
    });
}
