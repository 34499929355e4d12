use super::{Emit, Explanation, explain};
use crate::check::testing::with_project;
use crate::driver::Options;
use crate::ir::{Command, Program};
use crate::report::Note;

const REPLACE_TAGS: &str = "
#[bound(out.len() <= templates.len() * (text.len() + tags.len() * max(templates, |t| t.len()) + sep.len()))]
fn replace_tags(text: &str, tags: &[(usize, usize)], templates: &[String], sep: &str) -> String {
    let mut out = String::new();
    for template in templates {
        let mut p = 0;
        for &(l, r) in tags {
            assert!(l <= r);
            out.push_str(&text[p..l]);
            out.push_str(template);
            p = r;
        }
        out.push_str(&text[p..]);
        out.push_str(sep);
    }
    out
}";

fn explained(source: &str, emit: Option<Emit>) -> Explanation {
    with_project(source, |project| explain(project, &Options::default(), emit)).unwrap().claims.remove(0)
}

/// The lines of the labels that read exactly `text`.
fn lines_marked(explanation: &Explanation, text: &str) -> Vec<usize> {
    let labels = explanation.finding.diagnostics[0].secondary.iter();
    labels.filter(|label| label.text == text).map(|label| label.location.start.line).collect()
}

#[test]
fn the_papers_example_is_shown_with_its_three_groups() {
    let explanation = explained(REPLACE_TAGS, None);
    let mut groups: Vec<_> = (1..=3)
        .map(|n| {
            [format!("group {n}"), format!("group {n} resets in each turn")]
                .map(|t| lines_marked(&explanation, &t))
        })
        .collect();
    groups.sort();
    assert_eq!(groups, [[vec![9, 13], vec![5]], [vec![10], vec![7]], [vec![14], vec![5]]]);
    let has = |text| {
        explanation.finding.diagnostics[0]
            .notes
            .iter()
            .any(|n| matches!(n, Note::Fact(f) if f.contains(text)))
    };
    assert!(has("templates.len() segments × text.len() per segment"), "{explanation:#?}");
}

#[test]
fn equal_branches_are_both_marked_and_a_missing_claim_is_inferred() {
    let source = "fn bits(data: &[bool], out: &mut Vec<u8>) { for &bit in data {
        if bit { out.push(1) }
        else { out.push(0) } } }";
    let explanation = explained(source, None);
    assert_eq!(explanation.finding.claim, "out.len() <= old(out.len()) + data.len()");
    assert!(
        explanation.finding.diagnostics[0]
            .secondary
            .iter()
            .filter(|l| l.text.starts_with("group"))
            .any(|l| l.location.start.line == 2)
    );
    assert!(
        explanation.finding.diagnostics[0]
            .secondary
            .iter()
            .filter(|l| l.text.starts_with("group"))
            .any(|l| l.location.start.line == 3)
    );
}

#[test]
fn emitted_programs_parse_back() {
    let resets = |emit| {
        let program: Program = explained(REPLACE_TAGS, Some(emit)).emitted.unwrap().parse().unwrap();
        program.graph.edge_weights().filter(|step| matches!(step.command, Command::Reset(_))).count()
    };
    assert_eq!([Emit::Ir, Emit::Decomposed].map(resets), [0, 3]);
}
