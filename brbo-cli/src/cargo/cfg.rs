//! The cfgs that rustc sets by itself or is given through RUSTFLAGS and the profile.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use cargo_config2::Config;
use cargo_metadata::Artifact;
use cargo_metadata::cargo_platform::Cfg;

use crate::args::Common;

/// The compiler as cargo is configured to run it.
pub struct Compiler {
    config: Config,
    /// From `--target` or `build.target`. Empty when building for the host.
    targets: Vec<String>,
    /// The profile's panic strategy, if it names one.
    panic: Option<String>,
    answers: HashMap<Vec<String>, Vec<Cfg>>,
}

impl Compiler {
    pub fn new(args: &Common, workspace_root: &Path) -> Result<Self> {
        let config = Config::load().context("could not read cargo's configuration")?;
        let mut targets = config.build_target_for_cli(&args.build.target)?;
        for target in targets.iter_mut().filter(|target| *target == "host-tuple") {
            config.host_triple()?.clone_into(target);
        }
        let default = if args.build.release { "release" } else { "dev" };
        let mut files: Vec<PathBuf> = cargo_config2::Walk::new(config.current_dir()).collect();
        files.push(workspace_root.join("Cargo.toml"));
        let panic = panic_strategy(args.build.profile.as_deref().unwrap_or(default), &files);
        Ok(Compiler { config, targets, panic, answers: HashMap::new() })
    }

    /// The `--target` that `artifact` was built for: cargo gives each a folder of its own.
    pub fn target_of(&self, artifact: &Artifact) -> Option<&str> {
        // The folder is at most `TARGET/debug/build/package/hash/out/file` above the file.
        let folders: Vec<&str> = artifact.filenames.first()?.iter().rev().take(7).collect();
        let folder =
            |target: &str| Path::new(target.trim_end_matches(".json")).file_name().map(ToOwned::to_owned);
        let target =
            self.targets.iter().find(|target| folders.iter().any(|name| folder(target) == Some(name.into())));
        target.map(String::as_str)
    }

    pub fn triple(&self, artifact: &Artifact) -> Result<&str> {
        self.target_of(artifact).map_or_else(|| Ok(self.config.host_triple()?), Ok)
    }

    pub fn cfgs(&mut self, artifact: &Artifact) -> Result<Vec<Cfg>> {
        let flags = self.flags(artifact)?;
        if let Some(cfgs) = self.answers.get(&flags) {
            return Ok(cfgs.clone());
        }
        // Not through `build.rustc-wrapper`, which has nothing to add here.
        let mut rustc = Command::new(self.config.build.rustc.as_deref().unwrap_or(Path::new("rustc")));
        let printed = super::stdout_of(rustc.arg("--print=cfg").args(&flags))?;
        let cfgs: Vec<Cfg> = printed.lines().map(parse).collect();
        self.answers.insert(flags, cfgs.clone());
        Ok(cfgs)
    }

    /// The flags of cargo's own rustc call that bear on cfgs, in its order.
    fn flags(&self, artifact: &Artifact) -> Result<Vec<String>> {
        let profile = &artifact.profile;
        let mut flags = vec![format!("-Copt-level={}", profile.opt_level)];
        // Cargo leaves the flag out when the optimisation level implies it, so RUSTFLAGS can change it.
        if profile.debug_assertions != (profile.opt_level == "0") {
            flags.push(format!("-Cdebug-assertions={}", profile.debug_assertions));
        }
        if profile.overflow_checks != profile.debug_assertions {
            flags.push(format!("-Coverflow-checks={}", profile.overflow_checks));
        }
        if !profile.test && !runs_at_build_time(artifact) {
            flags.extend(
                self.panic.iter().filter(|name| *name != "unwind").map(|name| format!("-Cpanic={name}")),
            );
        }
        let target = self.target_of(artifact);
        flags.extend(target.map(|target| format!("--target={target}")));
        if target.is_some() || self.targets.is_empty() {
            flags.extend(self.config.rustflags(self.triple(artifact)?)?.unwrap_or_default().flags);
        }
        Ok(flags)
    }
}

/// `cargo check` generates code only for what it has to run.
pub fn runs_at_build_time(artifact: &Artifact) -> bool {
    artifact.target.is_proc_macro() || artifact.filenames.iter().any(|file| file.extension() != Some("rmeta"))
}

/// Reads `name` or `name="value"`.
pub fn parse(text: &str) -> Cfg {
    let name =
        |name: &str| cargo_metadata::cargo_platform::Ident { name: name.trim().to_owned(), raw: false };
    match text.split_once('=') {
        None => Cfg::Name(name(text)),
        Some((key, value)) => {
            let value = value.trim();
            let unquoted = value.strip_prefix('"').and_then(|value| value.strip_suffix('"'));
            Cfg::KeyPair(name(key), unquoted.unwrap_or(value).to_owned())
        }
    }
}

/// The one profile setting that bears on cfgs and is missing from cargo's messages.
fn panic_strategy(profile: &str, files: &[PathBuf]) -> Option<String> {
    let tables: Vec<toml::Table> =
        files.iter().filter_map(|file| std::fs::read_to_string(file).ok()?.parse().ok()).collect();
    let setting = |profile: &str, key: &str| {
        let variable = format!("CARGO_PROFILE_{profile}_{key}").to_uppercase().replace('-', "_");
        let written = tables.iter().find_map(|table| table.get("profile")?.get(profile)?.get(key)?.as_str());
        std::env::var(variable).ok().or(written.map(str::to_owned))
    };
    // Cargo has already rejected profiles that inherit in a circle.
    std::iter::successors(Some(profile.to_owned()), |profile| setting(profile, "inherits"))
        .find_map(|profile| setting(&profile, "panic"))
}
