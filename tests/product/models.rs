//! Every model, from IPP to its emulator on a pty, and its own commands.

use dotline_emulator::Settings;
use dotline_raster::Model;

use crate::harness::documents::strip_pdf;
use crate::harness::ipp::*;
use crate::harness::line::Line;
use crate::harness::*;

const TEXT: &[u8] = b"Cold store 4\nDoor shut at 06:12\nProbe 1: -18.5 C, probe 2: -19.0 C, both within their limits\n";

fn serve(model: &str, flow: &str, address: Option<u8>) -> (Line, Server) {
    let line = Line::with(
        model,
        &[Settings {
            xon_xoff: flow == "soft",
            address,
            ..Settings::default()
        }],
    );
    let config = printer("panel", model, &line.device(&format!("flow={flow}")));
    (
        line,
        Server::start(&format!("{config}address = {}\n", address.unwrap_or(0))),
    )
}

fn prints_a_pdf_and_a_text(model: &str, flow: &str, address: Option<u8>) -> usize {
    // Three times the text fills an F190's buffer even when a busy machine sends it slowly.
    let text = TEXT.repeat(if flow == "soft" { 3 } else { 1 });
    let ((line, server), documents) = (serve(model, flow, address), [strip_pdf(), text]);
    let jobs = documents
        .each_ref()
        .map(|document| server.ipp(Request::new(PRINT_JOB), document).job());
    jobs.into_iter()
        .for_each(|job| drop(server.ends(job, "completed")));
    let option = format!("address={}", address.unwrap_or(0));
    assert_eq!(
        line.bench.ink(),
        documents
            .map(|document| paper_of(model, &[&option], &document))
            .concat(),
        "{model} {flow}"
    );
    let says_it = line.bench.papers()[0]
        .text()
        .any(|line| line.trim() == "Cold store 4");
    assert_eq!(says_it, model != "ipp144-escp2", "{model}");
    line.bench.state().pauses
}

#[test]
fn every_model_prints_with_and_without_a_handshake() {
    std::thread::scope(|scope| {
        for (model, flow) in Model::all()
            .iter()
            .flat_map(|model| [(model.id, "soft"), (model.id, "none")])
        {
            scope.spawn(move || {
                let pauses = prints_a_pdf_and_a_text(model, flow, None);
                assert!(
                    pauses > 0 || flow == "none" || !model.starts_with("f190"),
                    "{model} never sent XOFF"
                );
            });
        }
    });
}

#[test]
fn an_addressed_ft190_acknowledges_its_frames() {
    prints_a_pdf_and_a_text("ft190", "none", Some(7));
}

#[test]
fn raw_lines_pass_in_an_addressed_ft190s_frames_and_binary_rows_are_refused() {
    let settings = Settings {
        address: Some(4),
        ..Settings::default()
    };
    let line = Line::with("ft190", &[settings]);
    let config = printer("panel", "ft190", &line.device(""));
    let server = Server::start(&format!("{config}address = 4\nraw = true\n"));
    // The second and the third line fill a frame exactly.
    let raw = [
        &b"\x1bR\x1biA line that is longer than a frame\r\n"[..],
        b"23 after the line feed.\r",
        b"Exactly 24 characters!!!\r",
        &[&[0x11][..], &[0x7f; 23], b"\r"].concat(),
        b"\x1bQLast\x1bq\n",
    ]
    .concat();
    server.ends(server.print("raw=true", &raw), "completed");
    let (direct, _) = dotline_emulator::decode("ft190", &Settings::default(), &raw).unwrap();
    assert_eq!(direct.text().count(), 4);
    assert_eq!(line.bench.papers()[0].png(), direct.png());
    for (raw, cause) in [(&b"A\x0eB\r"[..], "0E starts"), (b"\x1bW", "binary")] {
        says(server.ends(server.print("raw=true", raw), "aborted"), cause);
    }
}

#[test]
fn the_test_pages_ruler_is_true_on_the_narrow_rows_of_an_addressed_ft190() {
    let config = printer("panel", "ft190", "file:printer.bin");
    let server = Server::start(&format!("{config}address = 2\n"));
    succeeds(&mut server.cli(&["test-page"]));
    server.ends(1, "completed");
    let (paper, _) =
        dotline_emulator::decode("ft190", &Settings::default(), &server.printed()).unwrap();
    // A tick for each of the 30 millimetres.
    assert!((0..paper.height()).any(|y| paper.row(y)[..30] == [0x80; 30]));
}

#[test]
fn an_ft190_without_a_handshake_loses_no_byte_of_full_lines() {
    let (line, server) = serve("ft190", "none", None);
    let text = format!("{}\n", "8".repeat(40)).repeat(50);
    server.ends(server.print("", text.as_bytes()), "completed");
    let paper = line.bench.papers().remove(0);
    assert_eq!(paper.text().filter(|line| line.len() == 40).count(), 50);
}

#[test]
fn an_address_where_nobody_answers_is_named_and_delays_no_other() {
    let line = Line::with(
        "ft190",
        &[Settings {
            address: Some(1),
            ..Settings::default()
        }],
    );
    let config = [("absent", 2), ("present", 1)].map(|(name, address)| {
        printer(name, "ft190", &line.device("")) + &format!("address = {address}\n")
    });
    let server = Server::start(&config.concat());
    let (waiting, job) = (
        server.print("printer=absent", TEXT),
        server.print("printer=present", TEXT),
    );
    says(server.becomes("absent", "offline"), "Nobody answers");
    server.ends(job, "completed");
    assert_eq!(server.job(waiting)["state"], "pending");
}

