//! Bytes in and out: sockets, request bodies and HTTP answers, all with bounds on time and size.

mod body;
mod download;
mod message;
mod socket;

pub(crate) use body::{Body, inflate};
pub(crate) use download::{attachment, with_body};
pub(crate) use message::{Response, bare_media_type, header, json, refuse, respond};
pub(crate) use socket::{ConnectionInfo, Encryption, Liveness, WriteTimeout, linger};
