//! Setting printers up through the API, and how that goes with the configuration file.
//!
//! `tests/interop/test_page_setup.py` opens the server to a network, which needs one of its own.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use crate::harness::*;

const PASSWORD: &str = "cold störe 7";

fn basic(password: &str) -> String {
    let credentials = BASE64_STANDARD.encode(format!("ann:{password}"));
    format!("Authorization: Basic {credentials}")
}

/// Sends a request such as `PUT printers/till` to the API.
fn call(server: &Server, line: &str, headers: &[&str], body: &Value) -> Reply {
    let line = line.replacen(' ', " /api/v1/", 1);
    server.request(&line, headers, body.to_string().as_bytes())
}

fn as_admin(server: &Server, line: &str, body: Value) -> Reply {
    call(server, line, &[&basic(PASSWORD)], &body)
}

/// Runs a command that reads the state folder too.
fn beside(server: &Server, args: &[&str]) -> std::process::Command {
    let mut command = server.cli(args);
    command.env("DOTLINE_STATE_DIR", "state");
    command
}

fn token(server: &Server) -> String {
    let said = succeeds(&mut beside(server, &["setup"]));
    let link = format!("http://{}/#setup=", server.address);
    let (_, token) = said.split_once(&link).expect(&said);
    token.trim().into()
}

fn use_link(server: &Server, token: &str, password: &str) -> Reply {
    let body = json!({"token": token, "password": password});
    call(server, "POST admin-password", &[], &body)
}

fn with_password(config: &str) -> Server {
    let server = Server::start(config);
    use_link(&server, &token(&server), PASSWORD).success();
    server
}

fn till() -> Value {
    json!({"name": "till", "model": "escpos-58", "device": "virtual:"})
}

fn till_with(key: &str, value: Value) -> Value {
    let mut keys = till();
    keys[key] = value;
    keys
}

fn names(server: &Server) -> Vec<String> {
    let printers = server.get("printers");
    let printers = printers.as_array().unwrap().iter();
    printers
        .map(|printer| printer["name"].as_str().unwrap().into())
        .collect()
}

const GUARDED: [&str; 8] = [
    "POST printers/till/rename",
    "POST printers/till/make-default",
    "POST printers",
    "PUT printers/till",
    "DELETE printers/till",
    "GET printers/till/configuration",
    "GET ports",
    "PUT server",
];

#[test]
fn the_link_sets_the_password_once() {
    let mut server = Server::start("");
    let before_restart = token(&server);
    server.kill();
    fails(&mut beside(&server, &["setup"]), "no server is running");
    server.restart();
    let token = token(&server);
    for wrong in ["", "guess", &before_restart] {
        use_link(&server, wrong, PASSWORD).refuses(403, "dotline setup");
    }
    use_link(&server, &token, "short").refuses(400, "at least 8");
    assert_eq!(server.get("server")["has_admin_password"], false);

    assert_eq!(
        use_link(&server, &token, PASSWORD).success()["has_admin_password"],
        true
    );
    use_link(&server, &token, "another password").refuses(403, "no longer works");
    says(succeeds(&mut beside(&server, &["setup"])), "is set");
    server.kill_and_restart();
    assert_eq!(as_admin(&server, "POST printers", till()).status, 201);
    let stored = std::fs::read_to_string(server.path("state/settings.json")).unwrap();
    for secret in [PASSWORD, &token] {
        assert!(!stored.contains(secret) && !server.log().contains(secret));
    }
}

#[test]
fn every_route_needs_the_password_even_on_loopback() {
    let config = printer("till", "escpos-80", "virtual:");
    let server = Server::start(&format!(
        "allow-origins = ['https://shop.example']\n{config}"
    ));
    for line in GUARDED {
        call(&server, line, &[], &till()).refuses(403, "dotline setup");
    }
    use_link(&server, &token(&server), PASSWORD).success();
    let right = basic(PASSWORD);
    for line in GUARDED {
        assert_eq!(call(&server, line, &[], &till()).status, 401, "{line}");
        for more in [
            "Origin: https://shop.example",
            "Origin: https://other.example",
        ] {
            let reply = call(&server, line, &[&right, more], &till());
            assert_eq!(reply.status, 403, "{line} with {more}");
        }
    }
    let wrong = call(&server, "DELETE printers/till", &[&basic("wrong")], &till());
    assert_eq!(wrong.status, 401);
    assert_eq!(server.get("printers/till")["model"], "escpos-80");
}