fn device(server: &Server, words: &[&str]) -> std::process::Command {
    server.cli(&[&["device"], words].concat())
}

#[test]
fn the_ipp144s_commands_reach_it() {
    let (line, server) = serve("ipp144", "soft", None);
    fails(
        &mut device(&server, &["barcode", "ean13", "12AB"]),
        "cannot hold the character 'A'",
    );
    fails(
        &mut device(&server, &["read-probes"]),
        "has no such command",
    );
    std::fs::write(
        server.path("logo.pbm"),
        [&b"P4\n16 8\n"[..], &[0xa5; 16]].concat(),
    )
    .unwrap();
    fails(
        &mut device(&server, &["store-logo", "logo.pbm"]),
        "--confirm",
    );
    assert_eq!(line.bench.state().bytes, 0);
    (0..10).for_each(|_| {
        drop(succeeds(&mut device(
            &server,
            &["store-logo", "logo.pbm", "--confirm"],
        )))
    });
    fails(
        &mut device(&server, &["store-logo", "logo.pbm", "--confirm"]),
        "10 logos in 24 hours",
    );
    let mut rows = 0;
    for words in [
        &["print-logo"][..],
        &["barcode", "code128", "LOT-7"],
        &["stamp", "Checked"],
        &["print-text", "7", "--value", "-3.5", "--value", "62"],
        &["print-logo", "--double", "both"],
        &["barcode", "ean8", "1234567", "--digits", "above"],
    ] {
        succeeds(&mut device(&server, words));
        assert!(
            std::mem::replace(&mut rows, line.bench.ink().len()) < rows,
            "{words:?}"
        );
    }
    says(succeeds(&mut device(&server, &["read-clock"])), "clock: ");
}

#[test]
fn the_ft190s_commands_reach_it() {
    for address in [None, Some(9)] {
        let (line, server) = serve(
            "ft190",
            if address.is_some() { "none" } else { "soft" },
            address,
        );
        succeeds(&mut device(&server, &["set-clock", "2031-02-03 04:05"]));
        says(
            succeeds(&mut device(&server, &["read-clock", "--json"])),
            "2031-02-03 04:05",
        );
        says(
            succeeds(&mut device(&server, &["read-probes"])),
            "probe-2: ",
        );
        succeeds(&mut device(
            &server,
            &["set-haccp", "interval=600", "unit=celsius"],
        ));
        succeeds(&mut device(
            &server,
            &["set-options", "seconds=on", "--confirm"],
        ));
        succeeds(&mut device(
            &server,
            &["set-options", "font=2", "--confirm"],
        ));
        let options = succeeds(&mut device(&server, &["read-options"]));
        says(&options, "seconds: on");
        says(&options, "font: 2");
        succeeds(&mut device(&server, &["stamp"]));
        succeeds(&mut device(&server, &["barcode", "ean8", "1234567"]));
        assert!(
            line.bench.papers()[0]
                .text()
                .any(|line| line == "04:05 03-02-31")
        );
        assert!(line.bench.ink().len() >= 80);
    }
}

#[test]
fn the_f190s_commands_run_between_jobs() {
    let (line, server) = serve("f190-24", "soft", None);
    server.print("", TEXT);
    line.bench.await_bytes(1);
    succeeds(&mut device(&server, &["write-block", "2", "Plant 7"]));
    says(
        succeeds(&mut device(&server, &["read-block", "2"])),
        "text: Plant 7",
    );
    fails(
        &mut device(&server, &["set-options", "hours-meter=on"]),
        "--confirm",
    );
    succeeds(&mut device(
        &server,
        &["set-options", "hours-meter=on", "--confirm"],
    ));
    says(
        succeeds(&mut device(&server, &["read-hours"])),
        "hours: 123",
    );
    succeeds(&mut device(&server, &["reset-hours", "--confirm"]));
    says(succeeds(&mut device(&server, &["read-hours"])), "hours: 0");
    succeeds(&mut device(
        &server,
        &["define-character", "1", "#.#", ".#."],
    ));
    std::fs::write(server.path("logo.pbm"), b"P4\n8 2\n\xf1\x8f").unwrap();
    let write_picture = ["write-block", "3", "--picture", "logo.pbm"];
    fails(&mut device(&server, &write_picture), "--confirm");
    succeeds(device(&server, &write_picture).arg("--confirm"));
    succeeds(&mut device(&server, &["read-block", "3"]));
    succeeds(&mut device(&server, &["print-block", "3"]));
    let ink = line.bench.ink();
    assert_eq!([2, 1].map(|back| ink[ink.len() - back][0]), [0xf1, 0x8f]);
    succeeds(&mut device(&server, &["set-clock"]));
    succeeds(&mut device(&server, &["print-block", "2"]));
    let paper = line.bench.papers().remove(0);
    let text: Vec<_> = paper
        .text()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .collect();
    assert_eq!(
        (text[0], &text[text.len() - 2..]),
        ("Cold store 4", &["their limits", "Plant 7"][..])
    );
}

#[test]
fn a_command_to_a_stalled_printer_times_out_and_is_never_sent() {
    let (line, server) = serve("f190-24", "soft", None);
    server.ends(server.print("", b"x"), "completed");
    let before = line.bench.ink();
    line.bench.state().stall_at = Some(0);
    server.becomes("panel", "stalled");
    let bytes = line.bench.state().bytes;
    fails(
        &mut device(&server, &["print-block", "1", "--timeout", "1"]),
        "did not finish within 1 s",
    );
    line.bench.state().stall_at = None;
    server.becomes("panel", "idle");
    assert_eq!(
        (line.bench.ink(), line.bench.state().bytes),
        (before, bytes)
    );
}
