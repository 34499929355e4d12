//! Gets the record of a dependency that cargo holds fresh, without touching the user's build.
//!
//! Cargo runs the same command again in an empty target directory, and so hands the wrapper every command line. The
//! wrapper compiles only the crates that are wanted, against the real outputs of their dependencies. For any other
//! crate it does nothing, and in place of a build script it repeats what the real one said.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::SystemTime;
use std::{env, fs};

use anyhow::{Context, Result};
use brbo_core::command_line::{CommandLine, Scratch};
use cargo_metadata::BuildScript;
use serde::{Deserialize, Serialize};

use super::{Chain, Compiled, Record, behind_wrappers, compile, dump_folder, link_to};

/// Holds the path of the file that describes the [`Rehearsal`], while cargo runs.
const VARIABLE: &str = "BRBO_REHEARSAL";

#[derive(Serialize, Deserialize)]
pub struct Rehearsal {
    /// The empty target directory. No other path has its name in it.
    pub folder: PathBuf,
    /// The stem of each wanted crate's real outputs. Cargo hashes the version, features and profile into its name.
    pub wanted: Vec<PathBuf>,
    /// What the real build scripts said.
    pub scripts: Vec<BuildScript>,
}

impl Rehearsal {
    /// Makes `cargo`, whose target directory is already the folder, run this rehearsal.
    pub fn install(&self, cargo: &mut Command) -> Result<()> {
        let file = self.folder.join("rehearsal.json");
        fs::write(&file, serde_json::to_vec(self)?)?;
        let folder = toml::Value::from(utf8(&self.folder)?);
        cargo.env(VARIABLE, file).arg("--config").arg(format!("build.build-dir={folder}"));
        Ok(())
    }

    /// Why the crate whose real outputs are at `stem` got no record, if the wrapper came to it.
    pub fn failure(&self, stem: &Path) -> Option<String> {
        fs::read_to_string(self.failure_file(stem)).ok()
    }

    pub(super) fn current() -> Option<Self> {
        serde_json::from_slice(&fs::read(env::var_os(VARIABLE)?).ok()?).ok()
    }

    pub(super) fn stand_in_for_build_script(&self) -> Result<ExitCode> {
        let out_dir = PathBuf::from(env::var_os("OUT_DIR").context("cargo set no OUT_DIR")?);
        let inside = self.inside(&out_dir)?;
        let script = self.scripts.iter().find(|script| script.out_dir.as_std_path().ends_with(inside));
        let script = script.context("cargo did not say what this build script printed")?;
        let mut stdout = std::io::stdout().lock();
        script.cfgs.iter().try_for_each(|cfg| writeln!(stdout, "cargo:rustc-cfg={cfg}"))?;
        script.env.iter().try_for_each(|(name, value)| writeln!(stdout, "cargo:rustc-env={name}={value}"))?;
        Ok(ExitCode::SUCCESS)
    }

    pub(super) fn stand_in_for_compilation(
        &self,
        chain: &Chain,
        programs: &[OsString],
        line: &CommandLine,
        stem: &Path,
    ) -> Result<ExitCode> {
        let inside = self.inside(stem)?;
        if let Some(real) = self.wanted.iter().find(|real| real.ends_with(inside)) {
            // The other wanted crates do not need this one's outputs, so cargo may go on.
            if let Err(error) = self.record(chain, programs, line, stem, real) {
                fs::write(self.failure_file(real), format!("{error:#}"))?;
            }
        } else if line.emits("link") && line.value("--crate-type") == Some("bin") {
            link_to(&chain.brbo, &stem.with_extension(env::consts::EXE_EXTENSION))?;
        }
        Ok(ExitCode::SUCCESS)
    }

    fn record(
        &self,
        chain: &Chain,
        programs: &[OsString],
        line: &CommandLine,
        stem: &Path,
        real: &Path,
    ) -> Result<()> {
        let depth = self.inside(stem)?.components().count();
        let (own, users) = (utf8(&self.folder)?, utf8(real.ancestors().nth(depth).unwrap_or(real))?);
        let outputs = line.value("--out-dir").context("cargo named no folder for the outputs")?;
        let line = line.replacing(own, users)?.without(&[
            "--out-dir",
            "--emit",
            "-C incremental",
            "--error-format",
            "--json",
        ]);
        let line = line
            .with("--out-dir", outputs)
            .with("--emit", "dep-info,metadata")
            .with("--error-format", "short");
        let variables = env::vars_os().filter_map(|(name, value)| {
            let value = value.into_string().ok().filter(|value| value.contains(own))?;
            Some((name.into_string().ok()?, value.replace(own, users)))
        });
        let variables: Vec<_> = variables.collect();
        let mut env: Vec<_> = variables.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect();
        // A cargo that a procedural macro starts has to compile for real.
        env.push((VARIABLE, ""));

        let (scratch, started) = (Scratch::beside(stem)?, SystemTime::now());
        let arguments: Vec<OsString> = line.words().map(Into::into).collect();
        let Compiled { output, configuration } =
            match behind_wrappers(programs, &arguments, &env, scratch.path()) {
                Some(compiled) => compiled,
                None => compile(programs, &line, &env, scratch.path())?,
            };
        let complaint = String::from_utf8_lossy(&output.stderr);
        anyhow::ensure!(
            output.status.success(),
            "rustc failed: {}",
            complaint.lines().next().unwrap_or_default()
        );
        let record = Record::new(stem, configuration.map_err(anyhow::Error::msg)?, chain, started)?;
        Ok(record.standing_for(real)?.save(&dump_folder(scratch.path()), &scratch)?)
    }

    /// The part of `path` after the folder. Doing nothing for an output elsewhere would spoil a real build.
    fn inside<'p>(&self, path: &'p Path) -> Result<&'p Path> {
        let outside =
            || format!("cargo put `{}` outside the target directory that it was given", path.display());
        path.strip_prefix(&self.folder).with_context(outside)
    }

    fn failure_file(&self, stem: &Path) -> PathBuf {
        self.folder.join(stem.file_name().unwrap_or_default()).with_extension("failed")
    }
}

fn utf8(path: &Path) -> Result<&str> {
    path.to_str().context("the path of the target directory must be UTF-8")
}
