//! Tills that take dotline for an Epson: ePOS-Print, requests on the raw port, and the drawer.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use dotline_emulator::Paper;
use serde_json::json;

use crate::harness::*;

const SERVICE: &str = "POST /cgi-bin/epos/service.cgi";
const SHOP: &str = "Origin: https://shop.example";
const OFFLINE_WITHOUT_PAPER: u32 = 0x000a_0008;

fn envelope(header: &str, elements: &str) -> Vec<u8> {
    let xml = format!(
        "<s:Envelope xmlns:s='http://schemas.xmlsoap.org/soap/envelope/'>\
         <s:Header><parameter>{header}</parameter></s:Header>\
         <s:Body><epos-print>{elements}</epos-print></s:Body></s:Envelope>"
    );
    xml.into()
}

/// The code, which is empty after a success, and the status bits.
#[track_caller]
fn outcome(reply: &Reply) -> (String, u32) {
    assert_eq!(reply.status, 200, "{}", reply.text());
    let text = reply.text();
    let value = |name: &str| {
        let (_, rest) = text.split_once(&format!(" {name}=\"")).unwrap();
        rest.split('"').next().unwrap().to_owned()
    };
    assert_eq!(value("success") == "true", value("code").is_empty());
    (value("code"), value("status").parse().unwrap())
}

#[track_caller]
fn send(server: &Server, query: &str, elements: &str) -> (String, u32) {
    outcome(&server.request(&format!("{SERVICE}?{query}"), &[], &envelope("", elements)))
}

fn job_count(server: &Server) -> usize {
    server.get("jobs").as_array().unwrap().len()
}

/// A receipt printer with a port of its own, and its server.
struct Shop {
    bench: Bench,
    server: Server,
    port: u16,
}

impl Shop {
    fn open() -> Self {
        let (bench, device) = Bench::receipt_printer();
        let port = reserve_port();
        let keys = format!("raw = true\nraw-port = {port}\noptions.cut = true");
        let server = Server::start(&(printer("till", "escpos-80", &device) + &keys));
        until("an answer", || {
            server.get("printers/till")["answers"] == true
        });
        Self {
            bench,
            server,
            port,
        }
    }

    fn run_out_of_paper(&self) {
        self.bench.state().stall_at = Some(0);
        until("the paper-out", || {
            !self.bench.state().printers[0].is_ready()
        });
    }

    fn load_paper(&self) {
        self.bench.state().stall_at = None;
        until("the new roll", || self.bench.state().printers[0].is_ready());
    }

    fn paper(&self) -> Paper {
        self.bench.state().printers[0].paper().clone()
    }

    fn lines(&self) -> Vec<String> {
        let paper = self.paper();
        let lines = paper.text().map(|line| line.trim().to_owned());
        lines.filter(|line| !line.is_empty()).collect()
    }
}

#[test]
fn the_answer_comes_when_the_receipt_has_printed_and_a_reprint_opens_no_drawer() {
    let shop = Shop::open();
    let sale = "<text>Tea 3.00&#10;</text><cut/><pulse/>";
    assert_eq!(
        send(&shop.server, "devid=local_printer", sale),
        ("".into(), 2)
    );
    assert_eq!(
        (shop.lines(), shop.paper().cuts()),
        (vec!["Tea 3.00".into()], 1)
    );
    let picture = shop
        .server
        .request("GET /api/v1/jobs/1/paper.png", &[], b"");
    assert!(picture.body.starts_with(b"\x89PNG"));
    shop.server.post("jobs/1/reprint", b"");
    shop.server.ends(2, "completed");
    assert_eq!((shop.paper().cuts(), shop.paper().drawer_pulses()), (2, 1));

    let command = "<command>1b4501</command><command>48690a</command>";
    assert_eq!(send(&shop.server, "", command).0, "");
    assert_eq!(shop.lines().last().unwrap(), "Hi");
}

