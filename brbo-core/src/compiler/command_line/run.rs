//! Runs rustc: to ask what a command line means, and to compile with a dump.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::Arc;
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::{CommandLine, DepInfo};
use crate::compiler::{Compilation, MirDump};

/// Lets a stable rustc take `-Z` options.
const BOOTSTRAP: &str = "RUSTC_BOOTSTRAP";

/// With these, a dump would leave out the bodies that rustc reuses, or name files that do not exist.
const SPOIL_THE_DUMP: [&str; 5] = [
    "-C incremental",
    "--remap-path-prefix",
    "--remap-path-scope",
    "-Z remap-path-scope",
    "-Z remap-cwd-prefix",
];

/// A longer command line goes into an `@file`. Windows refuses one of 32,768 characters.
const LONGEST_LINE: usize = 30_000;

/// A way to start the compiler.
pub struct Rustc<'a> {
    /// Any wrappers, and then rustc.
    pub programs: &'a [OsString],
    /// Variables to set for it.
    pub env: &'a [(&'a str, &'a str)],
    /// Where it may leave files.
    pub scratch: &'a Path,
}

/// What a command line means to the compiler that it was given to.
#[derive(Clone, Serialize, Deserialize)]
pub struct Configuration {
    /// The directory that rustc runs in.
    pub directory: PathBuf,
    /// The edition's year.
    pub edition: String,
    /// As `rustc --print cfg` writes them.
    pub cfg: Vec<String>,
    /// The file of each crate that the code can name.
    pub externs: BTreeMap<String, PathBuf>,
    overflow_checks: bool,
    may_wrap_literals: bool,
    /// The cfgs that `RUSTC_BOOTSTRAP` adds. There are none if the compiler takes unstable options anyway.
    unstable_cfg: Vec<String>,
}

impl Rustc<'_> {
    /// Asks the compiler, and compiles nothing.
    ///
    /// # Errors
    /// If it cannot be run, or rejects the command line.
    pub fn configuration(&self, line: &CommandLine) -> io::Result<Configuration> {
        let mut question = self.command(&line.clone().with("--print", "cfg"))?;
        question.stdout(Stdio::piped()).stderr(Stdio::piped());
        let (plain, unlocked) = (question.spawn()?, unlock(&mut question, line).spawn()?);
        let (plain, unlocked) = (plain.wait_with_output()?, unlocked.wait_with_output()?);
        if !plain.status.success() {
            let complaint = String::from_utf8_lossy(&plain.stderr);
            return Err(io::Error::other(format!("`rustc --print cfg` failed: {}", complaint.trim_end())));
        }
        let lines = |output: Output| -> Vec<String> {
            String::from_utf8_lossy(&output.stdout).lines().map(str::to_owned).collect()
        };
        let (cfg, mut unstable_cfg) = (lines(plain), lines(unlocked));
        // Only an unstable cfg shows overflow checks. `relocation_model` is another, and is always set.
        let overflow_checks = if unstable_cfg.iter().any(|cfg| cfg.starts_with("relocation_model=")) {
            unstable_cfg.iter().any(|cfg| cfg == "overflow_checks")
        } else {
            line.overflow_checks().unwrap_or(cfg.iter().any(|cfg| cfg == "debug_assertions"))
        };
        unstable_cfg.retain(|option| !cfg.contains(option));
        Ok(Configuration {
            directory: std::env::current_dir()?,
            edition: line.value("--edition").unwrap_or("2015").to_owned(),
            cfg,
            externs: line.externs(),
            overflow_checks,
            may_wrap_literals: line.may_wrap_literals(),
            unstable_cfg,
        })
    }

    /// Compiles, with a dump into the new `folder`. `line` must ask for `dep-info`.
    ///
    /// `None` if that failed, or if asking for the dump may have changed the code. The folder is then gone.
    pub fn dump(&self, line: &CommandLine, configuration: &Configuration, folder: &Path) -> Option<Output> {
        fs::create_dir_all(folder).ok()?;
        let mut command = self.command(&line.without(&SPOIL_THE_DUMP)).ok()?;
        command.args(Compilation::dump_arguments(folder));
        let is_stable = !configuration.unstable_cfg.is_empty();
        if is_stable {
            unlock(&mut command, line).arg("-Zallow-features=");
        }
        let is_faithful = || {
            let read = line.output_stem().and_then(|stem| DepInfo::read(&stem.with_extension("d")).ok());
            !is_stable || read.is_some_and(|read| !configuration.can_notice_bootstrap(&read))
        };
        let output = command.output().ok().filter(|output| output.status.success() && is_faithful());
        if output.is_none() {
            let _ = fs::remove_dir_all(folder);
        }
        output
    }

    /// The command that runs `line` as it is.
    ///
    /// # Errors
    /// If a long command line cannot be written to a file.
    pub fn command(&self, line: &CommandLine) -> io::Result<Command> {
        let (program, wrapped) = self.programs.split_first().ok_or(io::ErrorKind::InvalidInput)?;
        let mut command = Command::new(program);
        command.args(wrapped).envs(self.env.iter().copied()).stdin(Stdio::null());
        let is_long = line.words().map(|word| word.len() + 1).sum::<usize>() > LONGEST_LINE;
        if is_long && !line.words().any(|word| word.contains('\n')) {
            let file = self.scratch.join("arguments");
            fs::write(&file, line.words().flat_map(|word| [word, "\n"]).collect::<String>())?;
            command.arg([OsString::from("@"), file.into()].into_iter().collect::<OsString>());
        } else {
            command.args(line.words());
        }
        Ok(command)
    }
}

/// Naming the crate keeps any other compiler that a procedural macro starts stable.
fn unlock<'a>(command: &'a mut Command, line: &CommandLine) -> &'a mut Command {
    command.env(BOOTSTRAP, line.value("--crate-name").unwrap_or("1"))
}

impl Configuration {
    /// What the analysis is told about the crate.
    pub fn compilation(
        &self,
        versions: BTreeMap<String, String>,
        dump: Option<Arc<dyn MirDump>>,
    ) -> Compilation {
        Compilation {
            directory: self.directory.clone(),
            overflow_checks: Some(self.overflow_checks),
            may_wrap_literals: self.may_wrap_literals,
            versions,
            dump,
            ..Compilation::default()
        }
    }

    /// Stable code can read the variable itself, and can test for the unstable target features that it turns on.
    fn can_notice_bootstrap(&self, read: &DepInfo) -> bool {
        let features = self.unstable_cfg.iter().filter_map(|cfg| cfg.strip_prefix("target_feature="));
        let tests_a_feature = |text: String| {
            text.contains("target_feature") && features.clone().any(|quoted| text.contains(quoted))
        };
        read.env.contains_key(BOOTSTRAP)
            || read.files.iter().any(|file| fs::read_to_string(file).is_ok_and(tests_a_feature))
    }
}

/// An empty folder for one compilation, which goes away when this is dropped.
pub struct Scratch {
    path: PathBuf,
}

impl Scratch {
    /// Makes it beside the outputs that start with `stem`, and clears away what a killed run left there.
    ///
    /// # Errors
    /// If the folder cannot be made.
    pub fn beside(stem: &Path) -> io::Result<Self> {
        let shared = stem.with_extension("brbo-scratch");
        let _ = fs::remove_dir_all(&shared);
        // The compiler of a killed run may still be writing, so each process has a folder of its own.
        let path = shared.join(std::process::id().to_string());
        fs::create_dir_all(&path)?;
        Ok(Scratch { path })
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.path);
        let _ = self.path.parent().map(fs::remove_dir);
    }
}
