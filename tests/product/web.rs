//! The JSON API, metrics, health and the log.

use base64::prelude::{BASE64_STANDARD, Engine};
use dotline_ippserver::api;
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
fn what_is_logged_for_a_request_names_the_request() {
    let server = Server::with_file("", "");
    server.ipp(ipp::Request::for_job(ipp::CANCEL_JOB, 9), b"");
    let log = server.log();
    let refusal = log
        .lines()
        .find(|line| line.contains("is refused"))
        .unwrap();
    let span = &serde_json::from_str::<Value>(refusal).unwrap()["span"];
    for (field, value) in [
        ("name", "request"),
        ("peer", "127.0.0.1"),
        ("path", "/ipp/print"),
        ("operation", "CancelJob"),
    ] {
        assert_eq!(span[field], value, "{refusal}");
    }
}

#[test]
fn the_published_types_hold_every_field_of_the_answers() {
    let server = Server::with_file("", "");
    let created = server.post("jobs?hold=true", b"text");
    macro_rules! reads_back {
        ($type:ty, $answer:expr) => {
            let answer: Value = $answer;
            let typed: $type = serde_json::from_value(answer.clone()).unwrap();
            assert_eq!(serde_json::to_value(typed).unwrap(), answer);
        };
    }
    reads_back!(api::Job, created);
    reads_back!(Vec<api::Job>, server.get("jobs"));
    reads_back!(Vec<api::Printer>, server.get("printers"));
    reads_back!(api::Server, server.get("server"));
    reads_back!(api::Preview, server.post("printers/panel/preview", b"text"));

    // Scripts depend on these names.
    let fields =
        |answer: Value| Vec::from_iter(answer.as_object().unwrap().keys().cloned()).join(" ");
    assert_eq!(
        fields(server.job(1)),
        "bytes can_reprint created documents finished has_paper id kind length_mm message name \
         options pages percent printer priority seconds_left started state user"
    );
    assert_eq!(
        fields(server.get("printers/panel")),
        "answers description device dot_mm handshake_ready has_drawer line location make_and_model message \
         model name options paper_percent paper_used_mm printing queued_jobs raw reason \
         roll_metres sensors state uri virtual_rows"
    );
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
