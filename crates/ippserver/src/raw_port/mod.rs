//! A printer's port-9100 listener, for programs that send a file and for devices that stay
//! connected for days.
//!
//! This file waits on the socket. `splitter` decides where one job ends and the next begins,
//! without I/O or a clock, and `session` carries out its decisions in the spooler. `requests` and
//! `answers` stand in for the printer when a till asks it something.

mod answers;
mod arrivals;
mod document;
mod outline;
mod probe;
mod requests;
mod session;
mod signature;
mod splitter;
#[cfg(test)]
mod tests;
mod text;

use std::sync::Arc;
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::watch;
use tracing::Instrument;

use crate::state::{ConnectionSlot, Shared};
use crate::transport::linger;
use session::{Event, Next, Session};

const READ_BYTES: usize = 32 << 10;
/// How long a client has to take an answer. Many never read one.
const WRITE_TIME: Duration = Duration::from_secs(1);
/// The most that is still read from the socket when the server stops.
const LAST_READS: usize = 8;

/// Serves one connection until it ends, or until `stopping` becomes true.
pub(crate) async fn serve(
    shared: Arc<Shared>,
    socket: TcpStream,
    slot: ConnectionSlot,
    stopping: watch::Receiver<bool>,
) {
    let Ok(address) = socket.local_addr() else {
        return;
    };
    // A device that loses power closes nothing, and silence is normal here.
    let keepalive = TcpKeepalive::new()
        .with_time(Duration::from_secs(60))
        .with_interval(Duration::from_secs(10));
    let _ = SockRef::from(&socket).set_tcp_keepalive(&keepalive);
    let _ = socket.set_nodelay(true);
    let span = tracing::error_span!("raw-port", port = address.port(), peer = %slot.peer);
    if let Some(session) = Session::start(shared, address, slot.peer) {
        converse(session, socket, stopping).instrument(span).await;
    }
}

async fn converse(
    mut session: Session,
    mut socket: TcpStream,
    mut stopping: watch::Receiver<bool>,
) {
    let mut buffer = vec![0; READ_BYTES];
    let mut events = vec![Event::Connected];
    loop {
        let span = tracing::Span::current();
        let handled = tokio::task::spawn_blocking(move || {
            let next = span.in_scope(|| session.handle(events));
            (session, next)
        });
        let next;
        (session, next) = match handled.await {
            Ok(handled) => handled,
            Err(_) => return,
        };
        let answer = session.take_answer();
        let _ = tokio::time::timeout(WRITE_TIME, socket.write_all(&answer)).await;
        match next {
            Next::Continue => {}
            Next::ReleaseClient => drop(socket.shutdown().await),
            Next::Close if *stopping.borrow() => return,
            Next::Close => return linger(&mut socket, WRITE_TIME).await,
        }
        // Reading comes before the timer, so that a slow disk is never taken for a silent client.
        events = tokio::select! {
            biased;
            _ = stopping.wait_for(|is_stopping| *is_stopping) => last_events(&socket, &mut buffer),
            read = socket.read(&mut buffer), if session.wants_bytes() => vec![match read {
                Ok(0) => Event::Closed,
                Ok(count) => Event::Bytes(buffer[..count].to_vec()),
                Err(_) => Event::BrokenOff,
            }],
            () = tokio::time::sleep(session.time_to_wait()) => vec![Event::Timer],
        };
    }
}

/// What has reached this machine already, and then the stop.
fn last_events(socket: &TcpStream, buffer: &mut [u8]) -> Vec<Event> {
    let mut events = Vec::new();
    for _ in 0..LAST_READS {
        match socket.try_read(buffer) {
            Ok(0) => {
                events.push(Event::Closed);
                break;
            }
            Ok(count) => events.push(Event::Bytes(buffer[..count].to_vec())),
            Err(_) => break,
        }
    }
    events.push(Event::ServerStops);
    events
}
