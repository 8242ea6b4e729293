//! The machine's serial ports and printers, listed without opening any.

use std::path::Path;

use serde::Serialize;
use serialport::SerialPortType;

use crate::installed_printer::installed_printers;
use crate::usb::{StableName, attached_printers};

/// Where Linux has a folder for each terminal and serial port.
const TTYS: &str = "/sys/class/tty";

/// A serial port of this machine, a USB printer, or a printer that is installed in Windows.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Port {
    /// Its device URI, with the most stable name that it has.
    pub device: String,
    /// The name that the system gave it this time.
    pub path: String,
    /// A path that stays with a serial adapter, whichever socket it is in.
    pub stable_path: Option<String>,
    /// A USB device's vendor and product, as `0403:6001`.
    pub usb_id: Option<String>,
    /// A USB device's maker.
    pub manufacturer: Option<String>,
    /// A USB device's name.
    pub product: Option<String>,
    /// A USB device's serial number.
    pub serial_number: Option<String>,
}

/// Lists the serial ports.
pub fn ports() -> std::io::Result<Vec<Port>> {
    // Without this folder the library panics.
    if cfg!(target_os = "linux") && !Path::new(TTYS).is_dir() {
        return Ok(Vec::new());
    }
    let describe = |found: serialport::SerialPortInfo| {
        let stable_path = stable_path(Path::new("/dev/serial/by-id"), &found.port_name);
        let port = Port {
            device: format!(
                "serial:{}",
                stable_path.as_ref().unwrap_or(&found.port_name)
            ),
            path: found.port_name,
            stable_path,
            ..Port::default()
        };
        let SerialPortType::UsbPort(usb) = found.port_type else {
            return port;
        };
        let usb_id = Some(format!("{:04x}:{:04x}", usb.vid, usb.pid));
        Port {
            usb_id,
            manufacturer: usb.manufacturer,
            product: usb.product,
            serial_number: usb.serial_number,
            ..port
        }
    };
    let mut ports: Vec<Port> = serialport::available_ports()?
        .into_iter()
        .map(describe)
        .collect();
    ports.sort_by_key(|port| (port.usb_id.is_none(), port.path.len(), port.path.clone()));
    Ok(ports)
}

/// Lists the USB printers that are switched on.
pub fn usb_ports() -> Vec<Port> {
    let printers = attached_printers();
    let mut ports = Vec::new();
    for printer in &printers {
        let name = StableName::of(printer, &printers);
        ports.push(Port {
            device: format!("usb:{name}"),
            // Windows's path is long, and tells a person no more than the name.
            path: if cfg!(windows) {
                format!("USB {name}")
            } else {
                printer.path.display().to_string()
            },
            stable_path: None,
            usb_id: Some(printer.id.clone()),
            manufacturer: printer.manufacturer.clone(),
            product: printer.product.clone(),
            serial_number: printer.serial_number.clone(),
        });
    }
    ports
}

/// Lists the printers that are installed in Windows, as `spooler:` devices. Other systems have none.
pub fn spooler_ports() -> Vec<Port> {
    let mut ports = Vec::new();
    for printer in installed_printers() {
        ports.push(Port {
            device: format!("spooler:{}", printer.name),
            path: printer.port,
            product: Some(printer.name),
            ..Port::default()
        });
    }
    ports
}

/// Whether [`spooler_ports`] lists the printer `name`. Windows ignores the case of such names.
pub(crate) fn is_installed_printer(name: &str) -> bool {
    let (printers, name) = (installed_printers(), name.to_lowercase());
    printers
        .iter()
        .any(|printer| printer.name.to_lowercase() == name)
}

/// Whether `path` names a serial port that is there now, or a pty.
pub(crate) fn is_serial_port(path: &str) -> bool {
    let is_listed = |path: &str| {
        let listed = ports().unwrap_or_default();
        listed.iter().any(|port| port.path == path)
    };
    if cfg!(windows) {
        // Windows keeps these names for ports, so a number that is not listed is no file either.
        let name = path.replace('/', r"\").to_ascii_uppercase();
        let name = name.strip_prefix(r"\\.\").unwrap_or(&name);
        let number = name.strip_prefix("COM").unwrap_or_default();
        return is_number(number) || is_listed(name);
    }
    let Ok(path) = std::fs::canonicalize(path) else {
        return false;
    };
    // The list lacks the built-in ports of some boards. Consoles have no hardware behind them.
    let name = path.strip_prefix("/dev");
    let has_hardware = name.is_ok_and(|name| Path::new(TTYS).join(name).join("device").is_dir());
    is_pty(&path) || has_hardware || path.to_str().is_some_and(is_listed)
}

/// Whether `path` names a USB printer that is there now, or a pty.
pub(crate) fn is_usb_printer(path: &Path) -> bool {
    let Ok(path) = path.canonicalize() else {
        return false;
    };
    let printers = attached_printers();
    is_pty(&path) || printers.iter().any(|printer| printer.path == path)
}

/// The emulator and programs that bring a port over the network make ptys.
fn is_pty(path: &Path) -> bool {
    let number = path
        .to_str()
        .and_then(|path| path.strip_prefix("/dev/pts/"));
    number.is_some_and(is_number)
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The link in `folder` that leads to `port`.
fn stable_path(folder: &Path, port: &str) -> Option<String> {
    let mut links = folder.read_dir().ok()?.flatten().map(|entry| entry.path());
    let leads_to_port = |link: &Path| {
        link.read_link()
            .is_ok_and(|target| target.file_name() == Path::new(port).file_name())
    };
    links
        .find(|link| leads_to_port(link))
        .map(|link| link.display().to_string())
}

#[cfg(all(test, unix))]
mod tests {
    #[test]
    fn a_port_is_matched_with_its_by_id_link() {
        let folder = tempfile::tempdir().unwrap();
        let link = folder.path().join("usb-FTDI_A1-if00-port0");
        std::os::unix::fs::symlink("../../ttyUSB1", &link).unwrap();
        assert_eq!(
            super::stable_path(folder.path(), "/dev/ttyUSB1").as_deref(),
            link.to_str()
        );
        assert_eq!(super::stable_path(folder.path(), "/dev/ttyUSB0"), None);
    }
}
