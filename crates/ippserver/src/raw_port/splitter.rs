//! Cuts what a connection sends into parts to print. It is given the bytes and the time, and does
//! no I/O.

use std::collections::VecDeque;
use std::time::{Duration, SystemTime};

use dotline_raster::{RawLines, RawScanner, RawToken, has_signature};
use dotline_spooler::JobKind;
use jiff::ZonedDateTime;

use super::arrivals::Arrivals;
use super::document::{Completeness, Document, Taken};
use super::probe::{self, Verdict};
use super::requests::{self, Preparations, Question};
use super::signature::{
    before_next_document, has_sure_signature, may_become_signature, starts_document,
};
use super::text::{TextLines, looks_like_utf_16, without_framing};
use crate::intake::{self, Declared};

/// What has come prints after so long a silence.
const SILENCE: Duration = Duration::from_secs(1);
/// After so long a silence, a client may be starting its next file.
const PAUSE: Duration = Duration::from_millis(200);
/// From a sender that is never silent, a part prints at its first line end after this time.
const PART_TIME: Duration = Duration::from_secs(2);
/// If no line end comes, or the rest of a character, it prints after this time.
const UNENDED_PART_TIME: Duration = Duration::from_secs(5);
/// A receipt with pictures can take long over a slow link, and other jobs should stay out of it.
const PICTURE_PART_TIME: Duration = Duration::from_secs(60);
/// A document that surely lacks its end is waited for this many times as long as the idle limit.
const UNFINISHED_DOCUMENT_IDLES: u32 = 10;
/// How many bytes are enough to tell a document's format.
const HEAD_BYTES: usize = 4096;
/// A command's first bytes are held back until it is known not to be a status request, a reset,
/// a cut or a pulse for the drawer.
const HELD_BYTES: usize = 5;
/// A command that is never finished is completed with at most so many blank bytes. Beyond that it
/// is left out.
const MOST_COMPLETION_BYTES: usize = 64 << 10;
const RESET: &[u8] = b"\x1b@";
const UTF_8_MARK: &[u8] = b"\xef\xbb\xbf";

/// What to do in the spooler's [`JobStream`](dotline_spooler::JobStream), whose methods have the
/// same names.
#[derive(Debug, PartialEq)]
pub(super) enum Step {
    BeginPart {
        arrival: SystemTime,
        is_stamped: bool,
    },
    Write(Vec<u8>),
    TakeBack(u64),
    Flush(JobKind),
    TearOff(JobKind),
    /// A question for the connection itself to answer, in its turn. The job stream never sees it.
    Ask(Question),
}

/// Why nothing more of a connection is printed.
#[derive(Debug, PartialEq)]
pub(super) enum Halt {
    Probe,
    RawRefused,
    /// The client stopped inside a document or a command. What it sends later could not be
    /// understood.
    TimedOut,
    /// The connection broke inside a document, which is dropped.
    BrokenDocument,
}

/// What a connection sends beside documents. It does not change from part to part.
#[derive(Clone, Copy, PartialEq)]
enum Language {
    PlainText,
    Raw,
}

impl Language {
    fn job_kind(self) -> JobKind {
        match self {
            Self::PlainText => JobKind::Document,
            Self::Raw => JobKind::Raw,
        }
    }
}

enum Part {
    /// Too little has come to tell.
    Undecided,
    Lines(Language),
    Document(Document),
}

