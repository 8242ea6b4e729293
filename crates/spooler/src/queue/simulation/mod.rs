//! The real queue, store and emulators, run through faults on a simulated clock.
//!
//! No job may end completed without its paper. The exceptions are those that docs/reliability.md
//! lists as undetectable: [`Line::disturbances`] and [`Line::can_stall`] leave out the faults that
//! a line cannot show, and [`Run::excuse_unprinted_jobs`] the jobs that had left the host.

mod cable;
mod cases;
mod checks;
mod forced_resume;
mod fragments;
mod line;
mod moves;
mod replies;
mod sample;
mod schedules;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::sender::STALL;
use super::session::Session;
use super::{IDLE_POLL, LONGEST_RETRY, Next, Queue, Signal};
use crate::device::Handshake;
use crate::queue_thread::STOP_GRACE;
use crate::store::Store;
use crate::{Condition, JobId, JobState, NewJob, lock};
use cable::{Cable, SIGNAL_POLL};
use line::Line;
use sample::Sample;

const JOBS: usize = 3;
const KEY: &str = "cable";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Event {
    Stall,
    Cancel,
    Pause,
    /// The port goes, with an error.
    Unplug,
    /// The server loses power, and with it whatever it had not synced.
    PowerCut,
    Restart,
    /// The RS-232 cable is out for a while, which gives no error.
    SilentCable,
    /// The printer is switched off and on.
    PrinterRestart,
    /// The network to a device server carries nothing for a moment. The paper may run out in it.
    NetworkGap,
    /// A job goes to another printer.
    Move,
}

/// What closes the port.
const CLOSINGS: [Event; 3] = [Event::Unplug, Event::PowerCut, Event::Restart];

struct QueuedJob<'a> {
    id: JobId,
    /// The index of its printer.
    printer: usize,
    sample: &'a Sample,
}

struct Run<'a> {
    line: &'a Line,
    seed: u64,
    jobs: Vec<QueuedJob<'a>>,
    /// The jobs that may be completed without their paper.
    excused: Vec<JobId>,
    cable: Rc<RefCell<Cable>>,
    store: Arc<Mutex<Store>>,
    /// `None` while the server is down.
    queue: Option<Queue>,
    now: Duration,
    wake: Duration,
    random: fastrand::Rng,
    events: Vec<Event>,
    /// Whether the port has closed while the printer counted as stalled.
    has_closed_in_stall: bool,
    may_cancel: bool,
}

impl<'a> Run<'a> {
    /// Queues three of the line's samples, from number `first` on.
    fn new(line: &'a Line, seed: u64, first: usize) -> Self {
        let (printers, samples) = (&line.printers, &line.samples);
        let (store, random) = (
            Store::in_memory(line.folder.path()),
            fastrand::Rng::with_seed(seed),
        );
        printers
            .iter()
            .for_each(|printer| _ = store.add_printer(&printer.name).unwrap());
        let submit = |number: usize| {
            let index = number % printers.len();
            let sample = &samples[index][(first + number) % samples[index].len()];
            let job = NewJob {
                kind: sample.kind,
                options: sample.options.clone(),
                ..NewJob::new(&printers[index].name, "", "")
            };
            let id = store.insert(&job).unwrap();
            store.close(id).unwrap();
            QueuedJob {
                id,
                printer: index,
                sample,
            }
        };
        let (jobs, cable) = (
            (0..JOBS).map(submit).collect(),
            Cable::new(printers, line.rig),
        );
        let (store, [now, wake]) = (Arc::new(Mutex::new(store)), [Duration::ZERO; 2]);
        Self {
            line,
            seed,
            jobs,
            excused: Vec::new(),
            cable,
            store,
            queue: None,
            now,
            wake,
            random,
            events: Vec::new(),
            has_closed_in_stall: false,
            may_cancel: true,
        }
    }

    fn name(&self) -> String {
        format!(
            "{}, seed {}: {:?}",
            self.line.name(),
            self.seed,
            self.events
        )
    }

    fn expected_seconds(&self) -> f64 {
        let seconds = |job: &QueuedJob| self.line.printers[0].seconds_for(&job.sample.summary);
        self.jobs.iter().map(seconds).sum()
    }

