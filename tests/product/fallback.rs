//! Another printer takes over, by itself or by hand.

use std::time::Duration;

use crate::harness::ipp::*;
use crate::harness::receiver::Receiver;
use crate::harness::*;

const FOR_KITCHEN: &str = "** For kitchen **";
const REPEAT: &str = "** POSSIBLE REPEAT **";

/// A kitchen printer that is switched off, whose fallback is the file of [`Server::with_file`].
fn dead_kitchen(model: &str) -> String {
    let device = format!("socket://127.0.0.1:{}", reserve_port());
    printer("kitchen", model, &device) + "fallback = 'panel'\nfallback-seconds = 1\nraw = true\n"
}

fn is_on(server: &Server, job: i32, name: &str) -> bool {
    server.job(job)["printer"] == name
}

#[test]
fn waiting_jobs_go_to_the_fallback_and_those_that_must_not_stay() {
    let receiver = Receiver::start("200 OK");
    let server = Server::with_file(
        "",
        &format!(
            "raw = true\n{}{}",
            dead_kitchen("escpos-80"),
            receiver.table("")
        ),
    );
    server.post("printers/kitchen/pause", b"");
    let send = |query: &str, text: &[u8]| server.print(&format!("printer=kitchen&{query}"), text);
    let stays = [
        send("hold=true", b"Held"),
        send("raw=true", b"\x1b@Raw\n"),
        server.post("printers/kitchen/test-page", b"")["id"]
            .as_i64()
            .unwrap() as i32,
    ];
    let (soup, tea) = (
        send("name=Soup&cut=true&copies=2", b"Soup"),
        send("", b"Tea"),
    );
    says(
        &receiver.hears("printer.offline")["message"],
        "Its fallback is panel",
    );
    assert!(is_on(&server, soup, "kitchen"));

    server.post("printers/kitchen/resume", b"");
    says(
        server.ends(soup, "completed"),
        "moved from kitchen; it prints without `cut=true`",
    );
    server.ends(tea, "completed");
    assert_eq!(server.job(tea)["moved_from"], "kitchen");
    assert_eq!(
        server.printed_text(),
        [FOR_KITCHEN, "Soup", "Soup", FOR_KITCHEN, "Tea"]
    );
    assert!(stays.iter().all(|&job| is_on(&server, job, "kitchen")));
    let moved = receiver.hears("job.moved");
    assert_eq!([&moved["from"], &moved["to"]], ["kitchen", "panel"]);
    assert_eq!(server.get("printers/kitchen")["taken_over_by"], "panel");

    // A till that waits for its answer is served by the fallback too.
    let receipt = b"<epos-print><text>Cake</text></epos-print>";
    let reply = server.request(
        "POST /printers/kitchen/cgi-bin/epos/service.cgi",
        &[],
        receipt,
    );
    says(reply.text(), "success=\"true\"");
    assert_eq!(server.printed_text()[5..], [FOR_KITCHEN, "Cake"]);
}

#[test]
fn a_raw_job_moves_within_its_language_and_a_circle_waits_for_a_ready_printer() {
    let own = "raw = true\nfallback = 'kitchen'\nfallback-seconds = 1\n";
    let receiver = Receiver::start("200 OK");
    let server = Server::with_file(
        "",
        &(own.to_owned() + &dead_kitchen("ipp144") + &receiver.table("")),
    );
    server.post("printers/panel/pause", b"");
    let job = server.print("printer=kitchen&raw=true", b"Raw\r");
    receiver.hears("printer.offline");
    assert!(is_on(&server, job, "kitchen"));
    server.post("printers/panel/resume", b"");
    server.ends(job, "completed");
    assert_eq!(server.printed_text(), [FOR_KITCHEN, "Raw"]);
}

#[test]
fn a_job_that_the_fallback_cannot_print_goes_back_and_waits() {
    let server = Server::with_file(
        "",
        &format!("options.text = 'native'\n{}", dead_kitchen("escpos-80")),
    );
    let sushi = server.print("printer=kitchen", "寿司".as_bytes());
    until("the way back", || server.log().contains("it goes back"));
    server.ends(server.print("printer=kitchen", b"Tea"), "completed");
    assert!(is_on(&server, sushi, "kitchen"));
    assert_eq!(server.job(sushi)["state"], "pending");
    assert_eq!(server.printed_text(), [FOR_KITCHEN, "Tea"]);
}

