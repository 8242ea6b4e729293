//! The network face of dotline: IPP, the web page, JSON, metrics, DNS-SD and TLS. It never touches a port.

mod config;

pub use config::{Config, IpNet, NetworkLimits};
