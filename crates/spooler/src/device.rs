//! Device URIs: where a printer is, and how its serial line is set.

use std::fmt;
use std::net::SocketAddrV6;
use std::path::PathBuf;
use std::str::FromStr;

use dotline_raster::{Framing, Model, Parity, suggest};

use crate::Error;
use crate::ports::{is_installed_printer, is_serial_port, is_usb_printer};
use crate::usb::UsbName;

const SCHEMES: [&str; 8] = [
    "serial", "rfc2217", "socket", "tcp", "usb", "spooler", "file", "virtual",
];
/// Where a printer with an Ethernet port takes its own language.
const PRINTER_PORT: u16 = 9100;
const PARITIES: [(&str, Parity); 5] = [
    ("none", Parity::None),
    ("even", Parity::Even),
    ("odd", Parity::Odd),
    ("mark", Parity::Mark),
    ("space", Parity::Space),
];
const HANDSHAKES: [(&str, Handshake); 4] = [
    ("hard", Handshake::Cts),
    ("soft", Handshake::XonXoff),
    ("dtrdsr", Handshake::Dsr),
    ("none", Handshake::None),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Serial(String),
    Rfc2217(String),
    Socket(String),
    /// A printer with an Ethernet port of its own, as `HOST:PORT`.
    Tcp(String),
    Usb(UsbName),
    /// A printer that is installed in Windows, by its name there.
    Spooler(String),
    File(PathBuf),
    Virtual,
}

/// How a printer says that it is not ready.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Handshake {
    Cts,
    Dsr,
    XonXoff,
    None,
}

/// What a handshake says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Readiness {
    Ready,
    NotReady,
    /// There is no handshake, or the link cannot read it.
    Unknown,
}

impl From<bool> for Readiness {
    fn from(is_ready: bool) -> Self {
        if is_ready {
            Self::Ready
        } else {
            Self::NotReady
        }
    }
}

impl Readiness {
    /// Whether the printer is ready, if that is known.
    pub fn known(self) -> Option<bool> {
        (self != Self::Unknown).then_some(self == Self::Ready)
    }
}

/// A serial line, with every setting decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SerialSettings {
    pub baud: u32,
    pub framing: Framing,
    pub handshake: Handshake,
    /// False where the handshake is only a guess, so that the print speed must be kept to as well.
    pub handshake_is_trusted: bool,
}

impl SerialSettings {
    pub fn bytes_per_second(&self) -> f64 {
        f64::from(self.baud) / f64::from(self.framing.bits())
    }
}

impl fmt::Display for SerialSettings {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fn word<T: PartialEq>(words: &[(&'static str, T)], value: T) -> &'static str {
            words
                .iter()
                .find(|(_, known)| *known == value)
                .map_or("", |(word, _)| word)
        }
        let Framing {
            data_bits,
            parity,
            stop_bits,
        } = self.framing;
        let (parity, flow) = (word(&PARITIES, parity), word(&HANDSHAKES, self.handshake));
        write!(
            out,
            "baud={} bits={data_bits} parity={parity} stop={stop_bits} flow={flow}",
            self.baud
        )
    }
}

/// A device URI, such as `serial:/dev/ttyUSB0?baud=38400&flow=hard`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Device {
    uri: String,
    pub(crate) target: Target,
    baud: Option<u32>,
    pub(crate) framing: Framing,
    handshake: Option<Handshake>,
}

impl FromStr for Device {
    type Err = Error;

    fn from_str(uri: &str) -> Result<Self, Error> {
        Self::parse(uri.trim())
            .map_err(|problem| Error::Config(format!("device {uri:?}: {problem}")))
    }
}

impl fmt::Display for Device {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.uri)
    }
}

