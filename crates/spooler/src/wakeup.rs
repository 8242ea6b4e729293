//! Wakes a worker thread when there may be work, without the caller knowing the worker.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use crate::lock;

/// A worker takes a [`Mark`], looks for work, and then waits with that mark, so that it misses no
/// call in between.
#[derive(Default)]
pub(crate) struct Wakeup {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    calls: u64,
    is_stopped: bool,
}

/// The number of calls that a worker has seen.
pub(crate) struct Mark(u64);

impl Wakeup {
    /// Wakes one worker.
    pub fn wake(&self) {
        lock(&self.state).calls += 1;
        self.changed.notify_one();
    }

    /// Wakes every worker for the last time.
    pub fn stop(&self) {
        lock(&self.state).is_stopped = true;
        self.changed.notify_all();
    }

    pub fn is_stopped(&self) -> bool {
        lock(&self.state).is_stopped
    }

    /// The present mark, or `None` when the worker is to end.
    pub fn mark(&self) -> Option<Mark> {
        let state = lock(&self.state);
        (!state.is_stopped).then_some(Mark(state.calls))
    }

    /// Waits for a call after `mark`, or for the stop.
    pub fn wait(&self, mark: Mark) {
        let is_quiet = |state: &mut State| state.calls == mark.0 && !state.is_stopped;
        let woken = self.changed.wait_while(lock(&self.state), is_quiet);
        drop(woken.unwrap_or_else(PoisonError::into_inner));
    }

    /// Sleeps for `time`, or until the stop. Only a sole worker may use this, since it can swallow
    /// a wake-up that another worker needs.
    pub fn sleep(&self, time: Duration) {
        let is_running = |state: &mut State| !state.is_stopped;
        let woken = self
            .changed
            .wait_timeout_while(lock(&self.state), time, is_running);
        drop(woken.unwrap_or_else(PoisonError::into_inner));
    }
}
