//! A printer that is asked: nothing but its confirmation completes a job.

use super::cable::Rig;
use super::cases::{SECOND, ethernet_printer};
use super::{Event, Line, Run};
use crate::JobState;
use crate::queue::Signal;

/// An Ethernet printer that acknowledges whole jobs which it has no room to print.
fn roomy() -> Rig {
    Rig {
        interface_bytes: 64 << 10,
        ..Rig::default()
    }
}

impl Run<'_> {
    fn checks_that_nothing_completes(&mut self) {
        self.wait(120 * SECOND);
        assert!(!self.states().contains(&JobState::Completed));
    }

    /// Gives the printer bytes from another till, for as long as it has room.
    fn another_till_sends(&mut self, bytes: &[u8]) {
        let printer = &mut self.cable.borrow_mut().printers[0];
        printer.receive(self.now, &bytes[..bytes.len().min(printer.room())]);
    }
}

#[test]
fn after_a_crash_without_paper_the_printer_is_asked_before_it_gets_filler() {
    let line = ethernet_printer(roomy());
    let mut run = line.run_samples(0, 1);
    run.wait_for_bytes(300);
    run.set_stalled(true);
    for _ in 0..3 {
        run.wait(SECOND);
        run.happen(Event::PowerCut);
        run.wait(5 * SECOND);
        run.is_stalled_by("The paper is out");
    }
    run.checks_that_nothing_completes();
    run.set_stalled(false);
    run.ends_well();
}

#[test]
fn a_restart_does_not_forget_that_a_printer_answers() {
    let line = ethernet_printer(roomy());
    let mut run = line.run(0);
    run.wait_for_bytes(300);
    run.set_stalled(true);
    run.another_till_sends(&[0; 4096]);
    run.happen(Event::PowerCut);
    run.checks_that_nothing_completes();
    run.is_stalled_by("stopped answering");
    run.set_stalled(false);
    run.ends_well();
}

#[test]
fn a_printer_that_is_replaced_by_a_mute_one_is_forced_on_only_once() {
    let line = ethernet_printer(Rig::default());
    let mut run = line.run(0);
    run.wait_for(|run| run.states()[0] == JobState::Completed);
    run.cable.borrow_mut().printers[0].set_mute(true);
    run.happen(Event::PowerCut);
    run.wait(30 * SECOND);
    run.is_stalled_by("stopped answering");
    run.signal(Signal::LostXon);
    run.wait_for(|run| run.states()[1] == JobState::Printing);
    run.happen(Event::PowerCut);
    run.ends_well();
}

#[test]
fn neither_automatic_status_nor_a_raw_jobs_own_questions_confirm_a_job() {
    let automatic = Rig {
        has_automatic_status: true,
        ..roomy()
    };
    let lines = [
        ethernet_printer(automatic),
        ethernet_printer(roomy()).with_raw_jobs(),
    ];
    for line in &lines {
        for (first_sample, tenths) in (0..6).flat_map(|one| [1, 3, 6, 9].map(|at| (one, at))) {
            let mut run = line.run_samples(0, first_sample);
            run.wait(SECOND * tenths / 10);
            run.set_stalled(true);
            run.wait(20 * SECOND);
            run.check_completed_jobs();
            run.is_stalled_by("The paper is out");
            run.set_stalled(false);
            run.ends_well();
        }
    }
}

#[test]
fn a_printer_that_another_till_has_disabled_prints_and_confirms() {
    let lines = [
        ethernet_printer(Rig::default()),
        ethernet_printer(Rig::default()).with_raw_jobs(),
    ];
    for line in &lines {
        let mut run = line.run(0);
        run.set_paused(true);
        run.another_till_sends(b"\x1b=\x02");
        run.set_paused(false);
        run.ends_well();
        assert!(run.queue().context.inquiry.settled_byte().is_some());
    }
}

#[test]
fn a_printer_that_is_switched_off_for_a_new_roll_gets_its_page_again() {
    let line = Line::new("escpos-80", "serial:line?flow=none", Rig::default()).with_status();
    for tenths in 1..40 {
        // These pages are text, and far shorter than the usual distance between two marks.
        let mut run = line.run_samples(0, 2);
        run.wait(SECOND * tenths / 10);
        run.set_stalled(true);
        run.wait(3 * SECOND);
        run.happen(Event::PrinterRestart);
        run.set_stalled(false);
        run.ends_well();
    }
}
