//! Asking a printer for its state, and having it confirm what it was sent.
//!
//! A question (`DLE EOT` 1, 2 and 4) is answered at once, and a mark (`GS r 1`) when the printer
//! reaches it. Both go only between commands, and neither passes a full buffer. So at most 3.5 kB,
//! less than the buffer holds, is ever sent unconfirmed, and a printer that stops in mid-job can
//! still be asked why. No question passes a low CTS or enters a half-sent segment, so a serial
//! paper-out may show only as a stall.
//!
//! A question goes before a job, twice a second during it, and otherwise every 2 s, or every 30 s
//! to a ready `tcp://` printer. A mark confirms each page, or a raw job as a whole. A printer that
//! has stopped or is silent always has a mark to answer, so that a lost buffer shows. `ESC = 1`
//! goes before each mark, and before a raw job for a printer that answers.
//!
//! Automatic status (ASB) and blocks that end with NUL are skipped. A raw job's own `DLE EOT`,
//! `GS r`, `GS I`, `ESC u` and `ESC v` are counted, so that their answers confirm nothing. If the
//! printer ignores one of them, what follows waits up to 2.5 s.

use std::io;
use std::time::Duration;

use dotline_raster::RawScanner;

use super::escpos_replies::{Reply, ReplyParser};
use super::escpos_status::{self, ENABLE, MARK, QUESTION};
use super::ledger::Ledger;
use super::raw_questions::RawReader;
use super::sender::{Outcome, Sender};
use crate::store::Replies;
use crate::{PrinterConfig, Reason, Report};

/// How long a printer that has printed all it was sent has to answer.
const ANSWER_TIME: Duration = Duration::from_secs(2);
/// How long a job waits for a printer that has never answered.
const MUTE_ANSWER_TIME: Duration = Duration::from_millis(300);
/// A mark is lost if the printer has been well and idle for this long without reaching it.
const MARK_TIME: Duration = Duration::from_secs(10);
/// How old an answer may be while there is a job, and while there is none or the printer is
/// stopped.
const BUSY_INTERVAL: Duration = Duration::from_millis(500);
const IDLE_INTERVAL: Duration = Duration::from_secs(2);
/// How old an answer may be for a printer that never answers, and for an idle one that other
/// machines share.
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
    /// When a request last left or an answer last came.
    active_at: Duration,
    parser: ReplyParser,
    ledger: Ledger,
    raw_reader: RawReader,
    /// The unanswered real-time requests of raw jobs. Their answers come before dotline's own.
    raw_requests: usize,
    /// Whether a byte was taken for such an answer while a question was open.
    has_skipped_status: bool,
}

