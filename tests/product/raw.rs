//! Jobs that are already in the printer's language, and the raw port.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

use crate::harness::documents::{strip_pdf, wire_bytes};
use crate::harness::ipp::*;
use crate::harness::*;

const RAW: &[u8] = b"\x14\x1b-\x01Underlined\r";

/// Sends bytes to a raw port, and gives what the server says before it closes.
fn send(port: u16, bytes: &[u8]) -> String {
    let mut stream = connect(port);
    stream.write_all(bytes).unwrap();
    close(stream)
}

fn connect(port: u16) -> TcpStream {
    let stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
    stream
        .set_read_timeout(Some(Duration::from_secs(90)))
        .unwrap();
    stream
}

fn close(mut stream: TcpStream) -> String {
    let mut answer = String::new();
    stream.shutdown(Shutdown::Write).unwrap();
    stream.read_to_string(&mut answer).unwrap();
    answer
}

/// A server whose printer `panel` is a file with a raw port, and that port.
fn serve(top: &str, model: &str, own: &str) -> (Server, u16) {
    let port = reserve_port();
    let panel = printer("panel", model, "file:printer.bin");
    let config = format!("{top}\n{panel}raw-port = {port}\n{own}");
    (Server::start(&config), port)
}

/// Sends `DLE EOT`. Its answer also shows that the server has read all that went before.
fn status(stream: &mut TcpStream, number: u8) -> u8 {
    let mut answer = [0];
    stream.write_all(&[0x10, 0x04, number]).unwrap();
    stream.read_exact(&mut answer).unwrap();
    answer[0]
}

fn paper(model: &str, bytes: &[u8]) -> Rows {
    let (paper, faults) = dotline_emulator::decode(model, &Default::default(), bytes).unwrap();
    assert_eq!(faults, []);
    (0..paper.height()).map(|y| paper.row(y)).collect()
}

#[track_caller]
fn await_job(server: &Server, id: i32) {
    let request = format!("GET /api/v1/jobs/{id}");
    until("a job", || server.request(&request, &[], b"").status == 200);
}

#[track_caller]
fn await_printed(server: &Server, id: i32) {
    await_job(server, id);
    server.ends(id, "completed");
}

#[test]
fn raw_jobs_are_refused_by_every_way_in_until_allowed() {
    let port = reserve_port();
    let server = Server::with_file("", &format!("raw-port = {port}"));
    server
        .ipp(Request::new(PRINT_JOB), RAW)
        .refuses(0x040a, "raw = true");
    server
        .ipp(
            Request::new(VALIDATE_JOB).format("application/vnd.cups-raw"),
            b"",
        )
        .refuses(0x040a, "raw = true");
    server
        .request("POST /api/v1/jobs?raw=true", &[], RAW)
        .refuses(415, "raw = true");
    says(send(port, RAW), "raw = true");
    assert_eq!(send(port, b"A note \x1dwith a stray code"), "");
    server.ends(1, "completed");
    assert_eq!(server.printed_text(), ["A note with a stray code"]);
}

#[test]
fn allowed_raw_jobs_pass_unchanged_through_the_same_queue() {
    let port = reserve_port();
    let server = Server::with_file("", &format!("raw = true\nraw-port = {port}"));
    server
        .ipp(
            Request::new(PRINT_JOB).format("application/octet-stream"),
            RAW,
        )
        .is(0);
    says(
        send(port, b"POST / HTTP/1.1\r\nHost: x\r\n\r\n\x1d*"),
        "not HTTP",
    );
    for bytes in [&b"K\x81hl\r"[..], b"", &strip_pdf(), b"%!PS\nshowpage\x04"] {
        assert_eq!(send(port, bytes), "");
    }
    says(server.ends(4, "aborted"), "PostScript");
    server.ends(3, "completed");
    assert_eq!(
        server.printed(),
        [RAW, b"K\x81hl\r", &wire_bytes("ipp144", &[], &strip_pdf())].concat()
    );
}

#[test]
fn readings_that_come_one_by_one_give_the_paper_of_one_text() {
    let readings = [
        "Gross 12.5 kg\r\n",
        "Tare 0.5 kg\r\n\r\n",
        "\r\nNet 12.0 kg\r\n",
    ];
    let run = |model: &str, option: &str| {
        // The pauses are longer than the idle limit.
        let options = format!("options = {{ {option} }}");
        let (server, port) = serve("[limits]\nidle-seconds = 1", model, &options);
        let mut scale = connect(port);
        for (job, reading) in (1..).zip(readings) {
            scale.write_all(reading.as_bytes()).unwrap();
            await_printed(&server, job);
        }
        assert_eq!(close(scale), "");
        await_printed(&server, 4);
        let whole = wire_bytes(model, &[option], readings.concat().as_bytes());
        assert!(
            paper(model, &server.printed()) == paper(model, &whole),
            "{model}"
        );
        server.printed()
    };
    std::thread::scope(|scope| {
        for model in ["ipp144", "ft190", "f190-24"] {
            scope.spawn(move || run(model, "feed=10"));
        }
        let bytes = run("escpos-80", "cut=true");
        assert_eq!(bytes.windows(2).filter(|name| name == b"\x1dV").count(), 1);
    });
}

