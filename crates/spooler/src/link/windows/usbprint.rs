//! `usb:` on Windows, a USB printer behind the `usbprint` driver.

use std::io;
use std::time::{Duration, Instant};

use super::transfers::{Outbox, Transfers};
use crate::link::Link;
use crate::usb::{GONE, TRANSFER_BYTES};

/// A printer that cannot answer fails every read, and each failure costs a look at the system's
/// list of devices. So the next read waits this long, which is well within the time for an answer.
const READ_RETRY: Duration = Duration::from_millis(500);

/// What a USB printer has beside its transfers.
pub(crate) trait Printer: Transfers {
    /// Whether the system still lists it.
    fn is_attached(&self) -> bool;
}

pub(crate) struct UsbPrint<P> {
    printer: P,
    outbox: Outbox,
    read_failed_at: Option<Instant>,
}

impl<P: Printer> UsbPrint<P> {
    pub fn new(printer: P) -> Self {
        Self {
            printer,
            outbox: Outbox::default(),
            read_failed_at: None,
        }
    }

    /// The driver has many codes for a printer that is gone, so the list decides.
    fn explain(&self, error: io::Error) -> io::Error {
        if self.printer.is_attached() {
            error
        } else {
            io::Error::other(GONE)
        }
    }
}

impl<P: Printer> Link for UsbPrint<P> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let bytes = &bytes[..bytes.len().min(TRANSFER_BYTES)];
        let written = self.outbox.write(&mut self.printer, bytes, Duration::ZERO);
        written.map_err(|error| self.explain(error))
    }

    fn read(&mut self) -> io::Result<Vec<u8>> {
        let is_recent = |time: Instant| time.elapsed() < READ_RETRY;
        if self.read_failed_at.is_some_and(is_recent) {
            return Ok(Vec::new());
        }
        match self.printer.read(Duration::ZERO) {
            Ok(received) => Ok(received),
            Err(_) if self.printer.is_attached() => {
                self.read_failed_at = Some(Instant::now());
                Ok(Vec::new())
            }
            Err(_) => Err(io::Error::other(GONE)),
        }
    }

    fn backlog(&mut self) -> io::Result<usize> {
        let backlog = self.outbox.backlog(&mut self.printer);
        backlog.map_err(|error| self.explain(error))
    }

    fn normal_backlog(&self) -> usize {
        TRANSFER_BYTES
    }
}

#[cfg(test)]
mod tests {
    use super::super::transfers::SimulatedDevice;
    use super::*;

    impl Printer for SimulatedDevice {
        fn is_attached(&self) -> bool {
            !self.is_unplugged
        }
    }

    #[test]
    fn a_printer_without_paper_keeps_one_transfer_and_still_answers() {
        let mut link = UsbPrint::new(SimulatedDevice::default());
        let job = vec![7; TRANSFER_BYTES + 10];
        link.printer.is_out_of_paper = true;
        assert_eq!(link.write(&job).unwrap(), TRANSFER_BYTES);
        assert_eq!(link.write(&job[TRANSFER_BYTES..]).unwrap(), 0);
        assert_eq!(link.backlog().unwrap(), TRANSFER_BYTES);
        link.printer.answers.push(0x72);
        assert_eq!(link.read().unwrap(), [0x72]);

        link.printer.is_out_of_paper = false;
        assert_eq!(link.write(&job[TRANSFER_BYTES..]).unwrap(), 10);
        assert_eq!(link.backlog().unwrap(), 0);
        assert_eq!(link.printer.taken, job);
    }

    #[test]
    fn a_printer_that_cannot_answer_prints_on() {
        let mut link = UsbPrint::new(SimulatedDevice::default());
        link.printer.fails_reads = true;
        assert_eq!(link.read().unwrap(), b"");
        link.write(b"one").unwrap();
        assert_eq!(link.printer.taken, b"one");
    }

    #[test]
    fn a_printer_that_is_unplugged_is_noticed_idle_or_not() {
        let mut link = UsbPrint::new(SimulatedDevice::default());
        link.printer.is_unplugged = true;
        assert_eq!(link.read().unwrap_err().to_string(), GONE);
        assert_eq!(link.write(b"one").unwrap_err().to_string(), GONE);
        assert_eq!(link.backlog().unwrap_err().to_string(), GONE);
    }
}
