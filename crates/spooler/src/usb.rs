//! The names of USB printers, and how the printer that has a name is found.
//!
//! Linux numbers printers in the order in which they appear, and udev gives them no other name. So
//! the stable names here are made of what the kernel says of each printer under `/sys`. On Windows
//! they are made of the path of the printer's device interface.

use std::fmt;
use std::io;
#[cfg(not(windows))]
use std::path::Path;
use std::path::PathBuf;

use dotline_raster::suggest;

#[cfg(windows)]
pub(crate) use crate::win32::usbprint::attached_printers;

/// The most that is written to a printer at once.
pub(crate) const TRANSFER_BYTES: usize = 4096;
pub(crate) const GONE: &str = "the printer was unplugged or switched off";

/// What follows `usb:` in a device URI.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum UsbName {
    /// A device file, such as `/dev/usb/lp0`.
    Path(PathBuf),
    Stable(StableName),
}

/// A name such as `04b8:0e28?serial=X5E1`, which outlasts a restart and a replug.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct StableName {
    /// The vendor and the product, as `04b8:0e28`.
    id: String,
    serial_number: Option<String>,
    /// Where the cable is plugged in, as `1-1.2` on Linux.
    socket: Option<String>,
}

/// A USB printer that is plugged in and switched on.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct UsbPrinter {
    pub path: PathBuf,
    pub id: String,
    pub manufacturer: Option<String>,
    pub product: Option<String>,
    pub serial_number: Option<String>,
    socket: String,
}

impl UsbName {
    /// Reads the parts of a URI before and after its `?`.
    pub fn parse(place: &str, query: &str) -> Result<Self, String> {
        let place = place.strip_prefix("//").unwrap_or(place);
        if cfg!(unix) && place.starts_with('/') {
            if !query.is_empty() {
                return Err("a USB printer's path takes no settings".into());
            }
            return Ok(Self::Path(place.into()));
        }
        let is_code = |code: &str| code.len() == 4 && code.chars().all(|c| c.is_ascii_hexdigit());
        let codes = place.split_once(':');
        if !codes.is_some_and(|(vendor, product)| is_code(vendor) && is_code(product)) {
            let mut problem =
                "it needs a name that `dotline ports` lists, such as usb:04b8:0e28".to_owned();
            if cfg!(unix) {
                problem += ", or a path such as usb:/dev/usb/lp0";
            }
            return Err(problem);
        }
        let mut name = StableName {
            id: place.to_ascii_lowercase(),
            serial_number: None,
            socket: None,
        };
        for setting in query.split('&').filter(|setting| !setting.is_empty()) {
            let (key, value) = setting.split_once('=').unwrap_or((setting, ""));
            let field = match key.to_ascii_lowercase().as_str() {
                "serial" => &mut name.serial_number,
                "socket" => &mut name.socket,
                _ => {
                    let hint = suggest(key, ["serial", "socket"]);
                    return Err(format!("{key:?} is not a setting of a USB printer; {hint}"));
                }
            };
            if value.is_empty() {
                return Err(format!("`{key}` has no value"));
            }
            *field = Some(value.into());
        }
        Ok(Self::Stable(name))
    }

    /// The device file of the one printer that has this name now, with all links followed.
    pub fn present_path(&self) -> Option<PathBuf> {
        match self {
            Self::Path(path) => path.canonicalize().ok(),
            Self::Stable(_) => self.locate().ok(),
        }
    }

    /// The device file that the printer of this name has now.
    pub fn locate(&self) -> io::Result<PathBuf> {
        let name = match self {
            Self::Path(path) => return Ok(path.clone()),
            Self::Stable(name) => name,
        };
        match name.find(&attached_printers())[..] {
            [] => Err(self.missing()),
            [printer] => Ok(printer.path.clone()),
            _ => Err(io::Error::other(format!(
                "Several USB printers are called {self}: use the longer name that `dotline ports` \
                 lists now"
            ))),
        }
    }

    pub fn missing(&self) -> io::Error {
        io::Error::other(format!(
            "The USB printer {self} is missing: it is switched off, unplugged, or has another name \
             (see `dotline ports`)"
        ))
    }
}

