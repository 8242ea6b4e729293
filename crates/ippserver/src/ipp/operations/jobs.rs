//! The operations that look at or change existing jobs.

use std::collections::HashSet;

use dotline_spooler::{Job, JobFilter, JobSearch};
use ipp::model::StatusCode::ClientErrorAttributesOrValuesNotSupported;

use super::call::Call;
use crate::refusal::{Refusal, Result};

pub(super) fn get_job_attributes(call: &mut Call) -> Result<()> {
    call.report_job(&call.job()?, &call.requested(&["all"])?);
    Ok(())
}

/// The jobs that `job-ids` names, each once. Without it, this printer's jobs that `filter` finds.
fn selected_jobs(call: &Call, filter: JobFilter) -> Result<Vec<Job>> {
    let Some(mut ids) = call.request.integers("job-ids")? else {
        let printer = Some(call.printer.config.name.clone());
        let (filter, mut search) = (JobFilter { printer, ..filter }, JobSearch::default());
        search.includes_moved = true;
        return Ok(call.client.spooler.search_jobs(&filter, &search)?);
    };
    let mut seen = HashSet::new();
    ids.retain(|&id| seen.insert(id));
    ids.into_iter().map(|id| call.job_by_id(id)).collect()
}

pub(super) fn get_jobs(call: &mut Call) -> Result<()> {
    let request = call.request;
    let ended = match request.text("which-jobs")? {
        None | Some("not-completed") => Some(false),
        Some("completed") => Some(true),
        Some("all") => None,
        Some(_) => {
            call.report_unsupported("which-jobs");
            return Err(Refusal::new(
                ClientErrorAttributesOrValuesNotSupported,
                "which-jobs must be not-completed, completed or all",
            ));
        }
    };
    let first_index = request.positive_integer("first-index")?.unwrap_or(1);
    let skipped = first_index.unsigned_abs() - 1;
    let limit = request.positive_integer("limit")?;
    let wants_own_jobs = request.boolean("my-jobs")?.unwrap_or(false);
    let filter = JobFilter {
        printer: None,
        user: wants_own_jobs.then(|| request.user().into()),
        ended,
        limit: limit.map(|limit| limit.unsigned_abs() + skipped),
    };
    let requested = call.requested(&["job-id", "job-uri"])?;
    for job in selected_jobs(call, filter)?.iter().skip(skipped as usize) {
        call.report_job(job, &requested);
    }
    Ok(())
}

pub(super) fn hold_job(call: &mut Call) -> Result<()> {
    if !matches!(
        call.request.text("job-hold-until")?,
        None | Some("indefinite")
    ) {
        call.report_unsupported("job-hold-until");
    }
    call.client.spooler.hold(call.own_job()?.id)?;
    Ok(())
}

pub(super) fn release_job(call: &mut Call) -> Result<()> {
    call.client.spooler.release(call.own_job()?.id)?;
    Ok(())
}

pub(super) fn cancel_job(call: &mut Call) -> Result<()> {
    call.client.spooler.cancel(call.own_job()?.id)?;
    Ok(())
}

pub(super) fn cancel_my_jobs(call: &mut Call) -> Result<()> {
    let user = call.request.user();
    let filter = JobFilter {
        user: Some(user.into()),
        ended: Some(false),
        ..JobFilter::default()
    };
    let jobs = selected_jobs(call, filter)?;
    for job in &jobs {
        call.client.require_owner(job, user)?;
    }
    // The last job is cancelled first, so that none starts to print in between.
    for job in jobs.iter().rev() {
        match call.client.spooler.cancel(job.id) {
            // A job that has just ended cannot be cancelled, and need not be.
            Ok(_) | Err(dotline_spooler::Error::NotPossible(_)) => {}
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}
