//! Tracks which signs of readiness a forced resume ("Resume anyway") has overruled, until the
//! printer shows them again.
//!
//! If the printer is in truth not ready, what it is sent is lost. So the jobs that are sent
//! meanwhile say that they may be incomplete.

use std::time::Duration;

use crate::JobId;
use crate::store::Replies;

/// How long after a forced resume new jobs get the warning. Some printers are never heard again,
/// because they print well or have been replaced, and the person is assumed to have checked the
/// paper by then.
const WATCHED_TIME: Duration = Duration::from_secs(600);

/// The signs of readiness that the queue has seen for itself, rather than assumed.
#[derive(Clone, Copy)]
pub(super) struct Signs {
    /// The printer has sent XON or XOFF on this link, and no XON has been assumed since.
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
    /// The last of the jobs that were waiting at the forced resume.
    last_job: JobId,
    /// The time of the forced resume. The queue's next step fills this in.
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

    /// Whether this job, if it is sent now, relies on a forced resume that is not yet proven right.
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
