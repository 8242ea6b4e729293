//! Jobs waiting, ending and leaving the history.

use crate::harness::documents::{endless, noise, wire_bytes};
use crate::harness::*;

#[test]
fn a_broken_document_ends_only_its_own_job() {
    let (server, receipt) = (
        Server::with_file("", ""),
        std::fs::read(corpus("receipt-80mm.pdf")).unwrap(),
    );
    let photo = std::fs::read(corpus("logo-transparent.png")).unwrap();
    let broken: [(&[u8], &str); 4] = [
        (b"", "empty"),
        (b"%!PS-Adobe-3.0\nshowpage", "PostScript"),
        (&receipt[..300], "PDF"),
        (&photo[..photo.len() / 2], "PNG"),
    ];
    for (document, cause) in broken {
        says(server.ends(server.print("", document), "aborted"), cause);
    }
    says(
        server.ends(server.print("", b" \n\n"), "completed"),
        "blank",
    );
    assert_eq!(server.printed(), b"");
    server.ends(server.print("", &receipt), "completed");
    assert_eq!(server.printed(), wire_bytes("ipp144", &[], &receipt));
}

#[test]
fn the_renderer_is_held_to_its_limits() {
    let server = Server::with_file("[limits]\npaper-metres = 0.5", "");
    says(
        server.ends(server.print("copies=99", &noise(1, 100)), "aborted"),
        "limits.paper-metres",
    );
    assert_eq!(server.printed(), b"");

    let server = Server::with_file("[limits]\nrender-seconds = 1", "");
    says(
        server.ends(server.print("", &endless()), "aborted"),
        "limits.render-seconds",
    );
    assert_eq!(server.printed(), b"");
}

#[test]
fn priority_hold_pause_and_reprint_decide_the_order_across_a_restart() {
    let mut server = Server::with_file("", "");
    succeeds(&mut server.cli(&["pause", "panel"]));
    let jobs = [
        ("", "low"),
        ("priority=90", "high"),
        ("", "held"),
        ("", "raised"),
        ("", "cancelled"),
    ];
    let [low, high, held, raised, cancelled] =
        jobs.map(|(query, text)| server.print(query, text.as_bytes()).to_string());
    for words in [
        &["hold", &held][..],
        &["priority", &raised, "70"],
        &["cancel", &cancelled],
    ] {
        succeeds(&mut server.cli(words));
    }
    server.kill_and_restart();
    says(succeeds(&mut server.cli(&["status"])), "paused");
    assert_eq!(server.printed(), b"");
    succeeds(&mut server.cli(&["resume"]));
    server.ends(low.parse().unwrap(), "completed");
    succeeds(&mut server.cli(&["release", &held]));
    succeeds(&mut server.cli(&["reprint", &high]));
    server.ends(6, "completed");
    assert_eq!(
        server.printed_text(),
        ["high", "raised", "low", "held", "high"]
    );
    fails(
        &mut server.cli(&["cancel", &low]),
        "is completed, so it cannot be cancelled",
    );
}

#[test]
fn stale_jobs_expire_and_old_ones_take_their_documents_with_them() {
    let server = Server::with_file("[limits]\nhistory-jobs = 2", "expire-seconds = 1");
    server.post("printers/panel/pause", b"");
    says(
        server.ends(server.print("", b"stale"), "aborted"),
        "expired",
    );
    (0..3).for_each(|_| drop(server.ends(server.print("", b""), "aborted")));
    until("the history to shrink", || {
        server.get("jobs").as_array().unwrap().len() == 2 && server.files_in("state/jobs") == 2
    });
    server
        .request("GET /api/v1/jobs/1", &[], b"")
        .refuses(404, "left the history");
}

#[test]
fn paper_is_counted_until_a_new_roll() {
    let server = Server::with_file("", "roll-metres = 0.11\noptions = { feed = 0 }");
    server.ends(server.print("packing=plain", &noise(1, 800)), "completed");
    let printer = server.get("printers/panel");
    assert_eq!(
        (&printer["paper_used_mm"], &printer["paper_percent"]),
        (&100.0.into(), &9.into())
    );
    let attributes = server.ipp(ipp::Request::new(ipp::GET_PRINTER_ATTRIBUTES), b"");
    assert_eq!(
        [
            attributes.text("marker-levels"),
            attributes.text("printer-state-reasons")
        ],
        ["9", "media-low-report"]
    );
    says(succeeds(&mut server.cli(&["new-roll"])), "100%");
}

#[test]
fn a_second_server_on_one_state_folder_refuses_to_start() {
    let server = Server::with_file("", "");
    fails(&mut server.twin(), "another dotline server is using");
    server.ends(server.print("", b"still here"), "completed");
}

#[test]
fn documents_are_set_aside_when_the_database_is_missing_or_empty_and_a_damaged_one_is_named() {
    let mut server = Server::with_file("", "");
    let database = server.path("state/jobs.sqlite");
    for (round, is_missing) in [(1, true), (2, false)] {
        server.post("printers/panel/pause", b"");
        assert_eq!(server.print("", b"Do not lose me"), round);
        server.kill();
        std::fs::remove_file(&database).unwrap();
        if !is_missing {
            std::fs::write(&database, b"").unwrap();
        }
        server.restart();
        let log = server.log();
        let warning = log.lines().rfind(|entry| entry.contains("are set aside"));
        let warning: serde_json::Value = serde_json::from_str(warning.unwrap()).unwrap();
        let folder = std::path::Path::new(warning["folder"].as_str().unwrap());
        let document = std::fs::read(folder.join(format!("{round}.1")));
        assert_eq!(document.unwrap(), b"Do not lose me");
    }

    server.print("hold=true", b"Nor me");
    server.kill();
    std::fs::remove_file(server.path("state/jobs.sqlite-wal")).unwrap();
    let mut torn = std::fs::read(&database).unwrap();
    torn.resize(torn.len().max(8192), 0);
    torn[100..].fill(0xa5);
    for damaged in [
        b"not a database, but long enough to be read".repeat(9),
        torn,
    ] {
        std::fs::write(&database, &damaged).unwrap();
        fails(&mut server.twin(), "jobs.sqlite is damaged");
        fails(&mut server.twin(), "move it out of the state folder");
        assert_eq!(std::fs::read(&database).unwrap(), damaged);
        assert_eq!(
            std::fs::read(server.path("state/jobs/3.1")).unwrap(),
            b"Nor me"
        );
    }
}

