//! The programs that stand between cargo and rustc.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::files;

/// Holds the [`Chain`] while cargo runs.
pub const VARIABLE: &str = "BRBO_WRAPPERS";

#[derive(Serialize, Deserialize)]
pub struct Chain {
    pub brbo: PathBuf,
    /// The user's `RUSTC_WRAPPER`.
    wrapper: Option<PathBuf>,
    /// The user's `RUSTC_WORKSPACE_WRAPPER`.
    workspace_wrapper: Option<PathBuf>,
    /// Changes when one of the programs does. Cargo would not compile again for that.
    pub identity: String,
}

impl Chain {
    /// `configured` gives the program that the user chose for a key such as `rustc-wrapper`.
    pub fn new(configured: impl Fn(&str) -> Option<PathBuf>) -> Result<Self> {
        let brbo = env::current_exe().context("could not find brbo's own program, which cargo has to run")?;
        let [wrapper, workspace_wrapper, rustc] = ["rustc-wrapper", "rustc-workspace-wrapper", "rustc"]
            .map(|key| configured(key).filter(|program| *program != brbo));
        let theirs = [&wrapper, &workspace_wrapper, &rustc];
        let stamps = theirs.map(|program| program.as_deref().map(|program| (program, stamp(program))));
        // What a script adds can also depend on other files and on variables.
        let cfgs = theirs.iter().any(|program| program.is_some()).then(|| {
            let wrappers = wrapper.iter().chain(&workspace_wrapper).map(PathBuf::as_path);
            printed_cfgs(wrappers.chain([rustc.as_deref().unwrap_or(Path::new("rustc"))]))
        });
        let identity = files::digest(format!("{:?} {stamps:?} {cfgs:?}", stamp(&brbo)));
        Ok(Chain { brbo, wrapper, workspace_wrapper, identity })
    }

    /// The user's wrappers for one crate, the outermost first.
    pub fn wrappers(&self, is_member: bool) -> impl Iterator<Item = &PathBuf> {
        self.wrapper.iter().chain(self.workspace_wrapper.iter().filter(move |_| is_member))
    }

    /// Makes `cargo` run rustc through brbo.
    ///
    /// As the wrapper, brbo sees every crate. Being the workspace wrapper too gives the members outputs of their own,
    /// which a plain `cargo check` leaves alone.
    pub fn install(&self, cargo: &mut Command) -> Result<()> {
        let not_utf8 = "the paths of brbo and of rustc's wrappers must be UTF-8";
        let brbo = toml::Value::from(self.brbo.to_str().context(not_utf8)?);
        let chain = serde_json::to_string(self).context(not_utf8)?;
        cargo.env(VARIABLE, &chain).env_remove("RUSTC_WRAPPER").env_remove("RUSTC_WORKSPACE_WRAPPER");
        // Variables would make build scripts that watch them run again. The `env` table is part of the key under
        // which cargo remembers what rustc said about itself.
        let settings = [
            format!("build.rustc-wrapper={brbo}"),
            format!("build.rustc-workspace-wrapper={brbo}"),
            format!("env.{VARIABLE}_IDENTITY={}", toml::Value::from(self.identity.as_str())),
        ];
        cargo.args(settings.iter().flat_map(|setting| ["--config", setting]));
        Ok(())
    }
}

fn stamp(program: &Path) -> Option<String> {
    if program.components().count() > 1 {
        return files::stamp(program);
    }
    let names = [program.to_owned(), program.with_extension(env::consts::EXE_EXTENSION)];
    let folders = env::var_os("PATH")?;
    env::split_paths(&folders)
        .find_map(|folder| names.iter().find_map(|name| files::stamp(&folder.join(name))))
}

fn printed_cfgs<'a>(mut programs: impl Iterator<Item = &'a Path>) -> Option<Vec<u8>> {
    let mut command = Command::new(programs.next()?);
    // In the shape of cargo's own question, which wrappers know.
    command.args(programs).args(["-", "--crate-name", "___", "--print=cfg"]).stdin(Stdio::null());
    Some(command.output().ok()?.stdout)
}