impl Device {
    fn parse(uri: &str) -> Result<Self, String> {
        if uri.contains(char::is_control) {
            return Err(
                "it holds a control character; in a Windows path, write / or \\\\ for each \\"
                    .into(),
            );
        }
        let Some((scheme, rest)) = uri.split_once(':') else {
            return Err(format!(
                "it has no scheme; for a serial port, write \"serial:{uri}\""
            ));
        };
        let scheme = scheme.to_ascii_lowercase();
        let (place, query) = rest
            .split_once('?')
            .filter(|_| scheme != "file" && scheme != "spooler")
            .unwrap_or((rest, ""));
        let target = match scheme.as_str() {
            "serial" => Target::Serial(path(&scheme, place)?.into()),
            "rfc2217" => Target::Rfc2217(host_and_port(place)?),
            "socket" => Target::Socket(host_and_port(place)?),
            "tcp" if query.is_empty() => Target::Tcp(printer_address(place)?),
            "tcp" => {
                return Err(
                    "tcp:// takes no settings; for a serial device server, write socket://".into(),
                );
            }
            "usb" if cfg!(any(target_os = "linux", windows)) => {
                Target::Usb(UsbName::parse(place, query)?)
            }
            "usb" => {
                return Err(
                    "usb: works only on Linux and Windows; use the printer's virtual serial port \
                     with serial:, or its Ethernet port with tcp://"
                        .into(),
                );
            }
            "spooler" if !cfg!(windows) => {
                return Err("spooler: works only on Windows; use usb:, serial: or tcp://".into());
            }
            "spooler" if place.is_empty() => {
                return Err("it names no printer; `dotline ports` lists them".into());
            }
            "spooler" => Target::Spooler(place.into()),
            "file" => Target::File(path(&scheme, place)?.into()),
            "virtual" => Target::Virtual,
            _ => {
                return Err(format!(
                    "{scheme:?} is not a kind of device; {}",
                    suggest(&scheme, SCHEMES)
                ));
            }
        };
        let framing = Framing {
            data_bits: 8,
            parity: Parity::None,
            stop_bits: 1,
        };
        let mut device = Self {
            uri: uri.into(),
            target,
            baud: None,
            framing,
            handshake: None,
        };
        if device.is_direct() {
            return Ok(device);
        }
        for setting in query
            .split(['&', '+'])
            .filter(|setting| !setting.is_empty())
        {
            let (name, value) = setting.split_once('=').unwrap_or((setting, ""));
            device.set(&name.to_ascii_lowercase(), &value.to_ascii_lowercase())?;
        }
        if matches!(
            (&device.target, device.handshake),
            (Target::Socket(_), Some(Handshake::Cts | Handshake::Dsr))
        ) {
            return Err(
                "socket:// carries no modem lines; use flow=soft or flow=none, or rfc2217://"
                    .into(),
            );
        }
        Ok(device)
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        fn choose<T: Copy>(name: &str, value: &str, words: &[(&str, T)]) -> Result<T, String> {
            let chosen = words
                .iter()
                .find(|(word, _)| *word == value)
                .map(|(_, chosen)| *chosen);
            chosen.ok_or_else(|| {
                format!(
                    "{value:?} is not a value of `{name}`; {}",
                    suggest(value, words.iter().map(|(word, _)| *word))
                )
            })
        }
        match name {
            "baud" => {
                self.baud = Some(
                    value
                        .parse()
                        .map_err(|_| format!("baud={value} is not a number"))?,
                )
            }
            "bits" => self.framing.data_bits = choose(name, value, &[("7", 7), ("8", 8)])?,
            "parity" => self.framing.parity = choose(name, value, &PARITIES)?,
            "stop" => self.framing.stop_bits = choose(name, value, &[("1", 1), ("2", 2)])?,
            "flow" => self.handshake = Some(choose(name, value, &HANDSHAKES)?),
            _ => {
                return Err(format!(
                    "{name:?} is not a setting; {}",
                    suggest(name, ["baud", "bits", "parity", "stop", "flow"])
                ));
            }
        }
        Ok(())
    }

    /// The serial settings for a printer of `model`, with defaults for those that the URI leaves
    /// out.
    pub(crate) fn settings(&self, model: &Model, addressed: bool) -> Result<SerialSettings, Error> {
        let refuse = |problem: String| Error::Config(format!("device {:?}: {problem}", self.uri));
        let baud = self.baud.unwrap_or(model.default_baud);
        if !model.bauds.contains(&baud) {
            let bauds: Vec<String> = model.bauds.iter().map(u32::to_string).collect();
            return Err(refuse(format!(
                "the {} has no baud {baud}; use one of: {}",
                model.id,
                bauds.join(", ")
            )));
        }
        model
            .check_framing(self.framing)
            .map_err(|error| refuse(error.to_string()))?;
        let (handshake, handshake_is_trusted) = match (&self.target, self.handshake) {
            (Target::Virtual, _) => (Handshake::Cts, true),
            (Target::Tcp(_) | Target::Usb(_) | Target::Spooler(_), _) => (Handshake::None, true),
            (_, Some(handshake)) => (handshake, true),
            (_, None) if addressed => (Handshake::None, true),
            (Target::Socket(_), None) => (Handshake::XonXoff, false),
            (_, None) => (Handshake::Cts, true),
        };
        Ok(SerialSettings {
            baud,
            framing: self.framing,
            handshake,
            handshake_is_trusted,
        })
    }

