//! "Resume anyway", rightly and wrongly pressed.

use super::cable::{Rig, Wiring};
use super::cases::{SECOND, ethernet_printer};
use super::{Event, Line, Run};
use crate::JobState;
use crate::queue::Signal;

impl Run<'_> {
    /// Which jobs say that they were forced on.
    fn warnings(&self) -> [bool; 3] {
        [0, 1, 2].map(|job| self.message(job).contains("may be incomplete"))
    }

    fn force_on(&mut self) {
        self.wait(30 * SECOND);
        self.signal(Signal::LostXon);
    }

    fn wait_for_completion(&mut self) {
        self.wait_for(|run| run.states() == [JobState::Completed; 3]);
    }
}

fn with_xon_xoff() -> Line {
    Line::new("ft190", "serial:line?flow=soft", Rig::default())
}

#[test]
fn every_job_that_is_forced_past_an_xoff_says_so_also_after_a_restart() {
    let line = with_xon_xoff();
    let mut run = line.run(0);
    run.wait_for_bytes(100);
    run.set_stalled(true);
    run.force_on();
    run.wait_for_completion();
    assert!(!run.is_on_paper(&run.jobs[0]));
    run.happen(Event::PowerCut);
    assert_eq!(run.warnings(), [true; 3]);
}

#[test]
fn once_the_printer_is_heard_the_later_jobs_say_nothing() {
    let line = with_xon_xoff();
    let mut run = line.run(0);
    run.wait_for_bytes(100);
    run.set_stalled(true);
    run.force_on();
    run.wait(SECOND / 50);
    run.set_stalled(false);
    run.ends_well();
    assert_eq!(run.warnings(), [true, false, false]);
}

#[test]
fn a_job_that_is_forced_on_a_silent_or_absent_printer_says_so() {
    let rig = Rig {
        wiring: Wiring::Separate,
        ..Rig::default()
    };
    let lines = [
        Line::new("escpos-80", "serial:line?flow=none", Rig::default()).with_status(),
        Line::new("ft190", "serial:line?flow=none", rig),
    ];
    for line in &lines {
        let mut run = line.run(0);
        run.wait_for_bytes(100);
        run.cable.borrow_mut().is_connected = false;
        run.force_on();
        run.wait_for_completion();
        assert_eq!(run.warnings(), [true; 3], "{}", line.name());
    }
}

#[test]
fn a_forced_resume_that_overrules_nothing_leaves_no_warning() {
    let line = with_xon_xoff();
    let mut run = line.run(0);
    run.wait_for_bytes(100);
    run.signal(Signal::LostXon);
    run.ends_well();
    assert_eq!(run.warnings(), [false; 3]);

    // A printer that says why it has stopped is waited for all the same.
    let line = ethernet_printer(Rig::default());
    let mut run = line.run(0);
    run.wait_for_bytes(100);
    run.set_stalled(true);
    run.force_on();
    run.wait(30 * SECOND);
    run.set_stalled(false);
    run.ends_well();
    assert_eq!(run.warnings(), [false; 3]);
}
