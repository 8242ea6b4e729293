//! What ESC/POS printers have beside their dots: heads of several widths, a knife, a cash drawer
//! and a buzzer.

use ::ipp::model::DelimiterTag::UnsupportedAttributes;
use dotline_emulator::{Hardware, Paper, Settings};

use crate::harness::documents::{strip_pdf, wire_bytes};
use crate::harness::ipp::*;
use crate::harness::*;

const MODELS: [&str; 3] = ["escpos-80", "escpos-58", "escpos-180dpi"];
const TWO_PAGES: &[u8] = b"One\x0cTwo";

#[track_caller]
fn decoded(model: &str, hardware: Hardware, bytes: &[u8]) -> Paper {
    let (paper, faults) =
        dotline_emulator::decode_with(model, &Settings::default(), &hardware, bytes).unwrap();
    assert_eq!(faults, []);
    paper
}

#[track_caller]
fn printed(model: &str, options: &[&str], document: &[u8]) -> Paper {
    let bytes = wire_bytes(model, options, document);
    decoded(model, Hardware::default(), &bytes)
}

fn inked_rows(paper: &Paper) -> Vec<usize> {
    let has_ink = |&y: &usize| paper.row(y).iter().any(|&dots| dots != 0);
    (0..paper.height()).filter(has_ink).collect()
}

/// A server whose printer is a file, with `own` in its table.
fn till(own: &str) -> Server {
    Server::start(&(printer("panel", "escpos-80", "file:printer.bin") + own))
}

fn paper_of_till(server: &Server) -> Paper {
    decoded("escpos-80", Hardware::default(), &server.printed())
}

#[test]
fn a_full_width_picture_and_text_line_fit_every_head() {
    // Black at both edges, as a receipt has its items and its prices.
    let row = [&[0xff; 4][..], &[0; 112], &[0xff; 4]].concat();
    let picture = [&b"P4\n960 40\n"[..], &row.repeat(40)].concat();
    for (model, dots) in [
        ("escpos-180dpi", None),
        ("escpos-80", Some(512)),
        ("escpos-58", Some(360)),
        ("escpos-80", Some(832)),
    ] {
        let mut hardware = Hardware::default();
        hardware.dots = dots;
        let option = dots.map_or("copies=1".into(), |dots| format!("dots={dots}"));
        for more in ["packing=plain", "packing=compact", "print-quality=draft"] {
            let options = [&option, "packing=compact", "layout=page", more];
            let paper = decoded(model, hardware, &wire_bytes(model, &options, &picture));
            let row = paper.row(inked_rows(&paper)[4]);
            assert_eq!(paper.width(), dots.unwrap_or(512));
            assert_eq!((row[0], row[row.len() - 1]), (0xff, 0xff), "{options:?}");
        }
        let line = "x".repeat(dots.unwrap_or(512) / 12);
        let bytes = wire_bytes(model, &[&option], format!("{line}y").as_bytes());
        let paper = decoded(model, hardware, &bytes);
        assert_eq!(paper.text().take(2).collect::<Vec<_>>(), [&line, "y"]);
    }
}

#[test]
fn print_dialogs_are_told_the_margins_of_the_real_head() {
    for (own, margin) in [("", "400"), ("dots = 512", "800")] {
        let server = till(own);
        let attributes = server.ipp(Request::new(GET_PRINTER_ATTRIBUTES), b"");
        assert_eq!(attributes.text("media-left-margin-supported"), margin);
    }
}

#[test]
fn gaps_keep_their_height_whatever_the_motion_unit() {
    let black = [0xff; 8];
    let picture = [&b"P4\n64 43\n"[..], &black, &[0; 8 * 41], &black].concat();
    for model in ["escpos-80", "escpos-58"] {
        for packing in ["packing=plain", "packing=compact", "packing=bands"] {
            let rows = inked_rows(&printed(model, &[packing], &picture));
            assert_eq!(rows, [rows[0], rows[0] + 42], "{model} {packing}");
        }
    }
    let [plain, compact] = ["packing=plain", "packing=compact"]
        .map(|packing| inked_rows(&printed("escpos-180dpi", &[packing], &strip_pdf())));
    assert_eq!(plain, compact);
}

