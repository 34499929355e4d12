//! brbo-core's modules import one way, and so do those inside extraction.

use std::fs;
use std::path::Path;

use brbo_tests::{entries, repository};

/// Each may use those before it.
const STAGES: &[&str] = &[
    "spec",
    "compiler",
    "source",
    "ir",
    "typing",
    "extract",
    "decompose",
    "prove",
    "report",
    "driver",
    "infer",
    "explain",
    "check",
];

/// The machine and the models are generic over what runs them, so the compiler keeps them from calling upwards.
const EXTRACTION: &[&str] = &["domain", "machine", "models", "eval"];

#[test]
fn no_module_imports_a_later_one() {
    assert_layered("brbo-core/src", STAGES, "crate::");
}

#[test]
fn no_part_of_extraction_imports_a_later_one() {
    assert_layered("brbo-core/src/extract", EXTRACTION, "crate::extract::");
    assert_layered("brbo-core/src/extract", EXTRACTION, "super::");
}

#[test]
fn only_the_evaluator_runs_syntax() {
    for part in ["domain", "machine", "models"] {
        for_each_file(&repository().join("brbo-core/src/extract").join(part), &|path, text| {
            assert!(!text.contains("syn::") && !text.contains("Extractor"), "{}", path.display());
        });
    }
}

/// Asserts that no file in a folder of `layers` names a later layer after `prefix`.
fn assert_layered(parent: &str, layers: &[&str], prefix: &str) {
    for folder in entries(&repository().join(parent)).iter().filter(|path| path.is_dir()) {
        let layer = layers.iter().position(|name| folder.ends_with(name));
        let layer = layer.unwrap_or_else(|| panic!("{} is in no layer", folder.display()));
        for_each_file(folder, &|path, text| {
            let after = text.split(prefix).skip(1);
            let named = after.flat_map(|rest| match rest.strip_prefix('{') {
                Some(list) => list.split('}').next().unwrap().split(',').collect(),
                None => vec![rest],
            });
            let mut modules = named.filter_map(|path| path.trim_start().split([':', ';']).next());
            assert_eq!(modules.find(|name| layers[layer + 1..].contains(name)), None, "{}", path.display());
        });
    }
}

fn for_each_file(path: &Path, check: &dyn Fn(&Path, &str)) {
    // A test may take source text through all the stages.
    if path.file_stem().is_some_and(|name| name == "tests") {
        return;
    }
    if path.is_dir() {
        entries(path).iter().for_each(|entry| for_each_file(entry, check));
    } else {
        check(path, &fs::read_to_string(path).unwrap());
    }
}
