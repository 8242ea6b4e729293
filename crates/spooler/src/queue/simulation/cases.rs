//! Single faults, each with what must be seen while it lasts.

use std::time::Duration;

use dotline_raster::DeviceCommand;

use super::cable::{Rig, Wiring};
use super::{Event, Line, Run};
use crate::queue::flow::XOFF;
use crate::queue::sender::STALL;
use crate::queue::{PendingCommand, Signal};
use crate::{Condition, JobState, Report, lock};

pub(super) const SECOND: Duration = Duration::from_secs(1);

impl Run<'_> {
    pub(super) fn wait_for(&mut self, is_so: impl Fn(&Self) -> bool) {
        while !is_so(self) {
            assert!(self.now.as_secs() < 1000, "{}", self.name());
            self.wait(Duration::from_millis(2));
        }
    }

    pub(super) fn wait_for_bytes(&mut self, bytes: usize) {
        self.wait_for(|run| run.carried() >= bytes);
    }

    pub(super) fn carried(&self) -> usize {
        self.cable.borrow().carried
    }

    pub(super) fn states(&self) -> Vec<JobState> {
        let states = self.states_and_pages().into_iter();
        states.map(|(state, _)| state).collect()
    }

    pub(super) fn message(&self, job: usize) -> String {
        lock(&self.store).job(self.jobs[job].id).unwrap().message
    }

    pub(super) fn report(&self) -> Report {
        self.queue().status(self.now).report
    }

    #[track_caller]
    pub(super) fn is_stalled_by(&self, words: &str) {
        let condition = self.condition();
        assert!(
            matches!(&condition, Condition::Stalled(why) if why.contains(words)),
            "{condition:?}"
        );
    }

    pub(super) fn set_paused(&mut self, is_paused: bool) {
        let name = &self.line.printers[0].name;
        lock(&self.store).set_paused(name, is_paused).unwrap();
        self.signal(Signal::Changed);
    }

    /// Checks that every job ends completed, with its paper.
    pub(super) fn ends_well(&mut self) {
        self.finish();
        self.check();
        assert_eq!(self.states(), [JobState::Completed; 3]);
    }
}

pub(super) fn ethernet_printer(rig: Rig) -> Line {
    Line::new("escpos-80", "tcp://printer", rig)
}

#[test]
fn a_ready_printer_keeps_the_cable_busy_within_and_between_jobs() {
    let late = Rig {
        acknowledgement_delay: Duration::from_millis(200),
        ..Rig::default()
    };
    for (device, rig, share) in [
        ("serial:line?flow=hard", Rig::default(), 0.99),
        ("socket://server:1?flow=soft", Rig::default(), 0.99),
        ("rfc2217://server:1?flow=hard", late, 0.9),
    ] {
        let line = Line::new("ipp144", device, rig);
        let mut run = line.run(0);
        let bytes: u64 = run.jobs.iter().map(|job| job.sample.summary.bytes).sum();
        run.wait(Duration::from_secs_f64(bytes as f64 / 3840.0 / share));
        assert_eq!(run.carried() as u64, bytes, "{device}");
    }
}

#[test]
fn after_xoff_nothing_is_sent_for_noise_or_a_resume_until_xon_is_said_to_be_lost() {
    let line = Line::new("ipp144", "serial:line?flow=soft", Rig::default());
    let mut run = line.run(0);
    run.wait(SECOND / 2);
    run.cable.borrow_mut().crackle(&[XOFF]);
    run.wait(STALL);
    let carried = run.carried();
    run.cable.borrow_mut().crackle(b"\x06\x10\x12\x91 noise");
    run.happen(Event::Pause);
    run.wait(600 * SECOND);
    assert_eq!(run.carried(), carried);
    run.signal(Signal::LostXon);
    run.ends_well();
}

#[test]
fn a_network_gap_leaves_no_more_in_the_device_server_than_a_window() {
    let line = Line::new("ipp144", "socket://server:1?flow=soft", Rig::default());
    for milliseconds in [30, 200, 450, 1500] {
        let mut run = line.run(0);
        run.wait_for_bytes(500);
        let end = run.now + Duration::from_millis(milliseconds);
        run.cable.borrow_mut().gap_ends = [end; 2];
        while run.now < end + SECOND {
            run.wait(Duration::from_millis(5));
            let held = run.cable.borrow().queued.len();
            assert!(held <= 64, "{held} bytes after {milliseconds} ms");
        }
        run.ends_well();
    }
}

