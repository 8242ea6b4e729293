//! The keys of the file, and what they mean.

use std::net::{IpAddr, SocketAddr, ToSocketAddrs};
use std::path::{Path, PathBuf};
use std::time::Duration;

use dotline_ippserver::{IpNet, Origin, is_password_hash};
use dotline_raster::{Model, OptionSpec};
use dotline_spooler::{Device, Error, OptionMap, PrinterConfig};
use toml_edit::Table;

use super::raw_port::RawPort;
use super::section::{Mistake, Section};
use super::{DEFAULT_LISTEN, places, webhooks};

const KEYS: &[&str] = &[
    "listen",
    "state-dir",
    "allow",
    "allow-origins",
    "host-names",
    "print-password",
    "admin-password",
    "tls-certificate",
    "tls-key",
    "dns-sd",
    "announce-mopria",
    "limits",
    "printers",
    "webhooks",
];
const LIMIT_KEYS: &[&str] = &[
    "document-mib",
    "megapixels",
    "render-memory-mib",
    "render-seconds",
    "paper-metres",
    "queued-jobs",
    "open-jobs",
    "open-job-seconds",
    "history-jobs",
    "history-days",
    "spool-mib",
    "connections",
    "idle-seconds",
];
pub const PRINTER_KEYS: &[&str] = &[
    "model",
    "device",
    "address",
    "dots",
    "status",
    "options",
    "description",
    "location",
    "raw",
    "raw-port",
    "hold-interrupted",
    "expire-seconds",
    "roll-metres",
    "fallback",
    "fallback-seconds",
    "probe-seconds",
];
/// The printer keys that stand for the option of their name, each with a bound. The model checks
/// the value.
const OPTION_KEYS: [(&str, u32); 2] = [("address", 255), ("dots", MAX_NUMBER)];
/// The greatest value of a limit or a time.
const MAX_NUMBER: u32 = 10_000_000;
const MOST_DAYS: u32 = 36_600;

/// What a configuration says, with a default for all that it leaves out. It may have no printer.
pub struct Settings {
    pub spooler: dotline_spooler::Settings,
    /// Whether the state folder is named, and not the default.
    pub(super) names_state_dir: bool,
    pub server: dotline_ippserver::Settings,
}

/// Reads `HOST:PORT`, an address alone or a port alone.
pub fn listen_address(text: &str) -> Result<SocketAddr, String> {
    if let Ok(ip) = text.parse() {
        return Ok(SocketAddr::new(ip, DEFAULT_LISTEN.port()));
    }
    if let Ok(port) = text.parse() {
        return Ok(SocketAddr::new(DEFAULT_LISTEN.ip(), port));
    }
    // Of a name's addresses, an IPv4 one is preferred.
    let addresses = text.to_socket_addrs().into_iter().flatten();
    addresses
        .min_by_key(SocketAddr::is_ipv6)
        .ok_or_else(|| format!("{text:?} is not an address such as \"0.0.0.0:8631\""))
}

impl Settings {
    /// Relative paths start from the folder of the file at `path`.
    pub(super) fn parse(text: &str, path: &Path) -> Result<Self, Mistake> {
        let document =
            toml_edit::Document::parse(text).map_err(|error| Mistake::in_syntax(text, &error))?;
        Self::read(text, document.as_table(), path)
    }

    /// `text` is where `table` was parsed from. It only gives a mistake its line.
    pub(super) fn read(text: &str, table: &Table, path: &Path) -> Result<Self, Mistake> {
        let root = Section::root(text, table);
        root.check_keys(KEYS, &[])?;
        let file = |key| {
            Ok(root
                .text(key)?
                .map(|name| path.parent().unwrap_or(path).join(name)))
        };
        let state_dir: PathBuf = file("state-dir")?.unwrap_or_else(places::state);
        let certificate = match (file("tls-certificate")?, file("tls-key")?) {
            (Some(_), None) => {
                return Err(root.mistake("tls-certificate", "`tls-certificate` needs `tls-key`"));
            }
            (None, Some(_)) => {
                return Err(root.mistake("tls-key", "`tls-key` needs `tls-certificate`"));
            }
            (chain, key) => chain.zip(key),
        };
        let listen = root.parsed("listen", listen_address)?;
        let mut server =
            dotline_ippserver::Settings::new(listen.unwrap_or(DEFAULT_LISTEN), &state_dir);
        server.allow = allowed(&root)?;
        let host_names = root.list("host-names")?.into_iter().flatten();
        server.host_names = host_names.map(str::to_lowercase).collect();
        server.print_password = password(&root, "print")?;
        server.admin_password = password(&root, "admin")?;
        server.certificate = certificate;
        server.dns_sd = root.switch("dns-sd")?.unwrap_or(true);
        server.allow_origins = allowed_origins(&root)?;
        server.webhooks = webhooks::read(&root, KEYS)?;
        server.announce_mopria = root.switch("announce-mopria")?.unwrap_or(false);
        let mut settings = Self {
            spooler: dotline_spooler::Settings::new(state_dir),
            names_state_dir: table.contains_key("state-dir"),
            server,
        };
        if let Some(limits) = root.section("limits")? {
            settings.read_limits(&limits)?;
        }
        if let Some(printers) = root.section("printers")? {
            printers
                .keys()
                .try_for_each(|name| settings.read_printer(&printers, name))?;
        }
        Ok(settings)
    }

