//! The programs that cargo is configured to run as rustc and around it. brbo takes the place of the wrappers, so it
//! has to know them before cargo starts.

use std::env;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use toml::{Table, Value};

/// Cargo's configuration files, each before those that it overrides.
pub struct Config {
    files: Vec<(PathBuf, Table)>,
}

impl Config {
    pub fn load() -> Result<Self> {
        let home =
            env::var_os("CARGO_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".cargo")));
        let mut config = Config { files: Vec::new() };
        for folder in env::current_dir()?.ancestors().map(|folder| folder.join(".cargo")).chain(home) {
            let names = ["config", "config.toml"].map(|name| folder.join(name));
            names.iter().find(|file| file.is_file()).map_or(Ok(()), |file| config.add(file))?;
        }
        Ok(config)
    }

    fn add(&mut self, file: &Path) -> Result<()> {
        let identity = file.canonicalize().ok();
        if !file.is_file() || self.files.iter().any(|(known, _)| known.canonicalize().ok() == identity) {
            return Ok(());
        }
        let table = read(file)?;
        let included = table.get("include").into_iter().flat_map(elements);
        let included: Vec<PathBuf> = included
            .filter_map(|entry| Some(file.parent()?.join(entry.get("path").unwrap_or(entry).as_str()?)))
            .collect();
        self.files.push((file.to_owned(), table));
        included.iter().rev().try_for_each(|file| self.add(file))
    }

    /// Every value that a file gives to a key such as `["build", "rustc"]`, with that file.
    fn values<'a>(&'a self, key: &[&str]) -> impl Iterator<Item = (&'a Path, &'a Value)> {
        self.files.iter().filter_map(move |(file, table)| Some((file.as_path(), look_up(table, key)?)))
    }

    /// The program that `build.NAME` or its variable names, such as `rustc-wrapper`.
    pub fn tool(&self, name: &str) -> Option<PathBuf> {
        let key = ["build", name];
        let written = || {
            let (file, value) = self.values(&key).next()?;
            let program = value.as_str()?;
            let base = file.parent().and_then(Path::parent).filter(|_| program.contains(['/', '\\']));
            Some(base.unwrap_or(Path::new("")).join(program))
        };
        let set = env::var(name.to_uppercase().replace('-', "_")).ok().or_else(|| variable(&key));
        let program =
            set.map(PathBuf::from).or_else(written).filter(|program| !program.as_os_str().is_empty())?;
        // A bare name is looked up in `PATH`. Any other must not depend on the folder that rustc runs in.
        if program.components().count() > 1 { std::path::absolute(program).ok() } else { Some(program) }
    }
}

/// The elements of an array, or a lone value.
fn elements(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

fn read(file: &Path) -> Result<Table> {
    let parse = || anyhow::Ok(std::fs::read_to_string(file)?.parse()?);
    parse().with_context(|| format!("could not read {}", file.display()))
}

fn look_up<'a>(table: &'a Table, key: &[&str]) -> Option<&'a Value> {
    let (first, rest) = key.split_first()?;
    rest.iter().try_fold(table.get(*first)?, |value, name| value.get(name))
}

fn variable(key: &[&str]) -> Option<String> {
    env::var(format!("CARGO_{}", key.join("_")).to_uppercase().replace('-', "_")).ok()
}
