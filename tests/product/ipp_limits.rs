//! Requests that are malformed, too large, too slow or too many.
//!
//! After each, the server still prints.

use std::io::{Read, Write};
use std::time::Duration;

use ::ipp::model::DelimiterTag::UnsupportedAttributes;

use crate::harness::documents::gzip;
use crate::harness::ipp::*;
use crate::harness::*;

fn still_prints(server: &Server) {
    server.ends(
        server.ipp(Request::new(PRINT_JOB), b"alive").job(),
        "completed",
    );
    assert_eq!(server.printed_text(), ["alive"]);
    until("uploads to be removed", || {
        server.files_in("state/incoming") == 0
    });
}

#[test]
fn what_would_crash_the_ipp_crates_parser_is_refused() {
    let (server, job) = (Server::with_file("", ""), || {
        Request::new(PRINT_JOB).job_group()
    });
    let nested = (0..5000).fold(
        job().add(tag::BEGIN_COLLECTION, "media-col", ""),
        |request, _| request.member("m").add(tag::BEGIN_COLLECTION, "", ""),
    );
    let endless = (0..20_000).fold(job(), |request, _| request.integer("copies", 1));
    for (request, status, words) in [
        (nested, status::BAD_REQUEST, "nested more than 8 deep"),
        (
            job().add(tag::TEXT_WITH_LANGUAGE, "note", b"\0\x02en\xff\xffab"),
            status::BAD_REQUEST,
            "length does not match",
        ),
        (
            job().add(tag::NAME_WITH_LANGUAGE, "note", b"\x7f\xff"),
            status::BAD_REQUEST,
            "length does not match",
        ),
        (endless, status::TOO_LARGE, "more than 128 KiB"),
        (
            job().add(tag::INTEGER, "copies", [1]),
            status::BAD_REQUEST,
            "wrong length",
        ),
        (
            job().keyword("sides", &"x".repeat(300)),
            status::VALUE_TOO_LONG,
            "longer than 255",
        ),
        (
            job().add(tag::END_COLLECTION, "media-col", ""),
            status::BAD_REQUEST,
            "out of order",
        ),
        (
            job().add(tag::BEGIN_COLLECTION, "media-col", ""),
            status::BAD_REQUEST,
            "malformed",
        ),
    ] {
        server.ipp(request, b"never").refuses(status, words);
    }
    let whole = Request::new(PRINT_JOB).with(b"");
    server
        .request("POST /ipp/print", &[CONTENT_TYPE], &whole[..5])
        .refuses(400, "ends too early");
    Answer::read(server.request("POST /ipp/print", &[CONTENT_TYPE], &whole[..40]))
        .refuses(status::BAD_REQUEST, "ends too early");
    still_prints(&server);
}

#[test]
fn what_the_ipp_crate_would_misread_is_read_rightly() {
    let server = Server::with_file("", "");
    let validate = |more: &dyn Fn(Request) -> Request| {
        server.ipp(more(Request::new(VALIDATE_JOB).job_group()), b"")
    };
    // The size comes after a member with several values, and is still seen.
    let media = |width| {
        move |media: Request| {
            media
                .member("media-type")
                .keyword("", "a")
                .keyword("", "b")
                .media_size(width, 29_700)
        }
    };
    validate(&|request| request.collection("media-col", media(8000))).is(status::OK);
    validate(&|request| request.collection("media-col", media(90_000)))
        .is(status::OK_WITH_IGNORED_ATTRIBUTES);
    let mixed = validate(&|request| {
        request
            .integer("sides", 1)
            .keyword("", "abc")
            .integer("", 2)
    })
    .is(status::OK_WITH_IGNORED_ATTRIBUTES);
    assert_eq!(
        (mixed.names(UnsupportedAttributes), mixed.text("sides")),
        (vec!["sides"], "[1, 2]".into())
    );
    for (name, kept) in [
        ("n".repeat(400), "n".repeat(255)),
        ("ü".repeat(200), "ü".repeat(127)),
    ] {
        let with_language = [&b"\0\x02de"[..], &400u16.to_be_bytes(), name.as_bytes()].concat();
        for (tag, value) in [
            (tag::NAME, name.as_bytes()),
            (tag::NAME_WITH_LANGUAGE, &with_language),
        ] {
            let job = server
                .ipp(
                    Request::new(PRINT_JOB).add(tag, "job-name", value),
                    b"named",
                )
                .job();
            server.ends(job, "completed");
            assert_eq!(
                server
                    .ipp(Request::for_job(GET_JOB_ATTRIBUTES, job), b"")
                    .text("job-name"),
                kept
            );
        }
    }
    assert_eq!(server.printed_text(), ["named"; 4]);
    assert_eq!(
        server
            .ipp(
                Request::new(GET_JOBS).keyword("which-jobs", "completed"),
                b""
            )
            .text("job-id"),
        "4 3 2 1"
    );
}

