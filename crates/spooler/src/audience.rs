//! Whoever waits for a preview, and may stop waiting.

use std::process::ChildStdin;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use crate::{Error, Spooler, lock};

/// The interval between checks of whether a preview that is being rendered is still wanted.
const LOOK: Duration = Duration::from_millis(20);

type IsWanted = dyn Fn() -> bool + Send;

/// Knows whether a preview is still wanted. By default it always is.
#[derive(Clone, Default)]
pub(crate) struct Audience(Option<Arc<Mutex<IsWanted>>>);

impl Audience {
    /// Fails once nobody waits.
    pub fn check(&self) -> Result<(), Error> {
        match &self.0 {
            Some(is_wanted) if !lock(is_wanted)() => Err(Error::NotPossible(
                "the preview was stopped, because its client closed the connection".into(),
            )),
            _ => Ok(()),
        }
    }

    /// Keeps a renderer's input open, and so the renderer alive, until the result is dropped or
    /// nobody waits.
    pub fn watch(&self, input: ChildStdin) -> impl Sized + use<> {
        let input = Arc::new(Mutex::new(Some(input)));
        let (running, ended) = mpsc::channel::<()>();
        if self.0.is_some() {
            let (audience, input) = (self.clone(), input.clone());
            let watcher = std::thread::Builder::new().name("preview".into());
            // If the thread cannot start, the only harm is that the preview runs to its end.
            let _ = watcher.spawn(move || {
                while ended.recv_timeout(LOOK) == Err(RecvTimeoutError::Timeout) {
                    if audience.check().is_err() {
                        *lock(&input) = None;
                    }
                }
            });
        }
        (input, running)
    }
}

impl Spooler {
    /// A handle to the same spooler, whose previews and pictures of jobs stop with an error once
    /// `is_wanted` gives false. It is asked often, and must not wait.
    pub fn while_wanted(&self, is_wanted: impl Fn() -> bool + Send + 'static) -> Self {
        let audience = Audience(Some(Arc::new(Mutex::new(is_wanted))));
        Self(self.0.clone(), audience)
    }

    /// Waits until no other preview is being made. It fails if nobody waits for this one by then.
    pub(crate) fn preview_turn(&self) -> Result<MutexGuard<'_, ()>, Error> {
        let turn = lock(&self.0.preview_turn);
        self.1.check()?;
        Ok(turn)
    }
}
