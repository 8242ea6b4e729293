//! What can happen to a serial line in the middle of a job.

use std::path::PathBuf;

use dotline_emulator::Settings;

use crate::harness::documents::noise;
use crate::harness::ipp::*;
use crate::harness::*;

/// A pty's place, and a printer on it.
pub struct Line {
    pub bench: Bench,
    pub link: PathBuf,
    _folder: tempfile::TempDir,
}

impl Line {
    pub fn with(model: &str, settings: &[Settings]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let link = folder.path().join("tty");
        Self {
            bench: Bench::new(model, settings, Some(Wire::pty(&link))),
            link,
            _folder: folder,
        }
    }

    /// An IPP 144 with XON/XOFF, and a buffer so small that a sender that ignores XOFF overruns it.
    pub fn new() -> Self {
        Self::with(
            "ipp144",
            &[Settings {
                xon_xoff: true,
                buffer_bytes: Some(3072),
                ..Settings::default()
            }],
        )
    }

    pub fn device(&self, query: &str) -> String {
        format!("serial:{}?{query}", self.link.display())
    }

    pub fn serve(&self, more: &str) -> Server {
        Server::start(&(printer("panel", "ipp144", &self.device("baud=38400&flow=soft")) + more))
    }
}

fn page(document: &[u8]) -> Rows {
    paper_of("ipp144", &[], document)
}

#[test]
fn a_cancel_in_mid_raster_ends_at_a_segment_and_the_next_job_is_whole() {
    let (line, long, next) = (Line::new(), noise(1, 2000), noise(2, 30));
    let server = line.serve("");
    let (cancelled, following) = (
        server.print("packing=plain", &long),
        server.print("", &next),
    );
    line.bench.await_bytes(2500);
    succeeds(&mut server.cli(&["cancel", &cancelled.to_string()]));
    let bytes_at_cancel = line.bench.state().bytes;
    server.ends(cancelled, "canceled");
    server.ends(following, "completed");
    let (paper, next) = (line.bench.ink(), page(&next));
    let rows = paper.len() - next.len();
    assert_eq!(paper, [&page(&long)[..rows], &next].concat());
    assert!(rows * 72 < bytes_at_cancel + 2 * 24 * 72, "{rows} rows");
}

#[test]
fn paper_out_makes_a_job_wait_and_holds_up_nothing_else() {
    let (line, document) = (Line::new(), noise(3, 120));
    let server = line.serve(&printer("other", "ipp144", "file:printer.bin"));
    line.bench.state().stall_at = Some(1500);
    let job = server.print("", &document);
    says(server.becomes("panel", "stalled"), "out of paper");
    let state = server.ipp(Request::new(GET_PRINTER_ATTRIBUTES), b"");
    assert_eq!(
        [
            state.text("printer-state"),
            state.text("printer-state-reasons")
        ],
        ["5", "other-error"]
    );
    assert_eq!(
        server
            .ipp(Request::for_job(GET_JOB_ATTRIBUTES, job), b"")
            .text("job-state"),
        "6"
    );
    let bytes = line.bench.state().bytes;
    line.bench
        .state()
        .wire
        .as_mut()
        .unwrap()
        .write(b"\x06\x10\x12\x91 noise", false);
    server.ends(server.print("printer=other", b"not held up"), "completed");
    succeeds(&mut server.cli(&["pause"]));
    succeeds(&mut server.cli(&["resume"]));
    assert_eq!(line.bench.state().bytes, bytes);
    line.bench.state().stall_at = None;
    assert_eq!(server.ends(job, "completed"), "");
    assert_eq!(line.bench.ink(), page(&document));
}

#[test]
fn an_xoff_between_jobs_counts_also_after_a_restart() {
    let (line, document) = (Line::new(), noise(4, 60));
    let mut server = line.serve("");
    server.ends(server.print("", b"first"), "completed");
    let first = line.bench.ink();
    line.bench.state().stall_at = Some(0);
    server.becomes("panel", "stalled");
    let (bytes, job) = (line.bench.state().bytes, server.print("", &document));
    server.kill_and_restart();
    server.becomes("panel", "stalled");
    assert_eq!(line.bench.state().bytes, bytes);
    line.bench.state().stall_at = None;
    server.ends(job, "completed");
    assert_eq!(line.bench.ink(), [first, page(&document)].concat());
}

