//! A COM port on Windows.

use std::io::{self, Read, Write};
use std::os::windows::io::AsRawHandle;
use std::time::Duration;

use dotline_raster::Parity;
use serialport::{COMPort, SerialPort};
use windows_sys::Win32::Devices::Communication::{
    DCB, GetCommModemStatus, GetCommState, MARKPARITY, MS_CTS_ON, MS_DSR_ON, SPACEPARITY,
    SetCommState,
};

use super::{Link, ModemSignals, discard_output, port_settings, read_modem_signal};
use crate::device::{Handshake, Readiness, SerialSettings};

/// A Windows driver may keep a write until it has left, and does not say how much of it went if it
/// times out. So the handshake is read here and never left to the driver, and a write has all the
/// time that its few bytes can need.
const WRITE_TIME: Duration = Duration::from_secs(10);

pub(super) struct Serial {
    port: COMPort,
    has_modem_signals: bool,
    handshake: Handshake,
}

pub(super) fn open(path: &str, settings: &SerialSettings) -> io::Result<Serial> {
    let builder = port_settings(path, settings)
        .flow_control(serialport::FlowControl::None)
        .timeout(WRITE_TIME);
    let mut port = builder.open_native().map_err(|error| {
        // The library has one error for both, but the system's own is still there.
        let denied = io::Error::last_os_error().kind() == io::ErrorKind::PermissionDenied;
        io::Error::other(match error.kind() {
            serialport::ErrorKind::NoDevice if denied => {
                format!("The port {path} is busy: another program has it open")
            }
            serialport::ErrorKind::NoDevice => {
                format!(
                    "The port {path} is missing: it is unplugged, or has another name (see \
                         `dotline ports`)"
                )
            }
            _ => format!("{path} cannot be used as a serial port: {error}"),
        })
    })?;
    match settings.framing.parity {
        Parity::Mark => set_parity(&port, MARKPARITY)?,
        Parity::Space => set_parity(&port, SPACEPARITY)?,
        _ => {}
    }
    // Both start low. A virtual port may have neither.
    let _ = (
        port.write_data_terminal_ready(true),
        port.write_request_to_send(true),
    );
    let has_modem_signals = port.read_clear_to_send().is_ok();
    Ok(Serial {
        port,
        has_modem_signals,
        handshake: if has_modem_signals {
            settings.handshake
        } else {
            Handshake::None
        },
    })
}

/// The library has no mark or space parity.
#[allow(unsafe_code)]
fn set_parity(port: &COMPort, parity: u8) -> io::Result<()> {
    let mut settings = DCB {
        DCBlength: size_of::<DCB>() as u32,
        ..DCB::default()
    };
    // SAFETY: the handle is open while `port` lives, and `settings` is a DCB of the length it
    // states.
    let done = unsafe {
        GetCommState(port.as_raw_handle(), &mut settings) != 0
            && SetCommState(
                port.as_raw_handle(),
                &DCB {
                    Parity: parity,
                    ..settings
                },
            ) != 0
    };
    if done {
        Ok(())
    } else {
        Err(io::Error::last_os_error())
    }
}

/// The library reads one signal at a time, so a pulled cable could seem to lower only one.
#[allow(unsafe_code)]
fn read_modem_signals(port: &COMPort) -> io::Result<ModemSignals> {
    let mut bits = 0;
    // SAFETY: the handle is open while `port` lives, and the call writes one word.
    if unsafe { GetCommModemStatus(port.as_raw_handle(), &mut bits) } == 0 {
        return Err(io::Error::last_os_error());
    }
    Ok(ModemSignals {
        cts: bits & MS_CTS_ON != 0,
        dsr: bits & MS_DSR_ON != 0,
    })
}

impl Link for Serial {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.port.write(bytes)? {
            0 => Err(io::Error::other("the port takes no data")),
            written => Ok(written),
        }
    }

    fn read(&mut self) -> io::Result<Vec<u8>> {
        let mut received = vec![0; self.port.bytes_to_read()? as usize];
        self.port.read_exact(&mut received)?;
        Ok(received)
    }

    fn modem_readiness(&mut self) -> io::Result<Readiness> {
        Ok(read_modem_signal(&mut self.port, self.handshake)?)
    }

    fn modem_signals(&mut self) -> io::Result<Option<ModemSignals>> {
        if !self.has_modem_signals {
            return Ok(None);
        }
        read_modem_signals(&self.port).map(Some)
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
