//! Announcing the printers on the local network, with a responder of our own beside any other.

use std::net::{IpAddr, SocketAddr};
use std::time::{Duration, Instant};

use dotline_spooler::PrinterStatus;
use mdns_sd::{IfKind, ServiceDaemon, ServiceInfo};

use crate::Config;
use crate::ipp::capabilities::{URF, formats, make_and_model};
use crate::server::machine_label;

/// IPP Everywhere's and AirPrint's. The library gives a service one subtype, so each has a daemon.
const SUBTYPES: [&str; 2] = ["_print", "_universal"];
const SERVICES: [&str; 2] = ["_ipp._tcp.local.", "_ipps._tcp.local."];
const LABEL_BYTES: usize = 63;

/// Not the machine's own name, which Avahi or Bonjour may hold with other addresses.
pub(crate) fn host_name() -> String {
    format!("dotline-{}.local", machine_label())
}

#[derive(PartialEq)]
struct Announcement {
    instance: String,
    keys: Vec<(&'static str, String)>,
}

#[derive(Default)]
pub(crate) struct Announcer {
    daemons: Vec<ServiceDaemon>,
    /// Each with the full names of its services.
    announced: Vec<(Announcement, Vec<String>)>,
}

impl Announcer {
    /// Announces these printers and no others.
    pub fn update(
        &mut self,
        printers: &[PrinterStatus],
        address: SocketAddr,
        config: &Config,
    ) -> mdns_sd::Result<()> {
        let wanted: Vec<_> = printers
            .iter()
            .map(|printer| describe(printer, address.port(), config))
            .collect();
        self.withdraw(|old| wanted.iter().all(|new| new.instance != old.instance));
        while self.daemons.len() < SUBTYPES.len() && !wanted.is_empty() {
            self.daemons.push(daemon(address.ip())?);
        }
        for new in wanted {
            if self.announced.iter().all(|(old, _)| *old != new) {
                let names = self.register(&new, address.port())?;
                self.announced
                    .retain(|(old, _)| old.instance != new.instance);
                self.announced.push((new, names));
            }
        }
        Ok(())
    }

    fn register(&self, announcement: &Announcement, port: u16) -> mdns_sd::Result<Vec<String>> {
        let mut names = Vec::new();
        for ((daemon, subtype), service) in self
            .daemons
            .iter()
            .zip(SUBTYPES)
            .flat_map(|pair| SERVICES.map(|s| (pair, s)))
        {
            let (kind, host) = (format!("{subtype}._sub.{service}"), host_name() + ".");
            let info = ServiceInfo::new(
                &kind,
                &announcement.instance,
                &host,
                (),
                port,
                &announcement.keys[..],
            )?;
            names.push(info.get_fullname().to_owned());
            patiently(|| daemon.register(info.clone().enable_addr_auto()))?;
        }
        names.truncate(SERVICES.len());
        Ok(names)
    }

    fn withdraw(&mut self, is_gone: impl Fn(&Announcement) -> bool) {
        let deadline = Instant::now() + Duration::from_millis(500);
        for name in self
            .announced
            .extract_if(.., |(old, _)| is_gone(old))
            .flat_map(|(_, names)| names)
        {
            for daemon in &self.daemons {
                let _ = daemon
                    .unregister(&name)
                    .map(|done| done.recv_deadline(deadline));
            }
        }
    }
}

impl Drop for Announcer {
    fn drop(&mut self) {
        self.withdraw(|_| true);
        self.daemons
            .iter()
            .for_each(|daemon| drop(daemon.shutdown()));
    }
}

/// A daemon's queue of commands is short, and a site can have many printers.
fn patiently(command: impl Fn() -> mdns_sd::Result<()>) -> mdns_sd::Result<()> {
    for _ in 0..100 {
        match command() {
            Err(mdns_sd::Error::Again) => std::thread::sleep(Duration::from_millis(10)),
            outcome => return outcome,
        }
    }
    command()
}

/// A daemon that speaks only where the server listens.
fn daemon(listen: IpAddr) -> mdns_sd::Result<ServiceDaemon> {
    let daemon = ServiceDaemon::new()?;
    if !listen.is_unspecified() {
        daemon.disable_interface(IfKind::All)?;
        daemon.enable_interface(IfKind::Addr(listen))?;
    } else if listen.is_ipv4() {
        daemon.disable_interface(IfKind::IPv6)?;
    }
    daemon.disable_interface(vec![IfKind::LoopbackV4, IfKind::LoopbackV6])?;
    Ok(daemon)
}

/// The name that people see in a list of printers.
pub(crate) fn instance_name(printer: &str) -> String {
    format!("{printer} @ {}", machine_label())
        .chars()
        .take(LABEL_BYTES)
        .collect()
}

fn describe(printer: &PrinterStatus, port: u16, config: &Config) -> Announcement {
    let PrinterStatus {
        config: printer,
        uuid,
        ..
    } = printer;
    let location = printer.location.as_deref().unwrap_or_default();
    let formats: Vec<_> = formats(printer)
        .into_iter()
        .filter(|format| *format != "application/octet-stream")
        .collect();
    let keys = [
        ("txtvers", "1"),
        ("qtotal", "1"),
        ("rp", &format!("ipp/print/{}", printer.name)),
        ("ty", &make_and_model(printer.model)),
        ("product", &format!("({})", printer.model.name)),
        ("usb_MFG", printer.model.make),
        ("usb_MDL", printer.model.name),
        ("note", &location[..location.floor_char_boundary(127)]),
        ("adminurl", &format!("http://{}:{port}/", host_name())),
        ("UUID", uuid),
        ("pdl", &formats.join(",")),
        (
            "URF",
            &if formats.contains(&"image/urf") {
                URF.join(",")
            } else {
                "none".into()
            },
        ),
        ("kind", "document,label,receipt,roll"),
        ("PaperMax", "legal-A4"),
        ("PaperCustom", "T"),
        ("Color", "F"),
        ("Duplex", "F"),
        ("Copies", "T"),
        ("TLS", "1.2"),
        (
            "air",
            if config.print_password.is_some() {
                "username,password"
            } else {
                "none"
            },
        ),
    ]
    .map(|(key, value)| (key, value.to_owned()));
    Announcement {
        instance: instance_name(&printer.name),
        keys: keys.into(),
    }
}
