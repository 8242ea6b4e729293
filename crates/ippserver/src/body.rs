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
const LEAST_BYTES_PER_SECOND: u32 = 256;
/// Room beside the document for an IPP request's attributes.
const SPARE_BYTES: u64 = 1 << 20;

/// How long a client may be waited for: each byte earns time, up to the idle limit.
pub(crate) struct Patience {
    idle: Duration,
    left: Duration,
}

impl Patience {
    pub fn new(idle: Duration) -> Self {
        Self { idle, left: idle }
    }

    pub fn left(&self) -> Duration {
        self.left
    }

    pub fn spend(&mut self, waited: Duration, bytes: usize) {
        let earned = Duration::from_secs(bytes as u64) / LEAST_BYTES_PER_SECOND;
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
    piece: Bytes,
    patience: Patience,
    received: u64,
    limit_mib: u64,
    client_waits: bool,
    has_ended: bool,
    /// Kept, so that no later read takes a body that broke off for one that ended.
    failure: Option<Refusal>,
}

impl Body {
    pub fn new(incoming: Incoming, idle: Duration, limit_mib: u64, client_waits: bool) -> Self {
        let (has_ended, patience) = (incoming.is_end_stream(), Patience::new(idle));
        Self {
            incoming,
            piece: Bytes::new(),
            patience,
            received: 0,
            limit_mib,
            client_waits,
            has_ended,
            failure: None,
        }
    }

    fn next_piece(&mut self) -> Result<()> {
        // The first piece lets an IPP refusal name its request, but a client that waits is spared sending any.
        let announced = if self.received > 0 || self.client_waits {
            self.incoming.size_hint().lower()
        } else {
            0
        };
        if self.received.saturating_add(announced) > (self.limit_mib << 20) + SPARE_BYTES {
            return Err(dotline_spooler::Error::TooLarge(self.limit_mib).into());
        }
        let (start, patience) = (Instant::now(), self.patience.left());
        let wait = async { tokio::time::timeout(patience, self.incoming.frame()).await };
        match tokio::runtime::Handle::current()
            .block_on(wait)
            .map_err(|_| Patience::refusal())?
        {
            None => self.has_ended = true,
            Some(Ok(frame)) => self.piece = frame.into_data().unwrap_or_default(),
            Some(Err(_)) => return Err(Refusal::bad_request("the upload broke off")),
        }
        self.received += self.piece.len() as u64;
        self.patience.spend(start.elapsed(), self.piece.len());
        Ok(())
    }

    /// Reads a small rest, and tells whether the connection can carry another request.
    pub fn finish(mut self) -> bool {
        if self.received > 0 {
            self.patience = Patience::new(Duration::from_secs(1));
            let _ = io::copy(&mut self.by_ref().take(SPARE_BYTES), &mut io::sink());
        }
        self.has_ended
    }
}

impl Read for Body {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        while self.piece.is_empty() && !self.has_ended {
            match &self.failure {
                Some(refusal) => return Err(refusal.clone().into()),
                None => self.failure = self.next_piece().err(),
            }
        }
        let count = bytes.len().min(self.piece.len());
        self.piece.copy_to_slice(&mut bytes[..count]);
        Ok(count)
    }
}

/// Undoes an HTTP `Content-Encoding` or an IPP `compression`.
pub(crate) fn inflate<'a>(coding: &str, source: impl Read + 'a) -> Result<Box<dyn Read + 'a>> {
    let mut source = BufReader::new(source);
    Ok(match coding.to_ascii_lowercase().as_str() {
        "" | "none" | "identity" => Box::new(source),
        "gzip" | "x-gzip" | "deflate" if source.fill_buf()?.is_empty() => Box::new(source),
        "gzip" | "x-gzip" => Box::new(MultiGzDecoder::new(source)),
        // IPP means a bare stream by this word, and HTTP one with a zlib header. Clients mix them up.
        "deflate" if source.fill_buf()?[0] & 0x0f == 8 => Box::new(ZlibDecoder::new(source)),
        "deflate" => Box::new(DeflateDecoder::new(source)),
        _ => {
            return Err(Refusal::new(
                ClientErrorCompressionNotSupported,
                "the compression must be gzip or deflate",
            ));
        }
    })
}
