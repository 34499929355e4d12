//! Claims that several functions have to keep: those on a struct, and on a trait's method without a body.

use brbo_tests::{Project, project};

pub const STACK: &str = "
    #[bound(self.items.len() <= self.cap)]
    pub struct Stack { items: Vec<u8>, cap: usize }
    impl Stack {
        pub fn new(cap: usize) -> Self { Stack { items: Vec::new(), cap } }
        pub fn push(&mut self) { if self.items.len() < self.cap { self.items.push(0) } }
    }";
pub const FORCE: &str = "impl crate::Stack { pub fn force(&mut self) { self.items.push(0) } }";

/// A trait in the package `api`, and in `demo` an impl that keeps its claim.
pub fn tags(project: Project) -> Project {
    project.package(".", "demo", "api = { path = \"api\" }\n[workspace]").package("api", "api", "");
    let declaration = "pub trait Tag { #[brbo_macros::bound(return.len() <= 4)] fn tag(&self) -> Vec<u8>; }";
    let implementation =
        "pub struct Word; impl api::Tag for Word { fn tag(&self) -> Vec<u8> { vec![0; 4] } }\n";
    project.write("api/src/lib.rs", declaration).write("src/lib.rs", implementation);
    project
}

#[test]
fn a_type_has_one_entry_and_its_error_names_the_method() {
    let project = project!().library(STACK);
    let run = project.brbo("").decides("Stack proved");
    assert_eq!(run.bounds[0].line, 2);
    assert_eq!(
        run.bounds[0].assumptions,
        [
            "no `Stack` is used, even by a `Drop` impl, after a panic in code that was changing it or held its lock"
        ]
    );

    project.edit("src/lib.rs", "len() < self.cap", "len() <= self.cap");
    let run = project.brbo("").decides("Stack counterexample");
    assert_eq!(run.bounds[0].line, 2);
    run.says("`Stack::push` can break").says("fails when self.items.len() = ").never_says("Stack::new");
}

#[test]
fn the_cache_notices_a_new_method_in_another_file() {
    let project = project!().library(&format!("mod more; {STACK}"));
    project.write("src/more.rs", "").brbo("").decides("Stack proved");
    assert!(project.brbo("").bounds[0].cached);
    project.write("src/more.rs", FORCE).brbo("").decides("Stack counterexample").says("force` can break");
}

#[test]
fn explain_shows_each_function_that_keeps_a_limit() {
    let project = project!().library(STACK);
    project.brbo("explain Stack").exits(0).says("holds for `Stack::new`").says("holds for `Stack::push`");
    project.append("src/lib.rs", FORCE).brbo("explain Stack").exits(1).says("`Stack::force` can break");
}

#[test]
fn another_crate_uses_a_traits_claim_and_has_to_keep_it() {
    let project = tags(project!());
    let caller = "#[brbo_macros::bound(return.len() <= 5)]
        pub fn line(of: &dyn api::Tag) -> Vec<u8> { let mut out = of.tag(); out.push(0); out }";
    let run = project.append("src/lib.rs", caller).brbo("").decides("Tag::tag proved, line proved");
    assert_eq!(run.bounds[1].assumptions, ["other crates' impls of `Tag::tag` keep its claims"]);

    let run = project.edit("src/lib.rs", "[0; 4]", "[0; 5]").brbo("");
    run.decides("Tag::tag counterexample, line unsupported").says("`Word::tag` can break");
}
