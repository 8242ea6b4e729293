//! The header and the footer.

use base64::Engine;

use super::native::{Job, job, job_with, typing_models};
use super::*;
use crate::JobFacts;

const FRAME: [(&str, &str); 2] = [("header", "Shop {job} {name}"), ("footer", "End {time}")];

fn framed(model: &str, document: &[u8], name: &str, options: &[(&str, &str)]) -> Job {
    let facts = JobFacts {
        job: "7".into(),
        time: "09:30:00".into(),
        name: name.into(),
        ..JobFacts::default()
    };
    let options = Options::parse(FRAME.iter().chain(options).copied()).unwrap();
    job_with(model, document, options.with_facts(facts)).unwrap()
}

fn inked_rows(job: &Job) -> Vec<Vec<u8>> {
    let rows = (0..job.paper.height()).map(|y| job.paper.row(y));
    rows.filter(|row| row.iter().any(|&dots| dots != 0))
        .collect()
}

#[test]
fn each_copy_has_both_and_no_further_page() {
    for model in typing_models() {
        let job = framed(model, b"one\x0ctwo\x0c", "A", &[("copies", "2")]);
        let copy = ["Shop 7 A", "one", "two", "End 09:30:00"];
        assert_eq!(job.lines(), [copy, copy].concat(), "{model}");
        assert_eq!(job.summary.pages, 4, "{model}");
    }
    assert_eq!(framed("ipp144", b" \n", "A", &[]).summary.bytes, 0);
}

#[test]
fn a_name_stays_text() {
    for name in [
        "# big **bold** `x`",
        "![a](data:image/png;base64,AAAA)",
        "<b>x</b> [a](b) &amp; \\*",
        "{time} | --- |",
    ] {
        let job = framed("escpos-80", b"x", name, &[]);
        assert_eq!(job.lines()[0], format!("Shop 7 {name}"));
        assert_eq!(job.summary.warnings, [""; 0]);
    }
    let job = framed("escpos-80", b"x", "a\u{202e}b\n\x1bc", &[]);
    assert_eq!(job.lines()[0], "Shop 7 ab  c");
    let escaped = framed("escpos-80", b"x", "A", &[("header", r"\{name} {other}")]);
    assert_eq!(escaped.lines()[0], "{name} {other}");
}

#[test]
fn a_picture_keeps_its_dots_between_them_also_upside_down() {
    let logo = files::corpus("logo-1bit.bmp");
    for turn in ["portrait", "reverse-portrait"] {
        let turn = ("orientation-requested", turn);
        let drawn = |text: &str| {
            let options = [turn, ("text", "graphics"), ("markup", "markdown")];
            inked_rows(&job("ipp144", text.as_bytes(), &options))
        };
        let picture = inked_rows(&job("ipp144", &logo, &[turn]));
        let mut parts = [drawn("Shop 7 A"), picture, drawn("End 09:30:00")];
        if turn.1 != "portrait" {
            parts.reverse();
        }
        assert!(inked_rows(&framed("ipp144", &logo, "A", &[turn])) == parts.concat());
    }
}

#[test]
fn neither_a_logo_nor_a_name_stops_a_job_on_a_line_without_graphics() {
    let logo = base64::engine::general_purpose::STANDARD.encode(files::corpus("logo-1bit.bmp"));
    let header = format!("![](data:image/bmp;base64,{logo})\n{{name}}");
    let options = [("data-bits", "7"), ("text", "native"), ("header", &header)];
    let job = framed("ipp144", b"x", "Café 漢", &options);
    assert_eq!(job.lines(), ["Cafe ?", "x", "End 09:30:00"]);
    assert_eq!(job.summary.warnings, [Warning::PicturesLeftOut.to_string()]);
}

#[test]
fn each_receipt_of_a_till_has_both_before_its_cut() {
    let xml = "<epos-print xmlns='http://www.epson-pos.com/schemas/2011/03/epos-print'>\
               <text>one&#10;</text><feed line='3'/><cut/><text>two&#10;</text><cut/><pulse/>\
               </epos-print>";
    let job = framed("escpos-80", xml.as_bytes(), "A", &[]);
    let (header, footer) = ("Shop 7 A", "End 09:30:00");
    assert_eq!(job.lines(), [header, "one", footer, header, "two", footer]);
    assert_eq!(job.summary.pages, 2);
}
