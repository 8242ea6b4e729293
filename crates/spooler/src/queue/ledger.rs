//! Which of the bytes on a link the printer has confirmed.
//!
//! Confirmations all look alike, so they are matched to their marks by counting. Positions are the
//! sender's count of written bytes.

use std::collections::VecDeque;
use std::time::Duration;

/// The longest time between two confirmations that belong to no mark in the ledger.
const STRAY_TIME: Duration = Duration::from_millis(2500);

#[derive(Default)]
pub(super) struct Ledger {
    /// What each of the confirmations that are still to come will confirm.
    awaited: VecDeque<u64>,
    pub marked_byte: Option<u64>,
    pub confirmed_byte: u64,
    /// The last point at which every mark was confirmed. If a mark is lost, each later confirmation
    /// is taken for the one before, so only this is certain.
    pub settled_byte: u64,
    /// Since when the printer could have confirmed the oldest mark.
    pub waiting_since: Duration,
    /// Whether marks from an earlier link may still lie in the printer.
    pub may_have_strays: bool,
    /// The questions of a raw job, since the last mark, whose answers would pass for confirmations
    /// and have not come.
    pub raw_questions: usize,
    /// How many confirmations may still follow the last awaited one.
    surplus: usize,
    /// When a confirmation last came, or could not come because the printer was stopped.
    pub quiet_since: Duration,
}

impl Ledger {
    pub fn new(may_have_strays: bool) -> Self {
        Self {
            may_have_strays,
            ..Self::default()
        }
    }

    pub fn is_settled(&self) -> bool {
        self.awaited.is_empty()
    }

    /// Notes a mark at `byte`, and tells how many to send.
    ///
    /// Nobody knows which of a raw job's questions this printer answers. So a spare mark stands in
    /// for each, and the last confirmation that is awaited can only be that of a mark.
    pub fn mark(&mut self, now: Duration, byte: u64) -> usize {
        if self.is_settled() {
            self.waiting_since = now;
        }
        let spares = std::mem::take(&mut self.raw_questions);
        self.surplus += spares;
        self.awaited
            .extend(std::iter::repeat_n(self.confirmed_byte, spares));
        self.awaited.push_back(byte);
        self.marked_byte = Some(byte);
        1 + spares
    }

    /// Takes a confirmation, and tells whether it was awaited.
    pub fn confirm(&mut self, now: Duration) -> bool {
        self.quiet_since = now;
        let Some(byte) = self.awaited.pop_front() else {
            if self.surplus > 0 {
                self.surplus -= 1;
            } else {
                self.raw_questions = self.raw_questions.saturating_sub(1);
            }
            return false;
        };
        self.confirmed_byte = byte.max(self.confirmed_byte);
        if self.is_settled() {
            self.settled_byte = byte;
        }
        self.waiting_since = now;
        true
    }

    /// Whether no confirmation is under way, so that the next one will belong to the next mark.
    pub fn is_clear(&self, now: Duration) -> bool {
        let may_get_more = self.may_have_strays || self.surplus > 0;
        self.is_settled() && (!may_get_more || now >= self.quiet_since + STRAY_TIME)
    }

    /// No confirmation is to come but those that are awaited.
    pub fn forget_strays(&mut self) {
        (self.may_have_strays, self.surplus) = (false, 0);
    }

    /// Stops awaiting the marks that have been sent, so that later answers confirm none of them.
    pub fn forget_marks(&mut self) {
        self.awaited.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOW: Duration = Duration::ZERO;

    #[test]
    fn a_raw_job_is_confirmed_by_a_mark_however_many_of_its_own_questions_are_answered() {
        for asked in 0..5 {
            for answered in 0..=asked {
                for answered_early in 0..=answered {
                    let mut ledger = Ledger::new(false);
                    ledger.raw_questions = asked;
                    for _ in 0..answered_early {
                        ledger.confirm(NOW);
                    }
                    let marks = ledger.mark(NOW, 100);
                    for _ in answered_early..answered {
                        ledger.confirm(NOW);
                    }
                    assert_eq!(ledger.settled_byte, 0);
                    for _ in 0..marks {
                        assert!(!ledger.is_clear(NOW));
                        ledger.confirm(NOW);
                    }
                    assert_eq!(ledger.settled_byte, 100);
                    assert_eq!(ledger.is_clear(NOW), answered == asked);
                    assert!(ledger.is_clear(STRAY_TIME));
                }
            }
        }
    }
}
