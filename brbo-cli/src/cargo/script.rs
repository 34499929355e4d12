//! What a package's build script told the compiler.

use std::collections::BTreeMap;

use anyhow::Result;
use cargo_metadata::{Artifact, BuildScript, Package};

use super::config::{Config, elements};

#[derive(Default)]
pub struct ScriptOutput {
    pub cfgs: Vec<String>,
    pub env: BTreeMap<String, String>,
}

impl ScriptOutput {
    /// From the run that `artifact` was compiled after. `out_dir` is the `OUT_DIR` that its code read, if any.
    pub fn of_run(artifact: &Artifact, out_dir: Option<&str>, all: &[BuildScript]) -> Result<Option<Self>> {
        let nearness = |run: &BuildScript| {
            let file = artifact.filenames.first().into_iter().flat_map(|file| file.iter());
            let shared_folders = run.out_dir.iter().zip(file).take_while(|(a, b)| a == b).count();
            (out_dir == Some(run.out_dir.as_str()), shared_folders)
        };
        let runs = all.iter().filter(|run| run.package_id == artifact.package_id);
        let Some(run) = runs.clone().max_by_key(|run| nearness(run)) else { return Ok(None) };
        let rivals: Vec<_> = runs.filter(|other| nearness(other) == nearness(run)).collect();
        anyhow::ensure!(
            rivals.iter().all(|other| other.cfgs == run.cfgs),
            "the build script of `{}` ran twice with different cfgs, and cargo does not say which run belongs to \
             which build; pass `--target host-tuple` to keep the two apart",
            artifact.target.name
        );
        // A variable that is left out fails what needs it. Another run's could lead to the wrong code.
        let env = [("OUT_DIR".to_owned(), run.out_dir.to_string())].into_iter().chain(run.env.clone());
        Ok(Some(ScriptOutput { cfgs: run.cfgs.clone(), env: env.filter(|_| rivals.len() == 1).collect() }))
    }

    /// From `[target.TRIPLE.LINKS]` in cargo's configuration, which takes the place of a run.
    pub fn of_override(package: &Package, triple: &str, config: &Config) -> Self {
        let Some(links) = &package.links else { return Self::default() };
        let key = ["target", triple, links, "rustc-cfg"];
        let cfgs = config.values(&key).flat_map(|(_, cfgs)| elements(cfgs)).filter_map(toml::Value::as_str);
        ScriptOutput { cfgs: cfgs.map(str::to_owned).collect(), ..Self::default() }
    }
}
