//! Which waiting jobs are rendered when. Each rendering has a thread, which waits for its process.
//!
//! Every printer's next job is rendered at once, whatever else is under way. Later and held jobs
//! are rendered ahead while there are cores to spare.

use std::io;
use std::sync::Arc;

use crate::queue::Signal;
use crate::render_job::{RETRY, render};
use crate::renderings::Purpose;
use crate::shared::Shared;
use crate::{Error, Job, PrinterConfig, lock};

struct RenderPool {
    shared: Arc<Shared>,
    /// No job is rendered ahead while so many renderings are under way.
    cores: usize,
    /// The index of the printer whose jobs are next rendered ahead. They take turns.
    next_printer: usize,
}

pub(crate) fn start(shared: &Arc<Shared>) -> io::Result<()> {
    let mut pool = RenderPool {
        shared: shared.clone(),
        cores: std::thread::available_parallelism().map_or(2, |cores| cores.get().clamp(2, 4)),
        next_printer: 0,
    };
    std::thread::Builder::new()
        .name("render-pool".into())
        .spawn(move || pool.work())
        .map(drop)
}

impl RenderPool {
    fn work(&mut self) {
        while let Some(mark) = self.shared.render_wakeup.mark() {
            match self.start_next() {
                Ok(true) => {}
                Ok(false) => self.shared.render_wakeup.wait(mark),
                Err(error) => {
                    tracing::error!(%error, "cannot start to render a job");
                    std::thread::sleep(RETRY);
                }
            }
        }
    }

    /// Starts a rendering, and tells whether there was one to start.
    fn start_next(&mut self) -> Result<bool, Error> {
        let Some((job, printer)) = self.claim_job()? else {
            return Ok(false);
        };
        let (id, shared) = (job.id, self.shared.clone());
        let started = std::thread::Builder::new()
            .name("render".into())
            .spawn(move || {
                let _span = job.span().entered();
                if let Err(error) = render(&shared, &job, &printer) {
                    tracing::error!(%error, "cannot record a rendering");
                    std::thread::sleep(RETRY);
                }
                shared.renderings.release(job.id);
                shared.signal(&printer, Signal::JobReady);
                shared.render_wakeup.wake();
            });
        if started.is_err() {
            self.shared.renderings.release(id);
        }
        started?;
        Ok(true)
    }

    /// Claims the most urgent job that is not rendered, not being rendered, and may be now.
    fn claim_job(&mut self) -> Result<Option<(Job, Arc<PrinterConfig>)>, Error> {
        let (shared, renderings) = (&*self.shared, &self.shared.renderings);
        let store = lock(&shared.store);
        let printers = &shared.setup().printers;
        for printer in printers {
            if let Some(job) = store.next_to_print(&printer.name)?
                && !job.rendered
                && renderings.claim(job.id, Purpose::NextOn(printer.name.clone()))
            {
                return Ok(Some((job, printer.clone())));
            }
        }
        // A rendered job can be far larger than its document, so a full spool has no room for it.
        if renderings.count() >= self.cores || !shared.trim_spool(&store).unwrap_or(false) {
            return Ok(None);
        }
        let first = self.next_printer;
        for index in (first..first + printers.len()).map(|index| index % printers.len()) {
            let printer = &printers[index];
            for job in store.next_to_render(&printer.name, renderings.count() + 1)? {
                if renderings.claim(job.id, Purpose::Ahead) {
                    self.next_printer = index + 1;
                    return Ok(Some((job, printer.clone())));
                }
            }
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::{spooler, upload};
    use crate::{JobId, NewJob};

    #[test]
    fn each_printers_next_job_is_rendered_whatever_else_is_and_only_one_at_a_time() {
        let folder = tempfile::tempdir().unwrap();
        let spooler = spooler(folder.path());
        let mut pool = RenderPool {
            shared: spooler.0.clone(),
            cores: 1,
            next_printer: 0,
        };
        let mut submit = |printer: &str, hold, priority| -> Option<JobId> {
            let job = NewJob {
                hold,
                priority,
                ..NewJob::new(printer, "note", "ann")
            };
            let document = upload(&spooler, b"Soup").unwrap();
            spooler.submit(&job, document).unwrap();
            pool.claim_job().unwrap().map(|(job, _)| job.id)
        };
        assert_eq!(submit("panel", true, 50), Some(1));
        assert_eq!(submit("panel", false, 50), Some(2));
        assert_eq!(submit("panel", false, 60), None);
        assert_eq!(submit("two", false, 50), Some(4));
        let renderings = &spooler.0.renderings;
        assert_eq!(
            [1, 2, 4].map(|id| renderings.is_displaced(id)),
            [false, true, false]
        );
        renderings.release(2);
        assert_eq!(pool.claim_job().unwrap().unwrap().0.id, 3);
        assert!(pool.claim_job().unwrap().is_none());
    }
}