#[test]
fn drawn_readings_do_not_touch() {
    let (server, port) = serve("", "escpos-80", "options = { text = 'graphics' }");
    let mut scale = connect(port);
    for job in [1, 2] {
        scale.write_all(b"12.5 kg\n").unwrap();
        await_printed(&server, job);
    }
    let rows = paper("escpos-80", &server.printed());
    let is_blank = |row: &Vec<u8>| row.iter().all(|&dots| dots == 0);
    let text_lines = rows.split(is_blank).filter(|rows| !rows.is_empty());
    assert_eq!(text_lines.count(), 2);
    assert!(rows.len() < 60, "{} rows", rows.len());
}

#[test]
fn readings_for_a_paused_printer_join_and_wait_out_a_full_queue() {
    let (server, port) = serve("[limits]\nqueued-jobs = 1", "ipp144", "");
    let other = server.print("hold=true", b"Other");
    server.post("printers/panel/pause", b"");
    let mut scale = connect(port);
    scale.write_all(b"1 kg\n").unwrap();
    until("the wait", || server.log().contains("waits for room"));
    says(send(port, b"Late"), "kept until there is room");
    server.post(&format!("jobs/{other}/cancel"), b"");
    server.post("printers/panel/resume", b"");
    await_printed(&server, 3);

    server.post("printers/panel/pause", b"");
    for (reading, length_mm) in [("2 kg\n", 3.0), ("3 kg\n", 6.0)] {
        scale.write_all(reading.as_bytes()).unwrap();
        await_job(&server, 4);
        until("the reading", || server.job(4)["length_mm"] == length_mm);
    }
    assert_eq!(close(scale), "");
    server.post("printers/panel/resume", b"");
    server.ends(4, "completed");
    let mut printed = server.printed_text();
    printed[..2].sort();
    assert_eq!(printed, ["1 kg", "Late", "2 kg", "3 kg"]);
}

#[test]
fn another_job_cuts_into_neither_a_command_nor_a_text_line() {
    let (server, port) = serve("", "escpos-80", "raw = true");
    let note = wire_bytes("escpos-80", &[], b"Note");
    let mut till = connect(port);
    till.write_all(b"Total: ").unwrap();
    await_printed(&server, 1);
    till.write_all(b"12.50").unwrap();
    await_printed(&server, 2);
    till.write_all(b"\n\x1dv0\0\x01\0\x04\0ab").unwrap();
    // Text on a second connection prints only after a silence, so by then the first has been silent
    // as long.
    let mut second = connect(port);
    second.write_all(b"Tea").unwrap();
    await_printed(&server, 3);
    server.ends(server.print("", b"Note"), "completed");
    till.write_all(b"cd\x1dV\0").unwrap();
    await_printed(&server, 5);
    let picture = b"\n\x1dv0\0\x01\0\x04\0abcd\x1dV\0";
    assert_eq!(
        server.printed(),
        [&b"Total: 12.50\nTea\n"[..], &note, picture].concat()
    );
}

#[test]
fn status_requests_are_answered_from_what_the_server_knows() {
    let (server, port) = serve("", "escpos-80", "raw = true\nroll-metres = 0.1");
    let mut till = connect(port);
    assert_eq!(
        [1, 2, 3, 4].map(|number| status(&mut till, number)),
        [0x12; 4]
    );
    let receipt = "Tea\n".repeat(25) + "\x1dV1";
    till.write_all(receipt.as_bytes()).unwrap();
    await_printed(&server, 1);
    assert_eq!([1, 4].map(|number| status(&mut till, number)), [0x12, 0x1e]);
    server.post("printers/panel/pause", b"");
    assert_eq!(status(&mut till, 1), 0x1a);
    assert_eq!(close(till), "");
    assert_eq!(server.printed(), receipt.as_bytes());
    assert_eq!(server.get("jobs").as_array().unwrap().len(), 1);
}

#[test]
fn a_pdf_that_pauses_is_one_job_and_prints_while_the_connection_is_open() {
    let (server, port) = serve("", "ipp144", "raw = true");
    let (pdf, mut client) = (strip_pdf(), connect(port));
    client.write_all(&pdf[..200]).unwrap();
    says(send(port, b"GET / HTTP/1.0\r\n\r\n"), "not HTTP");
    let mut second = connect(port);
    second.write_all(b"Tea\r").unwrap();
    await_printed(&server, 1);
    client.write_all(&pdf[200..]).unwrap();
    await_printed(&server, 2);
    assert_eq!(
        server.printed(),
        [&b"Tea\r"[..], &wire_bytes("ipp144", &[], &pdf)].concat()
    );
}

#[cfg(unix)]
#[test]
fn text_that_has_come_survives_the_servers_stop() {
    let (mut server, port) = serve("", "escpos-80", "");
    let mut scale = connect(port);
    scale.write_all(b"12.5 kg").unwrap();
    status(&mut scale, 1);
    server.stop_and_restart();
    server.ends(1, "completed");
    says(String::from_utf8_lossy(&server.printed()), "12.5 kg");
}

