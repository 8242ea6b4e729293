//! Which job prints next, among those of all the printers on a device.

use std::cmp::Reverse;
use std::sync::Arc;
use std::time::Duration;

use super::context::Context;
use crate::store::Store;
use crate::{Error, Job, PrinterConfig};

/// The first in printing order of the printers' next jobs that are rendered.
///
/// A job that was rendered for settings that have since changed is sent back to the renderers.
pub(super) fn next_job(
    now: Duration,
    store: &Store,
    context: &mut Context,
) -> Result<Option<(Job, Arc<PrinterConfig>)>, Error> {
    let mut candidates = Vec::new();
    for printer in &context.printers {
        let poll_at = context.silent.get(&printer.name);
        if poll_at.is_some_and(|&poll_at| poll_at > now) {
            continue;
        }
        let job = match store.next_to_print(&printer.name)? {
            Some(job) if !store.is_paused(&printer.name)? => job,
            _ => {
                // A printer with nothing to print is not polled, so it is no longer known to be
                // silent.
                context.silent.remove(&printer.name);
                continue;
            }
        };
        // A job may still be printing on a device that its printer has left.
        if !job.rendered || store.has_job_printing(&printer.name)? {
            continue;
        }
        if job.recipe == Some(printer.recipe_for(&job).abridged()) {
            candidates.push((job, printer.clone()));
        } else {
            store.forget_rendering(job.id)?;
            (context.on_job_change)();
        }
    }
    Ok(candidates
        .into_iter()
        .min_by_key(|(job, _)| (job.started.is_none(), Reverse(job.priority), job.id)))
}
