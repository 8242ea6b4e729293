//! Passwords, other people's jobs, foreign pages and TLS.
//!
//! A client behind a proxy stands for another machine.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::harness::ipp::*;
use crate::harness::*;

const AFAR: &str = "X-Forwarded-For: 192.168.7.7";

fn password(password: &str) -> String {
    format!(
        "Authorization: Basic {}",
        BASE64_STANDARD.encode(format!("ann:{password}"))
    )
}

fn set_password(server: &Server, kind: &str, password: &str) {
    let reloads = || server.log().matches("is reloaded").count();
    let before = reloads();
    std::fs::write(server.path("typed"), format!("{password}\r\n")).unwrap();
    succeeds(
        server
            .cli(&["password", kind])
            .stdin(std::fs::File::open(server.path("typed")).unwrap()),
    );
    assert!(
        !std::fs::read_to_string(server.path("dotline.toml"))
            .unwrap()
            .contains(password)
    );
    until("the reload", || reloads() > before);
}

#[test]
fn administration_and_other_peoples_jobs_need_the_admin_password() {
    let server = Server::with_file("", "");
    let afar = |line: &str, headers: &[&str]| {
        server.request(
            &line.replacen(' ', " /api/v1/", 1),
            &[headers, &[AFAR]].concat(),
            b"Pay slip",
        )
    };
    let own = afar("POST jobs?user=bob&name=secret&hold=true", &[]).success();
    until("the rendering", || !server.job(1)["bytes"].is_null());
    assert_eq!(afar("GET jobs/1?user=bob", &[]).success()["name"], "secret");
    assert_eq!(
        afar(
            &format!("GET jobs/1/paper.png?key={}", own["key"].as_str().unwrap()),
            &[]
        )
        .status,
        200
    );
    let ipp = |request: Request| {
        Answer::read(server.request(
            "POST /ipp/print",
            &[CONTENT_TYPE, AFAR],
            &request.user("eve").with(b""),
        ))
    };
    assert_eq!(
        ipp(Request::for_job(GET_JOB_ATTRIBUTES, 1)).text("job-name"),
        "(private)"
    );
    assert!(
        !afar("GET jobs", &[]).text().contains("secret")
            && !afar("GET jobs", &[]).text().contains("bob")
    );
    for request in [
        CANCEL_JOB,
        RELEASE_JOB,
        SEND_DOCUMENT,
        CLOSE_JOB,
        PAUSE_PRINTER,
    ]
    .map(|operation| Request::for_job(operation, 1))
    {
        ipp(request).refuses(status::FORBIDDEN, "dotline password admin");
    }
    let guarded = [
        "GET jobs/1/paper.png?user=bob&key=AAAA",
        "POST jobs/1/reprint?user=bob",
        "POST jobs/1/cancel?user=eve",
        "POST printers/panel/pause",
        "POST printers/panel/new-roll",
        "POST printers/panel/device",
        "GET printers/panel/paper.png",
    ];
    guarded
        .iter()
        .for_each(|line| afar(line, &[]).refuses(403, "dotline password admin"));
    set_password(&server, "admin", "s3cret ü");
    guarded
        .iter()
        .for_each(|line| afar(line, &[&password("wrong")]).refuses(401, "admin password"));
    assert_eq!(
        afar("POST printers/panel/pause", &[&password("s3cret ü")]).success()["state"],
        "paused"
    );
    assert_eq!(
        afar("POST jobs/1/cancel?user=bob", &[]).success()["state"],
        "canceled"
    );
}

#[test]
fn only_its_owner_reads_why_a_job_failed() {
    let server = Server::with_file("", "");
    let ask = |request: Request, document: &[u8]| {
        server.request(
            "POST /ipp/print",
            &[CONTENT_TYPE, AFAR],
            &request.with(document),
        )
    };
    let job = Answer::read(ask(Request::new(PRINT_JOB).user("bob"), b"%!PS")).job();
    let cause = server.ends(job, "aborted");
    says(&cause, "PostScript");
    let all_jobs = Request::new(GET_JOBS)
        .keyword("which-jobs", "all")
        .keyword("requested-attributes", "all");
    let requests = [
        all_jobs,
        Request::for_job(GET_JOB_ATTRIBUTES, job),
        // CUPS shows only the printer's message, so the owner finds the cause there too.
        Request::new(GET_PRINTER_ATTRIBUTES),
    ];
    for user in ["bob", "eve", ""] {
        let mut answers = Vec::new();
        for request in &requests {
            answers.push(ask(request.clone().user(user), b"").text());
        }
        for route in ["jobs", "jobs/1"] {
            let line = format!("GET /api/v1/{route}?user={user}");
            answers.push(server.request(&line, &[AFAR], b"").text());
        }
        for answer in answers {
            assert_eq!(
                answer.contains("PostScript"),
                user == "bob",
                "{user}: {answer}"
            );
        }
    }
    let reasons = Answer::read(ask(requests[1].clone(), b"")).text("job-state-reasons");
    assert_eq!(reasons, "[aborted-by-system, document-format-error]");

    // The owner's next job ends the notice.
    let next = Answer::read(ask(Request::new(PRINT_JOB).user("bob"), b"text")).job();
    server.ends(next, "completed");
    let printer = Answer::read(ask(requests[2].clone().user("bob"), b""));
    assert!(!printer.text("printer-state-message").contains("failed"));
}

