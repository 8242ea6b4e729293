//! Jobs that are already in the printer's language.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};

use crate::harness::documents::{strip_pdf, wire_bytes};
use crate::harness::ipp::*;
use crate::harness::*;

const RAW: &[u8] = b"\x14\x1b-\x01Underlined\r";

/// Sends bytes to a raw port, and gives what the server says before it closes.
fn send(port: u16, bytes: &[u8]) -> String {
    let (mut stream, mut answer) = (
        TcpStream::connect(("127.0.0.1", port)).unwrap(),
        String::new(),
    );
    stream
        .write_all(bytes)
        .and_then(|()| stream.shutdown(Shutdown::Write))
        .unwrap();
    stream.read_to_string(&mut answer).unwrap();
    answer
}

#[test]
fn raw_jobs_are_refused_by_every_way_in_until_allowed() {
    let port = free_port();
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
    let port = free_port();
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
