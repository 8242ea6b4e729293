//! What must hold of the jobs and the paper after a run.

use super::cable::Wiring;
use super::sample::has_ink;
use super::{CLOSINGS, Event, QueuedJob, Run};
use crate::{JobState, lock};

impl Run<'_> {
    /// How many of a job's pages are on `paper`, whole and in order.
    pub(super) fn whole_pages(job: &QueuedJob, mut paper: &[Vec<u8>]) -> usize {
        for (count, page) in job.sample.pages.iter().enumerate() {
            match paper.windows(page.len()).position(|rows| rows == page) {
                Some(place) => paper = &paper[place + page.len()..],
                None => return count,
            }
        }
        job.sample.pages.len()
    }

    pub(super) fn is_on_paper(&self, job: &QueuedJob) -> bool {
        let paper = self.cable.borrow().paper(job.printer);
        Self::whole_pages(job, &paper) == job.sample.pages.len()
    }

    pub(super) fn state(&self, job: &QueuedJob) -> JobState {
        lock(&self.store).job(job.id).unwrap().state
    }

    /// Checks that every completed job is whole on its printer's paper.
    pub(super) fn check_completed_jobs(&self) {
        for job in &self.jobs {
            let is_due = self.state(job) == JobState::Completed && !self.excused.contains(&job.id);
            assert!(
                !is_due || self.is_on_paper(job),
                "job {} ({:?}), {} overruns, {}",
                job.id,
                lock(&self.store).job(job.id).unwrap().message,
                self.cable.borrow().printers[job.printer].overruns(),
                self.name()
            );
        }
    }

    /// Checks that each job starts well clear of the ink above it, also where that is a fragment.
    fn check_gaps(&self) {
        for job in &self.jobs {
            let model = self.line.printers[job.printer].model;
            // A job's own feed is rounded to whole rows or text lines.
            let gap = (0.9 * model.feed_mm / model.head.dot_height_mm) as usize;
            let (paper, page) = (self.cable.borrow().paper(job.printer), &job.sample.pages[0]);
            for (top, rows) in paper.windows(page.len()).enumerate() {
                let above = &paper[top.saturating_sub(gap)..top];
                let touches = rows == page && above.iter().any(|row| has_ink(row));
                assert!(!touches, "job {} touches, {}", job.id, self.name());
            }
        }
    }

    pub(super) fn check(&self) {
        self.check_completed_jobs();
        // These can lose the feed at the end of a job whose ink is whole.
        if !self.has_had(&[Event::SilentCable, Event::PrinterRestart]) {
            self.check_gaps();
        }
        let name = self.name();
        let cable = self.cable.borrow();
        // These can cut a command's name in two, which the emulator counts as a fault. So can a
        // port that closes on a status request, whose rest the next question supplies.
        let was_cut = self.has_had(&[Event::SilentCable, Event::PrinterRestart])
            || (self.line.printers[0].asks_status() && self.has_had(&CLOSINGS));
        let is_harmless = |event: &Event| match event {
            Event::Stall | Event::NetworkGap => true,
            Event::Pause => !self.line.printers[0].device.is_shared(),
            _ => false,
        };
        let may_repeat = cable.rig.wiring == Wiring::Joined || !self.events.iter().all(is_harmless);
        for (index, printer) in cable.printers.iter().enumerate() {
            assert_eq!(printer.overruns(), 0, "{name}");
            assert!(
                was_cut || printer.faults().is_empty(),
                "{:?}, {name}",
                printer.faults()
            );
            assert!(
                printer.is_at_line_start() || !self.excused.is_empty(),
                "{name}"
            );
            let (paper, mut inked_rows) = (cable.paper(index), 0);
            for job in &self.jobs {
                if job.printer == index {
                    let rows = job.sample.pages.iter().flatten();
                    inked_rows += rows.filter(|row| has_ink(row)).count();
                } else {
                    assert_eq!(Self::whole_pages(job, &paper), 0, "{name}");
                }
            }
            let printed_rows = paper.iter().filter(|row| has_ink(row)).count();
            assert!(may_repeat || printed_rows == inked_rows, "repeated, {name}");
        }
    }
}
