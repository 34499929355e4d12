//! The threads that hold the [`Sources`]. Syntax trees cannot leave the thread that parsed them, so jobs that
//! need them are sent there. A second copy costs time and memory, and is loaded only once it would pay.

use std::panic::resume_unwind;
use std::sync::mpsc;
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};

use super::cores::{Cores, spawn};
use super::snapshot::Snapshot;
use super::{Options, Project};
use crate::source::{LoadError, STACK_SIZE, Sources};

const MOST_COPIES: usize = 4;

pub type Job = Box<dyn FnOnce(&Sources) + Send>;

/// Loads `project`, and does the jobs that `body` sends for as long as it runs.
pub fn serve<T>(
    project: &Project,
    options: &Options,
    body: impl FnOnce(Sender<Job>, &Cores) -> T,
) -> Result<T, LoadError> {
    let (jobs, inbox) = crossbeam_channel::unbounded();
    let (report_load, load) = mpsc::channel();
    let (cores, files) = (&Cores::new(options.jobs.get()), &Snapshot::of(project.files));
    let keeper = &Keeper { project: Project { files, ..*project }, cores, inbox };
    let copies = options.jobs.get().min(MOST_COPIES);
    thread::scope(|scope| {
        let first = spawn(scope, STACK_SIZE, move || {
            let started = Instant::now();
            match keeper.project.load() {
                Ok(sources) => {
                    let _ = report_load.send(Ok(()));
                    keeper.work(scope, &sources, copies - 1, started.elapsed());
                }
                Err(error) => drop(report_load.send(Err(error))),
            }
        });
        let first = first.expect("the system can start a thread");
        match load.recv() {
            Ok(loaded) => loaded?,
            Err(_) => first.join().unwrap_or_else(|panic| resume_unwind(panic)),
        }
        Ok(body(jobs, cores))
    })
}

struct Keeper<'a> {
    project: Project<'a>,
    cores: &'a Cores,
    inbox: Receiver<Job>,
}

impl Keeper<'_> {
    /// Starts one of the `spare` keepers each time that jobs have queued beside an idle core for `load_time`.
    fn work<'scope>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        sources: &Sources,
        mut spare: usize,
        load_time: Duration,
    ) {
        let mut wasted = Duration::ZERO;
        while let Ok(first) = self.inbox.recv() {
            let _core = self.cores.take_next();
            for job in std::iter::once(first).chain(self.inbox.try_iter()) {
                let idle_before = self.cores.idle_time();
                job(sources);
                if !self.inbox.is_empty() {
                    wasted += self.cores.idle_time() - idle_before;
                }
                if spare > 0 && wasted > load_time {
                    (spare, wasted) = (spare - 1, Duration::ZERO);
                    // If the system has no room for it, this thread carries on alone.
                    let _ = spawn(scope, STACK_SIZE, move || self.copy(scope));
                }
            }
        }
    }

    /// The same text gives the same ids, so a job can go to any copy.
    fn copy<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let core = self.cores.take();
        let sources = self.project.load().expect("the same text has been loaded before");
        drop(core);
        self.work(scope, &sources, 0, Duration::MAX);
    }
}
