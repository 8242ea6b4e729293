//! Rendering in a child process, so that a document can end its own job and never the server.
//!
//! The child is this same program. It reads a request in JSON, writes a segment file and prints its
//! outcome as JSON. It ends at once when its input closes, as it does when the job is cancelled or
//! the server dies.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::process::{self, ChildStdin, Command, ExitCode, Output, Stdio};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use dotline_raster::{
    Explanation, JobFacts, Limits, OptionScope, OptionSpec, Originals, Segment, Source, Summary,
    render_explained, render_stream_part, render_with_originals,
};
use serde::{Deserialize, Serialize};

use crate::error::is_disk_full;
use crate::job::StreamPart;
use crate::recipe::Recipe;
use crate::reserve::SparingFile;
use crate::{platform, segment_file};

/// The argument for which a program that holds a spooler must call [`serve_render_request`].
pub const RENDER_COMMAND: &str = "render-process";

/// The child's exit codes when its time is up, and when its input has closed.
const OUT_OF_TIME: i32 = 3;
const DISMISSED: i32 = 4;
/// Parsers recurse, and Windows gives a main thread only 1 MiB.
const STACK_BYTES: usize = 16 << 20;

#[derive(Serialize, Deserialize)]
pub(crate) struct Request {
    pub source: Source,
    #[serde(default)]
    pub part: Option<StreamPart>,
    #[serde(default)]
    pub facts: JobFacts,
    pub recipe: Recipe,
    pub limits: Limits,
    pub output: PathBuf,
    /// A folder for the heading's file, if the recipe has a heading.
    #[serde(default)]
    pub scratch: PathBuf,
    #[serde(default)]
    pub extra: Extra,
}

/// What is wanted beside the segments.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) enum Extra {
    #[default]
    Nothing,
    /// The pages that layout changes, as they were before.
    Originals,
    Explanation(Explanation),
}

/// What the child reports when all went well.
#[derive(Serialize, Deserialize)]
pub(crate) struct Rendered {
    pub summary: Summary,
    /// This and `explanation` are empty unless they were asked for.
    pub originals: Originals,
    #[serde(default)]
    pub explanation: String,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Failure {
    /// The document or its options are at fault.
    Refused(String),
    /// The process could not start. It may later.
    Postponed(String),
    DiskFull,
    /// Something ended the process from outside.
    Killed,
}

impl From<Failure> for crate::Error {
    /// Words a failure for a person who waits for the rendering, which is not tried again.
    fn from(failure: Failure) -> Self {
        Self::Document(match failure {
            Failure::Refused(why) | Failure::Postponed(why) => why,
            Failure::DiskFull => Self::DiskFull.to_string(),
            Failure::Killed => "the system ended the renderer; it may be short of memory".into(),
        })
    }
}

/// Renders in a child process and waits for it. Dropping what `started` is given ends the child.
pub(crate) fn run<T>(
    request: &Request,
    started: impl FnOnce(ChildStdin) -> T,
) -> Result<Rendered, Failure> {
    let json =
        serde_json::to_string(request).map_err(|error| Failure::Refused(error.to_string()))? + "\n";
    let mut child = command()
        .and_then(|mut command| command.spawn())
        .map_err(cannot_start)?;
    let _input = child.stdin.take().map(|mut input| {
        // A child that has died already is found out below.
        let _ = input.write_all(json.as_bytes());
        started(input)
    });
    let output = child.wait_with_output().map_err(cannot_start)?;
    serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| Err(diagnose(&output, &request.limits)))
}

fn cannot_start(error: io::Error) -> Failure {
    Failure::Postponed(format!("the renderer cannot start: {error}"))
}

/// Finds out why a child has ended without reporting an outcome.
fn diagnose(output: &Output, limits: &Limits) -> Failure {
    let complaint = String::from_utf8_lossy(&output.stderr);
    let Limits {
        render_memory_mib,
        render_seconds,
        ..
    } = limits;
    Failure::Refused(match output.status.code() {
        Some(OUT_OF_TIME) => format!(
            "rendering takes longer than {render_seconds} s; simplify the document, or raise \
             `limits.render-seconds`"
        ),
        _ if complaint.contains("memory allocation of")
            || complaint.contains("capacity overflow")
            || complaint.contains("failed to spawn thread") =>
        {
            format!(
                "rendering needs more than {render_memory_mib} MiB; simplify the document, or \
                 raise `limits.render-memory-mib`"
            )
        }
        _ if complaint.contains("overflowed its stack") => {
            "the document is nested too deeply to render".into()
        }
        // A renderer that fails by itself writes a message. The exit status proves nothing, because
        // on Windows whoever ends a process chooses its exit code.
        _ if complaint.is_empty() => return Failure::Killed,
        _ => {
            tracing::warn!(status = %output.status, ?complaint, "the renderer failed");
            "the document is damaged in a way that the renderer cannot read; save or export it \
             again"
                .into()
        }
    })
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
    let Some(request) = read_request() else {
        return ExitCode::from(DISMISSED as u8);
    };
    let outcome = match start_renderer(request).map(JoinHandle::join) {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(_panic)) => return ExitCode::FAILURE,
        Err(error) => Err(cannot_start(error)),
    };
    let reported =
        serde_json::to_writer(io::stdout(), &outcome).is_ok() && io::stdout().flush().is_ok();
    if reported {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

fn read_request() -> Option<Request> {
    let mut json = String::new();
    io::stdin().read_line(&mut json).ok()?;
    serde_json::from_str(&json).ok()
}

/// Starts the thread that renders, and two that end the process when its time is up or its input
/// closes.
fn start_renderer(request: Request) -> io::Result<JoinHandle<Result<Rendered, Failure>>> {
    let timeout = Duration::from_secs(request.limits.render_seconds);
    exit_after(OUT_OF_TIME, move || thread::sleep(timeout))?;
    exit_after(DISMISSED, || {
        drop(io::copy(&mut io::stdin(), &mut io::sink()))
    })?;
    thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || render(&request).map_err(|error| failure(error, &request.limits)))
}

