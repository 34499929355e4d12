//! This program as cargo's rustc wrapper. It sees each real command line, and leaves a [`Record`] of the crates
//! that brbo may read.
//!
//! It runs first, ahead of the user's own wrappers. Since those may add flags, it also hands them a link to itself in
//! place of rustc, and so runs last too.

mod chain;
mod record;
mod rehearsal;

use std::env;
use std::ffi::OsString;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus, Output};
use std::time::SystemTime;

use anyhow::{Context, Result};
use brbo_core::command_line::{CommandLine, Configuration, Rustc, Scratch};
use serde::{Deserialize, Serialize};

pub use self::chain::Chain;
pub use self::record::{Origin, Record};
pub use self::rehearsal::Rehearsal;

/// Holds a [`StandIn`] while the user's wrappers run.
const STAND_IN: &str = "BRBO_STAND_IN";

/// What this program needs to know when a wrapper of the user's runs it in place of rustc.
#[derive(Serialize, Deserialize)]
struct StandIn {
    rustc: PathBuf,
    scratch: PathBuf,
}

/// How a compilation went. Its dump, if it has one, is in the scratch folder.
struct Compiled {
    output: Output,
    configuration: Result<Configuration, String>,
}

/// `None` unless this process was started as a wrapper, or in place of rustc or a build script.
pub fn run() -> Option<ExitCode> {
    let words: Vec<OsString> = env::args_os().skip(1).collect();
    let result = if let Some(stand_in) = from_variable(STAND_IN) {
        stand_in_for_rustc(&stand_in, &words)
    } else if let Some(rehearsal) = Rehearsal::current().filter(|_| words.is_empty()) {
        rehearsal.stand_in_for_build_script()
    } else {
        let chain =
            from_variable(chain::VARIABLE).filter(|_| words.first().is_some_and(|word| word != "brbo"))?;
        wrap(&chain, &words)
    };
    Some(result.unwrap_or_else(|error| {
        let _ = writeln!(std::io::stderr(), "error: cargo brbo: {error:#}");
        ExitCode::FAILURE
    }))
}

fn from_variable<T: serde::de::DeserializeOwned>(name: &str) -> Option<T> {
    serde_json::from_str(&env::var(name).ok()?).ok()
}

fn wrap(chain: &Chain, words: &[OsString]) -> Result<ExitCode> {
    // For a member, cargo puts the workspace wrapper first, and that is this program again.
    let is_member = words.first().is_some_and(|word| *word == chain.brbo);
    let (rustc, arguments) =
        words[usize::from(is_member)..].split_first().context("no compiler was named")?;
    let mut programs: Vec<OsString> =
        chain.wrappers(is_member).map(Into::into).chain([rustc.clone()]).collect();
    // Cargo caps the lints of all but local crates, and generates code only for what it has to run.
    let is_wanted = |(line, stem): &(CommandLine, PathBuf)| {
        is_member || line.value("--cap-lints").is_none() && !line.emits("link") || Record::is_requested(stem)
    };
    let rehearsal = Rehearsal::current();
    let compilation = cargos_compilation(arguments).filter(|found| rehearsal.is_some() || is_wanted(found));
    let Some((line, stem)) = compilation else {
        return hand_over(Command::new(&programs[0]).args(&programs[1..]).args(arguments));
    };
    // It adds no flags, and its cache has no dumps.
    programs.retain(|program| Path::new(program).file_stem().is_none_or(|name| name != "sccache"));
    if let Some(rehearsal) = rehearsal {
        return rehearsal.stand_in_for_compilation(chain, &programs, &line, &stem);
    }

    let unwritable = || format!("could not write beside `{}`", stem.display());
    Record::request(&stem).with_context(unwritable)?;
    let (scratch, started) = (Scratch::beside(&stem).with_context(unwritable)?, SystemTime::now());
    let Compiled { output, configuration } = match behind_wrappers(&programs, arguments, &[], scratch.path())
    {
        Some(compiled) => compiled,
        None => compile(&programs, &line, &[], scratch.path())?,
    };
    let status = relay(&output)?;
    if output.status.success() {
        let record = Record::new(&stem, configuration.map_err(anyhow::Error::msg)?, chain, started)?;
        record.save(&dump_folder(scratch.path()), &scratch).with_context(unwritable)?;
    }
    Ok(status)
}

/// The command line and the stem of its outputs, unless this is a question or a build script's experiment.
fn cargos_compilation(arguments: &[OsString]) -> Option<(CommandLine, PathBuf)> {
    let name = env::var("CARGO_CRATE_NAME").ok()?;
    let line = CommandLine::parse(arguments.iter().cloned()).ok()?;
    let compiles = line.emits("dep-info") && (line.emits("metadata") || line.emits("link"));
    let stem = line.output_stem()?;
    (compiles && line.value("--crate-name") == Some(&name)).then_some((line, stem))
}