#[test]
fn a_receipt_that_was_answered_with_a_failure_never_prints() {
    let shop = Shop::open();
    shop.run_out_of_paper();
    let no_paper = ("EPTR_REC_EMPTY".to_owned(), OFFLINE_WITHOUT_PAPER);
    assert_eq!(send(&shop.server, "", "<text>First try</text>"), no_paper);
    assert_eq!(send(&shop.server, "", ""), no_paper);
    shop.load_paper();
    shop.server.becomes("till", "idle");

    // The paper runs out with this receipt in the printer's buffer.
    let long = format!("<text>{}</text>", "Second try\n".repeat(100));
    shop.bench.state().stall_after_line = Some("Second try");
    assert_eq!(send(&shop.server, "", &long), no_paper);
    let before = shop.lines().len();
    assert!((1..100).contains(&before));
    says(shop.server.ends(1, "aborted"), "withdrawn");
    until("the buffer to be cleared", || {
        shop.bench.state().printers[0].room() > 4000
    });
    shop.load_paper();
    shop.server.becomes("till", "idle");
    assert_eq!(send(&shop.server, "", "<text>Third try</text>").0, "");
    assert_eq!(shop.lines()[before..], ["Third try"]);
}

#[test]
fn a_receipt_is_withdrawn_at_its_timeout_and_when_the_server_dies() {
    let mut server = Server::with_file("", "");
    server.post("printers/panel/pause", b"");
    assert_eq!(
        send(&server, "timeout=1000", "<text>Late</text>").0,
        "EX_TIMEOUT"
    );
    says(server.ends(1, "aborted"), "timeout");

    let body = envelope("", "<text>Lost</text>");
    let length = format!("Content-Length: {}", body.len());
    let mut till = server.begin(server.connect(), SERVICE, &[&length]);
    till.write_all(&body).unwrap();
    until("the job", || job_count(&server) == 2);
    let other = server.print("", b"Kept");
    server.kill_and_restart();
    server.post("printers/panel/resume", b"");
    says(server.ends(2, "aborted"), "the server stopped");
    server.ends(other, "completed");
    assert_eq!(server.printed_text(), ["Kept"]);
}

#[test]
fn the_printer_is_chosen_by_devid_or_by_the_path() {
    let server = Server::with_file("", &printer("bar", "escpos-58", "virtual:"));
    for (line, header, name) in [
        (SERVICE.to_owned(), "", "panel"),
        (format!("{SERVICE}?devid=BAR"), "", "bar"),
        (SERVICE.to_owned(), "<devid>bar</devid>", "bar"),
        (
            SERVICE.replace(" /", " /printers/bar/") + "?devid=local_printer",
            "",
            "bar",
        ),
        (SERVICE.replace(" /", " /printers/bar//"), "", "bar"),
    ] {
        let reply = server.request(&line, &[], &envelope(header, "<text>Tea</text>"));
        assert_eq!(outcome(&reply).0, "", "{line}");
        assert_eq!(server.job(job_count(&server) as i32)["printer"], name);
    }
    assert_eq!(send(&server, "devid=nobody", "<cut/>").0, "DeviceNotFound");
}

#[test]
fn a_named_job_can_be_asked_about() {
    let server = Server::with_file("", "");
    let ask = |id: &str, elements| {
        let header = format!("<printjobid>{id}</printjobid>");
        server.request(SERVICE, &[], &envelope(&header, elements))
    };
    says(
        ask("A&lt;1", "<text>Tea</text>").text(),
        "<printjobid>A&#60;1<",
    );
    assert_eq!(outcome(&ask("A&lt;1", "")).0, "");
    assert_eq!(outcome(&ask("A", "")).0, "JobNotFound");
    assert_eq!(job_count(&server), 1);
}

#[test]
fn a_document_that_is_not_understood_prints_nothing() {
    let server = Server::with_file("", "");
    for (body, words) in [
        (envelope("", "<text>Tea</text><logo/>"), "<logo>"),
        (
            envelope("", "<text>Tea</text><command>00</command>"),
            "raw = true",
        ),
        (envelope("", &"<text>Tea</text>".repeat(270_000)), "4 mib"),
        (b"Tea".into(), "cannot be read"),
    ] {
        let reply = server.request(SERVICE, &[], &body);
        assert_eq!(outcome(&reply).0, "SchemaError");
        says(reply.header("dotline-reason").unwrap(), words);
    }
    assert_eq!(job_count(&server), 0);
}

