//! The networks that this machine is directly attached to: its on-link prefixes.

use std::net::{IpAddr, SocketAddr};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use if_addrs::IfAddr;
use ipnet::IpNet;

use crate::lock;

/// Providers change IPv6 prefixes while the server runs, so the list is read again when this old.
const MAX_AGE: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(crate) struct LocalNetworks(Mutex<Option<Snapshot>>);

struct Snapshot {
    networks: Vec<IpNet>,
    taken: Instant,
}

impl LocalNetworks {
    pub fn contains(&self, peer: IpAddr) -> bool {
        let mut cached = lock(&self.0);
        cached.take_if(|snapshot| snapshot.taken.elapsed() > MAX_AGE);
        let snapshot = cached.get_or_insert_with(Snapshot::take);
        snapshot.networks.iter().any(|net| net.contains(&peer))
    }
}

impl Snapshot {
    fn take() -> Self {
        let mut networks = Vec::new();
        for interface in if_addrs::get_if_addrs().unwrap_or_default() {
            // The far side of a point-to-point link, such as PPPoE or a modem, is the provider.
            if interface.is_p2p || interface.is_loopback() {
                continue;
            }
            let prefix_length = match &interface.addr {
                IfAddr::V4(address) => address.prefixlen,
                IfAddr::V6(address) => address.prefixlen,
            };
            networks.extend(network(interface.ip(), prefix_length));
        }
        Self {
            networks,
            taken: Instant::now(),
        }
    }
}

/// Where other machines reach a server that listens on `listen`.
pub(crate) fn reachable_addresses(listen: SocketAddr) -> Vec<SocketAddr> {
    if listen.ip().is_loopback() {
        return Vec::new();
    } else if !listen.ip().is_unspecified() {
        return vec![listen];
    }
    let mut addresses = Vec::new();
    for interface in if_addrs::get_if_addrs().unwrap_or_default() {
        let ip = interface.ip();
        // A browser cannot be given a link-local IPv6 address, which needs an interface's name.
        let is_usable = ip.is_ipv4() || (listen.is_ipv6() && !interface.is_link_local());
        if is_usable && !interface.is_loopback() {
            addresses.push(SocketAddr::new(ip, listen.port()));
        }
    }
    addresses.sort_by_key(SocketAddr::is_ipv6);
    addresses
}

/// The network of an interface that has this address.
fn network(address: IpAddr, prefix_length: u8) -> Option<IpNet> {
    let prefix_length = match (address, prefix_length) {
        // No link is this large. Such a mask would let in much of the Internet.
        (IpAddr::V4(_), ..8) | (IpAddr::V6(_), ..48) => return None,
        // DHCPv6 gives an address without its prefix, and links are /64.
        (IpAddr::V6(_), 128) => 64,
        (_, length) => length,
    };
    Some(IpNet::new(address, prefix_length).ok()?.trunc())
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_address_stands_for_its_link_and_no_more() {
        for (address, prefix_length, expected) in [
            ("2001:db8:0:1::5", 64, Some("2001:db8:0:1::/64")),
            ("2001:db8:0:1::5", 128, Some("2001:db8:0:1::/64")),
            ("2001:db8:0:1::5", 0, None),
            ("203.0.113.9", 29, Some("203.0.113.8/29")),
            ("203.0.113.9", 32, Some("203.0.113.9/32")),
            ("203.0.113.9", 0, None),
        ] {
            let network = super::network(address.parse().unwrap(), prefix_length);
            assert_eq!(network, expected.map(|net| net.parse().unwrap()));
        }
    }
}
