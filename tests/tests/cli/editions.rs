//! The macros in every edition, without the standard library, and without Z3.

use brbo_tests::project;

const NO_STD: &str = "#![no_std]
extern crate alloc;
extern crate brbo_macros;

pub mod inner {
    use alloc::vec::Vec;
    use brbo_macros::{assume, bound};

    #[bound(out.len() <= 8)]
    pub fn zeros(n: usize) -> Vec<u8> {
        assume!(n <= 8);
        let mut out = Vec::new();
        out.resize(n, 0);
        out
    }
}
";

#[test]
fn no_std_crates_of_every_edition() {
    for edition in ["2015", "2018", "2021", "2024"] {
        let project = project!(edition).library("");
        project
            .edit("Cargo.toml", "\"2021\"", &format!("\"{edition}\"\nresolver = \"2\""))
            .write("src/lib.rs", NO_STD);
        project.brbo("").never_says("warning").decides("inner::zeros proved");
        project.edit("src/lib.rs", "out.len()", "ou.len()");
        project.cargo("check").exits(101).says("did you mean `out`?").says("due to 1 previous error");
    }
}

#[test]
fn default_features_do_not_link_z3() {
    project!().library("").cargo("tree --edges normal,build").exits(0).says("syn v").never_says("z3 v");
}
