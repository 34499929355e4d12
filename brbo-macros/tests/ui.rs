//! One file for each mistake, next to the error that it gets. `TRYBUILD=overwrite` updates the errors.

#[test]
fn mistakes() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
