//! A listening socket, and the task that accepts its connections.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use socket2::{Domain, Socket, Type};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinHandle;

use super::rejection::Rejections;
use crate::access;
use crate::error::Error;
use crate::state::{ConnectionSlot, Shared};

const BACKLOG: i32 = 1024;
/// The pause after a failure to accept, such as running out of file descriptors.
const ACCEPT_RETRY: Duration = Duration::from_millis(200);

/// A TCP port that this server has taken, and on which it accepts nothing yet.
pub(crate) struct BoundPort {
    /// `None` until the server's own earlier listener has let the port go.
    socket: Option<TcpListener>,
    pub address: SocketAddr,
}

impl BoundPort {
    pub fn bind(address: SocketAddr) -> Result<Self, Error> {
        Self::try_bind(address).map_err(|error| {
            let message = |remedy| format!("cannot listen on {address} ({error}): {remedy}");
            match error.kind() {
                io::ErrorKind::AddrInUse => Error::temporary(message(
                    "another program has that port; stop it, or choose another",
                )),
                io::ErrorKind::PermissionDenied => Error::new(message(
                    "this user may not use that port; choose one above 1023",
                )),
                _ => Error::new(message("choose another address")),
            }
        })
    }

    /// Checks the address now, and takes the port once it listens and the port is free.
    pub fn bind_when_free(address: SocketAddr) -> Result<Self, Error> {
        Self::try_bind(SocketAddr::new(address.ip(), 0)).map_err(|error| {
            let remedy = "choose another address";
            Error::new(format!("cannot listen on {address} ({error}): {remedy}"))
        })?;
        let socket = None;
        Ok(Self { socket, address })
    }

    fn try_bind(address: SocketAddr) -> io::Result<Self> {
        let socket = Socket::new(Domain::for_address(address), Type::STREAM, None)?;
        // On Windows this option would let another program take the port over.
        socket.set_reuse_address(cfg!(unix))?;
        if address.is_ipv6() {
            socket.set_only_v6(false)?;
        }
        socket.set_nonblocking(true)?;
        socket.bind(&address.into())?;
        socket.listen(BACKLOG)?;
        let socket = TcpListener::from_std(socket.into())?;
        let (address, socket) = (socket.local_addr()?, Some(socket));
        Ok(Self { socket, address })
    }

    /// Starts to accept connections, and runs `serve` as a task for each that is let in.
    pub fn listen<Served: Future<Output = ()> + Send + 'static>(
        mut self,
        shared: &Arc<Shared>,
        serve: impl Fn(Arc<Shared>, TcpStream, ConnectionSlot) -> Served + Send + 'static,
    ) -> Listener {
        let shared = shared.clone();
        Listener(tokio::spawn(async move {
            let mut rejections = Rejections::default();
            loop {
                let (stream, peer) = self.accept().await;
                let peer = peer.ip().to_canonical();
                let limit = shared.setup().settings.limits.connections;
                let admitted = access::check_allowed(peer, &shared)
                    .and_then(|()| shared.connections.admit(peer, limit));
                match admitted {
                    Ok(slot) => {
                        tokio::spawn(serve(shared.clone(), stream, slot));
                    }
                    Err(refusal) => rejections.reject(stream, peer, &refusal),
                }
            }
        }))
    }

    async fn accept(&mut self) -> (TcpStream, SocketAddr) {
        let mut has_warned = false;
        loop {
            if let Some(socket) = &self.socket {
                match socket.accept().await {
                    Ok(accepted) => return accepted,
                    Err(error) => tracing::warn!(%error, "cannot accept a connection"),
                }
            }
            tokio::time::sleep(ACCEPT_RETRY).await;
            if self.socket.is_none() {
                match Self::bind(self.address) {
                    Ok(bound) => *self = bound,
                    Err(_) if std::mem::replace(&mut has_warned, true) => {}
                    Err(error) => tracing::warn!("{error}"),
                }
            }
        }
    }
}

/// A port on which connections are accepted. Dropping it closes the port, but not its connections.
pub(crate) struct Listener(JoinHandle<()>);

impl Listener {
    /// Closes the port, and returns when it is closed.
    pub async fn close(mut self) {
        self.0.abort();
        let _ = (&mut self.0).await;
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.0.abort();
    }
}
