//! The error for a device command that cannot be carried out.

use crate::Error;

pub(crate) fn unable(why: impl Into<String>) -> Error {
    Error::Unable(why.into())
}
