//! The server's settings.

use std::collections::BTreeMap;
use std::fmt;
use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use hyper::http::uri::Authority;
pub use ipnet::IpNet;

use crate::error::Error;
use crate::webhook::Webhook;

/// All the settings of a server. Start from [`Settings::new`] and set fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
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
    /// The web sites whose pages may print, through the JSON API or ePOS-Print.
    pub allow_origins: Vec<Origin>,
    /// Whether printers claim to be Mopria certified, which some Windows versions may look for.
    pub announce_mopria: bool,
    /// The address of each raw port that is not on the address of `listen`, by the printer's name
    /// in `raw_ports`.
    pub raw_addresses: BTreeMap<String, IpAddr>,
    /// The webhooks that receive events.
    pub webhooks: Vec<Webhook>,
}

impl Settings {
    /// No passwords and no raw ports, and the default of every other setting.
    pub fn new(listen: SocketAddr, state_dir: impl Into<PathBuf>) -> Self {
        Self {
            listen,
            state_dir: state_dir.into(),
            allow: None,
            host_names: Vec::new(),
            print_password: None,
            admin_password: None,
            certificate: None,
            dns_sd: true,
            raw_ports: Vec::new(),
            limits: NetworkLimits::default(),
            allow_origins: Vec::new(),
            announce_mopria: false,
            raw_addresses: BTreeMap::new(),
            webhooks: Vec::new(),
        }
    }
}

/// A web site as a browser names it in an `Origin` header, such as `https://shop.example`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin(String);

impl FromStr for Origin {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let wrong = || {
            Error::new(format!(
                "{text:?} is not an origin; name each site as https://HOST or https://HOST:PORT, \
                 with no path and no wildcard"
            ))
        };
        let lower_case = text.to_ascii_lowercase();
        let (scheme, site) = lower_case.split_once("://").ok_or_else(wrong)?;
        let default_port = match scheme {
            "http" => 80,
            "https" => 443,
            _ => return Err(wrong()),
        };
        let site = Host::parse(site.strip_suffix('/').unwrap_or(site)).ok_or_else(wrong)?;
        // Browsers leave out the default port.
        Ok(Self(match site.port {
            Some(port) if port != default_port => format!("{scheme}://{}:{port}", site.name),
            _ => format!("{scheme}://{}", site.name),
        }))
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

/// A host with its port, as in a `Host` header.
pub(crate) struct Host {
    /// A name in lower case, or an address. An IPv6 address keeps its brackets.
    pub name: String,
    pub port: Option<u16>,
}

impl Host {
    /// Accepts only what can be put into a URI as it is.
    pub fn parse(text: &str) -> Option<Self> {
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.:[]".contains(&byte);
        if text.len() > 255 || !text.bytes().all(is_plain) {
            return None;
        }
        let authority: Authority = text.parse().ok()?;
        let (name, port) = (authority.host(), authority.port_u16());
        let has_wrong_port = port.is_none() && text.trim_end_matches(':') != name;
        if name.is_empty() || has_wrong_port {
            return None;
        }
        Some(Self {
            name: name.to_ascii_lowercase(),
            port,
        })
    }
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
    pub(crate) fn idle(&self) -> Duration {
        Duration::from_secs(self.idle_seconds.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_origin_is_spelt_as_a_browser_sends_it() {
        for (typed, sent) in [
            ("https://Shop.example/", "https://shop.example"),
            ("https://shop.example:443", "https://shop.example"),
            ("http://shop.example:443", "http://shop.example:443"),
            ("http://[::1]:3000", "http://[::1]:3000"),
        ] {
            assert_eq!(typed.parse::<Origin>().unwrap().to_string(), sent);
        }
        for wrong in [
            "*",
            "null",
            "shop.example",
            "https://*.example",
            "https://shop.example/till",
            "https://shop.example:99999",
            "https://ann@shop.example",
            "file://",
        ] {
            assert!(wrong.parse::<Origin>().is_err(), "{wrong}");
        }
    }
}
