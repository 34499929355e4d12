//! The code and the output that the README and `docs/` show.
//!
//! Each `rust` block that holds a `#[bound`, or that a `console` block follows, is a library's `src/lib.rs`.
//! A `console` block runs its `$ cargo brbo` lines on the latest library and must show what they print;
//! `BLESS=1` writes that into the page. A library with no `console` block must pass, but for the claims that
//! are marked `// fails`. A block fenced as `rust,ignore` is left alone.

use std::ops::Range;
use std::path::Path;

use brbo_tests::{Project, entries, project, repository};

#[test]
fn pages_show_what_really_happens() {
    let project = project!().library("");
    let faults: Vec<String> = pages().iter().flat_map(|page| check(page, &project)).collect();
    assert!(
        faults.is_empty(),
        "{}\nIf the new output is right, run this test with BLESS=1.",
        faults.join("\n")
    );
}

#[test]
fn links_lead_somewhere_and_the_readme_lists_every_page() {
    let readme = std::fs::read_to_string(repository().join("README.md")).unwrap();
    for page in pages() {
        let name = page.strip_prefix(repository()).unwrap().to_str().unwrap().replace('\\', "/");
        assert!(
            name == "README.md" || readme.contains(&format!("]({name})")),
            "the README does not list {name}"
        );
        let text = std::fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).filter(|link| !link.starts_with("http")) {
            let file = link.split([')', '#']).next().unwrap();
            assert!(page.parent().unwrap().join(file).exists(), "{name} links to {file}");
        }
    }
}

#[test]
fn every_flag_is_documented() {
    let (project, page) =
        (project!(), std::fs::read_to_string(repository().join("docs/commands.md")).unwrap());
    let help =
        ["--help", "infer --help", "explain --help"].map(|args| project.brbo(args).exits(0).stdout).concat();
    let flags =
        help.split(|c: char| !c.is_ascii_lowercase() && c != '-').filter(|word| word.starts_with("--"));
    let missing: Vec<&str> = flags.filter(|flag| !page.contains(flag)).collect();
    assert!(missing.is_empty(), "docs/commands.md does not mention {missing:?}");
}

fn pages() -> Vec<std::path::PathBuf> {
    let docs = entries(&repository().join("docs"))
        .into_iter()
        .filter(|page| page.extension() == Some("md".as_ref()));
    docs.chain([repository().join("README.md")]).collect()
}

fn check(page: &Path, project: &Project) -> Vec<String> {
    let text = std::fs::read_to_string(page).unwrap();
    let blocks = blocks(&text);
    let (mut faults, mut updates) = (Vec::new(), Vec::new());
    for (index, (language, range)) in blocks.iter().enumerate() {
        let body = &text[range.clone()];
        let place = format!("{}:{}", page.display(), text[..range.start].lines().count());
        let shown_next = blocks.get(index + 1).is_some_and(|(language, _)| *language == "console");
        if *language == "rust" && (shown_next || body.contains("#[bound")) {
            let import = if body.contains("use brbo_macros") || !body.contains("#[bound") {
                ""
            } else {
                "use brbo_macros::bound; "
            };
            project.write("src/lib.rs", format!("{import}{body}"));
            if !shown_next {
                let run = project.brbo("");
                let marked = |line: usize| body.lines().nth(line - 1).unwrap().contains("// fails");
                let as_labelled = !run.bounds.is_empty()
                    && run.bounds.iter().all(|bound| bound.passes() != marked(bound.line));
                faults.extend((!as_labelled).then(|| format!("{place}: {run}")));
            }
        } else if *language == "console" {
            let real: String = body
                .lines()
                .filter(|line| line.starts_with("$ "))
                .map(|line| transcript(line, project))
                .collect();
            if without_times(&real) != without_times(body) {
                updates.push((range.clone(), real, place));
            }
        }
    }
    if std::env::var_os("BLESS").is_some() {
        let mut text = text.clone();
        updates.drain(..).rev().for_each(|(range, real, _)| text.replace_range(range, &real));
        std::fs::write(page, text).unwrap();
    }
    faults
        .into_iter()
        .chain(updates.iter().map(|(_, real, place)| format!("{place} should read:\n{real}")))
        .collect()
}

/// Each fenced block's language and contents.
fn blocks(text: &str) -> Vec<(&str, Range<usize>)> {
    let fences: Vec<usize> = text.match_indices("\n```").map(|(at, _)| at + 1).collect();
    let block = |pair: &[usize]| {
        let opening = text[pair[0]..].lines().next().unwrap();
        (&opening[3..], pair[0] + opening.len() + 1..pair[1])
    };
    fences.chunks_exact(2).map(block).collect()
}

/// A command line and what it prints, less cargo's own progress.
fn transcript(line: &str, project: &Project) -> String {
    let run = project.brbo(line.strip_prefix("$ cargo brbo").expect("console blocks run `cargo brbo` only"));
    let from_cargo = ["Blocking ", "Locking ", "Adding ", "Compiling ", "Checking ", "Finished `"];
    let lines = run.stdout.lines().chain(run.stderr.lines());
    let ours = lines.filter(|line| !from_cargo.iter().any(|verb| line.trim_start().starts_with(verb)));
    [line].into_iter().chain(ours).map(|line| format!("{}\n", line.trim_end())).collect()
}

fn without_times(text: &str) -> Vec<&str> {
    let timed = |line: &str| {
        line.ends_with(" ms)")
            || line.ends_with('s') && line.trim_end_matches('s').ends_with(|c: char| c.is_ascii_digit())
    };
    text.lines()
        .map(|line| {
            if timed(line) {
                line.trim_end_matches(|c: char| c.is_ascii_digit() || ". ms)".contains(c))
            } else {
                line
            }
        })
        .collect()
}
