//! Jobs that are moved to another printer, in the midst of the other faults.

use super::cable::Rig;
use super::{Event, Line, Run};
use crate::queue::Signal;
use crate::{JobState, lock};

const FALLBACK: &str = "fallback";

impl Run<'_> {
    /// Moves a job as the spooler does, and has its new queue start it.
    pub(super) fn move_a_job(&mut self) {
        let store = lock(&self.store);
        let job = store.job(self.jobs[self.random.usize(..self.jobs.len())].id);
        let job = job.unwrap();
        if job.moves == 0 && store.move_job(&job, FALLBACK, 1).unwrap() {
            let state = store.change_state(job.id, JobState::Pending, JobState::Printing);
            assert!(state.unwrap());
        }
        drop(store);
        self.signal(Signal::Changed);
    }

    /// A moved job is untouched by its first queue, and left no ink there unless it is marked.
    /// Gives the number of those that are not marked, and of those that are.
    fn check_moved_jobs(&self) -> [u32; 2] {
        let mut counts = [0; 2];
        for job in &self.jobs {
            let stored = lock(&self.store).job(job.id).unwrap();
            if stored.moves == 0 {
                assert_eq!(stored.state, JobState::Completed, "{}", self.name());
                continue;
            }
            let is_untouched = stored.finished.is_none() && stored.progress.pages == 0;
            assert!(is_untouched, "{stored:?}, {}", self.name());
            let paper = self.cable.borrow().paper(job.printer);
            let start = &job.sample.pages[0][..job.sample.pages[0].len().min(12)];
            let has_ink_here = paper.windows(start.len()).any(|rows| rows == start);
            assert!(stored.may_repeat || !has_ink_here, "{}", self.name());
            counts[usize::from(stored.may_repeat)] += 1;
        }
        counts
    }
}

#[test]
fn a_moved_job_is_marked_if_any_of_it_has_printed_and_the_others_still_print() {
    for (model, device) in [
        ("ipp144", "serial:line?flow=hard"),
        ("f190-24", "serial:line?flow=soft"),
        ("escpos-80", "tcp://printer"),
    ] {
        let line = Line::new(model, device, Rig::default());
        let mut counts = [0; 2];
        for seed in 0..40 {
            let mut run = line.run(seed);
            let seconds = run.expected_seconds();
            let others = [Event::Stall, Event::PowerCut, Event::Restart, Event::Unplug];
            let mut events = [Event::Move, run.random.choice(others).unwrap(), Event::Move];
            run.random.shuffle(&mut events);
            run.may_cancel = false;
            for event in events {
                run.wait_up_to(seconds / 4.0);
                run.happen(event);
            }
            run.finish();
            run.check_completed_jobs();
            let [unmarked, marked] = run.check_moved_jobs();
            counts = [counts[0] + unmarked, counts[1] + marked];
        }
        assert!(
            counts.iter().all(|&count| count >= 5),
            "{model}: {counts:?}"
        );
    }
}

#[test]
fn the_rest_of_a_job_that_is_moved_off_a_printer_without_paper_is_not_sent_there() {
    for (model, device) in [
        ("f190-24", "serial:line?flow=hard"),
        ("escpos-80", "tcp://printer"),
    ] {
        let line = Line::new(model, device, Rig::default());
        let mut run = line.run(0);
        let job = run.jobs[0].id;
        while run.cable.borrow().paper(0).is_empty() {
            run.wait_up_to(0.01);
        }
        run.set_stalled(true);
        run.wait(std::time::Duration::from_secs(30));
        let store = lock(&run.store);
        assert!(
            store
                .move_job(&store.job(job).unwrap(), FALLBACK, 1)
                .unwrap()
        );
        drop(store);
        run.signal(Signal::Changed);
        run.wait(std::time::Duration::from_secs(30));
        run.set_stalled(false);
        run.finish();
        run.check_completed_jobs();
        assert_eq!(run.check_moved_jobs(), [0, 1]);
        let paper = run.cable.borrow().paper(0);
        assert_eq!(Run::whole_pages(&run.jobs[0], &paper), 0, "{model}");
    }
}