#[test]
fn sizes_are_bounded() {
    let (server, large) = (
        Server::with_file("[limits]\ndocument-mib = 1", ""),
        vec![b'a'; 3 << 20],
    );
    server
        .ipp(Request::new(PRINT_JOB), &large)
        .refuses(status::TOO_LARGE, "limits.document-mib");
    server
        .ipp(Request::new(PRINT_JOB), &large[..(1 << 20) + 1])
        .refuses(status::TOO_LARGE, "limits.document-mib");
    server
        .ipp(
            Request::new(PRINT_JOB).keyword("compression", "gzip"),
            &gzip(&large),
        )
        .refuses(status::TOO_LARGE, "limits.document-mib");
    let announced = server.begin(
        server.connect(),
        "POST /api/v1/jobs",
        &["Content-Length: 999999999", "Expect: 100-continue"],
    );
    read_reply(&announced).refuses(413, "limits.document-mib");
    assert_eq!(
        server
            .request("GET /", &[&format!("Cookie: {}", "x".repeat(70_000))], b"")
            .status,
        431
    );
    still_prints(&server);
}

#[test]
fn a_job_that_never_gets_its_document_is_aborted() {
    let server = Server::with_file("[limits]\nopen-job-seconds = 1", "");
    let never_sent = server.ipp(Request::new(CREATE_JOB), b"").job();
    says(
        server.ends(never_sent, "aborted"),
        "limits.open-job-seconds",
    );
    still_prints(&server);
}

#[test]
fn no_answer_is_larger_for_a_request_that_repeats_itself() {
    let server = Server::with_file("", "");
    let job = server.print("hold=true", b"held");
    until("the job to stop changing", || {
        !server.job(job)["pages"].is_null()
    });
    let size = |request: Request| {
        let reply = server.request("POST /ipp/print", &[CONTENT_TYPE], &request.with(b""));
        let size = reply.body.len();
        assert!(Answer::read(reply).status <= status::OK_WITH_IGNORED_ATTRIBUTES);
        size
    };
    type Repeat = fn(Request) -> Request;
    let all = |operation| Request::new(operation).keyword("requested-attributes", "all");
    let cases: [(Request, Repeat); 4] = [
        (all(GET_JOBS).integer("job-ids", 1), |request| {
            request.integer("", 1)
        }),
        (all(GET_JOBS), |request| request.keyword("", "all")),
        (all(GET_PRINTER_ATTRIBUTES), |request| {
            request.keyword("", "job-template")
        }),
        (all(GET_JOBS).integer("x", 1), |request| {
            request.integer("x", 1)
        }),
    ];
    for (once, repeat) in cases {
        let often = (0..3000).fold(once.clone(), |request, _| repeat(request));
        assert_eq!(size(often), size(once));
    }

    // A job's options are in every list of jobs, so no way in may store a huge one.
    let pages = ["1"; 3000].join(",");
    server
        .request(&format!("POST /api/v1/jobs?page-ranges={pages}"), &[], b"x")
        .refuses(400, "longer than 4096 bytes");
    let page_one = [0, 0, 0, 1, 0, 0, 0, 1];
    let mut request =
        Request::new(VALIDATE_JOB)
            .job_group()
            .add(tag::RANGE, "page-ranges", page_one);
    for _ in 0..3000 {
        request = request.add(tag::RANGE, "", page_one);
    }
    assert_eq!(
        server.ipp(request, b"").names(UnsupportedAttributes),
        ["page-ranges"]
    );
}