    /// Whether the device only takes bytes: it has no buffer to fill, and gives no answers.
    pub(crate) fn is_one_way(&self) -> bool {
        matches!(self.target, Target::File(_) | Target::Spooler(_))
    }

    /// Whether a serial line's settings mean anything for the device.
    pub(crate) fn has_line_settings(&self) -> bool {
        !self.is_direct() && !matches!(self.target, Target::Spooler(_))
    }

    pub(crate) fn is_file(&self) -> bool {
        matches!(self.target, Target::File(_))
    }

    /// Whether the printer has its own Ethernet or USB port, which holds data back by itself.
    pub(crate) fn is_direct(&self) -> bool {
        matches!(self.target, Target::Tcp(_) | Target::Usb(_))
    }

    /// Whether other machines print there too, so that a connection must not be kept.
    pub(crate) fn is_shared(&self) -> bool {
        matches!(self.target, Target::Tcp(_))
    }

    /// Checks that the device leads to a printer and cannot lead to a file: any path that it has
    /// must be that of a port which is there now.
    pub fn check_is_port(&self) -> Result<(), Error> {
        let problem = match &self.target {
            Target::File(_) => "a file: device can be set only in the configuration file".into(),
            Target::Serial(path) if !is_serial_port(path) => {
                format!("{path} is not a serial port of this machine, or is not plugged in")
            }
            Target::Usb(UsbName::Path(path)) if !is_usb_printer(path) => {
                let path = path.display();
                format!("{path} is not a USB printer of this machine, or is not switched on")
            }
            Target::Spooler(name) if !is_installed_printer(name) => {
                format!("{name} is not among the printers that `dotline ports` lists")
            }
            _ => return Ok(()),
        };
        Err(Error::Config(format!("device {:?}: {problem}", self.uri)))
    }

    /// Whether the printer is the emulator inside the server.
    pub fn is_virtual(&self) -> bool {
        self.target == Target::Virtual
    }
}

/// The path of `serial:PATH` or `serial://PATH`. In Windows's `//./COM12` the slashes are part of
/// the path.
fn path<'a>(scheme: &str, place: &'a str) -> Result<&'a str, String> {
    let path = match place.strip_prefix("//") {
        Some(rest) if !rest.starts_with("./") => rest,
        _ => place,
    };
    if path.is_empty() {
        return Err(format!("it names no path; write {scheme}:PATH"));
    }
    Ok(path)
}

fn host_and_port(place: &str) -> Result<String, String> {
    let address = place
        .strip_prefix("//")
        .map(|address| address.trim_end_matches('/'));
    let is_whole = |address: &&str| {
        address.rsplit_once(':').is_some_and(|(host, port)| {
            !host.is_empty() && port.parse::<u16>().is_ok_and(|port| port > 0)
        })
    };
    address
        .filter(is_whole)
        .map(str::to_ascii_lowercase)
        .ok_or_else(|| "it needs //HOST:PORT after the colon".into())
}