    fn has_had(&self, kinds: &[Event]) -> bool {
        self.events.iter().any(|event| kinds.contains(event))
    }

    /// Starts the queue, and stands in for the renderers.
    fn start_server(&mut self) {
        let store = lock(&self.store);
        store.recover(|_| false).unwrap();
        for QueuedJob {
            id,
            printer,
            sample,
        } in &self.jobs
        {
            let job = store.job(*id).unwrap();
            let recipe = self.line.printers[*printer].recipe(&sample.options);
            std::fs::write(store.folder.segments(*id), &sample.segment_file).unwrap();
            store
                .unsynced_transaction(|| store.set_rendered(&job, &recipe, &sample.summary))
                .unwrap();
        }
        drop(store);
        self.queue = Some(Queue::new(KEY.into(), self.store.clone(), Box::new(|| {})));
        self.signal(Signal::Printers(self.line.printers.clone()));
    }

    fn signal(&mut self, signal: Signal) {
        self.queue.as_mut().unwrap().signal(signal);
        self.wake = self.now;
    }

    /// Lets time pass, from one deadline to the next. Like a real thread, the queue wakes a little
    /// late.
    fn wait(&mut self, time: Duration) {
        let end = self.now + time;
        while let Some(queue) = self.queue.as_mut().filter(|_| self.wake < end) {
            self.now = self.now.max(self.wake);
            self.cable.borrow_mut().run_until(self.now);
            let wake = match queue.step(self.now) {
                Next::StepAt(time) => time.max(self.now),
                Next::Open(_) => {
                    match Cable::open(&self.cable) {
                        Ok(link) => queue.link_opened(self.now, link),
                        Err(error) => queue.link_failed(self.now, &error),
                    }
                    self.now
                }
            };
            self.wake = wake.saturating_add(Duration::from_micros(self.random.u64(50..1500)));
        }
        self.now = end;
        self.cable.borrow_mut().run_until(end);
    }

    fn wait_up_to(&mut self, seconds: f64) {
        let time = Duration::from_secs_f64(self.random.f64() * seconds);
        self.wait(time);
    }

    fn queue(&self) -> &Queue {
        self.queue.as_ref().unwrap()
    }

    fn condition(&self) -> Condition {
        self.queue().status(self.now).condition
    }

    fn happen(&mut self, event: Event) {
        self.events.push(event);
        match event {
            Event::Stall => self.stall(),
            Event::Move => self.move_a_job(),
            Event::Cancel if !self.may_cancel => self.move_a_job(),
            Event::Cancel => {
                lock(&self.store)
                    .end(
                        self.jobs[self.random.usize(..JOBS)].id,
                        JobState::Canceled,
                        None,
                    )
                    .unwrap();
                self.signal(Signal::Changed);
            }
            Event::Pause => {
                for is_paused in [true, false] {
                    lock(&self.store)
                        .set_paused(&self.line.printers[0].name, is_paused)
                        .unwrap();
                    self.signal(Signal::Changed);
                    self.wait_up_to(if is_paused { 8.0 } else { 0.0 });
                }
            }
            Event::Unplug => self.unplug(),
            Event::SilentCable | Event::PrinterRestart => self.take_printer_away(event),
            Event::NetworkGap => {
                let gap = Duration::from_secs_f64(self.random.f64() * 2.0);
                let resent_after = gap.mul_f64(self.random.f64());
                self.cable.borrow_mut().gap_ends = [self.now + gap, self.now + gap + resent_after];
                self.wait(gap / 2);
                let runs_out = self.line.can_stall() && self.can_hear_xoff() && self.random.bool();
                let was_out = self.cable.borrow().is_out_of_paper;
                self.set_stalled(was_out || runs_out);
                self.wait(gap * 2);
                self.set_stalled(was_out);
                self.wait(IDLE_POLL + SIGNAL_POLL);
            }
            Event::PowerCut => {
                // Clients may have seen these states and page counts, so they must survive the
                // power cut.
                let seen = self.states_and_pages();
                self.note_closing();
                lock(&self.store).cut_power();
                assert_eq!(self.states_and_pages(), seen, "{}", self.name());
                self.restart_server();
            }
            Event::Restart => {
                self.signal(Signal::Stop);
                self.wait(STOP_GRACE);
                self.note_closing();
                self.queue
                    .as_mut()
                    .unwrap()
                    .close_link("the server stopped");
                self.restart_server();
            }
        }
    }

