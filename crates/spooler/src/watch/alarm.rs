//! Decides when a printer's state is worth an event. It is given the time, and does no I/O.
//!
//! A state must last for 5 s to be reported, and each kind of trouble is reported once until the
//! printer has been reported as ready. Trouble that returns within 10 minutes is a relapse. After
//! each relapse the printer must be ready for twice as long as before, up to 10 minutes, to be
//! reported as ready. So a printer that flaps soon stays reported as in trouble.

use std::time::Duration;

use crate::EventKind;

/// A state that lasts less than this is not reported.
const SHORTEST: Duration = Duration::from_secs(5);
/// A state that has lasted so long has settled. Trouble after that is no relapse.
const SETTLED: Duration = Duration::from_secs(600);

/// A printer at one moment. While it is being connected it is neither ready nor in trouble.
#[derive(Clone, Copy)]
pub(super) struct Seen {
    pub trouble: Option<EventKind>,
    pub is_ready: bool,
    pub is_low: bool,
}

/// A value, and since when it has been so.
#[derive(Default)]
struct Lasting<T>(Option<(T, Duration)>);

impl<T: Copy + PartialEq> Lasting<T> {
    /// Takes the value at `now`, and gives the time for which it has been the same.
    fn note(&mut self, now: Duration, value: T) -> Duration {
        let same = self.0.filter(|(known, _)| *known == value);
        now - self.0.insert(same.unwrap_or((value, now))).1
    }
}

#[derive(Default)]
pub(super) struct Alarm {
    in_trouble: Lasting<bool>,
    kind: Lasting<Option<EventKind>>,
    ready: Lasting<bool>,
    /// Whether the paper is low, and whether that has been reported.
    low: Lasting<(bool, bool)>,
    told_ready_at: Option<Duration>,
    relapses: u32,
    /// Whether an event becomes due if nothing changes.
    pub is_waiting: bool,
}

impl Alarm {
    /// For how long the printer has been offline or stalled, if it is.
    pub fn trouble_time(&self, now: Duration) -> Option<Duration> {
        let (is_in_trouble, since) = self.in_trouble.0?;
        is_in_trouble.then(|| now - since)
    }

    /// Returns the events that are due. `told` holds those that have been reported and still apply.
    pub fn look(&mut self, now: Duration, seen: Seen, told: &mut Vec<EventKind>) -> Vec<EventKind> {
        let in_trouble_for = self.in_trouble.note(now, seen.trouble.is_some());
        let of_kind_for = self.kind.note(now, seen.trouble);
        let ready_for = self.ready.note(now, seen.is_ready);
        let has_told_low = told.contains(&EventKind::PaperLow);
        let low_for = self.low.note(now, (seen.is_low, has_told_low));
        let has_told_trouble = told.iter().any(|kind| *kind != EventKind::PaperLow);

        let mut due = Vec::new();
        self.is_waiting = false;
        if let Some(kind) = seen.trouble.filter(|kind| !told.contains(kind)) {
            let lasted = if has_told_trouble {
                of_kind_for
            } else {
                in_trouble_for
            };
            if self.has_lasted(lasted, SHORTEST) {
                if !has_told_trouble {
                    let is_relapse = self.told_ready_at.is_some_and(|at| now < at + SETTLED);
                    self.relapses = if is_relapse { self.relapses + 1 } else { 0 };
                }
                told.push(kind);
                due.push(kind);
            }
        } else if seen.is_ready && has_told_trouble {
            let needed = SHORTEST.saturating_mul(2u32.saturating_pow(self.relapses));
            if self.has_lasted(ready_for, needed.min(SETTLED)) {
                told.retain(|kind| *kind == EventKind::PaperLow);
                self.told_ready_at = Some(now);
                due.push(EventKind::Ready);
            }
        }
        if seen.is_low && !has_told_low && self.has_lasted(low_for, SHORTEST) {
            told.push(EventKind::PaperLow);
            due.push(EventKind::PaperLow);
        } else if !seen.is_low && seen.is_ready && has_told_low {
            // A wobbling roll trips its sensor again and again, so the low-paper state ends only
            // once the reading has settled.
            if self.has_lasted(low_for, SETTLED) {
                told.retain(|kind| *kind != EventKind::PaperLow);
            }
        }
        due
    }

    fn has_lasted(&mut self, lasted: Duration, needed: Duration) -> bool {
        self.is_waiting |= lasted < needed;
        lasted >= needed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use EventKind::{Offline, PaperLow, PaperOut, Ready, Stalled};

    /// The events and their seconds, for states that each last so many seconds.
    fn events(states: &[(EventKind, u64)]) -> Vec<(EventKind, u64)> {
        let (mut alarm, mut told) = (Alarm::default(), Vec::new());
        let (mut events, mut second) = (Vec::new(), 0);
        for &(state, seconds) in states {
            let is_ready = matches!(state, Ready | PaperLow);
            let seen = Seen {
                trouble: Some(state).filter(|_| !is_ready),
                is_ready,
                is_low: state == PaperLow,
            };
            for _ in 0..seconds {
                let due = alarm.look(Duration::from_secs(second), seen, &mut told);
                events.extend(due.into_iter().map(|kind| (kind, second)));
                second += 1;
            }
        }
        events
    }

    #[test]
    fn a_state_is_told_once_it_has_lasted() {
        assert_eq!(events(&[(Ready, 60), (Offline, 5), (Ready, 60)]), []);
        let changing_rolls = [(PaperOut, 60), (Stalled, 4), (Ready, 60)];
        assert_eq!(events(&changing_rolls), [(PaperOut, 5), (Ready, 69)]);
        let restless = [(Offline, 2), (Stalled, 2)].repeat(100);
        assert_eq!(events(&restless), [(Offline, 5)]);
        let wobbling = [(PaperLow, 30), (Ready, 30)].repeat(100);
        assert_eq!(events(&wobbling), [(PaperLow, 5)]);
    }

    #[test]
    fn an_hour_of_flapping_makes_no_storm_and_its_end_is_told() {
        let mut random = fastrand::Rng::with_seed(29);
        for longest in [4, 10, 60] {
            let (mut states, mut seconds) = (Vec::new(), 0);
            while seconds < 3600 {
                let state = random.choice([Ready, Ready, Offline, Stalled]).unwrap();
                states.push((state, random.u64(1..=longest)));
                seconds += states[states.len() - 1].1;
            }
            states.extend([(Offline, 10), (Ready, 601)]);
            let events = events(&states);
            assert!(events.len() <= 24, "{events:?}");
            assert_eq!(events.last().unwrap().0, Ready);
        }
    }
}
