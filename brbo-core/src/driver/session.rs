//! Tasks, each with its own deadline and cost. A worker holds one claim's program at a time, which bounds memory.

use std::any::Any;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use super::cores::{Cores, spawn};
use super::keepers::{self, Job};
use super::settle::Ledger;
use super::{Options, Project};
use crate::source::{LoadError, Sources};

/// Untouched stack costs no memory.
const WORKER_STACK: usize = 64 << 20;

/// Tasks under way beyond one for each core. Their programs wait, extracted, for the times when one
/// extraction is slow. Each thread more holds memory.
const SPARE_TASKS: usize = 2;

/// Loads `project` and runs `body` with access to it.
pub fn run<T>(
    project: &Project,
    options: &Options,
    body: impl FnOnce(&Session) -> T,
) -> Result<T, LoadError> {
    keepers::serve(project, options, |jobs, cores| {
        body(&Session::new(&Shared { options, jobs, cores, ledger: Ledger::default() }))
    })
}

struct Shared<'a> {
    options: &'a Options<'a>,
    jobs: crossbeam_channel::Sender<Job>,
    cores: &'a Cores,
    ledger: Ledger,
}

/// One task's access to the sources and the prover, with its deadline and what it has cost so far.
pub struct Session<'a> {
    shared: &'a Shared<'a>,
    started: Instant,
    /// Time spent queueing for the sources or a core, which is not this task's doing.
    waited: Cell<Duration>,
    /// What is left of the time limit when the task starts.
    allowance: Cell<Duration>,
    cost: Cell<Cost>,
    /// Whether this is a task of [`Session::map`], which holds a core while it runs.
    is_task: bool,
}

/// What a task took.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub time: Duration,
    /// The prover ran.
    pub searched: bool,
    /// An answer came from the memo.
    pub recalled: bool,
}

impl std::ops::Add for Cost {
    type Output = Cost;

    fn add(self, other: Cost) -> Cost {
        Cost {
            time: self.time + other.time,
            searched: self.searched || other.searched,
            recalled: self.recalled || other.recalled,
        }
    }
}

pub struct Done<T> {
    pub result: Result<T, Panic>,
    pub cost: Cost,
    waited: Duration,
}

/// The message of a panic that was kept from spreading.
#[derive(Clone, Debug)]
pub struct Panic(pub String);

impl From<Box<dyn Any + Send>> for Panic {
    fn from(payload: Box<dyn Any + Send>) -> Self {
        let text =
            payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        Panic(text.unwrap_or("no message").to_owned())
    }
}

impl<'a> Session<'a> {
    fn new(shared: &'a Shared<'a>) -> Self {
        Session {
            shared,
            started: Instant::now(),
            waited: Cell::default(),
            allowance: Cell::new(shared.options.timeout),
            cost: Cell::default(),
            is_task: false,
        }
    }

    pub fn options(&self) -> &'a Options<'a> {
        self.shared.options
    }

    pub(super) fn ledger(&self) -> &'a Ledger {
        &self.shared.ledger
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        (self.started + self.waited.get()).checked_add(self.allowance.get())
    }

    pub(super) fn time_left(&self) -> Duration {
        self.allowance.get().saturating_sub(self.elapsed())
    }

    /// Counts the time that an earlier task took on the same claim against this one's limit.
    pub fn continue_after(&self, earlier: Cost) {
        self.allowance.set(self.allowance.get().saturating_sub(earlier.time));
    }

    /// The time that this task has taken so far.
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed().saturating_sub(self.waited.get())
    }

    pub(super) fn charge(&self, cost: Cost) {
        self.cost.set(self.cost.get() + cost);
    }

    /// Runs `job` on a thread that keeps the sources. Every other worker may be waiting, so never prove in it.
    pub fn with<T: Send + 'static>(&self, job: impl FnOnce(&Sources) -> T + Send + 'static) -> T {
        let (reply, answer) = mpsc::sync_channel(1);
        let asked = Instant::now();
        let _ = self.shared.jobs.send(Box::new(move |sources| {
            let started = Instant::now();
            let result = catch_unwind(AssertUnwindSafe(|| job(sources)));
            let _ = reply.send((result, started.elapsed()));
        }));
        let answer = if self.is_task { self.shared.cores.lend(|| answer.recv()) } else { answer.recv() };
        let (result, worked) = answer.expect("the sources outlive every session");
        self.wait(asked.elapsed().saturating_sub(worked));
        result.unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// Runs one task for each item, each with its own deadline. Results keep the items' order. The tasks run
    /// in parallel, unless this is a task itself.
    pub fn map<I: Sync, T: Send>(
        &self,
        items: &[I],
        task: impl Fn(&Session, &I) -> T + Sync,
    ) -> Vec<Done<T>> {
        let shared = self.shared;
        if self.is_task {
            let done: Vec<_> = items.iter().map(|item| shared.perform(|own| task(own, item))).collect();
            self.wait(done.iter().map(|done| done.waited).sum());
            return done;
        }
        let (next, finished) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let work = || {
            let mut results = Vec::new();
            let _core = shared.cores.take();
            while let index = next.fetch_add(1, Ordering::Relaxed)
                && let Some(item) = items.get(index)
            {
                results.push((index, shared.perform(|own| task(own, item))));
                if let Some(progress) = shared.options.progress {
                    progress(finished.fetch_add(1, Ordering::Relaxed) + 1, items.len());
                }
            }
            results
        };
        let jobs = shared.options.jobs.get();
        let workers = if jobs == 1 { 1 } else { jobs.saturating_add(SPARE_TASKS) }.min(items.len());
        let mut results: Vec<_> = thread::scope(|scope| {
            let workers: Vec<_> = (0..workers).map_while(|_| spawn(scope, WORKER_STACK, work).ok()).collect();
            assert!(items.is_empty() || !workers.is_empty(), "the system cannot start a thread");
            workers
                .into_iter()
                .flat_map(|worker| worker.join().unwrap_or_else(|panic| resume_unwind(panic)))
                .collect()
        });
        results.sort_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, done)| done).collect()
    }

    fn wait(&self, time: Duration) {
        self.waited.set(self.waited.get() + time);
    }
}

impl Shared<'_> {
    fn perform<T>(&self, task: impl FnOnce(&Session) -> T) -> Done<T> {
        let session = Session { is_task: true, ..Session::new(self) };
        let result = catch_unwind(AssertUnwindSafe(|| task(&session))).map_err(Panic::from);
        Done {
            cost: Cost { time: session.elapsed(), ..session.cost.get() },
            result,
            waited: session.waited.get(),
        }
    }
}
