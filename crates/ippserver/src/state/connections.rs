//! The count of open connections, and the limit on it.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::{Arc, Mutex};

use ipp::model::StatusCode::ServerErrorBusy;

use crate::lock;
use crate::refusal::{Refusal, Result};

/// How many connections each peer has open.
#[derive(Clone, Default)]
pub(crate) struct Connections(Arc<Mutex<HashMap<IpAddr, u32>>>);

/// One open connection's place in the count. Dropping it frees the place.
pub(crate) struct ConnectionSlot {
    pub peer: IpAddr,
    connections: Connections,
}

impl Connections {
    /// Counts a new connection, if `limit` leaves room for it.
    ///
    /// No other machine gets more than half of the limit, and a sixteenth is kept for loopback.
    pub fn admit(&self, peer: IpAddr, limit: u32) -> Result<ConnectionSlot> {
        let mut open = lock(&self.0);
        let total: u32 = open.values().sum();
        let from_peer = open.get(&peer).copied().unwrap_or(0);
        let has_room = if peer.is_loopback() {
            total < limit
        } else {
            from_peer < limit.div_ceil(2) && total < limit - limit / 16
        };
        if !has_room {
            let message =
                "too many connections are open; try again later, or raise `limits.connections`";
            return Err(Refusal::new(ServerErrorBusy, message));
        }
        open.insert(peer, from_peer + 1);
        Ok(ConnectionSlot {
            peer,
            connections: self.clone(),
        })
    }

    pub fn count(&self) -> u32 {
        lock(&self.0).values().sum()
    }
}

impl Drop for ConnectionSlot {
    fn drop(&mut self) {
        let mut open = lock(&self.connections.0);
        open.entry(self.peer).and_modify(|count| *count -= 1);
        open.retain(|_, count| *count > 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_machines_cannot_take_every_connection() {
        let connections = Connections::default();
        let take_all = |peer: &str| -> Vec<_> {
            std::iter::from_fn(|| connections.admit(peer.parse().unwrap(), 16).ok()).collect()
        };
        let slots = ["10.0.0.1", "10.0.0.2", "127.0.0.1"].map(take_all);
        assert_eq!(slots.each_ref().map(Vec::len), [8, 7, 1]);
        drop(slots);
        assert_eq!(connections.count(), 0);
    }
}