#[test]
fn epos_and_the_drawer_are_guarded_as_the_api_is() {
    let till = printer("till", "escpos-80", "virtual:");
    let server = Server::start(&format!("allow-origins = ['https://shop.example']\n{till}"));
    let (drawer, body) = (
        "POST /api/v1/printers/till/drawer",
        envelope("", "<pulse/>"),
    );
    for line in [SERVICE, drawer] {
        let foreign = server.request(line, &["Origin: https://other.example"], &body);
        foreign.refuses(403, "allow-origins");
        let asks = [
            SHOP,
            "Access-Control-Request-Method: POST",
            "Access-Control-Request-Private-Network: true",
        ];
        let preflight = server.request(&line.replace("POST", "OPTIONS"), &asks, b"");
        assert_eq!(
            preflight.header("access-control-allow-private-network"),
            Some("true")
        );
        says(
            preflight.header("access-control-allow-headers").unwrap(),
            "soapaction",
        );
        let allowed = server.request(line, &[SHOP], &body);
        assert_eq!(allowed.status, 200);
        assert_eq!(
            allowed.header("access-control-allow-origin"),
            Some("https://shop.example")
        );
    }
    assert_eq!(
        server.get("server")["allow_origins"],
        json!(["https://shop.example"])
    );

    let hash = dotline_ippserver::hash_password("secret").unwrap();
    let server = Server::start(&format!("print-password = '{hash}'\n{till}"));
    for line in [SERVICE, drawer] {
        server.request(line, &[], &body).refuses(401, "password");
        let basic = "Authorization: Basic OnNlY3JldA==";
        assert_eq!(server.request(line, &[basic], &body).status, 200);
    }
}

#[test]
fn the_drawer_opens_once_with_paper_and_without() {
    let shop = Shop::open();
    let opens = |count| until("the pulse", || shop.paper().drawer_pulses() == count);
    succeeds(&mut shop.server.cli(&["drawer"]));
    opens(1);
    shop.server
        .ends(shop.server.print("drawer=before", b"\n"), "completed");
    opens(2);
    shop.run_out_of_paper();
    shop.server.post("printers/till/drawer", b"");
    opens(3);
    assert_eq!(send(&shop.server, "", "<pulse/>").0, "");
    opens(4);
    // After a restart dotline has sent the printer nothing, and hangs up at once after each question.
    let mut shop = shop;
    shop.server.kill_and_restart();
    shop.server.becomes("till", "stalled");
    shop.server.post("printers/till/drawer", b"");
    until("the pulse", || shop.paper().drawer_pulses() == 5);
    assert_eq!(shop.paper().height(), 0);
    shop.load_paper();
    shop.server.ends(shop.server.print("", b"Tea"), "completed");
    assert_eq!(shop.paper().drawer_pulses(), 5);

    let never = printer("till", "escpos-80", "virtual:") + "options.drawer = 'never'";
    let server = Server::with_file("", &never);
    for name in ["panel", "till"] {
        fails(&mut server.cli(&["drawer", name]), "opens no drawer");
    }
}

fn connect(address: &str, port: u16) -> TcpStream {
    let till = TcpStream::connect((address, port)).unwrap();
    till.set_read_timeout(Some(Duration::from_secs(60)))
        .unwrap();
    till
}

#[track_caller]
fn hears(till: &mut TcpStream, request: &[u8], expected: &[u8]) {
    till.write_all(request).unwrap();
    let mut answer = vec![0; expected.len()];
    till.read_exact(&mut answer).unwrap();
    assert_eq!(
        answer.escape_ascii().to_string(),
        expected.escape_ascii().to_string()
    );
}

