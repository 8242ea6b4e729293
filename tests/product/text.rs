//! Text as clients send it: what its media type says, and what the job's message says of it.

use crate::harness::ipp::*;
use crate::harness::*;

const MARKDOWN: &[u8] = b"# Order 4\n* soup";

fn post(server: &Server, query: &str, media_type: &str, body: &[u8]) -> String {
    let header = format!("Content-Type: {media_type}");
    let reply = server.request(&format!("POST /api/v1/jobs?{query}"), &[&header], body);
    server.ends(reply.success()["id"].as_i64().unwrap() as i32, "completed")
}

#[test]
fn the_type_text_markdown_implies_its_markup() {
    let server = Server::with_file("", "");
    post(&server, "", "text/markdown; charset=utf-8", MARKDOWN);
    let request = Request::new(PRINT_JOB).format("text/markdown");
    server.ends(server.ipp(request, MARKDOWN).job(), "completed");
    let job = server.ipp(Request::new(CREATE_JOB), b"").job();
    let request = Request::for_job(SEND_DOCUMENT, job).format("text/markdown");
    server
        .ipp(request.flag("last-document", true), MARKDOWN)
        .is(status::OK);
    server.ends(job, "completed");
    assert_eq!(server.printed_text(), ["Order 4", "* soup"].repeat(3));

    post(&server, "markup=none", "text/markdown", MARKDOWN);
    assert_eq!(server.printed_text()[6..], ["# Order 4", "* soup"]);
}

#[test]
fn a_charset_names_the_encoding_and_a_guess_is_in_the_message() {
    let server = Server::with_file("", "");
    let oven = b"121 \xf8C F\x81llung";
    says(post(&server, "", "text/plain", oven), "read as cp437");
    let message = post(&server, "", "text/plain; charset=IBM437", oven);
    assert!(!message.contains("read as"), "{message}");
    // Some libraries call every text Latin-1.
    let unicode = "121 °C Füllung".as_bytes();
    post(&server, "", "text/plain; charset=ISO-8859-1", unicode);
    assert_eq!(server.printed_text(), ["121 °C Füllung"; 3]);
}

#[test]
fn text_that_cannot_be_turned_as_asked_says_so() {
    let server = Server::with_file("", "");
    for turn in ["landscape", "reverse-portrait"] {
        let query = |text| format!("text={text}&orientation-requested={turn}");
        let message = |text| post(&server, &query(text), "text/plain", b"Tea");
        says(message("native"), "cannot be turned");
        assert_eq!(message("auto"), "");
    }
    assert_eq!(post(&server, "text=native", "text/plain", b"Tea"), "");
}

#[test]
fn a_seven_bit_printer_takes_pdf_if_it_sets_it_as_text() {
    let server = Server::with_file(
        "",
        "options = { data-bits = 7, text = 'native', layout = 'text' }",
    );
    let receipt = std::fs::read(corpus("receipt-80mm.pdf")).unwrap();
    let request = Request::new(PRINT_JOB).format("application/pdf");
    let message = server.ends(server.ipp(request, &receipt).job(), "completed");
    says(message, "pictures and codes were left out");
    assert!(server.printed().is_ascii());
    assert_eq!(server.printed_text()[0], "Harbour Supply");
}
