//! A printer's port-9100 listener: what one connection sends is one job.

use std::io::{self, Read};
use std::sync::Arc;
use std::time::{Duration, Instant};

use dotline_spooler::NewJob;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::intake::{Declared, receive};
use crate::refusal::{Refusal, Result};
use crate::state::{ConnectionSlot, Shared};
use crate::transport::{UploadTimer, linger};

pub(crate) async fn serve(
    shared: Arc<Shared>,
    mut stream: TcpStream,
    pass: ConnectionSlot,
    _stopping: tokio::sync::watch::Receiver<bool>,
) {
    let taken =
        tokio::task::spawn_blocking(move || (take_job(&shared, &mut stream, &pass), stream, pass))
            .await;
    if let Ok((Err(refusal), mut stream, pass)) = taken {
        tracing::warn!(peer = %pass.peer, why = refusal.message, "a job on a raw port is refused");
        let _ = stream.write_all(format!("{refusal}\n").as_bytes()).await;
        linger(&mut stream, Duration::from_secs(1)).await;
    }
}

fn take_job(shared: &Shared, stream: &mut TcpStream, pass: &ConnectionSlot) -> Result<()> {
    let (setup, port) = (shared.setup(), stream.local_addr()?.port());
    let Some((printer, _)) = setup.config.raw_ports.iter().find(|(_, own)| *own == port) else {
        return Ok(());
    };
    let idle = setup.config.limits.idle();
    let mut source = io::BufReader::new(Source {
        stream,
        idle,
        patience: UploadTimer::new(idle),
        has_ended: false,
    });
    let start = io::BufRead::fill_buf(&mut source)?;
    let first_line = start
        .split(|&byte| byte == b'\r')
        .next()
        .unwrap_or_default();
    if start.is_empty() {
        return Ok(());
    } else if start.starts_with(b"POST /")
        || first_line.ends_with(b" HTTP/1.1")
        || start.starts_with(b"\x16\x03")
    {
        // Any web page can make a browser send this.
        return Err(Refusal::bad_request(
            "this port takes a printer's bytes, not HTTP",
        ));
    }
    let job = shared.spooler.validate(&NewJob::new(
        printer,
        &format!("Port {port}"),
        &pass.peer.to_string(),
    ))?;
    let printer = shared.spooler.printer(printer)?.config;
    let (upload, kind) = receive(&shared.spooler, &printer, None, Declared::LikelyRaw, source)?;
    Ok(shared
        .spooler
        .submit(&NewJob { kind, ..job }, Some(upload))
        .map(drop)?)
}

/// Old programs leave the connection open after a job, so silence ends one too. A reset does not.
struct Source<'a> {
    stream: &'a mut TcpStream,
    idle: Duration,
    patience: UploadTimer,
    has_ended: bool,
}

impl Read for Source<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.has_ended {
            return Ok(0);
        }
        let start = Instant::now();
        let wait = async { tokio::time::timeout(self.idle, self.stream.read(bytes)).await };
        let count = tokio::runtime::Handle::current()
            .block_on(wait)
            .unwrap_or(Ok(0));
        let count = count.map_err(|_| Refusal::bad_request("the upload broke off"))?;
        if count > 0 && start.elapsed() > self.patience.left() {
            return Err(UploadTimer::refusal().into());
        }
        self.patience.spend(start.elapsed(), count);
        self.has_ended = count == 0;
        Ok(count)
    }
}
