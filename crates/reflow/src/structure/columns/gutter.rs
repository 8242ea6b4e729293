//! Follows a blank between two items from band to band.

use std::ops::Range;

use crate::geometry::Span;
use crate::segment::items::{Band, Item};
use crate::segment::sheet::Sheet;

/// The narrowest gutter, in text heights.
pub const LEAST_GUTTER: f64 = 0.6;

/// The tallest blank inside a block, in text heights. A rule may have as much on each side.
pub const BLOCK_GAP: f64 = 3.0;

/// With a rule in it, a blank may be this many times as tall, since the rule has one on each side.
const RULED_GAP_FACTOR: f64 = 2.0;

/// Bands in which a gutter parts two blocks.
pub struct Columns {
    pub bands: Range<usize>,
    pub gutter: Span,
}

/// The widest part of `gutter` that is blank in a band too, if it is still a gutter. The band has ink
/// where it is `covered`.
pub fn narrowed(sheet: &Sheet, covered: &[Span], gutter: Span) -> Option<Span> {
    let (mut start, mut blanks) = (gutter.start, Vec::new());
    for ink in covered.iter().filter(|ink| ink.overlaps(gutter)) {
        blanks.push(Span::new(start, ink.start));
        start = ink.end;
    }
    blanks.push(Span::new(start, gutter.end));
    let widest = blanks
        .into_iter()
        .max_by(|a, b| a.length().total_cmp(&b.length()));
    widest.filter(|widest| widest.length() >= LEAST_GUTTER * sheet.text_height)
}

/// What is left of `gutter` beside the horizontal rules in `rows`, or `None` if one crosses it.
pub fn beside_rules(sheet: &Sheet, rows: Span, mut gutter: Span) -> Option<Span> {
    for rule in sheet
        .rules_within(rows)
        .filter(|rule| Span::across(*rule).overlaps(gutter))
        .collect::<Vec<_>>()
    {
        let (before, after) = (
            Span::new(gutter.start, rule.x0.min(gutter.end)),
            Span::new(rule.x1.max(gutter.start), gutter.end),
        );
        gutter = if before.length() > after.length() {
            before
        } else {
            after
        };
        if gutter.length() < LEAST_GUTTER * sheet.text_height {
            return None;
        }
    }
    Some(gutter)
}

/// Follows a gap of one band up and down, to a tall blank, a rule across it or something that
/// stands in it.
pub fn grow(
    sheet: &Sheet,
    bands: &[Band],
    covered: &[Vec<Span>],
    seed: usize,
    gap: Span,
    first: usize,
) -> Columns {
    let step = |upper: usize, next: usize, gutter: Span| {
        let between = Span::new(bands[upper].core.end, bands[upper + 1].core.start);
        let is_ruled = sheet.rules_within(between).next().is_some();
        let is_divided = sheet
            .rules_through(between)
            .any(|rule| Span::across(rule.inset(sheet.text_height)).overlaps(gutter));
        if between.length()
            > BLOCK_GAP * sheet.text_height * if is_ruled { RULED_GAP_FACTOR } else { 1.0 }
            && !is_divided
        {
            return None;
        }
        beside_rules(sheet, between, narrowed(sheet, &covered[next], gutter)?)
    };
    let mut found = Columns {
        bands: seed..seed + 1,
        gutter: gap,
    };
    while found.bands.end < bands.len()
        && let Some(gutter) = step(found.bands.end - 1, found.bands.end, found.gutter)
    {
        found = Columns {
            bands: found.bands.start..found.bands.end + 1,
            gutter,
        };
    }
    while found.bands.start > first
        && let Some(gutter) = step(found.bands.start - 1, found.bands.start - 1, found.gutter)
    {
        found = Columns {
            bands: found.bands.start - 1..found.bands.end,
            gutter,
        };
    }
    found
}

/// The items on the left and on the right of a gutter.
pub fn sides(bands: &[Band], gutter: Span) -> [Vec<&Item>; 2] {
    let items = bands.iter().flat_map(|band| &band.items);
    let (left, right) = items.partition(|item| item.area.center().x < gutter.middle());
    [left, right]
}
