//! `dotline export`.

use std::io::{self, BufRead, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use crate::progress::rewrite_terminal_line;
use crate::{client, stream};

#[derive(clap::Args)]
pub struct Args {
    /// The first day, such as 2026-03-01
    #[arg(long, value_name = "DATE")]
    since: String,
    /// The last day [default: today]
    #[arg(long, value_name = "DATE")]
    until: Option<String>,
    /// The ZIP file, or - for standard output
    #[arg(long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    client: client::Args,
}

pub fn run(args: &Args) -> Result<()> {
    let mut query = vec![("since", args.since.as_str())];
    query.extend(args.until.as_deref().map(|until| ("until", until)));
    let archive = args.client.connect()?.download("export", &query)?;
    let path = &args.output;
    if stream::is_standard(path) {
        ensure!(
            !io::stdout().is_terminal(),
            "a ZIP file is no text; give --output a file"
        );
        return copy(archive, &mut io::stdout()).map(drop);
    }
    let cannot_write = || format!("cannot write {}", path.display());
    ensure!(
        !path.is_dir(),
        "{} is a folder; name a file",
        path.display()
    );
    if path.exists() && !path.is_file() {
        let mut pipe = std::fs::File::create(path).with_context(cannot_write)?;
        return copy(archive, &mut pipe).map(drop);
    }
    // An earlier export under this name stays until the new one is whole.
    let whole_path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = whole_path.parent().unwrap_or(&whole_path);
    let mut file = tempfile::NamedTempFile::new_in(folder).with_context(cannot_write)?;
    let bytes = copy(archive, &mut file)?;
    file.as_file().sync_all().with_context(cannot_write)?;
    file.persist(&whole_path).with_context(cannot_write)?;
    outln!("Wrote {} ({}).", path.display(), size(bytes));
    Ok(())
}

/// Copies the archive, with progress on a terminal, and gives its size.
fn copy(mut archive: impl BufRead, out: &mut dyn Write) -> Result<u64> {
    let show = |text: &str| {
        if io::stderr().is_terminal() {
            rewrite_terminal_line(text);
        }
    };
    let mut bytes = 0;
    loop {
        show(&format!("exporting: {}", size(bytes)));
        let chunk = archive.fill_buf().inspect_err(|_| show(""));
        let chunk = chunk.context("the export broke off; see the server's log")?;
        let count = chunk.len();
        if count == 0 {
            show("");
            return Ok(bytes);
        }
        out.write_all(chunk).context("cannot write the export")?;
        archive.consume(count);
        bytes += count as u64;
    }
}

fn size(bytes: u64) -> String {
    format!("{} kB", bytes.div_ceil(1000))
}
