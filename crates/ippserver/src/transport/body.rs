//! What a client sends, as a blocking reader with bounds on size and slowness.

use std::io::{self, BufRead, BufReader, Read};
use std::time::{Duration, Instant};

use bytes::{Buf, Bytes};
use flate2::bufread::{DeflateDecoder, MultiGzDecoder, ZlibDecoder};
use http_body_util::BodyExt;
use hyper::body::{Body as _, Incoming};
use ipp::model::StatusCode::{ClientErrorCompressionNotSupported, ClientErrorTimeout};

use crate::refusal::{Refusal, Result};

/// The least rate at which a client must send, on average.
const MIN_BYTES_PER_SECOND: u32 = 256;
/// Room for an IPP request's attributes, on top of the limit on its document.
const ATTRIBUTE_ALLOWANCE: u64 = 1 << 20;
/// The most that is read and dropped after an answer, so that the connection can be used again.
const MAX_DRAINED_BYTES: u64 = 1 << 20;

/// How much longer an upload may be waited for. Waiting uses time up, and each byte earns some
/// back, up to the idle limit. So both a silent client and a trickling one run out.
pub(crate) struct UploadTimer {
    idle: Duration,
    left: Duration,
}

impl UploadTimer {
    pub fn new(idle: Duration) -> Self {
        Self { idle, left: idle }
    }

    pub fn left(&self) -> Duration {
        self.left
    }

    /// Records that `bytes` came after a wait.
    pub fn spend(&mut self, waited: Duration, bytes: usize) {
        let earned = Duration::from_secs(bytes as u64) / MIN_BYTES_PER_SECOND;
        self.left = (self.left.saturating_sub(waited) + earned).min(self.idle);
    }

    pub fn refusal() -> Refusal {
        Refusal::new(
            ClientErrorTimeout,
            "the client stopped sending, or is too slow (`limits.idle-seconds`)",
        )
    }
}

pub(crate) struct Body {
    incoming: Incoming,
    /// What has arrived and has not been read yet.
    buffer: Bytes,
    timer: UploadTimer,
    received: u64,
    limit_mib: u64,
    /// The client sent `Expect`, so it sends nothing until the body is first read.
    expects_continue: bool,
    has_ended: bool,
    /// Kept, so that no later read takes a body that broke off for one that ended.
    failure: Option<Refusal>,
}

impl Body {
    pub fn new(incoming: Incoming, idle: Duration, limit_mib: u64, expects_continue: bool) -> Self {
        Self {
            has_ended: incoming.is_end_stream(),
            incoming,
            buffer: Bytes::new(),
            timer: UploadTimer::new(idle),
            received: 0,
            limit_mib,
            expects_continue,
            failure: None,
        }
    }

    fn fill_buffer(&mut self) -> Result<()> {
        // A body whose `Content-Length` is too large is still read once, because an IPP refusal
        // needs the request's id. A client that waits for "100 Continue" is refused before that.
        let still_to_come = if self.received > 0 || self.expects_continue {
            self.incoming.size_hint().lower()
        } else {
            0
        };
        let limit = (self.limit_mib << 20) + ATTRIBUTE_ALLOWANCE;
        if self.received.saturating_add(still_to_come) > limit {
            return Err(dotline_spooler::Error::TooLarge(self.limit_mib).into());
        }
        let start = Instant::now();
        let wait = async { tokio::time::timeout(self.timer.left(), self.incoming.frame()).await };
        match tokio::runtime::Handle::current().block_on(wait) {
            Err(_) => return Err(UploadTimer::refusal()),
            Ok(None) => self.has_ended = true,
            Ok(Some(Ok(frame))) => self.buffer = frame.into_data().unwrap_or_default(),
            Ok(Some(Err(_))) => return Err(Refusal::bad_request("the upload broke off")),
        }
        self.received += self.buffer.len() as u64;
        self.timer.spend(start.elapsed(), self.buffer.len());
        Ok(())
    }

    /// Drops what is left of a body, if that is little. Tells whether the body was read to its
    /// end, so that the connection can carry another request.
    pub fn drain(mut self) -> bool {
        if self.received > 0 {
            self.timer = UploadTimer::new(Duration::from_secs(1));
            let _ = io::copy(&mut self.by_ref().take(MAX_DRAINED_BYTES), &mut io::sink());
        }
        self.has_ended
    }
}

impl Read for Body {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        while self.buffer.is_empty() && !self.has_ended {
            match &self.failure {
                Some(refusal) => return Err(refusal.clone().into()),
                None => self.failure = self.fill_buffer().err(),
            }
        }
        let count = bytes.len().min(self.buffer.len());
        self.buffer.copy_to_slice(&mut bytes[..count]);
        Ok(count)
    }
}

/// Whether a stream that starts with this byte has a zlib header, which names deflate as method 8.
fn is_zlib(first_byte: u8) -> bool {
    first_byte & 0x0f == 8
}

/// Undoes an HTTP `Content-Encoding` or an IPP `compression`.
pub(crate) fn inflate<'a>(coding: &str, source: impl Read + 'a) -> Result<Box<dyn Read + 'a>> {
    let mut source = BufReader::new(source);
    Ok(match coding.to_ascii_lowercase().as_str() {
        "" | "none" | "identity" => Box::new(source),
        "gzip" | "x-gzip" | "deflate" if source.fill_buf()?.is_empty() => Box::new(source),
        "gzip" | "x-gzip" => Box::new(MultiGzDecoder::new(source)),
        // In IPP, `deflate` is a bare stream, and in HTTP it has a zlib header. Clients send both.
        "deflate" if is_zlib(source.fill_buf()?[0]) => Box::new(ZlibDecoder::new(source)),
        "deflate" => Box::new(DeflateDecoder::new(source)),
        _ => {
            return Err(Refusal::new(
                ClientErrorCompressionNotSupported,
                "the compression must be gzip or deflate",
            ));
        }
    })
}
