//! A printer whose device changes in the middle of a job.

use crate::harness::documents::noise;
use crate::harness::line::Line;
use crate::harness::*;

#[test]
fn a_stalled_or_paused_job_moves_with_its_printer() {
    for is_paused in [false, true] {
        let (old, new) = (Line::new(), Line::new());
        let (first, second) = (noise(1, 400), noise(2, 10));
        let server = old.serve("");
        old.bench.state().stall_at = Some(500);
        let jobs = [&first, &second].map(|document| server.print("packing=plain", document));
        // The new device is open and idle by the time that the old one counts as stalled.
        old.bench.await_bytes(500);
        if is_paused {
            server.becomes("panel", "stalled");
            succeeds(&mut server.cli(&["pause"]));
            old.bench.state().stall_at = None;
            server.becomes("panel", "paused");
        }
        server.reconfigure(&old.device(""), &new.device(""));
        if is_paused {
            until("the job to be put back", || {
                server.job(jobs[0])["state"] == "pending"
            });
            succeeds(&mut server.cli(&["resume"]));
        }
        says(server.ends(jobs[0], "completed"), "interrupted");
        server.ends(jobs[1], "completed");
        let pages = [first, second].map(|document| paper_of("ipp144", &[], &document));
        assert_eq!(new.bench.ink(), pages.concat());
    }
}

#[test]
fn a_renamed_port_still_gets_its_filler() {
    let (line, document) = (Line::new(), noise(3, 100));
    let server = line.serve("");
    let renamed = line.link.with_file_name("by-id");
    line.bench.at_byte(500, |wire| *wire = None);
    let job = server.print("packing=plain", &document);
    server.becomes("panel", "offline");
    line.bench.state().wire = Some(Wire::pty(&renamed));
    server.reconfigure(&line.device(""), &format!("serial:{}?", renamed.display()));
    server.ends(job, "completed");
    assert!(
        line.bench
            .ink()
            .ends_with(&paper_of("ipp144", &[], &document))
    );
}

#[test]
fn an_xoff_stands_under_another_name_of_the_same_port() {
    let (line, document) = (Line::new(), noise(4, 100));
    let mut server = line.serve("");
    line.bench.state().stall_at = Some(500);
    let job = server.print("packing=plain", &document);
    server.becomes("panel", "stalled");
    server.kill();
    let renamed = line.link.with_file_name("by-id");
    std::os::unix::fs::symlink(&line.link, &renamed).unwrap();
    let device = format!("serial:{}?flow=soft", renamed.display());
    std::fs::write(
        server.path("dotline.toml"),
        printer("new", "ipp144", &device),
    )
    .unwrap();
    server.restart();
    says(server.becomes("new", "stalled"), "it sent XOFF");
    server.reconfigure("printers.new", "printers.panel");
    line.bench.state().stall_at = None;
    server.ends(job, "completed");
    assert!(
        line.bench
            .ink()
            .ends_with(&paper_of("ipp144", &[], &document))
    );
}

#[test]
fn a_paused_job_starts_again_with_new_settings_of_the_same_port() {
    let (line, document) = (Line::new(), noise(9, 200));
    let server = line.serve("");
    line.bench.state().stall_at = Some(500);
    let job = server.print("packing=plain", &document);
    server.becomes("panel", "stalled");
    server.post("printers/panel/pause", b"");
    line.bench.state().stall_at = None;
    server.becomes("panel", "paused");
    server.reconfigure("baud=38400", "baud=19200");
    until("the job to be put back", || {
        server.job(job)["state"] == "pending"
    });
    server.post("printers/panel/resume", b"");
    says(server.ends(job, "completed"), "interrupted");
    assert!(
        line.bench
            .ink()
            .ends_with(&paper_of("ipp144", &[], &document))
    );
}
