//! The thread that runs one queue against the real device and the real clock.

use std::io;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::link::{self, Link, VirtualPrinter};
use crate::platform::FineTimer;
use crate::queue::{Next, Queue, Signal};
use crate::status::QueueStatus;
use crate::store::Store;
use crate::wakeup::Wakeup;
use crate::{Condition, PrinterConfig, lock};

/// How long a stopping server gives a printer to take the rest of its segment. After that the next
/// start sends filler.
pub(crate) const STOP_GRACE: Duration = Duration::from_secs(1);

/// A handle to a queue's thread.
#[derive(Clone)]
pub(crate) struct QueueThread {
    messages: Sender<Message>,
    status: Arc<Mutex<QueueStatus>>,
    /// Nothing is ever sent on this channel. It disconnects when the thread has closed its link.
    ended: Arc<Mutex<Receiver<()>>>,
    pub emulator: VirtualPrinter,
}

enum Message {
    Signal(Signal),
    /// The outcome of opening the link.
    Opened(io::Result<Box<dyn Link + Send>>),
}

impl QueueThread {
    /// `on_job_change` is called when a job has ended or must be rendered again. `watcher` is woken
    /// when the printer's state has changed.
    pub fn start(
        key: String,
        store: Arc<Mutex<Store>>,
        watcher: Arc<Wakeup>,
        on_job_change: impl Fn() + Send + 'static,
    ) -> io::Result<Self> {
        let (messages, inbox) = mpsc::channel();
        let (running, ended) = mpsc::channel();
        let handle = Self {
            messages,
            status: Arc::default(),
            ended: Arc::new(Mutex::new(ended)),
            emulator: VirtualPrinter::default(),
        };
        let own_handle = handle.clone();
        std::thread::Builder::new()
            .name("queue".into())
            .spawn(move || {
                let queue = Queue::new(key.clone(), store, Box::new(on_job_change));
                own_handle.run(&key, queue, &inbox, &watcher);
                drop(running);
            })?;
        Ok(handle)
    }

    /// A queue that has stopped needs no signal.
    pub fn signal(&self, signal: Signal) {
        let _ = self.messages.send(Message::Signal(signal));
    }

    pub fn status(&self) -> QueueStatus {
        lock(&self.status).clone()
    }

    /// After [`Signal::Stop`], waits until the link is closed, but not past `deadline`.
    pub fn wait_for_end(&self, deadline: Instant) {
        let _ = lock(&self.ended).recv_timeout(deadline.saturating_duration_since(Instant::now()));
    }

    fn run(&self, key: &str, mut queue: Queue, inbox: &Receiver<Message>, watcher: &Wakeup) {
        let start = Instant::now();
        let mut wake_at = Duration::MAX;
        let mut stop_at = None;
        let mut fine_timer = None;
        loop {
            let deadline = stop_at.map_or(wake_at, |stop_at| wake_at.min(stop_at));
            let first = match inbox.recv_timeout(deadline.saturating_sub(start.elapsed())) {
                Ok(message) => Some(message),
                Err(RecvTimeoutError::Timeout) => None,
                Err(RecvTimeoutError::Disconnected) => break,
            };
            for message in first.into_iter().chain(inbox.try_iter()) {
                match message {
                    Message::Signal(signal) => {
                        if matches!(signal, Signal::Stop) {
                            stop_at = Some(start.elapsed() + STOP_GRACE);
                        }
                        queue.signal(signal);
                    }
                    Message::Opened(Ok(link)) => queue.link_opened(start.elapsed(), link),
                    Message::Opened(Err(error)) => queue.link_failed(start.elapsed(), &error),
                }
            }
            let now = start.elapsed();
            wake_at = match queue.step(now) {
                Next::StepAt(time) => time,
                Next::Open(printer) => {
                    self.open_in_background(printer);
                    Duration::MAX
                }
            };
            let status = queue.status(now);
            let is_stalled = matches!(status.condition, Condition::Stalled(_));
            if queue.is_idle() || is_stalled {
                fine_timer = None;
            } else {
                fine_timer.get_or_insert_with(FineTimer::start);
            }
            let has_changed = !status.has_state_of(&lock(&self.status));
            self.publish(key, status);
            if has_changed {
                watcher.wake();
            }
            if stop_at.is_some_and(|stop_at| now >= stop_at || queue.is_idle() || is_stalled) {
                break;
            }
        }
        queue.close_link("the server stopped");
    }

    /// Opening can take seconds, in which the queue must still take signals.
    fn open_in_background(&self, printer: Arc<PrinterConfig>) {
        let (messages, emulator) = (self.messages.clone(), self.emulator.clone());
        let opener = std::thread::Builder::new()
            .name("open-link".into())
            .spawn(move || {
                messages
                    .send(Message::Opened(link::open(&printer, &emulator)))
                    .ok()
            });
        if let Err(error) = opener {
            let _ = self.messages.send(Message::Opened(Err(error)));
        }
    }

    fn publish(&self, key: &str, status: QueueStatus) {
        let condition = status.condition.clone();
        let before = std::mem::replace(&mut *lock(&self.status), status).condition;
        match (before, condition) {
            (Condition::Ready, Condition::Stalled(why)) => {
                tracing::warn!(line = key, why, "stalled");
            }
            (Condition::Stalled(_), Condition::Ready) => tracing::info!(line = key, "ready again"),
            _ => {}
        }
    }
}
