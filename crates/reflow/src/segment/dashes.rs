//! Finds dotted and dashed lines.

use std::collections::HashSet;

use kurbo::Rect;

use super::rules::{LEAST_LENGTH, Rule, Style};
use crate::geometry::{Turn, bounds};
use crate::image::components::Component;
use crate::measures::STOP;
use crate::nearby::{Groups, Nearby};

/// A dotted line has at least this many dots or dashes.
const LEAST_DASHES: usize = 8;
/// Dashes of one line are at most this many text heights apart.
const WIDEST_GAP: f64 = 3.0;
/// A dash that is this many times as long as thick is no bullet.
const SLENDER: f64 = 3.0;

/// A stroke down the page that is this many text heights long may be the digit 1 or the letter I or i.
const STEM: std::ops::Range<f64> = 0.65..1.25;
/// A dash or a dot is at most this many text heights thick. A bullet is thicker.
const THICKEST: f64 = 0.36;
/// A dash or a dot is at least this many times as long as thick, which a comma is not.
const SHORTEST: f64 = 0.6;
/// A dash or a dot inks more than this share of its rectangle. A quotation mark inks less.
const LEAST_INK: f64 = 0.6;
/// The gap after a dash is at most this many times its length.
const GAP_TO_A_DASH: f64 = 1.3;
/// The gap after a dot is at most this many text heights, as in a leader.
const DOT_GAP: f64 = 0.95;
/// A dotted line has no more dots within this many times its thickness.
const CLEARANCE: f64 = 1.5;

/// Takes dotted and dashed lines out of `components`, the dots that lead to a price among them.
pub fn take(components: &mut Vec<Component>, text_height: f64) -> Vec<Rule> {
    let mut rules = Vec::new();
    for turn in [Turn::None, Turn::Clockwise] {
        let areas: Vec<Rect> = components
            .iter()
            .map(|component| turn.apply(component.area))
            .collect();
        let nearby = Nearby::new(areas.clone());
        let is_dash = |index: usize| {
            let area = areas[index];
            // A column of the digit 1 or the letter I or i is no line.
            let is_letter_sized =
                turn != Turn::None && STEM.contains(&(area.width() / text_height));
            // A small dot has too few pixels to show its shape.
            let is_shaped = area.size().max_side() < STOP * text_height
                || (area.width() >= SHORTEST * area.height()
                    && components[index].density() > LEAST_INK);
            area.height() <= THICKEST * text_height && is_shaped && !is_letter_sized
        };
        let mut rows_with_print = HashSet::new();
        for index in (0..areas.len()).filter(|&index| !is_dash(index)) {
            rows_with_print.extend(areas[index].y0 as i64..areas[index].y1 as i64);
        }
        let mut groups = Groups::new(components.len());
        for index in (0..components.len()).filter(|&index| is_dash(index)) {
            let dash = areas[index];
            let mut reach = (GAP_TO_A_DASH * dash.width())
                .clamp(DOT_GAP * text_height, WIDEST_GAP * text_height);
            // Beside print, dashes that stand far apart may be the empty cells of a table.
            let is_bare = !rows_with_print.contains(&(dash.center().y as i64));
            if is_bare && dash.width() >= SLENDER * dash.height() {
                reach = WIDEST_GAP * text_height;
            }
            let ahead = Rect::new(dash.x1, dash.center().y, dash.x1 + reach, dash.center().y);
            let next = nearby
                .touching(ahead)
                .into_iter()
                .filter(|&other| areas[other].x0 >= dash.x1);
            if let Some(next) = next.min_by(|&a, &b| areas[a].x0.total_cmp(&areas[b].x0))
                && is_dash(next)
            {
                groups.join(index, next);
            }
        }
        let mut is_taken = vec![false; components.len()];
        for dashes in groups.gather(0..components.len()) {
            let line = bounds(dashes.iter().map(|&index| areas[index])).unwrap_or_default();
            // The dots of a dithered picture or of a code have more like them on both sides.
            let is_alone = || {
                let beside = nearby.touching(
                    line.inflate(0.0, (CLEARANCE * line.height()).min(STOP * text_height)),
                );
                beside.len() < dashes.len() + dashes.len() / 2
            };
            if dashes.len() >= LEAST_DASHES
                && line.width() >= LEAST_LENGTH * text_height
                && is_alone()
            {
                rules.push(Rule::new(turn.inverse().apply(line), Style::Dashed));
                for index in dashes {
                    is_taken[index] = true;
                }
            }
        }
        let mut is_taken = is_taken.into_iter();
        components.retain(|_| is_taken.next() == Some(false));
    }
    rules
}
