//! Dated records: headers, stamped lines, tables, and the way out of the history.

use std::io::Write;
use std::net::TcpStream;

use crate::harness::ipp::*;
use crate::harness::*;

const FRAME: &str = "options.header = '{name} by {user} on {printer}'\n\
                     options.footer = 'No. {job} at {date} {time}'\n";

/// When a job came, as a header shows it.
fn arrival(server: &Server, id: i32) -> String {
    let time: jiff::Timestamp = server.job(id)["created"].as_str().unwrap().parse().unwrap();
    let local = jiff::tz::TimeZone::system().to_datetime(time);
    local.strftime("%Y-%m-%d %H:%M:%S").to_string()
}

#[test]
fn every_job_but_a_raw_one_has_the_frame_and_a_reprint_has_the_first_time() {
    let mut server = Server::with_file("", &format!("raw = true\n{FRAME}"));
    server.ends(server.print("name=*Soup*&user=ann", b"one"), "completed");
    server.ends(server.print("raw=true", b"two\r"), "completed");
    let request = Request::new(PRINT_JOB).user("bob");
    server.ends(server.ipp(request, b"three").job(), "completed");
    let now = || jiff::Timestamp::now().as_second();
    let start = now();
    server.kill_and_restart();
    until("the next second", || now() > start);
    for id in [1, 4] {
        server.post(&format!("jobs/{id}/reprint"), b"");
        server.ends(if id == 1 { 4 } else { 5 }, "completed");
    }
    let footer = |id| footer_of(&server, id);
    let first = ["*Soup* by ann on panel", "one", &footer(1)];
    let others = ["two", "Untitled by bob on panel", "three", &footer(3)];
    let mark = ["** REPRINT of job 1 **"];
    let expected = [&first[..], &others, &mark, &first, &mark, &first].concat();
    assert_eq!(server.printed_text(), expected);
    assert_ne!(arrival(&server, 1), arrival(&server, 4));

    let length = |query: &str| {
        let preview = server.post(&format!("printers/panel/preview?{query}"), b"one");
        preview["length_mm"].as_f64().unwrap()
    };
    assert!(length("") > length("header=") && length("header=") > length("header=&footer="));
    server.post("printers/panel/test-page", b"");
    server.ends(6, "completed");
    let lines = server.printed_text().split_off(expected.len());
    assert_eq!(lines[0], "Test page by anonymous on panel");
    assert_eq!(lines.last(), Some(&footer_of(&server, 6)));
}

fn footer_of(server: &Server, id: i32) -> String {
    format!("No. {id} at {}", arrival(server, id))
}

#[test]
fn a_log_has_one_frame_and_its_lines_keep_their_times_over_a_pause_and_a_crash() {
    let port = reserve_port();
    let own = format!("raw-port = {port}\noptions.stamp-lines = true\n{FRAME}");
    let mut server = Server::with_file("", &own);
    let has_job = |server: &Server, id: i32| {
        server
            .request(&format!("GET /api/v1/jobs/{id}"), &[], b"")
            .status
            == 200
    };
    let mut scale = TcpStream::connect(("127.0.0.1", port)).unwrap();
    for id in 1..=2 {
        writeln!(scale, "{id} kg").unwrap();
        until("the part", || has_job(&server, id));
        server.ends(id, "completed");
    }
    drop(scale);
    until("the end", || has_job(&server, 3));
    server.ends(3, "completed");

    server.post("printers/panel/pause", b"");
    let mut scale = TcpStream::connect(("127.0.0.1", port)).unwrap();
    writeln!(scale, "4 kg").unwrap();
    until("the part", || has_job(&server, 4));
    server.kill_and_restart();
    server.post("printers/panel/resume", b"");
    server.ends(4, "completed");

    let header = format!("Port {port} by 127.0.0.1 on panel");
    let date = |id| arrival(&server, id)[..10].to_owned();
    let line = |id| format!("{} {id} kg", &arrival(&server, id)[11..]);
    let mut expected = vec![header.clone(), date(1), line(1)];
    expected.extend(Some(date(2)).filter(|it| *it != date(1)));
    expected.extend([line(2), footer_of(&server, 3), header, date(4), line(4)]);
    assert_eq!(server.printed_text(), expected);
}

