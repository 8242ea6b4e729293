//! A TCP connection: `socket://` to a serial device server, and `tcp://` to a printer's own port.
//!
//! A peer that loses power closes nothing, and one whose printer is out of paper takes nothing for
//! as long as that lasts. Keepalive tells the two apart, but runs only while no byte is waiting. So
//! nothing is written that the peer has no room for, and bytes that it has room for and leaves
//! unacknowledged end the connection.
//!
//! Bytes count as sent when the peer acknowledges them, or on Windows when the system takes them.
//! On Linux, a network gap therefore builds up no backlog that would reach the printer after its
//! XOFF. The price is that delayed acknowledgements slow `flow=soft` and `flow=dtrdsr`.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use socket2::{SockRef, TcpKeepalive};

use super::{Link, nonblocking_write, read_available};
use crate::platform::{TcpState, tcp_state};

const CONNECT_TIME: Duration = Duration::from_secs(3);
/// A peer that acknowledges nothing for this long is gone.
const DEAD_TIME: Duration = Duration::from_secs(30);
/// A peer that has been silent for less than this counts as just heard. It is longer than the time
/// between two reads.
const JUST_HEARD: Duration = Duration::from_secs(2);
/// What the system may hold for a printer, and so what still prints after a cancel.
const SEND_BUFFER_BYTES: usize = 8 << 10;
/// How long a printer that has been let go is given to read the rest and hang up.
const HANG_UP_TIME: Duration = Duration::from_secs(120);

#[derive(Clone, Copy, PartialEq)]
enum Peer {
    DeviceServer,
    Printer,
}

impl Peer {
    fn noun(self) -> &'static str {
        match self {
            Self::DeviceServer => "device server",
            Self::Printer => "printer",
        }
    }
}

pub(super) struct Socket {
    stream: TcpStream,
    peer: Peer,
    /// Whether the system tells how much room the peer has.
    knows_window: bool,
    written: usize,
    /// The count of retransmissions when the peer was last heard.
    answered_retransmissions: u32,
    is_dead: bool,
}

/// Whether the peer has not answered bytes that were retransmitted several times. A peer without
/// room also drops such bytes, but it answers each time.
fn is_dead(state: &TcpState, answered_retransmissions: u32) -> bool {
    let unanswered = state.retransmissions.wrapping_sub(answered_retransmissions);
    state.silence >= DEAD_TIME && (unanswered >= 2 || state.unanswered_probes >= 2)
}

impl Socket {
    pub fn open(address: &str) -> io::Result<Self> {
        Self::connect(address, Peer::DeviceServer)
    }

    pub fn open_printer(address: &str) -> io::Result<Self> {
        let socket = Self::connect(address, Peer::Printer)?;
        SockRef::from(&socket.stream).set_send_buffer_size(SEND_BUFFER_BYTES)?;
        Ok(socket)
    }

    fn connect(address: &str, peer: Peer) -> io::Result<Self> {
        let connect = || {
            let mut result = Err(io::Error::other("it has no address"));
            for address in address.to_socket_addrs()? {
                result = result.or_else(|_| TcpStream::connect_timeout(&address, CONNECT_TIME));
            }
            result
        };
        let stream = connect().map_err(|error| {
            let noun = peer.noun();
            io::Error::other(format!("The {noun} {address} cannot be reached: {error}"))
        })?;
        stream.set_nodelay(true)?;
        stream.set_nonblocking(true)?;
        let keepalive = TcpKeepalive::new()
            .with_time(Duration::from_secs(10))
            .with_interval(Duration::from_secs(3));
        SockRef::from(&stream).set_tcp_keepalive(&keepalive)?;
        // A peer may take back room that it has offered. Then bytes wait all the same, and are sent
        // ever more rarely.
        #[cfg(target_os = "linux")]
        crate::platform::limit_tcp_backoff(&stream, DEAD_TIME / 2);
        let window = tcp_state(&stream).and_then(|state| state.window);
        Ok(Self {
            stream,
            peer,
            knows_window: window.is_some_and(|bytes| bytes > 0),
            written: 0,
            answered_retransmissions: 0,
            is_dead: false,
        })
    }

    /// How many more bytes the peer has said that it takes.
    fn room(&mut self) -> io::Result<usize> {
        // The backlog is read before the window, so that an acknowledgement in between can only
        // make the result too small.
        let backlog = self.backlog()?;
        Ok(
            match tcp_state(&self.stream).and_then(|state| state.window) {
                Some(window) if self.knows_window => window.saturating_sub(backlog),
                _ => usize::MAX,
            },
        )
    }
}

impl Link for Socket {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = bytes.len().min(self.room()?);
        let written = nonblocking_write(self.stream.write(&bytes[..length]))?;
        self.written = self.written.saturating_add(written);
        Ok(written)
    }

    fn read(&mut self) -> io::Result<Vec<u8>> {
        let noun = self.peer.noun();
        if let Some(state) = tcp_state(&self.stream) {
            if state.silence < JUST_HEARD {
                self.answered_retransmissions = state.retransmissions;
            }
            self.is_dead = is_dead(&state, self.answered_retransmissions);
        }
        if self.is_dead {
            return Err(io::Error::other(format!(
                "the {noun} has stopped answering"
            )));
        }
        read_available(
            |piece| self.stream.read(piece),
            &format!("the {noun} closed it"),
        )
    }

    /// The bytes that the peer has not acknowledged. Only Linux reports them.
    #[cfg(target_os = "linux")]
    fn backlog(&mut self) -> io::Result<usize> {
        crate::platform::unacknowledged_bytes(&self.stream)
    }

    /// Acknowledgements come late and in batches.
    fn normal_backlog(&self) -> usize {
        2048
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        // Up to this many bytes are taken for status requests, which print nothing.
        const JOB_BYTES: usize = 16;
        let harmless = if self.peer == Peer::Printer {
            JOB_BYTES
        } else {
            0
        };
        if self.is_dead || self.backlog().is_ok_and(|bytes| bytes > harmless) {
            // The system would go on sending, and the bytes might arrive after those of the next
            // connection.
            let _ = SockRef::from(&self.stream).set_linger(Some(Duration::ZERO));
        } else if self.peer == Peer::Printer
            && self.written > JOB_BYTES
            && let Ok(stream) = self.stream.try_clone()
        {
            let _ = stream.shutdown(Shutdown::Write);
            let waiter = std::thread::Builder::new().name("hang-up".into());
            let _ = waiter.spawn(move || await_hang_up(stream));
        }
    }
}

/// Reads until the printer hangs up. A late answer to a closed socket would be met with a reset,
/// upon which the printer drops what it has acknowledged and not yet read.
fn await_hang_up(mut stream: TcpStream) -> io::Result<()> {
    stream.set_nonblocking(false)?;
    stream.set_read_timeout(Some(HANG_UP_TIME))?;
    let start = Instant::now();
    while stream.read(&mut [0; 256])? > 0 && start.elapsed() < HANG_UP_TIME {}
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_peer_that_leaves_bytes_unanswered_is_dead() {
        let judge = |seconds, retransmissions, unanswered_probes| {
            let state = TcpState {
                silence: Duration::from_secs(seconds),
                retransmissions,
                unanswered_probes,
                window: None,
            };
            is_dead(&state, 5)
        };
        assert!(judge(30, 7, 0) && judge(30, 5, 2));
        // A gap in the network, and a paper-out with its rare probes, one of which is lost.
        assert!(!judge(20, 12, 0) && !judge(119, 5, 1) && !judge(119, 6, 0));
    }
}
