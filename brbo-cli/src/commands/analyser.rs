//! Runs one of brbo-core's entry points on a unit, unless the cache has the result.

use std::collections::BTreeSet;
use std::time::SystemTime;

use anyhow::{Context, Result};
use brbo_core::{Finding, LoadError, Options, Project};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::dependencies::{Outcome, Reader};
use super::retry::Retryable;
use crate::args::{Common, Format};
use crate::cache::{Cache, Disk, ProjectFiles};
use crate::cargo::{External, Graph, Unit, Workspace};
use crate::output::Output;

pub struct Analyser<'a> {
    pub workspace: &'a Workspace,
    pub args: &'a Common,
    pub started: SystemTime,
}

/// A result that can be kept for later runs.
pub trait Cacheable: Retryable + Serialize + DeserializeOwned {
    /// Keeps the results of the subcommands apart.
    const NAME: &str;

    fn findings(&mut self) -> impl Iterator<Item = &mut Finding>;
}

impl<'a> Analyser<'a> {
    pub fn new(workspace: &'a Workspace, args: &'a Common) -> Self {
        Analyser { workspace, args, started: SystemTime::now() }
    }

    /// The time spent since cargo finished, as `0.12s`.
    pub fn elapsed(&self) -> String {
        format!("{:.2}s", self.started.elapsed().unwrap_or_default().as_secs_f64())
    }

    /// Analyses the functions of `unit` whose path contains `filter` and that fall in this job's partition.
    pub fn cached<T: Cacheable>(
        &self,
        unit: &Unit<'a>,
        filter: Option<&str>,
        output: &Output,
        analysis: fn(&Project, &Options) -> Result<T, LoadError>,
    ) -> Result<T> {
        let args = self.args;
        let name = format!("{} {}", T::NAME, unit.id());
        let cache = Cache::open(&self.workspace.target_directory(args), &name).filter(|_| !args.no_cache);
        // The short format has no room to show a suggestion.
        let suggest = args.message_format != Format::Short;
        let asked = (unit.settings, filter, args.partition, suggest);
        let key = format!("{} {asked:?}", self.workspace.stamp(unit)?);
        if let Some(mut result) = cache.as_ref().and_then(|cache| cache.result::<T>(&key)) {
            result.findings().for_each(|finding| finding.cached = true);
            return Ok(result);
        }

        let select = |function: &str| {
            filter.is_none_or(|filter| function.contains(filter))
                && args.partition.is_none_or(|partition| partition.holds(&unit.package.name, function))
        };
        let memo = cache.as_ref().map(Cache::memo);
        let mut options = Options::default();
        options.suggest = suggest;
        options.select = Some(&select);
        options.memo = memo.as_ref();
        let disk = Disk::default();
        let Outcome { result, is_final } = self.afresh(unit, options, &disk, output, analysis)?;

        if let Some((cache, memo)) = cache.zip(memo) {
            if filter.is_none() && args.partition.is_none() {
                memo.forget_unused();
            }
            cache.store_memo(&memo);
            if is_final && !memo.saw_a_timeout() {
                cache.store_result(&key, disk, &result);
            }
        }
        Ok(result)
    }

    /// Runs `analysis` with the user's settings added to `options`, and again with the dependencies that it wants.
    pub fn afresh<T: Retryable>(
        &self,
        unit: &Unit<'a>,
        options: Options,
        disk: &Disk,
        output: &Output,
        analysis: impl Fn(&Project, &Options) -> Result<T, LoadError>,
    ) -> Result<Outcome<T>> {
        let analyse = |external: &BTreeSet<External<'a>>, functions: Option<&BTreeSet<String>>| {
            let Graph { crates, compilations, inputs } = Graph::new(self.workspace, unit, external)?;
            let files = ProjectFiles { disk, inputs, compilations };
            let bar = output.progress(&unit.artifact.target.name);
            let progress = |done: usize, total: usize| {
                bar.update(|state| {
                    state.set_len(total as u64);
                    state.set_pos(done as u64);
                });
            };
            let retried = |function: &str| functions.is_some_and(|functions| functions.contains(function));
            let mut options = options;
            options.progress = Some(&progress);
            options.jobs = self.args.jobs.map_or(options.jobs, |jobs| jobs.0);
            if functions.is_some() {
                options.select = Some(&retried);
            }
            unit.settings.apply(&mut options);
            let result = analysis(&Project::new(&crates, 0, &files), &options);
            result.with_context(|| format!("could not analyse `{}`", unit.package.name))
        };
        Reader { workspace: self.workspace, unit, args: self.args, output }.run(analyse)
    }
}
