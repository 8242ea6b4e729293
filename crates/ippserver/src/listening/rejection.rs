//! Telling a refused client why, and the log too, at a bounded cost however many clients come.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio::sync::Semaphore;

use crate::refusal::Refusal;
use crate::transport::linger;

/// Beyond this many at once, a refused connection is closed without an answer.
const MAX_ANSWERS: usize = 64;
/// Within this time a peer is logged once, and no more than `MAX_LOGGED_PEERS` are.
const LOG_INTERVAL: Duration = Duration::from_secs(60);
const MAX_LOGGED_PEERS: usize = 20;

pub(super) struct Rejections {
    answers: Arc<Semaphore>,
    logged_at: HashMap<IpAddr, Instant>,
}

impl Default for Rejections {
    fn default() -> Self {
        Self {
            answers: Arc::new(Semaphore::new(MAX_ANSWERS)),
            logged_at: HashMap::new(),
        }
    }
}

impl Rejections {
    pub fn reject(&mut self, mut stream: TcpStream, peer: IpAddr, refusal: &Refusal) {
        if self.should_log(peer, Instant::now()) {
            tracing::warn!(%peer, why = refusal.message, "a connection is refused");
        }
        let Ok(permit) = self.answers.clone().try_acquire_owned() else {
            return;
        };
        let body = format!("{refusal}\n");
        let answer = format!(
            "HTTP/1.1 {}\r\ncontent-type: text/plain\r\ncontent-length: {}\r\n\
             connection: close\r\n\r\n{body}",
            refusal.http_status(),
            body.len()
        );
        tokio::spawn(async move {
            let _ = stream.write_all(answer.as_bytes()).await;
            linger(&mut stream, Duration::from_secs(1)).await;
            drop(permit);
        });
    }

    fn should_log(&mut self, peer: IpAddr, now: Instant) -> bool {
        self.logged_at.retain(|_, at| now - *at < LOG_INTERVAL);
        if self.logged_at.len() >= MAX_LOGGED_PEERS || self.logged_at.contains_key(&peer) {
            return false;
        }
        self.logged_at.insert(peer, now);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn refusals_cannot_flood_the_log() {
        let mut rejections = Rejections::default();
        let start = Instant::now();
        let mut logged = |peers: &[u8], now| {
            let peers = peers.iter().map(|&host| IpAddr::from([203, 0, 113, host]));
            peers
                .filter(|&peer| rejections.should_log(peer, now))
                .count()
        };
        assert_eq!(logged(&[1, 1, 2, 1], start), 2);
        assert_eq!(
            logged(&Vec::from_iter(1..=200), start),
            MAX_LOGGED_PEERS - 2
        );
        assert_eq!(logged(&[1, 1], start + LOG_INTERVAL), 1);
    }
}