    /// A slow printer's full buffer can take so long to empty that it counts as a stall too.
    fn note_closing(&mut self) {
        let is_stalled = |session: &Session| session.sender.is_stalled(self.now);
        self.has_closed_in_stall |= self.queue().session().is_some_and(is_stalled);
    }

    fn unplug(&mut self) {
        self.note_closing();
        self.cable.borrow_mut().is_plugged = false;
        self.cable.borrow_mut().cut();
        self.wait_up_to(6.0);
        self.cable.borrow_mut().is_plugged = true;
    }

    fn can_hear_xoff(&self) -> bool {
        self.queue().session().is_some()
    }

    fn take_printer_away(&mut self, event: Event) {
        let is_restart = event == Event::PrinterRestart;
        // Signals count only while the port is open and once they have been high, and questions
        // only once one has been answered.
        let context = &self.queue().context;
        let is_watched = context.presence.is_watched() && !context.presence.is_absent();
        let is_direct = self.cable.borrow().is_direct();
        let is_noticed = is_direct || self.can_hear_xoff() && (is_watched || self.is_confirming());
        if !is_noticed {
            // A fault that would go unnoticed is skipped, and must not excuse a later failure.
            self.events.pop();
            return;
        }
        if is_restart || self.cable.borrow().is_rfc2217() {
            self.excuse_earlier_pages();
        }
        if is_direct {
            self.excuse_unprinted_jobs();
            self.cable.borrow_mut().restart_printer();
            return self.unplug();
        }
        self.cable.borrow_mut().is_connected = false;
        let had_unsent_bytes = !self.cable.borrow().queued.is_empty();
        if is_restart {
            self.cable.borrow_mut().restart_printer();
        }
        let is_rfc2217 = self.cable.borrow().is_rfc2217();
        if is_rfc2217 {
            self.wait(SIGNAL_POLL);
        }
        if is_restart || is_rfc2217 || had_unsent_bytes && self.cable.borrow().is_remote() {
            self.excuse_unprinted_jobs();
        }
        // The absence lasts long enough for an idle queue's look once a second, or else for the
        // marks to be found missing.
        let shortest = if is_watched { 1.5 } else { 3.0 };
        let seconds = shortest + self.random.f64() * 4.0;
        self.wait(Duration::from_secs_f64(seconds));
        self.cable.borrow_mut().is_connected = true;
        self.wait(SIGNAL_POLL + IDLE_POLL);
    }

    /// Whether marks would be missed. None goes out while an XOFF stands.
    fn is_confirming(&self) -> bool {
        let is_soft = self.line.printers[0].serial.handshake == Handshake::XonXoff;
        let has_xoff = |session: &Session| session.sender.flow.xoff;
        let is_held_back = (is_soft && self.cable.borrow().is_out_of_paper)
            || self.queue().session().is_some_and(has_xoff);
        self.queue().context.inquiry.settled_byte().is_some() && !is_held_back
    }

    fn is_confirmed(&self) -> bool {
        self.line.printers[0].asks_status() && !self.line.rig.is_mute
    }

    /// Without confirmation, a job that starts again leaves out the pages that had left the host,
    /// although they may still lie in the printer.
    fn excuse_earlier_pages(&mut self) {
        for job in &self.jobs {
            let stored = lock(&self.store).job(job.id).unwrap();
            let printed = Self::whole_pages(job, &self.cable.borrow().paper(job.printer));
            let is_behind = printed < stored.progress.pages as usize;
            if is_behind && stored.message.contains("interrupted") && !self.is_confirmed() {
                self.excused.push(job.id);
            }
        }
    }

