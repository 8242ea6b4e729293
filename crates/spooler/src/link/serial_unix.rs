//! A serial port on Unix.

use std::io;
use std::os::fd::{AsRawFd, BorrowedFd};

use dotline_raster::Parity;
use rustix::termios::{self, ControlModes, InputModes, OptionalActions};
use serialport::{SerialPort, TTYPort};

use super::{
    Link, discard_output, nonblocking_write, port_settings, read_available, read_modem_signal,
};
use crate::device::{Handshake, Readiness, SerialSettings};

pub(super) struct Serial {
    port: TTYPort,
    /// `Handshake::None` on a pty, and on adapters that have no modem signals.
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
    let serial = Serial {
        port,
        handshake: if has_modem_signals {
            settings.handshake
        } else {
            Handshake::None
        },
    };
    let descriptor = serial.descriptor();
    if !has_modem_signals {
        // A pty would stay exclusive after this process is killed. The library's file lock remains.
        termios::ioctl_tiocnxcl(descriptor)?;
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
        Ok(read_modem_signal(&mut self.port, self.handshake)?)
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
