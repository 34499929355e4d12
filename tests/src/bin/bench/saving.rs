//! What a run on every save costs beside `cargo check`, with a warm cache.

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use brbo_tests::{Project, pushing};

use crate::measure::{self, percentile};
use crate::page::{Table, Targets, time};
use crate::workloads::Workloads;

const IDLE_RUNS: usize = 21;
const EDITED_RUNS: usize = 3;
const MOST_RATIO: f64 = 2.0;

pub fn compare(workloads: &Workloads) -> Result<String> {
    let (mut table, mut targets) =
        (Table::new(["claims", "change", "`cargo check`", "`cargo brbo`"]), Targets::new());
    for cases in [&workloads.small(), workloads.large()] {
        let (project, claims) = (&cases.project, cases.labels.len());
        let path = path_with_brbo(project)?;
        let cargo = |subcommand| {
            let measured = measure::of(project.tool("cargo").arg(subcommand).env("PATH", &path));
            assert!(matches!(measured.run.status, Some(0 | 1)), "{}", measured.run);
            measured.wall
        };
        cargo("brbo");

        let [check, brbo] = medians(IDLE_RUNS, cargo);
        table.row([claims.to_string(), "none".to_owned(), time(check), time(brbo)]);
        targets.ratio_at_most(
            format!("no change, {claims} claims"),
            MOST_RATIO,
            brbo.div_duration_f64(check),
        );

        let (original, mut edits) = (project.read("src/lib.rs"), 0);
        let [check, brbo] = medians(EDITED_RUNS, |subcommand| {
            edits += 1;
            project.append("src/lib.rs", &pushing(&format!("added_{edits}"), 1));
            cargo(subcommand)
        });
        table.row([claims.to_string(), "a new function".to_owned(), time(check), time(brbo)]);
        // Other sections use the same package.
        project.write("src/lib.rs", original).cargo("check").exits(0);
    }
    Ok(format!("{table}\n{targets}"))
}

/// The median times of `check` and of `brbo`. They take turns, so that a busy moment slows both.
fn medians(runs: usize, mut cargo: impl FnMut(&'static str) -> Duration) -> [Duration; 2] {
    let pairs: Vec<_> = (0..runs).map(|_| ["check", "brbo"].map(&mut cargo)).collect();
    [0, 1].map(|side| percentile(pairs.iter().map(|pair| pair[side]), 50))
}

/// A `PATH` on which cargo finds the binary that is being measured, and not an installed one.
fn path_with_brbo(project: &Project) -> Result<OsString> {
    let mut folders: Vec<PathBuf> = project.binary.parent().into_iter().map(PathBuf::from).collect();
    folders.extend(env::split_paths(&env::var_os("PATH").context("PATH is not set")?));
    // Cargo looks in its own folder first unless that is on the path.
    let home = env::var_os("CARGO_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".cargo")));
    folders.extend(home.map(|home| home.join("bin")));
    Ok(env::join_paths(folders)?)
}
