//! A serial port on Unix.

use std::ffi::OsString;
use std::io;
use std::os::fd::{AsRawFd, BorrowedFd};

use dotline_raster::Parity;
use rustix::termios::{self, ControlModes, InputModes, OptionalActions};
use serialport::{DataBits, FlowControl, SerialPort, SerialPortBuilder, StopBits, TTYPort};

use super::{Link, ModemSignals, nonblocking_write, read_available};
use crate::device::{Handshake, Readiness, SerialSettings};

pub(super) struct Serial {
    port: TTYPort,
    /// False on a pty, and on adapters that have none.
    has_modem_signals: bool,
    /// Whether the port is a USB modem to the system, as most USB ports on a printer itself are.
    /// That class of device has no CTS, which its driver reports as always high, and it reports DSR
    /// unreliably.
    is_cdc_acm: bool,
    handshake: Handshake,
}

pub(super) fn open(path: &str, settings: &SerialSettings) -> io::Result<Serial> {
    let mut port = port_settings(path, settings)
        .open_native()
        .map_err(|error| {
            io::Error::other(match error.kind() {
                _ if matches!(std::fs::exists(path), Ok(false)) => {
                    format!(
                        "The port {path} is missing: it is unplugged, or has another name (see \
                         `dotline ports`)"
                    )
                }
                serialport::ErrorKind::Io(io::ErrorKind::PermissionDenied) => {
                    format!(
                        "Permission to open {path} is denied: add the server's user to the port's \
                     group, usually dialout"
                    )
                }
                serialport::ErrorKind::NoDevice => {
                    format!("The port {path} is busy: another program has it open")
                }
                _ => format!("{path} cannot be used as a serial port: {error}"),
            })
        })?;
    let has_modem_signals = port.read_clear_to_send().is_ok();
    let driver = driver_name(path).unwrap_or_default();
    let serial = Serial {
        port,
        has_modem_signals,
        is_cdc_acm: driver == "cdc_acm",
        handshake: settings.handshake,
    };
    let descriptor = serial.descriptor();
    if !has_modem_signals {
        // A pty would stay exclusive after this process is killed. The library's file lock remains.
        termios::ioctl_tiocnxcl(descriptor)?;
    }
    #[cfg(target_os = "linux")]
    if driver == "ftdi_sio"
        && let Err(error) = crate::platform::ask_for_low_latency(descriptor)
    {
        tracing::warn!(port = path, %error, "the adapter will hold an XOFF back for up to 16 ms");
    }
    // The library leaves these as the port's last user set them.
    let mut modes = termios::tcgetattr(descriptor)?;
    modes.input_modes -= InputModes::IXANY | InputModes::INPCK;
    modes
        .input_modes
        .set(InputModes::ISTRIP, settings.framing.data_bits == 7);
    modes.control_modes -= ControlModes::HUPCL;
    let parity_is_fixed = matches!(settings.framing.parity, Parity::Mark | Parity::Space);
    #[cfg(target_os = "linux")]
    modes
        .control_modes
        .set(ControlModes::CMSPAR, parity_is_fixed);
    if parity_is_fixed && !cfg!(target_os = "linux") {
        return Err(io::Error::other("This system has no mark or space parity"));
    }
    termios::tcsetattr(descriptor, OptionalActions::Now, &modes)?;
    // The library's timeout does not bound a write.
    rustix::io::ioctl_fionbio(descriptor, true)?;
    Ok(serial)
}

/// A port's settings, all explicit, as far as the library has them. XON and XOFF are never left to
/// the system: it would also send them, into the middle of a picture, and many USB adapters ignore
/// them.
fn port_settings(path: &str, settings: &SerialSettings) -> SerialPortBuilder {
    serialport::new(path, settings.baud)
        .data_bits(if settings.framing.data_bits == 7 {
            DataBits::Seven
        } else {
            DataBits::Eight
        })
        .stop_bits(if settings.framing.stop_bits == 2 {
            StopBits::Two
        } else {
            StopBits::One
        })
        .flow_control(if settings.handshake == Handshake::Cts {
            FlowControl::Hardware
        } else {
            FlowControl::None
        })
        .parity(match settings.framing.parity {
            Parity::None => serialport::Parity::None,
            Parity::Even | Parity::Space => serialport::Parity::Even,
            Parity::Odd | Parity::Mark => serialport::Parity::Odd,
        })
}

/// Closing a port waits for queued output, for half a minute if the printer is not ready.
fn discard_output(port: &dyn SerialPort) {
    if port.bytes_to_write().is_ok_and(|bytes| bytes > 0) {
        let _ = port.clear(serialport::ClearBuffer::Output);
    }
}

/// Reads CTS or DSR, whichever `handshake` uses.
fn read_modem_signal(
    port: &mut dyn SerialPort,
    handshake: Handshake,
) -> serialport::Result<Readiness> {
    match handshake {
        Handshake::Cts => port.read_clear_to_send().map(Readiness::from),
        Handshake::Dsr => port.read_data_set_ready().map(Readiness::from),
        Handshake::XonXoff | Handshake::None => Ok(Readiness::Unknown),
    }
}

/// The name of the Linux driver behind a port.
fn driver_name(path: &str) -> Option<OsString> {
    let device = rustix::fs::stat(path).ok()?.st_rdev;
    let (major, minor) = (rustix::fs::major(device), rustix::fs::minor(device));
    let driver = std::fs::read_link(format!("/sys/dev/char/{major}:{minor}/device/driver")).ok()?;
    Some(driver.file_name()?.into())
}

impl Serial {
    #[allow(unsafe_code)]
    fn descriptor(&self) -> BorrowedFd<'_> {
        // SAFETY: the port owns the descriptor and outlives the borrow. The library offers no
        // `AsFd`.
        unsafe { BorrowedFd::borrow_raw(self.port.as_raw_fd()) }
    }
}

impl Link for Serial {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        nonblocking_write(rustix::io::write(self.descriptor(), bytes).map_err(Into::into))
    }

    fn read(&mut self) -> io::Result<Vec<u8>> {
        read_available(
            |piece| Ok(rustix::io::read(self.descriptor(), piece)?),
            "the port was unplugged",
        )
    }

    fn modem_readiness(&mut self) -> io::Result<Readiness> {
        if !self.has_modem_signals || (self.is_cdc_acm && self.handshake == Handshake::Cts) {
            return Ok(Readiness::Unknown);
        }
        Ok(read_modem_signal(&mut self.port, self.handshake)?)
    }

    fn modem_signals(&mut self) -> io::Result<Option<ModemSignals>> {
        if !self.has_modem_signals || self.is_cdc_acm {
            return Ok(None);
        }
        let bits = crate::platform::modem_bits(self.descriptor())?;
        Ok(Some(ModemSignals {
            cts: bits & libc::TIOCM_CTS != 0,
            dsr: bits & libc::TIOCM_DSR != 0,
        }))
    }

    fn handshake_is_reliable(&self) -> bool {
        !(self.is_cdc_acm && matches!(self.handshake, Handshake::Cts | Handshake::Dsr))
    }

    fn backlog(&mut self) -> io::Result<usize> {
        Ok(self.port.bytes_to_write()? as usize)
    }
}

impl Drop for Serial {
    fn drop(&mut self) {
        discard_output(&self.port);
    }
}
