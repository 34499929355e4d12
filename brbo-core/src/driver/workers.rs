//! The threads. Syntax trees cannot leave the thread that parsed them, so each worker loads [`Sources`] of
//! its own. A copy costs time and memory, and a worker joins in only when there is enough to do.

use std::cell::OnceCell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use super::snapshot::Snapshot;
use super::{Options, Project};
use crate::source::{LoadError, STACK_SIZE, Sources};

/// Copies beyond the second stop at this many bytes of source in all. A syntax tree is some 40 times its text.
const MOST_TEXT: usize = 12 << 20;

const MOST_WORKERS: usize = 32;

/// About the least that a task takes.
const SHORT_TASK: Duration = Duration::from_millis(1);

thread_local! {
    static SOURCES: OnceCell<Sources> = const { OnceCell::new() };
}

pub struct Workers<'a> {
    pool: &'a ThreadPool,
    project: Project<'a>,
    load_time: Duration,
    most_copies: usize,
}

/// Loads `project` on the first worker, and runs `body`.
pub fn hire<T>(
    project: &Project,
    options: &Options,
    body: impl FnOnce(&Workers) -> T,
) -> Result<T, LoadError> {
    let files = &Snapshot::of(project.files);
    let project = Project { files, ..*project };
    let run = |pool: &ThreadPool| {
        let started = Instant::now();
        on_first(pool, || project.load().map(|sources| SOURCES.with(|own| drop(own.set(sources)))))?;
        let most_copies = (MOST_TEXT / files.bytes().max(1)).max(2);
        Ok(body(&Workers { pool, project, load_time: started.elapsed(), most_copies }))
    };
    let count = options.jobs.get().min(MOST_WORKERS);
    let threads = ThreadPoolBuilder::new().num_threads(count).stack_size(STACK_SIZE);
    let result = threads.thread_name(|_| "brbo".into()).build_scoped(|thread| thread.run(), run);
    result.unwrap_or_else(|error| Err(LoadError(format!("cannot start {count} threads: {error}"))))
}

impl Workers<'_> {
    pub fn once<T: Send>(&self, job: impl Fn(&Sources) -> T + Sync) -> T {
        on_first(self.pool, || self.with_sources(&job))
    }

    /// Runs `task` for each number below `count`. The results are in that order.
    pub fn each<T: Send>(&self, count: usize, task: impl Fn(&Sources, usize) -> T + Sync) -> Vec<T> {
        let next = AtomicUsize::new(0);
        let left = || count.saturating_sub(next.load(Ordering::Relaxed));
        let results = self.pool.broadcast(|worker| {
            let is_loaded = SOURCES.with(|own| own.get().is_some());
            if !is_loaded && !self.is_needed(worker.index(), left) {
                return Vec::new();
            }
            let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let numbers = numbers.take_while(|&number| number < count);
            self.with_sources(|sources| numbers.map(|number| (number, task(sources, number))).collect())
        });
        let mut results: Vec<_> = results.into_iter().flatten().collect();
        results.sort_by_key(|(number, _)| *number);
        results.into_iter().map(|(_, result)| result).collect()
    }

    /// Waits until the tasks that are `left` seem worth loading a copy for, or are too few.
    fn is_needed(&self, worker: usize, left: impl Fn() -> usize) -> bool {
        let started = Instant::now();
        while worker < self.most_copies && left() >= worker {
            let each_has_work = SHORT_TASK.saturating_mul(u32::try_from(left() / worker).unwrap_or(u32::MAX));
            if each_has_work > self.load_time || started.elapsed() > self.load_time {
                return true;
            }
            std::thread::sleep(SHORT_TASK);
        }
        false
    }

    /// The same text gives the same ids, so a task can go to any copy.
    fn with_sources<T>(&self, job: impl FnOnce(&Sources) -> T) -> T {
        let load = || self.project.load().expect("the same text has been loaded before");
        SOURCES.with(|own| job(own.get_or_init(load)))
    }
}

fn on_first<T: Send>(pool: &ThreadPool, job: impl Fn() -> T + Sync) -> T {
    let results = pool.broadcast(|worker| (worker.index() == 0).then(&job));
    results.into_iter().flatten().next().expect("there is a first worker")
}