#[cfg(unix)]
#[test]
fn text_behind_a_full_queue_survives_a_crowd_of_connections_and_the_servers_stop() {
    let limits = "[limits]\nqueued-jobs = 1\nidle-seconds = 1\nconnections = 8";
    let (mut server, port) = serve(limits, "ipp144", "");
    server.print("hold=true", b"Other");
    let mut kept = Vec::new();
    let refusal = loop {
        let reading = format!("{} kg", kept.len());
        let answer = send(port, reading.as_bytes());
        if !answer.contains("kept until there is room") {
            break answer;
        }
        kept.push(reading);
    };
    says(refusal, "too many connections are open, and");
    assert!(!kept.is_empty());

    server.stop_and_restart();
    for job in (2..).take(kept.len()) {
        server.ends(job, "completed");
    }
    let mut printed = server.printed_text();
    printed.sort();
    assert_eq!(printed, kept);
}

#[test]
fn idle_connections_give_way_when_connections_run_out_and_end_with_their_port() {
    let (server, port) = serve(
        "[limits]\nidle-seconds = 1\nconnections = 8",
        "escpos-80",
        "",
    );
    let mut clients: Vec<TcpStream> = (0..7).map(|_| connect(port)).collect();
    let is_open = |client: &TcpStream| {
        client.set_nonblocking(true).unwrap();
        let is_open = client.peek(&mut [0]).is_err();
        client.set_nonblocking(false).unwrap();
        is_open
    };
    until("a connection to be closed", || !clients.iter().all(is_open));
    clients.clear();

    let mut scale = wait_for("room", || {
        let (mut scale, mut answer) = (connect(port), [0]);
        scale.write_all(b"\x10\x04\x01").ok()?;
        scale.read_exact(&mut answer).ok()?;
        (answer == [0x12]).then_some(scale)
    });
    server.reconfigure(&format!("raw-port = {port}"), "");
    let mut answer = String::new();
    scale.read_to_string(&mut answer).unwrap();
    says(answer, "configuration has changed");
}

fn printed_lines(model: &str, server: &Server) -> Vec<String> {
    let bytes = server.printed();
    let (paper, faults) = dotline_emulator::decode(model, &Default::default(), &bytes).unwrap();
    assert_eq!(faults, []);
    let lines = paper.text().map(|line| line.trim().to_owned());
    lines.filter(|line| !line.is_empty()).collect()
}

#[test]
fn a_raw_jobs_last_line_and_readings_that_end_in_cr_are_on_the_paper_when_it_completes() {
    let (server, port) = serve("", "escpos-80", "raw = true");
    let (receipt, readings) = (b"\x1b@Order 12\nTOTAL 9.50", b"1.5 kg\r2.5 kg\r");
    server.ends(server.print("raw=true&copies=2", receipt), "completed");
    server.ends(server.print("raw=true", readings), "completed");
    assert_eq!(send(port, receipt), "");
    await_printed(&server, 3);
    let mut scale = connect(port);
    scale.write_all(readings).unwrap();
    await_printed(&server, 4);
    let (receipt, readings) = (["Order 12", "TOTAL 9.50"], ["1.5 kg", "2.5 kg"]);
    assert_eq!(
        printed_lines("escpos-80", &server),
        [receipt, receipt, readings, receipt, readings].concat()
    );
}

#[test]
fn every_file_on_one_connection_is_a_job() {
    let (server, port) = serve("", "ipp144", "");
    let png = std::fs::read(corpus("logo-transparent.png")).unwrap();
    let files = [&b"Before\n"[..], &strip_pdf(), b"After\n", &png, &png];
    assert_eq!(send(port, &files.concat()), "");
    for job in 1..=5 {
        await_printed(&server, job);
    }
    let expected = files.map(|file| wire_bytes("ipp144", &[], file));
    assert!(server.printed() == expected.concat());
}

#[test]
fn commands_in_a_tills_text_are_left_out_in_any_part_with_the_remedy() {
    let (server, port) = serve("", "escpos-80", "options = { cut = true }");
    let mut till = connect(port);
    let parts: [&[u8]; 3] = [
        b"Litres \x1b!041.20\x1b!\0\n\x1ba158.00 EUR\n",
        b"\x1bE\x01Total 5\x1bE\0\n",
        b"\x1bd\x05\x1dV\x01\x1b@",
    ];
    for (job, part) in (1..).zip(parts) {
        till.write_all(part).unwrap();
        await_job(&server, job);
        says(server.ends(job, "completed"), "raw = true");
    }
    assert_eq!(close(till), "");
    assert_eq!(
        printed_lines("escpos-80", &server),
        ["Litres 41.20", "58.00 EUR", "Total 5"]
    );
    assert!(server.printed().ends_with(b"\x1dVB\0"));
    assert_eq!(server.get("jobs").as_array().unwrap().len(), 3);
}
