//! `cargo brbo explain`.

use brbo_tests::{project, pushing};

use crate::verdicts::ESCAPE;

#[test]
fn the_papers_example_has_three_groups() {
    let project = project!();
    brbo_tests::cases::gather(&project, |set| set == "paper");
    let run = project.brbo("explain replace_tags --claim 1 --amortize selective --timeout 600").exits(0);
    run.says("group 1").says("group 2").says("group 3").never_says("group 4");
    project.brbo("explain replace_tags --claim 2").exits(1).says("error[counterexample]");
    project.brbo("explain replace_tags --claim 9").exits(2).says("has only 4 claims");
}

#[test]
fn each_form_goes_to_standard_output_whatever_the_verdict() {
    let project = project!().library(&ESCAPE.replace("6 *", "5 *"));
    for (form, marker) in
        [("ir", "check "), ("decomposed", "check "), ("dot", "digraph"), ("chc", "(check-sat)")]
    {
        let run = project.brbo(&format!("explain escape --emit {form}")).exits(0);
        assert!(run.stdout.contains(marker), "{run}");
    }
    project.brbo("explain escape --emit ir --message-format json").exits(2).says("standard output");
}

#[test]
fn a_function_is_named_by_the_end_of_its_path() {
    let source =
        format!("pub mod a {{ {} {} }} {}", pushing("twin", 2), pushing("inner", 1), pushing("twin", 1));
    let project = project!().library(&source);
    project.brbo("explain inner").decides("a::inner proved");
    project.brbo("explain twin").decides("twin proved");
    project.brbo("explain a::twin").decides("a::twin counterexample");
    project.brbo("explain inne").exits(2).says("did you mean `a::inner`?");
}
