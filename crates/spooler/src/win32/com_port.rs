//! A COM port. The `serialport` library cannot serve here: it has no mark or space parity, and
//! while one of its writes is blocked, the port can be neither read nor asked.

use std::io;
use std::time::Duration;

use dotline_raster::Parity;
use windows_sys::Win32::Devices::Communication::{
    COMMTIMEOUTS, COMSTAT, ClearCommError, DCB, EVENPARITY, EscapeCommFunction, GetCommModemStatus,
    GetCommState, MARKPARITY, MS_CTS_ON, MS_DSR_ON, NOPARITY, ODDPARITY, ONESTOPBIT, PURGE_TXABORT,
    PURGE_TXCLEAR, PurgeComm, SETDTR, SETRTS, SPACEPARITY, SetCommState, SetCommTimeouts,
    TWOSTOPBITS,
};
use windows_sys::Win32::Storage::FileSystem::QueryDosDeviceW;

use super::device_file::DeviceFile;
use super::{check, text_in, wide};
use crate::device::SerialSettings;
use crate::link::windows::com_port::{ComPort, Port, PortKind, Queues};
use crate::link::windows::transfers::Transfers;
use crate::link::{Link, ModemSignals};

/// Of a port's flags only `fBinary` is set, so the driver has no handshake and changes no byte.
const BINARY_ONLY: u32 = 1;

pub(crate) struct OpenPort(DeviceFile);

pub(crate) fn open(path: &str, settings: &SerialSettings) -> io::Result<ComPort<OpenPort>> {
    let name = path.replace('/', r"\");
    let name = name.strip_prefix(r"\\.\").unwrap_or(&name);
    let full_path = if name.starts_with('\\') {
        name.into()
    } else {
        format!(r"\\.\{name}")
    };
    let opened = DeviceFile::open(full_path.as_ref()).and_then(|file| set_up(file, settings));
    let port = opened.map_err(|error| {
        io::Error::other(match error.kind() {
            io::ErrorKind::PermissionDenied => {
                format!("The port {path} is busy: another program has it open")
            }
            io::ErrorKind::NotFound => format!(
                "The port {path} is missing: it is unplugged, or has another name (see `dotline \
                 ports`)"
            ),
            _ => format!("{path} cannot be used as a serial port: {error}"),
        })
    })?;
    let driver = device_name(name);
    let link = ComPort::new(port, PortKind::of(&driver), settings.handshake);
    if !link.handshake_is_reliable() {
        let note = "this kind of port may have no real handshake, so jobs keep to the print speed";
        tracing::info!(port = path, driver, "{note}");
    }
    Ok(link)
}

/// The name that its driver gives a port, or nothing if that is not known.
fn device_name(port: &str) -> String {
    let mut name = [0; 512];
    // SAFETY: the port's name ends with NUL, and the call writes no more than the length given.
    unsafe { QueryDosDeviceW(wide(port).as_ptr(), name.as_mut_ptr(), name.len() as u32) };
    text_in(&name)
}

fn set_up(file: DeviceFile, settings: &SerialSettings) -> io::Result<OpenPort> {
    let mut state = DCB {
        DCBlength: size_of::<DCB>() as u32,
        ..DCB::default()
    };
    // SAFETY: the handle is open, and `state` is a DCB of the length that it states.
    check(unsafe { GetCommState(file.handle(), &mut state) })?;
    state._bitfield = BINARY_ONLY;
    // The XON and XOFF characters are not used, but a driver refuses settings in which they are
    // equal.
    (state.XonChar, state.XoffChar) = (0x11, 0x13);
    state.BaudRate = settings.baud;
    state.ByteSize = settings.framing.data_bits;
    state.StopBits = match settings.framing.stop_bits {
        2 => TWOSTOPBITS,
        _ => ONESTOPBIT,
    };
    state.Parity = match settings.framing.parity {
        Parity::None => NOPARITY,
        Parity::Even => EVENPARITY,
        Parity::Odd => ODDPARITY,
        Parity::Mark => MARKPARITY,
        Parity::Space => SPACEPARITY,
    };
    // With these, a read ends at once with what has come, and a write never times out.
    let timeouts = COMMTIMEOUTS {
        ReadIntervalTimeout: u32::MAX,
        ..COMMTIMEOUTS::default()
    };
    // SAFETY: the handle is open, and the calls only read their structures.
    unsafe {
        check(SetCommState(file.handle(), &state))?;
        check(SetCommTimeouts(file.handle(), &timeouts))?;
        // DTR and RTS start low. Errors are ignored, since a virtual port may have neither.
        EscapeCommFunction(file.handle(), SETDTR);
        EscapeCommFunction(file.handle(), SETRTS);
    }
    Ok(OpenPort(file))
}

impl Transfers for OpenPort {
    fn start_write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.start_write(bytes)
    }

    fn finish_write(&mut self, wait: Duration) -> io::Result<Option<usize>> {
        self.0.finish_write(wait)
    }

    fn read(&mut self, wait: Duration) -> io::Result<Vec<u8>> {
        self.0.read(wait)
    }
}

impl Port for OpenPort {
    fn modem_signals(&mut self) -> io::Result<ModemSignals> {
        let mut bits = 0;
        // SAFETY: the handle is open, and the call writes one word.
        check(unsafe { GetCommModemStatus(self.0.handle(), &mut bits) })?;
        Ok(ModemSignals {
            cts: bits & MS_CTS_ON != 0,
            dsr: bits & MS_DSR_ON != 0,
        })
    }

    fn queues(&mut self) -> io::Result<Queues> {
        let (mut errors, mut status) = (0, COMSTAT::default());
        // SAFETY: the handle is open, and the call writes one word and one COMSTAT.
        check(unsafe { ClearCommError(self.0.handle(), &mut errors, &mut status) })?;
        Ok(Queues {
            input: status.cbInQue as usize,
            output: status.cbOutQue as usize,
        })
    }
}

impl Drop for OpenPort {
    /// Closing a port waits for queued output, however long the printer is not ready.
    fn drop(&mut self) {
        if self.queues().is_ok_and(|queues| queues.output > 0) {
            // SAFETY: the handle is open.
            unsafe { PurgeComm(self.0.handle(), PURGE_TXABORT | PURGE_TXCLEAR) };
        }
    }
}
