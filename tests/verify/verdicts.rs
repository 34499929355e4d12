//! Each verdict, as the compiler reports it. `TRYBUILD=overwrite` updates the expected errors.

#[test]
fn verdicts() {
    let cases = trybuild::TestCases::new();
    cases.pass("ui/passes/*.rs");
    cases.compile_fail("ui/fails/*.rs");
}
