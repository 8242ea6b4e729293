//! The thread that runs one line's queue against the real port and the real clock.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::link::{self, VirtualPrinter};
use crate::queue::{Queue, Signal};
use crate::status::LineStatus;
use crate::store::Store;
use crate::{Condition, lock};

/// How long a stopping server gives a printer to take the rest of its segment. After that, filler is owed.
pub(crate) const LAST_SEGMENT: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub(crate) struct Line {
    signals: mpsc::Sender<Signal>,
    pub status: Arc<Mutex<LineStatus>>,
    pub emulator: VirtualPrinter,
}

impl Line {
    /// Starts the thread. It holds `alive` until it has closed its port.
    pub fn start(
        key: String,
        store: Arc<Mutex<Store>>,
        announce: impl Fn() + Send + 'static,
        alive: mpsc::Sender<()>,
    ) -> std::io::Result<Self> {
        let (signals, inbox) = mpsc::channel();
        let line = Self {
            signals,
            status: Arc::default(),
            emulator: VirtualPrinter::default(),
        };
        let (status, emulator) = (line.status.clone(), line.emulator.clone());
        std::thread::Builder::new()
            .name("line".into())
            .spawn(move || {
                let open = Box::new(move |printer: &_| link::open(printer, &emulator));
                run(
                    &key,
                    Queue::new(key.clone(), store, open),
                    &inbox,
                    &status,
                    announce,
                );
                drop(alive);
            })?;
        Ok(line)
    }

    /// A line that has stopped needs no signal.
    pub fn signal(&self, signal: Signal) {
        let _ = self.signals.send(signal);
    }
}

fn run(
    key: &str,
    mut queue: Queue,
    inbox: &mpsc::Receiver<Signal>,
    published: &Mutex<LineStatus>,
    announce: impl Fn(),
) {
    let start = Instant::now();
    let (mut wake, mut stop_at) = (Duration::MAX, Duration::MAX);
    loop {
        let first = match inbox.recv_timeout(wake.min(stop_at).saturating_sub(start.elapsed())) {
            Err(RecvTimeoutError::Disconnected) => break,
            signal => signal.ok(),
        };
        for signal in first.into_iter().chain(inbox.try_iter()) {
            if matches!(signal, Signal::Stop) {
                stop_at = start.elapsed() + LAST_SEGMENT;
            }
            queue.signal(signal);
        }
        let now = start.elapsed();
        wake = queue.step(now);
        if std::mem::take(&mut queue.has_news) {
            announce();
        }
        let status = queue.status(now);
        let is_stalled = matches!(status.condition, Condition::Stalled(_));
        match (
            std::mem::replace(&mut *lock(published), status.clone()).condition,
            status.condition,
        ) {
            (Condition::Ready, Condition::Stalled(why)) => {
                tracing::warn!(line = key, why, "stalled")
            }
            (Condition::Stalled(_), Condition::Ready) => tracing::info!(line = key, "ready again"),
            _ => {}
        }
        if now >= stop_at || (stop_at != Duration::MAX && (queue.is_at_rest() || is_stalled)) {
            break;
        }
    }
    if let Err(error) = queue.disconnect("the server stopped") {
        tracing::error!(line = key, %error, "cannot record an interruption");
    }
}
