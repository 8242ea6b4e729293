//! A shop's own web page as a client: CORS, and sending a job again safely.

use serde_json::Value;

use crate::harness::ipp::{CONTENT_TYPE, PAUSE_PRINTER, Request};
use crate::harness::*;

const SHOP: &str = "Origin: https://shop.example";
const ALLOWED: &str = "allow-origins = ['https://shop.example', 'https://other.example']";
const ALLOW_ORIGIN: &str = "access-control-allow-origin";

/// Sends a request such as `GET jobs/1` to the API.
fn call(server: &Server, line: &str, headers: &[&str], body: &[u8]) -> Reply {
    server.request(&line.replacen(' ', " /api/v1/", 1), headers, body)
}

fn preflight(server: &Server, origin: &str, line: &str) -> Reply {
    let (method, route) = line.split_once(' ').unwrap();
    let asks = format!("Access-Control-Request-Method: {method}");
    let private = "Access-Control-Request-Private-Network: true";
    call(
        server,
        &format!("OPTIONS {route}"),
        &[origin, &asks, private],
        b"",
    )
}

#[test]
fn an_allowed_site_prints_and_follows_its_own_job() {
    let server = Server::with_file(ALLOWED, "");
    let asked = preflight(&server, SHOP, "POST printers/panel/jobs");
    assert_eq!(asked.status, 204);
    says(
        asked.header("access-control-allow-headers").unwrap(),
        "idempotency-key",
    );
    assert_eq!(
        asked.header("access-control-allow-private-network"),
        Some("true")
    );
    assert_eq!(asked.header("access-control-allow-credentials"), None);

    let shop = |line: &str| {
        let reply = call(&server, line, &[SHOP], b"Receipt");
        assert_eq!(
            reply.header(ALLOW_ORIGIN),
            Some("https://shop.example"),
            "{line}"
        );
        assert_eq!(reply.header("vary"), Some("origin"));
        reply
    };
    assert_eq!(shop("GET printers/panel").success()["device"], Value::Null);
    let job = shop("POST jobs?name=Sale&hold=true").success();
    assert_eq!(shop("GET jobs/1").success()["name"], "Sale");
    shop("POST jobs/1/release").success();
    server.ends(1, "completed");
    assert_eq!(server.printed_text(), ["Receipt"]);
    let key = job["key"].as_str().unwrap();
    assert_eq!(shop(&format!("GET jobs/1/paper.png?key={key}")).status, 200);
    shop("POST jobs?copys=2").refuses(400, "did you mean");
}

#[test]
fn an_allowed_site_never_administers_and_never_reaches_other_jobs() {
    // The browser is on the server's own machine, where any other client is an administrator.
    let server = Server::with_file(ALLOWED, "");
    server.print("hold=true&user=ann", b"Pay slip");
    let other_site = ["Origin: https://other.example"];
    call(
        &server,
        "POST jobs?hold=true&user=ann",
        &other_site,
        b"Order",
    )
    .success();
    for job in [1, 2] {
        for line in [
            "GET jobs/ID",
            "GET jobs/ID/paper.png",
            "POST jobs/ID/cancel",
            "POST jobs/ID/reprint",
        ] {
            let line = format!("{}?user=ann", line.replace("ID", &job.to_string()));
            call(&server, &line, &[SHOP], b"").refuses(403, "its own jobs");
        }
    }
    for line in [
        "GET jobs",
        "GET sign-in",
        "GET printers/panel/paper.png",
        "POST printers/panel/pause",
        "POST printers/panel/new-roll",
        "POST printers/panel/device",
    ] {
        for reply in [
            preflight(&server, SHOP, line),
            call(&server, line, &[SHOP], b""),
        ] {
            assert_eq!(
                (reply.status, reply.header(ALLOW_ORIGIN)),
                (403, None),
                "{line}"
            );
        }
    }
    let pause = Request::new(PAUSE_PRINTER).with(b"");
    for line in ["POST /ipp/print", "POST /api/v1/jobs"] {
        let reply = server.request(line, &[CONTENT_TYPE, SHOP], &pause);
        reply.refuses(403, "another site");
    }
    assert_eq!(server.request("GET /metrics", &[SHOP], b"").status, 403);
    assert_eq!(server.get("printers/panel")["state"], "idle");

    for stranger in [
        "http://shop.example",
        "https://shop.example.evil.example",
        "null",
    ] {
        let reply = preflight(&server, &format!("Origin: {stranger}"), "POST jobs");
        reply.refuses(403, "allow-origins");
        assert_eq!(reply.header(ALLOW_ORIGIN), None);
    }
}

#[test]
fn a_repeated_idempotency_key_returns_the_first_job_also_after_a_restart() {
    let mut server = Server::with_file("", "");
    let send = |server: &Server, query: &str, document: &[u8]| {
        let line = format!("POST jobs?{query}");
        call(server, &line, &["Idempotency-Key: order-17"], document)
    };
    let replies: Vec<_> = std::thread::scope(|scope| {
        let twins = [(); 4].map(|()| scope.spawn(|| send(&server, "user=till", b"Order 17")));
        twins.map(|twin| twin.join().unwrap()).into()
    });
    assert!(replies.iter().all(|reply| reply.success()["id"] == 1));
    let is_replay = |reply: &&Reply| reply.header("idempotent-replayed").is_some();
    assert_eq!(replies.iter().filter(is_replay).count(), 3);
    server.ends(1, "completed");

    server.kill_and_restart();
    let again = send(&server, "user=till", b"Order 17").success();
    assert_eq!(
        (&again["id"], &again["state"]),
        (&1.into(), &"completed".into())
    );
    let own = format!("POST jobs/1/reprint?key={}", again["key"].as_str().unwrap());
    let afar = ["X-Forwarded-For: 192.168.7.7"];
    assert_eq!(call(&server, &own, &afar, b"").success()["id"], 2);

    // Guessing the key does not give access to the paper, nor keep another user from printing.
    let guess = send(&server, "user=till", b"?").success();
    assert_eq!((&guess["id"], &guess["key"]), (&1.into(), &Value::Null));
    assert_eq!(send(&server, "user=bar", b"Drinks").success()["id"], 3);
    server.ends(2, "completed");
    server.ends(3, "completed");
    let mut printed = server.printed_text();
    printed.sort();
    assert_eq!(printed, ["Drinks", "Order 17", "Order 17"]);

    let too_long = format!("Idempotency-Key: {}", "k".repeat(256));
    call(&server, "POST jobs", &[&too_long], b"x").refuses(400, "1 to 255");
}

#[test]
fn a_repeat_needs_no_room_in_the_queue() {
    let server = Server::with_file("[limits]\nqueued-jobs = 1", "");
    let send = |key| call(&server, "POST jobs?hold=true", &[key], b"Order");
    for _ in 0..2 {
        assert_eq!(send("Idempotency-Key: a").success()["id"], 1);
    }
    send("Idempotency-Key: b").refuses(503, "limits.queued-jobs");
}
