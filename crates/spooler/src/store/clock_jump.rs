//! Keeping the stored times true when the time of day jumps.

use super::Store;
use super::clock::time_of_day;
use crate::Error;

/// A smaller difference between the two clocks is not worth a write.
const SMALLEST_JUMP_MS: i64 = 1000;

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
            self.execute("UPDATE outbox SET stored = stored + ?", [milliseconds])?;
            self.execute("UPDATE memory_writes SET at = at + ?", [milliseconds])
        })?;
        self.clock.move_by(milliseconds);
        Ok(())
    }

    /// If the clock went back while the server was down, readings lie in the future and would never
    /// grow old.
    pub(super) fn clamp_readings_to_now(&self) -> Result<(), Error> {
        let now = [self.clock.now()];
        self.execute(
            "UPDATE jobs SET touched = ?1 WHERE finished IS NULL AND touched > ?1",
            now,
        )?;
        self.execute("UPDATE outbox SET stored = ?1 WHERE stored > ?1", now)?;
        self.execute("UPDATE memory_writes SET at = ?1 WHERE at > ?1", now)?;
        Ok(())
    }
}
