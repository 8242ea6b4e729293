//! Tells blocks that merely stand side by side from the columns of a table.
//!
//! Parting an amount from its item is far worse than keeping two addresses beside each other, so a
//! gutter parts its sides only where something shows that they are read one after the other.

mod gutter;
mod side;
mod tables;
mod verdict;

use crate::geometry::{Span, gaps};
use crate::segment::items::{Band, Sheet, area_of};
use gutter::{BLOCK_GAP, LEAST_GUTTER, beside_rules, grow, narrowed};
pub use gutter::{Columns, sides};
use tables::table_rows;
use verdict::{Verdict, judge};

/// The first place where blocks stand side by side, and why they are read one after the other.
pub fn find(sheet: &Sheet, bands: &[Band]) -> Option<(Columns, &'static str)> {
    let mut judged: Vec<Columns> = Vec::new();
    for (index, band) in bands.iter().enumerate() {
        judged.retain(|known| known.bands.end > index);
        let mut best: Option<(Columns, &str)> = None;
        for gap in gaps(&band.covered()) {
            if gap.length() < LEAST_GUTTER * sheet.text_height
                || judged.iter().any(|known| known.gutter.overlaps(gap))
            {
                continue;
            }
            let mut found = grow(sheet, bands, index, gap, 0);
            let tables = table_rows(sheet, bands, &found);
            if let Some(table) = tables.iter().find(|table| table.contains(&index)) {
                judged.push(Columns {
                    bands: table.clone(),
                    ..found
                });
                continue;
            }
            for table in tables {
                if table.end <= index {
                    found.bands.start = table.end;
                } else {
                    found.bands.end = found.bands.end.min(table.start);
                }
            }
            let why = match judge(sheet, bands, &found) {
                Verdict::Rows => {
                    judged.push(found);
                    continue;
                }
                Verdict::Blocks(why) => {
                    leave_heading(bands, &mut found);
                    why
                }
                Verdict::PageColumns(why) => {
                    extend(sheet, bands, &mut found);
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

/// Leaves out a last line that is nearer to what follows, and so is the heading of that.
fn leave_heading(bands: &[Band], found: &mut Columns) {
    if let [.., above, last] = &bands[found.bands.clone()]
        && let Some(next) = bands.get(found.bands.end)
        && (last.area.x1 <= found.gutter.start || last.area.x0 >= found.gutter.end)
        && last.core.start - above.core.end > 1.2 * (next.core.start - last.core.end)
    {
        found.bands.end -= 1;
    }
}

/// Follows the columns of a page past the blanks at which both happen to pause.
fn extend(sheet: &Sheet, bands: &[Band], found: &mut Columns) {
    while let Some(next) = bands.get(found.bands.end) {
        let between = Span::new(bands[found.bands.end - 1].core.end, next.core.start);
        let Some(gutter) = narrowed(sheet, next, found.gutter)
            .and_then(|gutter| beside_rules(sheet, between, gutter))
        else {
            return;
        };
        let more = grow(sheet, bands, found.bands.end, gutter, found.bands.end);
        let [left, right] = sides(&bands[more.bands.clone()], more.gutter);
        let is_one_sided = left.is_empty() || right.is_empty();
        // Only the longer column goes on by itself. Below two that end level, a line is the heading
        // of something new.
        let [above_left, above_right] =
            sides(&bands[found.bands.clone()], found.gutter).map(|items| area_of(&items).y1);
        let lead = if next.area.x1 <= gutter.start {
            above_left - above_right
        } else {
            above_right - above_left
        };
        let starts_on_one_side = next.area.x1 <= gutter.start || next.area.x0 >= gutter.end;
        if starts_on_one_side && lead < 2.0 * sheet.text_height {
            return;
        }
        if between.length() > 3.0 * BLOCK_GAP * sheet.text_height
            || !(is_one_sided
                || (table_rows(sheet, bands, &more).is_empty()
                    && judge(sheet, bands, &more) != Verdict::Rows))
        {
            return;
        }
        *found = Columns {
            bands: found.bands.start..more.bands.end,
            gutter: more.gutter,
        };
    }
}