/// What is known of one printer. It outlasts the link.
#[derive(Default)]
pub(super) struct Inquiry {
    is_on: bool,
    /// The most bytes that may be unconfirmed.
    window: u64,
    pub report: Report,
    /// Whether it is known to answer, which it may be from before a restart.
    has_answered: bool,
    /// Whether the printer is known to confirm marks only from before a restart.
    must_confirm_anew: bool,
    has_stopped_answering: bool,
    marks: Marks,
    /// How often marks have been lost since one was last confirmed.
    losses: u32,
    /// When the last question was answered or given up.
    pub checked_at: Option<Duration>,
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
            ledger: Ledger::new(after_interruption || self.awaits_confirmation()),
            ..Dialogue::default()
        };
    }

    pub fn is_on(&self) -> bool {
        self.is_on
    }

    pub fn replies(&self) -> Replies {
        match (self.has_answered, self.marks) {
            (false, _) => Replies::Nothing,
            (true, Marks::Untried | Marks::Ignored) => Replies::State,
            (true, Marks::Confirmed) => Replies::StateAndConfirmations,
        }
    }

    /// Takes what was known before a restart, unless the printer has been asked since. A printer
    /// whose buffer is full would otherwise pass for one that never answers.
    pub fn recall(&mut self, replies: Replies) {
        if !self.is_on || self.report != Report::default() {
            return;
        }
        self.has_answered = replies >= Replies::State;
        if replies == Replies::StateAndConfirmations {
            self.marks = Marks::Confirmed;
            self.must_confirm_anew = true;
        }
    }

    /// Gives up the open question, if there is one.
    pub fn give_up_question(&mut self, now: Duration) {
        if self.dialogue.question_since.take().is_none() {
            return;
        }
        if std::mem::take(&mut self.dialogue.has_skipped_status) {
            // The printer has left some of a raw job's requests unanswered, so it is asked again.
            self.dialogue.raw_requests = 0;
            self.dialogue.asked_byte = None;
            self.checked_at = None;
            return;
        }
        self.checked_at = Some(now);
        if self.has_answered {
            self.has_stopped_answering = true;
        } else {
            self.report = Report::Unanswered;
        }
    }

    /// Treats a printer that has stopped answering as one that never answers, so that it is sent
    /// its jobs. A forced resume does this.
    pub fn assume_mute(&mut self) {
        if self.has_stopped_answering || self.has_stopped_confirming() {
            self.has_stopped_answering = false;
            self.has_answered = false;
            self.losses = 0;
            self.report = Report::Unanswered;
            self.marks = Marks::Untried;
            self.dialogue = Dialogue::default();
        }
    }

    /// One loss is an interruption. A second means that filler has not cured it.
    fn has_stopped_confirming(&self) -> bool {
        self.losses >= 2
    }

    fn awaits_confirmation(&self) -> bool {
        self.marks == Marks::Confirmed && !self.dialogue.ledger.is_settled()
    }

    pub fn awaits_answer(&self) -> bool {
        self.dialogue.question_since.is_some()
    }

    /// Why the printer last said that it does not print.
    pub fn sensed_trouble(&self) -> Option<&'static str> {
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

    /// The kind of the [`Inquiry::complaint`], while there is one.
    pub fn reason(&self) -> Reason {
        match self.report {
            Report::Answered(sensors) if self.sensed_trouble().is_some() => {
                escpos_status::reason(sensors)
            }
            _ if self.has_stopped_answering => Reason::StoppedAnswering,
            _ => Reason::StoppedConfirming,
        }
    }

    /// Why nothing but questions can be sent, if that is so.
    pub fn trouble(&self) -> Option<&'static str> {
        let silence = self.has_stopped_answering.then_some(STOPPED_ANSWERING);
        self.sensed_trouble().or(silence)
    }

    /// How many of the written bytes are certainly printed, if the printer confirms any.
    pub fn settled_byte(&self) -> Option<u64> {
        (self.marks == Marks::Confirmed).then_some(self.dialogue.ledger.settled_byte)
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
            match self.dialogue.parser.push(byte) {
                Some(Reply::Status(status)) => is_answered |= self.take_status(now, status),
                Some(Reply::Confirmation) => self.take_confirmation(now),
                None => {}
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
        let ledger = &mut self.dialogue.ledger;
        let since = &mut ledger.waiting_since;
        if is_stopped {
            ledger.quiet_since = now;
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
        if dialogue.raw_requests > 0 {
            dialogue.raw_requests -= 1;
            dialogue.has_skipped_status = dialogue.question_since.is_some();
            return false;
        } else if dialogue.asked_byte.is_none() {
            return false;
        }
        dialogue.answer.push(byte);
        let Ok(answer) = dialogue.answer[..].try_into() else {
            return false;
        };
        dialogue.answer.clear();
        dialogue.question_since = None;
        dialogue.has_skipped_status = false;
        dialogue.answered_byte = dialogue.asked_byte.take();
        dialogue.active_at = now;
        self.report = Report::Answered(escpos_status::sensors(answer));
        self.has_answered = true;
        self.has_stopped_answering = false;
        self.checked_at = Some(now);
        true
    }

    fn take_confirmation(&mut self, now: Duration) {
        self.dialogue.active_at = now;
        if !self.dialogue.ledger.confirm(now) {
            return;
        }
        self.marks = Marks::Confirmed;
        self.must_confirm_anew = false;
        self.losses = 0;
        self.has_stopped_answering = false;
        if self.sensed_trouble().is_some() {
            // The printer prints again, so its last status is out of date.
            self.checked_at = None;
        }
    }

    fn ask(&mut self, now: Duration, sender: &mut Sender) -> io::Result<()> {
        let is_welcome = self.has_answered || !sender.flow.is_held_back();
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
        if dialogue.ledger.marked_byte == Some(sender.written) || sender.flow.is_held_back() {
            return Ok(());
        }
        let count = dialogue.ledger.mark(now, sender.written);
        dialogue.active_at = now;
        let mut bytes = [ENABLE, &MARK.repeat(count)].concat();
        // The next part of a raw stream may still be meant for the customer display.
        bytes.extend(dialogue.raw_reader.disabling.iter().flatten());
        sender.request(&bytes)
    }

    /// A job begins that continues no other. A raw one may not enable the printer as a rendered
    /// one does, and the mark after it would then confirm bytes that were discarded.
    pub fn begin_job(&mut self, sender: &mut Sender, is_raw: bool) -> io::Result<()> {
        self.dialogue.raw_reader = RawReader::default();
        if is_raw && self.has_answered {
            sender.request(ENABLE)?;
        }
        Ok(())
    }

    /// Counts the questions in a raw job's next segment. `scanner` stands at its start.
    pub fn read_raw_segment(&mut self, segment: &[u8], scanner: &RawScanner) {
        if !self.has_answered {
            return;
        }
        let dialogue = &mut self.dialogue;
        let questions = dialogue.raw_reader.read(segment, scanner.clone());
        dialogue.raw_requests += questions.real_time;
        if self.marks == Marks::Confirmed {
            dialogue.ledger.raw_questions += questions.in_turn;
        } else if questions.in_turn > 0 {
            // An answer to the job's own questions must not pass for the confirmation of a mark.
            dialogue.ledger.forget_marks();
        }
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

    /// Asks unless this link has a recent answer.
    fn keep_asking(&mut self, now: Duration, sender: &mut Sender) -> io::Result<()> {
        let dialogue = &self.dialogue;
        let is_new_link = dialogue.asked_byte.or(dialogue.answered_byte).is_none();
        if is_new_link || self.is_due(now, BUSY_INTERVAL) {
            self.ask(now, sender)?;
        }
        Ok(())
    }

    /// Returns `Done` unless the printer says that it has stopped, when filler would take the room
    /// that is kept for questions. A silent printer may need the filler before it can answer.
    pub fn before_filler(&mut self, now: Duration, sender: &mut Sender) -> io::Result<Outcome> {
        let has_asked = self.dialogue.asked_byte.is_some();
        if has_asked && !self.awaits_answer() {
            return Ok(Outcome::Done);
        }
        self.keep_asking(now, sender)?;
        let is_clear = !self.awaits_answer() && self.sensed_trouble().is_none();
        Ok(self.go_if(is_clear, now))
    }

    /// Returns `Done` when the printer has just reported no trouble, or cannot be asked.
    pub fn before_job(&mut self, now: Duration, sender: &mut Sender) -> io::Result<Outcome> {
        if !self.is_on {
            return Ok(Outcome::Done);
        }
        self.keep_asking(now, sender)?;
        if self.awaits_answer() || self.trouble().is_some() {
            return Ok(self.go_if(false, now));
        } else if !self.has_answered {
            return Ok(Outcome::Done);
        }
        // A first mark shows whether the printer confirms. Its confirmation comes after any stray
        // ones.
        let ledger = &self.dialogue.ledger;
        let is_wanted =
            self.marks != Marks::Confirmed || self.must_confirm_anew || ledger.may_have_strays;
        if (is_wanted && ledger.marked_byte.is_none()) || ledger.raw_questions > 0 {
            self.mark(now, sender)?;
        }
        let ledger = &mut self.dialogue.ledger;
        if self.marks == Marks::Untried && now >= ledger.waiting_since + ANSWER_TIME {
            self.marks = Marks::Ignored;
        }
        let is_clear = self.marks == Marks::Ignored || ledger.is_clear(now);
        if is_clear {
            ledger.forget_strays();
        }
        Ok(self.go_if(is_clear, now))
    }

    /// Returns `Done` when the loaded segment may be sent. The first segment of a page waits until
    /// the page before is confirmed.
    pub fn before_segment(
        &mut self,
        now: Duration,
        sender: &mut Sender,
        starts_page: bool,
    ) -> io::Result<Outcome> {
        if !self.has_answered {
            return Ok(Outcome::Done);
        }
        let mut has_room = true;
        if self.marks == Marks::Confirmed {
            let ledger = &self.dialogue.ledger;
            let unmarked = sender.written - ledger.marked_byte.unwrap_or(0);
            let unconfirmed = sender.written - ledger.confirmed_byte;
            let fits = unconfirmed + sender.segment().len() as u64 <= self.window;
            has_room = unconfirmed == 0 || (fits && !starts_page);
            let must_wait_for_it = !has_room && (starts_page || ledger.is_settled());
            // A printer that has stopped or falls silent may be switched off, and lose its buffer.
            // That shows only if a mark is lost with it.
            let may_be_off = self.trouble().is_some() || self.is_due(now, BUSY_INTERVAL);
            let needs_witness = may_be_off && ledger.is_settled();
            if unmarked >= MARK_BYTES || must_wait_for_it || needs_witness {
                self.mark(now, sender)?;
            }
        }
        if self.is_due(now, BUSY_INTERVAL) {
            self.ask(now, sender)?;
        }
        Ok(self.go_if(has_room && self.sensed_trouble().is_none(), now))
    }

    /// Returns `Done` when the printer has confirmed all that it was sent. A printer that ignores
    /// marks must instead report no trouble after the last byte.
    pub fn after_job(&mut self, now: Duration, sender: &mut Sender) -> io::Result<Outcome> {
        if !self.has_answered {
            return Ok(Outcome::Done);
        }
        let is_asked = self.dialogue.answered_byte == Some(sender.written);
        let confirms = self.marks == Marks::Confirmed;
        let is_clear = if confirms {
            self.mark(now, sender)?;
            self.dialogue.ledger.settled_byte == sender.written
        } else {
            is_asked && self.trouble().is_none()
        };
        if !is_clear && (self.is_due(now, BUSY_INTERVAL) || !(confirms || is_asked)) {
            self.ask(now, sender)?;
        }
        Ok(self.go_if(is_clear, now))
    }
}
