//! `dotline emulate`.

mod port;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use dotline_emulator::{Hardware, Printer, Settings};
use dotline_raster::Model;
use serde::Serialize;

use crate::config::listen_address;
use crate::{shutdown, stream};
use port::Port;

const XOFF: u8 = 0x13;
/// The paper is saved once no byte has come for this long.
const REST: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Flow {
    /// The printer sends XON and XOFF
    Soft,
    /// The printer says nothing
    None,
    /// The printer's own Ethernet or USB port, which takes only what the buffer has room for
    Direct,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum StallCause {
    /// The paper runs out
    Paper,
    /// The cover is opened
    Cover,
}

#[derive(clap::Args)]
pub struct Args {
    /// The printer's model, as `dotline models` lists it
    #[arg(long, value_name = "ID", value_parser = Model::find)]
    model: &'static Model,
    /// Make a pty, with a link to it at this path [default: a pty without a link]
    #[arg(long, value_name = "LINK", conflicts_with = "listen", num_args = 0..=1)]
    pty: Option<Option<PathBuf>>,
    /// Listen on a TCP port, like a serial device server or an Ethernet printer
    #[arg(long, value_name = "ADDR", value_parser = listen_address)]
    listen: Option<SocketAddr>,
    /// The PNG picture of the paper, saved whenever the printer rests; several printers get
    /// FILE-ADDRESS.png
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The handshake
    #[arg(long, default_value = "soft")]
    flow: Flow,
    /// The printer's address; give several for several printers on one serial line
    #[arg(long, value_name = "N")]
    address: Vec<u8>,
    /// The IPP 144's national character set
    #[arg(long, value_name = "NAME", default_value = "ascii")]
    charset: String,
    /// The dots across an ESC/POS printer's head [default: the model's]
    #[arg(long, value_name = "N")]
    dots: Option<usize>,
    /// Have an FT190 print graphic lines in the F190's dots, as `dot-shape=f190` expects
    #[arg(long)]
    coarse_dots: bool,
    /// The size of the buffer [default: the model's]
    #[arg(long, value_name = "BYTES")]
    buffer: Option<usize>,
    /// The room that is left in the buffer when the printer says that it is full [default: a
    /// third, up to 1024]
    #[arg(long, value_name = "BYTES")]
    headroom: Option<usize>,
    /// Multiply the print speed
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0)]
    speed: f64,
    /// Run out of paper after this many bytes
    #[arg(long, value_name = "BYTES")]
    stall_after: Option<u64>,
    /// How long a new roll takes
    #[arg(
        long,
        value_name = "SECONDS",
        default_value_t = 5,
        requires = "stall_after"
    )]
    stall_seconds: u32,
    /// Why the printer stops
    #[arg(long, default_value = "paper", requires = "stall_after")]
    stall_cause: StallCause,
    /// Have an ESC/POS printer say that its roll is near the end
    #[arg(long)]
    paper_low: bool,
    /// Have an ESC/POS printer answer no status request
    #[arg(long)]
    no_status: bool,
    /// Have an ESC/POS printer report each change of its state unasked
    #[arg(long)]
    automatic_status: bool,
    /// Have an F190 or FT190 ignore CR, as `line-end=lf` expects
    #[arg(long)]
    crlf_mode: bool,
}

/// The printers on one serial line, and what has passed on it.
struct SerialLine<'a> {
    args: &'a Args,
    printers: Vec<(Option<u8>, Printer)>,
    bytes: u64,
    xoffs: usize,
    first_byte_at: Option<Duration>,
    last_byte_at: Duration,
    stalled_at: Option<Duration>,
    is_saved: bool,
}

/// What is printed as JSON at the end.
#[derive(Serialize)]
struct Report {
    bytes: u64,
    cuts: usize,
    drawer_pulses: usize,
    faults: Vec<String>,
    overruns: u64,
    rows: usize,
    seconds: f64,
    xoffs: usize,
}

pub fn run(args: &Args) -> Result<()> {
    let mut line = SerialLine::new(args)?;
    let stop = stop_request()?;
    let (mut port, place) = match args.listen {
        Some(address) => {
            Port::listen(address).with_context(|| format!("cannot listen on {address}"))?
        }
        None => Port::pty(args.pty.clone().flatten())?,
    };
    line.save()?;
    outln!("{}", device_uri(args, &place));
    errln!(
        "That is the device of an emulated {}. Ctrl-C ends it.",
        args.model.id
    );
    let start = Instant::now();
    while stop.try_recv().is_err() {
        let has_work = line.printers.iter().any(|(_, printer)| printer.has_work());
        let timeout = Duration::from_millis(if has_work { 10 } else { 50 });
        let bytes = port.read(line.room(), timeout)?;
        let now = start.elapsed();
        port.write(&line.pass(now, &bytes));
        if !has_work && !line.is_saved && now > line.last_byte_at + REST {
            line.save()?;
        }
    }
    line.save()?;
    outln!("{}", serde_json::to_string(&line.report())?);
    Ok(())
}

