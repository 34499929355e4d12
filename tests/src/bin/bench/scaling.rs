//! How time and memory grow with the code, and how time shrinks with a second core.

use std::time::Duration;

use brbo_tests::Project;

use crate::measure;
use crate::page::{Table, Targets, time};
use crate::workloads::Workloads;

/// Runs for each figure about a whole crate, and for each about one claim.
const RUNS: usize = 3;
const SHORT_RUNS: usize = 7;
const SIZES: [usize; 3] = [10, 100, 1000];
const MOST_FOR_FUNCTIONS: f64 = 11.0;
const MOST_FOR_STATEMENTS: f64 = 20.0;
const LEAST_SPEEDUP: f64 = 1.7;
const MOST_MEGABYTES: u64 = 300;
const NOT_PROVED: &str = "not proved";

/// A statement to repeat in one function. `#` stands for the number of the repetition.
struct Shape {
    name: &'static str,
    statement: &'static str,
    /// The head of a loop around all the statements.
    around: &'static str,
    /// The most that one statement adds to `out`.
    growth: &'static str,
}

const SHAPES: [Shape; 4] = [
    Shape {
        name: "loops",
        statement: "for &byte in data { out.push(byte); }",
        around: "",
        growth: "data.len()",
    },
    Shape {
        name: "`if`s on contents",
        statement: "if data[#] > 7 { out.push(1); }",
        around: "",
        growth: "1",
    },
    Shape {
        name: "`if`s on a size",
        statement: "if data.len() > # { out.extend_from_slice(data); }",
        around: "",
        growth: "data.len()",
    },
    Shape {
        name: "`if`s in one loop",
        statement: "if i % (# + 2) == 0 { out.push(1); }",
        around: "for i in 0..data.len()",
        growth: "data.len()",
    },
];

pub fn tenfold(workloads: &Workloads) -> String {
    let (mut table, mut targets) = (Table::new(["what", "count", "time"]), Targets::new());
    let mut series = |name: &str, most: f64, points: &[(usize, Option<Duration>)]| {
        for (count, taken) in points {
            table.row([name.to_owned(), count.to_string(), taken.map_or(NOT_PROVED.to_owned(), time)]);
        }
        for ((few, quick), (many, slow)) in points.iter().zip(&points[1..]) {
            let what = format!("{name}, {few} to {many}");
            match slow.zip(*quick) {
                Some((slow, quick)) => targets.ratio_at_most(what, most, slow.div_duration_f64(quick)),
                None => targets.row(what, format!("at most {most}×"), NOT_PROVED, false),
            }
        }
    };

    let functions = [&workloads.small(), workloads.large()]
        .map(|cases| (cases.labels.len(), Some(least_cpu_time(&cases.project))));
    series("claims in a crate", MOST_FOR_FUNCTIONS, &functions);
    for shape in &SHAPES {
        let projects = SIZES.map(|count| workloads.library(&format!("long-{count}"), &shape.function(count)));
        // In turns, so that a slow spell of the machine hits each size alike.
        let rounds: Vec<_> = (0..SHORT_RUNS).map(|_| projects.each_ref().map(time_to_prove)).collect();
        let best = |at: usize| rounds.iter().map(|round| round[at]).min().flatten();
        let points: Vec<_> = SIZES.into_iter().enumerate().map(|(at, count)| (count, best(at))).collect();
        series(shape.name, MOST_FOR_STATEMENTS, &points);
    }
    format!("{table}\n{targets}")
}

pub fn cores(workloads: &Workloads) -> String {
    let mut table = Table::new(["claims", "one core", "two cores", "two runs at once", "the machine's gain"]);
    let mut targets = Targets::new();
    for (kind, cases) in [("true", workloads.large()), ("true and false", &workloads.all_cases().0)] {
        let wall = |jobs| measure::afresh(&cases.project, jobs).wall;
        // In turns, so that a slow spell of the machine hits each alike.
        let rounds = (0..RUNS).map(|_| [wall("-j 1"), wall("-j 2"), side_by_side(&cases.project)]);
        let rounds: Vec<_> = rounds.collect();
        let [one, two, pair] =
            [0, 1, 2].map(|at| rounds.iter().map(|round| round[at]).sum::<Duration>() / RUNS as u32);
        let (claims, speedup) = (cases.labels.len(), one.div_duration_f64(two));
        let ceiling = format!("{:.2}×", 2.0 * one.div_duration_f64(pair));
        table.row([format!("{claims} {kind}"), time(one), time(two), time(pair), ceiling]);
        targets.row(
            format!("speed-up on {claims} claims"),
            format!("at least {LEAST_SPEEDUP}×"),
            format!("{speedup:.2}×"),
            speedup >= LEAST_SPEEDUP,
        );
    }
    format!("{table}\n{targets}")
}

/// The mean time of two runs on one core each, made at once. They share nothing but the hardware.
fn side_by_side(project: &Project) -> Duration {
    let run = || measure::of(&mut project.command("-j 1 --no-cache")).wall;
    std::thread::scope(|scope| {
        let other = scope.spawn(run);
        (run() + other.join().expect("the other run does not panic")) / 2
    })
}

pub fn memory(workloads: &Workloads) -> String {
    let mut targets = Targets::new();
    let large = measure::afresh(&workloads.large().project, "");
    for (kind, measured) in [("true", &large), ("true and false", &workloads.all_cases().1)] {
        let (claims, megabytes) = (measured.run.bounds.len(), measured.bytes.div_ceil(1_000_000));
        let (target, peak) = (format!("under {MOST_MEGABYTES} MB"), format!("{megabytes} MB"));
        targets.row(format!("{claims} {kind} claims"), target, peak, megabytes < MOST_MEGABYTES);
    }
    targets.to_string()
}

impl Shape {
    /// A function with `count` of these statements, under its tightest bound.
    fn function(&self, count: usize) -> String {
        let body: String = (0..count).map(|at| self.statement.replace('#', &at.to_string()) + "\n").collect();
        format!(
            "#[bound(out.len() <= {count} * {})]\n\
             pub fn long(data: &[u8]) -> Vec<u8> {{\nlet mut out = Vec::new();\n{} {{\n{body}}}\nout\n}}\n",
            self.growth, self.around
        )
    }
}

/// The time of the project's only claim, unless that is not proved.
fn time_to_prove(project: &Project) -> Option<Duration> {
    let bound = measure::afresh(project, "").run.bounds.remove(0);
    bound.passes().then(|| Duration::from_secs_f64(bound.seconds))
}

fn least_cpu_time(project: &Project) -> Duration {
    (0..RUNS).map(|_| measure::afresh(project, "").cpu).min().expect("there is a run")
}
