//! A document on its way to disk, and the room that it takes in the spool.

use std::io::{BufWriter, Seek, SeekFrom, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use tempfile::{NamedTempFile, TempPath};

use crate::shared::Shared;
use crate::{Error, JobId, lock};

/// A document on its way to disk. Dropping it leaves nothing behind.
pub struct Upload {
    file: BufWriter<NamedTempFile>,
    reservation: Reservation,
}

/// A whole document that is synced, and is not yet part of a job.
pub(crate) struct Received {
    pub path: TempPath,
    reservation: Reservation,
}

/// Counts an upload against the spool's limit, and keeps its job from timing out or being forgotten
/// for its sake.
struct Reservation {
    shared: Arc<Shared>,
    job: Option<JobId>,
    bytes: u64,
    may_overfill: bool,
}

impl Upload {
    pub(crate) fn start(shared: &Arc<Shared>, job: Option<JobId>) -> Result<Self, Error> {
        let file = BufWriter::new(NamedTempFile::new_in(shared.folder.incoming())?);
        lock(&shared.receiving_jobs).extend(job);
        let reservation = Reservation {
            shared: shared.clone(),
            job,
            bytes: 0,
            may_overfill: false,
        };
        Ok(Self { file, reservation })
    }

    /// Adds the next bytes. If a limit refuses them, none of them is added.
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.reservation.grow(bytes.len() as u64)?;
        Ok(self.file.write_all(bytes)?)
    }

    /// The bytes so far.
    pub fn bytes(&self) -> u64 {
        self.reservation.bytes
    }

    /// From now on a full spool does not refuse this document.
    pub(crate) fn allow_overfill(&mut self) {
        self.reservation.may_overfill = true;
    }

    /// Removes the last `bytes`.
    pub(crate) fn take_back(&mut self, bytes: u64) -> Result<(), Error> {
        self.reservation.shrink(bytes.min(self.bytes()));
        self.file.seek(SeekFrom::Start(self.reservation.bytes))?;
        Ok(self.file.get_ref().as_file().set_len(self.bytes())?)
    }

    pub(crate) fn finish(mut self) -> Result<Received, Error> {
        self.file.flush()?;
        let (folder, file) = (&self.reservation.shared.folder, self.file.get_ref());
        folder.sync_file(file.as_file(), file.path())?;
        let (file, _empty_buffer) = self.file.into_parts();
        Ok(Received {
            path: file.into_temp_path(),
            reservation: self.reservation,
        })
    }
}

impl Received {
    pub fn bytes(&self) -> u64 {
        self.reservation.bytes
    }
}

impl Reservation {
    fn grow(&mut self, bytes: u64) -> Result<(), Error> {
        let setup = self.shared.setup();
        let total = self.bytes + bytes;
        if total > setup.limits.document_bytes() {
            return Err(Error::TooLarge(setup.limits.document_mib));
        }
        if total > setup.spool_bytes() {
            return Err(Error::LargerThanSpool(setup.spool_mib));
        }
        let store = lock(&self.shared.store);
        match self.shared.make_room(&store, bytes, self.job) {
            Err(Error::SpoolFull(_)) if self.may_overfill => {}
            outcome => outcome?,
        }
        self.shared
            .uploaded_bytes
            .fetch_add(bytes, Ordering::SeqCst);
        self.bytes = total;
        Ok(())
    }

    fn shrink(&mut self, bytes: u64) {
        self.shared
            .uploaded_bytes
            .fetch_sub(bytes, Ordering::SeqCst);
        self.bytes -= bytes;
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.shrink(self.bytes);
        let mut receiving = lock(&self.shared.receiving_jobs);
        if let Some(place) = receiving.iter().position(|&job| Some(job) == self.job) {
            receiving.swap_remove(place);
        }
    }
}
