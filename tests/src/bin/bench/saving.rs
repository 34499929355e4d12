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

const MOST_RATIO: f64 = 2.0;

/// One row of the table.
struct Scene {
    change: &'static str,
    runs: usize,
    edits_first: bool,
    /// The value of `CARGO_INCREMENTAL`. A dump needs a whole compilation, so only `cargo check` gains from it.
    incremental: &'static str,
    has_target: bool,
}

const SCENES: [Scene; 3] = [
    Scene { change: "no change", runs: 21, edits_first: false, incremental: "0", has_target: true },
    Scene { change: "a new function", runs: 5, edits_first: true, incremental: "0", has_target: true },
    Scene {
        change: "a new function, incremental",
        runs: 3,
        edits_first: true,
        incremental: "1",
        has_target: false,
    },
];

pub fn compare(workloads: &Workloads) -> Result<String> {
    let (mut table, mut targets) =
        (Table::new(["claims", "change", "`cargo check`", "`cargo brbo`"]), Targets::new());
    for cases in [&workloads.small(), workloads.large()] {
        let (project, claims) = (&cases.project, cases.labels.len());
        let path = path_with_brbo(project)?;
        let cargo = |subcommand, incremental| {
            let mut command = project.tool("cargo");
            command.arg(subcommand).env("PATH", &path).env("CARGO_INCREMENTAL", incremental);
            let measured = measure::of(&mut command);
            assert!(matches!(measured.run.status, Some(0 | 1)), "{}", measured.run);
            measured.wall
        };
        let (original, mut edits) = (project.read("src/lib.rs"), 0);
        for Scene { change, runs, edits_first, incremental, has_target } in SCENES {
            let [check, brbo] = medians(runs, |subcommand| {
                // Each command is timed as if it were the only one in use. So it first catches up with the other's
                // edit, and cargo asks again about the compiler, as it does whenever the wrapper changes.
                cargo(subcommand, incremental);
                if edits_first {
                    edits += 1;
                    project.append("src/lib.rs", &pushing(&format!("added_{edits}"), 1));
                }
                cargo(subcommand, incremental)
            });
            table.row([claims.to_string(), change.to_owned(), time(check), time(brbo)]);
            if has_target {
                targets.ratio_at_most(
                    format!("{change}, {claims} claims"),
                    MOST_RATIO,
                    brbo.div_duration_f64(check),
                );
            }
        }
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
