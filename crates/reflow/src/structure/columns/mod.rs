//! Distinguishes blocks that merely stand side by side from the columns of a table.
//!
//! Parting an amount from its item is far worse than keeping two addresses beside each other, so a
//! gutter parts its sides only where something shows that they are read one after the other.

mod gutter;
mod side;
mod verdict;

use super::table::{CAPTIONED, TITLE, are_captions, heads_columns};
use crate::geometry::{Span, gaps, overlap_x};
use crate::measures::WIDE_BLANK;
use crate::page::Direction;
use crate::segment::items::{Band, Item, area_of};
use crate::segment::sheet::Sheet;
use gutter::{BLOCK_GAP, LEAST_GUTTER, beside_rules, grow, narrowed};
pub use gutter::{Columns, sides};
use verdict::{Verdict, judge};

/// A column of the page goes on below a blank of up to this many text heights.
const COLUMN_PAUSE: f64 = 3.0 * BLOCK_GAP;

/// The first place where blocks stand side by side, and why they are read one after the other.
pub fn find(sheet: &Sheet, bands: &[Band]) -> Option<(Columns, &'static str)> {
    let covered: Vec<Vec<Span>> = bands.iter().map(Band::covered).collect();
    let mut judged: Vec<Columns> = Vec::new();
    for index in 0..bands.len() {
        judged.retain(|known| known.bands.end > index);
        let mut best: Option<(Columns, &str)> = None;
        for gap in gaps(&covered[index]) {
            if gap.length() < LEAST_GUTTER * sheet.text_height
                || judged.iter().any(|known| known.gutter.overlaps(gap))
            {
                continue;
            }
            let mut found = grow(sheet, bands, &covered, index, gap, 0);
            trim(sheet, bands, &mut found, index);
            let why = match judge(sheet, bands, &mut found, index) {
                Verdict::Rows => {
                    judged.push(found);
                    continue;
                }
                // The picture in one cell of a table does not cut the table in two.
                Verdict::Figure
                    if judged
                        .iter()
                        .any(|known| known.bands.start < found.bands.start) =>
                {
                    continue;
                }
                Verdict::Figure => "one side is a figure",
                Verdict::Blocks(why) => why,
                Verdict::PageColumns(why) => {
                    extend(sheet, bands, &covered, &mut found);
                    why
                }
            };
            if best
                .as_ref()
                .is_none_or(|(best, _)| found.bands.len() > best.bands.len())
            {
                best = Some((found, why));
            }
        }
        if best.is_some() {
            return best;
        }
    }
    None
}

/// Leaves out a first line that is a title or ends the paragraph above, and a last one that is the
/// heading or the captions of what follows.
fn trim(sheet: &Sheet, bands: &[Band], found: &mut Columns, seed: usize) {
    let (first, last, gutter) = (found.bands.start, found.bands.end - 1, found.gutter);
    let is_one_sided =
        |index: usize| bands[index].area.x1 <= gutter.start || bands[index].area.x0 >= gutter.end;
    let gap_below = |index: usize| bands[index + 1].core.start - bands[index].core.end;
    let is_read_first = match sheet.direction {
        Direction::LeftToRight => bands[first].area.x1 <= gutter.start,
        Direction::RightToLeft => bands[first].area.x0 >= gutter.end,
    };
    let is_title = is_read_first && bands[first].core.length() > TITLE * bands[seed].core.length();
    let ends_paragraph = || first > 0 && gap_below(first - 1) < gap_below(first);
    if first < seed && is_one_sided(first) && (is_title || ends_paragraph()) {
        found.bands.start += 1;
    }
    if last > seed
        && let Some(next) = bands.get(last + 1)
    {
        let is_heading = is_one_sided(last) && CAPTIONED * gap_below(last) < gap_below(last - 1);
        let line = &bands[last];
        // The last line of a tall cell stands over the next row too, but nearer to its own text.
        let goes_on = |above: &Item| {
            overlap_x(above.area, line.area) > 0.0
                && line.core.start - above.core.end < gap_below(last)
        };
        let is_header =
            heads_columns(sheet, line, next) && !bands[last - 1].items.iter().any(goes_on);
        if is_heading || is_header || are_captions(sheet, line, next) {
            found.bands.end -= 1;
        }
    }
}

/// Follows the columns of a page past the blanks at which both happen to pause.
fn extend(sheet: &Sheet, bands: &[Band], covered: &[Vec<Span>], found: &mut Columns) {
    while let Some(next) = bands.get(found.bands.end) {
        let seed = found.bands.end;
        let between = Span::new(bands[seed - 1].core.end, next.core.start);
        let Some(gutter) = narrowed(sheet, &covered[seed], found.gutter)
            .and_then(|gutter| beside_rules(sheet, between, gutter))
        else {
            return;
        };
        let mut more = grow(sheet, bands, covered, seed, gutter, seed);
        let is_one_sided = sides(&bands[more.bands.clone()], more.gutter)
            .iter()
            .any(Vec::is_empty);
        // Only the longer column goes on by itself. Below two that end level, a line is the heading
        // of something new.
        let [left, right] =
            sides(&bands[found.bands.clone()], found.gutter).map(|items| area_of(items).y1);
        let lead = if next.area.x1 <= gutter.start {
            left - right
        } else {
            right - left
        };
        let starts_on_one_side = next.area.x1 <= gutter.start || next.area.x0 >= gutter.end;
        if (starts_on_one_side && lead < WIDE_BLANK * sheet.text_height)
            || between.length() > COLUMN_PAUSE * sheet.text_height
            || (!is_one_sided && judge(sheet, bands, &mut more, seed) == Verdict::Rows)
        {
            return;
        }
        *found = Columns {
            bands: found.bands.start..more.bands.end,
            gutter: more.gutter,
        };
    }
}