#[test]
fn a_printer_that_is_switched_off_starts_again_at_the_page_that_lay_in_its_buffer() {
    let rig = Rig {
        wiring: Wiring::Separate,
        ..Rig::default()
    };
    let line = Line::new("ipp144", "serial:line?flow=hard", rig);
    let mut run = line.run_samples(0, 2);
    // Text leaves the host much faster than it prints.
    run.wait_for(|run| run.states_and_pages()[0].1 == 1);
    run.cable.borrow_mut().is_connected = false;
    run.cable.borrow_mut().restart_printer();
    run.events.push(Event::PrinterRestart);
    run.wait(STALL + SECOND);
    run.is_stalled_by("CTS and DSR are both low");
    assert!(
        run.message(0)
            .ends_with("pulled); starts again from page 1")
    );
    run.cable.borrow_mut().is_connected = true;
    run.ends_well();
}

#[test]
fn a_slow_printer_whose_one_signal_feeds_cts_and_dsr_is_not_restarted_for_ever() {
    let rig = Rig {
        wiring: Wiring::Joined,
        speed: Some(0.3),
        ..Rig::default()
    };
    let line = Line::new("f190-24", "serial:line?flow=hard", rig);
    let mut run = line.run(0);
    run.ends_well();
    assert!((2..=8).contains(&run.cable.borrow().connections));
}

#[test]
fn a_device_command_waits_until_the_text_before_it_is_printed() {
    let line = Line::new("ipp144", "serial:line?flow=hard", Rig::default());
    let mut run = line.run_samples(0, 2);
    run.wait_for(|run| run.states()[0] == JobState::Printing);
    let printer = line.printers[0].clone();
    let command = DeviceCommand::PrintText { number: 1 };
    let exchange = command.exchange(printer.model, &Default::default());
    let (command, _caller) = PendingCommand::new(printer, exchange.unwrap(), 0.125);
    run.signal(Signal::Command(Box::new(command)));
    run.wait_for(|run| !run.cable.borrow().is_quiet());
    run.wait_for(|run| run.states()[0] == JobState::Completed && run.cable.borrow().is_quiet());
    // This command also needs two seconds of silence.
    run.wait(2 * SECOND);
    let job_bytes = run.jobs[0].sample.summary.bytes as usize;
    assert_eq!(run.carried(), job_bytes);
    run.wait(SECOND);
    assert!(run.carried() > job_bytes);
}

#[test]
fn a_paused_printer_leaves_a_shared_line_to_the_others_and_repeats_nothing() {
    for model in ["ipp144", "ft190"] {
        let line = Line::shared(model, &[1, 2]);
        for bytes in [30, 100, 170, 240] {
            let mut run = line.run(0);
            run.wait_for_bytes(bytes);
            run.set_paused(true);
            run.wait(60 * SECOND);
            let expected = [JobState::Printing, JobState::Completed, JobState::Pending];
            assert_eq!(run.states(), expected, "{model}, {bytes}");
            run.set_paused(false);
            run.ends_well();
            assert_eq!(run.message(0), "");
        }
    }
}

#[test]
fn an_ethernet_printer_gets_its_jobs_as_fast_as_it_prints_and_is_then_let_go() {
    let fast = Rig {
        speed: Some(2.5),
        ..Rig::default()
    };
    let line = ethernet_printer(fast);
    let mut run = line.run(0);
    run.wait_for(|run| run.states() == [JobState::Completed; 3]);
    assert!(run.now.as_secs_f64() < run.expected_seconds() / 3.0);
    run.wait(2 * SECOND);
    assert!(!run.cable.borrow().is_open());
    run.ends_well();

    // Without a job it is visited only briefly, and shows its state all the same.
    run.cable.borrow_mut().printers[0].set_paper_low(true);
    let mut open_steps = 0;
    for _ in 0..1000 {
        run.wait(SECOND / 10);
        open_steps += usize::from(run.cable.borrow().is_open());
    }
    assert!(open_steps < 10, "{open_steps}");
    assert!(matches!(run.report(), Report::Answered(sensors) if sensors.paper_low));
}

