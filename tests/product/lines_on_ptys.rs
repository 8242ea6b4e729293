//! What can happen to a serial line in the middle of a job.

use dotline_emulator::Settings;

use crate::harness::documents::noise;
use crate::harness::ipp::*;
use crate::harness::line::{Line, page};
use crate::harness::*;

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
    until("the rendering", || server.job(waiting)["has_paper"] == true);
    server.post("printers/panel/pause", b"");
    line.bench.state().stall_at = None;
    until("the segment's end", || {
        let printer = &line.bench.state().printers[0];
        !printer.has_work() && printer.is_at_line_start()
    });
    // The queue takes a step to learn of each change of the handshake, and would let the job in then.
    for stall_at in [Some(0), None, Some(0), None] {
        line.bench.state().stall_at = stall_at;
        let is_known = || server.get("printers/twin")["handshake_ready"] == stall_at.is_none();
        until("the queue's step", is_known);
    }
    assert_eq!(server.job(waiting)["state"], "pending");
    server.post("printers/panel/resume", b"");
    server.ends(paused, "completed");
    server.ends(waiting, "completed");
    assert_eq!(line.bench.ink(), [page(&first), page(&second)].concat());
}
