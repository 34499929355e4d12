//! Compiles a batch of functions into one program, runs it, and reads back what its probes saw.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::inputs::{Inputs, PARAMETERS};
use super::{Case, data};

/// The other crates whose collections are modelled. They are in the repository's lock file.
pub(super) const CRATES: [&str; 5] = ["arrayvec", "byteorder", "bytes", "heapless", "smallvec"];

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

#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub run: usize,
    pub least: i128,
    pub most: i128,
}

/// A scratch package.
pub(super) struct Workshop {
    root: PathBuf,
    target: PathBuf,
    name: String,
}

impl Workshop {
    pub fn new(scratch: &Path, name: &str) -> Self {
        let root = scratch.join(name);
        fs::create_dir_all(root.join("src")).unwrap();
        let dependencies = CRATES.map(|name| format!("{name} = \"*\"\n")).concat();
        let manifest = format!(
            "[package]\nname = \"{name}\"\nedition = \"2021\"\n[dependencies]\n{dependencies}[workspace]\n\
             [profile.dev]\ndebug = false\ndebug-assertions = false\noverflow-checks = true\n\
             incremental = false\ncodegen-units = 1\n"
        );
        fs::write(root.join("Cargo.toml"), manifest).unwrap();
        fs::copy(crate::repository().join("Cargo.lock"), root.join("Cargo.lock")).unwrap();
        for file in ["other.rs", "prelude.rs", "runtime.rs"] {
            fs::write(root.join("src").join(file), data(file)).unwrap();
        }
        Workshop { root, target: scratch.join("target"), name: name.into() }
    }

    /// For each case, what was seen or why it does not compile.
    pub fn run(&self, cases: &[Case], inputs: &Inputs) -> Vec<Result<Gauges, String>> {
        let mut outcomes = vec![Ok(Gauges::new()); cases.len()];
        while let Err(errors) = self.compile(&source(cases, &outcomes, inputs)) {
            let before = outcomes.iter().flatten().count();
            for (index, error) in errors.lines().filter_map(blame) {
                if let Some(outcome @ Ok(_)) = outcomes.get_mut(index) {
                    *outcome = Err(error.to_owned());
                }
            }
            assert!(outcomes.iter().flatten().count() < before, "no case is to blame:\n{errors}");
        }
        for line in self.readings().lines() {
            let (index, gauge, reading) = parse(line).unwrap_or_else(|| panic!("not a reading: {line}"));
            outcomes[index].as_mut().unwrap().entry(gauge).or_default().push(reading);
        }
        outcomes
    }

    /// Runs the compiled batch. A case that aborts it, for want of memory, gives no readings.
    fn readings(&self) -> String {
        let program = self.target.join("debug").join(&self.name);
        let (mut readings, mut finished) = (String::new(), 0);
        loop {
            let output = Command::new(&program).arg(finished.to_string()).output().unwrap();
            let [stdout, stderr] = [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
            for case in stdout.split_inclusive("done\n").filter_map(|case| case.strip_suffix("done\n")) {
                readings += case;
                finished += 1;
            }
            if output.status.success() {
                return readings;
            }
            assert!(
                stderr.contains("memory allocation"),
                "{} ended with {}\n{stderr}",
                program.display(),
                output.status
            );
            finished += 1;
        }
    }

    fn compile(&self, source: &str) -> Result<(), String> {
        fs::write(self.root.join("src/main.rs"), source).unwrap();
        let output = Command::new(env!("CARGO"))
            .args(["build", "--offline", "--quiet", "--message-format=short", "--target-dir"])
            .arg(&self.target)
            .current_dir(&self.root)
            .output()
            .unwrap();
        if output.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&output.stderr).into()) }
    }
}

/// Each case has one line, in order from the first, so that an error's line tells whose it is.
fn source(cases: &[Case], outcomes: &[Result<Gauges, String>], inputs: &Inputs) -> String {
    let (mut text, mut calls) = (String::new(), String::new());
    text.push_str("#![allow(warnings, arithmetic_overflow, unconditional_panic)] #[macro_use] mod runtime; ");
    text.push_str("mod other; include!(\"prelude.rs\"); ");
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
    let (number, rest) = line.strip_prefix("src/main.rs:")?.split_once(':')?;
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
