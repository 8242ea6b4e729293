//! Seeded schedules of stalls, cancels, pauses, disconnects, restarts and power cuts, against the
//! real queue, store and emulators.

mod cable;
mod sample;

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use dotline_raster::Model;

use super::sender::STALL;
use super::{IDLE_POLL, LONGEST_RETRY, Next, Queue, Signal};
use crate::device::Handshake;
use crate::queue_thread::STOP_GRACE;
use crate::store::Store;
use crate::{Condition, JobId, JobState, NewJob, OptionMap, PrinterConfig, lock};
use cable::Cable;
use sample::{Sample, has_ink, rows};

const SCHEDULES: u64 = 36;
const JOBS: usize = 3;
const KEY: &str = "cable";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Event {
    Stall,
    Cancel,
    Pause,
    Unplug,
    /// The server loses power, and with it whatever it had not synced.
    PowerCut,
    Restart,
}

/// What can happen whether or not the printer is stalled.
const DISTURBANCES: [Event; 5] = [
    Event::Cancel,
    Event::Pause,
    Event::Unplug,
    Event::PowerCut,
    Event::Restart,
];

struct QueuedJob<'a> {
    id: JobId,
    /// The index of its printer.
    printer: usize,
    sample: &'a Sample,
}

struct Run<'a> {
    printers: &'a [Arc<PrinterConfig>],
    jobs: Vec<QueuedJob<'a>>,
    cable: Rc<RefCell<Cable>>,
    store: Arc<Mutex<Store>>,
    /// `None` while the server is down.
    queue: Option<Queue>,
    now: Duration,
    wake: Duration,
    random: fastrand::Rng,
    events: Vec<Event>,
}

impl<'a> Run<'a> {
    fn new(
        printers: &'a [Arc<PrinterConfig>],
        samples: &'a [Vec<Sample>],
        folder: &Path,
        seed: u64,
    ) -> Self {
        let (store, mut random) = (Store::in_memory(folder), fastrand::Rng::with_seed(seed));
        printers
            .iter()
            .for_each(|printer| _ = store.add_printer(&printer.name).unwrap());
        let first = random.usize(..samples[0].len());
        let submit = |number: usize| {
            let index = number % printers.len();
            let sample = &samples[index][(first + number) % samples[index].len()];
            let job = NewJob {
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
        let (jobs, cable) = ((0..JOBS).map(submit).collect(), Cable::new(printers));
        let (store, [now, wake]) = (Arc::new(Mutex::new(store)), [Duration::ZERO; 2]);
        Self {
            printers,
            jobs,
            cable,
            store,
            queue: None,
            now,
            wake,
            random,
            events: Vec::new(),
        }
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
            let recipe = self.printers[*printer].recipe(&sample.options);
            std::fs::write(store.folder.segments(*id), &sample.segment_file).unwrap();
            store
                .unsynced_transaction(|| store.set_rendered(&job, &recipe, &sample.summary))
                .unwrap();
        }
        drop(store);
        self.queue = Some(Queue::new(KEY.into(), self.store.clone(), Box::new(|| {})));
        self.signal(Signal::Printers(self.printers.to_vec()));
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
                        .set_paused(&self.printers[0].name, is_paused)
                        .unwrap();
                    self.signal(Signal::Changed);
                    self.wait_up_to(if is_paused { 8.0 } else { 0.0 });
                }
            }
            Event::Unplug => {
                self.cable.borrow_mut().is_plugged = false;
                self.cable.borrow_mut().cut();
                self.wait_up_to(6.0);
                self.cable.borrow_mut().is_plugged = true;
            }
            Event::PowerCut => {
                // Clients may have seen these, so they must outlast the power.
                let seen = self.states_and_pages();
                lock(&self.store).cut_power();
                assert_eq!(self.states_and_pages(), seen, "{:?}", self.events);
                self.restart_server();
            }
            Event::Restart => {
                self.signal(Signal::Stop);
                self.wait(STOP_GRACE);
                self.queue
                    .as_mut()
                    .unwrap()
                    .close_link("the server stopped");
                self.restart_server();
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
        let is_soft = self.printers[0].serial.handshake == Handshake::XonXoff;
        // XOFF is sent once, so it must find the port open.
        if is_soft && self.queue().session().is_none() {
            self.wait(LONGEST_RETRY + IDLE_POLL);
        }
        self.set_stalled(true);
        self.wait_up_to(2.0);
        if is_soft {
            self.cable.borrow_mut().crackle(b"\x00\x06\x10\x12\x91\xff");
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
            let event = self.random.choice(DISTURBANCES).unwrap();
            self.happen(event);
            self.wait_up_to(8.0);
        }
        self.set_stalled(false);
    }

