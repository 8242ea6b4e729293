//! Jobs, their store, a queue for each device, links and flow control. Nothing here knows IPP.
//!
//! [`Spooler`] is the way in. Its methods block, at worst for a write to disk unless they say
//! otherwise.

mod audience;
mod config;
mod control;
mod dates;
mod deprecated;
mod device;
mod documents;
mod error;
mod event;
mod export;
mod housekeeping;
mod installed_printer;
mod intake;
mod job;
mod link;
mod moving;
mod originals;
mod platform;
mod ports;
mod preview;
mod printer;
mod probes;
mod queue;
mod queue_thread;
mod recipe;
mod reconfiguration;
mod renaming;
mod render_job;
mod render_pool;
mod render_process;
mod renderings;
mod reserve;
mod segment_file;
mod setup;
mod shared;
mod spooler;
mod status;
mod store;
mod stream;
#[cfg(test)]
mod tests;
mod upload;
mod usb;
mod wakeup;
mod watch;
#[cfg(windows)]
mod win32;

pub use config::{QueueLimits, Settings};
#[expect(deprecated)]
pub use deprecated::{Config, emulator_hardware, emulator_settings};
pub use device::Device;
pub use documents::StoredDocument;
pub use dotline_raster::{OriginalPage, Originals};
pub use error::Error;
pub use event::{Event, EventKind, Outbox};
pub use job::{Job, JobFilter, JobId, JobKind, JobSearch, JobState, NewJob, Progress, Submission};
pub use link::emulator_setup;
pub use ports::{Port, ports, spooler_ports, usb_ports};
pub use preview::{Preview, explain_apart, paper_png, render_apart};
pub use printer::PrinterConfig;
pub use recipe::OptionMap;
pub use reconfiguration::Reconfiguration;
pub use render_process::{RENDER_COMMAND, serve_render_request};
pub use spooler::Spooler;
pub use status::{Condition, PrinterStatus, Reason, Report, Sensors, Totals};
pub use stream::JobStream;
pub use upload::Upload;

/// Entry points for the fuzz targets.
#[cfg(fuzzing)]
pub mod fuzzing {
    pub use crate::link::telnet::fuzz as telnet;
}

/// Locks `mutex`. The guarded values are valid after every statement, so poisoning by another
/// thread's panic is ignored.
fn lock<T: ?Sized>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}
