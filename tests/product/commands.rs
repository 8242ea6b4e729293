//! The command line.

use std::io::Cursor;
use std::process::Command;
use std::sync::LazyLock;

use crate::harness::*;

fn pixels(png: &[u8]) -> Vec<u8> {
    let mut decoder = png::Decoder::new(Cursor::new(png));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().unwrap();
    let mut samples = vec![0; reader.output_buffer_size().unwrap()];
    let channels = reader
        .next_frame(&mut samples)
        .unwrap()
        .color_type
        .samples();
    samples.into_iter().step_by(channels).collect()
}

/// An address at which no server answers.
static NO_SERVER: LazyLock<String> = LazyLock::new(|| format!("127.0.0.1:{}", reserve_port()));

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn run(&self, line: &str) -> Command {
        let mut command = dotline(&line.split(' ').collect::<Vec<_>>());
        command
            .current_dir(&self.0)
            .env("DOTLINE_SERVER", &*NO_SERVER);
        command
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), bytes).unwrap();
    }
}

#[test]
fn every_byte_value_comes_out_dot_for_dot() {
    let (folder, picture) = (Folder::new(), corpus("dots-576.png"));
    let wanted = pixels(&std::fs::read(&picture).unwrap());
    for (model, packing) in ["ipp144", "ipp144-escp2"]
        .into_iter()
        .flat_map(|model| [(model, "plain"), (model, "compact")])
    {
        for output in ["wire.bin", "preview.png"] {
            succeeds(
                folder
                    .run(&format!(
                        "render --model {model} -o packing={packing} --output {output}"
                    ))
                    .arg(&picture),
            );
        }
        succeeds(&mut folder.run(&format!(
            "decode wire.bin --model {model} --output paper.png"
        )));
        let paper = pixels(&folder.read("paper.png"));
        assert!(
            paper.starts_with(&wanted) && paper[wanted.len()..].iter().all(|&grey| grey == 255),
            "{model} {packing}"
        );
        assert_eq!(folder.read("preview.png"), folder.read("paper.png"));
    }
}

#[test]
fn a_failing_command_names_the_cause_and_writes_nothing() {
    let folder = Folder::new();
    folder.write("a.txt", "text");
    folder.write("a.ps", "%!PS\nshowpage");
    for (line, words) in [
        ("render a.ps --model ipp144 --output out", "PostScript"),
        (
            "render none.pdf --model ipp144 --output out",
            "cannot read none.pdf",
        ),
        ("render . --model ipp144 --output out", "is a folder"),
        (
            "render a.txt --model ip144 --output out",
            "did you mean `ipp144`?",
        ),
        (
            "render a.txt --model ipp144 -o copys=2 --output out",
            "did you mean `copies`?",
        ),
        (
            "render a.txt --model ipp144 -o copies --output out",
            "NAME=VALUE",
        ),
        ("print a.txt", "start `dotline serve`"),
        ("serve --config none.toml", "cannot read the configuration"),
        (
            "add a --model f190-24 --device serial:COM1?baud=38400 --config out",
            "has no baud 38400",
        ),
        ("remove a --config out", "there is no printer"),
    ] {
        fails(&mut folder.run(line), words);
        assert!(!folder.0.path().join("out").exists(), "{line}");
    }
    folder.write("cut.bin", b"\x1bA*\x02\x00abc");
    fails(
        &mut folder.run("decode cut.bin --model ipp144 --output paper.png"),
        "end inside a command",
    );
}