#[test]
fn printing_can_need_a_password() {
    let server = Server::with_file("", "");
    set_password(&server, "print", "letmein");
    let print = |header: &str| {
        server.request(
            "POST /ipp/print",
            &[CONTENT_TYPE, header],
            &Request::new(PRINT_JOB).with(b"hello"),
        )
    };
    says(print("Accept: */*").head, "www-authenticate: basic");
    print(&password("letmeout")).refuses(401, "printing needs the password");
    assert_eq!(
        server
            .ipp(Request::new(GET_PRINTER_ATTRIBUTES), b"")
            .text("uri-authentication-supported"),
        "[basic, basic]"
    );
    assert_eq!(Answer::read(print(&password("letmein"))).job(), 1);
    fails(&mut server.cli(&["test-page"]), "DOTLINE_PASSWORD");
    succeeds(
        server
            .cli(&["print", "dotline.toml"])
            .env("DOTLINE_PASSWORD", "letmein"),
    );
    succeeds(&mut server.cli(&["password", "print", "--clear"]));
    until("printing to be free", || print("Accept: */*").status == 200);
}

#[test]
fn a_foreign_host_or_origin_is_refused() {
    let server = Server::with_file("host-names = ['Printers.example.org']", "");
    for path in ["/", "/api/v1/jobs", "/metrics"] {
        server
            .request(&format!("GET {path}"), &["Host: evil.example"], b"")
            .refuses(403, "host-names");
    }
    let job = Request::new(PRINT_JOB).with(b"x");
    for origin in [
        "Origin: http://evil.example",
        "Origin: null",
        "Origin: http://127.0.0.1:1",
    ] {
        server
            .request("POST /api/v1/jobs", &[origin], b"x")
            .refuses(403, "another site");
        server
            .request("POST /ipp/print", &[CONTENT_TYPE, origin], &job)
            .refuses(403, "another site");
    }
    let rebound = [
        CONTENT_TYPE,
        "Host: evil.example",
        "Origin: http://evil.example",
    ];
    server
        .request("POST /ipp/print", &rebound, &job)
        .refuses(403, "host-names");
    for host in ["printers.example.org", "localhost:8631", "[::1]:8631"] {
        let headers = [
            &*format!("Host: {host}"),
            &*format!("Origin: http://{host}"),
        ]
        .map(String::from);
        assert_eq!(
            server
                .request(
                    "GET /api/v1/jobs",
                    &headers.each_ref().map(String::as_str),
                    b""
                )
                .text(),
            "[]\n"
        );
    }
}

#[test]
fn tls_is_served_on_the_same_port_with_a_kept_or_a_supplied_certificate() {
    let secure = |server: &Server, certificate: &std::path::Path| {
        let mut command = server.cli(&[
            "status",
            "--json",
            "--server",
            &format!("https://{}", server.address),
        ]);
        command.env("DOTLINE_CERTIFICATE", certificate);
        command
    };
    let (mut first, other) = (Server::with_file("", ""), Server::with_file("", ""));
    let (certificate, key) = (first.path("copy.pem"), first.path("state/key.pem"));
    std::fs::copy(first.path("state/certificate.pem"), &certificate).unwrap();
    first.kill_and_restart();
    says(succeeds(&mut secure(&first, &certificate)), "ipps://");
    fails(&mut secure(&other, &certificate), "is not trusted");
    let supplied = format!(
        "tls-certificate = '{}'\ntls-key = '{}'",
        certificate.display(),
        key.display()
    );
    succeeds(&mut secure(&Server::with_file(&supplied, ""), &certificate));
}
