//! Ways to a printer. No method of a link waits for the far side.

mod emulated;
mod file;
mod rfc2217;
#[cfg(unix)]
mod serial;
mod socket;
pub(crate) mod telnet;
#[cfg(target_os = "linux")]
mod usb;
#[cfg(any(windows, test))]
pub(crate) mod windows;

use std::io;

pub(crate) use emulated::VirtualPrinter;
pub use emulated::emulator_setup;

use crate::device::{Readiness, Target};
#[cfg(windows)]
use crate::win32;
use crate::{Error, PrinterConfig};

/// The two signals by which a printer's end of an RS-232 cable shows itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ModemSignals {
    pub cts: bool,
    pub dsr: bool,
}

pub(crate) trait Link {
    /// Writes what the link has room for, which may be nothing.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize>;

    /// What has come from the printer. A link that has gone gives an error.
    fn read(&mut self) -> io::Result<Vec<u8>> {
        Ok(Vec::new())
    }

    /// What CTS or DSR says, if the handshake uses one of them and the link has it.
    fn modem_readiness(&mut self) -> io::Result<Readiness> {
        Ok(Readiness::Unknown)
    }

    /// CTS and DSR, whatever the handshake, if the link has them.
    fn modem_signals(&mut self) -> io::Result<Option<ModemSignals>> {
        Ok(None)
    }

    /// False where the link reports the handshake late or not at all, so that the print speed must
    /// be kept to as well.
    fn handshake_is_reliable(&self) -> bool {
        true
    }

    /// Drops what the far side still holds from an earlier link, where that can be asked for.
    fn discard_held_bytes(&mut self) {}

    /// The written bytes that are still in the link's output queue.
    fn backlog(&mut self) -> io::Result<usize> {
        Ok(0)
    }

    /// How much backlog is normal while bytes flow.
    fn normal_backlog(&self) -> usize {
        0
    }

    /// Called when a job's last byte has left.
    fn all_sent(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl PrinterConfig {
    /// Opens the device and closes it again. Tells whether the printer is ready, if its handshake
    /// can say.
    pub fn try_device(&self) -> Result<Option<bool>, Error> {
        let readiness = open(self, &Default::default())
            .and_then(|mut link| link.modem_readiness())
            .map_err(|error| Error::Printer(error.to_string()))?;
        Ok(readiness.known())
    }
}

/// Opens a printer's device. An error's text names the cause and the remedy.
pub(crate) fn open(
    printer: &PrinterConfig,
    emulator: &VirtualPrinter,
) -> io::Result<Box<dyn Link + Send>> {
    Ok(match &printer.device.target {
        #[cfg(unix)]
        Target::Serial(path) => Box::new(serial::open(path, &printer.serial)?),
        #[cfg(windows)]
        Target::Serial(path) => Box::new(win32::com_port::open(path, &printer.serial)?),
        Target::Rfc2217(address) => Box::new(rfc2217::Rfc2217::open(address, &printer.serial)?),
        Target::Socket(address) => Box::new(socket::Socket::open(address)?),
        Target::Tcp(address) => Box::new(socket::Socket::open_printer(address)?),
        #[cfg(target_os = "linux")]
        Target::Usb(name) => Box::new(usb::Usb::open(name)?),
        #[cfg(windows)]
        Target::Usb(name) => Box::new(win32::usbprint::open(name)?),
        #[cfg(not(any(target_os = "linux", windows)))]
        Target::Usb(_) => return Err(io::ErrorKind::Unsupported.into()),
        #[cfg(windows)]
        Target::Spooler(name) => Box::new(win32::winspool::open(name)?),
        #[cfg(not(windows))]
        Target::Spooler(_) => return Err(io::ErrorKind::Unsupported.into()),
        Target::File(path) => Box::new(file::FileLink::open(path)?),
        Target::Virtual => Box::new(emulator.switch_on(printer)?),
    })
}

/// Reads what a non-blocking source has, up to a bound. Its end is an error with the text `gone`.
fn read_available(
    mut read: impl FnMut(&mut [u8]) -> io::Result<usize>,
    gone: &str,
) -> io::Result<Vec<u8>> {
    let (mut received, mut piece) = (Vec::new(), [0; 512]);
    while received.len() < 1 << 16 {
        match read(&mut piece) {
            Ok(0) => return Err(io::Error::other(gone)),
            Ok(count) => received.extend(&piece[..count]),
            Err(error) if is_temporary(&error) => break,
            Err(error) => return Err(error),
        }
    }
    Ok(received)
}

fn is_temporary(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted
    )
}

/// A write that would block has written nothing.
fn nonblocking_write(result: io::Result<usize>) -> io::Result<usize> {
    result.or_else(|error| {
        if is_temporary(&error) {
            Ok(0)
        } else {
            Err(error)
        }
    })
}
