//! Limits how many threads work at once. There are more threads than cores, so that a task which has to
//! queue for the sources leaves its core to another.

use std::collections::VecDeque;
use std::io;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

pub struct Cores(Mutex<State>);

/// The right to work, until it is dropped.
pub struct Core<'a>(&'a Cores);

impl Drop for Core<'_> {
    fn drop(&mut self) {
        self.0.give_back();
    }
}

struct State {
    free: usize,
    waiting: VecDeque<SyncSender<()>>,
    /// For how long some core was free, up to `noted`.
    idle: Duration,
    noted: Instant,
}

impl Cores {
    pub fn new(count: usize) -> Self {
        Cores(Mutex::new(State {
            free: count,
            waiting: VecDeque::new(),
            idle: Duration::ZERO,
            noted: Instant::now(),
        }))
    }

    /// Waits for a core, behind those who asked earlier.
    pub fn take(&self) -> Core<'_> {
        self.wait(VecDeque::push_back);
        Core(self)
    }

    /// Waits for a core, ahead of everyone else.
    pub fn take_next(&self) -> Core<'_> {
        self.wait(VecDeque::push_front);
        Core(self)
    }

    /// Lets others have this thread's core while it sleeps in `idle`, which must not panic.
    pub fn lend<T>(&self, idle: impl FnOnce() -> T) -> T {
        self.give_back();
        let result = idle();
        self.wait(VecDeque::push_back);
        result
    }

    /// For how long some core has been free.
    pub fn idle_time(&self) -> Duration {
        self.lock().idle
    }

    fn give_back(&self) {
        let mut state = self.lock();
        match state.waiting.pop_front() {
            Some(next) => drop(next.send(())),
            None => state.free += 1,
        }
    }

    fn wait(&self, join: fn(&mut VecDeque<SyncSender<()>>, SyncSender<()>)) {
        let mut state = self.lock();
        if state.free > 0 {
            state.free -= 1;
            return;
        }
        let (call, called) = sync_channel(1);
        join(&mut state.waiting, call);
        drop(state);
        called.recv().expect("a waiting thread stays in the queue until it is called");
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let now = Instant::now();
        let passed = now - std::mem::replace(&mut state.noted, now);
        if state.free > 0 {
            state.idle += passed;
        }
        state
    }
}

/// Starts a thread. It has no core until it takes one.
pub fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope thread::Scope<'scope, '_>,
    stack: usize,
    body: impl FnOnce() -> T + Send + 'scope,
) -> io::Result<thread::ScopedJoinHandle<'scope, T>> {
    thread::Builder::new().name("brbo".into()).stack_size(stack).spawn_scoped(scope, body)
}
