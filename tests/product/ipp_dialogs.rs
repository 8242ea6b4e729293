//! What print dialogs send, and what they mean by it.

use serde_json::json;

use crate::harness::documents::wire_bytes;
use crate::harness::ipp::*;
use crate::harness::*;

const CUPS: &str = "User-Agent: CUPS/2.4.2 (Linux; x86_64) IPP/2.0";
const LANDSCAPE: i32 = 4;
const NORMAL_QUALITY: i32 = 4;
const HIGH_QUALITY: i32 = 5;

fn read(name: &str) -> Vec<u8> {
    std::fs::read(corpus(name)).unwrap()
}

/// A bar 100 mm wide, which the head cannot hold at its true size.
const WIDE_BAR: &[u8] = b"<svg xmlns='http://www.w3.org/2000/svg' width='100mm' height='10mm' \
    viewBox='0 0 100 10'><path d='M0 0h5v10h-5zM95 0h5v10h-5zM5 4h90v2h-90z'/></svg>";

#[test]
fn no_scaling_cuts_a_page_off_only_when_the_medium_is_the_roll() {
    let whole = wire_bytes("ipp144", &[], WIDE_BAR);
    let cut = wire_bytes("ipp144", &["print-scaling=none"], WIDE_BAR);
    assert_ne!(whole, cut);
    type Medium = fn(Request) -> Request;
    let cases: [(Medium, &[u8]); 6] = [
        (|job| job.keyword("media", "iso_a4_210x297mm"), &whole),
        (
            |job| job.collection("media-col", |media| media.media_size(10_160, 15_240)),
            &whole,
        ),
        (
            |job| job.collection("media-col", |media| media.media_size(20_999, 29_699)),
            &whole,
        ),
        (|job| job.keyword("media", "om_long-roll_80x1000mm"), &cut),
        (
            |job| job.collection("media-col", |media| media.media_size(7200, 5000)),
            &cut,
        ),
        (|job| job, &cut),
    ];
    let server = Server::with_file("", "");
    for (number, (medium, expected)) in cases.into_iter().enumerate() {
        let before = server.printed().len();
        let request = Request::new(PRINT_JOB)
            .job_group()
            .keyword("print-scaling", "none");
        let job = server.ipp(medium(request), WIDE_BAR).is(status::OK).job();
        server.ends(job, "completed");
        assert!(server.printed()[before..] == *expected, "case {number}");
    }
}

#[test]
fn a_document_that_the_client_has_laid_out_is_not_scaled_or_turned_again() {
    let server = Server::with_file("", "");
    let ticket = |operation| {
        Request::new(operation)
            .job_group()
            .keyword("job-hold-until", "indefinite")
            .keyword("print-scaling", "fit")
            .enumeration("orientation-requested", LANDSCAPE)
            .integer("copies", 2)
    };
    let untouched = json!({"copies": "2", "print-scaling": "fit", "orientation-requested": "4"});
    for (name, options) in [
        ("receipt-203-sgray8.pwg", json!({"copies": "2"})),
        ("receipt-300-gray.urf", json!({"copies": "2"})),
        ("receipt-shrunk-by-cups.pdf", json!({"copies": "2"})),
        ("receipt-80mm.pdf", untouched.clone()),
        ("logo-transparent.png", untouched),
    ] {
        let in_one_step = server
            .ipp(ticket(PRINT_JOB), &read(name))
            .is(status::OK)
            .job();
        let in_two_steps = server.ipp(ticket(CREATE_JOB), b"").job();
        let send = Request::for_job(SEND_DOCUMENT, in_two_steps).flag("last-document", true);
        server.ipp(send, &read(name)).is(status::OK);
        for job in [in_one_step, in_two_steps] {
            assert_eq!(server.job(job)["options"], options, "{name}");
        }
    }

    // Whoever asks dotline itself has not laid anything out.
    let raster = read("receipt-203-sgray8.pwg");
    let job = server.print("hold=true&orientation-requested=landscape", &raster);
    assert_eq!(
        server.job(job)["options"]["orientation-requested"],
        "landscape"
    );
}

#[test]
fn turned_raster_is_not_turned_by_the_printers_default_either() {
    let server = Server::with_file("", "options = { orientation-requested = 'landscape' }");
    let raster = read("receipt-203-sgray8.pwg");
    let request = Request::new(PRINT_JOB).job_group();
    let request = request.enumeration("orientation-requested", LANDSCAPE);
    server.ends(server.ipp(request, &raster).job(), "completed");
    assert!(server.printed() == wire_bytes("ipp144", &[], &raster));
}

#[test]
fn the_defaults_that_a_cups_queue_fills_in_give_way_to_the_printers() {
    let configured = "options = { print-quality = 'draft', print-color-mode = 'bi-level' }";
    let server = Server::with_file("", configured);
    let in_effect = |user_agent: &str, is_queue: bool, quality| {
        let mut request = Request::new(CREATE_JOB)
            .job_group()
            .keyword("print-color-mode", "monochrome")
            .enumeration("print-quality", quality);
        if is_queue {
            request = request.keyword(
                "multiple-document-handling",
                "separate-documents-collated-copies",
            );
        }
        let reply = server.request(
            "POST /ipp/print",
            &[CONTENT_TYPE, user_agent],
            &request.with(b""),
        );
        let job = Answer::read(reply).is(status::OK).job();
        let job = server.ipp(Request::for_job(GET_JOB_ATTRIBUTES, job), b"");
        format!(
            "{} {}",
            job.text("print-quality"),
            job.text("print-color-mode")
        )
    };
    assert_eq!(in_effect(CUPS, true, NORMAL_QUALITY), "3 bi-level");
    assert_eq!(in_effect(CUPS, true, HIGH_QUALITY), "5 bi-level");
    assert_eq!(in_effect(CUPS, false, NORMAL_QUALITY), "4 monochrome");
    assert_eq!(
        in_effect("User-Agent: wPrinter/1.0", true, NORMAL_QUALITY),
        "4 monochrome"
    );
}

#[test]
fn a_cups_queue_is_refused_a_document_that_cannot_print() {
    let server = Server::with_file("", "");
    let send = |document: &[u8]| {
        let create = Request::new(CREATE_JOB)
            .job_group()
            .keyword("print-color-mode", "monochrome")
            .keyword(
                "multiple-document-handling",
                "separate-documents-collated-copies",
            );
        let reply = server.request("POST /ipp/print", &[CONTENT_TYPE, CUPS], &create.with(b""));
        let last = Request::for_job(SEND_DOCUMENT, Answer::read(reply).job());
        server.ipp(last.flag("last-document", true), document)
    };
    send(b"%!PS").refuses(status::DOCUMENT_ACCESS_ERROR, "PostScript");
    server.ends(send(b"text").is(status::OK).job(), "completed");
}

#[test]
fn pages_come_in_order_and_copies_collated_or_not() {
    let server = Server::with_file("", "");
    let printer = server.ipp(Request::new(GET_PRINTER_ATTRIBUTES), b"");
    assert_eq!(printer.text("output-bin-supported"), "face-down");
    for handling in ["collated", "uncollated"] {
        let handling = format!("separate-documents-{handling}-copies");
        says(
            printer.text("multiple-document-handling-supported"),
            &handling,
        );
        let request = Request::new(PRINT_JOB)
            .job_group()
            .integer("copies", 2)
            .keyword("multiple-document-handling", &handling);
        server.ends(
            server.ipp(request, b"1\x0c2").is(status::OK).job(),
            "completed",
        );
    }
    assert_eq!(server.printed_text().concat(), "12121122");
}
