//! Threads. Syntax trees cannot leave the thread that parsed them, so one thread keeps the [`Sources`] and
//! the workers take turns to borrow it. Each worker holds one claim's program at a time, which bounds memory.

use std::any::Any;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use super::settle::Ledger;
use super::{Options, Project};
use crate::source::{LoadError, STACK_SIZE, Sources};

/// Untouched stack costs no memory.
const WORKER_STACK: usize = 64 << 20;

type Job = Box<dyn FnOnce(&Sources) + Send>;

/// Loads `project` and runs `body` with access to it.
pub(crate) fn run<T>(
    project: &Project,
    options: &Options,
    body: impl FnOnce(&Session) -> T,
) -> Result<T, LoadError> {
    let (jobs, inbox) = mpsc::channel::<Job>();
    let (report_load, load) = mpsc::channel();
    thread::scope(|scope| {
        let keeper = spawn(scope, STACK_SIZE, move || {
            match Sources::load(project.crates, project.root, project.files) {
                Ok(sources) => {
                    let _ = report_load.send(Ok(()));
                    inbox.iter().for_each(|job| job(&sources));
                }
                Err(error) => drop(report_load.send(Err(error))),
            }
        });
        match load.recv() {
            Ok(loaded) => loaded?,
            Err(_) => keeper.join().unwrap_or_else(|panic| resume_unwind(panic)),
        }
        let shared = Shared { options, jobs, ledger: Ledger::default() };
        Ok(body(&Session::new(&shared)))
    })
}

struct Shared<'a> {
    options: &'a Options<'a>,
    jobs: mpsc::Sender<Job>,
    ledger: Ledger,
}

/// One task's access to the sources and the prover, with its deadline and what it has cost so far.
pub(crate) struct Session<'a> {
    shared: &'a Shared<'a>,
    started: Instant,
    /// Time spent queueing for the sources, which is not this task's doing.
    waited: Cell<Duration>,
    cost: Cell<Cost>,
    /// Whether other tasks are running beside this one.
    nested: bool,
}

/// What a task took.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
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

pub(crate) struct Done<T> {
    pub result: Result<T, Panic>,
    pub cost: Cost,
}

/// The message of a panic that was kept from spreading.
#[derive(Clone, Debug)]
pub(crate) struct Panic(pub String);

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
            cost: Cell::default(),
            nested: false,
        }
    }

    pub fn options(&self) -> &'a Options<'a> {
        self.shared.options
    }

    pub(super) fn ledger(&self) -> &'a Ledger {
        &self.shared.ledger
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        (self.started + self.waited.get()).checked_add(self.options().timeout)
    }

    pub(super) fn charge(&self, cost: Cost) {
        self.cost.set(self.cost.get() + cost);
    }

    /// Runs `job` on the thread that keeps the sources. Every other worker may be waiting, so never prove in it.
    pub fn with<T: Send + 'static>(&self, job: impl FnOnce(&Sources) -> T + Send + 'static) -> T {
        let (reply, answer) = mpsc::sync_channel(1);
        let asked = Instant::now();
        let _ = self.shared.jobs.send(Box::new(move |sources| {
            let _ = reply.send((asked.elapsed(), catch_unwind(AssertUnwindSafe(|| job(sources)))));
        }));
        let (waited, result) = answer.recv().expect("the sources outlive every session");
        self.waited.set(self.waited.get() + waited);
        result.unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// Runs one task for each item, in parallel, each with its own deadline. Results keep the items' order.
    pub fn map<I: Sync, T: Send>(
        &self,
        items: &[I],
        task: impl Fn(&Session, &I) -> T + Sync,
    ) -> Vec<Done<T>> {
        let (shared, nested) = (self.shared, self.nested);
        let (next, finished) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let work = || {
            let mut results = Vec::new();
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(item) = items.get(index) else { return results };
                results.push((
                    index,
                    Session { nested: true, ..Session::new(shared) }.contain(|own| task(own, item)),
                ));
                if !nested && let Some(progress) = shared.options.progress {
                    progress(finished.fetch_add(1, Ordering::Relaxed) + 1, items.len());
                }
            }
        };
        let workers = if nested { 1 } else { shared.options.jobs.get() }.min(items.len());
        let mut results: Vec<_> = thread::scope(|scope| {
            let workers: Vec<_> = (0..workers).map(|_| spawn(scope, WORKER_STACK, work)).collect();
            workers
                .into_iter()
                .flat_map(|worker| worker.join().unwrap_or_else(|panic| resume_unwind(panic)))
                .collect()
        });
        results.sort_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, done)| done).collect()
    }

    fn contain<T>(self, task: impl FnOnce(&Session) -> T) -> Done<T> {
        let result = catch_unwind(AssertUnwindSafe(|| task(&self))).map_err(Panic::from);
        let time = self.started.elapsed().saturating_sub(self.waited.get());
        Done { cost: Cost { time, ..self.cost.get() }, result }
    }
}

fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope thread::Scope<'scope, '_>,
    stack: usize,
    body: impl FnOnce() -> T + Send + 'scope,
) -> thread::ScopedJoinHandle<'scope, T> {
    let builder = thread::Builder::new().name("brbo".into()).stack_size(stack);
    builder.spawn_scoped(scope, body).expect("the system can start a thread")
}
