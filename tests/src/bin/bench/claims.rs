//! How many of the labelled claims are decided and how fast, by set and by configuration.

use std::time::Duration;

use brbo_tests::cases::{self, Claims};

use crate::measure::{self, percentile};
use crate::page::{Table, Targets, share, time};
use crate::workloads::{Decided, Workloads};

const TIMED_SETS: [&str; 2] = ["everyday", "nests"];
/// The most that the claim at each percentile of a timed set may take.
const TIME_TARGETS: [(&str, usize, Duration); 2] =
    [("median", 50, Duration::from_millis(10)), ("95th percentile", 95, Duration::from_millis(100))];

const COMPARED_SETS: [&str; 4] = ["everyday", "nests", "paper", "reports"];
/// Most of the claims that a configuration misses would otherwise go on to a long search for a counterexample.
const COMPARISON_FLAGS: &str = "--timeout 0.3 --message-format short";

pub fn by_set(workloads: &Workloads) -> String {
    let (cases, measured) = workloads.all_cases();
    let all = cases.decided(measured);
    let of_set = |set: &str| all.iter().copied().filter(|claim| claim.is_in(set)).collect::<Vec<_>>();

    let mut table = Table::new([
        "set",
        "true proved",
        "false refuted",
        "false passed",
        "median",
        "95th percentile",
        "slowest",
    ]);
    for set in cases::sets() {
        table.row(summary(&set, &of_set(&set)));
    }
    table.row(summary("all", &all));

    let mut targets = Targets::new();
    let passed = false_passed(&all);
    targets.row("false claims passed", "none", passed, passed == 0);
    for set in TIMED_SETS {
        for (name, percent, limit) in TIME_TARGETS {
            let taken = percentile(of_set(set).iter().map(Decided::time), percent);
            let target = format!("at most {} ms", limit.as_millis());
            targets.row(format!("{name} in {set}"), target, time(taken), taken <= limit);
        }
    }
    format!("{table}\n{targets}")
}

pub fn by_mode(workloads: &Workloads) -> String {
    let cases = workloads.of_sets("modes", &COMPARED_SETS, Claims::True);
    let headings = ["configuration"].into_iter().chain(COMPARED_SETS);
    let mut table = Table::new(headings.chain(["all", "time on the proved", "time on all"]));
    for mode in [Some("worst-case"), Some("full"), Some("selective"), None] {
        let flag = mode.map(|mode| format!("--amortize {mode}")).unwrap_or_default();
        let measured = measure::afresh(&cases.project, &format!("{flag} {COMPARISON_FLAGS}"));
        let all = cases.decided(&measured);
        let mut row = vec![mode.unwrap_or("default").to_owned()];
        row.extend(
            COMPARED_SETS.map(|set| share(all.iter().filter(|c| c.is_in(set)).map(Decided::is_proved))),
        );
        row.push(share(all.iter().map(Decided::is_proved)));
        row.push(time(all.iter().filter(|claim| claim.is_proved()).map(Decided::time).sum()));
        row.push(time(all.iter().map(Decided::time).sum()));
        table.row(row);
    }
    table.to_string()
}

fn summary(name: &str, claims: &[Decided]) -> Vec<String> {
    let labelled = |holds| claims.iter().filter(move |claim| claim.holds == holds);
    let mut row = vec![
        name.to_owned(),
        share(labelled(true).map(Decided::is_proved)),
        share(labelled(false).map(|claim| claim.bound.verdict == "counterexample")),
        false_passed(claims).to_string(),
    ];
    row.extend([50, 95, 100].map(|percent| time(percentile(claims.iter().map(Decided::time), percent))));
    row
}

fn false_passed(claims: &[Decided]) -> usize {
    claims.iter().filter(|claim| !claim.holds && claim.bound.passes()).count()
}