/// What the configuration calls the printer at `place`, which is an address or a path.
fn device_uri(args: &Args, place: &str) -> String {
    let (serial, direct) = match args.listen {
        Some(_) => ("socket://", "tcp://"),
        None => ("serial:", "usb:"),
    };
    match args.flow {
        Flow::Soft => format!("{serial}{place}?flow=soft"),
        Flow::None => format!("{serial}{place}?flow=none"),
        Flow::Direct => format!("{direct}{place}"),
    }
}

fn stop_request() -> Result<mpsc::Receiver<()>> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let requested = runtime.block_on(async { shutdown::requested() })?;
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        runtime.block_on(requested);
        sender.send(())
    });
    Ok(receiver)
}

impl<'a> SerialLine<'a> {
    fn new(args: &'a Args) -> Result<Self> {
        let mut addresses: Vec<Option<u8>> = args.address.iter().copied().map(Some).collect();
        if addresses.is_empty() {
            addresses.push(None);
        }
        let mut hardware = Hardware::default();
        hardware.dots = args.dots;
        hardware.coarse_dots = args.coarse_dots;
        hardware.automatic_status = args.automatic_status;
        hardware.crlf_mode = args.crlf_mode;
        let printer = |address| {
            let settings = Settings {
                address,
                charset: args.charset.clone(),
                xon_xoff: args.flow == Flow::Soft,
                buffer_bytes: args.buffer,
                speed: args.speed,
                ..Settings::default()
            };
            Printer::with_hardware(args.model.id, &settings, &hardware)
                .map(|printer| (address, printer))
        };
        let mut printers: Vec<_> = addresses
            .into_iter()
            .map(printer)
            .collect::<Result<_, _>>()?;
        for (_, printer) in &mut printers {
            printer.set_paper_low(args.paper_low);
            printer.set_mute(args.no_status);
            if let Some(bytes) = args.headroom {
                printer.set_headroom(bytes);
            }
        }
        Ok(Self {
            args,
            printers,
            bytes: 0,
            xoffs: 0,
            first_byte_at: None,
            last_byte_at: Duration::ZERO,
            stalled_at: None,
            is_saved: true,
        })
    }

    /// How many bytes may be taken at once. A serial line brings them whether or not they fit.
    fn room(&self) -> usize {
        const PIECE_BYTES: usize = 4096;
        match self.args.flow {
            Flow::Direct => self.printers[0].1.room().min(PIECE_BYTES),
            Flow::Soft | Flow::None => PIECE_BYTES,
        }
    }

    /// Lets time and bytes pass, and gives what the printers say.
    fn pass(&mut self, now: Duration, bytes: &[u8]) -> Vec<u8> {
        if !bytes.is_empty() {
            self.bytes += bytes.len() as u64;
            self.first_byte_at.get_or_insert(now);
            self.last_byte_at = now;
            self.is_saved = false;
        }
        if self
            .args
            .stall_after
            .is_some_and(|after| self.bytes >= after)
        {
            self.stalled_at.get_or_insert(now);
        }
        let stall = Duration::from_secs(self.args.stall_seconds.into());
        let mut replies = Vec::new();
        for (_, printer) in &mut self.printers {
            // The stall is set before the bytes arrive, so that a printer which starts without
            // paper says so in its first answer.
            let is_stalled = self.stalled_at.is_some_and(|since| now < since + stall);
            match self.args.stall_cause {
                StallCause::Paper => printer.set_stalled(now, is_stalled),
                StallCause::Cover => printer.set_cover_open(now, is_stalled),
            }
            printer.receive(now, bytes);
            replies.extend(printer.take_replies());
        }
        self.xoffs += replies.iter().filter(|&&byte| byte == XOFF).count();
        replies
    }

    fn save(&mut self) -> Result<()> {
        self.is_saved = true;
        let Some(output) = &self.args.output else {
            return Ok(());
        };
        for (address, printer) in &self.printers {
            let stem = output.file_stem().unwrap_or_default().display();
            let own = address.filter(|_| self.printers.len() > 1);
            let path = own.map_or(output.clone(), |address| {
                output.with_file_name(format!("{stem}-{address}.png"))
            });
            stream::replace(&path, &printer.paper().png())
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(())
    }

    fn report(&self) -> Report {
        let printers = || self.printers.iter().map(|(_, printer)| printer);
        let busy = self.last_byte_at - self.first_byte_at.unwrap_or_default();
        Report {
            bytes: self.bytes,
            cuts: printers().map(|printer| printer.paper().cuts()).sum(),
            drawer_pulses: printers().map(|it| it.paper().drawer_pulses()).sum(),
            faults: printers()
                .flat_map(Printer::faults)
                .map(ToString::to_string)
                .collect(),
            overruns: printers().map(Printer::overruns).sum(),
            rows: printers().map(|printer| printer.paper().rows_fed()).sum(),
            seconds: busy.as_secs_f64(),
            xoffs: self.xoffs,
        }
    }
}
