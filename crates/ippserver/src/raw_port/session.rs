//! One connection's way into the spooler. Its methods block, at worst for a write to disk.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::time::{Duration, Instant};

use dotline_raster::RawScanner;
use dotline_spooler::{Error, JobStream, NewJob, PrinterConfig};

use super::answers::{self, Questions};
use super::splitter::{Halt, Splitter, Step};
use crate::access::check_still_allowed;
use crate::state::Shared;
use crate::till_status::TillStatus;

/// How often a full queue, spool or disk is tried again.
const RETRY: Duration = Duration::from_millis(500);
/// So much may wait in memory for room in the spooler. After that the client is no longer read, and
/// so has to wait.
const MOST_WAITING_BYTES: usize = 64 << 10;
/// How many bytes each unanswered question counts towards [`MOST_WAITING_BYTES`].
const QUESTION_BYTES: usize = 16;

pub(super) enum Event {
    Connected,
    Bytes(Vec<u8>),
    Timer,
    /// The client has closed its side.
    Closed,
    BrokenOff,
    ServerStops,
}

pub(super) enum Next {
    Continue,
    /// Close this side of the connection, and go on: what the client sent still waits for room.
    ReleaseClient,
    Close,
}

pub(super) struct Session {
    shared: Arc<Shared>,
    local: SocketAddr,
    peer: IpAddr,
    /// The printer as it was when the client connected. It may have been renamed since.
    printer: Arc<PrinterConfig>,
    splitter: Splitter,
    jobs: JobStream,
    questions: Questions,
    /// What the spooler has of the present part, to be written again if the disk turns out to be
    /// full. It is `None` once the part is too large for that.
    part_copy: Option<Vec<u8>>,
    /// False once nothing more is read, and the session only has steps left to carry out.
    is_reading: bool,
    /// Why the spooler takes no more at present.
    waiting_for: Option<Error>,
    /// What is to be sent to the client.
    answer: Vec<u8>,
    started: Instant,
    /// When the client last sent anything.
    heard_at: Duration,
}

/// The printer that has the port at `local` in the present configuration.
fn printer_at(shared: &Shared, local: SocketAddr) -> Option<Arc<PrinterConfig>> {
    let setup = shared.setup();
    let is_here = |address: SocketAddr| {
        let ip = address.ip();
        address.port() == local.port() && (ip.is_unspecified() || ip == local.ip().to_canonical())
    };
    let (name, _) = setup.raw_ports().find(|&(_, address)| is_here(address))?;
    let name = shared.spooler.current_name(name);
    let mut printers = shared.spooler.printer_configs().into_iter();
    printers.find(|printer| printer.name.eq_ignore_ascii_case(&name))
}

impl Session {
    /// Gives `None` if the port has just been taken from its printer.
    pub fn start(shared: Arc<Shared>, local: SocketAddr, peer: IpAddr) -> Option<Self> {
        let port = local.port();
        let printer = printer_at(&shared, local)?;
        let idle_limit = shared.setup().settings.limits.idle();
        let scanner = RawScanner::new(printer.model, printer.defaults());
        let job = NewJob::new(&printer.name, &format!("Port {port}"), &peer.to_string());
        Some(Self {
            local,
            peer,
            splitter: Splitter::new(scanner, printer.raw, idle_limit),
            printer,
            jobs: shared.spooler.stream(job),
            questions: Questions::default(),
            shared,
            part_copy: Some(Vec::new()),
            is_reading: true,
            waiting_for: None,
            answer: Vec::new(),
            started: Instant::now(),
            heard_at: Duration::ZERO,
        })
    }

    fn printer_name(&self) -> String {
        self.shared.spooler.current_name(&self.printer.name)
    }

    /// A change of `stamp-lines` holds for a connection that is open, too.
    fn wants_stamps(&self) -> bool {
        let printer = printer_at(&self.shared, self.local);
        printer.is_some_and(|printer| printer.defaults().is("stamp-lines", "true"))
    }

    fn idle_limit(&self) -> Duration {
        self.shared.setup().settings.limits.idle()
    }

    pub fn wants_bytes(&self) -> bool {
        let size = |step: &Step| match step {
            Step::Write(bytes) => bytes.len(),
            Step::Ask(_) => QUESTION_BYTES,
            _ => 0,
        };
        let steps: usize = self.splitter.steps.iter().map(size).sum();
        self.is_reading && steps + self.questions.count() * QUESTION_BYTES < MOST_WAITING_BYTES
    }

