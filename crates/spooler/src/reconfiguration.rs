//! Changing the configuration in two steps, so that a caller can check all parts of a change before
//! it applies any.

use std::sync::{Arc, MutexGuard};

use crate::queue::Signal;
use crate::queue_thread::QueueThread;
use crate::recipe::ADDRESS;
use crate::setup::Setup;
use crate::shared::Shared;
use crate::store::Store;
use crate::{Error, Settings, lock, probes};

/// A configuration that is checked and not yet in force. Dropping it leaves the spooler as it was.
#[must_use = "nothing changes until it is applied"]
pub struct Reconfiguration {
    pub(crate) shared: Arc<Shared>,
    setup: Setup,
}

impl Reconfiguration {
    /// Does all that can fail. A new printer's row and its idle queue do nothing until the change
    /// is applied.
    pub(crate) fn prepare(shared: &Arc<Shared>, settings: &Settings) -> Result<Self, Error> {
        let setup = Setup::new(settings)?;
        let store = lock(&shared.store);
        store.transaction(|| {
            for printer in &setup.printers {
                store.add_printer(&printer.name)?;
            }
            Ok(())
        })?;
        drop(store);
        for printer in &setup.printers {
            start_queue(shared, printer.queue_key())?;
            if printer.probe_interval.is_some() {
                probes::start(shared)?;
            }
        }
        Ok(Self {
            shared: shared.clone(),
            setup,
        })
    }

    /// Puts the new printers and limits in force. A job that is printing finishes first, unless it
    /// is stalled. The jobs of a printer that has gone stay in the store, and print if its name
    /// comes back.
    pub fn apply(self) {
        let shared = self.shared.clone();
        self.put_in_force(lock(&shared.store));
    }

    pub(crate) fn put_in_force(self, store: MutexGuard<Store>) {
        let shared = self.shared;
        let setup = Arc::new(self.setup);
        if let Err(error) = store.settle_renaming(|name| setup.printer(name).is_ok()) {
            tracing::error!(%error, "cannot give a renamed printer its jobs");
        }
        // A waiting job's address may belong to a configured printer from now on.
        if let Err(error) = store.forget_renderings_with(ADDRESS) {
            tracing::error!(%error, "cannot check the waiting jobs' addresses");
        }
        for printer in &setup.printers {
            if let Err(error) = store.respell_printer(&printer.name) {
                tracing::error!(%error, "cannot give a printer its waiting jobs");
            }
        }
        *lock(&shared.setup) = setup.clone();
        for (key, queue) in lock(&shared.queues).iter() {
            let printers = setup.printers.iter();
            let own = printers.filter(|printer| printer.queue_key() == *key);
            queue.signal(Signal::Printers(own.cloned().collect()));
        }
        drop(store);
        shared.wake_workers();
    }
}

/// Starts the queue for `key`, unless it runs already or the spooler has stopped.
fn start_queue(shared: &Arc<Shared>, key: String) -> Result<(), Error> {
    let mut queues = lock(&shared.queues);
    if queues.contains_key(&key) || shared.render_wakeup.is_stopped() {
        return Ok(());
    }
    let (weak, own_key) = (Arc::downgrade(shared), key.clone());
    let on_job_change = move || {
        let Some(shared) = weak.upgrade() else {
            return;
        };
        shared.wake_workers();
        // The job's printer may have moved to another device while the job was printing.
        for (key, queue) in lock(&shared.queues).iter() {
            if *key != own_key {
                queue.signal(Signal::JobReady);
            }
        }
    };
    let (store, watcher) = (shared.store.clone(), shared.housekeeping_wakeup.clone());
    let queue = QueueThread::start(key.clone(), store, watcher, on_job_change)?;
    queues.insert(key, queue);
    Ok(())
}
