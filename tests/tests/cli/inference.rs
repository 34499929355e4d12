//! How often `infer` finds a bound for the cases in `tests/cases`, and how tight it is. `docs/infer.md` has the figures.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use brbo_tests::cases::gather;
use brbo_tests::{Project, project};

#[test]
#[ignore = "a measurement, best run with --release and --nocapture"]
fn most_functions_get_a_bound_as_tight_as_their_label() {
    let (mut tight, mut compared) = (0, 0);
    for (set, least_percent) in [("everyday", 85), ("nests", 100)] {
        let project = project!(set);
        let (mut files, labels) = strip(&project, set);
        save(&project, &files);
        project.brbo("infer no_such_function");
        let started = Instant::now();
        let inferred = project.brbo("infer --no-cache --timeout 600").exits(0).bounds;
        let seconds = started.elapsed().as_secs_f64();

        let functions: BTreeSet<_> = labels.iter().map(|label| (&label.file, label.function_line)).collect();
        let bounded: BTreeSet<_> = inferred.iter().map(|bound| (&bound.file, bound.line)).collect();
        functions.difference(&bounded).for_each(|(file, line)| println!("no bound: {file}:{line}"));
        let found = functions.intersection(&bounded).count();

        // The checker compares the two bounds, as a claim on a function that does nothing.
        for label in labels.iter().filter(|label| label.holds) {
            let Some((size, labelled)) = label.claim.split_once(" <= ") else { continue };
            let here =
                inferred.iter().filter(|bound| bound.file == label.file && bound.line == label.function_line);
            let Some(ours) = here.filter_map(|bound| bound.claim.strip_prefix(&format!("{size} <= "))).next()
            else {
                continue;
            };
            let lines = files.get_mut(&label.file).unwrap();
            lines[label.line - 1] = format!("#[brbo_macros::bound(zero <= {labelled} - ({ours}))]");
            let opening =
                lines[label.function_line - 1..].iter_mut().find(|line| line.ends_with('{')).unwrap();
            *opening += " let zero = 0usize; loop {} // {";
        }
        save(&project, &files);
        let comparisons = project.brbo("--no-cache").bounds;
        let looser: Vec<_> = comparisons.iter().filter(|bound| !bound.passes()).collect();
        looser.iter().for_each(|bound| println!("looser: {}: {}", bound.function, bound.claim));
        let as_tight = comparisons.len() - looser.len();

        let (all, same_size) = (functions.len(), comparisons.len());
        println!(
            "{set}: {found} of {all} functions bounded in {seconds:.1} s, {as_tight} of {same_size} as tight"
        );
        assert!(100 * found >= least_percent * all && same_size > 0);
        (tight, compared) = (tight + as_tight, compared + same_size);
    }
    assert!(100 * tight >= 70 * compared);
}

/// A claim that was taken out of a case. Lines count from 1.
struct Label {
    file: String,
    line: usize,
    function_line: usize,
    claim: String,
    holds: bool,
}

type Files = BTreeMap<String, Vec<String>>;

/// Gives the lines of a set's files with each labelled attribute blanked, and what those said.
fn strip(project: &Project, set: &str) -> (Files, Vec<Label>) {
    let (mut files, mut labels) = (Files::new(), Vec::new());
    for ((file, line), holds) in gather(project, |name| name == set) {
        let lines = files
            .entry(file.clone())
            .or_insert_with(|| project.read(&file).lines().map(Into::into).collect());
        let attribute = std::mem::take(&mut lines[line - 1]);
        let claim = attribute
            .split_once("bound(")
            .and_then(|(_, rest)| rest.split_once(")] //"))
            .unwrap()
            .0
            .to_owned();
        let function_line = 1 + line + lines[line..].iter().position(|text| text.contains("fn ")).unwrap();
        labels.push(Label { file, line, function_line, claim, holds });
    }
    (files, labels)
}

fn save(project: &Project, files: &Files) {
    for (file, lines) in files {
        project.write(file, lines.join("\n"));
    }
}
