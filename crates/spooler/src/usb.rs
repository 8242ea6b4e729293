//! The names of USB printers, and how the printer that has a name is found.
//!
//! Linux numbers printers in the order in which they appear, and udev gives them no other name. So
//! the stable names here are made of what the kernel says of each printer under `/sys`.

use std::fmt;
use std::path::{Path, PathBuf};

use dotline_raster::suggest;

/// Where Linux has a folder for each USB printer.
pub(crate) const SYSFS: &str = "/sys/class/usbmisc";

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
    /// Where the cable is plugged in, as `1-1.2`.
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
        if place.starts_with('/') {
            if !query.is_empty() {
                return Err("a USB printer's path takes no settings".into());
            }
            return Ok(Self::Path(place.into()));
        }
        let is_code = |code: &str| code.len() == 4 && code.chars().all(|c| c.is_ascii_hexdigit());
        let codes = place.split_once(':');
        if !codes.is_some_and(|(vendor, product)| is_code(vendor) && is_code(product)) {
            return Err(
                "it needs a name that `dotline ports` lists, such as usb:04b8:0e28, or a path such \
                 as usb:/dev/usb/lp0"
                    .into(),
            );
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
            Self::Stable(name) => match name.find(&attached_printers(Path::new(SYSFS)))[..] {
                [printer] => Some(printer.path.clone()),
                _ => None,
            },
        }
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

/// The printers that have a folder in `sysfs`, which is missing until the first one appears.
pub(crate) fn attached_printers(sysfs: &Path) -> Vec<UsbPrinter> {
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

#[cfg(all(test, unix))]
mod tests {
    use super::*;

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

    #[test]
    fn each_listed_name_finds_its_own_printer_and_no_other() {
        let root = tempfile::tempdir().unwrap();
        let sysfs = root.path().join("usbmisc");
        assert_eq!(attached_printers(&sysfs), []);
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
        let all = attached_printers(&sysfs);
        let names: Vec<String> = all
            .iter()
            .map(|printer| StableName::of(printer, &all).to_string())
            .collect();
        assert_eq!(
            names,
            [
                "04b8:0e28?serial=X5e1",
                "04b8:0e28?serial=X5e2",
                "04b8:0202?serial=0000&socket=1-3.1",
                "04b8:0202?serial=0000&socket=1-3.2",
                "04b8:0e15",
                "04b8:0e03",
            ]
        );
        for (name, printer) in names.iter().zip(&all) {
            let (place, query) = name.split_once('?').unwrap_or((name, ""));
            let Ok(UsbName::Stable(name)) = UsbName::parse(place, query) else {
                panic!("{name} is not read back");
            };
            assert_eq!(name.find(&all), [printer]);
        }
        assert_eq!(all[3].path, Path::new("/dev/usb/lp3"));
    }
}
