//! What "Resume anyway" has overruled, for as long as the printer has not borne it out.
//!
//! If the printer is in truth not ready, what it is sent is lost. So the jobs of that time say
//! that they may be incomplete.

use std::time::Duration;

use crate::JobId;
use crate::store::Replies;

/// Some printers are never heard again, because they print well or have been replaced. Whoever
/// forces one on is taken to have looked at its paper by this time.
const WATCHED_TIME: Duration = Duration::from_secs(600);

/// What the queue knows of its printer without taking anyone's word.
#[derive(Clone, Copy)]
pub(super) struct Signs {
    /// No XON is taken for granted.
    pub has_handshake: bool,
    /// CTS and DSR show whether the printer is there.
    pub has_signals: bool,
    pub replies: Replies,
}

#[derive(Default)]
pub(super) struct Forcing {
    awaits_handshake: bool,
    awaits_signals: bool,
    awaited_replies: Replies,
    /// The last of the jobs that were waiting.
    last_job: JobId,
    /// When it was forced on. The queue's next step fills this in.
    since: Option<Duration>,
}

impl Forcing {
    /// Notes which signs a forced resume has given up.
    pub fn begin(&mut self, before: Signs, after: Signs, last_job: JobId) {
        self.awaits_handshake |= before.has_handshake && !after.has_handshake;
        self.awaits_signals |= before.has_signals && !after.has_signals;
        if after.replies < before.replies {
            self.awaited_replies = before.replies;
        }
        (self.last_job, self.since) = (last_job, None);
    }

    pub fn observe(&mut self, now: Duration, signs: Signs) {
        self.since.get_or_insert(now);
        self.awaits_handshake &= !signs.has_handshake;
        self.awaits_signals &= !signs.has_signals;
        if signs.replies >= self.awaited_replies {
            self.awaited_replies = Replies::Nothing;
        }
    }

    /// Whether this job, if it is sent now, goes on a person's word.
    pub fn covers(&self, job: JobId, now: Duration) -> bool {
        let is_unproven =
            self.awaits_handshake || self.awaits_signals || self.awaited_replies > Replies::Nothing;
        let is_recent = self.since.is_none_or(|since| now < since + WATCHED_TIME);
        is_unproven && (job <= self.last_job || is_recent)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_printer_that_is_never_heard_again_is_doubted_for_the_waiting_jobs_and_a_while() {
        let signs = |replies| Signs {
            has_handshake: false,
            has_signals: false,
            replies,
        };
        let mut forcing = Forcing::default();
        forcing.begin(signs(Replies::State), signs(Replies::Nothing), 7);
        forcing.observe(WATCHED_TIME, signs(Replies::Nothing));
        assert!(forcing.covers(8, WATCHED_TIME * 3 / 2));
        assert!(forcing.covers(7, WATCHED_TIME * 2) && !forcing.covers(8, WATCHED_TIME * 2));
    }
}
