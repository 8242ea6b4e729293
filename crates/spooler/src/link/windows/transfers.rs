//! Writes that go on in the background, which Windows calls overlapped.
//!
//! A driver keeps a write until the printer has taken it, and may not say how much has gone if the
//! write times out. So no write has a time limit: one that blocks at paper-out stays under way.

use std::io;
use std::time::Duration;

/// An open device, with at most one write and one read under way.
pub(crate) trait Transfers {
    fn start_write(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// How many bytes the write has taken, if it ends within `wait`.
    fn finish_write(&mut self, wait: Duration) -> io::Result<Option<usize>>;

    /// Starts a read unless one is under way, and gives its bytes if it ends within `wait`.
    fn read(&mut self, wait: Duration) -> io::Result<Vec<u8>>;
}

/// The bytes that a link has accepted, and that its device has not taken yet.
#[derive(Default)]
pub(super) struct Outbox(Vec<u8>);

impl Outbox {
    /// Accepts all of `bytes`, or none while an earlier write is under way.
    pub fn write(
        &mut self,
        device: &mut impl Transfers,
        bytes: &[u8],
        wait: Duration,
    ) -> io::Result<usize> {
        if bytes.is_empty() || self.backlog(device)? > 0 {
            return Ok(0);
        }
        device.start_write(bytes)?;
        self.0 = bytes.into();
        self.advance(device, wait)?;
        Ok(bytes.len())
    }

    pub fn backlog(&mut self, device: &mut impl Transfers) -> io::Result<usize> {
        self.advance(device, Duration::ZERO)?;
        Ok(self.0.len())
    }

    /// Drops what has gone, and writes again whatever a driver has left over.
    fn advance(&mut self, device: &mut impl Transfers, wait: Duration) -> io::Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        if let Some(taken) = device.finish_write(wait)? {
            self.0.drain(..taken.min(self.0.len()));
            if !self.0.is_empty() {
                device.start_write(&self.0)?;
            }
        }
        Ok(())
    }
}

/// A driver and its printer, for the links' tests.
#[cfg(test)]
#[derive(Default)]
pub(super) struct SimulatedDevice {
    /// What the printer has taken.
    pub taken: Vec<u8>,
    pub answers: Vec<u8>,
    pub is_out_of_paper: bool,
    pub is_unplugged: bool,
    pub fails_reads: bool,
    /// The most that one write takes, for a driver that ends writes early.
    pub most_bytes: Option<usize>,
    pub under_way: Option<Vec<u8>>,
}

#[cfg(test)]
impl Transfers for SimulatedDevice {
    fn start_write(&mut self, bytes: &[u8]) -> io::Result<()> {
        assert_eq!(self.under_way.replace(bytes.into()), None);
        Ok(())
    }

    fn finish_write(&mut self, _wait: Duration) -> io::Result<Option<usize>> {
        if self.is_unplugged {
            return Err(io::ErrorKind::NotConnected.into());
        } else if self.is_out_of_paper {
            return Ok(None);
        }
        let mut bytes = self.under_way.take().expect("no write is under way");
        bytes.truncate(self.most_bytes.unwrap_or(usize::MAX));
        self.taken.extend(&bytes);
        Ok(Some(bytes.len()))
    }

    fn read(&mut self, _wait: Duration) -> io::Result<Vec<u8>> {
        if self.is_unplugged || self.fails_reads {
            return Err(io::ErrorKind::NotConnected.into());
        }
        Ok(std::mem::take(&mut self.answers))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_byte_arrives_once_through_stalls_and_short_writes() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let job: Vec<u8> = (0..2000).map(|_| random.u8(..)).collect();
            let (mut outbox, mut device) = (Outbox::default(), SimulatedDevice::default());
            let mut accepted = 0;
            while device.taken.len() < job.len() {
                device.is_out_of_paper = random.bool();
                device.most_bytes = random.bool().then(|| random.usize(..40));
                let piece = &job[accepted..job.len().min(accepted + random.usize(..100))];
                accepted += outbox.write(&mut device, piece, Duration::ZERO).unwrap();
                let backlog = outbox.backlog(&mut device).unwrap();
                assert_eq!(device.taken.len() + backlog, accepted, "seed {seed}");
            }
            assert_eq!(device.taken, job, "seed {seed}");
        }
    }
}