#[test]
fn a_printer_is_added_changed_and_removed_without_writing_the_file() {
    let mut server = with_password("# Untouched\n");
    assert_eq!(server.get("server")["stand_in"], true);
    as_admin(&server, "DELETE printers/virtual", json!({})).refuses(409, "stands in");
    let added = as_admin(
        &server,
        "POST printers",
        till_with("location", "Bar".into()),
    );
    assert_eq!(added.status, 201);
    assert_eq!(added.header("location"), Some("/api/v1/printers/till"));
    assert_eq!(names(&server), ["till"]);
    as_admin(&server, "POST printers", till_with("name", "TILL".into())).refuses(409, "already");

    let changed = till_with("options", json!({"cut": true, "feed": 7}));
    as_admin(&server, "PUT printers/till", changed).success();
    as_admin(&server, "PUT printers/till", till_with("name", "b".into())).refuses(400, "its name");
    assert_eq!(as_admin(&server, "PUT printers/none", till()).status, 404);
    let held = server.print("hold=true", b"1 coffee");
    server.kill_and_restart();
    assert_eq!(
        as_admin(&server, "GET printers/till/configuration", json!({})).success(),
        till_with("options", json!({"cut": "true", "feed": "7"}))
    );

    // The jobs of a removed printer wait for its name to come back.
    as_admin(&server, "DELETE printers/till", json!({})).success();
    assert_eq!(names(&server), ["virtual"]);
    as_admin(&server, "POST printers", till_with("name", json!("Till"))).success();
    server.post(&format!("jobs/{held}/release"), b"");
    server.ends(held, "completed");
    let file = std::fs::read_to_string(server.path("dotline.toml")).unwrap();
    assert_eq!(file, "# Untouched\n");
}

#[test]
fn a_mistake_is_named_and_changes_nothing() {
    let server = with_password("");
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let taken_port = taken.local_addr().unwrap().port();
    let before = std::fs::read(server.path("state/settings.json")).unwrap();
    for (key, value, status, words) in [
        ("name", json!("a b"), 400, "letters"),
        ("name", json!("../x"), 400, "letters"),
        ("name", json!(7), 400, "text"),
        ("model", json!("escpos-85"), 400, "did you mean"),
        ("model", Value::Null, 400, "model"),
        ("modle", json!("f190"), 400, "did you mean"),
        ("device", json!("tcp://"), 400, "tcp://"),
        ("location", json!("Bar\n[printers.x]"), 400, "one line"),
        ("description", json!("ü".repeat(64)), 400, "127 bytes"),
        ("options", json!({"layout": "pgae"}), 400, "page"),
        ("options", json!({"feed": [1, null]}), 400, "feed"),
        ("roll-metres", json!(u64::MAX), 400, "roll-metres"),
        ("raw-port", json!(taken_port), 409, &taken_port.to_string()),
    ] {
        as_admin(&server, "POST printers", till_with(key, value)).refuses(status, words);
    }
    as_admin(&server, "POST printers", json!([1])).refuses(400, "JSON such as");
    let open = json!({"loopback_only": false});
    as_admin(&server, "PUT server", open).refuses(409, "--listen");
    assert_eq!(names(&server), ["virtual"]);
    assert_eq!(
        std::fs::read(server.path("state/settings.json")).unwrap(),
        before
    );
}

#[test]
fn damaged_changes_are_neither_ignored_nor_overwritten() {
    let mut server = with_password("");
    let path = server.path("state/settings.json");
    std::fs::write(&path, "{").unwrap();
    as_admin(&server, "POST printers", till()).refuses(409, "damaged");
    server.kill();
    fails(&mut server.twin(), "settings.json");
    assert_eq!(std::fs::read(&path).unwrap(), b"{");
}