#[test]
fn requests_on_the_raw_port_are_answered_and_make_no_job() {
    let shop = Shop::open();
    let mut till = connect("127.0.0.1", shop.port);
    hears(&mut till, b"\x1b@\x1bt\x10\x1dr\x01\x1bv\x1dr2", b"\0\0\0");
    hears(&mut till, b"\x1dIB\x1dI\x02", b"_dotline\0\x02");
    hears(
        &mut till,
        &[&[0; 8192], &b"\x1b@\x1da\xff"[..]].concat(),
        b"\x10\0\0\0",
    );
    shop.bench.state().printers[0].set_drawer_signal(true);
    shop.server.post("printers/till/drawer", b"");
    hears(&mut till, b"", b"\x14\0\0\0");
    shop.bench.state().is_cover_open = true;
    until("the open cover", || {
        send(&shop.server, "", "").0 == "EPTR_COVER_OPEN"
    });
    hears(&mut till, b"", b"\x3c\0\0\0");
    hears(
        &mut till,
        b"\x1da\0\x10\x04\x01\x10\x04\x02\x1dr2",
        b"\x1e\x16\x01",
    );
    till.shutdown(std::net::Shutdown::Write).unwrap();
    assert_eq!(till.read(&mut [0]).unwrap(), 0);
    assert_eq!(job_count(&shop.server), 0);
}

#[test]
fn a_till_is_confirmed_only_what_has_printed() {
    let shop = Shop::open();
    shop.server.post("printers/till/pause", b"");
    let mut till = connect("127.0.0.1", shop.port);
    till.write_all(b"\x1b@Tea\n\x1dr\x01").unwrap();
    until("the job", || job_count(&shop.server) == 1);
    // This is answered at once, so the confirmation would have come before it.
    hears(&mut till, b"\x10\x04\x01", b"\x1a");
    shop.server.post("printers/till/resume", b"");
    hears(&mut till, b"", b"\0");
    assert_eq!(shop.lines(), ["Tea"]);

    shop.server.post("printers/till/pause", b"");
    till.write_all(b"Soup\n\x1dV\0\x1dr\x01").unwrap();
    until("the job", || job_count(&shop.server) == 2);
    shop.server.post("jobs/2/cancel", b"");
    assert_eq!(till.read(&mut [0]).unwrap(), 0);
}

#[test]
fn a_till_that_asks_prints_its_text_on_a_panel_printer() {
    let port = reserve_port();
    let server = Server::with_file("", &format!("raw-port = {port}"));
    let mut till = connect("127.0.0.1", port);
    hears(&mut till, b"\x10\x04\x02", b"\x12");
    hears(&mut till, b"\x1b@\x1da\xff", b"\x10\0\0\0");
    till.write_all(b"\x1bM0Tea\x1b$\x00\x013.00\n\x1dVB\0\x1dr1")
        .unwrap();
    // It may close its side before it reads the answer.
    till.shutdown(std::net::Shutdown::Write).unwrap();
    hears(&mut till, b"", b"\0");
    assert_eq!(server.printed_text(), ["Tea  3.00"]);
    says(
        server.ends(1, "completed"),
        "commands in the text were left out",
    );
}

#[test]
#[cfg(target_os = "linux")]
fn two_printers_have_one_port_number_on_two_addresses() {
    let port = reserve_port();
    let at = |name: &str, address: &str| {
        printer(name, "ipp144", "virtual:") + &format!("raw-port = {address}\n")
    };
    let (first, second) = (format!("'127.0.0.2:{port}'"), format!("'127.0.0.3:{port}'"));
    let everywhere = at("bar", &format!("'0.0.0.0:{port}'"));
    let server = Server::start(&everywhere);
    server.reconfigure(&everywhere, &(at("bar", &first) + &at("kitchen", &second)));
    until("the reload", || server.get("printers")[1].is_object());
    for (id, address, name) in [(1, "127.0.0.3", "kitchen"), (2, "127.0.0.2", "bar")] {
        let mut till = wait_for("the port", || TcpStream::connect((address, port)).ok());
        hears(&mut till, b"Tea\n\x1dV\0\x1dr1", b"\0");
        assert_eq!(server.job(id)["printer"], name);
    }
    for (wrong, words) in [
        (port.to_string(), "used twice"),
        ("127.0.0.2:".to_owned() + &port.to_string(), "used twice"),
        ("till.example:9100".into(), "an address with its port"),
    ] {
        let mut add = dotline(&["add", "third", "--model=ipp144", "--device=virtual:"]);
        add.args(["--raw-port", &wrong, "--config"]);
        fails(add.arg(server.path("dotline.toml")), words);
    }
}
