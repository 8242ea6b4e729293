//! Parts the bands of a page into cells, at blanks that are wider than a space.

use crate::geometry::{Span, bounds, gaps, median, overlap_y, share};
use crate::measures::{CORRIDOR, MARK, TALLEST_LETTER};
use crate::page::{ComponentId, Direction};
use crate::segment::items::{Band, Item, Role};
use crate::segment::sheet::Sheet;

/// Lengths are text heights. A blank this wide is no space, and parts two cells.
const CELL_GAP: f64 = 1.15;
/// A blank this wide parts two cells even if no other row has it. One of `NARROW_GAP` parts them
/// only if another row has it too.
const WIDE_GAP: f64 = 3.0;
const NARROW_GAP: f64 = 0.8;
/// The spaces of justified text, and the blank after a Chinese stop, are no wider than this.
const WIDEST_SPACE: f64 = 1.5;
/// In justified text, a blank must be this many times the usual space.
const OVER_SPACES: f64 = 1.6;
/// The bullet or the number of a list is no wider than this, and no further from its text.
pub const MARKER_WIDTH: f64 = 1.8;
pub const MARKER_GAP: f64 = 3.5;
/// A line of running text is longer than this.
pub const PROSE_WIDTH: f64 = 16.0;
/// The row above or below is at most this far away, and this many bands.
const NEIGHBOUR_GAP: f64 = 6.0;
const NEIGHBOUR_BANDS: usize = 3;

/// A line shows that it is justified only with this many spaces.
const LEAST_SPACES: usize = 3;

/// The stretches of a band that wide blanks or rules part, from left to right.
pub fn alone(sheet: &Sheet, band: &Band) -> Vec<Span> {
    let covered = runs(sheet, band);
    let texts = band.items.iter().filter(|item| item.figure.is_none());
    let height = median(texts.map(|item| item.core.length()))
        .unwrap_or(0.0)
        .max(NARROW_GAP * sheet.text_height);
    let blanks = gaps(&covered);
    // Justified text has stretched spaces, all alike and between many words.
    let usual = median(blanks.iter().map(|gap| gap.length())).unwrap_or(0.0);
    let is_justified = blanks.len() >= LEAST_SPACES && usual < WIDEST_SPACE * height;
    let least = (CELL_GAP * height).max(if is_justified {
        OVER_SPACES * usual
    } else {
        0.0
    });
    let cells = parted(&covered, |gap, _| {
        gap.length() >= least
            || (gap.length() > CORRIDOR * height && is_jumped(sheet, band, gap))
            || is_barred(sheet, band, gap)
    });
    // A bullet or a number belongs to the text that it leads.
    if let [left, right] = cells[..] {
        let (marker, text) = match sheet.direction {
            Direction::LeftToRight => (left, right),
            Direction::RightToLeft => (right, left),
        };
        let gap = Span::new(left.end, right.start);
        if marker.length() < MARKER_WIDTH * height
            && gap.length() < MARKER_GAP * height
            && text.length() > marker.length()
            && !is_barred(sheet, band, gap)
        {
            return vec![left.union(right)];
        }
    }
    cells
}

/// The cells of each band, judged beside its neighbours.
///
/// A moderate blank parts two cells only if it goes on in the row above or below, and then a small
/// one does too. A document that jumps to each cell of a row, or to a label, needs no such proof.
pub fn in_column(sheet: &Sheet, bands: &[Band]) -> Vec<Vec<Span>> {
    let height = sheet.text_height;
    let alone: Vec<Vec<Span>> = bands.iter().map(|band| alone(sheet, band)).collect();
    let width = bounds(bands.iter().map(|band| band.area))
        .unwrap_or_default()
        .width();
    let is_justified = |index: usize| {
        let is_full = |band: &Band| sheet.are_flush(band.area.width(), width);
        let near = index.saturating_sub(1)..bands.len().min(index + 2);
        let mut others = near.filter(|&other| other != index);
        width > PROSE_WIDTH * height
            && is_full(&bands[index])
            && others.any(|other| is_full(&bands[other]) && alone[other].len() == 1)
    };
    let mut all = Vec::new();
    for (index, band) in bands.iter().enumerate() {
        let is_row = |other: &usize| {
            alone[*other].len() > 1
                && -overlap_y(bands[*other].area, band.area) < NEIGHBOUR_GAP * height
        };
        let neighbours = [
            (index.saturating_sub(NEIGHBOUR_BANDS)..index).rfind(is_row),
            (index + 1..bands.len().min(index + 1 + NEIGHBOUR_BANDS)).find(is_row),
        ];
        let neighbours = neighbours.into_iter().flatten();
        let gutters: Vec<Span> = neighbours.flat_map(|other| gaps(&alone[other])).collect();
        // The next row may be empty beside a blank, as the second line of a header often is.
        let near =
            index.saturating_sub(NEIGHBOUR_BANDS)..bands.len().min(index + 1 + NEIGHBOUR_BANDS);
        let near = near.filter(|other| *other != index && is_row(other));
        let near_gutters: Vec<Span> = near.flat_map(|other| gaps(&alone[other])).collect();
        let (own, is_justified) = (gaps(&alone[index]), is_justified(index));
        let jumps = own
            .iter()
            .filter(|&&gap| is_jumped(sheet, band, gap))
            .count();
        // A line of running text crosses most gutters of the table beside it.
        let covered = runs(sheet, band);
        let blanks = gaps(&covered);
        let share_edge =
            |a: Span, b: Span| sheet.are_flush(a.end, b.end) || sheet.are_flush(a.start, b.start);
        let is_crossed = |gutter: &Span| {
            covered.iter().any(|ink| ink.contains(gutter.middle()))
                && !blanks.iter().any(|&gap| share_edge(gap, *gutter))
        };
        let is_like_rows = share(&gutters, is_crossed) < 0.5;
        all.push(parted(&covered, |gap, first| {
            let goes_on = |gutter: &Span| gutter.intersect(gap).length() > MARK * height;
            let is_jumped = is_jumped(sheet, band, gap);
            if own.contains(&gap)
                && (gap.length() > WIDE_GAP * height
                    || is_barred(sheet, band, gap)
                    || (is_jumped && (jumps >= LEAST_SPACES || is_before_label(sheet, band, gap))))
            {
                true
            } else if band.core.length() > TALLEST_LETTER * height
                && band.items.iter().all(|item| item.figure.is_none())
                && gap.length() > NARROW_GAP * height
                && gutters.iter().any(goes_on)
            {
                // A blank that runs through several lines is no space.
                true
            } else if (is_justified || is_after_stop(sheet, band, gap)) && !is_jumped {
                false
            } else if own.contains(&gap) {
                // The wide spaces of justified lines may lie below one another by chance.
                let is_sure = |gutter: &Span| {
                    sheet.are_flush(gutter.end, gap.end) || (is_jumped && goes_on(gutter))
                };
                gutters.iter().any(goes_on) || near_gutters.iter().any(is_sure)
            } else {
                is_like_rows
                    && (gap.length() > NARROW_GAP * height || is_beside_field(band, gap))
                    && gutters.iter().any(|&gutter| share_edge(gap, gutter))
                    && first.length() > MARKER_WIDTH * height
            }
        }));
    }
    all
}

