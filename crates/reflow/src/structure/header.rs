//! Tells whether the first rows of a table are its header.

use kurbo::Rect;

use crate::geometry::{Span, median, share};
use crate::page::{Block, Cell, Row};
use crate::segment::items::Sheet;

/// The most rows of a header.
const MOST_HEADER_ROWS: usize = 5;

/// Where the header ends, if the first rows are one: they are words above numbers, or bold, or
/// alone above a rule.
pub fn header_end(sheet: &Sheet, rows: &[Row]) -> Option<f64> {
    if rows.len() < 4 {
        return None;
    }
    let looks: Vec<Looks> = rows.iter().map(|row| Looks::of(sheet, row)).collect();
    let body = &looks[looks.len() / 2..];
    let numbers = median(body.iter().map(|looks| looks.numbers))?;
    let weight = median(body.iter().map(|looks| looks.weight))?;
    let differs = |looks: &&Looks| {
        (numbers >= 0.4 && looks.numbers < 0.4 * numbers) || looks.weight > 1.25 * weight
    };
    let mut count = looks.iter().take_while(differs).count();
    let is_alone_above_rule =
        rows[1].has_rule_above && share(&rows[2..], |row| row.has_rule_above) < 0.5;
    if count == 0 && is_alone_above_rule {
        count = 1;
    }
    // The header ends at its last rule, since a bold row below that is the heading of a section.
    if let Some(ruled) = (1..=count.min(rows.len() - 1)).rfind(|&index| rows[index].has_rule_above)
    {
        count = ruled;
    }
    (1..=MOST_HEADER_ROWS.min(rows.len() / 2))
        .contains(&count)
        .then(|| {
            let between = Span::new(rows[count - 1].area.y1, rows[count].area.y0);
            let below_rule = sheet
                .rules_within(between)
                .map(|rule| rule.y1)
                .reduce(f64::max);
            below_rule
                .unwrap_or(between.middle())
                .min(between.end)
                .round()
        })
}

/// How the text of a row looks.
struct Looks {
    /// The share of its cells that have only tall components, as numbers do.
    numbers: f64,
    /// The thickness of its strokes.
    weight: f64,
}

impl Looks {
    fn of(sheet: &Sheet, row: &Row) -> Self {
        let marks_of = |cell: &Cell| -> Vec<usize> {
            let mut components = Vec::new();
            for block in &cell.blocks {
                if let Block::Paragraph(paragraph) = block {
                    components.extend(paragraph.words.iter().flat_map(|word| word.components()));
                }
            }
            components
        };
        let is_number = |cell: &Cell| {
            let letters = sheet.letters(&marks_of(cell));
            let tallest = letters.iter().map(Rect::height).fold(0.0, f64::max);
            share(&letters, |letter| letter.height() > 0.85 * tallest) > 0.8
        };
        let runs = row
            .cells
            .iter()
            .flat_map(marks_of)
            .flat_map(|id| &sheet.components[id].runs);
        let mut lengths: Vec<f64> = runs.map(|run| f64::from(run.length())).collect();
        // The long runs are horizontal strokes, which say nothing of the weight.
        lengths.retain(|&length| length < 0.4 * sheet.text_height);
        Self {
            numbers: share(&row.cells, is_number),
            weight: lengths.iter().sum::<f64>() / lengths.len().max(1) as f64,
        }
    }
}
