//! `dotline serve`.

mod editing;
mod greeting;
mod reload;
mod running;
mod shared_device;

use std::net::SocketAddr;
use std::path::PathBuf;

use anyhow::Result;
use dotline_raster::Model;
use dotline_spooler::{Device, PrinterConfig};

use crate::config::{Location, Settings, listen_address};
use crate::job_options::JobOptions;
use crate::{logging, shutdown};
pub use greeting::{invitation, read_link};
use reload::ConfigWatch;
use running::Running;

#[derive(Clone, clap::Args)]
#[group(id = "serve")]
pub struct Args {
    #[command(flatten)]
    pub location: Location,
    /// Where to listen; 0.0.0.0:8631 opens the server to the local network [default:
    /// 127.0.0.1:8631]
    #[arg(long, value_name = "ADDR", value_parser = listen_address, env = "DOTLINE_LISTEN")]
    listen: Option<SocketAddr>,
    /// Where jobs are kept [default: ~/.local/state/dotline, or %ProgramData%\dotline\state]
    #[arg(long, value_name = "DIR", env = "DOTLINE_STATE_DIR")]
    state_dir: Option<PathBuf>,
    /// With --device: serve one printer of this model, named `default`, in place of the configured
    /// ones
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
    /// Puts these arguments on top of the configuration. It tells whether a virtual printer stands
    /// in, because there is no other.
    fn complete(&self, settings: &mut Settings) -> Result<bool> {
        let printers = &mut settings.spooler.printers;
        let needs_stand_in = printers.is_empty() && self.model.is_none();
        if let Some((model, device)) = self.model.zip(self.device.clone()) {
            *printers = vec![PrinterConfig::new(
                "default",
                model,
                device,
                self.options.map(),
            )?];
            settings.server.raw_ports.clear();
        } else if needs_stand_in {
            printers.push(PrinterConfig::new(
                "virtual",
                Model::find("ipp144")?,
                "virtual:".parse()?,
                self.options.map(),
            )?);
        } else if !self.options.map().is_empty() {
            anyhow::bail!(
                "-o goes with --model and --device; a configured printer takes `options` in the \
                 file"
            );
        }
        settings.server.listen = self.listen.unwrap_or(settings.server.listen);
        if let Some(state_dir) = &self.state_dir {
            settings.server.state_dir = state_dir.clone();
            settings.spooler.state_dir = state_dir.clone();
        }
        Ok(needs_stand_in)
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

/// Calls `ready` once the server listens, and serves until the future that `stop` makes is ready.
pub fn serve<Stop: Future<Output = ()>>(
    args: &Args,
    ready: impl FnOnce(),
    stop: impl FnOnce() -> std::io::Result<Stop>,
) -> Result<()> {
    raise_file_limit();
    // Each request has a thread while its body arrives. `limits.connections` bounds them, not
    // tokio.
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(2)
        .max_blocking_threads(1 << 16)
        .enable_all()
        .build()?;
    let result = runtime.block_on(async {
        let stop = stop()?;
        // The watch starts before the file is read, so that no change falls between the two.
        let mut watch = ConfigWatch::new(args.location.path());
        let stored = args.location.load_for_server(args.state_dir.as_deref())?;
        watch.add(stored.changes.path().into());
        let running = Running::start(args, &stored)?;
        ready();
        tokio::select! {
            () = stop => {}
            () = watch.apply_changes(&running) => {}
        }
        tracing::info!("stopping");
        running.stop().await;
        Ok(())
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
