//! The network face of dotline: IPP, the web page, JSON, metrics, DNS-SD and TLS. It never touches a port.
//!
//! [`Server`] is the way in. Connections wait in tokio tasks; a request is answered on a thread of its own, which
//! reads the body and calls the spooler as ordinary blocking code.

mod access;
mod body;
mod config;
mod connection;
mod dns_sd;
mod gate;
mod http;
mod intake;
mod ipp;
mod password;
mod raw_port;
mod refusal;
mod server;
mod tls;
mod web;

pub use config::{Config, IpNet, NetworkLimits};
pub use password::{hash_password, is_password_hash};
pub use server::Server;

/// Why the server cannot start or change, worded for a person.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// Entry points for the fuzz targets.
#[cfg(fuzzing)]
pub mod fuzzing {
    pub use crate::ipp::fuzz as ipp_request;
}

/// Locks `mutex`. What these mutexes guard is whole after every statement, so another thread's panic spoils nothing.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}