/// The `HOST:PORT` of `tcp://HOST` or `tcp://HOST:PORT`.
fn printer_address(place: &str) -> Result<String, String> {
    let wrong = || "it needs //HOST or //HOST:PORT after the colon, with an IPv6 address in [ ]";
    let address = place.strip_prefix("//").ok_or_else(wrong)?;
    let address = address.trim_end_matches('/').to_ascii_lowercase();
    let (host, port) = match address.rsplit_once(':') {
        Some((host, port)) if !address.ends_with(']') => (host, port.parse().unwrap_or(0)),
        _ => (address.as_str(), PRINTER_PORT),
    };
    let is_name = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
    let is_ipv6 = format!("{host}:{port}").parse::<SocketAddrV6>().is_ok();
    if host.is_empty() || !(is_ipv6 || host.chars().all(is_name)) {
        return Err(wrong().into());
    }
    if port == 0 {
        return Err("its port must be a number from 1 to 65535".into());
    }
    Ok(format!("{host}:{port}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settings(uri: &str, model: &str) -> Result<String, String> {
        let settings = uri
            .parse()
            .and_then(|device: Device| device.settings(Model::find(model).unwrap(), false));
        settings
            .map(|settings| settings.to_string())
            .map_err(|error| error.to_string())
    }

    #[test]
    fn settings_are_read_as_cups_writes_them() {
        let read = |uri| settings(uri, "ipp144").unwrap();
        assert_eq!(
            read("serial:COM12"),
            "baud=38400 bits=8 parity=none stop=1 flow=hard"
        );
        assert_eq!(
            read("serial:/dev/ttyS0?baud=110+bits=7+parity=mark&stop=2&flow=dtrdsr"),
            "baud=110 bits=7 parity=mark stop=2 flow=dtrdsr"
        );
        assert_eq!(
            read("socket://[::1]:4001/?baud=9600"),
            "baud=9600 bits=8 parity=none stop=1 flow=soft"
        );
    }

    #[test]
    fn an_ethernet_printer_has_the_port_9100_unless_it_says_otherwise() {
        for (uri, address) in [
            ("tcp://till", "till:9100"),
            (" TCP://Till.example.org:9101/ ", "till.example.org:9101"),
            ("tcp://192.0.2.7/", "192.0.2.7:9100"),
            ("tcp://[::1]", "[::1]:9100"),
            ("tcp://[fe80::1%2]:4000", "[fe80::1%2]:4000"),
        ] {
            let device: Device = uri.parse().unwrap();
            assert_eq!(device.target, Target::Tcp(address.into()));
            assert!(device.is_direct() && device.is_shared());
        }
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_usb_printer_is_named_by_a_path_or_by_what_it_is() {
        let read = |uri: &str| match uri.parse::<Device>() {
            Ok(Device {
                target: Target::Usb(name),
                ..
            }) => name.to_string(),
            other => other.unwrap_err().to_string(),
        };
        assert_eq!(read("usb:/dev/usb/lp0"), "/dev/usb/lp0");
        assert_eq!(read("usb:///dev/usb/lp0"), "/dev/usb/lp0");
        assert_eq!(read("USB:04B8:0E28?Serial=aB1"), "04b8:0e28?serial=aB1");
        for (uri, words) in [
            ("usb:", "`dotline ports`"),
            ("usb://EPSON/TM-T20?serial=1", "`dotline ports`"),
            ("usb:/dev/usb/lp0?baud=9600", "takes no settings"),
            ("usb:04b8:0e28?serail=1", "did you mean `serial`?"),
            ("usb:04b8:0e28?serial=", "has no value"),
        ] {
            assert!(read(uri).contains(words), "{uri}");
        }
    }

    #[test]
    fn only_windows_has_a_spooler_and_a_name_there_is_taken_whole() {
        let read = "Spooler:Till? (Copy 1)".parse::<Device>();
        if cfg!(windows) {
            let device = read.unwrap();
            assert_eq!(device.target, Target::Spooler("Till? (Copy 1)".into()));
            assert!(device.is_one_way() && !device.has_line_settings());
            assert!(device.check_is_port().is_err() && "spooler:".parse::<Device>().is_err());
        } else {
            assert!(read.unwrap_err().to_string().contains("only on Windows"));
        }
    }

    #[test]
    fn every_framing_in_the_manuals_is_accepted_and_no_other() {
        for (bits, parity) in [7, 8]
            .into_iter()
            .flat_map(|bits| PARITIES.map(|(parity, _)| (bits, parity)))
        {
            let uri = format!("serial:COM1?bits={bits}&parity={parity}");
            assert_eq!(
                settings(&uri, "f190-24").is_ok(),
                !["mark", "space"].contains(&parity),
                "{uri}"
            );
            assert_eq!(
                settings(&uri, "ipp144").is_ok(),
                (bits, parity) != (7, "none"),
                "{uri}"
            );
            assert!(settings(&format!("{uri}&stop=2"), "ipp144").is_ok());
        }
    }

    #[test]
    fn mistakes_are_named() {
        for (uri, words) in [
            ("/dev/ttyS0", "write \"serial:/dev/ttyS0\""),
            ("seriel:COM1", "did you mean `serial`?"),
            ("serial:", "names no path"),
            ("serial:COM1?bauds=9600", "did you mean `baud`?"),
            (
                "serial:COM1?flow=rts",
                "use one of: hard, soft, dtrdsr, none",
            ),
            ("serial:COM1?baud=115200", "has no baud 115200"),
            ("serial:COM1?baud=0", "has no baud 0"),
            ("rfc2217://host", "//HOST:PORT"),
            ("socket://host:1?flow=hard", "no modem lines"),
            ("tcp:till", "//HOST or //HOST:PORT"),
            ("tcp://", "//HOST or //HOST:PORT"),
            ("tcp://::1", "IPv6 address in [ ]"),
            ("tcp://till/queue", "//HOST or //HOST:PORT"),
            ("tcp://till:65536", "from 1 to 65535"),
            ("tcp://till?baud=9600", "write socket://"),
        ] {
            assert!(
                settings(uri, "ipp144").unwrap_err().contains(words),
                "{uri}"
            );
        }
    }
}