pub(super) struct Splitter {
    /// The steps that are decided, for the caller to take.
    pub steps: VecDeque<Step>,
    /// The status requests that have come, for the caller to take and answer.
    pub status_requests: Vec<Vec<u8>>,
    /// Whether any request has come, and whether one that is answered in its turn has.
    has_requested: bool,
    pub has_asked: bool,
    /// The bytes so far that were requests, or only came with them.
    request_bytes: usize,
    preparations: Preparations,
    /// In another language, the bytes of a request mean something else.
    speaks_escpos: bool,
    takes_raw: bool,
    idle_limit: Duration,
    /// Bytes that have come, and are too few to tell what they start.
    unread: VecDeque<u8>,
    part: Part,
    /// Known once a part has had more than white space.
    language: Option<Language>,
    /// When the part's first byte came. `None` while there is nothing to print.
    part_since: Option<Duration>,
    part_has_picture: bool,
    last_byte: u8,
    /// The last part ended at a CR, and was given the LF that the printer waits for.
    has_added_line_feed: bool,
    /// When the last byte came that was not a status request. A till that polls is still silent.
    last_byte_at: Duration,
    scanner: RawScanner,
    /// A scanner between two commands.
    new_scanner: RawScanner,
    /// The bytes of the present command that are held back, and how many of its bytes are written.
    held: Vec<u8>,
    command_bytes_written: u64,
    text: TextLines,
    raw: RawLines,
    arrivals: Arrivals,
    /// The time of day for the next call of [`Splitter::receive`].
    coming: Option<ZonedDateTime>,
}

impl Splitter {
    pub fn new(own_scanner: RawScanner, takes_raw: bool, idle_limit: Duration) -> Self {
        // Only a raw job can be in the printer's own language. Any other sender speaks ESC/POS.
        let scanner = if takes_raw {
            own_scanner.clone()
        } else {
            RawScanner::escpos()
        };
        let speaks_escpos = requests::is_escpos(&scanner);
        Self {
            steps: VecDeque::new(),
            status_requests: Vec::new(),
            has_requested: false,
            has_asked: false,
            request_bytes: 0,
            preparations: Preparations::default(),
            speaks_escpos,
            takes_raw,
            idle_limit,
            unread: VecDeque::new(),
            part: Part::Undecided,
            language: None,
            part_since: None,
            part_has_picture: false,
            last_byte: 0,
            has_added_line_feed: false,
            last_byte_at: Duration::ZERO,
            new_scanner: scanner.clone(),
            text: TextLines::new(own_scanner),
            raw: RawLines::new(scanner.clone()),
            scanner,
            held: Vec::new(),
            command_bytes_written: 0,
            arrivals: Arrivals::default(),
            coming: None,
        }
    }

    /// Tells the time of day at which the next bytes came, and whether lines are stamped.
    pub fn note_arrival(&mut self, time: ZonedDateTime, wants_stamps: bool) {
        self.arrivals.advance(self.unread.len());
        self.arrivals.wants_stamps = wants_stamps;
        self.coming = Some(time);
    }

    pub fn receive(&mut self, now: Duration, bytes: &[u8]) -> Result<(), Halt> {
        self.request_bytes = 0;
        if now >= self.last_byte_at + PAUSE {
            self.note_pause()?;
        }
        if let Some(time) = self.coming.take() {
            self.arrivals.add(bytes.len(), time);
        }
        self.unread.extend(bytes);
        self.read(now, false)?;
        if self.request_bytes < bytes.len() {
            self.last_byte_at = now;
        }
        self.pass_time(now)
    }

    /// Notes a pause in the present document, even if too little of it has come to be judged yet.
    fn note_pause(&mut self) -> Result<(), Halt> {
        if matches!(self.part, Part::Undecided) && has_signature(&self.head()) {
            self.decide()?;
            self.read(self.last_byte_at, false)?;
        }
        if let Part::Document(document) = &mut self.part
            && self.unread.is_empty()
        {
            document.note_pause();
        }
        Ok(())
    }

    /// When [`Splitter::pass_time`] has something to do, unless more bytes come.
    pub fn deadline(&self) -> Option<Duration> {
        self.part_since?;
        let wait = match &self.part {
            Part::Undecided if self.is_start_ambiguous() => self.idle_limit,
            Part::Lines(Language::Raw) if self.scanner.is_inside_command() => self.idle_limit,
            Part::Lines(Language::PlainText)
                if self.text.may_be_inside_character() || self.is_inside_command() =>
            {
                UNENDED_PART_TIME
            }
            Part::Undecided | Part::Lines(_) => SILENCE,
            Part::Document(document) => match document.completeness() {
                Completeness::Whole => SILENCE,
                Completeness::Unknown => self.idle_limit,
                Completeness::Unfinished => self.idle_limit * UNFINISHED_DOCUMENT_IDLES,
            },
        };
        Some(self.last_byte_at + wait)
    }

