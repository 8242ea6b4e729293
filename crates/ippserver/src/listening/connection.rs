//! One connection to the main port: plain, TLS, or plain and then upgraded to TLS.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use hyper::body::{Body, Incoming};
use hyper::header::{CONNECTION, HeaderValue, UPGRADE};
use hyper::server::conn::http1;
use hyper::{Method, Request, StatusCode, Version};
use hyper_util::rt::{TokioIo, TokioTimer};
use ipp::model::StatusCode::ServerErrorInternalError;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;

use crate::refusal::Refusal;
use crate::routing;
use crate::state::{ConnectionSlot, Shared};
use crate::transport::{
    ConnectionInfo, Encryption, Liveness, Response, WriteTimeout, linger, refuse, with_body,
};

/// The first byte of a TLS connection. No HTTP request starts with it.
const TLS_HANDSHAKE: u8 = 0x16;
const MAX_HEADER_BYTES: usize = 32 << 10;
const LINGER: Duration = Duration::from_secs(5);
/// The request that asked for TLS is still owed its answer, which is the first thing encrypted.
const ANSWER_AFTER_UPGRADE: &[u8] = b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n";

/// How a run of HTTP requests ends.
#[derive(PartialEq)]
enum End {
    Closed,
    UpgradeToTls,
}

pub(crate) async fn serve(shared: Arc<Shared>, stream: TcpStream, slot: ConnectionSlot) {
    let idle = shared.setup().settings.limits.idle();
    let mut first_byte = [0];
    let Ok(Ok(1)) = timeout(idle, stream.peek(&mut first_byte)).await else {
        return;
    };
    let Ok(local) = stream.local_addr() else {
        return;
    };
    let _ = stream.set_nodelay(true);
    let mut stream = WriteTimeout::new(stream, idle);
    let info = |encryption| ConnectionInfo {
        peer: slot.peer,
        local,
        encryption,
    };
    let liveness = stream.liveness();
    if first_byte == [TLS_HANDSHAKE] {
        serve_tls(&shared, &mut stream, info(Encryption::Tls)).await;
    } else if serve_requests(&shared, &mut stream, info(Encryption::None), &liveness).await
        == End::UpgradeToTls
    {
        serve_tls(&shared, &mut stream, info(Encryption::Upgraded)).await;
    }
    linger(&mut stream, LINGER).await;
}

async fn serve_tls(shared: &Arc<Shared>, stream: &mut WriteTimeout, info: ConnectionInfo) {
    let (setup, liveness) = (shared.setup(), stream.liveness());
    let handshake = timeout(setup.settings.limits.idle(), setup.tls.accept(stream));
    let Ok(Ok(mut stream)) = handshake.await else {
        return;
    };
    if info.encryption == Encryption::Upgraded {
        let _ = stream.write_all(ANSWER_AFTER_UPGRADE).await;
        let _ = stream.flush().await;
    }
    serve_requests(shared, &mut stream, info, &liveness).await;
    let _ = stream.shutdown().await;
}

/// Answers requests until the client closes, falls silent or asks for TLS.
async fn serve_requests(
    shared: &Arc<Shared>,
    stream: impl AsyncRead + AsyncWrite + Unpin,
    info: ConnectionInfo,
    liveness: &Liveness,
) -> End {
    let has_agreed_to_tls = &AtomicBool::new(false);
    let service = hyper::service::service_fn(|mut request: Request<Incoming>| async move {
        request.extensions_mut().insert(liveness.clone());
        let response = if info.encryption == Encryption::None && asks_for_tls(&request) {
            has_agreed_to_tls.store(true, Ordering::Relaxed);
            switching_to_tls()
        } else {
            answer_on_a_thread(shared.clone(), request, info).await
        };
        Ok::<_, Infallible>(with_body(response))
    });
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(shared.setup().settings.limits.idle())
        .max_buf_size(MAX_HEADER_BYTES)
        .half_close(true)
        // Some IPP clients compare header names letter for letter.
        .title_case_headers(true)
        .serve_connection(TokioIo::new(stream), service);
    match connection.without_shutdown().await {
        // Bytes that came before the handshake were not encrypted, so they must not be served
        // as if they were.
        Ok(rest) if has_agreed_to_tls.load(Ordering::Relaxed) && rest.read_buf.is_empty() => {
            End::UpgradeToTls
        }
        Ok(_) => End::Closed,
        Err(error) => {
            tracing::debug!(peer = %info.peer, %error, "a connection ended");
            End::Closed
        }
    }
}

async fn answer_on_a_thread(
    shared: Arc<Shared>,
    request: Request<Incoming>,
    info: ConnectionInfo,
) -> Response {
    let thread = tokio::task::spawn_blocking(move || routing::answer(&shared, request, info));
    thread.await.unwrap_or_else(|_panic| {
        let message = "the server failed; see its log";
        refuse(&Refusal::new(ServerErrorInternalError, message))
    })
}

/// Whether this is the `OPTIONS` request with which a client demands TLS (RFC 2817, section 3.2).
///
/// On other requests `Upgrade` is only an offer. It is declined, because they are already sent.
fn asks_for_tls(request: &Request<Incoming>) -> bool {
    let offers = request.headers().get_all(UPGRADE).iter();
    let mut protocols = offers.flat_map(|offer| offer.to_str().unwrap_or_default().split(','));
    request.method() == Method::OPTIONS
        && request.version() == Version::HTTP_11
        && request.body().is_end_stream()
        && protocols.any(|protocol| protocol.trim().to_ascii_uppercase().starts_with("TLS/"))
}

fn switching_to_tls() -> Response {
    let mut response = Response::default();
    *response.status_mut() = StatusCode::SWITCHING_PROTOCOLS;
    let headers = response.headers_mut();
    headers.insert(UPGRADE, HeaderValue::from_static("TLS/1.2, HTTP/1.1"));
    headers.insert(CONNECTION, HeaderValue::from_static("Upgrade"));
    response
}
