//! Compiles a batch of functions into one program, runs it, and reads back what its probes saw.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use super::Case;
use super::inputs::{Inputs, PARAMETERS};
use super::workshop::{Build, Workshop};

/// What the program says when it dies of a run that is too large.
const TOO_LARGE: [&str; 3] = ["memory allocation", "stack overflow", "a run takes too long"];

/// What the probes of one function saw: for each thing measured, the runs that came to one.
pub(super) type Gauges = BTreeMap<Gauge, Vec<Reading>>;

/// What a probe measures. Each holds the text that a claim has for it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gauge {
    Size(String),
    AtExit(String),
    Reserved(String),
    /// A buffer's capacity, over a stretch of code with no request for more.
    Capacity(String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Reading {
    pub run: usize,
    pub least: i128,
    pub most: i128,
}

/// What the runs of one function showed.
#[derive(Clone, Default)]
pub(super) struct Seen {
    pub gauges: Gauges,
    /// Whether an overflow panicked. Only then can a release build behave differently.
    pub overflows: bool,
}

/// For each case, what was seen or why it does not compile.
pub(super) fn run(
    workshop: &Workshop,
    cases: &[&Case],
    inputs: &Inputs,
    build: Build,
) -> Vec<Result<Seen, String>> {
    let mut outcomes = vec![Ok(Seen::default()); cases.len()];
    let program = loop {
        let errors = match workshop.program(&source(cases, &outcomes, inputs), build) {
            Ok(program) => break program,
            Err(errors) => errors,
        };
        let before = outcomes.iter().flatten().count();
        for (index, error) in errors.lines().filter_map(blame) {
            if let Some(outcome @ Ok(_)) = outcomes.get_mut(index) {
                *outcome = Err(error.to_owned());
            }
        }
        assert!(outcomes.iter().flatten().count() < before, "no case is to blame:\n{errors}");
    };
    for line in output(&program).lines() {
        if let Some(index) = line.strip_prefix("overflow\t") {
            outcomes[index.parse::<usize>().unwrap()].as_mut().unwrap().overflows = true;
        } else {
            let (index, gauge, reading) = parse(line).unwrap_or_else(|| panic!("not a reading: {line}"));
            outcomes[index].as_mut().unwrap().gauges.entry(gauge).or_default().push(reading);
        }
    }
    outcomes
}

/// Runs a compiled batch. If a run is too large, the program starts again at the next case.
fn output(program: &Path) -> String {
    let (mut lines, mut finished) = (String::new(), 0);
    loop {
        let run = crate::Run::of(Command::new(program).arg(finished.to_string()));
        finished += run.stdout.matches("done\n").count();
        lines += &run.stdout.replace("done\n", "");
        if run.status == Some(0) {
            return lines;
        }
        assert!(
            TOO_LARGE.iter().any(|sign| run.stderr.contains(sign)),
            "{}: {}",
            program.display(),
            run.stderr
        );
        finished += 1;
    }
}

/// Each case has one line, in order from the first, so that an error's line tells whose it is.
fn source(cases: &[&Case], outcomes: &[Result<Seen, String>], inputs: &Inputs) -> String {
    let (mut text, mut calls) = (String::new(), String::new());
    for (index, (case, outcome)) in cases.iter().zip(outcomes).enumerate() {
        if outcome.is_ok() {
            text.push_str(&case.with_probes(&format!("f{index}")).replace('\n', " "));
            let arguments = case.parameters().map(|parameter| match parameter.name {
                name if parameter.lent => format!("&mut input::{name}[run].to_vec(), "),
                name => format!("input::{name}[run], "),
            });
            writeln!(calls, "({index}, |run| {{ f{index}({}); }}),", arguments.collect::<String>()).unwrap();
        }
        text.push('\n');
    }
    let runs = inputs.runs.len();
    writeln!(text, "fn main() {{ runtime::run({runs}, &[\n{calls}]) }}\nmod input {{").unwrap();
    for parameter in PARAMETERS {
        let values: Vec<_> = inputs.runs.iter().map(|run| run[parameter.name].to_string()).collect();
        writeln!(text, "pub static {}: &[{}] = &[{}];", parameter.name, parameter.ty, values.join(", "))
            .unwrap();
    }
    text + "}\n"
}

/// The case that a line of rustc's output is about.
fn blame(line: &str) -> Option<(usize, &str)> {
    let (number, rest) = line.strip_prefix("program.rs:")?.split_once(':')?;
    Some((number.parse::<usize>().ok()? - 1, &rest[rest.find("error")?..]))
}

fn parse(line: &str) -> Option<(usize, Gauge, Reading)> {
    let [index, run, least, most, kind, text] = line.split('\t').collect::<Vec<_>>().try_into().ok()?;
    let gauge = match kind {
        "size" => Gauge::Size,
        "exit" => Gauge::AtExit,
        "reserved" => Gauge::Reserved,
        "capacity" => Gauge::Capacity,
        _ => return None,
    };
    let reading = Reading { run: run.parse().ok()?, least: least.parse().ok()?, most: most.parse().ok()? };
    Some((index.parse().ok()?, gauge(text.into()), reading))
}
