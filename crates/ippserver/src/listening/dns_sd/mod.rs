//! Announces the printers on the local network. dotline runs its own mDNS responder, which works
//! beside Avahi or Bonjour.

mod records;

use std::net::{IpAddr, SocketAddr};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use mdns_sd::{DaemonEvent, DnsNameChange, IfKind, Receiver, ServiceDaemon, ServiceInfo};

use crate::lock;
use crate::state::Shared;
use records::Service;

/// The subtypes that IPP Everywhere and AirPrint look for. The library gives a service only one
/// subtype, so each has a daemon of its own, and both announce the same records.
const SUBTYPES: [&str; 2] = ["_print", "_universal"];
/// The longest wait for daemons to send their goodbyes.
const GOODBYE_TIME: Duration = Duration::from_millis(500);
/// One clash renames the host and every service. This is the wait for all of those renamings.
const RENAMING_TIME: Duration = Duration::from_secs(1);

type Failure = Box<dyn std::error::Error>;

/// Dropping it withdraws the announcements, which blocks for a moment.
pub(crate) struct Announcer(Arc<Mutex<Responder>>);

impl Announcer {
    /// An announcer for a server that listens on `address`. It announces nothing yet.
    pub fn new(shared: Arc<Shared>, address: SocketAddr) -> Self {
        Self(Arc::new_cyclic(|this| {
            Mutex::new(Responder {
                this: this.clone(),
                shared,
                address,
                daemons: Vec::new(),
                announced: Vec::new(),
            })
        }))
    }

    /// Brings the announcements into line with the present printers and settings.
    pub fn update(&self) {
        lock(&self.0).update();
    }
}

impl Drop for Announcer {
    fn drop(&mut self) {
        lock(&self.0).stop();
    }
}

struct Responder {
    /// For the threads that watch the daemons.
    this: Weak<Mutex<Responder>>,
    shared: Arc<Shared>,
    address: SocketAddr,
    /// One for each of `SUBTYPES`, once there is something to announce.
    daemons: Vec<ServiceDaemon>,
    announced: Vec<Service>,
}

impl Responder {
    fn update(&mut self) {
        if let Err(error) = self.try_update() {
            tracing::warn!(%error, "the printers cannot be announced with DNS-SD");
        }
    }

    fn try_update(&mut self) -> Result<(), Failure> {
        let wanted = self.wanted_services()?;
        self.withdraw(|old| wanted.iter().all(|new| new.full_name() != old.full_name()));
        while self.daemons.len() < SUBTYPES.len() && !wanted.is_empty() {
            self.start_daemon()?;
        }
        for new in wanted {
            if !self.announced.contains(&new) {
                self.register(&new)?;
                self.announced
                    .retain(|old| old.full_name() != new.full_name());
                self.announced.push(new);
            }
        }
        Ok(())
    }

    fn wanted_services(&self) -> Result<Vec<Service>, Failure> {
        let mut services = Vec::new();
        if self.shared.setup().settings.dns_sd && !self.address.ip().to_canonical().is_loopback() {
            for printer in self.shared.spooler.printers()? {
                services.extend(records::services(
                    &self.shared,
                    &printer,
                    self.address.port(),
                ));
            }
        }
        Ok(services)
    }

    fn start_daemon(&mut self) -> Result<(), Failure> {
        let daemon = daemon_on(self.address.ip())?;
        let (events, this) = (daemon.monitor()?, self.this.clone());
        self.daemons.push(daemon);
        std::thread::Builder::new()
            .name("dns-sd names".into())
            .spawn(move || watch_for_clashes(&events, &this))?;
        Ok(())
    }

    fn register(&self, service: &Service) -> mdns_sd::Result<()> {
        let host = self.shared.dns_sd_names.host() + ".";
        for (daemon, subtype) in self.daemons.iter().zip(SUBTYPES) {
            let info = ServiceInfo::new(
                &format!("{subtype}._sub.{}", service.service_type),
                &service.instance,
                &host,
                (),
                self.address.port(),
                &service.txt[..],
            )?;
            retry_while_busy(|| daemon.register(info.clone().enable_addr_auto()))?;
        }
        Ok(())
    }

    fn withdraw(&mut self, is_gone: impl Fn(&Service) -> bool) {
        let deadline = Instant::now() + GOODBYE_TIME;
        for service in self.announced.extract_if(.., |service| is_gone(service)) {
            for daemon in &self.daemons {
                if let Ok(done) = daemon.unregister(&service.full_name()) {
                    let _ = done.recv_deadline(deadline);
                }
            }
        }
    }

    fn stop(&mut self) {
        self.withdraw(|_| true);
        let deadline = Instant::now() + GOODBYE_TIME;
        for daemon in self.daemons.drain(..) {
            if let Ok(done) = retry_while_busy(|| daemon.shutdown()) {
                let _ = done.recv_deadline(deadline);
            }
        }
    }

    /// Takes over the names that a daemon chose after a clash, and announces afresh under them.
    ///
    /// The daemon changes only its own records. The links in the TXT records and in IPP's answers
    /// would still lead to the other server.
    fn adopt_names(&mut self, changes: &[DnsNameChange]) {
        let names = &self.shared.dns_sd_names;
        let host = names.host() + ".";
        let mut is_renamed = false;
        // Once the server has stopped, or these changes have been adopted, nothing matches.
        for service in &self.announced {
            for change in changes {
                if change.original == host {
                    names.rename_host(change.new_name.trim_end_matches('.'));
                    is_renamed = true;
                } else if change.original.eq_ignore_ascii_case(&service.full_name())
                    && let Some((instance, _)) = change.new_name.split_once('.')
                {
                    names.rename_instance(&service.printer, instance);
                    is_renamed = true;
                }
            }
        }
        if is_renamed {
            let host = names.host();
            tracing::warn!(
                host,
                "another server has one of our DNS-SD names, so it is changed"
            );
            self.stop();
            self.update();
        }
    }
}

/// Runs until the daemon that sends `events` stops.
fn watch_for_clashes(events: &Receiver<DaemonEvent>, responder: &Weak<Mutex<Responder>>) {
    let name_change = |event| match event {
        DaemonEvent::NameChange(change) => Some(change),
        _ => None,
    };
    while let Some(first) = events.iter().find_map(name_change) {
        let deadline = Instant::now() + RENAMING_TIME;
        let mut changes = vec![first];
        while let Ok(event) = events.recv_deadline(deadline) {
            changes.extend(name_change(event));
        }
        if let Some(responder) = responder.upgrade() {
            lock(&responder).adopt_names(&changes);
        }
    }
}

/// A daemon's queue of commands is short, and a server can have many printers.
fn retry_while_busy<T>(command: impl Fn() -> mdns_sd::Result<T>) -> mdns_sd::Result<T> {
    for _ in 0..100 {
        match command() {
            Err(mdns_sd::Error::Again) => std::thread::sleep(Duration::from_millis(10)),
            outcome => return outcome,
        }
    }
    command()
}

/// A daemon that uses only the interfaces on which the server listens.
fn daemon_on(listen: IpAddr) -> mdns_sd::Result<ServiceDaemon> {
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