    /// Without confirmation, a job is completed when it has left the host, and what lies in the
    /// printer or the device server can still be lost.
    fn excuse_unprinted_jobs(&mut self) {
        if self.is_confirmed() {
            return;
        }
        for job in &self.jobs {
            if self.state(job) == JobState::Completed && !self.is_on_paper(job) {
                self.excused.push(job.id);
            }
        }
    }

    fn states_and_pages(&self) -> Vec<(JobState, u32)> {
        let store = lock(&self.store);
        let jobs = self.jobs.iter().map(|job| store.job(job.id).unwrap());
        jobs.map(|job| (job.state, job.progress.pages)).collect()
    }

    fn restart_server(&mut self) {
        self.queue = None;
        self.wait_up_to(5.0);
        self.start_server();
    }

    /// The paper runs out, and other things happen before there is a new roll.
    fn stall(&mut self) {
        let is_soft = self.line.printers[0].serial.handshake == Handshake::XonXoff;
        // XOFF is sent once, so it must find the port open.
        if is_soft && !self.can_hear_xoff() {
            self.wait(LONGEST_RETRY + IDLE_POLL);
        }
        // A full printer does not repeat its XOFF, which may have been lost when the port closed.
        while is_soft && self.has_missed_xoff() {
            self.wait(Duration::from_millis(100));
        }
        self.set_stalled(true);
        self.wait_up_to(2.0);
        if is_soft {
            // A printer that is asked for its state gets no noise, which would pass for answers.
            if !self.line.printers[0].asks_status() {
                self.cable.borrow_mut().crackle(b"\x00\x06\x10\x12\x91\xff");
            }
            self.wait(IDLE_POLL.mul_f64(1.1));
        }
        // An XOFF that a full buffer explains outlives the port's closing only when it has lasted.
        if is_soft && self.queue().session().unwrap().sender.flow.may_be_full {
            self.wait(STALL + IDLE_POLL);
            assert!(
                matches!(self.condition(), Condition::Stalled(_)),
                "{:?}",
                self.events
            );
        }
        for _ in 0..self.random.usize(..3) {
            let event = self.random.choice(self.line.disturbances()).unwrap();
            self.happen(event);
            self.wait_up_to(8.0);
        }
        self.set_stalled(false);
    }

    fn has_missed_xoff(&self) -> bool {
        let is_known = |session: &Session| session.sender.flow.xoff;
        !self.cable.borrow().printers[0].is_ready() && !self.queue().session().is_some_and(is_known)
    }

    fn set_stalled(&mut self, stalled: bool) {
        self.cable.borrow_mut().set_out_of_paper(stalled);
    }

    fn has_unended_jobs(&self) -> bool {
        let store = lock(&self.store);
        let mut printers = self.line.printers.iter();
        printers.any(|printer| store.has_waiting_jobs(&printer.name).unwrap())
    }

    fn finish(&mut self) {
        let deadline = self.now + Duration::from_secs(1000);
        while self.has_unended_jobs()
            || !self.cable.borrow().is_quiet()
            || lock(&self.store).saved_queue(KEY).unwrap().filler.is_some()
        {
            assert!(
                self.now < deadline,
                "stuck, {:?}, {}",
                self.condition(),
                self.name()
            );
            self.wait(Duration::from_secs(2));
            // If the XON for a lasting XOFF finds the port closed or the cable out, the printer's
            // state asks a person to resume it.
            let may_miss_xon = self.has_closed_in_stall
                || self.has_had(&[Event::SilentCable, Event::PrinterRestart])
                || (self.has_had(&[Event::Stall, Event::NetworkGap]) && self.has_had(&CLOSINGS));
            if may_miss_xon
                && matches!(self.condition(), Condition::Stalled(why) if why.contains("it sent XOFF"))
                && self.cable.borrow().printers[0].is_ready()
            {
                self.signal(Signal::LostXon);
            }
            // Bytes that a loose cable drops can leave the printer in a command that no filler
            // ends. Its state then asks a person to switch it off and on.
            if self.has_had(&[Event::SilentCable])
                && matches!(self.condition(), Condition::Stalled(why) if why.contains("off and on"))
            {
                self.cable.borrow_mut().restart_printer();
                self.wait(Duration::from_secs(60));
            }
        }
    }
}