#[cfg(target_os = "linux")]
#[test]
fn only_a_port_is_accepted_as_a_device() {
    use dotline_emulator::Settings;

    let server = with_password(&printer("log", "ipp144", "file:printer.bin"));
    std::fs::write(server.path("notes"), "kept").unwrap();
    std::os::unix::fs::symlink(server.path("notes"), server.path("ttyUSB0")).unwrap();
    let mut refused = vec!["file:notes".to_owned(), " FILE:notes".into()];
    for path in ["notes", "ttyUSB0", "state", "absent"] {
        for scheme in ["serial", "usb"] {
            refused.push(format!("{scheme}:{}", server.path(path).display()));
        }
    }
    refused.push(format!(
        "serial:/dev/pts/../..{}",
        server.path("notes").display()
    ));
    for device in refused {
        let keys = json!({"name": "log", "model": "escpos-80", "device": device});
        assert_eq!(as_admin(&server, "PUT printers/log", keys).status, 400);
        let added = as_admin(&server, "POST printers", till_with("device", json!(device)));
        assert_eq!(added.status, 400, "{device}");
    }
    let same = json!({"model": "ipp144", "device": "file:printer.bin"});
    as_admin(&server, "PUT printers/log", same).refuses(400, "configuration file");

    let path = server.path("pty");
    let bench = Bench::new("ipp144", &[Settings::default()], Some(Wire::pty(&path)));
    let device = format!("serial:{}?flow=soft", path.display());
    let keys = json!({"name": "panel", "model": "ipp144", "device": device});
    as_admin(&server, "POST printers", keys.clone()).success();
    let document = documents::noise(1, 20);
    server.ends(server.print("printer=panel", &document), "completed");
    assert_eq!(bench.ink(), paper_of("ipp144", &[], &document));
    assert_eq!(std::fs::read(server.path("notes")).unwrap(), b"kept");

    // An unplugged printer's other settings can still be changed.
    std::fs::remove_file(&path).unwrap();
    as_admin(&server, "PUT printers/panel", keys).success();
}

#[test]
fn the_later_change_of_a_printer_wins() {
    let panel = printer("panel", "ipp144", "virtual:");
    let till_in_file = printer("till", "escpos-80", "virtual:");
    let mut server = with_password(&format!("{till_in_file}location = 'Door'\n{panel}"));
    let model = |server: &Server| server.get("printers/till")["model"].clone();
    as_admin(&server, "PUT printers/till", till()).success();
    assert_eq!(names(&server), ["till", "panel"]);

    // Neither a comment nor another printer is a change of this one.
    server.reconfigure("'Door'", "\"Door\" # The front one");
    server.reconfigure("'ipp144'", "'ft190'");
    server.kill_and_restart();
    assert_eq!(model(&server), "escpos-58");

    server.reconfigure("Door", "Bar");
    assert_eq!(model(&server), "escpos-80");
    says(server.log(), "the file wins");
    server.reconfigure("Bar", "Door");
    server.kill_and_restart();
    assert_eq!(model(&server), "escpos-80");

    as_admin(&server, "DELETE printers/till", json!({})).success();
    server.kill_and_restart();
    assert_eq!(names(&server), ["panel"]);
}

#[test]
fn commands_see_and_overrule_what_the_page_has_set() {
    let server = with_password("");
    as_admin(&server, "POST printers", till()).success();
    says(succeeds(&mut beside(&server, &["check"])), "till");
    let add = ["add", "till", "--model", "ipp144", "--device", "virtual:"];
    fails(&mut beside(&server, &add), "already");
    succeeds(&mut beside(&server, &["remove", "till"]));
    until("the removal", || names(&server) == ["virtual"]);
    succeeds(&mut beside(&server, &add));
    until("the new printer", || names(&server) == ["till"]);

    // That is the way back in when the password is lost.
    succeeds(&mut beside(&server, &["password", "admin", "--clear"]));
    use_link(&server, &token(&server), "another password").success();
    assert_eq!(
        as_admin(&server, "DELETE printers/till", till()).status,
        401
    );
}

