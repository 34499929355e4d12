//! Runs `cargo check` with the user's flags and collects what it built.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use cargo_metadata::{Artifact, BuildScript, Message};

use crate::args::{Common, Format};
use crate::output::Output;
use crate::wrapper::{Chain, Rehearsal};

#[derive(Default)]
pub struct Compiled {
    pub artifacts: Vec<Artifact>,
    pub build_scripts: Vec<BuildScript>,
}

/// Without an `output`, all that cargo prints is dropped.
pub fn run(args: &Common, chain: &Chain, output: Option<&Output>) -> Result<Compiled> {
    let mut command = command(args, args.build.target_dir.as_deref());
    chain.install(&mut command)?;
    command.stdout(Stdio::piped()).stderr(if output.is_some() { Stdio::inherit() } else { Stdio::null() });
    let mut child = command.spawn().context("could not run cargo")?;
    let mut compiled = Compiled::default();
    for line in BufReader::new(child.stdout.take().context("cargo has no output")?).split(b'\n') {
        let line = line.context("could not read cargo's output")?;
        let line = String::from_utf8_lossy(&line);
        match serde_json::from_str(&line) {
            Ok(Message::CompilerArtifact(artifact)) => compiled.artifacts.push(artifact),
            Ok(Message::BuildScriptExecuted(script)) => compiled.build_scripts.push(script),
            // The build has finished only when the claims are decided.
            Ok(Message::BuildFinished(_)) => continue,
            Err(error) if line.starts_with(r#"{"reason":"compiler-artifact""#) => {
                anyhow::bail!("could not read cargo's description of a target ({error}): {line}")
            }
            // Diagnostics, and whatever a procedural macro prints.
            Ok(_) | Err(_) => {}
        }
        if let Some(output) = output {
            output.cargo_line(&line);
        }
    }
    anyhow::ensure!(child.wait()?.success(), "no claim was decided, because `cargo check` failed");
    Ok(compiled)
}

/// Runs the same command as a rehearsal. The error is cargo's complaint.
pub fn rehearse(args: &Common, chain: &Chain, rehearsal: &Rehearsal) -> Result<()> {
    let mut command = command(args, Some(&rehearsal.folder));
    chain.install(&mut command)?;
    rehearsal.install(&mut command)?;
    let output = command.stdout(Stdio::null()).output().context("could not run cargo")?;
    let printed = anstream::adapter::strip_str(&String::from_utf8_lossy(&output.stderr)).to_string();
    let complaint = printed.lines().find_map(|line| line.strip_prefix("error: ")).unwrap_or_default();
    anyhow::ensure!(output.status.success(), "cargo failed: {complaint}");
    Ok(())
}

fn command(args: &Common, target_dir: Option<&Path>) -> Command {
    let Common { packages, targets, build, manifest, .. } = args;
    let mut command = super::cargo();
    command.arg("check").arg(format!("--color={}", args.color)).arg("--message-format");
    command.arg(match args.message_format {
        Format::Json => "json",
        Format::JsonDiagnosticShort => "json-diagnostic-short",
        Format::JsonDiagnosticRenderedAnsi => "json-diagnostic-rendered-ansi",
        Format::Short => "json-render-diagnostics,json-diagnostic-short",
        Format::Human | Format::Github | Format::Sarif => "json-render-diagnostics",
    });
    let switches = [
        ("--workspace", packages.workspace),
        ("--lib", targets.lib),
        ("--bins", targets.bins),
        ("--examples", targets.examples),
        ("--tests", targets.tests),
        ("--benches", targets.benches),
        ("--all-targets", targets.all_targets),
        ("--all-features", build.all_features),
        ("--no-default-features", build.no_default_features),
        ("--release", build.release),
        ("--keep-going", build.keep_going),
        ("--locked", manifest.locked),
        ("--offline", manifest.offline),
        ("--frozen", manifest.frozen),
        ("--quiet", args.quiet),
        ("--verbose", args.verbose > 1),
    ];
    command.args(switches.iter().filter(|(_, on)| *on).map(|(flag, _)| flag));
    let lists: [(&str, &[String]); 9] = [
        ("--package", &packages.package),
        ("--exclude", &packages.exclude),
        ("--bin", &targets.bin),
        ("--example", &targets.example),
        ("--test", &targets.test),
        ("--bench", &targets.bench),
        ("--features", &build.features),
        ("--target", &build.target),
        ("--profile", build.profile.as_slice()),
    ];
    for (flag, values) in lists {
        command.args(values.iter().map(|value| format!("{flag}={value}")));
    }
    for (flag, path) in [("--manifest-path", manifest.manifest_path.as_deref()), ("--target-dir", target_dir)]
    {
        if let Some(path) = path {
            command.arg(flag).arg(path);
        }
    }
    command.args(args.jobs.map(|jobs| format!("--jobs={}", jobs.0)));
    // With the `verify` feature of brbo-macros, a failed claim would look like code that does not compile.
    command.env("BRBO_DRIVER", "1");
    command
}