#[test]
fn only_a_forced_resume_stands_for_a_lost_xon() {
    let (line, document) = (Line::new(), noise(11, 20));
    let server = line.serve("");
    server.ends(server.print("", b"first"), "completed");
    line.bench
        .state()
        .wire
        .as_mut()
        .unwrap()
        .write(b"\x13", true);
    says(server.becomes("panel", "stalled"), "dotline resume --force");
    let (bytes, job) = (line.bench.state().bytes, server.print("", &document));
    succeeds(&mut server.cli(&["resume"]));
    assert_eq!(line.bench.state().bytes, bytes);
    succeeds(&mut server.cli(&["resume", "--force"]));
    server.ends(job, "completed");
    assert!(line.bench.ink().ends_with(&page(&document)));
    // The queue takes signals in order, so by now it has dealt with both.
    assert_eq!(server.log().matches("stands for XON").count(), 1);
}

#[test]
fn cancel_and_shutdown_do_not_wait_for_a_stalled_printer() {
    let (line, next) = (Line::new(), noise(6, 30));
    let mut server = line.serve("");
    line.bench.state().stall_at = Some(500);
    let (cancelled, following) = (
        server.print("packing=plain", &noise(5, 200)),
        server.print("", &next),
    );
    server.becomes("panel", "stalled");
    server
        .ipp(Request::for_job(CANCEL_JOB, cancelled), b"")
        .is(0);
    server.stop_and_restart();
    server.becomes("panel", "stalled");
    line.bench.state().stall_at = None;
    server.ends(following, "completed");
    let paper = line.bench.ink();
    assert!(paper.ends_with(&page(&next)) && paper.len() <= 30 + 24);
}

/// Sends jobs and kills the server after each: five times, and then until a kill has met a job that
/// was printing.
fn print_between_kills(seed: u64) {
    let (line, mut random) = (Line::new(), fastrand::Rng::with_seed(seed));
    let mut server = line.serve("");
    let mut jobs = Vec::new();
    let mut has_interrupted = false;
    while jobs.len() < 5 || !has_interrupted {
        assert!(jobs.len() < 50, "no kill interrupts a job");
        let document = noise(seed * 100 + jobs.len() as u64, 40);
        let packing = ["plain", "compact"][random.usize(..2)];
        let rows_fed = || line.bench.state().printers[0].paper().rows_fed();
        let kill_at_row = rows_fed() + random.usize(1..30);
        let job = server.print(&format!("packing={packing}"), &document);
        jobs.push((job, document));
        // Most kills wait for the paper to move. The others meet the renderer or the filler.
        if jobs.len() % 3 != 0 {
            until("some rows", || rows_fed() >= kill_at_row);
        }
        server.kill_and_restart();
        has_interrupted = server.get("jobs").to_string().contains("interrupted");
    }
    for (job, _) in &jobs {
        server.ends(*job, "completed");
    }
    let paper = line.bench.ink();
    for (job, document) in &jobs {
        assert!(
            holds(&paper, &page(document)) >= 1,
            "job {job}, seed {seed}"
        );
    }
}

#[test]
fn every_acknowledged_job_survives_twenty_kills() {
    std::thread::scope(|scope| {
        for seed in 1..=4 {
            scope.spawn(move || print_between_kills(seed));
        }
    });
}

#[test]
fn a_raw_picture_that_is_cancelled_or_interrupted_does_not_swallow_the_next_job() {
    let run = |is_cancelled: bool| {
        let (line, next) = (Line::new(), noise(12, 20));
        let mut server = line.serve("raw = true\nhold-interrupted = true\n");
        // One command of 120 rows, five times what the usual filler fills.
        let picture = [&b"\x14\x1bA*\x78\0"[..], &[0x55; 120 * 72]].concat();
        line.bench.state().stall_at = Some(500);
        let raw = server.print("raw=true", &picture);
        let following = server.print("", &next);
        server.becomes("panel", "stalled");
        if is_cancelled {
            succeeds(&mut server.cli(&["cancel", &raw.to_string()]));
        } else {
            server.kill_and_restart();
            server.becomes("panel", "stalled");
        }
        line.bench.state().stall_at = None;
        server.ends(following, "completed");
        assert!(line.bench.ink().ends_with(&page(&next)));
    };
    std::thread::scope(|scope| {
        scope.spawn(|| run(true));
        scope.spawn(|| run(false));
    });
}

#[test]
fn an_interrupted_job_can_be_held_and_goes_on_from_its_page() {
    let (line, pages) = (Line::new(), [noise(7, 30), noise(8, 200)]);
    let mut server = line.serve("hold-interrupted = true\n");
    // The paper runs out on the second page, so the job is still there when the server is killed.
    line.bench.state().stall_at = Some(4000);
    let job = server.ipp(Request::new(CREATE_JOB), b"").job();
    for (document, is_last) in pages.iter().zip([false, true]) {
        server
            .ipp(
                Request::for_job(SEND_DOCUMENT, job).flag("last-document", is_last),
                document,
            )
            .is(0);
    }
    server.becomes("panel", "stalled");
    server.kill_and_restart();
    assert_eq!(server.job(job)["state"], "held");
    server.becomes("panel", "stalled");
    line.bench.state().stall_at = None;
    succeeds(&mut server.cli(&["release", &job.to_string()]));
    says(server.ends(job, "completed"), "from page 2");
    let paper = line.bench.ink();
    assert_eq!(
        pages.map(|document| holds(&paper, &page(&document))),
        [1, 1]
    );
}

