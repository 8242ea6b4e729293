//! The paper of a job that stops halfway. Every schedule checks the feed, and these check the cut.

use std::sync::Arc;

use super::cable::Rig;
use super::cases::SECOND;
use super::{Event, Line, Run};
use crate::queue::Signal;
use crate::{JobState, lock};

/// The samples are rendered without cuts, so each cut on the paper is that of a fragment.
fn with_cutter() -> Line {
    let mut line = Line::new("escpos-80", "serial:line?flow=hard", Rig::default());
    let printer = Arc::make_mut(&mut line.printers[0]);
    printer.options.insert("cut".into(), "true".into());
    line
}

impl Run<'_> {
    fn cuts(&self) -> usize {
        self.cable.borrow().printers[0].paper().cuts()
    }

    fn cancel_first_job(&mut self) {
        let ended = lock(&self.store).end(self.jobs[0].id, JobState::Canceled, None);
        assert!(ended.unwrap());
        self.events.push(Event::Cancel);
        self.signal(Signal::Changed);
    }
}

#[test]
fn a_cancelled_job_is_cut_off_at_once_and_only_once() {
    let line = with_cutter();
    let mut run = line.run(0);
    run.wait_for_bytes(300);
    run.cancel_first_job();
    run.set_paused(true);
    run.wait(10 * SECOND);
    assert_eq!(run.cuts(), 1);
    run.happen(Event::Restart);
    run.set_paused(false);
    run.finish();
    run.check();
    assert_eq!(run.cuts(), 1);
}

#[test]
fn an_interrupted_job_is_cut_off_before_whichever_job_comes_next() {
    let line = with_cutter();
    for event in [Event::PowerCut, Event::Unplug, Event::Restart] {
        for is_cancelled in [false, true] {
            let mut run = line.run(1);
            run.wait_for_bytes(300);
            run.happen(event);
            if is_cancelled {
                run.cancel_first_job();
            }
            run.finish();
            run.check();
            assert_eq!(run.cuts(), 1, "{}", run.name());
        }
    }
}
