//! Limits how many threads work at once. There are more threads than cores, so that a task which has to
//! queue for the sources leaves its core to another.

use std::collections::VecDeque;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Mutex, MutexGuard, PoisonError};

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
}

impl Cores {
    pub fn new(count: usize) -> Self {
        Cores(Mutex::new(State { free: count, waiting: VecDeque::new() }))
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
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
