//! Markdown tables, and their places in `docs/benchmarks.md`.

use std::fmt::{self, Display};
use std::fs;
use std::time::Duration;

use anyhow::{Context, Result};
use brbo_tests::repository;

use crate::workloads::Workloads;

const PAGE: &str = "docs/benchmarks.md";

/// Puts `text` between the page's markers `<!-- name -->` and `<!-- /name -->`.
pub fn replace(name: &str, text: &str) -> Result<()> {
    let path = repository().join(PAGE);
    let page = fs::read_to_string(&path).with_context(|| format!("could not read {PAGE}"))?;
    let (open, close) = (format!("<!-- {name} -->"), format!("<!-- /{name} -->"));
    let (before, rest) = page.split_once(&open).with_context(|| format!("{PAGE} lacks `{open}`"))?;
    let (_, after) = rest.split_once(&close).with_context(|| format!("{PAGE} lacks `{close}`"))?;
    Ok(fs::write(path, format!("{before}{open}\n\n{text}\n{close}{after}"))?)
}

/// The hardware, the tools, and how busy the machine is now.
pub fn conditions(workloads: &Workloads) -> String {
    let project = workloads.project("versions");
    let processors = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let system = format!("{} {}", std::env::consts::ARCH, std::env::consts::OS);
    let load = fs::read_to_string("/proc/loadavg").unwrap_or_default();
    let mut table = Table::new(["conditions", ""]);
    table.row(["machine", &format!("{cores} cores of {}, {system}", model.map_or("unknown model", |m| m.1))]);
    table.row(["load average at the start", load.split_whitespace().next().unwrap_or("unknown")]);
    table.row(["brbo", project.brbo("--version").exits(0).stdout.trim_end()]);
    table.row(["cargo", project.cargo("--version").exits(0).stdout.trim_end()]);
    table.to_string()
}

pub struct Table {
    text: String,
}

impl Table {
    pub fn new<'a>(headings: impl IntoIterator<Item = &'a str>) -> Self {
        let headings: Vec<_> = headings.into_iter().collect();
        let mut table = Table { text: String::new() };
        table.row(&headings);
        table.row(headings.iter().map(|_| "---"));
        table
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Display>) {
        self.text.extend(cells.into_iter().map(|cell| format!("| {cell} ")));
        self.text += "|\n";
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// A table of figures beside what they should be.
pub struct Targets(Table);

impl Targets {
    pub fn new() -> Self {
        Targets(Table::new(["figure", "target", "measured", "met"]))
    }

    pub fn row(&mut self, what: impl Display, target: impl Display, measured: impl Display, met: bool) {
        self.0.row([&what as &dyn Display, &target, &measured, &if met { "yes" } else { "**no**" }]);
    }

    pub fn ratio_at_most(&mut self, what: impl Display, most: f64, ratio: f64) {
        self.row(what, format!("at most {most}×"), format!("{ratio:.1}×"), ratio <= most);
    }
}

impl Display for Targets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

pub fn time(taken: Duration) -> String {
    match taken.as_secs_f64() {
        seconds if seconds >= 1.0 => format!("{seconds:.1} s"),
        seconds if seconds >= 0.1 => format!("{:.0} ms", seconds * 1e3),
        seconds => format!("{:.1} ms", seconds * 1e3),
    }
}

/// How many are true, as `3/4`.
pub fn share(outcomes: impl Iterator<Item = bool>) -> String {
    let (some, all) = outcomes.fold((0, 0), |(some, all), outcome| (some + usize::from(outcome), all + 1));
    format!("{some}/{all}")
}
