//! The earlier names, for the programs that use them.
#![expect(deprecated)]

use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;

use dotline_spooler::Spooler;

use crate::config::{IpNet, NetworkLimits, Origin, Settings};
use crate::error::Error;
use crate::server::{PreparedChange, Server};
use crate::webhook::Webhook;

/// Some of the [`Settings`]. The others are in [`ExtraConfig`].
#[derive(Clone, Debug, PartialEq)]
#[deprecated(note = "use `Settings`")]
pub struct Config {
    /// Where IPP, IPPS and the web page are served. Port 0 takes any free one.
    pub listen: SocketAddr,
    /// Where a generated certificate is kept.
    pub state_dir: PathBuf,
    /// The clients that are served besides loopback. `None` means the private and link-local
    /// ranges, and the networks that this machine is on.
    pub allow: Option<Vec<IpNet>>,
    /// Names under which the server is reached, besides its addresses and the machine's name.
    pub host_names: Vec<String>,
    /// The hash of the password that printing needs.
    pub print_password: Option<String>,
    /// The hash of the password that administration from another machine needs.
    pub admin_password: Option<String>,
    /// The PEM files of a certificate chain and its key, in place of generated ones.
    pub certificate: Option<(PathBuf, PathBuf)>,
    /// Whether printers are announced. They never are while `listen` is a loopback address.
    pub dns_sd: bool,
    /// For each printer that has one, the port that takes raw jobs, on the address of `listen`.
    pub raw_ports: Vec<(String, u16)>,
    /// The bounds on clients.
    pub limits: NetworkLimits,
}

/// The rest of the [`Settings`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[deprecated(note = "use `Settings`")]
pub struct ExtraConfig {
    /// The web sites whose pages may print, through the JSON API or ePOS-Print.
    pub allow_origins: Vec<Origin>,
    /// Whether printers claim to be Mopria certified, which some Windows versions may look for.
    pub announce_mopria: bool,
    /// The address of each raw port that is not on the address of `listen`, by the printer's name
    /// in [`Config::raw_ports`].
    pub raw_addresses: BTreeMap<String, IpAddr>,
    /// The webhooks that receive events.
    pub webhooks: Vec<Webhook>,
}

impl Config {
    /// Like [`Settings::check_certificate`].
    pub fn check_certificate(&self) -> Result<(), Error> {
        self.settings(&ExtraConfig::default()).check_certificate()
    }

    fn settings(&self, extra: &ExtraConfig) -> Settings {
        let (config, extra) = (self.clone(), extra.clone());
        Settings {
            listen: config.listen,
            state_dir: config.state_dir,
            allow: config.allow,
            host_names: config.host_names,
            print_password: config.print_password,
            admin_password: config.admin_password,
            certificate: config.certificate,
            dns_sd: config.dns_sd,
            raw_ports: config.raw_ports,
            limits: config.limits,
            allow_origins: extra.allow_origins,
            announce_mopria: extra.announce_mopria,
            raw_addresses: extra.raw_addresses,
            webhooks: extra.webhooks,
        }
    }
}

impl Server {
    /// Like [`Server::open`].
    #[deprecated(note = "use `Server::open`")]
    pub fn start(config: &Config, spooler: Spooler) -> Result<Self, Error> {
        Self::start_with(config, &ExtraConfig::default(), spooler)
    }

    /// Like [`Server::open`].
    #[deprecated(note = "use `Server::open`")]
    pub fn start_with(
        config: &Config,
        extra: &ExtraConfig,
        spooler: Spooler,
    ) -> Result<Self, Error> {
        Self::open(&config.settings(extra), spooler)
    }

    /// Takes a new [`Config`] and the spooler's present printers, or fails and changes nothing.
    #[deprecated(note = "use `Server::prepare_change` and `Server::commit`")]
    pub fn reconfigure(&mut self, config: &Config) -> Result<(), Error> {
        let now = self.settings();
        let extra = ExtraConfig {
            allow_origins: now.allow_origins,
            announce_mopria: now.announce_mopria,
            raw_addresses: now.raw_addresses,
            webhooks: now.webhooks,
        };
        let change = self.prepare(config, &extra)?;
        self.commit(change);
        Ok(())
    }

    /// Like [`Server::prepare_change`].
    #[deprecated(note = "use `Server::prepare_change`")]
    pub fn prepare(&self, config: &Config, extra: &ExtraConfig) -> Result<PreparedChange, Error> {
        self.prepare_change(&config.settings(extra))
    }
}
