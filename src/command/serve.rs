//! `dotline serve`.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use dotline_ippserver::Server;
use dotline_raster::Model;
use dotline_spooler::{Device, OptionMap, PrinterConfig, Spooler};

use crate::config::{Location, Settings, listen_address};
use crate::job_options::JobOptions;
use crate::{logging, shutdown};

/// How often the configuration file is looked at. A change counts once the file has rested for as long.
const WATCH: Duration = Duration::from_millis(500);

#[derive(clap::Args)]
#[group(id = "serve")]
pub struct Args {
    #[command(flatten)]
    pub location: Location,
    /// Where to listen; 0.0.0.0:8631 opens the server to the local network [default: 127.0.0.1:8631]
    #[arg(long, value_name = "ADDR", value_parser = listen_address, env = "DOTLINE_LISTEN")]
    listen: Option<SocketAddr>,
    /// Where jobs are kept [default: ~/.local/state/dotline, or %ProgramData%\dotline\state]
    #[arg(long, value_name = "DIR", env = "DOTLINE_STATE_DIR")]
    state_dir: Option<PathBuf>,
    /// With --device: serve one printer of this model, named `default`, in place of the configured ones
    #[arg(long, value_name = "ID", value_parser = Model::find, requires = "device")]
    model: Option<&'static Model>,
    /// Where that printer is, such as serial:/dev/ttyUSB0?baud=38400
    #[arg(long, value_name = "URI", requires = "model")]
    device: Option<Device>,
    #[command(flatten)]
    options: JobOptions,
    #[command(flatten)]
    pub logging: logging::Args,
}

impl Args {
    fn settings(&self) -> Result<Settings> {
        let mut settings = self.location.load()?;
        let printers = &mut settings.spooler.printers;
        if let Some((model, device)) = self.model.zip(self.device.clone()) {
            *printers = vec![PrinterConfig::new(
                "default",
                model,
                device,
                self.options.map(),
            )?];
            settings.server.raw_ports.clear();
        } else if printers.is_empty() {
            printers.push(PrinterConfig::new(
                "virtual",
                Model::find("ipp144")?,
                "virtual:".parse()?,
                self.options.map(),
            )?);
        } else if self.options.map() != OptionMap::new() {
            anyhow::bail!(
                "-o goes with --model and --device; a configured printer takes `options` in the file"
            );
        }
        settings.server.listen = self.listen.unwrap_or(settings.server.listen);
        if let Some(state_dir) = &self.state_dir {
            (settings.server.state_dir, settings.spooler.state_dir) =
                (state_dir.clone(), state_dir.clone());
        }
        Ok(settings)
    }
}

pub fn run(args: &Args) -> Result<()> {
    logging::start(&args.logging)?;
    let ready = || {
        #[cfg(unix)]
        let _ = sd_notify::notify(&[sd_notify::NotifyState::Ready]);
    };
    serve(args, ready, shutdown::requested)
}

/// Serves until the future that `stop` makes is ready.
pub fn serve<Stop: Future<Output = ()>>(
    args: &Args,
    ready: impl FnOnce(),
    stop: impl FnOnce() -> std::io::Result<Stop>,
) -> Result<()> {
    raise_file_limit();
    // A request has a thread while its body arrives, so `limits.connections` is the bound on those.
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(2)
        .max_blocking_threads(1 << 16)
        .enable_all()
        .build()?;
    let result = runtime.block_on(async {
        let (stop, changes, settings) = (stop()?, Changes::new(&args.location), args.settings()?);
        let spooler = Spooler::start(&settings.spooler)?;
        let result = async {
            let mut server = Server::start(&settings.server, spooler.clone())?;
            // A server whose output nobody reads serves all the same.
            let _ = greet(server.address(), &settings.spooler.printers);
            ready();
            tokio::select! { () = stop => {}, () = follow(args, changes, &settings, &mut server, &spooler) => {} }
            tracing::info!("stopping");
            server.stop().await;
            Ok(())
        };
        let result = result.await;
        spooler.stop();
        result
    });
    runtime.shutdown_background();
    result
}

/// Every connection, upload and port takes a descriptor, and the usual soft limit is 1,024.
fn raise_file_limit() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let maximum = getrlimit(Resource::Nofile).maximum;
        let _ = setrlimit(
            Resource::Nofile,
            Rlimit {
                current: maximum,
                maximum,
            },
        );
    }
}

fn greet(mut address: SocketAddr, printers: &[PrinterConfig]) -> std::io::Result<()> {
    tracing::info!(%address, version = env!("CARGO_PKG_VERSION"), "listening");
    if address.ip().is_unspecified() {
        address.set_ip(crate::config::DEFAULT_LISTEN.ip());
    }
    say!("See the printers and their paper at http://{address}/")?;
    for PrinterConfig {
        name,
        model,
        device,
        ..
    } in printers
    {
        say!(
            "Print to ipp://{address}/ipp/print/{name}  ({} on {device})",
            model.id
        )?;
    }
    Ok(())
}

/// Applies each change of the configuration, for ever. A wrong one changes nothing.
async fn follow(
    args: &Args,
    mut changes: Changes<'_>,
    first: &Settings,
    server: &mut Server,
    spooler: &Spooler,
) {
    loop {
        changes.next().await;
        let applied = args.settings().and_then(|settings| {
            if (settings.server.listen, &settings.server.state_dir)
                != (first.server.listen, &first.server.state_dir)
            {
                tracing::warn!("`listen` and `state-dir` change only when the server starts again");
            }
            spooler.reconfigure(&settings.spooler)?;
            Ok(server.reconfigure(&settings.server)?)
        });
        match applied {
            Ok(()) => tracing::info!("the configuration is reloaded"),
            Err(error) => tracing::error!(
                error = format!("{error:#}"),
                "the configuration is not reloaded"
            ),
        }
    }
}

struct Changes<'a> {
    location: &'a Location,
    applied: Option<Vec<u8>>,
}

impl<'a> Changes<'a> {
    fn new(location: &'a Location) -> Self {
        Self {
            location,
            applied: std::fs::read(location.path()).ok(),
        }
    }

    /// Waits until the file is different and at rest, so that half a save is never read.
    async fn next(&mut self) {
        let mut seen = self.applied.clone();
        loop {
            tokio::time::sleep(WATCH).await;
            let before = std::mem::replace(&mut seen, std::fs::read(self.location.path()).ok());
            if seen == before && seen != self.applied {
                self.applied = seen;
                return;
            }
        }
    }
}
