//! Events for subscribers, and the outbox in which they wait until they are delivered.

use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use crate::{Error, Job, JobId, JobState, Spooler, dates, lock};

/// The kinds of [`Event`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EventKind {
    /// A printer cannot be reached.
    Offline,
    /// A printer has stopped, and does not say that its paper is out.
    Stalled,
    /// A printer says that its paper is out.
    PaperOut,
    /// A printer's roll is near its end, by count or by its sensor.
    PaperLow,
    /// A printer that was reported as offline, stalled or out of paper can print again.
    Ready,
    /// A job could not be printed.
    Aborted,
    /// A job has gone to another printer.
    Moved,
    /// A job has printed.
    Completed,
    /// A full spool has pushed a job out of the history before its time.
    Forgotten,
}

impl EventKind {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::Offline,
        Self::Stalled,
        Self::PaperOut,
        Self::PaperLow,
        Self::Ready,
        Self::Aborted,
        Self::Moved,
        Self::Completed,
        Self::Forgotten,
    ];

    /// The name that users type, such as `printer.offline`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Offline => "printer.offline",
            Self::Stalled => "printer.stalled",
            Self::PaperOut => "printer.paper-out",
            Self::PaperLow => "printer.paper-low",
            Self::Ready => "printer.ready",
            Self::Aborted => "job.aborted",
            Self::Moved => "job.moved",
            Self::Completed => "job.completed",
            Self::Forgotten => "job.forgotten",
        }
    }
}

/// Something that has happened to a printer or a job.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Event {
    /// The event's unique id. It is the same at every try and for every subscriber.
    pub id: String,
    /// What has happened.
    pub kind: EventKind,
    /// When it was noticed.
    pub time: SystemTime,
    /// The printer, or the one that has the job now.
    pub printer: String,
    /// The job, if it is about one.
    pub job: Option<JobId>,
    /// The printer that a job has just left.
    pub from: Option<String>,
    /// What has happened and what to do about it, in words for a person.
    pub message: String,
}

impl Event {
    /// The store gives it its id.
    pub(crate) fn new(kind: EventKind, printer: &str, message: String) -> Self {
        Self {
            id: String::new(),
            kind,
            time: SystemTime::now(),
            printer: printer.into(),
            job: None,
            from: None,
            message,
        }
    }

    /// The event for a job that has just ended. A cancelled job has none, since a person asked for
    /// that.
    pub(crate) fn of_end(job: &Job) -> Option<Self> {
        let (title, printer) = (title(job), &job.printer);
        let (kind, message) = match job.state {
            JobState::Completed => (
                EventKind::Completed,
                format!("{title} has printed on {printer}."),
            ),
            JobState::Aborted => (
                EventKind::Aborted,
                format!(
                    "{title} did not print on {printer}: {}. Send it again if it is still needed.",
                    job.message.trim_end_matches('.')
                ),
            ),
            _ => return None,
        };
        Some(Self {
            job: Some(job.id),
            ..Self::new(kind, printer, message)
        })
    }

    /// The event for a job that leaves the history before it is `days` old.
    pub(crate) fn of_early_leaver(job: &Job, days: u32) -> Self {
        let message = format!(
            "{} of {} has left the history before its {days} days, since the spool is full, and \
             more will follow. Export the history, and raise `limits.spool-mib`.",
            title(job),
            dates::date(job.created)
        );
        Self {
            job: Some(job.id),
            ..Self::new(EventKind::Forgotten, &job.printer, message)
        }
    }

    /// The event for a job that has just left the printer `from`.
    pub(crate) fn of_move(job: &Job, from: &str) -> Self {
        let (title, to) = (title(job), &job.printer);
        let mut message = format!("{title} has moved from {from} to {to}. Fetch it there.");
        if job.may_repeat {
            message += " It had begun to print, so look out for a second copy.";
        }
        Self {
            job: Some(job.id),
            from: Some(from.into()),
            ..Self::new(EventKind::Moved, to, message)
        }
    }
}

fn title(job: &Job) -> String {
    format!("Job {} ({})", job.id, job.name)
}

/// The events that wait for one subscriber, the oldest first. They outlast a restart.
#[derive(Clone)]
pub struct Outbox {
    spooler: Spooler,
    subscriber: String,
}

impl Spooler {
    /// Says who wants which events from now on, also after a restart. The events that wait for
    /// anyone else are dropped.
    ///
    /// `on_event` is called when one has been stored. It must not wait, or call the spooler.
    pub fn subscribe(
        &self,
        subscribers: &[(String, Vec<EventKind>)],
        on_event: impl Fn() + Send + 'static,
    ) -> Result<(), Error> {
        lock(&self.0.store).subscribe(subscribers, Box::new(on_event))
    }

    /// The outbox of a subscriber.
    pub fn outbox(&self, subscriber: &str) -> Outbox {
        Outbox {
            spooler: self.clone(),
            subscriber: subscriber.into(),
        }
    }
}

impl Outbox {
    /// The oldest event. It stays until it is removed.
    pub fn first(&self) -> Result<Option<Event>, Error> {
        lock(&self.spooler.0.store).first_event(&self.subscriber)
    }

    /// How many events wait.
    pub fn count(&self) -> Result<u32, Error> {
        lock(&self.spooler.0.store).count_events(&self.subscriber)
    }

    /// Removes the oldest event, if it is still this one. A power cut can bring it back.
    pub fn remove(&self, event: &Event) -> Result<(), Error> {
        let store = lock(&self.spooler.0.store);
        store.unsynced_transaction(|| store.remove_event(&self.subscriber, &event.id))
    }

    /// Drops the events that have waited for longer than `age`, and tells whether there were any.
    pub fn expire(&self, age: Duration) -> Result<bool, Error> {
        lock(&self.spooler.0.store).expire_events(&self.subscriber, age)
    }
}
