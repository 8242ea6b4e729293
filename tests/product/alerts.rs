//! Someone is told: webhooks, the log, `status --check`, the gauge and the probes.

use std::net::TcpListener;

use serde_json::json;

use crate::harness::receiver::{HIDDEN, Receiver};
use crate::harness::*;

const DAMAGED: &[u8] = b"%PDF-1.7 and no more";

#[test]
fn events_arrive_in_order_under_one_id_over_failures_and_a_crash() {
    let (receiver, phone) = (Receiver::start("503 Busy"), Receiver::start("200 OK"));
    let webhooks = receiver.table("events = ['job.aborted', 'job.completed']")
        + &phone.table("format = 'text'");
    let mut server = Server::with_file("", &webhooks);
    server.ends(server.print("name=Menu", DAMAGED), "aborted");
    server.ends(server.print("", b"Soup"), "completed");
    until("a second try", || receiver.deliveries().len() == 2);
    says(server.log(), "it answers 503");
    says(server.log(), "\"event\":\"job.aborted\"");
    says(server.log(), "\"event\":\"job.completed\"");
    assert!(!server.log().contains(HIDDEN));
    server.kill();
    *receiver.answer.lock().unwrap() = "204 No Content".into();
    server.restart();
    assert_eq!(receiver.hears("job.completed")["job"], 2);
    let deliveries = receiver.deliveries();
    let (last, earlier) = deliveries.split_last().unwrap();
    for again in earlier {
        assert_eq!((&again.id, &again.body), (&earlier[0].id, &earlier[0].body));
    }
    assert_ne!(last.id, earlier[0].id);
    assert_eq!(earlier[0].json()["data"]["printer"], "panel");

    // Only those who ask hear of jobs that print.
    let [only] = &phone.deliveries()[..] else {
        panic!("{:?}", phone.deliveries());
    };
    assert!(
        only.body
            .starts_with("Job 1 (Menu) did not print on panel: the PDF is")
    );
    assert_eq!(only.id, earlier[0].id);
}

#[test]
fn a_receiver_that_hangs_holds_up_nobody_and_a_redirect_is_not_followed() {
    let hanging = TcpListener::bind("127.0.0.1:0").unwrap();
    let (elsewhere, good) = (Receiver::start("200 OK"), Receiver::start("200 OK"));
    let redirecting = Receiver::start(&format!("307 Moved\r\nLocation: {}", elsewhere.url));
    let events = "events = ['job.completed']";
    let first = format!(
        "[[webhooks]]\nurl = 'http://{}'\n{events}",
        hanging.local_addr().unwrap()
    );
    let server = Server::with_file(
        "",
        &(first + &redirecting.table(events) + &good.table(events)),
    );
    server.print("", b"Soup");
    let _unanswered = hanging.accept().unwrap();
    for _ in 0..3 {
        server.ends(server.print("", b"Tea"), "completed");
    }
    until("all events", || good.events().len() == 4);
    until("the refusal", || {
        server.log().contains("no redirect is followed")
    });
    assert_eq!(elsewhere.deliveries().len(), 0);
}

#[test]
fn a_paper_out_is_told_once_also_over_a_restart_and_a_new_roll_resets_the_gauge() {
    let (bench, device) = Bench::receipt_printer();
    let receiver = Receiver::start("200 OK");
    let keys = "location = 'Kitchen'\nroll-metres = 0.035";
    let mut server =
        Server::start(&(printer("till", "escpos-80", &device) + keys + &receiver.table("")));
    server.ends(server.print("", b"Soup"), "completed");
    says(
        &receiver.hears("printer.paper-low")["message"],
        "about 3% of its roll",
    );
    succeeds(&mut server.cli(&["status", "--check"]));

    bench.state().stall_at = Some(0);
    let message = "Printer till (Kitchen) is out of paper. Load a new roll.";
    assert_eq!(
        receiver.hears("printer.paper-out"),
        json!({"printer": "till", "message": message})
    );
    let check = server.cli(&["status", "--check"]).output().unwrap();
    assert!(!check.status.success());
    says(String::from_utf8_lossy(&check.stderr), "till is stalled");
    server.kill();
    bench.state().stall_at = None;
    server.restart();
    receiver.hears("printer.ready");
    let kinds: Vec<_> = receiver
        .events()
        .iter()
        .map(|it| it["type"].clone())
        .collect();
    assert_eq!(
        kinds,
        ["printer.paper-low", "printer.paper-out", "printer.ready"]
    );
    assert_eq!(server.get("printers/till")["paper_percent"], 100);
}

#[test]
fn a_wrong_webhook_is_named_by_its_line_and_not_by_its_secrets() {
    let folder = tempfile::tempdir().unwrap();
    let url = format!("url = 'https://ann:{HIDDEN}@example.org/{HIDDEN}'");
    for (keys, words) in [
        (
            format!("url = 'example.org/{HIDDEN}'"),
            "line 2: `url` must be a whole address",
        ),
        (
            format!("url = 'https://example.org:port/{HIDDEN}'"),
            "line 2: `url` must be",
        ),
        ("format = 'text'".into(), "line 1: a webhook needs a `url`"),
        (
            format!("{url}\nevents = ['printer.ofline']"),
            "printer.offline",
        ),
        (
            format!("{url}\nsecret = '{HIDDEN}!'"),
            "line 3: `secret` must be whsec_",
        ),
        (
            format!("{url}\nformat = 'xml'"),
            "line 3: `format` must be json or text",
        ),
        (
            format!("{url}\n[[webhooks]]\n{url}"),
            "line 4: `url` is that of another",
        ),
    ] {
        let path = folder.path().join("dotline.toml");
        std::fs::write(&path, format!("[[webhooks]]\n{keys}")).unwrap();
        let mut check = dotline(&["check", "--state-dir=state", "--config=dotline.toml"]);
        let output = check.current_dir(&folder).output().unwrap();
        let complaint = String::from_utf8_lossy(&output.stderr);
        says(&complaint, words);
        assert!(!output.status.success() && !complaint.contains(HIDDEN));
    }
}

#[test]
fn the_probes_are_in_the_metrics_of_a_printer_that_has_them_read() {
    let logger = |name| printer(name, "ft190", "virtual:");
    let server = Server::start(&(logger("unread") + &logger("store") + "probe-seconds = 1"));
    let metrics = || server.request("GET /metrics", &[], b"").text();
    until("a reading", || metrics().contains("dotline_probe_celsius{"));
    let metrics = metrics();
    let readings: Vec<_> = metrics
        .lines()
        .filter(|line| line.starts_with("dotline_probe"))
        .collect();
    let expected = [
        "dotline_probe_celsius{printer=\"store\",probe=\"1\"} -11.8",
        "dotline_probe_celsius{printer=\"store\",probe=\"2\"} -13.1",
    ];
    assert_eq!(readings, expected);
    server.ends(server.print("printer=store", b"Door opened"), "completed");

    let wrong = printer("panel", "ipp144", "virtual:") + "probe-seconds = 1";
    std::fs::write(server.path("wrong.toml"), wrong).unwrap();
    let mut check = dotline(&["check", "--config"]);
    fails(check.arg(server.path("wrong.toml")), "needs an FT190");
}
