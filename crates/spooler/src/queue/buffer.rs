//! An estimate of what lies in a printer's buffer, from what was sent and the print speed.

use std::collections::VecDeque;
use std::time::Duration;

/// A printer is taken to be this much slower than its manual says.
const SPEED_MARGIN: f64 = 1.1;

struct Buffered {
    bytes: usize,
    print_time: Duration,
    printed_at: Duration,
}

#[derive(Default)]
pub(super) struct BufferEstimate {
    /// The most that the printer can hold.
    size: usize,
    segments: VecDeque<Buffered>,
    whole_bytes: usize,
    /// When the last segment that has left the buffer was printed.
    emptied_at: Duration,
    /// The bytes written of the present segment.
    pub open_bytes: usize,
}

impl BufferEstimate {
    pub fn new(size: usize) -> Self {
        Self {
            size,
            ..Self::default()
        }
    }

    /// Whether there is no buffer, as with a file.
    pub fn holds_nothing(&self) -> bool {
        self.size == 0
    }

    pub fn bytes(&self) -> usize {
        self.whole_bytes + self.open_bytes
    }

    /// When the oldest segment will have been printed.
    pub fn first_printed_at(&self) -> Option<Duration> {
        Some(self.segments.front()?.printed_at)
    }

    /// When everything will have been printed.
    pub fn all_printed_at(&self) -> Duration {
        self.segments
            .back()
            .map_or(self.emptied_at, |last| last.printed_at)
    }

    /// The open bytes are a whole segment, whose last byte reaches the printer at `arrives_at`.
    pub fn end_segment(&mut self, arrives_at: Duration, print_time: Duration) {
        let bytes = std::mem::take(&mut self.open_bytes);
        let print_time = print_time.mul_f64(SPEED_MARGIN);
        self.whole_bytes += bytes;
        self.segments.push_back(Buffered {
            bytes,
            print_time,
            printed_at: self.all_printed_at().max(arrives_at) + print_time,
        });
        // A printer that has taken more than it can hold has begun the oldest segment, and may be
        // ahead of the estimate.
        while let Some(oldest) = self.segments.front()
            && self.whole_bytes - oldest.bytes > self.size
        {
            let ahead = oldest
                .printed_at
                .saturating_sub(arrives_at + oldest.print_time);
            self.forget_oldest();
            for segment in &mut self.segments {
                segment.printed_at -= ahead;
            }
        }
    }

    fn forget_oldest(&mut self) {
        if let Some(oldest) = self.segments.pop_front() {
            self.whole_bytes -= oldest.bytes;
        }
    }

    pub fn forget_printed_by(&mut self, time: Duration) {
        while let Some(printed_at) = self.first_printed_at().filter(|&at| at <= time) {
            self.emptied_at = printed_at;
            self.forget_oldest();
        }
    }

    /// The printer may have stood still for this long.
    pub fn postpone(&mut self, delay: Duration) {
        for segment in &mut self.segments {
            segment.printed_at += delay;
        }
    }

    /// The printer may start on the next segment no earlier than this, even if it has no other.
    pub fn stand_still_until(&mut self, time: Duration) {
        self.emptied_at = self.emptied_at.max(time);
    }

    /// The last `bytes` are still on their way, and arrive from `now` on, one each `byte_time`.
    pub fn postpone_last(&mut self, bytes: usize, now: Duration, byte_time: Duration) {
        let mut missing = bytes.saturating_sub(self.open_bytes);
        let mut first = self.segments.len();
        let mut arrives_at = now;
        while missing > 0 && first > 0 {
            first -= 1;
            let part = missing.min(self.segments[first].bytes);
            arrives_at = now + byte_time * part as u32;
            missing -= part;
        }
        let mut free_at = arrives_at;
        for segment in self.segments.range_mut(first..) {
            segment.printed_at = segment.printed_at.max(free_at + segment.print_time);
            free_at = segment.printed_at;
        }
    }
}