#[test]
fn a_change_that_a_command_undoes_at_once_is_undone_in_the_server_too() {
    let server = with_password("");
    until("the stored password to be read", || {
        server.log().contains("is reloaded")
    });
    as_admin(&server, "POST printers", till()).success();
    succeeds(&mut beside(&server, &["remove", "till"]));
    until("the removal", || names(&server) == ["virtual"]);
}

#[test]
fn removing_a_printer_of_the_page_names_a_mistake_in_the_file() {
    let server = with_password("");
    as_admin(&server, "POST printers", till()).success();
    std::fs::write(server.path("dotline.toml"), "dns-sb = false").unwrap();
    fails(&mut beside(&server, &["remove", "till"]), "line 1");
}

#[test]
fn work_on_another_file_leaves_the_pages_changes_alone() {
    let server = with_password(&printer("till", "escpos-80", "virtual:"));
    as_admin(&server, "PUT printers/till", till()).success();
    let stored = || std::fs::read(server.path("state/settings.json")).unwrap();
    let before = stored();
    for command in [
        &["add", "panel", "--model", "ipp144", "--device", "virtual:"][..],
        &["password", "admin", "--clear"],
    ] {
        succeeds(beside(&server, command).args(["--config", "other.toml"]));
        assert_eq!(stored(), before, "{command:?}");
    }
}

#[test]
fn a_printer_that_no_longer_fits_is_left_out_until_it_does() {
    let port = reserve_port();
    let mut server = with_password("# Printers\n");
    as_admin(&server, "POST printers", till_with("raw-port", json!(port))).success();
    let add = ["add", "panel", "--model", "ipp144", "--device", "virtual:"];
    let mut on_same_port = beside(&server, &add);
    fails(
        on_same_port.args(["--raw-port", &port.to_string()]),
        "used twice",
    );
    says(succeeds(&mut beside(&server, &add)), "in place of till");

    server.kill();
    let (path, clash) = (server.path("dotline.toml"), format!("raw-port = {port}\n"));
    std::fs::write(&path, std::fs::read_to_string(&path).unwrap() + &clash).unwrap();
    server.restart();
    assert_eq!(names(&server), ["panel"]);
    says(
        server.log(),
        "the printer till, which was set up on the web page, is left out",
    );
    fails(&mut beside(&server, &["check"]), "used twice");
    as_admin(&server, "POST printers", till_with("name", json!("bar"))).success();

    server.reconfigure(&clash, "");
    until("its return", || names(&server) == ["panel", "till", "bar"]);
    server.reconfigure("[printers.panel]\n", &format!("[printers.panel]\n{clash}"));
    succeeds(&mut beside(&server, &["remove", "till"]));
    succeeds(&mut beside(&server, &["check"]));
}

#[test]
fn new_settings_of_a_cable_go_to_every_printer_on_it() {
    let server = with_password("");
    let box_on_loopback = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let place = box_on_loopback.local_addr().unwrap();
    let keys = |name: &str, address: u8, baud: u32| {
        let device = format!("socket://{place}?baud={baud}");
        json!({"name": name, "model": "ipp144", "device": device, "address": address})
    };
    as_admin(&server, "POST printers", keys("a", 1, 9600)).success();
    as_admin(&server, "POST printers", keys("b", 2, 9600)).success();
    as_admin(&server, "PUT printers/a", keys("a", 1, 19200)).success();
    let other = as_admin(&server, "GET printers/b/configuration", json!({}));
    assert_eq!(other.success(), keys("b", 2, 19200));
}