fn exit_after(code: i32, wait: impl FnOnce() + Send + 'static) -> io::Result<()> {
    let watcher = thread::Builder::new().stack_size(64 << 10);
    watcher.spawn(move || {
        wait();
        process::exit(code)
    })?;
    Ok(())
}

fn render(request: &Request) -> Result<Rendered, dotline_raster::Error> {
    let Request { source, limits, .. } = request;
    let memory = limits.render_memory_mib.saturating_mul(1 << 20);
    platform::limit_own_memory(memory.saturating_add(STACK_BYTES as u64))?;
    let (model, options) = request.recipe.resolve()?;
    let options = options.with_facts(request.facts.clone());
    let mut out = BufWriter::with_capacity(64 << 10, SparingFile::create(&request.output)?);
    let sink = &mut |segment| segment_file::write(&mut out, &segment);
    let (mut originals, mut explanation) = (Originals::default(), String::new());
    let heading = render_heading(request, sink)?;
    let mut summary;
    if let Some(part) = request.part {
        summary = render_stream_part(source, !part.continues, model, &options, limits, sink)?;
    } else if let Extra::Explanation(form) = request.extra {
        (summary, explanation) = render_explained(source, model, &options, limits, form, sink)?;
    } else if let Extra::Originals = request.extra {
        (summary, originals) = render_with_originals(source, model, &options, limits, sink)?;
    } else {
        summary = dotline_raster::render(source, model, &options, limits, sink)?;
    }
    summary.bytes += heading.bytes;
    summary.length_mm += heading.length_mm;
    out.flush()?;
    Ok(Rendered {
        summary,
        originals,
        explanation,
    })
}

/// The heading belongs to no page, so it prints again when the job starts again.
fn render_heading(
    request: &Request,
    sink: &mut dyn FnMut(Segment) -> io::Result<()>,
) -> Result<Summary, dotline_raster::Error> {
    let mut recipe = request.recipe.clone();
    if recipe.heading.is_empty() {
        return Ok(Summary::default());
    }
    // The heading keeps only the options that choose which commands the printer is sent.
    recipe.options.retain(|name, _| {
        let is_setting = OptionSpec::find(name).is_some_and(|it| it.scope == OptionScope::Printer);
        is_setting || matches!(name.as_str(), "packing" | "text" | "columns")
    });
    let (model, options) = recipe.resolve()?;
    let mut file = tempfile::NamedTempFile::new_in(&request.scratch)?;
    writeln!(file, "{}", recipe.heading)?;
    let source = Source::Documents(vec![file.path().into()]);
    let sink = &mut |segment| sink(Segment { page: 0, ..segment });
    render_stream_part(&source, false, model, &options, &request.limits, sink)
}

fn failure(error: dotline_raster::Error, limits: &Limits) -> Failure {
    match error {
        dotline_raster::Error::Io(error) if is_disk_full(&error) => Failure::DiskFull,
        dotline_raster::Error::Io(error) if error.kind() == io::ErrorKind::OutOfMemory => {
            Failure::Refused(format!(
                "the document does not fit in {} MiB; raise `limits.render-memory-mib`",
                limits.render_memory_mib
            ))
        }
        error => Failure::Refused(error.to_string()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn diagnose_exit(code: i32, complaint: &str) -> Failure {
        #[cfg(unix)]
        let status = std::os::unix::process::ExitStatusExt::from_raw((code & 0xff) << 8);
        #[cfg(windows)]
        let status = std::os::windows::process::ExitStatusExt::from_raw(code as u32);
        let (stdout, stderr) = (Vec::new(), complaint.into());
        let output = Output {
            status,
            stdout,
            stderr,
        };
        diagnose(&output, &Limits::default())
    }

    #[test]
    fn a_renderer_that_is_ended_with_any_code_is_no_damaged_document() {
        // Task Manager and taskkill give 1, and PowerShell's Stop-Process gives -1.
        for code in [0, 1, -1, DISMISSED] {
            assert!(matches!(diagnose_exit(code, ""), Failure::Killed), "{code}");
        }
        for (code, complaint, words) in [
            (1, "thread panicked", "damaged"),
            // A 32-bit program panics like this on an allocation of 2 GiB or more, before it asks
            // the system.
            (1, "thread panicked: capacity overflow", "needs more than"),
            (OUT_OF_TIME, "", "takes longer"),
        ] {
            let failure = diagnose_exit(code, complaint);
            assert!(matches!(failure, Failure::Refused(why) if why.contains(words)));
        }
    }
}
