//! A client's TCP connection.

use std::io;
use std::net::{IpAddr, SocketAddr};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Sleep, sleep, timeout};

/// The two ends of a connection, and whether it is encrypted.
#[derive(Clone, Copy)]
pub(crate) struct ConnectionInfo {
    pub peer: IpAddr,
    pub local: SocketAddr,
    pub encryption: Encryption,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Encryption {
    None,
    /// TLS from the first byte, as for `https://` and `ipps://`.
    Tls,
    /// A connection to `ipp://` that has changed to TLS (RFC 2817).
    Upgraded,
}

/// Closes a connection, and drops what the client still sends for at most `limit`.
///
/// Closing with bytes unread would reset the connection, and the client would lose the answer.
pub(crate) async fn linger(stream: &mut TcpStream, limit: Duration) {
    let _ = stream.shutdown().await;
    let _ = timeout(limit, tokio::io::copy(stream, &mut tokio::io::sink())).await;
}

/// A stream whose writes fail once the client has read nothing for too long.
pub(crate) struct WriteTimeout {
    pub stream: TcpStream,
    limit: Duration,
    /// Runs while a write is blocked.
    timer: Option<Pin<Box<Sleep>>>,
}

impl WriteTimeout {
    pub fn new(stream: TcpStream, limit: Duration) -> Self {
        Self {
            stream,
            limit,
            timer: None,
        }
    }
}

impl AsyncRead for WriteTimeout {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, bytes)
    }
}

impl AsyncWrite for WriteTimeout {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        if let Poll::Ready(written) = Pin::new(&mut self.stream).poll_write(context, bytes) {
            self.timer = None;
            return Poll::Ready(written);
        }
        let limit = self.limit;
        let timer = self.timer.get_or_insert_with(|| Box::pin(sleep(limit)));
        ready!(timer.as_mut().poll(context));
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
