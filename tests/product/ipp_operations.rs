//! IPP as clients use it.

use std::io::Write;

use ::ipp::model::DelimiterTag::{JobAttributes, PrinterAttributes, UnsupportedAttributes};

use crate::harness::documents::{gzip, strip_pdf, wire_bytes};
use crate::harness::ipp::*;
use crate::harness::*;

#[test]
fn the_windows_ipp_class_driver_prints() {
    let (server, raster) = (
        Server::with_file("", ""),
        std::fs::read(corpus("receipt-203-sgray8.pwg")).unwrap(),
    );
    let connection = server.connect();
    // One connection carries everything, in chunks, each body after a 100 Continue.
    let send = |request: Request, document: &[u8], coding: &str| {
        let headers = [
            CONTENT_TYPE,
            "Transfer-Encoding: chunked",
            "Expect: 100-continue",
            coding,
        ];
        let mut stream = server.begin(
            connection.try_clone().unwrap(),
            "POST /ipp/print/panel",
            &headers,
        );
        assert_eq!(read_reply(&stream).status, 100);
        let body = if coding.contains("gzip") {
            gzip(&request.with(document))
        } else {
            request.with(document)
        };
        for chunk in body.chunks(4001).chain([&[][..]]) {
            stream
                .write_all(&[format!("{:x}\r\n", chunk.len()).as_bytes(), chunk, b"\r\n"].concat())
                .unwrap();
        }
        Answer::read(read_reply(&stream)).is(status::OK)
    };
    let ask = |request| send(request, b"", "User-Agent: wPrinter/1.0");
    let printer = ask(Request::new(GET_PRINTER_ATTRIBUTES)
        .keyword("requested-attributes", "all")
        .keyword("", "media-col-database"));
    for (name, tag, words) in [
        ("printer-uuid", tag::URI, "urn:uuid:"),
        ("printer-device-id", tag::TEXT, "MFG:GMW;"),
        ("printer-make-and-model", tag::TEXT, "IPP 144"),
        ("printer-dns-sd-name", tag::NAME, "panel"),
        ("printer-firmware-name", tag::NAME, "dotline"),
        ("printer-firmware-string-version", tag::TEXT, "."),
        (
            "printer-uri-supported",
            tag::URI,
            &format!("ipp://{}/ipp/print/panel", server.address),
        ),
        ("media-supported", tag::KEYWORD, "om_roll_80x297mm"),
        ("media-size-supported", tag::BEGIN_COLLECTION, "29700"),
        ("media-col-database", tag::BEGIN_COLLECTION, "main-roll"),
        (
            "media-col-database",
            tag::BEGIN_COLLECTION,
            "om_card_54x86mm",
        ),
        ("media-supported", tag::KEYWORD, "na_index-3x5_3x5in"),
        ("media-source-default", tag::KEYWORD, "main-roll"),
        (
            "pwg-raster-document-type-supported",
            tag::KEYWORD,
            "sgray_8",
        ),
    ] {
        assert_eq!(printer.all(name)[0].to_tag(), tag, "{name}");
        says(printer.text(name), words);
    }
    let ticket = |operation| {
        let request = Request::new(operation)
            .user(r"PLANT\ann")
            .flag("ipp-attribute-fidelity", true)
            .job_group();
        let media = |media: Request| {
            media
                .media_size(20_999, 29_699)
                .member("media-source")
                .keyword("", "main-roll")
        };
        request
            .collection("media-col", media)
            .integer("copies", 1)
            .keyword("sides", "one-sided")
            .enumeration("print-quality", 4)
    };
    let mut expected = Vec::new();
    for (format, document) in [
        ("image/pwg-raster", raster),
        ("application/pdf", strip_pdf()),
    ] {
        ask(ticket(VALIDATE_JOB));
        let job = ask(ticket(CREATE_JOB)).job();
        let request = Request::for_job(SEND_DOCUMENT, job)
            .format(format)
            .flag("last-document", true);
        match format {
            "application/pdf" => send(request, &document, "Content-Encoding: gzip"),
            _ => send(
                request.keyword("compression", "gzip"),
                &gzip(&document),
                "Accept: */*",
            ),
        };
        until("the job's end", || {
            ask(Request::for_job(GET_JOB_ATTRIBUTES, job)).text("job-state") == "9"
        });
        expected.extend(wire_bytes("ipp144", &[], &document));
    }
    assert_eq!(server.printed(), expected);
}

