//! Starting, reloading and stopping the server.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use dotline_spooler::Spooler;
use tokio::sync::watch;

use crate::config::Settings;
use crate::editor::Editor;
use crate::error::Error;
use crate::listening::{Announcer, BoundPort, Listener, serve_http};
use crate::state::{Setup, Shared, reachable_addresses};
use crate::{lock, raw_port};

/// How long a stopping server waits for its raw connections to store what they have received.
const RAW_STOP_TIME: Duration = Duration::from_secs(2);
/// A renderer that is just being started holds a copy of every socket for a moment. So a port that
/// was closed is tried this often, with this pause, before it counts as another program's.
const REBIND_TRIES: u32 = 20;
const REBIND_PAUSE: Duration = Duration::from_millis(50);

/// A running server.
///
/// It must be started, changed and stopped inside a tokio runtime with threads for blocking work.
pub struct Server {
    shared: Arc<Shared>,
    address: SocketAddr,
    listeners: Vec<Listener>,
    raw_listeners: HashMap<SocketAddr, Listener>,
    announcer: Option<Announcer>,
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
    /// Starts serving the spooler's printers.
    pub fn open(settings: &Settings, spooler: Spooler) -> Result<Self, Error> {
        let setup = Setup::new(settings.clone())?;
        let shared = Arc::new(Shared::new(spooler, setup)?);
        let mut server = Self {
            announcer: None,
            shared,
            address: settings.listen,
            listeners: Vec::new(),
            raw_listeners: HashMap::new(),
            stopping: watch::Sender::new(false),
        };
        server.bind(settings.listen)?;
        Ok(server)
    }

