//! The few settings of cargo's that bear on cfgs and that it does not report.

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

    /// Every value that a file gives to a key such as `["build", "target"]`, with that file.
    pub fn values<'a>(&'a self, key: &[&str]) -> impl Iterator<Item = (&'a Path, &'a Value)> {
        self.files.iter().filter_map(move |(file, table)| Some((file.as_path(), look_up(table, key)?)))
    }

    /// Every target that is named, also one that is overridden.
    pub fn targets(&self) -> Vec<String> {
        let written = self.values(&["build", "target"]).flat_map(|(_, value)| elements(value));
        written.filter_map(Value::as_str).map(str::to_owned).chain(variable(&["build", "target"])).collect()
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
        set.map(PathBuf::from).or_else(written).filter(|program| !program.as_os_str().is_empty())
    }

    pub fn sets_rustflags(&self) -> bool {
        let targets = self.values(&["target"]).filter_map(|(_, targets)| targets.as_table());
        let builds = self.values(&["build"]).map(|(_, build)| build);
        let is_for_flags = |name: &str| name.starts_with("CARGO_") && name.ends_with("_RUSTFLAGS");
        targets.flat_map(Table::values).chain(builds).any(|table| table.get("rustflags").is_some())
            || env::vars_os().any(|(name, _)| is_for_flags(&name.to_string_lossy()))
    }

    /// The strategy that `profile` names or inherits, if any.
    pub fn panic_strategy(&self, profile: &str, root_manifest: &Path) -> Result<Option<String>> {
        let manifest = read(root_manifest)?;
        let setting = |profile: &str, name: &str| {
            let key = ["profile", profile, name];
            let written = self.values(&key).next().map(|(_, value)| value).or(look_up(&manifest, &key));
            variable(&key).or(written.and_then(Value::as_str).map(str::to_owned))
        };
        let parent = |profile: &String| match profile.as_str() {
            "test" => Some("dev".to_owned()),
            "bench" => Some("release".to_owned()),
            custom => setting(custom, "inherits"),
        };
        // Cargo has already rejected profiles that inherit in a circle.
        Ok(std::iter::successors(Some(profile.to_owned()), parent).find_map(|name| setting(&name, "panic")))
    }
}

/// The elements of an array, or a lone value.
pub fn elements(value: &Value) -> &[Value] {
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