    fn set_stalled(&mut self, stalled: bool) {
        self.cable.borrow_mut().printers[0].set_stalled(self.now, stalled);
    }

    fn finish(&mut self) {
        while lock(&self.store).count_jobs().unwrap().unended > 0
            || !self.cable.borrow().is_quiet()
            || lock(&self.store).saved_queue(KEY).unwrap().filler.is_some()
        {
            assert!(
                self.now.as_secs() < 1000,
                "stuck, {:?}: {:?}",
                self.condition(),
                self.events
            );
            self.wait(Duration::from_secs(2));
            // If the XON for a new roll finds the port closed, the printer's state asks a person to
            // resume it.
            let mut since_stall = self
                .events
                .iter()
                .skip_while(|event| **event != Event::Stall);
            if since_stall
                .any(|event| matches!(event, Event::Unplug | Event::PowerCut | Event::Restart))
                && matches!(self.condition(), Condition::Stalled(why) if why.contains("dotline resume"))
                && self.cable.borrow().printers[0].is_ready()
            {
                self.signal(Signal::LostXon);
            }
        }
    }

    fn check(&self, schedule: &str) {
        let was_broken = self
            .events
            .iter()
            .any(|event| !matches!(event, Event::Stall | Event::Pause));
        for (index, printer) in self.cable.borrow().printers.iter().enumerate() {
            assert_eq!(
                (printer.overruns(), printer.faults()),
                (0, &[][..]),
                "{schedule}"
            );
            assert!(printer.is_at_line_start(), "{schedule}");
            let (paper, mut inked_rows) = (rows(printer.paper()), 0);
            for QueuedJob {
                id,
                printer: owner,
                sample,
            } in &self.jobs
            {
                let state = lock(&self.store).job(*id).unwrap().state;
                let mut rest = &paper[..];
                for page in &sample.pages {
                    let place = rest.windows(page.len()).position(|rows| rows == page);
                    let is_due = *owner == index && state == JobState::Completed;
                    assert!(
                        place.is_some() == is_due
                            || (*owner == index && state == JobState::Canceled),
                        "job {id}, {schedule}"
                    );
                    rest = &rest[place.map_or(0, |place| place + page.len())..];
                    inked_rows += page.iter().filter(|row| is_due && has_ink(row)).count();
                }
            }
            assert!(
                was_broken || paper.iter().filter(|row| has_ink(row)).count() == inked_rows,
                "repeated, {schedule}"
            );
        }
    }
}