#[test]
fn a_table_is_told_by_its_type_or_its_name_unless_markup_is_none() {
    const FILE: &[u8] = b"a;b\n1,5;2\n";
    let server = Server::with_file("", "");
    std::fs::write(server.path("Log.CSV"), FILE).unwrap();
    let is_table = |send: &dyn Fn()| {
        let before = server.printed_text().len();
        send();
        let jobs = server.get("jobs?limit=1");
        server.ends(jobs[0]["id"].as_i64().unwrap() as i32, "completed");
        !server.printed_text()[before].contains(';')
    };
    let print = |more: &[&str]| _ = succeeds(server.cli(&["print", "Log.CSV"]).args(more));
    assert!(is_table(&|| print(&[])) && is_table(&|| print(&["--name", "Log"])));
    assert!(!is_table(&|| print(&["-o", "markup=none"])));
    assert!(!is_table(&|| _ = server.print("name=log.txt", FILE)));
    assert!(is_table(
        &|| _ = server.ipp(Request::new(PRINT_JOB).format("text/csv"), FILE)
    ));
    let tabs = ["Content-Type: text/tab-separated-values"];
    assert!(is_table(
        &|| _ = server.request("POST /api/v1/jobs", &tabs, FILE)
    ));
    server.reconfigure("model =", "options.markup = 'none'\nmodel =");
    assert!(!is_table(&|| print(&[])));
}

#[test]
fn a_document_is_an_attachment_for_those_who_may_see_its_paper() {
    const SVG: &[u8] = b"<svg xmlns='http://www.w3.org/2000/svg'><script>alert(1)</script></svg>";
    let server = Server::with_file("allow-origins = ['https://shop.example']", "");
    let job = server.post("jobs?name=K%C3%A4se%22%0D%0A.html", SVG);
    let shop = ["Origin: https://shop.example"];
    let route = "GET /api/v1/jobs/1/document";
    let key = job["key"].as_str().unwrap();
    let reply = server.request(&format!("{route}?key={key}"), &shop, b"");
    assert_eq!(reply.body, SVG);
    for (name, value) in [
        ("content-type", "application/octet-stream"),
        ("x-content-type-options", "nosniff"),
        ("content-security-policy", "default-src 'none'; sandbox"),
        (
            "content-disposition",
            "attachment; filename=\"1-k_se___.svg\"; filename*=utf-8''1-k%c3%a4se___.svg",
        ),
    ] {
        assert_eq!(reply.header(name), Some(value));
    }
    for route in [route, "GET /api/v1/export"] {
        assert_eq!(server.request(route, &shop, b"").status, 403);
    }
    let second = server.request(&format!("{route}?number=2"), &[], b"");
    second.refuses(409, "job 1 has no document 2");
}

#[test]
fn the_commands_show_times_and_device_commands_and_write_only_a_whole_export() {
    let server = Server::with_file(
        "limits.history-days = 400\nlimits.history-jobs = 1\nlimits.queued-jobs = 1",
        "",
    );
    for _ in 0..4 {
        server.ends(server.print("", b"one"), "completed");
    }
    succeeds(&mut server.cli(&["device", "stamp", "Shift 2"]));
    assert_eq!(server.get("jobs").as_array().unwrap().len(), 2);
    let list = succeeds(&mut server.cli(&["jobs", "--all"]));
    assert_eq!(list.lines().count(), 6, "{list}");
    says(&list, "Device command: date and time Shift 2");
    says(&list, &arrival(&server, 1));

    let export = |since: &str| server.cli(&["export", "--since", since, "--output", "a.zip"]);
    says(succeeds(&mut export("2020-01-01")), "Wrote a.zip");
    let archive = std::fs::read(server.path("a.zip")).unwrap();
    says(archive.escape_ascii(), "/4.paper.png");
    fails(&mut export("yesterday"), "`since` must be a date");
    fails(
        export("2026-02-01").args(["--until", "2026-01-31"]),
        "is after",
    );
    assert_eq!(std::fs::read(server.path("a.zip")).unwrap(), archive);
}