#[test]
fn add_and_remove_keep_the_files_comments_and_its_encoding() {
    let folder = Folder::new();
    let wide = |text: &str| {
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>()
    };
    let original = "\u{feff}# Kühlraum\r\ndns-sd = false # quiet\r\n\r\n# the end\r\n";
    folder.write("c.toml", wide(original));
    let add = "add till --model escpos-58 --device file:till.bin -o cut=true --location Shop --config c.toml";
    succeeds(&mut folder.run(add));
    let table = "[printers.till]\r\nmodel = \"escpos-58\"\r\ndevice = \"file:till.bin\"\r\n\
                 options = { cut = \"true\" }\r\nlocation = \"Shop\"\r\n";
    assert_eq!(
        folder.read("c.toml"),
        wide(&format!("{original}\r\n{table}"))
    );
    fails(&mut folder.run(add), "already");
    says(
        succeeds(&mut folder.run("check --config c.toml")),
        "The port opens",
    );
    succeeds(&mut folder.run("remove till --config c.toml"));
    assert_eq!(folder.read("c.toml"), wide(original));
    folder.write("c.toml", "\n[printers.a]\nmodle = 'ipp144'");
    fails(
        &mut folder.run("check --config c.toml"),
        "c.toml, line 3: \"modle\" is not a setting; did you mean `model`?",
    );
}

#[test]
fn a_wrong_change_leaves_the_server_as_it_was() {
    let server = Server::with_file("", "");
    std::fs::write(server.path("dotline.toml"), "[printers.panel]\nmodel = 7").unwrap();
    until("the complaint", || server.log().contains("line 2"));
    server.ends(server.print("printer=panel", b"as before"), "completed");
}

#[test]
fn print_waits_and_tells_the_outcome() {
    let server = Server::start("");
    std::fs::write(server.path("a.pbm"), documents::noise(1, 100)).unwrap();
    std::fs::write(server.path("b.ps"), "%!PS").unwrap();
    let output = succeeds(&mut server.cli(&["print", "a.pbm", "--wait", "--printer", "virtual"]));
    says(&output, " s left");
    says(output, "job 1 completed");
    fails(
        &mut server.cli(&["print", "b.ps", "--wait"]),
        "job 2 aborted: ",
    );
    fails(
        &mut server.cli(&["print", "a.pbm", "none.pdf"]),
        "cannot read none.pdf",
    );
    fails(
        &mut server.cli(&["print", "a.pbm", "--printer", "virtal"]),
        "did you mean `virtual`?",
    );
    let piped = std::fs::File::open(server.path("a.pbm")).unwrap();
    says(
        succeeds(
            server
                .cli(&["print", "-", "--hold", "--name", "piped"])
                .stdin(piped),
        ),
        "job 3 queued",
    );
    let jobs: serde_json::Value =
        serde_json::from_str(&succeeds(&mut server.cli(&["jobs", "--json"]))).unwrap();
    assert_eq!(
        [&jobs[0]["name"], &jobs[0]["state"], &jobs[2]["user"]],
        ["piped", "held", "ann"]
    );
    until("the paper", || {
        server.get("printers/virtual")["virtual_rows"].as_u64() >= Some(100)
    });
}

#[test]
fn the_test_page_prints_on_every_model() {
    let ids = || dotline_raster::Model::all().iter().map(|model| model.id);
    let server = Server::start(
        &ids()
            .map(|id| printer(id, id, &format!("file:{id}.bin")))
            .collect::<String>(),
    );
    for id in ids() {
        succeeds(&mut server.cli(&["test-page", id, "--wait"]));
        succeeds(&mut server.cli(&[
            "decode",
            &format!("{id}.bin"),
            "--model",
            id,
            "--output",
            "paper.png",
        ]));
        assert!(
            pixels(&std::fs::read(server.path("paper.png")).unwrap())
                .iter()
                .filter(|&&grey| grey == 0)
                .count()
                > 5000
        );
        says(succeeds(&mut dotline(&["models"])), id);
    }
}

#[test]
fn completions_and_man_pages_know_the_commands() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        says(succeeds(&mut dotline(&["completions", shell])), "test-page");
    }
    let folder = Folder::new();
    succeeds(&mut folder.run("man pages"));
    says(
        String::from_utf8(folder.read("pages/dotline-device-barcode.1")).unwrap(),
        "code128",
    );
}

