//! Finds the shading and the colours that single some text out.
//!
//! Shading is dropped only where it is the same for a heading, a whole column or every other row.

use kurbo::Rect;

use crate::geometry::{bounds, median, share};
use crate::image::paper::tolerance;
use crate::measures::{CLEAR_MAJORITY, SOLID};
use crate::page::scan::Shade;
use crate::page::{Block, Cell, Row, Table, Word};
use crate::segment::sheet::Sheet;

/// Text whose darkest grey differs by this much from that of its column has another colour.
const OTHER_COLOUR: f64 = 40.0;
/// What is usual in a column shows only with this many cells.
const LEAST_CELLS: usize = 3;
/// The shorter side of a sample in a key, in text heights, from a small square to a cell.
const SAMPLE_SIDE: std::ops::Range<f64> = 0.6..3.0;

/// The areas are in the scan as it is. Coloured text has the grey 0.
pub fn find(sheet: &Sheet, blocks: &[Block]) -> Vec<Shade> {
    let mut found = Vec::new();
    for block in blocks {
        match block {
            Block::Table(table) => in_table(sheet, table, &mut found),
            Block::Paragraph(paragraph) => in_paragraph(sheet, &paragraph.words, &mut found),
            _ => {}
        }
    }
    for shade in &mut found {
        shade.area = sheet.turn.inverse().apply(shade.area);
    }
    found.extend(samples(sheet, &found));
    found
}

/// Words on shading are marked if others of their paragraph are not.
fn in_paragraph(sheet: &Sheet, words: &[Word], found: &mut Vec<Shade>) {
    let words = Vec::from_iter(words.iter().map(|word| (word, sheet.ground(word.area))));
    if words.iter().all(|&(_, ground)| ground != 0) {
        return;
    }
    for line in words.chunk_by(|a, b| a.1 == b.1 && a.0.baseline == b.0.baseline) {
        let area = bounds(line.iter().map(|(word, _)| word.area)).unwrap_or_default();
        let grey = line[0].1;
        found.extend((grey != 0).then_some(Shade { area, grey }));
    }
}

/// The text of a cell.
struct Text {
    column: usize,
    area: Rect,
    ground: u8,
    darkest: Option<f64>,
}

fn in_table(sheet: &Sheet, table: &Table, found: &mut Vec<Shade>) {
    let texts = |row: &Row| {
        row.cells
            .iter()
            .filter_map(|cell| text(sheet, cell))
            .collect()
    };
    let mut rows: Vec<Vec<Text>> = table.rows[table.header..].iter().map(texts).collect();
    // The title of a section has one cell.
    let columns = table.aligns.len();
    let is_item = |row: &Vec<Text>| row.len() > 1 && 2 * row.len() >= columns;
    let grounds: Vec<Option<u8>> = rows
        .iter()
        .filter(|row| is_item(row))
        .map(|row| common_ground(row))
        .collect();
    let all_stripes = stripes(&Vec::from_iter(rows.iter().map(|row| common_ground(row))));
    rows.retain(is_item);
    let mut usual = Vec::new();
    for column in 0..columns {
        let own: Vec<&Text> = rows
            .iter()
            .flatten()
            .filter(|text| text.column == column)
            .collect();
        let ground = median(own.iter().map(|text| f64::from(text.ground))).unwrap_or(0.0) as u8;
        let is_even = share(&own, |text| is_alike(sheet, text.ground, ground)) > 0.5
            && own.iter().all(|text| text.ground != 0);
        let darkest =
            median(own.iter().filter_map(|text| text.darkest)).filter(|_| own.len() >= LEAST_CELLS);
        usual.push((if is_even { ground } else { 0 }, darkest));
    }
    let stripe = stripes(&grounds).or(all_stripes);
    for (number, row) in rows.iter().enumerate() {
        // A total, or a heading that was not known as one, may differ as a whole.
        let is_at_end = number + 1 == rows.len() || (number == 0 && table.header == 0);
        let is_plain = |text: &Text| {
            let is_in_stripe = stripe.is_some_and(|grey| is_alike(sheet, grey, text.ground));
            text.ground == 0
                || is_in_stripe
                || is_alike(sheet, text.ground, usual[text.column].0)
                || (is_at_end && grounds[number].is_some())
        };
        let is_coloured = |text: &Text| {
            let greys = usual[text.column].1.zip(text.darkest);
            text.ground == 0 && greys.is_some_and(|(usual, own)| (usual - own).abs() > OTHER_COLOUR)
        };
        for text in row {
            if !is_plain(text) || (is_coloured(text) && !is_at_end && !sheet.scan.is_noisy) {
                found.push(Shade {
                    area: text.area,
                    grey: text.ground,
                });
            }
        }
    }
}

fn text(sheet: &Sheet, cell: &Cell) -> Option<Text> {
    let (mut areas, mut inked) = (Vec::new(), Vec::new());
    for block in &cell.blocks {
        if let Block::Paragraph(paragraph) = block {
            areas.push(block.area());
            let components = paragraph.words.iter().flat_map(Word::components);
            inked.extend(components.map(|&id| sheet.scan.components[id].area));
        }
    }
    let area = bounds(areas)?;
    let ink = sheet
        .scan
        .ink
        .crop(sheet.turn.inverse().apply(area).expand());
    // A dash, a dot or an empty blank is too thin to show its colour.
    let is_thin = bounds(inked)?.size().min_side() < sheet.text_height / 2.0;
    Some(Text {
        column: cell.columns.start,
        area,
        ground: sheet.ground(area),
        darkest: ink
            .greys
            .iter()
            .max()
            .filter(|_| !is_thin)
            .map(|&grey| grey.into()),
    })
}

fn is_alike(sheet: &Sheet, a: u8, b: u8) -> bool {
    a.abs_diff(b) <= tolerance(sheet.scan.is_noisy)
}

fn common_ground(row: &[Text]) -> Option<u8> {
    let ground = row.last()?.ground;
    (ground != 0 && share(row, |text| text.ground == ground) > 0.5).then_some(ground)
}

/// The grey that every other row has, or every other group of rows.
fn stripes(grounds: &[Option<u8>]) -> Option<u8> {
    grounds.iter().flatten().copied().find(|&grey| {
        let has = |ground: &Option<u8>| *ground == Some(grey);
        let longest =
            |runs: &mut dyn Iterator<Item = &[Option<u8>]>| runs.map(<[_]>::len).max().unwrap_or(0);
        let (shaded, bare) = (
            longest(&mut grounds.split(|it| !has(it))),
            longest(&mut grounds.split(has)),
        );
        bare <= shaded + usize::from(share(grounds, has) > 1.0 - CLEAR_MAJORITY)
    })
}

/// The samples in a key: solid shapes that have the grey of a highlight.
fn samples(sheet: &Sheet, found: &[Shade]) -> Vec<Shade> {
    let mut samples = Vec::new();
    for component in sheet.scan.components.iter().filter(|_| !found.is_empty()) {
        let (area, side) = (
            component.area,
            component.area.size().min_side() / sheet.text_height,
        );
        let grey = sheet.scan.ink.grey_at(area.center()).unwrap_or(0);
        if SAMPLE_SIDE.contains(&side)
            && component.density() > SOLID
            && found
                .iter()
                .any(|shade| shade.grey != 0 && is_alike(sheet, shade.grey, grey))
        {
            samples.push(Shade { area, grey });
        }
    }
    samples
}
