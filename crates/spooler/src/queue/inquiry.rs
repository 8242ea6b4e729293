//! Asking a printer for its state, and having it confirm what it was sent.
//!
//! A question is answered at once, and a mark when the printer reaches it. Both go only between
//! commands, and neither passes a full buffer. So no more than the buffer holds is ever sent
//! unconfirmed, and a printer that stops in mid-job can still be asked why.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use super::escpos_status::{self, MARK, QUESTION};
use super::sender::{Outcome, Sender};
use crate::{PrinterConfig, Report};

/// How long a printer that has printed all it was sent has to answer.
const ANSWER_TIME: Duration = Duration::from_secs(2);
/// How long a job waits for a printer that has never answered.
const MUTE_ANSWER_TIME: Duration = Duration::from_millis(300);
/// A mark is lost if the printer has been well and idle for this long without reaching it.
const MARK_TIME: Duration = Duration::from_secs(10);
/// The longest time between the confirmations of marks that an interrupted job has left behind.
const STRAY_TIME: Duration = Duration::from_millis(2500);
/// How old an answer may be while there is a job, and while there is none or the printer is
/// stopped.
const BUSY_INTERVAL: Duration = Duration::from_millis(500);
const IDLE_INTERVAL: Duration = Duration::from_secs(2);
/// The same for a printer that never answers, and for one that other machines share.
const LONG_INTERVAL: Duration = Duration::from_secs(30);
/// The bounds on the time between two looks for an answer.
const SHORTEST_LOOK: Duration = Duration::from_millis(1);
const LONGEST_LOOK: Duration = Duration::from_millis(100);
/// The part of the printer's buffer that is kept for questions.
const SPARE_BYTES: usize = 512;
/// A mark follows at least this many bytes, unless something waits for it.
const MARK_BYTES: u64 = 1024;

pub(super) const LOST: &str = "the printer did not confirm it";
const STOPPED_ANSWERING: &str = "\
    The printer has stopped answering. It may be switched off, unplugged, out of paper or busy for \
    another machine. Jobs wait, unless you press Resume anyway or run `dotline resume --force`.";
const STOPPED_CONFIRMING: &str = "\
    The printer no longer confirms what it is sent, and may be stuck inside a command. Switch it \
    off and on. Jobs wait, unless you press Resume anyway or run `dotline resume --force`.";

#[derive(Clone, Copy, Default, PartialEq)]
enum Marks {
    #[default]
    Untried,
    Confirmed,
    Ignored,
}

/// What has been said on the present link. Positions are the sender's count of written bytes.
#[derive(Default)]
struct Dialogue {
    /// Since when the printer could have answered the last question, until that is given up.
    question_since: Option<Duration>,
    /// Where that question was put, until it is answered, which may be after it is given up.
    asked_byte: Option<u64>,
    answer: Vec<u8>,
    /// Where the last question that was answered had been put.
    answered_byte: Option<u64>,
    /// Where the unconfirmed marks are.
    marks: VecDeque<u64>,
    marked_byte: Option<u64>,
    confirmed_byte: u64,
    /// The last point at which every mark was confirmed. If a mark is lost, each later confirmation
    /// is taken for the one before, so only this is certain.
    settled_byte: u64,
    /// Since when the printer could have confirmed the oldest mark.
    marks_since: Duration,
    /// Whether marks from an earlier link may still lie in the printer.
    may_have_strays: bool,
    /// When a request last left or an answer last came.
    active_at: Duration,
    confirmed_at: Duration,
}

/// What is known of one printer. It outlasts the link.
#[derive(Default)]
pub(super) struct Inquiry {
    is_on: bool,
    /// The most bytes that may be unconfirmed.
    window: u64,
    pub report: Report,
    has_stopped_answering: bool,
    marks: Marks,
    /// How often marks have been lost since one was last confirmed.
    losses: u32,
    /// When the last question was answered or given up.
    checked_at: Option<Duration>,
    dialogue: Dialogue,
}

