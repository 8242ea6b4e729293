//! One connection to the main port: plain or TLS, then HTTP until it ends or is idle.

use std::convert::Infallible;
use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use http_body_util::Full;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use ipp::model::StatusCode::ServerErrorInternalError;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Sleep, sleep, timeout};

use crate::gate::Pass;
use crate::http;
use crate::refusal::Refusal;
use crate::server::Shared;

const TLS_HANDSHAKE: u8 = 0x16;
const HEADER_BYTES: usize = 32 << 10;
const LINGER: Duration = Duration::from_secs(5);

/// How a request came.
#[derive(Clone, Copy)]
pub(crate) struct Route {
    pub peer: std::net::IpAddr,
    pub local: SocketAddr,
    pub is_encrypted: bool,
}

pub(crate) async fn serve(shared: Arc<Shared>, stream: TcpStream, pass: Pass) {
    let (setup, mut first) = (shared.setup(), [0]);
    let idle = setup.config.limits.idle();
    let (Ok(local), Ok(Ok(1))) = (
        stream.local_addr(),
        timeout(idle, stream.peek(&mut first)).await,
    ) else {
        return;
    };
    let _ = stream.set_nodelay(true);
    let route = Route {
        peer: pass.peer,
        local,
        is_encrypted: first == [TLS_HANDSHAKE],
    };
    let mut stream = Impatient {
        stream,
        patience: idle,
        deadline: None,
    };
    if !route.is_encrypted {
        converse(&shared, &mut stream, route, idle).await;
    } else if let Ok(Ok(mut secured)) = timeout(idle, setup.tls.accept(&mut stream)).await {
        converse(&shared, &mut secured, route, idle).await;
    }
    linger(&mut stream.stream, LINGER).await;
}

async fn converse(
    shared: &Arc<Shared>,
    stream: impl AsyncRead + AsyncWrite + Unpin,
    route: Route,
    idle: Duration,
) {
    let service = hyper::service::service_fn(|request| {
        let shared = shared.clone();
        async move {
            let answered =
                tokio::task::spawn_blocking(move || http::answer(&shared, request, route)).await;
            let failed = |_| {
                http::refuse(&Refusal::new(
                    ServerErrorInternalError,
                    "the server failed; see its log",
                ))
            };
            Ok::<_, Infallible>(answered.unwrap_or_else(failed).map(Full::new))
        }
    });
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new())
        .header_read_timeout(idle)
        .max_buf_size(HEADER_BYTES)
        .half_close(true);
    // Some IPP clients compare header names letter for letter.
    if let Err(error) = http
        .title_case_headers(true)
        .serve_connection(TokioIo::new(stream), service)
        .await
    {
        tracing::debug!(peer = %route.peer, %error, "a connection ended");
    }
}

/// Closes gently. Closing on unread bytes resets the connection, and a client that is still sending loses the answer.
pub(crate) async fn linger(stream: &mut TcpStream, patience: Duration) {
    let _ = stream.shutdown().await;
    let _ = timeout(patience, tokio::io::copy(stream, &mut tokio::io::sink())).await;
}

/// A stream that gives up on a client who takes nothing for too long.
struct Impatient {
    stream: TcpStream,
    patience: Duration,
    deadline: Option<Pin<Box<Sleep>>>,
}

impl AsyncRead for Impatient {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, bytes)
    }
}

impl AsyncWrite for Impatient {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        if let Poll::Ready(written) = Pin::new(&mut self.stream).poll_write(context, bytes) {
            self.deadline = None;
            return Poll::Ready(written);
        }
        let patience = self.patience;
        ready!(
            self.deadline
                .get_or_insert_with(|| Box::pin(sleep(patience)))
                .as_mut()
                .poll(context)
        );
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
