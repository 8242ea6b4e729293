//! The network face of dotline: IPP, the web page, JSON, metrics, DNS-SD and TLS. It never touches
//! a serial port.
//!
//! [`Server`] is the way in. Connections wait in tokio tasks. Each request is answered on a thread
//! of its own, which reads the body and calls the spooler as ordinary blocking code.
//!
//! The modules are declared from the top layer down. A module uses only those declared after it.

// Starting, reloading and stopping.
mod deprecated;

mod server;

// Sockets, TLS and DNS-SD.
mod listening;

// From a connection's bytes to the code that answers them.
mod raw_port;
mod routing;

// The two front ends, IPP and the web, and what they have in common.
mod ipp;
mod web;

mod intake;
mod printer_info;
mod till_status;

// Who is asking, and what they may do.
mod access;

// What all connections share.
mod state;

// Telling webhooks of events.
mod alerts;

// Reading and writing HTTP, and plain data.
mod transport;

pub mod api;
mod refusal;

mod editor;

mod config;
mod webhook;

mod error;

#[cfg(test)]
mod layers;

pub use config::{IpNet, NetworkLimits, Origin, Settings};
#[expect(deprecated)]
pub use deprecated::{Config, ExtraConfig};
pub use editor::{EditError, Editor, PrinterKeys};
pub use error::Error;
pub use server::{PreparedChange, Server};
pub use state::{LEAST_PASSWORD_CHARACTERS, hash_password, is_password_hash};
pub use webhook::Webhook;

/// Entry points for the fuzz targets.
#[cfg(fuzzing)]
pub mod fuzzing {
    pub use crate::ipp::fuzz as ipp_request;
}

/// Locks `mutex`, even if another thread panicked while holding it.
///
/// That is safe because no statement in this crate leaves guarded data half changed.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}
