//! ESC/POS printers with a port of their own, played by `dotline emulate`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::harness::documents::noise;
use crate::harness::ipp::*;
use crate::harness::*;

const ETHERNET: &str = "--listen=127.0.0.1:0";
const USB: &str = "--pty";

struct Emulator {
    process: Child,
    device: String,
    folder: tempfile::TempDir,
}

impl Emulator {
    fn start(args: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut command = dotline(&["emulate", "--model=escpos-80", "--flow=direct"]);
        command.args(args).arg("--output=paper.png");
        command.current_dir(&folder).stderr(Stdio::null());
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(process.stdout.as_mut().unwrap()).lines();
        let device = lines.next().unwrap().unwrap();
        Self {
            process,
            device,
            folder,
        }
    }

    fn serve(&self, more: &str) -> Server {
        Server::start(&(printer("till", "escpos-80", &self.device) + more))
    }

    #[track_caller]
    fn shows(&self, document: &[u8]) {
        let bytes = documents::wire_bytes("escpos-80", &[], document);
        let (paper, _) =
            dotline_emulator::decode("escpos-80", &Default::default(), &bytes).unwrap();
        let (path, expected) = (self.folder.path().join("paper.png"), paper.png());
        until("the paper", || std::fs::read(&path).unwrap() == expected);
    }

    /// Waits until another till is served, which the emulator does only when it is free.
    fn serves_another_till(&self) {
        let mut till = TcpStream::connect(&self.device["tcp://".len()..]).unwrap();
        till.set_read_timeout(Some(Duration::from_secs(60)))
            .unwrap();
        till.write_all(b"\x10\x04\x01").unwrap();
        till.read_exact(&mut [0]).unwrap();
    }
}

impl Drop for Emulator {
    fn drop(&mut self) {
        let _ = (self.process.kill(), self.process.wait());
    }
}

#[test]
fn a_job_goes_on_after_a_paper_out_and_prints_exactly() {
    for port in [ETHERNET, USB] {
        let printer = Emulator::start(&[port, "--stall-after=9000", "--stall-seconds=1"]);
        let (server, document) = (printer.serve(""), noise(1, 400));
        assert_eq!(server.ends(server.print("", &document), "completed"), "");
        printer.shows(&document);
    }
}

#[test]
fn a_printer_that_stops_in_mid_job_says_why_and_the_job_does_not_complete() {
    for (port, cause, words, reason) in [
        (ETHERNET, "paper", "The paper is out", "media-empty"),
        (USB, "cover", "The cover is open", "cover-open"),
    ] {
        let stall = ["--stall-after=900", "--stall-seconds=600", "--stall-cause"];
        let printer = Emulator::start(&[&[port], &stall[..], &[cause]].concat());
        let server = printer.serve("");
        // The whole job fits the printer's buffer.
        let job = server.print("", &noise(2, 30));
        until(words, || server.becomes("till", "stalled").contains(words));
        let state = server.ipp(Request::new(GET_PRINTER_ATTRIBUTES), b"");
        says(state.text("printer-state-reasons"), reason);
        assert_eq!(server.job(job)["state"], "printing");
    }
}

#[test]
fn no_job_completes_without_paper_by_automatic_status_or_after_a_crash() {
    let stall = ["--stall-after=900", "--stall-seconds=600"];
    let printer = Emulator::start(&[&[ETHERNET, "--automatic-status"], &stall[..]].concat());
    let mut server = printer.serve("");
    let jobs = [1, 2, 3, 4].map(|seed| server.print("", &noise(seed, 60)));
    for _ in 0..2 {
        until("the paper-out", || {
            let message = server.becomes("till", "stalled");
            message.contains("The paper is out")
        });
        assert!(
            jobs.iter()
                .all(|&job| server.job(job)["finished"].is_null())
        );
        server.kill_and_restart();
    }
}

#[test]
fn an_ethernet_printer_is_left_to_other_tills_between_jobs() {
    for status in ["", "status = false"] {
        let printer = Emulator::start(&[ETHERNET]);
        let (server, document) = (printer.serve(status), noise(3, 200));
        server.ends(server.print("", &document), "completed");
        printer.serves_another_till();
        printer.shows(&document);
        server.ends(server.print("", b"1 coffee"), "completed");
    }
}

#[test]
fn a_printer_that_never_answers_prints_and_says_so() {
    let printer = Emulator::start(&[ETHERNET, "--no-status"]);
    let (server, document) = (printer.serve(""), noise(4, 200));
    server.ends(server.print("", &document), "completed");
    says(server.becomes("till", "idle"), "cannot be asked");
    printer.shows(&document);
}

#[test]
fn status_is_refused_where_nobody_can_answer() {
    let folder = tempfile::tempdir().unwrap();
    let add = |model: &str, device: &str| {
        let mut command = dotline(&["add", "till", "--status", "--config=dotline.toml"]);
        command.args(["--model", model, "--device", device]);
        command.current_dir(&folder);
        command
    };
    fails(&mut add("ipp144", "virtual:"), "needs an ESC/POS printer");
    fails(&mut add("escpos-80", "file:wire.bin"), "gives none");
    succeeds(&mut add("escpos-80", "virtual:"));
    let config = std::fs::read_to_string(folder.path().join("dotline.toml")).unwrap();
    says(config, "status = true");
}
