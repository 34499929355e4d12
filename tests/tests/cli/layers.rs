//! brbo-core's modules import one way.

use std::fs;
use std::path::Path;

use brbo_tests::{entries, repository};

/// Each may use those before it.
const LAYERS: [&str; 12] = [
    "spec",
    "compiler",
    "source",
    "ir",
    "extract",
    "decompose",
    "prove",
    "report",
    "driver",
    "infer",
    "explain",
    "check",
];

#[test]
fn no_module_imports_a_later_one() {
    let source = repository().join("brbo-core/src");
    for folder in entries(&source).iter().filter(|path| path.is_dir()) {
        let layer = LAYERS.iter().position(|name| folder.ends_with(name));
        let layer = layer.unwrap_or_else(|| panic!("{} is in no layer", folder.display()));
        assert_free_of(folder, &LAYERS[layer + 1..]);
    }
}

fn assert_free_of(path: &Path, later: &[&str]) {
    // A test may take source text through all the stages.
    if path.file_stem().is_some_and(|name| name == "tests") {
        return;
    }
    if path.is_dir() {
        return entries(path).iter().for_each(|entry| assert_free_of(entry, later));
    }
    let text = fs::read_to_string(path).unwrap();
    let mut used = text.split("crate::").skip(1).filter_map(|rest| rest.split([':', ';']).next());
    assert_eq!(used.find(|name| later.contains(name) || name.starts_with('{')), None, "{}", path.display());
}