#[test]
fn a_new_model_goes_to_every_printer_on_the_cable_without_the_options_that_it_lacks() {
    let box_on_loopback = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let place = box_on_loopback.local_addr().unwrap();
    let device = format!("socket://{place}?baud=9600");
    let own = "address = 2\noptions = { charset = 'german', feed = 5 }\n";
    let server = with_password(&format!(
        "{}address = 1\n{}{own}{}",
        printer("a", "ipp144", &device),
        printer("b", "ipp144", &format!("socket://{place}/?baud=9600")),
        printer("apart", "ipp144", "virtual:"),
    ));
    let keys = json!({"model": "ft190", "device": device, "address": 1});
    as_admin(&server, "PUT printers/a", keys).success();
    let other = server.get("printers/b");
    assert_eq!(other["model"], "ft190");
    assert_eq!(other["options"], json!({"address": "2", "feed": "5"}));
    assert_eq!(server.get("printers/apart")["model"], "ipp144");

    // A model without addresses would print both printers' jobs on each.
    let keys = json!({"model": "escpos-80", "device": device});
    as_admin(&server, "PUT printers/a", keys).refuses(400, "address");
    assert_eq!(server.get("printers/b")["model"], "ft190");
}

fn rename(server: &Server, name: &str, new_name: &str) -> Reply {
    let line = format!("POST printers/{name}/rename");
    as_admin(server, &line, json!({"name": new_name}))
}

#[test]
fn a_printer_of_the_file_is_renamed_with_its_jobs_and_settings_and_stays_the_default() {
    let till = printer("till", "escpos-80", "virtual:");
    let panel = printer("panel", "ipp144", "virtual:");
    let mut server = with_password(&format!("{till}location = 'Door'\n{panel}"));
    let ended = server.print("", b"1 tea");
    server.ends(ended, "completed");
    let held = server.print("hold=true", b"1 coffee");
    let paper = server.get("printers/till")["paper_used_mm"].clone();

    rename(&server, "till", "PANEL").refuses(409, "already");
    rename(&server, "till", "Till").refuses(409, "already");
    rename(&server, "till", "a b").refuses(400, "letters");
    assert_eq!(rename(&server, "TILL", "bar").success()["name"], "bar");
    server.kill_and_restart();
    assert_eq!(names(&server), ["bar", "panel"]);
    let bar = server.get("printers/bar");
    assert_eq!(bar["location"], "Door");
    assert_eq!(bar["paper_used_mm"], paper);
    assert_eq!(server.job(ended)["printer"], "bar");
    server.post(&format!("jobs/{held}/release"), b"");
    server.ends(held, "completed");

    // Under its old name it is the file's printer again.
    rename(&server, "bar", "till").success();
    let checked = succeeds(&mut beside(&server, &["check"]));
    assert_eq!(checked.matches("The web page has set").count(), 1);
    assert_eq!(server.job(held)["printer"], "till");
}

#[test]
fn a_renaming_takes_over_no_other_printers_jobs() {
    let till = printer("till", "escpos-80", "virtual:");
    let server = with_password(&(till + &printer("old", "ipp144", "virtual:")));
    let left = server.print("printer=old&hold=true", b"1 coffee");
    as_admin(&server, "DELETE printers/old", json!({})).success();
    rename(&server, "till", "Old").refuses(409, "still wait");
    server.post(&format!("jobs/{left}/cancel"), b"");
    rename(&server, "till", "Old").success();
}

#[test]
fn a_till_that_stays_connected_prints_on_after_a_renaming() {
    use std::io::Write;

    let port = reserve_port();
    let config = printer("panel", "ipp144", "file:printer.bin");
    let server = with_password(&format!("{config}raw-port = {port}\n"));
    let mut till = std::net::TcpStream::connect(("127.0.0.1", port)).unwrap();
    till.write_all(b"Before\n").unwrap();
    until("the first line", || {
        server.get("jobs")[0]["state"] == "completed"
    });
    until("the renaming", || {
        rename(&server, "panel", "bar").status == 200
    });
    till.write_all(b"After\n").unwrap();
    until("the second line", || {
        String::from_utf8_lossy(&server.printed()).contains("After")
    });
}