    /// Each printer whose `fallback` names no printer, and that mistake in words. The file alone
    /// cannot tell, since a fallback may have been added on the web page.
    pub fn missing_fallbacks(&self) -> Vec<(&str, String)> {
        let names = || self.spooler.printers.iter().map(|it| it.name.as_str());
        let mut missing = Vec::new();
        for printer in &self.spooler.printers {
            if let Some(fallback) = &printer.fallback
                && !names().any(|name| name.eq_ignore_ascii_case(fallback))
            {
                let name = printer.name.as_str();
                let problem = format!(
                    "`fallback` of {name} names {fallback:?}, so there must be such a printer; add \
                     it, or change that setting first"
                );
                missing.push((name, problem));
            }
        }
        missing
    }

    fn read_limits(&mut self, section: &Section) -> Result<(), Mistake> {
        section.check_keys(LIMIT_KEYS, KEYS)?;
        let (job, queue, network) = (
            &mut self.spooler.limits,
            &mut self.spooler.queue,
            &mut self.server.limits,
        );
        for (key, limit) in [
            ("document-mib", &mut job.document_mib),
            ("spool-mib", &mut self.spooler.spool_mib),
            ("megapixels", &mut job.megapixels),
            ("render-memory-mib", &mut job.render_memory_mib),
            ("render-seconds", &mut job.render_seconds),
        ] {
            *limit = section
                .whole(key, 1..=MAX_NUMBER)?
                .map_or(*limit, u64::from);
        }
        for (key, limit) in [
            ("queued-jobs", &mut queue.queued_jobs),
            ("open-jobs", &mut queue.open_jobs),
            ("open-job-seconds", &mut queue.open_job_seconds),
            ("history-jobs", &mut queue.history_jobs),
            ("connections", &mut network.connections),
            ("idle-seconds", &mut network.idle_seconds),
        ] {
            *limit = section.whole(key, 1..=MAX_NUMBER)?.unwrap_or(*limit);
        }
        self.spooler.history_days = section.whole("history-days", 0..=MOST_DAYS)?.unwrap_or(0);
        job.paper_metres = section.metres("paper-metres")?.unwrap_or(job.paper_metres);
        Ok(())
    }

    fn read_printer(&mut self, printers: &Section, name: &str) -> Result<(), Mistake> {
        let Some(section) = printers.section(name)? else {
            return Ok(());
        };
        let is_option = |key: &&str| !PRINTER_KEYS.contains(key) && OptionSpec::find(key).is_some();
        if let Some(key) = section.keys().find(is_option) {
            let problem = format!("`{key}` is an option; write options = {{ {key} = \"...\" }}");
            return Err(section.mistake(key, problem));
        }
        section.check_keys(PRINTER_KEYS, KEYS)?;
        let mut printer = printer(&section, name)?;
        printer.description = section.text("description")?.map(String::from);
        printer.location = section.text("location")?.map(String::from);
        printer.raw = section.switch("raw")?.unwrap_or(false);
        printer.hold_interrupted = section.switch("hold-interrupted")?.unwrap_or(false);
        if let Some(asks) = section.switch("status")? {
            printer
                .set_status(asks)
                .map_err(|error| section.mistake("status", error))?;
        }
        printer.roll_metres = section
            .metres("roll-metres")?
            .unwrap_or(printer.roll_metres);
        printer.fallback = section.text("fallback")?.map(String::from);
        if (printer.fallback.iter()).any(|fallback| fallback.eq_ignore_ascii_case(name)) {
            return Err(section.mistake("fallback", "`fallback` must be another printer"));
        }
        let seconds = |key| {
            let seconds = section.whole(key, 1..=MAX_NUMBER)?;
            Ok(seconds.map(|seconds| Duration::from_secs(seconds.into())))
        };
        printer.expire = seconds("expire-seconds")?;
        printer.fallback_after = seconds("fallback-seconds")?.unwrap_or(printer.fallback_after);
        if let Some(interval) = seconds("probe-seconds")? {
            printer
                .read_probes_every(interval)
                .map_err(|error| section.mistake("probe-seconds", error))?;
        }
        for earlier in &self.spooler.printers {
            printer
                .check_beside(earlier)
                .map_err(|error| section.mistake("device", error))?;
        }
        if let Some(port) = section.raw_port("raw-port")? {
            self.add_raw_port(name, port)
                .map_err(|problem| section.mistake("raw-port", problem))?;
        }
        self.spooler.printers.push(printer);
        Ok(())
    }

