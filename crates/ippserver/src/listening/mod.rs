//! Being found and being reached: DNS-SD, listening sockets, and the connections on them.

mod connection;
mod dns_sd;
mod listener;
mod rejection;

pub(crate) use connection::serve as serve_http;
pub(crate) use dns_sd::Announcer;
pub(crate) use listener::{BoundPort, Listener};