/// Compiles with a dump if that works. Otherwise the errors, or the outputs, are those of cargo's own command.
fn compile(
    programs: &[OsString],
    line: &CommandLine,
    env: &[(&str, &str)],
    scratch: &Path,
) -> Result<Compiled> {
    let rustc = Rustc { programs, env: &[env, &[(STAND_IN, "")]].concat(), scratch };
    let configuration = rustc.configuration(line).map_err(|error| error.to_string());
    let dump = dump_folder(scratch);
    // A wrapper may have compiled once already.
    let _ = fs::remove_dir_all(&dump);
    let output = match configuration.as_ref().ok().and_then(|known| rustc.dump(line, known, &dump)) {
        Some(output) => output,
        None => rustc.command(line)?.output().with_context(|| cannot_run(&programs[0]))?,
    };
    Ok(Compiled { output, configuration })
}

/// Runs the user's wrappers around a stand-in for rustc. `None` if there are none, or they never compile with it.
fn behind_wrappers(
    programs: &[OsString],
    arguments: &[OsString],
    env: &[(&str, &str)],
    scratch: &Path,
) -> Option<Compiled> {
    let [first, others @ .., rustc] = programs else { return None };
    // Wrappers know the compiler by its name.
    let link = scratch.join("rustc").with_extension(env::consts::EXE_EXTENSION);
    link_to(&env::current_exe().ok()?, &link).ok()?;
    let stand_in = serde_json::to_string(&StandIn { rustc: rustc.into(), scratch: scratch.into() }).ok()?;
    let output = Command::new(first)
        .args(others)
        .arg(link)
        .args(arguments)
        .envs(env.iter().copied())
        .env(STAND_IN, stand_in)
        .output();
    let configuration = serde_json::from_slice(&fs::read(configuration_file(scratch)).ok()?).ok()?;
    Some(Compiled { output: output.ok()?, configuration })
}

fn stand_in_for_rustc(StandIn { rustc, scratch }: &StandIn, arguments: &[OsString]) -> Result<ExitCode> {
    let Some((line, _)) = cargos_compilation(arguments).filter(|(line, _)| !only_prints(line)) else {
        return hand_over(Command::new(rustc).args(arguments).env_remove(STAND_IN));
    };
    let Compiled { output, configuration } = compile(&[rustc.into()], &line, &[], scratch)?;
    fs::write(configuration_file(scratch), serde_json::to_vec(&configuration)?)?;
    relay(&output)
}

/// After any other `--print`, rustc stops without compiling.
fn only_prints(line: &CommandLine) -> bool {
    line.value("--print")
        .is_some_and(|what| !what.starts_with("link-args") && !what.starts_with("native-static"))
}

fn dump_folder(scratch: &Path) -> PathBuf {
    scratch.join("dump")
}

fn configuration_file(scratch: &Path) -> PathBuf {
    scratch.join("configuration.json")
}

fn cannot_run(program: &std::ffi::OsStr) -> String {
    format!("could not run `{}`", program.display())
}

/// Passes on what the compiler printed. It is held back until now, since only one attempt may reach cargo.
fn relay(output: &Output) -> Result<ExitCode> {
    std::io::stdout().write_all(&output.stdout)?;
    std::io::stderr().write_all(&output.stderr)?;
    exit_code(output.status)
}

fn exit_code(status: ExitStatus) -> Result<ExitCode> {
    let code = status.code().with_context(|| format!("rustc ended with {status}"))?;
    Ok(u8::try_from(code).map_or(ExitCode::FAILURE, ExitCode::from))
}

#[cfg(unix)]
fn hand_over(command: &mut Command) -> Result<ExitCode> {
    let error = std::os::unix::process::CommandExt::exec(command);
    Err(error).with_context(|| cannot_run(command.get_program()))
}

#[cfg(not(unix))]
fn hand_over(command: &mut Command) -> Result<ExitCode> {
    exit_code(command.status().with_context(|| cannot_run(command.get_program()))?)
}

#[cfg(unix)]
fn link_to(program: &Path, link: &Path) -> std::io::Result<()> {
    std::os::unix::fs::symlink(program, link)
}

#[cfg(not(unix))]
fn link_to(program: &Path, link: &Path) -> std::io::Result<()> {
    fs::hard_link(program, link).or_else(|_| fs::copy(program, link).map(drop))
}
