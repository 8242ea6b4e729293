//! Serial printers as their manuals describe them: bytes to paper, a finite buffer, a handshake.
//!
//! This crate shares no code or constants with the drivers, so that it can disagree with them. It
//! has no I/O and no clock: the caller brings the bytes and the time.

mod address;
mod barcode;
mod code_page;
mod font;
mod language;
mod line_buffer;
mod mechanism;
mod model;
mod paper;
mod printer;
mod status;
mod style;
#[cfg(test)]
mod tests;

pub use mechanism::Fault;
pub use model::Hardware;
pub use paper::Paper;
pub use printer::{Printer, Settings, decode, decode_with};

/// Why there is no emulator, or no paper.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No model has this id.
    #[error("there is no emulator for the model {0:?}")]
    UnknownModel(String),
    /// A setting that the model does not have.
    #[error("this model cannot be set to that {0}")]
    Setting(&'static str),
    /// The bytes hold something that the manual does not allow.
    #[error(transparent)]
    Fault(#[from] Fault),
}
