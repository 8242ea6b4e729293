//! How the web page changes the configuration, which this crate neither reads nor stores.

use crate::config::Origin;

/// A printer's keys, named as in the configuration file.
pub type PrinterKeys = serde_json::Map<String, serde_json::Value>;

/// Why a change is not made, worded for a person.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EditError {
    /// What was asked for is not valid.
    #[error("{0}")]
    Invalid(String),
    /// It is valid, but cannot be done as things stand.
    #[error("{0}")]
    Conflict(String),
    /// It cannot be stored.
    #[error("{0}")]
    NotStored(String),
}

/// Whoever keeps the server's configuration. See [`Server::set_editor`](crate::Server::set_editor).
///
/// The server has checked the admin password before it calls, on a thread that may block. A change
/// that succeeds is stored and in force, and one that fails has changed nothing.
pub trait Editor: Send + Sync {
    /// The keys of a printer that is served, if they can be changed.
    fn printer_keys(&self, name: &str) -> Result<PrinterKeys, EditError>;

    /// Adds a printer under a name that no other has.
    fn add_printer(&self, name: &str, keys: PrinterKeys) -> Result<(), EditError>;

    /// Replaces all the keys of a printer that is served.
    fn change_printer(&self, name: &str, keys: PrinterKeys) -> Result<(), EditError>;

    /// Removes a printer that is served.
    fn remove_printer(&self, name: &str) -> Result<(), EditError>;

    /// Closes the server to other machines, or opens it to them.
    fn set_loopback_only(&self, is_loopback_only: bool) -> Result<(), EditError>;

    /// Stores the hash of the admin password, unless there is one already.
    fn set_first_password(&self, hash: &str) -> Result<(), EditError>;

    /// Whether a printer is served only because none is configured.
    fn serves_stand_in(&self) -> bool;

    /// Whether [`Editor::set_loopback_only`] is always refused, as when a flag gives the address.
    fn has_fixed_listen(&self) -> bool {
        false
    }

    /// Whether every change to the printers is refused, as when flags give the one printer.
    fn has_fixed_printers(&self) -> bool {
        false
    }

    /// Gives a printer that is served another name. Its keys and its jobs go with it.
    fn rename_printer(&self, _name: &str, _new_name: &str) -> Result<(), EditError> {
        Err(not_offered())
    }

    /// Makes a printer that is served the default.
    fn set_default_printer(&self, _name: &str) -> Result<(), EditError> {
        Err(not_offered())
    }

    /// Adds a webhook, whose keys are named as in the configuration file.
    fn add_webhook(&self, _keys: PrinterKeys) -> Result<(), EditError> {
        Err(not_offered())
    }

    /// Removes the webhook with this [`Webhook::id`](crate::Webhook::id).
    fn remove_webhook(&self, _id: &str) -> Result<(), EditError> {
        Err(not_offered())
    }

    /// Sets [`Settings::allow_origins`](crate::Settings::allow_origins).
    fn set_allowed_origins(&self, _origins: &[Origin]) -> Result<(), EditError> {
        Err(not_offered())
    }

    /// Sets [`Settings::announce_mopria`](crate::Settings::announce_mopria).
    fn set_announce_mopria(&self, _is_announced: bool) -> Result<(), EditError> {
        Err(not_offered())
    }
}

fn not_offered() -> EditError {
    EditError::Conflict("this server cannot make that change through its API".into())
}
