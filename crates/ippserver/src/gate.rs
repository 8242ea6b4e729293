//! Who may connect, and how many at once.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use ipp::model::StatusCode::{ClientErrorForbidden, ServerErrorBusy};
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio::sync::Semaphore;

use crate::connection::linger;
use crate::refusal::{Refusal, Result};
use crate::{Config, lock};

type Counts = Arc<Mutex<HashMap<IpAddr, u32>>>;

pub(crate) struct Gate {
    open: Counts,
    /// Bounds the connections that are being told why they are refused.
    explanations: Arc<Semaphore>,
}

/// One admitted connection.
pub(crate) struct Pass {
    pub peer: IpAddr,
    open: Counts,
}

impl Default for Gate {
    fn default() -> Self {
        Self {
            open: Counts::default(),
            explanations: Arc::new(Semaphore::new(64)),
        }
    }
}

/// Checks `peer` against the allow list.
pub(crate) fn check_allowed(peer: IpAddr, config: &Config) -> Result<()> {
    let is_allowed = match (&config.allow, peer) {
        _ if peer.is_loopback() => true,
        (Some(ranges), _) => ranges.iter().any(|range| range.contains(&peer)),
        (None, IpAddr::V4(peer)) => peer.is_private() || peer.is_link_local(),
        (None, IpAddr::V6(peer)) => peer.is_unique_local() || peer.is_unicast_link_local(),
    };
    let refusal = || {
        Refusal::new(
            ClientErrorForbidden,
            format!("{peer} is not in the server's `allow` list"),
        )
    };
    is_allowed.then_some(()).ok_or_else(refusal)
}

impl Gate {
    /// No other machine gets more than half the connections, and all together leave some for this one.
    pub fn admit(&self, peer: IpAddr, config: &Config) -> Result<Pass> {
        let (peer, limit) = (peer.to_canonical(), config.limits.connections);
        check_allowed(peer, config)?;
        let mut open = lock(&self.open);
        let (all, own) = (
            open.values().sum::<u32>(),
            open.get(&peer).copied().unwrap_or(0),
        );
        if all >= limit
            || (!peer.is_loopback() && (own >= limit.div_ceil(2) || all >= limit - limit / 16))
        {
            let message =
                "too many connections are open; try again later, or raise `limits.connections`";
            return Err(Refusal::new(ServerErrorBusy, message));
        }
        open.insert(peer, own + 1);
        Ok(Pass {
            peer,
            open: self.open.clone(),
        })
    }

    pub fn turn_away(&self, mut stream: TcpStream, refusal: &Refusal) {
        let Ok(turn) = self.explanations.clone().try_acquire_owned() else {
            return;
        };
        tracing::debug!(why = refusal.message, "a connection is refused");
        let (status, length) = (refusal.http_status(), refusal.message.len() + 1);
        let answer = format!(
            "HTTP/1.1 {status}\r\ncontent-type: text/plain\r\ncontent-length: {length}\r\nconnection: close\r\n\r\n{refusal}\n"
        );
        tokio::spawn(async move {
            let _ = stream.write_all(answer.as_bytes()).await;
            linger(&mut stream, Duration::from_secs(1)).await;
            drop(turn);
        });
    }

    pub fn connections(&self) -> u32 {
        lock(&self.open).values().sum()
    }
}

impl Drop for Pass {
    fn drop(&mut self) {
        let mut open = lock(&self.open);
        open.entry(self.peer).and_modify(|count| *count -= 1);
        open.retain(|_, count| *count > 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn config(allow: Option<&str>) -> Config {
        Config {
            listen: ([0, 0, 0, 0], 0).into(),
            state_dir: Default::default(),
            allow: allow.map(|range| vec![range.parse().unwrap()]),
            host_names: Vec::new(),
            print_password: None,
            admin_password: None,
            certificate: None,
            dns_sd: false,
            raw_ports: Vec::new(),
            limits: crate::NetworkLimits {
                connections: 16,
                ..Default::default()
            },
        }
    }

    #[test]
    fn the_allow_list_replaces_the_private_ranges_and_never_loopback() {
        for (peer, by_default, by_list) in [
            ("127.0.0.1", true, true),
            ("::ffff:127.0.0.1", true, true),
            ("::ffff:192.168.1.9", true, false),
            ("172.31.0.1", true, false),
            ("169.254.3.3", true, false),
            ("fe80::1", true, false),
            ("fd00::1", true, false),
            ("172.32.0.1", false, false),
            ("2001:db8::1", false, false),
            ("203.0.113.7", false, true),
        ] {
            let admits = |allow| {
                Gate::default()
                    .admit(peer.parse().unwrap(), &config(allow))
                    .is_ok()
            };
            assert_eq!(
                (admits(None), admits(Some("203.0.113.0/24"))),
                (by_default, by_list),
                "{peer}"
            );
        }
    }

    #[test]
    fn other_machines_cannot_take_every_connection() {
        let (gate, config) = (Gate::default(), config(None));
        let take = |peer: &str| {
            Vec::from_iter(std::iter::from_fn(|| {
                gate.admit(peer.parse().unwrap(), &config).ok()
            }))
        };
        let passes = ["10.0.0.1", "10.0.0.2", "127.0.0.1"].map(take);
        assert_eq!(passes.each_ref().map(Vec::len), [8, 7, 1]);
        drop(passes);
        assert_eq!(gate.connections(), 0);
    }
}