#[test]
fn accents_stay_accents_on_a_printer_that_starts_in_kanji_mode() {
    let mut clone = Hardware::default();
    clone.starts_in_kanji_mode = true;
    // The second line has to be drawn, and the third is in the printer's characters again.
    let text = "Crème brûlée\nSnow ☃\nGrößenänderung";
    for packing in ["packing=plain", "packing=compact"] {
        let bytes = wire_bytes("escpos-58", &[packing], text.as_bytes());
        let paper = decoded("escpos-58", clone, &bytes);
        let lines: Vec<_> = paper.text().filter(|line| !line.is_ascii()).collect();
        assert_eq!(lines, ["Crème brûlée", "Größenänderung"]);
    }
}

#[test]
fn a_reprint_does_not_open_the_drawer() {
    let server = till("raw = true\noptions = { drawer = 'after' }");
    for (pulses, query, document) in [(1, "", TWO_PAGES), (2, "raw=true", b"Raw\n\x1bp\0\x32\x32")]
    {
        let job = server.print(query, document);
        server.ends(job, "completed");
        let rows = paper_of_till(&server).height();
        let again = server.post(&format!("jobs/{job}/reprint"), b"")["id"].as_i64();
        server.ends(again.unwrap() as i32, "completed");
        let paper = paper_of_till(&server);
        assert!(paper.height() > rows);
        assert_eq!(paper.drawer_pulses(), pulses);
    }
}

#[test]
fn the_default_feed_brings_the_last_line_past_the_tear_bar() {
    for (model, row_mm, tear_bar_mm) in [
        ("escpos-80", 0.125, 29.0),
        ("escpos-180dpi", 25.4 / 180.0, 29.0),
        ("escpos-58", 0.125, 18.0),
    ] {
        for document in [b"Total 4.20".into(), strip_pdf()] {
            let paper = printed(model, &[], &document);
            let blank_rows = paper.height() - inked_rows(&paper).last().unwrap();
            assert!(blank_rows as f64 * row_mm > tear_bar_mm, "{model}");
        }
    }
}

#[test]
fn a_picture_cannot_open_the_drawer() {
    let picture = sample("opens-the-drawer.png");
    for model in MODELS {
        for packing in ["packing=plain", "packing=compact", "packing=bands"] {
            assert_eq!(printed(model, &[packing], &picture).drawer_pulses(), 0);
        }
    }
}

#[test]
fn the_drawer_and_the_buzzer_work_once_a_job_before_or_after_its_ink() {
    for (mode, moment) in [
        ("text=auto", "before"),
        ("text=auto", "after"),
        ("text=graphics", "before"),
        ("text=graphics", "after"),
    ] {
        let (drawer, beep) = (format!("drawer={moment}"), format!("beep={moment}"));
        let options = [mode, &drawer, &beep, "drawer-pin=5", "copies=2", "cut=true"];
        let bytes = wire_bytes("escpos-80", &options, TWO_PAGES);
        let paper = decoded("escpos-80", Hardware::default(), &bytes);
        let counts = [
            paper.drawer_pulses(),
            paper.pulses_on_pin_5(),
            paper.beeps(),
        ];
        assert_eq!(counts, [1; 3]);
        let pulse = bytes.windows(3).position(|bytes| bytes == b"\x1bp\x01");
        let so_far = decoded("escpos-80", Hardware::default(), &bytes[..pulse.unwrap()]);
        let expected = if moment == "before" {
            (0, 0)
        } else {
            (paper.height(), 2)
        };
        assert_eq!((so_far.height(), so_far.cuts()), expected);
    }
    let mut render = dotline(&["render", "--model", "ipp144", "--output", "-"]);
    render.arg(corpus("shift-note.txt"));
    fails(render.args(["-o", "drawer=after"]), "has no such setting");
}

