//! What an `unsupported` verdict blames, and that its advice works when it is followed.

use brbo_tests::project;

/// Three calls are unknown. The first and the last only choose between paths that are all fine.
const UNKNOWN_CALLS: &str = r#"
#[bound(out.len() <= 64)]
pub fn greeting(kind: std::io::ErrorKind, seed: u64) -> String {
    let mut out = String::new();
    if std::mem::align_of_val(&seed) > 7 {
        out.push_str(&kind.to_string());
    }
    if std::mem::align_of::<u64>() > 4 {
        out.push('!');
    }
    out
}
"#;

const DESCRIPTION: &str = "
#[brbo_macros::bound(trusted, describes_callee, return.len() <= 60)]
pub fn kind_text(kind: &std::io::ErrorKind) -> String { kind.to_string() }
";

#[test]
fn the_call_that_blocks_the_proof_is_blamed_and_describing_it_gives_one() {
    let project = project!().library(UNKNOWN_CALLS);
    let run = project.brbo("").decides("greeting unsupported");
    run.says("when formatted is not known")
        .says("describes_callee")
        .never_says("align_of_val` is")
        .never_says("align_of` is");

    project.append("src/lib.rs", DESCRIPTION);
    let run = project.brbo("").decides("greeting proved, kind_text trusted").confirms();
    assert_eq!(run.bounds[0].assumptions, ["trusted kind_text: return.len() <= 60"]);

    // The cached proof does not outlive the description.
    project.edit("src/lib.rs", "<= 60", "<= 64").brbo("").decides("greeting unsupported, kind_text trusted");
    project.edit("src/lib.rs", "describes_callee, return.len() <= 64", "return.len() <= 60");
    project.brbo("").decides("greeting unsupported, kind_text trusted");
}

#[test]
fn each_call_that_blocks_the_proof_is_named() {
    let source = "#[bound(out.len() <= 99)]
        pub fn report(first: std::io::ErrorKind, grow: fn(&mut String)) -> String {
            let mut out = String::new();
            if std::mem::align_of_val(&first) == 0 { return out; }
            out.push_str(&first.to_string());
            grow(&mut out);
            out
        }";
    let run = project!().library(source).brbo("").decides("report unsupported");
    run.says("when formatted is not known")
        .says("also in the way: the function that is called here")
        .never_says("align_of_val` is");
}

#[test]
fn a_callback_can_be_wrapped_as_advised() {
    let source = "#[bound(out.len() <= 9)]
        pub fn fill(with: fn(&mut Vec<u8>)) -> Vec<u8> { let mut out = Vec::new(); with(&mut out); out }";
    let project = project!().library(source);
    project.brbo("").decides("fill unsupported").says("from a small function with a `trusted` claim");
    project.edit("src/lib.rs", "with(&mut out)", "call(with, &mut out)").append(
        "src/lib.rs",
        "\n#[bound(trusted, out.len() <= old(out.len()) + 9)] fn call(with: fn(&mut Vec<u8>), out: &mut Vec<u8>) { with(out) }",
    );
    project.brbo("").decides("fill proved, call trusted");
}

#[test]
fn a_description_applies_in_the_crates_that_use_its_crate() {
    let project = project!();
    project.package("shared", "shared", "").write("shared/src/lib.rs", DESCRIPTION);
    project.package(".", "demo", "shared = { path = \"shared\" }\n[workspace]");
    project.write("src/lib.rs", format!("use {{brbo_macros::bound, shared as _}}; {UNKNOWN_CALLS}"));
    project.brbo("").decides("greeting proved");
    project.edit("shared/src/lib.rs", "<= 60", "<= 64").brbo("").decides("greeting unsupported");
}

#[test]
fn a_description_that_applies_to_no_call_gets_a_warning() {
    let source = "#[bound(trusted, describes_callee, return.len() <= 9)]
        pub fn converted(text: &String) -> String { text.to_uppercase() }
        #[bound(return.len() <= 9)] pub fn upper(text: &str) -> String { text.to_uppercase() }";
    let project = project!().library(source);
    let run = project.brbo("").exits(1).says("the very type that the callee takes");
    assert_eq!(run.bounds[0].warnings, ["unusable_description"]);
    project.edit("src/lib.rs", "&String", "&str").brbo("").decides("converted trusted, upper proved");
}

#[test]
fn a_macro_that_is_declared_inside_a_macro_call_is_to_be_moved_out() {
    let declaration = "macro_rules! one { () => { u8::min(1, 2) }; }";
    let source =
        format!("#[bound(return.len() <= 1)] pub fn f() -> Vec<u8> {{ vec![{{ {declaration} one!() }}] }}");
    let project = project!().library(&source);
    project.brbo("").decides("f unsupported").says("move them out of the macro call").never_says("report it");
    project.edit("src/lib.rs", &format!("vec![{{ {declaration}"), &format!("{declaration} vec![{{"));
    project.brbo("").decides("f proved");
}
