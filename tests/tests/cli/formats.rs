//! `--message-format` and `--color`.

use brbo_tests::{Project, Run, project, pushing};
use cargo_metadata::Message;
use cargo_metadata::diagnostic::{Diagnostic, DiagnosticLevel};
use serde_json::Value;

/// One false claim, after non-ASCII text, in a file whose name needs escaping in every format.
fn failing(project: Project) -> Project {
    let project = project.library("#[path = \"ä b,%.rs\"] pub mod odd;");
    let source = "\u{feff}// ünïcode\r\n/* é😀 */ #[crate::bound(out.len() <= n % 2)]\r\n\
        pub fn f(n: u8) -> Vec<u8> { let mut out = Vec::new(); for _ in 0..n { out.push(0) } out }\r\n";
    project.write("src/ä b,%.rs", source);
    project
}

/// The diagnostics of a run, each of whose lines cargo_metadata must understand.
pub fn diagnostics(run: &Run) -> Vec<Diagnostic> {
    let messages: Vec<Message> = run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let endings: Vec<bool> = messages
        .iter()
        .filter_map(|m| if let Message::BuildFinished(end) = m { Some(end.success) } else { None })
        .collect();
    assert_eq!(endings, [run.status == Some(0)], "{run}");
    assert!(matches!(messages.last(), Some(Message::BuildFinished(_))), "{run}");
    messages
        .into_iter()
        .filter_map(|m| if let Message::CompilerMessage(m) = m { Some(m.message) } else { None })
        .collect()
}

#[test]
fn json_has_cargos_shape_and_exact_positions() {
    let project = failing(project!());
    let error = diagnostics(&project.brbo("--message-format json").exits(1)).remove(0);
    assert_eq!((error.level, &*error.code.unwrap().code), (DiagnosticLevel::Error, "brbo::counterexample"));
    let rendered = error.rendered.unwrap();
    assert!(rendered.starts_with("error[counterexample]") && !rendered.contains('\x1b'), "{rendered}");

    let span = error.spans.iter().find(|span| span.is_primary).unwrap();
    assert_eq!((&*span.file_name, span.line_start, span.column_start), ("src/ä b,%.rs", 2, 25));
    assert_eq!(
        &project.read(&span.file_name)[span.byte_start as usize..span.byte_end as usize],
        "out.len() <= n % 2"
    );
    let line = &span.text[0];
    let lit: String = line.text.chars().take(line.highlight_end - 1).skip(line.highlight_start - 1).collect();
    assert_eq!(lit, "out.len() <= n % 2");

    let coloured = diagnostics(&project.brbo("--message-format=json-diagnostic-rendered-ansi")).remove(0);
    assert!(coloured.rendered.unwrap().contains('\x1b'));
}

#[test]
fn json_carries_rustcs_diagnostics_too() {
    let project = project!().library("fn unused() {}");
    assert_eq!(
        diagnostics(&project.brbo("--message-format json").exits(0))[0].level,
        DiagnosticLevel::Warning
    );
    project.append("src/lib.rs", "pub fn g() -> u8 { \"\" }");
    assert_eq!(
        diagnostics(&project.brbo("--message-format json").exits(2))[0].code.as_ref().unwrap().code,
        "E0308"
    );
}

#[test]
fn short_is_one_line_for_each_problem() {
    let run = failing(project!()).brbo("-q --message-format short").exits(1);
    assert!(run.stderr.starts_with("src/ä b,%.rs:2:25: error[counterexample]: "), "{run}");
    assert_eq!(run.stderr.lines().count(), 2, "{run}");
}

#[test]
fn github_commands_are_escaped_and_relative_to_the_checkout() {
    let project = failing(project!());
    let run = project.brbo("--message-format github").exits(1);
    let start =
        "::error file=src/ä b%2C%25.rs,line=2,endLine=2,col=25,endColumn=43,title=brbo%3A counterexample::";
    assert!(run.stdout.starts_with(start) && run.stdout.lines().count() == 1, "{run}");
    run.says("n %25 2").says("%0A");

    let folder = project.root.file_name().unwrap().to_str().unwrap();
    let mut nested = project.command("--message-format github");
    project
        .run(nested.env("GITHUB_WORKSPACE", project.root.parent().unwrap()))
        .says(&format!("file={folder}/src/"));
}

#[test]
fn sarif_is_one_log_whatever_happens() {
    let project = failing(project!());
    let log = |status| {
        serde_json::from_str::<Value>(&project.brbo("--message-format sarif").exits(status).stdout).unwrap()
    };
    let failed = log(1);
    let (run, result) = (&failed["runs"][0], &failed["runs"][0]["results"][0]);
    assert_eq!((&failed["version"], &run["tool"]["driver"]["name"]), (&"2.1.0".into(), &"brbo".into()));
    assert_eq!(
        (&result["level"], &result["ruleId"]),
        (&"error".into(), &run["tool"]["driver"]["rules"][0]["id"])
    );
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "src/%C3%A4%20b%2C%25.rs");
    assert_eq!((&place["region"]["startLine"], &place["region"]["startColumn"]), (&2.into(), &25.into()));

    project.edit("src/ä b,%.rs", "n % 2", "n");
    assert_eq!(log(0)["runs"][0]["results"], Value::Array(Vec::new()));
    project.append("src/lib.rs", "}");
    assert_eq!(log(2)["runs"][0]["invocations"][0]["executionSuccessful"], false);
}

#[test]
fn the_report_names_each_kind_of_warning_once() {
    let twice = "#[bound(return.len() <= a + b)]
        pub fn f(a: usize, b: usize) -> Vec<u8> { let mut out = vec![0; a - 1]; out.extend(vec![0; b - 1]); out }";
    let project = project!().library(&(pushing("plain", 1) + twice));
    for (flags, status) in [("", 0), ("--deny-warnings", 1)] {
        let run = project.brbo(flags).exits(status);
        assert!(run.bounds[0].warnings.is_empty(), "{run}");
        assert_eq!(run.bounds[1].warnings, ["release_wrap"], "{run}");
    }
}

#[test]
fn colour_is_used_only_when_wanted() {
    let project = failing(project!());
    project.brbo("").exits(1).never_says("\x1b");
    project.brbo("-q --color always").says("\x1b[");
    project.run(project.command("-q").env("CARGO_TERM_COLOR", "always")).says("\x1b[");
    project.run(project.command("--color never").env("CARGO_TERM_COLOR", "always")).never_says("\x1b");
}
