//! The outbox, who wants which events, and which events have been reported for each printer.

use std::time::Duration;

use rusqlite::params;

use super::Store;
use super::jobs::{from_json, to_json};
use crate::watch::Roll;
use crate::{Error, Event, EventKind};

/// The most events that wait for one subscriber. Beyond that the oldest go.
pub(super) const MOST_EVENTS: u32 = 5000;

impl Store {
    pub fn subscribe(
        &mut self,
        subscribers: &[(String, Vec<EventKind>)],
        on_event: Box<dyn Fn() + Send>,
    ) -> Result<(), Error> {
        self.on_event = on_event;
        let mut wanted = Vec::new();
        for (subscriber, kinds) in subscribers {
            wanted.extend(kinds.iter().map(|kind| [kind.name(), subscriber]));
        }
        // What has not changed is not written, so that a server still starts on a full disk.
        let wanted = [to_json(&wanted)];
        self.transaction(|| {
            self.execute(
                "DELETE FROM subscriptions
                 WHERE (event, subscriber) NOT IN (SELECT value ->> 0, value ->> 1 FROM json_each(?))",
                wanted.clone(),
            )?;
            self.execute(
                "INSERT OR IGNORE INTO subscriptions SELECT value ->> 0, value ->> 1 FROM json_each(?)",
                wanted,
            )?;
            let sql = "DELETE FROM outbox WHERE subscriber NOT IN (SELECT subscriber FROM subscriptions)";
            self.execute(sql, []).map(drop)
        })
    }

    /// Logs an event, and stores it for all who want it. Call it in the transaction of the change
    /// that caused it.
    pub fn record_event(&self, mut event: Event) -> Result<(), Error> {
        let (name, printer, job) = (event.kind.name(), &event.printer, event.job);
        match event.kind {
            // The queue logs this.
            EventKind::Completed => {}
            EventKind::Ready => tracing::info!(event = name, printer, "{}", event.message),
            _ => tracing::warn!(event = name, printer, job, "{}", event.message),
        }
        event.id = self.query_value("SELECT 'evt_' || lower(hex(randomblob(16)))", [])?;
        let sql = "SELECT subscriber FROM subscriptions WHERE event = ?";
        let mut statement = self.db.prepare_cached(sql)?;
        for subscriber in statement.query_map([name], |row| row.get::<_, String>(0))? {
            let subscriber = subscriber?;
            self.execute(
                "INSERT INTO outbox (subscriber, stored, event) VALUES (?, ?, ?)",
                params![subscriber, self.clock.now(), to_json(&event)],
            )?;
            let sql = "\
                DELETE FROM outbox WHERE number = (SELECT number FROM outbox WHERE subscriber = ? \
                ORDER BY number DESC LIMIT 1 OFFSET ?)";
            if self.execute(sql, params![subscriber, MOST_EVENTS])? {
                tracing::warn!(
                    webhook = subscriber,
                    "too many events wait, so the oldest is dropped"
                );
            }
            (self.on_event)();
        }
        Ok(())
    }

    pub fn first_event(&self, subscriber: &str) -> Result<Option<Event>, Error> {
        let sql = "SELECT (SELECT event FROM outbox WHERE subscriber = ? ORDER BY number) AS event";
        let mut statement = self.db.prepare_cached(sql)?;
        Ok(statement.query_row([subscriber], |row| from_json(row, "event"))?)
    }

    pub fn count_events(&self, subscriber: &str) -> Result<u32, Error> {
        self.query_value(
            "SELECT count(*) FROM outbox WHERE subscriber = ?",
            [subscriber],
        )
    }

    pub fn remove_event(&self, subscriber: &str, id: &str) -> Result<(), Error> {
        let sql = "\
            DELETE FROM outbox WHERE number = (SELECT min(number) FROM outbox WHERE subscriber = ?) \
            AND event ->> 'id' = ?";
        self.execute(sql, [subscriber, id]).map(drop)
    }

    pub fn expire_events(&self, subscriber: &str, age: Duration) -> Result<bool, Error> {
        self.execute(
            "DELETE FROM outbox WHERE subscriber = ? AND stored < ?",
            params![subscriber, self.clock.ago(age)],
        )
    }

    /// The events that have been reported for a printer and still hold, and the state of its roll.
    pub fn watched(&self, printer: &str) -> Result<(Vec<EventKind>, Roll), Error> {
        let sql = "SELECT told, roll FROM printers WHERE name = ?";
        let read = |row: &rusqlite::Row| Ok((from_json(row, "told")?, from_json(row, "roll")?));
        Ok(self.db.prepare_cached(sql)?.query_row([printer], read)?)
    }

    pub fn set_watched(&self, printer: &str, told: &[EventKind], roll: Roll) -> Result<(), Error> {
        let sql = "UPDATE printers SET told = ?, roll = ? WHERE name = ?";
        self.execute(sql, params![to_json(&told), to_json(&roll), printer])
            .map(drop)
    }

    /// Starts the count of the paper again. That the roll was low no longer holds.
    pub fn new_roll(&self, printer: &str) -> Result<(), Error> {
        let (mut told, _) = self.watched(printer)?;
        told.retain(|kind| *kind != EventKind::PaperLow);
        self.transaction(|| {
            self.execute(
                "UPDATE printers SET paper_used_mm = 0 WHERE name = ?",
                [printer],
            )?;
            self.set_watched(printer, &told, Roll::InUse)
        })
    }
}