    /// Ends the part if the client has been silent for long enough.
    pub fn pass_time(&mut self, now: Duration) -> Result<(), Halt> {
        while self.deadline().is_some_and(|deadline| deadline <= now) {
            match &self.part {
                Part::Undecided => {
                    self.decide()?;
                    self.read(self.last_byte_at, false)?;
                }
                _ if !self.unread.is_empty() => self.read(self.last_byte_at, true)?,
                Part::Lines(Language::Raw) if self.scanner.is_inside_command() => {
                    self.tear_off();
                    return Err(Halt::TimedOut);
                }
                Part::Lines(Language::PlainText) if self.text.ends_with_form_feed() => {
                    self.tear_off();
                }
                &Part::Lines(language) => self.flush(language),
                Part::Document(document) if document.completeness() == Completeness::Whole => {
                    self.tear_off();
                }
                Part::Document(_) => {
                    self.tear_off();
                    return Err(Halt::TimedOut);
                }
            }
        }
        Ok(())
    }

    /// The client has closed the connection, so all that it sent prints.
    pub fn close(&mut self) -> Result<(), Halt> {
        // The settings that a till restores after its raw job are sent to the printer too.
        let has_printed_raw = self.language == Some(Language::Raw);
        if has_printed_raw && matches!(self.part, Part::Undecided) && !self.preparations.is_empty()
        {
            self.decide()?;
        }
        self.read_everything()?;
        self.tear_off();
        Ok(())
    }

    /// The connection ends without the client's closing it. All prints but a document that may lack
    /// its end.
    pub fn break_off(&mut self) -> Result<(), Halt> {
        self.read_everything()?;
        if let Part::Document(document) = &self.part
            && document.completeness() != Completeness::Whole
        {
            return Err(Halt::BrokenDocument);
        }
        self.tear_off();
        Ok(())
    }

    fn read_everything(&mut self) -> Result<(), Halt> {
        while !self.unread.is_empty() {
            if matches!(self.part, Part::Undecided) {
                self.decide()?;
            }
            self.read(self.last_byte_at, true)?;
        }
        Ok(())
    }

    /// Moves the unread bytes into parts, as far as their kind can be recognised. `now` is when the
    /// last of them came. With `are_last`, a part that has begun does not wait for more bytes.
    fn read(&mut self, now: Duration, are_last: bool) -> Result<(), Halt> {
        while !self.unread.is_empty() {
            match &mut self.part {
                Part::Undecided => {
                    self.take_leading_requests();
                    if self.unread.is_empty() {
                        self.part_since = None;
                        break;
                    }
                    let since = *self.part_since.get_or_insert(now);
                    if !self.has_enough_to_decide(now - since) {
                        break;
                    }
                    self.decide()?;
                }
                &mut Part::Lines(language) => {
                    self.arrivals.advance(self.unread.len());
                    // A part is the record of one day.
                    if self.arrivals.is_new_day() && self.is_between_lines(language) {
                        self.flush(language);
                        continue;
                    }
                    if !self.is_inside_command() {
                        match starts_document(self.unread.make_contiguous()) {
                            Some(true) => {
                                self.tear_off();
                                continue;
                            }
                            None if !are_last => break,
                            _ => {}
                        }
                    }
                    if let Some(byte) = self.unread.pop_front() {
                        self.read_byte(now, language, byte);
                    }
                }
                Part::Document(document) => {
                    match document.take(self.unread.make_contiguous(), are_last) {
                        Taken::Bytes(count) => {
                            let bytes = self.unread.drain(..count).collect();
                            self.steps.push_back(Step::Write(bytes));
                        }
                        Taken::TooShort => break,
                        Taken::Nothing => self.tear_off(),
                    }
                }
            }
        }
        Ok(())
    }

