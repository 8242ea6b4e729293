//! A job that is broken off on a serial line, and what prints after it.

use dotline_emulator::Settings;

use crate::harness::documents::noise;
use crate::harness::ipp::*;
use crate::harness::line::{Line, page};
use crate::harness::*;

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
