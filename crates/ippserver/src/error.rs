//! Why the server cannot start or change.

/// Why the server cannot start or change, worded for a person.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    is_temporary: bool,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            is_temporary: false,
        }
    }

    pub(crate) fn temporary(message: String) -> Self {
        Self {
            message,
            is_temporary: true,
        }
    }

    /// Whether the same configuration may work later, as when another program has a port.
    pub fn is_temporary(&self) -> bool {
        self.is_temporary
    }
}
