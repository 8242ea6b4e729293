//! Whose documents are rendered when, and for which printer.

use std::io::Write;

use crate::harness::documents::{endless, wire_bytes};
use crate::harness::*;

/// No rendering ends by its time limit while a test waits.
const PATIENT: &str = "[limits]\nrender-seconds = 3600";

#[test]
fn a_ticket_waits_neither_for_another_printers_jobs_nor_for_those_it_overtakes() {
    let server = Server::with_file(PATIENT, &printer("till", "escpos-80", "file:till.bin"));
    let mut slow = Vec::new();
    for hold in [true, true, true, true, false] {
        slow.push(server.print(&format!("printer=panel&hold={hold}"), &endless()));
    }
    for query in ["printer=till", "printer=panel&priority=90"] {
        server.ends(server.print(query, b"1 coffee"), "completed");
    }
    for job in slow {
        assert!(server.job(job)["finished"].is_null());
    }
}

#[test]
fn a_preview_whose_client_has_gone_is_stopped_whether_it_runs_or_waits() {
    let (server, document) = (Server::with_file(PATIENT, ""), endless());
    let (route, files) = ("printers/panel/preview", || {
        server.files_in("state/incoming")
    });
    let length = format!("Content-Length: {}", document.len());
    let clients = [(); 3].map(|()| {
        let line = format!("POST /api/v1/{route}");
        let mut client = server.begin(server.connect(), &line, &[&length]);
        client.write_all(&document).unwrap();
        client
    });
    until("three uploads and one rendering", || files() == 4);
    drop(clients);
    until("the previews to be dropped", || files() == 0);
    assert_eq!(server.post(route, b"1 coffee")["pages"], 1);
}

#[test]
fn waiting_jobs_print_without_what_a_corrected_model_lacks_and_say_so() {
    let server = Server::start(&printer("panel", "escpos-80", "file:printer.bin"));
    server.post("printers/panel/pause", b"");
    let lacking = server.print("cut=true&columns=48&copies=2&beep=after", b"Soup");
    let plain = server.print("copies=2", b"Soup");
    server.reconfigure("escpos-80", "ft190");
    server.post("printers/panel/resume", b"");
    let words = "without `beep=after` and `columns=48` and `cut=true`";
    says(server.ends(lacking, "completed"), words);
    assert_eq!(server.ends(plain, "completed"), "");
    let again = &server.post(&format!("jobs/{lacking}/reprint"), b"")["id"];
    says(
        server.ends(again.as_i64().unwrap() as i32, "completed"),
        words,
    );
    let bytes = wire_bytes("ft190", &["copies=2"], b"Soup");
    assert_eq!(server.printed(), bytes.repeat(3));

    let refusal = server.request("POST /api/v1/jobs?cut=true", &[], b"Soup");
    refusal.refuses(400, "no such setting");
}
