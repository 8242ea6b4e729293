use std::path::Path;

use super::file::{TextFile, without_printer};
use super::*;

const PANEL: &str = "# Cold store\nlisten = \"0.0.0.0:631\"\nstate-dir = \"jobs\"\n\n[printers.panel]\n\
                     model = \"ipp144\" # by the door\ndevice = \"serial:/dev/ttyUSB0?baud=38400&flow=hard\"\n\
                     address = 3\nlocation = \"Kühlraum\"\noptions = { packing = \"plain\", feed = 2.5 }\n";

fn parse(text: &str) -> Result<Settings, section::Mistake> {
    Settings::parse(text, Path::new("/etc/dotline/dotline.toml"))
}

#[test]
fn the_keys_reach_the_server_and_the_spooler() {
    let settings = parse(&format!(
        "allow = ['10.1.0.0/16', '::2']\n{PANEL}[limits]\npaper-metres = 2\n"
    ))
    .unwrap();
    let printer = &settings.spooler.printers[0];
    assert_eq!(settings.server.listen.to_string(), "0.0.0.0:631");
    assert_eq!(
        format!("{:?}", settings.server.allow.unwrap()),
        "[10.1.0.0/16, ::2/128]"
    );
    assert_eq!(settings.spooler.state_dir, Path::new("/etc/dotline/jobs"));
    assert_eq!(settings.spooler.limits.paper_metres, 2.0);
    assert_eq!(
        format!("{:?}", printer.options),
        r#"{"address": "3", "feed": "2.5", "packing": "plain"}"#
    );
    assert_eq!(printer.location.as_deref(), Some("Kühlraum"));
}

#[test]
fn origins_mopria_and_the_spool_limit_have_defaults_and_can_be_set() {
    let plain = parse("").unwrap();
    assert_eq!(
        (
            plain.spooler.spool_mib,
            plain.server.allow_origins,
            plain.server.announce_mopria
        ),
        (1024, Vec::new(), false)
    );
    let text =
        "allow-origins = ['https://shop.example']\nannounce-mopria = true\nlimits.spool-mib = 5";
    let settings = parse(text).unwrap();
    let extra = settings.server;
    assert_eq!(
        extra.allow_origins,
        ["https://shop.example".parse().unwrap()]
    );
    assert_eq!(
        (extra.announce_mopria, settings.spooler.spool_mib),
        (true, 5)
    );
    for wrong in ["allow-origins = '*'", "limits.spool-mib = 0"] {
        assert_eq!(parse(&format!("\n{wrong}")).err().unwrap().line, 2);
    }
}

#[test]
fn a_file_from_notepad_reads_the_same_and_is_written_back_the_same() {
    let marked = format!("\u{feff}{}", PANEL.replace('\n', "\r\n"));
    let wide = |text: &str, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<_>>()
    };
    let forms = [
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(PANEL, u16::to_le_bytes),
    ];
    for bytes in forms.into_iter().chain([marked.into_bytes()]) {
        let file = TextFile::decode(&bytes).unwrap();
        assert_eq!((file.text.as_str(), file.encode()), (PANEL, bytes));
    }
    assert_eq!(
        TextFile::decode(b"a = 1\nlocation = 'K\xfchl'")
            .err()
            .unwrap()
            .line,
        2
    );
}

#[test]
fn a_mistake_has_its_line_and_its_remedy() {
    for (right, wrong, line, words) in [
        ("listen", "lisen", 2, "did you mean `listen`?"),
        ("\"jobs\"", r#""C:\ProgramData\jobs""#, 3, "backslash"),
        ("\"jobs\"", r#""C:\temp\new""#, 3, "backslash"),
        ("\"jobs\"", "“jobs”", 3, "typographic quotes"),
        (
            "state-dir = \"jobs\"",
            "admin-password = \"secret\"",
            3,
            "dotline password admin",
        ),
        (
            "[printers.panel]",
            "[printer.panel]",
            5,
            "did you mean `printers`?",
        ),
        ("model = \"ipp144\"", "", 5, "needs a model"),
        ("\"ipp144\"", "\"ipp14\"", 6, "did you mean `ipp144`?"),
        ("38400", "115200", 7, "has no baud 115200"),
        ("flow=hard", "bits=7&parity=even", 7, "needs 8 data bits"),
        ("address = 3", "address = 32", 8, "31"),
        ("address = 3", "address = \"three\"", 8, "whole number"),
        ("address = 3", "listen = \"::1\"", 8, "belongs above"),
        ("packing =", "pakcing =", 10, "did you mean `packing`?"),
    ] {
        let mistake = parse(&PANEL.replacen(right, wrong, 1)).err().expect(wrong);
        assert!(
            mistake.line == line && mistake.problem.contains(words),
            "{wrong}: {mistake:?}"
        );
    }
}

#[test]
fn removing_a_printer_keeps_the_comments_and_the_others() {
    let other = "# Shop\n[printers.till]\nmodel = 'escpos-80'\ndevice = 'virtual:'\n";
    let text = format!(
        "{other}# no knife\n[printers.till.options]\ncut = false\n{}",
        &PANEL[PANEL.find('[').unwrap()..]
    );
    let left = without_printer(&text, "till").unwrap();
    assert_eq!(
        left,
        format!("# Shop\n# no knife\n{}", &PANEL[PANEL.find('[').unwrap()..])
    );
    assert!(
        without_printer(&text, "tilt")
            .unwrap_err()
            .to_string()
            .contains("did you mean `till`?")
    );
}

#[test]
fn the_packaged_file_is_valid_with_its_examples_switched_on() {
    let packaged = include_str!("../../packaging/dotline.toml");
    assert!(parse(packaged).unwrap().spooler.printers.is_empty());
    let is_example = |line: &&str| line.starts_with('#') && !line.starts_with("# ");
    let examples: Vec<&str> = packaged
        .lines()
        .filter(is_example)
        .map(|line| &line[1..])
        .collect();
    assert_eq!(
        parse(&examples.join("\n")).unwrap().spooler.printers.len(),
        1
    );
}
