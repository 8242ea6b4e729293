//! Finding a job again: the search in the history, and what a job's key still opens after a restart.

use crate::harness::documents::noise;
use crate::harness::*;

const AFAR: &str = "X-Forwarded-For: 192.168.7.7";

fn found(server: &Server, query: &str, headers: &[&str]) -> Vec<i64> {
    let reply = server.request(&format!("GET /api/v1/jobs?{query}"), headers, b"");
    let mut ids = Vec::new();
    for job in reply.success().as_array().unwrap() {
        ids.push(job["id"].as_i64().unwrap());
    }
    ids
}

#[test]
fn the_list_of_jobs_is_narrowed_by_text_date_and_page() {
    let server = Server::with_file("", "");
    for query in ["name=Soup&user=ann", "name=Bill&user=bob", "name=soup+2"] {
        server.ends(server.print(query, b"Order"), "completed");
    }
    server.print("name=Soup+3&user=ann&hold=true", b"Order");
    let second = server.job(2)["created"].as_str().unwrap().to_owned();
    let local = second.parse::<jiff::Timestamp>().unwrap();
    let day = jiff::tz::TimeZone::system().to_datetime(local).date();
    for (query, ids) in [
        ("search=SOUP", &[4, 3, 1][..]),
        ("search=soup&history=1", &[4, 3]),
        ("search=soup&history=1&before=3", &[1]),
        ("search=bob", &[2]),
        ("search=", &[4, 3, 2, 1]),
        (&format!("since={second}"), &[4, 3, 2]),
        (&format!("until={second}"), &[2, 1]),
        (&format!("search=bill&since={day}&until={day}"), &[2]),
        ("until=2001-01-01", &[]),
        ("since=0000-01-01&until=9999-12-31", &[4, 3, 2, 1]),
    ] {
        assert_eq!(found(&server, query, &[]), ids, "{query}");
    }
    for (query, remedy) in [
        ("since=yesterday", "`since` must be a date"),
        ("until=2026-02-30", "`until` must be a date"),
        ("before=last", "`before` must be a job's number"),
    ] {
        let reply = server.request(&format!("GET /api/v1/jobs?{query}"), &[], b"");
        reply.refuses(400, remedy);
    }

    // Someone who is not shown a job's name cannot find it out by searching.
    assert_eq!(found(&server, "search=soup&user=ann", &[AFAR]), [4, 1]);
    assert!(found(&server, "search=bob&user=ann", &[AFAR]).is_empty());
    assert_eq!(found(&server, "user=ann", &[AFAR]), [4, 3, 2, 1]);
}

#[test]
fn a_key_outlasts_a_restart_but_opens_no_job_of_a_new_store() {
    let mut server = Server::with_file("", "");
    let job = server.post("jobs", b"Order");
    server.ends(1, "completed");
    let key = job["key"].as_str().unwrap();
    let paper = format!("GET /api/v1/jobs/1/paper.png?key={key}");
    server.kill_and_restart();
    assert_eq!(server.request(&paper, &[AFAR], b"").status, 200);

    server.kill();
    for file in ["jobs.sqlite", "jobs.sqlite-wal", "jobs.sqlite-shm"] {
        let _ = std::fs::remove_file(server.path("state").join(file));
    }
    std::fs::remove_dir_all(server.path("state/jobs")).unwrap();
    server.restart();
    assert_eq!(server.print("", b"Another's order"), 1);
    server.ends(1, "completed");
    let reply = server.request(&paper, &[AFAR], b"");
    reply.refuses(403, "administrator");
}

#[test]
fn a_reprint_with_an_idempotency_key_prints_once() {
    let server = Server::with_file("", "");
    let send = |route: &str, body: &[u8]| {
        let line = format!("POST /api/v1/{route}");
        let reply = server.request(&line, &["Idempotency-Key: order-17"], body);
        let id = reply.success()["id"].as_i64().unwrap() as i32;
        server.ends(id, "completed");
        (id, reply.header("idempotent-replayed").is_some())
    };
    assert_eq!(send("jobs", b"Order"), (1, false));
    assert_eq!(send("jobs/1/reprint", b""), (2, false));
    assert_eq!(send("jobs/1/reprint", b""), (2, true));
    assert_eq!(send("jobs/2/reprint", b""), (3, false));
    assert_eq!(server.printed_text(), ["Order"; 3]);
}

#[test]
fn a_cancelled_job_keeps_how_much_of_it_was_sent() {
    let (wire, device) = Wire::network("rfc2217");
    let bench = Bench::new("ipp144", &[Default::default()], Some(wire));
    bench.state().stall_at = Some(4000);
    let mut server = Server::start(&printer("panel", "ipp144", &device));
    let job = server.print("packing=plain", &noise(1, 400));
    server.becomes("panel", "stalled");
    assert_eq!(server.get("printers/panel")["reason"], "not-ready");
    let percent = server.job(job)["percent"].as_u64().unwrap();
    assert!((5..50).contains(&percent), "{percent}");
    server.post(&format!("jobs/{job}/cancel"), b"");
    server.kill_and_restart();
    assert_eq!(server.job(job)["percent"], percent);
}

#[test]
fn a_wrong_address_is_never_called_ready() {
    for (scheme, more) in [("tcp", ""), ("tcp", "status = false"), ("socket", "")] {
        let device = format!("{scheme}://127.0.0.1:{}", reserve_port());
        let server = Server::start(&(printer("till", "escpos-80", &device) + more));
        until("the printer to be offline", || {
            let till = server.get("printers/till");
            assert!(till["reason"].is_string() && till["message"] != "Ready.");
            till["reason"] == "unreachable"
        });
    }
}