#[test]
fn the_help_lists_every_option_with_its_values_and_default() {
    let help = succeeds(&mut dotline(&["print", "--help"]));
    for (name, _) in dotline_raster::Options::all() {
        says(&help, &format!(" {name}: "));
    }
    says(
        &help,
        "layout: auto, page, flow, text, strips [default: auto]",
    );
    says(&help, "copies: 1 to 999 [default: 1]");
}

#[test]
fn a_locked_pdf_opens_with_its_password_only() {
    let (locked, open) = (sample("prices-locked.pdf"), sample("prices-80mm.pdf"));
    let password = ["document-password=Open Sesame"];
    let wanted = documents::wire_bytes("ipp144", &[], &open);
    assert_eq!(documents::wire_bytes("ipp144", &password, &locked), wanted);
    assert_eq!(documents::wire_bytes("ipp144", &password, &open), wanted);
    let folder = Folder::new();
    folder.write("locked.pdf", locked);
    let render = || folder.run("render locked.pdf --model ipp144 --output out");
    fails(&mut render(), "`document-password`");
    fails(
        render().args(["-o", "document-password=open sesame"]),
        "`document-password`",
    );
}

#[test]
fn uncollated_copies_repeat_each_page() {
    let bytes =
        |options: &[&str], text: &str| documents::wire_bytes("escpos-58", options, text.as_bytes());
    for text in ["text=native", "text=graphics"] {
        assert_eq!(
            bytes(&[text, "copies=2", "collate=false"], "one\x0c\x0ctwo"),
            bytes(&[text], "one\x0cone\x0ctwo\x0ctwo")
        );
        assert_eq!(
            bytes(&[text, "copies=2", "collate=false", "cut=true"], "a\x0ca"),
            bytes(&[text, "copies=4", "cut=true"], "a")
        );
    }
}

#[test]
fn pdfs_that_are_joined_end_to_end_all_print() {
    let server = Server::with_file("", "");
    let (label, three) = (sample("prices-80mm.pdf"), sample("three-pages.pdf"));
    let whole = server.print("printer=panel", &[&label[..], &three, &label].concat());
    server.ends(whole, "completed");
    assert_eq!(server.job(whole)["pages"], 5);
    let cut_short = server.print("printer=panel", &[&label[..], &three[..1000]].concat());
    says(server.ends(cut_short, "aborted"), "truncated");
}

/// Gives the command a standard output whose reader has gone, as after `| head -1`.
fn into_closed_pipe(command: &mut Command) -> &mut Command {
    let (_, writer) = std::io::pipe().unwrap();
    command.stdout(writer)
}

