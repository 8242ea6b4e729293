//! An answer that is written while it is sent, and that a browser only saves.

use std::io::{self, BufWriter, Write};
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll};

use bytes::Bytes;
use http_body_util::{Either, Full};
use hyper::StatusCode;
use hyper::body::Frame;
use hyper::header::{CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY, HeaderValue};
use tokio::sync::mpsc;

use super::message::{Response, respond};

const CHUNK_BYTES: usize = 32 << 10;
/// So many chunks wait for a slow client. After that the writer waits.
const WAITING_CHUNKS: usize = 2;

type Writer = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + Send>;

/// A response extension that holds the function which writes the body.
#[derive(Clone)]
struct Pending(Arc<Mutex<Option<Writer>>>);

/// An attachment whose bytes `write` makes, on a thread of its own. If that fails, the connection is
/// broken off, so that no client takes half a file for a whole one.
pub(crate) fn attachment(
    content_type: &'static str,
    file_name: &str,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send + 'static,
) -> Response {
    let mut response = respond(StatusCode::OK, content_type, "");
    let is_plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '.');
    let ascii = file_name.replace(|c| !is_plain(c), "_");
    let encoded: String = form_urlencoded::byte_serialize(file_name.as_bytes()).collect();
    let disposition = format!("attachment; filename=\"{ascii}\"; filename*=UTF-8''{encoded}");
    let disposition = HeaderValue::try_from(disposition);
    let headers = response.headers_mut();
    headers.insert(
        CONTENT_DISPOSITION,
        disposition.unwrap_or(HeaderValue::from_static("attachment")),
    );
    let runs_nothing = HeaderValue::from_static("default-src 'none'; sandbox");
    headers.insert(CONTENT_SECURITY_POLICY, runs_nothing);
    let pending = Pending(Arc::new(Mutex::new(Some(Box::new(write)))));
    response.extensions_mut().insert(pending);
    response
}

/// Gives a response the body that is sent. For an [`attachment`], this starts its writer.
pub(crate) fn with_body(mut response: Response) -> hyper::Response<Either<Full<Bytes>, Chunks>> {
    let pending = response.extensions_mut().remove::<Pending>();
    let Some(write) = pending.and_then(|pending| crate::lock(&pending.0).take()) else {
        return response.map(|bytes| Either::Left(Full::new(bytes)));
    };
    let (sender, receiver) = mpsc::channel(WAITING_CHUNKS);
    tokio::task::spawn_blocking(move || {
        let mut out = BufWriter::with_capacity(CHUNK_BYTES, ChunkSender(sender.clone()));
        match write(&mut out).and_then(|()| out.flush()) {
            Ok(()) => drop(sender.blocking_send(None)),
            Err(error) if !sender.is_closed() => tracing::error!(%error, "a download failed"),
            Err(_) => {}
        }
    });
    response.map(|_| Either::Right(Chunks(receiver)))
}

struct ChunkSender(mpsc::Sender<Option<Bytes>>);

impl Write for ChunkSender {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let sent = self.0.blocking_send(Some(Bytes::copy_from_slice(bytes)));
        sent.map_err(|_| io::ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The chunks of a body. `None` follows the last one of a body that is whole.
pub(crate) struct Chunks(mpsc::Receiver<Option<Bytes>>);

impl hyper::body::Body for Chunks {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        self.0.poll_recv(context).map(|message| match message {
            Some(chunk) => chunk.map(|bytes| Ok(Frame::data(bytes))),
            None => Some(Err(io::ErrorKind::UnexpectedEof.into())),
        })
    }
}
