//! Time as the store keeps it: milliseconds since 1970.
//!
//! The time of day jumps, for example when a machine without a battery first reaches a time server.
//! How long a job has waited is therefore measured on a steady clock. That clock starts at the time
//! of day, so that a wait goes on across a restart, and after a jump it is moved along with every
//! stored reading.

use std::time::{Duration, Instant, SystemTime};

pub(super) struct SteadyClock {
    started: Instant,
    reading_at_start: i64,
}

impl SteadyClock {
    pub fn start() -> Self {
        Self {
            started: Instant::now(),
            reading_at_start: time_of_day(),
        }
    }

    pub fn now(&self) -> i64 {
        self.reading_at_start + milliseconds(self.started.elapsed())
    }

    pub fn move_by(&mut self, milliseconds: i64) {
        self.reading_at_start += milliseconds;
    }

    /// The reading `age` ago.
    pub fn ago(&self, age: Duration) -> i64 {
        self.now().saturating_sub(milliseconds(age))
    }
}

fn milliseconds(time: Duration) -> i64 {
    time.as_millis().try_into().unwrap_or(i64::MAX)
}

/// For the times that people are shown.
pub(super) fn time_of_day() -> i64 {
    milliseconds(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default())
}

pub(super) fn millis(time: SystemTime) -> i64 {
    match time.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(since) => since.as_millis().try_into().unwrap_or(i64::MAX),
        Err(_) => -1,
    }
}

pub(super) fn time(millis: i64) -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_millis(millis.unsigned_abs())
}