    fn is_inside_command(&self) -> bool {
        self.scanner.is_inside_command() || self.text.is_inside_command()
    }

    fn is_between_lines(&self, language: Language) -> bool {
        !self.is_inside_command()
            && match language {
                Language::PlainText => {
                    !self.text.is_inside_line() || self.text.ends_with_form_feed()
                }
                Language::Raw => !self.raw.is_inside_line(),
            }
    }

    /// The start of the unread bytes.
    fn head(&self) -> Vec<u8> {
        self.unread.iter().take(HEAD_BYTES).copied().collect()
    }

    /// Takes the requests that come before anything to print, with the greetings and settings
    /// around them, so that those alone make no job.
    fn take_leading_requests(&mut self) {
        if !self.speaks_escpos {
            return;
        }
        let (scanner, unread) = (self.new_scanner.clone(), self.unread.make_contiguous());
        for command in requests::leading(scanner, unread, self.has_requested) {
            self.unread.drain(..command.len());
            if requests::is_request(&command) {
                self.take_request(command);
                continue;
            }
            self.request_bytes += command.len();
            self.preparations.add(command);
        }
    }

    fn take_request(&mut self, request: Vec<u8>) {
        self.has_requested = true;
        self.request_bytes += request.len();
        let Some(question) = Question::of(&request) else {
            return self.status_requests.push(request);
        };
        self.has_asked = true;
        if let Part::Lines(language) = self.part
            && question.confirms()
        {
            self.flush(language);
        }
        self.steps.push_back(Step::Ask(question));
    }

    /// Whether this whole command is one that dotline answers for the printer.
    fn is_request(&self, command: &[u8]) -> bool {
        self.speaks_escpos && requests::is_request(command)
    }

    /// Whether the few bytes that have come could still become a document's signature, or an HTTP
    /// request.
    fn is_start_ambiguous(&self) -> bool {
        let head = self.head();
        may_become_signature(&head)
            || (self.language.is_none() && probe::judge(&head) == Verdict::TooShort)
    }

    fn has_enough_to_decide(&self, waited: Duration) -> bool {
        let head = self.head();
        let commands: Vec<_> = requests::commands(self.new_scanner.clone(), &head).collect();
        // Until its first command is whole, the part may turn out to be a status request and
        // nothing else.
        if self.is_start_ambiguous() || (commands.is_empty() && head.len() < HELD_BYTES) {
            return false;
        }
        let is_urgent = |&(token, command): &_| token == RawToken::Cut || self.is_request(command);
        self.language.is_some()
            || head.len() == HEAD_BYTES
            || waited >= PART_TIME
            || commands.iter().any(is_urgent)
            || probe::judge(&head) == Verdict::Probe
    }