/// Runs schedules on one serial line, with a printer at each of `addresses`.
fn simulate(model: &str, flow: &str, addresses: &[u8]) {
    let printer = |address: &u8| {
        let (device, options) = (
            format!("serial:line?flow={flow}"),
            OptionMap::from([("address".into(), address.to_string())]),
        );
        PrinterConfig::new(
            &format!("p{address}"),
            Model::find(model).unwrap(),
            device.parse().unwrap(),
            options,
        )
        .unwrap()
    };
    let printers: Vec<_> = addresses.iter().map(printer).map(Arc::new).collect();
    let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(1));
    std::fs::create_dir(folder.path().join("jobs")).unwrap();
    let mut samples = |printer| {
        (0..6)
            .map(|number| Sample::new(printer, number, folder.path(), &mut random))
            .collect()
    };
    let samples: Vec<Vec<Sample>> = printers.iter().map(|printer| samples(printer)).collect();
    // Without a handshake nobody can know of a stall, but an addressed FT190 says when it is full.
    let can_stall = flow != "none" || (model == "ft190" && addresses != [0]);
    let mut kinds = DISTURBANCES.to_vec();
    if can_stall {
        kinds.extend([Event::Stall; 2]);
    }
    let mut interrupted = 0;
    for seed in 0..SCHEDULES {
        let mut run = Run::new(&printers, &samples, folder.path(), seed);
        let seconds: f64 = run
            .jobs
            .iter()
            .map(|job| printers[0].seconds_for(&job.sample.summary))
            .sum();
        run.start_server();
        for _ in 0..run.random.usize(1..=4) {
            run.wait_up_to(seconds / 2.0);
            let event = kinds[run.random.usize(..kinds.len())];
            run.happen(event);
        }
        run.finish();
        run.check(&format!(
            "{model}, flow={flow}, seed {seed}: {:?}",
            run.events
        ));
        interrupted += run
            .jobs
            .iter()
            .filter(|job| {
                lock(&run.store)
                    .job(job.id)
                    .unwrap()
                    .message
                    .contains("interrupted")
            })
            .count();
    }
    assert!(
        interrupted >= SCHEDULES as usize / 4,
        "the schedules miss the jobs: {interrupted}"
    );
}

fn with_every_handshake(model: &str) {
    ["hard", "dtrdsr", "soft", "none"]
        .into_iter()
        .for_each(|flow| simulate(model, flow, &[0]));
}

#[test]
fn ipp144() {
    with_every_handshake("ipp144");
}

#[test]
fn ipp144_escp2() {
    with_every_handshake("ipp144-escp2");
}

#[test]
fn ft190() {
    with_every_handshake("ft190");
}

#[test]
fn f190() {
    ["f190-24", "f190-40"]
        .into_iter()
        .for_each(with_every_handshake);
}

#[test]
fn escpos() {
    ["escpos-80", "escpos-58"]
        .into_iter()
        .for_each(with_every_handshake);
}

#[test]
fn shared_lines() {
    simulate("ipp144", "none", &[1, 4, 31]);
    simulate("ft190", "none", &[1, 63]);
}

/// Runs `test` on an IPP 144 with three jobs, once the server has started.
fn with_one_printer(flow: &str, test: impl FnOnce(Run)) {
    let device = format!("serial:line?flow={flow}").parse().unwrap();
    let printer = PrinterConfig::new(
        "p",
        Model::find("ipp144").unwrap(),
        device,
        OptionMap::new(),
    )
    .unwrap();
    let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(1));
    std::fs::create_dir(folder.path().join("jobs")).unwrap();
    let samples = [Vec::from([0, 1, 3].map(|number| {
        Sample::new(&printer, number, folder.path(), &mut random)
    }))];
    let printers = vec![Arc::new(printer)];
    let mut run = Run::new(&printers, &samples, folder.path(), 0);
    run.start_server();
    test(run);
}

#[test]
fn a_ready_printer_keeps_the_cable_busy_within_and_between_jobs() {
    with_one_printer("hard", |mut run| {
        let bytes: u64 = run.jobs.iter().map(|job| job.sample.summary.bytes).sum();
        run.wait(Duration::from_secs_f64(bytes as f64 / 3840.0 / 0.99));
        assert_eq!(run.cable.borrow().carried as u64, bytes);
    });
}

#[test]
fn after_xoff_nothing_is_sent_for_noise_or_a_resume_until_xon_is_said_to_be_lost() {
    with_one_printer("soft", |mut run| {
        run.wait(Duration::from_millis(500));
        run.cable.borrow_mut().crackle(&[super::flow::XOFF]);
        run.wait(STALL);
        let carried = run.cable.borrow().carried;
        run.cable.borrow_mut().crackle(b"\x06\x10\x12\x91 noise");
        run.happen(Event::Pause);
        run.wait(Duration::from_secs(600));
        assert_eq!(run.cable.borrow().carried, carried);
        run.signal(Signal::LostXon);
        run.finish();
        run.check("a lost XON");
    });
}
