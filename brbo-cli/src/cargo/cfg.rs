//! The cfgs that rustc sets by itself or is given through RUSTFLAGS, the profile and wrappers.

use std::collections::HashMap;
use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};
use cargo_metadata::Artifact;

use super::config::Config;
use super::records::Fingerprint;
use crate::args::Common;

/// The compiler as cargo is configured to run it.
pub struct Compiler {
    pub config: Config,
    /// From `--target` and `build.target`.
    targets: Vec<String>,
    answers: Mutex<HashMap<Question, Platform>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Question {
    /// The wrappers, and then rustc.
    programs: Vec<PathBuf>,
    flags: Vec<String>,
}

/// What a crate is compiled for.
#[derive(Clone)]
pub struct Platform {
    pub triple: String,
    /// As `rustc --print cfg` writes them.
    pub cfgs: Vec<String>,
}

/// What the build as a whole decides for one crate in it.
#[derive(Clone, Copy)]
pub struct Role<'a> {
    pub is_member: bool,
    /// The panic strategy, unless it is to unwind.
    pub panic: Option<&'a str>,
}

impl Compiler {
    pub fn new(args: &Common) -> Result<Self> {
        let config = Config::load().context("could not read cargo's configuration")?;
        let targets = if args.build.target.is_empty() { config.targets() } else { args.build.target.clone() };
        Ok(Compiler { config, targets, answers: Mutex::default() })
    }

    /// What rustc says to a member under the default profile. Most builds ask nothing else.
    pub fn host(&self) -> Result<Platform> {
        self.ask(true, vec!["-Copt-level=0".into()])
    }

    pub fn platform(&self, artifact: &Artifact, role: Role<'_>) -> Result<Platform> {
        let profile = &artifact.profile;
        // The flags of cargo's own call that bear on cfgs, in its order.
        let mut flags = vec![format!("-Copt-level={}", profile.opt_level)];
        // Cargo leaves the flag out when the optimisation level implies it, so RUSTFLAGS can change it.
        if profile.debug_assertions != (profile.opt_level == "0") {
            flags.push(format!("-Cdebug-assertions={}", profile.debug_assertions));
        }
        if profile.overflow_checks != profile.debug_assertions {
            flags.push(format!("-Coverflow-checks={}", profile.overflow_checks));
        }
        flags.extend(role.panic.map(|strategy| format!("-Cpanic={strategy}")));
        let target = self.target_of(artifact)?;
        flags.extend(target.iter().map(|target| format!("--target={target}")));
        flags.extend(match Fingerprint::of(artifact) {
            Some(fingerprint) => fingerprint.rustflags,
            None if target.is_none() && !self.targets.is_empty() => Vec::new(),
            None => self.unrecorded_rustflags()?,
        });
        let answer = self.ask(role.is_member, flags)?;
        Ok(Platform { triple: target.unwrap_or(answer.triple), ..answer })
    }

    /// The `--target` that `artifact` was built for: cargo gives each a folder of its own.
    pub fn target_of(&self, artifact: &Artifact) -> Result<Option<String>> {
        if self.targets.is_empty() || Fingerprint::of(artifact).is_some_and(|built| built.is_for_host()) {
            return Ok(None);
        }
        let spelled_out = |target: &String| match target.as_str() {
            "host-tuple" => Ok(self.host()?.triple),
            _ => Ok(target.clone()),
        };
        let targets: Vec<String> = self.targets.iter().map(spelled_out).collect::<Result<_>>()?;
        // The folder is at most `TARGET/debug/build/package/hash/out/file` above the file.
        let mut folders = artifact.filenames.iter().take(1).flat_map(|file| file.iter().rev().take(7));
        let names =
            |target: &str, folder: &str| Path::new(target.trim_end_matches(".json")).ends_with(folder);
        Ok(folders.find_map(|folder| targets.iter().find(|target| names(target, folder))).cloned())
    }

    /// Cargo's rules for joining the flags in its files are too subtle to repeat. The variables override them all.
    fn unrecorded_rustflags(&self) -> Result<Vec<String>> {
        let words = |flags: String, separator: char| {
            flags.split(separator).filter(|word| !word.is_empty()).map(str::to_owned).collect()
        };
        let encoded = env::var("CARGO_ENCODED_RUSTFLAGS").map(|flags| words(flags, '\x1f'));
        let flags = encoded.or_else(|_| env::var("RUSTFLAGS").map(|flags| words(flags, ' '))).ok();
        anyhow::ensure!(
            flags.is_some() || !self.config.sets_rustflags(),
            "cannot tell which `rustflags` of its configuration this version of cargo used; put them in RUSTFLAGS"
        );
        Ok(flags.unwrap_or_default())
    }

    /// The answer's triple is the host's.
    fn ask(&self, is_member: bool, flags: Vec<String>) -> Result<Platform> {
        let tool = |name| self.config.tool(name);
        let wrappers = [tool("rustc-wrapper"), tool("rustc-workspace-wrapper").filter(|_| is_member)];
        let programs = wrappers.into_iter().flatten().chain([tool("rustc").unwrap_or("rustc".into())]);
        let question = Question { programs: programs.collect(), flags };
        let mut answers = self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(answer) = answers.get(&question) {
            return Ok(answer.clone());
        }
        let mut rustc = Command::new(&question.programs[0]);
        // In the shape of cargo's own question, which wrappers know.
        rustc.args(&question.programs[1..]).args(["-", "--crate-name", "___"]).stdin(Stdio::null());
        let printed =
            super::stdout_of(rustc.args(["--print=host-tuple", "--print=cfg"]).args(&question.flags))?;
        let mut lines = printed.lines().map(str::to_owned);
        let answer =
            Platform { triple: lines.next().context("rustc printed no cfgs")?, cfgs: lines.collect() };
        answers.insert(question, answer.clone());
        Ok(answer)
    }
}
