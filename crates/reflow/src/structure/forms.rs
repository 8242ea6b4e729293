//! Finds boxed forms, whose rows each have their own boxes, and keeps them whole.

use kurbo::Rect;

use super::table::{self, is_subset_either_way};
use crate::geometry::{Span, bounds, cover, gaps, quantile};
use crate::measures::WORD_LETTERS;
use crate::segment::items::Item;
use crate::segment::sheet::Sheet;

/// A form changes its boxes from row to row at least this often. An invoice may stack two or three
/// tables.
const LEAST_CHANGES: usize = 4;
/// The rows of a form are at most this many text heights apart.
const ROW_GAP: f64 = 3.5;

/// A row of a form has at least this many borders. With two it is a frame.
const LEAST_BORDERS: usize = 3;
/// This share of a form's texts are its small captions, which must be legible too.
const CAPTIONS: f64 = 0.45;

/// Rows of boxes that follow one another.
struct Stack {
    area: Rect,
    /// The x of each border in its last row.
    borders: Vec<f64>,
    changes: usize,
}

/// Replaces the items of each form with one figure.
pub fn gather(sheet: &Sheet, items: &mut Vec<Item>) {
    let height = sheet.text_height;
    let horizontals = sheet
        .rules
        .iter()
        .filter(|rule| rule.is_horizontal())
        .map(|rule| Span::down(rule.area));
    let mut stacks: Vec<Stack> = Vec::new();
    for row in gaps(&cover(horizontals, height)) {
        let borders: Vec<Rect> = sheet.rules_through(row).collect();
        let Some(extent) =
            bounds(borders.iter().copied()).filter(|_| borders.len() >= LEAST_BORDERS)
        else {
            continue;
        };
        let area = Rect {
            y0: row.start,
            y1: row.end,
            ..extent
        };
        let borders: Vec<f64> = borders.iter().map(|border| border.center().x).collect();
        match stacks.last_mut() {
            Some(stack) if area.y0 - stack.area.y1 <= ROW_GAP * height => {
                stack.changes +=
                    usize::from(!is_subset_either_way(sheet, &stack.borders, &borders));
                (stack.area, stack.borders) = (stack.area.union(area), borders);
            }
            _ => stacks.push(Stack {
                area,
                borders,
                changes: 0,
            }),
        }
    }
    for stack in stacks.iter().filter(|stack| stack.changes >= LEAST_CHANGES) {
        let mut inside: Vec<Item> = Vec::new();
        let mut rows = Span::down(stack.area);
        while let Some(index) = items.iter().position(|item| item.core.overlaps(rows)) {
            rows = rows.union(items[index].core);
            inside.push(items.swap_remove(index));
        }
        // The captions of the boxes are smaller than what is written in them, and must be legible
        // too.
        let texts = inside
            .iter()
            .filter(|item| item.components.len() >= WORD_LETTERS);
        let text_height =
            quantile(texts.map(|item| item.core.length()), CAPTIONS).unwrap_or(height);
        if !inside.is_empty() {
            items.push(Item::from(table::whole(
                sheet,
                &inside,
                None,
                Vec::new(),
                text_height,
            )));
        }
    }
}