    fn add_raw_port(&mut self, printer: &str, wanted: RawPort) -> Result<(), String> {
        let server = &mut self.server;
        let addresses = &mut server.raw_addresses;
        let RawPort { address, port } = wanted;
        if server.print_password.is_some() {
            return Err("a `raw-port` cannot ask for the `print-password`; remove one".into());
        }
        // Two printers share a port number only if each names an address of its own.
        let one_address = |it: Option<IpAddr>| it.filter(|it| !it.is_unspecified());
        let is_in_the_way = |(other, used): &(String, u16)| {
            let both = one_address(address).zip(one_address(addresses.get(other).copied()));
            *used == port && both.is_none_or(|(own, other)| own == other)
        };
        if port == server.listen.port() || server.raw_ports.iter().any(is_in_the_way) {
            return Err(format!("port {port} is used twice; choose another"));
        }
        server.raw_ports.push((printer.into(), port));
        addresses.extend(address.map(|address| (printer.into(), address)));
        Ok(())
    }
}

fn printer(section: &Section, name: &str) -> Result<PrinterConfig, Mistake> {
    let lacks = |key, example| {
        section.mistake(
            key,
            format!("the printer {name:?} needs a {key}, as in {key} = {example:?}"),
        )
    };
    let model = section
        .parsed("model", Model::find)?
        .ok_or_else(|| lacks("model", "ipp144"))?;
    let device = section
        .parsed("device", str::parse::<Device>)?
        .ok_or_else(|| lacks("device", "serial:/dev/ttyUSB0"))?;
    let listed = section.section("options")?;
    let mut options = OptionMap::new();
    if let Some(listed) = &listed {
        for key in listed.keys() {
            options.extend(listed.scalar(key)?.map(|value| (key.into(), value)));
        }
    }
    for (key, most) in OPTION_KEYS {
        if let Some(number) = section.whole(key, 0..=most)? {
            options.insert(key.into(), number.to_string());
        }
    }
    // An error is reported at the line of the option that it names, or else at the device's.
    PrinterConfig::new(name, model, device, options).map_err(|error| match (&error, &listed) {
        (Error::Option(wrong), Some(listed)) if listed.keys().any(|key| key == wrong.name) => {
            listed.mistake(&wrong.name, &error)
        }
        (Error::Option(wrong), _) if section.keys().any(|key| key == wrong.name) => {
            section.mistake(&wrong.name, &error)
        }
        _ => section.mistake("device", error),
    })
}

fn allowed(root: &Section) -> Result<Option<Vec<IpNet>>, Mistake> {
    let range = |text: &str| {
        let range = text
            .trim()
            .parse()
            .or_else(|_| text.trim().parse::<IpAddr>().map(IpNet::from));
        range.map_err(|_| {
            root.mistake(
                "allow",
                format!("{text:?} is not an address or a range such as 10.1.0.0/16"),
            )
        })
    };
    root.list("allow")?
        .map(|ranges| ranges.into_iter().map(range).collect())
        .transpose()
}

fn allowed_origins(root: &Section) -> Result<Vec<Origin>, Mistake> {
    let origins = root.list("allow-origins")?.unwrap_or_default();
    let parsed: Result<_, _> = origins.into_iter().map(str::parse).collect();
    parsed.map_err(|error| root.mistake("allow-origins", error))
}

fn password(root: &Section, kind: &str) -> Result<Option<String>, Mistake> {
    root.parsed(&format!("{kind}-password"), |hash| {
        match is_password_hash(hash) {
            true => Ok(hash.to_owned()),
            false => Err(format!(
                "a password is stored only as a hash; set it with `dotline password {kind}`"
            )),
        }
    })
}