#[cfg(any(windows, test))]
impl UsbPrinter {
    /// Reads the path of a device interface, such as `\\?\usb#vid_04b8&pid_0e28#x5e1#{CLASS}`.
    ///
    /// Its third part is the serial number. For a printer that has none of its own, Windows makes
    /// one up from the socket, and those have an `&`. Windows does not keep the letters' case.
    pub fn at_interface(path: &str, product: &str) -> Option<Self> {
        let lower_case = path.to_ascii_lowercase();
        let mut parts = lower_case.split('#').skip(1);
        let (hardware, instance) = (parts.next()?, parts.next()?);
        let code = |prefix| hardware.split('&').find_map(|id| id.strip_prefix(prefix));
        let product = product.replace(char::is_control, "").trim().to_string();
        Some(Self {
            path: path.into(),
            id: format!("{}:{}", code("vid_")?, code("pid_")?),
            manufacturer: None,
            product: (!product.is_empty()).then_some(product),
            serial_number: (!instance.contains('&')).then(|| instance.to_ascii_uppercase()),
            socket: instance.replace(|c: char| !c.is_ascii_alphanumeric(), "-"),
        })
    }
}

impl fmt::Display for UsbName {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Path(path) => path.display().fmt(out),
            Self::Stable(name) => name.fmt(out),
        }
    }
}

impl StableName {
    /// The name that tells `printer` from the others in `all`. Cheap printers have no serial number
    /// or all the same one, and two of those differ only in their sockets.
    pub fn of(printer: &UsbPrinter, all: &[UsbPrinter]) -> Self {
        let fits_a_uri = |text: &String| {
            text.chars()
                .all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
        };
        let mut name = Self {
            id: printer.id.clone(),
            serial_number: printer.serial_number.clone().filter(fits_a_uri),
            socket: None,
        };
        if name.find(all).len() > 1 {
            name.socket = Some(printer.socket.clone());
        }
        name
    }

    /// Those of `all` that have this name.
    pub fn find<'a>(&self, all: &'a [UsbPrinter]) -> Vec<&'a UsbPrinter> {
        let has_name = |printer: &&UsbPrinter| {
            printer.id == self.id
                && (self.serial_number.is_none() || self.serial_number == printer.serial_number)
                && (self.socket.is_none() || self.socket.as_ref() == Some(&printer.socket))
        };
        all.iter().filter(has_name).collect()
    }
}

impl fmt::Display for StableName {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let id = &self.id;
        match (&self.serial_number, &self.socket) {
            (None, None) => write!(out, "{id}"),
            (Some(serial), None) => write!(out, "{id}?serial={serial}"),
            (None, Some(socket)) => write!(out, "{id}?socket={socket}"),
            (Some(serial), Some(socket)) => write!(out, "{id}?serial={serial}&socket={socket}"),
        }
    }
}

/// The USB printers that are plugged in and switched on.
#[cfg(not(windows))]
pub(crate) fn attached_printers() -> Vec<UsbPrinter> {
    printers_in(Path::new("/sys/class/usbmisc"))
}

/// The printers that have a folder in `sysfs`, which is missing until the first one appears.
#[cfg(not(windows))]
fn printers_in(sysfs: &Path) -> Vec<UsbPrinter> {
    let Ok(entries) = sysfs.read_dir() else {
        return Vec::new();
    };
    let mut printers: Vec<UsbPrinter> = entries
        .flatten()
        .filter_map(|entry| describe(&entry.path()))
        .collect();
    printers.sort_by(|one, other| one.path.cmp(&other.path));
    printers
}