#[test]
fn the_windows_internet_printing_port_prints_a_drivers_bytes() {
    let server =
        Server::start(&(printer("panel", "ipp144-escp2", "file:printer.bin") + "raw = true"));
    let uri = format!("http://{}/printers/panel/.printer", server.address);
    let send = |operation, more: fn(Request) -> Request, document: &[u8]| {
        let (body, kind) = (
            more(Request::to([1, 0], operation, &uri)).with(document),
            format!("{CONTENT_TYPE}; charset=utf-8"),
        );
        let answer = Answer::read(server.request("POST /printers/panel/.printer", &[&kind], &body))
            .is(status::OK);
        assert_eq!(answer.version, 0x0100);
        answer
    };
    assert_eq!(
        send(GET_PRINTER_ATTRIBUTES, |request| request, b"").text("printer-state"),
        "3"
    );
    let band = [
        &b"\r\0\0\x1b@\x1b*\x27\x08\0"[..],
        &[0xff; 24],
        b"\r\x1bJ\x18",
    ]
    .concat();
    let job = send(
        PRINT_JOB,
        |request| request.add(tag::NAME, "job-name", "Test Page").user("ann"),
        &band,
    )
    .job();
    until("the queue to empty", || {
        send(GET_JOBS, |request| request, b"")
            .all("job-id")
            .is_empty()
    });
    server.ends(job, "completed");
    assert_eq!(server.printed(), band);
    let (paper, faults) =
        dotline_emulator::decode("ipp144-escp2", &Default::default(), &server.printed()).unwrap();
    assert_eq!(
        (paper.height(), paper.row(23)[0], faults),
        (24, 0xff, vec![])
    );
}

#[test]
fn job_attributes_print_as_the_same_options_do() {
    let server = Server::with_file(
        "",
        "options = { feed = 3, dither = 'ordered', print-quality = 'high' }",
    );
    let defaults = server.ipp(Request::new(GET_PRINTER_ATTRIBUTES), b"");
    assert_eq!(
        ["feed", "dither", "print-quality"].map(|name| defaults.text(&format!("{name}-default"))),
        ["3", "ordered", "5"]
    );
    let request = (Request::new(PRINT_JOB)
        .flag("ipp-attribute-fidelity", true)
        .job_group()
        .integer("copies", 2))
    .add(tag::RANGE, "page-ranges", [0, 0, 0, 2, 0, 0, 0, 2])
    .enumeration("orientation-requested", 6)
    .enumeration("print-quality", 3)
    .keyword("print-scaling", "fit")
    .keyword("print-color-mode", "monochrome")
    .keyword("print-content-optimize", "photo")
    .integer("print-darkness", -30)
    .add(tag::NAME, "packing", "plain")
    .add(tag::TEXT, "text", "graphics");
    let options = "feed=3 dither=ordered copies=2 page-ranges=2 print-quality=draft \
                   orientation-requested=reverse-portrait print-scaling=fit packing=plain \
                   print-content-optimize=photo print-darkness=-30 text=graphics";
    server.ends(server.ipp(request, b"one\x0ctwo").job(), "completed");
    assert_eq!(
        server.printed(),
        wire_bytes(
            "ipp144",
            &options.split(' ').collect::<Vec<_>>(),
            b"one\x0ctwo"
        )
    );
}

#[test]
fn what_is_unsupported_is_reported_and_refused_only_under_fidelity() {
    let server = Server::with_file("", "");
    let request = |fidelity| {
        let request = Request::new(PRINT_JOB)
            .flag("ipp-attribute-fidelity", fidelity)
            .job_group();
        request
            .keyword("sides", "two-sided-long-edge")
            .integer("copies", 0)
            .integer("staples", 2)
            .keyword("media", "iso_a4_210x297mm")
    };
    for (fidelity, status) in [
        (true, status::ATTRIBUTES_NOT_SUPPORTED),
        (false, status::OK_WITH_IGNORED_ATTRIBUTES),
    ] {
        let answer = server.ipp(request(fidelity), b"once").is(status);
        assert_eq!(
            answer.names(UnsupportedAttributes),
            ["sides", "copies", "staples"]
        );
        assert_eq!(
            [
                answer.all("copies")[0].to_tag(),
                answer.all("staples")[0].to_tag()
            ],
            [tag::INTEGER, tag::UNSUPPORTED]
        );
    }
    server.ends(1, "completed");
    assert_eq!(server.printed_text(), ["once"]);
    server
        .ipp(
            Request::new(PRINT_JOB).format("application/postscript"),
            b"%!",
        )
        .refuses(status::FORMAT_NOT_SUPPORTED, "application/pdf");
    server
        .ipp(
            Request::new(PRINT_JOB).keyword("compression", "compress"),
            b"x",
        )
        .refuses(status::COMPRESSION_NOT_SUPPORTED, "gzip or deflate");
    server
        .ipp(Request::new(PRINT_URI), b"")
        .refuses(status::OPERATION_NOT_SUPPORTED, "not supported");
    server
        .ipp(
            Request::to([2, 0], PRINT_JOB, "ipp://a/ipp/print/panle"),
            b"x",
        )
        .refuses(status::NOT_FOUND, "did you mean `panel`?");
}

#[test]
fn requested_attributes_choose_by_name_and_by_group() {
    let server = Server::with_file("", "");
    let names = |requested: &str| {
        let answer = server.ipp(
            Request::new(GET_PRINTER_ATTRIBUTES).keyword("requested-attributes", requested),
            b"",
        );
        ["copies-default", "printer-name", "media-col-database"]
            .map(|name| answer.names(PrinterAttributes).contains(&name))
    };
    assert_eq!(names("all"), [true, true, false]);
    assert_eq!(names("job-template"), [true, false, false]);
    assert_eq!(names("printer-description"), [false, true, false]);
    assert_eq!(names("media-col-database"), [false, false, true]);
}