#[test]
fn a_job_waits_for_paper_without_holding_an_ethernet_printer() {
    let line = ethernet_printer(Rig::default());
    let mut run = line.run(0);
    run.cable.borrow_mut().set_out_of_paper(true);
    run.wait(61 * SECOND);
    run.is_stalled_by("The paper is out");
    assert_eq!(run.states(), [JobState::Pending; 3]);
    assert!(run.cable.borrow().connections > 20);
    run.cable.borrow_mut().set_out_of_paper(false);
    run.ends_well();
}

#[test]
fn wherever_the_printer_stops_it_says_why_and_no_unprinted_job_completes() {
    let line = ethernet_printer(Rig::default());
    for bytes in (20..9000).step_by(450) {
        let mut run = line.run_samples(0, 3);
        run.wait_for(|run| run.carried() >= bytes || run.states()[2] == JobState::Printing);
        let now = run.now;
        run.cable.borrow_mut().printers[0].set_cover_open(now, true);
        // Long enough for the questions to fill the buffer.
        run.wait(if bytes < 500 { 950 } else { 5 } * SECOND);
        run.is_stalled_by("The cover is open");
        run.check_completed_jobs();
        let now = run.now;
        run.cable.borrow_mut().printers[0].set_cover_open(now, false);
        run.ends_well();
    }
}

#[test]
fn a_printer_that_never_answers_prints_and_is_not_visited() {
    let line = ethernet_printer(Rig {
        is_mute: true,
        ..Rig::default()
    });
    let mut run = line.run(0);
    run.ends_well();
    run.wait(600 * SECOND);
    assert_eq!(run.report(), Report::Unanswered);
    assert_eq!(run.condition(), Condition::Ready);
    let cable = run.cable.borrow();
    assert_eq!((cable.connections, cable.is_open()), (1, false));
}

#[test]
fn a_printer_that_stops_answering_is_waited_for_until_a_person_says_otherwise() {
    let line = ethernet_printer(Rig::default());
    let mut run = line.run(0);
    run.set_paused(true);
    run.wait(5 * SECOND);
    run.cable.borrow_mut().printers[0].set_mute(true);
    run.set_paused(false);
    run.wait(60 * SECOND);
    run.is_stalled_by("stopped answering");
    assert_eq!(run.states(), [JobState::Pending; 3]);
    run.signal(Signal::LostXon);
    run.ends_well();
}

#[test]
fn a_pause_in_mid_job_lets_an_ethernet_printer_go() {
    let line = ethernet_printer(Rig {
        speed: Some(0.1),
        ..Rig::default()
    });
    let mut run = line.run(0);
    run.wait_for_bytes(500);
    run.set_paused(true);
    run.events.push(Event::Pause);
    run.wait(5 * SECOND);
    assert!(!run.cable.borrow().is_open());
    assert!(run.message(0).contains("the printer was paused"));
    run.set_paused(false);
    run.ends_well();
}

#[test]
fn paper_that_is_loaded_while_the_link_is_down_leads_to_the_remedy() {
    let line = Line::new("escpos-80", "socket://server:1?flow=soft", Rig::default()).with_status();
    let mut run = line.run(0);
    run.wait_for(|run| matches!(run.report(), Report::Answered(_)));
    run.set_stalled(true);
    run.wait(STALL + SECOND);
    run.is_stalled_by("The paper is out");
    run.cable.borrow_mut().is_plugged = false;
    run.cable.borrow_mut().cut();
    run.wait(SECOND);
    run.set_stalled(false);
    run.wait(SECOND);
    run.cable.borrow_mut().is_plugged = true;
    run.wait(SECOND * 20);
    run.is_stalled_by("Resume anyway");
    run.signal(Signal::LostXon);
    run.ends_well();
}

#[test]
fn a_job_that_ends_beside_a_paused_one_stays_completed_after_a_power_cut() {
    let line = Line::shared("ipp144", &[1, 4, 31]);
    let mut run = line.run(0);
    run.wait_for_bytes(100);
    run.set_paused(true);
    run.wait_for(|run| run.states()[1..] == [JobState::Completed, JobState::Printing]);
    run.set_paused(false);
    run.wait_for(|run| run.states()[2] == JobState::Completed);
    run.wait(Duration::from_millis(10));
    run.happen(Event::PowerCut);
    assert_eq!(run.states()[2], JobState::Completed);
    run.ends_well();
}