    /// Settles what the part is, by the unread bytes.
    fn decide(&mut self) -> Result<(), Halt> {
        let head = self.head();
        if self.language.is_none() && probe::judge(&head) == Verdict::Probe {
            return Err(Halt::Probe);
        }
        let is_document = has_sure_signature(&head);
        // A text that a PDF follows would be taken for the PDF's preamble.
        let head = before_next_document(&head);
        let language = match self.language {
            _ if is_document => None,
            Some(language) => Some(language),
            None => self.language_of(head)?,
        };
        let Some(language) = language else {
            // What went before is a job of its own, and what follows may be in another language.
            let since = self.part_since;
            self.tear_off();
            (self.language, self.part_since) = (None, since);
            self.part = Part::Document(Document::starting_with(head));
            return Ok(());
        };
        let is_blank = head
            .iter()
            .all(|&byte| byte == 0 || byte.is_ascii_whitespace());
        if !is_blank {
            self.language = Some(language);
        } else if self.language.is_none() && language == Language::PlainText {
            // Blank paper before the first text is never printed.
            self.unread.drain(..head.len());
            self.part_since = self.part_since.filter(|_| !self.unread.is_empty());
            return Ok(());
        }
        self.arrivals.advance(self.unread.len());
        let (arrival, is_stamped) = (self.arrivals.begin_part(), self.arrivals.is_stamping);
        self.steps.extend(arrival.map(|arrival| Step::BeginPart {
            arrival,
            is_stamped,
        }));
        let is_bare_text = language == Language::PlainText && !is_stamped;
        if is_bare_text && has_signature(head) && !head.starts_with(UTF_8_MARK) {
            // Each part is a file of its own, and the renderer would take this one for another
            // format.
            self.write(b" ");
        }
        for byte in self.preparations.take().into_iter().rev() {
            self.unread.push_front(byte);
        }
        self.part = Part::Lines(language);
        Ok(())
    }

    /// The language of a connection that starts with `head`, or `None` if that starts a document.
    fn language_of(&self, head: &[u8]) -> Result<Option<Language>, Halt> {
        if head.starts_with(UTF_8_MARK) {
            return Ok(Some(Language::PlainText));
        }
        if has_signature(head) {
            return Ok(None);
        }
        match intake::kind(without_framing(head), Declared::LikelyRaw, self.takes_raw) {
            JobKind::Raw if self.takes_raw => Ok(Some(Language::Raw)),
            // A till that has asked a question cannot be sent the reason for a refusal, so its
            // bytes print as plain text.
            JobKind::Raw if self.has_asked => Ok(Some(Language::PlainText)),
            JobKind::Raw => Err(Halt::RawRefused),
            _ if looks_like_utf_16(head) => Ok(None),
            _ => Ok(Some(Language::PlainText)),
        }
    }

    fn read_byte(&mut self, now: Duration, language: Language, byte: u8) {
        self.last_byte = byte;
        if std::mem::take(&mut self.has_added_line_feed) && byte == b'\n' {
            // A second line end would print as a blank line.
            return;
        }
        let is_character = byte >= b' ' || byte == b'\t';
        if self.arrivals.is_stamping && is_character && self.is_between_lines(language) {
            self.write_stamp(language);
        }
        let mut token = self.scanner.push(byte);
        if self.command_bytes_written == 0 && self.text.is_inside_command() {
            // These are the data of a command in the printer's own language.
            token = token.map(|_| RawToken::Setting);
        } else if token.is_some() && self.command_bytes_written == 0 && !self.held.is_empty() {
            let command = [&self.held[..], &[byte]].concat();
            if self.is_request(&command) {
                self.held.clear();
                return self.take_request(command);
            }
        }
        self.held.push(byte);
        match token {
            // Plain text is printed without the sender's commands, but it ends where the sender
            // would have it cut.
            Some(RawToken::Cut) if language == Language::PlainText => self.held.clear(),
            // A reset is dropped, since the renderer refuses a text that starts with one as a
            // driver's output.
            Some(_)
                if language == Language::PlainText
                    && self.held == RESET
                    && !self.is_inside_command() =>
            {
                self.held.clear();
            }
            None if self.command_bytes_written == 0 && self.held.len() < HELD_BYTES => return,
            _ => self.write_held(language),
        }
        if token.is_some() {
            self.command_bytes_written = 0;
        }
        self.part_has_picture |= matches!(token, Some(RawToken::Band | RawToken::Picture));
        if token == Some(RawToken::Cut) {
            self.tear_off();
        } else if self.is_part_overdue(now, language) {
            self.flush(language);
        }
    }