#[test]
fn a_port_that_is_missing_or_disappears_is_waited_for() {
    let (line, document) = (Line::new(), noise(9, 80));
    line.bench.state().wire = None;
    let server = line.serve("");
    let job = server.print("", &document);
    says(server.becomes("panel", "offline"), "is missing");
    line.bench.at_byte(1000, |wire| *wire = None);
    line.bench.state().wire = Some(Wire::pty(&line.link));
    line.bench.await_bytes(1000);
    server.becomes("panel", "offline");
    fails(&mut server.cli(&["check"]), "cannot be reached");
    line.bench.state().wire = Some(Wire::pty(&line.link));
    says(
        server.ends(job, "completed"),
        "interrupted (the connection was lost)",
    );
    assert!(line.bench.ink().ends_with(&page(&document)));
    says(
        succeeds(&mut server.cli(&["check"])),
        "In use by the server",
    );
}

#[test]
fn nothing_of_the_last_users_line_settings_remains() {
    use rustix::termios::{
        ControlModes as Control, InputModes as Input, OptionalActions, OutputModes, tcgetattr,
        tcsetattr,
    };
    let line = Line::new();
    let port = rustix::fs::open(
        &line.link,
        rustix::fs::OFlags::NOCTTY,
        rustix::fs::Mode::empty(),
    )
    .unwrap();
    let inputs = Input::IXON | Input::IXOFF | Input::IXANY | Input::ISTRIP | Input::ICRNL;
    let controls = Control::CRTSCTS | Control::HUPCL | Control::CMSPAR | Control::CSTOPB;
    let mut left = tcgetattr(&port).unwrap();
    (left.input_modes, left.control_modes) =
        (left.input_modes | inputs, left.control_modes | controls);
    left.output_modes |= OutputModes::OPOST | OutputModes::ONLCR;
    left.set_speed(300)
        .and_then(|()| tcsetattr(&port, OptionalActions::Now, &left))
        .unwrap();
    let server = line.serve("");
    server.ends(server.print("", b"x"), "completed");
    let set = tcgetattr(&port).unwrap();
    assert_eq!(
        (set.input_modes & inputs, set.control_modes & controls),
        (Input::empty(), Control::empty())
    );
    assert_eq!(
        (
            set.output_modes.contains(OutputModes::OPOST),
            set.output_speed()
        ),
        (false, 38_400)
    );
}

#[test]
fn a_busy_port_is_named_and_taken_when_it_is_free() {
    let line = Line::new();
    let first = line.serve("");
    first.ends(first.print("", b"first"), "completed");
    let second = line.serve("");
    let job = second.print("", b"second");
    says(second.becomes("panel", "offline"), "is busy");
    drop(first);
    second.ends(job, "completed");
}

#[test]
fn three_addressed_printers_print_only_their_own_jobs() {
    let addresses = [1, 2, 31];
    let line = Line::with(
        "ipp144",
        &addresses.map(|address| Settings {
            address: Some(address),
            ..Settings::default()
        }),
    );
    let config = addresses.map(|address| {
        printer(&format!("p{address}"), "ipp144", &line.device(""))
            + &format!("address = {address}\n")
    });
    let (server, mut expected, mut jobs) = (
        Server::start(&config.concat()),
        vec![Rows::new(); 3],
        Vec::new(),
    );
    for number in 0..6 {
        let address = addresses[number % 3];
        let document = if number % 2 == 0 {
            noise(number as u64, 30)
        } else {
            format!("For the printer at {address}\u{4}\u{5}").into()
        };
        jobs.push(server.print(&format!("printer=p{address}"), &document));
        expected[number % 3].extend(paper_of(
            "ipp144",
            &[&format!("address={address}")],
            &document,
        ));
    }
    jobs.into_iter()
        .for_each(|job| drop(server.ends(job, "completed")));
    assert_eq!(line.bench.inks(), expected);
}

#[test]
fn a_new_printer_joins_without_disturbing_a_job() {
    let (line, document) = (Line::new(), noise(10, 200));
    let server = line.serve("");
    let job = server.print("", &document);
    line.bench.await_bytes(100);
    succeeds(&mut server.cli(&[
        "add",
        "till",
        "--model",
        "escpos-80",
        "--device",
        "virtual:",
    ]));
    until("the new printer", || {
        server.get("printers")[1]["name"] == "till"
    });
    assert_eq!(server.ends(job, "completed"), "");
    assert_eq!(line.bench.ink(), page(&document));
}