    /// How long to wait for bytes before [`Event::Timer`].
    pub fn time_to_wait(&self) -> Duration {
        let longest = match self.waiting_for {
            Some(_) => RETRY,
            None => self.idle_limit(),
        };
        let longest = longest.min(self.questions.next_look().unwrap_or(longest));
        match self.splitter.deadline() {
            Some(deadline) if self.wants_bytes() => {
                longest.min(deadline.saturating_sub(self.started.elapsed()))
            }
            _ => longest,
        }
    }

    pub fn take_answer(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.answer)
    }

    pub fn handle(&mut self, events: Vec<Event>) -> Next {
        let now = self.started.elapsed();
        let was_reading = self.is_reading;
        if self.is_reading
            && let Some(why) = self.why_not_served()
        {
            self.take_event(now, Event::BrokenOff);
            self.refuse(&format!("this port no longer serves you: {why}"));
        }
        let is_stopping = events
            .iter()
            .any(|event| matches!(event, Event::ServerStops));
        if is_stopping {
            self.jobs.allow_overfill();
        }
        for event in events {
            self.take_event(now, event);
        }
        if self.is_in_the_way(now) || self.has_printer_changed() {
            self.take_event(now, Event::BrokenOff);
        }
        self.carry_out_steps();
        self.answer_requests();

        let Some(cause) = self.waiting_for.as_ref().map(Error::to_string) else {
            return if self.is_reading || (self.owes_answers(now) && !is_stopping) {
                Next::Continue
            } else {
                Next::Close
            };
        };
        if is_stopping {
            self.refuse(&format!(
                "the server stops, and what waited for room is lost: {cause}"
            ));
            Next::Close
        } else if was_reading && !self.is_reading && !self.splitter.has_asked {
            self.tell(&format!("the job is kept until there is room: {cause}"));
            Next::ReleaseClient
        } else {
            Next::Continue
        }
    }

    fn take_event(&mut self, now: Duration, event: Event) {
        if !self.is_reading {
            return;
        }
        let outcome = match event {
            Event::Connected => return self.admit(),
            Event::Bytes(bytes) => {
                self.heard_at = now;
                self.splitter
                    .note_arrival(jiff::ZonedDateTime::now(), self.wants_stamps());
                self.splitter.receive(now, &bytes)
            }
            Event::Timer if self.wants_bytes() => self.splitter.pass_time(now),
            // A client that is not being read only seems silent.
            Event::Timer => Ok(()),
            Event::Closed => {
                self.is_reading = false;
                self.splitter.close()
            }
            Event::BrokenOff | Event::ServerStops => {
                self.is_reading = false;
                self.splitter.break_off()
            }
        };
        match outcome {
            Ok(()) => {}
            Err(Halt::Probe) => self.refuse("this port takes a printer's bytes, not HTTP"),
            Err(Halt::RawRefused) => {
                self.refuse(&Error::RawRefused(self.printer_name()).to_string());
            }
            Err(Halt::BrokenDocument) => self.refuse("the connection ended inside a document"),
            Err(Halt::TimedOut) => {
                tracing::info!(
                    "the client is silent inside a document or a command, so its job ends here"
                );
                self.is_reading = false;
            }
        }
    }

    /// A connection outlives many reloads, but not one that takes its port or its permission away.
    fn why_not_served(&self) -> Option<String> {
        let printer = printer_at(&self.shared, self.local);
        if printer.is_none_or(|printer| printer.name != self.printer_name()) {
            return Some("the server's configuration has changed".into());
        }
        let allowed = check_still_allowed(self.peer, self.local.ip(), &self.shared);
        allowed.err().map(|refusal| refusal.message)
    }

    /// Whether a reload has changed how the connection's bytes are to be read.
    fn has_printer_changed(&self) -> bool {
        printer_at(&self.shared, self.local).is_some_and(|printer| {
            printer.model.id != self.printer.model.id || printer.raw != self.printer.raw
        })
    }

    /// Whether the connection is idle while the server is running out of connections.
    fn is_in_the_way(&self, now: Duration) -> bool {
        self.wants_bytes() && now >= self.heard_at + self.idle_limit() && self.is_server_crowded()
    }

    fn is_server_crowded(&self) -> bool {
        let limit = self.shared.setup().settings.limits.connections;
        self.shared.connections.count() > limit - limit / 4
    }

    /// Refuses a new client before it is read, if it would have to wait and connections are short.
    ///
    /// A session that waits for room is never ended, since its text would be lost. Without this
    /// check such sessions could take every connection, and nobody could resume the printer.
    fn admit(&mut self) {
        if self.is_server_crowded()
            && let Err(error) =
                self.shared
                    .spooler
                    .validate(&NewJob::new(&self.printer.name, "", ""))
        {
            self.refuse(&format!("too many connections are open, and {error}"));
        }
    }

    /// Carries out the splitter's steps, as far as the spooler has room.
    fn carry_out_steps(&mut self) {
        while let Some(step) = self.splitter.steps.front() {
            let outcome = match *step {
                Step::BeginPart {
                    arrival,
                    is_stamped,
                } => {
                    self.jobs.begin_part(arrival, is_stamped);
                    Ok(())
                }
                Step::Write(ref bytes) => self.jobs.write(bytes),
                Step::TakeBack(bytes) => self.jobs.take_back(bytes),
                Step::Flush(kind) => self.jobs.flush(kind),
                Step::TearOff(kind) => self.jobs.tear_off(kind),
                Step::Ask(question) => {
                    self.questions.add(question, self.jobs.last_job());
                    Ok(())
                }
            };
            match outcome {
                Ok(()) => self.note_step_done(),
                Err(error) if self.prepare_retry(&error) => {
                    if self.waiting_for.is_none() {
                        tracing::warn!(why = %error, "a job on a raw port waits for room");
                    }
                    self.waiting_for = Some(error);
                    return;
                }
                Err(error) => {
                    self.splitter.steps.clear();
                    self.refuse(&error.to_string());
                }
            }
        }
        self.waiting_for = None;
    }

    fn note_step_done(&mut self) {
        match (self.splitter.steps.pop_front(), &mut self.part_copy) {
            (Some(Step::Flush(_) | Step::TearOff(_)), _) => self.part_copy = Some(Vec::new()),
            (Some(Step::Write(bytes)), Some(copy)) if copy.len() <= MOST_WAITING_BYTES => {
                copy.extend(bytes);
            }
            (Some(Step::TakeBack(bytes)), Some(copy)) => {
                copy.truncate(copy.len().saturating_sub(bytes as usize));
            }
            (Some(Step::Ask(_) | Step::BeginPart { .. }), _) => {}
            _ => self.part_copy = None,
        }
    }

    /// Tells whether the step that has failed can be tried again when there is room, and makes it so.
    fn prepare_retry(&mut self, error: &Error) -> bool {
        let is_writing = matches!(self.splitter.steps.front(), Some(Step::Write(_)));
        match error {
            Error::QueueFull(_) | Error::SpoolFull(_) if !is_writing => true,
            Error::SpoolFull(_) | Error::DiskFull => {
                // A part too large to have a copy is not retried. Such parts would stay half
                // stored, and wait for each other's room for ever.
                let Some(copy) = self.part_copy.as_mut().map(std::mem::take) else {
                    return false;
                };
                self.jobs.forget_part();
                if !copy.is_empty() {
                    self.splitter.steps.push_front(Step::Write(copy));
                }
                true
            }
            _ => false,
        }
    }

    fn answer_requests(&mut self) {
        let requests = std::mem::take(&mut self.splitter.status_requests);
        if requests.is_empty() && self.questions.next_look().is_none() {
            return;
        }
        let status = match self.shared.spooler.printer(&self.printer_name()) {
            Ok(printer) => TillStatus::of(&printer),
            Err(_) => TillStatus::unknown(),
        };
        let mut answers = Vec::new();
        for request in requests {
            answers.extend(answers::real_time(&RawScanner::escpos(), &request, status));
        }
        let (jobs, model) = (&mut self.jobs, self.printer.model);
        let outcome = self.questions.answer(jobs, model, status, &mut answers);
        // The requests came before whatever has been refused since, so their answers go first.
        self.answer.splice(..0, answers);
        if let Err(error) = outcome {
            self.take_event(self.started.elapsed(), Event::BrokenOff);
            self.refuse(&format!("the till gets no confirmation: {error}"));
            self.carry_out_steps();
        }
    }

    /// Whether a client that has closed its side may still be waiting for an answer.
    fn owes_answers(&self, now: Duration) -> bool {
        self.questions.count() > 0 && now < self.heard_at + self.idle_limit()
    }

    /// Tells the client and the log why nothing more is read. The steps that are decided are still
    /// carried out.
    fn refuse(&mut self, why: &str) {
        tracing::warn!(peer = %self.peer, why, "a job on a raw port is refused");
        self.tell(why);
        self.questions.forget();
        self.is_reading = false;
    }

    /// Sends the client a message, unless it has asked a question: a till that waits for an answer
    /// would take any letter for a confirmation.
    fn tell(&mut self, message: &str) {
        if !self.splitter.has_asked {
            self.answer.extend(message.bytes().chain([b'\n']));
        }
    }
}