/// Gives `None` for another kind of device, and for a printer that has just been unplugged.
#[cfg(not(windows))]
fn describe(folder: &Path) -> Option<UsbPrinter> {
    let file_name = folder.file_name()?.to_str()?;
    if !file_name.starts_with("lp") {
        return None;
    }
    // The link leads to one interface of the USB device, whose own folder lies above that.
    let interface = folder.join("device").canonicalize().ok()?;
    let device = interface.parent()?;
    let read = |attribute: &str| {
        let text = std::fs::read_to_string(device.join(attribute)).ok()?;
        let text = text.replace(char::is_control, "").trim().to_string();
        (!text.is_empty()).then_some(text)
    };
    Some(UsbPrinter {
        path: Path::new("/dev/usb").join(file_name),
        id: format!("{}:{}", read("idVendor")?, read("idProduct")?),
        manufacturer: read("manufacturer"),
        product: read("product"),
        serial_number: read("serial"),
        socket: device.file_name()?.to_str()?.into(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(unix)]
    fn plug_in(root: &Path, file_name: &str, socket: &str, product: &str, serial_number: &str) {
        let device = root.join("devices").join(socket);
        let interface = device.join(format!("{socket}:1.0"));
        let class = root.join("usbmisc").join(file_name);
        for folder in [&interface, &class] {
            std::fs::create_dir_all(folder).unwrap();
        }
        std::os::unix::fs::symlink(&interface, class.join("device")).unwrap();
        for (attribute, value) in [
            ("idVendor", "04b8"),
            ("idProduct", product),
            ("serial", serial_number),
        ] {
            std::fs::write(device.join(attribute), format!("{value}\n")).unwrap();
        }
    }

    #[cfg(unix)]
    #[test]
    fn each_listed_name_finds_its_own_printer_and_no_other() {
        let root = tempfile::tempdir().unwrap();
        let sysfs = root.path().join("usbmisc");
        assert_eq!(printers_in(&sysfs), []);
        for (file_name, socket, product, serial_number) in [
            ("lp0", "1-1", "0e28", "X5e1"),
            ("lp1", "1-2", "0e28", "X5e2"),
            ("lp2", "1-3.1", "0202", "0000"),
            ("lp3", "1-3.2", "0202", "0000"),
            ("lp4", "2-1", "0e15", ""),
            ("lp5", "2-2", "0e03", "a&b ?"),
            ("hiddev0", "2-3", "0001", "mouse"),
        ] {
            plug_in(root.path(), file_name, socket, product, serial_number);
        }
        let all = printers_in(&sysfs);
        assert_eq!(
            names_of(&all),
            [
                "04b8:0e28?serial=X5e1",
                "04b8:0e28?serial=X5e2",
                "04b8:0202?serial=0000&socket=1-3.1",
                "04b8:0202?serial=0000&socket=1-3.2",
                "04b8:0e15",
                "04b8:0e03",
            ]
        );
        assert_eq!(all[3].path, Path::new("/dev/usb/lp3"));
    }

    #[test]
    fn windows_s_printers_are_named_in_the_same_way() {
        let interface = |device| format!(r"\\?\{device}#{{28d78fad-5a12-11d1-ae5b-0000f803a8c2}}");
        let mut all = Vec::new();
        for device in [
            "usb#vid_04b8&pid_0e28#x5e1",
            "USB#VID_04B8&PID_0E28#X5E2",
            "usb#vid_0416&pid_5011#5&2c3f1a&0&1",
            "usb#vid_0416&pid_5011#5&2c3f1a&0&2",
            "usb#vid_0519&pid_0003&mi_00#7&1b2e&0&0000",
            "root#printer#0000",
        ] {
            all.extend(UsbPrinter::at_interface(&interface(device), " TM-T20\n"));
        }
        assert_eq!(
            names_of(&all),
            [
                "04b8:0e28?serial=X5E1",
                "04b8:0e28?serial=X5E2",
                "0416:5011?socket=5-2c3f1a-0-1",
                "0416:5011?socket=5-2c3f1a-0-2",
                "0519:0003",
            ]
        );
        assert_eq!(all[0].product.as_deref(), Some("TM-T20"));
        assert_eq!(UsbPrinter::at_interface("", ""), None);
    }

    /// The listed names, each of which must find its own printer and no other.
    fn names_of(all: &[UsbPrinter]) -> Vec<String> {
        let names: Vec<String> = all
            .iter()
            .map(|printer| StableName::of(printer, all).to_string())
            .collect();
        for (name, printer) in names.iter().zip(all) {
            let (place, query) = name.split_once('?').unwrap_or((name, ""));
            let Ok(UsbName::Stable(name)) = UsbName::parse(place, query) else {
                panic!("{name} is not read back");
            };
            assert_eq!(name.find(all), [printer]);
        }
        names
    }
}