    /// Takes the main port and the raw ports on `address`, all or none, and announces the printers.
    fn bind(&mut self, address: SocketAddr) -> Result<(), Error> {
        let main_port = BoundPort::bind(address)?;
        let address = main_port.address;
        let mut setup = Setup::clone(&self.shared.setup());
        setup.settings.listen = address;
        let raw_ports = self.bind_new_raw_ports(&setup)?;
        self.address = address;
        self.shared.replace_setup(setup);
        self.listen(main_port);
        if !address.ip().is_loopback() && !address.ip().is_unspecified() {
            // Administration needs loopback, wherever else the server listens.
            match BoundPort::bind((Ipv4Addr::LOCALHOST, address.port()).into()) {
                Ok(loopback) => self.listen(loopback),
                Err(error) => tracing::warn!("{error}"),
            }
        }
        self.listen_raw(raw_ports);
        let announcer = Announcer::new(self.shared.clone(), address);
        self.announcer.insert(announcer).update();
        Ok(())
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Listens on another of the machine's addresses, with the same ports, or fails and stays where
    /// it was. Requests that are under way go on.
    pub async fn move_to(&mut self, ip: IpAddr) -> Result<(), Error> {
        let old = self.address;
        if ip == old.ip() {
            return Ok(());
        }
        let announcer = self.announcer.take();
        let _ = tokio::task::spawn_blocking(move || drop(announcer)).await;
        // A port cannot be bound on all addresses and on one of them at once, so the old listeners
        // are closed first.
        let mut listeners = std::mem::take(&mut self.listeners);
        listeners.extend(std::mem::take(&mut self.raw_listeners).into_values());
        for listener in listeners {
            listener.close().await;
        }
        let moved = self.reopen((ip, old.port()).into()).await;
        if moved.is_err() {
            self.reopen(old).await?;
        }
        moved
    }

    async fn reopen(&mut self, address: SocketAddr) -> Result<(), Error> {
        for _ in 1..REBIND_TRIES {
            match self.bind(address) {
                Err(error) if error.is_temporary() => tokio::time::sleep(REBIND_PAUSE).await,
                opened => return opened,
            }
        }
        self.bind(address)
    }

    /// Lets the web page and the API change the configuration, for as long as `editor` lives.
    pub fn set_editor(&self, editor: &Arc<impl Editor + 'static>) {
        let editor: Arc<dyn Editor> = editor.clone();
        *lock(&self.shared.editor) = Some(Arc::downgrade(&editor));
    }

    /// The one-time links that set the admin password: one for a browser on this machine, and then
    /// those for other machines. There are none once the password is set.
    pub fn setup_links(&self) -> Vec<String> {
        if self.shared.setup().settings.admin_password.is_some() {
            return Vec::new();
        }
        let Some(token) = self.shared.setup_token.get() else {
            return Vec::new();
        };
        let mut local = self.address;
        if !local.ip().is_loopback() {
            local.set_ip(Ipv4Addr::LOCALHOST.into());
        }
        // A browser keeps what follows the `#` to itself, so no log has it.
        let mut links = vec![format!("http://{local}/#setup={token}")];
        for address in reachable_addresses(self.address) {
            links.push(format!("https://{address}/#setup={token}"));
        }
        links
    }

    pub(crate) fn settings(&self) -> Settings {
        self.shared.setup().settings.clone()
    }

    /// Does all of a reload that can fail: it reads the certificate and takes the new raw ports.
    ///
    /// Change the spooler's printers between this and [`commit`](Self::commit), and a reload
    /// applies wholly or not at all. `listen` and `state_dir` stay as they are.
    pub fn prepare_change(&self, settings: &Settings) -> Result<PreparedChange, Error> {
        let settings = Settings {
            listen: self.address,
            state_dir: self.shared.setup().settings.state_dir.clone(),
            ..settings.clone()
        };
        let setup = Setup::new(settings)?;
        Ok(PreparedChange {
            new_raw_ports: self.bind_new_raw_ports(&setup)?,
            setup,
        })
    }

    /// Puts prepared settings into force, and announces the spooler's present printers.
    pub fn commit(&mut self, change: PreparedChange) {
        self.raw_listeners
            .retain(|open, _| change.setup.raw_ports().any(|(_, wanted)| wanted == *open));
        self.shared.replace_setup(change.setup);
        self.listen_raw(change.new_raw_ports);
        if let Some(announcer) = &self.announcer {
            announcer.update();
        }
    }

    /// Withdraws the announcements and takes no more connections.
    pub async fn stop(self) {
        self.stopping.send_replace(true);
        self.shared.alerts.stop();
        drop((self.listeners, self.raw_listeners));
        let goodbyes = tokio::task::spawn_blocking(move || drop(self.announcer));
        let _ = tokio::time::timeout(RAW_STOP_TIME, self.stopping.closed()).await;
        let _ = goodbyes.await;
    }

    fn bind_new_raw_ports(&self, setup: &Setup) -> Result<Vec<BoundPort>, Error> {
        let mut bound: Vec<BoundPort> = Vec::new();
        for (_, address) in setup.raw_ports() {
            // A port cannot be bound on all addresses and on one of them at once.
            let is_in_the_way = |open: &SocketAddr| {
                let is_on_all = open.ip().is_unspecified() || address.ip().is_unspecified();
                open.port() == address.port() && is_on_all
            };
            if self.raw_listeners.contains_key(&address)
                || bound.iter().any(|other| other.address == address)
            {
                continue;
            }
            bound.push(match self.raw_listeners.keys().any(is_in_the_way) {
                true => BoundPort::bind_when_free(address)?,
                false => BoundPort::bind(address)?,
            });
        }
        Ok(bound)
    }

    fn listen(&mut self, port: BoundPort) {
        self.listeners.push(port.listen(&self.shared, serve_http));
    }

    fn listen_raw(&mut self, ports: Vec<BoundPort>) {
        for port in ports {
            let (address, stopping) = (port.address, self.stopping.clone());
            if self.address.ip().is_loopback() && !address.ip().is_loopback() {
                tracing::warn!(%address, "a raw port serves nobody until `listen` opens the server to the network");
            }
            let listener = port.listen(&self.shared, move |shared, stream, slot| {
                raw_port::serve(shared, stream, slot, stopping.subscribe())
            });
            self.raw_listeners.insert(address, listener);
        }
    }
}
