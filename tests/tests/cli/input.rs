//! Source as people save it, and source that is too much.

use brbo_tests::{project, pushing};

use crate::formats::diagnostics;
use crate::verdicts::ESCAPE;

#[test]
fn encodings_and_layout_change_neither_verdicts_nor_lines() {
    let plain =
        format!("use brbo_macros::bound;{ESCAPE}{}", ESCAPE.replace("6 *", "5 *").replace("escape", "tight"));
    let variants = [
        format!("\u{feff}{plain}"),
        plain.replace('\n', "\r\n"),
        format!("\u{feff}#!/usr/bin/env cargo\r\n{}", plain.replacen('\n', " ", 1)),
        plain.replace("    ", "\t"),
        plain.replace("text", "größe").replace("out", "r#type"),
        plain.trim_end().to_owned(),
    ];
    let project = project!(" with spaces & ü").library("");
    for source in variants {
        let run =
            project.write("src/lib.rs", &source).brbo("").decides("escape proved, tight counterexample");
        assert_eq!(run.bounds.iter().map(|bound| bound.line).collect::<Vec<_>>(), [2, 14], "{source}");
        let excerpt: Vec<&str> =
            run.stderr.lines().skip_while(|line| !line.starts_with("14 | ")).take(2).collect();
        assert_eq!(excerpt[1].find('^'), excerpt[0].find("bound(").map(|at| at + "bound(".len()), "{run}");

        // The other formats take their lines and columns from the same place as this one.
        let spans = diagnostics(&project.brbo("--message-format json")).pop().unwrap().spans;
        let push = spans.iter().find(|span| !span.is_primary).unwrap();
        let bytes = &source[push.byte_start as usize..push.byte_end as usize];
        let line = source.lines().nth(push.line_start - 1).unwrap();
        let columns: String = line.chars().take(push.column_end - 1).skip(push.column_start - 1).collect();
        assert!(bytes.ends_with(".push_str(\"&quot;\")") && bytes == columns, "{push:?}");
    }
}

#[test]
#[cfg(unix)]
fn symbolic_links_are_followed() {
    use std::os::unix::fs::symlink;
    let project = project!().library("pub mod linked;");
    project.write("shared/real.rs", pushing("f", 1));
    symlink("../shared/real.rs", project.root.join("src/linked.rs")).unwrap();
    symlink(".", project.root.join("alias")).unwrap();
    assert_eq!(project.brbo("").decides("linked::f proved").bounds[0].file, "src/linked.rs");
    project.write("shared/real.rs", pushing("f", 2));
    let run = project
        .run(project.command("").current_dir(project.root.join("alias")))
        .decides("linked::f counterexample");
    assert_eq!(run.bounds[0].file, "src/linked.rs");
}

#[test]
fn control_characters_in_the_source_do_not_reach_the_terminal() {
    let source = pushing("f", 2).replace("out }", "/* \x1b[2J\x07 */ out }");
    project!().library(&source).brbo("--color always -q").exits(1).never_says("\x1b[2J").never_says("\x07");
}

#[test]
fn a_claim_past_a_limit_fails_and_the_others_are_decided() {
    // No claim can be guessed for a generic buffer, so each call has to be inlined.
    let link = |n| format!("fn d{n}<T: Extend<u8>>(out: &mut T) {{ d{}(out) }}\n", n + 1);
    let chain: String = (0..2000).map(link).collect();
    let source = format!(
        "{chain} fn d2000<T: Extend<u8>>(out: &mut T) {{ out.extend([0]) }}
        #[bound(out.len() <= old(out.len()) + 9)] pub fn huge(out: &mut Vec<u8>) {{ d0(out) }} {}",
        pushing("small", 1)
    );
    project!().library(&source).brbo("").decides("huge unsupported, small proved");
}
