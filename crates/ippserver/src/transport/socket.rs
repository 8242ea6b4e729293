//! A client's TCP connection.

use std::io;
use std::net::{IpAddr, Shutdown, SocketAddr};
use std::pin::{Pin, pin};
use std::sync::{Arc, Weak};
use std::task::{Context, Poll, Waker, ready};
use std::time::Duration;

use socket2::SockRef;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt, Interest, ReadBuf};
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
pub(crate) async fn linger(stream: &mut (impl AsyncRead + AsyncWrite + Unpin), limit: Duration) {
    let _ = stream.shutdown().await;
    let _ = timeout(limit, tokio::io::copy(stream, &mut tokio::io::sink())).await;
}

/// Lets the thread that answers a request see whether its client is still there.
#[derive(Clone)]
pub(crate) struct Liveness(Weak<TcpStream>);

impl Liveness {
    /// Whether the client has closed the connection, or only its own half of it, which looks the
    /// same.
    pub fn has_hung_up(&self) -> bool {
        let Some(stream) = self.0.upgrade() else {
            return true;
        };
        let readiness = pin!(stream.ready(Interest::READABLE));
        match readiness.poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(Ok(readiness)) => readiness.is_read_closed(),
            Poll::Ready(Err(_)) => true,
            Poll::Pending => false,
        }
    }
}

/// A stream whose writes fail once the client has read nothing for too long.
pub(crate) struct WriteTimeout {
    stream: Arc<TcpStream>,
    limit: Duration,
    /// Runs while a write is blocked.
    timer: Option<Pin<Box<Sleep>>>,
}

impl WriteTimeout {
    pub fn new(stream: TcpStream, limit: Duration) -> Self {
        Self {
            stream: Arc::new(stream),
            limit,
            timer: None,
        }
    }

    pub fn liveness(&self) -> Liveness {
        Liveness(Arc::downgrade(&self.stream))
    }
}

impl AsyncRead for WriteTimeout {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        loop {
            ready!(self.stream.poll_read_ready(context))?;
            match self.stream.try_read_buf(bytes) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                outcome => return Poll::Ready(outcome.map(drop)),
            }
        }
    }
}

impl AsyncWrite for WriteTimeout {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        while self.stream.poll_write_ready(context)?.is_ready() {
            match self.stream.try_write(bytes) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                written => {
                    self.timer = None;
                    return Poll::Ready(written);
                }
            }
        }
        let limit = self.limit;
        let timer = self.timer.get_or_insert_with(|| Box::pin(sleep(limit)));
        ready!(timer.as_mut().poll(context));
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }

    fn poll_flush(self: Pin<&mut Self>, _context: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _context: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(SockRef::from(&*self.stream).shutdown(Shutdown::Write))
    }
}