#[test]
fn the_numbers_of_jobs_are_bounded() {
    let server = Server::with_file("[limits]\nqueued-jobs = 3\nopen-jobs = 1", "");
    let open = server.ipp(Request::new(CREATE_JOB), b"").job();
    server
        .ipp(Request::new(CREATE_JOB), b"")
        .refuses(status::BUSY, "limits.open-jobs");
    server
        .ipp(Request::for_job(CANCEL_JOB, open), b"")
        .is(status::OK);
    let held = [0; 3].map(|_| server.print("hold=true", b"held"));
    server
        .ipp(Request::new(PRINT_JOB), b"one more")
        .refuses(status::BUSY, "limits.queued-jobs");
    server
        .ipp(Request::for_job(CANCEL_JOB, held[0]), b"")
        .is(status::OK);
    still_prints(&server);
}

#[test]
fn connections_are_bounded() {
    let server = Server::with_file("[limits]\nconnections = 8", "");
    let open = [0; 8].map(|_| server.connect());
    server
        .request("GET /healthz", &[], b"")
        .refuses(503, "limits.connections");
    drop(open);
    until("room", || {
        server.request("GET /healthz", &[], b"").status == 200
    });
    still_prints(&server);
}

#[test]
fn idle_and_slow_clients_are_sent_away() {
    let server = Server::with_file("[limits]\nidle-seconds = 1", "");
    let (silent, mut half_a_head) = (server.connect(), server.connect());
    half_a_head.write_all(b"POST / HTTP/1.1\r\nHo").unwrap();
    let mut trickle = server.begin(
        server.connect(),
        "POST /api/v1/jobs",
        &["Content-Length: 30"],
    );
    for _ in 0..8 {
        let _ = trickle.write_all(b"x");
        std::thread::sleep(Duration::from_millis(300));
    }
    read_reply(&trickle).refuses(408, "limits.idle-seconds");
    for mut stream in [silent, half_a_head] {
        stream.read_to_end(&mut Vec::new()).unwrap();
    }
    still_prints(&server);
}

#[test]
fn an_aborted_upload_leaves_nothing_and_prints_nothing() {
    let server = Server::with_file("", "");
    let open = server.ipp(Request::new(CREATE_JOB), b"").job();
    let next = || Request::for_job(SEND_DOCUMENT, open).flag("last-document", false);
    server.ipp(next(), b"first part").is(status::OK);
    for (request, is_chunked) in [
        (Request::new(PRINT_JOB), false),
        (Request::new(PRINT_JOB), true),
        (next(), false),
    ] {
        let length = if is_chunked {
            "Transfer-Encoding: chunked"
        } else {
            "Content-Length: 99999"
        };
        let (mut stream, body) = (
            server.begin(server.connect(), "POST /ipp/print", &[CONTENT_TYPE, length]),
            request.with(&[b'x'; 9000]),
        );
        let size = if is_chunked {
            format!("{:x}\r\n", body.len())
        } else {
            String::new()
        };
        stream
            .write_all(&[size.as_bytes(), &body, b"\r\n"].concat())
            .unwrap();
        until("the upload to start", || {
            server.files_in("state/incoming") == 1
        });
        drop(stream);
        until("the upload to go", || {
            server.files_in("state/incoming") == 0
        });
    }
    says(server.ends(open, "aborted"), "broke off");
    assert_eq!(server.get("jobs").as_array().unwrap().len(), 1);
    still_prints(&server);
}

#[test]
fn fifty_clients_lose_none_of_a_thousand_jobs() {
    let server = Server::with_file("", "");
    let stall = |_| {
        let mut stream = server.begin(
            server.connect(),
            "POST /ipp/print",
            &[CONTENT_TYPE, "Content-Length: 9999"],
        );
        stream
            .write_all(&Request::new(PRINT_JOB).with(b"stalled"))
            .unwrap();
        [stream, server.connect()]
    };
    let _stalled: Vec<_> = (0..50).map(stall).collect();
    let text = |client: usize, number: usize| format!("{client:02} {number:02}");
    std::thread::scope(|scope| {
        for client in 0..50 {
            let server = &server;
            scope.spawn(move || {
                (0..20).for_each(|number| {
                    _ = server
                        .ipp(Request::new(PRINT_JOB), text(client, number).as_bytes())
                        .job()
                })
            });
        }
    });
    [250, 500, 750, 1000]
        .into_iter()
        .for_each(|job| drop(server.ends(job, "completed")));
    let mut printed = server.printed_text();
    printed.sort();
    assert_eq!(
        printed,
        Vec::from_iter((0..1000).map(|job| text(job / 20, job % 20)))
    );
}