#[test]
fn a_closed_pipe_neither_cuts_a_command_short_nor_hides_its_failure() {
    let server = Server::with_file("", "");
    std::fs::write(server.path("a.txt"), "text").unwrap();
    std::fs::write(server.path("b.ps"), "%!PS").unwrap();
    let cli = |words: &str| server.cli(&words.split(' ').collect::<Vec<_>>());
    succeeds(into_closed_pipe(&mut cli(
        "print a.txt a.txt a.txt a.txt --hold",
    )));
    fails(into_closed_pipe(&mut cli("cancel 1 2 99 3 4")), "99");
    for id in 1..=4 {
        server.ends(id, "canceled");
    }
    fails(
        into_closed_pipe(&mut cli("print a.txt b.ps --wait")),
        "job 6 aborted",
    );
    std::fs::write(server.path("cut.bin"), b"\x1bA*\x02\x00abc").unwrap();
    let decode = "decode cut.bin --model ipp144 --output -";
    fails(into_closed_pipe(&mut cli(decode)), "end inside a command");
    let missing_port = printer("a", "ipp144", "serial:no-such-port");
    std::fs::write(server.path("other.toml"), missing_port).unwrap();
    fails(
        into_closed_pipe(&mut cli("check --config other.toml")),
        "cannot be reached",
    );
    for quiet in ["jobs", "status --json", "models", "man", "completions bash"] {
        assert_eq!(succeeds(into_closed_pipe(&mut cli(quiet))), "");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn output_that_is_lost_is_reported_after_the_work_is_done() {
    let server = Server::with_file("", "");
    std::fs::write(server.path("a.txt"), "text").unwrap();
    let full_disk = std::fs::File::create("/dev/full").unwrap();
    let mut print = server.cli(&["print", "a.txt", "a.txt"]);
    fails(print.stdout(full_disk), "cannot write to standard output");
    server.ends(2, "completed");
}

#[test]
fn a_reload_applies_wholly_or_not_at_all_and_waits_for_a_taken_port() {
    let server = Server::with_file("", "");
    let before = std::fs::read_to_string(server.path("dotline.toml")).unwrap();
    let with_till = before + &printer("till", "escpos-58", "file:till.bin");
    let printers = || server.get("printers").as_array().unwrap().len();
    let rewrite = |text: String| std::fs::write(server.path("dotline.toml"), text).unwrap();

    rewrite(format!(
        "tls-certificate = 'none.pem'\ntls-key = 'none.pem'\n{with_till}"
    ));
    until("the complaint", || server.log().contains("none.pem"));
    assert_eq!(printers(), 1);

    let other_program = std::net::TcpListener::bind(("127.0.0.1", reserve_port())).unwrap();
    let address = other_program.local_addr().unwrap();
    rewrite(format!("{with_till}raw-port = {}\n", address.port()));
    until("the complaint", || server.log().contains("tried again"));
    assert_eq!(printers(), 1);

    drop(other_program);
    until("the reload", || server.log().contains("is reloaded"));
    assert_eq!(printers(), 2);
    std::net::TcpStream::connect(address).unwrap();
    assert_eq!(server.log().matches("tried again").count(), 1);
}

#[test]
fn the_log_names_each_entrys_request_and_job_and_no_password() {
    let server = Server::with_file("", "");
    std::fs::write(server.path("a.pdf"), sample("prices-locked.pdf")).unwrap();
    let password = "document-password=Open Sesame";
    succeeds(&mut server.cli(&["print", "a.pdf", "--wait", "-o", password]));
    until("the last entry", || server.log().contains("\"completed\""));
    let log = server.log();
    let entry = |message: &str| {
        let parse = |text| serde_json::from_str::<serde_json::Value>(text).unwrap();
        let mut entries = log.lines().map(parse);
        entries.find(|entry| entry["message"] == message).unwrap()
    };
    let request = &entry("accepted")["spans"][0];
    assert_eq!(request["path"], "/api/v1/printers/panel/jobs");
    let job = serde_json::json!({"name": "job", "id": 1, "printer": "panel"});
    for message in ["accepted", "printing", "completed"] {
        assert_eq!(entry(message)["span"], job, "{message}");
    }
    let listed = succeeds(&mut server.cli(&["jobs", "--json"]));
    assert!(!(log.clone() + &listed).contains("Sesame"));
}

#[test]
fn a_name_cannot_turn_the_terminals_line_round_and_a_short_password_gets_a_warning() {
    let server = Server::with_file("", "");
    server.print("hold=true&name=a%E2%80%AEfdp.exe&user=%E2%81%A7b", b"one");
    let list = succeeds(&mut server.cli(&["jobs"]));
    assert!(list.is_ascii() && list.contains("a fdp.exe"), "{list:?}");
    for (password, warns) in [("störe 7", true), ("störe 78", false)] {
        std::fs::write(server.path("password"), password).unwrap();
        let input = std::fs::File::open(server.path("password")).unwrap();
        let mut command = server.cli(&["password", "admin", "--state-dir", "state"]);
        let said = succeeds(command.stdin(input));
        assert_eq!(said.contains("fewer than 8 characters"), warns, "{said}");
    }
}
