//! Watches the printers: reports their troubles, notices a new roll, and has a fallback take over.

mod alarm;
mod roll;

use std::collections::HashMap;
use std::time::{Duration, Instant};

use crate::shared::Shared;
use crate::{Condition, Error, Event, EventKind, PrinterStatus, Reason, Report, lock};
use alarm::{Alarm, Seen};
pub(crate) use roll::Roll;

pub(crate) struct Watch {
    start: Instant,
    printers: HashMap<String, Watched>,
}

#[derive(Default)]
struct Watched {
    alarm: Alarm,
    /// The printer's count of completed jobs when it last failed to answer at its address. Such a
    /// printer is polled only for a job, so it only seems ready until this count grows.
    completed_when_silent: Option<u64>,
}

impl Watch {
    pub fn new() -> Self {
        Self {
            start: Instant::now(),
            printers: HashMap::new(),
        }
    }

    /// Checks every printer, and returns whether an event or a takeover may become due with time.
    pub fn look(&mut self, shared: &Shared) -> Result<bool, Error> {
        let (now, setup) = (self.start.elapsed(), shared.setup());
        self.printers.retain(|name, _| setup.printer(name).is_ok());
        let (mut is_waiting, mut takeovers) = (false, Vec::new());
        for config in &setup.printers {
            let printer = shared.status(config.clone())?;
            let watched = self.printers.entry(config.name.clone()).or_default();
            is_waiting |= watched.tell(now, &printer, shared)?;
            let fallback = config.fallback.as_ref().filter(|_| !printer.paused);
            let Some((name, lasted)) = fallback.zip(watched.alarm.trouble_time(now)) else {
                continue;
            };
            if lasted < config.fallback_after {
                is_waiting = true;
            } else if let Ok(fallback) = setup.printer(name)
                && can_print(&shared.status(fallback.clone())?)
            {
                takeovers.push((config, fallback));
            }
        }
        let names = takeovers.iter();
        let names = names.map(|(from, to)| (from.name.clone(), to.name.clone()));
        *lock(&shared.takeovers) = names.collect();
        for (from, to) in takeovers {
            shared.take_over(from, &to)?;
        }
        Ok(is_waiting)
    }
}

fn can_print(printer: &PrinterStatus) -> bool {
    printer.condition == Condition::Ready && printer.reason.is_none() && !printer.paused
}

impl Watched {
    /// Stores the events that are due, and tells whether others may become so.
    fn tell(
        &mut self,
        now: Duration,
        printer: &PrinterStatus,
        shared: &Shared,
    ) -> Result<bool, Error> {
        let seen = self.see(printer);
        let (store, name) = (lock(&shared.store), &printer.config.name);
        let before = store.watched(name)?;
        let (mut told, mut roll) = before.clone();
        if let Report::Answered(sensors) = printer.report {
            let Some(next) = roll.after(sensors) else {
                tracing::info!(printer = name, "a new roll is in");
                return store.new_roll(name).map(|()| true);
            };
            roll = next;
        }
        let due = self.alarm.look(now, seen, &mut told);
        if (&told, roll) != (&before.0, before.1) {
            store.transaction(|| {
                for kind in due {
                    store.record_event(Event::new(kind, name, sentence(kind, printer)))?;
                }
                store.set_watched(name, &told, roll)
            })?;
        }
        Ok(self.alarm.is_waiting)
    }

    fn see(&mut self, printer: &PrinterStatus) -> Seen {
        let completed = printer.totals.completed;
        if printer.reason == Some(Reason::NoAnswer) {
            self.completed_when_silent = Some(completed);
        }
        let sensors = printer.sensors();
        let trouble = match printer.condition {
            Condition::Ready => None,
            Condition::Offline(_) => Some(EventKind::Offline),
            Condition::Stalled(_) if printer.reason == Some(Reason::PaperOut) => {
                Some(EventKind::PaperOut)
            }
            Condition::Stalled(_) => Some(EventKind::Stalled),
        };
        Seen {
            trouble,
            is_ready: printer.reason.is_none() && self.completed_when_silent != Some(completed),
            is_low: printer.paper_percent() <= PrinterStatus::LOW_PAPER_PERCENT
                && !sensors.paper_out,
        }
    }
}

/// What a person reads on their phone.
fn sentence(kind: EventKind, printer: &PrinterStatus) -> String {
    let config = &printer.config;
    let title = match &config.location {
        Some(place) => format!("Printer {} ({place})", config.name),
        None => format!("Printer {}", config.name),
    };
    let why = match &printer.condition {
        Condition::Stalled(why) | Condition::Offline(why) => why,
        Condition::Ready => "",
    };
    let trouble = match kind {
        EventKind::Offline => format!("{title} is offline. Check its power and its cable. {why}"),
        EventKind::Stalled => format!("{title} has stopped. {why}"),
        EventKind::PaperOut => format!("{title} is out of paper. Load a new roll."),
        EventKind::PaperLow if printer.sensors().paper_low => {
            return format!("{title} says that its paper is nearly out. Have a new roll ready.");
        }
        EventKind::PaperLow => {
            return format!(
                "{title} has about {}% of its roll left. Have a new roll ready, and press New roll \
                 on dotline's page once it is in.",
                printer.paper_percent()
            );
        }
        _ => return format!("{title} is ready again."),
    };
    match &config.fallback {
        Some(other) => format!("{trouble} Its fallback is {other}, so look for its jobs there."),
        None => trouble,
    }
}
