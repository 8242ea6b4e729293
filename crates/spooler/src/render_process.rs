//! Rendering in a child process, so that a document can end its own job and never the server.
//!
//! The child is this same program. It reads one line of JSON, writes a segment file and prints its outcome as JSON.
//! It ends at once when its input closes, which is how a cancel reaches it, and also the server's death.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::process::{self, ChildStdin, Command, ExitCode, Stdio};
use std::time::Duration;

use dotline_raster::{Limits, Source, Summary};
use serde::{Deserialize, Serialize};

use crate::error::is_disk_full;
use crate::recipe::Recipe;
use crate::{platform, segment_file};

/// The argument for which a program that holds a spooler must call [`serve_render_request`].
pub const RENDER_COMMAND: &str = "render-process";

const OUT_OF_TIME: i32 = 3;
const DISMISSED: i32 = 4;
/// Parsers recurse, and Windows gives a main thread only 1 MiB.
const STACK_BYTES: usize = 16 << 20;

#[derive(Serialize, Deserialize)]
pub(crate) struct Request {
    pub source: Source,
    pub recipe: Recipe,
    pub limits: Limits,
    pub output: PathBuf,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Failure {
    /// The document or its options are at fault.
    Refused(String),
    /// The machine is: the disk is full, or the process could not start. It may work later.
    Postponed(String),
    /// Something ended the process from outside.
    Killed,
}

/// Renders in a child process and waits for it. Dropping what `started` is given ends the child.
pub(crate) fn run<T>(
    request: &Request,
    started: impl FnOnce(ChildStdin) -> T,
) -> Result<Summary, Failure> {
    let cannot_start =
        |error: io::Error| Failure::Postponed(format!("the renderer cannot start: {error}"));
    let line =
        serde_json::to_string(request).map_err(|error| Failure::Refused(error.to_string()))? + "\n";
    let mut child = command()
        .and_then(|mut command| command.spawn())
        .map_err(cannot_start)?;
    let _input = child.stdin.take().map(|mut input| {
        // A child that has died already is found out below.
        let _ = input.write_all(line.as_bytes());
        started(input)
    });
    let output = child.wait_with_output().map_err(cannot_start)?;
    if let Ok(outcome) = serde_json::from_slice(&output.stdout) {
        return outcome;
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    let Limits {
        render_memory_mib,
        render_seconds,
        ..
    } = request.limits;
    Err(Failure::Refused(match output.status.code() {
        Some(OUT_OF_TIME) => format!(
            "rendering takes longer than {render_seconds} s; simplify the document, or raise `limits.render-seconds`"
        ),
        _ if complaint.contains("memory allocation of")
            || complaint.contains("failed to spawn thread") =>
        {
            format!(
                "rendering needs more than {render_memory_mib} MiB; simplify the document, or raise `limits.render-memory-mib`"
            )
        }
        _ if complaint.contains("overflowed its stack") => {
            "the document is nested too deeply to render".into()
        }
        Some(DISMISSED) | None if complaint.is_empty() => return Err(Failure::Killed),
        _ => {
            tracing::warn!(status = %output.status, ?complaint, "the renderer failed");
            "the document is damaged in a way that the renderer cannot read; save or export it again".into()
        }
    }))
}

fn command() -> io::Result<Command> {
    // This name still leads to the running program after an upgrade has replaced its file.
    let own = Some(PathBuf::from("/proc/self/exe"))
        .filter(|path| cfg!(target_os = "linux") && path.exists());
    let mut command = Command::new(own.map_or_else(std::env::current_exe, Ok)?);
    command
        .arg(RENDER_COMMAND)
        .env("RUST_BACKTRACE", "0")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    // Ctrl-C is for the parent to answer.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    #[cfg(windows)]
    std::os::windows::process::CommandExt::creation_flags(
        &mut command,
        windows_sys::Win32::System::Threading::CREATE_NO_WINDOW,
    );
    Ok(command)
}

/// The whole life of the child process.
pub fn serve_render_request() -> ExitCode {
    let mut line = String::new();
    let Some(request) = io::stdin()
        .read_line(&mut line)
        .ok()
        .and_then(|_| serde_json::from_str::<Request>(&line).ok())
    else {
        return ExitCode::from(DISMISSED as u8);
    };
    let timeout = Duration::from_secs(request.limits.render_seconds);
    let watch = |code, wait: Box<dyn FnOnce() + Send>| {
        std::thread::Builder::new()
            .stack_size(64 << 10)
            .spawn(move || {
                wait();
                process::exit(code)
            })
    };
    let renderer = watch(OUT_OF_TIME, Box::new(move || std::thread::sleep(timeout)))
        .and_then(|_| {
            watch(
                DISMISSED,
                Box::new(|| drop(io::copy(&mut io::stdin(), &mut io::sink()))),
            )
        })
        .and_then(|_| {
            std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn(move || render(&request))
        });
    let outcome = match renderer.map(|renderer| renderer.join()) {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(_panic)) => return ExitCode::FAILURE,
        Err(error) => Err(Failure::Postponed(format!(
            "the renderer cannot start: {error}"
        ))),
    };
    let reported =
        serde_json::to_writer(io::stdout(), &outcome).is_ok() && io::stdout().flush().is_ok();
    if reported {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

fn render(request: &Request) -> Result<Summary, Failure> {
    let attempt = || -> Result<Summary, dotline_raster::Error> {
        platform::limit_own_memory(
            request
                .limits
                .render_memory_mib
                .saturating_mul(1 << 20)
                .saturating_add(STACK_BYTES as u64),
        )?;
        let (model, options) = request.recipe.resolve()?;
        let mut out = BufWriter::with_capacity(64 << 10, File::create(&request.output)?);
        let mut sink = |segment| segment_file::write(&mut out, &segment);
        let summary =
            dotline_raster::render(&request.source, model, &options, &request.limits, &mut sink)?;
        out.flush()?;
        Ok(summary)
    };
    attempt().map_err(|error| match error {
        dotline_raster::Error::Io(error) if is_disk_full(&error) => {
            Failure::Postponed(crate::Error::DiskFull.to_string())
        }
        dotline_raster::Error::Io(error) if error.kind() == io::ErrorKind::OutOfMemory => {
            Failure::Refused(format!(
                "the document does not fit in {} MiB; raise `limits.render-memory-mib`",
                request.limits.render_memory_mib
            ))
        }
        error => Failure::Refused(error.to_string()),
    })
}
