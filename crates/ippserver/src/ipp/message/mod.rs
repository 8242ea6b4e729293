//! IPP's binary format (RFC 8010): requests are read, and answers are written.

mod answer;
mod framing;
#[cfg(any(test, fuzzing))]
mod fuzz;
mod header;
mod request;
pub(super) mod value;

pub(super) use answer::{Answer, Attributes, Requested};
#[cfg(fuzzing)]
pub use fuzz::fuzz;
pub(super) use header::Header;
pub(super) use request::Request;
