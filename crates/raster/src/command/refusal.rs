//! The error for a device command that cannot be carried out.

use crate::Error;

pub(crate) fn unable(why: impl Into<String>) -> Error {
    Error::Unable(why.into())
}

/// The error for a command that cannot be undone, and has not been confirmed.
pub(crate) fn unconfirmed(what_it_does: &str) -> Error {
    unable(format!("{what_it_does}; add --confirm"))
}
