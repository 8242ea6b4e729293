//! Time as the store keeps it: milliseconds since 1970.
//!
//! The time of day jumps, for example when a machine without a battery first reaches a time server. How long a job has
//! waited is therefore measured on a steady clock. That clock starts at the time of day, so that a wait goes on across
//! a restart, and after a jump it is moved along with every stored reading.

use std::time::{Duration, Instant, SystemTime};

use super::Store;
use crate::Error;

/// A smaller difference between the two clocks is not worth a write.
const SMALLEST_JUMP_MS: i64 = 1000;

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

impl Store {
    /// Brings the steady clock back to the time of day if that has jumped. No job's age changes.
    pub fn follow_time_of_day(&mut self) -> Result<(), Error> {
        let jump = time_of_day() - self.clock.now();
        if jump.abs() >= SMALLEST_JUMP_MS {
            self.move_steady_clock(jump)?;
            tracing::info!(seconds = jump / 1000, "the system's clock has jumped");
        }
        Ok(())
    }

    pub(super) fn move_steady_clock(&mut self, milliseconds: i64) -> Result<(), Error> {
        self.transaction(|| {
            self.execute(
                "UPDATE jobs SET touched = touched + ? WHERE finished IS NULL",
                [milliseconds],
            )?;
            self.execute("UPDATE memory_writes SET at = at + ?", [milliseconds])
        })?;
        self.clock.reading_at_start += milliseconds;
        Ok(())
    }

    /// If the clock went back while the server was down, readings lie in the future and would never grow old.
    pub(super) fn clamp_readings_to_now(&self) -> Result<(), Error> {
        let now = [self.clock.now()];
        self.execute(
            "UPDATE jobs SET touched = ?1 WHERE finished IS NULL AND touched > ?1",
            now,
        )?;
        self.execute("UPDATE memory_writes SET at = ?1 WHERE at > ?1", now)?;
        Ok(())
    }
}