impl Inquiry {
    pub fn new(printer: &PrinterConfig) -> Self {
        Self {
            is_on: printer.asks_status(),
            window: printer.model.buffer_bytes.saturating_sub(SPARE_BYTES) as u64,
            ..Self::default()
        }
    }

    pub fn begin_link(&mut self, after_interruption: bool) {
        self.dialogue = Dialogue {
            may_have_strays: after_interruption || self.awaits_confirmation(),
            ..Dialogue::default()
        };
    }

    /// Gives up the open question, if there is one.
    pub fn give_up_question(&mut self, now: Duration) {
        if self.dialogue.question_since.take().is_none() {
            return;
        }
        self.checked_at = Some(now);
        if self.has_answered() {
            self.has_stopped_answering = true;
        } else {
            self.report = Report::Unanswered;
        }
    }

    /// A person says that a printer which has stopped answering is to be sent its jobs.
    pub fn assume_mute(&mut self) {
        if self.has_stopped_answering || self.has_stopped_confirming() {
            self.has_stopped_answering = false;
            self.losses = 0;
            self.report = Report::Unanswered;
            self.marks = Marks::Untried;
            self.dialogue = Dialogue::default();
        }
    }

    fn has_answered(&self) -> bool {
        matches!(self.report, Report::Answered(_))
    }

    /// One loss is an interruption. A second means that filler has not cured it.
    fn has_stopped_confirming(&self) -> bool {
        self.losses >= 2
    }

    fn awaits_confirmation(&self) -> bool {
        self.marks == Marks::Confirmed && !self.dialogue.marks.is_empty()
    }

    pub fn awaits_answer(&self) -> bool {
        self.dialogue.question_since.is_some()
    }