#[test]
fn the_default_from_the_page_holds_until_the_file_puts_another_printer_first() {
    let [a, b, c] = ["a", "b", "c"].map(|name| printer(name, "ipp144", "virtual:"));
    let mut server = with_password(&format!("{a}{b}{c}"));
    as_admin(&server, "POST printers/C/make-default", json!({})).success();
    server.kill_and_restart();
    assert_eq!(names(&server), ["c", "a", "b"]);
    assert_eq!(server.job(server.print("", b"1 tea"))["printer"], "c");

    rename(&server, "c", "d").success();
    let add = ["add", "e", "--model", "ipp144", "--device", "virtual:"];
    assert!(!succeeds(&mut beside(&server, &add)).contains("default"));
    until("the new printer", || names(&server) == ["d", "a", "b", "e"]);
    server.reconfigure(&a, "");
    until("the removal", || names(&server) == ["d", "b", "e"]);
    server.kill_and_restart();
    server.reconfigure(&b, &format!("{a}{b}"));
    until("the file's default", || {
        names(&server) == ["a", "b", "e", "d"]
    });
}

#[test]
fn a_save_of_keys_that_have_changed_since_they_were_read_is_refused() {
    let server = with_password(&printer("till", "escpos-80", "virtual:"));
    let read_tag = || {
        let read = as_admin(&server, "GET printers/till/configuration", json!({}));
        read.header("etag").unwrap().to_owned()
    };
    let save = |tag: &str, location: &str| {
        let headers = [basic(PASSWORD), format!("If-Match: {tag}")];
        let keys = till_with("location", location.into());
        call(
            &server,
            "PUT printers/till",
            &[&headers[0], &headers[1]],
            &keys,
        )
    };
    let first = read_tag();
    server.reconfigure("escpos-80", "ipp144");
    save(&first, "Door").refuses(412, "have been changed");
    let second = read_tag();
    save(&second, "Bar").success();
    for stale in [second.as_str(), "", "nonsense"] {
        save(stale, "Door").refuses(412, "have been changed");
    }
    assert_eq!(server.get("printers/till")["location"], "Bar");
    save(&format!("{first}, W/{}", read_tag()), "Cellar").success();
    save("*", "Door").success();
    as_admin(&server, "PUT printers/till", till()).success();
}

#[test]
fn the_claim_to_mopria_is_set_through_the_api_and_kept() {
    let mut server = with_password("");
    assert_eq!(server.get("server")["announce_mopria"], false);
    for wrong in [
        json!({}),
        json!({"announce_mopria": true, "loopback_only": true}),
    ] {
        as_admin(&server, "PUT server", wrong).refuses(400, "either");
    }
    as_admin(&server, "PUT server", json!({"announce_mopria": true})).success();
    server.kill_and_restart();
    assert_eq!(server.get("server")["announce_mopria"], true);
}

#[test]
fn changes_of_format_1_open_whole_and_a_newer_format_is_named() {
    let mut server = with_password(&printer("panel", "ipp144", "virtual:"));
    server.kill();
    let path = server.path("state/settings.json");
    let read = || serde_json::from_slice::<Value>(&std::fs::read(&path).unwrap()).unwrap();
    let in_file = json!({"model": "ipp144", "device": "virtual:"});
    let changes = json!([
        {"part": "admin-password", "value": read()["changes"][0]["value"], "replaces": null},
        {"part": {"printer": "panel"}, "value": null, "replaces": in_file},
        {"part": {"printer": "till"}, "value": in_file, "replaces": null},
    ]);
    std::fs::write(&path, json!({"format": 1, "changes": changes}).to_string()).unwrap();
    server.restart();
    assert_eq!(names(&server), ["till"]);
    as_admin(&server, "PUT server", json!({"announce_mopria": true})).success();
    assert_eq!(read()["format"], 3);
    assert_eq!(
        read()["changes"].as_array().unwrap()[..3],
        changes.as_array().unwrap()[..]
    );

    server.kill();
    let newer = json!({"format": 4, "changes": [{"part": "unheard-of"}]});
    std::fs::write(&path, newer.to_string()).unwrap();
    fails(&mut server.twin(), "a newer dotline");
}

#[test]
fn setting_a_print_password_warns_that_windows_cannot_give_one() {
    let server = Server::start("");
    std::fs::write(server.path("typed"), "secret\n").unwrap();
    let typed = std::fs::File::open(server.path("typed")).unwrap();
    let said = succeeds(beside(&server, &["password", "print"]).stdin(typed));
    says(said, "Windows cannot give a print password");
}