#[test]
fn each_printer_advertises_its_own_row() {
    let seven_bits = printer("seven", "ipp144", "virtual:?bits=7&parity=even")
        + "options = { text = 'native' }\n";
    let mut server = Server::with_file(
        "",
        &(printer("narrow", "f190-24", "virtual:") + &seven_bits),
    );
    let ask = |server: &Server, name: &str, attribute: &str| {
        let request = Request::to(
            [1, 1],
            GET_PRINTER_ATTRIBUTES,
            &format!("ipp://a/printers/{name}"),
        )
        .with(b"");
        Answer::read(server.request("POST /", &[CONTENT_TYPE, "Host: lab.example:631"], &request))
            .text(attribute)
    };
    assert_eq!(
        ask(&server, "narrow", "media-default"),
        "om_roll_57.5x297mm"
    );
    assert_eq!(
        [
            ask(&server, "narrow", "media-left-margin-supported"),
            ask(&server, "panel", "media-left-margin-supported")
        ],
        ["499", "400"]
    );
    assert_eq!(
        ask(&server, "seven", "document-format-supported"),
        "[application/octet-stream, text/csv, text/markdown, text/plain]"
    );
    says(
        ask(&server, "narrow", "printer-uri-supported"),
        "ipps://lab.example:631/ipp/print/narrow",
    );
    let uuids = |server: &Server| ["panel", "narrow"].map(|name| ask(server, name, "printer-uuid"));
    let before = uuids(&server);
    server.kill_and_restart();
    assert!(before[0] != before[1] && before == uuids(&server));
}

#[test]
fn a_job_takes_several_documents_in_any_compression() {
    let (server, level) = (Server::with_file("", ""), flate2::Compression::fast());
    let (mut bare, mut zlib) = (
        flate2::write::DeflateEncoder::new(Vec::new(), level),
        flate2::write::ZlibEncoder::new(Vec::new(), level),
    );
    bare.write_all(b"two")
        .and(zlib.write_all(b"three"))
        .unwrap();
    let job = server.ipp(Request::new(CREATE_JOB), b"").job();
    for (coding, document) in [
        ("gzip", gzip(b"one")),
        ("deflate", bare.finish().unwrap()),
        ("deflate", zlib.finish().unwrap()),
    ] {
        let request = Request::for_job(SEND_DOCUMENT, job)
            .flag("last-document", false)
            .keyword("compression", coding);
        server.ipp(request, &document).is(status::OK);
        let cut = Request::new(PRINT_JOB).keyword("compression", coding);
        assert!(
            matches!(
                server.ipp(cut, &document[..document.len() - 2]).status,
                status::BAD_REQUEST | status::COMPRESSION_ERROR
            ),
            "{coding}"
        );
    }
    server
        .ipp(Request::for_job(CLOSE_JOB, job), b"")
        .is(status::OK);
    server.ends(job, "completed");
    assert_eq!(server.printed_text(), ["one", "two", "three"]);
    server
        .ipp(
            Request::for_job(SEND_DOCUMENT, job).flag("last-document", true),
            b"x",
        )
        .refuses(status::NOT_POSSIBLE, "no more documents");
}

#[test]
fn jobs_are_listed_held_released_and_cancelled() {
    let server = Server::with_file("", "");
    let ask = |request| server.ipp(request, b"").is(status::OK);
    ask(Request::new(PAUSE_PRINTER));
    for user in ["ann", "bob", "ann", "bob"] {
        server
            .ipp(Request::new(PRINT_JOB).user(user), user.as_bytes())
            .is(status::OK);
    }
    assert_eq!(
        ask(Request::new(GET_PRINTER_ATTRIBUTES)).text("printer-state-reasons"),
        "paused"
    );
    let list = |more: fn(Request) -> Request| ask(more(Request::new(GET_JOBS))).text("job-id");
    assert_eq!(
        ask(Request::new(GET_JOBS).integer("limit", 2)).names(JobAttributes),
        ["job-id", "job-uri"].repeat(2)
    );
    assert_eq!(
        list(|request| request.integer("first-index", 2).integer("limit", 2)),
        "2 3"
    );
    assert_eq!(
        list(|request| request.user("bob").flag("my-jobs", true)),
        "2 4"
    );
    assert_eq!(
        list(|request| request.integer("job-ids", 4).integer("", 1)),
        "4 1"
    );
    ask(Request::new(CANCEL_MY_JOBS).user("ann"));
    ask(Request::for_job(HOLD_JOB, 2));
    ask(Request::new(IDENTIFY_PRINTER).add(tag::TEXT, "message", "\u{1b}Hello"));
    ask(Request::new(RESUME_PRINTER));
    server.ends(4, "completed");
    assert_eq!(list(|request| request), "2");
    ask(Request::for_job(RELEASE_JOB, 2));
    server.ends(2, "completed");
    assert_eq!(
        list(|request| request
            .keyword("which-jobs", "completed")
            .integer("limit", 2)),
        "2 4"
    );
    assert_eq!(
        server.printed_text(),
        ["This is panel.", "Hello", "bob", "bob"]
    );
}
