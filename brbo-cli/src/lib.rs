//! `cargo brbo`: flags, cargo, the cache and output formats around the analysis in `brbo-core`.
//!
//! This library exists for the binary and its tests. To analyse code from a program, use `brbo-core`.

mod args;
mod cache;
mod cargo;
mod commands;
mod files;
mod output;
mod settings;
mod wrapper;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use crate::args::Cli;
use crate::output::{Output, report_file};

/// Runs the command with the process's arguments.
#[doc(hidden)]
pub fn main() -> ExitCode {
    if let Some(status) = wrapper::run() {
        return status;
    }
    let cli = Cli::from_env();
    let mut output = Output::new(&cli.common);
    let result = catch_unwind(AssertUnwindSafe(|| commands::run(&cli, &mut output)))
        .unwrap_or_else(|_| Err(anyhow::anyhow!("brbo crashed, which is a bug in brbo")));
    let status = result.unwrap_or_else(|error| {
        let message = format!("{error:#}");
        output.error(&message);
        if let Some(path) = &cli.common.report {
            // If the report is what could not be written, that has just been said.
            let _ = report_file::write_failure(path, &message);
        }
        Status::Undecided
    });
    output.finish(status);
    ExitCode::from(status as u8)
}

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Passed = 0,
    Failed = 1,
    Undecided = 2,
}