/// The stretches of a band that have ink. A check box makes one with its nearer neighbour if that
/// is one space away, however wide a typewriter's space is.
fn runs(sheet: &Sheet, band: &Band) -> Vec<Span> {
    let covered = band.covered();
    let blanks = gaps(&covered);
    parted(&covered, |gap, _| {
        let goes_on = |item: &Item| {
            item.area.x0 == gap.end && sheet.first_glyph(item).is_some_and(|it| it.is_in_run)
        };
        let is_own_box = |item: &Item| {
            let mut sides = blanks.iter().filter(|side| touches(item, **side));
            item.role == Role::CheckBox && sides.all(|side| side.length() >= gap.length())
        };
        let is_space =
            gap.length() < CELL_GAP * sheet.text_height || band.items.iter().any(goes_on);
        !(beside(band, gap).any(is_own_box) && is_space) || is_barred(sheet, band, gap)
    })
}

/// Joins `covered` stretches into cells, except at the gaps for which `parts` is true. `parts` gets
/// the gap and the first cell.
fn parted(covered: &[Span], parts: impl Fn(Span, Span) -> bool) -> Vec<Span> {
    let mut cells = covered[..1].to_vec();
    for (gap, &next) in gaps(covered).into_iter().zip(&covered[1..]) {
        if parts(gap, cells[0]) {
            cells.push(next);
        } else if let Some(cell) = cells.last_mut() {
            cell.end = next.end;
        }
    }
    cells
}

/// Whether a gap is only the blank that follows a full stop or a comma, which is wide in Chinese.
fn is_after_stop(sheet: &Sheet, band: &Band, gap: Span) -> bool {
    let height = band.core.length();
    let is_stop = |&id: &ComponentId| {
        let area = sheet.areas[id];
        area.x1 == gap.start && area.height() < MARK * height && area.y0 > band.core.middle()
    };
    let mut before = band.items.iter().filter(|item| item.area.x1 == gap.start);
    gap.length() < WIDEST_SPACE * height
        && beside(band, gap).all(|item| item.role == Role::Text)
        && before.any(|item| item.components.iter().any(is_stop))
}

/// Whether the document starts a new piece of text beyond a gap.
fn is_jumped(sheet: &Sheet, band: &Band, gap: Span) -> bool {
    let starts_there = |item: &Item| item.area.x0 == gap.end && sheet.is_set_apart(item);
    sheet.direction == Direction::LeftToRight && band.items.iter().any(starts_there)
}

/// Whether the text beyond a gap ends in a colon.
fn is_before_label(sheet: &Sheet, band: &Band, gap: Span) -> bool {
    let is_label = |item: &Item| item.area.x0 == gap.end && sheet.ends_in_colon(&item.components);
    band.items.iter().any(is_label)
}

/// Whether a blank to write on, or a box, starts or ends at a gap.
fn is_beside_field(band: &Band, gap: Span) -> bool {
    beside(band, gap).any(|item| item.role == Role::Filled)
}

/// The items that end or start at a gap.
fn beside(band: &Band, gap: Span) -> impl Iterator<Item = &Item> {
    band.items.iter().filter(move |item| touches(item, gap))
}

fn touches(item: &Item, gap: Span) -> bool {
    item.area.x1 == gap.start || item.area.x0 == gap.end
}

/// Whether a rule or the edge of a figure stands in a gap of a band, or the gap lies between a label
/// and a field in a row of several. One label with its field is read as a sentence.
fn is_barred(sheet: &Sheet, band: &Band, gap: Span) -> bool {
    let is_label = |item: &Item| item.role == Role::Text && sheet.ends_in_colon(&item.components);
    let has_labels = || band.items.iter().filter(|item| is_label(item)).count() > 1;
    let mut rules = sheet.rules_through(band.core);
    beside(band, gap).any(|item| item.figure.is_some())
        || (is_beside_field(band, gap) && beside(band, gap).any(is_label) && has_labels())
        || rules.any(|rule| Span::across(rule).intersect(gap).length() >= 0.0)
}
