//! Tells what layout did with each page of a job, and why.

use std::fmt::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use dotline_reflow::{Glyph, Region, Step};
use hayro::kurbo::Size;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::document::report::Report;
use crate::document::{Document, original};
use crate::read::Job;

/// So many characters of a region's text are quoted.
const QUOTED: usize = 32;
/// An SVG shows this many pages, with so many millimetres above each for its verdict.
const MOST_DRAWN_PAGES: usize = 20;
const HEADING_MM: f64 = 10.0;

/// The form in which [`render_explained`](super::render_explained) tells of layout's decisions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Explanation {
    /// A line for each page and each region, with nothing of the document's text.
    Log,
    /// Like `Log`, plus the first words of each region where a PDF provides them.
    Text,
    /// The regions, drawn over the first twenty pages.
    Svg,
}

pub(super) fn write(
    form: Explanation,
    documents: &[Document],
    reports: &[Vec<Report>],
    job: Job,
) -> Result<String, Error> {
    let (mut out, mut size, mut drawn) = (String::new(), Size::ZERO, 0);
    for (document, reports) in documents.iter().zip(reports) {
        let mut pages: Vec<&Report> = reports.iter().collect();
        if form == Explanation::Log {
            pages.iter().for_each(|page| out += &lines(page, &[]));
            continue;
        }
        if form == Explanation::Svg {
            pages.truncate(MOST_DRAWN_PAGES - drawn);
            drawn += pages.len();
        }
        let mut rest = pages.iter();
        document.revisit(&pages, job, &mut |page| {
            let Some(report) = rest.next() else {
                return Ok(());
            };
            if form == Explanation::Text {
                out += &lines(report, &page.glyphs());
            } else {
                let own = page.survey()?.size;
                out += &overlay(report, &original::png(page)?, own, size.height + HEADING_MM);
                size = Size::new(
                    size.width.max(own.width),
                    size.height + HEADING_MM + own.height,
                );
            }
            Ok(())
        })?;
    }
    let all: usize = reports.iter().map(Vec::len).sum();
    let remark = match form {
        Explanation::Log => String::new(),
        _ if all == 0 => {
            "No page was laid out: the document is a text, or no page was chosen.".into()
        }
        Explanation::Svg if all > drawn => format!(
            "{} more pages are not shown; choose them with page-ranges.",
            all - drawn
        ),
        _ => String::new(),
    };
    if form != Explanation::Svg {
        return Ok(if remark.is_empty() {
            out
        } else {
            remark + "\n"
        });
    }
    let (width, height) = (size.width.max(160.0), size.height + HEADING_MM);
    Ok(format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width:.1}mm' height='{height:.1}mm' \
         viewBox='0 0 {width:.1} {height:.1}' font-family='sans-serif' font-size='3.5'>\n\
         <rect width='100%' height='100%' fill='#ddd'/>\n{out}<text x='2' y='{:.1}'>{remark}</text>\n</svg>\n",
        height - 3.0
    ))
}

fn lines(report: &Report, glyphs: &[Glyph]) -> String {
    let mut lines = format!("Page {} {}.\n", report.number, report.verdict);
    for (number, region) in (1..).zip(&report.regions) {
        let _ = writeln!(lines, "{number:>3}. {region}{}", quotation(region, glyphs));
    }
    lines
}

/// The first words in a region, in the order in which they are drawn.
fn quotation(region: &Region, glyphs: &[Glyph]) -> String {
    let mut text = String::new();
    for glyph in glyphs
        .iter()
        .filter(|glyph| region.area.contains(glyph.area.center()))
    {
        if text.chars().count() >= QUOTED {
            text += "...";
            break;
        }
        if let Some(characters) = glyph.characters {
            text.extend(glyph.follows_space.then_some(' '));
            text.extend(characters.into_iter().filter(|&c| c != '\0'));
        }
    }
    match text.trim() {
        text if text.is_empty() || region.step == Step::Stacked => String::new(),
        text => format!(" {text:?}"),
    }
}

/// A page of this size under its regions, at `top`.
fn overlay(report: &Report, png: &[u8], size: Size, top: f64) -> String {
    let mut svg = format!(
        "<g transform='translate(0 {top:.1})'><text x='2' y='-3'>Page {} {}.</text>\n\
         <image width='{:.1}' height='{:.1}' preserveAspectRatio='none' href='data:image/png;base64,{}'/>\n",
        report.number,
        report.verdict,
        size.width,
        size.height,
        BASE64_STANDARD.encode(png)
    );
    for (number, region) in (1..).zip(&report.regions) {
        svg += &region.svg(number);
    }
    svg + "</g>\n"
}
