//! Starting, reloading and stopping the server.

use std::collections::HashMap;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use dotline_spooler::Spooler;
use tokio::sync::watch;

use crate::config::{Config, ExtraConfig};
use crate::error::Error;
use crate::listening::{Announcer, BoundPort, Listener, serve_http};
use crate::raw_port;
use crate::state::{Setup, Shared};

/// How long a stopping server waits for its raw connections to store what they have received.
const RAW_STOP_TIME: Duration = Duration::from_secs(2);

/// A running server.
///
/// It must be started, changed and stopped inside a tokio runtime with threads for blocking work.
pub struct Server {
    shared: Arc<Shared>,
    address: SocketAddr,
    listeners: Vec<Listener>,
    /// By port number.
    raw_listeners: HashMap<u16, Listener>,
    announcer: Announcer,
    /// Tells the raw connections that the server stops. Each holds a receiver until it has ended.
    stopping: watch::Sender<bool>,
}

/// New settings that have been checked, for [`Server::commit`]. Dropping it changes nothing.
#[must_use = "the settings take effect only when they are committed"]
pub struct PreparedChange {
    setup: Setup,
    new_raw_ports: Vec<BoundPort>,
}

impl Server {
    /// Starts serving the spooler's printers, with the default [`ExtraConfig`].
    pub fn start(config: &Config, spooler: Spooler) -> Result<Self, Error> {
        Self::start_with(config, &ExtraConfig::default(), spooler)
    }

    /// Starts serving the spooler's printers.
    pub fn start_with(
        config: &Config,
        extra: &ExtraConfig,
        spooler: Spooler,
    ) -> Result<Self, Error> {
        let setup = Setup::new(config.clone(), extra.clone())?;
        let shared = Arc::new(Shared::new(spooler, setup)?);
        let main_port = BoundPort::bind(config.listen)?;
        let address = main_port.address;
        let mut server = Self {
            announcer: Announcer::new(shared.clone(), address),
            shared,
            address,
            listeners: Vec::new(),
            raw_listeners: HashMap::new(),
            stopping: watch::Sender::new(false),
        };
        let raw_ports = server.bind_new_raw_ports(config)?;
        server.listen(main_port);
        if !address.ip().is_loopback() && !address.ip().is_unspecified() {
            // Administration needs loopback, wherever else the server listens.
            match BoundPort::bind((Ipv4Addr::LOCALHOST, address.port()).into()) {
                Ok(loopback) => server.listen(loopback),
                Err(error) => tracing::warn!("{error}"),
            }
        }
        server.listen_raw(raw_ports);
        server.announcer.update();
        Ok(server)
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Takes a new [`Config`] and the spooler's present printers, or fails and changes nothing.
    pub fn reconfigure(&mut self, config: &Config) -> Result<(), Error> {
        let change = self.prepare(config, &self.shared.setup().extra)?;
        self.commit(change);
        Ok(())
    }

    /// Does all of a reload that can fail: it reads the certificate and takes the new raw ports.
    ///
    /// Change the spooler's printers between this and [`commit`](Self::commit), and a reload
    /// applies wholly or not at all. `listen` and `state_dir` stay as they were at the start.
    pub fn prepare(&self, config: &Config, extra: &ExtraConfig) -> Result<PreparedChange, Error> {
        let config = Config {
            listen: self.address,
            state_dir: self.shared.setup().config.state_dir.clone(),
            ..config.clone()
        };
        Ok(PreparedChange {
            new_raw_ports: self.bind_new_raw_ports(&config)?,
            setup: Setup::new(config, extra.clone())?,
        })
    }

    /// Puts prepared settings into force, and announces the spooler's present printers.
    pub fn commit(&mut self, change: PreparedChange) {
        let wanted = &change.setup.config.raw_ports;
        self.raw_listeners
            .retain(|open, _| wanted.iter().any(|(_, port)| port == open));
        self.shared.replace_setup(change.setup);
        self.listen_raw(change.new_raw_ports);
        self.announcer.update();
    }

    /// Withdraws the announcements and takes no more connections.
    pub async fn stop(self) {
        self.stopping.send_replace(true);
        drop((self.listeners, self.raw_listeners));
        let goodbyes = tokio::task::spawn_blocking(move || drop(self.announcer));
        let _ = tokio::time::timeout(RAW_STOP_TIME, self.stopping.closed()).await;
        let _ = goodbyes.await;
    }

    fn bind_new_raw_ports(&self, config: &Config) -> Result<Vec<BoundPort>, Error> {
        let mut bound: Vec<BoundPort> = Vec::new();
        for &(_, port) in &config.raw_ports {
            let is_ours = self.raw_listeners.contains_key(&port)
                || bound.iter().any(|other| other.address.port() == port);
            if !is_ours {
                bound.push(BoundPort::bind((self.address.ip(), port).into())?);
            }
        }
        Ok(bound)
    }

    fn listen(&mut self, port: BoundPort) {
        self.listeners.push(port.listen(&self.shared, serve_http));
    }

    fn listen_raw(&mut self, ports: Vec<BoundPort>) {
        for port in ports {
            let (number, stopping) = (port.address.port(), self.stopping.clone());
            let listener = port.listen(&self.shared, move |shared, stream, slot| {
                raw_port::serve(shared, stream, slot, stopping.subscribe())
            });
            self.raw_listeners.insert(number, listener);
        }
    }
}
