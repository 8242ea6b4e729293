//! Which machines may connect.

use std::net::IpAddr;

use ipnet::IpNet;
use ipp::model::StatusCode::ClientErrorForbidden;

use crate::refusal::{Refusal, Result};
use crate::state::Shared;

/// Checks `peer` against the `allow` setting.
pub(crate) fn check_allowed(peer: IpAddr, shared: &Shared) -> Result<()> {
    let setup = shared.setup();
    let is_on_link = |peer| shared.local_networks.contains(peer);
    if is_allowed(peer, setup.settings.allow.as_deref(), is_on_link) {
        return Ok(());
    }
    let message = format!("{peer} is not in the server's `allow` list");
    Err(Refusal::new(ClientErrorForbidden, message))
}

/// Checks a connection that came to the address `local`. Since it was accepted, `allow` may have
/// changed, and so may the address that the server listens on.
pub(crate) fn check_still_allowed(peer: IpAddr, local: IpAddr, shared: &Shared) -> Result<()> {
    check_allowed(peer, shared)?;
    if shared.setup().settings.listen.ip().is_loopback() && !local.to_canonical().is_loopback() {
        let message = "the server has been closed to the network";
        return Err(Refusal::new(ClientErrorForbidden, message));
    }
    Ok(())
}

fn is_allowed(peer: IpAddr, allow: Option<&[IpNet]>, is_on_link: impl Fn(IpAddr) -> bool) -> bool {
    let peer = peer.to_canonical();
    if peer.is_loopback() {
        return true;
    }
    if let Some(ranges) = allow {
        return ranges.iter().any(|range| range.contains(&peer));
    }
    let is_private = match peer {
        IpAddr::V4(peer) => peer.is_private() || peer.is_link_local(),
        IpAddr::V6(peer) => peer.is_unique_local() || peer.is_unicast_link_local(),
    };
    is_private || is_on_link(peer)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_allow_list_replaces_the_local_ranges_and_never_loopback() {
        let list: [IpNet; 1] = ["203.0.113.0/24".parse().unwrap()];
        let link: IpNet = "2001:db8:1::/64".parse().unwrap();
        for (peer, by_default, by_list) in [
            ("127.0.0.1", true, true),
            ("::ffff:127.0.0.1", true, true),
            ("::ffff:192.168.1.9", true, false),
            ("172.31.0.1", true, false),
            ("169.254.3.3", true, false),
            ("fe80::1", true, false),
            ("fd00::1", true, false),
            ("2001:db8:1::7", true, false),
            ("172.32.0.1", false, false),
            ("2001:db8:2::7", false, false),
            ("203.0.113.7", false, true),
        ] {
            let admits = |allow| is_allowed(peer.parse().unwrap(), allow, |ip| link.contains(&ip));
            assert_eq!(admits(None), by_default, "{peer}");
            assert_eq!(admits(Some(&list)), by_list, "{peer}");
        }
    }
}
