//! The value of `raw-port`: a port's number, or an address with it.

use std::net::{IpAddr, SocketAddr};
use std::str::FromStr;

pub(super) const FORMS: &str =
    "a port from 1 to 65535, or an address with its port, such as \"192.168.1.21:9100\"";

#[derive(Clone, Copy)]
pub struct RawPort {
    /// Without one, the port is on the address of `listen`.
    pub address: Option<IpAddr>,
    pub port: u16,
}

impl FromStr for RawPort {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (address, port) = match text.trim().parse::<SocketAddr>() {
            Ok(both) => (Some(both.ip().to_canonical()), both.port()),
            Err(_) => (None, text.trim().parse().unwrap_or(0)),
        };
        match port {
            0 => Err(format!("it must be {FORMS}")),
            _ => Ok(Self { address, port }),
        }
    }
}

impl From<RawPort> for toml_edit::Value {
    fn from(RawPort { address, port }: RawPort) -> Self {
        match address {
            Some(address) => SocketAddr::new(address, port).to_string().into(),
            None => i64::from(port).into(),
        }
    }
}