#[test]
fn a_waiting_job_loses_its_address_to_a_printer_that_is_configured_with_it() {
    let server = Server::with_file("", "# more printers");
    server.post("printers/panel/pause", b"");
    let job = server.print("address=2", b"For number two");
    until("its rendering", || !server.job(job)["pages"].is_null());
    let two = printer("two", "ipp144", "file:printer.bin") + "address = 2";
    server.reconfigure("# more printers", &two);
    says(server.ends(job, "aborted"), "address of the printer two");
    for (query, words) in [
        ("address=2", "address of the printer two"),
        ("printer=two&address=3", "cannot choose another"),
    ] {
        let request = format!("POST /api/v1/jobs?{query}");
        server.request(&request, &[], b"x").refuses(400, words);
    }
    assert_eq!(server.printed(), b"");
}

#[test]
fn the_picture_of_a_raw_job_of_long_feeds_ends_near_the_paper_limit() {
    let till = printer("till", "escpos-80", "file:printer.bin");
    let server = Server::start(&format!("[limits]\npaper-metres = 1\n{till}raw = true"));
    let job = server.print("raw=true", &b"\x1bJ\xff".repeat(3000));
    server.ends(job, "completed");
    let picture = server.request(&format!("GET /api/v1/jobs/{job}/paper.png"), &[], b"");
    let rows = u32::from_be_bytes(picture.body[20..24].try_into().unwrap());
    assert_eq!(rows, 10_000);
}

#[test]
fn what_is_logged_of_a_job_is_inside_its_span() {
    let server = Server::with_file("", "");
    server.ends(server.print("", b"first"), "completed");
    server.ends(server.print("", b""), "aborted");
    let expected = [
        ("accepted", 1),
        ("printing", 1),
        ("completed", 1),
        ("aborted", 2),
    ];
    for (message, job) in expected {
        let entry: serde_json::Value = wait_for(message, || {
            let log = server.log();
            let words = format!("\"message\":\"{message}\"");
            serde_json::from_str(log.lines().find(|entry| entry.contains(&words))?).ok()
        });
        let span = serde_json::json!({"name": "job", "id": job, "printer": "panel"});
        assert_eq!(entry["span"], span);
    }
}

#[test]
fn the_spools_limit_takes_the_history_first_and_every_accepted_job_prints() {
    let server = Server::with_file("[limits]\nspool-mib = 1", "");
    // Each takes 216 kB as a document, and as much again when it is rendered.
    let document = noise(1, 3000);
    let send = || server.request("POST /api/v1/jobs?packing=plain", &[], &document);
    for job in 1..=4 {
        send().success();
        server.ends(job, "completed");
    }
    until("the history to give way", || {
        server.get("jobs").as_array().unwrap().len() == 2 && server.files_in("state/jobs") == 4
    });

    server.post("printers/panel/pause", b"");
    let mut accepted = 0;
    let refusal = loop {
        match send() {
            reply if reply.status == 201 => accepted += 1,
            reply => break reply,
        }
    };
    refusal.refuses(503, "limits.spool-mib");
    assert!((2..=4).contains(&accepted), "{accepted} jobs");
    server
        .request("GET /api/v1/jobs/4", &[], b"")
        .refuses(404, "left the history");
    server.post("printers/panel/resume", b"");
    until("the queue to empty", || {
        server.get("printers/panel")["queued_jobs"] == 0
    });
    let one = wire_bytes("ipp144", &["packing=plain"], &document);
    assert!(server.printed() == one.repeat(4 + accepted));
    // With its rendered form this job alone is over the limit, and its client still learns how it
    // ended.
    server.ends(server.print("packing=plain", &noise(2, 8000)), "completed");
}

#[test]
fn a_document_password_reaches_the_renderer_after_a_restart_and_nothing_else() {
    let mut server = Server::with_file("", "");
    let query = "hold=true&document-password=Open%20Sesame";
    let job = server.print(query, &sample("prices-locked.pdf"));
    let waiting = server.job(job).to_string();
    server.kill_and_restart();
    server.post(&format!("jobs/{job}/release"), b"");
    server.ends(job, "completed");
    assert_eq!(
        server.printed(),
        wire_bytes("ipp144", &[], &sample("prices-80mm.pdf"))
    );
    assert!(!server.path("state/jobs/1.password").exists());
    let stored = ["state/jobs.sqlite", "state/jobs.sqlite-wal"].map(|name| {
        String::from_utf8_lossy(&std::fs::read(server.path(name)).unwrap()).into_owned()
    });
    for text in [waiting, server.log(), stored.concat()] {
        assert!(!text.contains("Sesame"));
    }
    fails(
        &mut server.cli(&["reprint", "1"]),
        "again with its password",
    );
}