#[test]
fn a_test_page_leaves_the_drawer_shut_and_an_administrator_can_open_it() {
    let server = till("options = { drawer = 'after' }");
    succeeds(&mut server.cli(&["test-page"]));
    server.ends(1, "completed");
    assert_eq!(paper_of_till(&server).drawer_pulses(), 0);
    succeeds(&mut server.cli(&["device", "open-drawer"]));
    assert_eq!(paper_of_till(&server).drawer_pulses(), 1);
}

#[test]
fn a_raw_job_keeps_its_own_pulses_unless_the_drawer_is_never_to_open() {
    // The second pulse lies across the end of the first 256 bytes.
    let raw = [
        b"\x1bp\0\x32\x32",
        &[b'x'; 253][..],
        b"\n\x10\x14\x01\0\x01",
    ]
    .concat();
    for (query, pulses) in [("", 2), ("&drawer=never", 0)] {
        let server = till("raw = true\noptions = { drawer = 'after' }");
        server.ends(server.print(&format!("raw=true{query}"), &raw), "completed");
        let paper = paper_of_till(&server);
        assert_eq!(paper.drawer_pulses(), pulses);
        assert_eq!(paper.text().collect::<String>().len(), 253);
    }
}

#[test]
fn the_knife_cuts_after_each_copy_or_each_page() {
    for mode in ["text=auto", "text=graphics"] {
        for (cut, cuts) in [("cut=false", 0), ("cut=true", 3), ("cut=page", 6)] {
            let paper = printed("escpos-58", &[mode, cut, "copies=3"], TWO_PAGES);
            assert_eq!(paper.cuts(), cuts, "{mode} {cut}");
        }
    }
}

#[test]
fn cutting_is_offered_and_taken_as_finishings() {
    let server = till("options = { cut = true }");
    let attributes = server.ipp(Request::new(GET_PRINTER_ATTRIBUTES), b"");
    says(attributes.text("finishings-supported"), "3, 60, 62, 11");
    assert_eq!(attributes.text("finishings-default"), "62");
    let job = || Request::new(PRINT_JOB).job_group();
    let as_collection = job().collection("finishings-col", |members| {
        let template = members.member("finishing-template");
        template.keyword("", "trim-after-pages")
    });
    let from_dialog = job().keyword("print-color-mode", "monochrome");
    let mut cuts = 0;
    for (request, reported, more_cuts) in [
        (job().enumeration("finishings", 60), "60", 2),
        (as_collection, "60", 2),
        (job().enumeration("finishings", 11), "62", 1),
        (job().enumeration("finishings", 3), "3", 0),
        (from_dialog.enumeration("finishings", 3), "62", 1),
    ] {
        let id = server.ipp(request, TWO_PAGES).is(status::OK).job();
        server.ends(id, "completed");
        cuts += more_cuts;
        assert_eq!(paper_of_till(&server).cuts(), cuts);
        let attributes = server.ipp(Request::for_job(GET_JOB_ATTRIBUTES, id), b"");
        assert_eq!(attributes.text("finishings"), reported);
    }
    let without_knife = Server::with_file("", "");
    let request = Request::new(VALIDATE_JOB).job_group();
    let answer = without_knife.ipp(request.enumeration("finishings", 60), b"");
    assert_eq!(answer.names(UnsupportedAttributes), ["finishings"]);
}

#[test]
fn a_drawn_line_keeps_its_last_character_where_the_dots_are_no_whole_bytes() {
    let ink = |line: String| {
        let paper = printed("escpos-80", &["dots=420", "text=graphics"], line.as_bytes());
        let rows = (0..paper.height()).flat_map(|y| paper.row(y));
        rows.map(u8::count_ones).sum::<u32>()
    };
    assert_eq!(ink("H".repeat(35)), 35 * ink("H".into()));
}

#[test]
fn a_line_of_seven_bits_is_sent_no_eighth() {
    let options = ["data-bits=7", "text=native", "packing=compact"];
    assert!(documents::wire_bytes("escpos-80", &options, b"Tea 2.50\n").is_ascii());
}
