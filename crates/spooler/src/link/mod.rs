//! Ways to a printer. No method of a link waits for the far side.

mod emulated;
mod file;
mod rfc2217;
#[cfg_attr(unix, path = "serial_unix.rs")]
#[cfg_attr(windows, path = "serial_windows.rs")]
mod serial;
mod socket;
pub(crate) mod telnet;

use std::io;

pub(crate) use emulated::VirtualPrinter;
pub use emulated::emulator_settings;

use crate::PrinterConfig;
use crate::device::{Handshake, LineSettings, Target};
use serialport::{DataBits, FlowControl, Parity, SerialPort, SerialPortBuilder, StopBits};

pub(crate) trait Link {
    /// Writes what the link has room for, which may be nothing.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize>;

    /// What has come from the printer. A link that has gone gives an error.
    fn read(&mut self) -> io::Result<Vec<u8>> {
        Ok(Vec::new())
    }

    /// The modem line that the handshake uses, if it uses one and the link has it.
    fn modem_ready(&mut self) -> io::Result<Option<bool>> {
        Ok(None)
    }

    /// The written bytes that the link has not seen off.
    fn backlog(&mut self) -> io::Result<usize> {
        Ok(0)
    }

    /// How much backlog is normal while bytes flow.
    fn slack(&self) -> usize {
        0
    }

    /// Everything has been sent, for now.
    fn rest(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Opens a printer's device. An error's text names the cause and the remedy.
pub(crate) fn open(
    printer: &PrinterConfig,
    emulator: &VirtualPrinter,
) -> io::Result<Box<dyn Link>> {
    Ok(match &printer.device.target {
        Target::Serial(path) => Box::new(serial::open(path, &printer.line)?),
        Target::Rfc2217(address) => Box::new(rfc2217::Rfc2217::open(address, &printer.line)?),
        Target::Socket(address) => Box::new(socket::Socket::open(address)?),
        Target::File(path) => Box::new(file::Appended::open(path)?),
        Target::Virtual => Box::new(emulator.switch_on(printer)?),
    })
}

/// A port's settings, all explicit, as far as the library has them. XON and XOFF are never left to the system: it
/// would also send them, into the middle of a picture, and many USB adapters ignore them.
fn port_settings(path: &str, line: &LineSettings) -> SerialPortBuilder {
    use dotline_raster::Parity as Wanted;
    serialport::new(path, line.baud)
        .data_bits(if line.framing.data_bits == 7 {
            DataBits::Seven
        } else {
            DataBits::Eight
        })
        .stop_bits(if line.framing.stop_bits == 2 {
            StopBits::Two
        } else {
            StopBits::One
        })
        .flow_control(if line.handshake == Handshake::Cts {
            FlowControl::Hardware
        } else {
            FlowControl::None
        })
        .parity(match line.framing.parity {
            Wanted::None => Parity::None,
            Wanted::Even | Wanted::Space => Parity::Even,
            Wanted::Odd | Wanted::Mark => Parity::Odd,
        })
}

/// Closing a port waits for queued output, for half a minute if the printer is not ready.
fn discard_output(port: &dyn SerialPort) {
    if port.bytes_to_write().is_ok_and(|bytes| bytes > 0) {
        let _ = port.clear(serialport::ClearBuffer::Output);
    }
}

/// The modem line that `handshake` uses.
fn modem_line(port: &mut dyn SerialPort, handshake: Handshake) -> serialport::Result<Option<bool>> {
    match handshake {
        Handshake::Cts => port.read_clear_to_send().map(Some),
        Handshake::Dsr => port.read_data_set_ready().map(Some),
        Handshake::XonXoff | Handshake::None => Ok(None),
    }
}

/// Reads what a non-blocking source has, up to a bound. Its end is an error with the text `gone`.
fn read_available(
    mut read: impl FnMut(&mut [u8]) -> io::Result<usize>,
    gone: &str,
) -> io::Result<Vec<u8>> {
    let (mut heard, mut piece) = (Vec::new(), [0; 512]);
    while heard.len() < 1 << 16 {
        match read(&mut piece) {
            Ok(0) => return Err(io::Error::other(gone)),
            Ok(count) => heard.extend(&piece[..count]),
            Err(error) if is_later(&error) => break,
            Err(error) => return Err(error),
        }
    }
    Ok(heard)
}

fn is_later(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted
    )
}

/// A write that would block has written nothing.
fn written(result: io::Result<usize>) -> io::Result<usize> {
    result.or_else(|error| if is_later(&error) { Ok(0) } else { Err(error) })
}