    /// Why the printer last said that it does not print.
    fn sensed_trouble(&self) -> Option<&'static str> {
        match self.report {
            Report::Answered(sensors) => escpos_status::trouble(sensors),
            _ => None,
        }
    }

    /// What a person should know of why jobs wait, if they do.
    pub fn complaint(&self) -> Option<&'static str> {
        let unconfirmed = self.has_stopped_confirming().then_some(STOPPED_CONFIRMING);
        self.trouble().or(unconfirmed)
    }

    /// Why nothing but questions can be sent, if that is so.
    pub fn trouble(&self) -> Option<&'static str> {
        let silence = self.has_stopped_answering.then_some(STOPPED_ANSWERING);
        self.sensed_trouble().or(silence)
    }

    /// How many of the written bytes are certainly printed, if the printer confirms any.
    pub fn settled_byte(&self) -> Option<u64> {
        (self.marks == Marks::Confirmed).then_some(self.dialogue.settled_byte)
    }

    /// Whether the printer has yet to confirm some of the bytes, as a stopped job leaves them.
    pub fn is_in_doubt(&self, sender: &Sender) -> bool {
        self.settled_byte()
            .is_some_and(|byte| byte < sender.written)
    }

    /// When a printer that is not kept connected is to be asked next.
    pub fn visit_at(&self) -> Duration {
        match self.checked_at {
            _ if !self.is_on || self.report == Report::Unanswered => Duration::MAX,
            Some(time) if self.trouble().is_some() => time + IDLE_INTERVAL,
            Some(time) => time + LONG_INTERVAL,
            None => Duration::ZERO,
        }
    }

    /// Takes what the printer has said, and tells whether it has lost some of what it was sent.
    pub fn hear(&mut self, now: Duration, sender: &mut Sender) -> bool {
        if !self.is_on {
            return false;
        }
        // A printer is not expected to answer before it has got and printed what came before.
        let busy_until = if sender.is_drained() {
            sender.flow.printed_at()
        } else {
            now
        };
        let mut is_answered = false;
        for byte in std::mem::take(&mut sender.inbox) {
            if escpos_status::is_status(byte) {
                is_answered |= self.take_status(now, byte);
            } else if escpos_status::is_confirmation(byte) {
                self.take_confirmation(now);
            }
        }
        if let Some(since) = &mut self.dialogue.question_since {
            let deadline = if self.report == Report::Unanswered {
                *since + MUTE_ANSWER_TIME
            } else {
                *since = busy_until.max(*since);
                *since + ANSWER_TIME
            };
            if now >= deadline {
                self.give_up_question(now);
            }
        }
        let is_stopped = self.trouble().is_some() || sender.flow.is_held_back();
        let since = &mut self.dialogue.marks_since;
        if is_stopped {
            *since = now.max(*since);
        } else {
            // Questions keep the link busy too, so only the estimate counts here.
            *since = sender.flow.segments_printed_at().max(*since);
        }
        let is_overdue = now >= *since + MARK_TIME;
        let is_lost = is_answered && is_overdue && self.awaits_confirmation();
        self.losses += u32::from(is_lost);
        is_lost
    }

    /// Tells whether `byte` completes an answer.
    fn take_status(&mut self, now: Duration, byte: u8) -> bool {
        let dialogue = &mut self.dialogue;
        // A raw job may ask too, and so may the dots of a picture.
        if dialogue.asked_byte.is_none() {
            return false;
        }
        dialogue.answer.push(byte);
        let Ok(answer) = dialogue.answer[..].try_into() else {
            return false;
        };
        dialogue.answer.clear();
        dialogue.question_since = None;
        dialogue.answered_byte = dialogue.asked_byte.take();
        dialogue.active_at = now;
        self.report = Report::Answered(escpos_status::sensors(answer));
        self.has_stopped_answering = false;
        self.checked_at = Some(now);
        true
    }

    fn take_confirmation(&mut self, now: Duration) {
        let dialogue = &mut self.dialogue;
        dialogue.confirmed_at = now;
        dialogue.active_at = now;
        let Some(at_byte) = dialogue.marks.pop_front() else {
            return;
        };
        dialogue.confirmed_byte = at_byte;
        if dialogue.marks.is_empty() {
            dialogue.settled_byte = at_byte;
        }
        dialogue.marks_since = now;
        self.marks = Marks::Confirmed;
        self.losses = 0;
        self.has_stopped_answering = false;
        if self.sensed_trouble().is_some() {
            // It prints again, so the last answer is out of date.
            self.checked_at = None;
        }
    }

    fn ask(&mut self, now: Duration, sender: &mut Sender) -> io::Result<()> {
        let is_welcome = self.has_answered() || !sender.flow.is_held_back();
        if self.awaits_answer() || !is_welcome || !sender.flow.is_passable() {
            return Ok(());
        }
        let dialogue = &mut self.dialogue;
        dialogue.question_since = Some(now);
        dialogue.asked_byte = Some(sender.written);
        dialogue.answer.clear();
        dialogue.active_at = now;
        sender.request(QUESTION)
    }

    fn is_due(&self, now: Duration, usual_interval: Duration) -> bool {
        let interval = if self.report == Report::Unanswered {
            LONG_INTERVAL
        } else if self.trouble().is_some() {
            IDLE_INTERVAL
        } else {
            usual_interval
        };
        self.checked_at.is_none_or(|time| now >= time + interval)
    }

    fn mark(&mut self, now: Duration, sender: &mut Sender) -> io::Result<()> {
        let dialogue = &mut self.dialogue;
        if dialogue.marked_byte == Some(sender.written) || sender.flow.is_held_back() {
            return Ok(());
        }
        if dialogue.marks.is_empty() {
            dialogue.marks_since = now;
        }
        dialogue.marks.push_back(sender.written);
        dialogue.marked_byte = Some(sender.written);
        dialogue.active_at = now;
        sender.request(MARK)
    }

    /// Looks soon at first, then less often.
    fn next_look(&self, now: Duration) -> Duration {
        let waited = now.saturating_sub(self.dialogue.active_at);
        now + (waited / 16).clamp(SHORTEST_LOOK, LONGEST_LOOK)
    }

    fn go_if(&self, is_clear: bool, now: Duration) -> Outcome {
        if is_clear {
            Outcome::Done
        } else {
            Outcome::WaitUntil(self.next_look(now))
        }
    }

    /// Asks now and then while nothing is sent. Gives the time to look for an answer.
    pub fn watch(&mut self, now: Duration, sender: &mut Sender) -> io::Result<Duration> {
        if self.is_in_doubt(sender) {
            self.mark(now, sender)?;
        }
        if self.is_on && self.is_due(now, IDLE_INTERVAL) {
            self.ask(now, sender)?;
        }
        Ok(if self.awaits_answer() {
            self.next_look(now)
        } else {
            Duration::MAX
        })
    }

    /// It is done when the printer has just said that it is well, or cannot be asked.
    pub fn before_job(&mut self, now: Duration, sender: &mut Sender) -> io::Result<Outcome> {
        if !self.is_on {
            return Ok(Outcome::Done);
        }
        let is_new_link = self
            .dialogue
            .asked_byte
            .or(self.dialogue.answered_byte)
            .is_none();
        if is_new_link || self.is_due(now, BUSY_INTERVAL) {
            self.ask(now, sender)?;
        }
        if self.awaits_answer() || self.trouble().is_some() {
            return Ok(self.go_if(false, now));
        } else if !self.has_answered() {
            return Ok(Outcome::Done);
        }
        // A first mark shows whether the printer confirms, and comes back after any strays.
        let is_wanted = self.marks != Marks::Confirmed || self.dialogue.may_have_strays;
        if is_wanted && self.dialogue.marked_byte.is_none() {
            self.mark(now, sender)?;
        }
        let dialogue = &mut self.dialogue;
        if self.marks == Marks::Untried && now >= dialogue.marks_since + ANSWER_TIME {
            self.marks = Marks::Ignored;
        }
        let is_quiet = !dialogue.may_have_strays || now >= dialogue.confirmed_at + STRAY_TIME;
        let is_clear = self.marks == Marks::Ignored || (dialogue.marks.is_empty() && is_quiet);
        dialogue.may_have_strays &= !is_clear;
        Ok(self.go_if(is_clear, now))
    }

    /// It is done when the loaded segment may go. The first of a page waits until the page before
    /// is confirmed.
    pub fn before_segment(
        &mut self,
        now: Duration,
        sender: &mut Sender,
        starts_page: bool,
    ) -> io::Result<Outcome> {
        if !self.has_answered() {
            return Ok(Outcome::Done);
        }
        let mut has_room = true;
        if self.marks == Marks::Confirmed {
            let unmarked = sender.written - self.dialogue.marked_byte.unwrap_or(0);
            let unconfirmed = sender.written - self.dialogue.confirmed_byte;
            let fits = unconfirmed + sender.segment().len() as u64 <= self.window;
            has_room = unconfirmed == 0 || (fits && !starts_page);
            let must_wait_for_it = !has_room && (starts_page || self.dialogue.marks.is_empty());
            if unmarked >= MARK_BYTES || must_wait_for_it {
                self.mark(now, sender)?;
            }
        }
        if self.is_due(now, BUSY_INTERVAL) {
            self.ask(now, sender)?;
        }
        Ok(self.go_if(has_room && self.sensed_trouble().is_none(), now))
    }

    /// It is done when the printer has confirmed all that it was sent. One that ignores marks must
    /// say that it is well after the last byte.
    pub fn after_job(&mut self, now: Duration, sender: &mut Sender) -> io::Result<Outcome> {
        if !self.has_answered() {
            return Ok(Outcome::Done);
        }
        let is_asked = self.dialogue.answered_byte == Some(sender.written);
        let confirms = self.marks == Marks::Confirmed;
        let is_clear = if confirms {
            self.mark(now, sender)?;
            self.dialogue.settled_byte == sender.written
        } else {
            is_asked && self.trouble().is_none()
        };
        if !is_clear && (self.is_due(now, BUSY_INTERVAL) || !(confirms || is_asked)) {
            self.ask(now, sender)?;
        }
        Ok(self.go_if(is_clear, now))
    }
}