#[test]
fn a_job_is_moved_and_reprinted_by_hand_and_its_ipp_client_sees_it_end() {
    let kitchen = printer("kitchen", "escpos-80", "virtual:") + "raw = true\n";
    let server = Server::with_file(&kitchen, "");
    server.post("printers/kitchen/pause", b"");
    let id = server.print("user=ann", b"Soup");
    let raw = server.print("raw=true", b"\x1b@Raw\n").to_string();
    fails(
        &mut server.cli(&["move", &raw, "panel"]),
        "a printer of that language",
    );
    fails(
        &mut server.cli(&["move", "1", "nobody"]),
        "there is no printer",
    );
    let afar = ["X-Forwarded-For: 192.168.7.7"];
    let claimed = server.request(
        "POST /api/v1/jobs/1/move?printer=panel&user=ann",
        &afar,
        b"",
    );
    claimed.refuses(403, "administrator");

    says(
        succeeds(&mut server.cli(&["move", "1", "panel"])),
        "on panel",
    );
    server.ends(id, "completed");
    let ended = Request::new(GET_JOBS).keyword("which-jobs", "completed");
    says(server.ipp(ended, b"").text("job-uri"), "/kitchen/1");
    let job = server.ipp(Request::new(GET_JOB_ATTRIBUTES).integer("job-id", id), b"");
    assert_eq!(job.text("job-state"), "9");
    fails(&mut server.cli(&["move", "1", "kitchen"]), "is completed");

    succeeds(&mut server.cli(&["reprint", "1", "--printer", "kitchen"]));
    assert!(is_on(&server, 3, "kitchen"));
    server.post("jobs/3/cancel", b"");
    assert_eq!(server.post("jobs/3/reprint?printer=panel", b"")["id"], 4);
    server.ends(4, "completed");
    assert_eq!(server.printed_text(), [FOR_KITCHEN, "Soup", "Soup"]);
}

#[test]
fn a_fallback_must_be_another_printer() {
    let server = Server::with_file("", &dead_kitchen("ipp144"));
    let edit = |args: &[&str]| {
        let mut command = dotline(args);
        command.arg("--config").arg(server.path("dotline.toml"));
        command.arg("--state-dir").arg(server.path("state"));
        command
    };
    let add = [
        "add",
        "bar",
        "--model=ipp144",
        "--device=virtual:",
        "--fallback",
    ];
    fails(
        &mut edit(&[&add[..], &["pannel"]].concat()),
        "names \"pannel\"",
    );
    fails(&mut edit(&[&add[..], &["Bar"]].concat()), "another printer");
    fails(&mut edit(&["remove", "panel"]), "`fallback` of kitchen");
}

/// The text lines of a paper, each with whether the lines above it mark it as a repeat.
fn tickets(bench: &Bench) -> Vec<(String, bool)> {
    let (mut tickets, mut is_marked) = (Vec::new(), false);
    for line in bench.state().printers[0].paper().text() {
        is_marked |= line.contains(REPEAT);
        if line.starts_with("Ticket") {
            tickets.push((line.trim().to_owned(), std::mem::take(&mut is_marked)));
        }
    }
    tickets
}

#[test]
fn with_the_paper_pulled_and_the_server_killed_each_ticket_prints_once_or_is_marked() {
    const TICKETS: i32 = 30;
    let ((kitchen, first), (bar, second)) = (Bench::receipt_printer(), Bench::receipt_printer());
    let receiver = Receiver::start("200 OK");
    let config = [
        printer("kitchen", "escpos-80", &first) + "fallback = 'bar'\nfallback-seconds = 1\n",
        printer("bar", "escpos-80", &second),
        receiver
            .table("events = ['printer.paper-out', 'printer.ready', 'job.moved', 'job.completed']"),
    ];
    let mut server = Server::start(&config.concat());
    let seed = std::env::var("DOTLINE_SEED").map_or(29, |seed| seed.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(seed);
    for number in 1..=TICKETS {
        if number == 8 {
            let mut state = kitchen.state();
            state.stall_at = Some(state.bytes + random.usize(..60));
        }
        server.print("", format!("Ticket {number}").as_bytes());
        std::thread::sleep(Duration::from_millis(random.u64(..900)));
        if random.u8(..4) == 0 {
            server.kill_and_restart();
        }
    }
    for id in 1..=TICKETS {
        server.ends(id, "completed");
    }
    receiver.hears("printer.paper-out");
    kitchen.state().stall_at = None;
    receiver.hears("printer.ready");

    let printed = [tickets(&kitchen), tickets(&bar)].concat();
    let events = receiver.events();
    let mut moved = 0;
    for id in 1..=TICKETS {
        let copies = printed
            .iter()
            .filter(|(text, _)| *text == format!("Ticket {id}"));
        let marks: Vec<bool> = copies.map(|&(_, is_marked)| is_marked).collect();
        let unmarked = marks.iter().filter(|&&is_marked| !is_marked).count();
        assert!(
            !marks.is_empty() && unmarked <= 1,
            "ticket {id}: {printed:?}"
        );
        let heard = |kind: &str| {
            let is_it =
                |event: &&serde_json::Value| event["type"] == kind && event["data"]["job"] == id;
            events.iter().filter(is_it).count()
        };
        let has_moved = usize::from(is_on(&server, id, "bar"));
        assert_eq!(
            (heard("job.completed"), heard("job.moved")),
            (1, has_moved),
            "job {id}"
        );
        moved += has_moved;
    }
    assert!(moved >= 20, "{moved}");
}
