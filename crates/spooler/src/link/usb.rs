//! `usb:`, a USB printer behind Linux's `usblp` driver.
//!
//! The driver has one transfer under way at a time. A write only starts it, a printer that is full
//! or out of paper leaves it waiting, and closing the device drops it.

use std::fmt::Display;
use std::io;
use std::os::fd::OwnedFd;
use std::path::Path;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{FileType, Mode, OFlags};
use rustix::io::Errno;
use rustix::termios::{self, OptionalActions};

use super::Link;
use crate::usb::{GONE, TRANSFER_BYTES, UsbName};

/// The major number of the device files that `usblp` makes.
const USB_MAJOR: u32 = 180;
/// The driver does not say that a transfer has failed, and may take a part of this time to notice
/// that the printer is gone. A printer that can be read shows it at once, by a read that fails.
const UNPLUG_TIME: Duration = Duration::from_millis(500);

pub(super) struct Usb {
    device: OwnedFd,
    /// False once a read has failed.
    can_answer: bool,
    /// The size of the transfer that was under way at the last look.
    transfer_bytes: usize,
    transfer_ended_at: Option<Instant>,
}

impl Usb {
    pub fn open(name: &UsbName) -> io::Result<Self> {
        let path = name.locate()?;
        let device = open_device(&path).map_err(|error| {
            let path = path.display();
            match error {
                Errno::NOENT | Errno::NODEV | Errno::NXIO => name.missing(),
                Errno::ACCESS | Errno::PERM => io::Error::other(format!(
                    "Permission to open {path} is denied: add the server's user to the printer's \
                     group, usually lp"
                )),
                Errno::ROFS | Errno::ISDIR => not_a_printer(&path),
                Errno::BUSY => io::Error::other(format!(
                    "The USB printer {path} is busy: another program has it open"
                )),
                _ => io::Error::other(format!("{path} cannot be used as a USB printer: {error}")),
            }
        })?;
        check_kind(&device, &path)?;
        Ok(Self {
            device,
            can_answer: true,
            transfer_bytes: 0,
            transfer_ended_at: None,
        })
    }

    fn is_transfer_under_way(&self) -> io::Result<bool> {
        let mut watched = [PollFd::new(&self.device, PollFlags::OUT)];
        rustix::io::retry_on_intr(|| poll(&mut watched, Some(&Timespec::default())))?;
        let events = watched[0].revents();
        if events.intersects(PollFlags::HUP | PollFlags::ERR) {
            return Err(io::Error::other(GONE));
        }
        Ok(!events.contains(PollFlags::OUT))
    }
}

impl Link for Usb {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match rustix::io::write(&self.device, &bytes[..bytes.len().min(TRANSFER_BYTES)]) {
            Ok(written) => {
                self.transfer_bytes = written;
                Ok(written)
            }
            Err(Errno::AGAIN | Errno::INTR) => Ok(0),
            Err(error) => Err(explain(error)),
        }
    }

    fn read(&mut self) -> io::Result<Vec<u8>> {
        let mut received = vec![0; 1024];
        // No bytes is not the end here. Many printers answer with an empty packet.
        let count = match rustix::io::read(&self.device, &mut received[..]) {
            Ok(count) => count,
            Err(Errno::AGAIN | Errno::INTR) => 0,
            // The driver gives `EINVAL` for a printer that cannot answer, and `EIO` for a failed
            // transfer, which with some printers is every read. Such a printer still prints. If the
            // printer is gone instead, the driver soon reports that.
            Err(Errno::INVAL | Errno::IO) => {
                self.can_answer = false;
                0
            }
            Err(error) => return Err(explain(error)),
        };
        received.truncate(count);
        Ok(received)
    }

    fn backlog(&mut self) -> io::Result<usize> {
        if self.is_transfer_under_way()? {
            return Ok(self.transfer_bytes);
        }
        if std::mem::take(&mut self.transfer_bytes) > 0 {
            self.transfer_ended_at = Some(Instant::now());
        }
        // The last byte counts as under way until an unplugged printer would have been noticed.
        let is_recent = |time: Instant| time.elapsed() < UNPLUG_TIME;
        let is_in_doubt = !self.can_answer && self.transfer_ended_at.is_some_and(is_recent);
        Ok(usize::from(is_in_doubt))
    }

    fn normal_backlog(&self) -> usize {
        TRANSFER_BYTES
    }
}

fn open_device(path: &Path) -> Result<OwnedFd, Errno> {
    let flags = OFlags::RDWR | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
    rustix::fs::open(path, flags, Mode::empty())
}

/// Refuses what would take a job and lose it. A pty passes, so that an emulator can stand in.
fn check_kind(device: &OwnedFd, path: &Path) -> io::Result<()> {
    let path = path.display();
    let about = rustix::fs::fstat(device)?;
    if FileType::from_raw_mode(about.st_mode) != FileType::CharacterDevice {
        return Err(io::Error::other(format!(
            "{path} is a file, not a USB printer: remove it if a program has left it there, or \
             use file:{path}"
        )));
    }
    if rustix::fs::major(about.st_rdev) == USB_MAJOR {
        return Ok(());
    }
    let Ok(mut modes) = termios::tcgetattr(device) else {
        return Err(not_a_printer(&path));
    };
    if crate::platform::modem_bits(device).is_ok() {
        return Err(io::Error::other(format!(
            "{path} is a serial port, not a USB printer: use serial:{path}"
        )));
    }
    modes.make_raw();
    Ok(termios::tcsetattr(device, OptionalActions::Now, &modes)?)
}

fn not_a_printer(path: &impl Display) -> io::Error {
    io::Error::other(format!("{path} is not a USB printer (see `dotline ports`)"))
}

fn explain(error: Errno) -> io::Error {
    match error {
        Errno::NODEV | Errno::IO => io::Error::other(GONE),
        _ => error.into(),
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn usb(device: impl Into<OwnedFd>) -> Usb {
        Usb {
            device: device.into(),
            can_answer: true,
            transfer_bytes: 0,
            transfer_ended_at: None,
        }
    }

    #[test]
    fn a_read_that_fails_is_no_unplugged_printer() {
        // Nothing is at address 0, so this file gives EIO as the driver does, and stays usable.
        let device = std::fs::File::open("/proc/self/mem").unwrap();
        assert_eq!(rustix::io::read(&device, &mut [0][..]), Err(Errno::IO));
        let mut link = usb(device);
        assert_eq!(link.read().unwrap(), b"");
        assert_eq!(link.backlog().unwrap(), 0);
        assert!(!link.can_answer);
    }

    #[test]
    fn a_device_that_hangs_up_is_one() {
        let (reader, mut writer) = io::pipe().unwrap();
        writer.write_all(b"\x12").unwrap();
        drop(writer);
        let mut link = usb(reader);
        assert_eq!(link.read().unwrap(), b"\x12");
        assert_eq!(link.backlog().unwrap_err().to_string(), GONE);
    }
}
