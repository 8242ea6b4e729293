//! The JSON API, metrics, health and the log.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;

use crate::harness::documents::strip_pdf;
use crate::harness::*;

#[test]
fn a_preview_is_exactly_what_then_prints() {
    let server = Server::start("");
    let preview = server.post("printers/virtual/preview?copies=2", &strip_pdf());
    assert_eq!(server.get("jobs"), Value::Array(Vec::new()));
    let id = server.print("copies=2", &strip_pdf());
    server.ends(id, "completed");
    let (job, png) = (
        server.job(id),
        BASE64_STANDARD
            .decode(preview["png"].as_str().unwrap())
            .unwrap(),
    );
    assert_eq!(
        [&job["bytes"], &job["length_mm"], &job["pages"]],
        [&preview["bytes"], &preview["length_mm"], &2.into()]
    );
    assert_eq!(
        server
            .request("GET /api/v1/jobs/1/paper.png", &[], b"")
            .body,
        png
    );
    until("the same paper", || {
        server
            .request("GET /api/v1/printers/virtual/paper.png", &[], b"")
            .body
            == png
    });
}

#[test]
fn mistakes_get_a_status_and_a_remedy() {
    let server = Server::with_file("", "");
    for (line, status, words) in [
        ("POST /api/v1/jobs?copys=2", 400, "did you mean `copies`?"),
        ("POST /api/v1/jobs?priority=101", 400, "from 1 to 100"),
        (
            "POST /api/v1/printers/pannel/jobs",
            404,
            "did you mean `panel`?",
        ),
        ("POST /api/v1/printers/panel/preview", 422, "PostScript"),
        (
            "POST /api/v1/printers/panel/device",
            400,
            "not a device command",
        ),
        ("GET /api/v1/printers/panel/paper.png", 409, "real printer"),
        ("GET /api/v1/jobs/x", 404, "no such route"),
        ("DELETE /api/v1/jobs/1", 405, "GET and POST"),
        ("POST /ipp/print", 405, "/api/v1/jobs"),
    ] {
        server.request(line, &[], b"%!PS").refuses(status, words);
    }
    server
        .request(
            "POST /api/v1/jobs",
            &["Content-Type: multipart/form-data"],
            b"--x",
        )
        .refuses(400, "--data-binary");
}

#[test]
fn metrics_and_the_log_follow_a_job() {
    let server = Server::with_file("", "");
    server.ends(server.print("name=a%0Ab%1B%5B2J%22", b"hello"), "completed");
    assert_eq!(
        server
            .request("GET /healthz", &["Host: anything"], b"")
            .text(),
        "ok\n"
    );
    let metrics = server.request("GET /metrics", &[], b"").text();
    says(
        &metrics,
        "dotline_jobs_total{printer=\"panel\",state=\"completed\"} 1\n",
    );
    says(
        &metrics,
        &format!(
            "dotline_sent_bytes_total{{printer=\"panel\"}} {}\n",
            server.printed().len()
        ),
    );
    let log: Vec<Value> = server
        .log()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let accepted = log
        .iter()
        .find(|line| line["message"] == "accepted")
        .unwrap();
    assert_eq!(
        [&accepted["job"], &accepted["printer"], &accepted["name"]],
        [&Value::from(1), &"panel".into(), &"a b [2J\"".into()]
    );
}
