//! What the server is told.

use std::net::SocketAddr;
use std::path::PathBuf;

pub use ipnet::IpNet;

/// Everything that the server is told.
#[derive(Clone, Debug, PartialEq)]
pub struct Config {
    /// Where IPP, IPPS and the web page are served. Port 0 takes any free one.
    pub listen: SocketAddr,
    /// Where a generated certificate is kept.
    pub state_dir: PathBuf,
    /// The clients that are served beside loopback. `None` is the private and link-local ranges.
    pub allow: Option<Vec<IpNet>>,
    /// The names under which the server is reached, beside its addresses and the machine's own name.
    pub host_names: Vec<String>,
    /// The hash of the password that printing needs.
    pub print_password: Option<String>,
    /// The hash of the password that administration from afar needs.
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

/// The bounds on clients. Each field's name, with hyphens, is its key under `[limits]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NetworkLimits {
    /// The connections that are open at once.
    pub connections: u32,
    /// How long a client may send nothing.
    pub idle_seconds: u32,
}

impl Default for NetworkLimits {
    fn default() -> Self {
        Self {
            connections: 512,
            idle_seconds: 30,
        }
    }
}

impl NetworkLimits {
    pub(crate) fn idle(&self) -> std::time::Duration {
        std::time::Duration::from_secs(self.idle_seconds.into())
    }
}