#[test]
fn without_xon_xoff_an_answer_keeps_the_bytes_11_and_13() {
    let line = Line::with("f190-24", &[Settings::default()]);
    let server =
        Server::start(&(printer("panel", "f190-24", &line.device("flow=none")) + "raw = true"));
    server.ends(
        server.print("raw=true", b"\x1bW1A\x13\r\x11\x7f\r\x1bZ"),
        "completed",
    );
    let answer = succeeds(&mut server.cli(&["device", "read-block", "1"]));
    says(answer, "######");
}

#[test]
fn a_job_that_starts_again_or_is_reprinted_opens_the_drawer_once() {
    for when in ["before", "after"] {
        let settings = Settings {
            xon_xoff: true,
            ..Settings::default()
        };
        let (line, document) = (Line::with("escpos-80", &[settings]), noise(13, 60));
        let mut server = Server::start(&printer("till", "escpos-80", &line.device("flow=soft")));
        line.bench.state().stall_at = Some(500);
        let job = server.print(&format!("drawer={when}"), &document);
        server.becomes("till", "stalled");
        server.kill_and_restart();
        server.becomes("till", "stalled");
        line.bench.state().stall_at = None;
        says(server.ends(job, "completed"), "interrupted");
        succeeds(&mut server.cli(&["reprint", &job.to_string()]));
        server.ends(job + 1, "completed");
        assert_eq!(line.bench.papers()[0].drawer_pulses(), 1, "{when}");
    }
}

#[test]
fn a_job_that_has_opened_the_drawer_does_not_repeat_its_printed_copies() {
    let settings = Settings {
        xon_xoff: true,
        buffer_bytes: Some(3072),
        ..Settings::default()
    };
    let (line, document) = (Line::with("escpos-80", &[settings]), noise(14, 100));
    let mut server = Server::start(&printer("till", "escpos-80", &line.device("flow=soft")));
    // Each copy has 7,200 bytes of dots, so the paper runs out early in the second.
    line.bench.state().stall_at = Some(8000);
    let job = server.print("drawer=before&copies=2", &document);
    server.becomes("till", "stalled");
    server.kill_and_restart();
    server.becomes("till", "stalled");
    line.bench.state().stall_at = None;
    says(server.ends(job, "completed"), "from page 2");
    let copy = paper_of("escpos-80", &[], &document);
    assert_eq!(holds(&line.bench.ink(), &copy), 2);
}

#[test]
fn a_raw_job_that_is_cut_off_does_not_swallow_the_next() {
    let (line, document) = (Line::new(), noise(15, 30));
    let server = line.serve("raw = true");
    let whole = documents::wire_bytes("ipp144", &["packing=plain"], &noise(16, 30));
    let cut_off = server.print("raw=true", &whole[..300]);
    let next = server.print("", &document);
    server.ends(cut_off, "completed");
    server.ends(next, "completed");
    assert!(line.bench.ink().ends_with(&page(&document)));
}

#[test]
fn a_paused_job_is_not_mixed_with_that_of_another_name_for_its_printer() {
    let (line, first, second) = (Line::new(), noise(17, 200), noise(18, 10));
    let server = line.serve(&printer(
        "twin",
        "ipp144",
        &line.device("baud=38400&flow=soft"),
    ));
    line.bench.state().stall_at = Some(500);
    let paused = server.print("", &first);
    server.becomes("panel", "stalled");
    let waiting = server.print("printer=twin", &second);
    server.post("printers/panel/pause", b"");
    line.bench.state().stall_at = None;
    server.becomes("panel", "paused");
    // A job that is let in starts at once.
    std::thread::sleep(std::time::Duration::from_secs(3));
    server.post("printers/panel/resume", b"");
    server.ends(paused, "completed");
    server.ends(waiting, "completed");
    assert_eq!(line.bench.ink(), [page(&first), page(&second)].concat());
}

#[test]
fn a_job_that_a_shutdown_interrupts_is_named_once_in_the_log() {
    let line = Line::new();
    let mut server = line.serve("");
    server.print("packing=plain", &noise(19, 2000));
    line.bench.await_bytes(500);
    server.stop_and_restart();
    let log = server.log();
    let entry = log.lines().find(|entry| entry.contains("interrupted"));
    let entry: serde_json::Value = serde_json::from_str(entry.expect(&log)).unwrap();
    assert_eq!(entry["spans"], serde_json::json!([entry["span"]]));
}
