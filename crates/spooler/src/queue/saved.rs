//! What a queue must remember of its printer across a restart, and where the store keeps it.
//!
//! It is kept under the queue's key, which holds the port's name. That name changes when a port is
//! renamed, so filler is also kept under each printer's name. An XOFF and the kinds of replies are
//! kept only under the queue's key: the printer of that name may now be another one, which would
//! never send the XON or the replies.

use std::path::Path;
use std::sync::Arc;

use crate::store::{SavedQueue, Store};
use crate::{Error, PrinterConfig};

/// The keys under which the filler of the queue `key` is stored.
pub(super) fn filler_keys(key: &str, printers: &[Arc<PrinterConfig>]) -> Vec<String> {
    let mut keys = vec![key.to_owned()];
    for printer in printers {
        // Filler means nothing to another model, a new file or a new emulator.
        if !printer.device.is_file() && !printer.device.is_virtual() {
            keys.push(format!("printer:{}:{}", printer.name, printer.model.id));
        }
    }
    keys
}

/// What is stored under the first of `keys`, with the filler of any of them.
pub(super) fn read(store: &Store, keys: &[String]) -> Result<SavedQueue, Error> {
    let mut saved = SavedQueue::default();
    for (index, key) in keys.iter().enumerate() {
        let found = store.saved_queue(key)?;
        if index == 0 {
            (saved.xoff, saved.replies) = (found.xoff, found.replies);
        }
        saved.filler = saved.filler.or(found.filler);
    }
    Ok(saved)
}

/// Moves to `key` what is stored under any other name of the same serial port.
pub(super) fn adopt_other_names(store: &Store, key: &str) -> Result<(), Error> {
    let port_of = |key: &str| Path::new(key.strip_prefix("serial:")?).canonicalize().ok();
    let Some(port) = cfg!(unix).then(|| port_of(key)).flatten() else {
        return Ok(());
    };
    for other in store.unsettled_queues()? {
        if other != key && port_of(&other).as_ref() == Some(&port) {
            store.rename_queue(&other, key)?;
        }
    }
    Ok(())
}
