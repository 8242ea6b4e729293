//! Rendered jobs for the simulation, each with the paper that it should give.

use std::path::Path;

use dotline_emulator::Paper;
use dotline_raster::{Limits, Source, Summary};

use crate::link::emulator_setup;
use crate::{JobKind, OptionMap, PrinterConfig, segment_file};

pub type Rows = Vec<Vec<u8>>;

pub struct Sample {
    pub kind: JobKind,
    pub options: OptionMap,
    pub summary: Summary,
    pub segment_file: Vec<u8>,
    /// Each page, from its first ink to its last.
    pub pages: Vec<Rows>,
}

pub fn rows(paper: &Paper) -> Rows {
    (0..paper.height()).map(|y| paper.row(y)).collect()
}

pub fn has_ink(row: &[u8]) -> bool {
    row.iter().any(|&dots| dots != 0)
}

/// Noise, which holds every byte that could be taken for a command, with blank rows and narrow
/// parts between.
fn picture(width: usize, bytes: usize, random: &mut fastrand::Rng) -> Vec<u8> {
    let (stride, height) = (width / 8, bytes / (width / 8) + 2);
    let mut file = format!("P4\n{width} {height}\n").into_bytes();
    let mut inked = stride;
    for y in 0..height {
        if y % 30 == 29 {
            inked = [0, 4, stride, stride][random.usize(..4)];
        }
        file.extend((0..stride).map(|x| if x < inked { random.u8(..) } else { 0 }));
    }
    file
}

fn text(random: &mut fastrand::Rng) -> Vec<u8> {
    let text_line = |_| {
        (0..20)
            .map(|_| random.alphanumeric() as u8)
            .chain([b'\n'])
            .collect::<Vec<_>>()
    };
    (0..12).flat_map(text_line).collect()
}

/// A receipt from a till that asks its own questions, and writes to its customer display at the
/// end. The emulator answers all of them but the last two.
fn raw_receipt(random: &mut fastrand::Rng) -> Vec<u8> {
    const QUESTIONS: [&[u8]; 9] = [
        b"\x1dr\x01",
        b"\x1dr2",
        b"\x1bv",
        b"\x1dI\x01",
        b"\x1dIC",
        b"\x1da\x0f",
        b"\x10\x04\x01",
        b"\x1dr\x04",
        b"\x10\x04\x07\x00",
    ];
    let mut bytes = b"\x1b@".to_vec();
    for _ in 0..3 {
        bytes.extend(random.choice(QUESTIONS).unwrap());
        bytes.extend(text(random));
    }
    bytes.extend(b"\x1bd\x09\x1b=\x02");
    bytes
}

impl Sample {
    /// One page, which is a raw job.
    pub fn raw(printer: &PrinterConfig, folder: &Path, random: &mut fastrand::Rng) -> Self {
        let path = folder.join("raw");
        std::fs::write(&path, raw_receipt(random)).unwrap();
        Self::of(printer, Source::Raw(vec![path]), OptionMap::new())
    }

    /// Two pages, of a kind that depends on `number`. Three samples overfill the printer's buffer.
    pub fn new(
        printer: &PrinterConfig,
        number: usize,
        folder: &Path,
        random: &mut fastrand::Rng,
    ) -> Self {
        let packing = ["compact", "plain"][number % 2];
        let options = OptionMap::from([("packing".into(), packing.into())]);
        let recipe = printer.recipe(&options);
        let (model, resolved) = recipe.resolve().unwrap();
        // An addressed FT190 draws with 240 coarse dots.
        let is_coarse = model.id == "ft190" && resolved.address().is_some();
        let width = if is_coarse { 240 } else { model.head.dots };
        let paths = [1, 2].map(|page| folder.join(format!("page-{page}")));
        for path in &paths {
            let is_text = number % 3 == 2 && model.id != "ipp144-escp2";
            let bytes = if is_text {
                text(random)
            } else {
                picture(width, model.buffer_bytes / 3, random)
            };
            std::fs::write(path, bytes).unwrap();
        }
        Self::of(printer, Source::Documents(paths.into()), options)
    }

    fn of(printer: &PrinterConfig, source: Source, options: OptionMap) -> Self {
        let recipe = printer.recipe(&options);
        let (model, resolved) = recipe.resolve().unwrap();
        let (mut segment_file, mut page_bytes) = (Vec::new(), [const { Vec::new() }; 3]);
        let mut keep = |segment: dotline_raster::Segment| {
            page_bytes[segment.page as usize].extend(&segment.bytes);
            segment_file::write(&mut segment_file, &segment)
        };
        let summary =
            dotline_raster::render(&source, model, &resolved, &Limits::default(), &mut keep);
        let page = |bytes: &Vec<u8>| {
            let (bytes, settings) = (
                [&page_bytes[0][..], bytes].concat(),
                emulator_setup(&resolved).0,
            );
            let rows = rows(
                &dotline_emulator::decode(model.id, &settings, &bytes)
                    .unwrap()
                    .0,
            );
            let first = rows.iter().position(|row| has_ink(row)).unwrap();
            rows[first..=rows.iter().rposition(|row| has_ink(row)).unwrap()].to_vec()
        };
        let summary = summary.unwrap();
        Self {
            kind: match source {
                Source::Raw(_) => JobKind::Raw,
                _ => JobKind::Document,
            },
            options,
            pages: page_bytes[1..=summary.pages as usize]
                .iter()
                .map(page)
                .collect(),
            summary,
            segment_file,
        }
    }
}
