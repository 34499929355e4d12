//! The subcommands, and the steps that they share.

mod analyser;
mod check;
mod dependencies;
mod explain;
mod findings;
mod fix;
mod infer;
mod retry;

use anyhow::Result;

use self::analyser::Analyser;
use crate::Status;
use crate::args::{Cli, Command, InferArgs};
use crate::cargo::Workspace;
use crate::output::Output;

pub fn run(cli: &Cli, output: &mut Output) -> Result<Status> {
    let (command, args) = (cli.command()?, &cli.common);
    if let Command::Infer(infer @ InferArgs { fix: true, .. }) = &command {
        fix::vcs::require_clean(infer, args)?;
    }
    let workspace = Workspace::compile(args, output)?;
    output.set_root(workspace.root());
    let units = workspace.units(args)?;
    let analyser = Analyser::new(&workspace, args);
    match &command {
        Command::Check { filter } => check::run(&analyser, &units, filter.as_deref(), output),
        Command::Infer(infer) => infer::run(&analyser, &units, infer, output),
        Command::Explain(explain) => explain::run(&analyser, &units, explain, output),
    }
}

/// For a run that found nothing: fails unless `filter` matches a function that is another partition's.
fn require_match(filter: Option<&str>, what: &str, passed_over: &[String]) -> Result<()> {
    match filter {
        Some(filter) if !passed_over.iter().any(|path| path.contains(filter)) => {
            Err(no_match(filter, what, passed_over))
        }
        _ => Ok(()),
    }
}

/// `what` describes the `functions` that `filter` was tried on.
fn no_match(filter: &str, what: &str, functions: &[String]) -> anyhow::Error {
    let likeness = |path: &str| {
        let name = path.rsplit("::").next().unwrap_or(path);
        strsim::jaro_winkler(filter, name).max(strsim::jaro_winkler(filter, path))
    };
    let nearest = functions
        .iter()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
        .filter(|path| likeness(path) > 0.8);
    let hint = nearest.map(|path| format!("; did you mean `{path}`?")).unwrap_or_default();
    anyhow::anyhow!("no {what} matches `{filter}`{hint}")
}
