//! What all connections share.

mod connections;
mod job_keys;
mod local_networks;
mod names;
mod password;
mod senders;
mod setup_token;
mod state_changes;
mod tls;

use std::net::SocketAddr;
use std::sync::{Arc, Mutex, Weak};
use std::time::SystemTime;

use dotline_spooler::Spooler;
use tokio_rustls::TlsAcceptor;

pub(crate) use connections::ConnectionSlot;
pub(crate) use local_networks::reachable_addresses;
pub use password::{LEAST_PASSWORD_CHARACTERS, hash_password, is_password_hash};
pub(crate) use senders::Sender;
pub(crate) use state_changes::IppState;

use crate::alerts::Alerts;
use crate::config::Settings;
use crate::editor::Editor;
use crate::error::Error;
use crate::lock;

pub(crate) struct Shared {
    pub spooler: Spooler,
    pub alerts: Alerts,
    pub connections: connections::Connections,
    pub local_networks: local_networks::LocalNetworks,
    pub dns_sd_names: names::DnsSdNames,
    pub secrets: password::Secrets,
    pub job_keys: job_keys::JobKeys,
    pub senders: senders::Senders,
    pub state_changes: state_changes::StateChanges,
    pub setup_token: setup_token::SetupToken,
    /// It is weak because an editor owns the server that it changes.
    pub editor: Mutex<Option<Weak<dyn Editor>>>,
    /// Held while the printers are changed, so that no change slips between another's check of its
    /// `If-Match` and its save.
    pub editing: Mutex<()>,
    setup: Mutex<Arc<Setup>>,
}

impl Shared {
    pub fn new(spooler: Spooler, setup: Setup) -> Result<Self, Error> {
        Ok(Self {
            spooler,
            alerts: Alerts::default(),
            connections: Default::default(),
            local_networks: Default::default(),
            dns_sd_names: Default::default(),
            secrets: password::Secrets::new()?,
            job_keys: job_keys::JobKeys::open(&setup.settings.state_dir)?,
            senders: Default::default(),
            state_changes: Default::default(),
            setup_token: Default::default(),
            editor: Mutex::new(None),
            editing: Mutex::default(),
            setup: Mutex::new(Arc::new(setup)),
        })
    }

    pub fn setup(&self) -> Arc<Setup> {
        lock(&self.setup).clone()
    }

    pub fn replace_setup(&self, setup: Setup) {
        if setup.settings.admin_password.is_some() {
            self.setup_token.forget();
        }
        self.alerts.set(&setup.settings.webhooks, &self.spooler);
        *lock(&self.setup) = Arc::new(setup);
    }

    pub fn editor(&self) -> Option<Arc<dyn Editor>> {
        lock(&self.editor).as_ref()?.upgrade()
    }
}

/// The settings in force, and what follows from them. A reload replaces all of it at once.
#[derive(Clone)]
pub(crate) struct Setup {
    pub settings: Settings,
    pub tls: TlsAcceptor,
    /// The host names of this server, in lower case.
    pub host_names: Vec<String>,
    pub loaded_at: SystemTime,
}

impl Setup {
    pub fn new(settings: Settings) -> Result<Self, Error> {
        let host_names = names::host_names(&settings);
        Ok(Self {
            tls: tls::acceptor(&settings, &host_names)?,
            settings,
            host_names,
            loaded_at: SystemTime::now(),
        })
    }

    /// Each printer that has a raw port, and where that listens.
    pub fn raw_ports(&self) -> impl Iterator<Item = (&str, SocketAddr)> {
        self.settings.raw_ports.iter().map(|(printer, port)| {
            let own = self.settings.raw_addresses.get(printer).copied();
            let address = own.unwrap_or(self.settings.listen.ip());
            (printer.as_str(), SocketAddr::new(address, *port))
        })
    }
}