    /// Whether a part that keeps growing has waited long enough, and can end here.
    fn is_part_overdue(&self, now: Duration, language: Language) -> bool {
        let is_inside_line = match language {
            Language::Raw if self.scanner.is_inside_command() => return false,
            Language::Raw => self.raw.is_inside_line(),
            Language::PlainText if self.text.may_be_inside_character() => return false,
            Language::PlainText => self.text.is_inside_line(),
        };
        let has_more = starts_document(self.unread.as_slices().0).is_some();
        let wait = if is_inside_line && has_more {
            // The line end may be among the bytes that have come already.
            return false;
        } else if (self.part_has_picture && language == Language::Raw) || self.is_inside_command() {
            PICTURE_PART_TIME
        } else if is_inside_line {
            UNENDED_PART_TIME
        } else {
            PART_TIME
        };
        self.part_since.is_some_and(|since| now >= since + wait)
    }

    /// Writes the time before a line, and above it the date if that is due.
    fn write_stamp(&mut self, language: Language) {
        if let Some(date) = self.arrivals.take_date() {
            date.bytes()
                .for_each(|byte| self.write_piece(language, &[byte]));
            let line_end = match language {
                Language::PlainText => self.text.push(b'\n').into_iter().collect(),
                Language::Raw => self.raw.end().to_vec(),
            };
            self.write(&line_end);
        }
        for byte in self.arrivals.stamp().bytes() {
            self.write_piece(language, &[byte]);
        }
    }

    fn write_held(&mut self, language: Language) {
        let mut held = std::mem::take(&mut self.held);
        self.command_bytes_written += held.len() as u64;
        self.write_piece(language, &held);
        held.clear();
        self.held = held;
    }

    /// Writes one character, one command, or a piece of a long command.
    fn write_piece(&mut self, language: Language, piece: &[u8]) {
        match language {
            Language::PlainText => {
                for &byte in piece {
                    let stored = self.text.push(byte);
                    self.write(stored.as_slice());
                }
            }
            Language::Raw => {
                let line_end = self.raw.push(piece);
                self.write(line_end);
                self.write(piece);
            }
        }
    }

    fn write(&mut self, bytes: &[u8]) {
        if let Some(Step::Write(written)) = self.steps.back_mut() {
            written.extend(bytes);
        } else if !bytes.is_empty() {
            self.steps.push_back(Step::Write(bytes.to_vec()));
        }
    }

    /// Prints the part, as something that the next one continues.
    fn flush(&mut self, language: Language) {
        self.end_part();
        let line_end = self.raw.pause();
        self.has_added_line_feed |= self.last_byte == b'\r' && line_end.ends_with(b"\n");
        self.write(line_end);
        self.steps.push_back(Step::Flush(language.job_kind()));
    }

    /// Prints the part, as the end of a job.
    fn tear_off(&mut self) {
        let language = match self.part {
            Part::Lines(language) => Some(language),
            Part::Undecided => self.language,
            Part::Document(_) => None,
        };
        self.end_part();
        let line_end = self.raw.end();
        self.write(line_end);
        self.text.forget_latest();
        self.arrivals.tear_off();
        let kind = language.map_or(JobKind::Document, Language::job_kind);
        self.steps.push_back(Step::TearOff(kind));
    }

    /// Leaves no text line of plain text open, and no raw command, since another job may print
    /// next.
    fn end_part(&mut self) {
        match self.part {
            Part::Lines(Language::PlainText) => {
                self.write_held(Language::PlainText);
                let line_end = self.text.end_part();
                self.write(line_end.as_slice());
                self.scanner = self.new_scanner.clone();
            }
            // A command of which all bytes are still held back is simply dropped.
            Part::Lines(Language::Raw) if self.command_bytes_written > 0 => {
                match self.scanner.completion(MOST_COMPLETION_BYTES) {
                    Some(completion) => self.write(&completion),
                    None => self
                        .steps
                        .push_back(Step::TakeBack(self.command_bytes_written)),
                }
            }
            _ => {}
        }
        self.held.clear();
        self.command_bytes_written = 0;
        self.part = Part::Undecided;
        self.part_since = None;
        self.part_has_picture = false;
    }
}
