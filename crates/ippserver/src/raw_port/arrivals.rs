//! When each byte of a connection came, for the times that `stamp-lines` prints.
//!
//! A byte may be read seconds after it came, and print hours after that. Its time goes into the
//! stored text, so it also outlasts a restart.

use std::collections::VecDeque;
use std::time::SystemTime;

use jiff::ZonedDateTime;
use jiff::civil::Date;

#[derive(Default)]
pub(super) struct Arrivals {
    /// Whether the parts that begin from now on are stamped.
    pub wants_stamps: bool,
    /// Each piece that is not wholly read: where in the connection's bytes it ends, and when it came.
    pieces: VecDeque<(u64, ZonedDateTime)>,
    received: u64,
    /// The day on which the present part began, and whether it is stamped.
    part_date: Option<Date>,
    pub is_stamping: bool,
    /// The last date that has been printed on this piece of paper.
    printed_date: Option<Date>,
}

impl Arrivals {
    pub fn add(&mut self, bytes: usize, time: ZonedDateTime) {
        self.received += bytes as u64;
        self.pieces.push_back((self.received, time));
    }

    /// Moves on to the first of so many bytes that are still unread.
    pub fn advance(&mut self, unread: usize) {
        let place = self.received.saturating_sub(unread as u64);
        while self.pieces.len() > 1 && self.pieces[0].0 <= place {
            self.pieces.pop_front();
        }
    }

    /// When the present byte came.
    fn time(&self) -> Option<&ZonedDateTime> {
        self.pieces.front().map(|(_, time)| time)
    }

    /// Starts a part at the present byte, and tells when that came.
    pub fn begin_part(&mut self) -> Option<SystemTime> {
        self.is_stamping = self.wants_stamps;
        self.part_date = self.time().map(ZonedDateTime::date);
        self.time()?.timestamp().try_into().ok()
    }

    /// Whether midnight has passed between the start of the part and the present byte.
    pub fn is_new_day(&self) -> bool {
        self.time().map(ZonedDateTime::date) != self.part_date
    }

    /// The date to print above the line that starts at the present byte, if it is due.
    pub fn take_date(&mut self) -> Option<String> {
        let date = self.time()?.date();
        (self.printed_date.replace(date) != Some(date)).then(|| date.to_string())
    }

    /// What to print before that line.
    pub fn stamp(&self) -> String {
        let stamp = self
            .time()
            .map(|time| time.strftime("%H:%M:%S ").to_string());
        stamp.unwrap_or_default()
    }

    /// The next piece of paper needs the date again.
    pub fn tear_off(&mut self) {
        self.printed_date = None;
    }
}
