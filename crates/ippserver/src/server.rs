//! Starting, changing and stopping the server, and what its connections share.

use std::collections::HashMap;
use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use dotline_spooler::Spooler;
use socket2::{Domain, Socket, Type};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinHandle;
use tokio_rustls::TlsAcceptor;

use crate::dns_sd::Announcer;
use crate::gate::{Gate, Pass};
use crate::ipp::StateChanges;
use crate::password::Secrets;
use crate::{Config, Error, connection, lock, raw_port, tls};

/// A running server. It must be started, changed and stopped inside a tokio runtime with threads for blocking work.
pub struct Server {
    shared: Arc<Shared>,
    address: SocketAddr,
    listeners: Vec<Listener>,
    raw_listeners: HashMap<u16, Listener>,
    announcer: Announcer,
}

pub(crate) struct Shared {
    pub spooler: Spooler,
    pub gate: Gate,
    pub secrets: Secrets,
    pub state_changes: StateChanges,
    setup: Mutex<Arc<Setup>>,
}

/// What a change of the configuration replaces.
pub(crate) struct Setup {
    pub config: Config,
    pub tls: TlsAcceptor,
    /// Every name of this server, in lower case.
    pub names: Vec<String>,
    pub since: SystemTime,
}

impl Shared {
    pub fn setup(&self) -> Arc<Setup> {
        lock(&self.setup).clone()
    }
}

/// The machine's name without its domain, as a DNS label.
pub(crate) fn machine_label() -> String {
    let name = gethostname::gethostname().to_string_lossy().to_lowercase();
    let label = name.chars().take_while(|&c| c != '.').take(40);
    label
        .map(|c| if c.is_ascii_alphanumeric() { c } else { '-' })
        .collect()
}

impl Setup {
    fn new(config: &Config) -> Result<Arc<Self>, Error> {
        let (full, label) = (
            gethostname::gethostname().to_string_lossy().to_lowercase(),
            machine_label(),
        );
        let own = [
            "localhost".into(),
            full,
            format!("{label}.local"),
            crate::dns_sd::host_name(),
            label,
        ];
        let mut names: Vec<String> = own
            .into_iter()
            .chain(config.host_names.iter().cloned())
            .collect();
        names.sort();
        names.dedup();
        Ok(Arc::new(Self {
            tls: tls::acceptor(config, &names)?,
            config: config.clone(),
            names,
            since: SystemTime::now(),
        }))
    }
}

impl Server {
    /// Starts serving the spooler's printers.
    pub fn start(config: &Config, spooler: Spooler) -> Result<Self, Error> {
        let shared = Arc::new(Shared {
            spooler,
            gate: Gate::default(),
            secrets: Secrets::new()?,
            state_changes: StateChanges::default(),
            setup: Mutex::new(Setup::new(config)?),
        });
        let (main, address) = Listener::start(config.listen, &shared, connection::serve)?;
        let mut listeners = vec![main];
        if !address.ip().is_loopback() && !address.ip().is_unspecified() {
            // Administration needs loopback, wherever else the server listens.
            let local = Listener::start(
                (Ipv4Addr::LOCALHOST, address.port()).into(),
                &shared,
                connection::serve,
            );
            listeners.extend(
                local
                    .inspect_err(|error| tracing::warn!("{error}"))
                    .ok()
                    .map(|(local, _)| local),
            );
        }
        let mut server = Self {
            shared,
            address,
            listeners,
            raw_listeners: HashMap::new(),
            announcer: Announcer::default(),
        };
        server.follow_printers(config)?;
        Ok(server)
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Takes new settings, and the spooler's present printers. The address stays.
    pub fn reconfigure(&mut self, config: &Config) -> Result<(), Error> {
        let state_dir = self.shared.setup().config.state_dir.clone();
        *lock(&self.shared.setup) = Setup::new(&Config {
            state_dir,
            listen: self.address,
            ..config.clone()
        })?;
        self.follow_printers(config)
    }

    fn follow_printers(&mut self, config: &Config) -> Result<(), Error> {
        let is_announced = config.dns_sd && !self.address.ip().to_canonical().is_loopback();
        let printers = self
            .shared
            .spooler
            .printers()
            .map_err(|error| Error(error.to_string()))?;
        if let Err(error) = self.announcer.update(
            if is_announced { &printers } else { &[] },
            self.address,
            config,
        ) {
            tracing::warn!(%error, "the printers cannot be announced with DNS-SD");
        }
        self.raw_listeners
            .retain(|port, _| config.raw_ports.iter().any(|wanted| wanted.1 == *port));
        for (_, port) in &config.raw_ports {
            if !self.raw_listeners.contains_key(port) {
                let (listener, _) = Listener::start(
                    (self.address.ip(), *port).into(),
                    &self.shared,
                    raw_port::serve,
                )?;
                self.raw_listeners.insert(*port, listener);
            }
        }
        Ok(())
    }

    /// Withdraws the announcements and takes no more connections.
    pub async fn stop(self) {
        drop((self.listeners, self.raw_listeners));
        let _ = tokio::task::spawn_blocking(move || drop(self.announcer)).await;
    }
}

/// Dropping it closes the port.
struct Listener(JoinHandle<()>);

impl Listener {
    fn start<Served: Future<Output = ()> + Send + 'static>(
        address: SocketAddr,
        shared: &Arc<Shared>,
        serve: fn(Arc<Shared>, TcpStream, Pass) -> Served,
    ) -> Result<(Self, SocketAddr), Error> {
        let (listener, bound) = bind(address).map_err(|error| {
            let remedy = match error.kind() {
                io::ErrorKind::AddrInUse => {
                    "another program has that port; stop it, or choose another"
                }
                io::ErrorKind::PermissionDenied => {
                    "this user may not use that port; choose one above 1023"
                }
                _ => "choose another address",
            };
            Error(format!("cannot listen on {address} ({error}): {remedy}"))
        })?;
        let shared = shared.clone();
        let accept = async move {
            loop {
                match listener.accept().await {
                    Ok((stream, peer)) => {
                        match shared.gate.admit(peer.ip(), &shared.setup().config) {
                            Ok(pass) => drop(tokio::spawn(serve(shared.clone(), stream, pass))),
                            Err(refusal) => shared.gate.turn_away(stream, &refusal),
                        }
                    }
                    Err(error) => {
                        tracing::warn!(%error, "cannot accept a connection");
                        tokio::time::sleep(Duration::from_millis(200)).await;
                    }
                }
            }
        };
        Ok((Self(tokio::spawn(accept)), bound))
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.0.abort();
    }
}

fn bind(address: SocketAddr) -> io::Result<(TcpListener, SocketAddr)> {
    let socket = Socket::new(Domain::for_address(address), Type::STREAM, None)?;
    // On Windows this option would let another program take the port over.
    socket.set_reuse_address(cfg!(unix))?;
    if address.is_ipv6() {
        socket.set_only_v6(false)?;
    }
    socket.set_nonblocking(true)?;
    socket.bind(&address.into())?;
    socket.listen(1024)?;
    let listener = TcpListener::from_std(socket.into())?;
    listener.local_addr().map(|bound| (listener, bound))
}
