//! Tasks, each with its own deadline and cost. A worker holds one claim's program at a time, which bounds memory.

use std::any::Any;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::guess::Summaries;
use super::settle::Ledger;
use super::workers::{self, Workers};
use super::{Options, Project};
use crate::source::{LoadError, Sources};

/// Loads `project` and runs `body` with access to it.
pub fn run<T>(
    project: &Project,
    options: &Options,
    body: impl FnOnce(&Session) -> T,
) -> Result<T, LoadError> {
    workers::hire(project, options, |workers| {
        body(&Session::new(
            &Shared { options, workers, ledger: Ledger::default(), summaries: Summaries::default() },
            None,
        ))
    })
}

struct Shared<'a> {
    options: &'a Options<'a>,
    workers: &'a Workers<'a>,
    ledger: Ledger,
    summaries: Summaries,
}

/// One task's access to the sources and the prover, with its deadline and what it has cost so far.
pub struct Session<'a> {
    shared: &'a Shared<'a>,
    /// Those of the worker. `None` outside all tasks.
    sources: Option<&'a Sources>,
    started: Instant,
    /// What is left of the time limit when the task starts.
    allowance: Cell<Duration>,
    cost: Cell<Cost>,
    /// Whether the verdict is known, and the task only looks for advice.
    is_advising: Cell<bool>,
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
    fn new(shared: &'a Shared<'a>, sources: Option<&'a Sources>) -> Self {
        let allowance = Cell::new(shared.options.timeout);
        Session {
            shared,
            sources,
            started: Instant::now(),
            allowance,
            cost: Cell::default(),
            is_advising: Cell::new(false),
        }
    }

    pub fn options(&self) -> &'a Options<'a> {
        self.shared.options
    }

    pub(super) fn ledger(&self) -> &'a Ledger {
        &self.shared.ledger
    }

    pub(super) fn summaries(&self) -> &'a Summaries {
        &self.shared.summaries
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        self.started.checked_add(self.allowance.get())
    }

    /// Goes on to advice about a claim that an earlier task decided. That task's time counts against this one's
    /// limit, and the prover's searches are shorter.
    pub fn advise_after(&self, earlier: Cost) {
        self.allowance.set(self.allowance.get().saturating_sub(earlier.time));
        self.is_advising.set(true);
    }

    pub(super) fn is_advising(&self) -> bool {
        self.is_advising.get()
    }

    pub(super) fn charge(&self, cost: Cost) {
        self.cost.set(self.cost.get() + cost);
    }

    /// Runs `job` with the sources. What it gives back holds no syntax, so it can go to any thread.
    pub fn with<T: Send>(&self, job: impl Fn(&Sources) -> T + Sync) -> T {
        match self.sources {
            Some(sources) => job(sources),
            None => self.shared.workers.once(job),
        }
    }

    /// Runs one task for each item, each with its own deadline. Results keep the items' order. The tasks run
    /// in parallel, unless this is a task itself.
    pub fn map<I: Sync, T: Send>(
        &self,
        items: &[I],
        task: impl Fn(&Session, &I) -> T + Sync,
    ) -> Vec<Done<T>> {
        let shared = self.shared;
        let perform = |sources: &Sources, item: &I| {
            let session = Session::new(shared, Some(sources));
            let result = catch_unwind(AssertUnwindSafe(|| task(&session, item))).map_err(Panic::from);
            Done { cost: Cost { time: session.started.elapsed(), ..session.cost.get() }, result }
        };
        if let Some(sources) = self.sources {
            return items.iter().map(|item| perform(sources, item)).collect();
        }
        let finished = AtomicUsize::new(0);
        shared.workers.each(items.len(), |sources, index| {
            let done = perform(sources, &items[index]);
            if let Some(progress) = shared.options.progress {
                progress(finished.fetch_add(1, Ordering::Relaxed) + 1, items.len());
            }
            done
        })
    }
}
